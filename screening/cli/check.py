"""What `screening check` says: what was understood of each input."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl
import shapely

from screening.cli.fetch import credits
from screening.errors import listing
from screening.labelled import to_rows
from screening.notes import Note
from screening.readers.devices.designs import read_designs
from screening.readers.grids.bathymetry import open_bathymetry
from screening.readers.grids.opening import open_source, plot_columns
from screening.readers.grids.source import Source
from screening.readers.layers.features import read_features
from screening.readers.layers.plots import read_plots
from screening.readers.layers.positions import read_layout
from screening.readers.units import Conversion
from screening.resource.hub import nearest_level
from screening.siting.plots import OWN
from screening.stages.common.sites import Sites
from screening.stages.common.views import idle_notes
from screening.stages.declaration import Place
from screening.study.designs import Device
from screening.study.loading.variants import StudyFile
from screening.study.settings.devices import KINDS
from screening.study.settings.study import Study
from screening.workflow.plan import make_plan
from screening.workflow.runner import Runner

MOST_REMARKS = 12
BINS = {"sector": "sectors", "speed_bin": "speed bins", "hs_bin": "Hs bins"}
INSIDE = {"hs": "m", "depth": "m", "te": "s", "tp": "s", "tz": "s", "period": "s", "direction": "degrees"}
INSIDE |= dict.fromkeys(("u", "v", "speed", "weibull_a"), "m/s")


def describe(file: StudyFile) -> Iterator[str]:
    """Runs the site and resource stages, which read every input, in a temporary folder."""
    study = file.base
    with tempfile.TemporaryDirectory(prefix="screening-") as folder, file.locating():
        plan = make_plan(file, Path(folder))
        runner = Runner(plan, Path(folder))
        for step in (*plan.of_stage("download"), *plan.of_stage("site"), *plan.of_stage("resource")):
            runner.run(step)
        batches: list[Sites] = [
            runner.read(Sites, Place(b, file.scenarios[0], b.regions[0])) for b in runner.graph.batches
        ]
        plots = pl.concat([sites.table for sites in batches], how="diagonal_relaxed")
        yield f'Study "{study.name}": scenarios {listing(file.scenarios)}'
        yield f"  cost lines: {len(study.costs)}; revenue streams: {len(study.revenue)}"
        yield from (f"  warning: {note.note}" for note in idle_notes(study))
        yield from _plots(plots, batches)
        if study.plots:
            yield from _accounted([], read_plots(study.plots).unused)
        for design in read_designs(study):
            for device in design.parts:
                yield from _device(device)
        for name in (*KINDS, "prices"):
            if (settings := getattr(study, name)) and getattr(settings, "service", None):
                yield f"{name.capitalize()}: the service {settings.service}"
                yield from _climate(name, batches)
            elif settings:
                source = open_source(settings, name, name) if settings.file else plot_columns(plots, settings)
                yield from _source(name, source)
                yield from _climate(name, batches)
        if study.bathymetry:
            if study.bathymetry.service:
                yield f"Bathymetry: the service {study.bathymetry.service}"
            else:
                yield from _source("bathymetry", open_bathymetry(study.bathymetry))
            yield from _counted("without a depth", plots.filter(pl.col("depth_m").is_null())["plot"].to_list())
        yield from _layers(study)
        yield from credits(runner.sources())
    yield "The study is valid."


def _device(device: Device) -> Iterator[str]:
    size = f", rotor {device.diameter_m:g} m, hub {device.hub_height_m:g} m" if device.kind == "wind" else ""
    thrust = ", generic thrust" if device.kind == "wind" and device.ct is None else ""
    span = " x ".join(f"{axis[0]:g} to {axis[-1]:g}" for axis in device.axes)
    unit = f"m Hs x s {device.settings.period}" if device.kind == "wave" else "m/s"
    yield f"Device {device.name}: {device.kind}, {device.rated_kw:,g} kW{size}{thrust}"
    yield f"  peak {device.power_kw.max():,.6g} kW, over {span} {unit}"
    yield from _accounted(device.notes, device.unused)


def _layers(study: Study) -> Iterator[str]:
    if study.layout.file:
        positions = read_layout(study.layout.file)
        yield f"layout.file: {len(positions.table):,} positions"
        yield from _accounted(positions.notes, positions.unused)
    layers = {"coast": study.coast, "ports": study.ports, "grid_nodes": study.grid_nodes}
    layers |= {f"constraints.exclusions.{name}": layer for name, layer in study.constraints.exclusions.items()}
    layers["neighbours.existing"] = study.neighbours.existing if study.neighbours else None
    for name, layer in layers.items():
        if layer and layer.file:
            features = read_features(layer, name)
            shapes = features.shapes
            yield f"{name}: {len(shapes):,} {('points', 'lines', 'polygons')[shapely.get_dimensions(shapes).max()]}"
            yield from _accounted(features.notes, features.unused)


def _accounted(notes: list[Note], unused: list[str]) -> Iterator[str]:
    for note in dict.fromkeys(notes):
        yield f"  {note.level}: {note.note}"
    if unused:
        yield f"  unused: {listing(unused, 60)}"


def _counted(what: str, names: list[str]) -> Iterator[str]:
    if names:
        yield f"  {len(names):,} {'plot' if len(names) == 1 else 'plots'} {what}: {listing(names, 8)}"


def _reasons(rows: pl.DataFrame) -> Iterator[str]:
    groups = rows.filter(pl.col("reason") != "").group_by("reason", maintain_order=True).agg("plot")
    for reason, plots in groups.head(MOST_REMARKS).iter_rows():
        yield from _counted(f"({reason})", plots)


def _notes(notes: pl.DataFrame) -> Iterator[str]:
    """Notes that differ in their figure alone are given once, with its range."""
    groups = notes.group_by("wording", maintain_order=True).agg("plot", low=pl.min("value"), high=pl.max("value"))
    for wording, plots, low, high in groups.head(MOST_REMARKS).iter_rows():
        figure = "{}" if low is None else f"{low:g}" if low == high else f"{low:g} to {high:g}"
        yield from _counted(f"({wording.replace('{}', figure)})", list(dict.fromkeys(plots)))


def _range(label: str, values: np.ndarray, unit: str) -> Iterator[str]:
    if len(known := values[np.isfinite(values)]):
        low, high = (f"{value:,.6g}" for value in (float(f"{known.min():.4g}"), float(f"{known.max():.4g}")))
        yield f"  {label}: {low if low == high else f'{low} to {high}'} {unit}"


def _plots(plots: pl.DataFrame, batches: list[Sites]) -> Iterator[str]:
    own = [name for name in batches[0].plots.table.columns if name not in (*OWN, "regions")]
    others = f"; other columns: {listing(own)}" if own else ""
    yield f"Plots: {len(plots):,}, {plots['geometry'].count():,} with an outline{others}"
    units = {"lon": "degrees", "lat": "degrees", "area_km2": "km2", "depth_m": "m", "distance_km": "km"}
    for name, unit in units.items():
        yield from _range(name, plots[name].to_numpy(), unit)
    yield from _notes(pl.concat(sites.plots.notes for sites in batches))
    yield from _reasons(pl.concat(sites.site.reasons for sites in batches))


def _source(name: str, source: Source) -> Iterator[str]:
    sizes = source.first.sizes
    where = "one place, for every plot"
    if source.is_grid:
        where = f"a grid of {sizes['y']} x {sizes['x']} cells in {source.crs.name}"
    elif "point" in sizes:
        where = f"{sizes['point']:,} {'plots by name' if 'plot' in source.first.coords else 'points'}"
    bins = "".join(
        f", {size} {BINS.get(str(dim), f'{dim}s'.replace('_', ' '))}"
        for dim, size in sizes.items()
        if dim not in ("x", "y", "point", "time")
    )
    yield f"{name.capitalize()}: {source.origin}: {where}{bins}"
    for variable in source.variables:
        quantity, _, height = variable.partition("@")
        attrs = source.first[variable].attrs
        header, unit = attrs.get("header"), attrs.get("stated") or INSIDE.get(quantity)
        assumed = "" if attrs.get("stated") else " (assumed)"
        sign = ", positive up" if attrs.get("units", Conversion()).factor < 0 else ""
        yield (
            f"  {quantity}"
            + (f" in {height}" if quantity == "price" and height else f" at {height} m" if height else "")
            + (f' from "{header}"' if header else "")
            + (f", in {unit}{assumed}" if unit else "")
            + sign
        )
    if "depth_m" in source.first.attrs:
        yield f"  measured {source.first.attrs['depth_m']:g} m below the surface"
    if source.is_series:
        step = np.median(np.diff(source.time) / np.timedelta64(1, "h")) if len(source.time) > 1 else 0
        yield f"  period: {source.time[0]} to {source.time[-1]}, {len(source.time):,} steps of {step:.3g} h"
    yield from _accounted(source.notes if name in ("prices", "bathymetry") else [], source.unused)


def _climate(kind: str, batches: list[Sites]) -> Iterator[str]:
    if not (climates := [sites.resource.climates[kind] for sites in batches if kind in sites.resource.climates]):
        return
    highest = [to_rows(nearest_level(climate, 1000) if kind == "wind" else climate, "plot") for climate in climates]
    table = pl.concat(highest, how="diagonal")
    yield from _range("coverage", 100 * table["coverage"].to_numpy(), "%")
    if kind == "wave":
        yield from _range("mean Hs", table["hs_m"].to_numpy(), "m")
        yield from _range("wave power", table["power_kw_m"].to_numpy(), "kW/m")
    else:
        height = f" at {table['height'][0]:g} m" if kind == "wind" else ""
        yield from _range(f"mean speed{height}", table["mean_ms"].to_numpy(), "m/s")
    yield from _reasons(table)
    yield from _notes(pl.concat(sites.resource.notes.filter(kind=kind) for sites in batches))
