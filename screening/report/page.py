"""report.html: one file that needs no server and no network."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from screening.report import scripts
from screening.report.data import axes_of, overview, supply_curves
from screening.report.details import Bundle, best_plots, briefs, full_details
from screening.report.findings import findings
from screening.report.map_data import map_data, map_library
from screening.store.database import Database

MOST_BYTES = 28_000_000
LIBRARY_BYTES = 5_500_000  # Plotly, Leaflet and the page's own modules


def write_report(database: Database, path: Path) -> None:
    """Every plot gets its brief. The best get full detail, for as long as the file stays under MOST_BYTES."""
    axes = axes_of(database)
    data = overview(database, axes) | {"map": map_data(database), "supply": supply_curves(database)}
    data["findings"] = findings(database, axes["scenario"])
    bundles = list(briefs(database, axes))
    room = MOST_BYTES - LIBRARY_BYTES - len(json.dumps(data)) - sum(len(bundle.text) for bundle in bundles)
    wanted = int(database.value("SELECT study ->> '$.output.report_plots' FROM run"))
    for rank, bundle in enumerate(full_details(database, axes, best_plots(database, wanted))):
        room -= len(bundle.text)
        if room < 0 and rank:
            break
        bundles.append(bundle)
    write_page(path, data, bundles)


def write_page(path: Path, data: Mapping[str, Any], bundles: Iterable[Bundle]) -> None:
    """A plot that is in several bundles is shown from the last."""
    bundles = list(bundles)
    bundle_of: list[int | None] = [None] * len(data["axes"]["plot"])
    for number, bundle in enumerate(bundles):
        for plot in bundle.plots:
            bundle_of[plot] = number
    data = {**data, "bundleOf": bundle_of, "isFull": [bundle.is_full for bundle in bundles]}
    leaflet, leaflet_style = map_library()
    template = jinja2.Environment(autoescape=True).from_string((scripts.WEB / "page.html").read_text("utf-8"))
    page = template.render(
        data=data,
        # With every < escaped, no text of the user's can end the script element.
        data_json=Markup(json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")),
        bundles=[Markup(bundle.text) for bundle in bundles],
        style=Markup(leaflet_style + scripts.styles()),
        libraries=[Markup(scripts.plotly()), Markup(leaflet)],
        import_map=Markup(scripts.import_map()),
    )
    path.write_text(page, "utf-8")
