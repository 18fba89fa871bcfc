"""ERA5 through the Climate Data Store's queue."""

import hashlib
import json
import re
from dataclasses import replace

import pytest
import shapely
from pytest import approx

from screening import Results, screen
from screening.download import cds
from tests.download.producers import TOKEN, DataStore
from tests.download.stand_in import Answer
from tests.download.studies import ERA5, PLOTS, files_in, started, study, wait_for
from tests.helpers import GEOD, cli, refused, write, write_yaml

ONE = {"A": PLOTS["A"]}
AT_100_M = [{"device": "dtu-10mw", "hub_height_m": 100}]


@pytest.mark.slow
def test_each_plot_gets_the_series_of_its_node(store, tmp_path, cache):
    run = screen(study(tmp_path, wind=ERA5, devices=AT_100_M))
    assert run.results["hub_wind_ms"].to_list() == approx([11.25, 11.75], abs=0.01)
    assert run.query("SELECT DISTINCT direction_deg FROM wind_roses WHERE frequency > 0.5").item() == 270
    moved_km = GEOD.inv(3.675, 55.175, 3.75, 55.25)[2] / 1000
    assert run["notes"].filter(code="data_moved")["plot", "value"].rows() == [("B", approx(moved_km, abs=0.1))]
    assert [job["location"] for job in store.jobs] == [{"latitude": 55.25, "longitude": lon} for lon in (3.25, 3.75)]
    assert store.jobs[0]["date"] == ["2021-01-01/2021-12-31"]
    sent = [hashlib.sha256(content).hexdigest() for content in store.files.values()]
    assert run["sources"]["input", "origin", "sha256"].rows() == [("wind", "era5", sha) for sha in sent]


@pytest.mark.slow
def test_waves_come_from_the_nearest_node_at_sea_and_serve_hourly_work(store, tmp_path):
    run = screen(study(tmp_path, wind=ERA5, wave=ERA5, access={"hs_m": 2.5, "wind_ms": 20}, export={"limit_mw": 5}))
    assert run["plots"]["hs_m"].to_list() == approx([2, 2])
    moved_km = GEOD.inv(3.675, 55.175, 3.5, 55.5)[2] / 1000  # the nearest node, at 55 north, is land
    assert run["plots"]["wave_moved_km"][1] == approx(moved_km, abs=0.1)
    assert run["plots"]["access_share"].to_list() == [1, 1]
    assert run.results["net_mwh"].to_list() == approx([5 * 8760] * 2, rel=0.01)


@pytest.mark.slow
def test_plots_on_both_sides_of_the_antimeridian(store, tmp_path):
    shapes = {"W": shapely.box(179.9, -40.05, 179.95, -39.95), "E": shapely.box(-179.8, -40.05, -179.7, -39.95)}
    run = screen(study(tmp_path, shapes, wind=ERA5, devices=AT_100_M))
    assert run.results["hub_wind_ms"].to_list() == approx([8, 8.25], abs=0.01)


@pytest.mark.slow
def test_a_queued_job_is_waited_for(store, tmp_path, capsys):
    store.states = ["accepted", "accepted", "running", "successful"]
    assert screen(study(tmp_path, ONE, wind=ERA5)).results["status"].to_list() == ["ok"]
    assert store.polls == [4]
    assert capsys.readouterr().err.splitlines() == [
        "Downloading wind from era5, 1 of 1: wind_55.25N_3.25E_2021-2021.zip",
        "  the job is queued, after 0 min",
        "  the job is running, after 0 min",
    ]


@pytest.mark.slow
def test_429_and_a_cut_transfer_cost_no_second_job(store, server, storage, tmp_path):
    server.faults = [Answer(b"", 429), None, Answer(b"", 429)]
    storage.faults = [lambda answer: replace(answer, cut_at=100_000)]
    assert screen(study(tmp_path, ONE, wind=ERA5)).results["status"].to_list() == ["ok"]
    assert len(store.jobs) == 1 and "range" in storage.asked[1].headers


@pytest.mark.slow
def test_a_failed_job_says_why_and_is_not_waited_for_again(store, tmp_path):
    store.states = ["running", "failed"]
    with refused('its job ended as "failed".*cost limits exceeded'):
        screen(study(tmp_path, ONE, wind=ERA5))
    store.states = ["successful"]
    screen(study(tmp_path, ONE, wind=ERA5))
    assert store.polls == [2, 1]


def test_a_series_with_hours_missing_is_refused(store, tmp_path, cache):
    store.hours_short = 48
    with refused("the answer has 8,712 of the 8,760 hours"):
        screen(study(tmp_path, ONE, wind=ERA5))
    assert files_in(cache) == []


def test_a_page_in_place_of_the_file_is_refused(store, storage, tmp_path, cache):
    storage.routes["/results"] = lambda _: Answer(b"<Error><Code>AccessDenied</Code></Error>")
    with refused('says "AccessDenied"'):
        screen(study(tmp_path, ONE, wind=ERA5))
    assert files_in(cache) == []


@pytest.mark.slow
def test_a_killed_run_keeps_its_place_in_the_queue_and_its_token_to_itself(store, storage, tmp_path):
    path = write_yaml(tmp_path / "study.yaml", study(tmp_path, wind=ERA5))
    store.states = ["accepted"]
    with started("-m", "screening", "fetch", path):
        wait_for(lambda: store.polls and store.polls[0])
    store.states = ["successful"]
    printed = cli("run", path, "--cores", 2, cwd=tmp_path)
    assert "Ran download, site, resource" in printed and len(store.jobs) == 2
    assert "Nothing has changed" in cli("run", path, cwd=tmp_path)
    holders = [path for path in tmp_path.rglob("*") if path.is_file() and TOKEN.encode() in path.read_bytes()]
    assert holders == [] and TOKEN not in str(Results(tmp_path / "results")["run"].rows())
    assert len(storage.asked) == 2 and TOKEN not in str(storage.asked)


def test_a_redirect_to_another_server_does_not_carry_the_token(store, server, storage, tmp_path):
    server.faults = [Answer(status=307, headers={"Location": f"{storage.url}/elsewhere"})]
    with refused("answers 404"):
        screen(study(tmp_path, ONE, wind=ERA5))
    assert server.asked[0].headers["private-token"] == TOKEN
    assert len(storage.asked) == 1 and TOKEN not in str(storage.asked)


@pytest.mark.slow
def test_a_token_that_the_server_repeats_is_in_no_log(store, tmp_path, monkeypatch):
    monkeypatch.setenv(cds.KEY_VARIABLE, "mistyped-secret")
    path = write_yaml(tmp_path / "study.yaml", study(tmp_path, ONE, wind=ERA5))
    printed = cli("run", path, "--cores", 1, cwd=tmp_path, code=2)
    assert re.search(r"study.yaml:\d+: wind cannot .*\(the token\) is not valid.*accept the licence", printed)
    kept = b"".join(path.read_bytes() for path in tmp_path.rglob("*") if path.is_file())
    assert b"is not valid" in kept and b"mistyped-secret" not in kept + printed.encode()


@pytest.mark.slow
@pytest.mark.parametrize("token", ["", "two words"])
def test_the_token_may_lie_in_a_file(store, server, tmp_path, monkeypatch, token):
    monkeypatch.setenv(cds.KEY_VARIABLE, token)
    with refused("holds a space" if token else "needs your Climate Data Store token, in CDSAPI_KEY"):
        screen(study(tmp_path, ONE, wind=ERA5))
    assert server.asked == []
    monkeypatch.delenv(cds.KEY_VARIABLE)
    monkeypatch.setenv(cds.FILE_VARIABLE, str(write(tmp_path / "rc", f"url: unused\r\nkey: {TOKEN}\r\n")))
    assert screen(study(tmp_path, ONE, wind=ERA5)).results["status"].to_list() == ["ok"]


@pytest.mark.slow
def test_with_no_network_the_message_is_enough_to_place_the_file(storage, tmp_path, monkeypatch):
    monkeypatch.setenv(cds.KEY_VARIABLE, TOKEN)
    with refused("cannot be reached") as failure:
        screen(study(tmp_path, ONE, wind=ERA5))
    inputs, target = re.search(r"timeseries for (.*) and save the file as (.*)\.$", str(failure.value)).groups()
    (tmp_path / target).write_bytes(DataStore(storage).series(json.loads(inputs)))
    monkeypatch.delenv(cds.KEY_VARIABLE)
    assert screen(study(tmp_path, ONE, wind=ERA5)).results["status"].to_list() == ["ok"]
