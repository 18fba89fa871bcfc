"""The sentences that the report opens on: what leads, by how much, how sure that is, and what to do next."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import polars as pl

from screening.store.database import RANKING, Database
from screening.store.explain import ONE_CASE
from screening.store.words import Wording

BEST_OF_EACH_PLOT = f"""
    SELECT plot, device, scenario, lcoe, capacity_factor, capacity_mw, net_mwh, npv, strike_price, market
    FROM results WHERE status = 'ok'
    QUALIFY row_number() OVER (PARTITION BY plot, scenario ORDER BY {RANKING}) = 1
    ORDER BY {RANKING}
"""
MOST_NAMED = 3


class Finding(NamedTuple):
    topic: str
    text: str


def findings(database: Database, scenarios: Sequence[str]) -> list[list[Finding]]:
    """Those of each scenario."""
    best = database.query(BEST_OF_EACH_PLOT).pl()
    ranked = {name: rows for (name,), rows in best.partition_by("scenario", as_dict=True).items()}
    leaders = {name: ranked[name]["plot"][0] for name in scenarios if name in ranked}
    wording = Wording(database)
    return [
        list(Ranking(database, wording.within(scenario=name), ranked[name], leaders).findings())
        if name in ranked
        else [_nothing_built(database, name)]
        for name in scenarios
    ]


def _nothing_built(database: Database, scenario: str) -> Finding:
    reason = database.value("SELECT mode(reason ORDER BY reason) FROM results WHERE scenario = ?", scenario)
    return Finding("Result", f"No plot can be built. The commonest reason is: {reason}.")


def _listed(names: Sequence[str]) -> str:
    if len(names) > MOST_NAMED:
        return f"{', '.join(names[:MOST_NAMED])} and {len(names) - MOST_NAMED:,} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


@dataclass
class Ranking:
    """One scenario's plots, each with its best device, the best first."""

    database: Database
    wording: Wording
    plots: pl.DataFrame
    leaders: dict[str, str]  # the best plot of each scenario

    @cached_property
    def best(self) -> dict[str, Any]:
        return self.plots.row(0, named=True)

    @cached_property
    def metric(self) -> str:
        return "capacity_factor" if self.best["lcoe"] is None else "lcoe"

    @cached_property
    def behind(self) -> pl.Series:
        """How far each plot is behind the best, as a share of the best one's figure."""
        own = self.best[self.metric]
        return ((self.plots[self.metric].drop_nulls() - own) / (own or 1)).abs()

    @cached_property
    def life(self) -> dict[str, Any] | None:
        """The best case's P-values over the longest period."""
        return next(iter(self._rows("exceedance", "ORDER BY years DESC")), None)

    @cached_property
    def short_list(self) -> list[str]:
        """The plots that are no further behind than one standard deviation of the best one's energy."""
        close = int((self.behind <= self.life["sigma"]).sum()) if self.life else 1
        return self.plots["plot"].head(close).to_list()

    def _rows(self, table: str, more: str = "") -> list[dict[str, Any]]:
        case = (self.best[key] for key in ("plot", "device", "scenario"))
        return self.database.records(f"FROM {table} WHERE {ONE_CASE} {more}", *case)

    def _said(self, column: str, value: float) -> str:
        return (
            self.wording.within(scenario=self.best["scenario"], market=self.best["market"]).column(column).text(value)
        )

    def findings(self) -> Iterator[Finding]:
        topics: dict[str, list[str | None]] = {
            "What leads": [self._leader(), self._margin()],
            "How sure": [self._sureness(), self._chance(), self._scenarios()],
            "Does it pay": [self._worth(), self._others_worth()],
            "Warnings": [self._warnings()],
            "What next": [self._next_step()],
        }
        for topic, sentences in topics.items():
            if any(sentences):
                yield Finding(topic, " ".join(filter(None, sentences)))

    def _leader(self) -> str:
        best, count = self.best, len(self.plots)
        figure = self._said(self.metric, best[self.metric])
        has = f"an LCOE of {figure}" if self.metric == "lcoe" else f"a capacity factor of {figure}"
        place = f"the best of {count:,} plots" if count > 1 else "the only plot"
        size = f"{self._said('capacity_mw', best['capacity_mw'])} and {self._said('net_mwh', best['net_mwh'])} a year"
        return f"{best['plot']} with {best['device']} is {place} that can be built, at {size}, with {has}."

    def _margin(self) -> str | None:
        if len(self.behind) < 2:
            return None
        worse = "dearer" if self.metric == "lcoe" else "lower"
        gap = f"{100 * self.behind[1]:.1f} % {worse}" if self.behind[1] >= 5e-4 else "level with it"
        median = f", and the median plot {100 * self.behind.to_numpy()[len(self.behind) // 2]:.0f} % {worse}"
        return f"The next, {self.plots['plot'][1]}, is {gap}{median if len(self.behind) > 3 else ''}."

    def _sureness(self) -> str | None:
        if self.life is None:
            return "No uncertainty of its energy is known, so it has no P90."
        p90 = self._said("p90_mwh", self.life["p90_mwh"])
        spread = f"Over its life, its energy is uncertain by {100 * self.life['sigma']:.1f} % (P90 {p90})"
        if len(self.behind) < 2:
            return f"{spread}."
        if (others := len(self.short_list) - 1) == 0:
            return f"{spread}, which is less than its lead."
        return f"{spread}. {others:,} other {'plots are' if others > 1 else 'plot is'} no further behind than that."

    def _chance(self) -> str | None:
        for row in self._rows("rank_chances"):
            label = self.wording.column(row["metric"]).label
            return f"By {label}, it is the best case in {100 * row['best_chance']:.0f} % of the draws."
        return None

    def _scenarios(self) -> str | None:
        others = [f"{plot} in {name}" for name, plot in self.leaders.items() if plot != self.best["plot"]]
        if others:
            return f"The lead passes to {_listed(others)}."
        return f"It leads in all {len(self.leaders)} scenarios." if len(self.leaders) > 1 < len(self.plots) else None

    def _worth(self) -> str | None:
        best, parts = self.best, []
        if best["npv"] is not None:
            parts.append(f"At the study's prices its NPV is {self._said('npv', best['npv'])}.")
        if best["strike_price"] == 0:
            parts.append("Its owners need no support.")
        elif best["strike_price"] is not None:
            parts.append(f"Its owners need a price of {self._said('strike_price', best['strike_price'])}.")
        return " ".join(parts)

    def _others_worth(self) -> str | None:
        priced = self.plots.drop_nulls("npv").sort("npv", descending=True, maintain_order=True)
        if len(priced) < 2:
            return None
        gaining = int((priced["npv"] > 0).sum())
        if not gaining:
            return "No plot has a positive NPV with its cheapest device."
        count = f"{gaining:,} of {len(priced):,} plots {'have' if gaining > 1 else 'has'} a positive NPV"
        if priced["plot"][0] == self.best["plot"]:
            return f"{count}."
        return (
            f"{count}. The highest is that of {priced['plot'][0]}: {self.wording.column('npv').text(priced['npv'][0])}."
        )

    def _warnings(self) -> str | None:
        notes = self._rows("notes", "AND level = 'warning' ORDER BY code, note")
        synthetic = [note["subject"] for note in notes if note["code"] == "synthetic"]
        texts = [note["note"] for note in notes if note["code"] != "synthetic"]
        if synthetic:
            verb = "are" if len(synthetic) > 1 else "is"
            texts.insert(0, f"{_listed(synthetic)} {verb} synthetic, so all this is for illustration only")
        return f"For {self.best['plot']}: {'; '.join(texts)}." if texts else None

    def _next_step(self) -> str:
        if len(self.short_list) > 1:
            step = f"Treat {_listed(self.short_list)} as a short list, not as an order."
        else:
            step = f"Study {self.best['plot']} more closely."
        gaining = self.plots.filter(pl.col("npv") > 0)["plot"]
        if len(gaining) and gaining[0] != self.best["plot"]:
            step += f" At the study's prices, the cheapest plot that pays is {gaining[0]}."
        for row in self._rows("uncertainties", "AND NOT yearly AND sigma > 0 ORDER BY sigma DESC LIMIT 1"):
            name, share = self.wording.name(row["uncertainty"]).lower(), f"{100 * row['sigma']:.1f} %"
            step += (
                f' The leader\'s largest lasting uncertainty, which data can narrow, is "{name}": {share} of energy.'
            )
        if assumed := len(self._rows("notes", "AND level = 'assumption'")):
            step += f" Its site sheet lists {assumed} assumption{'s' * (assumed > 1)} to check."
        return step
