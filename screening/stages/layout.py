"""The layout stage."""

from dataclasses import replace
from functools import partial
from typing import Annotated

import numpy as np
import polars as pl

from screening.common import Array, Numbers
from screening.electrical.array_tables import cable_rows, joined, substation_rows
from screening.electrical.arrays import Network, array_network
from screening.electrical.ground import Grounds
from screening.energy.wakes import Turbines
from screening.energy.weather import Weather
from screening.energy.wind_factor import NOMINAL
from screening.energy.yields import CASE, PART, blank_yields
from screening.errors import SettingError
from screening.labelled import from_rows
from screening.micrositing.spread import Spreader
from screening.micrositing.wake_table import Rose
from screening.notes import NOT_PRICED, Findings, Note, note_rows
from screening.readers.grids.bathymetry import open_bathymetry
from screening.readers.layers.positions import read_layout
from screening.resource.hub import WESTERLY, prevailing_deg
from screening.resource.seabed import depth_at
from screening.siting import layouts, projection
from screening.siting.farm import NoFarm, Part, Site
from screening.siting.filling import Score
from screening.siting.given import assign_positions, unplaced
from screening.siting.lattice import Points
from screening.siting.plots import outlines
from screening.stages.common.freeing import Freeing, Start
from screening.stages.common.judging import JudgeSettings
from screening.stages.common.placed import LayoutRecord, Placed
from screening.stages.common.sites import Sites
from screening.stages.common.views import Designs, WindShear, keeps_stated
from screening.stages.declaration import Threads, stage
from screening.study.designs import Design, Device
from screening.study.formulas.facts import Facts
from screening.study.formulas.sql import params_used
from screening.study.settings.farm import Wakes
from screening.study.settings.inputs import Bathymetry
from screening.study.settings.layout import SIZES, Layout
from screening.study.settings.study import Study
from screening.study.views import View

NO_SIZE = 1e300  # stands for NULL while a formula is worked out


def _size_params(study: Study) -> dict[str, Numbers]:
    return params_used(study.params, *(getattr(study.layout, key) for key in SIZES))


def _search_wakes(study: Study) -> Wakes | None:
    return study.wakes if study.layout.search == "energy" or study.layout.is_designed else None


def _judge(study: Study) -> JudgeSettings | None:
    if study.layout.method != "optimise":
        return None
    if study.layout.objective == "lcoe" and not study.costs:
        raise SettingError("layout.objective", "is lcoe, which needs costs. Add them, or extend a template.")
    return JudgeSettings.of(study)


class LayoutSettings(View):
    layout: Layout
    designs: Designs
    params: Annotated[dict[str, Numbers], _size_params]
    bathymetry: Bathymetry | None
    shear: WindShear
    search_wakes: Annotated[Wakes | None, _search_wakes]
    judge: Annotated[JudgeSettings | None, _judge]


@stage(when=lambda study: study.given is None)
def layout(settings: LayoutSettings, sites: Sites, threads: Threads) -> LayoutRecord:
    """Places the units of every design on every plot, and joins them with cables."""
    weather = sites.weather(settings.shear)
    plots, findings = _plots(settings, sites)
    placers = {plot.name: _Placer(plot, settings, weather) for plot in plots}
    farms, reasons = _place(list(placers.values()), findings, settings.designs, weather)
    if settings.judge:
        farms = _freed(farms, placers, settings, sites, threads)
    return _record(farms, settings, sites, reasons)


def _record(farms: list[Placed], settings: LayoutSettings, sites: Sites, reasons: Array | None = None) -> LayoutRecord:
    """Without `reasons`, it is a trial of these farms alone."""
    yields = blank_yields(sites.table["plot"].to_list(), settings.designs)
    cases = Placed.labels(farms)
    if reasons is None:
        is_tried = from_rows(cases, np.ones(len(cases)), yields.coords).notnull()
        reasons = np.where(is_tried, "", "not tried").astype(object)
    parts = _parts(farms)
    networks, slack = [farm.network for farm in farms], settings.layout.cable_slack
    cable_km = [network.length_m.sum() * (1 + slack) / 1000 for network in networks]
    centres = cases.join(sites.table["plot", "lon", "lat"], on="plot", maintain_order="left")
    centres = centres.with_columns(stand_in=pl.Series([farm.parts[0].stand_in for farm in farms], dtype=pl.Boolean))
    yields = yields.assign(
        reason=(CASE, reasons),
        bearing_deg=from_rows(cases, [farm.parts[0].bearing_deg for farm in farms], yields.coords),
        array_cable_km=from_rows(cases, cable_km, yields.coords),
        substation_count=from_rows(cases, [len(network.sites) for network in networks], yields.coords),
        units=from_rows(parts[PART], parts["units"], yields.coords, fill=0),
        depth_factor=from_rows(parts[PART], parts["depth_factor"], yields.coords, fill=1.0),
    )
    positions = _positions(farms, parts, sites, settings.bathymetry)
    return LayoutRecord(
        yields=yields,
        positions=positions,
        substations=substation_rows(centres, networks),
        cables=cable_rows(centres, networks, slack, positions),
        notes=note_rows(cases, [[note for part in farm.parts for note in part.notes] for farm in farms]),
    )


def _place(
    placers: list["_Placer"], findings: Findings, designs: list[Design], weather: Weather
) -> tuple[list[Placed], Array]:
    """The farms that can be built, and by plot and design why the others cannot."""
    no_data = {kind: climate.reason.values for kind, climate in weather.climates.items()}
    farms, reasons = [], np.full((len(placers), len(designs)), "", object)
    for row, placer in enumerate(placers):
        for column, design in enumerate(designs):
            lacking = dict.fromkeys(no_data[device.kind][row] for device in design.parts)
            reasons[row, column] = findings.reasons[row] or "; ".join(filter(None, lacking))
            if reasons[row, column]:
                continue
            try:
                farms.append(placer.place(design))
            except NoFarm as refusal:
                reasons[row, column] = str(refusal)
    return farms, reasons


def _freed(
    farms: list[Placed], placers: dict[str, "_Placer"], settings: LayoutSettings, sites: Sites, threads: int
) -> list[Placed]:
    """The same farms, with free positions for those that `spread` has placed in an outline."""
    assert settings.judge is not None
    spread = {design.name for design in settings.designs if layouts.is_spread(design)}
    starts = {
        row: Start(farm, spreader)
        for row, farm in enumerate(farms)
        if farm.design in spread and (spreader := placers[farm.plot].spreader)
    }
    if not starts:
        return farms

    def moved(farm: Placed, xy: Array) -> Placed:
        return placers[farm.plot].cabled(farm.design, [farm.parts[0].moved_to(xy)])

    record = partial(_record, settings=settings, sites=sites)
    freeing = Freeing(settings.judge, sites, settings.bathymetry, record, moved, threads)
    farms = list(farms)
    for row, farm, is_priced in zip(starts, *freeing.best(list(starts.values())), strict=True):
        farms[row] = farm
        if settings.layout.objective == "lcoe" and not is_priced:
            farm.parts[0].notes.append(NOT_PRICED())
    return farms


def _plots(settings: LayoutSettings, sites: Sites) -> tuple[list[Site], Findings]:
    """Each plot as the layouts see it, and why nothing can be built on it, if so."""
    table, layout = sites.table, settings.layout
    flat = projection.local_shapes(outlines(table), table["lon"].to_numpy(), table["lat"].to_numpy())
    areas = layouts.buildable(projection.repaired(flat), outlines(sites.site.usable, "usable"), layout.setback_m)
    bearings = np.full(len(table), WESTERLY if layout.direction_deg is None else layout.direction_deg)
    if layout.direction_deg is None and "wind" in sites.resource.climates:
        bearings = prevailing_deg(sites.resource.climates["wind"])
    facts = Facts.of(table, settings.params)

    units, capacity_mw, density = (_size(layout, key, facts) for key in SIZES)
    given, given_notes = _given(settings, table, flat)
    usable_km2, depth_m = table["usable_km2"].to_numpy(), table["depth_m"].to_numpy()
    plots = [
        Site(
            name=name,
            area=areas[row],
            area_km2=usable_km2[row],
            depth_m=depth_m[row],
            bearing_deg=bearings[row],
            units=units[row],
            capacity_mw=capacity_mw[row],
            density_mw_km2=density[row],
            given=given.get(name),
            given_notes=given_notes.get(name, []),
        )
        for row, name in enumerate(table["plot"])
    ]
    return plots, sites.findings(facts)


def _size(layout: Layout, key: str, facts: Facts) -> Array:
    """By plot, and NaN where it is not stated. Under `spread` and `optimise`, a formula states nothing by NULL."""
    amount, address = getattr(layout, key), f"layout.{key}"
    if amount is None or (key == "density_mw_km2" and not layout.is_designed):
        return np.full(facts.count, np.nan)
    if layout.is_designed and isinstance(amount, str):
        facts.names_in([amount], address)  # so that a mistake is shown in the formula as it was written
        amount, facts = f"coalesce(({amount}\n), {NO_SIZE})", replace(facts, lacking={})
    size = np.broadcast_to(facts.within(amount, address, 0, np.inf), facts.count)
    return np.where(size == NO_SIZE, np.nan, size)


def _given(
    settings: LayoutSettings, plots: pl.DataFrame, flat: Array
) -> tuple[dict[str, pl.DataFrame], dict[str, list[Note]]]:
    """By plot: the positions of the layout file, and the notes on them."""
    layer = settings.layout.file
    if settings.layout.method != "given" or layer is None:
        return {}, {}
    positions = read_layout(layer)
    given = assign_positions(positions.table, plots, flat)
    devices = {device.name for design in settings.designs for device in design.parts}
    notes = {
        plot: positions.notes + unplaced(layer.file[0].name, positions.table, plot, own, devices)
        for plot, own in given.items()
    }
    return given, notes


def _scorer(plot: str, wakes: Wakes | None, weather: Weather) -> Score | None:
    """What a search for energy compares: a farm's energy, in units' worth without wakes."""
    if wakes is None or wakes.model == "none":
        return None

    def energy(device: Device, points: Points) -> float:
        turbines = Turbines.of([(device, np.column_stack(points[:2]))], np.column_stack(points[2:]))
        result = weather.wakes(plot, turbines, wakes, [slice(0, len(points.x))])[0]
        return round(float(len(points.x) * result.by_factor[NOMINAL]), 6)

    return energy


class _Placer:
    """Makes the farms of one plot. Those that differ only in such things as hub height share a network."""

    def __init__(self, plot: Site, settings: LayoutSettings, weather: Weather) -> None:
        self.plot, self.layout, self.weather, self.grounds = plot, settings.layout, weather, Grounds(plot.area)
        self.known: dict[bytes, Network] = {}
        wakes = settings.search_wakes
        self.score = _scorer(plot.name, wakes if self.layout.search == "energy" else None, weather)
        self.spreader = Spreader(plot.area, self._rose, wakes, self.layout) if wakes and plot.area is not None else None

    def _rose(self, device: Device) -> Rose:
        chance = self.weather.weights(device.hub_height_m)[self.weather.row[self.plot.name], :, NOMINAL]
        return Rose(chance, float(self.weather.wind(device.hub_height_m).sector_deg[0]))

    def place(self, design: Design) -> Placed:
        return self.cabled(design.name, layouts.lay_out(self.plot, design, self.layout, self.score, self.spreader))

    def cabled(self, design: str, parts: list[Part]) -> Placed:
        return Placed(self.plot.name, design, parts, self._network(parts))

    def _network(self, parts: list[Part]) -> Network:
        x, y = np.concatenate([part.points.x for part in parts]), np.concatenate([part.points.y for part in parts])
        rated_mw = np.concatenate([np.full(len(part.points.x), part.device.rated_kw / 1000) for part in parts])
        key = x.tobytes() + y.tobytes() + rated_mw.tobytes()
        if key not in self.known:
            grounds = None if parts[0].stand_in else self.grounds  # a stand-in lattice is not where the plot is
            self.known[key] = array_network(x, y, rated_mw, self.layout.string_mw, self.layout.substation_mw, grounds)
        return self.known[key]


def _parts(farms: list[Placed]) -> pl.DataFrame:
    rows = [
        (farm.plot, farm.design, number, len(part.points.x), part.depth_factor, part.stand_in)
        for farm in farms
        for number, part in enumerate(farm.parts)
    ]
    schema = {"plot": str, "device": str, "part": int, "units": int, "depth_factor": float, "stand_in": bool}
    return pl.DataFrame(rows, schema, orient="row")


def _positions(farms: list[Placed], parts: pl.DataFrame, sites: Sites, bathymetry: Bathymetry | None) -> pl.DataFrame:
    """A row for each unit, numbered from 1. One whose cell has no depth takes its plot's mean."""
    points = [part.points for farm in farms for part in farm.parts]
    x, y = joined((each.x for each in points), float), joined((each.y for each in points), float)
    plots = sites.table["plot", "lon", "lat", "depth_m"].with_columns(stated_m=sites.plots.table["depth_m"])
    parts = parts.join(plots, on="plot", maintain_order="left")
    units = parts[np.repeat(np.arange(len(parts)), parts["units"].to_numpy())]
    centre_lon = np.where(units["stand_in"].to_numpy(), np.nan, units["lon"].to_numpy())
    lon, lat = projection.to_lonlat(x, y, centre_lon, units["lat"].to_numpy())
    depth = units["depth_m"].to_numpy(writable=True)
    if bathymetry and (known := np.isfinite(lon) & ~keeps_stated(bathymetry, units["stated_m"].to_numpy())).any():
        own = depth_at(open_bathymetry(bathymetry), lon[known], lat[known])
        depth[known] = np.where(np.isnan(own), depth[known], own)
    columns = {
        "unit": joined(np.arange(1, len(farm.network.ends) + 1) for farm in farms),
        "cable_to": joined(farm.network.next_unit + 1 for farm in farms),
        "row": joined(each.row for each in points),
        "column": joined(each.column for each in points),
        **{"x_m": x, "y_m": y, "lon": lon, "lat": lat, "depth_m": depth},
    }
    return units.select(*PART, "stand_in").hstack(pl.DataFrame(columns, nan_to_null=True))
