"""Runs each benchmark in a process of its own, with every library held to one thread."""

import os
import platform
import subprocess
import sys
from importlib.metadata import version

from screening.workflow.jobs import limit_threads

NAMES = ("wakes", "layouts", "cables", "finance", "startup", "grid", "layers", "neighbours", "portfolio", "north_sea")

if unknown := set(sys.argv[1:]) - set(NAMES):
    sys.exit(f"No benchmark is called {unknown.pop()}. There are {', '.join(NAMES)}.")
limit_threads(1)
peers = f"PyWake {version('py_wake')}, PySAM {version('nrel-pysam')}, OptiWindNet {version('optiwindnet')}"
peers += f", TOPFARM {version('topfarm')}"
print(f"{platform.machine()}, {os.cpu_count()} cores; {peers}\n")
print("| Work | Here | Peer or base | Result | Target | |\n|---|---|---|---|---|---|", flush=True)
for name in sys.argv[1:] or NAMES:
    subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=True)
