"""The yields stage."""

from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import numpy as np
import polars as pl
import xarray as xr

from screening.common import HOURS_PER_YEAR
from screening.energy.losses import LossChain, LossSettings
from screening.energy.yields import CASE, PART
from screening.finance.tables import by_case
from screening.labelled import from_rows, to_rows
from screening.siting import projection
from screening.siting.overlaps import shared_areas
from screening.siting.plots import OWN, as_wkb, outlines
from screening.stages.choices import ChoicesRecord, as_chosen
from screening.stages.common.outcome import ENERGY, SIZE
from screening.stages.common.placed import LayoutRecord
from screening.stages.common.views import Designs
from screening.stages.declaration import (
    Bundle,
    EachBatch,
    EachRegion,
    EachScenario,
    Folder,
    Per,
    Record,
    Threads,
    stage,
)
from screening.stages.energy import EnergyRecord
from screening.stages.hourly import Farms
from screening.stages.plots import PlotsRecord, in_regions
from screening.store import schema
from screening.store.writer import Writer
from screening.study.designs import Design
from screening.study.markets import MARKET
from screening.study.views import View

STORE_MEMORY = "400MB"  # its tables are narrow, and come a batch at a time


class YieldsSettings(View):
    description: str | None
    designs: Designs


class YieldsInputs(Bundle):
    farms: Farms
    layout: LayoutRecord | None
    choices: ChoicesRecord | None
    losses: EachRegion[LossSettings]


class YieldsRecord(Record):
    database: Path  # with the tables that do not depend on money
    netcdf: Path


@stage(per=Per.RUN, memory_mb=3000)
def yields(
    settings: YieldsSettings,
    plots: PlotsRecord,
    batches: EachBatch[EachScenario[YieldsInputs]],
    folder: Folder,
    threads: Threads,
) -> YieldsRecord:
    """All that does not depend on money, as yields.nc and as the first tables of the database."""
    record = YieldsRecord(folder / "start.duckdb", folder / "yields.nc")
    sites, totals, losses, farms = [], [], [], None
    with Writer(record.database, threads, new=True, memory=STORE_MEMORY) as database:
        for _, scenarios in batches:
            for number, (scenario, inputs) in enumerate(scenarios):
                if number == 0:
                    sites.append(inputs.farms.sites.table)
                if inputs.farms is not farms:  # scenarios that differ only in money have the same
                    farms, site_tables = inputs.farms, list(_site_tables(inputs))
                for name, table in chain(site_tables, _energy_tables(inputs, scenario)):
                    table = table.with_columns(scenario=pl.lit(scenario))
                    if name == "totals":
                        totals.append(table)
                    else:
                        database.add(name, table)
                    if name == "losses":
                        losses.append(table)
        table = pl.concat(sites, how="diagonal_relaxed")
        table = plots.table.select("plot").join(table, on="plot", maintain_order="left")
        regions = pl.col("regions").str.json_decode(pl.List(pl.String))
        regions = regions.list.filter(~pl.element().str.starts_with(MARKET)).list.join(", ").replace("", None)
        database.add_plots(table.with_columns(regions), [name for name in plots.table.columns if name not in OWN])
        for name, table in _device_tables(settings.designs).items():
            database.add(name, table)
        database.add("shared_areas", shared_areas(plots.table["plot"], outlines(plots.table)))
    coords = {
        "scenario": [scenario for scenario, _ in scenarios],
        "plot": plots.table["plot"].to_list(),
        "device": [design.name for design in settings.designs] or ["given"],
    }
    dataset = _dataset(pl.concat(totals), pl.concat(losses), coords)
    dataset.assign_attrs(comment=settings.description or "").to_netcdf(record.netcdf, engine="netcdf4")
    return record


def _site_tables(inputs: YieldsInputs) -> Iterator[tuple[str, pl.DataFrame]]:
    sites, energy = inputs.farms.sites, inputs.farms.energy
    yield "constraints", sites.site.removed
    yield from energy.tables.items()
    if len(sites.site.removed):
        is_cut = pl.col("plot").is_in(sites.site.removed["plot"].implode()) & pl.col("geometry").is_not_null()
        cut = sites.table.filter(is_cut).select("plot", "usable_km2", "lon", "lat")
        flat = outlines(cut.join(sites.site.usable, on="plot", maintain_order="left"), "usable")
        shapes = projection.lonlat_shapes(flat, cut["lon"].to_numpy(), cut["lat"].to_numpy())
        yield "usable_areas", cut.select("plot", "usable_km2", as_wkb("geometry", shapes))
    if inputs.layout:
        yield "positions", _positions(inputs.layout, energy)
    yield from _electrical_tables(inputs)


def _electrical_tables(inputs: YieldsInputs) -> Iterator[tuple[str, pl.DataFrame]]:
    """Of the farms that have a yield."""

    def built(table: pl.DataFrame) -> pl.DataFrame:
        return table.join(inputs.farms.cases.table[CASE], on=CASE, how="semi", maintain_order="left")

    if layout := inputs.layout:
        substations = built(layout.substations).filter(~pl.col("stand_in")).drop("stand_in")
        yield "substations", substations.with_columns(lon=projection.wrapped(pl.col("lon")))
        yield "cables", built(layout.cables).with_columns(kind=pl.lit("array"))
    if routes := inputs.farms.routes:
        yield "cables", built(routes.cables).with_columns(kind=pl.lit("export"))


def _positions(layout: LayoutRecord, energy: EnergyRecord) -> pl.DataFrame:
    """Of the farms that have a yield and real positions."""
    parts = to_rows(energy.yields[["units", "reason"]], *PART).filter(reason="").select(*PART, "part_name")
    units = layout.positions.filter(~pl.col("stand_in")).join(parts, on=PART, maintain_order="left")
    units = units.join(energy.unit_losses, on=[*CASE, "unit"], how="left", maintain_order="left")
    return units.drop("stand_in", "row", "column", "part_name").with_columns(
        pl.col("cable_to").replace(0, None),
        pl.col("wake_loss").fill_null(0),
        part=units["part_name"],
        lon=projection.wrapped(pl.col("lon")),
    )


def _energy_tables(inputs: YieldsInputs, scenario: str) -> Iterator[tuple[str, pl.DataFrame]]:
    if inputs.choices and len(inputs.choices.choices):
        yield "choices", inputs.choices.choices.filter(scenario=scenario)
    for group in inputs.losses:
        cases = inputs.farms.cases.where(in_regions(group.regions))
        with group.locating():
            for settings, chosen in as_chosen(group.value, cases, inputs.choices, scenario):
                yield from _loss_tables(LossChain(settings, chosen))


def _loss_tables(losses: LossChain) -> Iterator[tuple[str, pl.DataFrame]]:
    cases, facts, energy = losses.cases, losses.scope().facts.columns, losses.labelled()
    totals = {name: by_case(facts[name], len(cases)) for name in (*SIZE, *ENERGY)}
    yield "totals", cases.table[CASE].with_columns(**totals)
    by_loss = to_rows(energy[["lost_mwh", "fraction"]], "position", "case")
    yield "losses", by_loss.select(*CASE, "position", "loss", "step", "lost_mwh", "fraction")
    steps = ["gross_mwh", "captured_mwh", "delivered_mwh"]
    by_part = to_rows(energy[["units", "rated_mw", *steps]], "case", "part").filter(pl.col("kind") != "")
    capacity_mw = pl.col("units") * pl.col("rated_mw")
    by_part = by_part.select(*CASE, "kind", "units", *steps, part="part_name", capacity_mw=capacity_mw)
    yield "parts", by_part.with_columns(capacity_factor=pl.col("captured_mwh") / pl.col("capacity_mw") / HOURS_PER_YEAR)


def _device_tables(designs: list[Design]) -> dict[str, pl.DataFrame]:
    described = [name for name in schema.columns("devices") if name not in ("device", "part")]
    devices, curves, matrices = [], [], []
    for design in designs:
        for device in design.parts:
            key = {"device": design.name, "part": device.name}
            devices.append(key | {name: getattr(device.settings, name) for name in described})
            if device.kind == "wave":
                hs, period = (axis.ravel() for axis in np.meshgrid(*device.axes, indexing="ij"))
                matrices.append(
                    pl.DataFrame(key | {"hs_m": hs, "period_s": period, "power_kw": device.power_kw.ravel()})
                )
            else:
                ct = np.nan if device.ct is None else device.ct
                curves.append(pl.DataFrame(key | {"speed_ms": device.speed_ms, "power_kw": device.power_kw, "ct": ct}))
    tables = {"power_curves": curves, "power_matrices": matrices}
    return {"devices": pl.DataFrame(devices, infer_schema_length=None)} | {
        name: pl.concat(pieces) for name, pieces in tables.items() if pieces
    }


def _dataset(totals: pl.DataFrame, losses: pl.DataFrame, coords: dict[str, list[str]]) -> xr.Dataset:
    """NaN where a case is excluded."""
    keys = list(coords)
    coords = coords | {"loss": losses["loss"].unique(maintain_order=True).to_list()}

    def variables(rows: pl.DataFrame, dims: list[str], table: str, columns: dict[str, str]) -> dict[str, xr.DataArray]:
        values = from_rows(rows[dims], rows[list(columns.values())].to_numpy(), coords | {"name": columns}, "name")
        return {
            name: values.isel(name=i).assign_attrs(long_name=schema.columns(table)[column].comment)
            for i, (name, column) in enumerate(columns.items())
        }

    data = variables(totals, keys, "results", {name: name for name in (*SIZE, *ENERGY)})
    data |= variables(losses, [*keys, "loss"], "losses", {"lost_mwh": "lost_mwh", "loss_fraction": "fraction"})
    return xr.Dataset(data, coords)
