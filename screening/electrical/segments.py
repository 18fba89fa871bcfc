"""An index of straight segments, which tells quickly whether another would cross or touch one of them.

Each cell of a square grid has one bit for each segment, so segments come and go without allocating anything.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from screening.common import Array

BITS = 63  # of a word, which leaves the sign alone
BESIDE = 0.2  # of the gap, which is kept from points, is kept from segments
MOST_WORDS = 4_000_000
# For kernels that make no arrays. Numba would count references to those they take, which costs more than their work.
UNCOUNTED: dict = {"cache": True, "nogil": True, "_nrt": False}
uncounted = njit(**UNCOUNTED)
# The powers of two all differ modulo 67, so the remainder tells which bit is set.
PLACE_OF_BIT = np.zeros(67, np.int64)
PLACE_OF_BIT[[2**place % 67 for place in range(BITS)]] = np.arange(BITS)


class Segments(NamedTuple):
    ends: Array  # by slot: x and y of one end, then of the other
    cells: Array  # by column, row and word
    west: float
    south: float
    cell_m: float
    gap_m: float  # the clearance from a point, entered as a segment of no length; with 0, only a crossing counts


def empty_index(points: Array, slots: int, gap_m: float) -> Segments:
    """Over the box of some points. What lies beyond it falls to the outermost cells."""
    x, y = points.T.tolist()
    west, south, east, north = float(min(x)), float(min(y)), float(max(x)), float(max(y))
    words = slots // BITS + 1
    side = int(math.sqrt(min(slots / 3, MOST_WORDS / words))) + 1
    cell_m = max(east - west, north - south, 1.0) / side
    return Segments(np.zeros((slots, 4)), np.zeros((side, side, words), np.int64), west, south, cell_m, float(gap_m))


def index_of(lines: Array) -> Segments:
    """Of rows of (x, y, x, y), which others may touch but not cross."""
    index = empty_index(lines.reshape(-1, 2), max(len(lines), BITS - 1), 0)
    for slot, line in enumerate(lines.tolist()):
        enter(index, slot, *line)
    return index


def widened(index: Segments, slots: int) -> Segments:
    """A copy with that many more."""
    more_words = np.zeros((*index.cells.shape[:2], slots // BITS + 1), np.int64)
    return index._replace(
        ends=np.vstack([index.ends, np.zeros((slots, 4))]), cells=np.dstack([index.cells, more_words])
    )


@njit(cache=True, nogil=True)
def _cell(metres: float, cell_m: float, side: int) -> int:
    return min(max(int(metres / cell_m), 0), side - 1)


@njit(cache=True, nogil=True)
def _rows(
    ax: float, ay: float, bx: float, by: float, column: int, cell_m: float, side: int, pad: float
) -> tuple[int, int]:
    """The first and last row of a column that come within `pad` of a segment. Metres are from the grid's corner."""
    low, high = ay, by
    if ax != bx:
        west = -math.inf if column == 0 else column * cell_m - pad
        east = math.inf if column == side - 1 else (column + 1) * cell_m + pad
        slope = (by - ay) / (bx - ax)
        low, high = ay + slope * (min(max(ax, west), east) - ax), ay + slope * (min(max(bx, west), east) - ax)
    return _cell(min(low, high) - pad, cell_m, side), _cell(max(low, high) + pad, cell_m, side)


@uncounted
def toggle(index: Segments, slot: int) -> None:
    """Enters the segment that `ends` has in a slot, or takes it out if it is in."""
    ends, cells, west, south, cell_m, gap_m = index
    ax, ay, bx, by = ends[slot, 0] - west, ends[slot, 1] - south, ends[slot, 2] - west, ends[slot, 3] - south
    side, pad = len(cells), gap_m + 1e-3
    word, bit = slot // BITS, 1 << (slot % BITS)
    for column in range(_cell(min(ax, bx) - pad, cell_m, side), _cell(max(ax, bx) + pad, cell_m, side) + 1):
        first, last = _rows(ax, ay, bx, by, column, cell_m, side, pad)
        for row in range(first, last + 1):
            cells[column, row, word] ^= bit


@uncounted
def enter(index: Segments, slot: int, ax: float, ay: float, bx: float, by: float) -> None:
    """Puts a segment in a free slot."""
    ends = index.ends
    ends[slot, 0], ends[slot, 1], ends[slot, 2], ends[slot, 3] = ax, ay, bx, by
    toggle(index, slot)


@njit(cache=True, nogil=True)
def grazes(x: float, y: float, ax: float, ay: float, bx: float, by: float, gap_m: float) -> bool:
    """Whether a point is within the gap of a segment, without being one of its ends."""
    if (x == ax and y == ay) or (x == bx and y == by):
        return False
    dx, dy = bx - ax, by - ay
    share = min(max(((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy + 1e-30), 0.0), 1.0)
    return (ax + share * dx - x) ** 2 + (ay + share * dy - y) ** 2 < gap_m * gap_m


@njit(cache=True, nogil=True)
def _clash(
    ax: float, ay: float, bx: float, by: float, px: float, py: float, qx: float, qy: float, gap_m: float
) -> bool:
    """Whether the segments ab and pq cross or come within the gap. They may share an end."""
    dx, dy, ex, ey = bx - ax, by - ay, qx - px, qy - py
    if ex != 0 or ey != 0:
        gap_m *= BESIDE
    p_left, q_left = dx * (py - ay) - dy * (px - ax), dx * (qy - ay) - dy * (qx - ax)
    if p_left * q_left > 0 and min(p_left**2, q_left**2) >= gap_m**2 * (dx * dx + dy * dy):
        return False  # well to one side, as most are
    a_left, b_left = ex * (ay - py) - ey * (ax - px), ex * (by - py) - ey * (bx - px)
    if gap_m == 0:  # a line through a corner of a ring crosses just one of the two edges there
        return (p_left > 0) != (q_left > 0) and a_left * b_left < 0
    if p_left * q_left < 0 and a_left * b_left < 0:
        return True
    if grazes(px, py, ax, ay, bx, by, gap_m) or grazes(qx, qy, ax, ay, bx, by, gap_m):
        return True
    return grazes(ax, ay, px, py, qx, qy, gap_m) or grazes(bx, by, px, py, qx, qy, gap_m)


@uncounted
def is_clear(index: Segments, ax: float, ay: float, bx: float, by: float) -> bool:
    """Whether a segment keeps clear of all in the index. It is followed from a, where a hit is found soonest."""
    ends, cells, west, south, cell_m, gap_m = index
    side = len(cells)
    start, stop = _cell(ax - west, cell_m, side), _cell(bx - west, cell_m, side)
    for step in range(abs(stop - start) + 1):
        column = start + step if stop > start else start - step
        first, last = _rows(ax - west, ay - south, bx - west, by - south, column, cell_m, side, 0.0)
        for word in range(cells.shape[2]):
            found = 0
            for row in range(first, last + 1):
                found |= cells[column, row, word]
            while found:
                bit = found & -found
                found ^= bit
                slot = word * BITS + PLACE_OF_BIT[bit % 67]
                if _clash(ax, ay, bx, by, ends[slot, 0], ends[slot, 1], ends[slot, 2], ends[slot, 3], gap_m):
                    return False
    return True
