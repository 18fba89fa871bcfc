"""Identities that hold for any finance settings."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from screening.finance.metrics import MONEY
from screening.study.addresses import merge
from tests.helpers import appraise, one

ENERGY = np.array([2500.0, 3800.0, 4600.0])


@st.composite
def studies(draw):
    def pick(*options):
        return draw(st.sampled_from(options))

    years = draw(st.integers(8, 30))
    loans = {}
    kinds = ("annuity", "serial", "index_linked", "bond", "cash_credit", "sculpted")
    for kind in draw(st.lists(st.sampled_from(kinds), unique=True, max_size=3)):
        loans[kind] = {"kind": kind, "share": 0.25, "rate": pick(0, 0.03, 0.08), "fee": pick(0, 0.02)}
        if kind != "cash_credit":
            loans[kind] |= {"years": draw(st.integers(1, years - 2)), "first_year": pick(1, 3)}
            loans[kind] |= {"construction_interest": pick("paid", "capitalised", "none")}
            loans[kind] |= {"dscr": pick(1.2, 4)} if kind == "sculpted" else {"payments_per_year": pick(1, 12)}
            loans[kind] |= pick({}, {"guarantee": {"amount": 5e4, "build_years": 3, "release_years": 9}})
            loans[kind] |= pick({}, {}, {"dscr": 1.3, "merchant_dscr": 1.9})
    lenders = {
        "cash": pick("ebitda", "after_tax"),
        "price_scale": pick(1, 0.8),
        "reserve_months": pick(0, 6),
        "reserve_interest": pick(0, 0.02),
        "lockup_dscr": pick(None, 1.5),
    }
    contract = {"price": 100, "contract": pick("one_sided", "two_sided"), "reference": "power", "until_year": 6}
    credit = {"amount": {1: "0.1 * capex"}, "escalation": 0, "tax_free": True}
    return {
        "degradation": pick(0, 0.01),
        "costs": {
            "permits": {"phase": "devex", "amount": 1e5},
            "plant": {"phase": "capex", "amount": pick(1.5e6, 3e6)},
            "cables": {
                "phase": "capex",
                "amount": "0.1 * plant",
                "life_years": pick(7, 50),
                "depreciation": "immediate",
            },
            "warranty": {"phase": "capex", "amount": 4e4, "prepaid_years": 5},
            "service": {"phase": "opex", "amount": "4e4 + 4 * net_mwh", "escalation": pick(None, 0.03)},
            "lease": {"phase": "opex", "amount": pick(0, "0.02 * revenue")},
            "overhaul": {"phase": "opex", "amount": 1e5, "year": 7, "save_from_year": 3},
            "removal": {"phase": "abex", "amount": pick(0, 3e5)},
            "scrap": {"phase": "salvage", "amount": 2e4},
        },
        "revenue": {"power": {"price": pick(50, 90, 140)}, "bonus": {"price": 10, "full_load_hours": 2e4}}
        | pick({}, {"contract": contract}, {"contract": contract, "credit": credit}),
        "finance": {
            "years": years,
            "development_years": pick(0, 2),
            "construction_years": pick(1, 3),
            "decommissioning_years": pick(0, 2),
            "inflation": pick(0, 0.025),
            "price_year": pick(0, 1, -2),
            "discount_rate": pick(0, 0.07),
            "tax_rate": pick(0, 0.3),
            "sales_tax": pick(0, 0.02),
            "tax_losses": pick("carry_forward", "credit"),
            "depreciation": pick("straight_line", "immediate", {"method": "declining", "rate": 0.2}),
            "max_depreciation": pick(None, 2e5),
            "carry_back_years": pick(0, 3),
            "delay_years": pick(0, 0, 0.7),
            "commissioning": pick([1], [0.3, 0.7]),
            "society_discount_rate": pick(None, 0.035),
            "loans": loans,
            "lenders": lenders,
            "financial_close": pick(None, -1),
            "cash": pick(None, {"interest": 0.01, "overdraft": 0.06}),
            **pick({}, {"timing": "mid_year"}, {"timing": "dated", "start_date": "2027-05-16"}),
        },
    }


@given(studies())
def test_the_books_balance_and_loans_are_repaid(study):
    found = appraise(study, ENERGY)
    books = {
        name: values + np.zeros((len(found.timeline.years), 1, 3))
        for name, values in found.accounts.statements().items()
    }
    assert books["fixed_assets"] + books["cash"] + books["reserves"] == approx(
        books["debt"] + books["equity"], abs=1e-4
    )
    for name in ("fixed_assets", "cash", "reserves", "debt", "equity", "tax_asset"):
        assert books[name][-1] == approx(0, abs=1e-4)
    for flows in found.accounts.loans.values():
        assert flows.balance.min() > -1e-4 and flows.balance[-1] == approx(0, abs=1e-4)
    invested = books["devex"] + books["capex"] + books["replacement"]
    assert (books["tax_depreciation"] + books["prepaid_expense"]).sum(axis=0) == approx(invested.sum(axis=0))


@given(studies())
def test_totals_equal_their_lines(study):
    found = appraise(study, ENERGY)
    costs = found.accounts.costs
    signs = {name: -1 if line.phase == "salvage" else 1 for name, line in costs.lines.items()}
    lines = sum(sign * found.levelised(costs.flow(name) + costs.replacements(name)) for name, sign in signs.items())
    phases = sum(found.metric(f"lcoe_{phase}") for phase in ("devex", "capex", "opex", "abex", "salvage"))
    assert found.lcoe == approx(lines) and found.lcoe == approx(phases)


@given(studies())
def test_npv_is_zero_at_the_irr(study):
    found = appraise(study, 4000)
    for rate, value in (("irr", "npv"), ("equity_irr", "equity_npv")):
        if -0.3 < (root := one(found.metric(rate))) < 1:
            again = appraise(merge(study, {"finance": {"discount_rate": root}}), 4000)
            assert one(again.metric(value)) == approx(0, abs=1e-8 * one(again.cost))


def may_jump(study):
    return study["finance"]["loans"] and study["finance"]["lenders"]["lockup_dscr"]


@given(studies())
def test_selling_at_the_breakeven_price_leaves_the_owner_nothing(study):
    price = one(appraise(study, 4000).metric("breakeven_price"))
    flat = appraise(study | {"revenue": {"power": {"price": price, "escalation": 0, "contracted": True}}}, 4000)
    assert one(flat.equity_npv) == approx(0, abs=0.01) or (may_jump(study) and one(flat.equity_npv) > 0)


@given(studies())
def test_bidding_the_strike_price_leaves_the_owner_nothing(study):
    price = one(appraise(study, 4000).metric("strike_price"))
    stream = "contract" if "contract" in study["revenue"] else "power"
    value = one(appraise(merge(study, {"revenue": {stream: {"price": price}}}), 4000).equity_npv)
    assert value == approx(0, abs=0.05) or (value > 0 and (price == 0 or may_jump(study)))


@given(studies())
def test_real_and_nominal_terms_agree(study):
    inflation, nominal = study["finance"]["inflation"], appraise(study, ENERGY)
    rate = (1 + study["finance"]["discount_rate"]) / (1 + inflation) - 1
    real = appraise(merge(study, {"finance": {"terms": "real", "discount_rate": rate}}), ENERGY)
    for name in ("npv", "lcoe", "equity_npv", "breakeven_price"):
        assert real.metric(name) == approx(nominal.metric(name), abs=1e-4)
    assert (1 + real.irr) * (1 + inflation) == approx(1 + nominal.irr, nan_ok=True)


@pytest.mark.slow
@given(studies())
def test_a_batch_equals_its_cases_one_by_one(study):
    batch = appraise(study, ENERGY)
    together = {name: np.broadcast_to(batch.metric(name), (1, 3)) for name in MONEY}
    for i, energy in enumerate(ENERGY):
        alone = appraise(study, energy)
        for name, values in together.items():
            assert values[0, i] == approx(one(alone.metric(name)), 1e-8, 1e-5, True), name


@given(studies())
def test_many_cases_equal_few(study):
    """Running totals take another path on wide arrays."""
    many, few = appraise(study, np.tile(ENERGY, 100)), appraise(study, ENERGY)
    for name in ("equity_npv", "debt", "llcr", "payback_years"):
        assert np.resize(many.metric(name), 3) == approx(np.resize(few.metric(name), 3), nan_ok=True), name
