"""The whole run, from polygons to DuckDB and the report, beside PyWake and PySAM on a sample of its cases.

Both sides solve each case once, at the same directions. The peers get the positions and climates for nothing, lay no
cables, store nothing, and their time on one core is divided by the number of cores.
"""

import json
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks import peers, synthetic
from benchmarks.measure import duration, process, row
from screening import Results
from screening.readers.devices.designs import read_designs
from screening.study.loading.inheritance import load_study

PLOTS, SAMPLE, CORES, DIRECTIONS, PRICE = 10_000, 30, 2, 180, 85
TURBINES = ("nrel-5mw", "leanwind-8mw", "dtu-10mw", "iea-10mw", "iea-15mw", "iea-22mw")
CHANGES = {
    "money": lambda step: {"revenue.power.price": PRICE + step},
    "layout": lambda step: {"layout.direction_deg": 180 + 7 * step},
}


def study(folder, name, count, scenarios=()):
    settings = {
        "currency": "EUR",
        "plots": str(synthetic.outlines(folder / f"{name}.gpkg", count, 165)),
        "wind": {"file": "wind.nc", "height_m": 100},
        "bathymetry": "depth.nc",
        "devices": TURBINES,
        "wakes": {"model": "jensen", "directions": DIRECTIONS},
        "losses": {"availability": 0.05, "transmission": 0.03},
        "costs": {
            "turbines": {"phase": "capex", "amount": "1.5e6 * capacity_mw"},
            "foundations": {"phase": "capex", "amount": "units * (4e6 + 9e4 * depth_m)"},
            "cables": {"phase": "capex", "amount": "5e5 * array_cable_km + 1e3 * capacity_mw * distance_km"},
            "service": {"phase": "opex", "amount": peers.OPEX},
        },
        "revenue": {"power": {"price": PRICE}},
        "finance": peers.FINANCE,
        "scenarios": {f"scenario {number}": changes for number, changes in enumerate(scenarios)},
    }
    (folder / f"{name}.yaml").write_text(json.dumps(settings))
    return folder / f"{name}.yaml"


def run(path, *more):
    return process("-m", "screening", "run", path, "--out", path.with_suffix(""), "--cores", CORES, *more)


def peer_seconds(path):
    """The mean time of PyWake and PySAM for a case. Their results must agree with the run's."""
    results, sam, times = Results(path.with_suffix("")), peers.single_owner_model(), []
    devices = {design.name: design.parts[0] for design in read_designs(load_study(path).base)}
    for case in results.results.filter(status="ok").sample(SAMPLE + 1, seed=0).to_dicts():
        device, plot = devices[case["device"]], f"plot = '{case['plot']}'"
        xy = results.query(f"SELECT x_m, y_m FROM positions WHERE {plot} AND device = '{device.name}'").to_numpy()
        rose = results.query(f"FROM wind_roses WHERE {plot} AND height_m = {device.hub_height_m}")
        climate = rose.sort("direction_deg")["frequency", "weibull_a", "weibull_k"].to_numpy().T
        start = time.process_time()
        gwh = peers.pywake("jensen", device, *climate, DIRECTIONS)(*xy.T)
        npv, _ = peers.run_single_owner(sam, case["capacity_mw"], case["net_mwh"], case["capex"], PRICE)
        times.append(time.process_time() - start)
        assert np.isclose(1000 * gwh, case["gross_mwh"] * (1 - case["wake_loss"]), rtol=0.004)
        assert np.isclose(npv, case["equity_npv"], rtol=1e-5)
    return np.mean(times[1:])  # the first warms them up


def whole_run(folder):
    tenth, _ = run(study(folder, "tenth", PLOTS // 10))
    whole, peak = run(path := study(folder, "whole", PLOTS))
    cases, units = Results(path.with_suffix("")).query("SELECT count(*), avg(units) FROM results").row(0)
    theirs = peer_seconds(path) * cases / CORES
    label = f"Whole run: {PLOTS:,} plots x {len(TURBINES)} turbines, {units:.0f} units a plot"
    row(label, duration(whole), f"PyWake + PySAM {duration(theirs)}", theirs / whole, "x", at_least=100)
    row("Its memory", "", "", peak, " GB", at_most=3)
    row("Its report", "", "", (path.with_suffix("") / "report.html").stat().st_size / 1e6, " MB", at_most=30)
    again, _ = run(path, "--set", f"revenue.power.price={PRICE + 10}")
    share = 100 * again / whole
    row("After a change of price", duration(again), f"whole run {duration(whole)}", share, " %", at_most=10)
    row("10x the plots", duration(whole), f"{PLOTS // 10:,} plots {duration(tenth)}", whole / tenth, "x", at_most=11)


def more_scenarios(folder, kind):
    plots, times = PLOTS // 50, []
    for count in (2, 20):
        seconds, _ = run(study(folder, f"{kind}-{count}", plots, map(CHANGES[kind], range(count))))
        times.append(seconds)
    few, many = times
    label = f"10x the scenarios: 20 that change the {kind} of {plots:,} plots"
    row(label, duration(many), f"2 scenarios {duration(few)}", many / few, "x", at_most=11)


with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    synthetic.climate_and_depth(folder)
    run(study(folder, "first", 20))  # compiles the kernels
    whole_run(folder)
    for kind in CHANGES:
        more_scenarios(folder, kind)
