"""The atlas's wind, waves and depth."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl
import shapely
import xarray as xr

from screening import atlas
from screening.common import Array
from screening.readers.atlas.climatology import read_air, read_roses
from screening.readers.atlas.once import once
from screening.readers.files import reading

HEIGHT_M = 100  # which the raster of mean speeds does not state
WAVE_COLUMNS = ["HSAVG_M", "TPAVG_S"]
ROSE_REACH_KM = 600  # the roses lack narrow seas, such as the Irish Sea and most of the Baltic


@dataclass(frozen=True)
class WindAtlas:
    """Rasters are by `lat` and `lon`, and the others by `point`."""

    mean_ms: xr.DataArray  # at HEIGHT_M, to some 200 km from land
    regional_ms: xr.Dataset  # a coarser `speed` at 50 m, of Europe's open sea too
    hindcast: xr.Dataset  # `speed` and `weibull_k` at 10 m
    roses: xr.Dataset
    air: xr.Dataset
    elevation_file: Path

    def is_sea(self, lon: Array, lat: Array) -> Array:
        """At places east of 0 E. Only the part of the world that they span is read."""
        if not lon.size:
            return np.zeros(lon.shape, bool)
        with reading(self.elevation_file), xr.open_dataset(self.elevation_file, engine="netcdf4") as world:
            span = {"lon": slice(lon.min() - 1, lon.max() + 1), "lat": slice(lat.min() - 1, lat.max() + 1)}
            window = world["z"].sel(span).load()
        return np.asarray(window.sel(lon=xr.DataArray(lon), lat=xr.DataArray(lat), method="nearest").values < 0)


@once
def _raster(path: Path) -> xr.DataArray:
    import rasterio  # 0.1 s

    with reading(path), rasterio.open(path) as file:
        values, place = file.read(1, masked=True).filled(np.nan), file.transform
    lat = place.f + place.e * (np.arange(values.shape[0]) + 0.5)
    lon = place.c + place.a * (np.arange(values.shape[1]) + 0.5)
    return xr.DataArray(values, {"lat": lat, "lon": lon})


def _as_points(raster: xr.DataArray, name: str) -> xr.Dataset:
    lon, lat = np.meshgrid(raster.lon, raster.lat)
    coords = {"lon": ("point", lon.ravel()), "lat": ("point", lat.ravel())}
    return xr.Dataset({name: ("point", raster.values.ravel())}, coords)


def _hindcast(path: Path) -> xr.Dataset:
    from scipy.special import gamma

    with reading(path):
        lon, lat, a, k = pl.read_csv(path, columns=["LONG", "LATI", "LAM", "K"]).to_numpy().T
    variables = {"speed": ("point", a * gamma(1 + 1 / k)), "weibull_k": ("point", k)}
    return xr.Dataset(variables, {"lon": ("point", lon), "lat": ("point", lat)})


@once
def _elevation(path: Path) -> xr.DataArray:
    with reading(path):
        return xr.load_dataset(path, engine="netcdf4")["z"]


@once
def _roses(layer: Path) -> xr.Dataset:
    return read_roses(atlas.layer_paths(layer, "roses"))


@once
def read_wind_atlas(layer: Path) -> WindAtlas:
    (mean,), (regional,), (hindcast,) = (
        atlas.layer_paths(layer, name) for name in ("global-wind-atlas", "merra-2", "hindcast-wind")
    )
    return WindAtlas(
        mean_ms=_raster(mean),
        regional_ms=_as_points(_raster(regional), "speed"),
        hindcast=_hindcast(hindcast),
        roses=_roses(layer),
        air=read_air(*atlas.layer_paths(layer, "air")),
        elevation_file=atlas.layer_paths(layer, "etopo1")[0],
    )


def mean_wind(layer: Path) -> xr.Dataset:
    """The raster of mean speeds alone."""
    mean = _raster(*atlas.layer_paths(layer, "global-wind-atlas")).rename(lon="x", lat="y")
    mean.attrs = {"header": "Global Wind Atlas", "stated": "m/s"}
    return xr.Dataset({f"speed@{HEIGHT_M}": mean}, attrs={"crs": "EPSG:4326"})


def roses(layer: Path) -> xr.Dataset:
    return _roses(layer)[["frequency"]].assign_attrs(reach_km=ROSE_REACH_KM)


@once
def _wave_columns(layer: Path) -> Array:
    from pyogrio.raw import read

    halves = []
    with reading(layer):
        for path in (path for path in atlas.layer_paths(layer) if path.suffix == ".shp"):
            about, _, points, columns = read(path, columns=WAVE_COLUMNS)
            by_name = dict(zip(about["fields"], columns, strict=True))
            places = shapely.get_coordinates(shapely.from_wkb(points)).T
            halves.append([*places, *(by_name[name] for name in WAVE_COLUMNS)])
    return np.hstack(halves)


def mean_waves(layer: Path) -> xr.Dataset:
    """Points of both hemispheres, with mean Hs and peak period."""
    lon, lat, hs, tp = _wave_columns(layer).copy()
    variables = {"hs": ("point", hs, {"stated": "m"}), "tp": ("point", tp, {"stated": "s"})}
    return xr.Dataset(variables, {"lon": ("point", lon), "lat": ("point", lat)})


def elevation(layer: Path) -> xr.Dataset:
    """Without the column at 360 E, which repeats the first."""
    values = _elevation(*atlas.layer_paths(layer, "etopo1")).isel(lon=slice(-1)).rename(lon="x", lat="y")
    values.attrs = {"header": "ETOPO1", "stated": "m", "positive": "up"}
    return xr.Dataset({"elevation": values}, attrs={"crs": "EPSG:4326"})
