"""The types of the atlas's turbines as devices."""

import zipfile

import numpy as np
import polars as pl
import pytest
from pytest import approx

from screening import screen
from tests.helpers import cli, device, refused, shared, simple, write_yaml


@pytest.fixture
def built(monkeypatch):
    monkeypatch.setenv("SCREENING_ATLAS", str(shared("data")))
    return pl.read_csv(shared("data/turbines_built/20251218_eww_opendatabase.csv"))


def test_every_type_can_be_named_in_both_spellings(built):
    types = built["turbine_type", "rated_power", "rotor_diameter"].unique().rows()
    assert len(types) == 34
    for name, rated_mw, diameter_m in types:
        for spelt in (name, name.replace(" ", "_").replace("/", "_").lower()):
            found = device(spelt)
            assert (found.name, found.rated_kw, found.diameter_m) == (name, approx(rated_mw * 1000), diameter_m)


def test_a_type_has_the_curves_of_its_file_its_credit_and_a_note(built):
    with zipfile.ZipFile(shared("data/turbines_built/power_curves.zip")) as archive:
        curve = pl.read_csv(archive.read("power_curves/SWT-3.6-120.csv"))
    run = screen(simple(devices=["SWT-3.6-120", {"device": "V164-8.4 MW", "hub_height_m": 105}]))
    stored = run["power_curves"].filter(device="SWT-3.6-120")["speed_ms", "power_kw", "ct"]
    assert stored.to_numpy() == approx(curve.to_numpy())
    assert run["devices"]["hub_height_m"].to_list() == [88, 105]
    assert all("EuroWindWakes" in source and "ODbL" in source for source in run["devices"]["source"])
    assert len(run["notes"].filter(code="generic_curves")) == 4


@pytest.mark.parametrize(
    ("entry", "twin"),
    [
        ({"device": "SWT-3.6-120", "rated_kw": 4000}, "SWT-4.0-120"),
        ({"device": "V164-8.0 MW", "rated_kw": 10000}, "V164-10.0 MW"),
        ({"device": "V164-9.5 MW", "rated_kw": 8000}, "V164-8.0 MW"),
        ({"device": "SWT-3.6-107", "rotor_diameter_m": 120}, "SWT-3.6-120"),
    ],
)
def test_a_resized_type_has_the_curves_that_the_atlas_gives_for_that_size(entry, twin, built):
    found, expected = device(entry), device(twin)
    assert found.speed_ms[[0, -1]].tolist() == [4, 25]
    power, ct = (np.interp(expected.speed_ms, found.speed_ms, values) for values in (found.power_kw, found.ct))
    assert power == approx(expected.power_kw, abs=0.012 * expected.rated_kw)
    assert power.sum() == approx(expected.power_kw.sum(), rel=1e-3)
    assert ct == approx(expected.ct, abs=0.02)


def test_slips_are_refused(built):
    with refused(r"devices.0.rated_kw is 3.775, but .* from 2160 to 5400"):
        device({"device": "SWT-3.6-120", "rated_kw": 3.775})
    with refused('nor a type of the atlas. Did you mean "SWT-3.6-120"'):
        device("SWT-3.6-12")


def test_a_misspelt_catalogue_name_needs_no_atlas(tmp_path, monkeypatch):
    monkeypatch.setenv("SCREENING_ATLAS", str(tmp_path))
    with refused('Did you mean "iea-15mw"'):
        device("IEA 15")
    with refused("Known: dtu-10mw"):
        device("turbine")
    with refused("not in the catalogue, and the atlas fails: .* Check SCREENING_ATLAS"):
        device("SWT-3.6-120")


def test_a_raised_rating_leaves_a_catalogue_curve_and_says_so():
    raised = device({"device": "iea-15mw", "rated_kw": 16000})
    assert raised.power_kw.tolist() == device("iea-15mw").power_kw.tolist()
    assert [note.code for note in raised.notes] == ["nameplate_only"]


@pytest.mark.slow
def test_they_are_listed_and_not_packed(built, tmp_path):
    assert "devices --atlas" in cli("devices")
    assert len(cli("devices", "--atlas", "--format", "csv").splitlines()) == 1 + 34
    cli("pack", write_yaml(tmp_path / "study.yaml", simple(devices=["5M"])), "--to", tmp_path / "packed.zip")
    assert zipfile.ZipFile(tmp_path / "packed.zip").namelist() == ["study.yaml"]
    assert screen(tmp_path / "packed.zip").results["device"].to_list() == ["5M", "5M"]
