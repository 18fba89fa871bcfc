"""report.html: one file that needs no server and no network."""

import json
from importlib.metadata import distribution
from pathlib import Path

import jinja2
from markupsafe import Markup

from screening.report.data import details, overview
from screening.store.database import Database

WEB = Path(__file__).with_name("web")
SCRIPTS = ("base.js", "charts.js", "map.js", "overview.js", "farm.js", "money.js", "case.js", "main.js")
MOST_BYTES = 28_000_000


def write_report(database: Database, path: Path) -> None:
    """Plots get their detail in order of rank, for as long as the file stays under MOST_BYTES."""
    plotly = Path(str(distribution("plotly").locate_file("plotly/package_data/plotly.min.js"))).read_text("utf-8")
    data = overview(database)
    room, data["details"] = MOST_BYTES - len(plotly) - len(json.dumps(data)), []
    for plot, blob in details(database, int(database.value("SELECT study ->> '$.output.report_plots' FROM run"))):
        if (room := room - len(blob)) < 0 and data["details"]:
            break
        data["details"].append((plot, blob))
    template = jinja2.Environment(autoescape=True).from_string((WEB / "page.html").read_text("utf-8"))
    page = template.render(
        data=data,
        best=database.query("ranking")
        .limit(10)
        .select("plot, device, scenario, capacity_mw, capacity_factor, lcoe")
        .fetchall(),
        # With every < escaped, no text of the user's can end the script element.
        data_json=Markup(json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")),
        style=Markup((WEB / "page.css").read_text("utf-8")),
        plotly=Markup(plotly),
        script=Markup("\n".join((WEB / name).read_text("utf-8") for name in SCRIPTS)),
    )
    path.write_text(page, "utf-8")
