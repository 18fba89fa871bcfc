"""Water depth of plots and under units."""

from collections.abc import Iterator

import numpy as np
import polars as pl
import shapely
import xarray as xr

from screening.common import Array
from screening.notes import Findings
from screening.readers.grids.source import Source
from screening.resource.grid import Grid
from screening.resource.weights import weigh
from screening.siting import projection
from screening.siting.plots import places

LEAST_SAMPLES = 100_000  # a plot's cells are thinned or merged only as far as leaves this many in its box
READ_CELLS = 1_000_000  # at a time, which bounds memory however fine the grid is
BLOCK_M = 25  # the longest side of merged cells


class Water(Source):
    """A bathymetry in which land counts as no data."""

    def values(self, variable: str, cells: Array) -> Array:
        depth = super().values(variable, cells)
        return np.where(depth > 0, depth, np.nan)


def mean_depth(source: Source, plots: pl.DataFrame, max_km: float) -> tuple[Array, Findings]:
    """The mean over the wet cells, weighted by overlap."""
    depth, findings = np.full(len(plots), np.nan), Findings(len(plots))
    for rows, stride in _readings(source, plots):
        water = Water(source.origin, _every(source, stride), source.crs, source.missing, source.notes)
        weights = weigh(water, plots[rows], "depth", max_km, "depth")
        depth[rows], findings.reasons[rows] = weights.of(water, "depth"), weights.findings.reasons
        for row, notes in zip(rows, weights.findings.notes, strict=True):
            findings.notes[row] = notes
    return depth, findings


def _readings(source: Source, plots: pl.DataFrame) -> Iterator[tuple[Array, int]]:
    """Plots whose cells fit in memory together, and the stride of the rows and columns that are enough for them."""
    cells = np.zeros(len(plots), int)
    if source.is_grid:
        grid = Grid(source)
        for windows in grid.windows(shapely.bounds(grid.to_grid(places(plots)))):
            cells += windows.across * windows.down
    strides = np.maximum(np.sqrt(cells / LEAST_SAMPLES).astype(int), 1)
    for stride in np.unique(strides).tolist():
        rows = np.flatnonzero(strides == stride)
        reading = np.cumsum(cells[rows] // stride**2) // READ_CELLS
        yield from ((rows[reading == number], stride) for number in np.unique(reading))


def _every(source: Source, stride: int) -> list[xr.Dataset]:
    if stride == 1:
        return source.parts
    strides = {axis: max(min(stride, source.first.sizes[axis] // 2), 1) for axis in ("x", "y")}
    return [source.first.isel({axis: slice(step // 2, None, step) for axis, step in strides.items()})]


def depth_at(source: Source, lon: Array, lat: Array) -> Array:
    """The depth of the cell, or nearest listed point, at each position. NaN on land and where there is none."""
    depth = np.full(len(lon), np.nan)
    if source.is_grid:
        cell = Grid(source).cells_at(lon, lat)
    elif "lon" in source.first.coords:
        from scipy.spatial import KDTree  # 0.2 s, which few studies need

        tree = KDTree(projection.unit_vectors(source.first.lon.values, source.first.lat.values))
        cell = tree.query(projection.unit_vectors(lon, lat))[1]
    else:
        return depth
    cells, index = np.unique(cell[cell >= 0], return_inverse=True)
    depth[cell >= 0] = source.values("depth", cells)[index]
    return np.where(depth > 0, depth, np.nan)


def outside_depths(source: Source, outlines: Array, low_m: float, high_m: float) -> Array:
    """For each outline, the cells about it whose depth is outside the range, as one shape in degrees."""
    grid = Grid(source)
    found: list[list[shapely.Geometry]] = [[] for _ in outlines]
    for column, across, row, down, shift in grid.windows(shapely.bounds(grid.to_grid(outlines))):
        for plot in np.flatnonzero(across * down):
            columns, rows = column[plot] + np.arange(across[plot] + 1), row[plot] + np.arange(down[plot] + 1)
            strips = np.array_split(rows[:-1], min(across[plot] * down[plot] // READ_CELLS + 1, down[plot]))
            depths = (source.values("depth", grid.cell(strip[:, None], columns[:-1]).ravel()) for strip in strips)
            is_out = np.concatenate([(depth < low_m) | (depth > high_m) for depth in depths]).reshape(down[plot], -1)
            if is_out.any():
                x, y = grid.x.edges[columns] + shift[plot], grid.y.edges[rows]
                found[plot] += _outlined(*_in_blocks(is_out, x, y, grid))
    areas = np.array([shapely.MultiPolygon(polygons) if polygons else None for polygons in found], object)
    return np.asarray(shapely.transform(areas, grid.to_lonlat, interleaved=False))


def _in_blocks(is_out: Array, x: Array, y: Array, grid: Grid) -> tuple[Array, Array, Array]:
    """Many small cells, between those edges, are merged into blocks. A block is out if any of its cells is."""
    most = int(np.sqrt(is_out.size / LEAST_SAMPLES))
    if most < 2:
        return is_out, x, y
    lon, lat = grid.to_lonlat(x[[0, -1, 0]], y[[0, 0, -1]])
    cell_m = 1000 * projection.distance_km(lon[0], lat[0], lon[1:], lat[1:]) / is_out.shape[::-1]
    across, down = np.clip(BLOCK_M // cell_m, 1, most).astype(int)
    is_out = np.logical_or.reduceat(is_out, np.arange(0, len(y) - 1, down), axis=0)
    is_out = np.logical_or.reduceat(is_out, np.arange(0, len(x) - 1, across), axis=1)
    return is_out, np.append(x[:-1:across], x[-1]), np.append(y[:-1:down], y[-1])


def _outlined(is_out: Array, x: Array, y: Array) -> list[shapely.Geometry]:
    """The polygons of the marked cells, with a vertex at each cell's corner, since the grid's lines may be curves."""
    from rasterio.features import shapes  # 0.1 s, which few studies need

    polygons = [shapely.geometry.shape(shape) for shape, _ in shapes(is_out.view(np.uint8), is_out)]

    def placed(index: Array) -> Array:
        column, row = index.round().astype(int).T
        return np.column_stack([x[column], y[row]])

    return list(shapely.transform(shapely.segmentize(polygons, 1), placed))
