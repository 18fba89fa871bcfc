"""What is left of a plot when exclusions and limits are taken out."""

from collections.abc import Callable, Mapping
from functools import cache

import numpy as np
import polars as pl
import shapely

from screening.common import Array
from screening.siting import projection
from screening.siting.buffers import Buffer, CoarseBuffer, buffer_of
from screening.siting.detail import is_detailed
from screening.siting.plots import as_wkb, places

Constraint = Callable[[int, shapely.Geometry, float, float], shapely.Geometry | None]
"""Given a plot's row, place and centre: the area in local metres where no unit may stand."""


def keep_away(shapes: Array, buffer_m: float) -> Constraint:
    buffer = buffer_of(shapes, buffer_m)
    return lambda _, place, lon, lat: buffer.about(place, lon, lat)


def shore_band(band: Callable[[], Buffer], distance_km: Array, limit_km: float, keep_near: bool) -> Constraint:
    """Takes out the water nearer to shore than the limit, or with `keep_near` the water beyond it."""

    def forbidden(row: int, place: shapely.Geometry, lon: float, lat: float) -> shapely.Geometry | None:
        if distance_km[row] >= limit_km and not keep_near:
            return None
        flat = projection.local_shapes(np.array([place]), lon, lat)[0]
        everything = flat.envelope.buffer(10)
        if distance_km[row] >= limit_km:
            return everything
        if distance_km[row] + 2 * shapely.minimum_bounding_radius(flat) / 1000 <= limit_km:
            return None if keep_near else everything
        near = band().about(place, lon, lat)
        return everything.difference(near) if keep_near else near

    return forbidden


def given_areas(areas: Array) -> Constraint:
    """Takes out one shape in longitude and latitude for each plot."""
    coarse = cache(lambda area: CoarseBuffer(np.array([area]), 0) if is_detailed(np.array([area])) else None)

    def forbidden(row: int, place: shapely.Geometry, lon: float, lat: float) -> shapely.Geometry | None:
        if areas[row] is None:
            return None
        if buffer := coarse(areas[row]):
            return buffer.about(place, lon, lat)
        return projection.repaired(projection.local_shapes(areas[row : row + 1], lon, lat))[0]

    return forbidden


def apply_constraints(
    plots: pl.DataFrame, constraints: Mapping[str, Constraint], broken: Mapping[str, Array]
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Per plot what is usable, and per plot and constraint the area removed; overlaps count under each.

    A plot without an outline is in or out as a whole: by its position, or by the limits that `broken` marks.
    """
    shapes, lon, lat = places(plots), plots["lon"].to_numpy(), plots["lat"].to_numpy()
    is_area = shapely.get_dimensions(shapes) == 2
    flat = projection.repaired(projection.local_shapes(shapes, lon, lat))
    usable, left_over, removed = [], [], []
    for row, (name, area_km2) in enumerate(plots["plot", "area_km2"].iter_rows()):
        zones = {
            key: constraint(row, shapes[row], lon[row], lat[row])
            for key, constraint in constraints.items()
            if flat[row] is not None and (is_area[row] or key not in broken)
        }
        left, shares = _without(flat[row], zones, is_area[row])
        shares = {key: 1.0 for key, mask in broken.items() if mask[row]} | shares
        left = projection.polygons_of(left) if is_area[row] and 1.0 not in shares.values() else None
        share_left = left.area / flat[row].area if left is not None else float(not shares)
        reason = None
        if share_left < 1e-6:
            left, share_left, reason = None, 0.0, f"no area is left after {', '.join(shares)}"
        usable.append(left)
        left_over.append((None if area_km2 is None else area_km2 * share_left, reason))
        removed += [(name, key, None if area_km2 is None else share * area_km2) for key, share in shares.items()]
    table = pl.DataFrame(left_over, {"usable_km2": pl.Float64, "reason": pl.String}, orient="row")
    schema = {"plot": pl.String, "constraint_name": pl.String, "removed_km2": pl.Float64}
    return table.with_columns(as_wkb("usable", usable)), pl.DataFrame(removed, schema, orient="row")


def _without(
    place: shapely.Geometry, zones: Mapping[str, shapely.Geometry | None], is_area: bool
) -> tuple[shapely.Geometry, dict[str, float]]:
    """What the zones leave of a place, and the share that each takes."""
    left, shares = place, {}
    for key, zone in zones.items():
        if zone:
            share = place.intersection(zone).area / place.area if is_area else float(zone.intersects(left))
            if share > 1e-9:
                shares[key], left = share, left.difference(zone)
    return left, shares
