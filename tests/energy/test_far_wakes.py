"""Tabulated wakes against the full solution, on seeded layouts; and which turbines count as neighbours."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from pytest import approx

from screening import screen
from screening.energy.far_wakes import WakedFarm
from screening.energy.farms import WindFarm, WindPart
from screening.energy.ground import Ground, in_space
from screening.energy.neighbours import Neighbour, Surroundings
from screening.siting import projection
from screening.study.settings.farm import Wakes
from tests.energy.full_solution import FullFarm, Rose
from tests.helpers import device, rectangle, write_layer

ROSE = Rose(np.array([4, 4, 5, 7, 8, 7, 8, 12, 13, 17, 9, 6]) / 100, 11, 2.2)
HALF_TENTH = 0.0005  # of a point


def grid(side, spacing_m, east_m=0, north_m=0):
    return (np.indices((side, side)).reshape(2, -1).T - (side - 1) / 2) * spacing_m + (east_m, north_m)


def adjoining(rng):
    """One lattice, whose rows line up with the directions that are solved."""
    xy = grid(26, 1700)
    is_own = (np.abs(xy) < 3400).all(axis=1)
    return [(device("iea-15mw"), xy[is_own])], [(device("iea-15mw"), xy[~is_own])]


def sparse(rng):
    farms = [(device("iea-10mw"), grid(6, 1200, *place)) for place in rng.uniform(-90e3, 90e3, (8, 2))]
    return [(device("iea-22mw"), grid(4, 2000))], farms


def mixed(rng):
    own = [(device("iea-22mw"), grid(3, 2400)), (device("nrel-5mw"), grid(4, 2400))]
    kinds = ["nrel-5mw", "dtu-10mw", {"device": "iea-15mw", "hub_height_m": 190}, "leanwind-8mw"]
    places = [(-9000, 0), (-9000, -9000), (0, -9500), (9000, 500)]
    return own, [
        (device(kind), grid(7, 1200, *place) + rng.normal(0, 100, (49, 2)))
        for kind, place in zip(kinds, places, strict=True)
    ]


def interleaved(rng):
    others = [(device(kind), rng.uniform(-7000, 7000, (60, 2))) for kind in ("nrel-5mw", "iea-15mw")]
    return [(device("iea-22mw"), grid(5, 2000))], others


def close(rng):
    return [(device("nrel-5mw"), np.zeros((1, 2)))], [(device("iea-22mw"), np.array([[-600.0, 0], [0, 900]]))]


def stormy(rng):
    """Curves that fall in a storm, and so lose and gain at every speed."""
    plain = device("iea-15mw")
    falling = replace(plain, power_kw=plain.power_kw * np.interp(plain.speed_ms, [16, 25], [1, 0.3]), ct=None)
    return [(falling, grid(4, 1500))], [(falling, grid(9, 1200, -9000))]


@pytest.mark.parametrize(
    ("scene", "settings"),
    [
        *((scene, {}) for scene in (adjoining, sparse, mixed, interleaved, close, stormy)),
        (mixed, {"turbulence": 0.01, "interpolate_rose": True}),
        (mixed, {"turbulence": 0.3, "directions": 181}),
        (interleaved, {"k": 0.2}),
        (interleaved, {"k": 0.005}),
    ],
)
def test_the_tables_give_the_full_solution(scene, settings):
    own, others = scene(np.random.default_rng(0))
    wakes = Wakes(model="turbopark", **settings)
    full = FullFarm(own, "a", wakes, ROSE).kept(others)
    assert full.min() < 0.995
    assert WakedFarm(own, "a", wakes, ROSE).kept(others) == approx(full, abs=HALF_TENTH)


@pytest.mark.parametrize("centre", [(3, 55), (179.9, -40), (20, 82)])
def test_local_metres_are_the_projection(centre):
    xy = np.random.default_rng(0).uniform(-140e3, 140e3, (50, 2))
    points = in_space(*projection.to_lonlat(*xy.T, *centre))
    assert Ground(None, centre).local(points) == approx(xy, abs=1)


def around(centre, others):
    """Of one turbine in the middle of a plot of 4 x 4 km."""
    part = WindPart(0, device("iea-15mw"), np.ones(1), np.zeros((1, 2)), np.array([centre]), np.zeros((1, 2)))
    return Surroundings(others, 30).around(WindFarm("a", "d", [part]), Ground(rectangle(*centre, 4, 4), centre))


def test_range_holds_across_the_antimeridian_and_not_through_the_globe():
    lonlat = np.array([[-179.9, 0], [-179.6, 0], [-0.05, 0.01], [179.96, 0]])
    found = around((179.95, 0), [Neighbour(None, None, None, [(device("nrel-5mw"), lonlat)])])
    assert found.groups[0][1] == approx(np.array([[0.15 * 111_319.5, 0]]), abs=1)
    assert found.replaced == 1


def test_of_plots_that_overlap_the_larger_counts_and_clears_its_ground():
    def plot(name, lon, units):
        lonlat = np.column_stack([np.full(units, lon), np.linspace(-0.01, 0.01, units)])
        return Neighbour(
            name, "d", Ground(rectangle(lon, 0, 4, 4), (lon, 0)), [(device("iea-15mw"), lonlat)], name=name
        )

    built = Neighbour(None, None, None, [(device("nrel-5mw"), np.array([[0.09, 0], [0.125, 0.0]]))], name="built")
    plots = [plot("on it", 0.03, 9), plot("large", 0.1, 3), plot("small", 0.13, 2), plot("beyond", 0.16, 1)]
    found = around((0, 0), [*plots, built])
    assert found.names == ["built", "large", "beyond"]
    assert found.groups[0][1] == approx(np.array([[0.125 * 111_319.5, 0]]), abs=1)


@pytest.mark.slow
def test_batches_and_the_solver_change_no_plot(tmp_path, wind, monkeypatch):
    boxes = {f"{i} {j}": shapely.box(i / 10, 55 + j / 16, (i + 1) / 10, 55 + (j + 1) / 16) for i, j in np.ndindex(7, 2)}
    study = {"plots": write_layer(tmp_path / "plots.geojson", boxes), "wind": wind, "devices": ["iea-15mw"]}
    study |= {"neighbours": {"portfolio": True}}

    def losses(**output):
        results = screen(study | {"output": {"report_plots": 0} | output}).results
        return results.sort("plot")["neighbour_loss"].to_numpy()

    together = losses()
    assert together.min() > 0.01
    assert losses(batch_plots=5) == approx(together, rel=1e-12)
    monkeypatch.setattr("screening.stages.neighbours.WakedFarm", FullFarm)
    assert losses() == approx(together, abs=HALF_TENTH)
