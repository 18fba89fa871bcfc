"""Wake losses of a farm: prepares the solver's inputs, and solves only the speeds that can lose energy."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from screening.common import Array
from screening.energy import curves, kernel
from screening.energy.directions import in_sectors, smooth_weights
from screening.energy.lanes import LANES
from screening.study.designs import Device
from screening.study.settings.farm import Wakes

SPEEDS = np.arange(3.0, 35.0)  # m/s; each stands for the wind within half a metre per second of it
SLOW, FAST = slice(LANES), slice(LANES, 2 * LANES)  # the speeds that are solved together
NEGLIGIBLE = 1e-4
NO_LATTICE: tuple[Array, ...] = (np.zeros((0, 2)), *[np.zeros(0, np.int32)] * 3)


class WakeModel(NamedTuple):
    """Its number in the kernel, its default expansion, and the three functions of Ct and turbulence that it reads."""

    number: int
    k: float
    thrust_terms: Callable[[Array, float], list[Array]]


def _root_beta(ct: Array, most: float) -> Array:
    """The wake's first width over the rotor's, by momentum theory: beta = (1 + sqrt(1 - Ct)) / (2 sqrt(1 - Ct))."""
    root = np.sqrt(1 - np.minimum(ct, most))
    return np.asarray(np.sqrt((1 + root) / (2 * root)))


def _jensen_terms(ct: Array, _: float) -> list[Array]:
    """(2a)^2, where 2a = 1 - sqrt(1 - Ct) by one-dimensional momentum theory."""
    return [(1 - np.sqrt(1 - np.minimum(ct, 1))) ** 2, ct, ct]


def _gaussian_terms(ct: Array, _: float) -> list[Array]:
    return [ct / 8, 0.2 * _root_beta(ct, 0.899), ct]


def _turbopark_terms(ct: Array, turbulence: float) -> list[Array]:
    return [ct / 8, 0.25 * _root_beta(ct, 0.96), 0.8 * turbulence / np.sqrt(np.maximum(ct, 1e-4))]


MODELS = {
    "jensen": WakeModel(kernel.JENSEN, 0.04, _jensen_terms),
    "gaussian": WakeModel(kernel.GAUSSIAN, 0.0324555, _gaussian_terms),
    "turbopark": WakeModel(kernel.TURBOPARK, 0.04, _turbopark_terms),
}


@dataclass(frozen=True)
class Turbines:
    """Positions in metres. `kind` indexes `devices`; `lattice` is the whole-number (row, column) of each, if any.

    The last `neighbours` of them are not the farm's own: they cast wakes, and are on no lattice.
    """

    xy: Array
    kind: Array
    devices: tuple[Device, ...]
    lattice: Array | None = None
    neighbours: int = 0

    @classmethod
    def of(cls, groups: Sequence[tuple[Device, Array]], lattice: Array | None = None) -> "Turbines":
        devices = tuple(dict.fromkeys(device for device, _ in groups))
        kind = np.repeat([devices.index(device) for device, _ in groups], [len(xy) for _, xy in groups])
        return cls(np.concatenate([xy for _, xy in groups]), kind, devices, lattice if len(groups) == 1 else None)

    @property
    def own(self) -> int:
        return len(self.xy) - self.neighbours

    def among(self, groups: Sequence[tuple[Device, Array]]) -> "Turbines":
        others = Turbines.of(groups)
        xy, kind = np.concatenate([self.xy, others.xy]), np.concatenate([self.kind, others.kind + len(self.devices)])
        return Turbines(xy, kind, self.devices + others.devices, self.lattice, self.neighbours + len(others.xy))


@lru_cache(maxsize=256)
def _table(device: Device, model: str, turbulence: float) -> Array:
    speed = np.arange(int(SPEEDS[-1] * kernel.STEPS_PER_MS) + 2) / kernel.STEPS_PER_MS
    terms = MODELS[model].thrust_terms(curves.thrust(device, speed), turbulence)
    return np.column_stack([curves.power_kw(device, speed), *terms]).astype(np.float32)


@lru_cache(maxsize=32)
def _tables(devices: tuple[Device, ...], model: str, turbulence: float) -> tuple[Array, Array, Array]:
    """The solver's look-up table and sizes, and the free power at SPEEDS."""
    table = np.stack([_table(device, model, turbulence) for device in devices])
    sizes = np.array([(device.diameter_m, device.hub_height_m) for device in devices])
    return table, sizes, table[:, (SPEEDS * kernel.STEPS_PER_MS).astype(int), 0].astype(float)


def _offsets(turbines: Turbines) -> tuple[Array, ...]:
    """The lattice arguments of `kernel.solve`; empty where the farm has none, or is too sparse on it to gain."""
    if turbines.lattice is None:
        return NO_LATTICE
    row, column = (np.asarray(axis - axis.min(), np.int64) for axis in turbines.lattice.T)
    rows, columns = int(row.max()) + 1, int(column.max()) + 1
    if not 1 < rows * columns <= 200 * len(row):
        return NO_LATTICE
    return kernel.lattice_of(np.ascontiguousarray(turbines.xy, float), row, column, rows, columns)


@lru_cache(maxsize=32)
def _last_speeds(devices: tuple[Device, ...], model: str, turbulence: float) -> tuple[int, bool]:
    """How many of SPEEDS it takes to reach the last with any power; and whether the curves are flat after LANES."""
    free = _tables(devices, model, turbulence)[2]
    last = int(np.flatnonzero(free.any(axis=0)).max(initial=0)) + 1
    rest = free[:, LANES - 1 : last]
    return last, bool((np.abs(rest - rest[:, :1]) <= 0.01 * rest[:, :1]).all())


def waked_power(
    turbines: Turbines, settings: Wakes, sector_deg: Array, chance: Array | None = None
) -> tuple[Array, Array]:
    """Mean power in kW by (sector, own turbine, speed of SPEEDS), and the same without wakes by (turbine, speed).

    With the `chance` of each (sector, speed), the directions of a sector count by a smooth rose, and else alike.
    """
    table, sizes, free = _tables(turbines.devices, settings.model, settings.turbulence)
    sector, place = in_sectors(float(sector_deg[0]), len(sector_deg), settings.directions)
    weights = np.ones((len(sector), len(SPEEDS))) if chance is None else smooth_weights(chance, sector, place)
    directions = np.bincount(sector, minlength=len(sector_deg))[:, None, None].astype(np.float32)
    model = (MODELS[settings.model].number, settings.k or MODELS[settings.model].k, settings.turbulence)
    farm = (np.ascontiguousarray(turbines.xy, float), turbines.own, turbines.kind.astype(np.int32), sizes, table)
    lattice = _offsets(turbines)

    def solved(speeds: slice) -> Array:
        weight = weights[:, speeds].astype(np.float32, order="C")
        return kernel.solve(*model, *farm, SPEEDS[speeds].astype(np.float32), sector, weight, *lattice) / directions

    kind = turbines.kind[: turbines.own]
    unwaked, power = free[kind], np.empty((len(sector_deg), turbines.own, len(SPEEDS)))
    power[:, :, SLOW] = solved(SLOW)
    own_devices = turbines.devices[: kind.max() + 1]  # they come first
    last, is_flat = _last_speeds(own_devices, settings.model, settings.turbulence)
    # Where even the slowest turbine has reached a flat curve, faster winds lose nothing.
    top = unwaked[:, LANES - 1].sum()
    lost = np.abs(power[:, :, LANES - 1].sum(axis=1) - top).max()
    power[:, :, FAST] = unwaked[:, FAST] if last <= LANES or (is_flat and lost <= NEGLIGIBLE * top) else solved(FAST)
    return power, unwaked
