"""How soon the light commands answer."""

import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.measure import duration, row, seconds
from screening import screen

COMMAND = Path(sys.executable).with_name("screening")


def timed(*command):
    return seconds(lambda: subprocess.run(command, check=True, stdout=subprocess.DEVNULL), 10)


with tempfile.TemporaryDirectory() as out:
    screen("baltic", out)
    base = timed(sys.executable, "-c", "import duckdb")
    for arguments, most in ((["--help"], 3), (["query", "ranking", "--db", out], 5)):
        took = timed(COMMAND, *arguments)
        label = f"`screening {' '.join(arguments[:2])}`"
        row(label, duration(took), f"`import duckdb` {duration(base)}", took / base, "x", at_most=most)
