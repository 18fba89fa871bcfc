"""The wind files of WAsP and SAM, on small synthetic ones."""

import numpy as np
import pytest
from pytest import approx

from screening import screen
from screening.readers.grids import sam, wasp
from tests.helpers import refused, simple, write

SRW = "1,sea,,,2021,56,5,0,1,8760\n{about}\n{names}\n{units}\n150,150,150,150\n"
WARM = {"about": "made up", "names": "Temperature,Pressure,Speed,Direction", "units": "C,atm,m/s,degrees"}


def said(data):
    return " | ".join(note.note for note in data.attrs["notes"])


@pytest.mark.parametrize(
    ("head", "row"),
    [
        (WARM, "29,0.98,9,270"),
        ({"about": "", "names": "temp,pres,velocity,dir", "units": "K,hPa,km/h,deg"}, "302.15,992.985,32.4,270"),
    ],
)
def test_an_srw_file_has_air_and_units(tmp_path, head, row):
    data = sam.read_srw(write(tmp_path / "w.srw", SRW.format(**head) + f"{row}\n" * 8759 + ",,,270\n,,,\n"))
    first = {name: values.item(0) for name, values in data.items()}
    assert first == approx({"temperature@150": 302.15, "pressure@150": 99_298.5, "speed@150": 9, "direction@150": 270})
    assert np.isnan(data["speed@150"][-1]) and data.sizes["time"] == 8760


def test_impossible_air_does_not_stop_the_wind(tmp_path):
    data = sam.read_srw(write(tmp_path / "w.srw", SRW.format(**WARM) + "29,0,9,270\n" * 8784))
    assert "pressure@150" not in data and "Pressure at 150 m is blank or impossible" in said(data)


@pytest.mark.slow
def test_the_air_of_an_srw_file_gives_the_density(tmp_path):
    path = write(tmp_path / "w.srw", SRW.format(**WARM) + "29,0.98,9,270\n" * 8760)
    ideal_gas = 0.98 * 101_325 / (287.05 * 302.15)
    own, stated = (screen(simple(wind={"file": path, "air_density": rho})).results for rho in (None, ideal_gas))
    assert own["gross_mwh"].to_list() == approx(stated["gross_mwh"].to_list(), rel=1e-4)


TAB = "mast\n55 3 100\n4 2.0 15\n10 20 30 40\n2 500 500 500 250\n4 500 500 500 750\n"


def test_a_tab_file(tmp_path):
    data = wasp.read_tab(write(tmp_path / "w.tab", TAB.replace("2.0", "2,0")))
    assert data.speed_bin.values.tolist() == [2, 6] and data.sector.values.tolist() == [15, 105, 195, 285]
    assert data["frequency@100"].values[:, 3].tolist() == [10, 30] and not said(data)
    assert "sum to between 250 and 500" in said(wasp.read_tab(write(tmp_path / "w.tab", TAB[: TAB.index("4 500")])))
    with refused("states 4 sectors"):
        wasp.read_tab(write(tmp_path / "w.tab", TAB[:-5]))


def test_a_generalised_climate_as_text_and_as_xml(tmp_path):
    rows = "".join(f"25 25 25 25\n{a} {a} {a} {a}\n2 2 2 2\n" for a in (10, 7))
    lib = write(tmp_path / "w.lib", f"atlas\n2 1 4\n0.0 0.03\n100\n{rows}")
    wind = '<WeibullWind CentreAngleDegrees="{}" SectorFrequency="0.25" WeibullA="{}" WeibullK="2"/>'
    roses = "".join(
        f'<WindAtlasWeibullWindRose RoughnessLength="{length}" ReferenceHeightNumber="1">'
        + "".join(wind.format(angle, a) for angle in (0, 90, 180, 270))
        + "</WindAtlasWeibullWindRose>"
        for length, a in ((0.03, 7), (0, 10))
    )
    standard = (
        '<StandardConditions><ReferenceHeights><Height HeightAglMetres="100"/></ReferenceHeights></StandardConditions>'
    )
    gwc = write(
        tmp_path / "w.gwc", f"<RveaGeneralisedMeanWindClimate>{standard}{roses}</RveaGeneralisedMeanWindClimate>"
    )
    for data in map(wasp.read_lib, (lib, gwc)):
        assert data["weibull_a@100"].values.tolist() == [10] * 4 and "that of open water is used" in said(data)


def point(x, height, a):
    head = f"{'site 1':10}{x:10}{6_100_000:10}{0:8}{height:5}{a:5.1f}{2:6.2f}{0:15}{4:3}"
    return head + f"{250 if a else 0:4}{round(10 * a):4}{200:5}" * 4 + "\n"


@pytest.mark.parametrize("header", ["2 1 0 6100000 1000\n", ""])
@pytest.mark.parametrize("spaced", [False, True])
def test_a_resource_file_with_two_heights(tmp_path, header, spaced):
    rows = [point(0, 100, 9), point(0, 150, 10), point(1000, 150, 11), point(1000, 100, 8)]
    rows = ["\t".join(row.split()) + "\n" if spaced else row for row in rows]
    data = wasp.read_wrg(write(tmp_path / "w.wrg", header + "".join(rows)))
    assert data["weibull_a@100"].values[:, 0].tolist() == [9, 8] and data.east.values.tolist() == [0, 1000]
    assert data["weibull_a@150"].values[:, 0].tolist() == [10, 11] and not said(data)


def test_no_point_of_a_resource_file_is_lost_in_silence(tmp_path):
    rows = point(0, 100, 9) + point(1000, 100, 9) + point(2000, 100, 0) + point(3000, 80, 7)
    data = wasp.read_wrg(write(tmp_path / "w.wrg", "5 1 0 6100000 1000\n" + rows))
    assert data.sizes["point"] == 2
    assert all(words in said(data) for words in ("4 of the 5 points", "want of any wind", "not at 100 m"))
    with refused("point 4 is not a whole row"):
        wasp.read_wrg(write(tmp_path / "w.wrg", rows[:-3]))
