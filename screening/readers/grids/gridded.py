"""Gridded files as lazy datasets, with the axes and the names that are used inside."""

import re
import warnings
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import xarray as xr

from screening.common import Array
from screening.errors import InputError, listing
from screening.notes import CHOSEN, FILE_DOUBTED, Note
from screening.readers import quantities
from screening.readers.grids.cf_axes import (
    LEVELS,
    NAMES,
    attribute,
    find_axes,
    horizontal,
    in_unit,
    on_axes,
    stated_crs,
)
from screening.readers.grids.cf_lists import check_not_ragged, with_gathered_places
from screening.readers.grids.cf_variables import cleaned, is_along_the_grid, stated
from screening.readers.grids.containers import open_grid
from screening.readers.grids.vectors import turned_to_north
from screening.readers.layers.crs import WGS84, crs_of
from screening.readers.names import Found, Meaning, NoData, Stated, as_rain, find_meanings, recognise
from screening.readers.quantities import AIR, DOMAINS, PLACE
from screening.readers.synthetic import marked_attributes
from screening.readers.units import conversion
from screening.study.settings.inputs import Input

STEM_WORDS = {
    r"weibull.?a(?![a-z])": "weibull_a",
    r"weibull.?k(?![a-z])": "weibull_k",
    r"air.?density": "air_density",
    r"power.?density|capacity.?factor|roughness|ruggedness|iec.?class|(?<![a-z])(tid|rix)(?![a-z])": None,
    r"elevation|bathymetry": "elevation",
}
# In a raster's name, the length that follows the quantity is its height. Another may be the size of its cells.
STEM_HEIGHTS = (r"(?:speed|weibull.?[ak]|density)[-_ ]?(\d+)m(?![a-z])", r"(?<![a-z\d.])(\d+)m(?![a-z])")
BESIDE_THE_SEABED = re.compile(r"etopo.*_(geoid|sid)|gebco.*_sid")  # only their names tell these from it
ONLY_BAND = {"wind": "speed", "bathymetry": "depth", "wave": "hs", "tidal": "speed", "prices": "price"}

SCALE_HEIGHT_M = 8400  # of the air, over which its pressure falls by a factor of e
HPA_PER_M = 100.5  # of sea water
DIMS = ("time", "y", "x", "point", "sector", "speed_bin", "expver")


def read_grid(path: Path, settings: Input, domain: str) -> list[xr.Dataset]:
    """Nothing but the axes is read yet. Each variable's attributes say how to convert it when it is."""
    if BESIDE_THE_SEABED.fullmatch(path.stem.lower()):
        raise NoData(f"{path} holds the geoid or source codes, and not the seabed. Use the grid of elevation.")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        opened = [with_gathered_places(data) for data in open_grid(path)]
    names = {str(name) for data in opened for name in data.variables}
    parts = [
        GridFile(path, data, settings, domain, names, marked_attributes(path, data.attrs)).read() for data in opened
    ]
    unused = [name for part in parts for name in part.attrs["unused"]]
    if not (parts := [part for part in parts if part.data_vars]):
        titles = {name: data[name].attrs.get("long_name") for data in opened for name in data.data_vars}
        held = listing(f"{name} ({titles[name]})" if titles.get(name) else name for name in unused)
        raise NoData(
            f"{path} holds no {domain} data that is known by name, only {held}. "
            "Gusts, source codes and pressure levels will not do. If a variable is right, name it with `columns`."
        )
    return [part.assign_attrs(unused=unused) for part in parts]


@dataclass
class GridFile:
    """One dataset of a file. `everything` has the names in all of them, since GRIB may hold several."""

    path: Path
    data: xr.Dataset
    settings: Input
    domain: str
    everything: set[str]
    notes: list[Note] = field(default_factory=list)

    @cached_property
    def axes(self) -> dict[str, dict[str, Any]]:
        """Those of each variable that is not an axis itself."""
        found = {str(name): find_axes(self.data, name, self.settings.columns) for name in self.data.data_vars}
        used = {name for axes in found.values() for name in axes.values()}
        if "DEPTH" in self.data.dims:  # a Copernicus In Situ station holds for every plot, as a table does
            found = {name: {a: n for a, n in axes.items() if a not in ("lon", "lat")} for name, axes in found.items()}
        return {name: axes for name, axes in found.items() if name not in used}

    def read(self) -> xr.Dataset:
        meanings, unused = self._meanings()
        if meanings:
            check_not_ragged(self.path, self.data)
        arrays: dict[str, xr.DataArray] = {}
        for name, meaning in sorted(meanings.items(), key=lambda item: item[1].quantity in AIR):
            try:
                found = self._arrays(name, meaning)
                xr.align(*list(arrays.values())[:1], *found.values(), join="exact", copy=False)
                arrays |= found
            except ValueError as error:
                if meaning.quantity not in AIR:
                    raise
                cause = str(error).removeprefix(f"{self.path}: ").partition(". ")[0]
                self.notes.append(FILE_DOUBTED(self.path.name, what=f"its air is not used: {cause}"))
                unused.append(name)
        attrs = {"unused": unused, "notes": self.notes, "step": self.data.attrs.get("step")}
        attrs["about"] = " ".join(str(self.data.attrs.get(key, "")) for key in ("title", "source", "comment"))
        if not arrays:
            return xr.Dataset(attrs=attrs)
        first = next(iter(arrays.values())).attrs["header"]
        own_crs = stated_crs(self.data, first, self.axes[first].get("x"))
        found_axes = {axis: self.data.variables[name] for axis, name in self.axes[first].items()}
        in_degrees = horizontal(found_axes, self.path) == ("lon", "lat")
        attrs["crs"] = WGS84 if in_degrees else own_crs and own_crs.to_wkt()
        dataset = xr.Dataset(arrays, attrs=attrs)
        if not in_degrees and {"x", "y"} <= set(found_axes):
            dataset = self._in_its_crs(dataset, own_crs, str(found_axes["x"].attrs.get("units", "")))
        return turned_to_north(dataset, own_crs or (None if in_degrees else self.settings.crs), self.settings.missing)

    def _in_its_crs(self, data: xr.Dataset, own: pyproj.CRS | None, unit: str) -> xr.Dataset:
        """Axes that state a length are in metres by now, while a CRS may count in feet."""
        crs = own or crs_of(None, self.settings, self.path)
        if crs is None and _looks_like_degrees(data):  # GEBCO's and EMODnet's Esri ASCII grids come without one
            note = CHOSEN(self.path.name, what="it names no CRS, and is taken to be in degrees of WGS 84 (see `crs`)")
            return data.assign_attrs(crs=WGS84, notes=[*self.notes, note])
        if crs is None or not crs.is_projected or not (unit and conversion(unit, "m")):
            return data
        metres = crs.axis_info[0].unit_conversion_factor
        return data if metres == 1 else data.assign_coords(x=data.x.values / metres, y=data.y.values / metres)

    def _meanings(self) -> Found:
        names = list(self.axes)
        # With one quantity per file, `columns` names variables of the other files too.
        is_alone = len(names) > 1 and len(self.everything) == len(self.data.variables)
        columns = {key: name for key, name in self.settings.columns.items() if key not in NAMES}
        columns = {key: name for key, name in columns.items() if is_alone or name in names}
        headers = {name: self._stated(name) for name in names}
        meanings, unused = find_meanings(headers, self.domain, columns, self.path)
        if len(names) == 1 and (self.data.attrs.get("raster") or names == ["Band1"]):
            meanings = self._by_file_name(names[0], meanings.get(names[0]), headers[names[0]])
            unused = [] if meanings else [self.path.name]
        spare = (*PLACE, "height", *(AIR if getattr(self.settings, "air_density", None) else ()))
        unused += [name for name, meaning in meanings.items() if meaning.quantity in spare]
        unused = [name for name in unused if name not in self.data or self.data[name].ndim]
        return Found({name: meaning for name, meaning in meanings.items() if meaning.quantity not in spare}, unused)

    def _by_file_name(self, name: str, meaning: Meaning | None, own: Stated) -> dict[str, Meaning]:
        stem = str(self.data.attrs.get("raster_name", self.path.stem)).lower()
        quantity = next((q for word, q in STEM_WORDS.items() if re.search(word, stem)), ONLY_BAND.get(self.domain))
        if meaning is None and quantity in DOMAINS[self.domain] and not own.against:
            quantity = ONLY_BAND["bathymetry"] if quantity == "elevation" else str(quantity)
            meaning = Meaning(quantity, own.height_m if self.domain == "wind" else None, own.unit)
        height = next(filter(None, (re.search(pattern, stem) for pattern in STEM_HEIGHTS)), None)
        if meaning and self.domain == "wind" and height:
            meaning = meaning._replace(height_m=float(height[1]))
        return {name: meaning} if meaning else {}

    def _levels(self, name: str) -> tuple[str | None, Any, Array]:
        """The kind of a variable's vertical axis, its dimension if any, and its levels in m or hPa."""
        kind = next((kind for kind in LEVELS if kind in self.axes[name]), None)
        if kind is None or self.domain == "bathymetry":
            return None, None, np.zeros(0)
        axis = self.data.variables[self.axes[name][kind]]
        if "time" in self.axes[name] and axis.ndim:  # a sensor's depth is logged at every time
            along = [dim for dim in self.data.variables[self.axes[name]["time"]].dims if dim in axis.dims]
            axis = axis.median(along, keep_attrs=True) if along else axis
        axis = axis[0] if self._by_station(name, axis) else axis
        levels = np.atleast_1d(in_unit(axis, "hPa" if kind == "pressure" else "m")).astype(float).round(3)
        if self.domain == "tidal" and attribute(axis, "standard_name").startswith("sea_water_pressure"):
            kind, levels = "depth", (levels / HPA_PER_M).round(1)
        elif self.domain == "tidal" and kind == "depth":  # one that counts upward is negative throughout
            levels = levels if (levels > 0).any() else 0 - levels
        elif kind != "pressure" and (kind == "depth") != (self.domain == "tidal"):
            levels = 0 - levels
        return (kind, axis.dims[0] if axis.ndim else None, levels) if axis.ndim < 2 else (None, None, np.zeros(0))

    def _by_station(self, name: str, axis: xr.Variable) -> bool:
        """A level that is given for each station is no axis of levels."""
        place = self.axes[name].get("lon")
        return place is not None and axis.ndim == 1 and axis.size > 1 and axis.dims == self.data.variables[place].dims

    def _check_one_level(self, name: str) -> None:
        kind = next((kind for kind in LEVELS if kind in self.axes[name]), None)
        if kind is None or self.domain in ("wave", "bathymetry"):
            return
        axis = self.data.variables[self.axes[name][kind]]
        is_logged = "time" in self.axes[name] and axis.dims == self.data.variables[self.axes[name]["time"]].dims
        if self._by_station(name, axis) and not is_logged and len(levels := np.unique(axis.values)) > 1:
            raise InputError(
                f"{self.path}: {name} is at another level for each station ({listing(levels, 5)}). "
                "Save the stations of one level."
            )

    def _stated(self, name: str) -> Stated:
        own = stated(name, self.data.variables[name], self.domain)
        if self.domain == "wave" and name.lower() == "tp" and not (own.unit or own.quantity):
            return as_rain(_sample(self.data[name])) or own
        kind, dim, levels = self._levels(name)
        if kind == "pressure":
            height_m = getattr(self.settings, "height_m", None)
            fits = len(levels) == 1 and height_m and abs(SCALE_HEIGHT_M * np.log(1013.25 / levels[0]) - height_m) < 150
            return own if fits else own._replace(against="on a pressure level")
        if self.domain in ("wind", "rose") and len(levels) and levels.max() > 0:
            # One height for the whole file is left over from a merge, where its variables name several.
            named = {meaning.height_m for other in self.axes if (meaning := recognise(other, "wind"))} - {None}
            if dim is not None or (own.height_m is None and len(named) < 2):
                return own._replace(height_m=float(levels.max()))
        return own

    def _arrays(self, name: str, meaning: Meaning) -> dict[str, xr.DataArray]:
        """The variable at each of its levels."""
        origin, values = f"{self.path}: {name}", cleaned(self.data, name, meaning.quantity)
        kind, dim, levels = self._levels(name)
        self._check_one_level(name)
        by_level = {meaning.height_m: values}
        if kind != "pressure" and len(levels) and self.domain == "tidal":
            by_level = {level: values.isel({dim: i}) if dim else values for i, level in enumerate(levels) if level >= 0}
        elif kind != "pressure" and dim and self.domain in ("wind", "rose") and levels.max() > 0:
            by_level = {level: values.isel({dim: i}) for i, level in enumerate(levels) if level > 0}
        arrays = {}
        for level, variable in (by_level or {None: values}).items():
            array = on_axes(variable, self.data, self.axes[name], getattr(self.settings, "time_zone", None), self.path)
            array = _one_level(array, origin)
            unit = meaning.unit or (
                quantities.evident_unit(meaning.quantity, _sample(array)) if meaning.quantity in AIR else None
            )
            units = quantities.to_inside(meaning.quantity, unit, self.settings.unit, origin)
            if (
                meaning.quantity in AIR
                and quantities.checked(_sample(array), meaning.quantity, units, self.settings.missing)[1] is not None
            ):
                raise InputError(f"{origin} has values that no {meaning.quantity} at sea has. Check its unit.")
            array.attrs = {
                "units": units,
                "turn_deg": meaning.turn_deg if meaning.quantity == "direction" else 0,
                "origin": origin,
                "header": name,
                "stated": unit or self.settings.unit,
                "positive": attribute(values, "positive"),
                "along_the_grid": is_along_the_grid(name, values) and meaning.quantity in ("u", "v"),
            }
            arrays[meaning._replace(height_m=level).variable] = array
        return arrays


def _looks_like_degrees(data: xr.Dataset) -> bool:
    step = data.attrs["step"]
    return step is not None and max(step) < 0.5 and bool(abs(data.x).max() <= 360 and abs(data.y).max() <= 90)


def _sample(array: xr.DataArray) -> Array:
    """A few values from all over."""
    steps = {dim: slice(None, None, max(size // (3 if dim == "time" else 30), 1)) for dim, size in array.sizes.items()}
    return np.asarray(array.isel(steps).values, float)


def _one_level(array: xr.DataArray, origin: str) -> xr.DataArray:
    """Drops the dimensions of length one. A station keeps each sensor at one level, and the others are empty."""
    for dim in (dim for dim in array.dims if dim not in DIMS):
        if array.sizes[dim] == 1:
            array = array.isel({dim: 0})
        elif set(array.dims) == {"time", dim} and str(dim).lower() == "depth":
            array = array.isel({dim: int(array.count("time").values.argmax())})
        else:
            raise InputError(
                f"{origin} varies along {dim}, which is no axis of time, place or height. Save one level of it."
            )
    return array
