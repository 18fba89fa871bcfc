"""Shapes as arrays of straight edges, in which a million vertices are light work.

Edges are an array over (edge, end, coordinate). A point is an edge of no length.
"""

import numpy as np
import shapely

from screening.common import Array


def simple_parts(shapes: Array) -> Array:
    """The points, lines and polygons that shapes are made of, in their order."""
    while (is_multiple := shapely.get_type_id(shapes) >= shapely.GeometryType.MULTIPOINT).any():
        parts, owner = shapely.get_parts(shapes[is_multiple], return_index=True)  # which copies them
        owners = np.concatenate([np.flatnonzero(~is_multiple), np.flatnonzero(is_multiple)[owner]])
        shapes = np.concatenate([shapes[~is_multiple], parts])[np.argsort(owners, kind="stable")]
    return np.asarray(shapes[~shapely.is_missing(shapes) & ~shapely.is_empty(shapes)])


def edges_of(shapes: Array) -> Array:
    """Those of lines and rings, each in its order, and then the points."""
    parts = simple_parts(shapes)
    is_point, has_holes = shapely.get_dimensions(parts) == 0, shapely.get_num_interior_rings(parts) > 0
    lines = np.concatenate([parts[~is_point & ~has_holes], shapely.get_rings(parts[has_holes])])
    xy, line = shapely.get_coordinates(lines, return_index=True)
    starts = np.flatnonzero(line[:-1] == line[1:])
    points = shapely.get_coordinates(parts[is_point])
    return np.concatenate([np.stack([xy[starts], xy[starts + 1]], axis=1), np.stack([points, points], axis=1)])


def lengths(edges: Array) -> Array:
    return np.asarray(np.hypot(*(edges[:, 1] - edges[:, 0]).T))


def shortened(edges: Array, longest: float) -> Array:
    """Each edge in as many equal parts as make it short enough."""
    counts = np.maximum(np.ceil(lengths(edges) / longest), 1).astype(int)
    parts = np.repeat(edges, counts, axis=0)
    rows = np.flatnonzero(np.repeat(counts > 1, counts))
    counts = counts[counts > 1]
    number = np.arange(len(rows)) - np.repeat(np.cumsum(counts) - counts, counts)
    share = ((number[:, None] + [0, 1]) / np.repeat(counts, counts)[:, None])[..., None]
    start, end = parts[rows, :1], parts[rows, 1:]
    parts[rows] = np.where(share == 1, end, start + share * (end - start))
    return parts


def as_shapes(edges: Array, most: int = 1) -> Array:
    """Lines of at most so many edges that follow on from each other, and points."""
    is_point = (edges[:, 0] == edges[:, 1]).all(axis=1)
    points, edges = np.asarray(shapely.points(edges[is_point, 0])), edges[~is_point]
    if not len(edges):
        return points
    is_first = np.arange(len(edges)) % most == 0
    is_first[1:] |= (edges[1:, 0] != edges[:-1, 1]).any(axis=1)
    is_vertex = np.column_stack([is_first, np.ones(len(edges), bool)])
    line = np.repeat(np.cumsum(is_first) - 1, 1 + is_first)
    return np.concatenate([shapely.linestrings(edges[is_vertex], indices=line), points])
