"""Settings for cost lines and revenue streams."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from screening.study.settings.fields import (
    Amount,
    Fraction,
    Loss,
    Names,
    NotNegative,
    Number,
    Payments,
    Positive,
    Price,
    Problem,
    Profile,
    Rate,
    RateByYear,
    Section,
    Whole,
    Year,
    Years,
    check_shares,
    or_formula,
)

Phase = Literal["devex", "capex", "opex", "abex", "salvage"]
PHASES: tuple[Phase, ...] = ("devex", "capex", "opex", "abex", "salvage")
INVESTMENT = ("devex", "capex")
PriceYear = Annotated[Whole, Field(ge=-50, le=2200)]
if TYPE_CHECKING:
    PositiveAmount = Any
else:
    PositiveAmount = or_formula(Positive)


class Depreciation(Section):
    """How an investment is written off. What is left at the end is written off in the last operating year."""

    bare_key = "method"

    method: Literal["straight_line", "declining", "immediate", "listed", "none"] = "straight_line"
    """The method. Without it, `shares` mean `listed`, and a `rate` means `declining`."""
    years: Years | None = None
    """For `straight_line` and `declining`. The default is the operating life."""
    rate: Fraction | None = None
    """For `declining`: the share of the balance written off each year."""
    shares: list[Fraction] | None = None
    """For `listed`: the share in each year. They sum to one."""
    share: Fraction = 1
    """The share of the cost that can be written off."""
    first_year: Literal[0, 1] = 1
    """Whether it starts in the year of installation or the first operating year."""

    @classmethod
    def expand(cls, given: Any) -> Any:
        if isinstance(given, dict) and "method" not in given:
            for key, method in (("shares", "listed"), ("rate", "declining")):
                if given.get(key) is not None:
                    return given | {"method": method}
        return {"method": given} if isinstance(given, str) else given

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.method == "declining":
            self.needs("rate", "declining depreciation")
        if self.method == "listed":
            self.needs("shares", "listed depreciation")
            check_shares("shares", self.shares)
        return self


class Learning(Section):
    """A learning curve: the cost falls by `rate` at each doubling of cumulative production."""

    rate: Fraction
    """The learning rate."""
    growth: PositiveAmount
    """Cumulative production now, over that at the time of the quoted cost."""


class Line(Section):
    """What cost and revenue lines share."""

    scale: Number = 1
    """Multiplies the line: the address to vary in scenarios and risk analysis."""
    escalation: RateByYear | None = None
    """Yearly growth. The default is `finance.inflation`; 0 keeps it flat."""
    real_escalation: Rate = 0
    """Further yearly growth, from the second operating year."""
    price_year: PriceYear | None = None
    """The year whose money it is in, where that differs from `finance.price_year`."""
    from_year: Years = 1
    """The first operating year in which it runs."""
    until_year: Years | None = None
    """The last."""
    source: str | None = None
    """Where the figure comes from."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.until_year is not None and self.until_year < self.from_year:
            raise Problem("until_year", f"is before from_year ({self.from_year}). Correct one of them.")
        return self


class Cost(Line):
    """A cost line."""

    phase: Phase
    """`abex` is decommissioning; `salvage` is income at the end."""
    amount: Payments
    """A number or formula, a list over the phase's years, or `{year: amount}`. For opex it is per year."""
    per: Literal["farm", "unit", "mw", "mwh"] = "farm"
    """What the amount is for."""
    device: str | None = None
    """A kind or a device's name: the line counts those units alone."""
    category: str | None = None
    """First level of the breakdown, below the phase."""
    subcategory: str | None = None
    """Second level."""
    tags: Names = Field(default_factory=list)
    """Marks such as `insured`. A formula can use a tag, a category or a phase as the total of its lines."""
    year: Year | None = None
    """Pay it all in this year."""
    profile: Profile | None = None
    """Or spread it: shares as `{year: share}` or as a list over the phase's years."""
    bulk_discount: Loss = 0
    """The fraction taken off, a number or a formula."""
    learning: Learning | None = None
    """A learning curve."""
    life_years: PositiveAmount | None = None
    """For capex: it is bought again each time that this life ends, if a year or more of operation is left."""
    replacement_share: NotNegative = 1
    """The cost of a replacement over that of the original."""
    prepaid_years: Years | None = None
    """For capex: it is O&M paid in advance, and is expensed over these years."""
    round_to: Positive | None = None
    """For capex: the line grows until devex plus capex is a multiple of this."""
    save_from_year: Years | None = None
    """With `year`: cash is set aside for it in equal parts from this year on."""
    depreciation: Depreciation | None = None
    """Its own tax depreciation."""
    transfer: bool = False
    """A fee that the developer pays, but that is no cost of the system. The LCOE and formulas' totals leave it out."""

    def groups(self, name: str) -> set[str]:
        """All the words that stand for a total which holds this line."""
        return {word for word in (name, self.phase, self.category, self.subcategory, *self.tags) if word}

    @model_validator(mode="after")
    def _fits_phase(self) -> Self:
        self.one_of("year", "profile")
        self.one_of("prepaid_years", "depreciation")
        if self.profile is not None:
            check_shares("profile", self.profile)
        if self.save_from_year is not None:
            self.needs("year", "save_from_year")
            if self.save_from_year > (self.year or 0):
                raise Problem("save_from_year", "is after the year of the payment. Make it earlier.")
        unfit = ["from_year", "until_year"] if self.phase != "opex" or self.year is not None else []
        if self.phase not in INVESTMENT:
            unfit += ["life_years", "replacement_share", "prepaid_years", "round_to", "depreciation"]
        if isinstance(self.amount, list | dict):
            unfit += ["year", "profile", "round_to"]
        for key in unfit:
            if getattr(self, key) != Cost.model_fields[key].default:
                raise Problem(key, f"has no meaning on this {self.phase} line. Remove it.")
        return self


class Revenue(Line):
    """A revenue stream."""

    price: Price | None = None
    """Per MWh: a number, a formula, or a list by year. For a contract it is the strike price."""
    amount: Payments | None = None
    """Or a grant: per year, a list by year, or `{year: amount}`."""
    ebitda: Payments | None = None
    """Or the earnings themselves, in the same forms: the revenue is that plus the year's opex."""
    device: str | None = None
    """A kind or a device's name: only those units earn it."""
    share: Fraction = 1
    """The share of production that earns it."""
    per_mwh: NotNegative = 1
    """Certificates or tonnes earned per MWh, where the price is for one of those."""
    full_load_hours: Positive | None = None
    """It ends after this much production."""
    tax_free: bool = False
    """It bears no income tax."""
    reference: str | None = None
    """The stream whose price a contract or a ceiling refers to."""
    contract: Literal["one_sided", "two_sided"] | None = None
    """A contract for difference: it pays the strike less the reference price; `one_sided` never pays back."""
    ceiling: Amount | None = None
    """The premium shrinks so that it and the reference price do not pass this. It escalates like the premium."""
    replaces: str | None = None
    """A feed-in tariff: while it runs, its production is not sold by this other stream."""
    sells: bool | None = None
    """Whether its price buys the power, or else comes on top, as a certificate's does. See [Finance](finance.md)."""
    contracted: bool | None = None
    """Whether lenders take its price as fixed. The default is true for a contract or a tariff."""
    settlement: Literal["hourly", "yearly"] = "hourly"
    """For a contract or ceiling whose reference is a formula of `capture_price`. Any other is settled by the year."""
    negative_prices: Literal["paid", "stop"] = "paid"
    """`stop`: it pays nothing in the hours in which the series of `prices` is below zero."""

    @property
    def is_contracted(self) -> bool:
        return bool(self.contract or self.replaces) if self.contracted is None else self.contracted

    @property
    def needs_hours(self) -> bool:
        """Whether it can pay anything but what the year's mean price gives."""
        bends = self.contract == "one_sided" or self.ceiling is not None
        return self.negative_prices == "stop" or (bends and self.settlement == "hourly")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self.one_of("price", "amount", "ebitda", required=True)
        self.one_of("contract", "ceiling", "replaces")
        if self.contract or self.ceiling is not None:
            self.needs("reference", "a contract or a ceiling")
        elif self.reference:
            raise Problem("reference", "has no effect without contract or ceiling. Add one.")
        if self.negative_prices == "stop" and (self.replaces or self.settlement == "yearly"):
            raise Problem("negative_prices", "cannot stop a tariff, or a contract that is settled by the year.")
        if self.price is None:
            for key in (
                "share",
                "per_mwh",
                "full_load_hours",
                "reference",
                "replaces",
                "sells",
                "contracted",
                "negative_prices",
            ):
                if getattr(self, key) != Revenue.model_fields[key].default:
                    raise Problem(key, "has no meaning for a fixed amount. Remove it, or use price.")
        return self


def first_bid(streams: Mapping[str, Revenue]) -> str | None:
    """The stream that `strike_price` is for by default: the first contracted one, or else the first with a price."""
    priced = {name: stream for name, stream in streams.items() if stream.price is not None}
    contracts = [name for name, stream in priced.items() if stream.is_contracted]
    plain = [name for name, stream in priced.items() if not stream.reference]
    return next(iter(contracts + plain), None)
