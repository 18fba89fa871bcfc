"""No stale result: whatever setting changes, a step whose key stays the same gives the same output."""

import json
import random
import shutil
from dataclasses import replace
from pathlib import Path
from typing import Literal, get_args, get_origin

import duckdb
import polars as pl
import pytest
import xarray as xr
from pydantic import BaseModel

from screening import InputError, screen
from screening.stages.common import checks
from screening.store.schema import tables
from screening.study.loading.inheritance import load_study
from screening.study.settings.study import Study
from screening.workflow import fingerprints
from screening.workflow.arrays import load_dataset
from screening.workflow.plan import make_plan
from screening.workflow.runner import Runner
from screening.workflow.seals import SEAL
from tests.helpers import hours, rectangle, simple, types_in, write, write_layer, write_rose, write_series
from tests.readers.test_devices import write_wtg, wtg_table

LINE = {"phase": "capex", "amount": 1e6}
LOAN = {"kind": "annuity", "rate": 0.05, "years": 2}
SPREAD = {"distribution": "triangular", "min": 0.9, "mode": 1, "max": 1.1}
DEPRECIATION = {"method": "declining", "rate": 0.2}
WACC = {"risk_free": 0.03, "market_premium": 0.05, "beta": 1, "debt_share": 0.5, "debt_rate": 0.05}
# Every section of the model, in a study that is small and quick. The files are synthetic.
EVERYTHING = {
    "name": "everything",
    "params": {"most": 3, "lost": 0.03, "price": 70},
    "plots": {"file": "plots.geojson", "tiles": {"area_km2": 30}},
    "wind": {
        "file": "wind.csv",
        "height_m": 100,
        "shear": {"law": "power", "exponent": 0.1},
        "rose": "rose.csv",
        "rescale": {"file": "means.csv", "height_m": 100},
    },
    "wave": {"file": "waves.csv", "period": "te"},
    "tidal": {"file": "currents.csv", "depth_m": 5},
    "prices": "prices.csv",
    "access": {"hs_m": 2},
    "bathymetry": "depth.csv",
    **dict.fromkeys(("coast", "ports", "grid_nodes"), "shore.csv"),
    "countries": {"file": "plots.geojson", "columns": {"country": "name"}},
    "constraints": {"exclusions": {"wreck": {"file": "wreck.csv", "buffer_m": 300}}},
    "devices": [
        {"name": "mixed", "mix": [{"device": "iea-15mw", "units": 2}, {"device": "rm3", "units": 2}]},
        {"device": "rm1", "units": 2},
    ],
    "layout": {"units": "most", "file": "wreck.csv"},
    "wakes": {"directions": 180},
    "neighbours": {"existing": {"file": "built.csv", "device": "iea-10mw"}, "portfolio": True, "takings": True},
    "export": {"limit_mw": 20},
    "losses": {"availability": "lost", "cables": 0.02},
    "uncertainties": {"wind": {"fraction": 0.04, "of": "wind_speed"}},
    "costs": {
        "plant": LINE | {"learning": {"rate": 0.1, "growth": 2}, "depreciation": DEPRECIATION},
        "spares": LINE | {"year": 2},
        "vessel": LINE,
        "service": {"phase": "opex", "amount": 1e5},
    },
    "revenue": {"power": {"price": "price"}, "floor": {"price": 60, "reference": "power", "contract": "one_sided"}},
    "finance": {
        "years": 3,
        "wacc": WACC,
        "start_date": "2030-01-01",
        "depreciation": DEPRECIATION,
        "loans": {"bank": LOAN | {"share": 0.3, "guarantee": {"amount": 1e4}}, "bond": LOAN | {"amount": 1e4}},
        "cash": {"interest": 0.01},
        "owner": {"kind": "shares", "shares": 10},
    },
    "alternatives": {
        "base": {
            "pile": {"where": "depth_m < 50", "params": {"lost": 0.02}, "losses": {"scour": 0.01}},
            "raft": {
                "costs": {
                    "hull": LINE | {"learning": {"rate": 0.1, "growth": 2}, "depreciation": DEPRECIATION},
                    "ropes": LINE | {"year": 2},
                    "tugs": LINE,
                    "dives": {"phase": "opex", "amount": 1e4},
                }
            },
        }
    },
    "markets": {"own": {"countries": "A", "set": {"finance.sales_tax": 0.01}}},
    "regions": {"all": {"where": "lon > 0", "set": {"finance.tax_rate": 0.1}}},
    "sensitivity": {"inputs": {"yield_factor": [0.9], "degradation": {"range": [0, 0.01], "steps": 2}}},
    "seek": {"price": {"address": "params.price", "metric": "npv", "target": 0}},
    "optimise": {"inputs": {"yield_factor": [0.9], "degradation": {"range": [0, 0.01], "steps": 2}}, "refine": 0},
    "risk": {"draws": 4, "inputs": {"yield_factor": SPREAD, "finance.revenue_scale": SPREAD}},
    "portfolio": {"capacity_mw": 1, "caps": {"kind": {"plots": 1}}},
    "output": {"report_plots": 0},
}
GIVEN = simple(name="given", params={"mw": 30}, given={"units": 2, "capacity_mw": "mw", "gross_mwh": 1e5})
# Values to try, for a setting that has none or whose own cannot be scaled.
WORDS = ["other", "lon > 2.9", "npv", "lcoe", "iea-22mw", "2031-01-01"]
NUMBERS = [0.5, 2, 50, 0.1, 1, 2021, [8, 6], [0.5, 0.5], [1], [2021], 200, 1e4, 285]
MAPPINGS = [
    {"other": 1},
    {"other": "other"},
    {"other": {}},
    {"capex": [1]},
    {"capex": 2},
    {"speed_ms": [3, 12, 25], "power_kw": [0, 1e4, 1e4]},
]
# Settings that are valid only together with another change.
TOGETHER = {
    "plots.rows": {"plots": None, "plots.rows": [{"plot": "A", "lon": 3, "lat": 55}]},
    "plots.columns": {"plots.columns": {"plot": "name"}},
    "plots.crs": {"plots.crs": "EPSG:4326"},
    "plots.id": {"plots.id": "name"},
    "plots.layer": {"plots.layer": "plots"},
    "countries.crs": {"countries.crs": "EPSG:4326"},
    "countries.layer": {"countries.layer": "plots"},
    "countries.where": {"countries.where": "name = 'A'"},
    "wind.country": {"wind": {"service": "global-wind-atlas", "country": "DNK"}},
    "wind.rescale.service": {"wind.rescale": {"service": "global-wind-atlas", "country": "DNK"}},
    "wind.rescale.country": {"wind.rescale": {"service": "global-wind-atlas", "country": "DEU"}},
    "regions.all.set": {"regions.all.set": {"finance.tax_rate": 0.2}},
    "markets.own.set": {"markets.own.set": {"finance.sales_tax": 0.02}},
    "finance.lenders.prices": {"finance.lenders.prices": {"power": 50}},
    "finance.loans.bank.merchant_dscr": {"finance.loans.bank.dscr": 1.2, "finance.loans.bank.merchant_dscr": 2},
    "finance.commissioning": {"finance.commissioning": [0.5, 0.5]},
    "revenue.power.ebitda": {"revenue": {"power": None, "floor": None, "earnings": {"ebitda": 1e6}}},
    "devices.1.curve": {"devices.1.curve": [[0.5, 0], [2, 1100], [3, 1100]]},
    "devices.1.mode": {"devices.1": {"device": "modes.wtg", "mode": "quiet", "units": 2}},
    "neighbours.existing.device.mode": {"neighbours.existing.device": {"device": "modes.wtg", "mode": "quiet"}},
    "tidal.height_m": {"tidal.depth_m": None, "tidal.height_m": 20},
    "tidal.depth_averaged": {"tidal.depth_m": None, "tidal.depth_averaged": True},
    "layout.capacity_mw": {"layout.units": None, "layout.capacity_mw": 30},
    "layout.method": {"layout.method": "optimise", "layout.evaluations": 100},
    "finance.discount_rate": {"finance.wacc": None, "finance.discount_rate": 0.05},
    "finance.owner.share_mwh": {"finance.owner.shares": None, "finance.owner.share_mwh": 1},
    "revenue.power.amount": {"revenue.grant": {"amount": 1e4}},
    "revenue.power.ceiling": {"revenue.floor.contract": None, "revenue.floor.ceiling": 90},
    "devices.0.share": {"devices.0.mix": [{"device": "iea-15mw", "share": 0.99}, {"device": "rm3", "share": 0.01}]},
    "devices.0.mix": {"devices.0.mix": [{"device": "iea-10mw", "units": 2}]},
    "sensitivity.grids": {"sensitivity.grids": [["yield_factor", "degradation"]]},
    "sensitivity.inputs.yield_factor.values": {"sensitivity.inputs.yield_factor": [0.8]},
    "optimise.inputs.yield_factor.values": {"optimise.inputs.yield_factor": [0.8]},
    "risk.inputs.yield_factor.weights": {"risk.inputs.yield_factor": {"values": [1], "weights": [1]}},
    "risk.correlations": {"risk.correlations": [["yield_factor", "finance.revenue_scale", 0.5]]},
    "given": {"given": GIVEN["given"] | {"capacity_mw": 30}, "neighbours": None, "prices": None, "export": None},
}


def write_inputs(folder):
    """Each file has a twin, with `other-` before its name, that differs by a line end."""
    write_layer(folder / "plots.geojson", {"A": rectangle(3, 55, 5, 5)})
    write_rose(folder / "rose.csv")
    time = hours(step=3)
    swing = [abs(step % 20 - 10) / 10 for step in range(len(time))]
    for name, columns in {"wind": {"speed": 15}, "waves": {"hs": 3, "period": 9}, "currents": {"speed": 3}}.items():
        write_series(folder / f"{name}.csv", time, **{key: [top * s for s in swing] for key, top in columns.items()})
    write_series(folder / "prices.csv", time, price=[90 - 50 * s for s in swing])
    for name, cells in {"shore": "3.5,55", "wreck": "3.01,55.01", "built": "2.9,55"}.items():
        write(folder / f"{name}.csv", f"lon,lat\n{cells}\n")
    write(folder / "depth.csv", "lon,lat,depth_m\n3,55,45\n")
    write(folder / "means.csv", "lon,lat,speed\n3,55,9\n")
    write_wtg(folder / "modes.wtg", wtg_table("quiet"))
    for path in list(folder.iterdir()):
        write(folder / f"other-{path.name}", path.read_text() + "\n")


def sections_in(field):
    return [kind for kind in types_in(field.annotation) if isinstance(kind, type) and issubclass(kind, BaseModel)]


def model_settings(model=Study, prefix="", around=()):
    """The addresses of the whole model. The entries of a list or mapping share theirs, and a mix those of a device."""
    model.model_rebuild()
    for key, field in model.model_fields.items():
        inner = [kind for kind in sections_in(field) if kind not in (*around, model)]
        yield from model_settings(inner[0], f"{prefix}{key}.", (*around, model)) if inner else [f"{prefix}{key}"]


def instances(node, setting, address=""):
    """Where a setting of the model occurs in a study: its address, field and value."""
    key, _, rest = setting.partition(".")
    if isinstance(node, dict | list):
        for name, item in node.items() if isinstance(node, dict) else enumerate(node):
            yield from instances(item, setting, f"{address}{name}.")
    elif node is not None and rest:
        yield from instances(getattr(node, key), rest, f"{address}{key}.")
    elif node is not None:
        yield f"{address}{key}", type(node).model_fields[key], getattr(node, key)


def other_values(field, value):
    yield from (word for kind in types_in(field.annotation) if get_origin(kind) is Literal for word in get_args(kind))
    if isinstance(value, bool):
        yield not value
    elif isinstance(value, int | float):
        yield from (value * 1.1, value + 1, value - 1)
    elif isinstance(value, list) and value and isinstance(value[0], Path):
        yield f"other-{value[0].name}"
    yield from (*NUMBERS, *WORDS, *MAPPINGS)


def plan_with(setting, file, work):
    """The plan of the first change to a setting that the study accepts."""
    for address, field, value in instances(file.base, setting):
        for sets in [TOGETHER[address]] if address in TOGETHER else ({address: v} for v in other_values(field, value)):
            try:
                changed = replace(file, sets=sets)
                if changed.base != file.base:
                    return make_plan(changed, work)
            except InputError:
                continue
    return None


def same_files(first, second):
    for path in first.iterdir():
        if path.suffix == ".parquet":
            yield pl.read_parquet(path).equals(pl.read_parquet(second / path.name))
        elif path.suffix == ".nc":
            yield xr.load_dataset(path).identical(xr.load_dataset(second / path.name))
        elif path.suffix == ".arrays":
            yield load_dataset(path).identical(load_dataset(second / path.name))
        elif path.suffix == ".duckdb":
            yield stored_rows(path) == stored_rows(second / path.name)
        elif path.name != SEAL:  # which holds the files' times
            yield json.loads(path.read_text()) == json.loads((second / path.name).read_text())


def stored_rows(path):
    with duckdb.connect(path, read_only=True) as connection:
        return [connection.sql(f"SELECT COLUMNS(*)::VARCHAR FROM {name}").fetchall() for name in tables()]


@pytest.fixture(scope="module")
def ran(tmp_path_factory):
    """Each study's file and work folder."""
    inputs = tmp_path_factory.mktemp("inputs")
    write_inputs(inputs)
    found = {}
    for study in (EVERYTHING | {"data_dir": inputs}, GIVEN):
        run = screen(study, tmp_path_factory.mktemp("out"))
        assert (run.results["status"] == "ok").all()
        found[study["name"]] = load_study(study), run.folder / ".work"
    return found


def stale_stages(setting, ran, folder, monkeypatch):
    """Those that keep their key under a change of the setting, and yet give another output when they are run."""
    monkeypatch.setattr(checks, "check_variant", lambda *_: None)  # a stage that cannot run must not keep its key
    file, work = ran["given" if setting.startswith("given") else "everything"]
    shutil.copytree(work, copy := folder / ".work")
    plan = plan_with(setting, file, copy)
    assert plan is not None, f"no change of {setting} was accepted: add one to this file"
    kept = [step for path, step in plan.steps.items() if (work / path).is_dir()]
    assert len(kept) < len(plan.steps)
    runner = Runner(plan, copy)
    for step in kept:
        shutil.rmtree(copy / step.path)
        runner.run(step)
    return [step.stage for step in kept if not all(same_files(work / step.path, copy / step.path))]


# The first two are spent when a study is loaded, and an existing farm cannot be a mix.
NO_EFFECT = {"extends", "data_dir", "neighbours.existing.device.mix", "neighbours.existing.device.capacity_mw"}
SETTINGS = sorted(set(model_settings()) - NO_EFFECT)
QUICK = random.Random(0).sample(SETTINGS, 12)


@pytest.mark.slow
@pytest.mark.parametrize("setting", [pytest.param(s, marks=() if s in QUICK else pytest.mark.slow) for s in SETTINGS])
def test_a_stage_whose_output_changes_changes_its_key(setting, ran, tmp_path, monkeypatch):
    assert stale_stages(setting, ran, tmp_path, monkeypatch) == []


@pytest.mark.slow
def test_a_setting_that_is_left_out_of_a_key_would_be_found(tmp_path, monkeypatch):
    def without_k(value, hashes, address=""):
        return None if address == "wakes.k" else whole(value, hashes, address)

    whole = fingerprints.fingerprint
    monkeypatch.setattr(fingerprints, "fingerprint", without_k)
    ran = {"everything": (load_study(simple()), screen(simple(), tmp_path / "out").folder / ".work")}
    assert stale_stages("wakes.k", ran, tmp_path, monkeypatch)[0] == "energy"


@pytest.mark.parametrize(
    ("layout", "setting", "follows"),
    [
        ({"method": "spread"}, "wakes.k", True),
        ({"method": "spread"}, "costs.plant.scale", False),
        ({"method": "optimise"}, "costs.plant.scale", False),
        ({"method": "optimise", "objective": "lcoe"}, "costs.plant.scale", True),
        ({"method": "optimise", "objective": "lcoe"}, "revenue.power.price", False),
    ],
)
def test_a_designed_layout_follows_what_it_is_designed_for(layout, setting, follows, tmp_path):
    def layout_steps(sets):
        plan = make_plan(load_study(simple(layout=layout | {"units": 4}), sets), tmp_path)
        return {path for path, step in plan.steps.items() if step.stage == "layout"}

    assert (layout_steps({}) != layout_steps({setting: 0.05})) == follows


@pytest.mark.slow
def test_a_file_that_only_a_sensitivity_names_counts(tmp_path, wind):
    other = write_rose(tmp_path / "other.csv", a=9)
    study = simple(wind=wind, sensitivity={"metrics": "net_mwh", "inputs": {"wind.file": [str(other)]}})
    assert screen(study, tmp_path / "out")["sensitivity"]["change"].max() < 0
    write_rose(other, a=12)
    assert screen(study, tmp_path / "out")["sensitivity"]["change"].min() > 0
