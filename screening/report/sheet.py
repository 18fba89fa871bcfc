"""Site sheets: the report's page with some cases alone, to print or to hand on."""

import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path

from screening.errors import InputError
from screening.report.data import axes_of, overview, supply_curves
from screening.report.details import full_details
from screening.report.map_data import map_data
from screening.report.page import write_page
from screening.report.printing import print_to_pdf
from screening.store import schema
from screening.store.database import Database
from screening.store.explain import ONE_CASE, Case


def write_sheets(database: Database, path: Path, cases: Sequence[Case]) -> None:
    """A page, or by its suffix a PDF. Of other plots it holds only the supply curve, which has no names."""
    _check(database, cases)
    if path.suffix.lower() != ".pdf":
        return _write_html(database, path, cases)
    with tempfile.TemporaryDirectory(prefix="screening-") as folder:
        page = Path(folder, "sheets.html")
        _write_html(database, page, cases)
        shutil.copyfile(print_to_pdf(page), path)


def _check(database: Database, cases: Sequence[Case]) -> None:
    if not cases:
        raise InputError("No case can be built, so there is no site sheet. `screening query excluded` says why.")
    for case in cases:
        if reason := database.value(f"SELECT reason FROM results WHERE status <> 'ok' AND {ONE_CASE}", *case):
            raise InputError(f"{case[0]} with {case[1]} has no site sheet, since it is excluded: {reason}.")


def _write_html(database: Database, path: Path, cases: Sequence[Case]) -> None:
    plots = list(dict.fromkeys(plot for plot, _, _ in cases))
    with Database(database.path) as own:
        supply = supply_curves(own)
        _keep_plots(own, plots)
        axes = axes_of(own)
        places = [[axes[key].index(name) for key, name in zip(axes, case, strict=True)] for case in cases]
        data = overview(own, axes) | {"map": map_data(own), "supply": supply, "sheets": places}
        write_page(path, data | {"network": [], "settings": []}, full_details(own, axes, plots))


def _keep_plots(database: Database, plots: Sequence[str]) -> None:
    """Hides each table that has plots behind a temporary one with these alone."""
    listed = ", ".join(map(schema.literal, plots))
    for name, table in schema.tables().items():
        if "plot" in table.columns:
            database.connection.execute(f"CREATE TEMP TABLE {name} AS FROM {name} WHERE plot IN ({listed})")
