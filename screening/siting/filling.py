"""Puts the parts of a farm on lattices: inside its outline, or as a stand-in block."""

import math
from collections.abc import Callable

import numpy as np
import shapely

from screening.notes import FEWER_UNITS, STAND_IN_LATTICE
from screening.siting.farm import NoFarm, Part, Site, spacing_m
from screening.siting.lattice import Lattice, Points, best_fill, fair_fill
from screening.siting.sizes import check_room, most_units, unit_counts
from screening.study.designs import Design, Device
from screening.study.settings.layout import Layout

Score = Callable[[Device, Points], float]


def on_lattices(site: Site, design: Design, layout: Layout, score: Score | None) -> list[Part]:
    lattices = [Lattice(*spacing_m(device, layout), site.bearing_deg, layout.stagger) for device in design.parts]
    if layout.method == "grid" and site.area is not None:
        return _inside_outline(site, design, layout, lattices, score)
    room = [math.inf] * len(lattices)
    if layout.method != "count" and not math.isnan(site.area_km2):
        room = [math.floor(site.area_km2 / lattice.unit_km2 + 0.5) for lattice in lattices]
    parts: list[Part] = []
    for device, lattice, count in zip(design.parts, lattices, unit_counts(site, design, layout, room), strict=True):
        points = lattice.block(count)
        beside = max((part.points.x.max() + lattice.along_m - points.x.min() for part in parts), default=0)
        points = points._replace(x=points.x + beside)
        parts.append(Part(device, points, lattice.bearing_deg, stand_in=True, notes=[STAND_IN_LATTICE()]))
    return parts


def _inside_outline(
    site: Site, design: Design, layout: Layout, lattices: list[Lattice], score: Score | None
) -> list[Part]:
    """Each part fills the area as if alone, and then keeps its count of the points that the earlier ones leave."""
    fills = []
    for device, lattice in zip(design.parts, lattices, strict=True):
        cap = most_units(site, device) if len(design.parts) == 1 else math.inf
        fills.append(_filled(site, device, lattice, layout, score, min(cap, device.settings.units or cap)))
    counts = unit_counts(site, design, layout, [float(len(points.x)) for _, points in fills])
    parts: list[Part] = []
    for device, (lattice, points), count in zip(design.parts, fills, counts, strict=True):
        points = _clear_of(parts, points, device, layout).central(count)
        fit = len(points.x)
        if fit < count and (device.settings.units or not fit):
            raise NoFarm(f"only {fit} of {count} units of {device.name} fit beside the others")
        notes = [FEWER_UNITS(device.name, fit, count=count)] if fit < count else []
        parts.append(Part(device, points, lattice.bearing_deg, notes=notes))
    return parts


def _filled(
    site: Site, device: Device, lattice: Lattice, layout: Layout, score: Score | None, cap: float
) -> tuple[Lattice, Points]:
    assert site.area is not None
    check_room(site, device)

    def fill(option: Lattice) -> Points:
        return option.fill(site.area, site.corners, f"{site.name} with {device.name}")

    def merit(points: Points) -> float:
        points = points.central(int(min(cap, len(points.x))))
        return score(device, points) if score and device.kind == "wind" and len(points.x) else len(points.x)

    points = fair_fill(lattice, fill, int(min(cap, site.area_m2 / 1e6 / lattice.unit_km2)))
    if layout.search:
        lattice, points = best_fill(lattice, points, fill, merit, turn=layout.direction_deg is None)
    if not len(points.x):  # a plot smaller than the spacing still holds one unit
        points = Points.loose(*shapely.get_coordinates(site.area.point_on_surface()).T)
    return lattice, points


def _clear_of(placed: list[Part], points: Points, device: Device, layout: Layout) -> Points:
    """Units of one kind keep the larger of their spacings; units of two kinds, half the smaller."""
    for part in placed:
        spacings = [min(spacing_m(each, layout)) for each in (device, part.device)]
        clearance = max(spacings) if device.kind == part.device.kind else min(spacings) / 2
        tree = shapely.STRtree(shapely.points(part.points.x, part.points.y))
        close = tree.query(shapely.points(points.x, points.y), predicate="dwithin", distance=clearance - 1e-6)[0]
        points = points.take(np.setdiff1d(np.arange(len(points.x)), close))
    return points
