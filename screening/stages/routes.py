"""The routes stage."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Annotated

import numpy as np
import polars as pl
import shapely
import xarray as xr

from screening.common import Array
from screening.electrical.routes.chart import Terrain
from screening.electrical.routes.search import REACHES_KM, Routes, find_routes
from screening.energy.yields import CASE
from screening.labelled import from_rows, to_rows
from screening.notes import (
    ROUTE_ABROAD,
    ROUTE_CROSSES,
    ROUTE_FROM_LAND,
    ROUTE_STATED,
    ROUTE_TO_SHORE,
    Note,
    note_rows,
    noted,
)
from screening.stages.common.placed import LayoutRecord
from screening.stages.common.route_maps import RouteMaps, RouteSettings
from screening.stages.common.sites import Sites
from screening.stages.common.views import keeps_stated
from screening.stages.declaration import Record, stage
from screening.stages.given import GivenSettings, stated_energy
from screening.study.settings.study import Study
from screening.study.views import View

LENGTHS = {"export_km": "length_km", "export_sea_km": "sea_km", "export_land_km": "land_km"}
LENGTHS |= {"export_crossed_km": "crossed_km"}
LEAST_NOTED_KM = 0.05


def _given(study: Study) -> GivenSettings | None:
    return GivenSettings.of(study) if study.given else None


class StartSettings(View):
    given: Annotated[GivenSettings | None, _given]


class RoutesRecord(Record):
    yields: xr.Dataset  # by plot and device: LENGTHS, NaN where no route applies; and `export_reason`, or ""
    notes: pl.DataFrame  # by plot and device
    cables: pl.DataFrame  # plot, device, substation, load_mw, length_km, sea_km, land_km, geometry


@stage(when=lambda study: study.export.method == "routed" and study.plots)
def routes(settings: RouteSettings, start: StartSettings, sites: Sites, layout: LayoutRecord | None) -> RoutesRecord:
    """The least-cost export route from each substation."""
    plots = sites.plots.table
    maps = RouteMaps(settings, plots)
    farms, starts = _starts(start, sites, layout)
    stated = plots.select("plot", stated=_stated(settings, plots), plot_row=pl.int_range(len(plots)))
    starts = starts.drop_nulls(["lon", "lat"]).join(stated, on="plot", maintain_order="left")
    kept = starts.drop_nulls("stated").unique(CASE, maintain_order=True)
    starts = starts.filter(pl.col("stated").is_null())
    found = _search(maps, starts["plot_row"].to_numpy(), starts["lon", "lat"].to_numpy())
    cables = _cables(starts, found, settings.route_factor)
    is_routed = pl.col("length_km").is_not_nan().all().over(CASE)
    is_whole = cables.select(is_routed).to_series()
    reasons = from_rows(cables.filter(~is_whole)[CASE], _no_way(maps), farms.coords, fill="")
    cables = cables.filter(is_whole)
    means = cables.group_by(CASE).agg((pl.col(*LENGTHS.values()) * pl.col("load_mw")).sum() / pl.col("load_mw").sum())
    lengths = {name: from_rows(means[CASE], means[column], farms.coords) for name, column in LENGTHS.items()}
    notes = [note_rows(kept[CASE], [[ROUTE_STATED(name)] for name in kept["stated"]])]
    notes += _notes(starts.with_columns(is_whole=is_whole), found, maps)
    return RoutesRecord(
        yields=xr.Dataset(lengths | {"export_reason": reasons}, {name: farms[name].values for name in CASE}),
        notes=pl.concat(notes).unique(maintain_order=True),
        cables=cables.drop("crossed_km"),
    )


def _starts(settings: StartSettings, sites: Sites, layout: LayoutRecord | None) -> tuple[xr.Dataset, pl.DataFrame]:
    """The farms, and their substations. A given yield has one, at its plot's centre."""
    if layout:
        return layout.yields, layout.substations.select(*CASE, "substation", "capacity_mw", "lon", "lat")
    assert settings.given is not None
    farms = stated_energy(settings.given, sites).yields
    cases = to_rows(farms[["reason"]].assign(capacity_mw=(farms.units * farms.rated_mw).sum("part")), *CASE)
    cases = cases.filter(reason="").join(sites.table["plot", "lon", "lat"], on="plot", maintain_order="left")
    return farms, cases.select(*CASE, pl.lit(1, pl.Int32).alias("substation"), "capacity_mw", "lon", "lat")


def _stated(settings: RouteSettings, plots: pl.DataFrame) -> pl.Series:
    """The column of each plot that gives its length, if one does. As in the site stage, it outranks coarse maps."""
    nodes = settings.grid_nodes
    grid_km = plots["grid_km"].to_numpy()
    outranks = {
        "export_km": np.isfinite(plots["export_km"].to_numpy()),
        "grid_km": keeps_stated(nodes, grid_km) if nodes else np.isfinite(grid_km),
        "distance_km": np.isfinite(plots["distance_km"].to_numpy()) & (nodes is None and settings.coast is None),
    }
    return pl.Series(np.select(list(outranks.values()), list(outranks), "").tolist(), dtype=pl.String).replace("", None)


def _search(maps: RouteMaps, plots: Array, lonlat: Array) -> Routes:
    """Starts are routed together where their plots have the same land, zones and country."""
    groups: dict[tuple[Terrain, str | None], list[int]] = defaultdict(list)
    for row, plot in enumerate(plots):
        groups[maps.terrains[plot], maps.homes[plot]].append(row)
    found = Routes.blank(len(lonlat), len(maps.prices))
    for (terrain, home), rows in groups.items():
        found.put(np.array(rows), find_routes(lonlat[rows], terrain, maps.destinations(terrain.land), home))
    return found


def _cables(starts: pl.DataFrame, found: Routes, factor: float) -> pl.DataFrame:
    return starts.select(*CASE, "substation", load_mw="capacity_mw").with_columns(
        length_km=(found.sea_km + found.land_km) * factor,
        sea_km=found.sea_km * factor,
        land_km=found.land_km * factor,
        crossed_km=found.crossed_km * factor,
        geometry=pl.Series(shapely.to_wkb(found.lines).tolist(), dtype=pl.Binary),
    )


def _no_way(maps: RouteMaps) -> str:
    end = "a grid node" if maps.settings.grid_nodes else "the shore"
    barred = [name for name, price in maps.prices.items() if price == np.inf]
    if barred:
        return f"no export route to {end} that does not cross {' or '.join(barred)}"
    return f"no export route to {end} within {REACHES_KM[-1]:,} km"


def _notes(starts: pl.DataFrame, found: Routes, maps: RouteMaps) -> Iterator[pl.DataFrame]:
    """Of the farms that have a route from every substation, which `is_whole` marks."""
    plots, is_whole = starts["plot_row"].to_numpy(), starts["is_whole"].to_numpy()

    def where(holds: Array, note: Note) -> pl.DataFrame:
        return noted(starts.filter(holds & is_whole)[CASE], note)

    for note, by_plot in maps.notes.items():
        yield where(by_plot[plots], note)
    if maps.settings.grid_nodes is None:
        yield where(found.ends_on_shore, ROUTE_TO_SHORE(why="the study has no `grid_nodes`"))
    else:
        yield where(found.ends_on_shore & found.ends_at_home, ROUTE_TO_SHORE(why="its country has no node in reach"))
        yield where(found.ends_on_shore & ~found.ends_at_home, ROUTE_TO_SHORE(why="no grid node is in reach"))
    for home in dict.fromkeys(filter(None, maps.homes)):
        yield where((maps.homes[plots] == home) & ~found.ends_at_home, ROUTE_ABROAD(home))
    yield where(found.starts_on_land, ROUTE_FROM_LAND())
    for name, zone_km in zip(maps.prices, found.zone_km.T, strict=True):
        crossed = starts.with_columns(km=zone_km * maps.settings.route_factor).filter("is_whole")
        mean_km = (pl.col("km") * pl.col("capacity_mw")).sum() / pl.col("capacity_mw").sum()
        crossed = crossed.group_by(CASE, maintain_order=True).agg(mean_km).filter(pl.col("km") > LEAST_NOTED_KM)
        yield note_rows(crossed[CASE], [[ROUTE_CROSSES(name, km)] for km in crossed["km"]])
