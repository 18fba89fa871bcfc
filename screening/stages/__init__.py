"""The stages of a run, one to a file. `declaration.py` says how one is declared."""

from screening.stages import (
    analysis,
    choices,
    download,
    energy,
    finance,
    given,
    hourly,
    layout,
    neighbours,
    portfolio,
    publish,
    resource,
    routes,
    scenery,
    site,
    takings,
    yields,
)

# Each comes after those that it reads.
STAGES = (
    download.download,
    site.site,
    resource.resource,
    layout.layout,
    routes.routes,
    energy.energy,
    given.given,
    neighbours.neighbours,
    hourly.hourly,
    choices.choices,
    finance.finance,
    yields.yields,
    analysis.analysis,
    portfolio.portfolio,
    takings.takings,
    scenery.scenery,
    publish.publish,
)
