"""Least geodesic distance from plots to a shore, to ports or to grid nodes."""

import numpy as np
import shapely

from screening.common import Array
from screening.siting import edges, projection
from screening.siting.buffers import LONG_RUN, Buffer, CoarseBuffer, ExactBuffer
from screening.siting.detail import is_detailed

GROUP_DEG = 3  # plots within such a square share one projection
MAX_SEGMENT_DEG = 0.1
RUN = 32  # segments that are searched as one line


class Targets:
    """Points, lines, or the edges of polygons, held as short segments."""

    def __init__(self, shapes: Array) -> None:
        segments = edges.edges_of(shapes)
        lon, lat = segments[..., 0], segments[..., 1]
        cut = (np.abs(lon) == 180).all(axis=1) | (lat == -90).all(axis=1) | ((lon == 0) & (lat < -70)).all(axis=1)
        cut &= edges.lengths(segments) > 0
        self.segments = edges.shortened(segments[~cut], MAX_SEGMENT_DEG)  # a cut is no shore
        self.starts = projection.unit_vectors(*self.segments[:, 0].T)

    def near(self, places: Array, metres: float) -> Array:
        """The segments in and about the box of some places, with a margin."""
        box = projection.box_about(shapely.total_bounds(places), metres)
        west, south, east, north = np.add(box, MAX_SEGMENT_DEG * np.array([-1, -1, 1, 1]))
        lon, lat = self.segments[:, 0].T
        return np.asarray(self.segments[(south <= lat) & (lat <= north) & ((lon - west) % 360 <= east - west)])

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
        targets = projection.local_vertices(edges.as_shapes(close, RUN), lon0, lat0)
        nearest = targets[shapely.STRtree(targets).nearest(flat)]
        ends = shapely.get_coordinates(shapely.shortest_line(flat, nearest))
        lon, lat = projection.to_lonlat(ends[:, 0], ends[:, 1], lon0, lat0)
        return projection.distance_km(lon[::2], lat[::2], lon[1::2], lat[1::2])


class Shore(Targets):
    """One that `is_coarse`, as the world's is, keeps all its vertices however many they are."""

    def __init__(self, shapes: Array, is_coarse: bool = False) -> None:
        super().__init__(shapes)
        self.shapes, self.is_coarse = shapes, is_coarse

    def band(self, places: Array, metres: float) -> Buffer:
        """What lies within a distance of it on either side, about some places."""
        if self.is_coarse or not is_detailed(self.shapes):
            return ExactBuffer(edges.as_shapes(self.near(places, metres)), metres)
        return CoarseBuffer(edges.as_shapes(self.segments, LONG_RUN), metres)
