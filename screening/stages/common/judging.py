"""Values trial layouts with the later stages themselves, for `layout.method: optimise`."""

from dataclasses import replace
from functools import cached_property
from typing import Annotated, NamedTuple, TypeVar

import numpy as np
import polars as pl

from screening.common import Array
from screening.energy.cases import Cases
from screening.energy.wind_factor import NOMINAL
from screening.energy.yields import CASE
from screening.labelled import at_rows
from screening.stages import energy, hourly, neighbours, routes
from screening.stages.choices import ChoicesSettings
from screening.stages.common.choosing import Comparison
from screening.stages.common.farms import WakedFarms
from screening.stages.common.outcome import Outcome
from screening.stages.common.placed import LayoutRecord
from screening.stages.common.route_maps import RouteSettings
from screening.stages.common.sites import Sites
from screening.stages.declaration import Stage
from screening.study.settings.study import Study
from screening.study.views import View

STEP = 0.01  # by which energy and cable length are changed
SomeView = TypeVar("SomeView", bound=View)


def _for_lcoe(view: type[SomeView], stage: Stage, study: Study) -> SomeView | None:
    return view.of(study) if study.layout.objective == "lcoe" and stage.when(study) else None


def _existing(study: Study) -> neighbours.NeighboursSettings | None:
    return neighbours.NeighboursSettings.of(study) if study.neighbours and study.neighbours.existing else None


def _money(study: Study) -> ChoicesSettings | None:
    return ChoicesSettings.of(study.for_layouts) if study.layout.objective == "lcoe" and study.costs else None


class JudgeSettings(View):
    """For the most energy it holds no money, so that a new price leaves the layout alone."""

    for_energy: Annotated[energy.EnergySettings, energy.EnergySettings.of]
    for_neighbours: Annotated[neighbours.NeighboursSettings | None, _existing]
    for_routes: Annotated[RouteSettings | None, lambda study: _for_lcoe(RouteSettings, routes.routes, study)]
    for_hours: Annotated[hourly.HourlySettings | None, lambda s: _for_lcoe(hourly.HourlySettings, hourly.hourly, s)]
    money: Annotated[ChoicesSettings | None, _money]


class Margins(NamedTuple):
    """By case, what a change adds to the LCOE, in shares of the energy whose loss would add as much."""

    cable_km: Array
    depths: Array  # and by level, if all units stood at that depth


class Verdict:
    """Some farms, among the existing turbines. Each figure is by row of `labels`, and NaN where it is not known."""

    def __init__(
        self, settings: JudgeSettings, sites: Sites, layout: LayoutRecord, labels: pl.DataFrame, threads: int
    ) -> None:
        self.money, self.labels = settings.money, labels
        own = energy.energy.function(settings.for_energy, sites, layout, threads)
        records: dict = {"sites": sites, "energy": own, "neighbours": None, "routes": None}
        if settings.for_neighbours:
            among = neighbours.neighbours.function
            records["neighbours"] = among(settings.for_neighbours, sites, layout, own, [], threads)
        if settings.for_routes:
            records["routes"] = routes.routes.function(settings.for_routes, routes.StartSettings(None), sites, layout)
        hours = hourly.hourly.function(settings.for_hours, WakedFarms(**records)) if settings.for_hours else None
        self.farms = hourly.Farms(**records | {"hourly": hours})
        self.waked_mwh = self._energy("waked_mwh")
        self.sheltered_mwh = self._energy("sheltered_mwh") if settings.for_neighbours else self.waked_mwh

    def _energy(self, name: str) -> Array:
        by_case = at_rows(self.farms.yields[[name]], self.labels, "case")[name]
        return np.asarray(by_case.isel(wind_factor=NOMINAL).sum("part").values)

    @cached_property
    def _rows(self) -> Array:
        """Where each case that can be built is among the labels."""
        rows = self.farms.cases.table[CASE].join(self.labels.with_row_index("row"), on=CASE, maintain_order="left")
        return rows["row"].to_numpy()

    @cached_property
    def _chosen(self) -> Array:
        assert self.money is not None
        return Comparison.of(self.money, self.farms.cases).best

    def _lcoe(self, cases: Cases) -> Array:
        """Under the alternatives that the farms take as they are."""
        lcoe = np.full(len(self.labels), np.nan)
        if self.money and len(cases):
            found = Comparison.of(self.money, cases, self._chosen).metrics(["lcoe"], 1, Outcome.metric)
            lcoe[self._rows] = found["lcoe"][0]
        return np.where(np.isfinite(lcoe), lcoe, np.nan)

    @cached_property
    def lcoe(self) -> Array:
        return self._lcoe(self.farms.cases)

    def margins(self, levels_m: Array) -> Margins:
        """By differences. `levels_m` are depths, by case and level."""
        cases, cable_km = self.farms.cases, np.full(len(self.labels), np.nan)
        less = cases.yields[[name for name in ("waked_mwh", "sheltered_mwh") if name in cases.yields]] * (1 - STEP)
        of_energy = (self._lcoe(replace(cases, yields=cases.yields.assign(less.data_vars))) - self.lcoe) / STEP
        of_energy[~(of_energy > 0)] = np.nan
        cable_km[self._rows] = STEP * cases.table["array_cable_km"].to_numpy()
        longer = replace(cases, table=cases.table.with_columns(pl.col("array_cable_km") * (1 + STEP)))
        at_levels = []
        for level_m in levels_m.T:
            level = self.labels.with_columns(depth_m=level_m)
            depths = cases.depths.drop("depth_m").join(level, on=CASE, maintain_order="left")
            at_levels.append((self._lcoe(replace(cases, depths=depths)) - self.lcoe) / of_energy)
        per_km = (self._lcoe(longer) - self.lcoe) / np.maximum(cable_km, 1e-9) / of_energy
        return Margins(per_km, np.column_stack(at_levels))
