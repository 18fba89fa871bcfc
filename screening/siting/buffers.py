"""All that lies within a distance of a layer.

A buffer of a ragged line takes time and memory by the square of its vertices, nearly all for bays that it fills anyway.
So the edges of a detailed layer are first simplified, and then replaced by their convex hull in each small square.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np
import shapely

from screening.common import Array
from screening.siting import edges, projection
from screening.siting.detail import M_PER_DEG, is_detailed, simplified, squares

QUARTER_SEGMENTS = 16
ROUND = 1 / np.cos(np.pi / (2 * QUARTER_SEGMENTS))  # the polygon then goes around the true circle
LEAST_STEP_M = 2.0
STEP_SHARE = 1 / 2000  # of the distance
LEAST_IN_HULL = 4  # edges
GEOS_SHARE = 0.01  # GEOS fills a line's dents of this share of the distance before it buffers it
LONG_RUN, SHORT_RUN = 1000, 50  # edges in a line that is simplified, and in one that is buffered
MOST_INSET = 5000  # vertices of an outline that is buffered as it is
MARGIN_DEG = 2e-3  # about a place, so that simplifying the window's own edge frees nothing within it


class ExactBuffer:
    """Of valid shapes in degrees, with every vertex."""

    def __init__(self, shapes: Array, metres: float) -> None:
        self.tree, self.metres = shapely.STRtree(shapes), metres

    def about(self, place: shapely.Geometry, lon: float, lat: float) -> shapely.Geometry:
        """In metres about a centre. It is right within the place, and not beyond."""
        if not len(shapes := projection.near(self.tree, place, self.metres)):
            return shapely.Polygon()
        shapes = projection.repaired(projection.local_shapes(shapes, lon, lat))
        if self.metres:
            shapes = shapely.buffer(shapes, self.metres * ROUND, quad_segs=QUARTER_SEGMENTS)
        return shapely.union_all(shapes)


class CoarseBuffer:
    """Of any shapes in degrees. It holds the exact buffer, and reaches at most five steps beyond it.

    Simplifying, before and after, may each move an edge by a step either way, so the distance is two steps more. The
    hulls add up to one.
    """

    def __init__(self, shapes: Array, metres: float, least_step_m: float = LEAST_STEP_M) -> None:
        parts = edges.simple_parts(shapes)
        self.polygons = parts[shapely.get_dimensions(parts) == 2]
        self.step_m = max(least_step_m, STEP_SHARE * metres)
        self.metres = metres + 2 * self.step_m
        pieces = _pieces(parts if metres else self.polygons, self.metres / M_PER_DEG, self.step_m / M_PER_DEG)
        self.tree = shapely.STRtree(pieces)

    def about(self, place: shapely.Geometry, lon: float, lat: float) -> shapely.Geometry:
        """In metres about a centre. It is right within the place, and not beyond."""
        box = shapely.box(*np.add(place.bounds, MARGIN_DEG * np.array([-1, -1, 1, 1])))
        pieces = projection.local_shapes(projection.near(self.tree, box, self.metres), lon, lat)
        window = projection.local_shapes(np.array([box]), lon, lat)[0]

        def to_degrees(xy: Array) -> Array:
            return np.column_stack(projection.to_lonlat(xy[:, 0], xy[:, 1], lon, lat))

        return self.within(window, pieces, to_degrees)

    def within(self, window: shapely.Geometry, pieces: Array, to_degrees: Callable[[Array], Array]) -> shapely.Geometry:
        """From those of the `tree`'s pieces that are near a window, with both in metres in one plane.

        The band along the edges cuts the window into faces, each of which is wholly in the polygons or out of them.
        """
        shapely.prepare(window)
        band = _band(pieces[shapely.dwithin(window, pieces, self.metres * ROUND)], self.metres)
        faces = edges.simple_parts(np.array([window.difference(band)]))
        is_held = self._holds(to_degrees(shapely.get_coordinates(shapely.point_on_surface(faces))))
        return _smoothed(_joined(np.append(faces[is_held], band)), self.step_m)

    @cached_property
    def _inside(self) -> shapely.STRtree:
        """The polygons, with edges that are true only to within the band."""
        polygons = simplified(self.polygons, self.metres / 2 / M_PER_DEG)
        shapely.prepare(polygons)
        return shapely.STRtree(polygons)

    def _holds(self, lonlat: Array) -> Array:
        held = np.zeros(len(lonlat), bool)
        for shift in (0, -360, 360):
            points = shapely.points(np.add(lonlat, (shift, 0)))
            point, polygon = self._inside.query(points)
            held[point[shapely.intersects(self._inside.geometries[polygon], points[point])]] = True
        return held


Buffer = ExactBuffer | CoarseBuffer


def buffer_of(shapes: Array, metres: float) -> Buffer:
    return CoarseBuffer(shapes, metres) if is_detailed(shapes) else ExactBuffer(projection.repaired(shapes), metres)


def inset(outlines: Array, metres: float) -> Array:
    """Outlines in metres, or None, less all that is within a distance of their edges."""
    is_ragged = shapely.get_num_coordinates(outlines) > MOST_INSET
    inner = shapely.buffer(np.where(is_ragged, np.array(None), outlines), -metres, quad_segs=QUARTER_SEGMENTS)
    step_m = max(LEAST_STEP_M, STEP_SHARE * metres)
    for row in np.flatnonzero(is_ragged):
        pieces = _pieces(outlines[row : row + 1], metres + 2 * step_m, step_m)
        inner[row] = outlines[row].difference(_smoothed(_band(pieces, metres + 2 * step_m), step_m))
    return np.asarray(inner)


def _band(pieces: Array, metres: float) -> shapely.Geometry:
    return _joined(shapely.buffer(pieces, metres * ROUND, quad_segs=QUARTER_SEGMENTS))


def _smoothed(area: shapely.Geometry, step_m: float) -> shapely.Geometry:
    return _joined(simplified(np.array([area]), step_m))


def _joined(areas: Array) -> shapely.Geometry:
    return shapely.disjoint_subset_union_all(edges.simple_parts(areas))


def _pieces(shapes: Array, distance: float, step: float) -> Array:
    """Hulls, lines and points that stand for the edges of shapes, in a buffer of some distance. All in one unit.

    A place that is r outside the hull of some points, which are w apart at most, is within sqrt(r^2 + w^2 / 4) of one.
    """
    lines = edges.as_shapes(edges.edges_of(shapes), LONG_RUN)
    fewer = edges.edges_of(shapely.simplify(lines, step, preserve_topology=False))
    widest = 2 * np.sqrt(2 * distance * step + step**2)
    side = widest / (1 + np.sqrt(2))  # an edge is of the square that holds its middle, and no longer than a side
    short = np.flatnonzero(edges.lengths(fewer) <= side)
    _, square, counts = np.unique(squares(fewer[short].mean(axis=1), side), return_inverse=True, return_counts=True)
    order = np.argsort(square, kind="stable")
    order = order[counts[square[order]] >= LEAST_IN_HULL]
    rest = edges.as_shapes(np.delete(fewer, short[order], axis=0), SHORT_RUN if GEOS_SHARE * distance < step else 1)
    if not len(order):
        return rest
    hull = np.unique(square[order], return_inverse=True)[1]
    crowds = shapely.linestrings(fewer[short[order]].reshape(-1, 2), indices=np.repeat(hull, 2))
    return np.concatenate([shapely.convex_hull(crowds), rest])
