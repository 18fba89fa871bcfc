"""The table of plots: unique names, valid outlines, true areas and centres."""

from collections.abc import Iterable

import numpy as np
import polars as pl
import shapely

from screening import limits
from screening.common import Array
from screening.notes import NAME_MISSING, NAME_REPEATED, OUTLINE_REPAIRED, TOO_CROWDED, Note, as_text, note_rows
from screening.siting import projection
from screening.siting.detail import plain_outlines
from screening.siting.overlaps import too_crowded
from screening.siting.tiles import tile
from screening.study.settings.inputs import Tiles

# Facts that the stages work out, and that a column of the same name supplies where they cannot.
STATED = (
    *("lon", "lat", "area_km2", "depth_m", "distance_km", "port_km", "grid_km", "export_km"),
    *("hs_m", "wave_power_kw_m", "current_ms", "access_share", "access_wait_h"),
)
SPREAD_SIDE = 7  # points along each side of the grid of `spread_points`
OWN = ("plot", *STATED, "plot_notes", "geometry")
ADDED_LATER = {"usable_km2", "regions", "plot_row"}
ADDED_LATER |= {f"{kind}_{fact}" for kind in ("wind", "wave", "tidal") for fact in ("coverage", "moved_km")}


def unique_names(names: Iterable[str | None]) -> list[str]:
    """A blank becomes `plot-7`, after its row, and the second `Anholt` becomes `Anholt (2)`."""
    given = list(names)
    taken, next_number = set(given), dict[str, int]()
    unique: dict[str, None] = {}
    for row, original in enumerate(given, 1):
        name = stem = original or f"plot-{row}"
        while name in unique or (name != original and name in taken):
            next_number[stem] = next_number.get(stem, 1) + 1
            name = f"{stem} ({next_number[stem]})"
        unique[name] = None
    return list(unique)


def untiled(name: str) -> str:
    """The area that a tile is cut from: `Anholt r1c2` is of `Anholt`."""
    return name.rpartition(" ")[0]


def outlines(plots: pl.DataFrame, column: str = "geometry") -> Array:
    """Shapes, and None for plots without one."""
    return np.asarray(shapely.from_wkb(plots[column].to_numpy()))


def places(plots: pl.DataFrame) -> Array:
    """Outlines, or points for plots that have only a position, or else None."""
    lon, lat = plots["lon"].to_numpy(), plots["lat"].to_numpy()
    shapes = outlines(plots)
    use_point = shapely.is_missing(shapes) & ~np.isnan(lon + lat)
    shapes[use_point] = shapely.points(lon[use_point], lat[use_point])
    return shapes


def as_wkb(name: str, shapes: Iterable[shapely.Geometry | None]) -> pl.Series:
    return pl.Series(name, shapely.to_wkb(np.fromiter(shapes, object)).tolist(), pl.Binary)


def prepare_plots(
    frame: pl.DataFrame, shapes: Array, tiles: Tiles | None, file_notes: list[Note]
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The plots, with the columns OWN and then the user's; and their notes."""
    limits.PLOTS.check(len(frame), "plots")
    names = unique_names(frame["plot"])
    twisted = ~shapely.is_valid(shapes) & ~shapely.is_missing(shapes)
    notes = [list(file_notes) for _ in names]
    for own, name, original, invalid in zip(notes, names, frame["plot"], twisted, strict=True):
        if name != original:
            own.append(NAME_REPEATED() if original else NAME_MISSING())
        if invalid:
            own.append(OUTLINE_REPAIRED())
    shapes = np.array([projection.polygons_of(shape) for shape in projection.repaired(plain_outlines(shapes))], object)
    unknown = {name: pl.lit(None, pl.Float64) for name in STATED}
    stated = {name: pl.col(name).cast(pl.Float64, strict=False) for name in STATED if name in frame.columns}
    frame = frame.with_columns(plot=pl.Series(names), **unknown | stated)
    if tiles is not None:
        parent, labels, shapes = tile(shapes, tiles)
        # The area's facts are not its tiles'.
        frame = frame[parent].with_columns(plot=pl.col("plot") + " " + pl.Series(labels), **unknown)
        notes = [notes[row] for row in parent]
    if too_crowded(shapes):
        notes = [[*own, TOO_CROWDED()] for own in notes]
    rows = note_rows(frame.select("plot"), notes).unique(maintain_order=True)
    texts = frame.select("plot").join(as_text(rows, ["plot"]), on="plot", how="left", maintain_order="left")
    return _in_order(_measured(frame.with_columns(plot_notes=texts["notes"]), shapes)), rows


def _measured(frame: pl.DataFrame, shapes: Array) -> pl.DataFrame:
    """Adds the outlines, whose areas and centres outrank stated ones."""
    centres = shapely.centroid(shapes)
    centres = np.where(shapely.contains(shapes, centres), centres, shapely.point_on_surface(shapes))
    measured = {
        "area_km2": np.array([np.nan if shape is None else projection.area_km2(shape) for shape in shapes]),
        "lon": shapely.get_x(centres),
        "lat": shapely.get_y(centres),
    }
    return frame.rename({"geometry": "geometry_input"}, strict=False).with_columns(
        *(pl.coalesce(pl.Series(values, nan_to_null=True), name).alias(name) for name, values in measured.items()),
        as_wkb("geometry", shapes),
    )


def _in_order(frame: pl.DataFrame) -> pl.DataFrame:
    """The columns OWN, then the user's. One of theirs that SQL would confuse with another gets `_input`."""
    taken, theirs = set(OWN) | ADDED_LATER, []
    for column in frame.drop(OWN):
        name = column.name
        while name.lower() in taken:
            name += "_input"
        taken.add(name.lower())
        theirs.append(column.alias(name))
    return frame.select(OWN).hstack(theirs)


def spread_points(plots: pl.DataFrame) -> tuple[Array, Array, Array]:
    """Points on a grid over each plot, or else its centre, or else 0, 0: whose each is, its longitude and latitude."""
    shapes = places(plots)[:, None]
    west, south, east, north = np.nan_to_num(shapely.bounds(shapes[:, 0])).T[..., None]
    up, across = (np.array(np.divmod(np.arange(SPREAD_SIDE**2), SPREAD_SIDE)) + 0.5) / SPREAD_SIDE
    lon, lat = west + across * (east - west), south + up * (north - south)
    inside = shapely.contains_xy(shapes, lon, lat)
    inside = np.column_stack([inside, ~inside.any(axis=1)])
    lon, lat = np.column_stack([lon, plots["lon"].fill_null(0)]), np.column_stack([lat, plots["lat"].fill_null(0)])
    return np.nonzero(inside)[0], lon[inside], lat[inside]
