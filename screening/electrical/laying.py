"""Lays the cables of a farm: straight where that is clear, and else bent around walls, units and other cables."""

import math
from collections import defaultdict
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from numba import njit

from screening.common import Array
from screening.electrical.ground import Ground
from screening.electrical.segments import (
    BESIDE,
    Segments,
    empty_index,
    enter,
    grazes,
    is_clear,
    toggle,
    uncounted,
    widened,
)
from screening.electrical.ways import OPENING, OUT_X, OUT_Y, X, Y, rounds

# A cable is not yet tried; laid; laid within a gap of something; or in need of a way.
WAITING, CLEAR, TIGHT, BLOCKED = range(4)
HAIR_M = 1e-3
LANE = 1.6  # in gaps, from a corner to a bend: over the root of 2, so that the legs between two bends keep the gap
NARROWER = (1, 0.137, 0.0171)  # the shares of the gap that a blocked cable tries. No lanes of two of them coincide.
FIRST_WIDTH_M = 400.0  # of the search for a blocked cable, to each side of its line
MOST_BENDS = 2500  # that one search chooses from
MOST_FAILURES = 30  # after which tight cables are left straight, since the farm has no room for the gap
UNIT_CORNERS = np.array([[0, 0, x, y, 1] for x in (1, -1) for y in (1, -1)]) * math.sqrt(0.5)

Bends = dict[int, Array]  # by unit, the (x, y) at which its cable bends
Guides = dict[int, list[int]]  # by unit in the order of the sweeps, the corners on its feeder's way


class Laid(NamedTuple):
    bends: Bends
    apart_m: float  # no two cables come nearer, but at an end that they share


def lay(nodes: Array, ends: Array, guides: Guides, ground: Ground, gap_m: float, may_cross: bool) -> Laid | None:
    """Lays a cable from each unit to the node that `ends` names. `nodes` are the units and then the substations.

    A cable that finds no way around the walls goes through them, if it `may_cross`. The answer is None if one finds no
    way at all. That cannot happen in open water, where the straight cables are known not to cross each other.
    """
    router = _Router(nodes, ends, ground, gap_m)
    lines, state = router.in_lanes(guides), np.full(len(ends), WAITING)
    for unit, line in lines.items():
        state[unit] = router.follow(unit, line)
    _lay_straight(router.cables, ground.walls, nodes, ends, state, len(ground.corners) > 0)
    for unit in (state == BLOCKED).nonzero()[0].tolist():
        line = lines[unit] if unit in lines else router.line(unit)
        if not (router.force(unit, line, ground.walls) or (may_cross and router.force(unit, line, Ground().walls))):
            return None
    failures = 0
    for unit in (state == TIGHT).nonzero()[0].tolist():
        failures += not router.ease(unit)
        if failures > MOST_FAILURES:
            break
    return Laid(router.bends, 0 if failures else router.least_gap_m * BESIDE)


class _Router:
    """Holds what has been laid, and bends one cable at a time.

    The index has a slot for each node, then one for each straight cable, and then those of the legs of bent ones.
    """

    def __init__(self, nodes: Array, ends: Array, ground: Ground, gap_m: float) -> None:
        self.nodes, self.ends, self.ground = nodes, ends, ground
        self.free_slot = len(nodes) + len(ends)
        self.cables = empty_index(nodes, self.free_slot, gap_m)
        _enter_nodes(self.cables, nodes)
        self.bends: Bends = {}
        self.least_gap_m = gap_m
        self.slots: dict[int, range] = {}  # of the cables that are not in their straight one's slot

    @cached_property
    def corners(self) -> Array:
        """Those of the walls, and four at each node."""
        about_nodes = np.empty((len(self.nodes), *UNIT_CORNERS.shape))
        about_nodes[:], about_nodes[..., :2] = UNIT_CORNERS, self.nodes[:, None]
        return np.concatenate([self.ground.corners, about_nodes.reshape(-1, UNIT_CORNERS.shape[1])])

    @cached_property
    def lanes(self) -> Array:
        """How far out from each corner the next cable bends, in gaps."""
        return np.where(np.arange(len(self.corners)) < len(self.ground.corners), LANE * BESIDE, LANE)

    def line(self, unit: int) -> Array:
        return np.array([self.nodes[unit], *self.bends.get(unit, ()), self.nodes[self.ends[unit]]])

    def in_lanes(self, guides: Guides) -> dict[int, Array]:
        """The lines of feeders, side by side at the corners that they share and in the order that avoids a crossing."""
        lines, users = {}, defaultdict(list)
        for unit, corners in guides.items():
            lines[unit] = np.array([self.nodes[unit], *self.corners[corners, :2], self.nodes[self.ends[unit]]])
            for place, corner in enumerate(corners, 1):
                users[corner].append((unit, place))
        for corner, passing in users.items():
            x, y, out_x, out_y, _ = self.corners[corner].tolist()
            unit, place = passing[0]
            back_x, back_y = lines[unit][place + 1].tolist()
            turns_left = (x - back_x) * out_y < (y - back_y) * out_x  # seen from the substation, as the sweep turns
            for unit, place in passing[::-1] if turns_left else passing:
                offset = self.lanes[corner] * self.cables.gap_m
                lines[unit][place] = x + offset * out_x, y + offset * out_y
                self.lanes[corner] += LANE * BESIDE
        return lines

    def follow(self, unit: int, line: Array) -> int:
        """Lays a cable along a line, unless that crosses something. Returns its state."""
        legs = [(*start, *end) for start, end in pairwise(line.tolist())]
        hair = self.cables._replace(gap_m=HAIR_M)
        tight = [leg for leg in legs if not is_clear(self.cables, *leg)]
        if not all(is_clear(hair, *leg) for leg in tight) or not all(is_clear(self.ground.walls, *leg) for leg in legs):
            return BLOCKED
        if not self._is_sound(line):
            return BLOCKED
        self._enter(unit, line)
        return TIGHT if tight else CLEAR

    def ease(self, unit: int) -> bool:
        """Moves a cable away from what it grazes, if there is room close by."""
        slots, gap_m, line = self.slots.get(unit, [len(self.nodes) + unit]), self.cables.gap_m, self.line(unit)
        for slot in slots:
            toggle(self.cables, slot)
        if any(self._route(unit, line, self.ground.walls, gap_m * share, 4 * gap_m) for share in NARROWER[:2]):
            return True
        for slot in slots:
            toggle(self.cables, slot)
        return False

    def force(self, unit: int, line: Array, walls: Segments) -> bool:
        """Finds a blocked cable a way, ever further from its line. A narrow gap is better than a long way round."""
        gap_m, width_m = self.cables.gap_m, FIRST_WIDTH_M
        while width_m < 3 * max(self.cables.cell_m * len(self.cables.cells), FIRST_WIDTH_M):
            if any(self._route(unit, line, walls, gap_m * share, width_m) for share in NARROWER):
                return True
            width_m *= 3
        return False

    def _route(self, unit: int, line: Array, walls: Segments, gap_m: float, width_m: float) -> bool:
        """Lays the shortest cable between the ends of a line that bends only on it, or at corners within `width_m`."""
        cables = self.cables._replace(gap_m=gap_m)
        near, stops = _stops(self.corners, self.lanes, line, width_m, cables)
        if len(stops) > MOST_BENDS or not len(path := _search(stops, cables, walls, len(line) - 1)[::-1]):
            return False
        if not self._is_sound(stops[path, :2]):
            return False
        self.lanes[near[path[path >= len(line)]]] += LANE * BESIDE
        self.least_gap_m = min(self.least_gap_m, gap_m)
        self._enter(unit, stops[path, :2])
        return True

    def _is_sound(self, line: Array) -> bool:
        """Whether it stays in the ground's cell, and does not cross itself."""
        sides = self.ground.sides
        return bool((line @ sides[:, :2].T < sides[:, 2]).all()) and (
            len(line) < 4 or shapely.LineString(line).is_simple
        )

    def _enter(self, unit: int, line: Array) -> None:
        if self.free_slot + len(line) > len(self.cables.ends):
            self.cables = widened(self.cables, len(line) + len(self.ends) // 2)
        self.slots[unit] = range(self.free_slot, self.free_slot + len(line) - 1)
        self.free_slot += len(line) - 1
        for slot, (start, end) in zip(self.slots[unit], pairwise(line.tolist()), strict=True):
            enter(self.cables, slot, *start, *end)
        self.bends.pop(unit, None)
        if len(line) > 2:
            self.bends[unit] = line[1:-1]


@uncounted
def _enter_nodes(cables: Segments, nodes: Array) -> None:
    for node in range(len(nodes)):
        enter(cables, node, nodes[node, X], nodes[node, Y], nodes[node, X], nodes[node, Y])


@uncounted
def _lay_straight(cables: Segments, walls: Segments, nodes: Array, ends: Array, state: Array, walled: bool) -> None:
    """Enters the cables that are waiting, if they can be straight, and sets their state."""
    hair = Segments(cables.ends, cables.cells, cables.west, cables.south, cables.cell_m, HAIR_M)
    for unit in range(len(ends)):
        if state[unit] != WAITING:
            continue
        ax, ay, bx, by = nodes[unit, X], nodes[unit, Y], nodes[ends[unit], X], nodes[ends[unit], Y]
        if walled and not is_clear(walls, ax, ay, bx, by):
            state[unit] = BLOCKED
        elif is_clear(cables, ax, ay, bx, by):
            state[unit] = CLEAR
        else:
            state[unit] = BLOCKED if walled and not is_clear(hair, ax, ay, bx, by) else TIGHT
        if state[unit] != BLOCKED:
            enter(cables, len(nodes) + unit, ax, ay, bx, by)


@njit(cache=True, nogil=True)
def _stops(corners: Array, lanes: Array, line: Array, width_m: float, cables: Segments) -> tuple[Array, Array]:
    """The points of a line, then the free lane of each corner near it; and before that, which corners those are."""
    count = len(line)
    near, stops = np.zeros(len(corners) + count, np.int64), np.empty((len(corners) + count, 5))
    for row in range(count):
        stops[row, X], stops[row, Y] = line[row, X], line[row, Y]
        stops[row, OUT_X], stops[row, OUT_Y], stops[row, OPENING] = 0.0, 0.0, 1.0
    reach_m = 0.0  # of the line from its start, which rules out most corners of a large farm at once
    for row in range(count):
        reach_m = max(reach_m, abs(line[row, X] - line[0, X]), abs(line[row, Y] - line[0, Y]))
    for corner in range(len(corners)):
        if max(abs(corners[corner, X] - line[0, X]), abs(corners[corner, Y] - line[0, Y])) > reach_m + 2 * width_m:
            continue
        offset = lanes[corner] * cables.gap_m
        x = corners[corner, X] + offset * corners[corner, OUT_X]
        y = corners[corner, Y] + offset * corners[corner, OUT_Y]
        for leg in range(len(line) - 1):
            if grazes(x, y, line[leg, X], line[leg, Y], line[leg + 1, X], line[leg + 1, Y], width_m + offset):
                if is_clear(cables, x, y, x, y):
                    near[count], stops[count, X], stops[count, Y] = corner, x, y
                    for column in range(OUT_X, OPENING + 1):
                        stops[count, column] = corners[corner, column]
                    count += 1
                break
    return near[:count], stops[:count]


@njit(cache=True, nogil=True)
def _search(stops: Array, cables: Segments, walls: Segments, goal: int) -> Array:
    """A* from the first stop to the goal, over legs that are clear. Returns the stops from the goal back, or none."""
    count, slack_m = len(stops), 200.0
    so_far, ahead = np.empty(count), np.empty(count)
    before, settled = np.zeros(count, np.int64), np.zeros(count, np.int64)
    for stop in range(count):
        so_far[stop] = math.inf if stop else 0.0
        ahead[stop] = math.sqrt((stops[stop, X] - stops[goal, X]) ** 2 + (stops[stop, Y] - stops[goal, Y]) ** 2)
    last = 0
    while last != goal:
        settled[last] = 1
        x, y = stops[last, X], stops[last, Y]
        best, least = -1, math.inf
        for stop in range(count):
            if settled[stop]:
                continue
            dx, dy = stops[stop, X] - x, stops[stop, Y] - y
            length = math.sqrt(dx * dx + dy * dy)
            total = so_far[last] + length + 1.0  # a bend must save a metre
            useful = total < so_far[stop] and total + ahead[stop] < so_far[goal]
            if useful and rounds(stops, last, dx, dy, length, slack_m) and rounds(stops, stop, dx, dy, length, slack_m):
                to_x, to_y = stops[stop, X], stops[stop, Y]
                if is_clear(cables, x, y, to_x, to_y) and is_clear(walls, x, y, to_x, to_y):
                    so_far[stop], before[stop] = total, last
            if so_far[stop] + ahead[stop] < least:
                best, least = stop, so_far[stop] + ahead[stop]
        if best < 0:
            return before[:0]
        last = best
    path, steps = np.zeros(count, np.int64), 1
    while last:
        path[steps - 1], last, steps = last, before[last], steps + 1
    return path[:steps]
