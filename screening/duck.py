"""The one way in which DuckDB is opened."""

from typing import Any

import duckdb

JOB_MEMORY = "800MB"  # DuckDB would otherwise keep up to 80 % of the machine's memory as a cache


def connect(**config: Any) -> duckdb.DuckDBPyConnection:
    """In memory. It downloads nothing, and draws no progress bar into the output."""
    connection = duckdb.connect(config=config | {"autoinstall_known_extensions": False})
    # In Jupyter without ipywidgets the bar is off, and DuckDB refuses to set it at all.
    if connection.execute("SELECT current_setting('enable_progress_bar')").fetchall()[0][0]:
        connection.execute("SET enable_progress_bar = false")
    return connection
