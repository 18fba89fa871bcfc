"""TurbOPark for a farm among thousands of other turbines, from tabulated wakes.

Every turbine is solved, as in `kernel.solve`, since what a neighbour takes near rated speed depends on the wakes that
it gets itself. Two things make that cheap:

- A wake's deficit at a place is Ct (c0 + c1 sqrt(Ct) + c2 / beta + c3 / beta^2), where beta is its first area over
  the rotor's. So four numbers from a table serve all speeds.
- Wakes are narrow. Each is listed in the strips along the wind that it covers, and a turbine looks only in its own.

Lengths are in metres, but x is in diameters of the upstream rotor. Indices are unsigned where a loop is hot, which
spares the check for wrapping around.
"""

import numpy as np
from numba import njit

from screening.common import Array
from screening.energy.kernel import OPTIONS, STEPS_PER_MS, TURBOPARK, F, _set_pair, _turbopark, inlined

ROWS, COLUMNS, TERMS = 96, 32, 4  # of a table: steps downwind, steps from the axis to the edge, and coefficients
MIDDLE_ROW_D = 40  # the row of x is ROWS x / (x + this), so the steps grow as the wake smooths out
STRIPS = 256  # at most
TABLE = (ROWS + 1) * (COLUMNS + 1) * TERMS
U = np.uint32


@inlined
def _edge(x: F, k: F, turbulence: F) -> F:
    """How many diameters to the side of its axis a wake ends: there its deficit is below 1 % of the axis's."""
    return F(2.6) * (F(0.33) + k * (turbulence * x + min(F(0.3) * x, F(3.5))))


@inlined
def per_beta(ct: F) -> F:
    root = np.sqrt(F(1) - min(ct, F(0.96)))
    return F(2) * root / (F(1) + root)


@njit(**OPTIONS)
def squared_deficits(k: float, turbulence: float, terms: Array, rotor: float, hub: float, own_hub: float) -> Array:
    """By (row, column, level of thrust), on a rotor of a radius and a height. All lengths are in diameters here."""
    squared, pair = np.zeros((ROWS + 1, COLUMNS + 1, terms.shape[2]), F), np.zeros((1, 4), F)
    for row in range(ROWS):
        x = max(MIDDLE_ROW_D * row / (ROWS - row), 1e-3)
        step = (_edge(F(x), F(k), F(turbulence)) + rotor) / COLUMNS
        for column in range(COLUMNS):
            _set_pair(pair, 0, TURBOPARK, k, x, column * step, rotor, hub, own_hub)
            _turbopark(squared[row, column], terms, 0, pair, 0, k, turbulence)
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


@inlined
def _between(flat: Array, at: int, far: F, out: F) -> F:
    row, column = np.uint64((COLUMNS + 1) * TERMS), np.uint64(TERMS)
    inner = flat[at] + far * (flat[at + row] - flat[at])
    outer = flat[at + column] + far * (flat[at + row + column] - flat[at + column])
    return inner + out * (outer - inner)


@inlined
def _terms(flat: Array, table: int, x: F, column: F) -> tuple[F, F, F, F]:
    row = F(ROWS) * x / (x + F(MIDDLE_ROW_D))
    at = np.uint64(table + (U(row) * U(COLUMNS + 1) + U(column)) * U(TERMS))
    far, out = row - np.floor(row), column - np.floor(column)
    return (
        _between(flat, at, far, out),
        _between(flat, at + U(1), far, out),
        _between(flat, at + U(2), far, out),
        _between(flat, at + U(3), far, out),
    )


@inlined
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
    east: Array,
    north: Array,
    diameter: Array,
    kind: Array,
    group: Array,
    curves: Array,
    wakes: Array,
    speeds: Array,
    sector: Array,
    weight: Array,
) -> Array:
    """The power of each group of a farm's turbines by (sector, group, speed), summed over the sector's directions.

    The farm's turbines come first, and each has a `group`. The rest are its neighbours, whose power is not wanted.
    `curves` is by (kind, power or the root of thrust, speed step). `wakes` is by (kind, kind in the wake, row, column,
    term), where the last kind in the wake stands for any neighbour, and has the rotor of the one that wakes it.
    Direction i is 360 i / len(sector) degrees, belongs to `sector[i]`, and counts `weight[i, speed]` times.
    """
    count, farm, lanes = len(east), len(group), len(speeds)
    power = np.zeros((sector.max() + 1, group[-1] + 1, lanes), F)
    thrust, total, step = np.zeros((count, 2, lanes), F), np.zeros(lanes, F), np.zeros(lanes, U)
    down, side, reach = np.zeros(count, F), np.zeros(count, F), np.zeros(count, F)
    chosen, order, starts = np.zeros(count + 1, U), np.zeros(count, U), np.zeros(count + 1, U)
    strips, listed = np.empty((STRIPS, count), U), np.zeros(STRIPS, U)
    sources, rows, columns = np.zeros(count, U), np.zeros(count, F), np.zeros(count, F)
    flat = wakes.reshape(-1)
    per_metre, widest = np.zeros(count, F), F(0)
    for i in range(count):
        per_metre[i], widest = F(1) / diameter[i], max(widest, diameter[i])
    for direction in range(len(sector)):
        angle, within = 2 * np.pi * direction / len(sector), U(sector[direction])
        sin, cos = F(np.sin(angle)), F(np.cos(angle))
        for i in range(count):
            down[i], side[i] = -east[i] * sin - north[i] * cos, east[i] * cos - north[i] * sin
        last, left, right = down[0], side[0], side[0]
        for i in range(farm):
            last, left, right = max(last, down[i]), min(left, side[i]), max(right, side[i])

        # Only the turbines whose wakes can reach the farm are solved.
        for i in range(count):
            edge = diameter[i] * _edge((last - down[i]) * per_metre[i], k, turbulence) + F(0.5) * widest
            reach[i] = edge if down[i] <= last else F(-1e9)
        needed = 0
        for i in range(count):
            chosen[U(needed)] = i
            needed += max(left - side[i], side[i] - right) < reach[i]
        _upstream_first(chosen, needed, down, order, starts)

        start = left - F(4) * widest  # the outer strips also hold all that lies beyond them
        per_strip = min(F(1) / widest, F(STRIPS - 1) / (right - left + F(8) * widest))
        outer = (right - left + F(8) * widest) * per_strip
        for strip in range(STRIPS):
            listed[strip] = 0
        for rank in range(needed):
            j, found = order[rank], 0
            is_own, place = j < farm, (side[j] - start) * per_strip
            strip, waked = U(min(max(place, F(0)), outer)), kind[j] if is_own else U(wakes.shape[1] - 1)
            before = listed[strip]
            span = reach[j] * per_strip
            for covered in range(U(min(max(place - span, F(0)), outer)), U(min(max(place + span, F(0)), outer)) + U(1)):
                strips[covered, listed[covered]] = j
                listed[covered] += 1

            for n in range(before):
                i = strips[strip, n]
                x = (down[j] - down[i]) * per_metre[i]
                edge = diameter[i] * _edge(x, k, turbulence) + F(0.5) * diameter[j if is_own else i]
                column = F(COLUMNS) * abs(side[j] - side[i]) / edge
                sources[U(found)], rows[U(found)], columns[U(found)] = i, x, column
                found += (column < F(COLUMNS)) & (x > F(1e-4))

            for v in range(lanes):
                total[v] = 0
            for n in range(found):
                i = sources[n]
                table = (U(kind[i] * U(wakes.shape[1])) + waked) * U(TABLE)
                c0, c1, c2, c3 = _terms(flat, table, rows[n], columns[n])
                for v in range(lanes):
                    t, w = thrust[i, 0, v], thrust[i, 1, v]
                    deficit = t * t * (c0 + t * c1 + w * (c2 + w * c3))
                    total[v] += deficit * deficit

            own = kind[j]
            for v in range(lanes):
                step[v] = np.int32(speeds[v] * max(F(1) - np.sqrt(total[v]), F(0)) * F(STEPS_PER_MS) + F(0.5))
            for v in range(lanes):
                thrust[j, 0, v] = curves[own, 1, step[v]]
            for v in range(lanes):
                thrust[j, 1, v] = per_beta(thrust[j, 0, v] ** 2)
            for v in range(lanes if is_own else 0):
                power[within, group[j], v] += curves[own, 0, step[v]] * weight[direction, v]
    return power
