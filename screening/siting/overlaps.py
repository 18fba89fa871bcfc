"""Where plots overlap: the pairs that do, and the pieces of sea that they share."""

import numpy as np
import polars as pl
import shapely

from screening.common import Array

SAMPLE = 50
MOST_SHARES = 5_000_000  # a plot that overlaps k others has about k pieces, each of up to k plots
SCHEMA = {"piece": pl.Int32, "plot": pl.String, "share": pl.Float64}
LEAST_SHARE = 0.001  # of the smaller one, for two shapes to overlap


def overlapping_pairs(shapes: Array) -> Array:
    """Pairs of positions (i < j) of outlines that share more than a sliver of the smaller one."""
    first, second = shapely.STRtree(shapes).query(shapes, predicate="intersects")
    first, second = first[first < second], second[first < second]
    shared = shapely.area(shapely.intersection(shapes[first], shapes[second]))
    smaller = np.minimum(shapely.area(shapes[first]), shapely.area(shapes[second]))
    return np.column_stack([first, second])[shared > LEAST_SHARE * smaller]


def too_crowded(shapes: Array) -> bool:
    """Whether the shared pieces would be too many to list, judged from some of the outlines."""
    sample = shapes[:: max(len(shapes) // SAMPLE, 1)]
    inner, _ = shapely.STRtree(shapes).query(shapely.point_on_surface(sample), predicate="within")
    others = np.maximum(np.bincount(inner, minlength=len(sample)) - 1, 0)
    return bool(len(shapes) * np.mean(others**2) > MOST_SHARES)


def shared_areas(names: pl.Series, shapes: Array) -> pl.DataFrame:
    """The table of that name. A piece is all the sea that lies in just one set of two or more plots."""
    if too_crowded(shapes) or not len(members := np.unique(overlapping_pairs(shapes))):
        return pl.DataFrame(schema=SCHEMA)
    plots, areas = names.gather(members).to_list(), _areas(shapes[members])
    rows = []
    for number, (holders, area) in enumerate(_pieces(shapes[members]).items(), 1):
        rows += [(number, plots[i], area / areas[i]) for i in holders]
    return pl.DataFrame(rows, SCHEMA, orient="row")


def _pieces(shapes: Array) -> dict[tuple[int, ...], float]:
    """The area that each set of outlines shares, from the faces into which all their edges cut the plane."""
    edges = shapely.get_parts(shapely.union_all(shapely.boundary(shapes)))
    faces = shapely.get_parts(shapely.polygonize(edges))
    holder, face = shapely.STRtree(shapely.point_on_surface(faces)).query(shapes, predicate="contains")
    by_face: list[list[int]] = [[] for _ in faces]
    for number, inside in zip(holder.tolist(), face.tolist(), strict=True):
        by_face[inside].append(number)
    pieces: dict[tuple[int, ...], float] = {}
    for holders, area in zip(by_face, _areas(faces), strict=True):
        if len(holders) > 1:
            pieces[tuple(holders)] = pieces.get(tuple(holders), 0) + area
    return pieces


def _areas(shapes: Array) -> Array:
    """In Lambert's cylindrical projection, which keeps their ratios."""
    flat = shapely.transform(shapes, lambda at: np.column_stack([at[:, 0], np.sin(np.radians(at[:, 1]))]))
    return np.asarray(shapely.area(flat))
