"""The Python interface."""

import shutil
import tempfile
import weakref
from collections.abc import Mapping
from contextlib import closing
from functools import cached_property
from pathlib import Path
from typing import Any

import geopandas
import polars as pl
import shapely
import xarray as xr

from screening.errors import InputError, suggest
from screening.readers.layers.crs import WGS84
from screening.readers.objects.handed import Objects
from screening.readers.packed import open_study
from screening.store import schema
from screening.store.database import Database
from screening.store.overview import Overview
from screening.workflow.folder import INPUTS, WORK
from screening.workflow.run import Workflow

__all__ = ["Results", "screen"]


class Results:
    """The results of a run, in the folder that holds its results.duckdb."""

    def __init__(self, folder: str | Path) -> None:
        self.folder = Path(folder).absolute()
        self.database = self.folder / "results.duckdb"

    def query(self, query: str, **params: Any) -> pl.DataFrame:
        """A named query with its params, or SQL. Outlines come as WKB."""
        with Database(self.database) as database:
            relation = database.query(query, params)
            names = [schema.quoted(name) for name in relation.columns]
            if "GEOMETRY" in (types := list(map(str, relation.types))):
                casts = (
                    f"ST_AsWKB({n}) AS {n}" if kind == "GEOMETRY" else n for n, kind in zip(names, types, strict=True)
                )
                relation = relation.project(", ".join(casts))
            return relation.pl()

    def __getitem__(self, table: str) -> pl.DataFrame:
        """A whole table, such as `cash_flows`."""
        if table not in schema.tables():
            raise InputError(f'There is no table "{table}". {suggest(table, schema.tables())}')
        return self.query(f"SELECT * FROM {table}")

    @cached_property
    def results(self) -> pl.DataFrame:
        """One row for every plot x device x scenario."""
        return self["results"]

    @cached_property
    def yields(self) -> xr.Dataset:
        """Energy and losses by scenario, plot and device."""
        return xr.load_dataset(self.folder / "yields.nc", engine="netcdf4")

    def to_geopandas(self) -> geopandas.GeoDataFrame:
        """`results` with each plot's outline in WGS 84. A plot without one has its position, or else no geometry."""
        plots = self.query("SELECT plot, lon, lat, geometry FROM plots")
        shapes = shapely.from_wkb(plots["geometry"].to_list())
        is_point = shapely.is_missing(shapes) & (plots["lon"] + plots["lat"]).is_not_null().to_numpy()
        shapes[is_point] = shapely.points(plots.select("lon", "lat").to_numpy()[is_point])
        by_plot = dict(zip(plots["plot"], shapes, strict=True))
        geometry = [by_plot.get(plot) for plot in self.results["plot"]]
        return geopandas.GeoDataFrame(self.results.to_pandas(), geometry=geometry, crs=WGS84)

    def __repr__(self) -> str:
        try:
            return self._overview().text()
        except InputError as error:
            return f"Results({str(self.folder)!r}): {error}"

    def _repr_html_(self) -> str | None:
        try:
            return self._overview().html()
        except InputError:
            return None  # a notebook then shows the text

    def _overview(self) -> Overview:
        with Database(self.database) as database:
            return Overview.of(database)


def screen(
    study: str | Path | Mapping[str, Any] | geopandas.GeoDataFrame,
    out: str | Path | None = None,
    *,
    set: Mapping[str, Any] | None = None,
    cores: int = 1,
) -> Results:
    """Runs a study in this process, with the same results as `screening run`.

    `study` is a path, the name of a shipped study, the settings as a mapping, or the plots alone. `set` gives values
    by address. A source takes a GeoDataFrame, a data frame or an xarray object as `data`, in place of its `file`.
    Without `out` there is no report, and the results lie in a temporary folder for as long as they are referred to.
    Bad input raises InputError.
    """
    results = Results(tempfile.mkdtemp(prefix="screening-") if out is None else out)
    if out is None:
        weakref.finalize(results, shutil.rmtree, results.folder, ignore_errors=True)
    objects = Objects(results.folder / WORK / INPUTS)
    with objects.naming():
        file = open_study(objects.study(study), objects.replaced(set or {}))
        lasting = out is not None
        workflow = Workflow.start(file, results.folder, report=lasting, lasting=lasting, write_inputs=objects.write)
        with closing(workflow):
            workflow.run_here(cores)
    return results
