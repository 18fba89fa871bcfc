"""windIO energy resources, and the depths of a windIO site."""

from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from screening.common import Array
from screening.errors import InputError, listing
from screening.notes import CHOSEN, FILE_DOUBTED, Note
from screening.readers.grids.windio_fields import Fields
from screening.readers.nodes import Node
from screening.readers.windio import chosen_layouts, file_crs

PLACES = ("wind_turbine", "x", "y")
BINS = {"wind_direction": "sector", "wind_speed": "speed_bin"}


def resource(path: Path) -> xr.Dataset:
    """A series, a Weibull by sector or a frequency table, with the file's heights, places, density and shear."""
    root = Node.open(path)
    if not (found := root.holding("wind_resource")):
        raise root.lacking("is not a windIO energy resource: it has no wind_resource.")
    wind = found[0]["wind_resource"]
    notes = []
    if any(other["wind_resource"].value != wind.value for other in found):
        notes.append(CHOSEN(path.name, what=f"of its {len(found)} wind resources, the first is used"))
    fields = Fields(wind)
    data = _series(fields) if fields.is_series else _summary(fields, notes)
    data = _by_height(_by_place(data, fields, root), fields)
    attrs: dict[str, Any] = {"exponent": _exponent(wind, notes), "notes": notes}
    hubs = [turbine.value.get("hub_height") for turbine in root.holding("performance")]
    if hubs and all(isinstance(hub, int | float) and hub == hubs[0] > 0 for hub in hubs):
        attrs["hub_height_m"] = hubs[0]
    if "point" in data.dims and (crs := file_crs(root)):
        attrs["crs"] = crs
    return data.assign_attrs(attrs, unused=root.unused() + fields.unused())


def seabed(path: Path) -> xr.Dataset:
    """The points of a site's `bathymetry`."""
    root = Node.open(path)
    if not (found := root.holding("bathymetry")):
        raise root.lacking("is not a windIO site with a `bathymetry`.")
    node = found[0]["bathymetry"]
    x, y = node["coordinates"].columns("x", "y")
    if (depth := node["depth"].numbers()).shape != x.shape:
        raise node.problem(f"has {depth.size} depths for {x.size} positions. Give one for each.")
    crs = node["coordinates"]["crs"].take() if "crs" in node["coordinates"] else file_crs(root)
    coords = {"east": ("point", x), "north": ("point", y)}
    return xr.Dataset({"depth": ("point", depth, {"header": "depth"})}, coords, {"crs": crs, "unused": root.unused()})


def _joined(variables: dict[str, xr.DataArray], axes: tuple[str, ...], fields: Fields) -> xr.Dataset:
    """The variables with the coordinates of those axes that they have."""
    known = {*axes, *PLACES, "height"}
    for name, values in variables.items():
        if odd := [dim for dim in values.dims if dim not in known]:
            raise InputError(f"{fields.origin}: its {name} varies by {listing(odd)}, which is not read. Average it.")
    dims = {dim for values in variables.values() for dim in values.dims} - {"wind_turbine"}
    try:
        return xr.Dataset(variables, {dim: fields[str(dim)].values.ravel() for dim in dims})
    except ValueError as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{fields.origin}: its fields and their `dims` differ in length: {error}") from None


def _series(fields: Fields) -> xr.Dataset:
    if fields["time"].dtype.kind != "M":
        raise InputError(
            f"{fields.origin}: its `time` holds numbers, not dates, so the span of the record is not known. "
            "Write times like 2024-01-31T12:00:00Z."
        )
    names = {"wind_speed": "speed", "wind_direction": "direction", "density": "air_density"}
    variables = {name: fields[key] for key, name in names.items() if key in fields or name == "speed"}
    if "time" not in variables["speed"].dims:
        raise InputError(f"{fields.origin}: its wind_speed does not vary with `time`. Give one for each time.")
    data = _joined(variables, ("time",), fields)
    return data.map(lambda values: values.broadcast_like(data.time))


def _summary(fields: Fields, notes: list[Note]) -> xr.Dataset:
    has_table = "probability" in fields and "wind_speed" in fields["probability"].dims
    variables = {}
    if "weibull_a" in fields and not has_table:
        variables = {key: fields[key] for key in ("weibull_a", "weibull_k") if key in fields}
    if "probability" in fields or "sector_probability" in fields:
        variables["frequency"] = _frequency(fields, has_table)
    if not variables:
        raise InputError(f"{fields.origin} has no wind: it needs probability, weibull_a, or time and wind_speed.")
    if not has_table and "weibull_a" not in variables:
        if (speed := fields["wind_speed"]).size != 1:
            raise InputError(f"{fields.origin} lists several wind speeds, but no probability for each. Add it.")
        variables["frequency"] = variables["frequency"].expand_dims("wind_speed")
        what = f"its wind always blows at {speed.item():g} m/s, which is a test case and no climate"
        notes.append(FILE_DOUBTED(fields.origin.name, what=what))
    if "density" in fields:
        density = fields["density"]
        variables["air_density"] = density.mean([dim for dim in density.dims if dim in (*BINS, "time")])
    data = _joined(variables, tuple(BINS), fields)
    return data.rename({old: new for old, new in BINS.items() if old in data.dims})


def _frequency(fields: Fields, has_table: bool) -> xr.DataArray:
    """Beside `sector_probability`, a table of `probability` gives the speeds within each sector."""
    if "sector_probability" not in fields:
        return fields["probability"]
    if not has_table:
        return fields["sector_probability"]
    table = fields["probability"]
    total = table.sum("wind_speed")
    return table / total.where(total > 0, 1) * fields["sector_probability"]


def _by_place(data: xr.Dataset, fields: Fields, root: Node) -> xr.Dataset:
    """A grid, or values at each turbine, as a list of points."""
    dims = [dim for dim in PLACES if dim in data.dims]
    if not dims:
        return data
    if dims == ["x", "y"]:
        data = data.stack(point=dims).reset_index("point")
        return data.rename_vars(x="east", y="north")
    if dims != ["wind_turbine"]:
        raise InputError(f"{fields.origin} varies by {listing(dims)}, but a place needs x and y, or wind_turbine.")
    x, y = _turbine_positions(fields, root)
    if len(x) != data.sizes["wind_turbine"]:
        raise InputError(f"{fields.origin} varies by wind_turbine, but lacks the position of each. Add `x` and `y`.")
    return data.rename(wind_turbine="point").assign_coords(east=("point", x), north=("point", y))


def _turbine_positions(fields: Fields, root: Node) -> Array:
    if "x" in fields and "y" in fields:
        return np.array([fields["x"].values.ravel(), fields["y"].values.ravel()])
    layouts = [layout.node["coordinates"].columns("x", "y") for layout in chosen_layouts(root)[0]]
    return np.concatenate([np.zeros((2, 0)), *layouts], axis=1)


def _by_height(data: xr.Dataset, fields: Fields) -> xr.Dataset:
    """Puts the height into the names. A density that has none of its own holds at the hub."""
    if "height" not in data.dims:
        suffix = f"@{height:g}" if (height := _one_height(fields)) else ""
        return data.rename_vars({name: f"{name}{suffix}" for name in data.data_vars if name != "air_density"})
    levels = {}
    for name, values in data.data_vars.items():
        if name == "air_density" and "height" not in values.dims:
            levels["air_density"] = values
            continue
        for index, level in enumerate(data.height.values):
            if level > 0:
                levels[f"{name}@{level:g}"] = values.isel(height=index, drop=True, missing_dims="ignore")
    return xr.Dataset(levels)


def _one_height(fields: Fields) -> float | None:
    for key in ("reference_height", "height"):
        if key in fields:
            if len(heights := np.unique(fields[key])) > 1:
                raise InputError(
                    f"{fields.origin} has wind at {listing(heights)} m, but not at each height everywhere. "
                    "Give it at one height, or make `height` one of its `dims`."
                )
            return float(heights[0])
    return fields.node["shear"].number("h_ref") if "shear" in fields.node else None


def _exponent(wind: Node, notes: list[Note]) -> float | None:
    if "shear" not in wind:
        return None
    alpha = wind["shear"]["alpha"]
    alpha.take()
    if "data" in alpha:
        alpha = alpha["data"]
    values = alpha.numbers()
    if np.ptp(values) > 0:
        notes.append(CHOSEN(wind.path.name, what=f"its shear varies, and the mean of {values.mean():.3g} is used"))
    if not -0.5 <= values.mean() <= 1:
        raise alpha.problem(f"is {values.mean():g}, which no wind profile has. Give the exponent, such as 0.1.")
    return float(values.mean())
