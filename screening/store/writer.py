"""Fills a database that nothing else has open."""

import glob
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Self

import polars as pl

from screening.duck import JOB_MEMORY, connect
from screening.store import schema
from screening.store.schema import literal, quoted

STORAGE_VERSION = "v1.4.0"  # the oldest client that the manual promises
ROW_GROUP = 122_880  # DuckDB's own, so that it need not regroup the rows
WRITE_ONCE = {"fsync_mode": "none", "max_vacuum_tasks": 0}  # merging part-filled row groups would write them again
SQL_TYPES = {pl.Boolean: "BOOLEAN", pl.String: "VARCHAR"}
_blank: list[bytes] = []  # the file before it has rows, for the next run in this process: comments take 0.2 s to set


def _creation() -> str:
    """The SQL that makes the empty tables, with their comments."""
    statements = ["BEGIN", schema.SQL.read_text()]
    for name, table in schema.tables().items():
        statements.append(f"COMMENT ON TABLE {name} IS {literal(table.comment)}")
        for key, column in table.columns.items():
            statements.append(f"COMMENT ON COLUMN {name}.{key} IS {literal(column.comment)}")
    return ";\n".join([*statements, "COMMIT", "CHECKPOINT"])


class Writer:
    """It keeps no log and does not wait for the disk, since a file that was not finished is thrown away.

    DuckDB seldom keeps two threads busy on one table. So tables fill side by side, each in the order of its rows.
    """

    def __init__(self, path: Path, threads: int, new: bool = False, memory: str = JOB_MEMORY) -> None:
        self.connection = connect(threads=threads, memory_limit=memory, temp_directory=f"{path}.tmp", **WRITE_ONCE)
        options = f"STORAGE_VERSION '{STORAGE_VERSION}', RECOVERY_MODE no_wal_writes"
        attach = f"ATTACH {literal(path)} AS store ({options}); USE store"
        if new and _blank:
            path.write_bytes(_blank[0])
        elif new:
            self.connection.execute(f"{attach}; {_creation()}; USE memory; DETACH store")
            _blank.append(path.read_bytes())
        self.connection.execute(attach)
        self._threads = ThreadPoolExecutor(threads) if threads > 1 else None
        self._filling: dict[str, Future[None]] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        try:
            if self._threads:
                self._threads.shutdown(cancel_futures=failure is not None)
            if failure is None:
                for job in self._filling.values():
                    job.result()
                self.connection.execute("CHECKPOINT")  # closing would not report a full disk
        finally:
            self.connection.close()

    def _insert(self, table: str, query: str, new_rows: pl.DataFrame | None = None) -> None:
        def insert() -> None:
            with self.connection.cursor() as cursor:
                if new_rows is not None:
                    cursor.register("new_rows", new_rows.to_arrow())
                cursor.execute(f"INSERT INTO store.{table} BY NAME {query}")

        if self._threads is None:
            return insert()
        if table in self._filling:
            self._filling[table].result()
        self._filling[table] = self._threads.submit(insert)

    def add(self, table: str, rows: pl.DataFrame) -> None:
        if len(rows):
            shapes = " REPLACE (ST_GeomFromWKB(geometry) AS geometry)" if "geometry" in rows.columns else ""
            rows = rows.with_columns(pl.col(pl.Float32, pl.Float64).fill_nan(None))
            self._insert(table, f"SELECT *{shapes} FROM new_rows", rows)

    def add_files(self, table: str, files: list[Path]) -> None:
        paths = ", ".join(literal(glob.escape(str(path))) for path in files)
        self._insert(table, f"FROM read_parquet([{paths}], union_by_name = true, hive_partitioning = false)")

    def add_plots(self, plots: pl.DataFrame, own_columns: list[str]) -> None:
        for name in own_columns:
            dtype = plots[name].dtype
            kind = "BIGINT" if dtype.is_integer() else SQL_TYPES.get(type(dtype), "DOUBLE")
            self.connection.execute(f"ALTER TABLE plots ADD COLUMN {quoted(name)} {kind}")
            self.connection.execute(
                f"COMMENT ON COLUMN plots.{quoted(name)} IS 'A column of the plots file [as in that file]'"
            )
        self.add("plots", plots)


def write_parquet(table: pl.DataFrame, path: Path) -> None:
    """In the form that DuckDB loads quickest."""
    table.write_parquet(path, compression="lz4", statistics=False, row_group_size=ROW_GROUP)
