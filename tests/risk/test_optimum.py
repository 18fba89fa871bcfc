"""The best settings of each case, beside closed forms and plain runs."""

import json

import pytest
from pytest import approx

from screening import screen
from screening.study.addresses import merge
from tests.helpers import refused, simple

# One year and no discounting. With x MW, LCOE = (fixed + 1000 x + 10 x^2) / 100 x, which is least at sqrt(fixed / 10).
STUDY = {
    "plots": {"rows": [{"plot": "small", "fixed": 9000}, {"plot": "large", "fixed": 42250}]},
    "params": {"mw": 10},
    "given": {"units": 1, "capacity_mw": "mw", "gross_mwh": "100 * mw"},
    "costs": {"plant": {"phase": "capex", "amount": "fixed + 1000 * mw + 10 * mw ^ 2"}},
    "revenue": {"power": {"price": 26}},
    "finance": {"years": 1, "discount_rate": 0},
    "optimise": {"inputs": {"params.mw": {"range": [20, 100], "steps": 5}}},
    "output": {"report_plots": 0},
}


def best(**goal):
    results = screen(merge(STUDY, {"optimise": goal}))
    return dict(results["optimum"].filter("best")["plot", "capacity_mw"].rows()), results


@pytest.mark.slow
def test_each_case_gets_its_own_best_and_its_whole_curve():
    found, results = best()
    assert found == {"small": 30, "large": 65}
    curve = results.query("optimum-curve", plot="large")
    assert curve["capacity_mw"].to_list() == [20, 40, 50, 60, 65, 70, 75, 80, 100]
    assert curve["lcoe"].to_list() == approx(
        [(42250 + 1000 * x + 10 * x * x) / (100 * x) for x in curve["capacity_mw"]]
    )
    assert results.query("optimum")["plot", "capacity_mw", "own_capacity_mw"].rows() == [
        ("small", 30, 10),
        ("large", 65, 10),
    ]


@pytest.mark.slow
def test_the_most_npv_is_where_the_margin_is_zero():
    assert best(metric="npv")[0] == {"small": 80, "large": 80}  # 2600 = 1000 + 20 x
    assert best(metric="npv", best="lowest", refine=0)[0] == {"small": 20, "large": 20}


@pytest.mark.slow
def test_a_condition_bounds_the_best_and_may_leave_a_case_none():
    found, results = best(metric="npv", subject_to="irr >= 50%")  # 2600 x >= 1.5 (9000 + 1000 x + 10 x^2) to x = 57.7
    assert found == {"small": 55}
    assert results.query("optimum").filter(plot="large")["settings"].to_list() == [None]
    assert best(subject_to="capacity_mw <= fixed / 1000", refine=0)[0] == {"large": 40}


@pytest.mark.slow
def test_several_addresses_equal_plain_runs():
    inputs = {"devices.0.hub_height_m": {"range": [140, 180], "steps": 2}, "layout.spacing_d": [[6, 5], [10, 7]]}
    study = simple(costs={"towers": {"phase": "capex", "amount": "900 * units * hub_height_m ^ 2 / 2"}})
    table = screen(study | {"optimise": {"inputs": inputs, "refine": 1}})["optimum"].filter(plot="B")
    assert len(table) == 5
    for row in table.rows(named=True):
        plain = screen(study, set=json.loads(row["settings"])).results.filter(plot="B").row(0, named=True)
        assert (row["lcoe"], row["npv"], row["units"]) == approx((plain["lcoe"], plain["npv"], plain["units"]))
    assert table.filter("best")["lcoe"].item() == table["lcoe"].min()


@pytest.mark.parametrize(
    ("goal", "message"),
    [
        ({"metric": "lco"}, 'optimise.metric names "lco"'),
        ({"subject_to": "ir > 0"}, 'optimise.subject_to uses "ir"'),
        ({"inputs": {"params.wm": [1]}}, "optimise.inputs.params.wm cannot be varied"),
        ({"inputs": {"params.mw": {"range": [-20, 20]}}}, "given.capacity_mw gives -20"),
    ],
)
def test_mistakes_are_named(goal, message):
    with refused(message):
        best(**goal)
