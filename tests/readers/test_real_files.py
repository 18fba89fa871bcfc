"""Every file in ../shared/data is read, with one value checked, or is refused for a true reason.

Expected values are the producers' own figures, or are read here with the format's own library.
"""

from fnmatch import fnmatch

import numpy as np
import pytest
import rasterio
import shapely
import xarray as xr
from pytest import approx

from screening import screen
from screening.readers.grids.bathymetry import open_bathymetry
from screening.readers.grids.opening import open_source
from screening.readers.layers.features import read_features
from screening.readers.layers.plots import read_plots
from screening.study.settings.inputs import Bathymetry, Layer, Plots, Tidal, Wave, Wind
from tests.helpers import device, refused, shared

MAST = {"columns": {"speed_80m": "Spd80mN", "direction_78m": "Dir78mS"}, "dates": "day_first"}
# The file, its settings, a variable, and either the mean of all its values or the first of them.
WEATHER = [
    ("wind/Global_EEZ_WEBPAR_90pct_100ms.csv", Wind, {}, "weibull_a@10", {"lon": 67, "lat": -51.5}, 13.0996),
    ("wave/Global_*Hemi_30m.shp", Wave, {}, "hs", "count", 24_168 + 21_842),
    ("wave/NORA3_*.csv", Wind, {}, "speed@100", "mean", 9.59),
    ("wave/Humboldt*.csv", Wave, {}, "frequency", "sum", 99.89),
    ("wave/PacWave*.csv", Wave, {}, "frequency", "sum", 99.82),
    ("wind/era5_horns_rev/*.nc", Wind, {}, "u@100", "count", 4 * 105_192),
    ("wind_formats/download.grib", Wind, {}, "u@10", "count", 8760),
    ("wind_formats/gwa3_gwc_j9mubhkw.lib", Wind, {}, "weibull_a@100", "first", 7.44),
    ("wind_formats/winds100.tab", Wind, {}, "frequency@100", "first", 3.2606 * 0.01722),
    ("wind_formats/wrg_example.wrg", Wind, {"crs": "EPSG:32631"}, "weibull_k@90", "first", 2.73),
    ("windio_borssele/Wind_Resource.yaml", Wind, {}, "frequency@119", "first", 0.06692),
    ("measurements/NO_TS_MO_FINO1_202209.nc", Wave, {}, "hs", "station", None),
    ("measurements/alpha_ventus_weather_2002_2014.pqt", Wind, {"height_m": 90}, "speed@90", "mean", 9.58),
    ("measurements/46097h201908qc.txt", Wave, {}, "hs", "first", 1.07),
    ("measurements/46002c2016.txt", Wind, {"height_m": 5}, "speed@5", "first", 7.9),
    ("measurements/s08010.json", Tidal, {"unit": "cm/s"}, "speed", "max", 1.325),
    ("measurements/Tidal_resource_timeseries.csv", Tidal, {}, "speed", "mean", 1.24),
    ("measurements/campbell_scientific_demo_data1.csv", Wind, MAST, "speed@80", "first", 8.37),
    ("measurements/windographer_demo_data1.txt", Wind, MAST, "direction@78", "first", 114.2),
    ("measurements/demo_floating_lidar_data.csv", Wind, {}, "speed@50", "first", 3.21),
    ("bathymetry/bathymetry.nc", Bathymetry, {}, "depth", "max", 51),
    ("bathymetry/gebco_2020_*.nc", Bathymetry, {}, "depth", "max", 43),
    ("bathymetry/bathymetry.tif", Bathymetry, {}, "depth", "max", 41),
    ("windio_borssele/Bathymetry.nc", Bathymetry, {"crs": "EPSG:25831", "missing": 70}, "depth", "max", 41),
]
# The file, the section, a place, the result that is checked, and the file's own variables that give it.
GRIDS = [
    ("wind/GWA_mean_ERA5_pixel.tif", "wind", (7.75, 55.5), 100, None),
    ("wind/merra_average_windspeed_50m.tif", "wind", (7.5, 55.5), 50, None),
    ("wind_formats/custom_wind-speed_100m.tif", "wind", None, 100, None),
    ("wind_formats/custom_wind-speed_150m.tif", "wind", None, 150, None),
    ("wind/era5_feedinlib_*.nc", "wind", (7.75, 54.5), 100, ("u100", "v100")),
    ("wind/data_stream-oper_stepType-instant.nc", "wind", (7.15, 54.55), 10, ("u10", "v10")),
    ("wind_formats/merra-like.nc4", "wind", (6.25, 50.5), 50, ("U50M", "V50M")),
    ("wave/ERA5_DutchCoast.nc", "wave", (3.5, 53), None, ("swh",)),
    ("wave/CMEMS_DutchCoast_*.nc", "wave", (3.4, 53), None, ("VHM0",)),
    ("wave/med-hcmr-*.nc", "wave", (25.917, 37.104), None, ("VHM0",)),
    ("bathymetry/ETOPO1_0.1.grd", "bathymetry", (3, 55), None, ("z",)),
]
# The file, its settings, how many features it has, and the first of a column.
LAYERS = [
    ("sites/EMODnet_HA_Energy_WindFarms_pg_20230605.shp", Plots, 531, {}),
    ("sites/EMODnet_HA_WindFarms_pg_20220324.csv", Plots, 306, {"POWER_MW": 0.3, "area_km2": 2.70854e-06}),
    ("context/MPA_NorthSea_Shapes.shp", Plots, 4, {}),
    ("context/Nationalparke_DTK25.shp", Layer, 5, {}),
    ("context/sns_waterbody.shp", Plots, 1, {}),
    ("context/eez.shp", Plots, 1, {"territory1": "Germany"}),
    ("context/offshore_shapes.geojson", Plots, 7, {}),
    ("context/country_shapes.geojson", Layer, 7, {}),
    ("context/buses.csv", Layer, 8807, {"voltage": 380}),
    ("context/UpdatedPub150.csv", Layer, 3768, {"Main Port Name": "Maurer"}),
    ("vector_formats/EEZLimitContinental.gpkg", Layer, 11, {}),
    ("vector_formats/USMaritimeLimitsAndBoundariesSHP.zip", Layer, 260, {}),
    ("vector_formats/layout_example.kml", Plots, 53, {}),
]
WAVE = {"name": "w", "kind": "wave"}
ADWEN = {"name": "a", "kind": "wind", "rated_kw": 5000, "rotor_diameter_m": 116, "hub_height_m": 90}
# The file, its entry of `devices`, and its highest power in kW.
DEVICES = [
    ("devices/IEA37_15MW_turbine.yaml", lambda path: path, 15_000),
    ("devices/IEA_Reference_15MW_240.yaml", lambda path: path, 15_000),
    ("devices/iea_22MW.yaml", lambda path: path, 22_000),
    ("devices/Vestas V112-3.0 MW.wtg", lambda path: path, 3075),
    ("devices/wave_device.yaml", lambda path: path, 286),
    ("devices/tidal_device.yaml", lambda path: path, 1115),
    ("windio_borssele/IEA37_10MW_turbine.yaml", lambda path: path, 10_000),
    (
        "devices/power_curves.csv",
        lambda path: ADWEN | {"curve": {"file": path, "row": "AD116/5000", "unit": "W"}},
        5000,
    ),
    ("devices/Machine_Pelamis_Performance.csv", lambda path: WAVE | {"rated_kw": 750, "matrix": path}, 750),
    ("devices/Machine_AquaBuOY_Perf.csv", lambda path: WAVE | {"rated_kw": 250, "matrix": path}, 250),
]
LAYOUTS = ["windio_borssele/ROWP_Regular.yaml", "windio_borssele/Site.yaml", "windio_borssele/ROWP_Regular_System.yaml"]
REFUSED = [
    ("wind_formats/wgust_era5.nc", lambda path: {"wind": path}, "only i10fg .*gust"),
    ("wind/data_stream-oper_stepType-instant.nc", lambda path: {"wind": path}, "1.0 days, which is too short"),
    ("wind_formats/wrg_example.wrg", lambda path: {"wind": path}, "no coordinate system"),
    ("measurements/demo_floating_lidar_data.csv", lambda path: {"wind": path}, "too gappy"),
    ("measurements/s08010.json", lambda path: {"tidal": path}, "Set `unit`"),
    (
        "measurements/alpha_ventus_weather_2002_2014.pqt",
        lambda path: {"wave": path},
        "needs a wave height and a period",
    ),
    ("vector_formats/EEZLimitContinental.gpkg", lambda path: {"plots": path}, "holds lines, but plots need polygons"),
    ("vector_formats/USMaritime*.zip", lambda path: {"plots": path}, "holds lines, but plots need polygons"),
    (
        "devices/turbine_data.csv",
        lambda path: {"devices": [ADWEN | {"curve": path}]},
        "needs columns of speed and power",
    ),
    *(
        (
            f"devices/Machine_{name}.csv",
            lambda path: {"devices": [WAVE | {"rated_kw": 1, "matrix": path}]},
            "not a matrix",
        )
        for name in ("Pelamis_Economic", "Pelamis_Parameter", "AquaBuOY_Param")
    ),
]


def names(cases):
    return [case[0] for case in cases]


def at(lon=7.0, lat=54.5, **study):
    plots = {"rows": [{"plot": "a", "lon": lon, "lat": lat, "weibull_a": 10}]}
    base = {
        "plots": plots,
        "wind": {"height_m": 100},
        "devices": ["iea-15mw"],
        "layout": {"method": "count", "units": 1},
    }
    return screen(base | study)


NO_READER = ["air/*.gz", "wind_roses/*.gz", "context/*.rda", "turbines_built/*.*", "*/ROWP_Irreg*.yaml"]


def test_every_file_is_listed():
    data = shared("data")
    listed = [*names(WEATHER + GRIDS + LAYERS + DEVICES + REFUSED), *LAYOUTS, *NO_READER, "SOURCES.md"]
    listed.append("prices/*.csv")  # in test_series.py
    stems = [pattern.rpartition(".")[0] for pattern in listed]
    files = (path.relative_to(data).with_suffix("") for path in data.rglob("*") if path.is_file())
    assert [str(file) for file in files if not any(fnmatch(file, stem) for stem in stems)] == []


@pytest.mark.slow
@pytest.mark.parametrize(("name", "kind", "options", "variable", "which", "expected"), WEATHER, ids=names(WEATHER))
def test_weather_and_depth(name, kind, options, variable, which, expected):
    settings, domain = kind(file=shared("data") / name, **options), kind.__name__.lower()
    source = open_bathymetry(settings) if kind is Bathymetry else open_source(settings, domain, domain)
    cells = np.arange(np.prod([source.first.sizes.get(dim, 1) for dim in ("x", "y", "point")]))
    blocks = [block[variable] for _, block in source.blocks([variable], cells)] if source.is_series else []
    values = np.concatenate(blocks) if blocks else source.values(variable, cells)
    known = values[np.isfinite(values)]
    if which == "station":
        with xr.open_dataset(settings.file[0], engine="netcdf4") as own:
            which, expected = "mean", float(own.VHM0.where(own.VHM0_QC == 1).mean())
    if isinstance(which, dict):
        found = values[(source.first.lon == which["lon"]) & (source.first.lat == which["lat"])][0]
    else:
        found = {"first": known[0], "count": len(known), "mean": known.mean(), "sum": known.sum(), "max": known.max()}[
            which
        ]
    assert found == approx(expected, rel={"max": 0.02, "count": 0}.get(str(which), 0.004))


@pytest.mark.slow
@pytest.mark.parametrize(("name", "section", "place", "height", "variables"), GRIDS, ids=names(GRIDS))
def test_grids_at_a_place(name, section, place, height, variables):
    paths = sorted(shared("data").glob(name))
    if variables is None:
        with rasterio.open(paths[0]) as raster:
            place = place or raster.xy(30, 70)
            expected = next(raster.sample([place]))[0]
    else:
        cells = []
        for path in paths:
            with xr.open_dataset(path, engine="netcdf4") as own:
                axes = ("lon", "lat") if "lon" in own.dims else ("longitude", "latitude")
                cell = own.sel(dict(zip(axes, place, strict=True)), method="nearest")
                cells.append(np.ravel(np.sqrt(sum(cell[variable] ** 2 for variable in variables))))
        expected = np.concatenate(cells).mean()
    settings = {"file": paths} | ({} if section == "bathymetry" else {"accept": "short_record"})
    if section == "wind":
        small = {"device": "nordex-n80", "hub_height_m": max(height, 50)}
        settings |= {"shear": {"law": "power", "exponent": 0}} | ({"height_m": 100} if "GWA" in name else {})
        found = at(*place, wind=settings, devices=[small]).results["hub_wind_ms"][0]
    else:
        found = at(*place, **{section: settings})["plots"]["hs_m" if section == "wave" else "depth_m"][0]
    assert found == approx(expected, rel=1e-4)


@pytest.mark.parametrize(("name", "kind", "count", "first"), LAYERS, ids=names(LAYERS))
def test_layers(name, kind, count, first):
    settings = kind(file=shared(f"data/{name}"))
    found = read_plots(settings) if kind is Plots else read_features(settings, "layer")
    assert len(found.shapes) == count and {key: found.frame[key][0] for key in first} == first
    if name.startswith(("context/MPA", "context/Nat")):  # projected, one with the zone before its eastings
        assert shapely.box(3, 51, 12, 56).contains(shapely.box(*shapely.total_bounds(found.shapes)))


@pytest.mark.parametrize(("name", "entry", "peak_kw"), DEVICES, ids=names(DEVICES))
def test_devices(name, entry, peak_kw):
    assert device(entry(shared(f"data/{name}"))).power_kw.max() == approx(peak_kw, rel=0.002)


@pytest.mark.parametrize(("name", "count"), list(zip(LAYOUTS, (74, 1, 1), strict=True)))
def test_windio_layout_and_boundary(name, count):
    shapes = read_features(Layer(file=shared(f"data/{name}"), crs="EPSG:25831"), "layer").shapes
    assert len(shapes) == count and shapely.box(2.7, 51.5, 3.1, 51.8).contains(shapes[0])


@pytest.mark.parametrize(("name", "study", "message"), REFUSED, ids=names(REFUSED))
def test_refusals(name, study, message):
    with refused(message):
        at(**study(shared("data") / name))
