"""The database and the named queries in a plain DuckDB client."""

import duckdb
import pytest

from screening import shipped
from tests.helpers import ROOT, refused

pytestmark = pytest.mark.slow

QUERIES = {name: path.read_text() for name, path in shipped.named(shipped.QUERIES, ".sql").items()}


def same(table):
    """DuckDB adds up in no fixed order, so a sum's last digit can differ."""
    return [
        tuple(pytest.approx(cell, rel=1e-12, nan_ok=True) if isinstance(cell, float) else cell for cell in row)
        for row in table.rows()
    ]


def last_answer(run, *statements):
    with duckdb.connect(run.database, read_only=True) as client:
        return [client.execute(QUERIES.get(sql, sql)).fetchall() for sql in statements][-1]


def test_each_query_answers_the_same_after_all_the_others(demo):
    with duckdb.connect(demo.database, read_only=True) as client:
        for name in [*QUERIES, *reversed(QUERIES)]:
            assert client.execute(QUERIES[name]).fetchall() == same(demo.query(name)), name


@pytest.mark.parametrize(
    ("name", "by", "other"), [("totals", "plot", "best-spacing"), ("best-spacing", "npv", "totals")]
)
def test_a_param_works_as_a_variable_and_spares_the_other_query_that_has_its_name(demo, name, by, other):
    setting = f"SET VARIABLE \"by\" = '{by}'"
    assert last_answer(demo, setting, other, name) == same(demo.query(name, by=by))
    assert last_answer(demo, setting, name, other) == same(demo.query(other))
    with refused("by must be"):
        demo.query(other, by=by)
    with pytest.raises(duckdb.Error, match="by must be"):
        last_answer(demo, "SET VARIABLE \"by\" = 'nonsense'", name)


def test_the_manual_names_the_version_that_the_file_needs(demo):
    [(version,)] = last_answer(demo, "SELECT tags['storage_version'] FROM duckdb_databases() WHERE NOT internal")
    assert f"DuckDB {version.strip('v+')} or later" in (ROOT / "docs/results.md").read_text()
