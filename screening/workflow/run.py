"""A run in its output folder: the lock, the plan, and Snakemake or this process as the engine.

Every step is renamed into place when it is whole, and is named by all that it depends on. So a step whose seal
holds can be trusted after any crash, and Snakemake's own records of earlier runs are not needed.

The engine is imported where it is used: a cluster job loads this module first, and must limit its threads before that.
"""

import contextlib
import os
import sys
import threading
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from filelock import FileLock, Timeout

from screening import caches, shipped, stopping
from screening.errors import InputError, RunError
from screening.workflow import cluster, jobs
from screening.workflow.direct import run_steps
from screening.workflow.folder import DEFAULT_OUT, INPUTS, SIDE_OUT, WORK, remove
from screening.workflow.jobs import BAD_INPUT
from screening.workflow.seals import is_whole
from screening.workflow.steps import Plan, Step

if TYPE_CHECKING:
    from screening.study.loading.variants import StudyFile
    from screening.workflow.graph import Graph
    from screening.workflow.runner import Runner

MOST_THREADS = 8


class Workflow:
    def __init__(self, work: Path, plan: Plan, lock: FileLock | None = None, graph: "Graph | None" = None) -> None:
        self.work, self.plan, self.lock = work, plan, lock
        self._graph = graph  # the one that made the plan
        self._done = set(plan.done)

    @classmethod
    def start(
        cls,
        file: "StudyFile",
        out: Path,
        report: bool = True,
        *,
        on_the_side: bool = False,
        lasting: bool = True,
        write_inputs: Callable[[], None] = lambda: None,
    ) -> "Workflow":
        """Takes the folder, until `close` or the end of the process, and plans the run.

        `write_inputs` fills INPUTS once the folder is taken.
        """
        from screening.workflow.plan import new_graph, plan_with

        work, lock = _take(out)
        try:
            _clear(work)
            write_inputs()
            graph = new_graph(file, work, report)
            plan = plan_with(graph, work)
            plan.on_the_side, plan.lasting = on_the_side, lasting and not on_the_side
            plan.receipt_folder(work).mkdir(parents=True, exist_ok=True)
            plan.done = _keep_whole_steps(plan, work)
            plan.save(work)
        except BaseException:
            _remove_passing(work)
            lock.release()
            raise
        return cls(work, plan, lock, graph)

    def close(self) -> None:
        if self.lock and self.lock.is_locked:
            _remove_passing(self.work)
            self.lock.release()

    @property
    def out(self) -> Path:
        """The folder of its results. That of a side run lasts until `close`."""
        return self.plan.receipt_folder(self.work).parent

    @property
    def pending(self) -> list[Step]:
        return [step for path, step in self.plan.steps.items() if not (self.work / path).is_dir()]

    def _runner(self, threads: int = 1) -> "Runner":
        from screening.workflow.runner import Runner

        runner = Runner(self.plan, self.work, threads)
        if self._graph:
            runner.graph.learn_from(self._graph)
        return runner

    def run_here(self, threads: int) -> None:
        runner = self._runner(threads)
        for step in self.pending:
            runner.run(step)
        self.tidy()

    def run(self, cores: int, arguments: Sequence[str] = ()) -> None:
        """For a command, which has its `jobs.workers`. The `arguments` are for Snakemake."""
        if not self.pending:
            self.tidy()
        elif arguments or not self._is_small():
            self.run_snakemake(cores, arguments)
        else:
            self.run_directly(cores)

    def _is_small(self) -> bool:
        """Whether at most one batch needs more than its money worked out, as after a new price or an edited plot."""
        places = [step.place for step in self.pending]
        return len({place["batch"]["key"] for place in places if place["scenario"] is not None}) <= 1

    def run_directly(self, cores: int) -> None:
        runner, steps = self._runner(), self.pending
        counts = Counter(step.stage for step in steps)

        def threads(step: Step) -> int:
            return max(cores // counts[step.stage], 1)

        def here(step: Step) -> str | None:
            return jobs.attempt(lambda: runner.run_path(step.path, threads(step)))

        faults = run_steps(steps, here, lambda step: jobs.start_job(self.work, step, threads(step)), cores)
        for key, fault in faults.items():
            jobs.write_log(self.work / "logs" / f"{key}.log", fault)
        if error := self.failure():
            raise error
        self.tidy()

    def run_snakemake(self, cores: int, arguments: Sequence[str] = ()) -> None:
        """Snakemake runs in this process, so that it cannot outlive the lock. Its own output goes to a log."""
        from snakemake import cli

        (self.work / "logs").mkdir(exist_ok=True)
        log = self.work / "logs" / "snakemake.txt"
        argv = ["--snakefile", str(shipped.SNAKEFILE), "--directory", str(self.work), "--config", "planned=1"]
        argv += ["--cores", str(cores), "--scheduler", "greedy", "--nolock", "--drop-metadata"]
        argv += ["--force-use-threads", *arguments]
        if arguments and caches.is_temporary():  # a cluster's nodes do not share the temporary folder
            (cache := self.work / ".snakemake" / "cache").mkdir(mode=0o700, parents=True)
            caches.move_to(cache)
        with (
            log.open("w") as stream,
            contextlib.redirect_stderr(stream),
            contextlib.redirect_stdout(stream),
            contextlib.chdir(self.work),
            stopping.on_stop(cluster.cancel_jobs, cluster.SECONDS, cluster.NOT_CANCELLED),
        ):
            with contextlib.suppress(SystemExit):
                cli.main(argv)
            stopping.reclaim()
        for thread in threading.enumerate():
            if isinstance(thread, threading.Timer):  # its scheduler leaves one, which would delay the exit by a second
                thread.cancel()
        if self.pending:
            raise self.failure() or RunError(f"The workflow stopped: {_last_lines(log, 6)}\nSee {log}.")

    def failure(self) -> Exception | None:
        """What stopped the first job that failed."""
        for step in self.pending:
            log = self.work / "logs" / f"{step.key}.log"
            text = log.read_text(errors="replace") if log.exists() else ""
            if BAD_INPUT in text:
                return InputError(text.partition(BAD_INPUT)[2].strip())
            if "Traceback" in text:
                return RunError(f"The {step.stage} stage failed: {_last_lines(log, 1)}\nSee {log}.")
        return None

    def tidy(self) -> None:
        """Removes the steps of earlier runs."""
        if self.plan.on_the_side:
            return
        wanted = self.plan.folders
        for path in list(self.work.glob("*/*")):
            if path.parent.name not in ("logs", ".snakemake") and f"{path.parent.name}/{path.name}" not in wanted:
                remove(path)

    # What the Snakefile calls

    @classmethod
    def for_snakemake(cls, config: Mapping[str, Any], engine: Any) -> "Workflow":
        """`engine` is Snakemake's own workflow object."""
        cluster.attach(engine)
        out = Path(str(config.get("out", DEFAULT_OUT)))
        if config.get("planned") or not engine.is_main_process:
            work = Path.cwd() if config.get("planned") else out.absolute() / WORK
            return cls(work, Plan.load(work))
        from screening.readers.packed import open_study

        sets = {key: value for key, value in config.items() if key not in ("study", "out")}
        try:
            return cls.start(open_study(str(config.get("study", "demo")), sets), out)
        except InputError as error:
            print(error, file=sys.stderr, flush=True)
            os._exit(2)  # Snakemake would wrap an exception in a traceback

    def _step(self, wildcards: Any) -> Step:
        return next(step for step in self.plan.steps.values() if step.key == wildcards.key)

    @property
    def targets(self) -> list[str]:
        return [path for path in self.plan.steps if path not in self._done]

    def inputs(self, wildcards: Any) -> list[str]:
        """Whole steps are left out. Snakemake would redo one whenever a damaged step before it is rebuilt."""
        return [path for path in self._step(wildcards).needs if path in self.plan.steps and path not in self._done]

    def threads(self, wildcards: Any) -> int:
        """Batches run side by side on one thread each; a stage with few jobs shares the cores among them."""
        stage = self._step(wildcards).stage
        parallel = any(rule.parallel for rule in self.plan.rules if rule.name == stage)
        count = sum(step.path not in self._done for step in self.plan.of_stage(stage))
        return MOST_THREADS if parallel and count == 1 else 1

    def explain_failure(self) -> None:
        if error := self.failure():
            print(error, file=sys.stderr)


def is_up_to_date(file: "StudyFile", out: Path) -> bool:
    """Whether the folder holds this study's results and all their steps, whole. It does not import the engine."""
    from screening.workflow.delivery import is_delivered
    from screening.workflow.unchanged import last_plan

    work, lock = _take(out)
    try:
        _clear(work)
        plan = last_plan(file, work, report=True)
        if not (plan and plan.steps and all(is_whole(work / path, thorough=False) for path in plan.folders)):
            return False
        Workflow(work, plan).tidy()
        return is_delivered(work, plan.target)
    finally:
        lock.release()


def _take(out: Path) -> tuple[Path, FileLock]:
    """The work folder of an output folder, and the lock that is now held on it."""
    work = out.absolute() / WORK
    if work.is_symlink() or (work.is_dir() and any(path.is_symlink() for path in work.iterdir())):
        raise InputError(f"{work} is or holds a link, which could lead outside the output folder. Remove it.")
    work.mkdir(parents=True, exist_ok=True)
    lock = FileLock(work / "lock", timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(f"Another run is writing to {out}. Wait for it, or choose another --out.") from None
    return work, lock


def _remove_passing(work: Path) -> None:
    for name in (INPUTS, SIDE_OUT):
        remove(work / name)


def _clear(work: Path) -> None:
    """Removes the logs of the last run, and any file that stands where a folder belongs, or the reverse."""
    _remove_passing(work)
    for stale in (work / ".snakemake", work / "logs", *work.glob(".partial-*")):
        remove(stale)
    for path in list(work.glob("[!.]*")):
        should_be_file = path.suffix == ".json" or path.name == "lock"
        if path.is_dir() == should_be_file:
            remove(path)


def _keep_whole_steps(plan: Plan, work: Path) -> list[str]:
    """Removes the damaged steps, and returns the others."""
    from screening.workflow.delivery import is_delivered

    whole = [path for path in plan.steps if is_whole(work / path, thorough=False)]
    if plan.target in whole and not is_delivered(plan.receipt_folder(work), plan.target):
        whole.remove(plan.target)
    if len(whole) < len(plan.steps):  # jobs will read them, and a power cut can spoil a file without changing its stamp
        whole = [path for path in whole if is_whole(work / path, thorough=True)]
    for path in set(plan.steps) - set(whole):
        remove(work / path)
    return whole


def _last_lines(log: Path, count: int) -> str:
    return "\n".join(log.read_text(errors="replace").strip().splitlines()[-count:])
