"""Adjoining plots with wakes between them and without: CPU time of the whole command, and the error of the tables.

The full solution has every neighbour in the solver of single farms.
"""

import json
import os
import tempfile
from pathlib import Path
from unittest.mock import patch

import geopandas
import numpy as np
import shapely

from benchmarks.measure import duration, process, row
from screening import Results, screen
from tests.energy.full_solution import FullFarm

SIDE = 20  # plots along each side of the sea
SEAS = {"50 km2": (7.07, 8), "100 km2": (10, 6.5)}  # the side of a plot in km, and the spacing in diameters
ROSE = [4, 4, 5, 7, 8, 7, 8, 12, 14, 13, 11, 7]


def study(folder, rows, columns, side_km, spacing_d, **more):
    north, east = np.indices((rows, columns)).reshape(2, -1)
    high, wide = side_km / 111.3, side_km / 111.3 / np.cos(np.radians(55))
    boxes = shapely.box(east * wide, 54 + north * high, (east + 1) * wide, 54 + (north + 1) * high)
    name = f"{len(list(folder.glob('*.yaml')))}"
    plots = {"name": [f"plot {i}" for i in range(len(boxes))], "depth_m": 30, "distance_km": 60}
    geopandas.GeoDataFrame(plots, geometry=boxes, crs="EPSG:4326").to_file(folder / f"{name}.gpkg")
    settings = {
        "extends": "europe-2025",
        "plots": f"{name}.gpkg",
        "wind": {"file": "rose.csv", "height_m": 100},
        "devices": ["iea-15mw"],
        "layout": {"spacing_d": [spacing_d, spacing_d]},
        "revenue": {"power": {"price": 90}},
    }
    (folder / f"{name}.yaml").write_text(json.dumps(settings | more))
    return folder / f"{name}.yaml"


def cpu_seconds(path):
    before = os.times()
    process("-m", "screening", "run", path, "--out", path.with_suffix(""))
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def largest_error(path):
    """In points of the neighbours' loss, over all plots."""
    with patch("screening.stages.neighbours.WakedFarm", FullFarm):
        full = screen(path).results.sort("plot")["neighbour_loss"]
    found = Results(path.with_suffix("")).results.sort("plot")["neighbour_loss"]
    assert found.null_count() == 0 and full.min() > 0
    return 100 * (found - full).abs().max()


with tempfile.TemporaryDirectory() as name:
    folder, among = Path(name), {"neighbours": {"portfolio": True}}
    lines = [f"{30 * sector},{share},11,2.3\n" for sector, share in enumerate(ROSE)]
    (folder / "rose.csv").write_text("direction_deg,frequency,weibull_a,weibull_k\n" + "".join(lines))
    cpu_seconds(study(folder, 2, 2, *SEAS["50 km2"], **among))  # compiles the kernels
    for size, sea in SEAS.items():
        for model in ("jensen", "turbopark"):
            without = cpu_seconds(study(folder, SIDE, SIDE, *sea, wakes={"model": model}))
            within = cpu_seconds(path := study(folder, SIDE, SIDE, *sea, wakes={"model": model}, **among))
            units = Results(path.with_suffix("")).results["units"].mean()
            label = f"{SIDE**2} adjoining plots of {size}, {units:.0f} turbines, {model}: CPU time with neighbours"
            row(label, duration(within), f"without {duration(without)}", within / without, "x", at_most=3)
        row("Their largest error", "", "the full solution", largest_error(path), " point", at_most=0.2)
    few, many = (cpu_seconds(study(folder, SIDE * n, SIDE * m, *SEAS["50 km2"], **among)) for n, m in ((1, 1), (2, 5)))
    row(
        "10x the plots with neighbours", duration(many), f"{SIDE**2} plots {duration(few)}", many / few, "x", at_most=11
    )
