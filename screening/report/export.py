"""`screening export`: picks the format by the file's suffix."""

import errno
import os
from collections.abc import Mapping, Sequence
from pathlib import Path

import duckdb

from screening.errors import InputError
from screening.store.compare import find_cases
from screening.store.database import Database, query_error
from screening.store.output import rows_of, write_csv

WORKBOOK_CASES = 5
WINDIO = (".yaml", ".yml")


def _errno_in(message: str) -> int | None:
    """DuckDB gives the cause of a failed write in words."""
    codes = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO)
    return next((code for code in codes if os.strerror(code) in message), None)


def write_export(
    database: Database, path: Path, query: str | None, params: Mapping[str, str], cases: Sequence[str]
) -> list[str]:
    """Returns remarks for the user."""
    suffix = path.suffix.lower()
    if (query or params) and suffix not in (".csv", ".parquet"):
        raise InputError("--query is for .csv and .parquet files. Remove it, or change --to.")
    if cases and suffix not in (".xlsx", ".gpkg", ".html", ".pdf", *WINDIO):
        raise InputError("--case is for .xlsx, .gpkg, .html, .pdf and .yaml files. Remove it, or change --to.")
    if suffix == ".csv":
        relation = database.query(query or "FROM results", params)
        with path.open("w", encoding="utf-8-sig", newline="") as stream:  # the mark tells Excel that it is UTF-8
            write_csv(relation.columns, rows_of(relation), stream)
    elif suffix == ".parquet":
        try:
            database.query(query or "FROM results", params).write_parquet(str(path))
        except duckdb.Error as error:
            if isinstance(error, duckdb.IOException) and (code := _errno_in(str(error))):
                raise OSError(code, os.strerror(code)) from None
            raise query_error(error) from None
    elif suffix == ".xlsx":
        from screening.report.workbook import write_workbook

        write_workbook(database, path, find_cases(database, cases, WORKBOOK_CASES))
    elif suffix == ".gpkg":
        from screening.report.gis import write_geopackage

        write_geopackage(database, path, find_cases(database, cases, 0))
    elif suffix == ".pdf" or (suffix == ".html" and cases):
        from screening.report.sheet import write_sheets

        write_sheets(database, path, find_cases(database, cases, 1))
    elif suffix in WINDIO:
        from screening.report.windio import write_plant

        return write_plant(database, path, find_cases(database, cases, 0))
    elif suffix == ".html":
        from screening.report.page import write_report

        write_report(database, path)
    else:
        raise InputError(
            f'--to ends in "{suffix}", but must end in .xlsx, .gpkg, .csv, .parquet, .html, .pdf or .yaml.'
        )
    return []
