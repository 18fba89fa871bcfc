"""The workbook, with its inputs changed in LibreOffice, against the engine with the same changes and the debt held."""

import lzma
import re
import zipfile
from dataclasses import replace

import duckdb
import numpy as np
import openpyxl
import pytest
from pytest import approx

from screening import Results, screen
from screening.finance.metrics import Appraisal
from screening.finance.project import Outlook
from screening.study.addresses import merge, value_at, with_value
from screening.study.loading.inheritance import load_study
from tests.finance.test_plain_model import NET_MWH, engine, random_study
from tests.helpers import HOSTILE, ROOT, WINDY, appraise, hours, one, simple, write_series, write_yaml
from tests.report.spreadsheets import FIGURES, CaseSheet, edited, inputs, recalculated, workbook

RERUN = "needs a rerun"
FACTORS = {
    "yield_factor": 0.88,
    "finance.cost_scale.devex": 1.4,
    "finance.cost_scale.capex": 1.15,
    "finance.cost_scale.opex": 1.1,
}
RATES = ("finance.discount_rate", "finance.equity_discount_rate", "finance.interest_tax_rate", "finance.wacc.")
FACTS = {"net_mwh": NET_MWH, "capacity_factor": NET_MWH / 8760}
LOAN = {"kind": "annuity", "share": 0.5, "rate": 0.05, "years": 10}
PLAIN = {
    "given": {"units": 1, "capacity_mw": 1, "gross_mwh": NET_MWH},
    "degradation": 0.005,
    "costs": {
        "permits": {"phase": "devex", "amount": 1e5},
        "plant": {"phase": "capex", "amount": 2e6},
        "service": {"phase": "opex", "amount": "4e4 + 4 * net_mwh"},
    },
    "revenue": {"power": {"price": 80}},
    "finance": {"years": 15, "inflation": 0.02, "discount_rate": 0.07, "tax_rate": 0.22, "loans": {"bank": LOAN}},
    "output": {"report_plots": 0},
}


def with_loans(finance=None, **loans):
    return {
        "finance": {"construction_years": 3, "loans": {name: LOAN | loan for name, loan in loans.items()}}
        | (finance or {})
    }


COVERED = {
    "fees and a grid that others pay": {
        "costs": {
            "link": {"phase": "capex", "amount": 3e5, "life_years": 8},
            "link_om": {"phase": "opex", "amount": "0.02 * link + net_mwh"},
            "rent": {"phase": "opex", "amount": "0.02 * revenue", "transfer": True},
            "fund": {"phase": "opex", "per": "mwh", "amount": 2, "transfer": True, "until_year": 9},
            "permit": {"phase": "devex", "amount": "0.01 * capex", "transfer": True},
            "overheads": {"phase": "opex", "amount": "0.1 * service"},
        },
        "finance": {"paid_by_others": ["link", "link_om"], "depreciation": {"method": "immediate"}},
    },
    "limits on support": {
        "revenue": {
            "power": {"price": [60.0 + year for year in range(15)]},
            "premium": {"price": 25, "ceiling": 85, "reference": "power", "full_load_hours": 40000, "share": 0.6},
            "tariff": {"price": 95, "replaces": "power", "full_load_hours": 30000, "share": 0.3},
        },
        "finance": {"age_years": 2},
    },
    "a contract that starts to pay": {
        "revenue": {"floor": {"price": 75, "escalation": 0, "contract": "one_sided", "reference": "power"}}
    },
    "stated earnings": {
        "revenue": {"power": {"price": None, "ebitda": "2.5 * (devex + capex) / 15"}},
        "finance": {"sales_tax": 0.02},
    },
    "limited depreciation": {
        "finance": {"depreciation": {"rate": 0.3}, "max_depreciation": 4e5, "usable_tax": 2e4, "tax_losses": "credit"}
    },
    "savings, an account and a credit": {
        "costs": {
            "gears": {"phase": "opex", "amount": 2e5, "year": 9, "save_from_year": 4},
            "warranty": {"phase": "capex", "amount": 1e5, "prepaid_years": 5},
        },
        "finance": {
            "cash": {"interest": 0.01, "overdraft": 0.08},
            "loans": {"credit": {"kind": "cash_credit", "share": 0.3, "rate": 0.07}},
        },
    },
    "terms within the year": with_loans(
        bank={"payments_per_year": 12, "first_year": 0, "share": 0.3},
        serial={"kind": "serial", "payments_per_year": 4, "first_year": 3, "share": 0.2},
        bond={"kind": "bond", "payments_per_year": 2, "construction_interest": "capitalised", "share": 0.1},
    ),
    "dated loans": with_loans(
        {"timing": "dated", "start_date": "2030-04-01", "terms": "real"},
        bank={"payments_per_year": 4, "first_year": 2, "share": 0.3, "construction_interest": "capitalised"},
        serial={"kind": "serial", "share": 0.2, "fee": 0.02},
    ),
    "a sculpted loan at its gearing": with_loans(
        {"timing": "mid_year"}, bank={"kind": "sculpted", "dscr": 1.1, "construction_interest": "capitalised"}
    ),
    "rates by year": {"finance": {"discount_rate": [0.04] * 5 + [0.06] * 10}},
    "no revenue": {"revenue": None},
}
# What no formula covers: the study, the setting whose input must not be followed, and the cause that is named.
UNCOVERED = {
    "a floor on a fee": (
        {"costs": {"rent": {"phase": "opex", "amount": "greatest(0.02 * revenue, 5000)"}}},
        "revenue.power.price",
        "costs.rent",
    ),
    "a cap on a cost": (
        {"costs": {"wear": {"phase": "opex", "amount": "least(3 * net_mwh, 2e4)"}}},
        "yield_factor",
        "costs.wear",
    ),
    "capex by the MWh": (
        {"costs": {"grid": {"phase": "capex", "per": "mwh", "amount": 30}}},
        "yield_factor",
        "costs.grid",
    ),
    "a cost by capacity factor": (
        {"costs": {"wear": {"phase": "opex", "amount": "1e4 * capacity_factor"}}},
        "yield_factor",
        "costs.wear",
    ),
    "a capped grant": (
        {"revenue": {"grant": {"amount": {1: "least(0.1 * capex, 2.1e5)"}}}},
        "finance.cost_scale.capex",
        "revenue.grant",
    ),
    "a price from the costs": (
        {"revenue": {"power": {"price": "capex / 25000"}}},
        "finance.cost_scale.capex",
        "revenue.power",
    ),
}


def changed(address, value, loan_rates=True):
    """Every input moves, and far enough for losses to be carried and covers to be missed."""
    if address.startswith("revenue."):
        return value * (0.8 if address == "revenue.power.price" else 1.07)
    if address == "finance.tax_rate":
        return value + 0.08
    if address.startswith(RATES) or (address.startswith("finance.loans.") and loan_rates):
        return value + 0.01
    return value * FACTORS.get(address, 1)


def rerun(study, path, change):
    """The engine with the changes that the workbook's own addresses name, and the loans of the study's own case."""
    settings, at_close, moved = load_study(study).base, study, study
    for address, cell in inputs(openpyxl.load_workbook(path)):
        own, new = value_at(settings, address), change(address, cell.value)
        if isinstance(own, list):
            new = [each * new / cell.value for each in own]
        elif address in FACTORS:
            new = own * new / cell.value
        if new != cell.value:
            moved = with_value(moved, address, new)
            at_close = with_value(at_close, address, new) if address.startswith("finance.loans.") else at_close
    signed = (engine(at_close) if "uncertainties" in study else appraise(at_close, **FACTS)).project.signed()
    plant = appraise(moved, **FACTS).plant
    facts = plant.facts.plus(net_mwh=plant.facts.columns["net_mwh"] * plant.settings.yield_factor)
    scopes = {None: plant.costs.scopes[None]._replace(facts=facts)}
    return Appraisal(plant.settings, scopes, replace(Outlook(), signed=lambda: signed))


def assert_equal(sheet, appraisal):
    for name in FIGURES:
        expected = one(appraisal.metric(name))
        if np.isnan(expected):
            assert sheet.figures.get(name, "none") == "none", name
        else:
            assert sheet.figures[name] == approx(expected, rel=1e-7, abs=1e-7), name
    statements = appraisal.accounts.statements()
    for name in statements.keys() & sheet.yearly.keys():
        found = [np.nan if value in (None, "") else value for value in sheet.yearly[name]]
        expected = (statements[name] + appraisal.plant.nothing).ravel().tolist()
        assert found == approx(expected, nan_ok=True, rel=1e-8, abs=1e-4), name
    assert not any(sheet.yearly.get("assets_less_liabilities", ()))


def compared(studies, change, folder):
    """For each study: its changed workbook, and the rerun."""
    paths = [workbook(screen(study), folder / f"{i}.xlsx") for i, study in enumerate(studies.values())]
    books = recalculated([edited(path, folder / f"new-{path.name}", change) for path in paths], folder)
    found = zip(studies.items(), paths, books, strict=True)
    return {name: (CaseSheet(book), rerun(study, path, change)) for (name, study), path, book in found}


@pytest.fixture(scope="module")
def covered(tmp_path_factory):
    studies = {name: merge(PLAIN, changes) for name, changes in COVERED.items()}
    return compared(studies, changed, tmp_path_factory.mktemp("covered"))


@pytest.mark.slow
@pytest.mark.parametrize("name", COVERED)
def test_changed_inputs_give_the_rerun(covered, name):
    assert covered[name][0].state == "Inputs changed"
    assert_equal(*covered[name])


@pytest.mark.slow
def test_random_studies_give_the_rerun(tmp_path):
    """Their loans are sized on a cover, so a rerun at another interest rate would borrow another sum."""
    studies = {seed: random_study(seed) for seed in range(20)}
    for loan in (loan for study in studies.values() for loan in study["finance"].get("loans", {}).values()):
        if "guarantee" in loan:
            loan["guarantee"]["amount"] = "1e4 + 0.01 * plant"  # no formula covers one that follows the yield
    for sheet, appraisal in compared(studies, lambda *each: changed(*each, loan_rates=False), tmp_path).values():
        assert_equal(sheet, appraisal)


@pytest.mark.slow
@pytest.mark.parametrize("factor", [0.3, 0.5, 4])
def test_the_irr_is_found_far_from_that_of_the_run(tmp_path, factor):
    """Decommissioning gives the cash flow a second root, or none."""
    study = merge(PLAIN, {"costs": {"removal": {"phase": "abex", "amount": 3e5}}})
    timings = [{}, {"timing": "mid_year"}, {"timing": "dated", "start_date": "2030-04-01"}]
    studies = {i: merge(study, {"finance": timing | {"decommissioning_years": 1}}) for i, timing in enumerate(timings)}

    def change(address, value):
        return value * factor if address == "revenue.power.price" else value

    for sheet, appraisal in compared(studies, change, tmp_path).values():
        assert_equal(sheet, appraisal)


@pytest.mark.slow
def test_a_loan_that_its_cover_sized_keeps_its_amount_and_its_shape_at_another_rate(tmp_path):
    run = screen(merge(PLAIN, {"finance": {"loans": {"bank": {"kind": "sculpted", "dscr": 2.5}}}}))
    assert run.results["debt_limit"].item() == "dscr"
    path = workbook(run, tmp_path / "a.xlsx")
    dearer = edited(path, tmp_path / "b.xlsx", lambda own, value: 0.08 if own.endswith("bank.rate") else value)
    yearly, flows = CaseSheet(recalculated([dearer], tmp_path)[0]).yearly, run["cash_flows"]
    before = (flows["interest"] + flows["principal"]).to_numpy()
    repays = (before / 1.08 ** flows["year"].to_numpy()).sum()
    assert np.add(yearly["interest"], yearly["principal"]) == approx(before * run.results["debt"].item() / repays)


@pytest.mark.parametrize("lacking", [{"costs": None, "revenue": None}, {"output": {"cash_flows": False}}])
def test_a_run_without_yearly_money_has_a_summary_that_says_so(tmp_path, lacking):
    book = openpyxl.load_workbook(workbook(screen(merge(PLAIN, lacking)), tmp_path / "a.xlsx"))
    assert book.sheetnames[:3] == ["Summary", "Ranking", "Assumptions"]
    assert any("stored no yearly money" in str(row[0]) for row in book["Summary"].values)


@pytest.mark.slow
def test_what_no_formula_covers_is_said_and_never_gives_a_wrong_figure(tmp_path):
    paths, reruns = [], []
    for i, (changes, address, cause) in enumerate(UNCOVERED.values()):
        study = merge(PLAIN, changes)
        path = workbook(screen(study), tmp_path / f"{i}.xlsx")
        book = openpyxl.load_workbook(path, data_only=True)
        assert any("does not flow through" in str(row[0]) and cause in row[0] for row in book["Summary"].values)
        assert any("not follow" in str(label) and cause in label for label in CaseSheet(book).labels.values())

        def uncovered(own, value, address=address):
            return value * 0.9 if own == address else value

        def others(own, value):
            return changed(own, value) if own in ("finance.tax_rate", "finance.discount_rate") else value

        paths += [edited(path, tmp_path / f"{i}-{each.__name__}.xlsx", each) for each in (uncovered, others)]
        reruns.append([rerun(study, path, each) for each in (uncovered, others)])
    sheets = [CaseSheet(book) for book in recalculated(paths, tmp_path)]
    for blocked, live, (moved, appraisal) in zip(sheets[::2], sheets[1::2], reruns, strict=True):
        assert blocked.state == "Needs a rerun"
        assert blocked.figures["npv"] == blocked.figures["equity_irr"] == RERUN
        for name in (name for name in FIGURES if blocked.figures[name] != RERUN):
            assert blocked.figures[name] == approx(one(moved.metric(name))), name
        assert_equal(live, appraisal)


@pytest.mark.slow
def test_a_formula_that_does_not_give_the_run_s_figures_gives_way_to_them(tmp_path):
    screen(PLAIN, tmp_path)
    with duckdb.connect(tmp_path / "results.duckdb") as database:
        database.execute("UPDATE cash_flows SET tax = tax + 1000 WHERE year = 3")
    run = Results(tmp_path)
    path = workbook(run, tmp_path / "a.xlsx")
    written = CaseSheet(openpyxl.load_workbook(path))
    assert written.yearly["tax"] == approx(run["cash_flows"]["tax"].to_list()) and "Values" in written.labels["tax"]
    (book,) = recalculated([edited(path, tmp_path / "b.xlsx", changed)], tmp_path)
    assert CaseSheet(book).figures["equity_npv"] == RERUN
    assert CaseSheet(book).figures["npv"] == approx(one(rerun(PLAIN, path, changed).metric("npv")))


@pytest.mark.slow
def test_an_input_that_is_no_usable_number_is_not_taken_as_one(tmp_path):
    path, slips = workbook(screen(PLAIN), tmp_path / "a.xlsx"), [None, "25 per cent", 25]
    paths = [
        edited(path, tmp_path / f"{i}.xlsx", lambda own, value, slip=slip: slip if own == "finance.tax_rate" else value)
        for i, slip in enumerate(slips)
    ]
    for book in recalculated(paths, tmp_path):
        assert {CaseSheet(book).figures[name] for name in FIGURES} == {"check inputs"}
        assert "Check inputs" in list(book["Summary"].values)[5]


@pytest.mark.slow
def test_a_contract_that_is_settled_by_the_hour_does_not_follow_the_prices(tmp_path):
    time = hours(step=3)
    swing = np.sin(np.arange(len(time)) / 9)
    wind = write_series(tmp_path / "wind.csv", time, wind_speed=9 + 4 * swing)
    prices = write_series(tmp_path / "prices.csv", time, price=70 - 50 * swing)
    floor = {"price": 75, "contract": "one_sided", "reference": "power"}
    plot = {key: value for key, value in WINDY.items() if not key.startswith("weibull")}
    study = simple(plots={"rows": [plot]}, wind={"file": str(wind)}, prices=str(prices))
    study["revenue"] = {"power": {"price": "capture_price"}, "floor": floor}
    run = screen(study | {"sensitivity": {"metrics": ["equity_npv"], "inputs": {"yield_factor": [0.9]}}})
    path = workbook(run, tmp_path / "a.xlsx")
    paths = [
        edited(
            path,
            tmp_path / f"{address}.xlsx",
            lambda own, value, address=address: value * (0.9 if own == address else 1),
        )
        for address in ("revenue.power.price", "yield_factor")
    ]
    cheaper, calmer = (CaseSheet(book).figures for book in recalculated(paths, tmp_path))
    assert cheaper["npv"] == RERUN
    assert calmer["equity_npv"] == approx(run["sensitivity"]["result"].item())


def assert_a_draw_with_the_same_changes(study, folder, where="true"):
    """A Monte Carlo run whose inputs have one value each is a rerun that holds the loans and the alternatives."""
    factors = FACTORS | {"finance.revenue_scale": 0.85, "finance.tax_rate": 1.3}
    drawn = {key: {"distribution": "discrete", "values": [value], "relative": True} for key, value in factors.items()}
    risk = {"draws": 2, "metrics": list(FIGURES), "inputs": drawn, "where": where}
    run = screen(study | {"risk": risk})
    cases = [",".join(key) for key in run["risk"].select("plot", "device", "scenario").unique().sort("*").rows()]

    def change(address, value):
        return value * factors.get("finance.revenue_scale" if address.startswith("revenue.") else address, 1)

    (book,) = recalculated([edited(workbook(run, folder / "a.xlsx", cases), folder / "b.xlsx", change)], folder)
    for number in range(1, len(cases) + 1):
        sheet = CaseSheet(book, number)
        draws = dict(run["risk"].filter(**sheet.key).select("metric", "mean").rows())
        assert sheet.state == "Inputs changed"
        for name in (name for name in FIGURES if sheet.figures.get(name, "none") != "none"):
            assert sheet.figures[name] == approx(draws[name], rel=1e-7), (sheet.key, name)
    return run


@pytest.mark.slow
@pytest.mark.parametrize(
    ("template", "countries"),
    [
        ("europe-2026", ["BE", "DK", "FR", "DE", "GB", "IE", "NL", "PL", "SE"]),
        pytest.param("us-2026", ["US"], marks=pytest.mark.slow),
    ],
)
def test_each_market_gives_the_rerun(tmp_path, template, countries):
    senior = {"kind": "sculpted", "dscr": 1.3, "share": 0.7, "rate": 0.05, "years": 18}
    study = {
        "extends": template,
        "plots": {"rows": [WINDY | {"plot": country, "country": country} for country in countries]},
        "wind": {"height_m": 150},
        "devices": ["iea-15mw"],
        "finance": {"loans": {"senior": senior | {"construction_interest": "capitalised"}}},
        "output": {"report_plots": 0},
    }
    run = assert_a_draw_with_the_same_changes(study, tmp_path)
    assert run.results.filter(status="ok")["market"].n_unique() == len(countries)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        *("company-wind", "cooperative-wind", "danish-investor", "four-perspectives", "nordic"),
        *("wave-belmullet", "tidal-arklow", "wind-wave-orkney", "baltic-l5"),
    ],
)
def test_the_shipped_studies_give_the_rerun(tmp_path, name):
    assert_a_draw_with_the_same_changes({"extends": name, "output": {"report_plots": 0}}, tmp_path)


@pytest.mark.slow
def test_the_demo_gives_the_rerun(tmp_path):
    """With its mixed farm, whose cost lines count some of the units."""
    study = {"extends": "demo", "neighbours": {"takings": False}, "output": {"report_plots": 0}}
    study |= dict.fromkeys(("sensitivity", "seek", "optimise", "portfolio", "scenarios"))
    write_yaml(tmp_path / "demo.yaml", study | {"risk": None})
    assert_a_draw_with_the_same_changes({"extends": str(tmp_path / "demo.yaml")}, tmp_path, "plot = 'L5'")


@pytest.mark.slow
def test_it_opens_on_a_summary_and_its_stored_values_are_those_of_its_formulas(tmp_path):
    run = screen(simple(plots={"rows": [WINDY | {"plot": name} for name in HOSTILE]}, name=HOSTILE[1]))
    path = workbook(run, tmp_path / "a.xlsx")
    stored = openpyxl.load_workbook(path, data_only=True)
    assert stored.active.title == "Summary" and stored.sheetnames[1:4] == ["Inputs", "Ranking", "Assumptions"]
    assert "xl/charts/chart1.xml" in zipfile.ZipFile(path).namelist()
    values = {address: cell.value for address, cell in inputs(openpyxl.load_workbook(path))}
    assert (values["revenue.power.price"], values["finance.loans.senior.rate"]) == (70, 0.05)
    assert values["yield_factor"] == approx(run.results["net_mwh"][0])
    assert values["finance.cost_scale.capex"] == approx(run.results["capex"][0])
    assert CaseSheet(stored).figures["npv"] == approx(run.results["npv"][0])
    (worked,) = recalculated([edited(path, tmp_path / "b.xlsx", lambda _, value: value)], tmp_path)
    for sheet in stored:
        for before, after in zip(sheet.values, worked[sheet.title].values, strict=True):
            expected = [cell or 0 if isinstance(cell, str) else approx(cell or 0, 1e-7, 1e-4) for cell in before]
            assert [cell or 0 for cell in after] == expected


@pytest.mark.slow
def test_users_text_is_in_no_formula(tmp_path):
    markup, formula, quotes = HOSTILE
    study = simple(name=formula, description="<r><t>b</t></r>")
    study["plots"] = {"rows": [WINDY | {"plot": name} for name in ("!A1 Bank", *HOSTILE)]}
    study["costs"] = study["costs"] | {formula: {"phase": "opex", "amount": "greatest(net_mwh, 1e5)"}}
    study["revenue"] = {formula: {"price": 70}, quotes: {"price": 80, "contract": "two_sided", "reference": formula}}
    study["finance"] = study["finance"] | {"loans": {markup: LOAN}}
    book = openpyxl.load_workbook(workbook(screen(study), tmp_path / "a.xlsx"))
    cells = [cell for sheet in book for row in sheet.rows for cell in row]
    for text in ("1+1", "<img", "O'Brien"):
        assert {cell.data_type for cell in cells if text in str(cell.value)} == {"s"}
    assert book["Summary"]["A2"].value == study["description"]
    assert "A1 Bank" in "".join(
        re.findall(r"<a:t>(.*?)</a:t>", zipfile.ZipFile(tmp_path / "a.xlsx").read("xl/charts/chart1.xml").decode())
    )


@pytest.mark.slow
def test_a_database_of_the_first_release_follows_the_discount_rate(tmp_path):
    packed = ROOT / "tests/promises/e78ab26/results.duckdb.xz"
    (tmp_path / "results.duckdb").write_bytes(lzma.decompress(packed.read_bytes()))
    run = Results(tmp_path)
    path = workbook(run, tmp_path / "a.xlsx")
    assert {address for address, _ in inputs(openpyxl.load_workbook(path))} == {"finance.discount_rate"}
    (book,) = recalculated([edited(path, tmp_path / "b.xlsx", lambda *_: 0.09)], tmp_path)
    sheet = CaseSheet(book)
    swept = run["sensitivity"].filter(**sheet.key, address="finance.discount_rate", value=0.09)
    assert [sheet.figures[name] for name in swept["metric"]] == approx(swept["result"].to_list()) != []
    assert any("only the discount rate is an input" in str(row[0]) for row in book["Summary"].values)
