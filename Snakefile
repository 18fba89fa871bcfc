"""The screening workflow:  snakemake --cores 2 --config study=STUDY out=DIR

Each job is one stage on one batch of plots. Its key is a hash of the settings, files and upstream jobs that it
uses, so a change reruns just what it touches, and scenarios share all that they have in common.
"""

from screening.pipeline.job import run_job
from screening.pipeline.workflow import Workflow

plan = Workflow.for_snakemake(config, is_main=workflow.is_main_process)

workdir: plan.work

wildcard_constraints:
    key="[0-9a-f]+",


rule all:
    input: plan.target
    localrule: True


rule site:
    """Depth, distances, and what the constraints leave of each plot."""
    input: plan.inputs
    output: directory("site/{key}")
    log: "logs/{key}.log"
    threads: plan.threads
    resources: mem_mb=2000
    run:
        run_job(plan.work, output[0], threads, log[0])


# Wind, wave and tidal climates.
use rule site as resource with:
    output: directory("resource/{key}")
    resources: mem_mb=3000

# Units, their positions and their cables.
use rule site as layout with:
    output: directory("layout/{key}")

# Gross energy and wakes.
use rule site as energy with:
    output: directory("energy/{key}")

# Wakes from other farms.
use rule site as neighbours with:
    output: directory("neighbours/{key}")

# The export limit and the capture price.
use rule site as hourly with:
    output: directory("hourly/{key}")
    resources: mem_mb=3000

# All that does not depend on money, for every batch: yields.nc and the first tables of the database.
use rule site as yields with:
    output: directory("yields/{key}")
    resources: mem_mb=3000

# Losses, costs and finance, in every scenario.
use rule site as finance with:
    output: directory("finance/{key}")

# Sensitivity, goal seek, Monte Carlo and portfolio choice.
use rule site as analysis with:
    output: directory("analysis/{key}")

# Builds results.duckdb and report.html aside, then renames them into place.
use rule site as publish with:
    output: directory("publish/{key}")
    resources: mem_mb=3000


onsuccess:
    plan.tidy()

onerror:
    plan.explain_failure()
