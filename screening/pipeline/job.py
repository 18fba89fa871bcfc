"""One job of the workflow: `python -m screening.pipeline.job STAGE/KEY THREADS`, in the work folder."""

import os
import sys
from pathlib import Path

from screening.errors import InputError

THREAD_VARIABLES = (
    "POLARS_MAX_THREADS",
    "NUMBA_NUM_THREADS",
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "GDAL_NUM_THREADS",
    "DASK_NUM_WORKERS",
)
BAD_INPUT = "bad input: "


def limit_threads(count: int) -> None:
    """For the libraries that are imported after this."""
    os.environ.update(dict.fromkeys(THREAD_VARIABLES, str(count)))


def main(path: str, threads: int) -> int:
    limit_threads(threads)
    from screening.pipeline.runner import Runner
    from screening.pipeline.steps import Plan

    plan = Plan.load(Path.cwd())
    try:
        Runner(plan, Path.cwd(), threads).run(plan.steps[path])
    except InputError as error:
        print(f"{BAD_INPUT}{error}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], int(sys.argv[2])))
