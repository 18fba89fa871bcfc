"""Reads what export routes cross and where they end, for the plots of a batch."""

from functools import cache, cached_property, lru_cache
from typing import Annotated

import numpy as np
import polars as pl
import shapely

from screening import atlas
from screening.common import Array
from screening.electrical.routes.chart import Terrain, Zone
from screening.electrical.routes.ends import Countries, Destinations
from screening.electrical.routes.land import Coast, Land
from screening.errors import SettingError, suggest
from screening.notes import CHOSEN, Note
from screening.readers.layers.features import read_features
from screening.readers.layers.shoreline import world_land
from screening.readers.names import header_called
from screening.siting.countries import with_countries
from screening.siting.plots import places, spread_points
from screening.stages.site import OWN_EXCLUSIONS, own_exclusions, windio_plots
from screening.study.settings.export import CrossingPrice
from screening.study.settings.farm import Exclusion
from screening.study.settings.inputs import Layer, Plots
from screening.study.settings.services import NEAR_KM
from screening.study.views import View

AT_SEA_KM = 5  # a node of the atlas that is farther from land than this is another farm's platform


class RouteSettings(View):
    coast: Layer | None
    grid_nodes: Layer | None
    countries: Annotated[Layer | None, lambda study: study.countries if study.export.own_country else None]
    exclusions: Annotated[dict[str, Exclusion], "constraints.exclusions"]
    windio_plots: Annotated[Plots | None, windio_plots]
    land_price: Annotated[float, "export.land_price"]
    crossing_price: Annotated[CrossingPrice, "export.crossing_price"]
    crossing_prices: Annotated[dict[str, CrossingPrice], "export.crossing_prices"]
    min_island_km2: Annotated[float, "export.min_island_km2"]
    route_factor: Annotated[float, "export.route_factor"]


@cache
def _world(least_km2: float) -> Land:
    return Land(world_land(), least_km2)


# Batches and scenarios that read the same shapes get the same objects, and so share their charts.
@lru_cache(1)
def _coast(shapes: tuple[shapely.Geometry, ...], least_km2: float) -> Coast:
    return Coast(np.array(shapes, object), least_km2)


@lru_cache(16)
def _zone(name: str, shapes: tuple[shapely.Geometry, ...], buffer_m: float, price: float) -> Zone:
    return Zone(name, np.array(shapes, object), buffer_m, price)


class RouteMaps:
    """`prices` are those of crossing each exclusion. `notes` mark the plots that each bears on."""

    def __init__(self, settings: RouteSettings, plots: pl.DataFrame) -> None:
        self.settings, self.plots = settings, plots
        self.notes: dict[Note, Array] = {}
        self.prices = _crossing_prices(settings)
        self._destinations: dict[Land, Destinations] = {}

    @cached_property
    def terrains(self) -> list[Terrain]:
        """By plot. Those whose terrain is the same share one object."""
        by_exclusion = [self._zones(name) for name in self.prices]
        kinds = list(zip(self._lands(), *by_exclusion, strict=True))
        shared = {kind: Terrain(kind[0], self.settings.land_price, kind[1:]) for kind in set(kinds)}
        return [shared[kind] for kind in kinds]

    @cached_property
    def homes(self) -> Array:
        """By plot: its own `country` if the layer has that name, or else the one that it lies in, or None."""
        if self._countries is None:
            return np.full(len(self.plots), None)
        names = pl.DataFrame({"country": self._countries.names.tolist()}, {"country": pl.String})
        homes = with_countries(self.plots["lon", "lat"], self._countries.shapes, names)["country"].to_numpy()
        for column in self.plots:
            if column.name.lower() == "country":
                stated = column.cast(pl.String)
                homes = np.where(stated.is_in(names["country"].implode()).fill_null(False), stated.to_numpy(), homes)
        return homes

    def destinations(self, land: Land) -> Destinations:
        if land not in self._destinations:
            self._destinations[land] = Destinations(land, *self._nodes, self._countries)
        return self._destinations[land]

    @cached_property
    def _countries(self) -> Countries | None:
        if (layer := self.settings.countries) is None:
            return None
        features = read_features(layer, "countries")
        header = header_called(layer.columns.get("country", "country"), features.frame.columns, features.origin)
        return Countries(features.shapes, features.frame[header].cast(pl.String).to_numpy())

    @cached_property
    def _nodes(self) -> tuple[Array | None, float]:
        """Their positions and their reach. A line or an outline can be joined anywhere along it."""
        if (layer := self.settings.grid_nodes) is None:
            return None, np.inf
        features = read_features(layer, "grid_nodes")
        lonlat = np.unique(shapely.get_coordinates(shapely.segmentize(features.shapes, 0.005)), axis=0)
        if atlas.layer_among(layer.file):
            lonlat = lonlat[_world(self.settings.min_island_km2).is_near(lonlat, AT_SEA_KM)]
        return lonlat, features.reach_km

    def _lands(self) -> list[Land]:
        """By plot. Of a user's coast, the side that has most of the plot is the sea."""
        if self.settings.coast is None:
            return [_world(self.settings.min_island_km2)] * len(self.plots)
        shapes = read_features(self.settings.coast, "coast").shapes
        if shapely.get_dimensions(shapes).max() < 1:
            raise SettingError("coast", "holds only points, but a routed export needs lines or polygons.")
        coast = _coast(tuple(shapes), self.settings.min_island_km2)
        owner, lon, lat = spread_points(self.plots)
        is_inside = np.bincount(owner, coast.holds(lon, lat)) > np.bincount(owner) / 2
        if coast.drawn is None:
            self.notes[CHOSEN("coast", what="its polygons are taken as water, since the plot lies in them")] = is_inside
        return [coast.land_outside if inside else coast.land_inside for inside in is_inside]

    def _zones(self, name: str) -> list[Zone]:
        """By plot. A service's areas are known only near the plots, so each plot heeds those near itself."""
        if name not in self.settings.exclusions:
            own = own_exclusions(self.settings.windio_plots, self.plots["plot"])
            zones = {shape: self._zone(name, np.array([shape]), 0) for shape in set(own)}
            return [zones[shape] for shape in own]
        layer = self.settings.exclusions[name]
        shapes = np.empty(0, object)
        if layer.file:
            shapes = read_features(layer, f"constraints.exclusions.{name}", may_be_empty=True).shapes
        whole = self._zone(name, shapes, layer.buffer_m)
        if not layer.service:
            return [whole] * len(self.plots)
        near_m = max(layer.buffer_m, NEAR_KM * 1000)
        nearby = [_near(whole.tree, place, near_m) for place in places(self.plots)]
        subsets = {rows: self._zone(name, shapes[list(rows)], layer.buffer_m) for rows in set(nearby)}
        return [subsets[rows] for rows in nearby]

    def _zone(self, name: str, shapes: Array, buffer_m: float) -> Zone:
        return _zone(name, tuple(shapes), buffer_m, self.prices[name])


def _near(tree: shapely.STRtree, place: shapely.Geometry, metres: float) -> tuple[int, ...]:
    """The shapes within a distance, which is taken at the length of a degree of latitude and so errs low."""
    return tuple(sorted(tree.query(place, predicate="dwithin", distance=metres / 111_700)))


def _crossing_prices(settings: RouteSettings) -> dict[str, float]:
    names = [*settings.exclusions, *([OWN_EXCLUSIONS] if settings.windio_plots else [])]
    for name in settings.crossing_prices:
        if name not in names:
            hint = suggest(name, names) if names else "The study has none."
            raise SettingError(f"export.crossing_prices.{name}", f"is not one of constraints.exclusions. {hint}")
    prices = {name: settings.crossing_prices.get(name, settings.crossing_price) for name in names}
    return {name: np.inf if price == "never" else float(price) for name, price in prices.items()}
