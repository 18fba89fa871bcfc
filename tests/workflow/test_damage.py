"""Whatever is damaged in an output folder is rebuilt, and nothing else is."""

import shutil

import duckdb
import pytest

from screening import Results, screen
from screening.store import integrity
from screening.workflow import delivery, seals
from tests.helpers import cli
from tests.workflow.test_runs import assert_same, pending, portfolio

DAMAGE = {
    "truncated": lambda path: path.write_bytes(path.read_bytes()[: path.stat().st_size // 2]),
    "emptied": lambda path: path.write_bytes(b""),
    "missing": lambda path: path.unlink(),
    "zeroed": lambda path: path.write_bytes(bytes(path.stat().st_size)),
}
PRICE = {"revenue.power.price": 80}


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clean")
    study = portfolio(folder)
    screen(study, folder / "out")
    screen(study, folder / "dearer", set=PRICE)
    return study


@pytest.fixture
def out(clean, tmp_path):
    return shutil.copytree(clean.parent / "out", tmp_path / "out")


def add_table(out):
    with duckdb.connect(out / "results.duckdb") as viewer:
        viewer.execute("CREATE TABLE mine AS SELECT 7 AS x")


@pytest.mark.slow
@pytest.mark.parametrize("damage", DAMAGE)
def test_damaged_work_files_are_rebuilt(clean, out, damage):
    for path in (out / ".work").rglob("*.*"):
        if path.name != seals.SEAL:
            DAMAGE[damage](path)
    screen(clean, out, set=PRICE)
    assert_same(out, clean.parent / "dearer")


@pytest.mark.parametrize("text", ["null", "[]", "{}", '{"files": 1, "step": 2}', '{"a": [1]}'])
def test_lists_of_the_wrong_shape_are_damage_too(clean, out, text):
    for path in (out / ".work").glob("*.json"):
        path.write_text(text)
    next(out.glob(f".work/energy/*/{seals.SEAL}")).write_text(text)
    shutil.rmtree(out / ".work/site")
    (out / ".work/site").write_text(text)
    assert pending(clean, out) == ["site", "energy", "publish"]


@pytest.mark.slow
def test_the_command_rebuilds_a_damaged_step_alone(clean, out):
    add_table(out)
    DAMAGE["emptied"](next(out.glob(".work/energy/*/*.arrays")))
    assert "Ran energy." in cli("run", clean, "--out", out, "--cores", 1)
    assert Results(out).query("FROM mine").item() == 7 and pending(clean, out) == []


def test_damage_that_keeps_the_stamp_is_found_before_a_job_reads_it(clean, out, monkeypatch):
    monkeypatch.setattr(seals, "stamp", lambda path: [path.stat().st_size])
    assert pending(clean, out) == []
    DAMAGE["zeroed"](next(out.glob(".work/energy/*/*.arrays")))
    assert "energy" in pending(clean, out, **PRICE)


def test_a_large_file_is_read_again_only_after_a_restart(tmp_path, monkeypatch):
    monkeypatch.setattr(seals, "stamp", lambda path: [path.stat().st_size])
    monkeypatch.setattr(seals, "boot", lambda: "first")
    (large := tmp_path / "large").write_bytes(b"x" * seals.LARGE_BYTES)
    seals.seal_step(tmp_path, tmp_path.name)
    DAMAGE["zeroed"](large)
    assert seals.is_whole(tmp_path, thorough=True)
    for later in ("second", None):
        monkeypatch.setattr(seals, "boot", lambda later=later: later)
        assert seals.is_whole(tmp_path, thorough=False) and not seals.is_whole(tmp_path, thorough=True)


@pytest.mark.slow
@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("name", ["results.duckdb", "yields.nc", "report.html"])
def test_a_damaged_result_is_published_again(clean, out, name, damage):
    DAMAGE[damage](out / name)
    run = screen(clean, out)
    assert_same(out, clean.parent / "out")
    assert run.yields.identical(Results(clean.parent / "out").yields)
    assert (out / "report.html").read_bytes() == (clean.parent / "out/report.html").read_bytes()


def test_damage_inside_a_table_of_the_database_is_found(clean, out):
    with duckdb.connect(out / "results.duckdb", read_only=True) as viewer:
        block = viewer.sql("SELECT max(block_id) FROM pragma_storage_info('cash_flows')").fetchall()[0][0]
    with (out / "results.duckdb").open("r+b") as file:
        file.seek(3 * 4096 + block * 2**18 + 100)
        file.write(b"\xff" * 64)
    assert pending(clean, out) == ["publish"]


@pytest.mark.parametrize("edit", ["DROP TABLE losses", "DELETE FROM cash_flows", "UPDATE results SET lcoe = 1"])
def test_an_edit_to_the_run_s_own_tables_is_undone(clean, out, edit):
    with duckdb.connect(out / "results.duckdb") as viewer:
        viewer.execute(edit)
    assert pending(clean, out) == ["publish"]


def test_a_user_s_table_outlives_a_rerun_and_the_repair_of_the_report(clean, out):
    add_table(out)
    assert pending(clean, out) == []
    (out / "report.html").unlink()
    assert screen(clean, out).query("FROM mine").item() == 7 and (out / "report.html").exists()


def test_an_unchanged_rerun_reads_no_result(clean, out, monkeypatch):
    assert pending(clean, out) == []  # the copy gets its own stamps
    read, crc32 = [], seals.checksum
    monkeypatch.setattr(integrity, "summary", lambda path, **_: read.append(path))
    monkeypatch.setattr(delivery, "checksum", read.append)
    monkeypatch.setattr(seals.Seal.whole_files, "__defaults__", (lambda path: read.append(path) or crc32(path), False))
    assert pending(clean, out) == []
    assert {path.parents[1].name for path in read} == {"plots"}
