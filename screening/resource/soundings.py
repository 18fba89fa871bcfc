"""A bathymetry sampled on regular grids for the map: a coarse one over its frame, and finer ones about the plots."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import polars as pl
import shapely

from screening.common import Array
from screening.readers.grids.source import Source
from screening.resource.grid import Grid
from screening.siting import projection
from screening.siting.frame import KM_PER_DEG, Frame, padded

WIDE_SAMPLES, CLOSE_SAMPLES = 300_000, 150_000
PATCH_SIDE = 32  # steps
CLOSE_KM = 10


@dataclass(frozen=True)
class Lattice:
    """Places in degrees, as longitude and latitude, that lie whole steps from an origin."""

    origin: Array
    step: Array

    def coarser(self, times: int) -> "Lattice":
        return Lattice(self.origin, self.step * times)

    def spans(self, bounds: Array) -> tuple[Array, Array]:
        """For each box, the steps to the corners of the least rectangle that holds it."""
        low, high = (bounds[:, :2] - self.origin) / self.step, (bounds[:, 2:] - self.origin) / self.step
        return np.floor(low).astype(int), np.ceil(high).astype(int)

    def places(self, first: Array, last: Array) -> Array:
        """Row by row from the south."""
        row, column = np.mgrid[first[1] : last[1] + 1, first[0] : last[0] + 1]
        return np.asarray(self.origin + self.step * np.column_stack([column.ravel(), row.ravel()]))


class _Gridded:
    def __init__(self, source: Source) -> None:
        self.source, grid = source, Grid(source)
        x, y = grid.x.edges, grid.y.edges
        step = np.array([np.ptp(x) / (len(x) - 1), np.ptp(y) / (len(y) - 1)])
        if grid.periodic:
            self.lattice = Lattice(np.array([source.first.x.values[0], source.first.y.values[0]], float), step)
            self.bounds = np.array([x[0], y[0], x[-1], y[-1]])
            return
        self.bounds = np.array(grid.transformer.transform_bounds(x[0], y[0], x[-1], y[-1], direction="INVERSE"))
        self.bounds[2] += 360 * (self.bounds[2] < self.bounds[0])
        lon, lat = grid.to_lonlat(x.mean() + np.array([0, step[0]]), np.full(2, y.mean()))
        self.lattice = _square(self.bounds, float(projection.distance_km(lon[0], lat[0], lon[1], lat[1])))

    def depths(self, places: Array, stride: int) -> Array:
        """Reads every `stride`th cell alone, so that a wide view of a fine grid is quick."""
        data = self.source.first
        every = {axis: slice(None, None, max(min(stride, data.sizes[axis] - 1), 1)) for axis in ("x", "y")}
        source = replace(self.source, parts=[data.isel(every)])
        cell, depth = Grid(source).cells_at(*places.T), np.full(len(places), np.nan)
        cells, index = np.unique(cell[cell >= 0], return_inverse=True)
        depth[cell >= 0] = source.values("depth", cells)[index]
        return depth


class _Scattered:
    """A place takes the depth of the nearest point, unless that is farther than points usually lie apart."""

    def __init__(self, source: Source) -> None:
        from scipy.spatial import KDTree  # 0.2 s, which few studies need

        lon, lat = source.first.lon.values, source.first.lat.values
        self.source, self.tree = source, KDTree(projection.unit_vectors(lon, lat), balanced_tree=False)
        apart = self.tree.query(self.tree.data[:: max(len(lon) // 1000, 1)], k=min(4, len(lon)))[0][:, -1]
        self.apart = max(float(np.median(apart)), 1e-6)  # radians
        self.bounds = np.array([lon.min(), lat.min(), lon.max(), lat.max()])
        self.lattice = _square(self.bounds, np.degrees(self.apart) * KM_PER_DEG / 2)

    def depths(self, places: Array, stride: int) -> Array:
        reach = self.apart * max(stride / 2, 1)
        distance, point = self.tree.query(projection.unit_vectors(*places.T), distance_upper_bound=reach)
        depth, is_near = np.full(len(places), np.nan), np.isfinite(distance)
        points, index = np.unique(point[is_near], return_inverse=True)
        depth[is_near] = self.source.values("depth", points)[index]
        return depth


def _square(bounds: Array, step_km: float) -> Lattice:
    stretch = 1 / np.cos(np.radians(min(abs(bounds[1] + bounds[3]) / 2, 80)))
    return Lattice(bounds[:2], np.array([stretch, 1]) * step_km / KM_PER_DEG)


def soundings(source: Source, frame: Frame, share: float = 1) -> Iterator[pl.DataFrame]:
    """Patches of `lon`, `lat` and `depth_m`, none finer than the source. `share` is its part of the samples."""
    if not source.is_grid and ("lon" not in source.first.coords or source.first.lon.size < 2):
        return
    sampler = _Gridded(source) if source.is_grid else _Scattered(source)
    covered, _ = frame.cut(np.array([shapely.box(*sampler.bounds)]))
    if not len(covered):
        return
    bounds = shapely.total_bounds(covered)
    cells = np.prod((bounds[2:] - bounds[:2]) / sampler.lattice.step)
    wide = max(int(np.ceil(np.sqrt(cells / (WIDE_SAMPLES * share)))), 1)
    lattice = sampler.lattice.coarser(wide)
    first, last = lattice.spans(bounds[None])
    levels = [(wide, [lattice.places(first[0], last[0])])]
    close = padded(shapely.bounds(frame.places), CLOSE_KM)
    close = np.hstack([np.maximum(close[:, :2], bounds[:2]), np.minimum(close[:, 2:], bounds[2:])])
    close = close[(close[:, :2] < close[:, 2:]).all(axis=1)]
    for stride in (2**power for power in range((wide - 1).bit_length() if len(close) else 0)):
        if patches := _patches(sampler.lattice.coarser(stride), close, int(CLOSE_SAMPLES * share)):
            levels.append((stride, patches))
            break
    for stride, patches in levels:
        depths = sampler.depths(np.concatenate(patches), stride).clip(0).round(1)
        for places, depth in zip(patches, np.split(depths, len(patches)), strict=True):
            if np.isfinite(depth).any():
                yield pl.DataFrame({"lon": places[:, 0], "lat": places[:, 1], "depth_m": depth})


def _patches(lattice: Lattice, boxes: Array, most_samples: int) -> list[Array]:
    """The places of the square patches that cover some boxes; or none, if those would be too many."""
    most = most_samples // (PATCH_SIDE + 1) ** 2
    squares: set[tuple[int, int]] = set()
    for west, south, east, north in np.unique(np.hstack(lattice.coarser(PATCH_SIDE).spans(boxes)), axis=0).tolist():
        if (east - west) * (north - south) > most:
            return []
        squares |= {(column, row) for column in range(west, east) for row in range(south, north)}
        if len(squares) > most:
            return []
    return [lattice.places(corner, corner + PATCH_SIDE) for corner in PATCH_SIDE * np.array(sorted(squares))]
