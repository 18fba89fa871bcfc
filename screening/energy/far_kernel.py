"""TurbOPark for a farm among thousands of other turbines, from tabulated wakes.

Every turbine is solved, as in `kernel.solve`, since what a neighbour takes near rated speed depends on the wakes that
it gets itself. Two things make that cheap:

- A wake's deficit at a place is Ct (c0 + c1 sqrt(Ct) + c2 / beta + c3 / beta^2), where beta is its first area over
  the rotor's. So four numbers from a table serve all speeds.
- Wakes are narrow. Each is listed in the strips along the wind that it covers, and a turbine looks only in its own.

Places are in metres, and a wake's own lengths in diameters of the rotor that casts it.
"""

import numpy as np
from numba import njit

from screening.common import Array
from screening.energy.kernel import OPTIONS, STEPS_PER_MS, TURBOPARK, F, U, _nygaard, _set_pair, inlined, uncounted
from screening.energy.lanes import LANES, Lanes, filled, load, look_up, store

ROWS, COLUMNS, TERMS = 96, 32, 4  # of a table: steps downwind, steps from the axis to the edge, and coefficients
TABLE = (ROWS + 2, COLUMNS + LANES // TERMS + 1)  # with zeros beyond, which a load of Lanes may run into
MIDDLE_ROW_D = 40  # the row of x is ROWS x / (x + this), so the steps grow as the wake smooths out
STRIPS = 256  # at most
DOWN, SIDE, REACH = range(3)  # the rows of `places`: with and across the wind, and a wake's half width at the farm


@inlined
def _edge(x: F, k: F, turbulence: F) -> F:
    """How far to the side of its axis a wake ends. There its deficit is below 1 % of the axis's."""
    return F(2.6) * (F(0.33) + k * (turbulence * x + min(F(0.3) * x, F(3.5))))


@njit(**OPTIONS)
def squared_deficits(k: float, turbulence: float, terms: Array, rotor: float, hub: float, own_hub: float) -> Array:
    """By (row, column, level of thrust), on a rotor of a radius and a height. `terms` are TurbOPark's, by level."""
    squared, pair = np.zeros((*TABLE, LANES), F), np.zeros((1, 4), F)
    levels = load(terms, (0,)), load(terms, (1,)), load(terms, (2,))
    for row in range(ROWS):
        x = max(MIDDLE_ROW_D * row / (ROWS - row), 1e-3)
        step = (_edge(F(x), F(k), F(turbulence)) + rotor) / COLUMNS
        for column in range(COLUMNS):
            _set_pair(pair, 0, TURBOPARK, k, x, column * step, rotor, hub, own_hub)
            store(squared, (row, column), _nygaard(levels, pair, 0, k, turbulence))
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
def _deficit(tables: Array, table: int, x: F, column: F, thrust: Array, source: int, terms: Array) -> Lanes:
    """Over the free speed. The coefficients are the first lanes of what is interpolated, and pass through `terms`."""
    row = F(ROWS) * x / (x + F(MIDDLE_ROW_D))
    near, inner, far, outer = U(row), U(column), U(row) + U(1), U(column) + U(1)
    along, across = row - F(near), column - F(inner)
    before = (F(1) - across) * load(tables, (table, near, inner)) + across * load(tables, (table, near, outer))
    after = (F(1) - across) * load(tables, (table, far, inner)) + across * load(tables, (table, far, outer))
    store(terms, (0,), before + along * (after - before))
    root, per_beta = load(thrust, (source, 0)), load(thrust, (source, 1))
    return root * root * (terms[0] + root * terms[1] + per_beta * (terms[2] + per_beta * terms[3]))


@uncounted
def _needed(k: F, turbulence: F, diameter: Array, farm: int, places: Array, chosen: Array) -> tuple[int, F, F]:
    """Lists the turbines whose wakes can reach the farm. Returns their count, and the farm's left and right."""
    last, left, right, widest = places[DOWN, 0], places[SIDE, 0], places[SIDE, 0], F(0)
    for i in range(farm):
        last, left, right = max(last, places[DOWN, i]), min(left, places[SIDE, i]), max(right, places[SIDE, i])
    for i in range(len(diameter)):
        widest = max(widest, diameter[i])
    for i in range(len(diameter)):
        edge = diameter[i] * _edge((last - places[DOWN, i]) / diameter[i], k, turbulence) + F(0.5) * widest
        places[REACH, i] = edge if places[DOWN, i] <= last else F(-1e9)
    count = 0
    for i in range(len(diameter)):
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


@njit(**OPTIONS)
def solve(
    k: F,
    turbulence: F,
    xy: Array,
    diameter: Array,
    kind: Array,
    group: Array,
    curves: Array,
    tables: Array,
    rotors: Array,
    table_of: Array,
    speeds: Array,
    sector: Array,
    weight: Array,
) -> Array:
    """The power of each group of a farm's turbines by (sector, group, speed), summed over the sector's directions.

    `xy` has a row for east and one for north. The farm's turbines come first, and each has a `group`. The rest are
    its neighbours, whose power is not wanted. `curves` is by (kind, speed step; power, sqrt(Ct), 1 / beta, nothing).
    `table_of[is a neighbour, kind in the wake, kind that casts it]` indexes `tables`, and the `rotors` they are for.
    There are LANES `speeds`. Direction i is 360 i / len(sector) degrees, belongs to `sector[i]`, and counts
    `weight[i, speed]` times.
    """
    count, farm, free = len(kind), len(group), load(speeds, (0,))
    power, thrust = np.zeros((sector.max() + 1, group[-1] + 1, LANES), F), np.zeros((count, 2, LANES), F)
    places, terms = np.zeros((3, count), F), np.zeros(LANES, F)
    chosen, order, starts = np.zeros(count + 1, U), np.zeros(count, U), np.zeros(count + 1, U)
    strips, listed = np.empty((STRIPS, count), U), np.zeros(STRIPS, U)
    for direction in range(len(sector)):
        angle = 2 * np.pi * direction / len(sector)
        sin, cos = F(np.sin(angle)), F(np.cos(angle))
        for i in range(count):
            places[DOWN, i], places[SIDE, i] = -xy[0, i] * sin - xy[1, i] * cos, xy[0, i] * cos - xy[1, i] * sin
        needed, left, right = _needed(k, turbulence, diameter, farm, places, chosen)
        _upstream_first(chosen, needed, places[DOWN], order, starts)

        left, right = left - F(4) * diameter[0], right + F(4) * diameter[0]  # the outer strips hold all beyond, too
        per_strip = min(F(1) / diameter[0], F(STRIPS - 1) / (right - left))
        outer = (right - left) * per_strip
        for strip in range(STRIPS):
            listed[strip] = 0
        for rank in range(needed):
            j, total = order[rank], filled(0.0)
            down, side, is_neighbour = places[DOWN, j], places[SIDE, j], U(j >= farm)
            place, span = (side - left) * per_strip, places[REACH, j] * per_strip
            own_strip = U(min(max(place, F(0)), outer))
            for n in range(listed[own_strip]):
                i = strips[own_strip, n]
                table, per_metre = table_of[is_neighbour, kind[j], kind[i]], F(1) / diameter[i]
                x, across = (down - places[DOWN, i]) * per_metre, abs(side - places[SIDE, i]) * per_metre
                share = across / (_edge(x, k, turbulence) + rotors[table]) if x > F(1e-4) else F(1)
                deficit = _deficit(tables, table, x, F(COLUMNS) * min(share, F(1)), thrust, i, terms)
                total += deficit * deficit
            for strip in range(U(min(max(place - span, F(0)), outer)), U(min(max(place + span, F(0)), outer)) + U(1)):
                strips[strip, listed[strip]] = j
                listed[strip] += 1

            inflow = free * max(F(1) - np.sqrt(total), F(0))
            kw, root, per_beta, _ = look_up(curves, (kind[j],), inflow * F(STEPS_PER_MS) + F(0.5))
            store(thrust, (j, 0), root)
            store(thrust, (j, 1), per_beta)
            if j < farm:
                at = (sector[direction], group[j])
                store(power, at, load(power, at) + kw * load(weight, (direction,)))
    return power
