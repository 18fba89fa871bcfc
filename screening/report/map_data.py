"""What the report's map shows, as data. web/map/scenery.js reads it.

A line is a list of whole numbers: its first point and then each step, east and north in turn, in units of 1e-5 degrees.
"""

import json
import re
from collections.abc import Sequence
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
import shapely

from screening.common import Array
from screening.report.packing import packed
from screening.siting import projection
from screening.siting.frame import Frame, beside, thinned
from screening.siting.plots import outlines, places
from screening.store.database import PLOT_PLACES, RANKING, Database

DECIMALS = 5
OUTLINE_POINTS, DETAIL_POINTS, ROUTE_POINTS = 200_000, 3000, 150_000
MOST_ROUTES = 30_000
DEEPEST_M = 1500  # all beyond has one colour
STRAIGHT_DEG = 2e-5  # a cable that strays less has no bend
FARM_TABLES = ("positions", "substations", "usable_areas")
CREDITED = {
    "plots": "Plots",
    "bathymetry": "Depth",
    "neighbours.existing": "Built farms",
    "constraints.exclusions": "Exclusions",
    "ports": "Ports",
    "grid_nodes": "Grid",
}
Lines = list[list[int]]


def map_library() -> tuple[str, str]:
    """Leaflet's script and style, without their references to other files."""
    folder = Path(str(distribution("xstatic-leaflet").locate_file("xstatic/pkg/leaflet/data")))
    script, style = ((folder / name).read_text("utf-8") for name in ("leaflet.js", "leaflet.css"))
    return script.partition("//# sourceMappingURL")[0], re.sub(r".*url\(.*\n", "", style)


def map_data(database: Database) -> dict[str, Any]:
    """Empty where no plot has a position."""
    plots = database.query("SELECT lon, lat, ST_AsWKB(geometry) AS geometry FROM plots").pl()
    shapes = places(plots)
    if shapely.is_missing(shapes).all():
        return {}
    frames = shapely.bounds(_rows(database, "FROM landmarks WHERE kind = 'frame'")[1])  # an older database has none
    middle = frames[0, ::2].mean() if len(frames) else Frame(shapes).middle
    centres = beside(shapely.points(plots["lon", "lat"].to_numpy()), middle)
    scenery = {
        "frame": frames[0].tolist() if len(frames) else None,
        "centres": [None if np.isnan(lon + lat) else (lat, lon) for lon, lat, *_ in shapely.bounds(centres).round(7)],
        "outlines": _lines(thinned(beside(outlines(plots), middle), OUTLINE_POINTS)),
        "land": _lines(_rows(database, "FROM coastline ORDER BY rowid")[1], decimals=3),
        "seabed": _seabed(database),
        "exclusions": _by_scenario(database, "exclusions", "constraint_name"),
        "existing": _by_scenario(database, "existing_farms", "farm"),
        "landmarks": _features(*_rows(database, "FROM landmarks WHERE kind <> 'frame' ORDER BY rowid")),
        "routes": _routes(database, middle),
        "credits": _credits(database),
        "tables": [name for name in FARM_TABLES if database.value(f"SELECT 1 FROM {name} LIMIT 1")],
    }
    text = json.dumps(scenery, separators=(",", ":"), allow_nan=False)
    return {"packed": packed(text.encode())}


def plot_shapes(database: Database, plots: Sequence[str]) -> dict[str, dict[str, Any]]:
    """For each plot: its outline, what the constraints take of it, and the cables that `positions` does not tell of.

    Those are the export routes, and the array cables that bend or run to a substation.
    """
    if not plots:
        return {}
    table, shapes = _rows(database, f"SELECT plot, geometry FROM plots WHERE {database.of_plots('plots', plots)}")
    whole = dict(zip(table["plot"], shapes, strict=True))
    found: dict[str, dict[str, Any]] = {
        plot: {"outline": _in_detail(shape), "removed": [], "cables": []} for plot, shape in whole.items()
    }
    chosen = database.of_plots("usable_areas", plots)
    table, shapes = _rows(database, f"FROM usable_areas WHERE {chosen} ORDER BY rowid")
    for (plot, scenario), usable in zip(table["plot", "scenario"].iter_rows(), shapes, strict=True):
        found[plot]["removed"].append({"scenario": scenario, "lines": _in_detail(_removed(whole[plot], usable))})
    columns = "plot, device, scenario, kind, from_unit, to_unit, round(length_km, 1) AS km, geometry"
    chosen = database.of_plots("cables", plots)
    is_told = "to_unit IS NOT NULL AND octet_length(ST_AsWKB(geometry)) = 41"  # a line of two points
    table, shapes = _rows(
        database,
        f"SELECT {columns} FROM cables WHERE {chosen} AND geometry IS NOT NULL AND NOT ({is_told}) ORDER BY rowid",
    )
    shapes = shapely.simplify(shapes, STRAIGHT_DEG, preserve_topology=False)
    is_needed = table["to_unit"].is_null().to_numpy() | (shapely.get_num_coordinates(shapes) > 2)
    for row in _features(table.filter(is_needed).drop("to_unit"), shapes[is_needed]):
        found[row.pop("plot")]["cables"].append(row)
    return found


def _in_detail(shape: shapely.Geometry | None) -> Lines:
    return _lines(thinned(np.array([shape], object), DETAIL_POINTS))[0]


def _removed(outline: shapely.Geometry, usable: shapely.Geometry | None) -> shapely.Geometry:
    """Without the slivers that the change of projection leaves along the outline."""
    if usable is None:
        return outline
    parts = shapely.get_parts(outline.difference(projection.repaired(np.array([usable]))[0].buffer(1e-5, 1)))
    return shapely.multipolygons(parts[shapely.get_dimensions(parts) == 2])


def _rows(database: Database, sql: str) -> tuple[pl.DataFrame, Array]:
    """The other columns, and the shapes of `geometry`."""
    table = database.query(f"SELECT * REPLACE (ST_AsWKB(geometry) AS geometry) FROM ({sql})").pl()
    return table.drop("geometry"), outlines(table)


def _lines(shapes: Array, decimals: int = DECIMALS) -> list[Lines]:
    """For each shape, its rings or lines. A point is a line of its own."""
    parts, owner = shapely.get_parts(shapes, return_index=True)
    is_area = shapely.get_type_id(parts) == shapely.GeometryType.POLYGON
    rings, polygon = shapely.get_rings(parts[is_area], return_index=True)
    lines, owner = np.concatenate([rings, parts[~is_area]]), np.concatenate([owner[is_area][polygon], owner[~is_area]])
    points = (shapely.get_coordinates(lines).round(decimals) * 10**DECIMALS).round().astype(int)
    counts = shapely.get_num_coordinates(lines)
    lines_of: list[Lines] = [[] for _ in shapes]
    owner, counts = owner[counts > 0], counts[counts > 0]
    starts, steps = np.cumsum(counts) - counts, np.diff(points, axis=0, prepend=0)
    steps[starts] = points[starts]
    numbers = steps.ravel().tolist()
    for shape, start, count in zip(owner.tolist(), starts.tolist(), counts.tolist(), strict=True):
        lines_of[shape].append(numbers[2 * start : 2 * (start + count)])
    return lines_of


def _features(table: pl.DataFrame, shapes: Array) -> list[dict[str, Any]]:
    return [row | {"lines": lines} for row, lines in zip(table.iter_rows(named=True), _lines(shapes), strict=True)]


def _by_scenario(database: Database, table: str, name: str) -> list[dict[str, Any]]:
    """Each feature once, with the scenarios that have it."""
    columns = f"{name} AS name, geometry, list(scenario ORDER BY rowid) AS scenarios"
    return _features(*_rows(database, f"SELECT {columns} FROM {table} GROUP BY ALL ORDER BY min(rowid)"))


def _seabed(database: Database) -> list[dict[str, Any]]:
    """Depths run row by row from the south, in quarters of a metre, and are -1 where there is none."""
    return database.records(f"""
        SELECT min(lon) AS west, min(lat) AS south, max(lon) AS east, max(lat) AS north,
            count(DISTINCT lon) AS columns,
            list(if(depth_m IS NULL, -1, 4 * least(depth_m, {DEEPEST_M}))::INTEGER ORDER BY rowid) AS depths
        FROM seabed GROUP BY patch ORDER BY patch""")


def _routes(database: Database, middle: float) -> list[dict[str, Any]]:
    """Where there is no room for all, each plot's best case comes before any plot's second."""
    order = f"row_number() OVER (PARTITION BY plot ORDER BY s.rowid, {RANKING})"
    table, shapes = _rows(
        database,
        f"""WITH cases AS (
            SELECT plot, device, scenario, lcoe, {order} AS place FROM results JOIN scenarios s USING (scenario))
        SELECT plot_place AS plot, device, scenario, round(length_km, 1) AS km, c.geometry
        FROM cables c JOIN cases USING (plot, device, scenario) JOIN {PLOT_PLACES} USING (plot)
        WHERE kind = 'export' AND c.geometry IS NOT NULL
        ORDER BY place, lcoe, plot_place, substation LIMIT {MOST_ROUTES + 1}""",
    )
    if len(table) > MOST_ROUTES:  # the last case may lack some of its routes
        last = table.row(-1, named=True)
        table = table.filter(pl.any_horizontal(pl.col(key) != last[key] for key in ("plot", "device", "scenario")))
    return _features(table, thinned(beside(shapes[: len(table)], middle), ROUTE_POINTS))


def _credits(database: Database) -> list[tuple[str, str]]:
    """What is drawn, and whose data it is."""
    credits = [("Coast", "GSHHG")]
    for address, label in CREDITED.items():
        sql = "SELECT DISTINCT credit FROM sources WHERE starts_with(input || '.', ?) ORDER BY ALL"
        credits += [(label, row["credit"]) for row in database.records(sql, f"{address}.")]
    return credits
