"""Windows and points of the Global Wind Atlas."""

import math
import re

import pytest
import shapely
from pytest import approx

from screening import screen
from tests.download.producers import ROSE, country_map
from tests.download.stand_in import Answer
from tests.download.studies import PLOTS, files_in, study
from tests.helpers import refused, shared

MAP = {"service": "global-wind-atlas", "country": "dnk", "height_m": 150}
POINT = {"service": "global-wind-atlas-point"}
MEANS = [11.25, 11.675]  # 8 m/s more than the longitude of each plot's middle


@pytest.mark.slow
def test_a_window_is_read_without_the_rest_of_the_map(server, tmp_path):
    run = screen(study(tmp_path, wind=MAP | {"rose": POINT}))
    assert run.results["hub_wind_ms"].to_list() == approx(MEANS, abs=0.01)
    rose = run["wind_roses"].filter(plot="A").sort("direction_deg")
    assert rose["weibull_k"].to_list() == approx([2.4] * 12)
    assert rose["frequency"].to_list() == approx([share / 100 for share in ROSE])
    assert {asked.path.split("/")[2] for asked in server.under("/maps")} == {"150"}
    assert server.sent < 0.25 * 2 * len(country_map("wind-speed"))
    assert run["sources"]["input"].value_counts().sort("input").rows() == [("wind", 4), ("wind.rose", 2)]


@pytest.mark.slow
def test_a_window_rescales_the_users_wind(server, tmp_path):
    run = screen(study(tmp_path, wind={"rescale": MAP}))
    assert run.results["hub_wind_ms"].to_list() == approx(MEANS, abs=0.01)
    assert not any("Weibull" in asked.path for asked in server.asked)


@pytest.mark.slow
def test_a_point_gives_the_climate_over_water(server, tmp_path):
    run = screen(study(tmp_path, wind=POINT))
    assert run.results["hub_wind_ms"].to_list() == approx([a * math.gamma(1.5) for a in (11.25, 11.75)], abs=0.01)


@pytest.mark.slow
def test_a_real_lib_file_gives_what_it_gives_as_a_file(server, tmp_path):
    lib = shared("data/wind_formats/gwa3_gwc_j9mubhkw.lib")
    server.routes["/point"] = lambda _: Answer(lib.read_bytes())
    served, read = (screen(study(tmp_path, wind=wind)).results for wind in (POINT, {"file": lib, "height_m": None}))
    assert served["gross_mwh"].to_list() == approx(read["gross_mwh"].to_list())


@pytest.mark.slow
def test_a_plot_beyond_the_map_gets_no_wind(server, tmp_path):
    beyond = {"far": shapely.box(9.2, 55.2, 9.3, 55.3)}
    results = screen(study(tmp_path, PLOTS | beyond, wind=MAP)).results
    assert results["reason"].to_list() == [None, None, "no wind data: the plot lies outside the grid"]
    with refused("The map of DNK does not reach the plots"):
        screen(study(tmp_path, beyond, wind=MAP))


@pytest.mark.slow
def test_429_within_a_window_is_waited_out(server, tmp_path):
    server.faults = [None, None, None, Answer(b"", 429)]
    assert screen(study(tmp_path, wind=MAP)).results["hub_wind_ms"].to_list() == approx(MEANS, abs=0.01)


def test_a_refusal_within_a_window_leaves_no_window(server, tmp_path, cache):
    server.faults = [None, None, None, None, Answer(b"No bulk downloads", 403)]
    with refused('says "No bulk downloads"'):
        screen(study(tmp_path, wind=MAP))
    assert files_in(cache) == []


@pytest.mark.parametrize("wind", [MAP, POINT], ids=["map", "point"])
@pytest.mark.parametrize(("page", "words"), [(b"<html>\n<p>Maintenance</p>\n</html>", "Maintenance"), (b"", "nothing")])
def test_a_page_with_status_200_is_not_taken_for_data(server, tmp_path, cache, wind, page, words):
    server.faults = [Answer(page)] * 2
    with refused(f'says "{words}"'):
        screen(study(tmp_path, wind=wind))
    assert files_in(cache) == []


def test_with_no_network_the_whole_map_can_be_placed(tmp_path):
    settings = study(tmp_path, wind={"rescale": MAP})
    with refused("cannot be reached .* get .*/gis/country/DNK/wind-speed/150 and save") as failure:
        screen(settings)
    (tmp_path / re.search(r"save it as (.*\.tif)", str(failure.value))[1]).write_bytes(country_map("wind-speed"))
    assert screen(settings).results["hub_wind_ms"].to_list() == approx(MEANS, abs=0.01)
