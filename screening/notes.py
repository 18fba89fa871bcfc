"""Notes: what a run assumed, repaired or doubts. Every kind of note is listed here."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np
import polars as pl


class Level(StrEnum):
    information = "information"  # nothing was guessed
    assumption = "assumption"  # something stands in for what the input does not say
    warning = "warning"  # the result may be wrong


class Note(NamedTuple):
    """The columns of the `notes` table. `wording` is the text with {} in place of the value."""

    code: str
    level: str
    note: str
    subject: str | None
    value: float | None
    unit: str | None
    wording: str


COLUMNS = pl.Schema({name: pl.Float64 if name == "value" else pl.String for name in Note._fields})


@dataclass(frozen=True)
class NoteKind:
    """Calling it makes a note. `style` formats the value, which is stored as it is shown."""

    code: str
    level: Level
    template: str
    unit: str | None = None
    style: str = "g"

    def __call__(self, subject: str | None = None, value: float | None = None, **words: Any) -> Note:
        shown = None if value is None else format(value, self.style)
        text = self.template.format(subject=subject, value=shown, **words)
        wording = self.template.format(subject=subject, value="{}", **words)
        return Note(
            self.code, self.level.value, text, subject, None if shown is None else float(shown), self.unit, wording
        )


INFORMATION, ASSUMPTION, WARNING = Level

# Files and plots
LEGACY_ENCODING = NoteKind(
    "legacy_encoding",
    ASSUMPTION,
    "{subject} is not Unicode and was read as Windows-1252 (set `encoding` if names look wrong)",
)
ROWS_SKIPPED = NoteKind("rows_skipped", WARNING, "{subject}: {value} {rows} left out, {why}", "rows")
NOT_DATA = NoteKind("not_data", INFORMATION, "{subject}: {value} {rows} left out as {what}", "rows")
CHOSEN = NoteKind("chosen", ASSUMPTION, "{subject}: {what}")
FILE_SAYS = NoteKind("file_says", INFORMATION, "{subject}: {what}")
FILE_DOUBTED = NoteKind("file_doubted", WARNING, "{subject}: {what}")
SYNTHETIC = NoteKind("synthetic", WARNING, "{subject} is marked as synthetic, so this result is for illustration only")
NAME_REPEATED = NoteKind("name_repeated", INFORMATION, "name repeated in the file")
NAME_MISSING = NoteKind("name_missing", INFORMATION, "no name in the file")
OUTLINE_REPAIRED = NoteKind("outline_repaired", INFORMATION, "invalid outline repaired")
TOO_CROWDED = NoteKind("too_crowded", WARNING, "the plots overlap so much that totals count each one in full")

# From a source to a plot
DATA_MOVED = NoteKind("data_moved", ASSUMPTION, "{subject} data from {value} km away", "km", ".1f")
PARTLY_COVERED = NoteKind("partly_covered", ASSUMPTION, "{subject} data cover {value}% of the plot", "%", ".0f")
NO_DEPTH = NoteKind("no_depth", WARNING, "{reason}")
NONE_NEAR = NoteKind(
    "none_near", INFORMATION, "{subject}: {service}, which covers Europe alone, has no area within {value} km", "km"
)

# The atlas
ATLAS_WIND = NoteKind(
    "atlas_wind", INFORMATION, "the wind is the atlas's, from long-term means in cells of 0.25 degrees"
)
STAND_IN = NoteKind(
    "stand_in", ASSUMPTION, "the atlas has no {subject} here, so {what} stands in from {value} km away", "km", ".0f"
)
BEYOND_ATLAS = NoteKind("beyond_atlas", ASSUMPTION, "the atlas has no {subject} within {value} km, so {what}", "km")
SHELTERED = NoteKind("sheltered", ASSUMPTION, "the atlas's wind is lowered by {value}% for the land nearby", "%", ".1f")
COASTAL_WIND = NoteKind(
    "coastal_wind", WARNING, "the atlas's cells are {value}% land here, which makes its wind less sure", "%", ".0f"
)

# Time series
TYPICAL_YEAR = NoteKind("typical_year", INFORMATION, "{subject} is a typical year, made of months from several years")
MONTHLY_MEANS = NoteKind(
    "monthly_means",
    WARNING,
    "the {subject} record has a step of {value} h, so it holds daily or monthly means, which understate the energy",
    "h",
    ".0f",
)
SHORT_RECORD = NoteKind(
    "short_record",
    WARNING,
    "the {subject} record covers {value} days, which is too short to be a climate (that takes {needed})",
    "days",
    ".1f",
)
GAPPY_RECORD = NoteKind(
    "gaps",
    WARNING,
    "the {subject} record has data for {value}% of its span, which is too gappy to be a climate",
    "%",
    ".0f",
)
GAPS_FILLED = NoteKind(
    "gaps_filled",
    ASSUMPTION,
    "the {subject} record has data for {value}% of the time, and its gaps {count}",
    "%",
    ".0f",
)
UNEVEN_SEASONS = NoteKind(
    "uneven_seasons",
    INFORMATION,
    "the {subject} record is {value} years long, so some seasons count more than others",
    "years",
    ".1f",
)
NOT_CONCURRENT = NoteKind(
    "not_concurrent", INFORMATION, "the records of {subject} are concurrent for {value}% of their time", "%", ".0f"
)

# Climates
ODD_TOTAL = NoteKind(
    "odd_total", WARNING, "the {subject} frequencies sum to {value}, and were scaled to a whole year", style=".4g"
)
WEIBULL_SHAPE = NoteKind("weibull_shape", ASSUMPTION, "a Weibull shape of {value} is assumed")
UNIFORM_ROSE = NoteKind("uniform_rose", ASSUMPTION, "the wind has no directions, so a uniform rose is used")
STUDY_ROSE = NoteKind("study_rose", INFORMATION, "directions are those of the study's rose")
SECTORS_MISSING = NoteKind(
    "sectors_missing", ASSUMPTION, "the rose lists {value} of {count} sectors, and the others have no wind", "sectors"
)
WAVE_MEANS = NoteKind(
    "wave_means", ASSUMPTION, "waves are means alone: Hs is taken as Weibull with shape {value}, at constant steepness"
)
PERIOD_CONVERTED = NoteKind(
    "period_converted",
    ASSUMPTION,
    "the waves have no {subject}, so it is taken as {value} x the period that they have",
    style=".3f",
)
HEIGHT_SKIPPED = NoteKind(
    "height_skipped",
    ASSUMPTION,
    "the {subject} has data for {value}% of the time, so that at {used} m is used",
    "%",
    ".0f",
)
CURRENT_AT_HUB = NoteKind("current_at_hub", ASSUMPTION, "the current is taken as measured at hub height")

# Farms
STAND_IN_LATTICE = NoteKind("stand_in_lattice", ASSUMPTION, "wakes and cables are those of a stand-in lattice")
OUTSIDE_DEPTH = NoteKind("outside_depth", ASSUMPTION, "outside the depth range of {subject}: yield x {value}")
POSITIONS_OUTSIDE = NoteKind(
    "positions_outside", WARNING, "{value} given positions lie outside the usable area", "units"
)
FEWER_UNITS = NoteKind("fewer_units", INFORMATION, "{value} of {count} units of {subject} fit", "units")
PLAIN_GRID = NoteKind(
    "plain_grid", INFORMATION, "{subject} stands on a plain grid, since it is in a mix or has a spacing of its own"
)
NOT_PRICED = NoteKind("not_priced", WARNING, "the layout is optimised for energy, since the farm has no LCOE to lower")
GENERIC_THRUST = NoteKind(
    "generic_thrust",
    ASSUMPTION,
    "{subject} has no thrust curve, so a generic one is used (Ct 0.8, falling with Cp by momentum theory)",
)
GENERIC_CURVES = NoteKind(
    "generic_curves", ASSUMPTION, "the power and thrust curves of {subject} are generic, and not the maker's"
)
NAMEPLATE_ONLY = NoteKind(
    "nameplate_only", WARNING, "`rated_kw` raises the nameplate of {subject}, but its curve stays at {value} kW", "kW"
)
NEIGHBOURS_SKIPPED = NoteKind(
    "neighbours_skipped", WARNING, "neighbours are not counted, since the units have no real positions"
)
EXISTING_REPLACED = NoteKind(
    "existing_replaced", ASSUMPTION, "existing turbines on the plot that are taken as replaced: {value}", "units"
)
EXISTING_UNKNOWN = NoteKind(
    "existing_unknown",
    ASSUMPTION,
    "existing farms are not known here, since the atlas has those of Europe alone (`neighbours.existing` takes a file)",
)

# Results
NO_MARKET = NoteKind(
    "no_market", ASSUMPTION, "no market names the plot's country, so tax, support and fees are the study's own"
)
NO_EFFECT = NoteKind("no_effect", WARNING, "{subject} has no effect {why}")
THIN_COVER = NoteKind(
    "thin_cover",
    WARNING,
    "in the worst year, cash after tax and replacements covers {value} of the debt service",
    style=".2f",
)
MARKET_LACKS = NoteKind("market_lacks", ASSUMPTION, "left out of the market {subject}: {what}")
NO_P90 = NoteKind("no_p90", INFORMATION, "no P90: {why}")
UNCERTAINTY_PARTIAL = NoteKind(
    "uncertainty_partial", WARNING, "no uncertainty is named for its {subject} units, so the P90 takes them as certain"
)
ODD_CAPACITY_FACTOR = NoteKind("odd_capacity_factor", WARNING, "the capacity factor is {value}, check the units")
ODD_CAPEX = NoteKind("odd_capex", WARNING, "capex is {value} per kW, check the units", "money/kW")
ODD_OPEX = NoteKind("odd_opex", WARNING, "yearly opex is {value} times capex, check the units")
ODD_REVENUE = NoteKind("odd_revenue", WARNING, "yearly revenue is {value} times capex, check the units")
NO_IRR = NoteKind("no_irr", INFORMATION, "no {subject}: the NPV is {sign} at every rate")
SEVERAL_IRRS = NoteKind(
    "several_irrs", WARNING, "the cash flow has several IRRs: beside the {subject} given, {value}% is one", "%", ".1f"
)

# Export routes
ROUTE_TO_SHORE = NoteKind("route_to_shore", ASSUMPTION, "the export route ends at the shore, since {why}")
ROUTE_ABROAD = NoteKind(
    "route_abroad", ASSUMPTION, "the export route ends outside {subject}, which has no end that it can reach"
)
ROUTE_CROSSES = NoteKind("route_crosses", INFORMATION, "the export route crosses {subject} for {value} km", "km", ".1f")
ROUTE_FROM_LAND = NoteKind(
    "route_from_land", WARNING, "the export route starts on what the shoreline has as land (`coast` takes a finer one)"
)
ROUTE_STATED = NoteKind("route_stated", INFORMATION, "the export is not routed, since the plot states its {subject}")


class Findings:
    """For each of some plots or cases: why it is excluded, if it is, and its notes."""

    def __init__(self, count: int) -> None:
        self.reasons = np.full(count, "", object)
        self.notes: list[list[Note]] = [[] for _ in range(count)]

    def exclude(self, where: Any, reason: Any) -> None:
        """The first reason that a row is given stays."""
        self.reasons = np.where(where & (self.reasons == ""), reason, self.reasons)

    def note_all(self, notes: Iterable[Note]) -> None:
        notes = list(notes)
        for own in self.notes:
            own += notes

    def add(self, other: "Findings") -> None:
        self.exclude(True, other.reasons)
        for own, more in zip(self.notes, other.notes, strict=True):
            own += more


def note_rows(keys: pl.DataFrame, notes: Sequence[Sequence[Note]]) -> pl.DataFrame:
    """A row for each note, beside the keys of the row that it is about."""
    owners = np.repeat(np.arange(len(keys)), [len(own) for own in notes]).astype(int)
    return keys[owners].hstack(pl.DataFrame([note for own in notes for note in own], COLUMNS, orient="row"))


def noted(keys: pl.DataFrame, note: Note) -> pl.DataFrame:
    """The same note on every row."""
    return keys.with_columns(pl.lit(cell, COLUMNS[name]).alias(name) for name, cell in note._asdict().items())


def as_text(notes: pl.DataFrame, keys: Sequence[str]) -> pl.DataFrame:
    """The notes of each key as the one text `notes`."""
    text = pl.when(pl.col("level") == WARNING.value).then("warning: " + pl.col("note")).otherwise("note")
    return notes.group_by(keys, maintain_order=True).agg(notes=text.str.join("; "))
