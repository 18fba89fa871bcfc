"""What a reader sees beside a file counts, for reruns and for `pack`."""

import subprocess
import sys

import geopandas
import numpy as np
import pytest
import rasterio

from screening import screen
from screening.cli.pack import pack_study
from screening.readers.files import with_side_files
from screening.study.loading.inheritance import load_study
from tests.helpers import write
from tests.workflow.test_runs import pending, portfolio

# In a process of its own, since SQLite's locks are lost when any part of their process closes the file.
EDITOR = """
import sqlite3, sys
editor = sqlite3.connect(sys.argv[1], isolation_level=None)
for line in sys.stdin:
    print(editor.execute(line).fetchall(), flush=True)
"""


@pytest.mark.slow
def test_an_edit_in_a_geopackage_s_log_counts(tmp_path):
    study, sets, out = portfolio(tmp_path, 1), {"plots.file": "plots.gpkg"}, tmp_path / "out"
    geopandas.read_file(tmp_path / "plots.geojson").to_file(tmp_path / "plots.gpkg", layer="p", SPATIAL_INDEX="NO")
    command = [sys.executable, "-c", EDITOR, tmp_path / "plots.gpkg"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as editor:

        def edit(sql):
            print(sql, file=editor.stdin, flush=True)
            editor.stdout.readline()

        edit("PRAGMA journal_mode = wal")
        edit("SELECT name FROM p")
        assert screen(study, out, set=sets).results["depth_m"][0] == 30
        edit("UPDATE p SET depth_m = 55")
        assert screen(study, out, set=sets).results["depth_m"][0] == 55
        assert pending(study, out, **sets) == []
        pack_study(load_study(study, sets), tmp_path / "all.zip")
    assert screen(tmp_path / "all.zip").results["depth_m"][0] == 55


@pytest.mark.slow
def test_a_scale_in_a_raster_s_aux_file_counts(tmp_path):
    study, out = portfolio(tmp_path, 1, bathymetry={"file": "DEPTH.TIFF"}), tmp_path / "out"
    grid = {"width": 40, "height": 40, "crs": "EPSG:4326", "transform": rasterio.Affine(0.02, 0, 2.6, 0, -0.02, 55.4)}
    with rasterio.open(tmp_path / "DEPTH.TIFF", "w", "GTiff", count=1, dtype="float32", **grid) as raster:
        raster.write(np.full((1, 40, 40), -20, "float32"))
    assert screen(study, out).results["depth_m"][0] == pytest.approx(20)
    band = '<PAMRasterBand band="1"><Scale>2</Scale></PAMRasterBand>'
    write(tmp_path / "DEPTH.TIFF.aux.xml", f"<PAMDataset>{band}</PAMDataset>")
    assert screen(study, out).results["depth_m"][0] == pytest.approx(40)


@pytest.mark.parametrize(
    ("name", "head", "sides"),
    [
        ("a.tiff", b"II*\0", ["a.tfw", "a.tiffw", "a.wld", "a.tiff.aux.xml", "a.tiff.msk", "a.aux", "a.tab"]),
        ("a.TIF", b"MM\0*", ["a.TFW", "A.tif.AUX.XML"]),
        ("a.txt", b"NCOLS 3", ["a.prj", "a.txt.aux.xml"]),
        ("a.SHP", b"\0\0\x27\x0a", ["a.SHX", "a.DBF", "a.prj", "a.cpg"]),
        ("a.db", b"SQLite format 3\0", ["a.db-wal", "a.db-journal"]),
    ],
)
def test_side_files_are_found_whatever_the_suffix(tmp_path, name, head, sides):
    (tmp_path / name).write_bytes(head)
    for other in (*sides, "a.csv", "b.prj", "a.db-shm"):
        write(tmp_path / other, "x")
    assert sorted(path.name for path in with_side_files(tmp_path / name)) == sorted([name, *sides])
