"""Objects in a study give what the same data give in a file."""

import asyncio
import copy

import geopandas
import numpy as np
import pandas as pd
import polars as pl
import pytest
import rioxarray
import shapely
import xarray as xr
from polars.testing import assert_frame_equal

from screening import screen
from screening.readers.grids.opening import open_source
from screening.readers.grids.source import inside
from screening.readers.layers.features import read_features
from screening.readers.layers.plots import read_plots
from screening.readers.objects.handed import Objects
from screening.study.addresses import value_at
from screening.study.loading.inheritance import load_study
from screening.workflow.runner import Runner
from tests.helpers import AT_SEA, HOSTILE, SIMPLE, WINDY, grid, hours, rectangle, refused, save, simple, write_layer

TIME = hours(step=6)
SPEED = (9 + 5 * np.sin(np.arange(len(TIME)))).round(2)
LON, LAT = [2.5, 3, 3.5], [54.5, 55, 55.5]
AREAS = {"A": rectangle(3, 55, 5, 4), HOSTILE[0]: rectangle(3.3, 55.2, 4, 4)}


def areas():
    return geopandas.GeoDataFrame({"name": list(AREAS), "fee": [1.5, 2]}, geometry=list(AREAS.values()), crs=4326)


def winds(factor=1.0):
    return grid(LON, LAT, TIME, u100=factor * SPEED[:, None, None], v100=[1, 2, 3])


@pytest.fixture
def read(tmp_path):
    """One source, as its reader gives it."""

    def opened(address, given):
        objects = Objects(tmp_path)
        with objects.naming():
            study = load_study(SIMPLE | {"wind": {}} | {"plots": "p.csv"}, objects.replaced({address: given})).base
            objects.write()
            settings = value_at(study, address)
            if address == "plots":
                return read_plots(settings)
            if address in ("ports", "constraints.exclusions.x"):
                return read_features(settings, address, may_be_empty=True)
            return open_source(settings, address.rpartition(".")[2].replace("rescale", "wind"), address)

    return opened


def values(source, name):
    return np.concatenate([inside(part[name].values, part[name], source.missing) for part in source.parts]).squeeze()


@pytest.mark.slow
def test_a_study_of_objects_equals_that_of_files_and_reuses_its_stages(tmp_path, monkeypatch):
    reserve = geopandas.GeoSeries([rectangle(3.02, 55, 2, 9)], crs=4326)
    ports = pl.DataFrame({"name": ["Hull"], "lon": [0.0], "lat": [53.7]})
    depth = grid(np.linspace(2.5, 3.5, 21), np.linspace(54.5, 55.5, 21), elevation=-np.linspace(20, 50, 21))
    prices = pd.Series(40 + 3 * SPEED, pd.DatetimeIndex(TIME, tz="UTC").tz_convert("Europe/Berlin"))
    curve = pd.DataFrame({"power_kw": [0, 8000, 15000, 15000], "ct": 0.7}, pd.Index([3, 9, 12, 25], name="speed_ms"))
    objects = [areas(), winds(), depth.elevation, reserve, ports, prices, curve, winds(0.9)]
    before = copy.deepcopy(objects)

    def study(key, plots, wind, depth, reserve, ports, prices, curve, calm):
        return SIMPLE | {
            "plots": plots,
            "wind": {key: wind},
            "bathymetry": {key: depth},
            "constraints": {"exclusions": {"a/b*": {key: reserve, "buffer_m": 100}}},
            "ports": {key: ports},
            "prices": {key: prices},
            "devices": [{"device": "iea-15mw", "curve": curve}],
            "scenarios": {"base": None, "v1.5": {f"wind.{key}": calm}},
        }

    files = [tmp_path / name for name in ("p.json", "w.nc", "d.nc", "r.gpkg", "o.csv", "e.csv", "c.csv", "s.nc")]
    write_layer(files[0], AREAS, fee=[1.5, 2])
    for data, path in ((winds(), files[1]), (depth, files[2]), (winds(0.9), files[7])):
        save(data, path)
    reserve.to_file(files[3])
    ports.write_csv(files[4])
    pd.DataFrame({"time": TIME, "price": prices.to_numpy()}).to_csv(files[5], index=False)
    curve.to_csv(files[6])
    expected = screen(study("file", *files))

    async def in_a_notebook():
        return screen(study("data", *objects), tmp_path / "out")

    found = asyncio.run(in_a_notebook())
    assert found.results["capture_price"].count() == 4 and found.results["gross_mwh"].n_unique() == 4
    assert_frame_equal(found.results.drop("notes"), expected.results.drop("notes"))
    assert_frame_equal(found["plots"], expected["plots"])
    assert not list((tmp_path / "out").rglob("*.data"))
    for old, new in zip(before, objects, strict=True):
        assert old.identical(new) if hasattr(old, "identical") else old.equals(new)

    ran, run = [], Runner.run
    monkeypatch.setattr(Runner, "run", lambda runner, step: (ran.append(step.stage), run(runner, step)))
    screen(study("data", *before), tmp_path / "out")
    assert ran == []
    changed = screen(study("data", *objects), tmp_path / "out", set={"prices.data": prices * 2})
    assert "hourly" in ran and not {"site", "layout", "energy"} & set(ran)
    assert changed.results["mean_price"].to_list() == pytest.approx((2 * expected.results["mean_price"]).to_list())


def test_plots_in_any_crs(read):
    features = read("plots", areas().to_crs(25831).set_index("name").rename_geometry("outline"))
    assert features.frame["plot"].to_list() == list(AREAS) and features.frame["fee"].to_list() == [1.5, 2]
    assert shapely.hausdorff_distance(features.shapes, list(AREAS.values())).max() < 1e-5
    named = geopandas.GeoSeries(AREAS, crs=4326)
    assert read("plots", named).frame["plot"].to_list() == list(AREAS)
    bare = areas().set_crs(None, allow_override=True)
    with refused(r"^plots has no coordinate system .* beside `data`"):
        read("plots", bare)
    assert read("plots", {"data": bare, "crs": "EPSG:4326", "where": "fee > 1.7"}).frame["plot"][0] == HOSTILE[0]


def test_columns_of_any_type(read):
    frame = areas().assign(
        zone=pd.Categorical(["n", None]),
        round=pd.array([4, None], "Int64"),
        mixed=[{"a": 1}, 2],
        awarded=pd.to_datetime(["2021-02-03", None]),
        centre=lambda frame: frame.representative_point(),
    )
    frame.attrs = {"made": object()}
    found = read("plots", frame).frame
    assert found["zone"].to_list() == ["n", None] and found["round"].to_list() == [4, None]
    assert found["awarded"].to_list() == ["2021-02-03 00:00:00", None] and found["centre"][0].startswith("POINT")
    assert len(read("constraints.exclusions.x", frame[:0]).shapes) == 0


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pl.LazyFrame, lambda r: pd.DataFrame(r).to_xarray()])
def test_a_table_of_plots(read, make):
    rows = [WINDY, WINDY | {"plot": "007", "depth_m": None}]
    found = read("plots", make(rows)).frame
    assert found["plot"].to_list() == ["A", "007"] and found["depth_m"].to_list() == [30, None]


def series(index=None):
    return pd.DataFrame({"wind_speed_100m": SPEED}, pd.DatetimeIndex(TIME) if index is None else index)


def with_attrs(frame, **attrs):
    frame.attrs = attrs
    return frame


BERLIN = pd.DatetimeIndex(TIME, tz="UTC").tz_convert("Europe/Berlin")
KNOT = 1852 / 3600
SERIES = {
    "index": series,
    "other name": lambda: series().rename_axis("stamp"),
    "zone": lambda: series(BERLIN),
    "periods": lambda: series().to_period("h"),
    "polars with a zone": lambda: pl.from_pandas(series(BERLIN).reset_index(names="time")),
    "series": lambda: series()["wind_speed_100m"],
    "units by column": lambda: with_attrs(series() / KNOT, units={"wind_speed_100m": "knots"}),
    "unit of a series": lambda: with_attrs(series()["wind_speed_100m"] / KNOT, units="knots"),
    "columns of two levels": lambda: series().set_axis(pd.MultiIndex.from_tuples([("wind_speed", 100)]), axis=1),
    "rows of two levels": lambda: pd.concat({"A": series()}, names=["plot", None]),
    "a grid as rows": lambda: grid([3], [55], TIME, ws100=SPEED[:, None, None]).to_dataframe(),
    "xarray with a zone": lambda: series(BERLIN).rename_axis("time").to_xarray(),
    "a slash": lambda: series().set_axis(["wind speed 100 m (m/s)"], axis=1).rename_axis("time").to_xarray(),
    "array": lambda: xr.DataArray(SPEED / KNOT, {"time": TIME, "height": 100}, "time", attrs={"units": "knots"}),
    "stacked": lambda: grid([3], [55], TIME, ws100=SPEED[:, None, None]).stack(at=["latitude", "longitude"]),
    "odd attrs": lambda: series().rename_axis("time").to_xarray().assign_attrs(a=None, b={}, c=True, d=["x", 1]),
    "two halves": lambda: [series()[:700], series()[700:]],
}


@pytest.mark.parametrize("form", SERIES)
def test_a_series_in_any_form(read, form):
    source = read("wind", {"data": SERIES[form]()})
    assert np.array_equal(np.concatenate([part.time for part in source.parts]), TIME)
    assert values(source, "speed@100") == pytest.approx(SPEED, rel=1e-5)


def test_values_that_outgrow_the_packing_of_their_file(read, tmp_path):
    data = grid([3], [55], TIME, ws100=SPEED[:, None, None])
    data.ws100.attrs["valid_range"] = np.array([0, 30000], "i2")
    data.ws100.encoding = {"dtype": "i2", "scale_factor": 0.001, "_FillValue": -1}
    with xr.open_dataset(save(data, tmp_path / "packed.nc")) as opened:
        assert values(read("wind", opened), "speed@100") == pytest.approx(SPEED, abs=1e-3)
        del opened.ws100.attrs["valid_range"]
        opened.ws100.values = opened.ws100.values * 3
        assert values(read("wind", opened), "speed@100") == pytest.approx(3 * SPEED, abs=3e-3)
        assert opened.ws100.encoding["scale_factor"] == 0.001


def test_periods_that_xarray_has_decoded_as_durations(read):
    period = (SPEED * 1000).round().astype("timedelta64[ms]")
    data = xr.Dataset({"swh": ("time", SPEED / 5), "mwp": ("time", period)}, {"time": TIME})
    assert values(read("wave", data), "te") == pytest.approx(SPEED)


@pytest.mark.parametrize("opener", [rioxarray.open_rasterio, lambda path: xr.open_dataset(path, engine="rasterio")])
def test_a_raster_keeps_its_crs_its_gaps_and_what_its_name_says(read, tmp_path, opener):
    cells = xr.DataArray([[9.0, -99], [10, 11]], {"y": [6101e3, 6100e3], "x": [500e3, 501e3]})
    cells.rio.write_crs(25831).rio.write_nodata(-99).rio.to_raster(path := tmp_path / "DNK_wind-speed_150m.tif")
    with opener(path) as raster:
        source = read("wind.rescale", raster)
    assert source.crs.to_epsg() == 25831
    assert np.array_equal(values(source, "speed@150"), values(read("wind.rescale", path), "speed@150"), equal_nan=True)


def test_an_array_as_a_layer(read):
    ports = xr.Dataset({"lon": ("name", [8.4, 0]), "lat": ("name", [55.5, 53.7])}, {"name": ["Esbjerg", "Hull"]})
    features = read("ports", ports)
    assert features.frame["name"].to_list() == ["Esbjerg", "Hull"] and features.shapes[1] == shapely.Point(0, 53.7)


@pytest.mark.slow
def test_a_matrix_and_a_layout_as_frames():
    matrix = pd.DataFrame([[10, 20], [40, 80]], index=[1, 2], columns=[6.0, 8.0])
    wave = pd.DataFrame({"hs": 2.0, "te": 8.0}, pd.DatetimeIndex(TIME))
    buoy = {"device": "rm3", "rated_kw": 80, "period": "te", "matrix": matrix}
    units = pl.DataFrame({"x_m": [0, 900, 1800], "y_m": [0, 0, 0]})
    layout = {"method": "given", "data": units}
    run = screen({"plots": {"rows": [AT_SEA]}, "wave": wave, "devices": [buoy], "layout": layout})
    assert run["power_matrices"].filter(hs_m=2, period_s=6)["power_kw"].item() == 40
    assert run.results["units"].item() == 3 and run.results["gross_mwh"].item() > 3 * 40 * 8.76


def test_every_address_of_a_file_takes_an_object(tmp_path):
    frame = pd.DataFrame({"a": [1]})
    sources = ["wind.rose", "tidal", "coast", "countries", "grid_nodes", "neighbours.existing", "layout.file"]
    sources += ["devices.0.mix.1.matrix", "scenarios.a.b.wave", "regions.north.set.constraints.exclusions.c"]
    for address in [*sources, "layout"]:
        found = Objects(tmp_path).replaced({f"{address}.data": frame})
        assert found == {f"{address}.file": str(tmp_path / f"{address}.data")}
    plain = {"params": {"data": 3}, "costs": {"data": {"amount": 1}}, "constraints": {"exclusions": {"data": "a.shp"}}}
    assert Objects(tmp_path).replaced(plain) == plain
    assert Objects(tmp_path).replaced({"yield_factor": pl.Series([1.0, 0.9])}) == {"yield_factor": [1, 0.9]}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"wind": {"data": np.ones(3)}}, "^wind.data is a ndarray, but must be a data frame"),
        ({"wind": {"data": "a.nc"}}, "A path goes in `file`"),
        ({"wind": {"data": series(), "file": "a.nc"}}, "^wind.data cannot be set together with file"),
        ({"wind": {"data": series()[:0]}}, "wind.data has no rows"),
        ({"wind": {"data": pd.concat([series()] * 2, axis=1)}}, 'two columns called "wind_speed_100m"'),
        ({"wind": {"data": with_attrs(series().assign(wd=1), units="kn")}}, "Give them by column"),
        ({"wind": {"data": winds().rename(u100="foo", v100="bar")}}, "^wind.data holds no wind data"),
        ({"wind": xr.DataArray(SPEED, {"time": TIME}, attrs={"long_name": "gust"})}, "^wind holds no wind data"),
        ({"plots": pd.DataFrame([WINDY, WINDY | {"plot": "B", "depth_m": -3}])}, "^plots, row 2: .* is negative"),
        ({"finance": series()}, "^finance is a DataFrame, which can only be the `data` of a source"),
    ],
)
def test_errors_name_the_setting(changes, message):
    with refused(message) as error:
        screen(simple(plots={"rows": [WINDY | {"lon": 3, "lat": 55}]}) | changes)
    assert "screening-" not in str(error.value)
