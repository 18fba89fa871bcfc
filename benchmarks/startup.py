"""How soon the light commands answer, and how long the starter study takes. That needs the atlas."""

import contextlib
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.measure import duration, row, seconds
from screening import atlas, screen

COMMAND = Path(sys.executable).with_name("screening")
LIBRARIES = "snakemake.api, xarray, geopandas, polars, numba, duckdb"
REPEATS = 5


def timed(*command, repeats=REPEATS):
    return seconds(lambda: subprocess.run(command, check=True, stdout=subprocess.DEVNULL), repeats)


with tempfile.TemporaryDirectory() as out:
    screen("baltic", out)
    base = timed(sys.executable, "-c", "import duckdb")
    for arguments, most in ((["--help"], 3), (["query", "ranking", "--db", out], 5)):
        took = timed(COMMAND, *arguments)
        label = f"`screening {' '.join(arguments[:2])}`"
        row(label, duration(took), f"`import duckdb` {duration(base)}", took / base, "x", at_most=most)

atlas.folder()  # makes a relative SCREENING_ATLAS absolute
with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
    timed(COMMAND, "init", ".", repeats=1)
    run = (COMMAND, "run", "study.yaml")
    timed(*run, repeats=1)  # it may have to compile
    fresh = []
    for _ in range(REPEATS):
        shutil.rmtree("results")
        fresh.append(timed(*run, repeats=1))
    base = timed(sys.executable, "-c", f"import {LIBRARIES}")
    for label, took, most in (("The starter study", min(fresh), 2.5), ("The same, unchanged", timed(*run), 0.7)):
        row(label, duration(took), f"`import {LIBRARIES}` {duration(base)}", took / base, "x", at_most=most)
