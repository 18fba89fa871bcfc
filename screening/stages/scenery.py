"""The scenery stage.

No figure depends on it. So a source that cannot be read is left off the map, and the stage that needs it says why.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Annotated, Any, Generic, NamedTuple, TypeVar

import numpy as np
import polars as pl
import shapely

from screening.common import Array
from screening.errors import InputError
from screening.readers.devices.existing import ADDRESS, farm_names
from screening.readers.grids.bathymetry import open_bathymetry
from screening.readers.layers.features import read_features
from screening.readers.layers.shoreline import world_borders, world_land
from screening.resource.soundings import soundings
from screening.siting import projection
from screening.siting.frame import Frame, beside, buffered, thinned
from screening.siting.plots import as_wkb, places
from screening.stages.declaration import EachBatch, EachScenario, Per, Record, stage
from screening.stages.plots import PlotsRecord
from screening.stages.site import OWN_EXCLUSIONS, own_exclusions, windio_plots
from screening.study.settings.farm import Exclusion, ExistingFarms
from screening.study.settings.inputs import Bathymetry, Layer, Plots
from screening.study.views import View

NEAR_KM = 60  # exclusions and islets are kept so far from the plots
LAND_POINTS, LAYER_POINTS = 200_000, 80_000
FAR_COARSENESS = 9
MOST_ZONES = 10_000  # of one exclusion
T = TypeVar("T")


class ScenerySettings(View):
    windio_plots: Annotated[Plots | None, windio_plots]
    bathymetry: Bathymetry | None
    exclusions: Annotated[dict[str, Exclusion], "constraints.exclusions"]
    existing: Annotated[ExistingFarms | None, lambda study: study.neighbours and study.neighbours.existing]
    coast: Layer | None
    ports: Layer | None
    grid_nodes: Layer | None


class SceneryRecord(Record):
    tables: dict[str, pl.DataFrame]


class Used(NamedTuple, Generic[T]):
    setting: T
    scenarios: list[str]


ByScenario = list[tuple[str, ScenerySettings]]  # of every batch


@stage(per=Per.RUN)
def scenery(plots: PlotsRecord, batches: EachBatch[EachScenario[ScenerySettings]]) -> SceneryRecord:
    """What the map shows around the plots: land, depth, exclusions, existing farms and landmarks."""
    shapes = places(plots.table)
    if shapely.is_missing(shapes).all():
        return SceneryRecord({})
    frame = Frame(shapes)
    variants = [variant for _, scenarios in batches for variant in scenarios]
    first = [(scenario, settings) for scenario, settings in variants if scenario == variants[0][0]]
    pieces = {
        "coastline": [_land(frame)],
        "seabed": list(_seabed(frame, first)),
        "exclusions": list(_exclusions(frame, variants, plots.table["plot"])),
        "existing_farms": list(_existing_farms(frame, variants)),
        "landmarks": list(_landmarks(frame, first)),
    }
    # The files that a service sends for two batches may hold the same feature.
    return SceneryRecord({name: pl.concat(some).unique(maintain_order=True) for name, some in pieces.items() if some})


def _distinct(settings: Iterable[tuple[str, T]]) -> list[Used[T]]:
    """Each setting once, however many batches and scenarios share it."""
    found: dict[str, Used[T]] = {}
    for scenario, setting in settings:
        used = found.setdefault(repr(setting), Used(setting, []))
        if scenario not in used.scenarios:
            used.scenarios.append(scenario)
    return list(found.values())


def _used(variants: ByScenario, field: str) -> list[Used[Any]]:
    return _distinct((scenario, value) for scenario, settings in variants if (value := getattr(settings, field)))


def _rows(shapes: Array, **columns: str | list[str | None] | None) -> pl.DataFrame:
    texts = {name: text if isinstance(text, list) else [text] * len(shapes) for name, text in columns.items()}
    return pl.DataFrame(
        [*(pl.Series(name, each, pl.String) for name, each in texts.items()), as_wkb("geometry", shapes)]
    )


def _land(frame: Frame) -> pl.DataFrame:
    land = projection.near(shapely.STRtree(world_land()), shapely.box(*frame.bounds), 0)
    land = shapely.get_parts(shapely.get_parts(land))
    land = land[shapely.get_dimensions(land) == 2]
    if shapely.get_num_coordinates(land).sum() > LAND_POINTS:
        land = land[(shapely.get_num_coordinates(land) > 12) | frame.near(land, NEAR_KM)]  # without the far islets
    return _rows(land)


def _seabed(frame: Frame, variants: ByScenario) -> Iterator[pl.DataFrame]:
    sources, patches = _used(variants, "bathymetry"), list[pl.DataFrame]()
    for settings, _ in sources:
        with suppress(InputError):
            patches += soundings(open_bathymetry(settings), frame, 1 / len(sources))
    patches.sort(key=lambda patch: patch["lon"][0] - patch["lon"][1])  # the coarsest first
    for number, patch in enumerate(patches):
        yield patch.with_columns(patch=pl.lit(number, pl.Int32))


def _exclusions(frame: Frame, variants: ByScenario, plots: pl.Series) -> Iterator[pl.DataFrame]:
    layers = _distinct((scenario, each) for scenario, settings in variants for each in settings.exclusions.items())
    for (name, layer), scenarios in layers:
        with suppress(InputError):
            shapes = read_features(layer, name, may_be_empty=True).shapes if layer.file else np.empty(0, object)
            zones = _zones(frame, shapes, layer.buffer_m, LAYER_POINTS // len(layers))
            yield from (_rows(zones, scenario=scenario, constraint_name=name) for scenario in scenarios)
    for site, scenarios in _used(variants, "windio_plots"):
        zones = _zones(frame, own_exclusions(site, plots), 0, LAYER_POINTS)
        yield from (_rows(zones, scenario=scenario, constraint_name=OWN_EXCLUSIONS) for scenario in scenarios)


def _zones(frame: Frame, shapes: Array, buffer_m: float, most_points: int) -> Array:
    """The areas that are kept clear. Those that touch a plot keep the most detail, and are the last to be left out."""
    shapes = beside(shapely.get_parts(shapely.get_parts(shapes)), frame.middle)
    shapes = shapes[frame.near(shapes, NEAR_KM + buffer_m / 1000)]
    coarseness = np.where(frame.near(shapes, buffer_m / 1000), 1, FAR_COARSENESS)
    kept = np.sort(np.lexsort([-shapely.length(shapes), coarseness])[:MOST_ZONES])
    shapes, coarseness = shapes[kept], coarseness[kept]
    shapes, rows = frame.cut(thinned(shapes, most_points // 4 if buffer_m else most_points, coarseness))
    zones = thinned(buffered(shapes, buffer_m), most_points, coarseness[rows])
    return np.asarray(zones[shapely.area(zones) > 0])


def _existing_farms(frame: Frame, variants: ByScenario) -> Iterator[pl.DataFrame]:
    for layer, scenarios in _used(variants, "existing"):
        with suppress(InputError):
            features = read_features(layer, ADDRESS)
            shapes, rows = frame.cut(features.shapes)
            names = np.array(farm_names(features, layer), object)[rows]
            is_area = shapely.get_dimensions(shapes) == 2
            points, owner = shapely.get_coordinates(shapes[~is_area], return_index=True)
            farms, farm = np.unique(names[~is_area][owner], return_inverse=True)
            turbines = [shapely.multipoints(points[farm == number]) for number in range(len(farms))]
            shapes = np.array([*thinned(shapes[is_area], LAYER_POINTS), *turbines], object)
            yield from (_rows(shapes, scenario=scenario, farm=[*names[is_area], *farms]) for scenario in scenarios)


def _landmarks(frame: Frame, variants: ByScenario) -> Iterator[pl.DataFrame]:
    yield _rows(np.array([shapely.box(*frame.bounds)]), kind="frame", name=None)
    yield _rows(thinned(frame.cut(world_borders())[0], LAYER_POINTS), kind="border", name=None)
    for kind, address in (("coast", "coast"), ("port", "ports"), ("grid node", "grid_nodes")):
        for layer, _ in _used(variants, address):
            with suppress(InputError):
                features = read_features(layer, address)
                shapes, rows = frame.cut(_edges(features.shapes) if kind == "coast" else _spots(features.shapes))
                header = next((header for header in features.frame.columns if header.lower() == "name"), None)
                names = features.frame[header].cast(pl.String).gather(rows).to_list() if header else None
                yield _rows(thinned(shapes, LAYER_POINTS), kind=kind, name=names)


def _edges(shapes: Array) -> Array:
    return np.where(shapely.get_dimensions(shapes) == 2, shapely.boundary(shapes), shapes)


def _spots(shapes: Array) -> Array:
    return np.where(shapely.get_dimensions(shapes) == 0, shapes, shapely.centroid(shapes))
