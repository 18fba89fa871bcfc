"""No row or shape of a layer is lost, or made up, in silence."""

import json
import sqlite3
import zipfile
from contextlib import closing

import geopandas
import pytest
import shapely
from pytest import approx

from screening import screen
from screening.readers.layers.features import read_features
from screening.readers.layers.plots import read_plots
from screening.study.settings.inputs import Layer, Plots
from tests.helpers import rectangle, refused, write, write_layer, write_rose

BOX = rectangle(3, 55, 10, 10)
RING = [[3, 55], [4, 55], [4, 56], [3, 55]]


def said(features):
    return " | ".join(note.note for note in features.notes)


def read(path, **more):
    return read_features(Layer(file=path, **more), "layer")


def zipped(path, **files):
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in files.items():
            archive.writestr(f"{name}.csv", text)
    return path


@pytest.mark.slow
def test_rows_without_a_position_are_noted_in_the_results(tmp_path):
    def points(name, rows):
        return write(tmp_path / f"{name}.csv", f"name,lon,lat,device\nlost,,,\n{rows}\n")

    study = {name: points(name, "a,3.5,55,") for name in ("coast", "ports", "grid_nodes")}
    study["plots"] = write_layer(tmp_path / "plots.geojson", {"A": BOX})
    study["constraints"] = {"exclusions": {"wrecks": {"file": points("wrecks", "a,3.05,55,"), "buffer_m": 100}}}
    study["layout"] = {"method": "given", "file": points("units", "a,3,55,\nb,3.02,55,iea-15MW\nc,8,55,")}
    study["neighbours"] = {"existing": {"file": points("built", "a,2.8,55,"), "device": "iea-15mw"}}
    study["wind"] = {"file": write_rose(tmp_path / "rose.csv"), "height_m": 150}
    row = screen(study | {"devices": ["iea-15mw"]}).results.row(0, named=True)
    for name in ("coast", "ports", "grid_nodes", "wrecks", "units", "built"):
        assert f"warning: {name}.csv: 1 row left out, for want of a position" in row["notes"]
    assert row["units"] == 1
    assert "2 of its 3 positions belong to this plot" in row["notes"] and "no device called iea-15MW" in row["notes"]


def test_a_second_table_in_an_archive_does_not_stop_the_run(tmp_path):
    about = {"metadata": "name,value\nlicence,open\n", "readme": "Read me, please\n"}
    ports = read(zipped(tmp_path / "a.zip", ports="name,lon,lat\nEsbjerg,8.4,55.5\n", **about))
    assert len(ports.shapes) == 1 and "ports.csv is read, and not metadata.csv, readme.csv" in said(ports)
    plots = read_plots(Plots(file=zipped(tmp_path / "b.zip", areas="plot,area_km2\nA,40\n", **about)))
    assert plots.frame["plot"].to_list() == ["A"]
    both = zipped(tmp_path / "c.zip", north="lon,lat\n8,57\n", south="lon,lat\n8,54\n")
    with refused("holds the layers north, south"):
        read(both)
    assert read(both, layer="south").shapes[0].y == 54


def layer(count=3):
    return geopandas.GeoDataFrame({"name": ["Fanø", "b", "c"][:count]}, geometry=[BOX] * count, crs="EPSG:4326")


def test_a_shapefile_without_its_code_page_or_with_another_s_table(tmp_path):
    for name, count in (("a", 3), ("b", 2)):
        layer(count).to_file(tmp_path / f"{name}.shp")
    (tmp_path / "a.cpg").unlink()
    assert read(tmp_path / "a.shp").frame["name"][0] == "Fanø"
    (tmp_path / "b.dbf").replace(tmp_path / "a.dbf")
    with refused("has 3 shapes, but its .dbf file has 2 rows"):
        read(tmp_path / "a.shp")


@pytest.mark.parametrize("undefined", [0, -1])
def test_a_geopackage_whose_crs_is_undefined(tmp_path, undefined):
    layer().to_crs("EPSG:32631").to_file(path := tmp_path / "a.gpkg")
    with closing(sqlite3.connect(path)) as database, database:
        for table in ("gpkg_geometry_columns", "gpkg_contents"):
            database.execute(f"UPDATE {table} SET srs_id = {undefined}")
    with refused("`crs"):
        read(path)
    assert read(path, crs="EPSG:32631").shapes[0].centroid.x == approx(3)


@pytest.mark.parametrize(
    "geometry",
    [
        {"type": "MultiPolygon", "coordinates": [[RING], RING]},
        {"type": "Polygon", "coordinates": [RING, [[3.5, 55.1], [3.8, None], [3.8, 55.3], [3.5, 55.1]]]},
        {
            "type": "GeometryCollection",
            "geometries": [{"type": kind, "coordinates": [RING]} for kind in ("Polygon", "Area")],
        },
    ],
)
def test_no_part_of_a_geojson_geometry_is_skipped(tmp_path, geometry):
    with refused("feature 1 has a faulty geometry"):
        read(write(tmp_path / "a.geojson", json.dumps({"type": "Feature", "geometry": geometry})))


def test_a_geojson_crs_that_is_not_known(tmp_path):
    content = {"type": "Polygon", "coordinates": [RING], "crs": {"type": "name", "properties": {"name": "our datum"}}}
    with refused('names the CRS "our datum"'):
        read(write(tmp_path / "a.geojson", json.dumps(content)))


def test_what_a_kml_holds_beside_its_placemarks(tmp_path):
    ring = "<LinearRing><coordinates>3,55 4,55 4,56 3,55</coordinates></LinearRing>"
    mark = f"<Placemark><Polygon><outerBoundaryIs>{ring}</outerBoundaryIs></Polygon></Placemark>"
    frame = "<LatLonBox><north>57</north><south>50</south><east>9</east><west>0</west></LatLonBox>"
    chart = f"<GroundOverlay><Icon><href>chart.png</href></Icon>{frame}</GroundOverlay>"
    link = "<NetworkLink><Link><href>more.kml</href></Link></NetworkLink>"
    body = f"<Folder><name>leases</name>{mark}<Folder><name>old</name>{mark}</Folder></Folder>{chart}{link}"
    path = write(tmp_path / "a.kml", f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>')
    found = read(path)
    assert shapely.area(found.shapes).tolist() == [0.5, 0.5]
    assert "1 overlays left out as images" in said(found) and "links to more.kml" in said(found)
    assert '1 placemarks left out, since they lie in folders inside "leases"' in said(read(path, layer="leases"))


def test_a_kmz_of_several_files(tmp_path):
    layer().to_file(tmp_path / "a.kmz", driver="LIBKML")
    found = read(tmp_path / "a.kmz")
    assert len(found.shapes) == 3 and not found.notes
