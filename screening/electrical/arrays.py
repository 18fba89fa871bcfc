"""The array network of a farm: its substations, and the cable from each unit toward one of them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from screening.common import Array
from screening.electrical.ground import Ground, Grounds
from screening.electrical.laying import NARROWER, Bends, Guides, lay
from screening.electrical.regrouping import regrouped
from screening.electrical.strings import strings
from screening.electrical.substations import districts, groups, spiral, substation_site
from screening.electrical.ways import SUBSTATION, VIA, shortest_ways

GAP_M = 25.0  # from a cable to other units, or
GAP_SHARE = 0.05  # this share of the usual cable's length if that is less
DETOURS = 0.03  # the share of the length that cables may spend on avoiding each other before another try is made


@dataclass(frozen=True)
class Network:
    """In metres about the plot's centre. Each unit has one cable, toward its substation."""

    nodes: Array  # (x, y) of the units, and then of the substations
    ends: Array  # by unit, the node at which its cable ends
    substation: Array  # by unit, from 0
    load_mw: Array  # by unit, of its cable
    bends: Bends
    apart_m: float  # no two cables of a district come nearer, but at an end that they share

    @property
    def sites(self) -> Array:
        """The (x, y) of the substations."""
        return self.nodes[len(self.ends) :]

    @cached_property
    def next_unit(self) -> Array:
        """By unit, the one that its cable runs to, or SUBSTATION."""
        return np.where(self.ends < len(self.ends), self.ends, SUBSTATION)

    def path(self, unit: int) -> Array:
        """The (x, y) along a unit's cable."""
        return np.array([self.nodes[unit], *self.bends.get(unit, ()), self.nodes[self.ends[unit]]])

    @cached_property
    def length_m(self) -> Array:
        """By unit, of its cable."""
        length = _straight_m(self.nodes, self.ends)
        for unit in self.bends:
            length[unit] = sum(math.dist(*leg) for leg in pairwise(self.path(unit).tolist()))
        return length


def _straight_m(nodes: Array, ends: Array) -> Array:
    """From each unit to the node at which its cable ends."""
    step = nodes[: len(ends)] - nodes.take(ends, axis=0)
    return np.asarray(np.hypot(step[:, 0], step[:, 1]))


def array_network(
    x: Array, y: Array, rated_mw: Array, string_mw: float, substation_mw: float, grounds: Grounds | None = None
) -> Network:
    """Joins units, in metres, to substations by strings of at most `string_mw` that do not cross.

    A unit larger than a string has a cable of its own. Cables keep to the area of `grounds` where they can.
    """
    points, rated_mw, grounds = _apart(x, y), np.asarray(rated_mw, float), grounds or Grounds(None)
    served = groups(points, rated_mw, substation_mw)
    networks = []
    for district in districts(served):
        own = points.take(district.units, axis=0)
        ground = grounds.under(own, district.sides)
        sites = [substation_site(own.take(group.units, axis=0), group.sides, ground.area) for group in district.groups]
        site = _Site(np.concatenate([own, sites]), rated_mw[district.units], string_mw, ground)
        networks.append((district.units, _best_network(site, [group.units for group in district.groups])))
    return networks[0][1] if len(networks) == 1 else _together(points, networks)


def _apart(x: Array, y: Array) -> Array:
    """The points, with those that share a place moved about a metre apart so that each can have its own cable."""
    points = np.empty((len(x), 2))
    points[:, 0], points[:, 1] = x, y
    place = points.round(1).view(complex)[:, 0]
    order = place.argsort(kind="stable")
    place = place[order]
    repeats = (place[1:] == place[:-1]).nonzero()[0] + 1
    if len(repeats):
        points[order[repeats]] += spiral(repeats - np.searchsorted(place, place[repeats])) / 2
    return points


def _together(points: Array, networks: list[tuple[Array, Network]]) -> Network:
    """One network from those of the districts, each with the numbers of its units."""
    count = len(points)
    ends, substation, load_mw = np.empty(count, np.int64), np.empty(count, np.int32), np.empty(count)
    bends: Bends = {}
    first = 0
    for units, network in networks:
        node = np.append(units, count + first + np.arange(len(network.sites)))
        ends[units], substation[units], load_mw[units] = node[network.ends], first + network.substation, network.load_mw
        bends |= {int(units[unit]): line for unit, line in network.bends.items()}
        first += len(network.sites)
    nodes = np.vstack([points, *(network.sites for _, network in networks)])
    return Network(nodes, ends, substation, load_mw, bends, min(network.apart_m for _, network in networks))


class _Site(NamedTuple):
    nodes: Array
    rated_mw: Array
    string_mw: float
    ground: Ground


class _Plan:
    """The strings of some groups, before their cables are laid."""

    def __init__(self, site: _Site, served: list[Array], wary: bool = False) -> None:
        nodes, rated_mw, string_mw, ground = self.site = site
        count = len(rated_mw)
        self.ends, self.substation, self.load_mw = np.empty(count, np.int64), np.empty(count, np.int32), np.empty(count)
        self.guides: Guides = {}
        self.length_m = 0.0
        for number, group in enumerate(served):
            ways = shortest_ways(nodes.take(group, axis=0), nodes[count + number], ground.walls, ground.corners)
            units = group[ways.order]
            next_row, self.load_mw[units], length_m = strings(ways, rated_mw[units], string_mw, ground.walls, wary)
            is_feeder = next_row == SUBSTATION
            self.ends[units] = np.where(is_feeder, count + number, units[next_row])
            self.substation[units] = number
            self.length_m += length_m
            for row in (is_feeder & (ways.table[: len(units), VIA] != SUBSTATION)).nonzero()[0].tolist():
                self.guides[int(units[row])] = ways.corners_of(row)

    def laid(self, share: float = 1, may_cross: bool = False) -> Network | None:
        """With a share of the usual gap."""
        nodes, count = self.site.nodes, len(self.ends)
        usual_m = np.sort(_straight_m(nodes, self.ends))[count // 2]
        laid = lay(nodes, self.ends, self.guides, self.site.ground, share * min(GAP_M, GAP_SHARE * usual_m), may_cross)
        return None if laid is None else Network(nodes, self.ends, self.substation, self.load_mw, *laid)


def _best_network(site: _Site, served: list[Array]) -> Network:
    """The first that has few detours, or else the shortest. Exclusions are crossed only if no try goes around them."""
    best, best_m = None, math.inf
    for plan, share in _tries(site, served):
        if network := plan.laid(share):
            if (length_m := network.length_m.sum()) * (1 + DETOURS) < best_m:
                best, best_m = network, length_m
            if best_m < plan.length_m * (1 + DETOURS):
                break
    best = best or plan.laid(NARROWER[1], may_cross=True)
    best = best or _Plan(site._replace(ground=site.ground.without_walls()), served).laid()
    assert best is not None
    return best


def _tries(site: _Site, served: list[Array]) -> Iterator[tuple[_Plan, float]]:
    """Plans and shares of the gap, against each cause of long detours in turn.

    A link can meet a wall, feeders that go around one can run into another group, and a wide bundle can shut others in.
    """
    plans = [_Plan(site, served)]
    yield plans[0], 1
    if not len(site.ground.corners):
        return
    plans.append(_Plan(site, served, wary=True))
    yield plans[-1], 1
    if len(served) > 1:
        plans.append(_Plan(site, regrouped(served, site.nodes, site.rated_mw, site.ground), wary=True))
        yield plans[-1], 1
    for share in NARROWER[1:]:
        for plan in plans:
            yield plan, share
