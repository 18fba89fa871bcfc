"""The shortest ways from a substation to its units around walls, and the order of a sweep that follows them."""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from screening.common import Array
from screening.electrical.segments import Segments, is_clear, uncounted

SUBSTATION = -1  # in place of a unit's or a corner's number

# The columns of a table of corners: where each is, the unit vector out of it, and the sine of half its turn.
X, Y, OUT_X, OUT_Y, OPENING = range(5)
# Those of a table of ways, after X and Y: its length, and the row of the last corner on it.
WAY_M, VIA = 2, 3
TAUT_M = 0.1


class Ways(NamedTuple):
    table: Array  # a row for each unit, in the order of the sweep, and then for each corner
    order: Array  # the units, by those rows
    angle: Array  # in which the way to each leaves the substation, rising from -pi to pi

    def corners_of(self, row: int) -> list[int]:
        """The numbers of the corners on a unit's way, from the unit on."""
        corners = []
        while (row := int(self.table[row, VIA])) != SUBSTATION:
            corners.append(row - len(self.order))
        return corners


@njit(cache=True, nogil=True)
def ways_table(units: Array, substation: Array, walls: Segments, corners: Array) -> Array:
    """The way of each unit, and then of each corner."""
    table = np.empty((len(units) + len(corners), 4))
    for row in range(len(table)):
        place = units[row] if row < len(units) else corners[row - len(units)]
        table[row, X], table[row, Y], table[row, VIA] = place[X], place[Y], SUBSTATION
        table[row, WAY_M] = math.hypot(place[X] - substation[X], place[Y] - substation[Y])
    if len(corners):
        _around_walls(table, substation[X], substation[Y], walls, corners)
    return table


def shortest_ways(units: Array, substation: Array, walls: Segments, corners: Array) -> Ways:
    """In open water the sweep goes by bearing. Units behind a corner take its place, by their turn at it."""
    table = ways_table(units, substation, walls, corners)
    turns = _turns(table, len(units), substation)
    order = np.lexsort(turns[::-1])
    table[: len(units)] = table.take(order, axis=0)
    return Ways(table, order, turns[0][order])


@njit(cache=True, nogil=True)
def _turns(table: Array, count: int, substation: Array) -> Array:
    """By leg and unit: the direction of the first leg of its way, and then the turn into each further one."""
    east, north, legs = np.empty(len(table)), np.empty(len(table)), np.zeros(len(table), np.int64)
    most = 1
    for row in range(len(table)):
        via = int(table[row, VIA])
        start = substation if via == SUBSTATION else table[via]
        east[row], north[row] = table[row, X] - start[X], table[row, Y] - start[Y]
        while via != SUBSTATION:
            legs[row], via = legs[row] + 1, int(table[via, VIA])
        most = max(most, legs[row] + 1) if row < count else most
    turns = np.zeros((most, count))
    for unit in range(count):
        row = unit
        for leg in range(legs[unit], -1, -1):
            via = int(table[row, VIA])
            x, y = (east[via], north[via]) if leg else (1.0, 0.0)
            turns[leg, unit] = math.atan2(north[row] * x - east[row] * y, east[row] * x + north[row] * y)
            row = via
    return turns


@uncounted
def rounds(corners: Array, corner: int, dx: float, dy: float, length: float, slack_m: float) -> bool:
    """Whether a leg passes a corner as a taut line would, and does not point into it."""
    outward = dx * corners[corner, OUT_X] + dy * corners[corner, OUT_Y]
    return abs(outward) <= corners[corner, OPENING] * length + slack_m


@njit(cache=True, nogil=True)
def _around_walls(table: Array, x: float, y: float, walls: Segments, corners: Array) -> None:
    """Dijkstra's search over the corners that see each other. A unit that no way reaches keeps its straight one."""
    count = len(table) - len(corners)
    way, settled = np.empty(len(table)), np.zeros(len(table), np.int64)
    hidden = 0
    for row in range(len(table)):
        way[row] = table[row, WAY_M]
        if row == count and not hidden:
            return
        if not is_clear(walls, table[row, X], table[row, Y], x, y):
            way[row], hidden = math.inf, hidden + 1
    while True:
        last, nearest, farthest = -1, math.inf, 0.0
        for row in range(len(table)):
            if row < count:
                farthest = max(farthest, way[row])
            elif not settled[row] and way[row] < nearest:
                last, nearest = row, way[row]
        if nearest >= farthest:
            return
        settled[last] = 1
        for row in range(len(table)):
            dx, dy = table[row, X] - table[last, X], table[row, Y] - table[last, Y]
            length = math.sqrt(dx * dx + dy * dy)
            if nearest + length >= way[row] - 1e-6 or not rounds(corners, last - count, dx, dy, length, TAUT_M):
                continue
            taut = row < count or rounds(corners, row - count, dx, dy, length, TAUT_M)
            if taut and is_clear(walls, table[last, X], table[last, Y], table[row, X], table[row, Y]):
                way[row] = nearest + length
                table[row, WAY_M], table[row, VIA] = way[row], last
