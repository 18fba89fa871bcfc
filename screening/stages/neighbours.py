"""The neighbours stage."""

from concurrent.futures import ThreadPoolExecutor
from typing import Annotated

import numpy as np
import polars as pl
import shapely
import xarray as xr

from screening import atlas
from screening.common import Array
from screening.energy.far_wakes import WakedFarm
from screening.energy.farms import WindFarm, part_labels, wind_farms
from screening.energy.ground import Ground
from screening.energy.neighbours import ON_THE_EDGE_M, Around, Neighbour, Surroundings
from screening.energy.yields import CASE
from screening.errors import SettingError
from screening.labelled import from_rows
from screening.notes import (
    EXISTING_REPLACED,
    EXISTING_UNKNOWN,
    GENERIC_CURVES,
    NEIGHBOURS_SKIPPED,
    ROWS_SKIPPED,
    Note,
    note_rows,
    noted,
)
from screening.readers.atlas.turbines import EUROPE
from screening.readers.devices.existing import existing_types, farm_names, read_existing, reads_columns
from screening.resource.hub import WESTERLY
from screening.siting import projection
from screening.siting.layouts import fill_existing
from screening.siting.plots import outlines
from screening.stages.common.placed import LayoutRecord
from screening.stages.common.sites import Sites
from screening.stages.common.views import Designs, WindShear
from screening.stages.declaration import Bundle, Nearby, Record, Threads, stage
from screening.stages.energy import EnergyRecord
from screening.stages.plots import PlotsRecord
from screening.study.designs import Device
from screening.study.formulas.facts import Facts
from screening.study.settings.farm import ExistingFarms, Neighbours, Wakes
from screening.study.settings.layout import Layout
from screening.study.settings.study import Study
from screening.study.views import View


def _layout(study: Study) -> Layout:
    """Its spacing alone."""
    return Layout(spacing_d=study.layout.spacing_d, spacing_m=study.layout.spacing_m)


def _reach_km(study: Study) -> float | None:
    return study.neighbours.range_km if study.neighbours and study.neighbours.portfolio else None


class NeighboursSettings(View):
    neighbours: Neighbours
    existing_types: Annotated[dict[str, Device], existing_types]
    spacing: Annotated[Layout, _layout]
    designs: Designs
    wakes: Wakes
    shear: WindShear


class PlannedFarms(Bundle):
    plots: PlotsRecord
    layout: LayoutRecord | None


class NeighboursRecord(Record):
    yields: xr.Dataset  # sheltered_mwh
    notes: pl.DataFrame  # by plot and device


@stage(when=lambda study: study.neighbours, reach_km=_reach_km)
def neighbours(
    settings: NeighboursSettings,
    sites: Sites,
    layout: LayoutRecord,
    energy: EnergyRecord,
    near: Nearby[PlannedFarms],
    threads: Threads,
) -> NeighboursRecord:
    """Wakes from existing farms, and from the study's other plots."""
    others, file_notes = existing_farms(settings)
    grounds = grounds_of(sites.plots)
    for _, batch in near:
        if batch.layout:
            grounds = grounds_of(batch.plots) | grounds
            planned = wind_farms(batch.layout.positions, settings.designs)
            others += [Neighbour.planned(farm, grounds[farm.plot], farm.design) for farm in planned if farm.is_located]
    surroundings, weather = Surroundings(others, settings.neighbours.range_km), sites.weather(settings.shear)
    farms = wind_farms(layout.positions, settings.designs)
    located = [farm for farm in farms if farm.is_located]

    def solve(farm: WindFarm) -> tuple[Array, list[Note]]:
        around = surroundings.around(farm, grounds[farm.plot])
        kept = WakedFarm(farm.groups, farm.plot, settings.wakes, weather).kept(around.groups)
        return kept, file_notes + _notes(around, grounds[farm.plot], settings.neighbours.existing)

    with ThreadPoolExecutor(threads) as pool:
        solved = list(pool.map(solve, located))
    shares, notes = [share for kept, _ in solved for share in kept], [own for _, own in solved]
    kept = from_rows(part_labels(located), shares, energy.yields.coords, "wind_factor", fill=1.0)
    skipped = part_labels([farm for farm in farms if not farm.is_located])
    waked = part_labels(located)[CASE].unique(maintain_order=True)
    return NeighboursRecord(
        yields=xr.Dataset({"sheltered_mwh": energy.yields.waked_mwh * kept}),
        notes=pl.concat([noted(skipped[CASE], NEIGHBOURS_SKIPPED()), note_rows(waked, notes)]),
    )


def grounds_of(plots: PlotsRecord) -> dict[str, Ground]:
    places = zip(plots.table["plot", "lon", "lat"].iter_rows(), outlines(plots.table), strict=True)
    return {plot: Ground(outline, (lon, lat)) for (plot, lon, lat), outline in places}


def _notes(around: Around, ground: Ground, layer: ExistingFarms | None) -> list[Note]:
    notes = list(dict.fromkeys(around.notes))
    if around.replaced:
        notes.append(EXISTING_REPLACED(value=around.replaced))
    lon, lat = ground.centre
    if (
        layer
        and all(map(atlas.is_layer, layer.file))
        and not shapely.intersects_xy(EUROPE, projection.wrapped(lon), lat)
    ):
        notes.append(EXISTING_UNKNOWN())
    return notes


def existing_farms(settings: NeighboursSettings) -> tuple[list[Neighbour], list[Note]]:
    """Points are turbines. A polygon is filled at the spacing that gives its capacity, or else at the layout's."""
    if (layer := settings.neighbours.existing) is None:
        return [], []
    features, devices = read_existing(layer, settings.existing_types)
    shapes = projection.repaired(features.shapes)
    dimension = shapely.get_dimensions(shapes)
    if (dimension == 1).any():
        raise SettingError("neighbours.existing", "holds lines, but needs points or polygons.")
    farms = []
    names, alike = farm_names(features, layer), dict[tuple[str, Device], list[int]]()
    for row in np.flatnonzero((dimension == 0) & ~shapely.is_empty(shapes)).tolist():
        alike.setdefault((names[row], devices[row]), []).append(row)
    for (name, device), rows in alike.items():
        points = shapely.get_coordinates(shapes[rows])
        # Outlines of built farms are drawn through their outer turbines, give or take the length of a blade.
        margin_m = device.diameter_m / 2 if reads_columns(layer) else ON_THE_EDGE_M
        farms.append(Neighbour(None, None, None, [(device, points)], margin_m, _device_notes(device), name))
    amount = np.nan if layer.capacity_mw is None else layer.capacity_mw
    capacity_mw = Facts.of(features.frame).number(amount, "neighbours.existing.capacity_mw")
    counts = np.round(capacity_mw * 1000 / np.array([device.rated_kw for device in devices]))
    is_area = (dimension == 2) & ~shapely.is_empty(shapes)
    for row in np.flatnonzero(is_area).tolist():
        shape, device = shapes[row], devices[row]
        lonlat = fill_existing(shape, device, counts[row], settings.spacing, WESTERLY)
        ground = Ground(shape, tuple(lonlat[0]))
        farms.append(Neighbour(None, None, ground, [(device, lonlat)], notes=_device_notes(device), name=names[row]))
    notes = list(features.notes)
    if flat := shapely.is_empty(shapes).sum():
        notes.append(ROWS_SKIPPED(layer.file[0].name, flat, rows="outlines", why="since they enclose no area"))
    return farms, notes


def _device_notes(device: Device) -> tuple[Note, ...]:
    """One note serves for all the types with generic curves."""
    generic = GENERIC_CURVES("existing turbines")
    return tuple(generic if note.code == generic.code else note for note in device.notes)
