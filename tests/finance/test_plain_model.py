"""The engine against a plain year-by-year model, on seeded random combinations of its settings."""

import gc
import random
import weakref

import pytest
from pytest import approx
from scipy.stats import norm

from screening import screen
from screening.finance.metrics import Appraisal
from screening.finance.project import Outlook
from screening.study.addresses import merge
from tests.finance import plain_model as plain
from tests.helpers import appraise, one, refused

NET_MWH, SIGMA = 4000, 0.08
SCHEDULED = ("annuity", "serial", "index_linked", "bond")


def _timeline(pick):
    start = f"2030-{pick(1, 2, 7, 9, 12):02}-01"
    dated = {"timing": "dated", "start_date": start, "income_date": pick("middle", "end")}
    return pick({}, {"timing": "mid_year"}, dated) | {
        "years": pick(14, 20, 25),
        "development_years": pick(0, 2),
        "construction_years": pick(1, 3),
        "decommissioning_years": pick(0, 2),
        "delay_years": pick(0, 0, 0.4, 1.25),
        "commissioning": pick([1], [1], [0.6, 0.4]),
        "inflation": pick(0, 0.025, 0.025),
        "price_year": pick(0, 1, -2),
    }


def _rates(pick):
    wacc = {"risk_free": 0.03, "market_premium": 0.055, "beta": 0.7, "debt_share": 0.6, "debt_rate": 0.05}
    wacc |= {"relever": pick(True, False), "supplement": pick(0, 0.01)}
    wacc |= pick({}, {"peer_debt_share": 0.4}, {"peer_debt_share": 0.4, "peer_tax_rate": 0.1})
    given = {"discount_rate": 0.06} | pick({}, {"equity_discount_rate": 0.1})
    return pick(given, {"wacc": wacc}) | {"terms": pick("nominal", "real")}


def _loans(pick):
    def terms(kind, **size):
        loan = {"kind": kind, "rate": pick(0, 0.03, 0.06), "years": pick(6, 11), "first_year": pick(1, 1, 3)}
        loan |= {"fee": pick(0, 0.02), "construction_interest": pick("paid", "capitalised", "none")}
        loan |= {} if kind == "sculpted" else {"payments_per_year": pick(1, 1, 4)}
        guarantee = {"amount": pick(4e4, "0.5 * service"), "build_years": 3, "release_years": 6}
        return loan | size | pick({}, {}, {"guarantee": guarantee})

    cover = {"dscr": pick(1.2, 1.5)} | pick({}, {"merchant_dscr": 2.0})
    cover |= pick({}, {"share": 0.6}, {"amount": "0.5 * capex"})
    senior = terms(pick("sculpted", "sculpted", "sculpted", *SCHEDULED), **cover)
    junior = terms(pick(*SCHEDULED), **pick({"share": 0.15}, {"amount": "0.1 * plant"}))
    stated = terms(pick(*SCHEDULED), share=0.75)
    return pick({"senior": senior}, {"senior": senior, "junior": junior}, {"senior": stated})


def _lenders(pick):
    lenders = {"cash": pick("ebitda", "after_tax"), "energy": pick("P50", "P75", "P90", "P99")}
    lenders |= pick({}, {"price_scale": 0.8}, {"prices": {"power": 45}})
    lenders |= {"reserve_months": pick(0, 6, 6, 18), "reserve_interest": pick(0, 0.02)}
    return lenders | pick({}, {"lockup_dscr": 1.3}, {"lockup_dscr": 1.6, "covenant_dscr": 1.15})


def _revenue(pick):
    support = {"price": pick(85, 120), "until_year": pick(8, 12), "share": pick(1, 0.7)}
    support |= pick({}, {"escalation": 0}, {"escalation": 0.01, "price_year": -4}, {"price_year": 3})
    support |= pick(
        *({"contract": sides, "reference": "power"} for sides in ("one_sided", "two_sided")), {"replaces": "power"}
    )
    credit = {"amount": {1: "0.2 * (plant + cables)"}, "tax_free": True} | pick({}, {"escalation": 0})
    power = {"price": pick(55, 90), "real_escalation": pick(0, -0.01)}
    return {"power": power} | pick({}, *[{"support": support}] * 3) | pick({}, {"credit": credit})


def random_study(seed):
    choice = random.Random(seed).choice

    def pick(*options):
        return choice(options)

    tax = {"tax_rate": pick(0, 0.25, 0.35), "sales_tax": pick(0, 0.02)} | pick({}, {}, {"interest_tax_rate": 0.15})
    tax |= pick({}, {"carry_back_years": 3}, {"tax_losses": "credit"})
    tax |= {"depreciation": pick({}, {"years": 5}, {"rate": 0.2})}
    debt = {"loans": _loans(pick), "lenders": _lenders(pick)} | pick({}, {"financial_close": -1})
    return {
        "given": {"units": 1, "capacity_mw": 1, "gross_mwh": NET_MWH},
        "uncertainties": {"wind": SIGMA},
        "degradation": pick(0, 0.01),
        "costs": {
            "permits": {"phase": "devex", "amount": 1e5},
            "plant": {"phase": "capex", "amount": pick(1.8e6, 2.8e6)},
            "cables": {"phase": "capex", "amount": "0.1 * plant", "life_years": pick(7, 50)},
            "service": {"phase": "opex", "amount": "4e4 + 4 * net_mwh"} | pick({}, {"escalation": 0.03}),
            "lease": {"phase": "opex", "amount": pick(0, "0.02 * revenue"), "from_year": 3},
            "overhaul": {"phase": "opex", "amount": pick(0, 2e5), "year": 5},
            "removal": {"phase": "abex", "amount": pick(0, 4e5)},
            "scrap": {"phase": "salvage", "amount": 2e4},
        },
        "revenue": _revenue(pick),
        "finance": _timeline(pick) | _rates(pick) | tax | pick({}, *[debt] * 9),
        "output": {"report_plots": 0},
    }


def engine(study):
    """The P-values are the normal distribution's; the tests through `screen` check that."""
    own = appraise(study, NET_MWH)
    chance = int(own.plant.finance.lenders.energy[1:]) / 100
    return Appraisal(own.plant.settings, own.plant.costs.scopes, Outlook(lenders_yield=1 - norm.ppf(chance) * SIGMA))


@pytest.mark.parametrize("seed", range(120))
def test_statements_and_results(seed):
    study = random_study(seed)
    found, expected = engine(study), plain.books(study, NET_MWH, SIGMA)
    statements = found.accounts.statements()
    for name in expected.rows[0].keys() & statements.keys():
        ours = (statements[name] + found.plant.nothing).ravel().tolist()
        assert ours == approx(list(expected.column(name).values()), nan_ok=True, rel=1e-8, abs=1e-5), name
    for name, value in expected.results().items():
        assert one(found.metric(name)) == approx(value, rel=1e-8, abs=1e-5), name


def assert_jump(study, name, strike):
    assert "lockup_dscr" in study["finance"]["lenders"]
    below, above = (plain.with_price(study, name, strike + step) for step in (-1e-5, 1e-5))
    assert plain.books(below, NET_MWH, SIGMA).equity_npv() < -1 < 0 < plain.books(above, NET_MWH, SIGMA).equity_npv()


def test_a_bid_is_found_where_the_end_of_a_lock_up_makes_the_npv_jump():
    """Without growth, all years leave the lock-up at one price: where EBITDA is 1.5 times the annuity."""
    loan = {"kind": "annuity", "share": 0.8, "rate": 0.05, "years": 15}
    study = {
        "costs": {"plant": {"phase": "capex", "amount": 2e6}},
        "revenue": {"power": {"price": 90}},
        "finance": {"years": 15, "discount_rate": 0.15, "loans": {"bank": loan}, "lenders": {"lockup_dscr": 1.5}},
    }
    price = 1.5 * 1.6e6 * 0.05 / (1 - 1.05**-15) / NET_MWH
    assert [one(engine(study).metric(name)) for name in ("strike_price", "breakeven_price")] == approx([price] * 2)
    assert_jump(study, "power", price)


def test_a_lock_up_at_the_cover_that_sized_the_loan_holds_nothing():
    loan = {"kind": "sculpted", "dscr": 1.5, "rate": 0.05, "years": 12}
    lenders = {"cash": "after_tax", "reserve_months": 6, "reserve_interest": 0.03}
    finance = {"years": 20, "discount_rate": 0.09, "tax_rate": 0.35, "loans": {"bank": loan}, "lenders": lenders}
    free = random_study(0) | {"finance": finance}
    locked = merge(free, {"finance": {"lenders": {"lockup_dscr": 1.5}}})
    energy = [2500 + 100 * step for step in range(20)]
    for name in ("equity_npv", "strike_price"):
        assert appraise(locked, energy).metric(name) == approx(appraise(free, energy).metric(name))


def stream_to_bid(study, seed):
    """By turns the default and the merchant stream."""
    if seed % 3 == 0:
        return "power", merge(study, {"finance": {"strike_stream": "power"}})
    return "support" if "support" in study["revenue"] else "power", study


@pytest.mark.parametrize("seed", range(200, 240))
def test_the_plain_model_earns_just_the_required_return_at_the_strike_price(seed):
    name, study = stream_to_bid(random_study(seed), seed)
    found = engine(study)
    strike, stream = one(found.metric("strike_price")), study["revenue"][name]
    value = plain.books(plain.with_price(study, name, strike), NET_MWH, SIGMA).equity_npv()
    if strike == 0 and stream.get("contract") == "one_sided":
        assert value > 0
    elif value != approx(0, abs=0.05):
        assert_jump(study, name, strike)
    year = stream.get("price_year", study["finance"]["price_year"])
    assert found.metric("strike_price_year") == year + (2029 if "start_date" in study["finance"] else 0)


def test_a_one_sided_bid_is_zero_only_while_the_market_alone_pays_the_owners():
    study = merge(random_study(0), {"finance": {"delay_years": 0}})
    contract = {"price": 80, "contract": "one_sided", "reference": "power", "until_year": 8}
    merchant = study | {"revenue": {"power": {"price": 60}}}
    enough = one(engine(merchant).metric("strike_price"))
    bids = [
        one(engine(study | {"revenue": {"power": {"price": price}, "bid": contract}}).metric("strike_price"))
        for price in (1.2 * enough, 0.9 * enough)
    ]
    assert bids[0] == 0 and bids[1] > enough


STRESSES = {
    "yield_factor": 0.7,
    "finance.delay_years": 1.5,
    "finance.cost_scale.capex": 1.3,
    "finance.inflation": 0.06,
    "revenue.power.price": 30,
}
HELD = ["equity_npv", "debt", "min_dscr", "llcr", "plcr", "breach_years", "default_years"]


def at_address(study, address, value):
    for key in reversed(address.split(".")):
        value = {key: value}
    return merge(study, value)


@pytest.mark.parametrize("seed", range(300, 308))
def test_a_sensitivity_stresses_the_loans_as_they_were_signed(seed):
    study = random_study(seed)
    sweep = {"metrics": HELD, "inputs": {address: [value] for address, value in STRESSES.items()}}
    table = screen(study | {"sensitivity": sweep})["sensitivity"]
    for address, value in STRESSES.items():
        farm = plain.Farm(at_address(study, address, value), NET_MWH)
        expected = plain.Books(farm, plain.Financing(study, NET_MWH, SIGMA).held_by(farm)).results()
        found = dict(table.filter(address=address).select("metric", "result").rows())
        for name in expected.keys() & HELD:
            assert found[name] == approx(expected[name], rel=1e-8, abs=1e-5), (address, name)


def test_only_the_cases_whose_size_changes_get_new_loans():
    plots = {"rows": [{"plot": "small", "most": 1}, {"plot": "large", "most": 2}]}
    loan = {"kind": "annuity", "share": 0.6, "rate": 0.05, "years": 10}
    study = {
        "plots": plots,
        "params": {"wanted": 1},
        "given": {"units": 1, "capacity_mw": "least(wanted, most)", "gross_mwh": NET_MWH},
        "costs": {"plant": {"phase": "capex", "amount": "2e6 * wanted"}},
        "revenue": {"power": {"price": 90}},
        "finance": {"years": 20, "discount_rate": 0.07, "loans": {"bank": loan}},
        "sensitivity": {"metrics": ["debt"], "inputs": {"params.wanted": [2]}},
        "output": {"report_plots": 0},
    }
    debt = dict(screen(study)["sensitivity"].select("plot", "result").rows())
    assert debt == approx({"small": 1.2e6, "large": 2.4e6})


def test_a_reserve_that_its_loan_can_never_pay_for_is_refused():
    loan = {"kind": "bond", "share": 1, "rate": 0.05, "years": 1}
    finance = {"years": 20, "discount_rate": 0.07, "loans": {"bank": loan}, "lenders": {"reserve_months": 12}}
    with refused("reserve_months makes the loans grow without end"):
        appraise(random_study(0) | {"finance": finance}).metric("debt")


def test_a_loan_that_its_worst_year_sizes_at_nothing_is_reported():
    loan = {"kind": "annuity", "dscr": 1.3, "rate": 0.05, "years": 10}
    finance = {"years": 20, "discount_rate": 0.07, "delay_years": 1, "loans": {"bank": loan}}
    result = screen(random_study(0) | {"revenue": {"power": {"price": 90}}, "finance": finance}).results
    assert result["debt"].item() == 0 and "finance.loans has no effect" in result["notes"].item()


def test_an_appraisal_is_freed_without_the_cycle_collector():
    """A Monte Carlo makes thousands of them, whose arrays the collector does not count."""
    found = engine(random_study(12))
    found.metric("strike_price")
    plant = weakref.ref(found.plant)
    gc.disable()
    try:
        del found
        assert plant() is None
    finally:
        gc.enable()
