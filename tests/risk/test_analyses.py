"""Sensitivity, goal seek, Monte Carlo and portfolio choice, against full runs and brute force."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from screening import screen
from screening.risk.sampling import draw
from screening.study.settings.analysis import MonteCarlo
from tests.helpers import WINDY, rectangle, refused, simple, write_layer

PRICE = "revenue.power.price"
REGIONS = {"deep": {"where": "depth_m > 40", "set": {PRICE: 80, "finance.tax_rate": 0.3}}}


@pytest.mark.slow
def test_a_sensitivity_point_equals_a_full_run():
    inputs = {
        PRICE: [60],
        "losses.availability": [0.1],
        "finance.years": [15],
        "finance.loans.senior.kind": ["serial"],
        "wind.speed_factor": [0.93],
        "layout.spacing_d": [[7, 5]],
        "wakes.model": ["turbopark"],
    }
    metrics = ["equity_irr", "breakeven_price", "net_mwh"]
    run = screen(
        simple(regions=REGIONS, sensitivity={"metrics": metrics, "inputs": inputs, "grids": [[PRICE, "wakes.model"]]})
    )
    for address, (value,) in inputs.items():
        full = screen(simple(regions=REGIONS), set={address: value}).results
        for metric in metrics:
            point = run["sensitivity"].filter(address=address, metric=metric).sort("plot")
            assert point["result"].to_list() == approx(full[metric].to_list(), rel=1e-10)
            assert point["change"].to_list() == approx((full[metric] - run.results[metric]).to_list(), abs=1e-6)
    both = screen(simple(regions=REGIONS), set={PRICE: 60, "wakes.model": "turbopark"}).results
    assert run["sensitivity_grid"].filter(metric="equity_irr")["result"].to_list() == approx(
        both["equity_irr"].to_list()
    )


def test_relative_values_multiply_each_region_s_own():
    sweep = {"metrics": "revenue", "inputs": {PRICE: {"range": [0.5, 1.5], "steps": 3, "relative": True}}}
    assert screen(simple(regions=REGIONS, sensitivity=sweep))["sensitivity"]["value"].to_list() == [
        35,
        70,
        105,
        40,
        80,
        120,
    ]


@pytest.mark.slow
def test_each_draw_equals_a_full_run():
    inputs = {
        PRICE: {"distribution": "pert", "min": 50, "mode": 70, "max": 100},
        "wind.speed_factor": {"distribution": "normal", "mean": 1, "std": 0.04},
        "finance.loans.senior.share": {"distribution": "uniform", "min": 0.3, "max": 0.7},
        "wakes.k": {"distribution": "discrete", "values": [0.03, 0.05]},
    }
    metrics = ["equity_npv", "net_mwh"]
    run = screen(simple(risk={"draws": 2, "inputs": inputs, "yearly_variation": 0.06, "metrics": metrics}))
    runs = []
    for drawn in run["risk_draws"].partition_by("draw"):
        values = dict(drawn["address", "value"].iter_rows())
        weather = [values.pop(f"yield_factor.{year}") for year in range(20)]
        runs.append(screen(simple(), set=values | {"yield_factor": weather}).results)
    for metric in metrics:
        full = np.sort([each[metric].to_numpy() for each in runs], axis=0).T
        assert run["risk"].filter(metric=metric)["min", "max"].to_numpy() == approx(full, rel=1e-10)


@pytest.mark.slow
def test_statistics_drivers_and_ranks_against_scipy():
    rows = [{"plot": "steady", "fixed": 500, "exposed": 1}, {"plot": "bold", "fixed": 100, "exposed": 5}]
    study = {
        "plots": {"rows": rows},
        "params": {"x": 100, "y": 1},
        "given": {"units": 1, "capacity_mw": 1, "gross_mwh": 1000},
        "costs": {"plant": {"phase": "capex", "amount": "fixed + exposed * x + y"}},
        "revenue": {"power": {"price": 0.7}},
        "finance": {"years": 1, "discount_rate": 0},
        "risk": {
            "draws": 3000,
            "top": 2,
            "inputs": {
                "params.x": {"distribution": "lognormal", "mean": 100, "std": 30},
                "params.y": {"distribution": "uniform", "min": 0, "max": 80},
                "yield_factor": {"distribution": "normal", "mean": 1, "std": 0.05},
            },
        },
    }
    run = screen(study)
    x, y, factor = run["risk_draws"]["value"].to_numpy().reshape(3, -1)
    npv = 700 * factor - 100 - 5 * x - y
    found = run["risk"].filter(plot="bold", metric="npv").row(0, named=True)
    expected = {
        "mean": npv.mean(),
        "std": npv.std(ddof=1),
        "skewness": stats.skew(npv),
        "kurtosis": stats.kurtosis(npv),
    }
    expected |= {"percentile_10": np.percentile(npv, 10), "loss_chance": (npv < 0).mean(), "exceedance_p90": None}
    assert {key: found[key] for key in expected} == approx(expected)
    assert run["risk"].filter(metric="net_mwh")["exceedance_p90"][0] == approx(1000 * (1 - 1.28155 * 0.05), rel=1e-3)
    assert run["risk_histograms"].filter(plot="bold", metric="npv")["share"].to_numpy() == approx(
        np.histogram(npv, 30)[0] / 3000
    )
    drivers = run["risk_drivers"].filter(plot="bold", metric="npv")["rank_correlation"]
    assert drivers.to_list() == approx([stats.spearmanr(each, npv)[0] for each in (x, y, factor)])
    assert run["rank_chances"]["best_chance", "top_chance"].rows() == [
        approx(((x > 100).mean(), 1)),
        approx(((x < 100).mean(), 1)),
    ]
    assert screen(study, cores=2)["risk"].equals(run["risk"])


@pytest.mark.parametrize("sampling", ["latin_hypercube", "sobol"])
def test_distributions_and_correlations(sampling):
    inputs = {
        "triangular": {"min": 1, "mode": 2, "max": 6},
        "pert": {"min": 1, "mode": 2, "max": 6},
        "uniform": {"min": 1, "max": 6},
        "normal": {"mean": 0, "std": 1, "min": 0},
        "lognormal": {"mean": 3, "std": 1},
        "discrete": {"values": [5, 1], "weights": [0.25, 0.75]},
    }
    pairs = [
        ("triangular", "pert", 0.6),
        ("uniform", "normal", 1),
        ("uniform", "lognormal", -1),
        ("normal", "lognormal", -1),
    ]
    given = {name: {"distribution": name} | values for name, values in inputs.items()}
    drawn = draw(MonteCarlo(draws=8192, sampling=sampling, inputs=given, correlations=pairs))
    assert [values.mean() for values in drawn.values()] == approx([3, 2.5, 3.5, np.sqrt(2 / np.pi), 3, 2], rel=1e-3)
    for first, second, rho in pairs:
        assert stats.spearmanr(drawn[first], drawn[second])[0] == approx(rho, abs=1e-9 if abs(rho) == 1 else 0.02)


@pytest.mark.slow
@pytest.mark.parametrize(
    "goal",
    [
        {"address": PRICE, "metric": "equity_irr", "target": 0.08},
        {"address": "finance.loans.senior.share", "metric": "min_dscr", "target": 1.5},
        {"address": "wind.speed_factor", "metric": "npv", "target": 0},
        {"address": "wakes.k", "metric": "wake_loss", "target": 0.03, "range": [0.01, 0.1]},
    ],
)
def test_a_sought_value_hits_its_target(goal):
    study = simple(costs={"removal": {"phase": "abex", "amount": "0.1 * capex"}})
    for row in screen(study | {"seek": {"goal": goal}})["seek"].to_dicts():
        again = screen(study, set={goal["address"]: row["value"]}).results.filter(plot=row["plot"])
        assert row["solved"] and again[goal["metric"]][0] == approx(
            goal["target"], rel=1e-5, abs=1 * (goal["target"] == 0)
        )


def test_a_seek_without_a_solution_gives_the_nearest():
    goal = {"address": PRICE, "metric": "irr", "target": 0.9, "range": [50, 100]}
    row = screen(simple(seek={"goal": goal}))["seek"].row(0, named=True)
    assert (row["solved"], row["value"]) == (False, 100) and row["note"].startswith("no solution between 50 and 100")


def test_a_portfolio_leaves_out_plots_that_overlap(tmp_path, wind):
    shapes = {"small": rectangle(3, 55, 6, 6), "large": rectangle(3.05, 55, 9, 9), "apart": rectangle(4, 55, 6, 6)}
    plots = {"rows": None, "file": write_layer(tmp_path / "p.geojson", shapes, depth_m=[30] * 3)}
    run = screen(simple(plots=plots, wind=wind, portfolio={}))
    assert set(run["portfolio"]["plot"]) == {"large", "apart"} and len(run["network"]) == 1


UNIFORM = {"distribution": "uniform", "min": 0.9, "max": 1.1}
THREE = ["costs.plant.scale", "costs.service.scale", "revenue.power.scale"]


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ({"sensitivity": {"inputs": {"finance.discount": [0.1]}}}, 'no "discount". Did you mean "discount_rate"'),
        ({"sensitivity": {"inputs": {PRICE: [1]}, "metrics": "lcoee"}}, 'Did you mean "lcoe"'),
        ({"seek": {"a": {"address": "costs.plnt.scale", "metric": "npv", "target": 0}}}, 'Did you mean "plant"'),
        (
            {"risk": {"inputs": dict.fromkeys(THREE, UNIFORM), "correlations": [[*THREE[:2], 0.9], [*THREE[1:], 0.9]]}},
            "risk.correlations are impossible together among costs.plant.scale",
        ),
        (
            {"risk": {"inputs": {"losses.availability": {"distribution": "normal", "mean": 0.05, "std": 0.1}}}},
            "min and max",
        ),
        (
            {"risk": {"inputs": {"wakes.k": UNIFORM | {"relative": True}}}, "wakes": {"k": 0.04}},
            "limit of 500 distinct",
        ),
        ({"risk": {"inputs": {PRICE: UNIFORM}, "draws": 10**9}}, "limit of 1,000,000 draws"),
        (
            {"portfolio": {"objective": "cost", "capacity_mw": 200, "budget": 4e8}},
            "at most 150 MW can be built under the budget",
        ),
        ({"portfolio": {"caps": {"contry": {"plots": 1}}}, "plots": {"rows": [WINDY | {"country": "X"}]}}, '"country"'),
    ],
)
def test_bad_analyses_name_their_cause(section, message):
    with refused(message):
        screen(simple(**section))
