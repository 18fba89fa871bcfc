"""Site sheets in headless Chromium, with the network off."""

import lzma
import re

import pytest
from pytest import approx

from screening import InputError, Results, screen
from screening.report import printing
from tests.helpers import ROOT, cli, rectangle, simple, write_layer, write_rose
from tests.report.pages import chart, number, open_plot, rows, settled, tiles


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sheets")
    shapes = {"Shoal": rectangle(3, 55, 8, 8), "Deep, secret": rectangle(4, 55, 8, 8), "Abyss": rectangle(5, 55, 8, 8)}
    study = simple(
        plots={"rows": None, "file": write_layer(folder / "p.geojson", shapes, depth_m=[20, 50, 900])},
        wind={"file": write_rose(folder / "rose.csv"), "height_m": 150},
        currency="EUR",
        constraints={"max_depth_m": 100},
        layout={"method": "spread", "density_mw_km2": 5},
        uncertainties={"power_curve": 0.03},
        optimise={"metric": "npv", "inputs": {"layout.density_mw_km2": [3, 5, 7]}, "where": "plot = 'Shoal'"},
        output={"report_plots": 1},
    )
    return screen(study, folder / "out")


def pages_of(pdf):
    return len(re.findall(rb"/Type\s*/Page\b", pdf))


@pytest.mark.slow
def test_the_sheet_holds_the_databases_figures_on_two_pages(run, open_report):
    page = open_plot(open_report(run), "Shoal")
    page.get_by_role("button", name="Site sheet").click()
    sheets, case = settled(page).locator("#sheets"), run.results.filter(plot="Shoal").row(0, named=True)
    shown = tiles(page, ".sheet .tile")
    assert (shown["LCOE"], shown["Required price"]) == (number(case["lcoe"]), number(case["strike_price"]))
    cells, year = rows(sheets), run["exceedance"].filter(plot="Shoal", period="1 year")
    assert cells["1 year"] == [number(year[f"p{chance}_mwh"][0] / 1e3) for chance in (50, 75, 90, 99)]
    assert cells["Debt million EUR, nominal"] == [number(case["debt"] / 1e6)]
    assert cells["Lowest DSCR"] == [number(case["min_dscr"], 2)]
    [bars, _] = chart(sheets, "What makes the LCOE")
    assert sum(sum(phase["x"]) for phase in bars) == approx(case["lcoe"], rel=1e-4)
    [[sizes, *_], _] = chart(sheets, "LCOE against capacity")
    tried = run["optimum"].sort("capacity_mw")
    assert (sizes["x"], sizes["y"]) == (tried["capacity_mw"].to_list(), approx(tried["lcoe"].to_list(), rel=1e-4))
    [[_, better], layout] = chart(sheets, "What moves the NPV")
    dearer = run["what_if"].filter(price_factor=1.2, capex_factor=1, rate_shift=0)["npv"][0]
    assert layout["yaxis"]["ticktext"][0].strip() == "Price"
    assert better["x"][0] == approx((dearer - case["npv"]) / 1e6, rel=1e-3)
    assert "number 1 of 2 plots" in sheets.inner_text() and "IEA Wind 15" in sheets.inner_text()
    assert [pages_of(page.pdf(format=paper)) for paper in ("A4", "Letter")] == [2, 2]
    page.get_by_role("button", name="Back to the report").click()
    assert page.is_visible("#case") and not page.is_visible("#sheets")


@pytest.mark.slow
def test_any_case_is_exported_without_the_other_plots(run, open_report, tmp_path):
    cli("export", "--db", run.folder, "--to", tmp_path / "a.html", "--case", "Deep, secret,iea-15mw")
    sheets = open_report(tmp_path / "a.html").locator("#sheets")
    case = run.results.filter(plot="Deep, secret").row(0, named=True)
    assert "Shoal" not in (tmp_path / "a.html").read_text() and "number 2 of 2 plots" in sheets.inner_text()
    titles = sheets.locator("figcaption").all_text_contents()
    assert {"Layout", "Debt service and cover"} <= set(titles)
    [[_, worse], _] = chart(sheets, "What moves the LCOE")
    assert worse["x"] == approx([0.2 * case["lcoe_capex"], 0.2 * case["lcoe_opex"]], rel=1e-5)
    [[curve, own], _] = chart(sheets, "LCOE against the capacity of all plots")
    assert curve["x"][-1] == approx(run.results["capacity_mw"].sum() / 1e3) and own["y"] == approx([case["lcoe"]])


@pytest.mark.slow
def test_a_pdf_has_two_pages_a_case(run, browser, tmp_path):
    cases = ["--case", "Shoal,iea-15mw", "--case", "Deep, secret,iea-15mw"]
    cli("export", "--db", run.folder, "--to", tmp_path / "a.pdf", *cases)
    assert pages_of((tmp_path / "a.pdf").read_bytes()) == 4


def test_what_has_no_sheet_is_refused_with_the_cause(run, tmp_path, monkeypatch):
    export = ("export", "--db", run.folder, "--to")
    assert "excluded: no area is left after too deep" in cli(
        *export, tmp_path / "a.html", "--case", "Abyss,iea-15mw", code=2
    )
    assert list(tmp_path.iterdir()) == []
    monkeypatch.setattr(printing, "BROWSERS", ())
    with pytest.raises(InputError, match="print that from a browser"):
        printing.print_to_pdf(tmp_path / "a.html")


@pytest.mark.slow
def test_a_database_of_the_first_release_has_sheets(open_report, tmp_path):
    stored = lzma.decompress((ROOT / "tests/promises/e78ab26/results.duckdb.xz").read_bytes())
    (tmp_path / "results.duckdb").write_bytes(stored)
    best = Results(tmp_path).query("ranking").row(0, named=True)
    cli("export", "--db", tmp_path, "--to", tmp_path / "a.html", "--case", f"{best['plot']},{best['device']}")
    assert tiles(open_report(tmp_path / "a.html"), ".sheet .tile")["LCOE"] == number(best["lcoe"])
