"""What comes out in a notebook, and a goal seek in the folder of a run."""

import json
import lzma
import re
import subprocess
import sys
from html import escape

import pytest
import shapely
from typer.testing import CliRunner

from screening import Results, screen
from screening.cli.commands import app
from screening.workflow.runner import Runner
from tests.helpers import HOSTILE, ROOT, SIMPLE, WINDY, cli, rectangle, simple, write_layer, write_yaml

GOAL = ["--address", "revenue.power.price", "--metric", "npv", "--target", "0", "--format", "json"]


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    """Plots with an outline, with a position, and with neither. The last is too deep."""
    outline = rectangle(3, 55, 5, 4)
    layer = tmp_path_factory.mktemp("plots") / "plots.geojson"
    table = layer.with_suffix(".csv")
    write_layer(layer, {HOSTILE[0]: outline}, weibull_a=[12], depth_m=[20])
    table.write_text("plot,lon,lat,area_km2,depth_m,weibull_a\n$B$,4,56,30,30,10\nC,,,30,90,10\n")
    study = simple(name=HOSTILE[0], currency="<i>", devices=["iea-15mw", "iea-10mw"], constraints={"max_depth_m": 60})
    return screen(study | {"plots": [layer, table]}), outline


@pytest.mark.slow
def test_results_with_their_outlines(mixed):
    run, outline = mixed
    frame = run.to_geopandas()
    assert frame.crs.to_epsg() == 4326 and list(frame.columns) == [*run.results.columns, "geometry"]
    assert frame["lcoe"].dropna().to_list() == run.results["lcoe"].drop_nulls().to_list() and len(frame) == 6
    shapes = dict(zip(frame["plot"], frame.geometry, strict=True))
    assert shapes[HOSTILE[0]].equals(outline) and shapes["$B$"] == shapely.Point(4, 56) and shapes["C"] is None


def test_results_show_themselves(mixed):
    run, _ = mixed
    best = run.results.sort("lcoe", nulls_last=True).row(0, named=True)
    text, html = repr(run), run._repr_html_()
    assert "3 plots, 2 devices, 1 scenario; 6 cases, 2 excluded" in text and "<i>/MWh" in text
    first, second = text.splitlines()[-2:]
    assert first.startswith(best["plot"]) and best["device"] in first and second.startswith("$B$")
    for figure in (f"{best['lcoe']:.1f}", f"{100 * best['capacity_factor']:.1f}"):
        assert figure in first.split() and f">{figure}<" in html
    assert html.count(escape(HOSTILE[0])) == 2 and not re.search(r"<(img|i|/script)\b|\$B", html)


def test_results_of_a_release_and_of_no_run(tmp_path):
    assert "does not exist" in repr(Results(tmp_path)) and Results(tmp_path)._repr_html_() is None
    for stored in ROOT.glob("tests/promises/*/results.duckdb.xz"):
        (tmp_path / "results.duckdb").write_bytes(lzma.decompress(stored.read_bytes()))
        run = Results(tmp_path)
        assert "LCOE" in repr(run) and "<table>" in run._repr_html_()
        assert run.to_geopandas().is_valid.sum() == len(run.results)


def test_results_in_which_nothing_can_be_built():
    run = screen(SIMPLE | {"plots": {"rows": [WINDY]}, "constraints": {"max_depth_m": 5}})
    assert "No case can be built" in repr(run) and "<table>" not in run._repr_html_()
    assert run.to_geopandas().geometry.isna().all()


def sought(*arguments):
    result = CliRunner().invoke(app, ["seek", *map(str, arguments), *GOAL], catch_exceptions=False)
    return {row["plot"]: row["value"] for row in json.loads(result.stdout)}


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file() and path.suffix != ".json"}


@pytest.mark.slow
def test_seek_reuses_a_run_s_stages_and_loses_nothing(tmp_path, monkeypatch):
    study = write_yaml(tmp_path / "study.yaml", simple(output={"batch_plots": 1}))
    screen(study, out := tmp_path / "out")
    before, alone = contents(out), sought(study)
    ran, original = [], Runner.run
    monkeypatch.setattr(Runner, "run", lambda runner, step: (ran.append(step.stage), original(runner, step)))
    assert sought(study, "--out", out) == pytest.approx(alone) and ran == ["analysis", "publish"]
    at_that_price = screen(study, set={"revenue.power.price": alone["A"]}).results
    assert at_that_price.filter(plot="A")["npv"].item() == pytest.approx(0, abs=100)
    assert sought(study, "--out", out, "--set", "losses.availability=0.1")["A"] > alone["A"]
    assert before.items() <= contents(out).items()
    ran.clear()
    screen(study, out)
    assert ran == [] and contents(out) == before


@pytest.mark.slow
def test_seek_on_several_cores(tmp_path):
    study = write_yaml(tmp_path / "study.yaml", simple(output={"batch_plots": 1}))
    rows = json.loads(cli("seek", study, *GOAL, "--cores", 2, "--out", tmp_path / "out"))
    assert {row["plot"]: row["value"] for row in rows} == pytest.approx(sought(study))
    assert "Ran analysis, publish." in cli("run", study, "--out", tmp_path / "out")
    cli("seek", study, *GOAL, "--cores", 2, "--out", tmp_path / "out")
    assert "nothing was rerun" in cli("run", study, "--out", tmp_path / "out")


KERNEL = """
import sys, types
shell = types.SimpleNamespace(config={"IPKernelApp": {}})
sys.modules["IPython"] = types.SimpleNamespace(get_ipython=lambda: shell, display=None)
sys.modules["IPython.display"] = types.SimpleNamespace(display=print, HTML=str)
from screening.duck import connect
print(connect().sql("SELECT current_setting('enable_progress_bar')").fetchall()[0])
"""


def test_duckdb_opens_in_a_jupyter_kernel_without_ipywidgets():
    done = subprocess.run([sys.executable, "-c", KERNEL], capture_output=True, text=True, check=False)
    assert done.stdout == "(False,)\n", done.stderr
