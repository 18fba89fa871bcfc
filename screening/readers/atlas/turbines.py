"""The offshore turbines that stand in Europe, and the generic curves of their types."""

import re
import zipfile
from dataclasses import dataclass
from pathlib import Path

import polars as pl
import shapely

from screening import atlas
from screening.common import Array
from screening.readers.atlas.once import once
from screening.readers.files import matches, reading
from screening.readers.layers.shapes import Features

LAYER = "turbines"
EUROPE = shapely.box(-32, 27, 42, 82)  # from the Azores and the Canaries to the Black Sea and Svalbard


@dataclass(frozen=True)
class TurbineType:
    """`hub_height_m` is the median of those that stand."""

    name: str
    rated_kw: float
    rotor_diameter_m: float
    hub_height_m: float
    speed_ms: Array
    power_kw: Array
    ct: Array


def spelling(name: str) -> str:
    """What a type's name in the table and the name of its curve's file have in common."""
    return re.sub("[ /]", "_", name.strip()).lower()


def credit() -> str:
    about = atlas.files_of(LAYER)[0]
    return f"{about.credit}; {about.licence}"


def read_turbines(layer: Path) -> Features:
    """A point for each turbine, with the table's own columns."""
    return _turbines(_file(matches(layer)[0], ".csv"))


def read_types(layer: Path) -> dict[str, TurbineType]:
    """By the `spelling` of their names."""
    return _types(matches(layer)[0])


def _file(layer: Path, suffix: str) -> Path:
    return next(path for path in atlas.layer_paths(layer) if path.suffix == suffix)


@once
def _turbines(path: Path) -> Features:
    with reading(path):
        table = pl.read_csv(path.read_bytes(), infer_schema_length=None)
        table = table.drop("").with_columns(pl.col(pl.String).str.strip_chars())
        table = table.cast(dict.fromkeys(("longitude", "latitude", "hub_height"), pl.Float64))
    return Features(atlas.PREFIX + LAYER, table, shapely.points(table["longitude", "latitude"].to_numpy()))


@once
def _types(layer: Path) -> dict[str, TurbineType]:
    table, curves = _turbines(_file(layer, ".csv")).frame, _file(layer, ".zip")
    sizes = table.group_by("turbine_type").agg(pl.median("rated_power", "rotor_diameter", "hub_height"))
    types = {}
    with reading(curves), zipfile.ZipFile(curves) as archive:
        members = {spelling(Path(member).stem): member for member in archive.namelist()}
        for name, rated_mw, diameter_m, hub_m in sizes.sort("turbine_type").iter_rows():
            curve = pl.read_csv(archive.read(members[spelling(name)]))
            speed, power, ct = curve["ws", "power", "ct"].to_numpy().T
            types[spelling(name)] = TurbineType(name, round(rated_mw * 1000, 3), diameter_m, hub_m, speed, power, ct)
    return types
