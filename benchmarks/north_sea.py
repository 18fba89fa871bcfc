"""The North Sea in tiles, from one outline to the report, beside PyWake, OptiWindNet and PySAM on a sample of cases.

The peers get the positions, the neighbours, the climates and the substation's place for nothing. They search for no
layout and no export route, and their time on one core is divided by the number of cores. Among a thousand turbines,
PyWake would need many minutes for a case. So it is timed at one direction and at a few, and that line is
carried on to 180 directions. Each peer's result must agree with ours before its time counts.
"""

import json
import tempfile
import time
from pathlib import Path

import numpy as np
import shapely
from optiwindnet.api import EWRouter, WindFarmNetwork
from py_wake.site import UniformSite
from py_wake.wind_turbines import WindTurbines

from benchmarks import peers
from benchmarks.measure import duration, process, row, seconds
from screening import Results, screen
from screening.energy.far_wakes import WakedFarm
from screening.energy.farms import wind_farms
from screening.energy.ground import Ground
from screening.energy.neighbours import Neighbour, Surroundings
from screening.energy.wakes import SPEEDS, Turbines
from screening.energy.wind_factor import NOMINAL
from screening.readers.devices.designs import read_designs
from screening.stages.neighbours import NeighboursSettings, existing_farms
from screening.study.loading.inheritance import load_study
from tests.energy.full_solution import Rose

PART = shapely.box(-5, 50, 10, 62)  # of the sea that is run; this is all of it
OUTLINE = shapely.Polygon(  # a coarse one, from the Strait of Dover to 61 degrees north, without the Skagerrak
    [
        *((1.5, 51.1), (2.5, 51.1), (3.9, 51.8), (4.7, 53.1), (5.6, 53.5), (8.6, 53.9), (8.1, 55.5), (8.1, 56.7)),
        *((8.6, 57.1), (7, 57.9), (5.4, 58.7), (4.9, 59.5), (4.5, 61), (-0.8, 61), (-1.2, 59.9), (-3, 58.6)),
        *((-3.6, 57.8), (-1.7, 57.7), (-2.6, 56.2), (-1.5, 55.5), (-1.1, 54.7), (0, 54.1), (0.4, 53.1), (1.8, 52.8)),
    ]
)
TURBINES, CORES = ["iea-10mw", "iea-15mw", "iea-22mw"], 2
TIMED_DIRECTIONS, DIRECTIONS = 3, 180


def study(folder, name, part):
    (folder / f"{name}.geojson").write_text(shapely.to_geojson(OUTLINE & part))
    settings = {
        "extends": ["atlas", "europe-2026"],
        "plots": {"file": f"{name}.geojson", "tiles": {"shape": "hexagon", "area_km2": 100}},
        "constraints": {"min_depth_m": 5, "min_distance_km": 5},
        "neighbours": {"portfolio": True},
        "devices": TURBINES,
        "layout": {"setback_m": 840},
    }
    (folder / f"{name}.yaml").write_text(json.dumps(settings))
    return folder / f"{name}.yaml"


def run(path):
    return process("-m", "screening", "run", path, "--out", path.with_suffix(""), "--cores", CORES)


def turbines_around(results, settings, case):
    """The farm of a case, and the groups of its neighbours, as the run had them."""
    plots = results.query("SELECT plot, lon, lat, geometry FROM plots").iter_rows()
    grounds = {plot: Ground(shapely.from_wkb(outline), (lon, lat)) for plot, lon, lat, outline in plots}
    columns = 'plot, device, 0 AS part, unit, x_m, y_m, lon, lat, 0 AS "row", 0 AS "column"'
    positions = results.query(f"SELECT {columns} FROM positions WHERE device = '{case['device']}' ORDER BY plot, unit")
    farms = {farm.plot: farm for farm in wind_farms(positions, read_designs(settings))}
    others = existing_farms(NeighboursSettings.of(settings))[0]
    others += [Neighbour.planned(farm, grounds[plot], None) for plot, farm in farms.items()]
    farm = farms[case["plot"]]
    return farm.groups, Surroundings(others, settings.neighbours.range_km).around(farm, grounds[farm.plot]).groups


def pywake_seconds(results, settings, case):
    own, others = turbines_around(results, settings, case)
    device, units = own[0][0], len(own[0][1])
    where = f"plot = '{case['plot']}' AND height_m = {device.hub_height_m}"
    rose = results.query(f"SELECT frequency, weibull_a, weibull_k FROM wind_roses WHERE {where} ORDER BY direction_deg")
    frequency, a, k = rose.to_numpy().T
    kept = WakedFarm(own, "a", settings.wakes, Rose(frequency, a, k)).kept(others)[0, NOMINAL]
    assert np.isclose(1 - kept, case["neighbour_loss"], atol=0.005)  # so these are the run's neighbours

    every = Turbines.of(own + others)
    types = WindTurbines.from_WindTurbine_lst([peers.turbine_of(each) for each in every.devices])
    peer, speeds = peers.MODELS["turbopark"](UniformSite(ti=0.06), types), SPEEDS[SPEEDS <= 25]
    times = []
    for directions in (1, TIMED_DIRECTIONS):
        start = time.perf_counter()
        solved = peer(*every.xy.T, type=every.kind, wd=np.arange(directions) * 360 / directions, ws=speeds)
        times.append(time.perf_counter() - start)
    sample = Rose(np.full(TIMED_DIRECTIONS, 1 / TIMED_DIRECTIONS), frequency @ a, frequency @ k)
    chance = sample.weights(device.hub_height_m)[0, :, NOMINAL, : len(speeds)]
    theirs = (solved.Power.values[:units].mean(axis=0) * chance).sum() / (chance @ types.power(speeds, type=0)).sum()
    few = settings.wakes.model_copy(update={"directions": TIMED_DIRECTIONS, "interpolate_rose": False})
    assert np.isclose(WakedFarm(own, "a", few, sample).among(others)[0, NOMINAL], theirs, atol=0.005)
    return times[0] + (times[1] - times[0]) * (DIRECTIONS - 1) / (TIMED_DIRECTIONS - 1)


def optiwindnet_seconds(results, settings, case):
    where = f"plot = '{case['plot']}' AND device = '{case['device']}'"
    xy, sites = (results.query(f"SELECT x_m, y_m FROM {each} WHERE {where}") for each in ("positions", "substations"))
    per_string = int(settings.layout.string_mw * case["units"] / case["capacity_mw"])

    def length_km():
        peer = WindFarmNetwork(cables=per_string, turbinesC=xy.to_numpy(), substationsC=sites.to_numpy())
        peer.optimize(router=EWRouter())
        return peer.length() / 1000 * (1 + settings.layout.cable_slack)

    assert np.isclose(length_km(), case["array_cable_km"], rtol=0.15)
    return seconds(length_km)


def sam_seconds(case):
    """SAM cannot state the template's finance, so the case is checked under that of the other benchmarks."""
    model, facts = peers.single_owner_model(), (case["capacity_mw"], case["net_mwh"], case["capex"], 90)
    plain = {
        "plots": {"rows": [{"plot": "a"}]},
        "given": {"units": case["units"], "capacity_mw": facts[0], "gross_mwh": facts[1]},
        "costs": {"plant": {"phase": "capex", "amount": facts[2]}, "service": {"phase": "opex", "amount": peers.OPEX}},
        "revenue": {"power": {"price": facts[3]}},
        "finance": peers.FINANCE,
    }
    assert np.isclose(peers.run_single_owner(model, *facts)[0], screen(plain).results["equity_npv"][0], rtol=1e-4)
    return seconds(lambda: peers.run_single_owner(model, *facts))


def peer_seconds(path):
    """The time of all three for the whole run, from the case of each turbine with the median loss to neighbours."""
    results, settings, total = Results(path.with_suffix("")), load_study(path).base, 0
    for cases in results.results.filter(status="ok").sort("neighbour_loss", "plot").partition_by("device"):
        case = cases.row(len(cases) // 2, named=True)
        each = (
            pywake_seconds(results, settings, case) + optiwindnet_seconds(results, settings, case) + sam_seconds(case)
        )
        total += len(cases) * each
    return total / CORES


with tempfile.TemporaryDirectory() as name:
    run(study(Path(name), "first", shapely.box(6, 54.4, 6.3, 54.6)))  # compiles the kernels
    whole, peak = run(path := study(Path(name), "sea", PART))
    tiles, units = Results(path.with_suffix("")).query("SELECT count(DISTINCT plot), count(*) FROM positions").row(0)
    theirs = peer_seconds(path)
    label = f"The North Sea: {tiles:,} tiles x {len(TURBINES)} turbines, {units:,} units, with neighbours and routes"
    row(label, duration(whole), f"PyWake + OptiWindNet + PySAM {theirs / 3600:,.1f} h", theirs / whole, "x", 500)
    row("Its memory", "", "", peak, " GB", at_most=4)
