"""TurbOPark for a farm among thousands of other turbines, from tabulated wakes.

Every turbine is solved, as in `kernel.solve`, since what a neighbour takes near rated speed depends on the wakes that
it gets itself. Two things make that cheap:

- A wake's deficit at a place is Ct (c0 + c1 sqrt(Ct) + c2 / beta + c3 / beta^2), where beta is its first area over
  the rotor's. So four numbers from a table serve all speeds.
- Wakes are narrow. Each is listed in the strips along the wind that it covers, and a turbine looks only in its own.

Places are in metres, and a wake's own lengths in diameters of the rotor that casts it. The model itself comes from
`kernel`.
"""

import numpy as np
from numba import njit

from screening.common import Array
from screening.energy.kernel import (
    OPTIONS,
    STEPS_PER_MS,
    TURBOPARK,
    F,
    U,
    _mirrored,
    _narrowness,
    _set_pair,
    inlined,
    uncounted,
)
from screening.energy.lanes import LANES, Lanes, filled, load, look_up, store

ROWS, COLUMNS, TERMS = 96, 32, 4  # of a table: steps downwind, steps from the axis to the edge, and coefficients
HEIGHT, WIDTH = ROWS + 2, COLUMNS + 1 + LANES // TERMS  # with zeros beyond, which a load of Lanes may run into
MIDDLE_ROW_D = 40  # the row of x is ROWS x / (x + this), so the steps grow as the wake smooths out
STRIPS = 256  # at most
PAIRS = 512  # are listed at a time, so that they stay in the nearest cache
# The rows of `places`: metres with and across the wind, the wake's half width at the farm, and 1 / diameter
DOWN, SIDE, REACH, SCALE = range(4)
ROTOR = 2  # `pairs` has the rows DOWN, SIDE and this, in diameters; and `links` these three:
SOURCE, CELL, NEAREST = range(3)


@inlined
def _edge(x: F, k: F, turbulence: F) -> F:
    """How far to the side of its axis a wake ends. There its deficit is about 1 % of the axis's."""
    return F(2.3) * (F(0.39) + k * (turbulence * x + min(F(0.3) * x, F(3.5))))


@njit(**OPTIONS)
def squared_deficits(k: float, turbulence: float, terms: Array, rotor: float, hub: float, own_hub: float) -> Array:
    """By (row, column, level of thrust), on a rotor of a radius and a height. `terms` are TurbOPark's, by level."""
    squared, pair = np.zeros((HEIGHT, WIDTH, LANES), F), np.zeros((1, 4), F)
    for row in range(ROWS):
        x = max(MIDDLE_ROW_D * row / (ROWS - row), 1e-3)
        step = (_edge(F(x), F(k), F(turbulence)) + rotor) / COLUMNS
        narrow = _narrowness(load(terms, (1,)), load(terms, (2,)), F(x), k, turbulence)
        for column in range(COLUMNS):
            _set_pair(pair, 0, TURBOPARK, k, x, column * step, rotor, hub, own_hub)
            store(squared, (row, column), _mirrored(load(terms, (0,)), narrow, pair, 0))
    return squared


@njit(**OPTIONS)
def nearest_m(xy: Array, others: Array) -> Array:
    """The distance from each point to the nearest of the others."""
    least = np.empty(len(xy))
    for i in range(len(xy)):
        squared = 1e30
        for j in range(len(others)):
            squared = min(squared, (xy[i, 0] - others[j, 0]) ** 2 + (xy[i, 1] - others[j, 1]) ** 2)
        least[i] = np.sqrt(squared)
    return least


@uncounted
def _needed(k: F, turbulence: F, places: Array, farm: int, widest: F, chosen: Array) -> tuple[int, F, F]:
    """Lists the turbines whose wakes can reach the farm. Returns their count, and the farm's left and right."""
    last, left, right = places[DOWN, 0], places[SIDE, 0], places[SIDE, 0]
    for i in range(farm):
        last, left, right = max(last, places[DOWN, i]), min(left, places[SIDE, i]), max(right, places[SIDE, i])
    for i in range(places.shape[1]):
        edge = _edge((last - places[DOWN, i]) * places[SCALE, i], k, turbulence) / places[SCALE, i] + F(0.5) * widest
        places[REACH, i] = edge if places[DOWN, i] <= last else F(-1e9)
    count = 0
    for i in range(places.shape[1]):
        chosen[U(count)] = i
        count += max(left - places[SIDE, i], places[SIDE, i] - right) < places[REACH, i]
    return count, left, right


@uncounted
def _upstream_first(chosen: Array, count: int, down: Array, order: Array, starts: Array) -> None:
    """Sorts the first of `chosen` into `order`: into as many even bins as there are turbines, then by insertion."""
    low = high = down[chosen[0]]
    for n in range(count):
        low, high, starts[n + 1] = min(low, down[chosen[n]]), max(high, down[chosen[n]]), 0
    starts[0], scale = 0, F(count - 1) / (high - low + F(1))
    for n in range(count):
        starts[U((down[chosen[n]] - low) * scale) + U(1)] += 1
    for n in range(count):
        starts[n + 1] += starts[n]
    for n in range(count):
        own = U((down[chosen[n]] - low) * scale)
        order[starts[own]] = chosen[n]
        starts[own] += 1
    for n in range(1, count):
        moving, at = order[n], n
        while at > 0 and down[order[U(at - 1)]] > down[moving]:
            order[U(at)] = order[U(at - 1)]
            at -= 1
        order[U(at)] = moving


@uncounted
def _locate(k: F, turbulence: F, pairs: Array, links: Array, count: int) -> None:
    """Turns each pair's DOWN and SIDE into a row and a column, and its table into the CELL before and the NEAREST."""
    along, across, rotor, cell, nearest = pairs[DOWN], pairs[SIDE], pairs[ROTOR], links[CELL], links[NEAREST]
    for n in range(count):
        x = max(along[n], F(0))
        share = abs(across[n]) / (_edge(x, k, turbulence) + rotor[n]) + F(x < F(1e-4))  # no wake on what is abreast
        along[n], across[n] = F(ROWS) * x / (x + F(MIDDLE_ROW_D)), F(COLUMNS) * min(share, F(1))
    for n in range(count):
        first, row, column = cell[n] * HEIGHT, along[n], across[n]
        cell[n] = ((first + np.int32(row)) * WIDTH + np.int32(column)) * TERMS
        nearest[n] = ((first + np.int32(row + F(0.5))) * WIDTH + np.int32(column + F(0.5))) * TERMS


@uncounted
def _interpolate(cells: Array, cell: int, row: F, column: F, terms: Array) -> None:
    """Sets the first four of `terms`."""
    at, along, across = np.uint64(cell), row - np.floor(row), column - np.floor(column)
    inner, outer = load(cells, (at,)), load(cells, (at + U(TERMS),))
    inner += along * (load(cells, (at + U(WIDTH * TERMS),)) - inner)
    outer += along * (load(cells, (at + U(WIDTH * TERMS + TERMS),)) - outer)
    store(terms, (0,), inner + across * (outer - inner))


@uncounted
def _squared_deficit(terms: Array, at: int, thrust: Array, source: int) -> Lanes:
    """Over the free speed, from the four coefficients that start `at` a place in `terms`."""
    c0, c1, c2, c3 = terms[at], terms[at + U(1)], terms[at + U(2)], terms[at + U(3)]
    root, per_beta = load(thrust, (source, 0)), load(thrust, (source, 1))
    deficit = root * root * (c0 + root * c1 + per_beta * (c2 + per_beta * c3))
    return deficit * deficit


@njit(**OPTIONS)
def solve(
    k: F,
    turbulence: F,
    xy: Array,
    diameter: Array,
    kind: Array,
    group: Array,
    curves: Array,
    cells: Array,
    rotors: Array,
    table_of: Array,
    speeds: Array,
    sector: Array,
    weight: Array,
) -> Array:
    """The power of each group of a farm's turbines by (sector, group, speed), summed over the sector's directions.

    `xy` has a row for east and one for north. The farm's turbines come first, and each has a `group`. The rest are
    its neighbours, whose power is not wanted. `curves` is by (kind, speed step; power, sqrt(Ct), 1 / beta, nothing).
    `table_of[is a neighbour, kind in the wake, kind that casts it]` indexes the tables, which `cells` holds end to end,
    and the `rotors` they are for.
    There are LANES `speeds`. Direction i is 360 i / len(sector) degrees, belongs to `sector[i]`, and counts
    `weight[i, speed]` times.
    """
    count, farm, free = len(kind), len(group), load(speeds, (0,))
    power, thrust = np.zeros((sector.max() + 1, group[-1] + 1, LANES), F), np.zeros((count, 2, LANES), F)
    places, terms, widest = np.zeros((4, count), F), np.zeros(LANES, F), F(0)
    chosen, order, ends = np.zeros(count + 1, U), np.zeros(count, U), np.zeros(count + 1, U)
    strips, listed = np.empty((STRIPS, count), U), np.zeros(STRIPS, U)
    pairs, links = np.zeros((3, PAIRS + count), F), np.zeros((3, PAIRS + count), U)
    for i in range(count):
        places[SCALE, i], widest = F(1) / diameter[i], max(widest, diameter[i])
    for direction in range(len(sector)):
        angle = 2 * np.pi * direction / len(sector)
        sin, cos = F(np.sin(angle)), F(np.cos(angle))
        for i in range(count):
            places[DOWN, i], places[SIDE, i] = -xy[0, i] * sin - xy[1, i] * cos, xy[0, i] * cos - xy[1, i] * sin
        needed, left, right = _needed(k, turbulence, places, farm, widest, chosen)
        _upstream_first(chosen, needed, places[DOWN], order, ends)
        left, right = left - F(4) * widest, right + F(4) * widest  # the outer strips hold all beyond, too
        per_strip = min(F(1) / widest, F(STRIPS - 1) / (right - left))
        outer, done = (right - left) * per_strip, 0
        for strip in range(STRIPS):
            listed[strip] = 0

        while done < needed:
            # The next turbines each take the wakes of their strip, and add their own to the strips that it covers.
            ready, found = done, 0
            while ready < needed and found < PAIRS:
                j = order[U(ready)]
                down, side, own, is_neighbour = places[DOWN, j], places[SIDE, j], kind[j], U(j >= farm)
                place, span = (side - left) * per_strip, places[REACH, j] * per_strip
                own_strip = U(min(max(place, F(0)), outer))
                for n in range(listed[own_strip]):
                    i, pair = strips[own_strip, n], U(found + n)
                    table, scale = table_of[is_neighbour, own, kind[i]], places[SCALE, i]
                    links[SOURCE, pair], links[CELL, pair], pairs[ROTOR, pair] = i, table, rotors[table]
                    pairs[DOWN, pair] = (down - places[DOWN, i]) * scale
                    pairs[SIDE, pair] = (side - places[SIDE, i]) * scale
                ends[U(ready)] = found = found + listed[own_strip]
                first, last = U(min(max(place - span, F(0)), outer)), U(min(max(place + span, F(0)), outer))
                for strip in range(first, last + U(1)):
                    strips[strip, listed[strip]] = j
                    listed[strip] += 1
                ready += 1
            _locate(k, turbulence, pairs, links, found)

            start = U(0)
            for rank in range(done, ready):
                j, total = order[U(rank)], filled(0.0)
                if j < farm:
                    for n in range(start, ends[U(rank)]):
                        _interpolate(cells, links[CELL, n], pairs[DOWN, n], pairs[SIDE, n], terms)
                        total += _squared_deficit(terms, np.uint64(0), thrust, links[SOURCE, n])
                else:  # only its thrust is wanted, for which the nearest cell will do
                    for n in range(start, ends[U(rank)]):
                        total += _squared_deficit(cells, np.uint64(links[NEAREST, n]), thrust, links[SOURCE, n])
                inflow, start = free * max(F(1) - np.sqrt(total), F(0)), ends[U(rank)]
                kw, root, per_beta, _ = look_up(curves, (kind[j],), inflow * F(STEPS_PER_MS) + F(0.5))
                store(thrust, (j, 0), root)
                store(thrust, (j, 1), per_beta)
                if j < farm:
                    at = (sector[direction], group[j])
                    store(power, at, load(power, at) + kw * load(weight, (direction,)))
            done = ready
    return power
