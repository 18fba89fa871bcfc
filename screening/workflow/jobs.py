"""Running one job of the workflow.

Importing the engine takes longer than most jobs do. So `screening run` keeps a worker process for each core, and
hands them the jobs that Snakemake schedules. In a small run, the command's own process is one of them. On a cluster
node, the job runs in Snakemake's own process.
"""

import ctypes
import gc
import multiprocessing
import os
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from screening import stopping, terminal
from screening.errors import InputError, RunError
from screening.workflow.steps import Plan, Step

if TYPE_CHECKING:
    from screening.workflow.runner import Runner

THREAD_VARIABLES = ("POLARS_MAX_THREADS", "NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS")
BAD_INPUT = "bad input: "
_pools: list["Pool"] = []


def limit_threads(count: int) -> None:
    """For the libraries that are imported after this. DuckDB and the engine's own threads are limited per job."""
    os.environ.update(dict.fromkeys((*THREAD_VARIABLES, "MKL_NUM_THREADS", "GDAL_NUM_THREADS"), str(count)))


def _start_worker() -> None:
    """It prints as the command does, and ends with it."""
    terminal.guard_streams()

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def importing() -> Iterator[None]:
    """What is made meanwhile lasts, so the garbage collector never walks it. That saves a fifth of a short run."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def import_engine() -> None:
    with importing():
        import_module("screening.workflow.runner")


def _warm_up() -> None:
    import_engine()
    import_module("numba.core.registry").cpu_target.target_context.refresh()  # or the first kernel would wait for it


class Pool:
    """Starts a worker only when all are busy, since each costs an import of the engine.

    One ProcessPoolExecutor would also start one for a job that follows the last too closely.
    """

    def __init__(self) -> None:
        self.jobs: dict[ProcessPoolExecutor, Future[Any] | None] = {}  # the last of each worker
        self.warming: set[Future[Any]] = set()
        self.lock = threading.Lock()

    def _free_worker(self) -> ProcessPoolExecutor:
        idle = (worker for worker, job in self.jobs.items() if job is None or job.done())
        worker = next(idle, None) or ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _start_worker)
        self.jobs[worker] = None
        return worker

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        with self.lock:
            # Not within the block below: the first starts Python's resource tracker, which lets Ctrl-C through again.
            worker = self._free_worker()
            with stopping.deaf_children():  # its first job starts its process
                self.jobs[worker] = job = worker.submit(function, *arguments)
        return job

    def warm_up(self) -> None:
        """Starts the first worker. It counts as free meanwhile, as another would be ready no sooner."""
        self.warming.add(self.submit(_warm_up))
        self.jobs = dict.fromkeys(self.jobs)


def starting() -> set[Future[Any]]:
    """Done when the first worker is ready for a job."""
    return {job for pool in _pools for job in pool.warming if not job.done()}


def _kill_workers() -> None:
    """Whatever one has not renamed into place is not needed."""
    for process in multiprocessing.active_children():
        process.kill()


@contextmanager
def workers(cores: int) -> Iterator[None]:
    """One worker starts at once, and imports while the study is checked. Others start when there is work for them."""
    limit_threads(1)
    _pools.append(pool := Pool())
    if cores > 1:
        pool.warm_up()
    try:
        with stopping.on_stop(_kill_workers):
            yield
    finally:
        _pools.remove(pool)
        _kill_workers()
        for worker in pool.jobs:
            worker.shutdown(cancel_futures=True)


def attempt(job: Callable[[], object]) -> str | None:
    """What went wrong, if anything."""
    try:
        job()
    except InputError as error:
        return f"{BAD_INPUT}{error}"
    except Exception:
        return traceback.format_exc()
    return None


def fault_of(job: Future[str | None]) -> str | None:
    """That of an attempt, or the death of its worker."""
    return attempt(job.result) or job.result()


def _new_runner(work: Path) -> "Runner":
    from screening.workflow.runner import Runner

    return Runner(Plan.load(work), work)


@cache
def _worker_s_runner(work: Path) -> "Runner":
    """A worker serves one plan, and one job at a time."""
    import_engine()
    return _new_runner(work)


def _in_worker(work: Path, path: str, threads: int) -> str | None:
    fault = attempt(lambda: _worker_s_runner(work).run_path(path, threads))
    _return_memory()
    return fault


def _return_memory() -> None:
    """glibc keeps what a job has freed, which an idle worker would hold while another needs it."""
    gc.collect()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def start_job(work: Path, step: Step, threads: int) -> Future[str | None]:
    try:
        return _pools[-1].submit(_in_worker, work, step.path, threads)
    except BrokenExecutor as error:  # a worker was killed while it had no job
        failed: Future[str | None] = Future()
        failed.set_exception(error)
        return failed


def run_job(work: Path, path: str, threads: int, log: str) -> None:
    if _pools:
        fault = fault_of(_pools[-1].submit(_in_worker, work, path, threads))
    else:
        limit_threads(threads)
        fault = attempt(lambda: _new_runner(work).run_path(path, threads))
    write_log(work / log, fault)
    if fault:
        raise RunError(fault.removeprefix(BAD_INPUT))


def write_log(log: Path, fault: str | None) -> None:
    log.parent.mkdir(exist_ok=True)
    log.write_text(terminal.plain_lines(fault or ""))
