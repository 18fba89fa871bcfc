"""The two promises: programs written against a release keep working, and what it stored still opens."""

import json
import lzma
import subprocess
import zipfile
from pathlib import Path
from unittest.mock import patch

import duckdb
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from pytest import approx
from typer.testing import CliRunner

from screening import Results, screen, shipped
from screening.cli.commands import app
from tests.cli.test_tables import table_of
from tests.energy.full_solution import FullFarm
from tests.helpers import ROOT
from tests.promises.record import TOTALS, public_names, study_with_inputs

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/names.json"))
CORRECTED_COLUMNS = ("array_cable_km", "cable_to")
# How far a correction moves the money of a shipped study: the array cables, and the clock of dated timing.
CORRECTED_STUDIES = {"demo": 0.1, "company-wind": 0.011, "cooperative-wind": 0.011}
OF_NEWER_TABLES = ("choices", "debt-risk", "optimum", "optimum-curve", "takings")
NEWER_NOTES = ["thin_cover", "no_effect"]


@pytest.fixture(scope="module", params=RELEASES, ids=lambda path: path.name)
def release(request):
    return request.param


@pytest.fixture(scope="module")
def stored(release, tmp_path_factory):
    """The results as the release wrote them."""
    folder = tmp_path_factory.mktemp("stored")
    (folder / "results.duckdb").write_bytes(lzma.decompress((release / "results.duckdb.xz").read_bytes()))
    return Results(folder)


@pytest.fixture(scope="module")
def today(release, stored, tmp_path_factory):
    """The same study run now, with the release's wrong results put back, so that all others can be compared.

    docs/upgrading.md lists them: the array cables were too long, loans were sized afresh in each draw, and a
    portfolio did not see its own wakes.
    """
    cases = stored.results.filter(status="ok")["plot", "device", "array_cable_km"].unique().sort("plot", "device")
    lengths = " ".join(f"WHEN plot = '{plot}' AND device = '{device}' THEN {km!r}" for plot, device, km in cases.rows())
    as_released = {"costs.array_cables.amount": f"420e3 * CASE {lengths} ELSE 0 END", "finance.lenders.resize": True}
    as_released["portfolio.wakes"] = False
    with patch("screening.stages.neighbours.WakedFarm", FullFarm):  # neighbours without tables, as released
        return screen(study_with_inputs(release, tmp_path_factory.mktemp("study")), set=as_released)


def promised(release):
    return {group: names.split() for group, names in json.loads((release / "names.json").read_text()).items()}


def tables(release):
    return [group.removeprefix("table ") for group in promised(release) if group.startswith("table ")]


def command(*arguments):
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


@pytest.mark.slow
def test_no_public_name_is_gone(release, today):
    now = public_names(today)
    gone = [
        f"{group}: {name}"
        for group, names in promised(release).items()
        for name in names
        if name not in now.get(group, "").split()
    ]
    assert gone == []


def test_the_study_gives_the_same_tables(release, stored, today):
    for table in set(tables(release)) - {"run"}:
        columns = [column.partition(":")[0] for column in promised(release)[f"table {table}"]]
        before = stored[table].select(columns).drop("notes", *CORRECTED_COLUMNS, strict=False)
        assert_frame_equal(today[table].select(before.columns), before, rel_tol=1e-5, abs_tol=1e-4)


def test_tabulated_wakes_keep_the_losses_to_neighbours(release, stored, tmp_path):
    without_analyses = {"portfolio": None, "risk": None, "sensitivity": None}
    now = screen(study_with_inputs(release, tmp_path), set=without_analyses).results["neighbour_loss"]
    before = stored.results["neighbour_loss"]
    assert before.max() > 0.001 and (now - before).abs().max() < 1e-4


@pytest.mark.slow
def test_every_stored_table_opens_whole_and_the_file_is_untouched(release, stored):
    before = stored.database.read_bytes()
    for table in tables(release):
        with duckdb.connect(stored.database, read_only=True) as plain:
            names = plain.table(table).columns
            as_text = f"SELECT {', '.join(f'{name}::VARCHAR AS {name}' for name in names)} FROM {table}"
            rows = plain.sql(as_text).fetchall()
        assert rows and stored.query(as_text).rows() == rows, table
        assert stored[table].select(names).height == len(rows)
        assert len(json.loads(command("query", f"FROM {table}", "--db", stored.folder, "--format", "json"))) == len(
            rows
        )
    assert stored.database.read_bytes() == before


def test_the_stored_notes_become_the_records_that_a_run_now_writes(stored, today):
    columns = ["plot", "device", "scenario", "code", "level", "note", "value", "unit", "wording"]
    before, now = (
        run["notes"].filter(~pl.col("code").is_in(["several_irrs", *NEWER_NOTES]))[columns].sort(columns)
        for run in (stored, today)
    )
    assert before["value"].count() > 0 and before.equals(now)


@pytest.mark.slow
@pytest.mark.parametrize("name", shipped.named(shipped.QUERIES, ".sql"))
def test_every_named_query_answers_from_the_stored_database(stored, name):
    assert (len(stored.query(name)) > 0) == (name not in OF_NEWER_TABLES)
    assert "In SQL, CSV and JSON" in table_of(stored, name)


def test_explain_and_compare_read_the_stored_database(stored, today):
    case = stored.results.filter(plot="west", device="mixed", scenario="base")
    assert f"{case['npv'][0]:,.0f}" in command("explain", "west", "mixed", "--db", stored.folder)
    lines = command("compare", stored.folder, today.folder, "--case", "west,mixed").splitlines()
    investment = next(line for line in lines if line.endswith(" capex"))
    assert investment.split()[-3:-1] == [f"{case['capex'][0] / 1e6:,.1f}"] * 2


@pytest.mark.parametrize(
    ("suffix", "start"),
    [("xlsx", b"PK"), ("gpkg", b"SQLite"), ("csv", b"\xef\xbb\xbfplot,"), ("parquet", b"PAR1"), ("html", b"<!")],
)
def test_the_stored_database_exports(stored, tmp_path, suffix, start):
    command("export", "--db", stored.folder, "--to", tmp_path / f"out.{suffix}")
    assert (tmp_path / f"out.{suffix}").read_bytes().startswith(start)


@pytest.mark.slow
def test_the_studies_that_the_release_shipped_give_its_totals(release, tmp_path):
    archive = ["git", "archive", "--output", tmp_path / "studies.zip", f"{release.name}:datasets/studies"]
    if subprocess.run(archive, cwd=ROOT, capture_output=True, check=False).returncode:
        pytest.skip(f"needs the commit {release.name} in the git history")
    zipfile.ZipFile(tmp_path / "studies.zip").extractall(tmp_path)
    for name, totals in json.loads((release / "totals.json").read_text()).items():
        found = screen(tmp_path / f"{name}.yaml").query(TOTALS).row(0, named=True)
        assert found["net_mwh"] == approx(totals["net_mwh"], rel=1e-5), name
        assert found == approx(totals, rel=CORRECTED_STUDIES.get(name, 1e-5)), name
