"""The report in headless Chromium, with the network off."""

import polars as pl
import pytest

from screening import screen
from screening.report import details
from tests.helpers import AT_SEA, HOSTILE, WINDY, rectangle, shared, simple, write, write_layer
from tests.report.pages import chart, number, open_plot, rows, settled, tiles


def ranked(page, key):
    return page.locator(f"#ranking td[data-key={key}]").all_text_contents()


def titles(page):
    page.wait_for_selector("#case h2")
    return settled(page).locator("#case figcaption").all_text_contents()


@pytest.mark.slow
def test_the_ranking_follows_the_database_and_the_controls(demo, open_report):
    page, best = open_report(demo), demo.query("best-device", scenario="base")
    assert ranked(page, "plot") == best["plot"].to_list()
    assert ranked(page, "lcoe") == [f"{value:.1f}" for value in best["lcoe"]]
    assert page.text_content("#findings dd").startswith(f"{best['plot'][0]} with {best['device'][0]} is the best")
    facts = best.select("plot", "device", "scenario").join(
        demo.results, on=["plot", "device", "scenario"], maintain_order="left"
    )
    assert ranked(page, "depth_m") == list(map(number, facts["depth_m"]))
    assert ranked(page, "distance_km") == list(map(number, facts["distance_km"]))
    assert ranked(page, "p90_mwh") == list(map(number, facts["p90_mwh"] / 1000))
    assert ranked(page, "country") == best.join(demo["plots"], on="plot", maintain_order="left")["country"].to_list()
    page.select_option("#device", label="iea-10mw")
    page.select_option("#scenario", label="dear-money")
    page.select_option("#metric", "net_mwh")
    chosen = demo.results.filter(device="iea-10mw", scenario="dear-money").sort("net_mwh", descending=True)
    assert ranked(page, "net_mwh") == [f"{value / 1000:,.1f}" for value in chosen["net_mwh"]]
    assert page.text_content("#map-title") == "Net energy (GWh)"
    page.click("#ranking th[data-key=npv] button")
    page.keyboard.press("Enter")
    assert ranked(page, "plot") == chosen.sort("npv")["plot"].to_list()
    page.select_option("#country", "Russia")
    assert sorted(ranked(page, "plot")) == ["R1", "R2"]
    page.fill("#search", "r2")
    assert ranked(page, "plot") == ["R2"]


@pytest.mark.slow
def test_a_case_opens_with_its_sliders(demo, open_report):
    best = demo.query("best-device", scenario="base").row(0, named=True)
    case = demo.results.filter(plot=best["plot"], device=best["device"], scenario="base").row(0, named=True)
    page = open_plot(open_report(demo), best["plot"])
    assert len(titles(page)) == 11 and page.text_content("#case h2").startswith(f"{best['plot']}, {best['device']}")
    shown = tiles(page, "#case > .tiles .tile")
    assert (shown["LCOE"], shown["NPV"]) == (f"{best['lcoe']:.1f}", f"{best['npv'] / 1e6:,.1f}")
    assert page.text_content("#case > .tiles .tile small") == "EUR/MWh, real 2025"
    for slider, key in (("price_factor", "End"), ("capex_factor", "Home"), ("rate_shift", "End")):
        page.focus(f"input[name={slider}]")
        page.keyboard.press(key)
        if slider == "price_factor":
            dearer = demo["sensitivity"].filter(plot=best["plot"], device=best["device"], scenario="base", metric="npv")
            expected = dearer.filter(address="revenue.power.price", setting="x 1.2")["result"][0]
            assert tiles(page, ".sliders .tile")["NPV"] == f"{expected / 1e6:,.1f}"
    capex = f"{number(0.8 * case['capex'] / 1e6)}, \N{MINUS SIGN}20 %"
    assert page.locator(".sliders label strong").all_text_contents() == ["132.0, +20 %", capex, "9.0 %, +2 points"]
    [_, layout] = chart(page, "What moves the NPV")
    assert layout["yaxis"]["ticktext"][0].startswith("Power price (EUR/MWh)")
    page.select_option("#case [name=Device]", label="wind-and-wave")
    page.wait_for_selector("text=Power matrix of rm3")
    page.emulate_media(media="print")
    assert page.is_visible("#case") and not page.is_visible("#overview")


@pytest.mark.slow
def test_cases_side_by_side_on_a_narrow_screen(demo, open_report):
    page = open_report(demo, width=390)
    for row in range(6):
        page.locator("#ranking input").nth(row).check()
    lcoe = [f"{value:.1f}" for value in demo.query("best-device", scenario="base")["lcoe"]]
    page.wait_for_selector(f"#comparison tbody tr:first-child td:last-child:text-is('{lcoe[5]}')")
    assert page.locator("#comparison tbody tr:first-child td").all_text_contents()[1:] == lcoe[1:6]
    assert page.evaluate("document.documentElement.scrollWidth") <= 390


@pytest.mark.slow
def test_studies_without_outlines_money_or_any_case(tmp_path, open_report):
    tide = write(tmp_path / "t.csv", "speed_ms,frequency\n1,0.5\n2,0.5\n")
    bare = simple(costs=None, revenue=None, finance=None, devices=["rm1"], tidal=tide, output={"report_plots": 5})
    page = open_report(screen(bare, tmp_path / "bare"))
    assert (
        page.text_content("#map-title").startswith("Capacity factor") and page.locator("#map .bars .point").count() == 1
    )
    assert titles(page) == ["Power curve of rm1 Assumed", "From gross to net energy"]
    assert "too shallow" in page.text_content("#whole")
    page = open_report(screen(simple(constraints={"max_depth_m": 5}), tmp_path / "none"))
    assert tiles(page, "#headline .tile")["Plots that can be built"] == "0 of 2"
    assert "Cash flow after tax" in titles(open_report(screen("tidal-arklow", tmp_path / "given")))


@pytest.mark.slow
def test_users_text_stays_text(tmp_path, wind, open_report):
    shapes = {name: rectangle(3 + i, 55, 6, 6) for i, name in enumerate(HOSTILE)}
    plots = {"rows": None, "file": write_layer(tmp_path / "p.geojson", shapes, depth_m=[30] * 3, country=HOSTILE)}
    named = {"name": HOSTILE[0], "description": HOSTILE[0], "currency": HOSTILE[0], "output": {"report_plots": 3}}
    named |= {"devices": [{"device": "iea-15mw", "name": HOSTILE[0]}, "iea-10mw"], "losses": {HOSTILE[0]: 0.01}}
    page = open_report(screen(simple(plots=plots, wind=wind, **named), tmp_path))
    assert sorted(ranked(page, "plot")) == sorted(HOSTILE) and page.text_content("h1") == HOSTILE[0]
    for name in HOSTILE:
        page.locator("#ranking").get_by_role("button", name=name, exact=True).click()
        page.locator("#case .bar h2").filter(has_text=f"{name}, ").wait_for()
    settled(page).get_by_role("button", name="Site sheet").click()
    assert settled(page).text_content(".sheet h2") == HOSTILE[-1]
    assert any(name in page.text_content("#findings") for name in HOSTILE)
    assert page.locator("img, a").count() == 0


@pytest.mark.slow
def test_a_case_shows_its_p_values(open_report, tmp_path):
    run = screen(simple(uncertainties={"power_curve": 0.03}, output={"report_plots": 2}), tmp_path)
    page = open_report(run)
    page.locator("#ranking td[data-key=plot] button").first.click()
    card = page.locator("#case .card", has_text="How sure the energy is").text_content()
    assert f"{run.results['p90_mwh'][0] / 1000:,.1f}" in card and "3.0" in card


@pytest.mark.slow
def test_public_data_are_credited(open_report, wind, tmp_path):
    depth = shared("data/bathymetry/ETOPO1_0.1.grd")
    page = open_report(screen(simple(plots={"rows": [AT_SEA]}, wind=wind, bathymetry=depth), tmp_path / "out"))
    cells = page.locator("#assumptions details", has_text="Public data").locator("td").all_text_contents()
    assert cells == ["bathymetry", "NOAA ETOPO1, resampled by EarthByte", "public domain; GPL-2.0 repository", "1"]


@pytest.mark.slow
def test_the_portfolio_has_its_lcoe_and_its_notes(open_report, tmp_path):
    run = screen(simple(portfolio={"objective": "cost", "capacity_mw": 200}), tmp_path)
    text = open_report(run).locator("#whole").text_content()
    assert "the least cost ignores energy" in text and f"{run.query('portfolio')['lcoe'][-1]:.1f}" in text


@pytest.mark.slow
def test_the_totals_count_shared_sea_once(tmp_path, wind, open_report):
    shapes = {"a": rectangle(3, 55, 8, 8), "twin": rectangle(3, 55, 8, 8)}
    plots = {"rows": None, "file": write_layer(tmp_path / "p.geojson", shapes, depth_m=[30, 40])}
    run = screen(simple(plots=plots, wind=wind), tmp_path / "out")
    assert f"{run.results['capacity_mw'][0]:,.0f} MW in all" in open_report(run).text_content("#headline")


@pytest.mark.slow
def test_every_plot_has_its_losses_costs_and_key_figures(open_report, tmp_path, monkeypatch):
    monkeypatch.setattr(details, "MOST_BRIEFS", 2)
    run = screen(simple(devices=["iea-10mw", "iea-15mw"], output={"report_plots": 0}), tmp_path)
    page = open_plot(open_report(run), "B")
    best, other = run.results.filter(plot="B").sort("lcoe").iter_rows(named=True)
    [[fall], _] = chart(page, "From gross to net energy")
    lost = run["losses"].filter(pl.col("lost_mwh") > 0, plot="B", device=best["device"])["lost_mwh"]
    assert fall["x"] == pytest.approx([mwh / 1e3 for mwh in (best["gross_mwh"], *-lost, best["net_mwh"])], rel=1e-4)
    shown = rows(page.locator("#case"))
    for line in run["cost_lines"].filter(plot="B", device=best["device"]).iter_rows(named=True):
        assert shown[line["line"].capitalize()] == [number(line["amount"] / 1e6), number(line["per_mwh"])]
    assert shown["Lowest DSCR"] == [number(best["min_dscr"], 2)]
    page.select_option("#case [name=Device]", label=other["device"])
    assert tiles(settled(page), "#case > .tiles .tile")["LCOE"] == number(other["lcoe"])
    assert "losses and costs of each plot's best cases" in page.text_content("#case")


@pytest.mark.slow
def test_an_assumed_rose_looks_assumed(open_report, tmp_path, wind):
    looks = {}
    for name, source in {"assumed": {}, "measured": wind}.items():
        run = screen(simple(plots={"rows": [WINDY]}, wind=source, output={"report_plots": 1}), tmp_path / name)
        page = open_report(run)
        [[rose], _] = chart(page, "Wind rose")
        caption = page.locator("figure", has_text="Wind rose")
        looks[name] = (
            "pattern" in rose["marker"],
            caption.locator(".badge").count(),
            "uniform" in caption.inner_text(),
        )
    assert looks == {"assumed": (True, 1, True), "measured": (False, 0, False)}


CONTRAST = """() => {
  const parts = (colour) => colour.match(/[\\d.]+/g).map(Number);
  const linear = (part) => (part <= 10 ? part / 3294 : ((part / 255 + 0.055) / 1.055) ** 2.4);
  const weights = [0.2126, 0.7152, 0.0722];
  const light = (colour) => weights.reduce((sum, weight, i) => sum + weight * linear(parts(colour)[i]), 0);
  const behind = (element) => {
    const colour = getComputedStyle(element).backgroundColor;
    return parts(colour)[3] === 0 ? behind(element.parentElement) : colour;
  };
  const hasText = (element) => [...element.childNodes].some((node) => node.nodeType === 3 && node.data.trim());
  return [...document.querySelectorAll("main :not(svg *)")].filter(hasText).map((element) => {
    const pair = [light(getComputedStyle(element).color), light(behind(element))];
    return (Math.max(...pair) + 0.05) / (Math.min(...pair) + 0.05);
  });
}"""


@pytest.mark.slow
def test_the_printed_overview_fits_the_paper_and_keeps_the_maps_view(demo, open_report):
    page, bounds = open_report(demo), "document.querySelector('#map').map.getBounds()"
    page.evaluate(f"window.before = {bounds}.pad(-0.01); dispatchEvent(new Event('beforeprint'))")
    assert page.evaluate("document.querySelector('main').scrollWidth") <= 700 and page.evaluate(
        f"{bounds}.contains(before)"
    )


@pytest.mark.slow
def test_text_has_the_contrast_of_wcag_aa(demo, open_report):
    ratios = open_plot(open_report(demo), "P1").evaluate(CONTRAST)
    assert len(ratios) > 500 and min(ratios) >= 4.5
