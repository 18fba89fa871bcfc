"""Each plot's wind, blended from the atlas: level, directions, shape and air each come from the data best for them."""

from typing import NamedTuple

import numpy as np
import polars as pl
import shapely
import xarray as xr

from screening.common import Array, ratio
from screening.notes import ATLAS_WIND, BEYOND_ATLAS, COASTAL_WIND, SHELTERED, STAND_IN, Findings
from screening.readers.atlas.weather import HEIGHT_M, ROSE_REACH_KM, WindAtlas
from screening.readers.grids.source import Source
from screening.resource import weibull
from screening.resource.shelter import land_share, sheltered
from screening.siting import projection
from screening.siting.plots import places, spread_points

SHEAR_EXPONENT = 0.10  # about 100 m, ERA5, NORA3 and a Dutch series give 0.09 to 0.12 in the North Sea
MOSTLY_SEA = 0.75
ANCHORS = 24  # cells with a mean speed, to which a coarser source is scaled
FARTHEST_ANCHOR_KM = 400
COARSE_CELL_KM = 45  # how far a point of a coarser source holds
REGION = 25  # points whose median shape stands in


class Reach(NamedTuple):
    """How far from a plot data count as its own, and how far they may stand in."""

    own_km: float
    stand_in_km: float


ROSES, SHAPES, AIR = Reach(40, ROSE_REACH_KM), Reach(40, 1000), Reach(160, 600)


class Blend(NamedTuple):
    """`source` is by plot name, and lacks the plots that `findings` exclude."""

    source: Source
    findings: Findings
    moved_km: Array


def blend_wind(atlas: WindAtlas, plots: pl.DataFrame, weibull_k: float, has_rose: bool) -> Blend:
    """Weibull parameters at the atlas's height, by sector unless the study `has_rose`; and the air at sea level."""
    is_placed = ~shapely.is_missing(places(plots))
    lon, lat = (np.nan_to_num(plots[axis].to_numpy()) for axis in ("lon", "lat"))
    findings = Findings(len(plots))
    findings.note_all([ATLAS_WIND("wind")])
    findings.exclude(~is_placed, "no wind data: the plot has no position")
    mean_ms, moved_km = _mean_speed(atlas, plots, findings)
    mean_ms = mean_ms * _shelter(plots, findings)
    findings.exclude(np.isnan(mean_ms), "no wind data: the atlas does not reach this far from land")
    frequency, relative = np.ones((2, len(plots), 1)) if has_rose else _rose(atlas, lon, lat, findings)
    k = _sector_shape(_shape(atlas, lon, lat, weibull_k, findings), frequency, relative)[:, None]
    a = weibull.scale_for_mean(mean_ms[:, None] * relative, k)
    by_sector = {"frequency": frequency, "weibull_a": a, "weibull_k": np.broadcast_to(k, a.shape)}
    variables = {f"{name}@{HEIGHT_M}": (("point", "sector"), values) for name, values in by_sector.items()}
    coords = {"plot": ("point", plots["plot"].to_numpy())}
    data = xr.Dataset(variables, coords, {"exponent": SHEAR_EXPONENT}).assign(_air(atlas, lon, lat, findings))
    data = data.squeeze("sector") if has_rose else data.assign_coords(sector=atlas.roses.sector)
    for row in np.flatnonzero(findings.reasons != ""):
        findings.notes[row].clear()
    return Blend(Source("the atlas", [data]), findings, np.where(findings.reasons == "", moved_km, np.nan))


def _nearest(points: xr.Dataset, lon: Array, lat: Array, count: int = 1) -> tuple[Array, Array]:
    """By (place, rank): the distance in km to the nearest points, and which they are."""
    from scipy.spatial import KDTree  # 0.2 s, which few studies need

    tree = KDTree(projection.unit_vectors(points.lon.values, points.lat.values), balanced_tree=False)
    chord, index = tree.query(projection.unit_vectors(lon, lat), list(range(1, count + 1)))
    return 2 * np.arcsin(chord / 2) * projection.EARTH_RADIUS_M / 1000, index


def _note_reach(km: Array, reach: Reach, subject: str, near: str, far: str, findings: Findings) -> Array:
    """Says on each row what stands in. Returns whether the data are within reach."""
    for row in np.flatnonzero(km > reach.own_km):
        if km[row] <= reach.stand_in_km:
            findings.notes[row].append(STAND_IN(subject, km[row], what=near))
        else:
            findings.notes[row].append(BEYOND_ATLAS(subject, reach.stand_in_km, what=far))
    return km <= reach.stand_in_km


def _shelter(plots: pl.DataFrame, findings: Findings) -> Array:
    factor = sheltered(land_share(plots))
    for row in np.flatnonzero(factor < 0.995):
        findings.notes[row].append(SHELTERED("wind", 100 * (1 - factor[row])))
    return factor


def _rose(atlas: WindAtlas, lon: Array, lat: Array, findings: Findings) -> tuple[Array, Array]:
    """By (plot, sector): the share of time, and the mean speed over that of all sectors."""
    km, point = (found[:, 0] for found in _nearest(atlas.roses, lon, lat))
    reached = _note_reach(km, ROSES, "wind rose", "the nearest", "a uniform one is used", findings)[:, None]
    roses = atlas.roses.isel(point=point).astype(float)
    frequency = np.where(reached, roses.frequency, 1 / roses.sizes["sector"])
    return frequency, np.where(reached, roses.relative_speed, 1)


def _shape(atlas: WindAtlas, lon: Array, lat: Array, default: float, findings: Findings) -> Array:
    """Of all sectors together. One coastal point says little of another sea, so a median stands in."""
    km, points = _nearest(atlas.hindcast, lon, lat, REGION)
    shapes, assumed = atlas.hindcast.weibull_k.values[points], f"{default:g} is assumed"
    reached = _note_reach(km[:, 0], SHAPES, "Weibull shape", "that of the nearest sea", assumed, findings)
    return np.select([km[:, 0] <= SHAPES.own_km, reached], [shapes[:, 0], np.median(shapes, axis=1)], default)


def _sector_shape(overall_k: Array, frequency: Array, relative: Array) -> Array:
    """The shape that, in every sector, gives all sectors together the variance of `overall_k`.

    With q(k) = E[v^2] / E[v]^2 of a Weibull, and sector means r times the overall one, q(overall) = q(k) sum(f r^2).
    """

    def spread(k: Array) -> Array:
        return np.asarray(weibull.moment(2, 1.0, k) / weibull.moment(1, 1.0, k) ** 2)

    shapes = np.linspace(8, 1, 701)
    return np.asarray(np.interp(spread(overall_k) / (frequency * relative**2).sum(axis=1), spread(shapes), shapes))


def _air(atlas: WindAtlas, lon: Array, lat: Array, findings: Findings) -> dict[str, tuple[str, Array]]:
    km, point = (found[:, 0] for found in _nearest(atlas.air, lon, lat))
    reached = _note_reach(km, AIR, "air density", "the nearest", "1.225 kg/m3 is assumed", findings)
    return {str(name): ("point", np.where(reached, own.values[point], np.nan)) for name, own in atlas.air.items()}


def _corners(raster: xr.DataArray, lon: Array, lat: Array) -> tuple[Array, Array, Array]:
    """By (place, corner): the row and column of the four cells of a world raster around it, and bilinear weights."""
    row, column = (
        ((place - axis[0]) / (axis[1] - axis[0]))[:, None]
        for place, axis in ((lat, raster.lat.values), (lon, raster.lon.values))
    )
    rows, columns = np.floor(row) + np.array([0, 0, 1, 1]), np.floor(column) + np.array([0, 1, 0, 1])
    weights = (1 - np.abs(row - rows)) * (1 - np.abs(column - columns))
    return np.clip(rows, 0, len(raster.lat) - 1).astype(int), columns.astype(int) % len(raster.lon), weights


def _sea_share(atlas: WindAtlas, lon: Array, lat: Array) -> Array:
    """Of the cells of mean speed that have these centres."""
    width = float(atlas.mean_ms.lon[1] - atlas.mean_ms.lon[0])
    up, across = (np.array(np.divmod(np.arange(25), 5)) - 2) * width / 5
    return np.asarray(atlas.is_sea((lon[:, None] + across) % 360, lat[:, None] + up).mean(axis=1))


def _mean_speed(atlas: WindAtlas, plots: pl.DataFrame, findings: Findings) -> tuple[Array, Array]:
    """In m/s, and how far the cells are that set its level, in km.

    It is bilinear between cells. A coastal cell averages land with sea, so each also counts by its share of sea.
    """
    raster, (owner, x, y) = atlas.mean_ms, spread_points(plots)
    rows, columns, weights = (each.ravel() for each in _corners(raster, x, y))
    (row, column), cell = np.unique([rows, columns], axis=1, return_inverse=True)
    centres = raster.lon.values[column], raster.lat.values[row]
    speed, moved_km, sea = raster.values[row, column], np.zeros(len(row)), _sea_share(atlas, *centres)
    if (gap := np.isnan(speed)).any():
        speed[gap], moved_km[gap] = _filled(atlas, centres[0][gap], centres[1][gap])
    weights = weights * (sea[cell] + 1e-3) * np.isfinite(speed[cell])

    def by_plot(values: Array) -> Array:
        each = ratio(
            np.nan_to_num(weights * values[cell]).reshape(-1, 4).sum(axis=1), weights.reshape(-1, 4).sum(axis=1)
        )
        return ratio(np.bincount(owner, np.nan_to_num(each)), np.bincount(owner, np.isfinite(each)))

    filled, sea_share = by_plot(gap), by_plot(sea)
    distance_km = np.nan_to_num(ratio(by_plot(moved_km), filled))
    for plot in np.flatnonzero(filled > 0):
        what = "a coarser one, scaled to the cells that have one,"
        findings.notes[plot].append(STAND_IN("mean wind", distance_km[plot], what=what))
    for plot in np.flatnonzero(sea_share < MOSTLY_SEA):
        findings.notes[plot].append(COASTAL_WIND("wind", 100 * (1 - sea_share[plot])))
    return by_plot(speed), distance_km


def _filled(atlas: WindAtlas, lon: Array, lat: Array) -> tuple[Array, Array]:
    """A mean speed where the raster has none, and the distance in km to where it has.

    It is a coarser source's, times the ratio of the two at the nearest cells that have both, by inverse distance.
    """
    row, column = np.nonzero(np.isfinite(atlas.mean_ms.values))
    cells = xr.Dataset(
        coords={"lon": ("point", atlas.mean_ms.lon.values[column]), "lat": ("point", atlas.mean_ms.lat.values[row])}
    )
    km, anchors = _nearest(cells, lon, lat, ANCHORS)
    fine_ms = atlas.mean_ms.values[row[anchors], column[anchors]]
    x, y = np.column_stack([lon, cells.lon.values[anchors]]), np.column_stack([lat, cells.lat.values[anchors]])
    speed = np.full(len(lon), np.nan)
    for coarse in (atlas.regional_ms, atlas.hindcast):
        apart_km, point = _nearest(coarse, x.ravel(), y.ravel())
        coarse_ms = np.where(apart_km <= COARSE_CELL_KM, coarse.speed.values[point], np.nan).reshape(x.shape)
        scales = fine_ms / coarse_ms[:, 1:]
        weights = np.isfinite(scales) * (km <= FARTHEST_ANCHOR_KM) / km**2
        scale = ratio(np.nansum(weights * scales, axis=1), weights.sum(axis=1))
        speed = np.where(np.isnan(speed), coarse_ms[:, 0] * scale, speed)
    return speed, km[:, 0]
