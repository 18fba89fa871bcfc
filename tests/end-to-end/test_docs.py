"""Every `sh`, `yaml` and `python` block of the manual runs, and its generated pages are current."""

import importlib
import re
import runpy
import shlex
import shutil
import subprocess

import geopandas
import numpy as np
import polars as pl
import pytest
from typer.testing import CliRunner

from screening import screen, shipped
from screening.cli.commands import app
from screening.resource.shelter import SHELTER
from screening.study.loading.yaml_values import read_yaml
from screening.workflow import jobs
from screening.workflow.run import Workflow
from tests.helpers import ROOT, hours, shared, write, write_series

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(sh|yaml|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)
NEED_THE_ATLAS = ("README.md", "tutorial.md", "atlas.md")
BASE = """\
extends: europe-2025
plots: {file: plots.geojson, where: "plot IN ('P1', 'P3', 'L5')"}
wind: {file: wind.nc}
bathymetry: {file: depth.nc}
devices: [iea-15mw]
revenue: {power: {price: 85}}
output: {report_plots: 0}
"""


def example_files(folder):
    """Synthetic stand-ins for the files that the manual names. A YAML block without a file name extends BASE."""
    shutil.copytree(shipped.STUDIES / "demo", folder, dirs_exist_ok=True)
    write(folder / "base.yaml", BASE)
    geopandas.read_file(folder / "plots.geojson").head(2).to_file(folder / "leases.shp")
    write(folder / "ports.csv", "name,lon,lat\nUstka,16.85,54.59\n")
    time = hours("2023-01-01", "2024-01-01", 3)
    swing = np.abs(np.sin(np.arange(len(time)))).round(2)
    write_series(folder / "mast.csv", time, Spd80mN=15 * swing, Dir78mS=250)
    write_series(folder / "currents.csv", time, speed=200 * swing)
    write_series(folder / "prices.csv", time, price=50 + 60 * swing)


def run_command(line):
    program, *arguments = shlex.split(line, comments=True)
    if program == "make":
        subprocess.run(["make", "--dry-run", *arguments], cwd=ROOT, check=True, capture_output=True)
    else:
        result = CliRunner().invoke(app, arguments, catch_exceptions=False)
        assert (program, result.exit_code) == ("screening", 0), result.output


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if BLOCK.search(page.read_text())], ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # The same steps without Snakemake and its workers, which test_workflow.py covers.
    monkeypatch.setattr(Workflow, "run", lambda workflow, *_: workflow.run_here(1))
    monkeypatch.setattr(jobs, "_warm_up", int)
    if page.name in NEED_THE_ATLAS:
        monkeypatch.setenv("SCREENING_ATLAS", str(shared("data")))
    if page.name != "tutorial.md":
        example_files(tmp_path)
    for language, text in BLOCK.findall(page.read_text()):
        if language == "sh":
            for line in text.splitlines():
                run_command(line)
        elif language == "python":
            exec(text, {})
        elif named := re.match(r"# (\S+\.yaml)\n", text):
            write(tmp_path / named[1], text)
        else:
            study = write(tmp_path / "example.yaml", text if "extends:" in text else f"extends: base.yaml\n{text}")
            assert screen(study).results["npv"].count() > 0, text


def test_links_lead_somewhere():
    for page in PAGES:
        for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text()) if anchor else []
            assert target.exists(), f"{page.name} links to {path}"
            assert not anchor or anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]


def test_the_reference_pages_are_current():
    for name, text in runpy.run_path(ROOT / "docs/generate.py")["pages"]().items():
        assert (ROOT / "docs" / name).read_text() == text, "run python docs/generate.py"


@pytest.mark.slow
def test_the_validation_page_is_current(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "docs")
    monkeypatch.setenv("SCREENING_ATLAS", str(shared("data")))
    folder = shared("data").parent
    found = runpy.run_path(ROOT / "docs/validate.py")["page"](folder)
    assert found == (ROOT / "docs/validation.md").read_text(), "run python docs/validate.py ../shared"
    check_built_farms(importlib.import_module("built_farms"), folder)


def check_built_farms(module, folder):
    """The targets hold, and the constants that ship are those of today's fit."""
    farms = module.fleet(folder).with_columns(gap=pl.col("computed") - pl.col("measured"))
    gaps = farms.filter(group=module.MAIN)["gap"]
    assert abs(gaps.mean()) <= 1 and gaps.abs().mean() <= 1.8
    assert farms.filter(pl.col("group") != module.COASTAL)["gap"].abs().mean() <= 2.7
    template = read_yaml(shipped.TEMPLATES / "yield-2026.yaml").values
    shelter, loss = module.fit(farms)
    assert (round(shelter, 2), round(loss, 3)) == (SHELTER, template["losses"]["unexplained"]["fraction"])
    near, far = (module.relative_error(folder, group) for group in (module.COASTAL, module.MAIN))
    assert f"THEN {near:.2f} ELSE {far:.3f} " in template["uncertainties"]["atlas"]["fraction"]
    assert module.scatter(folder) == (ROOT / "docs/built-farms.svg").read_text()
