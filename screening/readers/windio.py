"""windIO plant files: site boundaries, layouts and wind resources."""

from pathlib import Path
from typing import Any

import numpy as np
import shapely
import xarray as xr

from screening.common import Array
from screening.errors import InputError
from screening.readers.files import reading
from screening.study.document import read_yaml


def find(node: Any, key: str) -> Any:
    """The value of a key at any depth, so that a whole system file serves as well as the part that it includes."""
    if isinstance(node, dict) and key in node:
        return node[key]
    children = node.values() if isinstance(node, dict) else node if isinstance(node, list) else ()
    return next((found for child in children if (found := find(child, key)) is not None), None)


def shapes(path: Path) -> Array:
    """The boundary as one shape, or else the turbine positions."""
    boundaries = find(read_yaml(path).values, "boundaries")
    with reading(path):
        if boundaries is None:
            return positions(path)
        if "circle" in boundaries:
            centre = boundaries["circle"]["center"]
            return np.array([shapely.Point(centre["x"], centre["y"]).buffer(boundaries["circle"]["radius"], 64)])
        rings = [shapely.Polygon(zip(ring["x"], ring["y"], strict=True)) for ring in boundaries["polygons"]]
        return np.array([shapely.MultiPolygon(rings)])


def positions(path: Path) -> Array:
    coordinates = find(find(read_yaml(path).values, "layouts"), "coordinates")
    if coordinates is None:
        raise InputError(f"{path} is not a windIO site or plant: it has neither boundaries nor layouts.")
    with reading(path):
        return np.asarray(shapely.points(coordinates["x"], coordinates["y"]))


def resource(path: Path) -> tuple[xr.Dataset, float | None]:
    """A sector-wise Weibull or frequency table, and the shear exponent if the file states one."""
    wind = find(read_yaml(path).values, "wind_resource")
    if wind is None:
        raise InputError(f"{path} is not a windIO energy resource: it has no wind_resource.")
    names = {"sector_probability": "frequency", "probability": "frequency"} | {k: k for k in ("weibull_a", "weibull_k")}
    axes = {"wind_direction": "sector", "wind_speed": "speed_bin"}
    with reading(path):
        data: dict[str, xr.DataArray] = {}
        for key in (key for key in names if key in wind):
            dims = wind[key].get("dims", [])
            if not set(dims) <= set(axes):
                raise InputError(f"{path}: {key} varies by {dims}, but only direction and speed are read.")
            values = xr.DataArray(
                np.array(wind[key]["data"], float), {axes[d]: wind[d] for d in dims}, [axes[d] for d in dims]
            )
            if names[key] in data:  # speeds within each sector
                values = values / values.sum("speed_bin") * data[names[key]]
            data[names[key]] = values
        height = wind.get("reference_height") or wind.get("shear", {}).get("h_ref")
        suffix = f"@{height:g}" if height else ""
        return xr.Dataset({name + suffix: values for name, values in data.items()}), wind.get("shear", {}).get("alpha")
