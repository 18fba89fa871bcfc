"""Metres east and north of a plot's centre, in the azimuthal equidistant projection on WGS 84.

Within 100 km of the centre, lengths are true to 0.005 %.
"""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pyproj
import shapely

from screening.common import Array, Numbers

GEOD = pyproj.Geod(ellps="WGS84")
EARTH_RADIUS_M = 6_371_008.8
MAX_EDGE_DEG = 0.01  # an edge that is straight in degrees is a curve in metres


def _solved(problem: Callable[..., Any], *values: Numbers) -> tuple[Array, Array, Array]:
    return problem(*(np.array(value, float) for value in np.broadcast_arrays(*values)))


def to_local(lon: Array, lat: Array, lon0: Numbers, lat0: Numbers) -> tuple[Array, Array]:
    bearing, _, distance = _solved(GEOD.inv, lon0, lat0, lon, lat)
    return distance * np.sin(np.radians(bearing)), distance * np.cos(np.radians(bearing))


def to_lonlat(x: Array, y: Array, lon0: Numbers, lat0: Numbers) -> tuple[Array, Array]:
    """Longitudes stay beside `lon0`, even past 180."""
    lon, lat, _ = _solved(GEOD.fwd, lon0, lat0, np.degrees(np.arctan2(x, y)), np.hypot(x, y))
    return lon0 + wrapped(lon - lon0), np.asarray(lat)


def wrapped(lon: Numbers) -> Numbers:
    return (lon + 180) % 360 - 180


def distance_km(lon: Numbers, lat: Numbers, other_lon: Numbers, other_lat: Numbers) -> Array:
    return np.asarray(_solved(GEOD.inv, lon, lat, other_lon, other_lat)[2]) / 1000


def _mapped(shapes: Array, move: Callable[..., Any], lon0: Numbers, lat0: Numbers) -> Array:
    points, owner = shapely.get_coordinates(shapes, return_index=True)
    centres = (np.broadcast_to(value, len(shapes))[owner] for value in (lon0, lat0))
    return np.asarray(shapely.set_coordinates(shapes.copy(), np.column_stack(move(*points.T, *centres))))


def local_vertices(shapes: Array, lon0: Numbers, lat0: Numbers) -> Array:
    """As `local_shapes`, for shapes whose edges are short enough to stay straight."""
    return _mapped(shapes, to_local, lon0, lat0)


def local_shapes(shapes: Array, lon0: Numbers, lat0: Numbers) -> Array:
    """Each shape in metres about its own centre, or all about one."""
    return local_vertices(shapely.segmentize(shapes, MAX_EDGE_DEG), lon0, lat0)


def lonlat_shapes(shapes: Array, lon0: Numbers, lat0: Numbers) -> Array:
    return _mapped(shapes, to_lonlat, lon0, lat0)


def unit_vectors(lon: Numbers, lat: Numbers) -> Array:
    """Points on the unit sphere, where nearness knows no antimeridian."""
    lon, lat = np.radians(lon), np.radians(lat)
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def area_km2(shape: shapely.Geometry) -> float:
    """Geodesic area, without the holes."""
    return abs(GEOD.geometry_area_perimeter(shapely.orient_polygons(shapely.segmentize(shape, 0.05)))[0]) / 1e6


def polygons_of(shape: shapely.Geometry | None) -> shapely.Geometry | None:
    """The part of a shape that has an area."""
    if shape is None or shape.geom_type in ("Polygon", "MultiPolygon"):
        return None if shape is None or shape.is_empty else shape
    parts = [part for part in shapely.get_parts(shapely.get_parts(shape)) if part.geom_type == "Polygon"]
    return polygons_of(shapely.union_all(parts)) if parts else None


def repaired(shapes: Array) -> Array:
    """Valid shapes that keep every lobe of a twisted outline."""
    shapes = shapes.copy()
    invalid = ~shapely.is_valid(shapes) & ~shapely.is_missing(shapes)
    shapes[invalid] = shapely.make_valid(shapes[invalid], method="structure", keep_collapsed=False)
    return shapes


def box_about(bounds: Iterable[float], metres: float) -> tuple[float, float, float, float]:
    """West, south, east and north, with a margin of at least some metres."""
    west, south, east, north = bounds
    pad = metres / 110_000 + 0.001
    wide = min(pad / max(np.cos(np.radians(min(max(-south, north) + pad, 90))), 1e-3), 90)
    return west - wide, south - pad, east + wide, north + pad


def near(tree: shapely.STRtree, shape: shapely.Geometry, metres: float) -> Array:
    """The parts of a tree's shapes that lie in a box around a shape, with their longitudes beside it."""
    west, south, east, north = box_about(shape.bounds, metres)
    found = []
    for shift in (0, -360, 360):
        box = shapely.box(west + shift, south, east + shift, north)
        if len(hits := np.sort(tree.query(box))):
            clipped = shapely.intersection(repaired(tree.geometries[hits]), box)
            found.append(shapely.transform(clipped[~shapely.is_empty(clipped)], lambda xy, s=shift: xy - (s, 0)))
    return np.concatenate(found) if found else np.empty(0, object)
