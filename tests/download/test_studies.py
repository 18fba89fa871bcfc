"""Services within a study: its settings, limits, variants and commands."""

import re
import shutil
from datetime import date

import pytest
import shapely
from pytest import approx

from screening import screen
from screening.report.data import axes_of, overview
from screening.store.database import Database
from screening.study.loading.inheritance import load_study
from tests.download.producers import depth_m
from tests.download.studies import ERA5, PLOTS, study
from tests.helpers import ROOT, cli, refused, simple, write_yaml

EMODNET = {"service": "emodnet"}
MAP = {"service": "global-wind-atlas", "country": "DNK"}


def test_a_service_replaces_an_inherited_file_and_what_described_it(tmp_path):
    wind = {"file": "atlas:wind", "height_m": 80, "unit": "knots", "max_distance_km": 300, "sectors": 36}
    parent = write_yaml(tmp_path / "parent.yaml", simple(wind=wind))
    for file in (
        load_study({"extends": parent, "wind": {"service": "era5"}}),
        load_study(parent, {"wind.service": "era5"}),
    ):
        assert file.written["wind"] == {"service": "era5", "sectors": 36}


@pytest.mark.parametrize("own", [{"file": "mast.csv"}, {"service": "era5"}])
def test_a_file_or_another_service_replaces_an_inherited_service(tmp_path, own):
    parent = write_yaml(tmp_path / "parent.yaml", simple(wind=MAP))
    assert load_study({"extends": parent, "wind": own}).written["wind"] == own
    assert load_study({"extends": parent, "wind": MAP | {"country": "DEU"}}).base.wind.height_m == 150


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"wave": ERA5 | {"file": "a.nc"}}, "wave.service cannot be set together with file"),
        ({"wave": {"years": 2021}}, "wave.file is missing"),
        ({"wave": {"service": "gebco"}}, "wave.service is 'gebco', but it must be 'era5'"),
        ({"wave": ERA5 | {"unit": "ft"}}, "wave.unit describes a file"),
        ({"wave": ERA5 | {"years": [2020, 2010]}}, r"wave.years is \[2020, 2010\], but must be \[first, last\]"),
        ({"wave": ERA5 | {"years": date.today().year}}, "wave.years names .*, which is not over"),
        ({"wind": ERA5 | {"height_m": 100}}, "wind.height_m is for data that state no height"),
        ({"wind": {"service": "global-wind-atlas"}}, "wind.country is missing"),
        ({"wind": MAP | {"country": "Denmark"}}, "three-letter ISO code"),
        ({"wind": MAP | {"height_m": 120}}, "has maps at 10, 50, 100, 150, 200 m"),
        ({"wind": MAP | {"years": 2020}}, "wind.years needs a time series"),
        ({"wind": {"country": "DNK"}}, "wind.country is only for the service"),
        ({"wind": ERA5, "plots": {"rows": [{"plot": "X", "area_km2": 9}]}}, 'position of every plot, and "X" has none'),
        (
            {"wind": ERA5, "sensitivity": {"metrics": "net_mwh", "inputs": {"wind.years": [2019, 2020]}}},
            "decides what is downloaded",
        ),
    ],
)
def test_bad_settings_are_refused_before_anything_is_asked(server, tmp_path, changes, message):
    with refused(message):
        screen(study(tmp_path, **changes))
    assert server.asked == []


def test_the_limit_is_for_the_whole_study(server, tmp_path):
    """Each scenario needs 6 x 6 squares of two maps."""
    scenarios = {"low": {}, "high": {"wind.height_m": 200}}
    with refused("brings the study to 144 windows of the Global Wind Atlas, which forbids bulk downloads"):
        screen(study(tmp_path, {"sea": shapely.box(2.1, 54.1, 4.9, 56.9)}, wind=MAP, scenarios=scenarios))
    assert server.asked == []


@pytest.mark.slow
def test_a_region_and_a_scenario_download_for_their_own_plots(server, tmp_path):
    regions = {"east": {"where": "lon > 3.5", "set": {"bathymetry": EMODNET}}}
    scenarios = {"usual": {}, "global": {"bathymetry.service": "gebco"}}
    run = screen(study(tmp_path, regions=regions, scenarios=scenarios))
    assert run.results.filter(scenario="usual")["depth_m"].to_list() == [None, approx(depth_m(3.675, 55.175), abs=0.1)]
    assert (len(server.under("/wcs")), len(server.under("/ncss"))) == (1, 2)


@pytest.mark.slow
def test_batches_share_their_pieces(server, tmp_path):
    shapes = PLOTS | {"C": shapely.box(3.1, 55.1, 3.15, 55.15)}
    run = screen(study(tmp_path, shapes, bathymetry=EMODNET, output={"batch_plots": 1}))
    assert run.results["depth_m"].count() == 3 and len(server.asked) == len(run["sources"]) == 2


@pytest.mark.slow
def test_an_analysis_reruns_stages_on_downloaded_data(server, tmp_path):
    sensitivity = {"metrics": "net_mwh", "inputs": {"wind.air_density": [1.1], "wind.speed_factor": [0.9]}}
    run = screen(study(tmp_path, wind=MAP | {"air_density": 1.225}, sensitivity=sensitivity))
    assert len(run["sensitivity"]) > 0 and run["sensitivity"]["change"].max() < 0


@pytest.mark.slow
def test_a_run_keeps_its_downloads_when_the_cache_goes(server, tmp_path, cache):
    screen(study(tmp_path, bathymetry=EMODNET), tmp_path / "out")
    shutil.rmtree(cache)
    run = screen(study(tmp_path, bathymetry=EMODNET, constraints={"max_depth_m": 40}), tmp_path / "out")
    assert run.results["status"].to_list() == ["ok", "excluded"] and len(server.asked) == 2
    with Database(run.database) as database:
        credit = "EMODnet Digital Bathymetry (EMODnet Bathymetry Consortium)"
        assert overview(database, axes_of(database))["credits"] == [
            ("bathymetry", credit, "free with attribution", "2")
        ]


@pytest.mark.slow
def test_check_and_a_packed_study_download_too(server, wfs, tmp_path):
    exclusions = {"nature": {"service": "emodnet-natura2000"}}
    wfs.areas = {"all": PLOTS["B"].buffer(0.01)}
    wind = {"service": "global-wind-atlas-point"}
    path = write_yaml(
        tmp_path / "study.yaml", study(tmp_path, wind=wind, bathymetry=EMODNET, constraints={"exclusions": exclusions})
    )
    cli("pack", path, "--to", tmp_path / "study.zip")
    assert server.asked == []
    printed = cli("check", tmp_path / "study.zip")
    assert "Wind: the service global-wind-atlas-point" in printed and "bathymetry: 2 files from emodnet" in printed
    assert screen(tmp_path / "study.zip").results["status"].to_list() == ["ok", "excluded"]


@pytest.mark.slow
def test_the_manuals_examples_run(store, wfs, tmp_path):
    examples = re.findall(r"(?ms)^```yml\n(.*?)^```", (ROOT / "docs/downloads.md").read_text())
    base = write_yaml(tmp_path / "base.yaml", study(tmp_path, {"A": PLOTS["A"]}))
    assert examples
    for text in examples:
        (tmp_path / "example.yaml").write_text(f"extends: {base.name}\n{text}")
        run = screen(tmp_path / "example.yaml")
        assert set(run["sources"]["origin"]) == set(re.findall(r"service: ([\w-]+)", text))
        assert run.results["status"].to_list() == ["ok"]
