"""Regular grids of units. Rows run across the wind; coordinates are metres east and north."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np
import shapely

from screening import limits
from screening.common import Array

TURNS_DEG = (0, *(sign * turn for turn in range(15, 90, 15) for sign in (1, -1)), 90)
SHIFTS = [(along / 4, across / 4) for along, across in product(range(4), repeat=2)]


class Points(NamedTuple):
    """`row` and `column` are whole-number coordinates on the lattice, of which x and y are linear functions."""

    x: Array
    y: Array
    row: Array
    column: Array

    @classmethod
    def loose(cls, x: Array, y: Array) -> "Points":
        """Positions that lie on no lattice."""
        return cls(x, y, np.zeros(len(x), int), np.zeros(len(x), int))

    def take(self, which: Array) -> "Points":
        return Points(self.x[which], self.y[which], self.row[which], self.column[which])

    def central(self, count: int) -> "Points":
        """The `count` nearest to the middle."""
        if count >= len(self.x):
            return self
        distance = np.hypot(self.x - self.x.mean(), self.y - self.y.mean()).round(3)
        return self.take(np.sort(np.argsort(distance, kind="stable")[:count]))


@dataclass(frozen=True)
class Lattice:
    along_m: float
    across_m: float
    bearing_deg: float
    stagger: bool = False
    shift: tuple[float, float] = (0, 0)  # in spacings

    @property
    def unit_km2(self) -> float:
        return self.along_m * self.across_m / 1e6

    @property
    def _turn(self) -> tuple[float, float]:
        """The sine and cosine of the bearing."""
        return math.sin(math.radians(self.bearing_deg)), math.cos(math.radians(self.bearing_deg))

    def _points(self, row: Array, column: Array, along0: float, across0: float) -> Points:
        halves = 2 if self.stagger else 1
        if self.stagger:
            column = 2 * column + row % 2
        along, across = along0 + row * self.along_m, across0 + column * self.across_m / halves
        sin, cos = self._turn
        return Points(along * sin + across * cos, along * cos - across * sin, row, column)

    def fill(self, area: shapely.Geometry, corners: Array, subject: str) -> Points:
        """The points inside an area, with the rows centred on it. `corners` are those of its hull."""
        sin, cos = self._turn
        starts, counts = [], []
        for axis, step, shift in zip(((sin, cos), (cos, -sin)), (self.along_m, self.across_m), self.shift, strict=True):
            reach = corners @ axis
            low, high = float(reach.min()), float(reach.max())
            gaps = int((high - low) / step)
            starts.append((low + high - gaps * step) / 2 + (shift - 1) * step)
            counts.append(gaps + 2)
        limits.UNITS.check(max(area.area / 1e6 / self.unit_km2, counts[0] * counts[1] / 400), subject, "Tile the area.")
        row, column = np.divmod(np.arange(counts[0] * counts[1]), counts[1])
        points = self._points(row, column, *starts)
        return points.take(shapely.contains_xy(area, points.x, points.y))

    def block(self, count: int) -> Points:
        """A stand-in for a farm of unknown shape: as near a square as the count allows."""
        columns = max(round(np.sqrt(count * self.along_m / self.across_m)), 1)
        row, column = np.divmod(np.arange(count), columns)
        return self._points(row, column, -row.max() * self.along_m / 2, -column.max() * self.across_m / 2)

    def variations(self, turn: bool) -> Iterator[list["Lattice"]]:
        """For each rotation, its offsets. The lattice itself comes first, and so wins a tie."""
        for degrees in TURNS_DEG if turn else (0,):
            yield [replace(self, bearing_deg=(self.bearing_deg + degrees) % 360, shift=shift) for shift in SHIFTS]


def fair_fill(lattice: Lattice, fill: Callable[[Lattice], Points], expected: int) -> Points:
    """The centred lattice, unless it holds fewer than the area should; then the first half-step shift that does.

    On a small plot, an unlucky offset would otherwise halve the farm and upset the ranking.
    """
    best = fill(lattice)
    for shift in ((0.5, 0.5), (0.5, 0), (0, 0.5)):
        if len(best.x) < expected:
            best = max(best, fill(replace(lattice, shift=shift)), key=lambda points: len(points.x))
    return best


def best_fill(
    lattice: Lattice,
    plain: Points,
    fill: Callable[[Lattice], Points],
    score: Callable[[Points], float],
    turn: bool,
) -> tuple[Lattice, Points]:
    """Of each rotation's fullest offset, and the `plain` fill, the one that scores highest."""
    candidates = [(lattice, plain)]
    for offsets in lattice.variations(turn):
        candidates.append(max(((option, fill(option)) for option in offsets), key=lambda pair: len(pair[1].x)))
    return max(candidates, key=lambda pair: score(pair[1]) if len(pair[1].x) else -1)
