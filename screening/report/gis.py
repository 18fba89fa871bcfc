"""A GeoPackage for QGIS: the plots with their best case, every case's figures and farm, and what lies around."""

import errno
import sqlite3
import warnings
from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pandas as pd
import pyarrow as pa
import pyogrio
import shapely

from screening.siting import projection
from screening.store import schema
from screening.store.database import PLOT_PLACES, RANKING, Database
from screening.store.schema import literal, quoted
from screening.terminal import plain

CHUNK = 500_000
WHOLE_NUMBERS = {pa.int32(): pd.Int32Dtype()}  # which would become floats in a chunk that has a null
POINTS = "ST_AsText(geometry) LIKE 'MULTIPOINT%'"
Shapes = Callable[[Any], Any] | None


def _outlines(frame: Any) -> Any:
    return shapely.from_wkb(frame.pop("wkb").to_numpy(na_value=None))


def _points(frame: Any) -> Any:
    return shapely.points(frame["lon"], frame["lat"])


def _lines(frame: Any) -> Any:
    ends = frame[["lon", "lat", "to_lon", "to_lat"]].to_numpy(copy=True).reshape(-1, 2, 2)
    ends[:, 1, 0] = ends[:, 0, 0] + (ends[:, 1, 0] - ends[:, 0, 0] + 180) % 360 - 180
    del frame["lon"], frame["lat"], frame["to_lon"], frame["to_lat"]
    return shapely.linestrings(ends)


def _paths(frame: Any) -> Any:
    """Adds `length_m`, the length of the line itself, which has no slack or route factor."""
    paths = _outlines(frame)
    points, path = shapely.get_coordinates(paths, return_index=True)
    legs = np.flatnonzero(path[1:] == path[:-1])
    leg_km = projection.distance_km(*points[legs].T, *points[legs + 1].T)
    frame["length_m"] = np.bincount(path[legs], 1000 * leg_km, len(paths))
    return paths


def _with_wkb(table: str, condition: str = "true") -> str:
    return f"SELECT * EXCLUDE (geometry), ST_AsWKB(geometry) AS wkb FROM {table} WHERE {condition}"


def _layers(database: Database, cases: Sequence[Sequence[str]]) -> dict[str, tuple[str, Shapes]]:
    keys = ", ".join(f"({', '.join(map(literal, key))})" for key in cases)
    positions, substations, cables = (
        f"(FROM {table} WHERE (plot, device, scenario) IN ({keys}))" if cases else table
        for table in ("positions", "substations", "cables")
    )
    metrics = [name for name in schema.columns("results") if name not in schema.columns("plots")]
    own = [row["column_name"] for row in database.records("DESCRIBE plots") if row["column_name"] != "geometry"]
    taken = {*metrics, "wkb", "geom", "feature_id"}
    facts = ", ".join(f"p.{quoted(name)} AS {quoted(name + '_input' * (name.lower() in taken))}" for name in own)
    best = f"""FROM results WHERE scenario = (SELECT scenario FROM scenarios LIMIT 1)
               QUALIFY row_number() OVER (PARTITION BY plot ORDER BY {RANKING}) = 1"""
    plots = f"""{facts}, {", ".join(f"r.{name}" for name in metrics)}
                FROM plots p JOIN ({best}) r USING (plot) JOIN {PLOT_PLACES} o USING (plot)"""
    ends = "a.lon, a.lat, b.lon AS to_lon, b.lat AS to_lat"
    paths = f"""
        SELECT * EXCLUDE (geometry), from_unit AS unit, to_unit AS cable_to, ST_AsWKB(geometry) AS wkb
        FROM {cables} WHERE geometry IS NOT NULL"""
    links = f"""
        SELECT a.plot, a.device, a.scenario, a.unit, a.cable_to,
            sqrt((a.x_m - b.x_m) ^ 2 + (a.y_m - b.y_m) ^ 2) AS length_m, {ends}
        FROM {positions} a JOIN {positions} b
            ON (a.plot, a.device, a.scenario, a.cable_to) = (b.plot, b.device, b.scenario, b.unit)
        WHERE a.lon IS NOT NULL ORDER BY ALL"""
    has_paths = database.value("SELECT schema_version FROM run") > 1  # before, `positions` alone told of cables
    return {
        "plots": (
            f"SELECT ST_AsWKB(geometry) AS wkb, {plots} WHERE geometry IS NOT NULL ORDER BY o.plot_place",
            _outlines,
        ),
        "plot_points": (f"SELECT {plots} WHERE geometry IS NULL AND lon IS NOT NULL ORDER BY o.plot_place", _points),
        "results": ("FROM results", None),
        "positions": (f"FROM {positions} WHERE lon IS NOT NULL", _points),
        "cables": (paths, _paths) if has_paths else (links, _lines),
        "substations": (f"FROM {substations} WHERE lon IS NOT NULL", _points),
        "usable_areas": (_with_wkb("usable_areas"), _outlines),
        "exclusions": (_with_wkb("exclusions"), _outlines),
        "existing_turbines": (_with_wkb("existing_farms", POINTS), _outlines),
        "existing_farms": (_with_wkb("existing_farms", f"NOT {POINTS}"), _outlines),
        "ports": (_with_wkb("landmarks", "kind = 'port'"), _outlines),
        "grid_nodes": (_with_wkb("landmarks", "kind = 'grid node'"), _outlines),
        "network": (
            f"""SELECT n.*, {ends} FROM network n
                JOIN plots a ON a.plot = n.from_plot JOIN plots b ON b.plot = n.to_plot""",
            _lines,
        ),
    }


def write_geopackage(database: Database, path: Path, cases: Sequence[Sequence[str]]) -> None:
    """With `cases`, only those have positions, cables and substations. A layer that would be empty is left out."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # GDAL's, which come before its error
            counts = _write_layers(database, path, cases)
        _check_whole(path, counts)
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, sqlite3.Error) as error:
        cause = plain(str(error)).rpartition(": ")[2][:80]  # after the SQL that it quotes
        raise OSError(errno.EIO, f"GDAL failed, as it does on a full disk ({cause})") from None


def _check_whole(path: Path, counts: dict[str, int]) -> None:
    """GDAL writes a layer's index and extent as it closes the file, and does not tell if that fails."""
    with closing(sqlite3.connect(path)) as file:
        tables = {name for (name,) in file.execute("SELECT name FROM sqlite_master")}
        spatial = {name for (name,) in file.execute("SELECT table_name FROM gpkg_geometry_columns")}
        for name, count in counts.items():
            needed = {f"trigger_delete_feature_count_{name}"}
            needed |= {f"rtree_{name}_geom_delete"} if name in spatial else set()
            if not needed <= tables or file.execute(f"SELECT count(*) FROM {name}").fetchone() != (count,):
                raise sqlite3.DatabaseError(f"the layer {name} is not whole")


def _write_layers(database: Database, path: Path, cases: Sequence[Sequence[str]]) -> dict[str, int]:
    """Returns the number of rows in each."""
    counts: dict[str, int] = {}
    description = database.value("SELECT description FROM run") or ""
    for name, (sql, shapes) in _layers(database, cases).items():
        for number, batch in enumerate(database.connection.sql(sql).to_arrow_reader(CHUNK)):
            frame = batch.to_pandas(types_mapper=WHOLE_NUMBERS.get)
            if shapes:
                geometry = shapes(frame)
                frame = geopandas.GeoDataFrame(frame, geometry=geometry, crs="EPSG:4326")
            options = {
                "layer_options": {"FID": "feature_id", "DESCRIPTION": description},
                "promote_to_multi": shapes is _outlines,
            }
            pyogrio.write_dataframe(frame, path, layer=name, driver="GPKG", append=number > 0, **options)
            counts[name] = counts.get(name, 0) + len(frame)
    return counts
