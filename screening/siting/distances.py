"""Least geodesic distance from plots to a shore, to ports or to grid nodes."""

from functools import cached_property

import numpy as np
import shapely

from screening.common import Array
from screening.siting import projection

GROUP_DEG = 3  # plots within such a square share one projection
MAX_SEGMENT_DEG = 0.1


class Targets:
    """Points, lines, or the edges of polygons, held as short segments."""

    def __init__(self, shapes: Array) -> None:
        parts = shapely.get_parts(shapely.get_parts(shapes))
        dimension = shapely.get_dimensions(parts)
        lines = np.concatenate([parts[dimension == 1], shapely.get_rings(parts[dimension == 2])])
        points, owner = shapely.get_coordinates(shapely.segmentize(lines, MAX_SEGMENT_DEG), return_index=True)
        edges = np.stack([points[:-1], points[1:]], axis=1)[owner[:-1] == owner[1:]]
        lon, lat = edges[..., 0], edges[..., 1]
        cut = (np.abs(lon) == 180).all(axis=1) | (lat == -90).all(axis=1) | ((lon == 0) & (lat < -70)).all(axis=1)
        spots = shapely.get_coordinates(parts[dimension == 0])
        self.segments = np.concatenate([edges[~cut], np.stack([spots, spots], axis=1)])  # a cut is no shore
        self.starts = projection.unit_vectors(*self.segments[:, 0].T)

    @cached_property
    def tree(self) -> shapely.STRtree:
        return shapely.STRtree(_as_shapes(self.segments))

    def distance_km(self, places: Array) -> Array:
        """NaN for a place that is None."""
        result = np.full(len(places), np.nan)
        known = np.flatnonzero(~shapely.is_missing(places))
        centres = shapely.get_coordinates(shapely.centroid(places[known]))
        squares, group = np.unique(np.floor(centres / GROUP_DEG), axis=0, return_inverse=True)
        for i, square in enumerate(squares):
            members = known[group.ravel() == i]
            result[members] = self._from_group(places[members], *((square + 0.5) * GROUP_DEG))
        return result

    def _from_group(self, places: Array, lon0: float, lat0: float) -> Array:
        """Finds the nearest points in a plane, and measures between them on the ellipsoid."""
        lat0 = min(lat0, 90)
        flat = projection.local_shapes(places, lon0, lat0)
        angle = np.arccos(np.clip(self.starts @ projection.unit_vectors(lon0, lat0), -1, 1))
        radius = np.hypot(*shapely.get_coordinates(flat).T).max() / projection.EARTH_RADIUS_M
        close = self.segments[angle <= 1.02 * (angle.min() + 2 * radius) + np.radians(1.5 * MAX_SEGMENT_DEG)]
        x, y = projection.to_local(close[..., 0].ravel(), close[..., 1].ravel(), lon0, lat0)
        targets = _as_shapes(np.column_stack([x, y]).reshape(-1, 2, 2))
        nearest = targets[shapely.STRtree(targets).nearest(flat)]
        ends = shapely.get_coordinates(shapely.shortest_line(flat, nearest))
        lon, lat = projection.to_lonlat(ends[:, 0], ends[:, 1], lon0, lat0)
        return projection.distance_km(lon[::2], lat[::2], lon[1::2], lat[1::2])


def _as_shapes(segments: Array) -> Array:
    shapes = np.asarray(shapely.linestrings(segments))
    is_point = (segments[:, 0] == segments[:, 1]).all(axis=1)
    shapes[is_point] = shapely.points(segments[is_point, 0])
    return shapes
