"""The cases of a batch with other neighbours than those of `results`: their hours, losses, choices and money again."""

from collections.abc import Sequence
from functools import cached_property
from typing import Annotated

import numpy as np
import polars as pl
import xarray as xr

from screening.common import Array
from screening.energy.cases import Cases
from screening.energy.farms import wind_farms
from screening.energy.neighbours import Surroundings
from screening.energy.planned import PlannedFarm
from screening.energy.yields import CASE
from screening.finance.tables import by_case
from screening.labelled import from_rows
from screening.risk.portfolio_limits import Figures
from screening.stages.common.choosing import Comparison, rows_by_combination
from screening.stages.common.farms import WakedFarms
from screening.stages.common.outcome import BLOCK, Outcome, OutcomeSettings
from screening.stages.common.placed import LayoutRecord
from screening.stages.declaration import Bundle, EachRegion
from screening.stages.hourly import Farms, HourlySettings, hourly
from screening.stages.neighbours import NeighboursRecord, NeighboursSettings, existing_farms, grounds_of
from screening.stages.plots import in_regions
from screening.study.settings.farm import Neighbours

METRICS = ("capacity_mw", "net_mwh", "neighbour_loss", "capex", "developer_capex", "cost", "npv", "equity_npv", "lcoe")
FIGURES = (*METRICS, "discounted_mwh", "present_revenue")
BY_CASE = ("case", "part", "wind_factor")


class SeaSettings(NeighboursSettings):
    neighbours: Annotated[Neighbours, lambda study: study.neighbours or Neighbours()]


class Revaluing(Bundle):
    """A `row` is one of `farms.cases`. `kept` is the share of its waked energy that neighbours leave, by BY_CASE."""

    settings: SeaSettings
    hours: HourlySettings
    outcomes: EachRegion[OutcomeSettings]
    layout: LayoutRecord | None
    farms: Farms

    @cached_property
    def rows(self) -> dict[tuple[str, str], int]:
        return {labels: row for row, labels in enumerate(self.farms.cases.table[CASE].iter_rows())}

    @cached_property
    def waked_mwh(self) -> Array:
        return self.farms.cases.yields.waked_mwh.transpose(*BY_CASE).values

    @cached_property
    def kept_in_results(self) -> Array:
        yields = self.farms.cases.yields
        return (yields.get("sheltered_mwh", yields.waked_mwh) / yields.waked_mwh).transpose(*BY_CASE).fillna(1).values

    @cached_property
    def speed_factor(self) -> Array:
        factors = np.ones(len(self.rows))
        for group in self.outcomes:
            factors[self._is_in(group.regions)] = group.value.speed_factor
        return factors

    def _is_in(self, regions: list[str]) -> Array:
        return self.farms.cases.table.select(in_regions(regions)).to_series().to_numpy()

    @cached_property
    def planned(self) -> dict[int, PlannedFarm]:
        """By row, the wind farms that have real positions."""
        settings, sites, yields = self.settings, self.farms.sites, self.farms.cases.yields
        farms = wind_farms(self.layout.positions, settings.designs) if self.layout else []
        if not (farms := [farm for farm in farms if farm.is_located and (farm.plot, farm.design) in self.rows]):
            return {}
        existing = Surroundings(existing_farms(settings)[0], settings.neighbours.range_km)
        grounds, weather, parts = grounds_of(sites.plots), sites.weather(settings.shear), yields.sizes["part"]
        planned = {}
        for farm in farms:
            row = self.rows[farm.plot, farm.design]
            planned[row] = PlannedFarm(farm, grounds[farm.plot], weather, settings.wakes, parts, existing)
        return planned

    def figures(self, rows: Array, kept: Array) -> Figures:
        """Rows may repeat. A case that its wakes leave no alternative or no price has NaN."""
        cases = self._cases(rows, kept)
        found = {name: np.full(len(rows), np.nan) for name in FIGURES}
        for group in self.outcomes:
            members = np.flatnonzero(self._is_in(group.regions)[rows])
            for start in range(0, len(members), BLOCK):
                block = members[start : start + BLOCK]
                with group.locating():
                    comparison = Comparison.of(group.value, cases.take(block))
                    for number, some in rows_by_combination(comparison.best):
                        for name, values in _figures(comparison.outcome(number, some)).items():
                            found[name][block[some]] = values
        return found

    def _cases(self, rows: Array, kept: Array) -> Cases:
        every = self.farms.cases
        yields = every.yields.isel(case=rows).assign(sheltered_mwh=(BY_CASE, self.waked_mwh[rows] * kept))
        if self.farms.hourly:
            by_hour = yields.export_limit_mw.notnull().values | (self.hours.prices is not None)
            changed = (kept != self.kept_in_results[rows]).any(axis=(1, 2))
            repeat = pl.DataFrame({"row": rows}).select(pl.int_range(pl.len()).over("row")).to_series().to_numpy()
            for turn in np.unique(repeat[by_hour & changed]):  # the stage takes each case once
                some = np.flatnonzero(by_hour & changed & (repeat == turn))
                self._dispatch(yields, some, every.table[CASE][rows[some]])
        return Cases(every.table[rows], yields, every.depths)

    def _dispatch(self, yields: xr.Dataset, some: Sequence[int] | Array, labels: pl.DataFrame) -> None:
        """Runs the hourly stage for some of the cases in `yields`, and puts its figures there."""
        farms, coords = self.farms, self.farms.yields.coords
        sheltered = farms.yields.waked_mwh.transpose(*CASE, ...).copy()
        at = {name: xr.DataArray(labels[name].to_numpy(), dims="case") for name in CASE}
        sheltered.loc[at] = yields.sheltered_mwh.values[some]
        reason = from_rows(labels, "", coords, fill="not asked for")
        wakes = NeighboursRecord(xr.Dataset({"sheltered_mwh": sheltered, "reason": reason}), pl.DataFrame())
        record = hourly.function(self.hours, WakedFarms(farms.sites, farms.energy, wakes, farms.routes))
        found = record.yields.drop_vars("reason").assign_coords({name: coords[name] for name in CASE}).sel(at)  # type: ignore[attr-defined]
        for name, values in found.data_vars.items():
            yields[name].values[some] = values.transpose(*yields[name].dims).values


def _figures(outcome: Outcome) -> Figures:
    found = {name: outcome.metric(name) for name in METRICS}
    if outcome.settings.costs:
        plant, income = outcome.appraisal.plant, outcome.appraisal.accounts.income
        found["discounted_mwh"] = plant.present_value(plant.energy_mwh * plant.timeline.price_index)
        found["present_revenue"] = plant.present_value(income.total) if outcome.settings.revenue else np.nan
    return {name: by_case(values, outcome.count) for name, values in found.items()}
