"""Settings for loans, and for what their lenders ask."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from screening.study.settings.fields import (
    Amount,
    Fraction,
    NotNegative,
    Number,
    Price,
    Problem,
    Rate,
    Section,
    Year,
    Years,
)

Cover = Annotated[Number, Field(ge=1)]


class Guarantee(Section):
    """Cash that the lender holds back, and then releases."""

    amount: Amount
    """The most that is held, in money of the day."""
    build_years: Years = 1
    """It is built up in equal parts from the first operating year."""
    release_years: Years = 1
    """It is then released in equal parts."""


class Loan(Section):
    """A loan. It is drawn in step with the investment."""

    kind: Literal["annuity", "serial", "index_linked", "bond", "cash_credit", "sculpted"]
    """See [Finance](finance.md)."""
    rate: Rate
    """Yearly interest; real for `index_linked`."""
    share: Fraction | None = None
    """Its share of devex, capex and the first debt service reserve. With `dscr` it is the most that is lent."""
    amount: Amount | None = None
    """Or its size, in money of the day. With `dscr` it is the most that is lent."""
    years: Years | None = None
    """Years of repayment. A cash credit has none."""
    dscr: Cover | None = None
    """The cover that sizes it: cash over all debt service, in every year for `sculpted`, and else in the worst."""
    merchant_dscr: Cover | None = None
    """The same for production that no contract covers. The default is `dscr`."""
    payments_per_year: Literal[1, 2, 3, 4, 6, 12] = 1
    """Terms per year."""
    first_year: Annotated[Year, Field(ge=0)] = 1
    """The first year of repayment. Operating years before it pay interest only."""
    fee: Fraction = 0
    """Share of each drawing that is paid as a fee, or lost as a bond's discount."""
    construction_interest: Literal["paid", "capitalised", "none"] = "paid"
    """Interest up to year 0 is paid by the owners, added to the loan, or not charged."""
    guarantee: Guarantee | None = None
    """Cash held back for the lender."""
    borrower: Literal["project", "members"] = "project"
    """In a cooperative: a collective loan, or one that each member takes."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self.one_of("share", "amount", required=self.kind != "sculpted" and self.dscr is None)
        if self.merchant_dscr is not None:
            self.needs("dscr", "merchant_dscr")
        if self.kind == "sculpted":
            self.needs("dscr", "a sculpted loan")
            if self.first_year < 1:
                raise Problem("first_year", "must be an operating year for a sculpted loan.")
        if self.kind != "cash_credit":
            self.needs("years", f"a loan of kind {self.kind}")
        elif self.share is None and self.amount is None:
            raise ValueError("needs share or amount.")
        elif self.years or self.first_year != 1 or self.construction_interest != "paid":
            raise ValueError("is a cash credit, which takes no years, first_year or construction_interest.")
        if self.kind in ("sculpted", "cash_credit") and self.payments_per_year != 1:
            raise Problem("payments_per_year", f"must be 1 for a loan of kind {self.kind}.")
        return self


class Lenders(Section):
    """The case on which loans with a `dscr` are sized, and what all lenders ask."""

    cash: Literal["ebitda", "after_tax"] = "ebitda"
    """What every cover is of. `after_tax` is EBITDA less tax and replacements."""
    energy: Literal["P50", "P75", "P90", "P99"] = "P50"
    """The yield of the lenders' case. Any but P50 needs `uncertainties`."""
    energy_years: Years = 1
    """The period of that P-value."""
    price_scale: NotNegative = 1
    """In the lenders' case, it multiplies the prices that no contract fixes."""
    prices: dict[str, Price] = Field(default_factory=dict)
    """Or prices of their own, by the name of a stream."""
    reserve_months: Annotated[NotNegative, Field(le=36)] = 0
    """A reserve holds the debt service of this many months ahead. It meets a shortfall before the owners do."""
    reserve_interest: Rate = 0
    """Earned on that reserve, and on locked-up cash."""
    lockup_dscr: Cover | None = None
    """In a year with less cover, the owners are paid nothing."""
    covenant_dscr: Cover | None = None
    """Less cover is a breach. The default is `lockup_dscr`, or else 1."""
    resize: bool = False
    """Size the loans afresh in each draw and each point of a sensitivity, in place of holding them."""
