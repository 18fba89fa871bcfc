"""Runs the steps of a small run without Snakemake, whose import and scheduling would take longer than they do."""

from collections import Counter
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait

from screening.workflow import jobs
from screening.workflow.steps import Step

Start = Callable[[Step], Future[str | None]]  # the job gives what went wrong, if anything


def run_steps(steps: list[Step], here: Callable[[Step], str | None], in_worker: Start, cores: int) -> dict[str, str]:
    """Runs each once those that it needs are done, until one fails. Returns the faults, by the key of their step.

    This process takes the first step that is ready. It has read most, so workers get only those that would wait.
    """
    widest = max(Counter(step.stage for step in steps).values())
    workers = min(cores, max(widest, 2)) - 1  # each costs an import of the engine
    waiting, unfinished = list(steps), {step.path for step in steps}
    running: dict[Future[str | None], Step] = {}
    faults: dict[str, str] = {}
    own: Future[str | None] | None = None
    starting = jobs.starting()
    with ThreadPoolExecutor(1) as thread:
        while running or (waiting and not faults):
            ready = [] if faults else [step for step in waiting if unfinished.isdisjoint(step.needs)]
            is_idle = own not in running
            free = 0 if starting else workers - len(running) + (not is_idle)
            running |= {in_worker(step): step for step in ready[is_idle:][:free]}
            if ready and is_idle:
                step = ready[0]
                own = thread.submit(here, step)
                running[own] = step
            waiting = [step for step in waiting if step not in running.values()]
            done = wait([*running, *starting], return_when=FIRST_COMPLETED).done
            starting -= done
            for job in done & set(running):
                step = running.pop(job)
                unfinished.remove(step.path)
                if fault := jobs.fault_of(job):
                    faults[step.key] = fault
    return faults
