"""The part of the world that the map shows, and shapes cut and simplified to suit it."""

import numpy as np
import shapely

from screening.common import Array
from screening.siting import projection

KM_PER_DEG = 111.2
MARGINS_KM = (350, 1500)  # the least and the most around the plots
HIGHEST_LAT = 85  # where the Mercator projection is cut off
LEAST_POINTS = 10  # for each shape, on average
TOLERANCES_DEG = 2e-5 * 3.0 ** np.arange(9)  # from 2 m to 15 km


def padded(bounds: Array, km: float) -> Array:
    """Rows of west, south, east and north, with a margin."""
    west, south, east, north = bounds.T
    pad = km / KM_PER_DEG
    wide = pad / np.cos(np.radians(np.minimum(np.abs(south + north) / 2, 75)))
    south, north = np.clip([south - pad, north + pad], -HIGHEST_LAT, HIGHEST_LAT)
    return np.stack([west - wide, south, east + wide, north], axis=-1)


def shifted(shapes: Array, degrees: Array | float) -> Array:
    """Each moved east."""
    points, owner = shapely.get_coordinates(shapes, return_index=True)
    points[:, 0] += np.broadcast_to(degrees, len(shapes))[owner]
    return np.asarray(shapely.set_coordinates(shapes.copy(), points))


def beside(shapes: Array, middle: float) -> Array:
    """The same shapes, each on the turn of the globe that is nearest to a longitude."""
    lon = shapely.bounds(shapes)[:, ::2].mean(axis=1)
    turns = np.nan_to_num(np.round((middle - lon) / 360))
    return shifted(shapes, 360 * turns) if turns.any() else shapes


class Frame:
    """A box around some places, of which one at least is not None.

    Its longitudes run past 180 where the places lie nearer to each other that way round.
    """

    def __init__(self, places: Array) -> None:
        places = places[~shapely.is_missing(places)]
        lon = np.sort(projection.wrapped(shapely.bounds(places)[:, ::2].mean(axis=1)))
        gaps = np.diff(lon, append=lon[0] + 360)
        widest = int(gaps.argmax())
        self.middle = float(lon[(widest + 1) % len(lon)] + (360 - gaps[widest]) / 2)
        self.places = beside(places, self.middle)
        core = shapely.total_bounds(self.places)
        span_km = KM_PER_DEG * max(core[2] - core[0], core[3] - core[1])
        west, south, east, north = padded(core, float(np.clip(0.8 * span_km, *MARGINS_KM))).tolist()
        self.bounds = (max(west, self.middle - 200), south, min(east, self.middle + 200), north)

    def cut(self, shapes: Array) -> tuple[Array, Array]:
        """What lies within the frame, and the row of the shape that each piece is from."""
        west, south, east, north = self.bounds
        low_x, low_y, high_x, high_y = shapely.bounds(shapes).T
        pieces, rows = [], []
        for turn in (0, -360, 360):
            box = (west - turn, south, east - turn, north)
            touching = np.flatnonzero((high_x >= box[0]) & (low_x <= box[2]) & (high_y >= south) & (low_y <= north))
            own = shapes[touching]
            juts = ((low_x < box[0]) | (high_x > box[2]) | (low_y < south) | (high_y > north))[touching]
            own[juts] = shapely.intersection(projection.repaired(own[juts]), shapely.box(*box))
            is_left = ~shapely.is_empty(own)
            pieces.append(shifted(own[is_left], turn) if turn else own[is_left])
            rows.append(touching[is_left])
        return np.concatenate(pieces), np.concatenate(rows)

    def near(self, shapes: Array, km: float) -> Array:
        """Whether the box of each shape comes about that near to the box of a place."""
        grid = max(km / KM_PER_DEG / 2, 0.01)  # many places then share a box
        bounds = padded(shapely.bounds(self.places), km) / grid
        snapped = np.unique(np.hstack([np.floor(bounds[:, :2]), np.ceil(bounds[:, 2:])]), axis=0) * grid
        is_near = np.zeros(len(shapes), bool)
        is_near[shapely.STRtree(shapely.box(*snapped.T)).query(shapes)[0]] = True
        return is_near


def thinned(shapes: Array, most_points: int, coarseness: Array | float = 1.0) -> Array:
    """Simplified until they have about `most_points` in all. A shape that this would erase becomes a rectangle.

    `coarseness` multiplies the tolerance of each.
    """
    for tolerance in TOLERANCES_DEG:
        if shapely.get_num_coordinates(shapes).sum() <= max(most_points, LEAST_POINTS * len(shapes)):
            break
        simpler = shapely.simplify(shapes, tolerance * coarseness, preserve_topology=False)
        is_erased = shapely.is_empty(simpler)
        shapes = np.where(is_erased, shapes, simpler)
        shapes[is_erased] = shapely.oriented_envelope(shapes[is_erased])
    return shapes


def buffered(shapes: Array, metres: float) -> Array:
    """Each in a plane about its own middle."""
    if not metres:
        return shapes
    west, south, east, north = shapely.bounds(shapes).T
    lon, lat = (west + east) / 2, (south + north) / 2
    flat = projection.repaired(projection.local_shapes(shapes, lon, lat))
    smooth = shapely.simplify(flat, metres / 20, preserve_topology=False)  # a jagged edge is slow to buffer
    flat = shapely.buffer(np.where(shapely.is_empty(smooth), flat, smooth), metres, quad_segs=6)
    return projection.lonlat_shapes(flat, lon, lat)
