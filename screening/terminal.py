"""What `screening run` shows: its progress, and the closing table."""

import sys
from collections import Counter
from pathlib import Path

from rich.console import Console
from rich.live import Live

from screening.pipeline.workflow import Workflow
from screening.store.database import Database
from screening.store.output import shown, write_table

REMARKS = {
    "are excluded, most often for this": "reason",
    "have a warning, most often this": "nullif(regexp_extract(notes, 'warning: ([^;]*)', 1), '')",
}


def run_with_progress(workflow: Workflow, cores: int, arguments: list[str]) -> None:
    planned = Counter(step.stage for step in workflow.pending)

    def progress() -> str:
        left = Counter(step.stage for step in workflow.pending)
        return "  ".join(f"[{'bold' if left[s] else 'green'}]{s} {n - left[s]}/{n}[/]" for s, n in planned.items())

    console = Console(file=sys.stderr)
    with Live(console=console, get_renderable=progress, transient=True, redirect_stdout=False, redirect_stderr=False):
        workflow.run_snakemake(cores, arguments)
    ran = ", ".join(stage if count == 1 else f"{stage} x {count}" for stage, count in planned.items())
    print(f"Ran {ran}." if ran else "Nothing has changed, so nothing was rerun.")


def print_summary(out: Path) -> None:
    with Database(out / "results.duckdb") as database:
        run = database.records("SELECT name, description, currency FROM run")[0]
        money = f" Money is in {shown(run['currency'])}." if run["currency"] else ""
        print(f"\n{shown(run['name'])}: {database.value('SELECT count(*) FROM results'):,} cases.{money}")
        print(f"{shown(run['description'])}\n" if run["description"] else "")
        best = database.query("ranking", {"scenario": database.value("SELECT scenario FROM scenarios")}).limit(10)
        columns = zip(best.columns, *best.fetchall(), strict=True)
        if filled := [column for column in columns if any(cell is not None for cell in column[1:])]:
            names, *rows = zip(*filled, strict=True)
            write_table(names, rows, sys.stdout)
        for lead, text in REMARKS.items():
            counts = f"SELECT {text} AS text, count(text) AS cases FROM results GROUP BY 1 ORDER BY 2 DESC, 1"
            found = database.records(counts)
            if total := sum(row["cases"] for row in found):
                print(f"\n{total:,} {lead}: {shown(found[0]['text'])}")
    print(f"\nResults: {out / 'results.duckdb'}\nReport:  {out / 'report.html'}")
