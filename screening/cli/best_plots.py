"""The closing table of a run: the best plots, each with its best device."""

import sys
from typing import Any

from screening.store.database import RANKING, Database
from screening.store.table import PAGE, Column, column_in, paragraph, plain_column, table_width, width_of, write_columns
from screening.store.words import Wording

MOST_PLOTS = 10
FIGURES = ("capacity_mw", "net_mwh", "capacity_factor", "lcoe", "npv", "irr")
SPARE = ("net_mwh", "capacity_factor")  # left out, in this order, before a name is cut
SHORTEST_NAME = 8


def print_best_plots(database: Database) -> None:
    scenario = database.value("SELECT scenario FROM scenarios")
    best = f"""WITH best AS (
                   FROM results WHERE status = 'ok' AND scenario = ?
                   QUALIFY row_number() OVER (PARTITION BY plot ORDER BY {RANKING}) = 1
               )
               SELECT plot, device, {", ".join(FIGURES)}, count(*) OVER () AS plots
               FROM best ORDER BY {RANKING} LIMIT {MOST_PLOTS}"""
    rows = database.records(best, scenario)
    if not rows:
        return
    by = "capacity factor" if rows[0]["lcoe"] is None else "LCOE"
    where = f", in the scenario {scenario}" if database.value("SELECT count(*) FROM scenarios") > 1 else ""
    print("\n" + paragraph(f"The best device on each plot, by {by}{where}:") + "\n")
    write_columns(_fitted(_columns(Wording(database), scenario, rows)), sys.stdout)
    if more := rows[0]["plots"] - len(rows):
        plots = "1 more plot" if more == 1 else f"{more:,} more plots"
        print(f"\n{plots} can be built. `screening query best-device` lists all.")


def _columns(wording: Wording, scenario: str, rows: list[dict[str, Any]]) -> dict[str, Column]:
    columns = {"rank": plain_column("Rank", range(1, len(rows) + 1))}
    for name in ("plot", "device", *FIGURES):
        cells = [row[name] for row in rows]
        if any(cell is not None for cell in cells):
            columns[name] = column_in(wording.within(scenario=scenario).column(name), cells)
    return columns


def _fitted(columns: dict[str, Column]) -> list[Column]:
    def excess() -> int:
        return table_width(list(columns.values())) - PAGE

    for name in SPARE if "lcoe" in columns else ():
        if excess() > 0:
            columns.pop(name, None)
    while excess() > 0:
        name = max(("plot", "device"), key=lambda key: columns[key].width)
        if (width := columns[name].width - 1) < SHORTEST_NAME:
            break
        columns[name] = columns[name]._replace(cells=[_cut(text, width) for text in columns[name].cells])
    return list(columns.values())


def _cut(text: str, width: int) -> str:
    """The middle goes, since the tiles of an area differ only at the end of their names."""
    start, end = text[: len(text) // 2], text[len(text) // 2 :]
    while width_of(text) > width:
        start, end = (start[:-1], end) if len(start) > len(end) else (start, end[1:])
        text = f"{start}…{end}"
    return text
