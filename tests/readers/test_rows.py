"""Which rows and columns of a table are data."""

import numpy as np
import pytest
from pytest import approx

from screening import screen
from tests.helpers import hours, on_site, refused, simple, write, write_rose, write_series

PLOTS = "plot,area_km2,depth_m,weibull_a\nA,50,20,10\nB,60,25,11\n"
MATRIX = [["Hs/Te", 6, 7, 8], [0.5, 5, 6, 7], [1, 20, 24, 28], [1.5, 45, 54, 63]]
WEC = {"name": "w", "kind": "wave", "rated_kw": 63, "spacing_m": [500, 500], "matrix": MATRIX}


def plots_of(folder, text):
    return screen(simple(plots={"rows": None, "file": write(folder / "p.csv", text)})).results


@pytest.mark.parametrize(
    "row", ["Grand Total,110,45,", "Average,55,22.5,10.5", "Total Germany,110,,\nC,1,2,9", ",110,,", "Max,60,25,11"]
)
def test_a_row_that_sums_the_plots_up_is_refused(tmp_path, row):
    with refused("p.csv:4 is a row of totals or averages"):
        plots_of(tmp_path, f"{PLOTS}{row}\n")


def test_a_plot_may_have_any_name_and_a_footnote_is_no_plot(tmp_path):
    found = plots_of(tmp_path, f"{PLOTS}Total,70,30,9\n#4,20,20,9\nMax,30,21,9\nBare,,,\n\nSource: our survey,,,\n")
    assert found["plot"].to_list() == ["A", "B", "Total", "#4", "Max", "Bare"]
    assert "1 row (line 9) left out as text below the table" in found["notes"][0]


def test_positions_whose_names_start_with_a_hash_are_kept(tmp_path, wind):
    positions = write(tmp_path / "t.csv", "turbine,x_m,y_m\nT1,0,0\n#2,2000,0\n# a comment, and no row\n#REF!,4000,0\n")
    assert on_site(wind=wind, layout={"method": "given", "units": None, "file": positions}).results["units"][0] == 3


@pytest.mark.slow
def test_a_rose_skips_its_total_and_refuses_a_spreadsheet_s_error(tmp_path, wind):
    rose, expected = write_rose(tmp_path / "r.csv").read_text(), on_site(wind=wind).results["gross_mwh"][0]
    result = on_site(wind=wind | {"file": write(tmp_path / "r.csv", f"{rose}Total,100,,\nFrom a mast, 2021\n")}).results
    assert result["gross_mwh"][0] == expected and "left out as a total or an average" in result["notes"][0]
    with refused(r'r.csv:3: .* holds "#REF!"'):
        on_site(wind=wind | {"file": write(tmp_path / "r.csv", rose.replace("\n30.0,", "\n#REF!,"))})


@pytest.mark.slow
def test_a_sector_without_wind_needs_no_weibull(tmp_path, wind):
    full = write_rose(tmp_path / "full.csv", (0, 1, 1, 2))
    blank = write(tmp_path / "blank.csv", full.read_text().replace("0.0,0,11,2.2", "0.0,0,,"))
    first, second = (on_site(wind=wind | {"file": path}).results["gross_mwh"][0] for path in (full, blank))
    assert first == approx(second)


def test_a_row_of_a_series_that_is_commented_out_is_noted(tmp_path):
    text = (
        write_series(tmp_path / "w.csv", hours(step=6), ws150=8)
        .read_text()
        .replace("\n2021-01-02T00", "\n#2021-01-02T00")
    )
    assert (
        "warning: w.csv: 1 row (line 6) left out" in on_site(wind=write(tmp_path / "w.csv", text)).results["notes"][0]
    )


@pytest.mark.slow
def test_a_footnote_below_a_curve(tmp_path, wind):
    def energy(text):
        sizes = {"name": "t", "kind": "wind", "rated_kw": 12000, "rotor_diameter_m": 198, "hub_height_m": 150}
        return on_site(wind=wind, devices=[sizes | {"curve": write(tmp_path / "c.csv", text)}]).results["gross_mwh"][0]

    curve = "Wind [m/s],Power [MW]\n3,0\n11,12\n25,12\n"
    assert energy(f"{curve}\nNOTE: synthetic figures.,\n") == energy(curve)


def wave_energy(folder, scatter):
    return on_site(wave=write(folder / "s.csv", scatter), devices=[WEC]).results["gross_mwh"][0]


@pytest.mark.parametrize(
    "scatter",
    [
        "Hs/Te,6,7,8\n0.5,10,20,5\n1,5,20,10\n1.5,5,10,15\n",
        "Hs/Te,,6,7,8\n0.5,,10,20,5\n1,,5,20,10\n1.5,,5,10,15\n",
        "Hs/Te,6,7,8,Total\n0.5,10,20,5,35\n1,5,20,10,35\n1.5,5,10,15,30\nGrand total,20,50,30,100\nSource: a buoy\n",
        "Hs/Te,6,7,8,\n0.5,10,20,5,35\n1,5,20,10,35\n1.5,5,10,15,30\n,20,50,30,100\n",
    ],
)
def test_a_scatter_on_the_matrix_s_axes_gives_the_sum_of_their_products(tmp_path, scatter):
    products = np.array([[10, 20, 5], [5, 20, 10], [5, 10, 15]]) / 100 * np.array([row[1:] for row in MATRIX[1:]])
    assert wave_energy(tmp_path, scatter) == approx(8.76 * products.sum())


def test_a_blank_label_on_an_axis_is_refused(tmp_path):
    with refused("s.csv:1: the column after 6 has values, but no label"):
        wave_energy(tmp_path, "Hs/Te,6,,8,9\n0.5,10,20,5,1\n1,5,20,10,1\n")


@pytest.mark.slow
def test_a_series_in_the_matrix_s_outer_cells_counts_in_full(tmp_path):
    flat = WEC | {"matrix": [MATRIX[0], *([row[0], 50, 50, 50] for row in MATRIX[1:])]}
    hs, te = np.resize([[0.5, 6], [1.5, 8], [0.3, 5.6], [1.7, 8.4], [1.8, 8]], (1460, 2)).T  # the last lies outside
    run = on_site(wave=write_series(tmp_path / "w.csv", hours(step=6), hs=hs, te=te), devices=[flat])
    assert run.results["gross_mwh"][0] == approx(8.76 * 50 * 0.8)


@pytest.mark.slow
@pytest.mark.parametrize("style", ["Mean Bank,%Y-%m-%d %H:%M,8,ok", '"%b %d, %Y %H:%M",Mean Bank,8,ok'])
def test_rows_that_start_with_words_are_data(tmp_path, style):
    head = "station,time" if style.startswith("Mean") else "time,station"
    text = f"{head},ws150,state\n" + "".join(f"{time.strftime(style)}\n" for time in hours(step=6).tolist())
    run = on_site(wind=write(tmp_path / "w.csv", text))
    assert run["plots"]["wind_coverage"][0] == 1 and "left out" not in run.results["notes"][0]
