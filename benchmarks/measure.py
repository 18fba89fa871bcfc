"""Timing, memory, and the rows of the table."""

import contextlib
import subprocess
import sys
import time

import psutil


def seconds(work, repeats=3):
    """The best of some runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def process(*arguments):
    """Seconds, and the peak resident memory in GB of a Python process together with all that it starts."""
    start, peak = time.perf_counter(), 0
    running = psutil.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL)
    while running.poll() is None:
        with contextlib.suppress(psutil.Error):
            peak = max(peak, sum(each.memory_info().rss for each in (running, *running.children(recursive=True))))
        time.sleep(0.1)
    if running.returncode:
        raise RuntimeError(f"{arguments} failed")
    return time.perf_counter() - start, peak / 1e9


def duration(value):
    scale, unit = next(pair for pair in ((1, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns")) if value >= pair[0])
    return f"{float(f'{value / scale:.3g}'):,g} {unit}"


def row(work, here, base, result, unit, at_least=None, at_most=None):
    met = result >= at_least if at_least else result <= at_most if at_most else None
    target = f"at least {at_least:,}{unit}" if at_least else f"at most {at_most}{unit}" if at_most else ""
    verdict = {True: "met", False: "MISSED", None: ""}[met if met is None else bool(met)]
    print(f"| {work} | {here} | {base} | {float(f'{result:.3g}'):,g}{unit} | {target} | {verdict} |", flush=True)
