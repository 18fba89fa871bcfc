"""What `query`, `devices`, `explain` and `compare` print."""

import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path

from screening import shipped
from screening.store import labels
from screening.store.database import Database, describe_queries
from screening.store.output import rows_of, write_csv, write_json
from screening.store.query_table import write_answer
from screening.store.table import column_in, write_columns, write_table
from screening.store.words import Words

WRITERS: dict[str, Callable[..., None]] = {"table": write_table, "csv": write_csv, "json": write_json}
DEVICE_COLUMNS = ["name", "kind", "rated_kw", "rotor_diameter_m", "hub_height_m", "source"]


def print_query(path: Path, query: str | None, params: Mapping[str, str], style: str) -> None:
    """The answer of a named query or of SQL, from the database at `path`. Without a query, the named ones."""
    if query is None:
        return WRITERS[style](["query", "answers"], describe_queries().items(), sys.stdout)
    with Database(path) as database:
        if style == "table":
            return write_answer(database, query, params, sys.stdout)
        relation = database.query(query, params)
        WRITERS[style](relation.columns, rows_of(relation), sys.stdout)


def print_devices(style: str, built: bool) -> None:
    from screening.study.loading.yaml_values import read_yaml

    if built:
        from screening.download.atlas_files import fetch_on_first_use
        from screening.readers.devices.built_types import described_types

        fetch_on_first_use()
        listed = described_types()
    else:
        listed = [read_yaml(path).values for path in shipped.named(shipped.DEVICES).values()]
    rows = [[values.get(name) for name in DEVICE_COLUMNS] for values in listed]
    if style != "table":
        return WRITERS[style](DEVICE_COLUMNS, rows, sys.stdout)
    columns = []
    for name, *cells in zip(DEVICE_COLUMNS, *rows, strict=True):
        words = Words(labels.column_label(name, "devices"), labels.split_unit(name)[1], decimals=0)
        columns.append(column_in(words, [float(cell) if isinstance(cell, int) else cell for cell in cells]))
    write_columns(columns, sys.stdout)
    if not built:
        print("The types that stand in Europe, such as SWT-3.6-120, can be named too: `screening devices --atlas`.")


def print_case(path: Path, plot: str, device: str, scenario: str | None) -> None:
    from screening.store.explain import explain

    with Database(path) as database:
        explain(database, plot, device, scenario, sys.stdout)


def print_comparison(
    paths: Sequence[Path], cases: Sequence[str], currency: str | None, rates: Mapping[str, str], top: int
) -> None:
    from screening.store.compare import compare

    with ExitStack() as stack:
        databases = [stack.enter_context(Database(path)) for path in paths]
        for title, columns in compare(databases, cases, currency, rates, top):
            print(f"\n{title}")
            write_columns(columns, sys.stdout)
