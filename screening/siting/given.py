"""Which of a layout file's positions belong to which plot, and to which part of its farm."""

import numpy as np
import polars as pl
import shapely

from screening import limits
from screening.common import Array
from screening.errors import SettingError, listing
from screening.notes import CHOSEN, FILE_SAYS, POSITIONS_OUTSIDE, ROWS_SKIPPED, Note
from screening.siting import projection
from screening.siting.farm import NoFarm, Part, Site
from screening.siting.lattice import Points
from screening.study.designs import Design, Device


def assign_positions(positions: pl.DataFrame, plots: pl.DataFrame, outlines: Array) -> dict[str, pl.DataFrame]:
    """Given positions by plot, in metres about its centre.

    Without a `plot` column, a position in degrees belongs to every outline that it touches, or to every plot
    that has none.
    """
    by_plot, groups = {}, positions.partition_by("plot", as_dict=True)
    for (name, lon, lat), outline in zip(plots["plot", "lon", "lat"].iter_rows(), outlines, strict=True):
        rows = groups.get((name,), groups.get((None,)))
        if rows is not None and "lon" in rows.columns:
            east, north = rows["lon"].to_numpy(), rows["lat"].to_numpy()
            centre = (east[0], north[0]) if lon is None or lat is None else (lon, lat)
            x, y = projection.to_local(east, north, *centre)
            rows = rows.with_columns(x_m=x, y_m=y)
            if outline is not None and (name,) not in groups:
                rows = rows.filter(pl.Series(shapely.dwithin(outline, shapely.points(x, y), 100)))
        elif rows is not None and np.abs(rows["x_m", "y_m"].to_numpy()).max() > 200_000:
            if outline is not None:
                raise SettingError(
                    "layout.file", "has map coordinates, not metres from a plot's centre. Set its `crs`."
                )
            rows = rows.with_columns(pl.col("x_m", "y_m") - pl.col("x_m", "y_m").mean())
        if rows is not None and len(rows):
            by_plot[name] = rows
    return by_plot


def unplaced(origin: str, positions: pl.DataFrame, plot: str, own: pl.DataFrame, devices: set[str]) -> list[Note]:
    """Notes on the positions that could have been a plot's, but get no unit there. `own` are those assigned to it."""
    notes = []
    offered = (positions["plot"].is_null() | (positions["plot"] == plot)).sum()
    if len(own) < offered:
        notes.append(FILE_SAYS(origin, what=f"{len(own):,} of its {offered:,} positions belong to this plot"))
    strangers = own["device"].drop_nulls()
    strangers = strangers.filter(~strangers.is_in(list(devices)))
    if len(strangers):
        why = f"since the study has no device called {listing(strangers.unique(maintain_order=True), 3)}"
        notes.append(ROWS_SKIPPED(origin, len(strangers), rows="positions", why=why))
    return notes


def as_given(site: Site, design: Design) -> list[Part]:
    if site.given is None:
        raise NoFarm("the layout file has no positions on this plot")
    given = _with_parts(site.given, design) if len(design.parts) > 1 else site.given
    parts = []
    for device in design.parts:
        rows = given.filter(pl.col("device").is_null() | (pl.col("device") == device.name))
        if rows.is_empty():
            raise NoFarm(f"the layout file has no positions for {device.name} on this plot")
        limits.UNITS.check(len(rows), site.name)
        part = Part(device, Points.loose(rows["x_m"].to_numpy(), rows["y_m"].to_numpy()))
        part.notes += site.given_notes + _other_types(rows, device)
        if site.area is not None and (outside := (~shapely.contains_xy(site.area.buffer(5), *part.points[:2])).sum()):
            part.notes.append(POSITIONS_OUTSIDE(device.name, outside))
        parts.append(part)
    return parts


def _with_parts(given: pl.DataFrame, design: Design) -> pl.DataFrame:
    """A position that names no `device` goes to the part of its `turbine_type`."""
    names = {part.settings.turbine_type: part.name for part in design.parts if part.settings.turbine_type}
    by_type = pl.col("turbine_type").replace_strict(names, default=None, return_dtype=pl.String)
    given = given.with_columns(pl.col("device").fill_null(by_type))
    left = given.filter(pl.col("device").is_null())["turbine_type"]
    if left.has_nulls():
        raise SettingError("layout.file", f"needs a `device` column to place the parts of {design.name}.")
    if len(left):
        problem = f'has units of the type "{left[0]}". Give a part of {design.name} that `turbine_type`.'
        raise SettingError("layout.file", problem)
    return given


def _other_types(rows: pl.DataFrame, device: Device) -> list[Note]:
    """A note where a device takes positions that the layout gives to another turbine."""
    types = set(rows["turbine_type"].drop_nulls())
    own = device.settings.turbine_type
    if len(types) > 1 or (types and device.placed_types and own not in types):
        return [CHOSEN(device.name, what="it stands on every position, whatever turbine type the layout gives it")]
    return []
