"""A pandas, GeoPandas or polars object as a Parquet file."""

from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import geopandas
import pandas as pd
import polars as pl
import pyarrow as pa
import shapely

from screening.errors import SettingError
from screening.readers.layers.plots import NAME_COLUMNS
from screening.readers.names import plain, recognise
from screening.readers.tables.times import is_stamp
from screening.study.settings.inputs import Input, Layer, Plots, Prices, Tidal, Wind

FRAMES = (pd.DataFrame, pd.Series, pl.DataFrame, pl.LazyFrame, pl.Series, pa.Table)
LONE_COLUMN = {Wind: "speed", Tidal: "speed", Prices: "price"}  # what a series without a name holds
NO_HEADER = "column_1"  # as the reader of tables calls a first column that has none


def write_frame(given: Any, path: Path, kind: type[Input], address: str) -> None:
    frame = _as_pandas(given, kind, address)
    headers = [_header(label) for label in frame.columns]
    if twice := [header for header, count in Counter(headers).items() if count > 1]:
        raise SettingError(address, f'has two columns called "{twice[0]}". Rename one.')
    if not len(frame) and not (isinstance(frame, geopandas.GeoDataFrame) and issubclass(kind, Layer)):
        raise SettingError(address, "has no rows.")
    own = {header: frame.iloc[:, i].reset_index(drop=True) for i, header in enumerate(headers)}
    shapes = own.pop(name) if (name := _geometry_name(frame, own, address)) else None
    units = _units(frame, address)
    columns = {
        _with_unit(header, units.get(header), kind): _storable(column)
        for header, column in (_from_index(frame.index, list(own), kind) | own).items()
    }
    table = pd.DataFrame(columns, pd.RangeIndex(len(frame)))
    if shapes is not None:
        table[name] = geopandas.GeoSeries(shapes).array
        table = geopandas.GeoDataFrame(table, geometry=name)
    table.attrs = {}
    table.to_parquet(path, index=False)


def _as_pandas(given: Any, kind: type[Input], address: str) -> pd.DataFrame:
    if isinstance(given, pl.LazyFrame):
        given = given.collect()
    if isinstance(given, pl.DataFrame | pl.Series | pa.Table):
        given = given.to_pandas()
    if isinstance(given, geopandas.GeoSeries):
        return given.to_frame("geometry")
    if isinstance(given, pd.DataFrame):
        return given
    name = LONE_COLUMN.get(kind) if given.name in (None, "") else given.name
    if name is None:
        raise SettingError(address, "is a series without a name. Name it for what it holds, with `rename`.")
    return given.to_frame(name)


def _header(label: Any) -> str:
    """("speed", 100) gives "speed 100"."""
    return " ".join(map(str, label)).strip() if isinstance(label, tuple) else str(label)


def _geometry_name(frame: pd.DataFrame, columns: Mapping[str, pd.Series], address: str) -> str | None:
    """The active geometry; or the one column of shapes in a frame that a merge has made a plain one."""
    if isinstance(frame, geopandas.GeoDataFrame) and frame.active_geometry_name in frame.columns:
        return _header(frame.active_geometry_name)
    found = [name for name, column in columns.items() if _holds_shapes(column)]
    if len(found) > 1:
        raise SettingError(address, f"has shapes in both {found[0]} and {found[1]}. Choose one with `set_geometry`.")
    return found[0] if found else None


def _holds_shapes(column: pd.Series) -> bool:
    return any(isinstance(cell, shapely.Geometry) for cell in column.dropna().head(1))


def _from_index(index: pd.Index, headers: list[str], kind: type[Input]) -> dict[str, pd.Series]:
    """The levels that say something, as columns. Row numbers do not, but beside a matrix they are its heights."""
    is_matrix = len(headers) > 1 and pd.to_numeric(pd.Series(headers), errors="coerce").notna().all()
    columns = {}
    for position in range(index.nlevels):
        level = index.get_level_values(position)
        values = pd.Series(level.array)
        if level.name is not None:
            columns[_header(level.name)] = values
        if isinstance(level, pd.DatetimeIndex | pd.PeriodIndex):
            if not any(map(is_stamp, [*columns, *headers])):
                columns["time"] = values
        elif level.name is None and (is_matrix or level.dtype.kind not in "iu"):
            lacks_names = kind is Plots and not {plain(header) for header in headers} & set(NAME_COLUMNS)
            columns[f"level_{position}" if position else "plot" if lacks_names else NO_HEADER] = values
    return {name: values for name, values in columns.items() if name not in headers}


def _units(frame: pd.DataFrame, address: str) -> dict[str, Any]:
    """By header. `attrs["units"]` is a mapping by column, or the unit of the one column of numbers."""
    stated = frame.attrs.get("units") or frame.attrs.get("unit") or {}
    if isinstance(stated, Mapping):
        return {_header(label): unit for label, unit in stated.items()}
    measured = [_header(label) for label, dtype in frame.dtypes.items() if dtype.kind in "iuf"]
    if len(measured) > 1:
        problem = f'has the one unit "{stated}" in its attrs, but several columns of numbers.'
        raise SettingError(address, f'{problem} Give them by column, such as {{"{measured[0]}": "{stated}"}}.')
    return dict.fromkeys(measured, stated)


def _with_unit(header: str, unit: Any, kind: type[Input]) -> str:
    """A layer's own columns keep their names, which formulas use."""
    is_own = issubclass(kind, Layer) and not (recognise(header, "plots") or recognise(header, "points"))
    return f"{header} ({unit})" if unit and not is_own else header


def _storable(column: pd.Series) -> pd.Series:
    """Numbers, flags or text. A time is text too, with its offset from UTC if it has a zone."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        column = column.astype(object)
    column = column.infer_objects()
    if isinstance(column.dtype, pd.PeriodDtype):
        column = column.dt.to_timestamp()
    if isinstance(column.dtype, pd.IntervalDtype):
        return pd.Series(column.array.mid)
    if column.dtype.kind in "iuf" or (column.dtype.kind == "b" and not column.hasnans):
        return column
    absent = column.isna()
    return pd.Series([None if gone else str(cell) for cell, gone in zip(column, absent, strict=True)], dtype=object)
