"""The axes of a gridded file, by the CF conventions first and by their names second."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pyproj
import xarray as xr

from screening.common import Array
from screening.errors import InputError
from screening.readers.grids.cf_time import SINCE, decoded_time
from screening.readers.grids.lazy import with_lone_axes
from screening.readers.units import conversion

NAMES = {
    "time": ("valid_time", "time", "date", "datetime"),
    "lon": ("longitude", "lon", "lonc", "long", "nav_lon"),
    "lat": ("latitude", "lat", "latc", "nav_lat"),
    "x": ("x", "easting", "west_east", "rlon"),
    "y": ("y", "northing", "south_north", "rlat"),
    "sector": ("sector", "wind_direction", "direction", "wd"),
    "speed_bin": ("wind_speed",),
    "height": ("height", "heightaboveground", "height_m"),
    "depth": ("depth", "deph"),
    "pressure": ("isobaricinhpa", "pressure_level", "plev"),
}
STANDARD_NAMES = {
    "time": "time",
    "longitude": "lon",
    "latitude": "lat",
    **dict.fromkeys(("projection_x_coordinate", "grid_longitude"), "x"),
    **dict.fromkeys(("projection_y_coordinate", "grid_latitude"), "y"),
    **dict.fromkeys(("wind_from_direction", "wind_to_direction"), "sector"),
    **dict.fromkeys(("height", "altitude", "height_above_mean_sea_level"), "height"),
    "depth": "depth",
    "air_pressure": "pressure",
}
LEVELS = ("height", "depth", "pressure")
PARAMETRIC = re.compile(r"(atmosphere|ocean)_\w+_coordinate\w*|model_level_number")  # levels that are no lengths


def attribute(variable: xr.Variable, name: str) -> str:
    """CF asks readers to ignore the case of prescribed words."""
    return str(variable.attrs.get(name, "")).strip().lower()


def axis_of(name: Any, variable: xr.Variable) -> str | None:
    units, positive = str(variable.attrs.get("units", "")), attribute(variable, "positive")
    if standard := STANDARD_NAMES.get(attribute(variable, "standard_name")):
        return standard
    if PARAMETRIC.fullmatch(attribute(variable, "standard_name")) and not conversion(units or "1", "m"):
        return None
    if match := re.fullmatch(r"(?i)degrees?[_ ]?(e|east|n|north)", units):
        return "lon" if match[1][0] in "eE" else "lat"
    if SINCE.search(units) or variable.dtype.kind == "M":
        return "time"
    if units and conversion(units, "Pa"):
        return "pressure"
    is_level = positive in ("up", "down") or re.fullmatch(r"(?i)(lev(el)?|z|alt(itude)?)s?\d*", str(name))
    if is_level and units and conversion(units, "m"):
        return "depth" if positive == "down" else "height"
    named = next(
        (axis for axis, names in NAMES.items() if re.sub(r"(?<=height)\d+$", "", str(name).lower()) in names), None
    )
    return named or {"x": "x", "y": "y", "t": "time"}.get(attribute(variable, "axis"))


def in_unit(variable: xr.Variable, inside: str) -> Array:
    units = conversion(str(variable.attrs.get("units") or inside), inside)
    return np.asarray(variable.values * units.factor if units and units.factor != 1 else variable.values)


def find_axes(data: xr.Dataset, name: Any, columns: Mapping[str, str]) -> dict[str, Any]:
    """The names of a variable's axes. One that runs along a dimension comes before a single value."""
    own, candidates = data.variables[name], dict[str, list[Any]]()
    listed = str(own.encoding.get("coordinates", "")).split()
    chosen = {other: axis for axis, other in columns.items() if axis in NAMES and axis != "height"}
    for other, variable in data.variables.items():
        axis = chosen.get(str(other)) or axis_of(other, variable)
        if axis is None or other == name or not set(variable.dims) <= set(own.dims):
            continue
        is_coordinate = other in data.dims or other in listed or (other in data.coords and not listed)
        if axis in ("sector", "speed_bin") and other not in data.dims:
            continue
        if axis not in LEVELS or is_coordinate or str(other).upper() == "DEPH":
            candidates.setdefault(axis, []).append(other)

    def merit(other: Any) -> tuple[bool, ...]:
        variable = data.variables[other]
        is_valid_time = other == "valid_time" and variable.ndim > 0
        is_start = attribute(variable, "standard_name") == "forecast_reference_time"
        return other in chosen, is_valid_time, variable.ndim == 1, not is_start, other in data.dims

    return {axis: max(names, key=merit) for axis, names in candidates.items()}


def stated_crs(data: xr.Dataset, name: Any, x: Any) -> pyproj.CRS | None:
    """The grid mapping that the variable names, of several that of the axis `x`; or else any that the file has."""
    mappings = str(data.variables[name].attrs.get("grid_mapping", ""))
    listed = re.findall(r"(\S+):((?:\s+[^\s:]+(?!\S))*)", mappings)  # as in "wgs: lat lon utm: x y"
    named = next((mapping for mapping, axes in listed if x in axes.split()), mappings.partition(":")[0])
    for variable in [data.variables[named]] if named in data.variables else data.variables.values():
        if {"crs_wkt", "spatial_ref", "grid_mapping_name"} & set(variable.attrs):
            return pyproj.CRS.from_cf(variable.attrs)
    return pyproj.CRS(data.attrs["crs"]) if data.attrs.get("crs") else None


def on_axes(
    values: xr.Variable, data: xr.Dataset, axes: Mapping[str, Any], zone: str | None, origin: object
) -> xr.DataArray:
    """The variable with its dimensions called time, sector, speed_bin, and y and x or point."""
    found = {axis: data.variables[name] for axis, name in axes.items()}
    renames, coords = dict[Any, str](), dict[str, Any]()
    if "time" in found and found["time"].ndim > 1:
        raise InputError(f"{origin}: its {axes['time']} varies along two axes. Save it with one axis of time.")
    if "time" in found and found["time"].ndim:
        renames[found["time"].dims[0]], coords["time"] = "time", decoded_time(found["time"], zone, origin)
    if "sector" in found:
        turn = 180 * (attribute(found["sector"], "standard_name") == "wind_to_direction")
        renames[axes["sector"]], coords["sector"] = "sector", in_unit(found["sector"], "deg") + turn
    if "speed_bin" in found:
        renames[axes["speed_bin"]], coords["speed_bin"] = "speed_bin", in_unit(found["speed_bin"], "m/s")
    pair, lone = horizontal(found, origin), []
    for axis, name in zip(("x", "y"), pair, strict=False):
        variable = found[name]
        if variable.ndim and variable.dims == found[pair[0]].dims == found[pair[1]].dims:
            renames[variable.dims[0]], coords[name] = "point", ("point", variable.values)
        else:
            coords[axis] = np.atleast_1d(variable.values if name in ("lon", "lat") else in_unit(variable, "m"))
            renames |= {variable.dims[0]: axis} if variable.ndim else {}
            lone += [] if variable.ndim else [axis]
    renamed = values.copy(deep=False)
    renamed.dims = tuple(renames.get(dim, dim) for dim in values.dims)
    if lone:
        renamed = with_lone_axes(renamed, lone)
    if "expver" in values.dims:
        coords["expver"] = data["expver"].values
    return xr.Dataset({"values": renamed}, coords)["values"]


def horizontal(found: Mapping[str, xr.Variable], origin: object) -> tuple[str, ...]:
    """The pair of axes that places the values: longitude and latitude, unless only x and y run along the grid."""
    time = found["time"].dims if "time" in found else None
    pairs = [pair for pair in (("lon", "lat"), ("x", "y")) if set(pair) <= set(found)]
    for first, second in pairs:
        x, y = found[first], found[second]
        if x.ndim and x.dims == time:
            if max(np.ptp(each.values[np.isfinite(each.values)]) for each in (x, y)) > 0.1:
                raise InputError(f"{origin} is a track, not data at a fixed place.")
            return ()  # a buoy that swings on its mooring
        if x.ndim < 2 and y.ndim < 2 and (first == "lon" or not x.ndim or x.dims != y.dims):
            return first, second
    if pairs:
        raise InputError(
            f"{origin} has positions that vary along two axes, and no x and y. Regrid it to a regular grid."
        )
    return ()
