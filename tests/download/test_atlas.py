"""The atlas's download, and with it the client and the cache that every service shares."""

import hashlib
import random
import re
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from email.utils import formatdate
from urllib.parse import urlsplit

import pytest
from pytest import approx

from screening import Results, atlas, screen, shipped
from screening.download import hosts
from screening.download.atlas_files import fetch, fetch_on_first_use
from screening.readers.files import matches
from tests.download.stand_in import Answer, ranged
from tests.download.studies import files_in, started, study, wait_for
from tests.helpers import cli, refused, shared, write_yaml

# A synthetic atlas. Each file is a data set of its own.
FILES = {
    "sea/depth.csv": b"lon,lat,depth_m\n3.25,55.25,31\n3.67,55.17,32\n",
    "sea/deeper.csv": b"lon,lat,depth_m\n3.25,55.25,61\n3.67,55.17,62\n",
    "sea/plots.csv": b"plot,lon,lat,area_km2\nP,3.25,55.25,20\n",
    "big/noise.bin": random.Random(0).randbytes(400_000),
}
BIG = "big/noise.bin"
ABOUT = {"credit": "Nobody (synthetic)", "licence": "CC0", "repository": "owner/data", "commit": "abc", "folder": "."}
LISTED = {
    "layers": {"both": ["sea/depth.csv", BIG]},
    "defaults": {},
    "sets": {
        name: ABOUT | {"files": {name: [len(content), hashlib.sha256(content).hexdigest()]}}
        for name, content in FILES.items()
    },
}


@pytest.fixture
def listed(monkeypatch):
    monkeypatch.setattr(atlas, "_listed", lambda: LISTED)
    atlas.all_files.cache_clear()
    yield
    atlas.all_files.cache_clear()


@pytest.fixture
def github(listed, server):
    contents = {f"/raw/owner/data/abc/{name.partition('/')[2]}": content for name, content in FILES.items()}
    server.routes["/raw"] = lambda asked: ranged(asked, contents[asked.path])
    return server


@pytest.mark.slow
def test_a_run_fetches_just_what_it_names_and_only_once(github, cache, tmp_path):
    settings = study(tmp_path, plots="atlas:sea/plots.csv", bathymetry="atlas:sea/depth.csv")
    run = screen(settings)
    assert run.results["depth_m"].to_list() == [31]
    assert files_in(cache) == ["depth.csv", "plots.csv"]
    assert run["sources"].row(0, named=True) == {
        "input": "bathymetry",
        "origin": "atlas",
        "file": "sea/depth.csv",
        "url": f"{github.url}/raw/owner/data/abc/depth.csv",
        "credit": "Nobody (synthetic)",
        "licence": "CC0",
        "sha256": hashlib.sha256(FILES["sea/depth.csv"]).hexdigest(),
    }
    assert run["sources"]["input"].to_list() == ["bathymetry", "plots"]
    screen(settings)
    assert len(github.asked) == 2


@pytest.mark.slow
def test_scenarios_and_regions_fetch_their_own_files(github, tmp_path):
    regions = {"east": {"where": "lon > 3.5", "set": {"bathymetry": "atlas:sea/depth.csv"}}}
    scenarios = {"usual": {}, "deep": {"bathymetry": "atlas:sea/deeper.csv"}}
    run = screen(study(tmp_path, regions=regions, scenarios=scenarios))
    depths = {(plot, scenario): depth for plot, scenario, depth in run.results["plot", "scenario", "depth_m"].rows()}
    assert depths == {("A", "usual"): None, ("B", "usual"): 32, ("A", "deep"): 61, ("B", "deep"): 62}
    assert run["sources"]["file"].to_list() == ["sea/deeper.csv", "sea/depth.csv"]


def test_a_reader_that_looks_for_a_layer_gets_all_its_files(github, cache):
    fetch_on_first_use()
    assert matches(atlas.locate("both")) == [cache / "atlas" / "both.atlas"]
    assert files_in(cache) == ["depth.csv", "noise.bin"]


def test_the_users_own_copy_is_never_downloaded_to(github, tmp_path, monkeypatch):
    monkeypatch.setenv(atlas.VARIABLE, str(own := tmp_path / "own"))
    settings = study(tmp_path, bathymetry="atlas:sea/depth.csv")
    with refused("does not exist. Check SCREENING_ATLAS"):
        screen(settings)
    (own / "sea").mkdir(parents=True)
    (own / "sea/depth.csv").write_bytes(edited := FILES["sea/deeper.csv"])
    assert screen(settings)["sources"]["url", "sha256"].rows() == [(None, hashlib.sha256(edited).hexdigest())]
    assert github.asked == []


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (bytes(400_000), "its SHA-256 starts"),
        (b"<html>Sign in to this network</html>", "its SHA-256 starts"),
        (bytes(500_000), "longer than 400,000 bytes"),
    ],
    ids=["other bytes", "a page", "too long"],
)
def test_a_file_with_a_wrong_hash_is_not_kept(github, cache, content, cause):
    github.routes["/raw"] = lambda _: Answer(content)
    with refused(f"noise.bin was not downloaded: .*{cause}"):
        fetch(BIG)
    assert files_in(cache) == [] and not list(cache.rglob("*.partial"))


def test_a_damaged_file_of_the_cache_is_fetched_again(github, cache):
    fetch(BIG)
    (cache / "atlas" / BIG).write_bytes(FILES[BIG][:-1])
    fetch(BIG)
    assert (cache / "atlas" / BIG).read_bytes() == FILES[BIG]


def test_a_cut_transfer_goes_on_where_it_stopped(github, cache):
    github.faults = [lambda answer: replace(answer, cut_at=150_000)] * 2
    fetch(BIG)
    assert (cache / "atlas" / BIG).read_bytes() == FILES[BIG]
    assert len(github.asked) == 3 and github.sent < 500_000


def test_a_server_without_ranges_starts_again(github, cache):
    github.faults = [Answer(FILES[BIG], cut_at=150_000), Answer(FILES[BIG])]
    fetch(BIG)
    assert (cache / "atlas" / BIG).read_bytes() == FILES[BIG] and len(github.asked) == 2


@pytest.mark.slow
@pytest.mark.parametrize("is_date", [False, True])
def test_429_is_waited_out_for_as_long_as_the_server_asks(github, cache, capsys, is_date):
    after = formatdate(time.time() + 2.5, usegmt=True) if is_date else "1"
    github.faults = [Answer(b"Slow down", 429, {"Retry-After": after})]
    fetch(BIG)
    first, second = github.asked
    assert second.time - first.time >= 1 and files_in(cache) == ["noise.bin"]
    assert 'answers 429, and says "Slow down"; trying again in' in capsys.readouterr().err


def test_waits_double_and_end(github, monkeypatch):
    waits = []
    monkeypatch.setattr("screening.download.client.time.sleep", waits.append)
    github.routes["/raw"] = lambda _: Answer(b"Busy", 503)
    with refused(r"answers 503.*\(6 tries\)"):
        fetch(BIG)
    assert waits == approx([0.01, 0.02, 0.04, 0.08, 0.16])


@pytest.mark.parametrize(
    ("answer", "cause"),
    [(Answer(b"", 429, {"Retry-After": "7200"}), "a wait of 120 minutes"), (Answer(b"Gone", 404), 'says "Gone"')],
)
def test_what_no_retry_would_mend_stops_at_once(github, answer, cause):
    github.faults = [answer]
    with refused(cause):
        fetch(BIG)
    assert len(github.asked) == 1


def test_with_no_network_the_message_is_enough_to_place_the_file(listed, no_network, cache, tmp_path):
    settings = study(tmp_path, bathymetry="atlas:sea/depth.csv")
    target = cache / "atlas/sea/depth.csv"
    remedy = f"get {no_network}/owner/data/abc/depth.csv and save it as {target}."
    with refused(f"bathymetry.* cannot be reached .*{re.escape(remedy)}"):
        screen(settings)
    target.write_bytes(FILES["sea/depth.csv"])
    assert screen(settings).results["depth_m"].to_list() == [31, 32]


def test_with_no_network_all_the_files_of_a_layer_are_listed(listed, no_network, cache):
    with refused("likewise all 2 that") as failure:
        fetch("both")
    lines = (cache / re.search(r"all 2 that (.*) lists", str(failure.value))[1]).read_text().splitlines()
    assert [line.split()[1] for line in lines] == [
        f"{no_network}/owner/data/abc/{n}" for n in ("depth.csv", "noise.bin")
    ]


def test_a_mirrors_password_is_in_no_message(github, monkeypatch):
    monkeypatch.setenv(hosts.ATLAS.variable, github.url.replace("//", "//name:hidden@") + "/nowhere")
    with refused("answers 404") as failure:
        fetch(BIG)
    assert "hidden" not in str(failure.value) and "authorization" in github.asked[0].headers


def test_two_runs_at_once_download_a_file_once(github, cache):
    github.faults = [lambda answer: time.sleep(0.5) or answer]
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(fetch, [BIG, BIG]))
    assert (cache / "atlas" / BIG).read_bytes() == FILES[BIG] and len(github.asked) == 1


def test_a_killed_download_is_resumed(github, cache):
    github.faults = [Answer(FILES[BIG], cut_at=300_000, hold=(hold := threading.Event()))]
    script = f"from screening.download.atlas_files import *; atlas._listed = lambda: {LISTED!r}; fetch({BIG!r})"
    with started("-c", script):
        wait_for(lambda: sum(path.stat().st_size for path in cache.rglob("*.partial")) > 200_000)
    hold.set()
    assert files_in(cache) == []
    fetch(BIG)
    assert (cache / "atlas" / BIG).read_bytes() == FILES[BIG] and github.sent < 500_000


@pytest.mark.slow
def test_the_commands_fetch_real_files_of_the_atlas(server, cache, tmp_path):
    real = {f"/raw/{file.address}": shared("data") / name for name, file in atlas.all_files().items()}
    server.routes["/raw"] = lambda asked: ranged(asked, real[urlsplit(asked.path).path].read_bytes())
    plots = {"file": "atlas:sites/EMODnet_HA_Energy_WindFarms_pg_20230605.shp", "id": "NAME"}
    settings = study(tmp_path, plots=plots | {"where": "NAME = 'Anholt'"}, bathymetry="atlas:bathymetry/ETOPO1_0.1.grd")
    path = write_yaml(tmp_path / "study.yaml", settings)
    assert "bathymetry: 1 file from atlas: NOAA ETOPO1" in cli("fetch", path, cwd=tmp_path)
    assert not (tmp_path / "results").exists()
    asked = len(server.asked)
    assert asked == len(files_in(cache / "atlas")) == 1 + len(atlas.files_of(plots["file"].removeprefix("atlas:")))
    cli("run", path, "--cores", 1, cwd=tmp_path)
    sources = Results(tmp_path / "results")["sources"]
    assert len(server.asked) == asked and set(sources["input"]) == {"plots", "bathymetry"}
    assert all(atlas.all_files()[name].sha256 == sha for name, sha in sources["file", "sha256"].rows())


def test_no_test_is_left_with_a_real_address(no_network):
    assert all(host.url() == no_network for host in hosts.HOSTS)
    assert set(hosts.HOSTS) == {value for value in vars(hosts).values() if isinstance(value, hosts.Host)}


def test_only_the_client_uses_the_network_and_only_hosts_has_addresses():
    sources = {path.relative_to(shipped.PACKAGE).as_posix(): path.read_text() for path in shipped.PACKAGE.rglob("*.py")}
    libraries = re.compile(r"(?m)^\s*(import|from) (requests|urllib3|urllib\.request|httpx|http|pooch)\b")
    assert [name for name, text in sources.items() if libraries.search(text)] == ["download/client.py"]
    addresses = [name for name, text in sources.items() if name.startswith("download") and re.search("https?://", text)]
    assert addresses == ["download/hosts.py"]
