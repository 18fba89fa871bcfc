"""The mean power of one unit on each plot, before any loss."""

from dataclasses import dataclass, field

import numpy as np
import xarray as xr
from numba import njit

from screening.common import Array, ratio
from screening.energy import curves
from screening.energy.wakes import SPEEDS
from screening.energy.wind_factor import FACTORS, NOMINAL
from screening.notes import CURRENT_AT_HUB, PERIOD_CONVERTED, Note
from screening.resource import hub, tidal, wave
from screening.study.designs import Device
from screening.study.settings.inputs import Tidal


@dataclass
class UnitYield:
    """`mean_kw` is by plot and wind speed factor; `by_year` is each year's share of that, by plot and year.

    `notes` are by plot, where there are any.
    """

    mean_kw: Array
    by_year: Array | None = None
    hub_wind_ms: Array | None = None
    record: xr.Dataset | None = None  # the climate that it is from, with the coverage of its years
    notes: list[list[Note]] = field(default_factory=list)


def _finished(climate: xr.Dataset, mean_kw: Array, by_year: Array | None) -> UnitYield:
    """Counts the gaps as the study says, and gives every kind the axis of speed factors."""
    counted = climate.counted.values
    if by_year is not None:
        by_year = ratio(by_year * climate.year_counted.values, counted[:, None])
    mean_kw = mean_kw.reshape(len(counted), -1) * counted[:, None]
    return UnitYield(np.broadcast_to(mean_kw, (len(counted), len(FACTORS))), by_year, record=climate)


def wind_yield(wind: hub.HubWind, device: Device) -> UnitYield:
    """Mean power in kW: sum(p(v) P(f v (rho / 1.225)^(1/3))) over speeds v, for each wind factor f.

    The correction for the air density rho is that of IEC 61400-12-1.
    """
    stretch = (wind.curve_stretch[:, None] * FACTORS)[..., None]
    if wind.table is None:
        power = curves.mean_power_kw(device, hub.NODES * stretch, hub.NODES[1] * stretch)
    else:
        power = curves.power_kw(device, hub.NODES * stretch)
    mean_kw = np.einsum("pn,pfn->pf", wind.probability.sum(axis=1), power)
    by_year = None
    if wind.by_year is not None:
        by_year = ratio(np.einsum("pyn,pn->py", wind.by_year, power[:, NOMINAL]), mean_kw[:, NOMINAL, None])
    result = _finished(wind.source, mean_kw, by_year)
    result.hub_wind_ms = wind.mean_ms
    return result


def speed_weights(wind: hub.HubWind) -> Array:
    """The chance of each of the wake solver's speeds, by (plot, sector, speed factor, speed)."""
    edges = np.append(SPEEDS - 0.5, SPEEDS[-1] + 0.5) / FACTORS[:, None]
    at = np.nan_to_num(edges / wind.curve_stretch[:, None, None] / hub.NODES[1] + 0.5)
    return _between(np.ascontiguousarray(wind.probability, float), at)


@njit(cache=True, nogil=True)
def _between(probability: Array, at: Array) -> Array:
    """The chance from each edge to the next. `at` has their places among the nodes, by (plot, factor, edge)."""
    (plots, sectors, nodes), (_, factors, edges) = probability.shape, at.shape
    chance, below = np.empty((plots, sectors, factors, edges - 1)), np.zeros(nodes + 1)
    for plot in range(plots):
        for sector in range(sectors):
            for node in range(nodes):
                below[node + 1] = below[node] + probability[plot, sector, node]
            for factor in range(factors):
                before = 0.0
                for edge in range(edges):
                    low = min(int(at[plot, factor, edge]), nodes - 1)
                    reached = below[low] + (below[low + 1] - below[low]) * min(at[plot, factor, edge] - low, 1.0)
                    if edge:
                        chance[plot, sector, factor, edge - 1] = reached - before
                    before = reached
    return chance


def wave_yield(climate: xr.Dataset, device: Device) -> UnitYield:
    """Mean power in kW: sum(p(Hs, T) P(Hs, T)) over the bins, in the device's own period (IEC TS 62600-100)."""
    own = climate.sel(kind=device.settings.period)
    power = curves.matrix_power_kw(device, own.state_hs.values, own.state_period.values, float(own.stretch))
    mean_kw = (own.states.values * power).sum(axis=(1, 2))
    by_year = None
    if "by_year" in climate:  # years are kept in Te alone, and compared with the whole record in Te
        power = curves.matrix_power_kw(device, wave.HS, wave.PERIOD, 1 / float(own.te_per))
        overall = (climate.scatter.values * power).sum(axis=(1, 2))
        by_year = ratio((climate.by_year.values * power).sum(axis=(2, 3)), overall[:, None])
    result = _finished(climate, mean_kw, by_year)
    if (factor := float(own.converted)) != 1:
        result.notes = [[PERIOD_CONVERTED(str(device.settings.period).capitalize(), factor)]] * len(mean_kw)
    return result


def tidal_yield(climate: xr.Dataset, device: Device, settings: Tidal, depth_m: Array) -> UnitYield:
    """Mean power in kW: sum(p(v) P(c v)) over speeds v in m/s, where c moves the current to the hub."""
    factor, is_known = tidal.to_hub(climate, settings, device.hub_height_m, depth_m)
    power = curves.power_kw(device, tidal.NODES * factor[:, None])
    mean_kw = (climate.table.values * power).sum(axis=1)
    by_year = None
    if "by_year" in climate:
        by_year = ratio(np.einsum("pyn,pn->py", climate.by_year.values, power), mean_kw[:, None])
    result = _finished(climate, mean_kw, by_year)
    result.notes = [[] if known else [CURRENT_AT_HUB("tidal")] for known in is_known]
    return result
