"""Directions finer than the rose's sectors. The roses are synthetic."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from screening import screen
from screening.energy.directions import in_sectors, smooth_weights
from tests.helpers import write, write_rose


def density(frequency, directions=360, first_deg=0.0):
    sector, place = in_sectors(first_deg, len(frequency), directions)
    weights = smooth_weights(np.array(frequency, float)[:, None], sector, place)[:, 0]
    return sector, weights * (frequency / np.bincount(sector))[sector]


def von_mises(sectors):
    """The frequency of each sector, for a wind around 250 degrees."""
    degrees = np.arange(3600) / 10 + 0.05 - 180 / sectors
    fine = np.exp(np.cos(np.radians(degrees - 250)))
    return fine.reshape(sectors, -1).sum(axis=1) / fine.sum()


@given(st.lists(st.integers(0, 100), min_size=1, max_size=72), st.sampled_from([180, 360, 719]), st.floats(0, 30))
def test_each_sector_keeps_its_frequency_and_none_is_negative(frequency, directions, first_deg):
    sector, found = density(frequency, directions, first_deg)
    assert np.bincount(sector, found) == approx(frequency)
    assert found.min() >= -1e-12


def test_a_smooth_rose_is_recovered_from_eight_sectors_without_steps():
    found = density(von_mises(8))[1]
    assert found == approx(von_mises(360), abs=0.02 * found.max())
    assert np.abs(found - np.roll(found, 1)).max() < 1.2 * np.abs(np.diff(von_mises(360))).max()


@pytest.mark.slow
@pytest.mark.parametrize("model", ["jensen", "turbopark"])
def test_a_row_loses_in_eight_sectors_what_it_does_in_seventy_two(model, tmp_path):
    along = np.radians(205)  # near the edge of a sector, on the flank of the rose
    units = "".join(f"{1200 * i * np.sin(along)},{1200 * i * np.cos(along)}\n" for i in range(6))
    coarse, fine = (str(write_rose(tmp_path / f"{count}.csv", von_mises(count))) for count in (8, 72))
    study = {
        "plots": {"rows": [{"plot": "a"}]},
        "wind": {"file": coarse, "height_m": 150},
        "devices": ["iea-15mw"],
        "layout": {"method": "given", "file": write(tmp_path / "units.csv", f"x_m,y_m\n{units}")},
        "wakes": {"model": model},
        "scenarios": {"even": {}, "smooth": {"wakes.interpolate_rose": True}, "fine": {"wind.file": fine}},
    }
    results = {row["scenario"]: row for row in screen(study).results.to_dicts()}
    even, smooth, true = (results[name]["wake_loss"] for name in ("even", "smooth", "fine"))
    assert results["smooth"]["gross_mwh"] == results["even"]["gross_mwh"]
    assert smooth == approx(true, rel=0.01) and even != approx(true, rel=0.03)
