"""`layout.method: optimise`, and both methods on IEA Wind's reference site."""

import duckdb
import numpy as np
import pytest
import shapely
from pytest import approx

from screening import screen
from tests.helpers import cli, grid, refused, save, shared, simple, write, write_yaml
from tests.micrositing.sites import BROKEN, KITE, SQUARE, in_metres, least_spacing_d, run, study_of, to_degrees

FREE = {"method": "optimise", "density_mw_km2": 5, "evaluations": 20_000}


@pytest.mark.slow
def test_it_keeps_to_the_area_and_the_spacing_and_beats_the_grid(tmp_path):
    layout = FREE | {"min_spacing_d": 5, "setback_m": 150}
    free = run(tmp_path, {"A": BROKEN}, layout=layout)
    regular = run(tmp_path, {"A": BROKEN}, layout=layout | {"method": "spread"})
    xy = in_metres(free["positions"])
    assert len(xy) == 25 and least_spacing_d(xy) > 4.999 and shapely.contains_xy(BROKEN.buffer(-145), *xy.T).all()
    assert free.results["wake_loss"][0] < 0.95 * regular.results["wake_loss"][0]


@pytest.mark.slow
@pytest.mark.parametrize("model", ["gaussian", "turbopark", "none"])
def test_a_budget_too_small_to_gain_loses_nothing(model, tmp_path):
    shapes = {"A": KITE, "B": SQUARE, "C": shapely.box(0, 0, 900, 900)}
    scenarios = {"free": {"layout.method": "optimise", "layout.evaluations": 10}, "regular": {}}
    results = run(tmp_path, shapes, layout={"density_mw_km2": 5}, wakes={"model": model}, scenarios=scenarios).results
    free, regular = (results.filter(scenario=name).sort("plot")["net_mwh"] for name in scenarios)
    assert (free >= regular).all()


@pytest.mark.slow
def test_the_seed_alone_decides(tmp_path):
    def positions(shapes, **layout):
        return run(tmp_path, shapes, layout=FREE | layout)["positions"].filter(plot="A")["x_m", "y_m"]

    alone = positions({"A": BROKEN})
    assert positions({"0": KITE, "A": BROKEN}).equals(alone) and not positions({"A": BROKEN}, seed=1).equals(alone)


@pytest.mark.slow
def test_it_is_the_same_on_any_number_of_cores(tmp_path):
    study = write_yaml(tmp_path / "study.yaml", study_of(tmp_path, {"A": BROKEN, "B": KITE, "C": SQUARE}, layout=FREE))
    found = []
    for cores in (1, 2):
        cli("run", study, "--cores", cores, "--out", tmp_path / str(cores))
        query = "SELECT x_m, y_m FROM positions ORDER BY plot, unit"
        with duckdb.connect(tmp_path / str(cores) / "results.duckdb", read_only=True) as database:
            found.append(database.sql(query).fetchall())
    assert found[0] == found[1]


@pytest.mark.slow
def test_it_steps_out_of_the_wakes_of_existing_turbines(tmp_path):
    wall = to_degrees(shapely.multipoints([(-3400, y) for y in range(-3000, 1, 600)]))
    rows = "".join(f"{lon},{lat}\n" for lon, lat in shapely.get_coordinates(wall))
    existing = {"file": str(write(tmp_path / "built.csv", "lon,lat\n" + rows)), "device": "iea-15mw"}
    seen = run(tmp_path, {"A": SQUARE}, layout=FREE, neighbours={"existing": existing})
    blind = run(tmp_path, {"A": SQUARE}, layout=FREE)["positions"]
    blind["plot", "x_m", "y_m"].write_csv(tmp_path / "blind.csv")
    given = {"method": "given", "file": str(tmp_path / "blind.csv")}
    blind = run(tmp_path, {"A": SQUARE}, layout=given, neighbours={"existing": existing})
    assert seen.results["neighbour_loss"][0] < 0.8 * blind.results["neighbour_loss"][0]
    assert seen.results["net_mwh"][0] > blind.results["net_mwh"][0]


def by_objective(folder, **changes):
    scenarios = {name: {"layout.objective": name} for name in ("energy", "lcoe")}
    scenarios["regular"] = {"layout.method": "spread"}
    found = run(folder, {"A": SQUARE}, layout=FREE, scenarios=scenarios, **changes)
    return {row["scenario"]: row for row in found.results.iter_rows(named=True)}, found["positions"]


@pytest.mark.slow
def test_the_lowest_lcoe_leaves_deep_water_by_the_studys_own_costs(tmp_path):
    lon, lat = np.arange(2.9, 3.1, 0.002), np.arange(54.9, 55.1, 0.01)
    seabed = save(grid(lon, lat, elevation=np.where(lon > 3.02, -55, -25)), tmp_path / "depth.nc")
    results, positions = by_objective(tmp_path, extends="europe-2026", bathymetry={"file": str(seabed)})
    assert positions.filter(scenario="energy")["depth_m"].max() == 55
    assert positions.filter(scenario="lcoe")["depth_m"].max() == 25
    assert results["lcoe"]["lcoe"] < 0.99 * min(results["energy"]["lcoe"], results["regular"]["lcoe"])


@pytest.mark.slow
def test_the_lowest_lcoe_draws_in_where_cable_is_dear(tmp_path):
    results, _ = by_objective(tmp_path, costs={"cables": {"phase": "capex", "amount": "5e6 * array_cable_km"}})
    assert results["lcoe"]["array_cable_km"] < 0.8 * results["regular"]["array_cable_km"]
    assert results["lcoe"]["lcoe"] < results["regular"]["lcoe"]


@pytest.mark.slow
def test_an_analysis_of_costs_keeps_the_layout(tmp_path):
    costs = {"cables": {"phase": "capex", "amount": "5e6 * array_cable_km"}}
    sensitivity = {"metrics": ["array_cable_km", "lcoe"], "inputs": {"costs.cables.scale": [0.01]}}
    found = run(tmp_path, {"A": SQUARE}, layout=FREE | {"objective": "lcoe"}, costs=costs, sensitivity=sensitivity)
    change = dict(found["sensitivity"]["metric", "change"].rows())
    assert change["array_cable_km"] == 0 and change["lcoe"] < 0


def test_the_lowest_lcoe_needs_costs():
    with refused("layout.objective is lcoe, which needs costs"):
        screen(simple(layout=FREE | {"objective": "lcoe"}, costs=None, revenue=None, finance=None))


@pytest.mark.slow
def test_borssele_yields_more_than_iea_winds_layouts(tmp_path):
    """Each is given back as positions, and solved at four times the directions. The rose is not smoothed."""
    folder = shared("data/windio_borssele")

    def system(name):
        return {"file": str(folder / f"ROWP_{name}_System.yaml"), "crs": "EPSG:25831"}

    def study(layout, directions=360):
        site = {"plots": system("Regular"), "wind": {"file": system("Regular")["file"]}}
        wakes = {"model": "jensen", "k": 0.04, "directions": directions}
        devices = [str(folder / "IEA37_10MW_turbine.yaml")]
        return screen(site | {"devices": devices, "layout": layout, "wakes": wakes, "output": {"report_plots": 0}})

    def judged(file):
        return study({"method": "given", "file": file}, 1440).results["net_mwh"][0]

    def designed(**layout):
        positions = study({"units": 74} | layout)["positions"]
        assert len(positions) == 74
        positions["plot", "x_m", "y_m"].write_csv(tmp_path / "positions.csv")
        return judged(str(tmp_path / "positions.csv"))

    irregular = judged(system("Irregular"))
    assert irregular == approx(3_429_630, rel=0.005)  # as published
    assert designed(method="spread") > judged(system("Regular"))
    assert designed(method="optimise", min_spacing_d=2.7) > irregular
