"""P-values from named uncertainties, against sums by hand and full runs. All inputs are synthetic."""

import io
import lzma
from math import hypot, sqrt

import numpy as np
import pytest
import xarray as xr
from pytest import approx
from python_calamine import CalamineWorkbook

from screening import Results, screen
from screening.energy.wind_quality import wind_quality
from screening.stages.energy import EnergySettings
from screening.store.database import Database
from screening.store.explain import explain
from screening.store.schema import tables
from screening.study.loading.inheritance import load_study
from tests.helpers import AT_SEA, ROOT, cli, hours, on_site, refused, simple, write, write_series

Z = {50: 0, 75: 0.67449, 90: 1.28155, 99: 2.32635}  # the standard normal table
NAMED = {"curve": 0.03, "model": "4 %", "weather": {"fraction": 0.06, "yearly": True, "source": "a guess"}}
SPEED = {"wind": {"fraction": 0.05, "of": "wind_speed"}}


@pytest.fixture
def series(tmp_path):
    time = hours("2021-01-01", "2023-01-01", 3)
    speed = 11 * np.random.default_rng(1).weibull(2.2, len(time))
    wind = write_series(tmp_path / "wind.csv", time, speed=speed.round(2))
    waves = write_series(tmp_path / "waves.csv", time, hs=(0.5 + speed / 5).round(2), te=8)
    return {"wind": {"file": wind, "height_m": 150}, "wave": waves}


def test_lasting_uncertainties_stay_and_yearly_ones_average_out():
    run = screen(simple(uncertainties=NAMED))
    result = run.results.row(0, named=True)
    rows = run["exceedance"].filter(plot="A")
    assert rows["period", "years"].rows() == [("1 year", 1), ("10 years", 10), ("life", 20)]
    for row in rows.to_dicts():
        sigma = sqrt(0.05**2 + 0.06**2 / row["years"])
        assert [row[f"p{p}_mwh"] for p in Z] == approx([result["net_mwh"] * (1 - z * sigma) for z in Z.values()])
    assert (result["p50_mwh"], result["p90_mwh"]) == (result["net_mwh"], rows["p90_mwh"][0])
    named = run["uncertainties"].filter(plot="A")
    assert named["variance_share"].to_list() == approx([9 / 61, 16 / 61, 36 / 61])
    assert named["source"].to_list() == [None, None, "a guess"]


def test_longer_periods_follow_degradation_and_the_yield_factor():
    run = screen(simple(uncertainties=NAMED, degradation=0.01, yield_factor=[0.5] + [1] * 19))
    result, life = run.results.row(0, named=True), run["exceedance"].filter(plot="A", period="life").row(0, named=True)
    assert life["p50_mwh"] == approx(result["mean_net_mwh"]) and result["p50_mwh"] == approx(result["net_mwh"])
    years = np.array([0.5, *(0.99**year for year in range(1, 20))])
    assert life["sigma"] == approx(hypot(0.05, np.linalg.norm(0.06 * years) / years.sum()))


@pytest.mark.slow
@pytest.mark.parametrize("limit_mw", [None, 40])
@pytest.mark.parametrize("factor", [1, 0.85])
def test_wind_speed_goes_to_energy_as_in_full_runs(limit_mw, factor, series):
    mix = {"name": "mix", "mix": [{"device": "iea-15mw", "units": 4}, {"device": "rm3", "units": 20}]}
    steps = {"low": 0.98, "base": 1, "high": 1.02}
    scenarios = {name: {"wind.speed_factor": factor * step} for name, step in steps.items()}
    run = on_site(**series, devices=[mix], export={"limit_mw": limit_mw}, uncertainties=SPEED, scenarios=scenarios)
    low, base, high = (run.results.filter(scenario=name)["net_mwh"][0] for name in steps)
    found = run["uncertainties"].filter(scenario="base")["sigma"][0]
    assert found == approx(0.05 * (high - low) / base / 0.04, rel=0.005)
    assert run["notes"].filter(code="uncertainty_partial")["subject"].to_list() == ["wave"] * 3


@pytest.mark.slow
def test_one_of_a_device_counts_by_its_share_of_the_energy(series):
    mix = {"name": "mix", "mix": [{"device": "iea-15mw", "units": 1}, {"device": "rm3", "units": 20}]}
    run = on_site(**series, devices=[mix, "iea-15mw"], uncertainties={"matrix": {"fraction": 0.2, "device": "wave"}})
    wind, wave = run["parts"].filter(device="mix")["delivered_mwh"]
    assert run.results["p90_mwh"].to_list() == [approx(wind + wave * (1 - Z[90] * 0.2)), None]
    assert run["notes"].filter(code="no_p90")["device"].to_list() == ["iea-15mw"]


@pytest.mark.slow
def test_formulas_follow_the_quality_of_the_data(series, wind, tmp_path):
    formula = (
        "CASE wind_source WHEN 'series' THEN 0.01 * wind_years WHEN 'climate' THEN 0.05 WHEN 'means' THEN 0.07 END"
    )
    means = {"file": write(tmp_path / "means.csv", "lon,lat,speed\n3,55,9\n"), "height_m": 100}
    runs = [on_site(wind=source, uncertainties={"data": formula}) for source in (series["wind"], wind, means)]
    assert [run["uncertainties"]["fraction"][0] for run in runs] == approx([0.02, 0.05, 0.07])


def test_a_study_keeps_its_own_names(wind):
    plots = {"rows": [AT_SEA | {"wind_source": "mast"}]}
    losses = {"own": "if(wind_source = 'mast', wind_years / 100, 0)"}
    run = on_site(wind=wind, plots=plots, params={"wind_years": 25}, losses=losses)
    assert run["losses"].filter(loss="own")["fraction"][0] == approx(0.25)


def test_without_uncertainties_there_is_no_p90():
    run = screen(simple())
    assert run.results["p50_mwh"].equals(run.results["net_mwh"]) and run.results["p90_mwh"].count() == 0
    assert run["exceedance"].is_empty()
    with refused('"p90_mwh", which needs uncertainties'):
        screen(simple(sensitivity={"metrics": "p90_mwh", "inputs": {"yield_factor": [0.9]}}))


def test_a_given_yield_takes_uncertainties_of_energy_alone():
    given = {"given": {"units": 1, "capacity_mw": 1, "gross_mwh": 4000}}
    run = screen(given | {"uncertainties": {"all": 0.1}})
    assert run.results["p90_mwh"][0] == approx(4000 * (1 - Z[90] * 0.1))
    assert run["exceedance"]["period"].to_list() == ["1 year", "10 years"]
    result = screen(given | {"uncertainties": {"all": 0.1} | SPEED}).results
    assert result["p90_mwh"][0] is None and "does not follow the wind" in result["notes"][0]


@pytest.mark.slow
def test_an_uncertainty_can_be_varied_and_stays_what_it_is_of():
    varied = {"metrics": "p90_mwh", "inputs": {"uncertainties.wind": [0.1], "wind.speed_factor": [0.9]}}
    run = screen(simple(uncertainties=SPEED, sensitivity=varied))
    for address, value in (("uncertainties.wind", 0.1), ("wind.speed_factor", 0.9)):
        full = screen(simple(uncertainties=SPEED), set={address: value})
        assert full["uncertainties"]["applies_to"][0] == "wind_speed"
        change = run["sensitivity"].filter(plot="A", address=address)["change"].min()
        assert change == approx(full.results["p90_mwh"][0] - run.results["p90_mwh"][0])


@pytest.mark.parametrize(
    ("entry", "message"),
    [(5, "For 5 per cent"), ("-wake_loss", "outside 0 to 1"), ({"fraction": 0.1, "device": "wnd"}, 'mean "wind"')],
)
def test_slips_are_refused(entry, message):
    with refused(f"uncertainties.own.*{message}"):
        screen(simple(uncertainties={"own": entry}))


@pytest.mark.slow
def test_they_show_in_explain_and_the_workbook(tmp_path):
    run = screen(simple(uncertainties=NAMED), tmp_path)
    p99, text = run["exceedance"].filter(plot="A", period="life")["p99_mwh"][0], io.StringIO()
    with Database(run.database) as database:
        explain(database, "A", "iea-15mw", None, text)
    assert f"{p99:,.0f}" in text.getvalue() and "weather" in text.getvalue()
    cli("export", "--db", tmp_path, "--to", tmp_path / "out.xlsx", "--case", "A,iea-15mw")
    rows = CalamineWorkbook.from_path(tmp_path / "out.xlsx").get_sheet_by_name("Uncertainty").to_python()
    assert rows[3][-1] == approx(p99) and rows[-1][3] == "weather"


def test_an_older_database_has_the_new_columns_and_tables(tmp_path):
    packed = ROOT / "tests/promises/e78ab26/results.duckdb.xz"
    (tmp_path / "results.duckdb").write_bytes(lzma.decompress(packed.read_bytes()))
    stored = Results(tmp_path)
    for name in ("results", "exceedance", "uncertainties"):
        assert stored[name].columns == list(tables()[name].columns)
    assert stored.results["p50_mwh"].equals(stored.results["net_mwh"])


def test_the_atlas_s_wind_is_told_by_its_setting(wind):
    def source(file):
        return EnergySettings.of(load_study(simple(wind={"file": file})).base).wind_is_atlas

    assert source("atlas:wind") and not source("atlas:wind/GWA_mean_ERA5_pixel.tif") and not source(wind["file"])
    climate = xr.Dataset(coords={"plot": ["a"]})
    assert wind_quality(climate, is_atlas=True, has_shape=False).wind_source.values.tolist() == ["atlas"]
