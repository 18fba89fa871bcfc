"""What `query`, `devices`, `explain` and `compare` print."""

import sys
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path

from screening import shipped
from screening.store.database import Database, describe_queries
from screening.store.output import WRITERS, rows_of, write_table

DEVICE_COLUMNS = ["name", "kind", "rated_kw", "rotor_diameter_m", "hub_height_m", "source"]


def print_query(path: Path, query: str | None, params: Mapping[str, str], style: str) -> None:
    """The answer of a named query or of SQL, from the database at `path`. Without a query, the named ones."""
    if query is None:
        return WRITERS[style](["query", "answers"], describe_queries().items(), sys.stdout)
    with Database(path) as database:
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
    WRITERS[style](DEVICE_COLUMNS, [[values.get(name) for name in DEVICE_COLUMNS] for values in listed], sys.stdout)
    if style == "table" and not built:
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
        for title, names, rows in compare(databases, cases, currency, rates, top):
            print(f"\n{title}")
            write_table(names, rows, sys.stdout, mixed=title == "Cases")
