"""Opens the files of a study's `wind`, `wave`, `tidal`, `prices` or `bathymetry` as one Source."""

from pathlib import Path

import numpy as np
import polars as pl
import pyproj
import shapely
import xarray as xr

from screening import atlas
from screening.errors import InputError, SettingError, listing
from screening.notes import CHOSEN, FILE_DOUBTED, FILE_SAYS
from screening.readers.atlas import weather
from screening.readers.files import GRID_FORMATS, data_files, format_of, reading
from screening.readers.grids import sam, wasp, windio
from screening.readers.grids.currents import settle_current
from screening.readers.grids.gridded import read_grid
from screening.readers.grids.joining import as_parts, in_time_order, same_axes
from screening.readers.grids.source import Source
from screening.readers.grids.tabular import from_table, read_weather_table
from screening.readers.grids.vectors import prefer_speeds
from screening.readers.layers.crs import WGS84, crs_of, no_crs, to_wgs84
from screening.readers.layers.features import attribute_table
from screening.readers.layers.shapes import Features
from screening.readers.names import NoData, header_called, recognise
from screening.readers.quantities import AIR
from screening.readers.synthetic import marked_title
from screening.readers.tables.zones import as_utc, study_zone
from screening.study.settings.inputs import Bathymetry, Input, MeanSpeeds, Tidal, WeatherInput, Wind

# The readers of formats that hold one kind of data. Other files are grids or tables of any kind.
WIND = {
    "tab": wasp.read_tab,
    "lib": wasp.read_lib,
    "wrg": wasp.read_wrg,
    "srw": sam.read_srw,
    "windio": windio.resource,
}
ATLAS = {
    ("wind", "wind"): weather.mean_wind,
    ("wind", "rose"): weather.roses,
    ("wave", "wave"): weather.mean_waves,
    ("depth", "bathymetry"): weather.elevation,
}
BATHYMETRY = {"windio": windio.seabed}
READERS = {"wind": WIND, "rose": WIND, "bathymetry": BATHYMETRY}
PLOT_WIND = ("speed", "weibull_a", "weibull_k", "air_density")


def _datasets(path: Path, settings: Input, domain: str) -> list[xr.Dataset]:
    kind = format_of(path)
    reader = ATLAS.get((path.stem, domain)) if kind == "atlas" else READERS.get(domain, {}).get(kind)
    if kind == "atlas" and reader is None:
        raise InputError(f"atlas:{path.stem} holds no {domain} data. Name another layer, or a file.")
    if (reader or kind in GRID_FORMATS) and getattr(settings, "where", None):
        raise SettingError(f"{domain}.where", f"picks the rows of a table, and {path} is none. Remove it.")
    with reading(path):
        if kind in GRID_FORMATS:
            return read_grid(path, settings, domain)
        if reader is None:
            return [read_weather_table(path, settings, domain)]
        data = reader(path)
        data.attrs["notes"] = data.attrs.get("notes", []) + marked_title(path)
    if "east" in data.coords:
        points = to_wgs84(shapely.points(data.east, data.north), crs_of(data.attrs.get("crs"), settings, path), path)
        data = data.assign_coords(lon=("point", shapely.get_x(points)), lat=("point", shapely.get_y(points)))
    if "time" in data.dims and (zone := study_zone(getattr(settings, "time_zone", None), path)):
        utc = as_utc(data.time.values.astype("datetime64[s]"), None, zone, path)
        data = data.assign_coords(time=utc).isel(time=~np.isnat(utc))
    return [data]


def _lacking_height(data: xr.Dataset) -> list[str]:
    speeds = [str(name) for name in data.data_vars if name in ("u", "v", "speed", "weibull_a")]
    return speeds + (["frequency"] if "frequency" in data.data_vars and "speed_bin" in data.dims else [])


def _with_height(data: xr.Dataset, height_m: float | None, address: str, origin: str) -> xr.Dataset:
    """Gives the study's height to the variables that state none."""
    names = [str(name) for name in data.data_vars]
    stated = {float(name.split("@")[1]) for name in names if "@" in name and not name.startswith(AIR)}
    speeds = _lacking_height(data)
    if not speeds and height_m is not None and stated and height_m not in stated:
        raise SettingError(
            f"{address}.height_m",
            f"is {height_m:g}, but {origin} says {listing(f'{height:g}' for height in sorted(stated))} m. Remove it.",
        )
    if speeds and height_m is None:
        raise SettingError(f"{address}.height_m", f"is missing, and {origin} does not state its height. Add it.")
    return data.rename_vars({name: f"{name}@{height_m:g}" for name in speeds})


def _source(datasets: list[xr.Dataset], settings: Input, address: str, origin: str) -> Source:
    notes = [note for data in datasets for note in data.attrs.get("notes", [])]
    unused = list(dict.fromkeys(name for data in datasets for name in data.attrs.get("unused", [])))
    # A lone step, as GIS tools and climatologies keep it, is no series.
    if len(datasets) == 1 and datasets[0].sizes.get("time") == 1 and isinstance(settings, Bathymetry | MeanSpeeds):
        datasets = [datasets[0].squeeze("time", drop=True)]
    parts = as_parts(datasets, settings.missing, origin)
    held = {name: array.attrs.get("header", name) for data in datasets for name, array in data.data_vars.items()}
    if lost := list(dict.fromkeys(header for name, header in held.items() if name not in parts[0])):
        notes.append(FILE_SAYS(address, what=f"only some of its files have {listing(lost)}, so that is left out"))
    years = settings.years if isinstance(settings, WeatherInput) else None
    if "time" in parts[0].dims:
        parts = in_time_order(parts, years, origin)
    elif years:
        raise SettingError(f"{address}.years", f"needs a time series, and {origin} is none. Remove it.")
    if isinstance(settings, Wind | MeanSpeeds):
        height_m = settings.height_m
        if height_m is None and _lacking_height(parts[0]) and (height_m := datasets[0].attrs.get("hub_height_m")):
            what = f"it states no height, so that of its turbines' hubs is taken, {height_m:g} m (see `height_m`)"
            notes.append(CHOSEN(address, what=what))
        parts = [_with_height(part, height_m, address, origin) for part in parts]
    crs = None
    if "x" in parts[0].dims or "y" in parts[0].dims:
        if not {"x", "y"} <= set(parts[0].coords):
            raise InputError(f"{origin} lacks the coordinates of its grid, such as lon and lat.")
        crs = crs_of(parts[0].attrs.get("crs"), settings, origin)
        if crs is None:
            raise no_crs(origin)
    return Source(origin, parts, crs or pyproj.CRS(WGS84), settings.missing, notes, unused)


def _is_air(data: xr.Dataset) -> bool:
    return all(str(name).startswith(AIR) for name in data.data_vars)


def _is_spare(data: xr.Dataset) -> bool:
    """Air, or the 10 m `wind` that drives ERA5's wave model, which comes on that model's coarser grid."""
    arrays = data.data_vars.items()
    return all(str(name).startswith(AIR) or (name, a.attrs.get("header")) == ("speed@10", "wind") for name, a in arrays)


def _of_all_files(settings: Input, domain: str) -> list[xr.Dataset]:
    """Files that hold nothing of the domain are left out, and so is what is spare and not on the wind's axes."""
    datasets, skipped = list[xr.Dataset](), dict[Path, NoData]()
    for path in data_files(settings.file):
        try:
            datasets += _datasets(path, settings, domain)
        except NoData as error:
            skipped[path] = error
    if not datasets:
        raise next(iter(skipped.values()))
    notes = [FILE_SAYS(path.name, what=f"it holds no {domain} data, and is left out") for path in skipped]
    unused = [path.name for path in skipped]
    is_spare = _is_air if all(map(_is_spare, datasets)) else _is_spare
    main = [data for data in datasets if not is_spare(data)] or datasets[:1]
    for data in (data for data in datasets if is_spare(data) and data is not main[0]):
        if any(same_axes(data, other, ("x", "y", "lon", "lat", "time")) for other in main):
            main.append(data)
        else:
            unused += [f"{array.attrs.get('header', name)} (on other axes)" for name, array in data.data_vars.items()]
            if any(str(name).startswith(AIR) for name in data.data_vars):
                what = "its air is not used, since it is not on the wind's grid and times"
                notes.append(FILE_DOUBTED(domain, what=what))
    main[0] = main[0].assign_attrs(
        notes=[*main[0].attrs.get("notes", []), *notes], unused=[*main[0].attrs.get("unused", []), *unused]
    )
    return main


def open_source(settings: Input, domain: str, address: str) -> Source:
    layer = atlas.layer_among(settings.file)
    origin = atlas.PREFIX + layer.stem if layer else listing(settings.file)
    source = _source(_of_all_files(settings, domain), settings, address, origin)
    if isinstance(settings, Tidal):
        settle_current(source, settings)
    elif isinstance(settings, Wind):
        mapped = (recognise(key, domain) for key in settings.columns)
        prefer_speeds(source, is_chosen=any(meaning and meaning.quantity == "speed" for meaning in mapped))
    return source


def wind_columns(plots: pl.DataFrame) -> list[str]:
    meanings = {name: recognise(name, "wind") for name in plots.columns if name != "current_ms"}
    return [name for name, meaning in meanings.items() if meaning and meaning.quantity in PLOT_WIND and len(name) > 1]


def plot_columns(plots: pl.DataFrame, settings: Wind) -> Source:
    """The wind that columns of the plots table state."""
    mapped = [header_called(name, plots.columns, "the plots table") for name in settings.columns.values()]
    own = plots[list(dict.fromkeys(["plot", *mapped, *wind_columns(plots)]))]
    if own.width == 1:
        raise SettingError("wind", "has no file, and the plots have no column such as wind_speed_ms or weibull_a.")
    table = attribute_table(Features("the plots table", own, np.empty(0)), settings)
    return _source([from_table(table, "wind", None, by_name=True)], settings, "wind", table.origin)
