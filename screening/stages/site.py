"""The site stage."""

from collections.abc import Callable
from functools import cache, partial
from typing import Annotated

import numpy as np
import polars as pl
import shapely

from screening.common import Array
from screening.errors import InputError, SettingError
from screening.notes import BEYOND_ATLAS, FILE_DOUBTED, NO_DEPTH, NONE_NEAR, Note, note_rows
from screening.readers.grids.bathymetry import open_bathymetry
from screening.readers.grids.source import Source
from screening.readers.layers.features import read_features
from screening.readers.layers.plots import read_plots
from screening.readers.layers.shapes import Features
from screening.readers.layers.shoreline import world_land
from screening.resource.seabed import mean_depth, outside_depths
from screening.siting import constraints, projection
from screening.siting.distances import Shore, Targets
from screening.siting.plots import outlines, places, unique_names, untiled
from screening.stages.common.views import keeps_stated
from screening.stages.declaration import Record, stage
from screening.stages.plots import PlotsRecord
from screening.study.formulas.facts import Facts
from screening.study.loading.paths import is_yaml
from screening.study.settings.farm import Constraints, Exclusion
from screening.study.settings.inputs import Bathymetry, Layer, Plots
from screening.study.settings.services import NEAR_KM
from screening.study.settings.study import Study
from screening.study.views import View

FACTS = ("depth_m", "distance_km", "port_km", "grid_km", "export_km")
OWN_EXCLUSIONS = "exclusions of the site file"


def windio_plots(study: Study) -> Plots | None:
    """A windIO site brings its own exclusions. Any other file of plots stays out of this stage's key."""
    return study.plots if study.plots and any(map(is_yaml, study.plots.file)) else None


class SiteSettings(View):
    windio_plots: Annotated[Plots | None, windio_plots]
    bathymetry: Bathymetry | None
    coast: Layer | None
    ports: Layer | None
    grid_nodes: Layer | None
    constraints: Constraints
    route_factor: Annotated[float, "export.route_factor"]


class SiteRecord(Record):
    facts: pl.DataFrame  # by plot: usable_km2 and FACTS
    reasons: pl.DataFrame  # by plot: why nothing can be built on it, or NULL
    usable: pl.DataFrame  # by plot: what is left of its outline, in metres about its centre
    removed: pl.DataFrame  # the table `constraints`
    notes: pl.DataFrame


@stage()
def site(settings: SiteSettings, batch: PlotsRecord) -> SiteRecord:
    """Depth, distances, and what the constraints leave of each plot."""
    plots = batch.table
    facts = {name: plots[name].to_numpy(writable=True) for name in FACTS}
    notes: list[list[Note]] = [[] for _ in range(len(plots))]
    seabed = None
    if settings.bathymetry:
        seabed = open_bathymetry(settings.bathymetry)
        depth, findings = mean_depth(seabed, plots, settings.bathymetry.max_distance_km)
        is_kept = keeps_stated(settings.bathymetry, facts["depth_m"])
        facts["depth_m"] = np.where(is_kept, facts["depth_m"], _or(depth, facts["depth_m"]))
        for row in np.flatnonzero(~is_kept):
            reason = findings.reasons[row]
            notes[row] += findings.notes[row] + ([NO_DEPTH("depth", reason=reason)] if reason else [])
    layers = _Layers(notes)
    shore = cache(lambda: Shore(layers.shapes(settings.coast, "coast")) if settings.coast else _world_shore())
    shore_km = cache(lambda: shore().distance_km(places(plots)))
    _measure_distances(facts, settings, places(plots), shore_km, layers)
    rules = _Limits(settings.constraints, outlines(plots), facts)
    rules.add_exclusions(layers, own_exclusions(settings.windio_plots, plots["plot"]))
    rules.add_served_exclusions(layers, places(plots), notes)
    rules.add_depths(seabed)
    rules.add_distances(shore, shore_km, places(plots))
    left, removed = constraints.apply_constraints(plots, rules.areas, rules.broken)
    measured = [pl.Series(name, values, nan_to_null=True) for name, values in facts.items()]
    left_out = _left_out(plots.with_columns(measured), settings.constraints.leave_out)
    return SiteRecord(
        facts=pl.DataFrame([plots["plot"], left["usable_km2"], *measured]),
        reasons=plots.select("plot", reason=left_out.fill_null(rules.unknown()).fill_null(left["reason"])),
        usable=plots.select("plot", left["usable"]),
        removed=removed,
        notes=note_rows(plots.select("plot"), [own + layers.notes for own in notes]),
    )


def _left_out(plots: pl.DataFrame, rules: dict[str, str]) -> pl.Series:
    """The first rule that each plot meets, as a reason."""
    facts, reasons = Facts.of(plots), np.full(len(plots), None, object)
    for name, condition in reversed(rules.items()):
        reasons[facts.condition(condition, f"constraints.leave_out.{name}")] = f"left out by the rule {name}"
    return pl.Series(reasons.tolist(), dtype=pl.String)


@cache
def _world_shore() -> Shore:
    return Shore(world_land(), is_coarse=True)


class _Layers:
    """Reads layers and keeps their `notes`, which bear on every plot, and those `by_plot`."""

    def __init__(self, by_plot: list[list[Note]]) -> None:
        self.by_plot, self.notes = by_plot, list[Note]()

    def features(self, layer: Layer, address: str) -> Features:
        features = read_features(layer, address)
        self.notes += features.notes
        return features

    def shapes(self, layer: Layer, address: str) -> Array:
        return self.features(layer, address).shapes

    def distance_km(self, layer: Layer, address: str, places: Array, otherwise: str) -> Array:
        """NaN, with a note, where the layer does not reach."""
        features = self.features(layer, address)
        km = Targets(features.shapes).distance_km(places)
        for plot in np.flatnonzero(km > features.reach_km):
            self.by_plot[plot].append(BEYOND_ATLAS(address.replace("_", " "), features.reach_km, what=otherwise))
        return np.where(km > features.reach_km, np.nan, km)

    def served(self, layer: Exclusion, address: str) -> Array:
        if not layer.file:
            return np.empty(0, object)
        features = read_features(layer, address, may_be_empty=True)
        self.notes += features.notes
        if not layer.buffer_m and (shapely.get_dimensions(features.shapes) < 2).any():
            what = "some of its features are lines or points, which exclude nothing without `buffer_m`"
            self.notes.append(FILE_DOUBTED(layer.service, what=what))
        return projection.repaired(features.shapes)


def own_exclusions(settings: Plots | None, plots: pl.Series) -> Array:
    """For each plot, what its own file excludes, or None. A tile has that of its area."""
    if settings is None or (sites := read_plots(settings)).exclusions is None:
        return np.full(len(plots), None)
    by_name = dict(zip(unique_names(sites.frame["plot"]), sites.exclusions, strict=True))
    return np.array([by_name[untiled(plot) if settings.tiles else plot] for plot in plots], object)


def _or(first: Array, second: Array) -> Array:
    return np.where(np.isnan(first), second, first)


def _apart_km(plots: Array, areas: Array) -> Array:
    """From each plot to the nearest of some areas, and 0 within one."""
    if not len(areas):
        return np.full(len(plots), np.inf)
    distance_km = Targets(areas).distance_km(plots)
    distance_km[shapely.STRtree(areas).query(plots, predicate="intersects")[0]] = 0
    return distance_km


def _measure_distances(
    facts: dict[str, Array], settings: SiteSettings, shapes: Array, shore_km: Callable[[], Array], layers: _Layers
) -> None:
    # A stated distance yields to a given coast, but not to the coarse world shoreline.
    measure = ~shapely.is_missing(shapes) & (np.isnan(facts["distance_km"]) | (settings.coast is not None))
    if measure.any():
        facts["distance_km"][measure] = shore_km()[measure]
    for fact, address, otherwise in (
        ("port_km", "ports", "the distance to one is unknown"),
        ("grid_km", "grid_nodes", "the export ends at the shore"),
    ):
        if layer := getattr(settings, address):
            wanted = np.where(keeps_stated(layer, facts[fact]), np.array(None), shapes)
            facts[fact] = _or(layers.distance_km(layer, address, wanted, otherwise), facts[fact])
    straight_km = _or(facts["grid_km"], facts["distance_km"])
    facts["export_km"] = _or(facts["export_km"], straight_km * settings.route_factor)


class _Limits:
    """Gathers `areas` to take out, and the plots that, with no outline or no grid, have `broken` a limit as a whole."""

    def __init__(self, settings: Constraints, shapes: Array, facts: dict[str, Array]) -> None:
        self.settings, self.shapes, self.facts = settings, shapes, facts
        self.whole = shapely.is_missing(shapes)
        self.areas: dict[str, constraints.Constraint] = {}
        self.broken: dict[str, Array] = {}

    def add_exclusions(self, layers: _Layers, own: Array) -> None:
        """`own` has for each plot what its own file excludes, or None."""
        if not shapely.is_missing(own).all():
            self.areas[OWN_EXCLUSIONS] = constraints.given_areas(own)
        for name, layer in self.settings.exclusions.items():
            if layer.service:
                continue
            address = f"constraints.exclusions.{name}"
            try:
                shapes = layers.shapes(layer, address)
            except SettingError:
                raise
            except InputError as error:
                raise SettingError(address, f"cannot be used: {error}") from None
            if not layer.buffer_m and shapely.get_dimensions(shapes).min() < 2:
                raise SettingError(f"{address}.buffer_m", "is missing, and lines or points exclude nothing without it.")
            if not layer.buffer_m and (shapely.get_dimensions(shapely.get_parts(shapes)) == 1).any():
                what = "some of its features hold lines beside their polygons, which exclude nothing without `buffer_m`"
                layers.notes.append(FILE_DOUBTED(layer.file[0].name, what=what))
            self.areas[name] = constraints.keep_away(shapes, layer.buffer_m)

    def add_served_exclusions(self, layers: _Layers, plots: Array, notes: list[list[Note]]) -> None:
        """A service may rightly have nothing near a plot. That is noted, since it may also not cover its sea."""
        for name, layer in self.settings.exclusions.items():
            if not layer.service:
                continue
            shapes = layers.served(layer, f"constraints.exclusions.{name}")
            self.areas[name] = constraints.keep_away(shapes, layer.buffer_m)
            reach_km = max(layer.buffer_m / 1000, NEAR_KM)
            for row in np.flatnonzero(_apart_km(plots, shapes) > reach_km):
                notes[row].append(NONE_NEAR(name, reach_km, service=layer.service))

    def add_depths(self, seabed: Source | None) -> None:
        bands = {}
        if (least := self.settings.min_depth_m) is not None:
            bands["too shallow"] = (least, np.inf)
        if (most := self.settings.max_depth_m) is not None:
            bands["too deep"] = (-np.inf, most)
        for name, (low, high) in bands.items():
            self.broken[name] = (self.facts["depth_m"] < low) | (self.facts["depth_m"] > high)
            if seabed is not None and seabed.is_grid:
                self.broken[name] &= self.whole
                self.areas[name] = constraints.given_areas(outside_depths(seabed, self.shapes, low, high))

    def add_distances(self, shore: Callable[[], Shore], shore_km: Callable[[], Array], plots: Array) -> None:
        distance_km = self.facts["distance_km"]
        for name, limit, keep_near in (
            ("too near shore", self.settings.min_distance_km, False),
            ("too far from shore", self.settings.max_distance_km, True),
        ):
            if limit is None:
                continue
            self.broken[name] = self.whole & (distance_km > limit if keep_near else distance_km < limit)
            if not self.whole.all():
                band = cache(partial(shore().band, plots, limit * 1000))
                self.areas[name] = constraints.shore_band(band, shore_km(), limit, keep_near)

    def unknown(self) -> pl.Series:
        """A plot whose depth or distance is not known cannot be shown to meet a limit on it."""
        reasons = np.full(len(self.shapes), None, object)
        for fact in ("depth_m", "distance_km"):
            if any(getattr(self.settings, f"{side}_{fact}") is not None for side in ("min", "max")):
                reasons[np.isnan(self.facts[fact])] = f"no {fact}, which the constraints limit"
        return pl.Series(reasons.tolist(), dtype=pl.String)
