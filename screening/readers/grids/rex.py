"""The HDF5 files of NREL's reV and rex, such as the WIND Toolkit: arrays by time and site."""

from pathlib import Path
from typing import Any

import h5py
import numpy as np
import polars as pl
import xarray as xr

from screening.common import Array
from screening.readers.grids.lazy import Window, computed
from screening.readers.tables.cells import times


def is_rex(path: Path) -> bool:
    if not h5py.is_hdf5(path):
        return False
    with h5py.File(path) as file:
        return "time_index" in file and ("meta" in file or "coordinates" in file)


def _attribute(array: h5py.Dataset, name: str, default: Any) -> Any:
    value = np.ravel(array.attrs.get(name, default))[0]
    return value.decode() if isinstance(value, bytes) else value.item()


def _unpacked(array: h5py.Dataset) -> xr.Variable:
    """Unlike CF, rex divides by the scale factor, unless there is an offset too."""
    scale, offset = _attribute(array, "scale_factor", 1), _attribute(array, "add_offset", 0)

    def read(window: Window) -> Array:
        values = array[window["time"], window["site"]].astype(np.float32)
        return np.asarray(values * scale + offset if offset else values / scale)

    variable = computed({"time": array.shape[0], "site": array.shape[1]}, np.float32, read)
    variable.attrs = {"units": units} if (units := _attribute(array, "units", b"")) else {}
    return variable


def open_rex(path: Path) -> xr.Dataset:
    file = h5py.File(path)
    if "coordinates" in file:
        lat, lon = file["coordinates"][:].T
    else:
        lat, lon = file["meta"]["latitude"], file["meta"]["longitude"]
    stamps = pl.Series([np.asarray(row).tobytes().decode().strip("\0 ") for row in file["time_index"][:]])
    time, offsets = times(stamps, None)
    shape = (len(time), len(lon))
    arrays = {name: _unpacked(array) for name, array in file.items() if getattr(array, "shape", None) == shape}
    arrays.pop("time_index", None)
    coords = {"time": time if offsets is None else time - offsets, "lon": ("site", lon), "lat": ("site", lat)}
    return xr.Dataset(arrays, coords)
