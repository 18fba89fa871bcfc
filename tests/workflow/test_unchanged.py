"""The quick answer that nothing has changed is given only when a full plan would give it."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from screening import atlas, screen
from screening.readers import files
from screening.readers.packed import open_study
from screening.workflow import unchanged
from screening.workflow.run import is_up_to_date
from tests.helpers import ROOT, simple, write, write_rose, write_yaml

CURVE = "Wind Speed [m/s],Power [kW]\n3,0\n8,700\n14,2300\n25,2300\n"
TURBINE = {"name": "mine", "rated_power": 2300, "rotor_diameter": 82, "hub_height": 80}


@pytest.fixture(scope="module")
def ran(tmp_path_factory):
    """A folder with a study and its results, and a copy from which each test puts it back."""
    home = tmp_path_factory.mktemp("unchanged") / "home"
    for name in ("v1", "specs/Offshore", "data/Offshore"):
        (home / name).mkdir(parents=True)
    write_rose(home / "v1/rose-1.csv")
    (home / "current").symlink_to("v1")
    write(home / "data/Offshore/mine.csv", CURVE)
    write_yaml(home / "specs/Offshore/mine.yaml", TURBINE | {"power_curve_file": "Offshore/mine.csv"})
    write_yaml(home / "parent.yaml", simple(wind={"file": "rose-*.csv"}, devices=["../specs/Offshore/m*.yaml"]))
    write_yaml(home / "study.yaml", {"extends": "parent.yaml", "data_dir": "current"})
    files.sought.clear()
    screen(home / "study.yaml", home / "out")
    return home, shutil.copytree(home, home.with_name("copy"), symlinks=True)


@pytest.fixture
def home(ran, monkeypatch):
    home, copy = ran
    shutil.rmtree(home)
    shutil.copytree(copy, home, symlinks=True)
    monkeypatch.chdir(home)
    assert up_to_date(home)
    return home


def up_to_date(home, **sets):
    return is_up_to_date(open_study(home / "study.yaml", sets), home / "out")


def edit_in_place(path, old, new):
    """The size and the time of the last change stay."""
    before = path.stat()
    path.write_text(path.read_text().replace(old, new))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def relink():
    shutil.copytree("v1", "v2")
    write_rose(Path("v2/rose-1.csv"), a=9)
    Path("current").unlink()
    Path("current").symlink_to("v2")


CHANGES = {
    "a parent": lambda: edit_in_place(Path("parent.yaml"), "price: 70", "price: 80"),
    "an input": lambda: edit_in_place(Path("v1/rose-1.csv"), ",11,", ",12,"),
    "an input that is gone": lambda: Path("v1/rose-1.csv").unlink(),
    "a pattern's files": lambda: write_rose(Path("v1/rose-2.csv")),
    "a device's pattern": lambda: shutil.copy("specs/Offshore/mine.yaml", "specs/Offshore/m1.yaml"),
    "a nearer curve": lambda: write(Path("specs/Offshore/mine.csv"), CURVE),
    "a link": relink,
    "a result": lambda: write(Path("out/report.html"), ""),
    "a step": lambda: next(Path().glob("out/.work/energy/*/*.arrays")).unlink(),
    "the plots": lambda: shutil.rmtree("out/.work/plots"),
    "the plan": lambda: write(Path("out/.work/plan.json"), '{"rules": [], "steps": 1}'),
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_change_is_seen(home, change):
    CHANGES[change]()
    assert not up_to_date(home)


def test_a_setting_the_atlas_s_place_and_the_code_count(home, monkeypatch):
    assert not up_to_date(home, **{"finance.years": 21})
    with monkeypatch.context() as patch:
        patch.setenv(atlas.VARIABLE, str(home))
        assert not up_to_date(home)
    assert up_to_date(home)
    monkeypatch.setattr(unchanged, "code_key", lambda: "another")
    assert not up_to_date(home)


def test_the_command_imports_no_engine_and_writes_nothing(home):
    def stamps():
        return {path: path.stat().st_ctime_ns for path in home.rglob("*.*") if path.is_file()}

    before = stamps()
    command = [sys.executable, "-X", "importtime", "-m", "screening", "run", home / "study.yaml", "--out", home / "out"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert done.stdout.startswith("Nothing has changed") and "duckdb" in imported and stamps() == before
    assert not imported & {"numba", "xarray", "pandas", "snakemake", "screening.stages"}
