"""Vectors in kernels against NumPy, and the solver's shortcuts against the same farm without them."""

import numpy as np
import pytest
from numba import njit
from pytest import approx

from screening.energy.lanes import LANES, filled, load, look_up, store
from screening.energy.wakes import Turbines, waked_power
from screening.study.settings.farm import Wakes
from tests.helpers import device


@njit
def worked_out(values, table, found):
    one, other = load(values, (0,)), load(values, (1,))
    total = filled(2.0)
    total += np.sqrt(min(one, other)) / max(other, np.float32(3)) - 0.5 * one
    store(found, (0,), total)
    store(found, (1,), look_up(table, (1,), one)[2])


def test_lanes_do_what_numpy_does():
    rng = np.random.default_rng(0)
    values, table = rng.uniform(0, 9, (2, LANES)).astype("f4"), rng.random((2, 9, 4), "f4")
    found, (one, other) = np.zeros((2, LANES), "f4"), values
    worked_out(values, table, found)
    assert found[0] == approx(2 + np.sqrt(np.minimum(one, other)) / np.maximum(other, 3) - one / 2, abs=1e-5)
    assert found[1].tolist() == table[1, one.astype(int), 2].tolist()


@pytest.mark.parametrize("model", ["jensen", "gaussian", "turbopark"])
def test_a_direction_is_the_same_whether_or_not_its_opposite_is_solved_with_it(model):
    index = np.argwhere(np.random.default_rng(0).random((5, 6)) < 0.7)
    farm = Turbines.of([(device("iea-15mw"), index @ np.array([[900.0, 300], [-200, 700]]))], index)
    odd, even = (waked_power(farm, Wakes(model=model, directions=n), np.arange(n) * 360 / n)[0] for n in (181, 362))
    assert odd == approx(even[::2], abs=1e-3 * odd.max())
    assert np.abs(odd - even[np.arange(181, 543, 2) % 362]).max() > 0.1 * odd.max()
