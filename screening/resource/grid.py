"""The cells of a source's grid, and which of them shapes overlap."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyproj
import shapely

from screening.common import Array
from screening.readers.grids.source import Source

EXACT_CELLS = 400  # over more cells than this, those whose centres are inside count equally


@dataclass(frozen=True)
class Axis:
    """Ascending cell edges, and for each cell its index in the file."""

    edges: Array
    order: Array

    @classmethod
    def of(cls, centres: Array, lone_step: float, is_longitude: bool) -> "Axis":
        values, order = np.unique(centres, return_index=True)
        if is_longitude and len(values) > 1:
            once = values < values[0] + 360 - 1e-6  # some grids hold both 0 and 360
            values, order = values[once], order[once]
            gaps = np.diff(values, append=values[0] + 360)
            if gaps.max() > 1.5 * gaps[-1] and gaps.max() > 1.5 * np.median(gaps):  # a region across the seam
                start = int(gaps.argmax()) + 1
                values, order = np.concatenate([values[start:] - 360, values[:start]]), np.roll(order, -start)
        steps = np.diff(values) if len(values) > 1 else np.array([lone_step])
        inner = values[:-1] + np.diff(values) / 2
        return cls(np.concatenate([[values[0] - steps[0] / 2], inner, [values[-1] + steps[-1] / 2]]), order)

    @property
    def centres(self) -> Array:
        return (self.edges[:-1] + self.edges[1:]) / 2

    def span(self, low: Array, high: Array) -> tuple[Array, Array]:
        """The first cell that each interval touches, and how many it does."""
        first = np.maximum(np.searchsorted(self.edges, low, side="right") - 1, 0)
        last = np.minimum(np.searchsorted(self.edges, high, side="right") - 1, len(self.order) - 1)
        return first, np.maximum(last - first + 1, 0)


@dataclass(frozen=True)
class Overlaps:
    """One entry for each shape and cell that meet. `share` is of the shape's area."""

    shape: Array
    cell: Array
    share: Array
    box: Array  # west, south, east, north in the grid's CRS, beside the shape


class Windows(NamedTuple):
    """By box: the first column and row and the number of each, and the degrees east from the cells to the box."""

    column: Array
    across: Array
    row: Array
    down: Array
    shift: Array


class Grid:
    def __init__(self, source: Source) -> None:
        x, y = source.first.x.values.astype(float), source.first.y.values.astype(float)
        self.periodic = source.crs.is_geographic and not source.crs.is_derived  # a rotated pole is as a projection
        steps = source.first.attrs.get("step")
        if steps is None:  # a grid of one row or column has square cells
            steps = [max(np.abs(np.diff(axis)).min(initial=np.inf) if len(axis) > 1 else 0 for axis in (x, y))] * 2
        self.x, self.y = Axis.of(x, steps[0], self.periodic), Axis.of(y, steps[1], False)
        self.width = len(x)
        self.transformer = pyproj.Transformer.from_crs("EPSG:4326", source.crs, always_xy=True)

    def to_grid(self, shapes: Array) -> Array:
        if self.periodic:
            return shapes
        return np.asarray(shapely.transform(shapes, self.transformer.transform, interleaved=False))

    def to_lonlat(self, x: Array, y: Array) -> tuple[Array, Array]:
        return (x, y) if self.periodic else self.transformer.transform(x, y, direction="INVERSE")

    def cells_at(self, lon: Array, lat: Array) -> Array:
        """The cell that holds each point, or -1."""
        x, y = (lon, lat) if self.periodic else self.transformer.transform(lon, lat)
        if self.periodic:
            x = self.x.edges[0] + (x - self.x.edges[0]) % 360
        (column, across), (row, down) = self.x.span(x, x), self.y.span(y, y)
        return np.where(across * down > 0, self.cell(np.where(down, row, 0), np.where(across, column, 0)), -1)

    def cell(self, row: Array, column: Array) -> Array:
        return np.asarray(self.y.order[row] * self.width + self.x.order[column])

    def windows(self, bounds: Array) -> list[Windows]:
        """The cells that some bounding boxes touch. On a globe, a box may also reach past the seam into a second."""
        usable = np.isfinite(bounds.sum(axis=1))
        west, south, east, north = np.where(usable[:, None], bounds, 0).T
        turns = np.floor((west - self.x.edges[0]) / 360) * 360 if self.periodic else np.zeros(len(west))
        row, down = self.y.span(south, north)
        return [
            Windows(*self.x.span(west - shift, east - shift), row, down * usable, shift)
            for shift in ((turns, turns + 360) if self.periodic else (turns,))
        ]

    def in_bounds(self, bounds: Array) -> tuple[Array, Array, Array]:
        """For each cell that a bounding box touches: which box, the cell, and its own bounds beside the box."""
        found = []
        for column, across, row, down, shift in self.windows(bounds):
            counts = across * down
            owner = np.repeat(np.arange(len(bounds)), counts)
            j, i = np.divmod(np.arange(counts.sum()) - (np.cumsum(counts) - counts)[owner], across[owner])
            j, i = j + row[owner], i + column[owner]
            x, y, moved = self.x.edges, self.y.edges, shift[owner]
            found.append((owner, self.cell(j, i), np.column_stack([x[i] + moved, y[j], x[i + 1] + moved, y[j + 1]])))
        owner, cell, box = (np.concatenate(column) for column in zip(*found, strict=True))
        return owner, cell, box

    def overlaps(self, shapes: Array) -> Overlaps:
        """Shapes are polygons or points in longitude and latitude, or None."""
        shapes = self.to_grid(shapes)
        owner, cell, box = self.in_bounds(shapely.bounds(shapes))
        area = shapely.area(shapes)[owner]
        many = np.bincount(owner, minlength=len(shapes))[owner] > EXACT_CELLS
        inside = np.zeros(len(owner))
        shapely.prepare(shapes)
        middle = (box[many, :2] + box[many, 2:]) / 2
        inside[many] = shapely.contains_xy(shapes[owner[many]], *middle.T) * np.prod(
            box[many, 2:] - box[many, :2], axis=1
        )
        exact = (area > 0) & (~many | (np.bincount(owner, inside, len(shapes))[owner] == 0))
        inside[exact] = shapely.area(shapely.intersection(shapes[owner[exact]], shapely.box(*box[exact].T)))
        share = np.where(area > 0, inside / np.where(area > 0, area, 1), 1.0)
        if self.periodic:  # a square degree shrinks toward the pole
            south, north = shapely.bounds(shapes)[owner][:, 1::2].T
            latitude = (np.maximum(box[:, 1], south) + np.minimum(box[:, 3], north)) / 2
            share = share * np.cos(np.radians(latitude)) / np.cos(np.radians((south + north) / 2))
        keep = share > 1e-12
        return Overlaps(owner[keep], cell[keep], share[keep], box[keep])
