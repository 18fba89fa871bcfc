"""Lays out a design on a plot, by the method that the study names."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import shapely

from screening import limits
from screening.common import Array
from screening.errors import SettingError
from screening.notes import FEWER_UNITS, OUTSIDE_DEPTH, PLAIN_GRID, STAND_IN_LATTICE
from screening.siting import projection
from screening.siting.farm import NoFarm, Part, Site, spacing_m
from screening.siting.filling import Score, on_lattices
from screening.siting.given import as_given
from screening.siting.lattice import Lattice, Points
from screening.siting.sizes import check_room, nearest_units, stated_units
from screening.study.designs import Design, Device
from screening.study.settings.layout import SIZES, Layout

EDGE_M = 0.5  # kept clear of every edge, so that rounding in the projection puts no unit over it
Spreader = Callable[[Device, int], tuple[Points, float]]  # at most so many points in the plot's area, and their bearing


def buildable(outlines: Array, usable: Array, setback_m: float) -> Array:
    """The usable areas, less the setback from the plots' own edges."""
    if setback_m:
        usable = shapely.intersection(usable, shapely.buffer(outlines, -setback_m * 1.002, quad_segs=16))
    areas = shapely.buffer(usable, -EDGE_M, join_style="mitre")
    shapely.prepare(areas)
    return np.asarray(areas)


def _depth_factor(device: Device, depth_m: float) -> float:
    low, high = device.settings.min_depth_m or 0, device.settings.max_depth_m or math.inf
    if not (depth_m < low or depth_m > high):
        return 1.0
    if device.settings.outside_depth_factor is None:
        limit = f"too shallow for {device.name}, which needs {low:g} m"
        raise NoFarm(limit if depth_m < low else f"too deep for {device.name}, which takes {high:g} m at most")
    return device.settings.outside_depth_factor


def lay_out(
    site: Site, design: Design, layout: Layout, score: Score | None = None, spreader: Spreader | None = None
) -> list[Part]:
    factors = [_depth_factor(device, site.depth_m) for device in design.parts]
    if layout.method == "given":
        parts = as_given(site, design)
    elif not layout.is_designed:
        parts = on_lattices(site, design, layout, score)
    elif is_spread(design):
        parts = [_spread(site, design.parts[0], layout, spreader)]
    else:
        parts = _at_own_spacing(site, design, layout)
    for part, factor in zip(parts, factors, strict=True):
        part.depth_factor = factor
        if factor != 1:
            part.notes.append(OUTSIDE_DEPTH(part.device.name, factor))
    return parts


def is_spread(design: Design) -> bool:
    """Whether `spread` and `optimise` place it: wind turbines of one type, which have no spacing of their own."""
    own = design.parts[0].settings
    return len(design.parts) == 1 and design.parts[0].kind == "wind" and not (own.spacing_d or own.spacing_m)


def _spread(site: Site, device: Device, layout: Layout, spreader: Spreader | None) -> Part:
    """A stated number must fit, while a density takes what does."""
    count = stated_units(site, device)
    if by_density := math.isnan(count):
        count = nearest_units(site.density_mw_km2 * site.area_km2, device)
    if all(getattr(layout, key) is None for key in SIZES) and math.isnan(count):
        raise SettingError("layout.method", f"is {layout.method}, which needs units, capacity_mw or density_mw_km2.")
    if math.isnan(count):
        raise NoFarm("no outline, area or number of units" if math.isnan(site.area_km2) else "the layout gives no size")
    if count < 1:
        raise NoFarm("no unit fits" if site.area_km2 == 0 else "the layout's size is zero")
    limits.UNITS.check(count, f"{site.name} with {device.name}", "Tile the area, or state a smaller size.")
    if site.area is None:
        points = _stand_in(site, device, layout, int(count))
        part = Part(device, points, site.bearing_deg, stand_in=True, notes=[STAND_IN_LATTICE()])
    else:
        assert spreader is not None
        check_room(site, device)
        points, bearing_deg = spreader(device, int(count)) if count > 1 else (_middle(site.area), site.bearing_deg)
        part = Part(device, points if len(points.x) else _middle(site.area), bearing_deg)
    if (fit := len(part.points.x)) < count:
        if not by_density:
            raise NoFarm(f"only {fit} of {count:g} units of {device.name} fit {layout.min_spacing_d:g} diameters apart")
        part.notes.append(FEWER_UNITS(device.name, fit, count=int(count)))
    return part


def _stand_in(site: Site, device: Device, layout: Layout, count: int) -> Points:
    """A block in which each unit has its share of the area, or else what the density or the spacing gives it."""
    along, across = spacing_m(device, layout)
    least = layout.min_spacing_d * device.diameter_m
    unit_m2 = along * across
    if not math.isnan(site.area_km2):
        count = min(count, max(int(site.area_km2 * 1e6 / least**2), 1))
        unit_m2 = site.area_km2 * 1e6 / count
    elif site.density_mw_km2 > 0:
        unit_m2 = device.rated_kw * 1000 / site.density_mw_km2
    unit_m2 = max(unit_m2, least**2)
    across = min(max(math.sqrt(unit_m2 * across / along), least), unit_m2 / least)
    return Lattice(unit_m2 / across, across, site.bearing_deg).block(count)


def _at_own_spacing(site: Site, design: Design, layout: Layout) -> list[Part]:
    """What `spread` does not place stands as under `grid`. A density caps a mix of wind turbines, and nothing else."""
    first, all_wind = design.parts[0], all(device.kind == "wind" for device in design.parts)
    spacing_d = tuple(max(spacing, layout.min_spacing_d) for spacing in layout.spacing_d)
    layout = layout.model_copy(update={"method": "grid", "spacing_d": spacing_d})
    for device in design.parts:
        if device.kind == "wind" and min(spacing_m(device, layout)) < layout.min_spacing_d * device.diameter_m:
            raise NoFarm(f"the spacing of {device.name} is less than layout.min_spacing_d")
    count = stated_units(site, first) if len(design.parts) == 1 else math.nan
    if not math.isnan(count):
        site = replace(site, units=count, capacity_mw=math.nan)
    elif all_wind and len(design.parts) > 1 and math.isnan(site.capacity_mw):
        site = replace(site, capacity_mw=site.density_mw_km2 * site.area_km2)
    parts = on_lattices(site, design, layout, None)
    if (fit := len(parts[0].points.x)) < count:
        raise NoFarm(f"only {fit} of {count:g} units of {first.name} fit")
    for part in parts:
        if part.device.kind == "wind" and not part.stand_in:
            part.notes.append(PLAIN_GRID(part.device.name))
    return parts


def _middle(area: shapely.Geometry) -> Points:
    """The centroid, where that is inside."""
    point = area.centroid if area.contains(area.centroid) else area.point_on_surface()
    return Points.loose(*shapely.get_coordinates(point).T)


def fill_existing(outline: shapely.Geometry, device: Device, count: float, layout: Layout, bearing_deg: float) -> Array:
    """The (lon, lat) of a built farm's turbines, where only its outline and perhaps their count are known.

    The layout's spacing is scaled until the count fills the area, but to no less than three diameters.
    """
    lon, lat = outline.point_on_surface().coords[0]
    flat = projection.repaired(projection.local_shapes(np.array([outline]), lon, lat))[0]
    along, across = spacing_m(device, layout)
    scale = 1.0
    if count > 0:
        scale = max(np.sqrt(flat.area / (count * along * across)), 3 * device.diameter_m / min(along, across))
    lattice = Lattice(along * scale, across * scale, bearing_deg)
    points = lattice.fill(flat, shapely.get_coordinates(flat.convex_hull), "neighbours.existing")
    if count > 0:
        points = points.central(int(count))
    x, y = points[:2] if len(points.x) else (np.zeros(1), np.zeros(1))
    return np.column_stack(projection.to_lonlat(x, y, lon, lat))
