"""Settings for sensitivity, goal seek, Monte Carlo and output."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from screening import limits
from screening.study.settings.fields import (
    Count,
    Fraction,
    Names,
    Number,
    Positive,
    Problem,
    Section,
    Whole,
    check_shares,
    number,
)

PARAMETERS = {
    "triangular": ("min", "mode", "max"),
    "pert": ("min", "mode", "max"),
    "uniform": ("min", "max"),
    "normal": ("mean", "std"),
    "lognormal": ("mean", "std"),
    "discrete": ("values",),
}


class Analysis(Section):
    """What the analyses share."""

    where: str | None = None
    """A SQL condition on results and plot columns that picks the cases. The default is all that are `ok`."""


class Sweep(Section):
    """The values that one address takes. A bare list is short for `{values: [...]}`."""

    bare_key = "values"

    values: Annotated[list[Any], Field(min_length=1)] | None = None
    """Listed values: numbers, or words such as a wake model."""
    range: tuple[Number, Number] | None = None
    """Or the first and last of evenly spaced values."""
    steps: Annotated[Whole, Field(ge=2, le=limits.POINTS.most)] = 5
    """How many, with `range`."""
    relative: bool = False
    """The values multiply the study's own."""

    @classmethod
    def expand(cls, given: Any) -> Any:
        return {"values": given} if isinstance(given, list) else given

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self.one_of("values", "range", required=True)
        return self

    @property
    def points(self) -> list[Any]:
        if self.range is None:
            return [number(value) if isinstance(value, str) else value for value in self.values or []]
        first, last = self.range
        return [float(f"{first + (last - first) * step / (self.steps - 1):.12g}") for step in range(self.steps)]


class Sensitivity(Analysis):
    """Varies each input on its own, and pairs of them over a grid."""

    metrics: Names = Field(default_factory=lambda: ["lcoe", "npv"])
    """Numeric columns of `results`."""
    inputs: Annotated[dict[str, Sweep], Field(min_length=1)]
    """Values by address."""
    grids: list[tuple[str, str]] = Field(default_factory=list)
    """Pairs of those addresses to vary together."""

    @model_validator(mode="after")
    def _known_pairs(self) -> Self:
        for i, pair in enumerate(self.grids):
            if len(set(pair) & set(self.inputs)) != 2:
                raise Problem(f"grids.{i}", "must name two different addresses of inputs.")
        return self


class Seek(Analysis):
    """Finds, for each case, the value of an address that brings a metric to a target."""

    address: str
    """A numeric setting."""
    metric: str
    """A numeric column of `results`."""
    target: Number
    """The value wanted."""
    range: tuple[Number, Number] | None = None
    """Where to look. The default is from a tenth to ten times the study's value, as far as the setting allows."""


class Optimise(Analysis):
    """Finds, for each case, the values of some addresses that give the best of a metric."""

    metric: str = "lcoe"
    """A numeric column of `results`."""
    best: Literal["lowest", "highest"] | None = None
    """The default is `lowest` for costs, LCOEs, losses, payback and required prices, and else `highest`."""
    inputs: Annotated[dict[str, Sweep], Field(min_length=1)]
    """Values by address. Every combination is tried."""
    subject_to: str | None = None
    """A SQL condition on numeric results and plot columns that the best must meet, such as `irr >= 7%`."""
    refine: Annotated[Whole, Field(ge=0, le=10)] = 2
    """How often the step of each `range` is then halved around each case's best."""

    @model_validator(mode="after")
    def _not_too_many(self) -> Self:
        limits.POINTS.check(math.prod(len(sweep.points) for sweep in self.inputs.values()), "optimise")
        return self


class Distribution(Section):
    """An uncertain input."""

    distribution: Literal["triangular", "pert", "uniform", "normal", "lognormal", "discrete"]
    """Its shape."""
    min: Number | None = None
    """The least value. It truncates `normal` and `lognormal`."""
    mode: Number | None = None
    """The most likely value."""
    max: Number | None = None
    """The greatest value. It truncates `normal` and `lognormal`."""
    mean: Number | None = None
    """The mean of the value itself, for `lognormal` too."""
    std: Positive | None = None
    """Its standard deviation."""
    values: Annotated[list[Number], Field(min_length=1)] | None = None
    """For `discrete`: the outcomes."""
    weights: list[Fraction] | None = None
    """Their chances. The default is equal."""
    relative: bool = False
    """The draws multiply the study's own value."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        for key in PARAMETERS[self.distribution]:
            self.needs(key, f"a {self.distribution} distribution")
        given = [value for value in (self.min, self.mode, self.max) if value is not None]
        if given != sorted(given) or (self.min is not None and self.min == self.max):
            raise ValueError("needs min <= mode <= max, and min below max.")
        if self.distribution == "lognormal" and (self.mean or 0) <= 0:
            raise Problem("mean", "must be above 0 for a lognormal distribution.")
        if self.weights is not None:
            check_shares("weights", self.weights)
            if len(self.weights) != len(self.values or []):
                raise Problem("weights", "must have one entry for each of values.")
        return self


class MonteCarlo(Analysis):
    """Draws the uncertain inputs. All cases share the draws."""

    draws: Annotated[Whole, Field(ge=2)] = 1000
    """How many."""
    seed: Annotated[Whole, Field(ge=0)] = 0
    """The same seed gives the same draws."""
    sampling: Literal["latin_hypercube", "sobol"] = "latin_hypercube"
    """How the draws fill the space. Sobol is best with a power of two."""
    metrics: Names = Field(default_factory=lambda: ["npv", "lcoe", "net_mwh"])
    """Numeric columns of `results`. The first ranks the cases."""
    inputs: dict[str, Distribution] = Field(default_factory=dict)
    """Distributions by address."""
    correlations: list[tuple[str, str, Annotated[Number, Field(ge=-1, le=1)]]] = Field(default_factory=list)
    """Two addresses and their rank correlation."""
    yearly_variation: Annotated[Fraction, Field(le=0.5)] = 0
    """Standard deviation of one year's yield over the mean; `yearly_spread` in the results is a measured one."""
    top: Annotated[Count, Field(le=100)] = 5
    """N, for the chance of being among the best N."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        limits.DRAWS.check(self.draws, "draws")
        if not self.inputs and not self.yearly_variation:
            raise ValueError("needs inputs or yearly_variation.")
        for i, (first, second, _) in enumerate(self.correlations):
            if len({first, second} & set(self.inputs)) != 2:
                raise Problem(f"correlations.{i}", "must name two different addresses of inputs.")
        return self


class Output(Section):
    """How much is stored and shown."""

    report_plots: Annotated[Whole, Field(ge=0)] = 60
    """The report has full detail for this many of the best plots."""
    cash_flows: bool = True
    """Store every case's yearly statements. Without, only those of the report's plots are stored."""
    batch_plots: Count = 1000
    """The most plots in one job of the workflow."""
