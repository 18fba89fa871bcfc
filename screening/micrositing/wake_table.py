"""A quick stand-in for the wake solver, with which layouts are compared.

It keeps the solver's wake shapes and its way of adding them, but takes one thrust for all speeds. So the deficit that
one turbine causes at another is a table by distance and direction, and the energy that a deficit d costs in one
direction is d (a + b d). Deficits are means over a bin of directions, and the rose is smooth, so a search gains
nothing by hiding wakes between the directions that are solved or at the edge of a sector.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from screening.common import Array
from screening.energy import curves, kernel
from screening.energy.directions import in_sectors, smooth_weights
from screening.energy.lanes import LANES
from screening.energy.wakes import MODELS, NO_LATTICE, SPEEDS
from screening.micrositing.pairs import BINS, FIRST_LEVEL, LEVEL_SHIFT, LEVELS, PHASES
from screening.study.designs import Device
from screening.study.settings.farm import Wakes

WIDEST = BINS // 8  # bins to each side of a wake's axis
PROBE_MS = 64  # at a fixed thrust any speed serves, and a high one makes the steps of the solver's table small
DEFICITS = np.array([0.04, 0.2])  # at which the loss is exact
ROSE_STEPS = 720


class Rose(NamedTuple):
    """The `chance` of each (sector, speed of SPEEDS), and the direction of the first sector."""

    chance: Array
    first_deg: float

    @property
    def mean_deg(self) -> float:
        """Where the wind's energy comes from on the whole."""
        angle = np.radians(self.first_deg + np.arange(len(self.chance)) * 360 / len(self.chance))
        energy = self.chance @ SPEEDS**3
        return float(np.angle(energy @ np.exp(1j * angle), deg=True))


class WakeTable(NamedTuple):
    """The arguments of the kernels in `pairs`, whose lengths are in diameters of the rotor that casts the wake."""

    profile: Array  # by level of distance, phase and bin: the deficit, squared if `squares`
    reach: Array  # by level: the bins to each side of the axis that the profile holds
    squares: bool  # whether deficits add as squares
    worth: Array  # a and b by bin, in shares of the energy of one turbine


def wake_table(source: Device, target: Device, wakes: Wakes, rose: Rose, frame_deg: float) -> WakeTable:
    """For a frame whose y axis has the bearing `frame_deg`."""
    return WakeTable(*_profiles(source, target, wakes), _worth(target, rose, frame_deg))


@lru_cache(maxsize=256)
def _typical_thrust(device: Device) -> float:
    """Ct at the speeds where a deficit costs energy."""
    at_stake = np.maximum(curves.power_kw(device, SPEEDS) - curves.power_kw(device, 0.9 * SPEEDS), 0) + 1e-9
    return max(float(np.average(curves.thrust(device, SPEEDS), weights=at_stake)), 0.01)


def _solved_deficits(source: Device, target: Device, wakes: Wakes, distances: Array) -> Array:
    """By distance and by direction in steps of half a phase, from the solver itself with a power equal to the speed."""
    model, directions = MODELS[wakes.model], 2 * BINS * PHASES
    speed = np.arange(PROBE_MS * kernel.STEPS_PER_MS + 2) / kernel.STEPS_PER_MS
    terms = model.thrust_terms(np.full(len(speed), _typical_thrust(source)), wakes.turbulence)
    table = np.stack([np.column_stack([speed, *terms]).astype(np.float32)] * 2)
    sizes = np.array([(device.diameter_m, device.hub_height_m) for device in (target, source)])
    constants = (model.number, wakes.k or model.k, wakes.turbulence)
    winds = (np.full(LANES, PROBE_MS, "f4"), np.arange(directions, dtype=np.int32), np.ones((directions, LANES), "f4"))
    deficits = []
    for distance in distances:
        xy, kind = np.array([[0, 0], [0, distance * source.diameter_m]]), np.arange(2, dtype=np.int32)
        inflow = kernel.solve(*constants, xy, 1, kind, sizes, table, *winds, *NO_LATTICE)
        deficits.append(1 - inflow[:, 0, 0] / PROBE_MS)
    return np.array(deficits, float)


@lru_cache(maxsize=64)
def _profiles(source: Device, target: Device, wakes: Wakes) -> tuple[Array, Array, bool]:
    middle_bits = ((np.arange(LEVELS) + FIRST_LEVEL) << LEVEL_SHIFT) + (1 << LEVEL_SHIFT - 1)
    distance = np.sqrt(middle_bits.astype(np.int32).view(np.float32).astype(float))
    solved = np.linspace(0, LEVELS - 1, LEVELS // 8).round().astype(int)
    fine = _solved_deficits(source, target, wakes, distance[solved])
    steps = 2 * PHASES  # to a bin
    binned = sum(np.roll(fine, -step, axis=1) + np.roll(fine, -step - 1, axis=1) for step in range(steps)) / (2 * steps)
    # Where each bin starts, from the axis of a wake that lies in the middle of each phase
    start = steps * np.arange(-WIDEST, WIDEST + 1) - 2 * np.arange(PHASES)[:, None] - 1
    place = np.interp(np.log(distance), np.log(distance[solved]), np.arange(len(solved)))
    below = np.minimum(place.astype(int), len(solved) - 2)
    share, known = (place - below)[:, None, None], np.asarray(binned)[:, start]
    deficit = known[below] * (1 - share) + known[below + 1] * share
    matters = deficit.max(axis=1) > 0.01 * deficit.max(axis=(1, 2))[:, None]
    reach = (matters * np.abs(np.arange(-WIDEST, WIDEST + 1))).max(axis=1)
    from_edge = (np.arange(2 * WIDEST + 1) + WIDEST - reach[:, None])[:, None, :].clip(max=2 * WIDEST)
    squares = wakes.model != "gaussian"
    profile = np.take_along_axis(deficit, from_edge, axis=2) ** (2 if squares else 1)
    return np.ascontiguousarray(profile, np.float32), reach.astype(np.int32), squares


@lru_cache(maxsize=256)
def _lost_kw(device: Device) -> tuple[Array, Array]:
    """The free power by speed, and what each of DEFICITS takes of it. A deficit grows with 1 - sqrt(1 - Ct)."""
    thrust = np.append(curves.thrust(device, 0.95 * SPEEDS), _typical_thrust(device))  # most sources are waked too
    induction = 1 - np.sqrt(1 - np.minimum(thrust, 1))
    slowed = SPEEDS[:, None] * (1 - DEFICITS * (induction[:-1] / induction[-1])[:, None])
    free = curves.power_kw(device, SPEEDS)
    return free, np.maximum(free[:, None] - curves.power_kw(device, slowed), 0)


def _worth(device: Device, rose: Rose, frame_deg: float) -> Array:
    free, lost = _lost_kw(device)
    sectors = len(rose.chance)
    by_sector = rose.chance @ lost / max(rose.chance.sum(axis=0) @ free, 1e-300)
    each = -(-ROSE_STEPS // sectors)
    sector, place = in_sectors(180 / sectors * (1 - 1 / each), sectors, sectors * each)  # the middles of equal steps
    by_step = by_sector[sector] * smooth_weights(by_sector, sector, place) / each
    below = np.vstack([np.zeros(2), np.cumsum(np.tile(by_step, (2, 1)), axis=0)])
    first_turn = ((frame_deg - rose.first_deg) / 360 + 0.5 / sectors) % 1
    edges = (first_turn + np.arange(BINS + 1) / BINS) * len(sector)
    low, high = (np.diff(np.interp(edges, np.arange(len(below)), below[:, i])) / DEFICITS[i] for i in range(2))
    curvature = (high - low) / (DEFICITS[1] - DEFICITS[0])
    return np.array([low - curvature * DEFICITS[0], curvature], np.float32)
