"""A packed study reads only its own files."""

import io
import json
import shutil
import zipfile

import pytest

from screening import screen
from screening.cli.pack import pack_study
from screening.readers.files import matches
from screening.study.loading.inheritance import load_study
from screening.workflow.runner import Runner
from screening.workflow.steps import Plan
from tests.helpers import cli, refused, simple, write, write_rose, write_yaml
from tests.workflow.test_runs import portfolio

CURVE = "wind_speed_ms,power_kw\n3,0\n8,700\n14,2300\n25,2300\n"
TURBINE = {"kind": "wind", "rated_kw": 2300, "rotor_diameter_m": 82, "hub_height_m": 80}
OUTSIDE = "lies outside the archive"
UP = "../" * 30
# @ stands for the private folder.
WAYS_OUT = {
    "path": {"plots": {"rows": None, "file": "@/plots.geojson"}},
    "upward": {"wind": {"file": f"{UP}@/rose.csv"}},
    "backslashes": {"wind": {"file": UP.replace("/", "\\") + "@/rose.csv"}},
    "pattern": {"wind": {"file": "@/ro*.csv"}},
    "pattern that looks inside": {"wind": {"file": "**/**/../../ro*.csv"}},
    "data_dir": {"data_dir": "@", "wind": {"file": "rose.csv"}},
    "extends": {"extends": "@/study.yaml"},
    "device file": {"devices": ["@/mine.yaml"]},
    "curve": {"devices": [TURBINE | {"name": "t", "curve": "@/c.csv"}]},
    "curve of a device file": {"devices": ["leaky.yaml"]},
    "include in a device file": {"devices": ["including.yaml"]},
    "include in a resource": {"wind": {"file": "including.yaml"}},
    "scenario": {"scenarios": {"base": {}, "other": {"wind.file": "@/rose.csv"}}},
    "region": {"regions": {"all": {"where": "true", "set": {"wind.file": "@/rose.csv"}}}},
    "sweep": {"sensitivity": {"metrics": "net_mwh", "inputs": {"wind.file": ["@/rose.csv"]}}},
    "sweep of devices": {"sensitivity": {"metrics": "net_mwh", "inputs": {"devices.0.device": ["leaky.yaml"]}}},
}


@pytest.fixture
def private(tmp_path):
    folder = portfolio(tmp_path / "private").parent
    write(folder / "c.csv", CURVE)
    write_yaml(folder / "mine.yaml", TURBINE | {"curve": "c.csv"})
    return folder


def packed(private, study, **others):
    texts = {"study.yaml": json.dumps(study), "including.yaml": "!include @/mine.yaml"}
    texts["leaky.yaml"] = json.dumps(TURBINE | {"curve": "@/c.csv"})
    with zipfile.ZipFile(path := private.parent / "packed.zip", "w") as archive:
        for name, text in (texts | others).items():
            archive.writestr(name, text.replace("@", str(private)) if isinstance(text, str) else text)
    return path


@pytest.mark.parametrize("way", WAYS_OUT)
def test_no_path_leads_out(private, way, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(private))
    with refused(OUTSIDE):
        screen(packed(private, simple(**WAYS_OUT[way])))


def test_no_include_leads_out(private):
    with refused(OUTSIDE):
        screen(packed(private, {}, **{"study.yaml": "!include @/study.yaml"}))


@pytest.mark.slow
@pytest.mark.parametrize("command", [["run", "--cores", "1"], ["check"], ["pack", "--to", "again.zip"]])
def test_no_command_reads_outside(private, command):
    archive = packed(private, simple(devices=["leaky.yaml"]))
    assert OUTSIDE in cli(command[0], archive, *command[1:], cwd=private.parent, code=2)


@pytest.mark.slow
def test_a_worker_keeps_the_bounds_that_the_plan_holds(private, tmp_path):
    screen(packed(private, simple()), tmp_path / "out")
    runner = Runner(Plan.load(tmp_path / "out/.work"), tmp_path / "out/.work")
    with refused(OUTSIDE), runner.graph.file.locating():
        matches(private / "rose.csv")


@pytest.mark.slow
def test_the_user_may_name_any_file_and_other_studies_are_not_bound(private):
    archive = packed(private, simple())
    sets = {"wind.file": private / "ro*.csv", "devices": [private / "mine.yaml"]}
    assert screen(archive, set=sets).results.equals(screen(simple(), set=sets).results)
    assert screen(archive, set={"data_dir": private, "wind.file": "rose.csv"}).results.height == 2
    own = write_yaml(private / "own.yaml", {"wind": {"file": "rose.csv"}})
    assert "rose.csv" in screen(archive, set={"extends": own})["run"]["input_hashes"][0]


def test_naming_one_file_opens_no_other(private):
    archive = packed(private, simple(plots={"rows": None, "file": "@/plots.geojson"}))
    with refused(OUTSIDE):
        screen(archive, set={"devices": [private / "mine.yaml"]})
    with refused(OUTSIDE):
        screen(packed(private, simple()), set={"devices": ["leaky.yaml"]})


def test_templates_and_archives_inside_the_archive_are_read(private):
    with zipfile.ZipFile(inner := io.BytesIO(), "w") as archive:
        archive.write(private / "rose.csv", "rose.csv")
    study = simple(extends="europe-2025", wind={"file": "wind.zip"})
    assert screen(packed(private, study, **{"wind.zip": inner.getvalue()})).results["net_mwh"].min() > 0


@pytest.mark.slow
def test_a_curve_that_a_device_file_names_absolutely_is_read_from_the_archive(private, tmp_path):
    write_yaml(private / "sizes.yaml", TURBINE)
    write(private / "mine.yaml", f"<<: !include {private}/sizes.yaml\ncurve: {private}/c.csv\n")
    file = load_study(private / "study.yaml", {"devices": ["mine.yaml"]})
    expected = screen(private / "study.yaml", set=file.sets).results
    pack_study(file, tmp_path / "all.zip")
    shutil.rmtree(private)
    assert screen(tmp_path / "all.zip").results.equals(expected)


def test_a_path_of_the_study_is_not_taken_for_a_copy_of_the_same_name(private):
    rose = write_rose(private / "rose.csv").read_text()
    with refused(OUTSIDE):
        screen(packed(private, simple(wind={"file": "@/rose.csv"}), **{"inputs/rose.csv": rose}))
