"""What changes the stored study for some of its cases."""

from collections.abc import Mapping
from typing import Any

Changes = Mapping[str, Any]  # values by address


def of_market(study: Mapping[str, Any], market: str | None) -> Changes:
    return dict(study["markets"][market]["set"]) if market else {}


def of_regions(study: Mapping[str, Any], regions: str | None) -> list[Changes]:
    """In the order in which they apply. `regions` is the column of that name in the table `plots`."""
    return [region["set"] for name, region in (study.get("regions") or {}).items() if f", {name}, " in f", {regions}, "]
