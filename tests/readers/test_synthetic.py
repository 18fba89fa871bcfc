"""A file that is marked as synthetic is noted in every row that it bears on."""

import polars as pl
import pytest

from screening import screen, shipped
from tests.helpers import grid, hours, on_site, rectangle, save, write, write_layer, write_rose, write_series

MARK = "# Synthetic rose, for illustration only.\n"


def marked(run):
    return set(run["notes"].filter(code="synthetic")["subject"])


def with_mark(path, mark=MARK, encoding="utf-8"):
    path.write_text(mark + path.read_text(), encoding)
    return path


def test_the_rose_that_a_release_s_init_wrote_under_a_lease_of_one_s_own(tmp_path):
    rose = write_rose(tmp_path / "rose.csv")
    write(rose, f"# Synthetic rose, for illustration only.\n{rose.read_text()}")
    lease = write_layer(tmp_path / "lease.geojson", {"mine": rectangle(3, 55, 5, 5)})
    run = on_site(plots={"rows": None, "file": lease}, wind={"file": rose, "height_m": 100})
    assert marked(run) == {"rose.csv"} and "warning: rose.csv is marked as synthetic" in run.results["notes"][0]


def test_the_starter_plots_in_one_s_own_wind(wind):
    assert marked(on_site(plots={"rows": None, "file": shipped.STARTER / "plots.geojson"}, wind=wind)) == {
        "plots.geojson"
    }


@pytest.mark.slow
def test_every_file_of_the_demo_is_noted(demo):
    files = {path.name for path in (shipped.STUDIES / "demo").iterdir() if path.suffix in (".nc", ".geojson")}
    notes = demo["notes"].filter(code="synthetic", plot="P1", device="iea-15mw", scenario="base")
    assert set(notes["subject"]) == files  # the waves too, through the weather windows
    assert demo.results["notes"].str.contains("synthetic").all()


@pytest.mark.parametrize(
    ("line", "encoding", "counts"),
    [
        (MARK, "utf-8-sig", True),
        (MARK, "utf-16", True),
        ('"# Synthetic rose, for illustration only.",,,\n', "utf-8", True),
        ("# Site A\n#SYNTHETIC\n", "utf-8", True),
        ("# Measured, not synthetic\n", "utf-8", False),
        ("# Synthetic aperture radar winds\n", "utf-8", False),
    ],
)
def test_the_comment_above_a_table(line, encoding, counts, wind):
    with_mark(wind["file"], line, encoding)
    assert marked(on_site(wind=wind)) == ({"rose.csv"} if counts else set())


def test_a_plot_may_be_called_synthetic(wind, tmp_path):
    plots = write(tmp_path / "plots.csv", "plot,area_km2\nSynthetic bank,10\n")
    assert marked(on_site(plots={"rows": None, "file": plots}, wind=wind)) == set()


@pytest.mark.parametrize(("attributes", "counts"), [({"synthetic": "true"}, True), ({"title": "ERA5"}, False)])
def test_the_attribute_of_a_grid(attributes, counts, tmp_path):
    means = grid([2.5, 3.5], [54.5, 55.5], wind_speed_100m=9).assign_attrs(attributes)
    assert marked(on_site(wind=save(means, tmp_path / "wind.nc"))) == ({"wind.nc"} if counts else set())


@pytest.mark.slow
def test_each_kind_of_input_marks_its_own_rows(wind, tmp_path):
    time = hours(step=3)
    files = {
        "wave": write(tmp_path / "scatter.csv", "hs/te,7,9\n1,30,20\n2,20,30\n"),
        "tidal": write_series(tmp_path / "currents.csv", time, speed=1.5),
        "bathymetry": write(tmp_path / "depth.csv", "lon,lat,depth_m\n3,55,50\n"),
        "ports": write(tmp_path / "ports.csv", "lon,lat\n4,55\n"),
    }
    own = write(tmp_path / "own.yaml", (shipped.DEVICES / "nrel-5mw.yaml").read_text())
    devices = [with_mark(own), "rm3", "rm1"]
    run = on_site(wind=wind, devices=devices, **{key: with_mark(path) for key, path in files.items()})
    notes = run["notes"].filter(code="synthetic").group_by("device").agg(pl.col("subject").sort())
    assert dict(notes.rows()) == {
        "nrel-5mw": ["depth.csv", "own.yaml", "ports.csv"],
        "rm3": ["depth.csv", "ports.csv", "scatter.csv"],
        "rm1": ["currents.csv", "depth.csv", "ports.csv"],
    }


def test_the_title_of_a_wasp_file(tmp_path):
    tab = write(
        tmp_path / "mast.tab", "Synthetic mast\n55 3 100\n4 1 0\n25 25 25 25\n8 500 500 500 500\n12 500 500 500 500\n"
    )
    assert marked(screen({"plots": {"rows": [{"plot": "a", "area_km2": 5}]}, "wind": tab, "devices": "iea-15mw"})) == {
        "mast.tab"
    }


def test_a_table_of_one_turbine_per_row(wind, tmp_path):
    curves = with_mark(write(tmp_path / "curves.csv", "type,3,12,25\nown,0,2300,2300\n"))
    sizes = {"name": "own", "kind": "wind", "rated_kw": 2300, "rotor_diameter_m": 90, "hub_height_m": 80}
    assert marked(on_site(wind=wind, devices=[sizes | {"curve": {"file": curves, "row": "own"}}])) == {"curves.csv"}
