"""Takes the farms of a batch from their regular grids to free positions."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from threading import Lock

import numpy as np
import polars as pl
import shapely

from screening.common import Array
from screening.energy.far_wakes import by_turbopark
from screening.energy.farms import wind_farms
from screening.energy.ground import Ground
from screening.energy.neighbours import Surroundings
from screening.micrositing.optimise import Outside, Prices, optimise
from screening.micrositing.spread import Spreader
from screening.readers.grids.bathymetry import open_bathymetry
from screening.resource.seabed import depth_at
from screening.siting import projection
from screening.siting.plots import outlines
from screening.stages.common.judging import JudgeSettings, Verdict
from screening.stages.common.placed import LayoutRecord, Placed
from screening.stages.common.sites import Sites
from screening.stages.common.views import keeps_stated
from screening.stages.neighbours import existing_farms
from screening.study.designs import Device
from screening.study.settings.inputs import Bathymetry

DEPTH_LEVELS = 9
SOUNDINGS = 40  # along each side of a plot, for its range of depths


class Seabed:
    """The depth that a unit would have at any place of a plot. Threads may share it."""

    def __init__(self, bathymetry: Bathymetry | None, sites: Sites) -> None:
        table, stated = sites.table, sites.plots.table["depth_m"].to_numpy()
        self.source, self.lock = open_bathymetry(bathymetry) if bathymetry else None, Lock()
        self.plots = {plot: rest for plot, *rest in table["plot", "lon", "lat", "depth_m"].fill_null(np.nan).rows()}
        self.varies = set(table["plot"].filter(~keeps_stated(bathymetry, stated))) if bathymetry else set()

    def depth_m(self, plot: str, xy: Array) -> Array:
        lon, lat, mean_m = self.plots[plot]
        if self.source is None or plot not in self.varies or np.isnan(lon):
            return np.full(len(xy), mean_m)
        with self.lock:
            depth_m = depth_at(self.source, *projection.to_lonlat(xy[:, 0], xy[:, 1], lon, lat))
        return np.nan_to_num(depth_m, nan=mean_m)

    def levels_m(self, farm: Placed, area: shapely.Geometry) -> Array:
        """Even steps over the depths of the area."""
        low, high = np.reshape(area.bounds, (2, 2))
        xy = low + (high - low) * np.indices((SOUNDINGS, SOUNDINGS)).reshape(2, -1).T / (SOUNDINGS - 1)
        xy = np.vstack([xy[shapely.contains_xy(area, *xy.T)], shapely.get_coordinates(area), farm.xy])
        depth_m = self.depth_m(farm.plot, xy)
        return np.linspace(depth_m.min(), depth_m.max(), DEPTH_LEVELS)

    def cost(self, plot: str, levels_m: Array, costs: Array, xy: Array) -> Array:
        if not levels_m[-1] > levels_m[0]:
            return np.zeros(len(xy))
        return np.asarray(np.interp(self.depth_m(plot, xy), levels_m, costs - costs.min()))


@dataclass(frozen=True)
class Start:
    """A farm on its regular grid, with the search that put it there."""

    farm: Placed
    spreader: Spreader


@dataclass(frozen=True)
class Freeing:
    """`record` makes the stage's record of some farms, and `moved` a farm with its cables from new positions."""

    settings: JudgeSettings
    sites: Sites
    bathymetry: Bathymetry | None
    record: Callable[[list[Placed]], LayoutRecord]
    moved: Callable[[Placed, Array], Placed]
    threads: int

    def best(self, starts: Sequence[Start]) -> tuple[list[Placed], Array]:
        """Each farm as it is moved, unless the engine finds its start better; and whether its LCOE was what counted."""
        farms = [start.farm for start in starts]
        labels, record = Placed.labels(farms), self.record(farms)
        before = Verdict(self.settings, self.sites, record, labels, self.threads)
        prices = self._prices(starts, before)
        with ThreadPoolExecutor(self.threads) as pool:
            positions = list(pool.map(_annealed, starts, self._outside(starts, record, before), prices))
        moved = [self.moved(farm, xy) for farm, xy in zip(farms, positions, strict=True)]
        after = Verdict(self.settings, self.sites, self.record(moved), labels, self.threads)
        is_priced = np.array([each is not None for each in prices])
        gains = np.where(is_priced, after.lcoe < before.lcoe, after.sheltered_mwh > before.sheltered_mwh)
        return [new if gain else old for old, new, gain in zip(farms, moved, gains, strict=True)], is_priced

    def _prices(self, starts: Sequence[Start], verdict: Verdict) -> list[Prices | None]:
        if self.settings.money is None:
            return [None] * len(starts)
        seabed = Seabed(self.bathymetry, self.sites)
        levels_m = np.array([seabed.levels_m(start.farm, start.spreader.area) for start in starts])
        margins, found = verdict.margins(levels_m), list[Prices | None]()
        for start, own_m, per_km, by_depth in zip(starts, levels_m, *margins, strict=True):
            farm, layout = start.farm, start.spreader.layout
            prices = Prices(
                cable_m=per_km * (1 + layout.cable_slack) / 1000,
                of_places=partial(seabed.cost, farm.plot, own_m, by_depth),
                substations=farm.network.sites,
                length_m=farm.network.length_m.sum(),
                string_units=max(layout.string_mw * 1000 // farm.parts[0].device.rated_kw, 1),
            )
            found.append(prices if np.isfinite([per_km, *by_depth]).all() else None)
        return found

    def _outside(self, starts: Sequence[Start], record: LayoutRecord, verdict: Verdict) -> list[Outside | None]:
        """The existing turbines about each farm, as the stage `neighbours` finds them."""
        if (settings := self.settings.for_neighbours) is None:
            return [None] * len(starts)
        surroundings = Surroundings(existing_farms(settings)[0], settings.neighbours.range_km)
        wakes = by_turbopark(settings.wakes)
        losses = np.nan_to_num(1 - verdict.sheltered_mwh / np.maximum(verdict.waked_mwh, 1e-9))
        found: list[Outside | None] = []
        for start, farm, loss in zip(starts, wind_farms(record.positions, settings.designs), losses, strict=True):
            plot = self.sites.table.filter(pl.col("plot") == farm.plot)
            ground = Ground(outlines(plot)[0], plot["lon", "lat"].row(0))
            by_type: dict[Device, list[Array]] = {}
            for device, xy in surroundings.around(farm, ground).groups if farm.is_located else ():
                by_type.setdefault(device, []).append(xy)
            groups = [(device, np.vstack(pieces)) for device, pieces in by_type.items()]
            found.append(Outside(groups, wakes, start.spreader.rose(farm.parts[0].device), loss) if groups else None)
        return found


def _annealed(start: Start, outside: Outside | None, prices: Prices | None) -> Array:
    device, spreader = start.farm.parts[0].device, start.spreader
    frame, table = spreader.prepared(device)
    if prices and spreader.wakes.model == "none":  # the table only keeps turbines apart, which is then worth nothing
        table = table._replace(worth=0 * table.worth)
    return optimise(frame, device, start.farm.xy, table, spreader.layout, outside, prices)
