"""An xarray object as a NetCDF file, or as a table where the study wants rows."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import cftime
import numpy as np
import pandas as pd
import xarray as xr

from screening.readers.grids.cf_variables import cleaned
from screening.readers.synthetic import TITLES

ARRAYS = (xr.Dataset, xr.DataArray)
OF_THE_WHOLE = ("crs", "synthetic", *TITLES)  # attributes that a reader looks for on the file
BAND_NAMES = (None, "band_data")  # what rioxarray calls a raster
VALID_RANGE = ("valid_range", "valid_min", "valid_max")


def write_array(given: xr.Dataset | xr.DataArray, path: Path) -> None:
    data = _as_dataset(given)
    if stacked := [dim for dim in data.dims if isinstance(data.indexes.get(dim), pd.MultiIndex)]:
        data = data.reset_index(stacked)
    listed = {name for variable in data.variables.values() for name in _coordinates(variable)}
    added = [str(name) for name in data.coords if name not in listed]
    variables = {}
    for name in data.variables:
        variable = variables[name] = _storable(data, name)
        if name in data.data_vars and (own := _coordinates(data.variables[name])):
            held = [other for other in (*own, *added) if other in data[name].coords and other not in data.dims]
            variable.encoding["coordinates"] = " ".join(held) or None
    stored = xr.Dataset(variables, attrs=_attributes(data.attrs)).set_coords(list(data.coords))
    names = {name: str(name).replace("/", " per ").strip() for name in (*stored.variables, *stored.dims)}
    stored.rename({old: new for old, new in names.items() if old != new}).to_netcdf(path, engine="netcdf4")


def as_frame(given: xr.Dataset | xr.DataArray) -> pd.DataFrame:
    """A row for each entry, with the units in `attrs`. An array of two dimensions is a matrix."""
    if isinstance(given, xr.DataArray) and given.ndim == 2:
        return pd.DataFrame(given.to_pandas())
    data = _as_dataset(given)
    frame = data.to_dataframe()
    frame.attrs = {"units": {name: variable.attrs.get("units") for name, variable in data.variables.items()}}
    return frame


def _as_dataset(given: xr.Dataset | xr.DataArray) -> xr.Dataset:
    """An array without a name counts as a raster, whose quantity is told by the name of its file, if it had one."""
    if isinstance(given, xr.Dataset):
        if list(given.data_vars) != ["band_data"]:
            return given
        given = given["band_data"].copy(deep=False)
    attrs = {key: given.attrs[key] for key in OF_THE_WHOLE if key in given.attrs}
    if given.name not in BAND_NAMES:
        return given.to_dataset().assign_attrs(attrs)
    if given.sizes.get("band", 1) > 1:
        names = given.attrs.get("long_name")
        names = names if isinstance(names, tuple | list) else [f"band_{band}" for band in given.band.values]
        bands = {name: given.isel(band=i, drop=True).assign_attrs(long_name=name) for i, name in enumerate(names)}
        return xr.Dataset(bands, attrs=attrs)
    stem = Path(str(given.encoding.get("source", ""))).stem or "values"
    return given.to_dataset(name=stem).assign_attrs(attrs, raster=1, raster_name=stem)


def _coordinates(variable: xr.Variable) -> list[str]:
    """Those that its file listed. They say which of several heights is its own."""
    return str(variable.encoding.get("coordinates") or "").split()


def _storable(data: xr.Dataset, name: Any) -> xr.Variable:
    """A new variable with the values as they are in memory. The packing of their old file might not hold them."""
    variable = data.variables[name]
    attrs = dict(variable.attrs)
    if name in data.data_vars and {"scale_factor", "add_offset"} & set(variable.encoding):
        variable = cleaned(data, name, "")  # its valid range is in packed numbers
        attrs = {key: value for key, value in attrs.items() if key not in VALID_RANGE}
    if "grid_mapping" in variable.encoding:
        attrs["grid_mapping"] = variable.encoding["grid_mapping"]
    values = variable.data
    if hasattr(values, "magnitude"):  # pint holds the unit in place of the attribute
        values, attrs["units"] = values.magnitude, str(values.units)
    elif variable.dtype.kind == "m":
        values, attrs["units"] = variable.values / np.timedelta64(1, "s"), "s"
    elif _has_zone(variable):
        utc = pd.to_datetime(np.ravel(values), utc=True)
        values = (utc - pd.Timestamp(0, tz="UTC")).total_seconds().to_numpy().reshape(variable.shape)
        attrs["units"] = "seconds since 1970-01-01 00:00:00 UTC"
    elif variable.dtype.kind == "O" and not isinstance(_first(variable), cftime.datetime):
        values = _from_objects(variable.values)
    if variable.dtype.kind == "M" and not _has_zone(variable):
        attrs = {key: value for key, value in attrs.items() if key not in ("units", "calendar")}
    return xr.Variable(variable.dims, values, _attributes(attrs))


def _first(variable: xr.Variable) -> Any:
    return variable.values.flat[0] if variable.size else None


def _has_zone(variable: xr.Variable) -> bool:
    if isinstance(variable.dtype, pd.DatetimeTZDtype):
        return True
    return variable.dtype.kind == "O" and getattr(_first(variable), "tzinfo", None) is not None


def _from_objects(values: np.ndarray) -> np.ndarray:
    column = pd.Series(values.ravel()).infer_objects()
    if isinstance(column.dtype, pd.IntervalDtype):  # the bins of a histogram
        column = pd.Series(column.array.mid)
    return (column.to_numpy() if column.dtype.kind in "iufM" else values.astype(str)).reshape(values.shape)


def _attributes(attrs: Mapping[Any, Any]) -> dict[str, Any]:
    """NetCDF holds numbers and text."""
    stored = {}
    for key, value in attrs.items():
        parts = value if isinstance(value, list | tuple) else [value]
        is_numeric = all(isinstance(part, int | float | np.number) and not isinstance(part, bool) for part in parts)
        if is_numeric or (isinstance(value, np.ndarray) and value.ndim < 2 and value.dtype.kind in "iuf"):
            stored[key] = value
        elif value is not None:
            stored[key] = str(value)
    return {str(key).replace("/", "_").strip(): value for key, value in stored.items()}
