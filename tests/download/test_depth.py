"""Depth from EMODnet and GEBCO."""

import re
from dataclasses import replace

import pytest
import requests
import shapely
import xarray as xr
from pytest import approx

from screening import screen
from screening.download import hosts
from tests.download.producers import XML_ERROR, depth_m, geotiff, netcdf
from tests.download.stand_in import Answer
from tests.download.studies import PLOTS, files_in, study
from tests.helpers import refused, shared

ONE = {"A": PLOTS["A"]}
EACH = pytest.mark.parametrize("service", ["emodnet", "gebco"])


@pytest.mark.slow
@EACH
def test_plots_get_the_depth_at_their_middle(server, tmp_path, service):
    """The seabed is a plane within each degree. One plot lies across four squares, and one far from the others."""
    shapes = PLOTS | {"C": shapely.box(3.45, 55.45, 3.55, 55.55), "D": shapely.box(-9.3, -38.4, -9.2, -38.3)}
    run = screen(study(tmp_path, shapes, bathymetry={"service": service}))
    expected = [depth_m(shape.centroid.x, shape.centroid.y) for shape in shapes.values()]
    assert run.results["depth_m"].to_list() == approx(expected, abs=0.1)
    assert len(server.asked) == len(run["sources"]) == 5


@pytest.mark.slow
def test_real_gebco_data_give_what_they_give_as_a_file(server, tmp_path):
    real = shared("data/bathymetry/gebco_2020_n56.3_s55.2_w12.2_e13.1.nc")
    square = netcdf(xr.load_dataset(real).sel(lon=slice(12.5, 13), lat=slice(55.5, 56)))
    server.routes["/ncss"] = lambda _: Answer(square)
    sound = {"Sound": shapely.box(12.7, 55.6, 12.9, 55.7)}
    served, read = (screen(study(tmp_path, sound, bathymetry=each)).results for each in ({"service": "gebco"}, real))
    assert served["depth_m"][0] == approx(read["depth_m"][0])


@pytest.mark.slow
def test_a_depth_limit_cuts_the_plot(server, tmp_path):
    limit = {"max_depth_m": depth_m(3.25, 55.25)}
    plots = screen(study(tmp_path, ONE, bathymetry={"service": "emodnet"}, constraints=limit))["plots"]
    assert plots["usable_km2"][0] == approx(plots["area_km2"][0] / 2, rel=0.02)


@EACH
@pytest.mark.parametrize(("page", "words"), [(XML_ERROR, "Rendering process failed"), (b"", "nothing")])
def test_an_error_with_status_200_is_not_taken_for_data(server, tmp_path, cache, service, page, words):
    server.faults = [Answer(page, headers={"Content-Type": "image/tiff"})] * 2
    with refused(f'bathymetry cannot be read: .* the answer is not a .*, and says "{words}"'):
        screen(study(tmp_path, ONE, bathymetry={"service": service}))
    assert files_in(cache) == []


@EACH
def test_half_a_file_that_is_sent_as_whole_is_refused(server, tmp_path, service):
    server.faults = [lambda answer: replace(answer, body=answer.body[: len(answer.body) // 2])] * 2
    with refused("the answer cannot be read"):
        screen(study(tmp_path, ONE, bathymetry={"service": service}))


def test_a_grid_of_another_place_is_refused(server, tmp_path):
    server.faults = [Answer(geotiff(depth_m, 55, 3, 55.5, 3.5, 0.01))] * 2
    with refused("and not 3,55,3.5,55.5"):
        screen(study(tmp_path, ONE, bathymetry={"service": "emodnet"}))


@pytest.mark.slow
def test_a_run_that_fails_keeps_the_squares_that_it_has(server, tmp_path):
    settings = study(tmp_path, bathymetry={"service": "emodnet"})
    server.faults = [lambda answer: replace(answer, cut_at=1000), None, Answer(b"Forbidden", 403)]
    with refused("answers 403"):
        screen(settings, tmp_path / "out")
    assert screen(settings, tmp_path / "out").results["depth_m"].count() == 2
    assert [asked.query["BBOX"] for asked in server.asked] == ["3,55,3.5,55.5"] * 2 + ["3.5,55,4,55.5"] * 2


@pytest.mark.slow
def test_with_no_network_the_message_is_enough_to_place_the_file(server, no_network, tmp_path, monkeypatch):
    monkeypatch.setenv(hosts.GEBCO.variable, no_network)
    settings = study(tmp_path, ONE, bathymetry={"service": "gebco"})
    with refused("cannot be reached") as failure:
        screen(settings)
    path, target = re.search(rf"get {no_network}(\S+) and save it as (.*)\.$", str(failure.value)).groups()
    (tmp_path / target).write_bytes(requests.get(f"{server.url}/ncss{path}").content)
    assert screen(settings).results["depth_m"][0] == approx(35, abs=0.1)
