"""The turbines around a farm, whose wakes `far_wakes` solves.

Where plots overlap they cannot both be built as drawn, so one rule holds: a neighbouring plot that overlaps the
plot is left out whole, and of neighbours that overlap each other the one with more capacity counts. An existing
turbine on the plot, or within its diameter of a unit, is taken to be replaced.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import shapely

from screening.common import Array
from screening.energy.far_kernel import nearest_m
from screening.energy.far_wakes import Group
from screening.energy.farms import WindFarm
from screening.energy.ground import Ground, in_space
from screening.notes import Note
from screening.siting.projection import EARTH_RADIUS_M

ON_THE_EDGE_M = 1.0


@dataclass(frozen=True, eq=False)
class Neighbour:
    """A possible neighbour. `plot` is None for an existing farm, and `design` for one that neighbours every design.

    `groups` hold (lon, lat). Existing turbines without a ground count as on a plot within `margin_m` of it. `notes`
    are for the cases it wakes.
    """

    plot: str | None
    design: str | None
    ground: Ground | None
    groups: list[Group]
    margin_m: float = ON_THE_EDGE_M
    notes: tuple[Note, ...] = ()
    name: str = ""
    _on: dict[Ground, Array] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def planned(cls, farm: WindFarm, ground: Ground, design: str | None) -> "Neighbour":
        groups = [(part.device, part.lonlat) for part in farm.parts]
        return cls(farm.plot, design, None if ground.outline is None else ground, groups)

    @cached_property
    def capacity_kw(self) -> float:
        return sum(device.rated_kw * len(lonlat) for device, lonlat in self.groups)

    @cached_property
    def units(self) -> int:
        return sum(len(lonlat) for _, lonlat in self.groups)

    @cached_property
    def points(self) -> Array:
        """Its units in space."""
        return in_space(*np.concatenate([lonlat for _, lonlat in self.groups]).T)

    @cached_property
    def middle(self) -> Array:
        return np.asarray(self.points.mean(axis=0))

    @cached_property
    def radius_m(self) -> float:
        return float(np.linalg.norm(self.points - self.middle, axis=1).max())

    def on(self, grounds: Iterable[Ground]) -> Array:
        """Which of its units stand on any of these plots."""
        found = np.zeros(self.units, bool)
        for ground in grounds:
            if math.dist(ground.middle, self.middle) <= 1.01 * ground.radius_m + self.radius_m + self.margin_m:
                if ground not in self._on:
                    self._on[ground] = ground.holds(self.points, self.margin_m)
                found |= self._on[ground]
        return found


@dataclass
class Around:
    """The turbines in range of a farm, in metres about its centre, and how many existing ones it replaces."""

    groups: list[Group] = field(default_factory=list)
    names: list[str] = field(default_factory=list)  # of the existing farm that each group belongs to
    replaced: int = 0
    notes: list[Note] = field(default_factory=list)


class Surroundings:
    def __init__(self, farms: list[Neighbour], range_km: float) -> None:
        self.farms = sorted(farms, key=lambda farm: (farm.plot is not None, -farm.capacity_kw, farm.plot or ""))
        self.range_m = range_km * 1000
        self.middles = np.array([farm.middle for farm in self.farms]).reshape(-1, 3)
        self.radii_m = np.array([farm.radius_m for farm in self.farms])

    def near(self, farm: WindFarm, ground: Ground) -> list[Neighbour]:
        """Those that may be in range."""
        radius_m = max(ground.radius_m, *(np.hypot(*part.xy.T).max() for part in farm.parts))
        apart = self.middles - ground.middle
        is_near = np.einsum("ij,ij->i", apart, apart) <= (1.01 * (self.range_m + radius_m) + self.radii_m) ** 2
        return [self.farms[i] for i in np.flatnonzero(is_near).tolist()]

    def around(self, farm: WindFarm, ground: Ground) -> Around:
        others = [o for o in self.near(farm, ground) if o.plot != farm.plot and o.design in (None, farm.design)]
        others, replaced = _side_by_side(farm, ground, others)
        found = Around(replaced=replaced)
        if not others:
            return found
        groups = [(other, device, len(lonlat)) for other in others for device, lonlat in other.groups]
        counts = np.array([count for _, _, count in groups])
        points = np.concatenate([other.points for other in others])
        xy = ground.local(points)
        distance = nearest_m(xy, np.concatenate([part.xy for part in farm.parts]))
        distance[np.linalg.norm(points - ground.middle, axis=1) > EARTH_RADIUS_M] = np.inf  # seen through the globe
        gives_way = distance <= np.repeat([device.diameter_m for _, device, _ in groups], counts)
        keep, start = distance <= self.range_m, 0
        built_over = [other.ground for other in others if other.ground]
        for other in others:
            units, start = slice(start, start + other.units), start + other.units
            if other.ground is None:
                gives_way[units] |= other.on([ground])
                keep[units] &= ~other.on(built_over)
            if other.plot is None:
                found.replaced += int(gives_way[units].sum())
        keep &= ~gives_way
        xy, ends = xy[keep], np.append(0, np.cumsum(keep))[np.cumsum(counts)].tolist()
        for (other, device, _), start, end in zip(groups, [0, *ends], ends, strict=False):
            if end > start:
                found.groups.append((device, xy[start:end]))
                found.names.append(other.name)
                found.notes += other.notes
        return found


def _side_by_side(farm: WindFarm, ground: Ground, others: list[Neighbour]) -> tuple[list[Neighbour], int]:
    """The neighbours that can stand beside a farm and each other, and the turbines of the existing ones it overlaps."""
    outlined = [(other, other.ground) for other in others if other.ground]
    if not outlined:
        return others, 0
    outlines = np.array([own.outline for _, own in outlined], object)
    tree = shapely.STRtree(outlines)
    if ground.outline is not None:
        dropped = {i for i in tree.query(ground.outline).tolist() if ground.overlaps(outlined[i][1])}
    else:  # then an existing farm's outline is the plot's own if most of its units stand in it
        lonlat = np.concatenate([part.lonlat for part in farm.parts])
        existing = [i for i, (other, _) in enumerate(outlined) if other.plot is None]
        dropped = {i for i in existing if shapely.intersects_xy(outlines[i], *lonlat.T).mean() > 0.5}
    replaced = sum(outlined[i][0].units for i in dropped if outlined[i][0].plot is None)
    pairs = tree.query(outlines)  # whose bounds meet, in the order of the first
    for first, second in zip(*pairs[:, pairs[0] < pairs[1]].tolist(), strict=True):
        if first not in dropped and second not in dropped and outlined[first][1].overlaps(outlined[second][1]):
            dropped.add(second)
    gone = {outlined[i][0] for i in dropped}
    return [other for other in others if other not in gone], replaced


def not_replaced(existing: Sequence[Neighbour], grounds: Sequence[Ground]) -> list[Neighbour]:
    """What is left of existing farms once these plots are built."""
    plots, left = [ground for ground in grounds if ground.outline is not None], []
    for farm in existing:
        if farm.ground:
            if not any(map(farm.ground.overlaps, plots)):
                left.append(farm)
        elif not (gone := farm.on(plots)).any():
            left.append(farm)
        elif not gone.all():
            stays = np.split(~gone, np.cumsum([len(lonlat) for _, lonlat in farm.groups])[:-1])
            groups = [(device, lonlat[own]) for (device, lonlat), own in zip(farm.groups, stays, strict=True)]
            left.append(replace(farm, groups=[group for group in groups if len(group[1])]))
    return left
