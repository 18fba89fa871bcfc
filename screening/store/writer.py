"""Fills a database that nothing else has open."""

import glob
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

    So it must have one connection. Without a log, DuckDB loses what a second one commits during a checkpoint.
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

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        try:
            if failure is None:
                self.connection.execute("CHECKPOINT")  # closing would not report a full disk
        finally:
            self.connection.close()

    def add(self, table: str, rows: pl.DataFrame) -> None:
        if len(rows):
            self.connection.register(
                "new_rows", rows.with_columns(pl.col(pl.Float32, pl.Float64).fill_nan(None)).to_arrow()
            )
            shapes = " REPLACE (ST_GeomFromWKB(geometry) AS geometry)" if "geometry" in rows.columns else ""
            self.connection.execute(f"INSERT INTO {table} BY NAME SELECT *{shapes} FROM new_rows")
            self.connection.unregister("new_rows")

    def add_files(self, table: str, files: list[Path]) -> None:
        paths = ", ".join(literal(glob.escape(str(path))) for path in files)
        self.connection.execute(
            f"INSERT INTO {table} BY NAME FROM read_parquet([{paths}], union_by_name = true, hive_partitioning = false)"
        )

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
