"""The climates of a batch of plots, as each device and farm meets them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import xarray as xr

from screening.common import Array
from screening.energy import gross
from screening.energy.wakes import Turbines, waked_power
from screening.energy.wind_factor import NOMINAL
from screening.resource.hub import HubWind, gap_notes, hub_wind
from screening.study.designs import Device
from screening.study.settings.farm import Wakes
from screening.study.settings.inputs import Shear, Tidal


class Weather:
    """`climates` are by kind of device. Results are kept, since devices share heights."""

    def __init__(
        self, climates: Mapping[str, xr.Dataset], depth_m: Array, shear: Shear | None, tidal: Tidal | None = None
    ) -> None:
        self.climates, self.depth_m, self.shear, self.tidal = climates, depth_m, shear, tidal
        self.wind, self.weights, self.unit = cache(self._wind), cache(self._weights), cache(self._unit)
        self.row = {plot: row for climate in climates.values() for row, plot in enumerate(climate["plot"].values)}

    def _wind(self, height_m: float) -> HubWind:
        return hub_wind(self.climates["wind"], height_m, self.shear)

    def _weights(self, height_m: float) -> Array:
        return gross.speed_weights(self.wind(height_m))

    def _unit(self, device: Device) -> gross.UnitYield:
        climate = self.climates[device.kind]
        if device.kind == "wind":
            unit = gross.wind_yield(self.wind(device.hub_height_m), device)
            return replace(unit, notes=gap_notes(climate, device.hub_height_m, self.shear))
        if device.kind == "wave":
            return gross.wave_yield(climate, device)
        assert self.tidal is not None
        return gross.tidal_yield(climate, device, self.tidal, self.depth_m)

    def wakes(self, plot: str, turbines: Turbines, settings: Wakes, groups: list[slice]) -> list["WakeResult"]:
        """What each group of a farm's turbines, all of one device, keeps of its energy.

        kept = sum(p P_waked) / sum(p P_free), where p is the chance of each sector and speed.
        """
        height_m = turbines.devices[0].hub_height_m
        rose = self.weights(height_m)[self.row[plot], :, NOMINAL] if settings.interpolate_rose else None
        power, free = waked_power(turbines, settings, self.wind(height_m).sector_deg, rose)
        results = []
        for group in groups:
            device = turbines.devices[turbines.kind[group.start]]
            chance = self.weights(device.hub_height_m)[self.row[plot]]  # by sector, wind factor and speed
            nominal = chance[:, NOMINAL]
            free_kw, own = free[group.start], power[:, group]
            waked_kw = np.full(own.shape[1], 1 / own.shape[1]) @ own  # the mean unit's, by sector and speed
            unwaked = chance.sum(axis=0) @ free_kw
            result = WakeResult(
                by_factor=kept_share(np.matvec(chance, waked_kw).sum(axis=0), unwaked),
                by_unit=kept_share(np.matvec(own, nominal).sum(axis=0), unwaked[NOMINAL]),
                by_speed=kept_share((waked_kw * nominal).sum(axis=0), nominal.sum(axis=0) * free_kw),
            )
            results.append(result)
        return results


def kept_share(waked: Array, free: Array) -> Array:
    """Where there is no energy, none is lost."""
    return np.divide(waked, free, out=np.ones(waked.shape), where=free > 0)


@dataclass(frozen=True)
class WakeResult:
    """The share of energy that is kept: by wind speed factor, by unit and by speed."""

    by_factor: Array
    by_unit: Array
    by_speed: Array
