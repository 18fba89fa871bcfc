"""Opens results.duckdb to read, whichever release wrote it and whoever else has it open."""

import re
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from copy import copy
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import duckdb

from screening import shipped
from screening.duck import connect
from screening.errors import InputError, QueryError, suggest
from screening.store.schema import literal

SCHEMA_VERSION = 2
MIGRATIONS = Path(__file__).with_name("migrations")  # N.sql leads from version N to the next
# A scan keeps the order of the rows. `rowid` would not do, since the plots' own file may have a column of that name.
PLOT_PLACES = "(SELECT plot, row_number() OVER () - 1 AS plot_place FROM plots)"
LONG_ROWS = 200_000
SEARCH_PATH = "SELECT current_setting('search_path')"
BEST_FIRST = {
    "lcoe": False,
    "capacity_factor": True,
    "plot": False,
    "device": False,
    "scenario": False,
}  # descending?
RANKING = ", ".join(f"{name} {'DESC' if descending else 'ASC'} NULLS LAST" for name, descending in BEST_FIRST.items())


class Database:
    def __init__(self, path: Path, **config: Any) -> None:
        if not path.is_file():
            raise InputError(f"{path} does not exist. Run a study first, or name its results.duckdb with --db.")
        self.path, self.scratch = path, list[tempfile.TemporaryDirectory]()
        self.connection = connect(**config)
        try:
            self._open()
        except duckdb.Error as error:
            self.close()
            raise InputError(f"{path} is not a database of screening results: {str(error).splitlines()[0]}") from None

    def _copy(self) -> Path:
        self.scratch.append(tempfile.TemporaryDirectory(prefix="screening-"))
        return Path(shutil.copyfile(self.path, Path(self.scratch[-1].name) / "results.duckdb"))

    def _open(self) -> None:
        attach = "ATTACH {} AS {} (TYPE duckdb, READ_ONLY {})"
        try:
            self.connection.execute(attach.format(literal(self.path.absolute()), "stored", "true"))
        except (duckdb.IOException, duckdb.BinderException, duckdb.ConnectionException):  # a viewer holds its lock
            self.connection.execute(attach.format(literal(self._copy()), "stored", "true"))
        self.connection.execute("USE stored")
        version = self.value("SELECT schema_version FROM run")
        if version > SCHEMA_VERSION:
            raise InputError(
                f"{self.path} has schema_version {version}, from a newer release of screening. "
                f"This one reads up to {SCHEMA_VERSION}. Upgrade it."
            )
        if version < SCHEMA_VERSION:
            # What a migration creates lies in memory, and hides a stored table of its name. The file is not touched.
            self.connection.execute("SET search_path = 'memory.main,stored.main'")
            for step in range(version, SCHEMA_VERSION):
                self.connection.execute((MIGRATIONS / f"{step}.sql").read_text())

    def close(self) -> None:
        self.connection.close()
        for folder in self.scratch:
            folder.cleanup()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def for_another_thread(self) -> Self:
        """It has variables and temporary tables of its own, and is closed with this one."""
        other = copy(self)
        other.connection = self.connection.cursor()
        other.connection.execute(f"SET search_path = {literal(self.value(SEARCH_PATH))}")
        return other

    def of_plots(self, table: str, plots: Sequence[str]) -> str:
        """The condition for the rows of some plots. In a long table, finding them first saves unpacking all others."""
        named = f"plot IN ({', '.join(map(literal, plots))})"
        return f"rowid IN (SELECT rowid FROM {table} WHERE {named})" if table in self._long_tables else named

    @cached_property
    def _long_tables(self) -> set[str]:
        """Without `plots`, and those that a migration hides behind a view, which has no rowid."""
        long = f"SELECT table_name FROM duckdb_tables() WHERE estimated_size > {LONG_ROWS} AND table_name <> 'plots'"
        return {row["table_name"] for row in self.records(f"{long} EXCEPT SELECT view_name FROM duckdb_views()")}

    def value(self, sql: str, *arguments: Any) -> Any:
        rows = self.connection.execute(sql, arguments).fetchall()
        return rows[0][0] if rows else None

    def records(self, sql: str, *arguments: Any) -> list[dict[str, Any]]:
        cursor = self.connection.execute(sql, arguments)
        names = [column[0] for column in cursor.description]
        return [dict(zip(names, row, strict=True)) for row in cursor.fetchall()]

    def query(self, query: str, params: Mapping[str, Any] | None = None) -> duckdb.DuckDBPyRelation:
        """A named query, or SQL. Params reach it as variables, never as SQL text.

        A variable whose name starts with __ is no param. `__own_params` tells a query that none is left from another.
        """
        query = named_query(query) or query
        known: Sequence[str] = sorted(set(re.findall(r"getvariable\('((?!__)\w+)'\)", query)))
        for key in params or {}:
            if key not in known:
                raise InputError(f'The query has no param "{key}". {suggest(key, known)}')
        try:
            self.connection.execute("SET VARIABLE __own_params = true")
            for key in known:
                value = (params or {}).get(key)
                self.connection.execute(
                    f'SET VARIABLE "{key}" = {"NULL" if value is None else literal(value)}::VARCHAR'
                )
            relation = self.connection.sql(query)
        except duckdb.Error as error:
            raise query_error(error) from None
        if relation is None:
            raise InputError("The SQL gives no rows. End it with a SELECT.")
        return relation


def named_query(query: str) -> str | None:
    """The SQL of a named query, or None for what is SQL itself."""
    named = shipped.named(shipped.QUERIES, ".sql")
    name = query.strip().removesuffix(".sql").replace("_", "-")
    if name in named:
        return named[name].read_text()
    if re.fullmatch(r"[\w.-]+", query.strip()):
        raise InputError(f'"{query}" is neither a named query nor SQL. {suggest(name, named)}')
    return None


def query_error(error: duckdb.Error) -> InputError:
    return QueryError(f"The query failed: {str(error).split('LINE ')[0].strip()}")


def describe_queries() -> dict[str, str]:
    """Each named query's opening comment."""
    texts = {name: path.read_text() for name, path in shipped.named(shipped.QUERIES, ".sql").items()}
    return {name: " ".join(re.findall(r"(?m)^-- (.*)", text.partition("\n\n")[0])) for name, text in texts.items()}
