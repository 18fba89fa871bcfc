"""Each key of finance, of a cost line and of a stream changes a result, is refused, or is said to have no effect."""

import json
from functools import cache, cached_property

import numpy as np
import polars as pl
import pytest

from screening import InputError
from screening.finance import tables
from screening.finance.limits import unreached
from screening.finance.metrics import MONEY, Appraisal
from screening.finance.project import Outlook
from screening.finance.view import MoneySettings
from screening.study.addresses import merge, with_value
from screening.study.formulas.facts import Facts, Scope
from screening.study.idle import idle_settings, limits_to_watch
from screening.study.loading.inheritance import load_study
from screening.study.settings.fields import Section
from screening.study.settings.finance import Finance
from screening.study.settings.lines import Cost, Revenue
from tests.helpers import types_in

BARE = {
    "given": {"units": 2, "capacity_mw": 1, "gross_mwh": 4000},
    "uncertainties": {"wind": 0.08},
    "costs": {"plant": {"phase": "capex", "amount": 2.45e6}, "service": {"phase": "opex", "amount": 6e4}},
    "revenue": {"power": {"price": 90}},
    "finance": {"years": 20, "discount_rate": 0.07},
    "output": {"report_plots": 0},
}
ANNUITY = {"kind": "annuity", "share": 0.5, "rate": 0.05, "years": 12}
SCULPTED = {"kind": "sculpted", "dscr": 1.6, "rate": 0.05, "years": 14}
CREDIT = {"kind": "cash_credit", "share": 0.1, "rate": 0.06}
CONTRACT = {"price": 95, "contract": "two_sided", "reference": "power", "until_year": 10}
ORDINARY = merge(BARE, {"finance": {"inflation": 0.02, "tax_rate": 0.25, "loans": {"senior": ANNUITY}}})
RICH = merge(
    BARE,
    {
        "costs": {
            "permits": {"phase": "devex", "amount": 1e5},
            "cables": {"phase": "capex", "amount": 2e5, "life_years": 9},
            "removal": {"phase": "abex", "amount": 5e5},
        },
        "revenue": {"power": {"price": 60}, "contract": CONTRACT},
        "finance": {
            "inflation": 0.02,
            "tax_rate": 0.25,
            "timing": "dated",
            "start_date": "2030-05-01",
            "development_years": 1,
            "construction_years": 3,
            "depreciation": {"rate": 0.2},
            "loans": {"senior": SCULPTED},
            "lenders": {"reserve_months": 6},
        },
    },
)
BASES = {"bare": BARE, "ordinary": ORDINARY, "rich": RICH}

# For each key: the values to try. A pair is a value, and the keys beside it or the addresses that it needs.
DEPRECIATION = {
    "method": ["immediate", "none"],
    "years": [7, (7, {"method": "immediate"})],
    "rate": [0.3, (0.3, {"method": "straight_line"})],
    "shares": [([0.5, 0.5], {"rate": None}), ([0.5, 0.5], {"method": "immediate"})],
    "share": [0.5],
    "first_year": [0],
}
LINE = {
    "scale": [1.1],
    "escalation": [0.04],
    "real_escalation": [0.01],
    "price_year": [-3, (-3, {"escalation": 0})],
    "from_year": [3, 30],
    "until_year": [8, 30],
}
SHARED = {"kind": "cooperative", "shares": 100}
LOAN = {
    "kind": ["serial", "index_linked"],
    "rate": [0.04],
    "share": [0.05],
    "amount": [(1e5, {"share": None, "dscr": 1.6})],
    "years": [9],
    "dscr": [20],
    "merchant_dscr": [(2.5, {"dscr": 1.6})],
    "payments_per_year": [4],
    "first_year": [2],
    "fee": [0.02],
    "construction_interest": ["capitalised", "none"],
    "guarantee.amount": [(2e4, {"amount": 1e4})],
    "guarantee.build_years": [(3, {"amount": 1e4})],
    "guarantee.release_years": [(3, {"amount": 1e4})],
    "borrower": ["members", ("members", {"finance.owner": SHARED | {"members": {"a": 5}}})],
}
WACC = {"risk_free": 0.03, "market_premium": 0.05, "beta": 0.7, "debt_share": 0.6, "debt_rate": 0.05}
FINANCE = {
    "years": [22],
    "age_years": [4],
    "development_years": [2],
    "construction_years": [2],
    "delay_years": [0.5],
    "commissioning": [[0.5, 0.5]],
    "decommissioning_years": [2],
    "spending": [{phase: {-1: 0.3, 0: 0.7}} for phase in ("devex", "capex", "abex", "salvage")],
    "timing": ["mid_year"],
    "start_date": ["2031-09-01"],
    "income_date": ["end"],
    "year_zero": [2028],
    "price_year": [-2],
    "nominal_amounts": [True],
    "output_price_year": [3],
    "valuation_year": [-1],
    "inflation": [0.03],
    "terms": ["real"],
    "discount_rate": [0.08],
    **{f"wacc.{key}": [(0.8 * value, WACC)] for key, value in WACC.items()},
    "wacc.peer_debt_share": [(0.3, WACC)],
    "wacc.peer_tax_rate": [(0.1, WACC), (0.1, WACC | {"peer_debt_share": 0.3})],
    "wacc.relever": [(True, WACC)],
    "wacc.supplement": [(0.01, WACC)],
    "equity_discount_rate": [0.1],
    "society_discount_rate": [0.03],
    "strike_stream": ["power"],
    "tax_rate": [0.3],
    "interest_tax_rate": [0.1],
    "tax_losses": ["credit"],
    "carry_back_years": [3],
    "sales_tax": [0.01],
    **{
        f"{whose}.{key}": values
        for whose in ("depreciation", "book_depreciation")
        for key, values in DEPRECIATION.items()
    },
    "max_depreciation": [5e4, 1e8],
    "usable_tax": [1e3, 1e8],
    "lenders.cash": ["after_tax"],
    "lenders.energy": ["P90"],
    "lenders.energy_years": [10, (10, {"energy": "P90"})],
    "lenders.price_scale": [0.8],
    "lenders.prices": [{"power": 40}],
    "lenders.reserve_months": [12],
    "lenders.reserve_interest": [0.02],
    "lenders.lockup_dscr": [1.05, 5],
    "lenders.covenant_dscr": [1.05, 5],
    "lenders.resize": [True],
    "financial_close": [-1, -9],
    "cash.interest": [0.01],
    "cash.overdraft": [(0.09, {"interest": 0.01} | late) for late in ({}, {"finance.delay_years": 1})],
    "owner.kind": ["private"],
    "owner.shares": [(200, SHARED), (200, SHARED | {"members": {"a": 5}})],
    "owner.share_mwh": [(2, {"kind": "shares", "share_mwh": 1} | members) for members in ({}, {"members": {"a": 5}})],
    "owner.members": [({"a": 5}, SHARED)],
    "paid_by_others": ["service"],
    "cost_scale": [{phase: 1.2} for phase in ("devex", "capex", "opex", "abex", "salvage")],
    "revenue_scale": [1.1],
}
COST = LINE | {
    "phase": ["salvage"],
    "amount": [1e6],
    "per": ["unit"],
    "device": ["wave"],
    "category": ["works"],
    "subcategory": ["steel"],
    "year": [2],
    "profile": [{0: 0.5, 2: 0.5}],
    "bulk_discount": [0.1],
    "learning.rate": [(0.2, {"rate": 0.1, "growth": 2}), (0.2, {"rate": 0.1, "growth": 1})],
    "learning.growth": [(3, {"rate": 0.1, "growth": 2}), (3, {"rate": 0, "growth": 2})],
    "life_years": [8, 50],
    "replacement_share": [0.5, (0.5, {"life_years": 8}), (0.5, {"life_years": 50})],
    "prepaid_years": [5],
    "round_to": [1e6],
    "save_from_year": [(2, {"year": 6}), (6, {"year": 6})],
    **{f"depreciation.{key}": values for key, values in DEPRECIATION.items()},
    "transfer": [True],
}
REVENUE = LINE | {
    "price": [70],
    "amount": [2e4],
    "ebitda": [(2e5, {"price": None, "ebitda": 1e5})],
    "device": ["wave"],
    "share": [0.5],
    "per_mwh": [0.4],
    "full_load_hours": [1e4, 1e6],
    "tax_free": [True],
    "reference": ["power", ("power", {"revenue.other": {"price": 9}, "contract": "two_sided", "reference": "other"})],
    "contract": [("one_sided", {"reference": "power", "contract": "two_sided"})],
    "ceiling": [(level, {"reference": "power", "ceiling": 50}) for level in (95, 900)],
    "replaces": ["power"],
    "sells": [True, False],
    "contracted": [True, False],
    "settlement": ["yearly"],
    "negative_prices": ["stop"],
}
# These act on a study with an analysis, several devices or hourly prices, or decide whether a study is refused.
ACT_ELSEWHERE = {"lenders.resize", "device", "settlement", "negative_prices", "sells"}
LABELS = {"source", "tags"}  # for the reader of the study, and for formulas and markets that may come later
SECTIONS = [  # the address, what is put there first, and the keys to try
    ("finance", {}, FINANCE),
    *(("finance.loans.senior", loan, LOAN) for loan in (ANNUITY, SCULPTED)),
    ("finance.loans.credit", CREDIT, LOAN),
    *((f"costs.{name}", {}, COST) for name in ("plant", "service")),
    ("costs.removal", {"phase": "abex", "amount": 5e5}, COST),
    ("revenue.power", {}, REVENUE),
    ("revenue.contract", CONTRACT | {"price": 55}, REVENUE),
    ("revenue.premium", {"price": 8}, REVENUE),
    ("revenue.grant", {"amount": 1e4}, REVENUE),
    ("revenue.credit", {"amount": {1: 1e5}}, REVENUE),
]


def keys_of(model):
    for key, field in model.model_fields.items():
        inner = [kind for kind in types_in(field.annotation) if isinstance(kind, type) and issubclass(kind, Section)]
        yield from (f"{key}.{each}" for each in keys_of(inner[0])) if inner else [key]


def test_every_key_has_values_to_try():
    assert set(keys_of(Finance)) == FINANCE.keys() | {f"loans.{key}" for key in LOAN}
    assert set(keys_of(Cost)) == COST.keys() | LABELS
    assert set(keys_of(Revenue)) == REVENUE.keys() | {"source"}


class Run:
    """The finance stage on one case, without the workflow around it."""

    KEYS = pl.DataFrame({"plot": ["A"]})

    def __init__(self, study):
        self.study = study = load_study(study).base
        facts = {"units": 2.0, "swept_m2": 1.0, "capacity_mw": 1.0, "net_mwh": 4000.0, "delivered_mwh": 4000.0}
        whole = Scope(Facts({name: np.array([value]) for name, value in facts.items()}, 1, {}))
        absent = Scope(Facts({name: np.zeros(1) for name in facts}, 1, {}), np.array([False]))
        lenders = study.finance.lenders
        outlook = Outlook(lenders_yield=1 if lenders.energy == "P50" else 1 - 0.1 / lenders.energy_years)
        self.appraisal = Appraisal(MoneySettings.of(study), {None: whole, "wave": absent}, outlook)
        statements, plant = self.appraisal.accounts.statements(), self.appraisal.plant
        if not study.finance.tax_rate:
            del statements["tax_depreciation"], statements["tax_asset"]
        has_cash = (self.appraisal.accounts.project.paid_out != 0).ravel()
        self.flows = np.concatenate([(each + plant.nothing).ravel()[has_cash] for each in statements.values()])

    @cached_property
    def results(self):
        return np.concatenate([np.ravel(self.appraisal.metric(name)) for name in MONEY if name != "strike_price_year"])

    @cached_property
    def labels(self):
        """What the other tables tell."""
        lines = tables.money_lines(self.KEYS, self.appraisal)["cost_lines"]
        found = [self.appraisal.timeline.year_zero, lines.select("category", "subcategory", "life_left_years").rows()]
        found.append(tables.debt_limit(self.appraisal, 1).to_list())
        if self.study.finance.owner.members:
            found.append(tables.member_statements(self.KEYS, self.appraisal).rows())
        return found

    def idle(self):
        return list(idle_settings(self.study, ["given"]))

    def unreached(self):
        notes = unreached(self.KEYS, self.appraisal, limits_to_watch(self.study))
        return [subject for table in notes for subject in table["subject"]]


@cache
def run(study):
    return Run(json.loads(study))


def same(these, those):
    return these.shape == those.shape and np.allclose(these, those, rtol=1e-7, atol=1e-4, equal_nan=True)


def names(addresses, key):
    """Whether a warning is about a key, a section that holds it, or an entry of it."""
    return any(f"{key}.".startswith(f"{each}.") or each.startswith(f"{key}.") for each in addresses)


def verdict(study, address, value, beside):
    section = address.rpartition(".")[0]
    if ".wacc." in address:
        study = with_value(study, "finance.discount_rate", None)
    for key, other in beside.items():
        study = with_value(study, key if "." in key else f"{section}.{key}", other)
    try:
        before, after = (run(json.dumps(each)) for each in (study, with_value(study, address, value)))
    except InputError:
        return "refused"
    if before.study == after.study:
        return "already set"
    same_flows = same(before.flows, after.flows)
    is_same = same_flows and before.labels == after.labels and same(before.results, after.results)
    if names(after.idle(), address):
        removes_the_line = address.endswith(("device", "from_year"))
        is_idle = (
            is_same or removes_the_line or same(run(json.dumps(with_value(study, address, None))).flows, after.flows)
        )
        return "warned" if is_idle else "FALSE WARNING"
    if names(after.unreached(), address) and address.rpartition(".")[2] not in beside:
        return "warned" if same_flows else "FALSE WARNING"
    if address.endswith("sells"):
        return "passed"
    return "SILENT" if is_same else "changed"


def verdicts(base, section, given, keys):
    study = with_value(with_value(base, section, None), section, given) if given else base
    for key, values in keys.items():
        for value in values:
            value, beside = value if isinstance(value, tuple) else (value, {})
            yield key, value, verdict(study, f"{section}.{key}", value, beside)


@pytest.mark.slow
@pytest.mark.parametrize("keys", [FINANCE, LOAN, COST, REVENUE], ids=["finance", "loans", "costs", "revenue"])
def test_each_key_changes_a_result_or_else_warns(keys):
    found = [
        (name, section, *each)
        for name, base in BASES.items()
        for section, given, own in SECTIONS
        if own is keys
        for each in verdicts(base, section, given, keys)
    ]
    assert [each for each in found if each[-1].isupper()] == []
    assert keys.keys() - {key for _, _, key, _, verdict in found if verdict == "changed"} <= ACT_ELSEWHERE
