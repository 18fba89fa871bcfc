"""Which side of a shore is land, and which land is large enough for a route to end on."""

from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree

from screening.common import Array
from screening.siting import projection
from screening.siting.detail import M_PER_DEG, is_detailed, simplified, without_specks
from screening.siting.edges import simple_parts

KM_PER_DEG = np.radians(projection.EARTH_RADIUS_M) / 1000
AROUND_DEG = 30  # how far beyond its layer the land about a water polygon, or behind a line, is taken to reach
GAP_DEG = 0.05  # loose ends of lines that are nearer than this are one shore
DETAIL_M, ISLET_M = 50, 500  # a detailed coast is simplified by the first, and has no islets under the second


class Land:
    """Polygons in degrees. With `drawn`, their edges are a shore only where they follow those lines.

    A polygon is large from `least_km2` on. If none is, the largest stands for the mainland.
    """

    def __init__(self, polygons: Array, least_km2: float, drawn: shapely.Geometry | None = None) -> None:
        self.polygons = _joined_at_antimeridian(polygon_parts(polygons))
        self.tree = shapely.STRtree(self.polygons)
        self.least_km2, self.drawn = least_km2, drawn
        _, south, _, north = shapely.bounds(self.polygons).T
        area_km2 = shapely.area(self.polygons) * KM_PER_DEG**2 * np.cos(np.radians(south + north) / 2)
        self.is_large = area_km2 >= min(least_km2, area_km2.max(initial=0))

    def is_shore(self, lonlat: Array, within_deg: float) -> Array:
        """Whether points on the edges of the polygons are on a shore that the layer has."""
        if self.drawn is None:
            return np.ones(len(lonlat), bool)
        lon = _beside(lonlat[:, 0], self.drawn)
        return np.asarray(shapely.dwithin(self.drawn, shapely.points(lon, lonlat[:, 1]), within_deg))

    def is_near(self, lonlat: Array, km: float) -> Array:
        """Whether points are on land, or about this near to it."""
        near = np.zeros(len(lonlat), bool)
        for shift in (0, 360):
            points = shapely.points(projection.wrapped(lonlat[:, 0]) + shift, lonlat[:, 1])
            near[shapely.STRtree(points).query(self.polygons, predicate="intersects")[1]] = True
            rest = np.flatnonzero(~near)
            near[rest[self.tree.query(points[rest], predicate="dwithin", distance=km / KM_PER_DEG)[0]]] = True
        return near


class Coast:
    """A user's shore: polygons of land, polygons of water, or lines. The side that a plot is on is its sea."""

    def __init__(self, shapes: Array, least_km2: float) -> None:
        parts = _unwrapped(simple_parts(shapes))
        if is_detailed(parts) and len(fewer := _coarser(parts)):
            parts = fewer
        dimension = shapely.get_dimensions(parts)
        self.least_km2 = least_km2
        self.inside = shapely.union_all(projection.repaired(parts[dimension == 2]))
        west, south, east, north = shapely.total_bounds(parts)
        wide = min(AROUND_DEG, max(360 - (east - west), 0) / 2)
        self.around = shapely.box(west - wide, max(south - AROUND_DEG, -90), east + wide, min(north + AROUND_DEG, 90))
        self.drawn = None
        if (dimension == 1).any():
            rings = shapely.get_rings(polygon_parts(np.array([self.inside])))
            self.drawn = shapely.line_merge(shapely.union_all([*parts[dimension == 1], *rings]))
            self.inside = _one_side(self.drawn, self.around)
            shapely.prepare(self.drawn)
        shapely.prepare(self.inside)

    def holds(self, lon: Array, lat: Array) -> Array:
        """Whether points are inside the polygons, or on the side of the lines that stands for their inside."""
        return np.asarray(shapely.contains_xy(self.inside, _beside(lon, self.around), lat))

    @cached_property
    def land_inside(self) -> Land:
        return Land(np.array([self.inside]), self.least_km2, self.drawn)

    @cached_property
    def land_outside(self) -> Land:
        return Land(np.array([self.around.difference(self.inside)]), self.least_km2, self.drawn)


def polygon_parts(shapes: Array) -> Array:
    is_plain = shapely.get_type_id(shapes) == shapely.GeometryType.POLYGON  # these need no copy
    parts = np.concatenate([shapes[is_plain], shapely.get_parts(shapely.get_parts(shapes[~is_plain]))])
    return np.asarray(parts[(shapely.get_dimensions(parts) == 2) & ~shapely.is_empty(parts)])


def _coarser(parts: Array) -> Array:
    """Pieces that meet are joined first, or simplifying would open gaps between them."""
    dimension = shapely.get_dimensions(parts)
    lines = shapely.line_merge(shapely.MultiLineString(list(parts[dimension == 1])))
    polygons = parts[dimension == 2]
    if len(polygons) > 1:
        polygons = shapely.disjoint_subset_union_all(projection.repaired(polygons))
    large = without_specks(simple_parts(np.append(polygons, lines)), ISLET_M / M_PER_DEG)
    return simplified(large, DETAIL_M / M_PER_DEG)


def _beside(lon: Array, shape: shapely.Geometry) -> Array:
    west, _, east, _ = shape.bounds
    middle = (west + east) / 2
    return np.asarray(middle + projection.wrapped(lon - middle))


def _unwrapped(shapes: Array) -> Array:
    """A layer that lies about the antimeridian gets longitudes that run on past 180."""
    lonlat = shapely.get_coordinates(shapes)
    eastward = lonlat[:, 0] % 360
    if np.ptp(lonlat[:, 0]) <= 180 or np.ptp(eastward) >= 180:
        return shapes
    return np.asarray(shapely.set_coordinates(shapes.copy(), np.column_stack([eastward, lonlat[:, 1]])))


def _joined_at_antimeridian(polygons: Array) -> Array:
    """Land that a map of the world cuts in two is one island, with no shore along the cut."""
    west, _, east, _ = shapely.bounds(polygons).T
    is_moved, is_met = (west == -180) & (east < 180), east == 180
    moved = shapely.transform(polygons[is_moved], lambda lonlat: np.add(lonlat, (360, 0)))
    joined = shapely.disjoint_subset_union_all(projection.repaired(np.concatenate([moved, polygons[is_met]])))
    return np.concatenate([polygons[~is_moved & ~is_met], polygon_parts(np.array([joined]))])


def _one_side(shore: shapely.Geometry, around: shapely.Geometry) -> shapely.Geometry:
    """All that lies on one side of some lines. From a loose end, the side's edge runs on away from their middle."""
    west, south, east, north = shore.bounds
    middle = complex(west + east, south + north) / 2
    rings = []
    for line in shapely.get_parts(_without_gaps(shore)):
        points = shapely.get_coordinates(line)
        if not line.is_closed:
            last, first = (np.angle(complex(*end) - middle) for end in points[[-1, 0]])
            turn = (first - last + np.pi) % (2 * np.pi) - np.pi
            far = middle + around.length * np.exp(1j * np.linspace(last, last + turn, 5))
            points = np.concatenate([points, np.column_stack([far.real, far.imag])])
        if len(points) > 3:
            rings.append(shapely.Polygon(points))
    odd = shapely.make_valid(shapely.MultiPolygon(rings), method="linework")  # what an odd number of rings hold
    return shapely.multipolygons(polygon_parts(np.array([odd]))).intersection(around)


def _without_gaps(shore: shapely.Geometry) -> shapely.Geometry:
    """Joins the loose ends that are each other's nearest."""
    lines = shapely.get_parts(shore)
    ends = shapely.get_coordinates(shapely.boundary(lines))
    if not len(ends):
        return shore
    gap, other = (found[:, 1] for found in KDTree(ends).query(ends, k=2))
    own = np.arange(len(ends))
    is_whole_line = (own // 2 == other // 2) & (len(ends) == 2)  # a lone short line has no gap
    is_gap = (other[other] == own) & (own < other) & (gap < GAP_DEG) & ~is_whole_line
    bridges = [shapely.LineString([ends[end], ends[other[end]]]) for end in own[is_gap]]
    return shapely.line_merge(shapely.MultiLineString([*lines, *bridges]))
