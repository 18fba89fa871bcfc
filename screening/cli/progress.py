"""Runs a study for `screening run`, and shows how far it is."""

import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from screening import stopping, terminal
from screening.study.loading.variants import StudyFile
from screening.workflow import jobs
from screening.workflow.run import Workflow, is_up_to_date

NOTHING = "Nothing has changed, so nothing was rerun."


def run_with_progress(file: StudyFile, out: Path, cores: int, arguments: list[str]) -> None:
    if is_up_to_date(file, out):
        return print(NOTHING)
    with jobs.workers(cores):
        jobs.import_engine()
        with closing(Workflow.start(file, out)) as workflow:
            planned = Counter(step.stage for step in workflow.pending)
            with _progress_line(workflow, planned):
                workflow.run(cores, arguments)
    ran = ", ".join(stage if count == 1 else f"{stage} x {count}" for stage, count in planned.items())
    print(f"Ran {ran}." if ran else NOTHING)


@contextmanager
def _progress_line(workflow: Workflow, planned: Counter[str]) -> Iterator[None]:
    if not (sys.stderr and sys.stderr.isatty()):
        yield
        return
    from rich.console import Console
    from rich.live import Live

    def progress() -> str:
        left = Counter(step.stage for step in workflow.pending)
        return "  ".join(f"[{'bold' if left[s] else 'green'}]{s} {n - left[s]}/{n}[/]" for s, n in planned.items())

    console = Console(file=terminal.unguarded(sys.stderr))
    live = Live(console=console, get_renderable=progress, transient=True, redirect_stdout=False, redirect_stderr=False)
    with stopping.on_stop(live.stop), live:
        yield
