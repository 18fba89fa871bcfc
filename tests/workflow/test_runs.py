"""Whole runs: what reruns, and what survives a fault."""

import contextlib
import multiprocessing
import os
import resource
import shutil
import signal
import subprocess
import sys
import time

import duckdb
import pytest

from screening import Results, screen
from screening.store import database, schema
from screening.study.loading.inheritance import load_study
from screening.workflow import jobs
from screening.workflow.run import Workflow
from screening.workflow.seals import stamp
from tests.helpers import ROOT, cli, rectangle, refused, simple, write, write_layer, write_rose, write_yaml

RISK = {"draws": 50, "inputs": {"costs.plant.scale": {"distribution": "uniform", "min": 0.8, "max": 1.2}}}
COUNT = "SELECT count(*) AS n FROM results"


def portfolio(folder, count=3, depth=30, **changes):
    folder.mkdir(exist_ok=True)
    shapes = {f"p{i}": rectangle(3 + i / 4, 55, 7, 5 + i % 3) for i in range(count)}
    write_layer(folder / "plots.geojson", shapes, depth_m=[depth] + [30] * (count - 1))
    write_rose(folder / "rose.csv")
    study = simple(plots={"rows": None, "file": "plots.geojson"}, wind={"file": "rose.csv"}, **changes)
    return write_yaml(folder / "study.yaml", study)


def pending(study, out, **sets):
    workflow = Workflow.start(load_study(study, sets), out)
    workflow.close()
    return [step.stage for step in workflow.pending]


def assert_same(first, second):
    for table in set(schema.tables()) - {"run", "scenarios"}:  # these two hold paths
        assert Results(first)[table].equals(Results(second)[table]), table


@pytest.mark.slow
def test_the_command_snakemake_and_python_agree_on_any_cores(tmp_path):
    folder = tmp_path / "O'Brien's \"Sø\" {x} [1] $HOME"
    study = portfolio(folder, risk=RISK)
    screen(study, tmp_path / "python")
    printed = cli("run", study, "--out", folder / "out", "--cores", 2)
    assert not (folder / "out/.work/logs/snakemake.txt").exists()
    assert "Ran site, resource, layout, energy, finance" in printed and "p2" in printed
    assert_same(tmp_path / "python", folder / "out")
    assert "Nothing has changed" in cli("run", study, "--out", folder / "out")

    batched = screen(study, tmp_path / "batched", set={"output.batch_plots": 2}).folder
    assert "energy x 2" in cli("run", study, "--out", folder / "out", "--cores", 1, "--set", "output.batch_plots=2")
    assert (folder / "out/.work/logs/snakemake.txt").exists()
    assert_same(batched, folder / "out")

    command = [sys.executable, "-m", "snakemake", "-s", ROOT / "Snakefile", "--cores", "1", "--config"]
    study = portfolio(tmp_path / "plain", risk=RISK)
    screen(study, tmp_path / "direct", set={"revenue.power.price": 9})  # leaves three jobs, each a process of its own
    subprocess.run([*command, "study=plain/study.yaml", "out=direct"], cwd=tmp_path, check=True, capture_output=True)
    assert_same(tmp_path / "python", tmp_path / "direct")


@pytest.mark.slow
def test_a_change_reruns_only_what_reads_it(tmp_path):
    study, out = portfolio(tmp_path, params={"price": 70}, revenue={"power": {"price": "price"}}), tmp_path / "out"
    screen(study, out)
    money = ["finance", "analysis", "publish"]
    energy = ["energy", "finance", "yields", "analysis", "publish"]
    assert pending(study, out, **{"params.price": 80}) == money
    assert pending(study, out, **{"wakes.k": 0.05}) == energy
    assert "scenery" in pending(study, out, ports=str(write(tmp_path / "ports.csv", "lon,lat\n4,53\n")))
    write_rose(tmp_path / "rose.csv")
    assert pending(study, out) == []
    write_rose(tmp_path / "rose.csv", a=9)
    assert pending(study, out) == ["resource", "layout", *energy]


@pytest.mark.slow
def test_a_new_price_leaves_the_published_yields_alone_unless_they_are_damaged(tmp_path):
    study, out = portfolio(tmp_path), tmp_path / "out"
    first, netcdf = screen(study, out).results["npv"], out / "yields.nc"
    before, whole = stamp(netcdf), netcdf.read_bytes()
    assert not screen(study, out, set={"revenue.power.price": 9}).results["npv"].equals(first)
    assert stamp(netcdf) == before and pending(study, out, **{"revenue.power.price": 9}) == []
    netcdf.write_bytes(whole[::-1])
    screen(study, out)
    assert netcdf.read_bytes() == whole


@pytest.mark.slow
def test_going_back_to_earlier_settings_publishes_them_again(tmp_path):
    lcoe = [screen(simple(), tmp_path, set={"finance.years": years}).results["lcoe"][0] for years in (20, 30, 20)]
    assert lcoe[0] == lcoe[2] != lcoe[1]
    (tmp_path / "results.duckdb").unlink()
    assert screen(simple(), tmp_path, set={"finance.years": 20}).results["lcoe"][0] == lcoe[0]


@pytest.mark.slow
def test_editing_one_plot_reruns_its_batch_and_batches_change_no_result(tmp_path):
    study, out = portfolio(tmp_path, 8, output={"batch_plots": 3}), tmp_path / "out"
    assert pending(study, out).count("energy") >= 3
    batched = screen(study, out).results.sort("plot")
    whole = screen(study, set={"output.batch_plots": 100}).results
    assert batched["equity_irr"].to_list() == pytest.approx(whole["equity_irr"].to_list(), rel=1e-12)
    assert pending(portfolio(tmp_path, 8, depth=31, output={"batch_plots": 3}), out).count("energy") == 1


def published(out):
    return [(out / name).read_bytes() for name in ("results.duckdb", "report.html", "yields.nc")]


@pytest.mark.slow
def test_a_failed_run_leaves_the_results_whole(tmp_path):
    study, out = portfolio(tmp_path), tmp_path / "out"
    screen(study, out)
    before = published(out)
    message = cli("run", study, "--out", out, "--set", "costs.plant.amount=CASE WHEN depth_m > 99 THEN 1 END", code=2)
    assert message.startswith("--set: costs.plant.amount gives NULL") and published(out) == before


@pytest.mark.slow
def test_a_full_disk_leaves_the_results_whole(tmp_path):
    study, out = portfolio(tmp_path), tmp_path / "out"
    screen(study, out)
    before = published(out)
    command = [sys.executable, "-m", "screening", "run", study, "--out", out, "--set", "finance.years=25"]

    def nearly_full():
        resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, 500_000))

    done = subprocess.run(command, preexec_fn=nearly_full, capture_output=True, text=True, check=False)
    assert done.returncode != 0 and "File too large" in done.stderr and "Traceback" not in done.stderr
    assert published(out) == before
    assert screen(study, out, set={"finance.years": 25})["cash_flows"]["year"].max() == 25


@pytest.mark.slow
def test_a_run_that_is_killed_again_and_again_resumes(tmp_path):
    out = tmp_path / "out"
    screen(portfolio(tmp_path), out)
    before, study = published(out), portfolio(tmp_path, 4)
    command = [sys.executable, "-m", "screening", "run", study, "--out", out, "--cores", "1"]
    for stage in ("plots", "layout", "finance", "publish"):
        earlier = set((folder := out / ".work" / stage).glob("*"))
        run = subprocess.Popen(command, start_new_session=True, stdout=subprocess.DEVNULL)
        while run.poll() is None and set(folder.glob("*")) <= earlier:  # a step is begun, or was too quick to be seen
            time.sleep(0.002)
        with contextlib.suppress(ProcessLookupError):
            os.killpg(run.pid, signal.SIGKILL)
        assert run.wait() == -signal.SIGKILL and published(out) == before
    cli("run", study, "--out", out, "--cores", 1)
    screen(study, tmp_path / "clean")
    assert_same(out, tmp_path / "clean")
    assert not list(out.rglob(".partial-*"))


def test_a_second_run_into_the_same_folder_is_refused(tmp_path):
    study = portfolio(tmp_path)
    first = Workflow.start(load_study(study), tmp_path / "out")
    assert "Another run is writing" in cli("run", study, "--out", tmp_path / "out", code=2)
    first.close()


@pytest.mark.slow
def test_a_packed_study_gives_the_same_results_elsewhere(tmp_path):
    (tmp_path / "home/turbines").mkdir(parents=True)
    write(tmp_path / "home/turbines/c.csv", "wind_speed_ms,power_kw\n3,0\n8,700\n14,2300\n25,2300\n")
    sizes = {"kind": "wind", "rated_kw": 2300, "rotor_diameter_m": 82, "hub_height_m": 80}
    write_yaml(tmp_path / "home/turbines/mine.yaml", sizes | {"curve": "c.csv"})
    scenarios = {"base": {}, "calm": {"wind.file": "../calm*.csv"}}
    study = portfolio(tmp_path / "home/study", devices=["iea-15mw", "../turbines/mine.yaml"], scenarios=scenarios)
    write_rose(tmp_path / "home/calm-1.csv", a=8)
    screen(study, tmp_path / "here", set={"finance.years": 22})
    assert "5 input files" in cli("pack", study, "--to", tmp_path / "all.zip", "--set", "finance.years=22")
    shutil.rmtree(tmp_path / "home")
    screen(tmp_path / "all.zip", tmp_path / "there")
    assert_same(tmp_path / "here", tmp_path / "there")


def test_a_migration_can_change_a_table_without_touching_the_file(tmp_path, monkeypatch):
    run = screen(simple(), tmp_path)
    before = published(tmp_path)
    write(tmp_path / f"{database.SCHEMA_VERSION}.sql", "CREATE TABLE results AS SELECT *, 7 AS later FROM results")
    monkeypatch.setattr(database, "SCHEMA_VERSION", database.SCHEMA_VERSION + 1)
    monkeypatch.setattr(database, "MIGRATIONS", tmp_path)
    assert run["results"]["later"].to_list() == [7, 7] and published(tmp_path) == before


def test_every_released_version_has_a_migration():
    assert sorted(int(path.stem) for path in database.MIGRATIONS.iterdir()) == list(range(1, database.SCHEMA_VERSION))


@pytest.mark.slow
def test_a_newer_or_foreign_database_is_refused(tmp_path):
    run = screen(simple(), tmp_path)
    with duckdb.connect(run.database) as connection:
        connection.execute("UPDATE run SET schema_version = 99")
    with refused("schema_version 99, from a newer release"):
        run.query(COUNT)
    write(run.database, "not a database")
    with refused("is not a database of screening results"):
        run.query(COUNT)


@pytest.mark.slow
def test_the_wheel_runs_the_demo_outside_the_checkout(tmp_path):
    uv = [sys.executable, "-m", "uv"]
    subprocess.run([*uv, "build", "--quiet", "--wheel", "--out-dir", tmp_path, ROOT], check=True)
    target = ["--python", sys.executable, "--no-deps", "--target", tmp_path / "site"]
    subprocess.run([*uv, "pip", "install", "--quiet", *target, *tmp_path.glob("*.whl")], check=True)
    assert [path.name for path in (tmp_path / "site").glob("*/__init__.py")] == ["__init__.py"]  # one package
    env = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    for compiled in (ROOT / "screening").rglob("*.nb[ic]"):  # Numba reuses these for sources of the same size and time
        source = compiled.parents[1].relative_to(ROOT) / f"{compiled.name.partition('.')[0]}.py"
        shutil.copystat(ROOT / source, tmp_path / "site" / source)
        (cache := tmp_path / "site" / compiled.parent.relative_to(ROOT)).mkdir(exist_ok=True)
        shutil.copy(compiled, cache)

    def python(*arguments):
        return subprocess.check_output([sys.executable, *arguments], cwd=tmp_path, env=env, text=True)

    assert python("-c", "from screening.shipped import SNAKEFILE; print(SNAKEFILE)").startswith(str(tmp_path / "site"))
    assert "Illustrative only" in python("-m", "screening", "run", "demo", "--cores", "1")
    assert "P4" in python("-m", "screening", "query", "ranking")


@pytest.mark.slow
def test_the_command_reruns_money_alone_for_a_new_price(tmp_path):
    study, out = portfolio(tmp_path, risk=RISK), tmp_path / "out"
    screen(study, out)
    assert "Ran finance, analysis, publish." in cli("run", study, "--out", out, "--set", "revenue.power.price=9")


@pytest.mark.slow
def test_jobs_that_follow_each_other_share_one_worker(monkeypatch):
    monkeypatch.setattr(jobs, "limit_threads", lambda _: None)
    with jobs.workers(2):
        assert len({jobs._pools[-1].submit(os.getpid).result() for _ in range(50)}) == 1
        assert len(multiprocessing.active_children()) == 1
