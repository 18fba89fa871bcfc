"""Existing turbines with their own types and heights. Files written here are synthetic."""

import zipfile

import numpy as np
import polars as pl
import pytest
import shapely
from pytest import approx

from screening import screen, shipped
from screening.energy.wakes import Turbines, waked_power
from screening.study.settings.farm import Wakes
from tests.helpers import cli, device, rectangle, refused, shared, write, write_layer, write_yaml

ATLAS = {"file": "atlas:turbines"}


@pytest.fixture
def study(tmp_path, wind):
    def beside(existing, outline=None, **changes):
        plots = write_layer(tmp_path / "plots.geojson", {"a": outline or rectangle(3, 55, 5, 5)})
        farm = {"plots": plots, "wind": wind, "devices": ["iea-15mw"], "wakes": {"model": "turbopark"}}
        return farm | {"neighbours": {"existing": existing}, "output": {"report_plots": 0}} | changes

    return beside


@pytest.fixture
def built(monkeypatch):
    monkeypatch.setenv("SCREENING_ATLAS", str(shared("data")))
    return pl.read_csv(shared("data/turbines_built/20251218_eww_opendatabase.csv"))


def loss(study, out=None):
    return screen(study, out).results["neighbour_loss"][0]


def figures(run, code):
    return run["notes"].filter(code=code)["value"].to_list()


def upwind(path, header, *cells):
    rows = (f"2.92,{54.99 + 0.01 * i},{own}\n" for i, own in enumerate(cells))
    return write(path, f"lon,lat,{header}\n" + "".join(rows))


@pytest.mark.parametrize("on_lattice", [True, False])
def test_solving_only_the_neighbours_that_matter_gives_what_solving_all_does(on_lattice):
    lattice = np.column_stack(np.divmod(np.arange(30), 6))
    own = [(device("iea-15mw"), lattice * np.array([2000.0, 1500]))]
    scattered = np.random.default_rng(1).uniform(-6000, 0, (2, 60, 2))
    others = [(device("nrel-5mw"), scattered[0]), (device("iea-22mw"), scattered[1] * (1, 3) + (15000, 12000))]
    wakes, sectors = Wakes(model="turbopark"), np.arange(12) * 30.0
    found = waked_power(Turbines.of(own, lattice if on_lattice else None).among(others), wakes, sectors)[0]
    whole = waked_power(Turbines.of(own + others), wakes, sectors)[0][:, :30]
    assert found.sum(axis=2) == approx(whole.sum(axis=2), rel=1e-4)
    assert found.sum() < 0.995 * waked_power(Turbines.of(own), wakes, sectors)[0].sum()


@pytest.mark.slow
def test_each_turbine_has_its_type_and_height(study, tmp_path):
    file = upwind(tmp_path / "built.csv", "Turbine type,Hub height (m)", "nrel-5mw,120", "iea-22mw,")
    run = screen(study({"file": file}))
    # The same turbines as the parts of one farm, with and without the two.
    own = run["positions"].select("lon", "lat", device=pl.lit("iea-15mw"))
    two = pl.DataFrame({"lon": [2.92, 2.92], "lat": [54.99, 55.0], "device": ["nrel-5mw", "iea-22mw"]})
    pl.concat([own, two]).with_columns(plot=pl.lit("a")).write_csv(tmp_path / "all.csv")
    parts = [{"device": "iea-15mw", "units": len(own)}, {"device": "nrel-5mw", "hub_height_m": 120, "units": 1}]
    mix = {"name": "all", "mix": [*parts, {"device": "iea-22mw", "units": 1}]}
    together = screen(study(None, devices=[mix], layout={"method": "given", "file": tmp_path / "all.csv"}))
    assert run.results["neighbour_loss"][0] > 0.001
    assert run.results["net_mwh"][0] == approx(together["parts"].filter(part="iea-15mw")["captured_mwh"][0], rel=1e-5)


@pytest.mark.slow
def test_a_device_overrules_the_columns_unless_they_are_named(study, tmp_path):
    def of(*types, **existing):
        return loss(study({"file": upwind(tmp_path / "built.csv", "turbine_type", *types)} | existing))

    assert of("iea-22mw", "monopile", device="nrel-5mw") == of("nrel-5mw", "nrel-5mw")
    named = {"columns": {"turbine_type": "turbine_type"}}
    assert of("iea-22mw", "", device="nrel-5mw", **named) == of("iea-22mw", "nrel-5mw") > of("nrel-5mw", "nrel-5mw")


@pytest.mark.slow
def test_heights_in_feet(study, tmp_path):
    in_feet = loss(study({"file": upwind(tmp_path / "built.csv", "type,hub height [ft]", "nrel-5mw,500")}))
    assert in_feet == approx(loss(study({"file": upwind(tmp_path / "built.csv", "type,hub_m", "nrel-5mw,152.4")})))


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (",90", "device is missing, and 1 of the 2 features of .* name no type"),
        ("nrel-5,90", 'built.csv, a turbine\'s type is "nrel-5".* Did you mean "nrel-5mw"'),
        ("rm3,90", "must be a wind turbine"),
        ("nrel-5mw,0", "hub height of 0 m, but it must lie between 63 and 400"),
        ("nrel-5mw,tall", 'holds "tall"'),
    ],
)
def test_faulty_columns_are_refused(cells, message, study, tmp_path):
    with refused(message):
        screen(study({"file": upwind(tmp_path / "built.csv", "turbine_type,hub_height_m", "nrel-5mw,90", cells)}))


@pytest.mark.slow
def test_a_device_file_that_the_layer_names_is_in_the_key_and_the_pack(study, tmp_path):
    (tmp_path / "built").mkdir()
    own = write(tmp_path / "built/own.yaml", (shipped.DEVICES / "nrel-5mw.yaml").read_text())
    beside = study({"file": upwind(tmp_path / "built/built.csv", "device", "own.yaml")})
    small = loss(beside, tmp_path / "out")
    write(own, (shipped.DEVICES / "iea-22mw.yaml").read_text())
    assert (large := loss(beside, tmp_path / "out")) > small
    cli("pack", write_yaml(tmp_path / "study.yaml", beside), "--to", tmp_path / "packed.zip")
    assert "inputs/built/own.yaml" in zipfile.ZipFile(tmp_path / "packed.zip").namelist()
    assert loss(tmp_path / "packed.zip") == large


@pytest.mark.parametrize("plot", ["hull", "point", "regridded"])
def test_a_built_farm_is_not_its_own_neighbour(plot, study, built):
    """Anholt has no other farm within 30 km."""
    lonlat = built.filter(wind_farm="Anholt")["longitude", "latitude"].to_numpy()
    changes = {"devices": ["SWT-3.6-120"]}
    if plot != "regridded":
        changes["layout"] = {"method": "given", "file": ATLAS | {"where": "wind_farm = 'Anholt'"}}
    if plot == "point":
        changes["plots"] = {"rows": [{"plot": "a", "lon": 11.2, "lat": 56.6}]}
    run = screen(study(ATLAS, shapely.MultiPoint(lonlat).convex_hull, **changes))
    assert run.results["neighbour_loss"][0] == 0
    assert figures(run, "existing_replaced") == [111]


def test_nor_is_its_outline(study, tmp_path):
    existing = {"file": write_layer(tmp_path / "built.geojson", {"b": rectangle(3, 55, 6, 6)}), "device": "nrel-5mw"}
    layout = {"method": "given", "file": write(tmp_path / "units.csv", "x_m,y_m\n0,0\n1500,0\n")}
    run = screen(study(existing, plots={"rows": [{"plot": "a", "lon": 3, "lat": 55}]}, layout=layout))
    assert run.results["neighbour_loss"][0] == 0 < figures(run, "existing_replaced")[0]


@pytest.mark.slow
def test_where_picks_among_the_atlas(study, built):
    """Horns Rev I dates from 2002, II from 2009 and III from 2019."""
    lonlat = built.filter(wind_farm="Horns Rev I")["longitude", "latitude"].to_numpy()
    hull = shapely.MultiPoint(lonlat).convex_hull
    then = [loss(study(ATLAS | {"where": f"commissioning_date < '{year}'"}, hull)) for year in (2005, 2015, 2025)]
    assert 0 == then[0] < then[1] < then[2] < 0.03


@pytest.mark.slow
def test_outside_europe_the_row_says_that_farms_are_not_known(study, built):
    assert len(figures(screen(study(ATLAS, rectangle(120, 24, 5, 5))), "existing_unknown")) == 1
    assert figures(screen(study(ATLAS, rectangle(20, 60, 5, 5))), "existing_unknown") == []
