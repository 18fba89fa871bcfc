"""The GeoPackage, and tables for other tools."""

import csv
import json

import geopandas
import openpyxl
import polars as pl
import pyogrio
import pytest
import shapely
from pytest import approx

from screening import screen
from screening.report.export import write_export
from screening.store.database import Database
from tests.helpers import HOSTILE, WINDY, cli, simple


def export(run, path, query=None, cases=()):
    with Database(run.database) as database:
        write_export(database, path, query, {}, cases)
    return path


@pytest.mark.slow
def test_the_geopackage_has_plots_positions_cables_and_substations(demo, tmp_path):
    cli("export", "--db", demo.folder, "--to", tmp_path / "a.gpkg")
    layers = {
        name: geopandas.read_file(tmp_path / "a.gpkg", layer=name)
        for name, _ in pyogrio.list_layers(tmp_path / "a.gpkg")
    }
    assert layers["plots"].crs == "EPSG:4326"
    assert layers["plots"]["lcoe"].min() == demo.results.filter(scenario="base")["lcoe"].min()
    assert len(layers["positions"]) == demo.results["units"].sum() and len(layers["results"]) == len(demo.results)
    arrays = layers["cables"].query("kind == 'array'")
    assert len(arrays) == len(layers["positions"])
    assert arrays["length_km"].sum() == approx(demo.results["array_cable_km"].sum())
    assert len(layers["substations"]) == demo.results["substation_count"].sum()
    assert shapely.dwithin(layers["substations"].geometry, arrays.geometry.boundary.union_all(), 1e-9).all()
    assert layers["cables"].to_crs("EPSG:32634").length.to_numpy() == approx(
        layers["cables"]["length_m"].to_numpy(), rel=0.002
    )
    chosen = geopandas.read_file(export(demo, tmp_path / "b.gpkg", cases=["P1,iea-15mw"]), layer="positions")
    assert set(geopandas.read_file(tmp_path / "b.gpkg", layer="substations")["plot"]) == {"P1"}
    assert len(chosen) == demo.results.filter(plot="P1", device="iea-15mw", scenario="base")["units"][0]


@pytest.mark.slow
def test_parquet_of_any_query(demo, tmp_path):
    assert pl.read_parquet(export(demo, tmp_path / "a.parquet", "ranking")).equals(demo.query("ranking"))
    assert "must end in .xlsx" in cli("export", "--db", demo.folder, "--to", tmp_path / "a.docx", code=2)


def test_users_text_stays_text(tmp_path):
    run = screen(simple(plots={"rows": [WINDY | {"plot": name, name: name} for name in HOSTILE]}), tmp_path)
    for name in HOSTILE:
        assert set(run.query("cash-flow", plot=name)["plot"]) == {name}
        assert name in run.query("totals", by=name)["group"]
    assert [
        row["plot"] for row in json.loads(cli("query", "FROM plots", "--db", tmp_path, "--format", "json"))
    ] == HOSTILE
    assert all(name in cli("query", "ranking", "--db", tmp_path) for name in HOSTILE[:1])
    with export(run, tmp_path / "a.csv").open(encoding="utf-8-sig") as file:
        assert [row["plot"] for row in csv.DictReader(file)] == [HOSTILE[0], "'=1+1", HOSTILE[2]]
    cells = [
        cell for sheet in openpyxl.load_workbook(export(run, tmp_path / "a.xlsx")) for row in sheet.rows for cell in row
    ]
    named = [cell for cell in cells if cell.value in HOSTILE]
    assert len(named) == 6 and {cell.data_type for cell in named} == {"s"}


def test_the_plots_may_have_the_columns_of_the_network(tmp_path):
    places = {"a": 3.0, "b": 3.5}
    rows = [
        WINDY | {"plot": name, "lon": lon, "lat": 54, "from_plot": "x", "to_plot": "y"} for name, lon in places.items()
    ]
    path = export(screen(simple(plots={"rows": rows}, network=list(places))), tmp_path / "out.gpkg")
    (link,) = geopandas.read_file(path, layer="network").geometry
    assert link.bounds == (3, 54, 3.5, 54)
