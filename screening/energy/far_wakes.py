"""What TurbOPark leaves to a farm among its neighbours: the tables of `far_kernel`, and the climate's weights."""

from collections.abc import Sequence
from functools import cache, lru_cache

import numpy as np

from screening.common import Array
from screening.energy import curves, far_kernel
from screening.energy.directions import in_sectors, smooth_weights
from screening.energy.kernel import STEPS_PER_MS
from screening.energy.wakes import FAST, MODELS, SLOW, SPEEDS, Turbines
from screening.energy.weather import Weather, kept_share
from screening.energy.wind_factor import FACTORS, NOMINAL
from screening.study.designs import Device
from screening.study.settings.farm import Wakes

Group = tuple[Device, Array]  # a device and the places of its units
LEVELS = np.array([0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.75, 0.78, 0.81, 0.85, 0.9, 0.95, 1])  # of Ct
NEGLIGIBLE = 5e-4  # of the power at the last SLOW speed; faster winds lose less, and hold little of the energy
ROUNDED_D = 1 / 8  # sizes, for the wakes on neighbours, which only set their thrust


def by_turbopark(wakes: Wakes) -> Wakes:
    return wakes if wakes.model == "turbopark" else wakes.model_copy(update={"model": "turbopark", "k": None})


def _per_beta(ct: Array) -> Array:
    """The rotor's area over its wake's first, of which TurbOPark's first width is a quarter of the inverse root."""
    return np.asarray((4 * MODELS["turbopark"].thrust_terms(ct, 0)[1]) ** -2)


@lru_cache(maxsize=256)
def _curves(device: Device) -> Array:
    """As the kernel has them."""
    speed = np.arange(int(SPEEDS[-1] * STEPS_PER_MS) + 2) / STEPS_PER_MS
    ct = curves.thrust(device, speed)
    return np.column_stack([curves.power_kw(device, speed), np.sqrt(ct), _per_beta(ct), 0 * ct]).astype(np.float32)


@cache
def _fit() -> Array:
    """The matrix that takes the deficits at LEVELS to the kernel's four terms, by least squares."""
    basis = LEVELS * np.array([np.ones(len(LEVELS)), np.sqrt(LEVELS), _per_beta(LEVELS), _per_beta(LEVELS) ** 2])
    weight = np.where(LEVELS > 0.92, 0.2, 1) / np.sqrt(LEVELS)  # rotors have more thrust only where they make little
    return np.asarray(weight[:, None] * np.linalg.pinv(basis * weight))


@lru_cache(maxsize=1024)
def _table(k: float, turbulence: float, rotor: float, hub: float, own_hub: float) -> Array:
    """A wake's deficit on a rotor, by (row, column, term). Sizes are in diameters of the rotor that casts it."""
    terms = np.array(MODELS["turbopark"].thrust_terms(LEVELS, turbulence), np.float32)
    deficits = np.sqrt(far_kernel.squared_deficits(k, turbulence, terms, rotor, hub, own_hub))
    return np.asarray(deficits @ _fit(), np.float32)


@lru_cache(maxsize=8)
def _tables(devices: tuple[Device, ...], own: int, k: float, turbulence: float) -> tuple[Array, Array, Array, Array]:
    """The kernel's `curves`, `cells`, `rotors` and `table_of`, where the farm has the first `own` of the devices."""
    diameter, hub = np.array([(device.diameter_m, device.hub_height_m) for device in devices]).T
    exact = np.stack(np.broadcast_arrays(diameter[:, None] / 2, hub, hub[:, None]), axis=-1) / diameter[:, None]
    rounded = np.maximum(np.round(exact / ROUNDED_D), 1) * ROUNDED_D
    exact[own:] = rounded[own:]  # which are not read, and so need no tables of their own
    sizes, table_of = np.unique(np.reshape([exact, rounded], (-1, 3)), axis=0, return_inverse=True)
    return (
        np.array([_curves(device) for device in devices]),
        np.array([_table(k, turbulence, *each) for each in sizes.tolist()]).ravel(),
        sizes[:, 0].astype(np.float32),
        table_of.reshape(2, len(devices), len(devices)).astype(np.uint32),
    )


class WakedFarm:
    """Groups of turbines in the climate of a plot, in metres about its centre."""

    def __init__(self, groups: Sequence[Group], plot: str, wakes: Wakes, weather: Weather) -> None:
        wakes, first = by_turbopark(wakes), groups[0][0]
        self.groups, self.units = list(groups), np.array([len(xy) for _, xy in groups])
        self.model = (wakes.k or MODELS["turbopark"].k, wakes.turbulence)
        steps = (SPEEDS * STEPS_PER_MS).astype(int)
        self.free_kw = np.array([_curves(device)[steps, 0] for device, _ in groups], float)
        # Each by sector, wind factor and speed
        self.chances = [weather.weights(device.hub_height_m)[weather.row[plot]] for device, _ in groups]
        sector_deg = weather.wind(first.hub_height_m).sector_deg
        self.sector, self.place = in_sectors(float(sector_deg[0]), len(sector_deg), wakes.directions)
        self.is_smooth = wakes.interpolate_rose
        self._alone: Array | None = None  # a cached_property would hold one lock for all farms
        self._spread: Array | None = None

    def alone(self) -> Array:
        """The share of its free energy that each group keeps, by wind factor."""
        if self._alone is None:
            self._alone = self.among([])
        return self._alone

    def kept(self, neighbours: Sequence[Group]) -> Array:
        """The share of its energy alone that each group keeps among these, by wind factor."""
        if not neighbours:
            return np.ones((len(self.groups), len(FACTORS)))
        return kept_share(self.among(neighbours), self.alone())

    def among(self, neighbours: Sequence[Group]) -> Array:
        """The share of its free energy that each group keeps, by wind factor."""
        waked_kw, chances = self._mean_power(neighbours), np.array(self.chances)
        return kept_share(np.einsum("sgv,gsfv->gf", waked_kw, chances), np.einsum("gv,gsfv->gf", self.free_kw, chances))

    def _weights(self) -> Array:
        """By direction and speed; a sector's add up to 1."""
        if self._spread is None:
            rose, even = self.chances[0][:, NOMINAL], np.ones(len(SPEEDS))
            spread = smooth_weights(rose, self.sector, self.place) if self.is_smooth else even
            self._spread = (spread / np.bincount(self.sector)[self.sector, None]).astype(np.float32)
        return self._spread

    def _arguments(self, neighbours: Sequence[Group]) -> tuple:
        """Those of `far_kernel.solve` that are the same for all speeds."""
        turbines = Turbines.of([*self.groups, *neighbours])
        own = len({device for device, _ in self.groups})
        return (
            *np.array(self.model, np.float32),
            np.ascontiguousarray(turbines.xy.T, np.float32),
            np.array([device.diameter_m for device in turbines.devices], np.float32)[turbines.kind],
            turbines.kind.astype(np.uint32),
            np.repeat(np.arange(len(self.units), dtype=np.uint32), self.units),
            *_tables(turbines.devices, own, *self.model),
        )

    def _mean_power(self, neighbours: Sequence[Group]) -> Array:
        """Of a unit, by (sector, group, speed)."""
        arguments, weights = self._arguments(neighbours), self._weights()
        power = np.tile(self.free_kw, (len(self.chances[0]), 1, 1))
        for lanes in (SLOW, FAST):
            speeds, weight = SPEEDS[lanes].astype(np.float32), np.ascontiguousarray(weights[:, lanes])
            power[..., lanes] = far_kernel.solve(*arguments, speeds, self.sector, weight) / self.units[:, None]
            # Where even the slowest turbine has reached a flat curve, faster winds lose nothing.
            top, rest = self.free_kw[:, lanes.stop - 1], self.free_kw[:, lanes.stop - 1 :]
            lost = np.abs((power[..., lanes.stop - 1] - top) @ self.units).max()
            is_flat = (np.abs(rest - top[:, None]) <= 0.01 * top[:, None])[:, rest.any(axis=0)].all()
            if is_flat and lost <= NEGLIGIBLE * top @ self.units:
                break
        return power
