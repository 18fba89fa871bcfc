"""What `screening run` shows: its progress, and the closing table."""

import sys
from collections import Counter
from pathlib import Path

from rich.console import Console
from rich.live import Live

from screening import stopping, terminal
from screening.cli.best_plots import print_best_plots
from screening.store.database import Database
from screening.store.table import paragraph
from screening.workflow.run import Workflow


def run_with_progress(workflow: Workflow, cores: int, arguments: list[str]) -> None:
    planned = Counter(step.stage for step in workflow.pending)

    def progress() -> str:
        left = Counter(step.stage for step in workflow.pending)
        return "  ".join(f"[{'bold' if left[s] else 'green'}]{s} {n - left[s]}/{n}[/]" for s, n in planned.items())

    console = Console(file=terminal.unguarded(sys.stderr))
    live = Live(console=console, get_renderable=progress, transient=True, redirect_stdout=False, redirect_stderr=False)
    with stopping.on_stop(live.stop), live:
        workflow.run_snakemake(cores, arguments)
    ran = ", ".join(stage if count == 1 else f"{stage} x {count}" for stage, count in planned.items())
    print(f"Ran {ran}." if ran else "Nothing has changed, so nothing was rerun.")


def print_summary(out: Path) -> None:
    with Database(out / "results.duckdb") as database:
        run = database.records("SELECT name, description FROM run")[0]
        cases = database.value("SELECT count(*) FROM results")
        print("\n" + paragraph(f"{run['name']}: {cases:,} {'case' if cases == 1 else 'cases'}."))
        if run["description"]:
            print(paragraph(run["description"]))
        print_best_plots(database)
        by_reason = "SELECT reason, count(*) AS cases FROM results WHERE reason IS NOT NULL GROUP BY 1"
        if reasons := database.records(f"{by_reason} ORDER BY cases DESC, reason"):
            excluded = sum(row["cases"] for row in reasons)
            verb = "is" if excluded == 1 else "are"
            print(
                "\n"
                + paragraph(f"{excluded:,} of the cases {verb} excluded, most often for this: {reasons[0]['reason']}")
            )
        if warned := database.value(
            "SELECT count(DISTINCT (plot, device, scenario)) FROM notes WHERE level = 'warning'"
        ):
            commonest = database.query("notes").select("note").limit(1).fetchall()[0][0].removeprefix("warning: ")
            verb = "has" if warned == 1 else "have"
            print("\n" + paragraph(f"{warned:,} of the cases {verb} a warning, most often this: {commonest}"))
    print(f"\nResults: {out / 'results.duckdb'}\nReport:  {out / 'report.html'}")
