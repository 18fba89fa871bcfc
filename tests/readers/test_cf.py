"""Gridded files: what a file states of itself outranks its names. All files are synthetic."""

import zipfile

import h5py
import numpy as np
import pyproj
import pytest
import rasterio
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from screening import screen
from screening.cli.check import describe
from screening.readers.grids.cf_time import decoded_time
from screening.readers.grids.opening import open_source
from screening.resource.wind import wind_climate
from screening.stages.plots import PlotsSettings, all_plots
from screening.study.loading.inheritance import load_study
from screening.study.settings.inputs import Plots, Wind
from tests.helpers import AT_SEA, grid, hours, on_site, rectangle, refused, save, write, write_layer, write_series

TIME = hours(step=6)
STEP = np.arange(len(TIME))
SPEED = 4.0 + STEP * 7 % 11
FROM_DEG = np.array([270.0, 270, 240, 0, 270, 90, 240])[STEP % 7]
TIDE = 2 * np.sin(np.arange(24 * 30) * 2 * np.pi / 12.42)
TIDE_TIME = hours(end="2021-01-31")
LAMBERT = {
    "grid_mapping_name": "lambert_conformal_conic",
    "standard_parallel": 60.0,
    "latitude_of_projection_origin": 60.0,
}
SPEED_UNITS = {"m s-1": 1, "m.s^-1": 1, "metres per second": 1, "knot": 3600 / 1852, "km h-1": 3.6, "cm/s": 100}


def cells(time=TIME, **variables):
    """Each variable is its values by time, or a pair of those and its attributes."""
    pairs = {name: value if isinstance(value, tuple) else (value, {}) for name, value in variables.items()}
    columns = {name: np.broadcast_to(values, len(time))[:, None, None] for name, (values, _) in pairs.items()}
    data = grid([2.9, 3.1], [54.9, 55.1], time, **columns)
    for name, (_, attrs) in pairs.items():
        data[name].attrs = attrs
    return data


def hub_wind(path, **settings):
    return on_site(wind={"file": path} | settings).results["hub_wind_ms"][0]


def placed(draw):
    """Axes around the plot, the grid mapping if any, and the bearing of the grid's y axis there."""
    form = draw(st.sampled_from(["degrees", "lambert", "rotated"]))
    if form == "degrees":
        lon, lat = draw(st.sampled_from([("lon", "lat"), ("a", "b"), ("XLONG", "XLAT")]))
        return {lat: ([55.1, 54.9], {"units": "degrees_north"}), lon: ([2.9, 3.1], {"units": "degree_E"})}, None, 0
    turn = draw(st.integers(-60, 60))
    mapping = LAMBERT | {"longitude_of_central_meridian": 3.0 + turn}
    names, step = ("projection_x_coordinate", "projection_y_coordinate"), 2000
    if form == "rotated":
        mapping = {"grid_mapping_name": "rotated_latitude_longitude", "grid_north_pole_latitude": 40.0}
        mapping, names, step = (
            mapping | {"grid_north_pole_longitude": 180.0 + turn},
            ("grid_longitude", "grid_latitude"),
            0.02,
        )
    move = pyproj.Transformer.from_crs(4326, pyproj.CRS.from_cf(mapping), always_xy=True)
    x, y = move.transform(3, 55)
    bearing = pyproj.Geod(ellps="WGS84").inv(3, 55, *move.transform(x, y + step, direction="INVERSE"))[0]
    axes = {
        "j": ([y - step, y + step], {"standard_name": names[1]}),
        "i": ([x - step, x + step], {"standard_name": names[0]}),
    }
    return axes, mapping, bearing


@st.composite
def cf_forms(draw):
    """One climate, as some producer might write it."""
    axes, mapping, bearing = placed(draw)
    units, factor = draw(st.sampled_from(list(SPEED_UNITS.items())))
    along = np.radians(FROM_DEG - bearing), np.radians(FROM_DEG)
    forms = [
        {"x_wind": -SPEED * np.sin(along[0]), "y_wind": -SPEED * np.cos(along[0])},
        {"eastward_wind": -SPEED * np.sin(along[1]), "northward_wind": -SPEED * np.cos(along[1])},
        {"wind_speed": SPEED, "wind_from_direction": FROM_DEG},
        {"wind_speed": SPEED, "wind_to_direction": (FROM_DEG + 180) % 360},
    ]
    names = draw(st.sampled_from([("first", "second"), ("v", "u"), ("var131", "var132"), ("hs", "ws")]))
    time = draw(st.sampled_from(["time", "valid_time", "t_axis"]))
    data = xr.Dataset(coords={time: TIME} | {name: (name, *axis) for name, axis in axes.items()})
    encoding = {}
    for name, (standard, values) in zip(names, draw(st.sampled_from(forms)).items(), strict=True):
        attrs = {"standard_name": standard} | ({"grid_mapping": "crs"} if mapping else {})
        if standard.endswith("direction"):
            values, attrs["units"] = draw(st.sampled_from([(values, "degree"), (np.radians(values), "rad")]))
        else:
            values, attrs["units"] = values * factor, units
        data[name] = ((time, *axes), np.broadcast_to(values[:, None, None], (len(TIME), 2, 2)), attrs)
        if draw(st.booleans()):
            encoding[name] = {
                "dtype": "i2",
                "scale_factor": np.abs(values).max() / 3e4,
                "add_offset": 0.1,
                "_FillValue": -32767,
            }
    level = {"standard_name": "height", "units": "m"}
    data = data.assign_coords(z=((), 150.0, level))
    if draw(st.booleans()):
        data = data.expand_dims("z")
    for name, standard, unit in draw(st.sets(st.sampled_from(SPARE))):
        data[name] = (
            data[names[0]].dims,
            np.full(data[names[0]].shape, 33.0),
            {"standard_name": standard, "units": unit},
        )
    if mapping:
        data["crs"] = ((), 0, mapping)
    return data.transpose(*draw(st.permutations(list(data.dims)))), encoding


SPARE = [
    ("speed", "wind_speed_of_gust", "m s-1"),
    ("tp", "lwe_thickness_of_precipitation_amount", "m"),
    ("uo", "eastward_sea_water_velocity", "m s-1"),
    ("t", "sea_water_temperature", "degC"),
    ("dir", "sea_surface_wave_from_direction", "degree"),
    ("wspd", "wind_speed standard_error", "m s-1"),
]


@pytest.mark.slow
@given(cf_forms())
def test_one_climate_in_any_cf_form_gives_the_same_rose(tmp_path_factory, form):
    data, encoding = form
    data.to_netcdf(path := tmp_path_factory.mktemp("cf") / "w.nc", encoding=encoding)
    plots = all_plots(PlotsSettings(Plots(rows=[AT_SEA]), None, "")).table
    climate = (
        wind_climate(open_source(Wind(file=path), "wind", "wind"), plots, Wind()).data.isel(plot=0).sel(height=150)
    )
    sectors = FROM_DEG[:, None] == climate.sector.values
    assert climate.frequency.values == approx(sectors.mean(axis=0), abs=1e-6)
    assert climate.table.values @ np.arange(161) / 4 == approx(SPEED @ sectors / len(SPEED), abs=1e-3)


@pytest.mark.slow
def test_a_pressure_level_is_no_height(tmp_path):
    winds = {"U10M": 7, "V10M": 0, "U50M": 7, "V50M": 0, "U250": 30, "V250": 0}
    assert hub_wind(save(cells(**winds), tmp_path / "merra.nc")) == approx(7)
    levels = cells(u=20, v=0).expand_dims(level=[850.0])
    levels.level.attrs["units"] = "hPa"
    with refused(r"u \(on a pressure level\)"):
        hub_wind(save(levels, tmp_path / "levels.nc"), height_m=100)


@pytest.mark.slow
def test_a_scalar_height_counts_and_a_setting_cannot_contradict_it(tmp_path):
    path = save(cells(ws=9).assign_coords(height=((), 150.0, {"units": "m"})), tmp_path / "w.nc")
    assert hub_wind(path) == hub_wind(path, height_m=150) == approx(9)
    with refused("wind.height_m is 10, but .* says 150 m"):
        hub_wind(path, height_m=10)


def test_a_height_that_a_merge_left_over_yields_to_the_names(tmp_path):
    data = cells(ws10=6, ws150=9).assign_coords(heightAboveGround=10.0)
    assert hub_wind(save(data, tmp_path / "w.nc")) == approx(9)


@pytest.mark.parametrize("calendar", ["noleap", "360_day", "all_leap", "julian"])
def test_other_calendars(tmp_path, calendar):
    time = xr.date_range("2020-01-01", "2021-12-30", freq="6h", calendar=calendar, use_cftime=True)
    run = on_site(wind=save(cells(time, ws150=9), tmp_path / "w.nc"))
    assert run.results["hub_wind_ms"][0] == approx(9) and run["plots"]["wind_coverage"][0] > 0.99


def test_the_julian_calendar_is_13_days_behind_since_1900():
    hours = xr.Variable("time", [0, 18], {"units": "hours since 2019-12-19", "calendar": "julian"})
    assert decoded_time(hours, None, "").astype(str).tolist() == ["2020-01-01T00:00:00", "2020-01-01T18:00:00"]


@pytest.mark.parametrize("encoding", [{}, {"dtype": "i2", "scale_factor": 0.01, "_FillValue": -1}])
def test_values_outside_the_valid_range_are_missing(tmp_path, encoding):
    valid = np.array([0, 6000], "i2") if encoding else np.array([0, 60], "f4")
    data = cells(ws150=(np.where(STEP % 20, 9, 90), {"valid_range": valid}))
    data.to_netcdf(tmp_path / "w.nc", encoding={"ws150": encoding})
    run = on_site(wind=tmp_path / "w.nc")
    assert run.results["hub_wind_ms"][0] == approx(9) and run["plots"]["wind_coverage"][0] == approx(0.95)


@pytest.mark.parametrize(
    ("name", "bad", "attrs"),
    [
        ("VHM0_QC", 4, {}),
        ("quality", 2, {"flag_values": [1, 2], "flag_meanings": "pass suspect"}),
        ("quality", 3, {"flag_masks": [1, 2], "flag_meanings": "calibrated sensor_failure"}),
    ],
)
def test_flagged_values_are_missing(tmp_path, name, bad, attrs):
    hs = ("TIME", np.where(STEP % 25, 2.0, 19), {"ancillary_variables": name})
    buoy = xr.Dataset(
        {"VHM0": hs, "VTM10": ("TIME", 8 + 0 * SPEED), name: ("TIME", np.where(STEP % 25, 1, bad), attrs)}
    )
    run = on_site(wave=save(buoy.assign_coords(TIME=TIME), tmp_path / "b.nc"), devices=["rm3"])
    assert run["plots"]["hs_m"][0] == approx(2)


@pytest.mark.slow
def test_air_in_any_unit_is_used_and_bad_air_stops_nothing(tmp_path):
    def energy(name, density=None, **air):
        return on_site(wind={"file": save(cells(ws150=8, **air), tmp_path / name), "air_density": density})

    aloft = 101325 * (1 - 0.0065 * 150 / 303.15) ** 5.2559 / (287.05 * (303.15 - 0.0065 * 150))
    expected = energy("plain.nc", aloft).results["gross_mwh"][0]
    stated = energy("stated.nc", t2m=(30, {"units": "Celsius"}), sp=(101.325, {"units": "kPa"}))
    assert stated.results["gross_mwh"][0] == approx(expected, rel=1e-4)
    assert energy("bare.nc", t2m=30, sp=1013.25).results["gross_mwh"][0] == approx(expected, rel=1e-4)
    wrong = energy("wrong.nc", t2m=(30, {"units": "K"}), sp=101325)
    assert "its air is not used" in wrong.results["notes"][0]


def test_the_standard_name_finds_the_energy_period(tmp_path):
    name = "sea_surface_wave_mean_period_from_variance_spectral_density_inverse_frequency_moment"
    path = save(cells(hs=2, tp=11, tmp=(7, {"standard_name": name})), tmp_path / "nora3.nc")
    assert on_site(wave=path, devices=["rm3"])["plots"]["wave_power_kw_m"][0] == approx(0.4903 * 4 * 7, rel=1e-3)


@pytest.mark.slow
def test_positive_in_upper_case_and_a_setting_against_it(tmp_path):
    seabed = grid([2.9, 3.1], [54.9, 55.1], elevation=-42.5)
    seabed.elevation.attrs["positive"] = "UP"
    path = save(seabed, tmp_path / "z.nc")
    assert on_site(wind=write_series(tmp_path / "w.csv", TIME, ws150=9), bathymetry=path).results["depth_m"][0] == 42.5
    with refused("bathymetry.positive is down, but .* says up"):
        on_site(wind=tmp_path / "w.csv", bathymetry={"file": path, "positive": "down"})


@pytest.mark.slow
def test_monthly_speeds_outrank_monthly_vectors(tmp_path):
    months = np.arange("2020-01", "2022-01", dtype="datetime64[M]").astype("datetime64[s]")
    both = save(cells(months, u150=2, v150=1, si150=8.25), tmp_path / "both.nc")
    assert hub_wind(both, accept="monthly_means") == approx(8.25)
    vectors = {"file": save(cells(months, u150=4, v150=3), tmp_path / "uv.nc"), "accept": "monthly_means"}
    assert "warning: wind: means of u and v cancel" in on_site(wind=vectors).results["notes"][0]


def test_a_chosen_speed_takes_its_direction_from_the_components(tmp_path):
    path = save(cells(u150=0, v150=2, measured=9), tmp_path / "w.nc")
    run = on_site(wind={"file": path, "columns": {"speed_150m": "measured"}})
    assert run.results["hub_wind_ms", "bearing_deg"].row(0) == (approx(9), 180)


def tidal(path, **settings):
    return on_site(tidal={"file": path} | settings, devices=["rm1"])


@pytest.mark.slow
def test_the_depth_of_a_current_comes_from_its_axis(tmp_path):
    def gross(path, **settings):
        return tidal(path, **settings).results["gross_mwh"][0]

    levels = xr.concat([cells(TIDE_TIME, u=TIDE * share, v=0) for share in (1, 0.8)], "depth")
    levels = levels.assign_coords(depth=("depth", [0.5, 10], {"units": "m", "positive": "down"}))
    top, low = (save(levels.isel(depth=i, drop=True), tmp_path / f"{i}.nc") for i in (0, 1))
    one, both = save(levels.isel(depth=[0]), tmp_path / "one.nc"), save(levels, tmp_path / "both.nc")
    assert gross(one) == gross(both) == gross(top, depth_m=0.5) != gross(top)
    assert gross(both, depth_m=10) == gross(low, depth_m=10)
    assert "of 2 levels, that at 0.5 m is used" in tidal(both).results["notes"][0]
    with refused(r"tidal.depth_m is 20, but .* holds the current at 0.5 m"):
        gross(one, depth_m=20)


def test_a_station_s_level_is_the_stated_one_and_not_the_fullest(tmp_path):
    speed = np.abs(TIDE[:, None] * [1, 0.5])
    speed[:3, 0] = np.nan
    dims = ("TIME", "DEPTH")
    depths = (dims, np.tile([3.0, 38], (len(TIDE), 1)), {"units": "m", "positive": "down"})
    station = xr.Dataset({"HCSP": (dims, speed), "DEPH": depths}, {"TIME": TIDE_TIME})
    run = tidal(save(station, tmp_path / "adcp.nc"), depth_m=3)
    assert run["plots"]["current_ms"][0] == approx(np.nanmean(speed[:, 0]), rel=1e-3)


@pytest.mark.parametrize("names", ["uo vo utide vtide", "uo vo utide vtide utotal vtotal", "utotal vtotal"])
def test_the_tide_is_found_beside_a_current_without_it(tmp_path, names):
    parts = {"uo": 0.3, "utide": TIDE, "utotal": TIDE + 0.3}
    path = save(cells(TIDE_TIME, **{name: parts.get(name, 0) for name in names.split()}), tmp_path / "c.nc")
    assert tidal(path)["plots"]["current_ms"][0] == approx(np.abs(TIDE + 0.3).mean(), rel=1e-4)


def test_a_current_that_may_hold_no_tide_gets_a_warning(tmp_path):
    assert (
        "warning: tidal: uo and vo hold no tide"
        in tidal(save(cells(TIDE_TIME, uo=0.9, vo=0), tmp_path / "c.nc")).results["notes"][0]
    )


@pytest.mark.slow
def test_a_gust_on_forecast_steps_stops_nothing(tmp_path):
    eccodes = pytest.importorskip("eccodes")
    corners = {"latitudeOfFirstGridPointInDegrees": 55.1, "latitudeOfLastGridPointInDegrees": 54.9}
    corners |= {"longitudeOfFirstGridPointInDegrees": 2.9, "longitudeOfLastGridPointInDegrees": 3.1}
    with (tmp_path / "era5.grib").open("wb") as file:
        for hour in range(1, 5):
            gust = {"paramId": 228029, "dataTime": (hour - 1) // 2 * 200, "step": (hour - 1) % 2 + 1}
            winds = [({"paramId": number, "dataTime": hour * 100}, 6.0) for number in (228246, 228247)]
            for keys, value in [*winds, (gust, 20.0)]:
                message = eccodes.codes_grib_new_from_samples("regular_ll_sfc_grib1")
                steps = {"Ni": 2, "Nj": 2, "iDirectionIncrementInDegrees": 0.2, "jDirectionIncrementInDegrees": 0.2}
                for key, setting in (steps | corners | keys).items():
                    eccodes.codes_set(message, key, setting)
                eccodes.codes_set_values(message, np.full(4, value))
                eccodes.codes_write(message, file)
    flat = {"accept": "short_record", "shear": {"law": "power", "exponent": 0}}
    assert hub_wind(tmp_path / "era5.grib", **flat) == approx(6 * 2**0.5)


def write_raster(path, value, west=2.9, north=55.1):
    transform = rasterio.Affine(0.05, 0, west, 0, -0.05, north)
    with rasterio.open(path, "w", "GTiff", 4, 4, 1, "EPSG:4326", transform, "float32") as raster:
        raster.write(np.full((1, 4, 4), value, "f4"))


@pytest.mark.slow
def test_a_set_of_atlas_rasters_gives_each_height_its_own_density(tmp_path):
    for height, a, density in ((100, 10, 1.2), (150, 10.5, 1.1)):
        for layer, value in {
            "combined-Weibull-A": a,
            "combined-Weibull-k": 2,
            "air-density": density,
            "power-density": 900,
        }.items():
            write_raster(tmp_path / f"DNK_{layer}_{height}m.tif", value)
    write_raster(tmp_path / "DNK_elevation_w_bathymetry.tif", -30)
    rose = write(tmp_path / "r.csv", "weibull_a,weibull_k\n10.5,2\n")
    expected = on_site(wind={"file": rose, "height_m": 150, "air_density": 1.1}).results["gross_mwh"][0]
    assert on_site(wind=tmp_path / "DNK_*.tif").results["gross_mwh"][0] == approx(expected)


@pytest.mark.slow
def test_tiles_of_one_grid_are_joined(tmp_path):
    for name, depth, west, north in (("a", 20, 2.8, 55.1), ("b", 40, 3.0, 55.1), ("c", 90, 3.4, 55.5)):
        write_raster(tmp_path / f"depth_{name}.tif", depth, west, north)
    plots = write_layer(tmp_path / "p.geojson", {"across": rectangle(3, 55, 4, 4), "hole": rectangle(3.3, 55.2, 2, 2)})
    wind = write_series(tmp_path / "w.csv", TIME, ws150=9)
    study = {"plots": plots, "wind": wind, "bathymetry": tmp_path / "depth_*.tif", "devices": ["iea-15mw"]}
    assert screen(study).results["depth_m"].to_list() == [approx(30, abs=0.01), None]
    write_raster(tmp_path / "depth_d.tif", 50, 2.62)
    with refused("neither on one grid nor tiles of one"):
        screen(study)


def test_tiles_may_be_split_by_time_too(tmp_path):
    whole = grid([2.5, 3, 3.5, 4], [55.5, 55], TIME, ws150=np.array([5, 8, 11, 14]) + STEP[:, None, None] // 730)
    for i, (time, lon) in enumerate((t, x) for t in (slice(730), slice(730, None)) for x in (slice(2), slice(2, 4))):
        save(whole.isel(time=time, longitude=lon), tmp_path / f"{i}.nc")
    assert hub_wind(tmp_path / "*.nc") == approx(8.5)


def test_rex_s_sites_and_its_own_way_of_packing(tmp_path):
    with h5py.File(tmp_path / "wtk.h5", "w") as file:
        file["meta"] = np.array([(55.0, 3.0), (56.0, 4.0)], [("latitude", "f4"), ("longitude", "f4")])
        file["time_index"] = np.array([f"{time}+00:00".replace("T", " ") for time in TIME], "S25")
        file["windspeed_150m"] = np.tile(np.array([925, 500], "i2"), (len(TIME), 1))
        file["windspeed_150m"].attrs.update(scale_factor=100.0, units="m s-1")
    assert hub_wind(tmp_path / "wtk.h5") == approx(9.25)


@pytest.mark.slow
def test_era5_s_zip_serves_wind_and_waves_and_its_rain_is_no_period(tmp_path):
    place = {"latitude": 55, "longitude": 3}
    with zipfile.ZipFile(tmp_path / "era5.zip", "w") as archive:
        archive.write(write_series(tmp_path / "sfc.csv", TIME, u150=9, v150=0, tp=1e-4, **place), "sfc.csv")
        archive.write(write_series(tmp_path / "wav.csv", TIME, swh=2, mwp=9.03, **place), "wav.csv")
        archive.writestr("licence.csv", "Use it, but name the source\nAnd, if you can, the year\n")
    wec = {"name": "w", "kind": "wave", "rated_kw": 100, "period": "tp", "spacing_m": [500, 500]}
    wec["matrix"] = [["Hs/Tp", 8, 12], [1, 100, 100], [3, 100, 100]]
    run = on_site(wind=tmp_path / "era5.zip", wave=tmp_path / "era5.zip", devices=["iea-15mw", wec])
    assert run.results["hub_wind_ms"][0] == approx(9) and run.results["gross_mwh"][1] == approx(876)


def test_check_lists_what_is_unused(tmp_path):
    path = save(cells(ws150=9, rain=1, ws=(20, {"standard_name": "wind_speed_of_gust"})), tmp_path / "w.nc")
    study = load_study({"plots": {"rows": [AT_SEA]}, "wind": path, "devices": ["iea-15mw"]})
    assert "  unused: rain, ws (gust)" in list(describe(study))
