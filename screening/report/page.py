"""report.html: one file that needs no server and no network."""

import json
from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from screening.report import scripts
from screening.report.data import Axes, axes_of, overview, supply_curves
from screening.report.details import Bundle, best_plots, briefs, full_details
from screening.report.findings import findings
from screening.report.map_data import map_data, map_library
from screening.store.database import Database

MOST_BYTES = 28_000_000


def write_report(database: Database, path: Path, threads: int = 1) -> None:
    """Every plot gets its brief. The best get full detail, for as long as the file stays under MOST_BYTES."""
    axes = axes_of(database)
    best = best_plots(database, int(database.value("SELECT study ->> '$.output.report_plots' FROM run")))
    with ThreadPoolExecutor(threads) as pool:
        details = pool.submit(full_details, database.for_another_thread(), axes, best)
        whole_run = pool.submit(_whole_run, database.for_another_thread(), axes)
        bundles = pool.submit(briefs, database, axes).result()
    data = whole_run.result()
    room = MOST_BYTES - sum(map(len, [*_code().values(), json.dumps(data), *(bundle.text for bundle in bundles)]))
    for rank, bundle in enumerate(details.result()):
        room -= len(bundle.text)
        if room < 0 and rank:
            break
        bundles.append(bundle)
    write_page(path, data, bundles)


def _whole_run(database: Database, axes: Axes) -> dict[str, Any]:
    data = overview(database, axes) | {"map": map_data(database), "supply": supply_curves(database)}
    return data | {"findings": findings(database, axes["scenario"])}


@cache
def _code() -> dict[str, Markup]:
    """The libraries, and the page's own modules and styles."""
    leaflet, leaflet_style = map_library()
    code = {"plotly": scripts.plotly(), "leaflet": leaflet, "import_map": scripts.import_map()}
    return {name: Markup(text) for name, text in (code | {"style": leaflet_style + scripts.styles()}).items()}


def write_page(path: Path, data: Mapping[str, Any], bundles: Iterable[Bundle]) -> None:
    """A plot that is in several bundles is shown from the last."""
    bundles = list(bundles)
    bundle_of: list[int | None] = [None] * len(data["axes"]["plot"])
    for number, bundle in enumerate(bundles):
        for plot in bundle.plots:
            bundle_of[plot] = number
    data = {**data, "bundleOf": bundle_of, "isFull": [bundle.is_full for bundle in bundles]}
    template = jinja2.Environment(autoescape=True).from_string((scripts.WEB / "page.html").read_text("utf-8"))
    page = template.render(
        data=data,
        # With every < escaped, no text of the user's can end the script element.
        data_json=Markup(json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")),
        bundles=[Markup(bundle.text) for bundle in bundles],
        **_code(),
    )
    path.write_text(page, "utf-8")
