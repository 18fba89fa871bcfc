"""The kinds of value that settings take."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, ClassVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    Tag,
    ValidationInfo,
    model_validator,
)

from screening import atlas
from screening.common import Numbers
from screening.errors import suggest

PERCENT = re.compile(r"\s*([-+]?\d+(?:[.,]\d+)?)\s*%\s*")


class Problem(ValueError):
    """Raised by a validator, to blame one key of its section."""

    def __init__(self, key: str, text: str) -> None:
        super().__init__(text)
        self.key = key


class Section(BaseModel):
    """A part of the study. Unknown keys are refused with the nearest valid one."""

    model_config = ConfigDict(
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        use_attribute_docstrings=True,
        defer_build=True,
    )
    bare_key: ClassVar[str | None] = None  # the key whose value may stand for the whole section, by `expand`

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        given = cls.expand(given)
        for key in given if isinstance(given, dict) else ():
            if key not in cls.model_fields:
                split = given[key] is None and not key.isidentifier()
                hint = "Inside { }, a comma ends the value: use a decimal point, and quote formulas."
                raise Problem(key, f"is not a known setting. {hint if split else suggest(key, cls.model_fields)}")
        return given

    @classmethod
    def expand(cls, given: Any) -> Any:
        """The full form of a section that has a short one."""
        return given

    def one_of(self, *keys: str, required: bool = False) -> None:
        given = [key for key in keys if getattr(self, key) is not None]
        if len(given) > 1:
            raise Problem(given[1], f"cannot be set together with {given[0]}. Remove one, or set it to null.")
        if required and not given:
            raise ValueError(f"needs {' or '.join(keys)}.")

    def needs(self, key: str, why: str) -> None:
        if getattr(self, key) is None:
            raise Problem(key, f"is missing, and {why} needs it.")


def number(given: Any) -> Any:
    """Reads `7 %` as 0.07, and refuses true and false."""
    if isinstance(given, bool):
        raise ValueError(f"is {str(given).lower()}, but must be a number.")
    if isinstance(given, str) and (match := PERCENT.fullmatch(given)):
        return float(match[1].replace(",", ".") + "e-2")
    return given


@dataclass(frozen=True)
class FractionCheck:
    low: float
    high: float
    below: bool

    def __call__(self, value: float) -> float:
        low, high, below = self.low, self.high, self.below
        if low <= value < high or (value == high and not below):
            return value
        hint = f' For {value:g} per cent, write {value / 100:g} or "{value:g} %".' if 1 <= abs(value) <= 100 else ""
        bound = "below" if below else "at most"
        raise ValueError(f"is {value:g}, but must be a fraction, at least {low:g} and {bound} {high:g}.{hint}")


def fraction_between(low: float, high: float, *, below: bool = False) -> AfterValidator:
    return AfterValidator(FractionCheck(low, high, below))


def _shape(given: Any) -> str:
    if isinstance(given, list | tuple):
        return "<list>"
    if isinstance(given, dict):
        return "<map>"
    return "<one>"


def _number_or_formula(given: Any) -> str:
    return "<formula>" if isinstance(number(given) if isinstance(given, str) else given, str) else "<number>"


def _in_data_dir(path: Path, info: ValidationInfo) -> Path:
    data_dir, name = Path((info.context or {}).get("data_dir", "")), str(path).replace("\\", "/")
    if not name.startswith(atlas.PREFIX):
        return data_dir / name
    return atlas.locate(name.removeprefix(atlas.PREFIX), data_dir)


def as_list(given: Any) -> Any:
    return given if isinstance(given, list | tuple) else [given]


def or_formula(kind: Any) -> Any:
    either = Annotated[kind, Tag("<number>")] | Annotated[str, Tag("<formula>")]
    return Annotated[either, Discriminator(_number_or_formula)]


def by_shape(one: Any = None, listed: Any = None, mapped: Any = None) -> Any:
    """A setting that may be one value, a list or a mapping, told apart by its shape so that errors stay short."""
    first, *rest = (
        Annotated[kind, Tag(tag)] for kind, tag in ((one, "<one>"), (listed, "<list>"), (mapped, "<map>")) if kind
    )
    for kind in rest:
        first = first | kind
    return Annotated[first, Discriminator(_shape)]


Number = Annotated[float, BeforeValidator(number)]
Positive = Annotated[Number, Field(gt=0)]
NotNegative = Annotated[Number, Field(ge=0)]
Fraction = Annotated[Number, fraction_between(0, 1)]
Rate = Annotated[Number, fraction_between(-0.5, 1, below=True)]
Whole = Annotated[int, BeforeValidator(number)]
Count = Annotated[Whole, Field(ge=1)]
Years = Annotated[Whole, Field(ge=1, le=200)]
Year = Annotated[Whole, Field(ge=-50, le=250)]
Pair = tuple[Positive, Positive]
File = Annotated[Path, AfterValidator(_in_data_dir)]
Files = Annotated[list[File], BeforeValidator(as_list), Field(min_length=1)]
Names = Annotated[list[str], BeforeValidator(as_list)]

if TYPE_CHECKING:  # the engine takes arrays wherever these take a number
    Amount = Numbers
    Loss = Numbers
    Price = Numbers
    Payments = Numbers
    RateByYear = Numbers
    FactorByYear = Numbers
    Profile = Numbers
else:
    Amount = or_formula(Number)
    Loss = or_formula(Fraction)
    Price = by_shape(Amount, list[Amount])
    Payments = by_shape(Amount, list[Amount], dict[Year, Amount])
    RateByYear = by_shape(Rate, list[Rate])
    FactorByYear = by_shape(NotNegative, list[NotNegative])
    Profile = by_shape(listed=list[Fraction], mapped=dict[Year, Fraction])


def check_shares(key: str, shares: Any) -> None:
    total = sum(shares.values() if isinstance(shares, dict) else shares)
    if abs(total - 1) > 1e-6:
        raise Problem(key, f"has shares that sum to {total:.6g}, not 1. Correct them.")
