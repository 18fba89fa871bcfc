"""What TurbOPark leaves to a farm among its neighbours: the tables of `far_kernel`, and the climate's weights."""

from collections.abc import Sequence
from functools import cache, lru_cache

import numpy as np

from screening.common import Array, ratio
from screening.energy import curves, far_kernel
from screening.energy.directions import in_sectors, smooth_weights
from screening.energy.kernel import STEPS_PER_MS
from screening.energy.wakes import LANES, MODELS, NEGLIGIBLE, SPEEDS, Turbines
from screening.energy.weather import Weather
from screening.energy.wind_factor import NOMINAL
from screening.study.designs import Device
from screening.study.settings.farm import Wakes

Group = tuple[Device, Array]  # a device and the places of its units
LEVELS = np.array([0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.75, 0.78, 0.81, 0.85, 0.9, 0.95, 1])  # of Ct


def by_turbopark(wakes: Wakes) -> Wakes:
    return wakes if wakes.model == "turbopark" else wakes.model_copy(update={"model": "turbopark", "k": None})


@lru_cache(maxsize=512)
def _curves(device: Device) -> Array:
    """Power and the root of thrust, by speed step."""
    speed = np.arange(int(SPEEDS[-1] * STEPS_PER_MS) + 2) / STEPS_PER_MS
    return np.array([curves.power_kw(device, speed), np.sqrt(curves.thrust(device, speed))], np.float32)


@cache
def _fit() -> Array:
    """The matrix that takes the deficits at LEVELS to the kernel's four terms, by least squares."""
    per_beta = np.array([far_kernel.per_beta.py_func(ct) for ct in LEVELS])
    basis = LEVELS * np.array([np.ones(len(LEVELS)), np.sqrt(LEVELS), per_beta, per_beta**2])
    weight = np.where(LEVELS > 0.92, 0.2, 1) / np.sqrt(LEVELS)  # rotors have more thrust only where they make little
    return np.asarray(weight[:, None] * np.linalg.pinv(basis * weight))


@lru_cache(maxsize=1024)
def _wake(source: Device, waked: Device, k: float, turbulence: float) -> Array:
    """One device's deficit on another's rotor, by (row, column, term)."""
    terms = np.array([MODELS["turbopark"].thrust_terms(LEVELS, turbulence)], np.float32)
    sizes = np.array([waked.diameter_m / 2, source.hub_height_m, waked.hub_height_m]) / source.diameter_m
    deficits = np.sqrt(far_kernel.squared_deficits(k, turbulence, terms, *sizes))
    return np.asarray(deficits @ _fit(), np.float32)


class WakedFarm:
    """Groups of turbines in the climate of a plot, in metres about its centre."""

    def __init__(self, groups: Sequence[Group], plot: str, wakes: Wakes, weather: Weather) -> None:
        self.groups, wakes = list(groups), by_turbopark(wakes)
        self.k, self.turbulence = wakes.k or MODELS["turbopark"].k, wakes.turbulence
        self.units = np.array([len(xy) for _, xy in groups])
        # By group, sector, wind factor and speed
        self.chance = [weather.weights(device.hub_height_m)[weather.row[plot]] for device, _ in groups]
        sector_deg = weather.wind(groups[0][0].hub_height_m).sector_deg
        self.sector, self.place = in_sectors(float(sector_deg[0]), len(sector_deg), wakes.directions)
        self.is_smooth = wakes.interpolate_rose
        self._alone: Array | None = None

    def alone(self) -> Array:
        """The share of its free energy that each group keeps, by wind factor."""
        if self._alone is None:
            self._alone = self.among([])
        return self._alone

    def kept(self, neighbours: Sequence[Group]) -> Array:
        """The share of its energy alone that each group keeps among these, by wind factor."""
        if not neighbours:
            return np.ones((len(self.groups), self.chance[0].shape[1]))
        return _share(self.among(neighbours), self.alone())

    def among(self, neighbours: Sequence[Group]) -> Array:
        """The share of its free energy that each group keeps, by wind factor."""
        steps = (SPEEDS * STEPS_PER_MS).astype(int)
        free_kw = np.array([_curves(device)[0, steps] for device, _ in self.groups], float)
        waked_kw, chance = self._mean_power(neighbours, free_kw), np.array(self.chance)
        return _share(np.einsum("sgv,gsfv->gf", waked_kw, chance), np.einsum("gv,gsfv->gf", free_kw, chance))

    def _weights(self) -> Array:
        """By direction and speed; a sector's add up to 1."""
        shares = 1 / np.bincount(self.sector)[self.sector, None]
        if self.is_smooth:
            return shares * smooth_weights(self.chance[0][:, NOMINAL], self.sector, self.place)
        return shares * np.ones(len(SPEEDS))

    def _arguments(self, neighbours: Sequence[Group]) -> tuple:
        """Those of `far_kernel.solve` that are the same for all speeds."""
        turbines, model = Turbines.of([*self.groups, *neighbours]), (self.k, self.turbulence)
        own = turbines.devices[: turbines.kind[: self.units.sum()].max() + 1]  # the farm's devices come first
        return (
            *np.array(model, np.float32),
            *np.ascontiguousarray(turbines.xy.T, np.float32),
            np.array([device.diameter_m for device in turbines.devices], np.float32)[turbines.kind],
            turbines.kind.astype(np.uint32),
            np.repeat(np.arange(len(self.units), dtype=np.uint32), self.units),
            np.array([_curves(device) for device in turbines.devices]),
            np.array([[_wake(source, waked, *model) for waked in (*own, source)] for source in turbines.devices]),
        )

    def _mean_power(self, neighbours: Sequence[Group], free_kw: Array) -> Array:
        """Of a unit, by (sector, group, speed). Speeds are solved until they lose no more, as in `waked_power`."""
        arguments, weights = self._arguments(neighbours), self._weights()
        power = np.tile(free_kw, (len(self.chance[0]), 1, 1))
        last = int(np.flatnonzero(free_kw.any(axis=0)).max(initial=0)) + 1
        lanes = slice(0, LANES)
        while lanes.start < last:
            speeds, weight = SPEEDS[lanes].astype(np.float32), weights[:, lanes].astype(np.float32, order="C")
            power[..., lanes] = far_kernel.solve(*arguments, speeds, self.sector, weight) / self.units[:, None]
            top = lanes.stop - 1
            lost, rest = np.abs((power[..., top] - free_kw[:, top]) @ self.units).max(), free_kw[:, top:last]
            if lost <= NEGLIGIBLE * free_kw[:, top] @ self.units and np.allclose(rest, rest[:, :1], rtol=0.01):
                break
            lanes = slice(lanes.stop, lanes.stop + LANES // 2)
        return power


def _share(part: Array, whole: Array) -> Array:
    """Where there is no energy, none is lost."""
    return np.nan_to_num(ratio(part, whole), nan=1)
