"""Planned farms of which any set may be built: which of them are neighbours, and what wind they leave each other."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
import shapely

from screening.common import HOURS_PER_YEAR, Array
from screening.energy.far_wakes import WakedFarm
from screening.energy.farms import WindFarm
from screening.energy.ground import Ground
from screening.energy.neighbours import Neighbour, Surroundings, not_replaced
from screening.energy.weather import Weather
from screening.energy.wind_factor import FACTORS
from screening.siting import projection
from screening.study.settings.farm import Wakes


@dataclass(frozen=True, eq=False)
class PlannedFarm:
    """A farm with real positions. `parts` is the most that any design of the study has."""

    farm: WindFarm
    ground: Ground
    weather: Weather
    wakes: Wakes
    parts: int
    existing: Surroundings

    @cached_property
    def neighbour(self) -> Neighbour:
        return Neighbour.planned(self.farm, self.ground, None)

    @cached_property
    def lonlat(self) -> Array:
        return np.concatenate([part.lonlat for part in self.farm.parts])

    @cached_property
    def swept_m2(self) -> float:
        return sum(len(part.units) * np.pi * part.device.diameter_m**2 / 4 for part in self.farm.parts)

    @cached_property
    def built_near(self) -> list[Neighbour]:
        return self.existing.near(self.farm, self.ground)

    @cached_property
    def _waked(self) -> WakedFarm:
        return WakedFarm(self.farm.groups, self.farm.plot, self.wakes, self.weather)

    def standing(self, replacing: Sequence["PlannedFarm"]) -> list[Neighbour]:
        """The existing farms near it, without the turbines on some other plots."""
        return not_replaced(self.built_near, [other.ground for other in replacing])

    def kept(self, others: Sequence["PlannedFarm"], replacing: Sequence["PlannedFarm"]) -> Array:
        """The share of its energy that it keeps among these and the existing farms, by part and wind factor."""
        farms = self.standing(replacing) + [other.neighbour for other in others]
        groups = Surroundings(farms, self.existing.range_m / 1000).around(self.farm, self.ground).groups
        kept = np.ones((self.parts, len(FACTORS)))
        kept[[part.part for part in self.farm.parts]] = self._waked.kept(groups)
        return kept

    def taken_from_built(self) -> dict[str, Array]:
        """The MWh a year that its wakes take from each existing farm, by wind factor and before any other loss.

        The turbines that are in range and stay are solved together, with this farm and without, in its climate.
        """
        around = self.existing.around(self.farm, self.ground)
        if not around.groups:
            return {}
        plot = self.farm.plot
        built = WakedFarm(around.groups, plot, self.wakes, self.weather)
        lost = built.alone() - built.among(self.farm.groups)
        taken = {name: np.zeros(len(FACTORS)) for name in around.names}
        for name, (device, xy), share in zip(around.names, around.groups, lost, strict=True):
            gross_mwh = len(xy) * self.weather.unit(device).mean_kw[self.weather.row[plot]] * HOURS_PER_YEAR / 1000
            taken[name] += gross_mwh * share
        return taken


def _lose_units(existing: list[Neighbour], ground: Ground) -> bool:
    left = not_replaced(existing, [ground])
    return sum(farm.units for farm in left) < sum(farm.units for farm in existing)


class PlannedSea:
    """`farms` are by the number of their case. Designs of one plot, or of plots that overlap, are no neighbours."""

    def __init__(self, farms: dict[int, PlannedFarm]) -> None:
        self.farms = farms
        self.cases: dict[str, list[int]] = {}
        for case, planned in farms.items():
            self.cases.setdefault(planned.farm.plot, []).append(case)
        self.plots = list(self.cases)
        self.neighbours, self.exposure = cache(self._neighbours), cache(self._exposure)
        self._hull, self._plots_near = cache(self._hull_of), cache(self._plots_near_to)
        self._built_on, self._replaces = cache(self._is_built_on), cache(self._replaces_any)
        self._kept = cache(self._solve)
        self._centres = np.array([projection.unit_vectors(*self._any(plot).ground.centre) for plot in self.plots])
        corners = [projection.unit_vectors(*shapely.get_coordinates(self._hull(plot)).T) for plot in self.plots]
        radii = [np.linalg.norm(own - centre, axis=1).max() for own, centre in zip(corners, self._centres, strict=True)]
        self._radii = dict(zip(self.plots, radii, strict=True))
        self._all_radii = np.array(radii)

    def _any(self, plot: str) -> PlannedFarm:
        return self.farms[self.cases[plot][0]]

    def _hull_of(self, plot: str) -> shapely.Geometry:
        """Around a plot and the units of all its designs."""
        units = [self.farms[case].lonlat for case in self.cases[plot]]
        points = np.concatenate([shapely.get_coordinates(self._any(plot).ground.outline), *units])
        return shapely.convex_hull(shapely.multipoints(points))

    def _maybe_near(self, plot: str) -> list[str]:
        own = self._any(plot)
        reach = 1.01 * own.existing.range_m / projection.EARTH_RADIUS_M + self._radii[plot] + self._all_radii
        apart = np.linalg.norm(self._centres - projection.unit_vectors(*own.ground.centre), axis=1)
        return [self.plots[i] for i in np.flatnonzero(apart <= reach) if self.plots[i] != plot]

    def may_have_neighbours(self) -> list[int]:
        """Some more cases than have them, which is quick to tell."""
        return [case for plot in self.plots if self._maybe_near(plot) for case in self.cases[plot]]

    def _plots_near_to(self, plot: str) -> list[str]:
        own, plots = self._any(plot), [plot, *self._maybe_near(plot)]
        hulls = projection.local_shapes(np.array([self._hull(each) for each in plots]), *own.ground.centre)
        is_near = shapely.dwithin(hulls[0], hulls, 1.001 * own.existing.range_m)
        near = [plots[i] for i in np.flatnonzero(is_near) if i]
        return [other for other in near if not own.ground.overlaps(self._any(other).ground)]

    def _neighbours(self, case: int) -> list[int]:
        near = self._plots_near(self.farms[case].farm.plot) if case in self.farms else []
        return sorted(other for plot in near for other in self.cases[plot])

    def _exposure(self, case: int) -> dict[int, float]:
        """A neighbour's swept area over the square of its distance, counted half by how often the wind is from it."""
        if not (others := self.neighbours(case)):
            return {}
        own = self.farms[case]
        centres = np.array([self.farms[other].ground.centre for other in others])
        east, north = projection.to_local(centres[:, 0], centres[:, 1], *own.ground.centre)
        wind = own.weather.wind(own.farm.parts[0].device.hub_height_m)
        rose = wind.frequency[own.weather.row[own.farm.plot]]
        often = np.interp(np.degrees(np.arctan2(east, north)), wind.sector_deg, rose / rose.mean(), period=360)
        swept_m2 = np.array([self.farms[other].swept_m2 for other in others])
        exposure = (1 + often) * swept_m2 / (east**2 + north**2 + own.swept_m2)
        return dict(zip(others, exposure.tolist(), strict=True))

    def _is_built_on(self, existing: Surroundings, plot: str) -> bool:
        own = self._any(plot)
        return _lose_units(existing.near(own.farm, own.ground), own.ground)

    def _replaces_any(self, case: int, plot: str) -> bool:
        own = self.farms[case]
        return self._built_on(own.existing, plot) and _lose_units(own.built_near, self._any(plot).ground)

    def replacing(self, case: int, others: Sequence[int] | None = None) -> tuple[str, ...]:
        """The plots of some neighbours, or of all, on which existing turbines stand that are near a case."""
        if not self.farms[case].built_near:
            return ()
        plots = {self.farms[other].farm.plot for other in (self.neighbours(case) if others is None else others)}
        return tuple(plot for plot in sorted(plots) if self._replaces(case, plot))

    def kept(self, case: int, others: Sequence[int], cleared: tuple[str, ...]) -> Array:
        """By part and wind factor, with no existing turbines on the plots that are `cleared`."""
        return self._kept(case, tuple(others), cleared)

    def _solve(self, case: int, others: tuple[int, ...], cleared: tuple[str, ...]) -> Array:
        return self.farms[case].kept([self.farms[other] for other in others], [self._any(plot) for plot in cleared])
