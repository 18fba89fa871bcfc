"""Numba's cache, on two kernels of which one calls the other."""

import os
import subprocess
import sys

import pytest

from screening.workflow.compiling import NOTICE
from tests.helpers import ROOT, write

pytestmark = pytest.mark.slow

INNER = "from numba import njit\n@njit(cache=True)\ndef inner(): return {}\n"
OUTER = "from numba import njit\nfrom screening.inner import inner\n@njit(cache=True)\ndef outer(): return inner()\n"
SCRIPT = """import os, screening
screening.__path__.append(os.getcwd())
from screening.outer import outer
from screening.workflow import compiling
compiling.prepare()
print(outer())"""


def test_compiling_is_announced_once_and_follows_an_edit_in_another_file(tmp_path):
    def run():
        env = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONDONTWRITEBYTECODE": "1"}
        done = subprocess.run([sys.executable, "-c", SCRIPT], cwd=tmp_path, env=env, capture_output=True, text=True)
        return done.stdout.strip(), done.stderr.strip()

    write(tmp_path / "inner.py", INNER.format(1))
    write(tmp_path / "outer.py", OUTER)
    assert run() == ("1", NOTICE)
    compiled = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.nbi")}
    assert run() == ("1", "") and compiled == {path: path.stat().st_mtime_ns for path in compiled}
    write(tmp_path / "inner.py", INNER.format(2))
    assert run() == ("2", NOTICE)
