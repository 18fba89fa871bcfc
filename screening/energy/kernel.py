"""The wake solver, and the part of each model that it runs per pair of turbines.

Turbines are solved from upstream to downstream, for sixteen speeds at once: they are the `Lanes` of one value, in
single precision and without library calls. Lengths are in diameters of the upstream rotor. `terms[turbine, i, speed]`
are the three functions of its thrust that `wakes.MODELS` lists, then its INFLOW, and a SPARE row to work in.
"""

import numpy as np
from numba import njit

from screening.common import Array
from screening.energy.lanes import LANES, Lanes, filled, load, look_up, store

JENSEN, GAUSSIAN, TURBOPARK = 0, 1, 2
TOP_HATS = (JENSEN,)
STEPS_PER_MS = 256  # of the look-up table
INFLOW, SPARE = 3, 4
DOWN, SIDE, SCALE = range(3)  # the rows of `places`: metres with and across the wind, and 1 / diameter
F = np.float32
U = np.uint32  # unsigned indices need no check for wrapping around
OPTIONS: dict = {"cache": True, "fastmath": True, "error_model": "numpy", "nogil": True}
inlined = njit(inline="always", **OPTIONS)
# For helpers that take arrays and make none. Numba would count references to each, which costs more than a wake.
uncounted = njit(**OPTIONS | {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True, "cache": False})


@inlined
def _decay(t: Lanes) -> Lanes:
    """exp(-t) to 1e-5."""
    s = min(t, F(40)) * F(1 / 64)
    y = F(1) - s * (F(1) - s * (F(1 / 2) - s * (F(1 / 6) - s * F(1 / 24))))
    y = (y * y) * (y * y)
    y = (y * y) * (y * y)
    return (y * y) * (y * y)


@inlined
def _log(y: Lanes) -> Lanes:
    """ln(y) to 1e-5 for y from 0.02 to 1."""
    root = np.sqrt(np.sqrt(y))
    z = (root - F(1)) / (root + F(1))
    s = z * z
    return F(8) * z * (F(1) + s * (F(1 / 3) + s * (F(1 / 5) + s * (F(1 / 7) + s * (F(1 / 9) + s * F(1 / 11))))))


@inlined
def _disc_mean(a: Lanes, b: Lanes) -> Lanes:
    """The mean of exp(-r^2 / 2 sigma^2) over a disc of radius R whose centre is r0 off the axis.

    With a = R^2 / 2 sigma^2 and b = r0^2 / 2 sigma^2 it is exp(-b) sum (-a)^n L_n(b) / (n + 1)!, in Laguerre
    polynomials. Eight terms give 1e-3 at a = 2, the narrowest wake there is on an equal rotor.
    """
    a, b = min(a, F(2.5)), min(b, F(20))
    l1 = F(1) - b
    l2 = ((F(3) - b) * l1 - F(1)) * F(1 / 2)
    l3 = ((F(5) - b) * l2 - F(2) * l1) * F(1 / 3)
    l4 = ((F(7) - b) * l3 - F(3) * l2) * F(1 / 4)
    l5 = ((F(9) - b) * l4 - F(4) * l3) * F(1 / 5)
    l6 = ((F(11) - b) * l5 - F(5) * l4) * F(1 / 6)
    l7 = ((F(13) - b) * l6 - F(6) * l5) * F(1 / 7)
    tail = l4 - a * F(1 / 6) * (l5 - a * F(1 / 7) * (l6 - a * F(1 / 8) * l7))
    return _decay(b) * (F(1) - a * F(1 / 2) * (l1 - a * F(1 / 3) * (l2 - a * F(1 / 4) * (l3 - a * F(1 / 5) * tail))))


@inlined
def _overlap(wake: float, rotor: float, apart: float) -> float:
    """The share of a rotor's disc that lies inside a wake's circle."""
    if apart <= abs(wake - rotor):
        return min(wake / rotor, 1.0) ** 2
    half_rotor = np.arccos(min(max((apart**2 + rotor**2 - wake**2) / (2 * apart * rotor), -1.0), 1.0))
    half_wake = np.arccos(min(max((apart**2 + wake**2 - rotor**2) / (2 * apart * wake), -1.0), 1.0))
    lens = rotor**2 * half_rotor + wake**2 * half_wake - apart * rotor * np.sin(half_rotor)
    return lens / (np.pi * rotor**2)


@inlined
def _reach(model: int, k: float, turbulence: float, x: float, rotor: float) -> float:
    """How far to the side of its axis a wake matters, x downstream."""
    if model in TOP_HATS:
        return 0.5 + k * x + rotor
    if model == GAUSSIAN:
        return 4.2 * (0.29 + k * x)
    added = min(x / 1.5, 3.0 + 1.1 * np.sqrt(x))  # bounds the integral of the wake's own turbulence
    return 3.6 * (0.35 + k * (turbulence * x + added)) + rotor


@uncounted
def _set_pair(
    pairs: Array, n: int, model: int, k: float, x: float, side: float, rotor: float, hub: float, own_hub: float
) -> None:
    """Stores what a model needs of the geometry of a pair."""
    squared = side**2 + (hub - own_hub) ** 2
    if model in TOP_HATS:
        wake = 0.5 + k * x
        inside = _overlap(wake, rotor, np.sqrt(squared)) if squared < (wake + rotor) ** 2 else 0.0
        pairs[n, 0] = (inside * (0.5 / wake) ** 2) ** 2
    else:
        pairs[n, 0] = k * x if model == GAUSSIAN else x
        pairs[n, 1] = squared / 2
        pairs[n, 2] = (side**2 + (hub + own_hub) ** 2) / 2  # to the image turbine below the sea
        pairs[n, 3] = rotor**2 / 2


@inlined
def _jensen(terms: Array, source: int, pairs: Array, pair: int) -> Lanes:
    """Squared deficits over the free speed: 2a (R / (R + kx))^2 x the share of the rotor in the wake (Jensen)."""
    return pairs[pair, 0] * load(terms, (source, 0))


@inlined
def _gaussian(terms: Array, source: int, pairs: Array, pair: int) -> Lanes:
    """Deficits at the hub in m/s, from the waked speed U at the source (Bastankhah and Porte-Agel, 2014).

    U (1 - sqrt(1 - Ct / (8 sigma^2))) exp(-r^2 / (2 sigma^2)), with sigma = kx + 0.2 sqrt(beta).
    """
    growth, off_axis = pairs[pair, 0], pairs[pair, 1]
    sigma = growth + load(terms, (source, 1))
    narrow = F(1) / (sigma * sigma)
    centre = F(1) - np.sqrt(max(F(1) - load(terms, (source, 0)) * narrow, F(0)))
    return load(terms, (source, INFLOW)) * centre * _decay(off_axis * narrow)


@uncounted
def _narrowness(first_width: Lanes, b: Lanes, x: F, k: float, turbulence: float) -> Lanes:
    """1 / sigma^2 of TurbOPark's wake (Nygaard et al., 2022).

    Its width grows as d sigma / dx = k sqrt(I^2 + Iw^2), with the ambient turbulence I and the wake's own
    Iw = 1 / (1.5 + 0.8 x / sqrt(Ct)); `sigma` is that integral.
    """
    a, q, spread = F(1.5 * turbulence), F(np.sqrt(1 + (1.5 * turbulence) ** 2)), F(k * turbulence)
    s = a + b * x
    p = np.sqrt(s * s + F(1))
    sigma = first_width + spread / b * (p - q - _log((p + F(1)) * a / ((q + F(1)) * s)))
    return F(1) / (sigma * sigma)


@uncounted
def _mirrored(thrust: Lanes, narrow: Lanes, pairs: Array, pair: int) -> Lanes:
    """Squared deficits over the free speed, of that wake and its mirror image: Gaussians, averaged over the rotor."""
    off_axis, off_image, disc = pairs[pair, 1], pairs[pair, 2], pairs[pair, 3]
    centre = F(1) - np.sqrt(max(F(1) - thrust * narrow, F(0)))
    direct, image = _disc_mean(disc * narrow, off_axis * narrow), _disc_mean(disc * narrow, off_image * narrow)
    return centre * centre * (direct * direct + image * image)


@uncounted
def _inflow(
    model: int, k: float, turbulence: float, free: Lanes, terms: Array, pairs: Array, wakes: Array, found: int
) -> Lanes:
    """The speed that the first `found` of `wakes` leave, each of which is a turbine and a row of `pairs`."""
    total = filled(0.0)
    if model == JENSEN:
        for n in range(found):
            total += _jensen(terms, wakes[n, 0], pairs, wakes[n, 1])
    elif model == GAUSSIAN:
        for n in range(found):
            total += _gaussian(terms, wakes[n, 0], pairs, wakes[n, 1])
    else:
        for n in range(found):  # in two short loops, the processor works on several wakes at once
            source, x = wakes[n, 0], pairs[wakes[n, 1], 0]
            narrow = _narrowness(load(terms, (source, 1)), load(terms, (source, 2)), x, k, turbulence)
            store(terms, (source, SPARE), narrow)
        for n in range(found):
            source = wakes[n, 0]
            total += _mirrored(load(terms, (source, 0)), load(terms, (source, SPARE)), pairs, wakes[n, 1])
    return max(free - (total if model == GAUSSIAN else free * np.sqrt(total)), F(0))


@uncounted
def _run_at(inflow: Lanes, model: int, table: Array, kind: int, terms: Array, turbine: int) -> Lanes:
    """Sets the terms of a turbine, and returns its power."""
    power, first, second, third = look_up(table, (kind,), inflow * F(STEPS_PER_MS) + F(0.5))
    store(terms, (turbine, 0), first)
    if model not in TOP_HATS:
        store(terms, (turbine, 1), second)
        store(terms, (turbine, 2), third)
        store(terms, (turbine, INFLOW), inflow)
    return power


@uncounted
def _sort(order: Array, key: Array) -> None:
    """Insertion sort, since the order changes little from one direction to the next."""
    for i in range(1, len(order)):
        moving, j = order[i], i
        while j > 0 and key[order[j - 1]] > key[moving]:
            order[j] = order[j - 1]
            j -= 1
        order[j] = moving


@uncounted
def _needed(
    model: int, k: float, turbulence: float, places: Array, farm: int, order: Array, way: int, needed: Array
) -> int:
    """Lists and counts the farm's turbines and the neighbours whose wakes can reach it, in `order` or against it."""
    last, left, right, rotor = -np.inf, np.inf, -np.inf, 0.0
    for i in range(farm if farm < len(order) else 0):
        last, rotor = max(last, way * places[DOWN, i]), max(rotor, 0.5 / places[SCALE, i])
        left, right = min(left, places[SIDE, i]), max(right, places[SIDE, i])
    count = 0
    for rank in range(len(order)):
        i = needed[U(count)] = order[U(rank if way > 0 else len(order) - 1 - rank)]
        if i < farm:
            count += 1
            continue
        scale = places[SCALE, i]
        x, beside = (last - way * places[DOWN, i]) * scale, max(left - places[SIDE, i], places[SIDE, i] - right) * scale
        count += x > 0 and beside < _reach(model, k, turbulence, x, rotor * scale)
    return count


@njit(**OPTIONS)
def lattice_of(xy: Array, row: Array, column: Array, rows: int, columns: int) -> tuple[Array, Array, Array, Array]:
    """The last four arguments of `solve`, for the first turbines. Their `row` and `column` count from 0."""
    cell, occupant = np.zeros(len(row), np.int32), np.zeros(9 * rows * columns, np.int32)
    for place in range(len(occupant)):
        occupant[place] = -1
    offsets, shifts = np.zeros((2 * rows * columns, 2)), np.zeros(2 * rows * columns, np.int32)
    is_known, count = np.zeros(3 * rows * columns, np.int32), 0
    for i in range(len(row)):
        cell[i] = (row[i] + rows) * 3 * columns + column[i] + columns  # padded, so that no offset wraps around
        occupant[cell[i]] = i
        for j in range(i):
            shift = cell[i] - cell[j]
            if not is_known[U(abs(shift))]:
                is_known[abs(shift)], shifts[count] = 1, shift
                offsets[count, 0], offsets[count, 1] = xy[i, 0] - xy[j, 0], xy[i, 1] - xy[j, 1]
                count += 1
    return offsets[:count], shifts[:count], cell, occupant


@njit(**OPTIONS)
def solve(
    model: int,
    k: float,
    turbulence: float,
    xy: Array,
    farm: int,
    kind: Array,
    sizes: Array,
    table: Array,
    speeds: Array,
    sector: Array,
    weight: Array,
    offsets: Array,
    shifts: Array,
    cell: Array,
    occupant: Array,
) -> Array:
    """The power of each turbine by (sector, turbine, speed), summed over the directions of the sector.

    The first `farm` turbines are the farm, and the rest its neighbours, whose own power is not wanted.
    `kind` indexes `sizes` (diameter, hub height) and `table` (speed step; power, then the thrust terms).
    There are LANES `speeds`. Direction i is 360 i / len(sector) degrees, belongs to `sector[i]`, and counts
    `weight[i, speed]` times. Opposite directions share their order and their geometry.

    On a lattice, the geometry of a pair depends only on its offset, so it is worked out once per direction:
    the turbine ±`offsets[o]` metres from turbine j is `occupant[cell[j] ± shifts[o]]`, or -1. With no offsets,
    and for neighbours, every pair is looked at.
    """
    assert len(speeds) == weight.shape[1] == LANES
    count, free = len(xy), load(speeds, (0,))
    power, terms = np.zeros((sector.max() + 1, farm, LANES), F), np.zeros((count, SPARE + 1, LANES), F)
    most = len(offsets) + count + 1
    pairs, pair_shift, wakes = np.zeros((most, 4), F), np.zeros(most, np.int32), np.zeros((most, 2), U)
    places, order, needed = np.zeros((3, count)), np.zeros(count, U), np.zeros(count, U)
    loose = np.zeros(count, U)  # those solved so far that are on no lattice
    for n in range(count):
        order[n], places[SCALE, n] = n, 1 / sizes[kind[n], 0]
    free_kw, free_terms = np.zeros((len(table), LANES), F), np.zeros((len(table), SPARE, LANES), F)
    for n in range(len(table)):
        store(free_kw, (n,), _run_at(free, model, table, U(n), free_terms, U(n)))
    ways = 2 - len(sector) % 2
    for axis in range(len(sector) // ways):
        angle = 2 * np.pi * axis / len(sector)
        sin, cos = np.sin(angle), np.cos(angle)
        for n in range(count):
            places[DOWN, n], places[SIDE, n] = -xy[n, 0] * sin - xy[n, 1] * cos, xy[n, 0] * cos - xy[n, 1] * sin
        _sort(order, places[DOWN])
        active, scale = 0, 1 / sizes[0, 0]
        for o in range(len(offsets)):
            x = (offsets[o, 0] * sin + offsets[o, 1] * cos) * scale
            across = abs(offsets[o, 0] * cos - offsets[o, 1] * sin) * scale
            if across < _reach(model, k, turbulence, abs(x), 0.5) and abs(x) > 1e-6:
                _set_pair(pairs, active, model, k, abs(x), across, 0.5, sizes[0, 1] * scale, sizes[0, 1] * scale)
                pair_shift[active] = shifts[o] if x > 0 else -shifts[o]
                active += 1
        for back in range(ways):
            way, direction, passed = 1 - 2 * back, axis + back * (len(sector) // 2), 0
            for rank in range(_needed(model, k, turbulence, places, farm, order, way, needed)):
                j, found = needed[rank], 0
                own, on_lattice = U(kind[j]), j < len(cell)
                for pair in range(active if on_lattice else 0):
                    source = occupant[U(cell[j] + way * pair_shift[pair])]
                    wakes[U(found), 0], wakes[U(found), 1] = source, pair
                    found += source >= 0
                for earlier in range(passed if on_lattice else rank):
                    i = loose[earlier] if on_lattice else needed[earlier]
                    scale = places[SCALE, i]
                    x, rotor = way * (places[DOWN, j] - places[DOWN, i]) * scale, sizes[own, 0] * scale / 2
                    across = abs(places[SIDE, j] - places[SIDE, i]) * scale
                    if across < _reach(model, k, turbulence, abs(x), rotor) and x > 1e-6:
                        pair = active + found  # after those of the lattice
                        hub, own_hub = sizes[kind[i], 1] * scale, sizes[own, 1] * scale
                        _set_pair(pairs, pair, model, k, x, across, rotor, hub, own_hub)
                        wakes[found, 0], wakes[found, 1] = i, pair
                        found += 1
                loose[U(passed)] = j
                passed += not on_lattice
                if found:
                    inflow = _inflow(model, k, turbulence, free, terms, pairs, wakes, found)
                    kw = _run_at(inflow, model, table, own, terms, j)
                else:  # which saves the look-up, the dearest step
                    kw = load(free_kw, (own,))
                    for term in range(1 if model in TOP_HATS else SPARE):
                        store(terms, (j, term), load(free_terms, (own, term)))
                if j < farm:
                    at = (sector[direction], j)
                    store(power, at, load(power, at) + kw * load(weight, (direction,)))
    return power
