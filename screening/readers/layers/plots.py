"""The plots as they are in their file: names, outlines and columns."""

from pathlib import Path

import numpy as np
import polars as pl
import shapely

from screening.errors import InputError, listing
from screening.readers.files import GRID_FORMATS, format_of
from screening.readers.layers.features import attribute_table, inline_table, read_layer
from screening.readers.layers.picking import is_layer, pick_files
from screening.readers.layers.shapes import Features, joined
from screening.readers.names import header_called, plain
from screening.readers.tables.columns import Table
from screening.readers.tables.headers import read_table
from screening.study.settings.inputs import Plots

FACTS = {"area": "area_km2", "depth": "depth_m", "distance": "distance_km", "lon": "lon", "lat": "lat"}
NAME_COLUMNS = ("plot", "plot_id", "plot_name", "name", "id", "site")


def _id_column(settings: Plots, headers: list[str], origin: str) -> str | None:
    if wanted := settings.id or settings.columns.get("plot"):
        return header_called(wanted, headers, origin)
    return next((header for name in NAME_COLUMNS for header in headers if plain(header) == name), None)


def _facts(table: Table, has_shapes: bool) -> dict[str, pl.Series]:
    """The columns that state a fact such as `depth_m`, by their header. They are renamed to the fact."""
    facts = {}
    for header, meaning in table.meanings("plots").items():
        if meaning.quantity == "plot" or (has_shapes and meaning.quantity in ("area", "lon", "lat")):
            continue
        if has_shapes and not meaning.unit and header not in table.settings.columns.values():
            continue  # a layer's DEPTH or DISTANCE could be anything
        values = table.quantity(header, meaning)
        if meaning.quantity == "depth":
            values = np.where(np.isin(values, (-999, -9999)), np.nan, values)
            if (values < 0).any():
                at = table.at(int((values < 0).argmax()), header)
                raise InputError(f"{at} is negative. Give depth as positive down.")
        facts[header] = pl.Series(FACTS[meaning.quantity], values, nan_to_null=True)
    return facts


def _with_names(features: Features, table: Table, settings: Plots, has_shapes: bool) -> Features:
    """Adds `plot` as text, and puts the facts in their units."""
    key = _id_column(settings, table.frame.columns, table.origin)
    if key is None and not has_shapes:
        raise InputError(
            f"{table.origin} has no column that names the plots, only {listing(table.frame.columns)}. "
            "Call one `plot`, or set plots.id."
        )
    names = table.frame[key] if key else pl.Series([""] * len(table.frame), dtype=pl.String)
    if key and features.frame[key].dtype.is_float() and has_shapes:
        names = names.str.replace(r"\.0$", "")
    facts = _facts(table, has_shapes)
    own = [
        facts.get(column.name, column) for column in features.frame if not (column.name == key and plain(key) == "plot")
    ]
    own = [column.alias("plot_input") if column.name == "plot" else column for column in own]
    features.frame = pl.DataFrame([names.str.strip_chars().alias("plot"), *own])
    return features


def _from_table(table: Table, settings: Plots) -> Features:
    key = _id_column(settings, table.frame.columns, table.origin)
    frame = pl.DataFrame([table.frame[h] if h == key else table.typed(h) for h in table.frame.columns])
    features = Features(table.origin, frame, np.full(len(frame), None), table.notes)
    return _with_names(features, table, settings, has_shapes=False)


def _merit(path: Path, settings: Plots) -> int:
    """A table of plots names them, and one that also states their facts is likelier than a list of names."""
    table = read_table(path, settings, "plots", [settings.id or "plot"])
    if _id_column(settings, table.frame.columns, table.origin) is None:
        return 0
    return 1 + any(meaning.quantity in FACTS for meaning in table.meanings("plots").values())


def read_plots(settings: Plots) -> Features:
    """Shapes are polygons, or None for a plot that has no outline."""
    parts, picked = [], pick_files(settings, lambda path: _merit(path, settings))
    if settings.rows:
        parts.append(_from_table(inline_table(settings.rows, settings, "plots.rows", "plots"), settings))
    for path in picked.files:
        if is_layer(path) or format_of(path) == "windio":
            layer = read_layer(path, settings)
            parts.append(_with_names(layer, attribute_table(layer, settings), settings, has_shapes=True))
        elif format_of(path) in GRID_FORMATS:
            raise InputError(f"{path} is a grid, but plots need polygons or a table.")
        else:
            parts.append(_from_table(read_table(path, settings, "plots", [settings.id or "plot"]), settings))
    features = joined(parts).where(settings.where, "plots.where")
    if not len(features.frame):
        cause = f'meets "{settings.where}". Check plots.where' if settings.where else "is in it"
        raise InputError(f"{features.origin}: no plot {cause}.")
    dimensions = shapely.get_dimensions(features.shapes)
    if dimensions.max() in (0, 1):
        held = "lines" if dimensions.max() else "points"
        raise InputError(f"{features.origin} holds {held}, but plots need polygons, or a table with lon and lat.")
    features.notes += picked.notes
    return features
