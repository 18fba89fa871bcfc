"""The commands. They parse and print; each imports what it needs, so that `--help` and `query` start at once."""

import os
import shlex
import sys
import tempfile
from collections.abc import Iterable
from contextlib import closing, nullcontext
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from screening import shipped, stopping, terminal
from screening.errors import InputError, RunError
from screening.workflow.folder import DEFAULT_OUT, NO_ROOM, replacing

if TYPE_CHECKING:
    from screening.study.loading.variants import StudyFile

app = typer.Typer(
    help="Which sea areas, and which wind, wave or tidal devices, are worth building.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


DEFAULT_DB = DEFAULT_OUT / "results.duckdb"
EXPORT_FORMATS = (
    "By its ending: a workbook (.xlsx), GIS layers (.gpkg), a table (.csv, .parquet), the report (.html), "
    "a site sheet (.pdf, or .html with --case) or a windIO plant (.yaml)."
)
StudyName = Annotated[
    str, Argument(metavar="STUDY", help="A study file, a packed study, a shipped study's name, or a layer of polygons.")
]
Sets = Annotated[list[str] | None, Option("--set", metavar="ADDRESS=VALUE", help="Change a setting.")]
Db = Annotated[Path, Option(metavar="FILE", help="The results.duckdb, or its folder.")]
Style = Annotated[Format, Option("--format")]
Params = Annotated[list[str] | None, Option("--param", "-p", metavar="NAME=VALUE", help="A named query's param.")]
CaseNames = Annotated[list[str] | None, Option("--case", metavar="PLOT,DEVICE[,SCENARIO]", help="Default: the best.")]


def _pairs(texts: Iterable[str] | None, flag: str) -> dict[str, str]:
    if wrong := [text for text in texts or () if "=" not in text]:
        raise InputError(f'{flag} "{wrong[0]}" must be NAME=VALUE.')
    return dict(text.split("=", 1) for text in texts or ())


def _load(study: str, sets: list[str] | None) -> "StudyFile":
    from screening.readers.packed import open_study
    from screening.study.loading.inheritance import parse_sets

    return open_study(study, parse_sets(sets or []))


def _database(path: Path) -> Path:
    return path / "results.duckdb" if path.is_dir() else path


@app.command()
def run(
    study: StudyName,
    out: Annotated[Path, Option(metavar="DIR", help="Where the results go.")] = DEFAULT_OUT,
    cores: Annotated[int | None, Option(min=1, metavar="N", help="Default: all.")] = None,
    sets: Sets = None,
    executor: Annotated[str | None, Option(metavar="NAME", help="A Snakemake executor, such as slurm.")] = None,
    profile: Annotated[str | None, Option(metavar="NAME|DIR", help="A Snakemake profile; slurm ships.")] = None,
    jobs: Annotated[int | None, Option(min=1, metavar="N", help="Most cluster jobs at once.")] = None,
) -> None:
    """Screen a study, and write results.duckdb, report.html and yields.nc."""
    from screening.workflow.jobs import importing, limit_threads

    cores = cores or (len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)
    if profile:
        folder = Path(profile) if Path(profile).is_dir() else shipped.PROFILES / profile
        profile = str(folder.absolute()) if folder.is_dir() else profile
    options = {"--executor": executor, "--profile": profile, "--jobs": jobs or (executor and not profile and 100)}
    arguments = [str(word) for pair in options.items() if pair[1] for word in pair]
    limit_threads(1)
    with importing():
        from screening.cli.progress import run_with_progress
        from screening.cli.summary import print_summary

        file = _load(study, sets)
    run_with_progress(file, out, cores, arguments)
    print_summary(out)


@app.command()
def query(
    query: Annotated[
        str | None, Argument(metavar="NAME|SQL", help="Without one, the named queries are listed.")
    ] = None,
    db: Db = DEFAULT_DB,
    style: Style = Format.table,
    params: Params = None,
) -> None:
    """Ask the results a question, by name or in SQL."""
    from screening.cli.printing import print_query

    print_query(_database(db), query, _pairs(params, "--param"), style)


@app.command()
def export(
    to: Annotated[Path, Option(metavar="FILE", help=EXPORT_FORMATS)],
    db: Db = DEFAULT_DB,
    query: Annotated[str | None, Option(metavar="NAME|SQL", help="For CSV and Parquet. Default: results.")] = None,
    params: Params = None,
    cases: CaseNames = None,
) -> None:
    """Write the results as a workbook, GIS layers, a table, the report, a site sheet or a windIO plant."""
    from screening.report.export import write_export
    from screening.store.database import Database

    with Database(_database(db)) as database, replacing(to) as partial:
        remarks = write_export(database, partial, query, _pairs(params, "--param"), cases or [])
    print(f"Wrote {to}.", *remarks, sep="\n")


@app.command()
def init(
    folder: Annotated[Path, Argument(metavar="[DIR]")] = Path(),
    plots: Annotated[Path | None, Option(metavar="LAYER", help="Your polygons. Default: two examples.")] = None,
) -> None:
    """Write a small study that takes its data from the atlas, to edit."""
    from screening.readers.files import matches
    from screening.study.loading.starter import write_starter

    if plots:
        matches(plots.absolute())
    written = write_starter(folder, plots)
    print(f"Wrote {', '.join(written)}. Next: screening run {shlex.quote(str(folder / written[-1]))}")


@app.command()
def schema() -> None:
    """Print the JSON Schema of a study file, which gives an editor completion."""
    from screening.study.json_schema import schema_text

    print(schema_text(), end="")


@app.command()
def check(study: StudyName, sets: Sets = None) -> None:
    """Validate a study, and say what was understood of each input."""
    from screening.cli.check import describe
    from screening.store.output import shown

    for line in describe(_load(study, sets)):
        print(shown(line), flush=True)


@app.command()
def devices(
    style: Style = Format.table,
    built: Annotated[bool, Option("--atlas", help="List the types of the atlas's turbines instead.")] = False,
) -> None:
    """List the catalogue of devices."""
    from screening.cli.printing import print_devices

    print_devices(style, built)


@app.command()
def explain(
    plot: str,
    device: str,
    scenario: Annotated[str | None, Option(metavar="NAME", help="Default: the first.")] = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Print the answer for one case, and then every step from wind to equity."""
    from screening.cli.printing import print_case

    print_case(_database(db), plot, device, scenario)


@app.command()
def seek(
    study: StudyName,
    address: Annotated[str, Option(metavar="ADDRESS", help="The setting to find, such as revenue.power.price.")],
    metric: Annotated[str, Option(metavar="COLUMN", help="A column of the results, such as equity_irr.")],
    target: Annotated[str, Option(metavar="VALUE", help='Such as 0.08 or "8 %".')],
    bounds: Annotated[tuple[float, float] | None, Option("--range", metavar="LOW HIGH", help="Where to look.")] = None,
    where: Annotated[str | None, Option(metavar="SQL", help="Which cases.")] = None,
    sets: Sets = None,
    style: Style = Format.table,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="A run's folder, to reuse its stages. Its results stay as they are.")
    ] = None,
    cores: Annotated[int, Option(min=1, metavar="N", help="Default: 1.", show_default=False)] = 1,
) -> None:
    """Find, for every case, the value of a setting that brings a metric to a target."""
    from screening.workflow.jobs import workers

    goal = {
        "address": address,
        "metric": metric,
        "target": target,
        "range": bounds and list(bounds),
        "where": where,
    }
    with tempfile.TemporaryDirectory(prefix="screening-") as scratch, workers(cores) if cores > 1 else nullcontext():
        from screening.workflow.run import Workflow

        file = _load(study, sets).only_seeking(goal, sharing=out is not None)
        with closing(Workflow.start(file, out or Path(scratch), report=False, on_the_side=True)) as workflow:
            if cores > 1:
                workflow.run(cores)
            else:
                workflow.run_here(1)
            query("seek", workflow.out, style, None)


@app.command()
def compare(
    runs: Annotated[list[Path] | None, Argument(metavar="[RUN]...", help="Result folders or databases.")] = None,
    cases: CaseNames = None,
    currency: Annotated[str | None, Option(metavar="CODE", help="Default: the first run's.")] = None,
    rates: Annotated[
        list[str] | None, Option("--rate", metavar="CODE=X", help="One CODE is X of the currency.")
    ] = None,
    top: Annotated[int, Option(min=1, metavar="N", help="How many ranks to show.")] = 10,
) -> None:
    """Set cases or whole runs side by side, with the settings and ranks that differ."""
    from screening.cli.printing import print_comparison

    paths = [_database(path) for path in runs or [DEFAULT_DB]]
    print_comparison(paths, cases or [], currency, _pairs(rates, "--rate"), top)


@app.command()
def pack(study: StudyName, to: Annotated[Path, Option(metavar="FILE.zip")], sets: Sets = None) -> None:
    """Pack a study with its inputs into one archive, which `screening run` takes as it is."""
    from screening.cli.pack import pack_study

    file = _load(study, sets)
    with replacing(to) as partial:
        count = pack_study(file, partial)
    print(f"Wrote {to} with {count} input files.")


@app.command()
def fetch(study: StudyName, sets: Sets = None) -> None:
    """Download all that a study needs, and run nothing."""
    from screening.cli.fetch import fetch_study

    for line in fetch_study(_load(study, sets)):
        print(line)


def main() -> None:
    stopping.install()
    terminal.guard_streams()
    try:
        app(prog_name="screening")
    except (InputError, RunError) as error:
        print(error, file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except OSError as error:
        message = f"{error.filename or 'A file'} cannot be read or written: {error.strerror or error}."
        print(terminal.plain(message), file=sys.stderr)
        sys.exit(1 if error.errno in NO_ROOM else 2)
