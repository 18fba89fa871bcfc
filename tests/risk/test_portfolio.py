"""Portfolios, against brute force. The sets are valued by the neighbours stage, each in a sea of its own."""

from itertools import product

import numpy as np
import polars as pl
import pytest
from pytest import approx

from screening import screen
from tests.helpers import hours, rectangle, refused, shared, simple, write_layer, write_rose, write_series

UNITS = {"small": 6, "large": 12}
DESIGNS = [{"name": name, "device": "iea-15mw", "units": units} for name, units in UNITS.items()]
FARM = {"layout": {"spacing_d": [5, 4]}, "wakes": {"directions": 180}}
ALTERNATIVES = {"fixed": 1e6, "by_use": "if(neighbour_loss > 0.01, 0, 2e6)"}
FIGURES = ["net_mwh", "capex", "cost", "npv", "equity_npv", "lcoe", "neighbour_loss"]


def sea(folder, centres, name="plots", **columns):
    """Squares of 5 km, at some km east and north of a point."""
    shapes = {plot: rectangle(east / 64, 55 + north / 111, 5, 5) for plot, (east, north) in centres.items()}
    columns = {"depth_m": [30] * len(shapes)} | columns
    return {"rows": None, "file": write_layer(folder / f"{name}.geojson", shapes, **columns)}


def each_set_alone(folder, study, centres, sets, depths):
    """The results of each set, a mapping of plots to designs. The sets lie 200 km apart."""
    rows = [(number, plot, design) for number, chosen in enumerate(sets) for plot, design in chosen.items()]
    places = {f"{n} {plot}": (centres[plot][0] + 200 * (n - len(sets) // 2), centres[plot][1]) for n, plot, _ in rows}
    columns = {"n": [UNITS[design] for *_, design in rows], "depth_m": [depths[plot] for _, plot, _ in rows]}
    changes = {"plots": sea(folder, places, "sets", **columns), "devices": ["iea-15mw"]}
    changes |= {"layout": study["layout"] | {"units": "n"}, "neighbours": {"portfolio": True}}
    results = screen(study | changes).results
    names = pl.col("plot").str.split(" ").list
    results = results.with_columns(number=names.first().cast(int), plot=names.last())
    return [results.filter(number=number).sort("plot") for number in range(len(sets))]


@pytest.fixture(scope="module", params=[0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 6))])
def random_sea(request, tmp_path_factory):
    """A study of four plots and two designs, the results of its 80 sets, and each plot's country."""
    folder, rng = tmp_path_factory.mktemp("sea"), np.random.default_rng(request.param)
    cells = rng.permutation(list(product(range(3), range(2))))[:4] * 5.6 + rng.uniform(0, 0.5, (4, 2))
    centres, depths = dict(zip("ABCD", cells, strict=True)), dict(zip("ABCD", rng.uniform(30, 31.5, 4), strict=True))
    countries = dict(zip("ABCD", rng.permutation(list("XXYY")).tolist(), strict=True))
    plots = sea(folder, centres, depth_m=list(depths.values()), country=list(countries.values()))
    wind = {"file": write_rose(folder / "rose.csv", rng.uniform(1, 9, 12) ** 2, a=9), "height_m": 150}
    study = simple(plots=plots, wind=wind, devices=DESIGNS, revenue={"power": {"price": 80}}, **FARM)
    choices = list(product([None, *UNITS], repeat=4))[1:]
    sets = [{plot: design for plot, design in zip("ABCD", each, strict=True) if design} for each in choices]
    return study, each_set_alone(folder, study, centres, sets, depths), countries


def objective(name, built):
    return built["cost"].sum() / (built["cost"] / built["lcoe"]).sum() if name == "lcoe" else built[name].sum()


def allows(settings, built, countries):
    by_country = built.group_by(pl.col("plot").replace(countries)).agg(pl.sum("capacity_mw"))["capacity_mw"]
    return (
        built["capacity_mw"].sum() >= settings.get("capacity_mw", 0)
        and built["net_mwh"].sum() >= settings.get("energy_mwh", 0)
        and built["capex"].sum() <= settings.get("budget", np.inf)
        and ("caps" not in settings or by_country.max() <= settings["caps"]["country"]["capacity_mw"])
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings",
    [
        {"objective": "npv"},
        {"objective": "equity_npv", "budget": 1e9, "caps": {"country": {"capacity_mw": 270}}},
        {"objective": "lcoe", "capacity_mw": 350},
        {"objective": "lcoe", "energy_mwh": 1.6e6, "budget": 1.4e9},
        {"objective": "cost", "capacity_mw": 350},
        {"objective": "capex", "energy_mwh": 1.4e6, "caps": {"country": {"capacity_mw": 270}}},
    ],
)
def test_the_choice_equals_brute_force_with_real_wakes(random_sea, settings):
    study, sets, countries = random_sea
    name, run = settings["objective"], screen(study | {"portfolio": settings})
    allowed = [built for built in sets if allows(settings, built, countries)]
    best = (max if name.endswith("npv") else min)(objective(name, built) for built in allowed)
    chosen, choice = run["portfolio"].sort("plot"), run["portfolio_choice"].row(0, named=True)
    assert choice["proven"] and choice["value"] == approx(best, rel=1e-5) == objective(name, chosen)
    (same,) = (built for built in allowed if built["plot", "capacity_mw"].equals(chosen["plot", "capacity_mw"]))
    assert chosen[FIGURES].to_numpy() == approx(same[FIGURES].to_numpy(), rel=1e-4, abs=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("settings", [{"objective": "npv"}, {"objective": "lcoe", "energy_mwh": 1.6e6}])
def test_a_search_that_is_cut_short_gives_its_gap(random_sea, settings):
    study, sets, countries = random_sea
    name, study = settings["objective"], study | {"portfolio": settings | {"effort": 0}}
    run = screen(study)
    values = [objective(name, built) for built in sets if allows(settings, built, countries)]
    best, choice = max(values) if name == "npv" else min(values), run["portfolio_choice"].row(0, named=True)
    low, high = sorted([choice["value"], choice["bound"]])
    assert low * (1 - 1e-5) <= best <= high * (1 + 1e-5) and choice["gap"] == approx(1 - low / high)
    assert not choice["proven"] and "not proven best" in run.query("portfolio")["notes"][-1]
    assert screen(study, cores=2)["portfolio"].equals(run["portfolio"])


@pytest.mark.slow
def test_an_energy_target_is_net_of_the_wakes(random_sea):
    study, sets, _ = random_sea
    most = max(built["net_mwh"].sum() for built in sets)
    assert len(screen(study | {"portfolio": {"energy_mwh": 0.999 * most}})["portfolio"]) == 4
    with refused(r"energy_mwh is infeasible in the scenario base: at most [\d,]+ MWh a year can be made on plots"):
        screen(study | {"portfolio": {"energy_mwh": 1.001 * most}})


@pytest.mark.parametrize("seed", range(4))
def test_given_yields_are_chosen_as_brute_force_would(seed):
    rng = np.random.default_rng(seed)
    columns = {"mw": rng.integers(50, 400, 9), "h": rng.uniform(2500, 5000, 9), "country": rng.choice(["X", "Y"], 9)}
    rows = pl.DataFrame(columns | {"plot": list("abcdefghi"), "depth_m": rng.uniform(20, 60, 9)})
    settings = {"objective": ["npv", "cost", "lcoe", "lcoe"][seed], "budget": 2e9, "capacity_mw": 500}
    settings |= {"caps": {"country": {"capacity_mw": 600}}}
    given = {"units": 10, "capacity_mw": "mw", "gross_mwh": "mw * h"}
    run = screen(simple(plots={"rows": rows.to_dicts()}, given=given, portfolio=settings) | {"wind": None})
    sets = [run.results.filter(mask) for mask in map(list, product([True, False], repeat=9)) if any(mask)]
    countries, name = dict(rows["plot", "country"].iter_rows()), settings["objective"]
    values = [objective(name, built) for built in sets if allows(settings, built, countries)]
    assert objective(name, run["portfolio"]) == approx(max(values) if name == "npv" else min(values))


@pytest.mark.slow
def test_hours_and_alternatives_follow_the_wakes(tmp_path):
    """Wakes take less behind an export limit, and here they make another alternative the cheaper."""
    time, rng = hours(step=3), np.random.default_rng(0)
    speed = 10 * rng.weibull(2, len(time))
    wind = {"file": write_series(tmp_path / "wind.csv", time, speed=speed, direction=270), "height_m": 150}
    lines = {name: {"costs": {name: {"phase": "opex", "amount": amount}}} for name, amount in ALTERNATIVES.items()}
    study = simple(plots=sea(tmp_path, {"A": (0, 0), "B": (5.2, 0)}), wind=wind, devices=DESIGNS[1:], **FARM)
    study |= {"export": {"limit_mw": 140}, "alternatives": {"service": lines}, "neighbours": {"range_km": 30}}
    study |= {"prices": write_series(tmp_path / "prices.csv", time, price=300 - 5 * speed)}
    study |= {"revenue": {"power": {"price": "capture_price"}}, "output": {"batch_plots": 1}}
    run, together = screen(study | {"portfolio": {}}), screen(study | {"neighbours": {"portfolio": True}})
    assert run["portfolio"].sort("plot")[FIGURES].to_numpy() == approx(
        together.results.sort("plot")[FIGURES].to_numpy()
    )
    assert [each["choices"].sort("plot")["chosen"][1] for each in (run, together)] == ["fixed", "by_use"]


@pytest.mark.slow
def test_a_chosen_plot_replaces_the_turbines_on_it(tmp_path, wind):
    """B loses money, but clears a dense old farm out of A's wind."""
    lon, lat = np.meshgrid(np.linspace(-2, 2, 7) / 64, 55 + np.linspace(-2, 2, 7) / 111)
    pl.DataFrame({"lon": lon.ravel(), "lat": lat.ravel()}).write_csv(tmp_path / "old.csv")
    neighbours = {"existing": {"file": tmp_path / "old.csv", "device": "iea-15mw"}}
    plots = sea(tmp_path, {"A": (5.2, 0), "B": (0, 0)}, depth_m=[30, 380], n=[12, 1])
    study = simple(plots=plots, wind=wind, **FARM | {"layout": {"spacing_d": [5, 4], "units": "n"}})
    run = screen(study | {"neighbours": neighbours, "portfolio": {}})
    together = screen(study | {"neighbours": neighbours | {"portfolio": True}}).results.sort("plot")
    assert together["npv"][1] < 0 < together["npv"].sum() - run.results["npv"].max()
    assert run["portfolio"].sort("plot")["npv"].to_list() == approx(together["npv"].to_list())


@pytest.mark.slow
def test_without_wakes_the_cases_count_as_in_the_results(tmp_path, wind):
    plots = sea(tmp_path, {"A": (0, 0), "B": (5.2, 0), "C": (0, 5.2)})
    study = simple(plots=plots, wind=wind, devices=DESIGNS[1:], neighbours={"portfolio": True}, **FARM)
    settings = {"caps": {"device": {"plots": 1}}}
    blind, seeing = (screen(study | {"portfolio": settings | {"wakes": wakes}}) for wakes in (False, True))
    assert blind["portfolio"]["npv"].to_list() == approx([blind.results["npv"].max()])
    assert seeing["portfolio"]["neighbour_loss"].to_list() == [0] and blind["portfolio"]["neighbour_loss"][0] > 0


def test_plots_without_positions_are_noted():
    assert (
        "2 of the chosen plots have no real positions" in screen(simple(portfolio={}))["portfolio_choice"]["notes"][0]
    )


@pytest.mark.parametrize("name", ["lcoe", "cost"])
def test_the_least_needs_a_target(name):
    with refused(f"capacity_mw is missing, and the least {name} needs it or energy_mwh"):
        screen(simple(portfolio={"objective": name}))


@pytest.mark.slow
def test_adjoining_plots_are_passed_over():
    run = screen(shared("cases/money/portfolio-blind-to-wakes/study.yaml"))
    for _, built in run["portfolio"].group_by("scenario"):
        assert "C" in built["plot"] and built["npv"].sum() == approx(1542e6, abs=1e6)


def test_the_lowest_lcoe_takes_the_windy_plot():
    study = shared("cases/money/least-cost-portfolio/study.yaml")
    assert "ignores energy" in screen(study)["portfolio_choice"]["notes"][0]
    built = screen(study, set={"portfolio.objective": "lcoe"})["portfolio"]
    assert built["plot"].to_list() == ["windy"] and built["lcoe"][0] == approx(66.7, abs=0.05)


def test_a_scenario_with_nothing_worth_building_still_has_its_row():
    run = screen(simple(portfolio={"objective": "npv"}, scenarios={"base": {}, "cheap": {"revenue.power.price": 5}}))
    rows = run.query("portfolio").filter(scenario="cheap")
    assert rows["plot", "capacity_mw", "gap"].rows() == [(None, None, 0)]
