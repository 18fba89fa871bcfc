"""What `Results` shows of itself: the run's name, its counts and its best plots, as text or HTML."""

from dataclasses import dataclass
from html import escape
from typing import Any, Self

from screening.store.database import RANKING, Database
from screening.store.words import Wording, Words
from screening.terminal import plain

PLOTS = 5
NAMES = ("plot", "device")
FIGURES = ("capacity_mw", "net_mwh", "capacity_factor", "lcoe", "npv", "irr")
COUNTS = """
SELECT count(DISTINCT plot) AS plot, count(DISTINCT device) AS device, count(DISTINCT scenario) AS scenario,
    count(*) AS "case", count(*) FILTER (status <> 'ok') AS excluded,
    (SELECT count(DISTINCT (plot, device, scenario)) FROM notes WHERE level = 'warning') AS warned
FROM results
"""
BEST = f"""
FROM results WHERE status = 'ok' AND scenario = ?
QUALIFY row_number() OVER (PARTITION BY plot ORDER BY {RANKING}) = 1
ORDER BY {RANKING} LIMIT {PLOTS}
"""


@dataclass(frozen=True)
class Column:
    words: Words
    cells: list[str]
    is_number: bool

    @property
    def lines(self) -> list[str]:
        texts = [plain(text) for text in (self.words.label, self.words.unit, self.words.basis, *self.cells)]
        width = max(map(len, texts))
        return [text.rjust(width) if self.is_number else text.ljust(width) for text in texts]

    def html(self, tag: str, inner: str) -> str:
        return f'<{tag} style="text-align:{"right" if self.is_number else "left"}">{inner}</{tag}>'


@dataclass(frozen=True)
class Overview:
    name: str
    counts: str
    caption: str
    columns: list[Column]

    @classmethod
    def of(cls, database: Database) -> Self:
        scenario = database.value("SELECT scenario FROM scenarios LIMIT 1")
        counts, best = database.records(COUNTS)[0], database.records(BEST, scenario)
        wording = Wording(database).within(scenario=scenario)
        columns = [Column(wording.column(name), [row[name] for row in best], False) for name in NAMES if best]
        for name in FIGURES:
            words, values = wording.column(name), [row[name] for row in best]
            if any(value is not None for value in values):
                columns.append(Column(words, ["" if value is None else words.number(value) for value in values], True))
        within = f' in the scenario "{scenario}"' if counts["scenario"] > 1 else ""
        caption = f"No case can be built{within}. The column `reason` says why."
        if best:
            order = "capacity factor" if best[0]["lcoe"] is None else "LCOE"
            caption = f"The best plots by {order}{within}, each with its best device:"
        return cls(database.value("SELECT name FROM run"), _in_words(counts), caption, columns)

    def text(self) -> str:
        rows = ("  ".join(row).rstrip() for row in zip(*(column.lines for column in self.columns), strict=True))
        return "\n".join([plain(f"{self.name}: {self.counts}"), plain(self.caption), *filter(None, rows)])

    def html(self) -> str:
        opening = f"<p><strong>{_escaped(self.name)}</strong>: {self.counts}<br>{_escaped(self.caption)}</p>"
        if not self.columns:
            return opening
        heads = (
            column.html("th", f"{_escaped(column.words.label)}<br><small>{_escaped(column.words.measure)}</small>")
            for column in self.columns
        )
        cells = ([column.html("td", _escaped(cell)) for cell in column.cells] for column in self.columns)
        rows = "".join(f"<tr>{''.join(row)}</tr>" for row in zip(*cells, strict=True))
        return f"{opening}<table><thead><tr>{''.join(heads)}</tr></thead><tbody>{rows}</tbody></table>"


def _escaped(text: str) -> str:
    """A notebook would also set what lies between two dollar signs as a formula, unless an element parts them."""
    return escape(plain(text)).replace("$", "<span>$</span>")


def _in_words(counts: dict[str, Any]) -> str:
    def counted(noun: str) -> str:
        return f"{counts[noun]:,} {noun}{'' if counts[noun] == 1 else 's'}"

    shares = [f"{counts['excluded']:,} excluded"] if counts["excluded"] else []
    shares += [f"{counts['warned']:,} with a warning"] if counts["warned"] else []
    factors = ", ".join(map(counted, ("plot", "device", "scenario")))
    return f"{factors}; {', '.join([counted('case'), *shares])}."
