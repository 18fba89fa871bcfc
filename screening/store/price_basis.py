"""Which year's money a sum is in, by the conventions of docs/finance.md."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from typing import Any

from screening.store import variants

LAST_RELATIVE = 250  # a later year is a calendar year
NOMINAL = "nominal"
VARIES = "price basis varies"
SECTIONS = ("finance", "costs", "revenue", "alternatives")


def _leaves(node: Any, address: str) -> Iterator[tuple[str, Any]]:
    if isinstance(node, dict):
        for key, value in node.items():
            yield from _leaves(value, f"{address}.{key}")
    else:
        yield address, node


def _is_zero(rate: Any) -> bool:
    """A scenario's rate is stored as it was written, so it may be a text such as "0 %"."""
    if isinstance(rate, list):
        return all(map(_is_zero, rate))
    return not rate or (isinstance(rate, str) and not rate.strip("+-0., %"))


class PriceBasis:
    """The money settings of one variant of a study, by address."""

    def __init__(self, changes: Iterable[Mapping[str, Any]]) -> None:
        """The first change is the study itself, and a later one wins."""
        self.settings: dict[str, Any] = {}
        for change in changes:
            for address, node in change.items():
                if address.partition(".")[0] in SECTIONS:
                    self._set(address, node)

    def _set(self, address: str, node: Any) -> None:
        if node is None:
            self.settings = {key: value for key, value in self.settings.items() if not key.startswith(f"{address}.")}
        self.settings.update(_leaves(node, address))

    def _finance(self, key: str) -> Any:
        return self.settings.get(f"finance.{key}")

    @property
    def has_inflation(self) -> bool:
        return not _is_zero(self._finance("inflation"))

    def calendar_year(self, year: int) -> int | None:
        """The calendar year in which a year of the timeline pays, where the study has a calendar."""
        if year > LAST_RELATIVE:
            return year
        if self._finance("timing") == "dated" and self._finance("start_date"):
            start = date.fromisoformat(str(self._finance("start_date")))
            early = 0.5 if year > 0 and self._finance("income_date") != "end" else 0
            return math.ceil(start.year + (start.timetuple().tm_yday - 1) / 366 + year - early) - 1
        return int(self._finance("year_zero")) + year if self._finance("year_zero") else None

    def year(self, year: Any) -> str:
        own = int(year or 0)
        return str(self.calendar_year(own) or f"year {own}")

    def _real(self, year: Any) -> str:
        """Without inflation, all money is alike: that in which the study states its amounts."""
        if self.has_inflation:
            return f"real {self.year(year)}"
        if self._finance("nominal_amounts"):
            return NOMINAL
        stated = self.calendar_year(int(self._finance("price_year") or 0))
        return f"real {stated}" if stated else "no inflation"

    def real(self) -> str:
        """Of levelised and deflated sums."""
        return self._real(self._finance("output_price_year"))

    def present(self) -> str:
        """Of present values. Cash is discounted to the valuation year, so they are in that year's money."""
        return self._real(self._finance("valuation_year"))

    def nominal(self) -> str:
        """Of sums as they are paid."""
        return NOMINAL if self.has_inflation else self.real()

    def terms(self) -> str:
        """Of discount rates and IRRs."""
        return (self._finance("terms") or NOMINAL) if self.has_inflation else ""

    def stated(self, line: str) -> str:
        """Of the amount or price of a line, such as revenue.power. It is real only if it follows inflation."""
        if not any(address.startswith(f"{line}.") for address in self.settings):
            return ""
        own_year, escalation = (self.settings.get(f"{line}.{key}") for key in ("price_year", "escalation"))
        year = self._finance("price_year") if own_year is None else own_year
        if escalation is None:
            return NOMINAL if self._finance("nominal_amounts") else self._real(year)
        if _is_zero(escalation):
            return self.nominal()
        return self._real(year) if escalation == self._finance("inflation") else f"{self.year(year)} prices"

    def streams(self) -> dict[str, dict[str, Any]]:
        """What each revenue stream sets."""
        found: dict[str, dict[str, Any]] = {}
        for address, value in self.settings.items():
            if value is not None and (match := re.fullmatch(r"revenue\.(.+?)\.([a-z_]+)(\.-?\d+)?", address)):
                found.setdefault(match[1], {})[match[2]] = value
        return found

    def strike_stream(self) -> str | None:
        """The name of the stream whose price `strike_price` is."""
        priced = {name: stream for name, stream in self.streams().items() if "price" in stream}
        contracts = [name for name, s in priced.items() if s.get("contracted", "contract" in s or "replaces" in s)]
        plain = [name for name, stream in priced.items() if "reference" not in stream]
        return self._finance("strike_stream") or next(iter(contracts + plain), None)

    def strike(self) -> str:
        stream = self.strike_stream()
        return self.stated(f"revenue.{stream}") if stream else self._real(self._finance("price_year"))


def basis_of(
    study: Mapping[str, Any], scenario: Mapping[str, Any], market: str | None, regions: str | None
) -> PriceBasis:
    """That of some cases, from the stored study, their scenario's settings, and their market and regions as stored."""
    by_market = variants.of_market(study, market)
    # A market's support holds only while the study has just the streams that the support refers to.
    support = PriceBasis([by_market]).streams()
    referred = {stream[key] for stream in support.values() for key in ("reference", "replaces") if key in stream}
    if referred and referred != PriceBasis([study, scenario]).streams().keys() - support.keys():
        by_market = {address: value for address, value in by_market.items() if not address.startswith("revenue.")}
    return PriceBasis([study, by_market, *variants.of_regions(study, regions), scenario])


def either(bases: Iterable[str]) -> str:
    """One text for rows that may differ, such as "real 2025 or real 2030"."""
    distinct = sorted(set(bases) - {""})
    return VARIES if len(distinct) > 2 else " or ".join(distinct)


def varies(basis: str) -> bool:
    return basis == VARIES or " or " in basis
