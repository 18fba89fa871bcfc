"""The reference for far wakes: a farm and its neighbours in the solver of single farms, which tabulates no wake."""

from types import SimpleNamespace

import numpy as np

from screening.energy.far_wakes import WakedFarm, by_turbopark
from screening.energy.wakes import SPEEDS, Turbines
from screening.energy.weather import Weather
from screening.energy.wind_factor import FACTORS


class FullFarm(WakedFarm):
    def __init__(self, groups, plot, wakes, weather):
        super().__init__(groups, plot, wakes, weather)
        self.plot, self.wakes, self.weather = plot, by_turbopark(wakes), weather

    def among(self, neighbours):
        turbines, ends = Turbines.of(self.groups), np.cumsum(self.units)
        slices = list(map(slice, ends - self.units, ends))
        results = self.weather.wakes(
            self.plot, turbines.among(neighbours) if neighbours else turbines, self.wakes, slices
        )
        return np.array([result.by_factor for result in results])


class Rose(Weather):
    """One Weibull climate, at every height of the plot "a". Its first sector is north."""

    def __init__(self, frequency, a, k):
        super().__init__({}, np.zeros(1), None)
        self.row = {"a": 0}
        self.frequency, self.a, self.k = (np.reshape(each, (-1, 1, 1)) for each in (frequency, a, k))

    def _wind(self, height_m):
        return SimpleNamespace(sector_deg=np.arange(len(self.frequency)) * 360 / len(self.frequency))

    def _weights(self, height_m):
        above = [np.exp(-((edge / (self.a * FACTORS[:, None])) ** self.k)) for edge in (SPEEDS - 0.5, SPEEDS + 0.5)]
        return (self.frequency * (above[0] - above[1]))[None]
