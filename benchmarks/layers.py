"""Whole runs with a ragged exclusion and a ragged coast, at two sizes. The layers are synthetic."""

import json
import tempfile
from pathlib import Path

import geopandas
import numpy as np
import shapely

from benchmarks.measure import duration, process, row

VERTICES = 1_000_000
STUDY = {
    "extends": "europe-2026",
    "plots": {"file": "plots.gpkg"},
    "wind": {"file": "rose.csv", "height_m": 150},
    "devices": ["iea-15mw"],
}
EXCLUSION = {"file": "reserve.gpkg"}
CASES = {
    "an exclusion with a buffer of 500 m": {"constraints": {"exclusions": {"reserve": EXCLUSION | {"buffer_m": 500}}}},
    "an exclusion without a buffer": {"constraints": {"exclusions": {"reserve": EXCLUSION}}},
    "a coast with `min_distance_km: 22`": {"coast": {"file": "coast.gpkg"}, "constraints": {"min_distance_km": 22}},
}


def roughness(count, seed):
    """A closed random walk from -1 to 1, which is ragged at every scale. A longer one is the same with more detail."""
    waves = np.arange(1, count // 2)
    phases = np.random.default_rng(seed).uniform(0, 2 * np.pi, len(waves))
    walk = np.fft.irfft(np.append(0, np.exp(1j * phases) / waves**1.1), count)
    return walk / np.abs(walk).max()


def reserve(count):
    """About 15 km across."""
    turn = (1 + roughness(count, 1) / 4) * np.exp(2j * np.pi * np.arange(count) / count)
    return shapely.Polygon(np.column_stack([4.3 + 0.12 * turn.real, 55 + 0.07 * turn.imag]))


def coast(count):
    """Land with 280 km of shore."""
    shore = np.column_stack([4.6 + 0.12 * roughness(count, 2), np.linspace(53.75, 56.25, count)])
    return shapely.Polygon(np.vstack([shore, [(7, 56.25), (7, 53.75)]]))


def write_inputs(folder, count):
    plots = [shapely.box(4.08, 54.92, 4.32, 55.04), shapely.box(3.2, 55.1, 3.5, 55.25)]
    layers = {
        "plots": {"name": ["near", "far"], "depth_m": [25, 40], "port_km": [50, 90], "geometry": plots},
        "reserve": {"geometry": [reserve(count)]},
        "coast": {"geometry": [coast(count)]},
    }
    for name, columns in layers.items():
        geopandas.GeoDataFrame(columns, crs=4326).to_file(folder / f"{name}.gpkg")
    sectors = (f"{30 * sector},{1 + (sector == 8)},11,2.2\n" for sector in range(12))
    (folder / "rose.csv").write_text("direction_deg,frequency,weibull_a,weibull_k\n" + "".join(sectors))


def run(count, settings):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_inputs(folder, count)
        (folder / "study.yaml").write_text(json.dumps(STUDY | settings))
        return process("-m", "screening", "run", folder / "study.yaml", "--out", folder / "out", "--cores", 1)


if __name__ == "__main__":
    run(1000, CASES["an exclusion without a buffer"])  # compiles the kernels
    for label, settings in CASES.items():
        (base, _), (took, peak_gb) = (run(count, settings) for count in (VERTICES // 10, VERTICES))
        work = f"{VERTICES:,} vertices of {label}"
        row(work, duration(took), f"a tenth of them {duration(base)}", took / base, "x", at_most=11)
        row(f"{work}, peak memory", "", "", peak_gb, " GB", at_most=2)
