"""The study file: reading it, inheriting, addresses, formulas, and the messages for its mistakes."""

import numpy as np
import pytest
from pytest import approx

from screening import screen
from screening.study.formulas.facts import Facts
from screening.study.loading.inheritance import load_study, parse_sets
from tests.helpers import SIMPLE, WINDY, refused, simple, write, write_yaml

STUDY = """\
plots: {rows: [{plot: NO, area_km2: 40, depth_m: 30, weibull_a: 11}]}  # Nordsøen
wind: {height_m: 150}
devices: [iea-15mw]
costs:
  plant: {phase: capex, amount: 2e6 * capacity_mw}
revenue:
  power: {price: 70}
finance:
  years: 20
  discount_rate: 7 %
  loans:
    senior: {kind: annuity, share: 0.6, rate: 0.05, years: 12}
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings_percentages_and_yaml_1_2(tmp_path, encoding):
    (tmp_path / "s.yaml").write_bytes(STUDY.replace("\n", "\r\n").encode(encoding))
    study = load_study(tmp_path / "s.yaml").base
    assert (study.name, study.plots.rows[0]["plot"], study.finance.discount_rate) == ("s", "NO", 0.07)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "discount_rate",
            "discount_rat",
            r's.yaml:10: finance.discount_rat is not a known setting. Did you mean "discount_rate"',
        ),
        ("7 %", "7", r's.yaml:10: finance.discount_rate is 7.*write 0.07 or "7 %"'),
        ("7 %", "0,07", "s.yaml:10: .*Use a decimal point"),
        ("7 %", "[0.07, 0.08]", "s.yaml:10: finance.discount_rate lists 2 values, but needs 20"),
        ("years: 12", "years: 25", "s.yaml:12: finance.loans.senior.years ends the loan in year 25"),
        ("price: 70", "price: [70, 71]", "s.yaml:7: revenue.power.price lists 2 values"),
        ("price: 70", "price: 70, share: 0.8", "s.yaml:7: revenue.power.share .*sum to 0.8, not 1"),
        ("price: 70", "price: 70,5", "s.yaml:7: .*a comma ends the value"),
        ("phase: capex", "phase: capex, profile: {-1: 0.5, 0: 0.4}", "s.yaml:5: costs.plant.profile .*sum to 0.9"),
        ("2e6 *", "depth *", 's.yaml:5: costs.plant.amount uses "depth", which is not known. Did you mean "depth_m"'),
        ("2e6 *", "port_km *", 's.yaml:5: .*"port_km", which is NULL for every plot. Add ports'),
        (
            "2e6 *",
            "CASE WHEN depth_m < 20 THEN 1 END *",
            "s.yaml:5: costs.plant.amount gives NULL .*for NO with iea-15mw",
        ),
        ("2e6 *", "1 / (depth_m - 30) *", "s.yaml:5: .*no finite number"),
        ("2e6 *", "2e6 * *", "s.yaml:5: costs.plant.amount is not a valid formula"),
        ("iea-15mw", "iea-15", 's.yaml:3: devices.0 is "iea-15".*Did you mean "iea-15mw"'),
        ("iea-15mw", "rm3", "wave is missing, and the wave device rm3 needs it"),
        ("height_m: 150", "file: era5.nc", "s.yaml:2: wind.file cannot be read: .*era5.nc does not exist"),
        ("height_m: 150", "weibull_k: 2", "s.yaml:2: wind.height_m is missing"),
        ("  years: 20", "  years: 20\n  years: 25", 's.yaml:10: "years" is given twice'),
        ("  years: 20", "\tyears: 20", "s.yaml:9: this is not valid YAML"),
        ("finance:", "scenarios:\n  a: {finance.tax_rate: 22}\nfinance:", "s.yaml:9: finance.tax_rate is 22"),
        ("finance:", "scenarios:\n  a: {plots.id: x}\nfinance:", "s.yaml:9: plots.id must be the same for every case"),
        ("finance:", "extends: s.yaml\nfinance:", "Does a file extend itself"),
    ],
)
def test_mistakes_are_named_with_their_line(tmp_path, old, new, message):
    with refused(message):
        screen(write(tmp_path / "s.yaml", STUDY.replace(old, new)))


def test_extends_merges_and_keeps_each_file_s_paths(tmp_path):
    (tmp_path / "base").mkdir()
    write(tmp_path / "base/plots.csv", "plot,area_km2,depth_m,weibull_a\nP,40,30,11\n")
    write_yaml(tmp_path / "base/common.yaml", SIMPLE | {"plots": "plots.csv"})
    child = write(tmp_path / "mine.yaml", "extends: base/common.yaml\ncosts: {service: null}\nfinance: {years: 30}\n")
    study = load_study(child).base
    assert (list(study.costs), study.finance.years, study.finance.tax_rate) == (["plant"], 30, 0.22)
    assert screen(child).results["plot"].to_list() == ["P"]


@pytest.mark.slow
def test_regions_then_set_then_scenarios():
    study = simple(
        params={"rate": 1, "double": "2 * rate"},
        costs={"plant": {"amount": "1e8 * double"}},
        regions={"deep": {"where": "DEPTH_M > 40", "set": {"params.rate": 2, "layout.spacing_d": [5, 5]}}},
        scenarios={"base": None, "dear": {"params.rate": 5}, "local": {"regions.deep.set.params.rate": 3}},
    )
    run = screen(study)
    assert run.results.sort("scenario", "plot")["capex"].to_list() == [2e8, 4e8, 10e8, 10e8, 2e8, 6e8]
    assert run.results.filter(scenario="base").sort("plot")["units"].to_list() == [10, 28]
    assert run["plots"]["regions"].to_list() == [None, "deep"]
    assert (
        screen(study, set={"params.rate": 4}).results.sort("scenario", "plot")["capex"].to_list()[:4]
        == [8e8] * 2 + [10e8] * 2
    )


def test_set_reads_yaml_and_refuses_misspelt_names():
    sets = parse_sets(["layout.spacing_d=[8, 6]", "finance.tax_rate=25 %", "devices.0.hub_height_m=160"])
    study = load_study(simple(), sets).base
    assert (study.layout.spacing_d, study.finance.tax_rate, study.devices[0].hub_height_m) == ((8, 6), 0.25, 160)
    for address in ("losses.availabilty", "params.price", "finance.years.x"):
        with refused(f"--set: {address}"):
            load_study(simple(), {address: 0.1})


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("100000 * 100000 + 7 / 2", [1e10 + 3.5] * 2),
        ("round(x / 3, 2) + ceil(x / 2)", [1.33, np.nan]),
        ("CASE WHEN \"Sea name\" LIKE 'O''B%' THEN 1 ELSE 2 END", [1, 2]),
        ("greatest(x, 5)", [5, np.nan]),
        ("coalesce(x, 9)", [1, 9]),
        ("CASE WHEN x IS NULL THEN 4 ELSE x END", [1, 4]),
        ("CASE WHEN y = 1 THEN x ELSE 0 END", [1, 0]),
    ],
)
def test_formulas(formula, expected):
    facts = Facts(
        {"x": np.array([1, np.nan]), "y": np.array([1.0, 2]), "Sea name": np.array(["O'Brien", "z"], object)}, 2
    )
    assert np.broadcast_to(facts.number(formula, "a"), 2) == approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    "formula",
    [
        "(SELECT 1 FROM 'plots.csv')",
        "length(read_text('s.yaml'))",
        "1; COPY x TO 'y'",
        "len(range(1e12))",
        "1) + (2",
        "getenv('HOME')",
    ],
)
def test_a_formula_is_one_expression_and_reads_no_file(formula):
    with refused("cannot use|not a function|stray"):
        Facts({}, 1).number(formula, "a")


def test_a_study_cannot_build_objects(tmp_path):
    with refused("tag .* is not allowed"):
        load_study(write(tmp_path / "s.yaml", f"name: !!python/object/apply:os.mkdir ['{tmp_path}/made']"))
    assert not (tmp_path / "made").exists()


@pytest.mark.slow
def test_limits_are_named(tmp_path):
    aliases = "a0: &a0 [x, x, x, x, x, x, x, x]\n" + "".join(
        f"a{i}: &a{i} [{f'*a{i - 1}, ' * 8}]\n" for i in range(1, 12)
    )
    for text, message in (
        (aliases, "YAML values"),
        ("a: " + "[" * 2000 + "]" * 2000, "nesting"),
        ("#" * 5_000_001, "bytes"),
    ):
        with refused(f"passes the limit of .*{message}"):
            load_study(write(tmp_path / "s.yaml", text))
    doubling = {"p0": "1"} | {f"p{i}": f"p{i - 1} + p{i - 1}" for i in range(1, 40)}
    studies = {
        "characters in a formula": simple(params=doubling, costs={"plant": {"amount": "p39"}}),
        "nesting in a formula": simple(costs={"plant": {"amount": "(" * 100 + "1" + ")" * 100}}),
        "units on one plot": simple(plots={"rows": [WINDY | {"area_km2": 1e7}]}),
    }
    for message, study in studies.items():
        with refused(f"passes the limit of .*{message}"):
            screen(study)


def test_a_size_can_follow_the_usable_area():
    run = screen(simple(layout={"method": "count", "capacity_mw": "3 * usable_km2"}))
    assert run.results["capacity_mw"].to_list() == [120, 120]
