"""Opens NetCDF, Zarr, GRIB and rasters as they are, without reading their values."""

import logging
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from screening.errors import InputError
from screening.readers.files import format_of


def open_grid(path: Path) -> list[xr.Dataset]:
    kind = format_of(path)
    options: dict[str, Any] = {"cache": False, "decode_timedelta": False, "decode_times": False}
    if kind in ("raster", "esri"):
        return [_open_raster(path, "GTiff" if kind == "raster" else "AAIGrid")]
    if kind == "netcdf" and path.suffix.lower() not in (".nc", ".nc4"):
        from screening.readers.grids.rex import is_rex, open_rex  # h5py: 0.1 s

        if is_rex(path):
            return [open_rex(path)]
    if kind == "netcdf":
        return [xr.open_dataset(path, engine="netcdf4", **options)]
    try:
        if kind == "zarr":
            import zarr  # noqa: F401

            return [xr.open_dataset(path, engine="zarr", chunks=None, **options)]
        import cfgrib
    except ImportError:
        raise InputError(f'{path} needs an extra. Install the package with ".[{kind}]".') from None
    logging.getLogger("cfgrib").setLevel(logging.ERROR)  # it reports on its index, which is ours
    with tempfile.TemporaryDirectory() as folder:  # cfgrib would write its index beside the user's data
        index: dict[str, Any] = {"indexpath": f"{folder}/{{short_hash}}.idx"}
        try:  # one pass over the file, where all its variables share their axes
            return [xr.open_dataset(path, engine="cfgrib", errors="raise", decode_timedelta=True, **index)]
        except cfgrib.DatasetBuildError:
            return list(cfgrib.open_datasets(str(path), backend_kwargs=index, decode_timedelta=True))


def _open_raster(path: Path, driver: str) -> xr.Dataset:
    import rioxarray  # 0.1 s

    raster: Any = rioxarray.open_rasterio(path, mask_and_scale=True, cache=False, driver=driver)
    names = raster.attrs.get("long_name")
    if raster.sizes["band"] == 1:
        names = [path.stem]
    elif not isinstance(names, tuple):
        names = [f"band_{band}" for band in raster.band.values]
    attrs = {
        "crs": raster.rio.crs and raster.rio.crs.to_wkt(),
        "step": np.abs(raster.rio.resolution()),
        "raster": True,
    }
    bands = {str(name): raster.isel(band=i, drop=True) for i, name in enumerate(names)}
    return xr.Dataset(bands, attrs=attrs).drop_vars("spatial_ref", errors="ignore")
