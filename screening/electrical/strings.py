"""The strings of one substation: the best split of a sweep about it into wedges, each joined by its shortest tree.

A minimum spanning tree does not cross itself, and stays within its wedge. So in open water no two cables cross.
"""

import math

import numpy as np
from numba import njit

from screening.common import Array
from screening.electrical.segments import Segments, is_clear, uncounted
from screening.electrical.ways import SUBSTATION, VIA, WAY_M, Ways, X, Y

WIDEST_WEDGE = 1.5 * math.pi  # no edge of a tree spans a right angle, so none cuts across the remaining quarter
SIZES = 8  # of a wedge that are tried, from the fullest down
TIE_M = 1e-6  # of lengths that differ by less, the first stays, so that rounding decides nothing


def strings(ways: Ways, rated_mw: Array, string_mw: float, walls: Segments, wary: bool) -> tuple[Array, Array, float]:
    """By row of `ways`: the next unit toward the substation, and the MW in the cable to it. Then their length.

    Unless `wary`, the links of a wedge whose units all see the substation are planned as straight. That is quick, and
    the most that such a link usually meets is a small hole, around which it is bent when it is laid.
    """
    string_mw *= 1 + 1e-9
    wedges = np.array([0, len(rated_mw)])
    if rated_mw.sum() > string_mw:
        cuts = _cuts(ways.angle, rated_mw, string_mw)
        twice = np.concatenate([cuts, cuts + len(rated_mw)])
        most = _fullest(twice, ways.angle, rated_mw, string_mw)
        wedges = _best_wedges(ways.table, walls, wary, twice, most, len(rated_mw))
    return _trees(ways.table, walls, wary, wedges, rated_mw)


def _cuts(angle: Array, rated_mw: Array, string_mw: float) -> Array:
    """The units at which a wedge may begin: any where strings are short, and a few to a string where they are long.

    The units from one cut to the next always fit in one wedge.
    """
    smallest = rated_mw.min()
    per_string = math.floor(string_mw / smallest)
    if per_string <= 2 * SIZES:
        return np.arange(len(rated_mw))
    block_mw = per_string * smallest / (SIZES if per_string <= 64 else 4 if per_string <= 1000 else 2)
    block = (np.cumsum(rated_mw) - rated_mw / 2) // block_mw
    large = rated_mw > block_mw / 2
    new = (np.diff(block) != 0) | (np.diff(angle // math.pi) != 0) | large[1:] | large[:-1]
    return np.flatnonzero(np.append(True, new))


@njit(cache=True, nogil=True)
def _fullest(cuts: Array, angle: Array, rated_mw: Array, string_mw: float) -> Array:
    """How many blocks, each from one cut to the next, the wedge that begins at each cut can hold."""
    count, most = len(rated_mw), np.zeros(len(cuts) // 2, np.int64)
    for block in range(len(most)):
        first, load_mw = cuts[block], 0.0
        for row in range(first, first + count):
            load_mw += rated_mw[row % count]
            if load_mw > string_mw or angle[row % count] + row // count * 2 * math.pi >= angle[first] + WIDEST_WEDGE:
                break
            most[block] += row + 1 == cuts[block + most[block] + 1]
        most[block] = max(most[block], 1)
    return most


@njit(cache=True, nogil=True)
def _best_wedges(table: Array, walls: Segments, wary: bool, cuts: Array, most: Array, count: int) -> Array:
    """The bounds of the wedges whose trees are shortest together, by dynamic programming from a few first cuts.

    `cuts` and the bounds go round twice: row `count` is row 0 again.
    """
    blocks = len(most)
    members, parent, reach = np.zeros(count, np.int64), np.zeros(count, np.int64), np.empty(count)
    known = np.zeros(blocks * SIZES)  # the trees' lengths, by first block and how many blocks short of full
    total, previous = np.empty(blocks + 1), np.zeros(blocks + 1, np.int64)
    best, shortest, found = np.zeros(blocks + 1, np.int64), math.inf, 0
    for start in range(min(most[0], SIZES)):
        for place in range(blocks + 1):
            total[place] = math.inf if place else 0.0
        for place in range(blocks):
            if total[place] == math.inf:
                continue
            first = (start + place) % blocks
            fullest = min(most[first], blocks - place)
            for size in range(fullest, max(fullest - SIZES, 0), -1):
                short = most[first] - size
                length = known[first * SIZES + short] if short < SIZES else 0.0
                if length == 0:
                    length = _tree(table, walls, wary, cuts[first], cuts[first + size], count, members, parent, reach)
                if short < SIZES:
                    known[first * SIZES + short] = length
                if total[place] + length < total[place + size] - TIE_M:
                    total[place + size], previous[place + size] = total[place] + length, place
        if total[blocks] < shortest - TIE_M:
            shortest, place, found = total[blocks], blocks, blocks
            best[found] = cuts[start + place]
            while place:
                place, found = previous[place], found - 1
                best[found] = cuts[start + place]
    return best[found:]


@njit(cache=True, nogil=True)
def _trees(table: Array, walls: Segments, wary: bool, wedges: Array, rated_mw: Array) -> tuple[Array, Array, float]:
    count = len(rated_mw)
    members, parent, reach = np.zeros(count, np.int64), np.zeros(count, np.int64), np.empty(count)
    next_unit, load_mw = np.zeros(count, np.int64), np.zeros(count)
    length_m = 0.0
    for wedge in range(len(wedges) - 1):
        length_m += _tree(table, walls, wary, wedges[wedge], wedges[wedge + 1], count, members, parent, reach)
        for i in range(wedges[wedge + 1] - wedges[wedge] - 1, -1, -1):
            unit = members[i]
            next_unit[unit] = parent[i]
            load_mw[unit] += rated_mw[unit]
            if parent[i] != SUBSTATION:
                load_mw[parent[i]] += load_mw[unit]
    return next_unit, load_mw, length_m


@uncounted
def _tree(
    table: Array,
    walls: Segments,
    wary: bool,
    first: int,
    end: int,
    count: int,
    members: Array,
    parent: Array,
    reach: Array,
) -> float:
    """The length of Prim's tree of the substation and the rows from `first` to before `end`.

    It leaves the rows in `members` in the order of joining, each one's next in `parent`, and how far in `reach`.
    """
    size, best, total = end - first, 0, 0.0
    for i in range(size):
        members[i] = first + i if first + i < count else first + i - count
        parent[i], reach[i] = SUBSTATION, table[members[i], WAY_M]
        wary |= table[members[i], VIA] != SUBSTATION
        if reach[i] < reach[best] - TIE_M:
            best = i
    for done in range(size):
        members[done], members[best] = members[best], members[done]
        parent[done], parent[best] = parent[best], parent[done]
        reach[done], reach[best] = reach[best], reach[done]
        total += reach[done]
        last, best = members[done], done + 1
        x, y = table[last, X], table[last, Y]
        for i in range(done + 1, size):
            unit = members[i]
            length = math.sqrt((table[unit, X] - x) ** 2 + (table[unit, Y] - y) ** 2)
            if length < reach[i] - TIE_M:
                if wary and not is_clear(walls, x, y, table[unit, X], table[unit, Y]):
                    length = min(_bent(table, walls, last, unit, reach[i]), _bent(table, walls, unit, last, reach[i]))
                if length < reach[i] - TIE_M:
                    parent[i], reach[i] = last, length
            if reach[i] < reach[best] - TIE_M:
                best = i
    return total


@uncounted
def _bent(table: Array, walls: Segments, one: int, other: int, longest: float) -> float:
    """The length of a link that follows one unit's way to the first corner that sees the other; `longest` at most."""
    corner = int(table[one, VIA])
    while corner != SUBSTATION:
        rest = math.sqrt((table[corner, X] - table[other, X]) ** 2 + (table[corner, Y] - table[other, Y]) ** 2)
        length = table[one, WAY_M] - table[corner, WAY_M] + rest
        if length >= longest:
            break
        if is_clear(walls, table[corner, X], table[corner, Y], table[other, X], table[other, Y]):
            return length
        corner = int(table[corner, VIA])
    return longest
