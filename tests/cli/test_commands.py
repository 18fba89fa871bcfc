"""The commands that read results, on the demo."""

import csv
import io
import json
import subprocess
import sys

import polars as pl
import pytest
import xarray as xr
from pytest import approx

from screening import screen, shipped
from screening.store import schema
from tests.helpers import cli, simple, write_yaml


@pytest.mark.slow
@pytest.mark.parametrize("name", shipped.named(shipped.QUERIES, ".sql"))
def test_every_named_query_answers_on_the_demo(demo, name):
    assert len(demo.query(name)) > 0


@pytest.mark.slow
def test_named_queries_run_on_a_study_without_money_or_outlines():
    run = screen(simple(costs=None, revenue=None, finance=None))
    answered = {name for name in shipped.named(shipped.QUERIES, ".sql") if len(run.query(name))}
    assert answered == {
        "ranking",
        "best-device",
        "best-spacing",
        "totals",
        "supply-curve",
        "losses",
        "notes",
        "wind-distribution",
    }


@pytest.mark.slow
def test_queries_agree_with_the_results(demo):
    base = demo.results.filter(scenario="base", status="ok")
    best = base.sort("lcoe").unique("plot", keep="first", maintain_order=True)
    assert demo.query("ranking", scenario="base")["lcoe"].to_list() == sorted(base["lcoe"])
    assert demo.query("best-device", scenario="base")["device"].to_list() == best["device"].to_list()
    assert (
        demo.query("supply-curve", scenario="base")["cumulative_mw"].to_list()
        == best["capacity_mw"].cum_sum().to_list()
    )
    polish = demo.query("totals", by="COUNTRY", scenario="base").filter(group="Poland", device="iea-15mw")
    assert polish["capex"][0] == approx(
        base.filter(pl.col("plot").str.starts_with("P"), device="iea-15mw")["capex"].sum()
    )
    case = base.filter(plot="L5", device="iea-10mw")
    assert demo.query("cost-breakdown", plot="L5", device="iea-10mw")["per_mwh"].sum() == approx(case["lcoe"][0])


@pytest.mark.slow
def test_the_demo_matches_the_published_plots_and_its_generator(demo, tmp_path):
    published, made = screen("baltic")["plots"], demo["plots"]
    for column in ("area_km2", "depth_m", "distance_km"):
        assert made[column].to_list() == approx(published[column].to_list(), rel=0.01)
    wind = demo.results.filter(device="iea-15mw", scenario="base")["hub_wind_ms"] / published["wind_speed_ms"]
    assert wind.to_list() == approx([1.2503] * 11, rel=0.002)  # the log law from 10 to 150 m
    folder = shipped.STUDIES / "demo"
    subprocess.run([sys.executable, folder / "generate.py", tmp_path], check=True)
    for name in ("wind", "waves", "depth", "mean_wind"):
        xr.testing.assert_allclose(*(xr.load_dataset(each / f"{name}.nc") for each in (folder, tmp_path)), atol=0.02)


@pytest.mark.slow
def test_every_column_has_a_comment_with_its_unit(demo):
    comments = demo.query("SELECT table_name, comment FROM duckdb_columns() WHERE database_name = 'stored'")
    assert set(comments["table_name"]) == set(schema.tables())
    assert comments["comment"].str.contains(r"^\S.* \[.+\]$").fill_null(False).all()


@pytest.mark.slow
def test_query_formats(demo):
    sql = "SELECT plot, depth_m, geometry FROM plots ORDER BY plot LIMIT 1"
    as_json = json.loads(cli("query", sql, "--db", demo.database, "--format", "json"))[0]
    as_csv = next(csv.DictReader(io.StringIO(cli("query", sql, "--db", demo.folder, "--format", "csv"))))
    assert as_json["plot"] == as_csv["plot"] == "L1" and float(as_csv["depth_m"]) == as_json["depth_m"]
    assert as_csv["geometry"].startswith("POLYGON")
    assert "supply-curve" in cli("query")
    assert 'Did you mean "ranking"' in cli("query", "rankng", "--db", demo.folder, code=2)
    assert "read-only" in cli("query", "DELETE FROM results", "--db", demo.folder, code=2)


@pytest.mark.slow
def test_explain_goes_from_wind_to_equity(demo):
    text = cli("explain", "P1", "wind-and-wave", "--db", demo.folder)
    titles = ["Site", "Wind at hub height", "Losses", "Costs", "Project cash flow", "Owner's cash flow", "Results"]
    assert [line for line in text.splitlines() if line in titles] == titles
    assert f"{demo.results.filter(plot='P1', device='wind-and-wave')['equity_npv'][0]:,.0f}" in text
    assert 'Did you mean "iea-15mw"' in cli("explain", "P1", "iea-15", "--db", demo.folder, code=2)


@pytest.mark.slow
def test_seek():
    goal = ["--address", "costs.plant.amount", "--metric", "irr", "--target", "20 %", "--format", "json"]
    assert json.loads(cli("seek", "tidal-arklow", *goal))[0]["value"] == approx(409_876_157)


@pytest.mark.slow
def test_compare_runs_across_currencies(tmp_path):
    screen(simple(currency="EUR"), tmp_path / "a")
    dear = screen(simple(currency="GBP", costs={"plant": {"amount": "1e8 * (50 - depth_m)"}}), tmp_path / "b")
    assert "Give --rate GBP=X" in cli("compare", "a", "b", cwd=tmp_path, code=2)
    text = cli("compare", "a", "b", "--rate", "GBP=1.2", "--case", "A,iea-15mw", cwd=tmp_path)
    lines = {line.split()[0]: line.split() for line in text.splitlines() if line}
    assert lines["Investment"][1:4] == ["million", "EUR,", "nominal"]
    assert lines["Investment"][-2:] == [f"{1.2 * dear.results['capex'][0] / 1e6:,.1f}", "capex"]
    assert "costs.plant.amount" in lines and "finance.years" not in lines
    assert lines["A"][3:6] == ["1", "2", "-1"]


@pytest.mark.slow
def test_check_says_what_it_understood():
    text = cli("check", "demo")
    for fact in ('u at 10 m from "u10", in m s-1', "2,920 steps of 3 h", "coverage: 100 %", "Plots: 11", "is valid"):
        assert fact in text


@pytest.mark.slow
def test_check_names_the_plots_without_data(tmp_path):
    plots = {"rows": [{"plot": "inside", "lon": 18, "lat": 55}, {"plot": "away", "lon": 3, "lat": 55}]}
    study = {"plots": plots, "wind": shipped.STUDIES / "demo/wind.nc", "devices": ["iea-15mw"]}
    assert "1 plot (no wind data: the plot lies outside the grid): away" in cli(
        "check", write_yaml(tmp_path / "s.yaml", study)
    )


def test_init_writes_a_study_that_runs_and_overwrites_nothing(tmp_path, own_atlas):
    cli("init", tmp_path)
    assert screen(tmp_path / "study.yaml").results["lcoe"].is_between(40, 150).all()
    assert "exists already" in cli("init", tmp_path, code=2)


@pytest.mark.slow
def test_the_catalogue_loads_and_has_sources():
    listed = json.loads(cli("devices", "--format", "json"))
    assert len(listed) == 12 and all(entry["source"] for entry in listed)
    wind = [entry["name"] for entry in listed if entry["kind"] == "wind"]
    assert screen(simple(devices=wind)).results["capacity_factor"].is_between(0.3, 0.65).all()


@pytest.mark.slow
def test_the_engine_imports_nothing_for_downloads_clusters_or_exports():
    unneeded = {"requests", "snakemake", "xlsxwriter", "scipy.stats", "scipy.optimize"}
    script = f"import sys, screening.workflow.runner; print(*{unneeded} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == ""


def test_help_imports_no_heavy_library():
    script = "import sys, screening.cli; print(*{'numpy', 'polars', 'duckdb', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == ""
