"""The maps in headless Chromium, with the network off, against the database."""

import lzma
import re

import geopandas
import numpy as np
import pytest
import shapely
from pytest import approx

from screening import Results, screen
from screening.report.data import axes_of, overview
from screening.report.map_data import map_data
from screening.store.database import Database
from tests.helpers import GEOD, HOSTILE, ROOT, cli, grid, rectangle, simple, write, write_layer, write_rose
from tests.report.pages import number, open_plot, settled

pytestmark = pytest.mark.slow

ZONE, FARM, TINY = HOSTILE[0], f"farm {HOSTILE[0]}", HOSTILE[0]
BUILT = [(3.66 + 0.02 * i, 52.8) for i in range(4)]
LAYERS = """(element, kind) => {
    const found = [];
    element.map.eachLayer((layer) => {
        const { className, icon, fillColor } = layer.options;
        if ((className ?? icon?.options.className)?.split(" ").at(-1) !== kind) return;
        found.push({ shape: layer.toGeoJSON(8).geometry, fillColor });
    });
    return found;
}"""


def depth_m(lon):
    return 25 + 40 * (4 - lon)


def write_plots(folder, shapes, **columns):
    return {"rows": None, "file": write_layer(folder / "plots.geojson", shapes, **columns)}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """Off the Dutch coast. The reef bends cables, and the large plot has two substations."""
    folder = tmp_path_factory.mktemp("map")
    shapes = {"large": rectangle(3.4, 52.8, 24, 24), "small": rectangle(3.8, 53, 6, 6)}
    shapes[TINY] = rectangle(3.3, 52.85, 0.4, 0.4)
    lon = np.arange(2.5, 4.5, 0.05)
    grid(lon, np.arange(52, 53.6, 0.05), depth=depth_m(lon)).to_netcdf(folder / "depth.nc")
    reef = {"file": write_layer(folder / "reef.geojson", {"reef": rectangle(3.45, 52.8, 7, 7)}), "buffer_m": 500}
    built = write_layer(folder / "built.geojson", {FARM: shapely.MultiPoint(BUILT)})
    study = simple(
        plots=write_plots(folder, shapes),
        wind={"file": write_rose(folder / "rose.csv")},
        bathymetry=folder / "depth.nc",
        constraints={"exclusions": {ZONE: reef}},
        neighbours={"existing": {"file": built, "device": "iea-10mw"}},
        ports=write(folder / "ports.csv", "name,lon,lat\nHarbour,4.58,52.46\n"),
        grid_nodes=write(folder / "nodes.csv", "lon,lat\n4.7,52.5\n"),
        export={"method": "routed"},
        layout={"cable_slack": 0},
        scenarios={"base": {}, "open": {"constraints.exclusions": None}},
        output={"report_plots": 3},
    )
    return screen(study, folder / "out")


def stored(run, sql):
    with Database(run.folder / "results.duckdb") as database:
        return shapely.from_wkb([row["wkb"] for row in database.records(f"SELECT ST_AsWKB(geometry) AS wkb {sql}")])


def drawn(page):
    page.wait_for_selector("#map[aria-busy=false]", state="attached")
    return page.locator("#map")


def look_at(page, lon, lat, zoom):
    move = "(element, [centre, zoom]) => void element.map.setView(centre, zoom, { animate: false })"
    drawn(page).evaluate(move, [[lat, lon], zoom])
    return drawn(page)


def layers(element, kind):
    return [shapely.geometry.shape(layer["shape"]) for layer in element.evaluate(LAYERS, kind)]


def points(element, kind):
    return shapely.get_coordinates(layers(element, kind))


def view(element):
    return shapely.box(*map(float, element.evaluate("e => e.map.getBounds().toBBoxString()").split(",")))


def pixel(element, lon, lat):
    """Where a place is in the window."""
    element.scroll_into_view_if_needed()
    box = element.locator(".map-view").bounding_box()
    point = element.evaluate("(e, place) => e.map.latLngToContainerPoint(place)", [lat, lon])
    return box["x"] + point["x"] + 1, box["y"] + point["y"] + 1


def tip_at(page, lon, lat):
    x, y = pixel(drawn(page), lon, lat)
    page.mouse.move(x, y + 1)
    page.wait_for_timeout(50)  # Leaflet looks at one move in 32 ms
    page.mouse.move(x, y)
    return page.locator("#map .leaflet-tooltip").last.locator("div > *").all_text_contents()


def farthest_m(first, second):
    """Between two sets of points, of those that lie nearest to each other."""
    pairs = np.broadcast_arrays(first[:, None, 0], first[:, None, 1], second[:, 0], second[:, 1])
    metres = GEOD.inv(*map(np.copy, pairs))[2]
    return max(metres.min(axis=0).max(), metres.min(axis=1).max())


def km(lines):
    return sum(GEOD.geometry_length(line) for line in lines) / 1000


def of_large(run, table):
    return run[table].filter(plot="large", scenario="base")


def assert_has_the_farm(element, run):
    units, [case] = of_large(run, "positions"), of_large(run, "results").to_dicts()
    assert len(points(element, "unit")) == len(units)
    assert farthest_m(points(element, "unit"), units["lon", "lat"].to_numpy()) < 1
    assert farthest_m(points(element, "substation"), of_large(run, "substations")["lon", "lat"].to_numpy()) < 1
    assert km(layers(element, "cable")) == approx(case["array_cable_km"], rel=1e-3)
    lightness = [sum(map(int, re.findall(r"\d+", unit["fillColor"]))) for unit in element.evaluate(LAYERS, "unit")]
    assert np.corrcoef(lightness, units["wake_loss"])[0, 1] < -0.98


def test_it_opens_on_the_plots_and_colours_them_by_the_metric(run, open_report):
    page, plots = open_report(run), run["plots"]
    assert view(drawn(page)).contains(shapely.union_all(stored(run, "FROM plots"))) and view(drawn(page)).area < 6

    def darkest():
        plot = next(each for each in drawn(page).evaluate(LAYERS, "plot") if each["fillColor"] == "rgb(68, 1, 84)")
        centre = shapely.geometry.shape(plot["shape"]).centroid
        return plots["plot"][int(shapely.distance(centre, shapely.points(plots["lon", "lat"].to_numpy())).argmin())]

    base = run.results.filter(scenario="base", status="ok").sort("lcoe")
    assert darkest() == base["plot"][0]
    ends = page.locator("#map .map-metric span").all_text_contents()
    assert ends[:2] == [number(base["lcoe"][0]), number(base["lcoe"][-1])]
    page.select_option("#metric", "capacity_mw")
    assert darkest() == "large"


def test_a_tiny_plot_within_another_can_be_clicked_from_afar_and_is_then_marked(run, open_report):
    page = open_report(run)
    look_at(page, 3.3, 52.85, 7)
    assert tip_at(page, 3.3, 52.85)[0] == TINY
    page.mouse.click(*pixel(drawn(page), 3.3, 52.85))
    page.locator("#case h2", has_text=TINY).wait_for()
    assert layers(drawn(settled(page)), "halo")[0].distance(shapely.Point(3.3, 52.85)) < 1e-4
    assert page.text_content("#map .map-label.chosen").startswith(TINY[:20])


def test_farms_appear_from_close_by(run, open_report):
    page = open_report(run)
    assert layers(look_at(page, 3.4, 52.8, 7), "unit") == []
    open_plot(page, "large")
    element = look_at(page, 3.4, 52.78, 11.2)
    assert_has_the_farm(element, run)
    unit = of_large(run, "positions").row(0, named=True)
    look_at(page, unit["lon"], unit["lat"], 14)
    told = [f"Wake loss {number(100 * unit['wake_loss'])} %", f"Depth {unit['depth_m']:.0f} m"]
    assert tip_at(page, unit["lon"], unit["lat"])[1:] == told
    others = run["positions"].filter(plot="small", scenario="base")["lon", "lat"].to_numpy()
    assert farthest_m(points(look_at(page, 3.8, 53, 12), "unit")[-len(others) :], others) < 1


def test_the_surroundings_are_those_of_the_study(run, open_report):
    page = open_report(run)
    element = look_at(page, 4, 52.7, 9)
    [zone] = layers(element, "exclusion")
    assert abs(GEOD.geometry_area_perimeter(zone)[0]) / 1e6 == approx(7 * 7 + 4 * 7 * 0.5 + np.pi * 0.5**2, rel=0.002)
    assert farthest_m(points(element, "existing"), np.array(BUILT)) < 1
    assert points(element, "port") == approx(np.array([[4.58, 52.46]]))
    assert points(element, "grid-node") == approx(np.array([[4.7, 52.5]]))
    [land] = layers(element, "land")
    rings = [shapely.Polygon(ring) for ring in shapely.get_rings(land)]
    assert shapely.contains_xy(rings, 4.75, 52.63).any() and not shapely.contains_xy(rings, 4.5, 52.63).any()  # Alkmaar
    look_at(page, *BUILT[0], 12)
    assert tip_at(page, *BUILT[0]) == [FARM, "Built farm"] and page.locator("img, a").count() == 0
    page.select_option("#scenario", label="open")
    assert layers(look_at(page, 4, 52.7, 9), "exclusion") == []


def test_the_export_routes_are_there_with_and_without_detail(run, open_report, tmp_path):
    routes = stored(run, "FROM cables WHERE kind = 'export' AND plot = 'large' AND scenario = 'base'")
    page = open_report(run)
    everyones = shapely.union_all(layers(look_at(page, 4, 52.7, 8), "route"))
    assert len(routes) == 2 and shapely.contains(everyones.buffer(2e-5), routes).all()
    open_plot(page, "large")
    own = shapely.union_all(layers(page.locator("#case .map").first, "route"))
    assert own.hausdorff_distance(shapely.union_all(routes)) < 5e-5


def test_depth_has_the_colour_of_its_band_in_the_legend(run, open_report):
    page = open_report(run)
    bands = [int(text) for text in page.locator("#map .map-bands span").all_text_contents()]
    middle = "c => [...c.getContext('2d').getImageData(c.width / 2, c.height / 2, 1, 1).data]"
    for lon in (4.2, 4, 3.64, 3.61, 3):
        red, green, blue, _ = look_at(page, lon, 53.2, 10).locator(".map-depth").evaluate(middle)
        band = max(least for least in bands if least <= depth_m(lon))
        swatch = page.locator("#map .map-bands").get_by_text(str(band), exact=True)
        assert swatch.evaluate("e => getComputedStyle(e).backgroundColor") == f"rgb({red}, {green}, {blue})"


def test_each_layer_can_be_switched_off(run, open_report):
    page = open_report(run)
    element = look_at(page, 3.6, 52.8, 10)
    kinds = {"exclusions": "exclusion", "existing": "existing", "positions": "unit", "cables": "cable"}
    for name, kind in (kinds | {"substations": "substation", "routes": "route"}).items():
        assert layers(element, kind)
        page.uncheck(f"#map [name={name}]")
        assert layers(drawn(page), kind) == []
    page.uncheck("#map [name=depth]")
    assert drawn(page).locator(".map-depth").count() == 0 and layers(element, "plot")


def test_the_scale_is_true_and_the_wheel_scrolls_the_page(run, open_report):
    page = open_report(run, width=390)
    element = look_at(page, 3.4, 52.8, 10)
    bar = element.locator(".leaflet-control-scale-line")
    east = GEOD.fwd(3.4, 52.8, 90, 1000 * float(bar.text_content().removesuffix(" km")))[0]
    assert pixel(element, east, 52.8)[0] - pixel(element, 3.4, 52.8)[0] == approx(bar.bounding_box()["width"], abs=2)
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    page.mouse.move(*pixel(element, 3.4, 52.8))
    top = page.evaluate("scrollY")
    page.mouse.wheel(0, 40)
    page.wait_for_function(f"() => scrollY > {top}")
    assert element.evaluate("e => e.map.getZoom()") == 10
    page.keyboard.down("Control")
    page.mouse.wheel(0, -200)
    page.wait_for_function("() => document.querySelector('#map').map.getZoom() > 10")


def test_a_site_sheet_has_the_plot_its_landfall_and_its_farm(run, open_report, tmp_path):
    page = open_plot(open_report(run), "large")
    page.get_by_role("button", name="Site sheet").click()
    settled(page).emulate_media(media="print")
    where, layout = page.locator("#sheets .map").all()
    [outline] = stored(run, "FROM plots WHERE plot = 'large'")
    assert view(where).contains(outline) and shapely.contains_xy(view(where), 4.7, 52.5)
    assert view(layout).contains(outline) and layers(layout, "chosen")[0].hausdorff_distance(outline) < 2e-5
    assert_has_the_farm(layout, run)
    removed_km2 = abs(GEOD.geometry_area_perimeter(layers(layout, "removed")[0])[0]) / 1e6
    assert removed_km2 == approx(of_large(run, "constraints")["removed_km2"].sum(), rel=0.002)
    assert "Substation" in layout.text_content() and "GSHHG" in where.text_content()


def test_the_geopackage_has_the_surroundings(run, tmp_path):
    cli("export", "--db", run.folder, "--to", tmp_path / "a.gpkg")
    zones, built, ports = (
        geopandas.read_file(tmp_path / "a.gpkg", layer=name) for name in ("exclusions", "existing_turbines", "ports")
    )
    assert zones["constraint_name"].tolist() == [ZONE] and ports["name"].tolist() == ["Harbour"]
    assert shapely.get_coordinates(built.geometry[0]) == approx(np.array(BUILT))


def test_a_few_far_plots_do_not_shrink_the_rest(tmp_path, open_report):
    row = {"area_km2": 10, "depth_m": 30, "distance_km": 20, "weibull_a": 11, "weibull_k": 2}
    places = [(2 + i % 4, 54 + i // 4) for i in range(12)] + [(-15, 27.5)]
    rows = [row | {"plot": f"p{i}", "lon": lon, "lat": lat} for i, (lon, lat) in enumerate(places)]
    page = open_report(screen(simple(plots={"rows": rows}), tmp_path))
    assert shapely.contains_xy(view(drawn(page)), places).tolist() == [True] * 12 + [False]
    page.get_by_role("button", name="Show all plots").click()
    page.wait_for_function("() => document.querySelector('#map').map.getBounds().contains([27.5, -15])")


def test_plots_on_both_sides_of_the_antimeridian_lie_side_by_side(tmp_path, wind, open_report):
    shapes = {"west": rectangle(179.8, -17.6, 5, 5), "east": rectangle(-179.8, -17.6, 5, 5)}
    shapes["across"] = shapely.box(179.97, -17.42, 180.03, -17.38)
    study = simple(plots=write_plots(tmp_path, shapes, depth_m=[30] * 3), wind=wind, output={"report_plots": 3})
    run = screen(study, tmp_path / "out")
    page = open_report(run)
    shown = view(drawn(page))
    assert shown.area < 6 and shapely.contains(shown, layers(drawn(page), "plot")).sum() == 3
    element = look_at(page, shown.centroid.x, -17.5, 10.4)
    assert len(points(element, "unit")) == len(run["positions"]) and km(layers(element, "cable")) < 100
    assert shapely.contains_xy(view(element), points(element, "unit")).all()
    fiji = points(look_at(page, shown.centroid.x, -17.5, 7), "land")[:, 0] - shown.centroid.x
    assert (np.abs(fiji + 2) < 0.5).any() and (np.abs(fiji - 1.2) < 0.5).any()  # Viti Levu, and the Lau Islands


def test_a_database_of_the_first_release_has_a_map_with_its_cables(tmp_path, open_report):
    packed = (ROOT / "tests/promises/e78ab26/results.duckdb.xz").read_bytes()
    (tmp_path / "results.duckdb").write_bytes(lzma.decompress(packed))
    for name in ("report.html", "a.gpkg"):
        cli("export", "--db", tmp_path, "--to", tmp_path / name)
    page = open_report(Results(tmp_path))
    assert page.locator("#map [name=depth]").count() == 0 and len(points(drawn(page), "land")) > 0
    page.locator("#ranking td[data-key=plot] button").first.click()
    layout = settled(page).locator("#case .map").last
    links = geopandas.read_file(tmp_path / "a.gpkg", layer="cables").geometry.union_all()
    [cables] = layers(layout, "cable")
    assert km([cables]) > 1 and links.buffer(2e-5).contains(cables) and layers(layout, "substation") == []


def test_a_column_called_rowid_moves_no_plot(tmp_path):
    """It hides DuckDB's own. The first and the last plot overlap."""
    shapes = {name: rectangle(lon, 52.8, 4, 4) for name, lon in (("a", 3.4), ("b", 3.8), ("c", 3.42))}
    shown = []
    for name in ("rowid", "other"):
        columns = {name: [9, 7, 8], "depth_m": [30] * 3, "weibull_a": [10] * 3}
        study = simple(plots=write_plots(tmp_path, shapes, **columns), export={"method": "routed"})
        with Database(screen(study, tmp_path / name).database) as database:
            data = overview(database, axes_of(database))
            shown.append([data["axes"], data["plots"], data["shared"], map_data(database)])
    assert shown[0] == shown[1]
    assert data["axes"]["plot"] == list(shapes) and [row[0] for row in data["shared"]] == [0, 2]
