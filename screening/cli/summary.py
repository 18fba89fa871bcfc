"""What `screening run` says of its results."""

from pathlib import Path

from screening.cli.best_plots import print_best_plots
from screening.store.database import Database
from screening.store.table import paragraph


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
