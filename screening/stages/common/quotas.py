"""Keeps what a whole study asks of the services within their limits, before any of it is asked."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from pathlib import Path

import polars as pl

from screening.download.request import Request
from screening.errors import SettingError
from screening.stages.download import pieces_for, requests_of, service_of
from screening.stages.plots import in_regions
from screening.study.settings.study import Study

DECIDING_KEYS = ("service", "file", "years", "country", "height_m")
FREE_NAMES = ("params.", "losses.", "costs.", "revenue.")  # where a line may be called "service"


class Quotas:
    """Pieces count whether or not the cache has them, so that a study that runs here runs anywhere."""

    def __init__(self, plots: pl.DataFrame) -> None:
        self.plots = plots
        self.pieces: dict[str, set[Path]] = defaultdict(set)

    def add(self, study: Study, regions: list[str]) -> None:
        """Counts a variant of the study, for the plots that lie in just these regions."""
        requests = requests_of(study)
        _check_not_varied(study, requests)
        for address, request in requests.items():
            if request.service == "era5" and request.years[1] >= date.today().year:
                raise SettingError(f"{address}.years", f"names {request.years[1]}, which is not over. End it earlier.")
            asked, limit = self.pieces[request.service], service_of(request).limit
            asked.update(piece.path for piece in pieces_for(address, request, self.plots.filter(in_regions(regions))))
            if len(asked) > limit.most:
                problem = f"brings the study to {len(asked):,} {limit.what}, and the limit is {limit.most:,}."
                raise SettingError(
                    f"{address}.service", f"{problem} Screen with the atlas, and keep this for the best."
                )


def _check_not_varied(study: Study, requests: Mapping[str, Request]) -> None:
    """What an analysis downloaded would be neither counted, nor fetched beforehand, nor listed in `sources`."""
    deciding = {*requests, *(f"{source}.{key}" for source in requests for key in DECIDING_KEYS)}
    origins = {goal.address: f"seek.{name}.address" for name, goal in study.seek.items()}
    for name, section in (("sensitivity", study.sensitivity), ("risk", study.risk)):
        origins |= {address: f"{name}.inputs.{address}" for address in (section.inputs if section else ())}
    for address, origin in origins.items():
        if address in deciding or (address.endswith(".service") and not address.startswith(FREE_NAMES)):
            raise SettingError(origin, "decides what is downloaded, and cannot be varied here. Use scenarios.")
