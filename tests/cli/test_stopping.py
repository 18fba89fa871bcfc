"""Ctrl-C and SIGTERM end any command with one line."""

import os
import signal
import subprocess
import sys
import time
from types import SimpleNamespace

import pytest

from screening import screen
from screening.workflow import cluster
from tests.helpers import write
from tests.workflow.test_runs import portfolio, published

SIGNALS = [signal.SIGINT, signal.SIGTERM]
ENDLESS = "SELECT sum(hash(range)) FROM range(1000000000000000)"
INTERRUPT_WORKERS = """
import signal
from screening.workflow.jobs import Pool

pool = Pool()
jobs = [pool.submit(signal.raise_signal, signal.SIGINT) for _ in range(2)]
print([job.exception() for job in jobs])
"""


def heed_ctrl_c():
    """Tests that run in the background would pass on that they ignore it."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def stopped(number, is_due, *arguments, **environment):
    """What a command says when it is stopped: by Ctrl-C with all its processes, or by SIGTERM alone."""
    command = subprocess.Popen(
        [sys.executable, "-m", "screening", *arguments],
        env=os.environ | environment,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=heed_ctrl_c,
    )
    try:
        while command.poll() is None and not is_due():
            time.sleep(0.002)
        (os.killpg if number == signal.SIGINT else os.kill)(command.pid, number)
        said = command.communicate(timeout=60)[1]  # it ends only when the workers have
    finally:
        command.kill()
    assert command.returncode == 128 + number, said
    return said


@pytest.mark.slow
@pytest.mark.parametrize("number", SIGNALS)
@pytest.mark.parametrize("moment", ["lock", "site/*"])
def test_a_run_stops_and_resumes(tmp_path, number, moment):
    study, out = portfolio(tmp_path), tmp_path / "out"
    screen(study, out, set={"finance.years": 22})
    before = published(out)
    (out / ".work").rename(tmp_path / "earlier")
    said = stopped(number, lambda: list(out.glob(f".work/{moment}")), "run", study, "--out", out, "--cores", "2")
    assert said == "Stopped. Run again to resume.\n" and published(out) == before
    assert screen(study, out)["cash_flows"]["year"].max() == 20


def test_no_worker_hears_ctrl_c():
    """It would print a traceback beside the command's line. A new process, as its first worker starts differently."""
    said = subprocess.check_output([sys.executable, "-c", INTERRUPT_WORKERS], preexec_fn=heed_ctrl_c, text=True)
    assert said == "[None, None]\n"


@pytest.mark.parametrize("number", SIGNALS)
def test_an_import_that_swallows_exceptions_is_stopped(tmp_path, number):
    stubborn = "while True:\n try: open(__file__ + '.begun', 'w').close()\n except BaseException: pass\n"
    write(tmp_path / "typer.py", stubborn)
    path = os.pathsep.join([str(tmp_path), os.environ.get("PYTHONPATH", "")])
    assert stopped(number, (tmp_path / "typer.py.begun").exists, "devices", PYTHONPATH=path) == "Stopped.\n"


@pytest.mark.slow
@pytest.mark.parametrize("number", SIGNALS)
def test_an_export_stops_within_a_query_and_leaves_nothing(demo, tmp_path, number):
    target = write(tmp_path / "out.csv", "earlier")
    arguments = ["export", "--db", demo.folder, "--to", target, "--query", ENDLESS]
    assert stopped(number, lambda: len(list(tmp_path.iterdir())) > 1, *arguments) == "Stopped.\n"
    assert list(tmp_path.iterdir()) == [target] and target.read_text() == "earlier"


def test_slurm_jobs_are_cancelled_by_the_run_s_name_too(tmp_path, monkeypatch):
    """Snakemake's list of jobs is empty while it polls them."""
    write(tmp_path / "scancel", f'#!/bin/sh\necho "$@" > {tmp_path}/asked\n').chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    members = {"__module__": "snakemake_executor_plugin_slurm", "active_jobs": [], "run_uuid": "abc"}
    executor = type("Executor", (), members | {"cancel_jobs": lambda *_: None})()
    monkeypatch.setattr(cluster, "_engines", [SimpleNamespace(scheduler=SimpleNamespace(_executor=executor))])
    cluster.cancel_jobs()
    assert (tmp_path / "asked").read_text().endswith("--name abc\n")
