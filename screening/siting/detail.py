"""Which layers are detailed, and such layers with fewer vertices. docs/constraints.md states the tolerances."""

import numpy as np
import shapely

from screening.common import Array
from screening.siting import projection
from screening.siting.edges import simple_parts

M_PER_DEG = 111_700  # the most that a degree is anywhere, so that a tolerance in degrees errs low
CROWDS = ((20, 20_000), (1000, 40_000))  # the side of a square in metres, and the most spare vertices
OUTLINE_M = 5.0


def squares(xy: Array, side: float) -> Array:
    """A number for the square of a grid that each point is in."""
    column, row = np.floor(xy / side).astype(np.int64).T
    return np.asarray((column << 32) + row)


def is_detailed(shapes: Array) -> bool:
    """Whether many vertices lie close to others. Of those in one square, all but one are spare."""
    lonlat = shapely.get_coordinates(shapes)
    return any(
        len(lonlat) > most and np.sum(np.diff(np.sort(squares(lonlat, side_m / M_PER_DEG))) == 0) > most
        for side_m, most in CROWDS
    )


def simplified(shapes: Array, tolerance: float) -> Array:
    """The parts of shapes, with no edge moved by more than a tolerance.

    Polygons are valid, and one that is thinner than that may be gone.
    """
    parts = simple_parts(shapes)
    is_area = shapely.get_dimensions(parts) == 2
    lines = shapely.simplify(parts[~is_area], tolerance, preserve_topology=False)
    return np.concatenate([lines, _simplified_polygons(parts[is_area], tolerance)])


def _simplified_polygons(polygons: Array, tolerance: float) -> Array:
    """Ring by ring, as lines.

    Given polygons, GEOS either drops a lobe wherever a ring crosses itself, or takes time by the square of the rings.
    """
    if not len(polygons):
        return polygons
    rings, owner = shapely.get_rings(polygons, return_index=True)
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    lines = shapely.simplify(shapely.linestrings(xy, indices=ring), tolerance, preserve_topology=False)
    return simple_parts(projection.repaired(_of_rings(lines, owner, shapely.get_num_coordinates(lines) > 3)))


def _of_rings(rings: Array, owner: Array, is_kept: Array) -> Array:
    """Polygons of some of their rings. Holes go with their shell."""
    is_kept = is_kept & is_kept[np.searchsorted(owner, owner)]
    if not is_kept.any():
        return rings[:0]
    xy, ring = shapely.get_coordinates(rings[is_kept], return_index=True)
    owner = np.unique(owner[is_kept], return_inverse=True)[1]
    return np.asarray(shapely.polygons(shapely.linearrings(xy, indices=ring), indices=owner))


def without_specks(parts: Array, size: float) -> Array:
    """Without the polygons, holes and closed lines whose boxes are smaller than a size both ways."""

    def is_large(shapes: Array) -> Array:
        return np.asarray(np.ptp(shapely.bounds(shapes).reshape(-1, 2, 2), axis=1).max(axis=1) >= size)

    lines = parts[shapely.get_dimensions(parts) == 1]
    rings, owner = shapely.get_rings(parts, return_index=True)
    return np.concatenate(
        [lines[is_large(lines) | ~shapely.is_closed(lines)], _of_rings(rings, owner, is_large(rings))]
    )


def plain_outlines(outlines: Array) -> Array:
    """The outlines of plots, of which the detailed ones are simplified."""
    outlines = outlines.copy()
    for row in np.flatnonzero(shapely.get_num_coordinates(outlines) > min(most for _, most in CROWDS)):
        if is_detailed(own := outlines[row : row + 1]) and len(parts := simplified(own, OUTLINE_M / M_PER_DEG)):
            outlines[row] = shapely.union_all(parts)
    return outlines
