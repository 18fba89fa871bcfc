"""Tables of measurements and prices as their producers lay them out. All are synthetic."""

import json

import numpy as np
import polars as pl
import pytest
from pytest import approx

from screening.readers.grids.opening import open_source
from screening.study.settings.inputs import Prices, Wind
from tests.helpers import grid, hours, on_site, refused, save, shared, write, write_series

YEAR = hours(step=6)
MONTH = hours(end="2021-01-31")
TIDE = (200 * np.sin(np.arange(len(MONTH)) * 2 * np.pi / 12.42)).round(1)  # cm/s
SHORT = {"accept": "short_record"}


def written(time, style):
    return [each.strftime(style) for each in time.tolist()]


def lines(*columns, between=","):
    return "".join(between.join(map(str, row)) + "\n" for row in zip(*np.broadcast_arrays(*columns), strict=True))


def mean_wind(path, **settings):
    flat = {"height_m": 100, "shear": {"law": "power", "exponent": 0}}
    return on_site(wind={"file": path} | flat | SHORT | settings).results["hub_wind_ms"][0]


# Prices: the turbine runs from 06:00 to 12:00 UTC alone, and the price is the hour in UTC, so it captures 8.5.

UTC = hours("2023-03-20", "2023-11-05")
HOUR = np.arange(len(UTC)) % 24
BERLIN = pl.Series(UTC.astype("datetime64[ms]")).dt.replace_time_zone("UTC").dt.convert_time_zone("Europe/Berlin")
LOCAL = BERLIN.dt.replace_time_zone(None).to_numpy().astype("datetime64[s]")


def captured(folder, text, currency=None, **settings):
    wind = write_series(folder / "w.csv", UTC, ws150=np.where((HOUR >= 6) & (HOUR < 12), 15, 0))
    prices = {"file": write(folder / "p.csv", text)} | SHORT | settings
    return on_site(wind={"file": wind} | SHORT, prices=prices, currency=currency).results


def entsoe(style, markers=False):
    starts, ends = (np.array(written(time, style)) for time in (LOCAL, np.roll(LOCAL, -1)))
    if markers:
        starts = starts + np.where(BERLIN.dt.month() == 10, " (" + BERLIN.dt.strftime("%Z") + ")", "").astype(str)
    return '"' + starts + " - " + ends + '"'


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "settings"),
    [
        (
            '"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency","BZN|DE"\n'
            + lines(entsoe("%d.%m.%Y %H:%M"), HOUR, "EUR"),
            {},
        ),
        (
            '"MTU (CET/CEST)","Area","Day-ahead Price (EUR/MWh)","Intraday Period (CET/CEST)"\n'
            + lines(entsoe("%d/%m/%Y %H:%M:%S", True), '"BZN|NL"', HOUR, '""'),
            {},
        ),
        ("Time (CET),price\n" + lines(LOCAL.astype(str), HOUR), {}),
        ("Time (CET),price\n" + lines((UTC + 3600).astype(str), HOUR), {}),
        ("time (UTC-03:00),price\n" + lines((UTC - 3 * 3600).astype(str), HOUR), {}),
        ("time,price\n" + lines(LOCAL[::-1].astype(str), HOUR[::-1]), {"time_zone": "Europe/Berlin"}),
        ("time,Price (ct/kWh)\n" + lines(UTC.astype(str), HOUR / 10), {}),
        ("time,price_eur_per_kwh\n" + lines(UTC.astype(str), HOUR / 1000), {}),
        ("time,price\n,øre/kWh\n" + lines(UTC.astype(str), HOUR / 10), {}),
        ("time,price\n" + lines(UTC.astype(str), HOUR / 10), {"unit": "p/kWh"}),
    ],
    ids=[
        "entsoe",
        "entsoe-new",
        "summer-time",
        "no-summer-time",
        "offset",
        "setting",
        "cents",
        "suffix",
        "unit-row",
        "unit-setting",
    ],
)
def test_prices_in_any_zone_and_unit(tmp_path, text, settings):
    result = captured(tmp_path, text, **settings)
    assert result["capture_price", "mean_price"].row(0) == approx((8.5, 11.5))
    assert "left out" not in result["notes"][0]


@pytest.mark.slow
def test_a_zone_or_unit_that_contradicts_the_file_is_refused(tmp_path):
    with refused('gives its times in UTC, but the study says "Europe/Berlin"'):
        captured(tmp_path, "Time (UTC),price\n" + lines(UTC.astype(str), HOUR), time_zone="Europe/Berlin")
    with refused('is in "EUR/MWh", but the study says "ct/kWh"'):
        captured(tmp_path, "time,Price (EUR/MWh)\n" + lines(UTC.astype(str), HOUR), unit="ct/kWh")
    with refused('time_zone "Berlin" is not known'):
        captured(tmp_path, "time,price\n" + lines(UTC.astype(str), HOUR), time_zone="Berlin")


@pytest.mark.slow
def test_energinet_s_areas_and_currencies(tmp_path):
    areas = (
        lines(UTC.astype(str), LOCAL.astype(str), area, 7 * (HOUR + more), HOUR + more, between=";")
        for area, more in (("DK1", 0), ("DK2", 5))
    )
    text = "HourUTC;HourDK;PriceArea;SpotPriceDKK;SpotPriceEUR\n" + "".join(areas)
    with refused(r"for another PriceArea \(DK1, DK2\). Pick one with `where: PriceArea = 'DK1'`"):
        captured(tmp_path, text)
    assert captured(tmp_path, text, "EUR", where="PriceArea = 'DK2'")["capture_price"][0] == approx(13.5)
    assert captured(tmp_path, text, "DKK", where="PriceArea = 'DK1'")["capture_price"][0] == approx(7 * 8.5)
    other = captured(tmp_path, text, "GBP", where="PriceArea = 'DK1'")
    assert "warning: prices: they are in EUR and the study is in GBP" in other["notes"][0]
    with refused("prices.where is met by no row"):
        captured(tmp_path, text, where="PriceArea = 'DK3'")


@pytest.mark.slow
def test_energinet_s_own_download_gives_its_mean():
    path, hkn = shared("data/prices/Elspotprices.csv"), shared("data/prices/input_ts_HKN.csv")
    rows = pl.read_csv(path, separator=";", decimal_comma=True).filter(PriceArea="DK1")
    source = open_source(Prices(file=path, where="PriceArea = 'DK1'"), "prices", "prices")
    assert float(source.first["price@EUR"].mean()) == approx(rows["SpotPriceEUR"].mean())
    flat = {"file": hkn, "shear": {"law": "power", "exponent": 0}}
    found, own = on_site(wind=flat, prices=hkn).results, pl.read_csv(hkn)
    assert found["hub_wind_ms", "mean_price"].row(0) == approx((own["WS_150"].mean(), own["Price"].mean()), rel=1e-4)


# Wind


@pytest.mark.slow
@pytest.mark.parametrize(
    "head", ["Site,7\n[Channel01]\nUnits,mph\n[Channel02]\nUnits,Degrees\n", "Mast 7: wind speed in mph\n"]
)
def test_a_unit_above_the_header_counts(tmp_path, head):
    path = write(tmp_path / "m.csv", head + "time,speed,direction\n" + lines(MONTH.astype(str), 20, 120))
    assert mean_wind(path) == mean_wind(path, unit="mph") == approx(20 * 0.44704)
    with refused('is in "mph", but the study says "m/s"'):
        mean_wind(path, unit="m/s")


@pytest.mark.slow
@pytest.mark.parametrize("head", ["Units,mph\nUnits,knots\n", "Units,English\n"])
def test_a_unit_that_the_lines_above_leave_open_is_a_question(tmp_path, head):
    path = write(tmp_path / "m.csv", head + "time,speed,direction\n" + lines(MONTH.astype(str), 20, 120))
    with refused('leaves the unit of "speed" open'):
        mean_wind(path)
    assert mean_wind(path, unit="knots") == approx(20 * 1852 / 3600)


@pytest.mark.slow
def test_vortex_s_series_with_its_height_zone_and_density(tmp_path):
    head = "Lat=55  Lon=3  Hub-Height=150  Timezone=02.0\nSynthetic\n\n"
    head += "YYYYMMDD HHMM  M(m/s) D(deg)  T(C)  De(k/m3) PRE(hPa)\n"
    path = write(
        tmp_path / "v.txt", head + lines(written(YEAR, "%Y%m%d %H%M"), 8.0, 240, 10.0, 1.15, 995.7, between="  ")
    )
    plain = {"file": write_series(tmp_path / "w.csv", YEAR, ws150=8, direction=240), "air_density": 1.15}
    columns = ["hub_wind_ms", "bearing_deg", "gross_mwh"]
    assert on_site(wind=path).results[columns].row(0) == approx(on_site(wind=plain).results[columns].row(0))
    assert str(open_source(Wind(file=path), "wind", "wind").time[0]) == "2020-12-31T22:00:00"


@pytest.mark.slow
def test_celsius_and_kilopascals_without_their_units(tmp_path):
    bare = write_series(tmp_path / "a.csv", YEAR, WS50M=8, T2M=10.5, PS=101.2)
    si = write_series(tmp_path / "b.csv", YEAR, WS50M=8, T2M=283.65, PS=101200)
    assert on_site(wind=bare).results["gross_mwh"][0] == approx(on_site(wind=si).results["gross_mwh"][0])


def test_a_direction_that_says_where_the_wind_goes(tmp_path):
    path = write_series(tmp_path / "w.csv", YEAR, ws150=8, wind_to_direction=60)
    assert on_site(wind=path).results["bearing_deg"][0] == 240


@pytest.mark.slow
def test_what_is_not_needed_stops_nothing(tmp_path):
    text = "time,ws_100m,ws_120m,gust,T2M,PS\n" + lines(MONTH.astype(str), 8, "", "broken", "hot", 1000) + ",9,,,,\n"
    run = on_site(wind={"file": write(tmp_path / "w.csv", text), "shear": {"law": "power", "exponent": 0}} | SHORT)
    assert run.results["hub_wind_ms"][0] == approx(8)
    assert "1 row (line 722) left out, for want of a time" in run.results["notes"][0]


SEASONS = 8.0 + 4 * (np.arange(len(YEAR)) < 120)  # a windy January


def test_shear_is_fitted_on_the_hours_that_both_heights_share(tmp_path):
    low = np.where(SEASONS > 8, np.nan, SEASONS * 0.8**0.1)
    run = on_site(wind=write_series(tmp_path / "m.csv", YEAR, ws_80m=low, ws_100m=SEASONS))
    assert run.results["hub_wind_ms"][0] == approx(SEASONS.mean() * 1.5**0.1, rel=1e-5)
    assert run["plots"]["wind_coverage"][0] == approx(1 - 120 / len(YEAR))
    assert "the 80 m wind record has data for 92% of the time" in run.results["notes"][0]


@pytest.mark.slow
def test_a_gappy_height_yields_to_a_full_one_unless_its_gaps_are_accepted(tmp_path):
    high = np.where(np.arange(len(YEAR)) < 700, np.nan, SEASONS * 1.5**0.1)
    path = write_series(tmp_path / "m.csv", YEAR, ws_100m=SEASONS, ws_150m=high)
    result = on_site(wind=path).results
    assert result["hub_wind_ms"][0] == approx(SEASONS.mean() * 1.5**0.1, rel=1e-5)
    assert "the 150 m wind has data for 52% of the time, so that at 100 m is used" in result["notes"][0]
    assert on_site(wind={"file": path, "accept": "gaps"}).results["hub_wind_ms"][0] == approx(8 * 1.5**0.1, rel=1e-5)


@pytest.mark.slow
def test_an_empty_height_of_a_grid_stops_nothing(tmp_path):
    data = grid([2.9, 3.1], [54.9, 55.1], YEAR, ws50=8 * 0.5**0.1, ws100=8, ws150=np.nan)
    assert on_site(wind=save(data, tmp_path / "w.nc")).results["hub_wind_ms"][0] == approx(8 * 1.5**0.1, rel=1e-5)


# Waves and currents


def test_ndbc_s_real_time_file_is_mostly_missing(tmp_path):
    head = "#YY  MM DD hh mm WSPD GST WVHT DPD APD MWD VIS TIDE\n#yr  mo dy hr mn m/s m/s m sec sec degT nmi ft\n"
    time = np.arange("2021-03-01", "2021-03-04", 10, dtype="datetime64[m]")[::-1]
    waves = np.where(np.arange(len(time)) % 6 == 4, "2.2 9 MM 280", "MM MM MM MM")
    path = write(
        tmp_path / "b.txt", head + lines(written(time, "%Y %m %d %H %M"), "6.0 MM", waves, "MM MM", between=" ")
    )
    plot = on_site(wave={"file": path} | SHORT, devices=["rm3"])["plots"]
    assert plot["hs_m", "wave_power_kw_m"].row(0) == approx((2.2, 0.4903 * 2.2**2 * 9 * 0.903), rel=1e-3)


def current(path, **settings):
    return on_site(tidal={"file": path} | settings, devices=["rm1"])["plots"]["current_ms"][0]


@pytest.mark.slow
def test_ndbc_s_profile_has_a_depth_for_each_bin(tmp_path):
    head = (
        "#YY  MM DD hh mm DEP01 DIR01 SPD01 DEP02 DIR02 SPD02 DEP03 DIR03 SPD03\n#yr mo dy hr mn" + " m degT cm/s" * 3
    )
    rows = lines(written(MONTH, "%Y %m %d %H %M"), "5 90", np.abs(TIDE), "12 90", np.abs(TIDE) / 2, between=" ")
    path, mean = write(tmp_path / "adcp.txt", f"{head}\n{rows}"), np.abs(TIDE).mean() / 100
    assert current(path) == current(path, columns={"speed": "SPD01"}, depth_m=5) == approx(mean)
    assert current(path, depth_m=12) == approx(mean / 2)


@pytest.mark.parametrize("columns", [{}, {"u": "Velocity_Major"}])
def test_a_signed_current(tmp_path, columns):
    path = write_series(tmp_path / "c.csv", MONTH, Velocity_Major=TIDE)
    assert current(path, unit="cm/s", columns=columns) == approx(np.abs(TIDE).mean() / 100)


@pytest.mark.slow
def test_noaa_s_replies(tmp_path):
    def reply(content):
        return write(tmp_path / "c.json", json.dumps(content))

    pairs, mean = list(zip(written(MONTH, "%Y-%m-%d %H:%M"), TIDE / 100, strict=True)), np.abs(TIDE).mean() / 100
    measured = {
        "metadata": {"id": "x"},
        "data": [{"t": t, "s": f"{abs(s):.3f}", "d": "90", "b": "4"} for t, s in pairs],
    }
    assert current(reply(measured), unit="knots") == approx(mean * 1852 / 3600)
    with refused('leaves the unit of "speed" open'):
        current(reply(measured))
    predicted = {"units": "feet, knots", "cp": [{"Time": t, "Velocity_Major": s, "Bin": "1"} for t, s in pairs]}
    assert current(reply({"current_predictions": predicted})) == approx(mean * 1852 / 3600)
    with refused("holds no data, but the service's error \"No data was found"):
        current(reply({"error": {"message": "No data was found."}}))


@pytest.mark.slow
def test_a_row_of_units_neither_hides_nor_contradicts_the_header_s(tmp_path):
    def read(units):
        return mean_wind(write(tmp_path / "w.csv", f"time,speed (knots)\n,{units}\n" + lines(MONTH.astype(str), 20)))

    assert read("-") == read("kn") == approx(20 * 1852 / 3600)
    with refused('has the unit "m/s" below it'):
        read("m/s")
