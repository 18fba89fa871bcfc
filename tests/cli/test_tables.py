"""Tables for people: those of queries, the closing one of a run, and the opening of explain."""

import io
import re
import subprocess
import sys

import pytest

from screening import screen, shipped
from screening.cli.printing import print_comparison
from screening.cli.summary import print_summary
from screening.store.database import Database
from screening.store.explain import explain
from screening.store.query_table import Answer, write_answer
from screening.store.table import width_of
from tests.helpers import HOSTILE, WINDY, simple

NAMES = [*HOSTILE, *(f"{'A very long name of a sea area, ' * 2}tile {n}" for n in range(8)), "東シナ海" * 9]


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    study = simple(
        currency="EUR",
        plots={"rows": [WINDY | {"plot": name, "weibull_a": 9 + n / 5} for n, name in enumerate(NAMES)]},
        devices=["iea-15mw", "iea-10mw"],
        finance={"year_zero": 2030, "output_price_year": 2025},
        uncertainties={"wind": 0.06},
        scenarios={"base": {}, "early": {"finance.valuation_year": 2026}},
        sensitivity={"metrics": ["npv", "irr"], "inputs": {"finance.tax_rate": [0.1], "revenue.power.price": [80]}},
        seek={"price": {"address": "revenue.power.price", "metric": "irr", "target": 0.09}},
    )
    return screen(study, tmp_path_factory.mktemp("tables"))


def table_of(run, query, **params):
    text = io.StringIO()
    with Database(run.database) as database:
        write_answer(database, query, params, text)
    return text.getvalue()


def columns_of(run, query, **params):
    with Database(run.database) as database:
        answer = Answer(database, query, params)
        return {name: answer.column(index) for index, name in enumerate(answer.names)}


@pytest.mark.slow
def test_a_named_query_has_labels_units_and_its_sql_names(run):
    columns, stored = columns_of(run, "ranking", scenario="base"), run.query("ranking", scenario="base")
    best = stored.row(0, named=True)
    for name, heading, value in [
        ("capacity_factor", ("Capacity factor", "%"), 100 * best["capacity_factor"]),
        ("net_gwh", ("Net energy", "GWh"), best["net_gwh"]),
        ("lcoe", ("LCOE", "EUR/MWh", "real 2025"), best["lcoe"]),
        ("npv_millions", ("NPV", "million EUR", "real 2030"), best["npv_millions"]),
    ]:
        assert (columns[name].label, *columns[name].under) == heading
        assert columns[name].cells[0] == f"{value:,.1f}"
    assert ", ".join(stored.columns) in " ".join(table_of(run, "ranking").split())


def test_sums_in_different_money_each_say_which(run):
    columns = columns_of(run, "ranking")
    pairs = zip(columns["scenario"].cells, columns["npv_millions"].cells, strict=True)
    assert {(scenario, text[-11:]) for scenario, text in pairs} == {("base", "(real 2030)"), ("early", "(real 2026)")}
    assert columns_of(run, "compare-scenarios")["npv_change"].under[-1] == "real 2026 or real 2030"


def test_rows_follow_their_metric_and_address(run):
    columns, stored = columns_of(run, "spider"), run.query("spider")
    rows = list(zip(*(columns[name].cells for name in ("metric", "address", "value", "result")), strict=True))
    irr, npv = stored["result"][0], stored["result"][-1]
    assert rows[0][:3] == ("IRR (%, nominal)", "Tax rate (%)", "10.00")
    assert float(rows[0][3]) == pytest.approx(100 * irr, abs=0.05)
    assert rows[-1] == ("NPV (million EUR, real 2030)", "Power price (EUR/MWh, real 2030)", "80", f"{npv / 1e6:.1f}")
    sought = columns_of(run, "seek")
    assert sought["value"].under == ("EUR/MWh", "real 2030") and set(sought["reached"].cells) == {"9.00"}


@pytest.mark.parametrize(
    ("sql", "unit"),
    [
        ("SELECT irr AS x FROM results", "%"),
        ("SELECT npv AS irr FROM results", "EUR"),
        ("SELECT max(r.IRR) FROM results r JOIN plots USING (plot)", "%"),
        ("WITH a(n) AS (SELECT net_mwh FROM results) SELECT * FROM (FROM a)", "MWh"),
        ("SELECT * EXCLUDE (irr) FROM (SELECT irr, lcoe FROM results)", "EUR/MWh"),
        ("SELECT result, metric FROM sensitivity WHERE metric = 'irr'", "%"),
        ("SELECT 100 * irr AS irr FROM results", None),
        ("SELECT irr FROM (SELECT * REPLACE (100 * irr AS irr) FROM results)", None),
        ("SELECT irr FROM (SELECT * RENAME (npv AS irr, irr AS other) FROM results)", None),
        ("SELECT var_pop(irr) AS irr FROM results", None),
        ("WITH results AS (SELECT 8.5 AS irr) FROM results", None),
        ("WITH results AS (SELECT 100 * irr AS irr FROM results) FROM results", None),
        ("CREATE TEMP TABLE results AS SELECT 8.5 AS irr; FROM results", None),
        ("SELECT irr FROM results UNION ALL SELECT npv FROM results", None),
        ("SELECT irr FROM results FULL JOIN (SELECT 8.5 AS irr) USING (irr)", None),
        ("SELECT s.irr FROM results, (SELECT 8.5 AS irr) AS s", None),
        ("SELECT b FROM (SELECT unnest({'p': 1.5, 'q': 2.5}), irr FROM results) AS t(a, b)", None),
        ("SELECT result FROM sensitivity", None),
        ("SELECT result, 'irr' AS metric FROM sensitivity", None),
        ("SELECT max(result), min(metric) FROM sensitivity", None),
        ("SELECT a.result, b.metric FROM sensitivity a, sensitivity b WHERE b.metric = 'irr' LIMIT 9", None),
    ],
)
def test_own_sql_has_a_unit_only_where_the_column_is_a_stored_one(run, sql, unit):
    name, column = next(iter(columns_of(run, sql).items()))
    assert (column.label, next(iter(column.under), None)) == (name, unit)
    with Database(run.database) as database:
        stored = sorted(float(row[0]) for row in database.query(sql).fetchall())
    shown = sorted(float(re.sub(r",|\(.*", "", text)) for text in column.cells)
    assert shown[-1] == pytest.approx(stored[-1] * (100 if unit == "%" else 1), rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("name", shipped.named(shipped.QUERIES, ".sql"))
def test_every_figure_of_a_named_query_has_its_unit(demo, name):
    ratios = {"dscr", "min_dscr", "llcr", "plcr", "rank_correlation"}
    by_row = {"mean", "std", "percentile_10", "percentile_50", "percentile_90", "value", "result", "change"}
    by_row |= {"lowest", "highest", "swing", "low", "high"}
    figures = {column.name for column in demo.query(name) if column.dtype.is_float() and column.count()}
    assert {key for key, column in columns_of(demo, name).items() if not column.under} & figures <= ratios | by_row


def test_the_closing_table_has_a_line_a_plot_and_fits_100_columns(run, capsys):
    print_summary(run.folder)
    lines = capsys.readouterr().out.partition("\nResults: ")[0].splitlines()
    assert max(map(width_of, lines)) <= 100
    rows = [line for line in lines if re.match(r" +\d+  ", line)]
    best = run.query("best-device", scenario="base").head(10)
    for row, (plot, device, lcoe) in zip(rows, best["plot", "device", "lcoe"].rows(), strict=True):
        assert f"{plot[-6:]} " in row and f" {device} " in row and f" {lcoe:.1f} " in row
    assert any(line.startswith("2 more plots") for line in lines)


def explained(run, plot, device):
    text = io.StringIO()
    with Database(run.database) as database:
        explain(database, plot, device, None, text)
    return " ".join(text.getvalue().partition("\nSite\n")[0].split())


def test_explain_opens_on_the_answer(run):
    ranked = run.results.filter(scenario="base").sort("lcoe")
    case = ranked.row(2, named=True)
    opening = explained(run, case["plot"], case["device"])
    for fact in (
        f"It ranks 3 of 24 cases by LCOE. The best is {ranked['plot'][0]}",
        f"LCOE is {case['lcoe']:.1f} EUR/MWh (real 2025)",
        f"NPV is {case['npv'] / 1e6:.1f} million EUR (real 2030)",
        f'required price for "power" is {case["strike_price"]:.1f} EUR/MWh (real 2030)',
        f"{case['p50_mwh'] / 1e3:,.1f} GWh in the first year (P50). The P90 is {case['p90_mwh'] / 1e3:,.1f} GWh",
    ):
        assert fact in opening


@pytest.mark.slow
def test_a_study_without_money_is_ranked_by_capacity_factor(tmp_path, capsys):
    run = screen(simple(costs=None, revenue=None, finance=None, constraints={"max_depth_m": 40}), tmp_path)
    print_summary(tmp_path)
    assert "by capacity factor" in (closing := capsys.readouterr().out) and "LCOE" not in closing
    assert "only case" in explained(run, "A", "iea-15mw") and "no P90" in explained(run, "A", "iea-15mw")
    assert f"It is excluded: {run.results['reason'][1]}" in explained(run, "B", "iea-15mw")


def test_compare_says_where_the_price_years_differ(run, capsys):
    print_comparison([run.database], ["=1+1,iea-15mw", "=1+1,iea-15mw,early"], None, {}, 10)
    lines = {line.split()[-1]: line for line in capsys.readouterr().out.splitlines() if line}
    assert re.search(r"\(real 2030\) .* \(real 2026\)", lines["npv"]) and "EUR/MWh, real 2025" in lines["lcoe"]


def test_a_table_needs_no_heavy_library(run):
    script = f"""import sys, pathlib, screening.cli.printing as printing
printing.print_query(pathlib.Path({str(run.database)!r}), "losses", {{"plot": "=1+1"}}, "table")
print("loaded:", *{{"numpy", "polars", "pandas", "pydantic"}} & set(sys.modules))"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).endswith("loaded:\n")
