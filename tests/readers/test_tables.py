"""Tables as people and spreadsheets save them."""

import csv
import io
from datetime import datetime, timedelta

import numpy as np
import polars as pl
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from screening.readers.grids.opening import open_source
from screening.readers.layers.plots import read_plots
from screening.readers.tables.headers import read_table
from screening.readers.tables.times import with_times
from screening.study.settings.inputs import Input, Plots, Wind
from tests.helpers import device, refused, write

NAMES = ["Nordsøen I", 'O\'Brien "Bank"', "a, b; c", "NA", "007", "#4", "K", "=1+1"]
DATES = ["%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%MZ", "%d.%m.%Y %H:%M", "%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M %p"]
DATES += ["%d-%b-%Y %H:%M", "%B %d, %Y %H:%M", "%Y%m%d%H", "%Y/%m/%d|%H:%M", "%Y|%m|%d|%H"]


@st.composite
def dialects(draw):
    def pick(*options):
        return draw(st.sampled_from(options))

    decimal = pick(".", ",")
    return {
        "decimal": decimal,
        "thousands": pick("", " ", "\xa0", "'", "," if decimal == "." else "."),
        "delimiter": pick(",", ";", "\t", "|"),
        "encoding": pick("utf-8", "utf-8-sig", "utf-16", "cp1252"),
        "end": pick("\n", "\r\n", "\r"),
        "quoting": pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL),
        "title": pick([], [["Export of 2024, version 2"], []], [["# a comment"]]),
        "case": pick(str.lower, str.upper, str.title),
        "units": pick("suffix", "brackets", "row"),
        "padding": pick(0, 2),
        "blank_rows": pick(False, True),
        "reverse": pick(False, True),
        "missing": pick("", "NaN", "n/a", "-999"),
    }


def saved(path, dialect, headers, rows):
    """`headers` maps names to units."""

    def cell(value):
        if not isinstance(value, float):
            return value
        marks = {ord(","): dialect["thousands"], ord("."): dialect["decimal"]}
        return dialect["missing"] if np.isnan(value) else f"{value:,.2f}".translate(marks)

    pattern = {"suffix": "{}_{}", "brackets": "{} ({})", "row": "{}"}[dialect["units"]]
    lines = [[dialect["case"](pattern.format(name, unit) if unit else name) for name, unit in headers.items()]]
    lines += [list(headers.values())] if dialect["units"] == "row" else []
    for row in rows[:: -1 if dialect["reverse"] else 1]:
        lines += [[*map(cell, row)], *([[]] * dialect["blank_rows"])]
    text = io.StringIO()
    writer = csv.writer(text, delimiter=dialect["delimiter"], lineterminator=dialect["end"], quoting=dialect["quoting"])
    writer.writerows([*line, *[""] * dialect["padding"]] for line in dialect["title"] + lines)
    path.write_bytes(text.getvalue().encode(dialect["encoding"]))
    return path


@pytest.mark.slow
@settings(max_examples=120)
@given(dialects(), st.integers(0, 99))
def test_plots_in_any_dialect(tmp_path_factory, dialect, seed):
    rng = np.random.default_rng(seed)
    names = rng.permutation(NAMES).tolist()
    area, depth, fee = rng.uniform(1, [[9000], [900], [9e6]], (3, len(names))).round(2)
    depth[2] = np.nan
    headers = {"plot": "", "area": "km2", "depth": "m", "fee": ""}
    path = saved(
        tmp_path_factory.mktemp("t") / "p.csv", dialect, headers, list(zip(names, area, depth, fee, strict=True))
    )
    frame = read_plots(Plots(file=path)).frame[:: -1 if dialect["reverse"] else 1]
    assert frame["plot"].to_list() == names
    assert approx(np.array([area, depth, fee]), nan_ok=True) == frame[:, -3:].to_numpy().T


@pytest.mark.slow
@settings(max_examples=120)
@given(dialects(), st.sampled_from(DATES))
def test_series_in_any_dialect(tmp_path_factory, dialect, style):
    times = [datetime(2021, 1, 1) + timedelta(hours=7 * i) for i in range(60)]
    speed = np.random.default_rng(0).uniform(0, 40, 60).round(2)
    speed[5] = np.nan
    stamps = {1: ["time"], 2: ["date", "time"], 4: ["year", "month", "day", "hour"]}[style.count("|") + 1]
    rows = [(*time.strftime(style).split("|"), value) for time, value in zip(times, speed, strict=True)]
    path = saved(
        tmp_path_factory.mktemp("t") / "w.txt", dialect, dict.fromkeys(stamps, "") | {"wind speed": "knots"}, rows
    )
    source = open_source(Wind(file=path, height_m=10), "wind", "wind")
    assert source.time.tolist() == times
    assert source.first["speed@10"].values == approx(speed * 1852 / 3600, nan_ok=True)


def test_workbooks_and_parquet(tmp_path):
    times = [datetime(2021, 1, 2, 3), datetime(2021, 2, 1)]
    with xlsxwriter.Workbook(tmp_path / "w.xlsx", {"default_date_format": "dd/mm/yy hh:mm"}) as book:
        book.add_worksheet("Notes").write_row(0, 0, ["Made by", "someone"])
        sheet = book.add_worksheet("Data")
        for i, row in enumerate([["Mast 4"], ["Time", "Speed 80 m"], [times[0], 1.234], [times[1], 5.678]]):
            sheet.write_row(2 + i, 1, row)
    pl.DataFrame({"time": times, "speed_80m": [1.234, 5.678]}).write_parquet(tmp_path / "w.pqt")
    for name in ("w.xlsx", "w.pqt"):
        source = open_source(Wind(file=tmp_path / name), "wind", "wind")
        assert (source.time.tolist(), source.first["speed@80"].values.tolist()) == (times, [1.234, 5.678])


def test_day_and_month_are_a_question(tmp_path):
    path = write(tmp_path / "w.csv", "time,speed\n01/02/2024 00:00+01:00,5\n02/02/2024 00:00+01:00,6\n")
    with refused('w.csv:2: .*"01/02/2024.*cannot be told apart. Set `dates: day_first`'):
        with_times(read_table(path, Input(file=path), "wind"))
    assert with_times(read_table(path, Input(file=path, dates="month_first"), "wind"))[1][0] == np.datetime64(
        "2024-01-01T23"
    )


def test_a_mark_that_could_be_either_is_a_question(tmp_path):
    path = write(tmp_path / "p.csv", "plot;area_km2\na;1.250\nb;80\n")
    with refused('p.csv:2: .*"1.250".*Set `decimal: point`'):
        read_plots(Plots(file=path))
    assert read_plots(Plots(file=path, decimal="comma")).frame["area_km2"].to_list() == [1250, 80]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("plot,area_km2\na,12\nb,twelve\n", 'p.csv:3: the column "area_km2" holds "twelve", which is not a number'),
        ("plot,area_km2\na,12\nb,12,5\n", "p.csv:3 has 3 cells, but the header on line 1 has 2"),
        ("plot,area_km2\na,12\nTotal,12\n", "p.csv:3 is a row of totals"),
        ("plot,depth_m\na,-30\n", "p.csv:2: .*positive down"),
        ("plot,lon,lat\na,5,95\n", "p.csv:2: .*lat must lie between -90 and 90"),
        ("plot,area (furlongs)\na,5\n", "not a unit of area"),
        ("plot,area_km2,area_km2\na,5,6\n", "two columns are called"),
        ("plot,area_km2\n", "no rows below its header"),
        ("", "is empty"),
    ],
)
def test_faults_in_a_table_name_their_line(tmp_path, text, message):
    with refused(message):
        read_plots(Plots(file=write(tmp_path / "p.csv", text)))


@pytest.mark.parametrize(
    "curve",
    [
        [[3, 0, 0.8], [8, 700, 0.8], [14, 2300, 0.3], [25, 2300, 0.1]],
        [{"wind_speed_ms": v, "power_kw": p} for v, p in ((25, 2300), (14, 2300), (8, 700), (3, 0))],
        "Wind Speed [m/s];Power [MW]\n3;0\n8;0,7\n14;2,3\n25;2,3\n",
        "speed  power\nm/s  W\n3  0\n8  700000\n14  2300000\n25  2300000\n25  0\n",
    ],
)
def test_forms_of_a_curve(tmp_path, curve):
    curve = write(tmp_path / "c.txt", curve) if isinstance(curve, str) else curve
    found = device(
        {"name": "t", "kind": "wind", "rated_kw": 2300, "rotor_diameter_m": 82, "hub_height_m": 80, "curve": curve}
    )
    assert (found.speed_ms[:4], found.power_kw[:4]) == (approx([3, 8, 14, 25]), approx([0, 700, 2300, 2300]))


@pytest.mark.parametrize("text", ["Hs/Te,5,7\n1,10,20\n2,30,\n", "Power\n\nTe\\Hs;1,5-2,5;0,5-1,5\n5;30;10\n7;0;20\n"])
def test_forms_of_a_matrix(tmp_path, text):
    found = device({"name": "w", "kind": "wave", "rated_kw": 30, "matrix": write(tmp_path / "m.csv", text)})
    assert (found.settings.period, *(axis.tolist() for axis in found.axes)) == ("te", [1, 2], [5, 7])
    assert found.power_kw.tolist() == [[10, 20], [30, 0]]


def test_another_code_page_must_be_named(tmp_path):
    path = tmp_path / "plots.csv"
    path.write_bytes("plot,area_km2\nПриморск,40\n".encode("cp1251"))  # noqa: RUF001
    with refused(r"plots.csv:2 is neither UTF-8 nor Windows-1252"):
        read_plots(Plots(file=path))
    assert read_plots(Plots(file=path, encoding="cp1251")).frame["plot"].to_list() == ["Приморск"]


def test_digits_of_another_script_are_refused(tmp_path):
    with refused(r"plots.csv:3.*not a number"):
        read_plots(Plots(file=write(tmp_path / "plots.csv", "plot,area_km2\nA,40\nB,\uff14\uff10\n")))


def test_a_row_of_dashes_is_a_row_of_units(tmp_path):
    plots = read_plots(Plots(file=write(tmp_path / "plots.csv", "plot,area_km2\n-,-\nA,40\n")))
    assert plots.frame.select("plot", "area_km2").rows() == [("A", 40)]
