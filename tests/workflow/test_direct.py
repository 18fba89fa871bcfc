"""The order in which a small run takes its steps, and its records' round trip."""

from concurrent.futures import BrokenExecutor, Future

import numpy as np
import pytest
import xarray as xr

from screening.workflow.arrays import load_dataset, save_dataset
from screening.workflow.direct import run_steps
from screening.workflow.steps import Step
from tests.helpers import HOSTILE

NEEDS = {"a": "", "b": "", "c": "ab", "d": "c", "e": "c", "f": "de"}
STEPS = [Step(name, name, ["plots/0", *(f"{n}/{n}" for n in needs)], {}) for name, needs in NEEDS.items()]


def run(cores, failing="", dying=""):
    ran = {}

    def here(step, where="here"):
        assert set(NEEDS[step.key]) <= set(ran)
        ran[step.key] = where
        return "failed" if step.key in failing else None

    def in_worker(step):
        job = Future()
        job.set_exception(BrokenExecutor("died")) if step.key in dying else job.set_result(here(step, "worker"))
        return job

    return run_steps(STEPS, here, in_worker, cores), ran


@pytest.mark.parametrize(("cores", "handed"), [(1, ""), (2, "be"), (8, "be")])
def test_a_worker_takes_only_what_would_wait(cores, handed):
    assert run(cores) == ({}, {name: "worker" if name in handed else "here" for name in NEEDS})


def test_nothing_starts_after_a_fault():
    assert run(1, failing="d") == ({"d": "failed"}, dict.fromkeys("abcd", "here"))
    faults, ran = run(2, dying="b")
    assert "died" in faults["b"] and list(ran) == ["a"]


def test_a_dataset_comes_back_as_it_was(tmp_path):
    variables = {
        "speed": (("device", "plot"), np.arange(6, dtype="f4").reshape(3, 2).T, {"unit": "m/s"}),
        "usable": ("plot", [True, False, True]),
        "reason": ("plot", np.array(["", "two\nlines", "Sø"], object)),
        "nothing": (("plot", "part"), np.empty((3, 0))),
        "year": ((), np.datetime64("2020-01-01", "s")),
    }
    data = xr.Dataset(variables, {"plot": HOSTILE, "lon": ("plot", [1, np.nan, 3])}, {"exponent": np.float32(0.5)})
    save_dataset(data, tmp_path / "data")
    loaded = load_dataset(tmp_path / "data")
    assert loaded.identical(data) and loaded.speed.dtype == "f4" and loaded["plot"].dtype == object
