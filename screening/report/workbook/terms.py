"""Pieces of spreadsheet formulas. Each holds its text and its value, so that a formula is written only once."""

import math
import operator
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

COMPARISON, SUM, PRODUCT, POWER, ATOM = range(5)  # how tightly a term's text holds together


@dataclass(frozen=True)
class Term:
    """`value` is a number, a flag or a text, or for a range an array. An error is NaN."""

    text: str
    value: Any
    binding: int = ATOM

    def within(self, binding: int) -> str:
        return self.text if self.binding >= binding else f"({self.text})"

    def _joined(self, sign: str, other: "Term", operation: Callable[[Any, Any], Any], binding: int) -> "Term":
        with np.errstate(all="ignore"):
            value = operation(_number(self.value), _number(other.value))
        is_ordered = sign not in "+*"
        return Term(f"{self.within(binding)}{sign}{other.within(binding + is_ordered)}", value, binding)

    def __add__(self, other: "Like") -> "Term":
        other = term(other)
        if ZERO.text in (self.text, other.text):
            return other if self.text == ZERO.text else self
        return self._joined("+", other, operator.add, SUM)

    def __sub__(self, other: "Like") -> "Term":
        other = term(other)
        return self if other.text == ZERO.text else self._joined("-", other, operator.sub, SUM)

    def __mul__(self, other: "Like") -> "Term":
        other = term(other)
        if ZERO.text in (self.text, other.text):
            return ZERO
        if ONE.text in (self.text, other.text):
            return other if self.text == ONE.text else self
        return self._joined("*", other, operator.mul, PRODUCT)

    def __truediv__(self, other: "Like") -> "Term":
        other = term(other)
        if self.text == ZERO.text or other.text == ONE.text:
            return self
        return self._joined("/", other, operator.truediv, PRODUCT)

    def __pow__(self, other: "Like") -> "Term":
        other = term(other)
        return self if other.text == ONE.text else self._joined("^", other, operator.pow, POWER)

    def __lt__(self, other: "Like") -> "Term":
        return self._joined("<", term(other), operator.lt, COMPARISON)

    def __gt__(self, other: "Like") -> "Term":
        return self._joined(">", term(other), operator.gt, COMPARISON)

    def equals(self, other: "Like") -> "Term":
        other = term(other)
        return Term(f"{self.within(SUM)}={other.within(SUM)}", self.value == other.value, COMPARISON)


Like = Term | float | str


def _number(value: Any) -> Any:
    return np.float64(math.nan) if isinstance(value, str) else np.asarray(value, float)[()]


def term(value: Like) -> Term:
    if isinstance(value, Term):
        return value
    if isinstance(value, str):
        return Term('"' + value.replace('"', '""') + '"', value)
    return Term(f"{value + 0.0:.15G}", float(value), ATOM if value >= 0 else COMPARISON)


ZERO, ONE = term(0), term(1)


def call(name: str, function: Callable[..., Any], *arguments: Like) -> Term:
    """A function of the spreadsheet, and its twin in Python."""
    terms = [term(argument) for argument in arguments]
    with np.errstate(all="ignore"):
        return Term(f"{name}({','.join(each.text for each in terms)})", function(*(each.value for each in terms)))


def _numbers_in(*values: Any) -> list[float]:
    """As in a spreadsheet, the texts of a range do not count."""
    cells = (cell for value in values for cell in (value if np.ndim(value) else [value]))
    return [cell for cell in cells if not isinstance(cell, str)]


def added(terms: Iterable[Term]) -> Term:
    return sum(terms, ZERO)


def total(cells: Term) -> Term:
    return cells if cells.text == ZERO.text else call("SUM", lambda values: math.fsum(_numbers_in(values)), cells)


def count(cells: Term) -> Term:
    return call("COUNT", lambda values: len(_numbers_in(values)), cells)


def least(*arguments: Like) -> Term:
    return call("MIN", lambda *values: np.min(_numbers_in(*values) or 0), *arguments)


def greatest(*arguments: Like) -> Term:
    return call("MAX", lambda *values: np.max(_numbers_in(*values) or 0), *arguments)


def positive(value: Term) -> Term:
    return value if value.text == ZERO.text else greatest(value, 0)


def sum_product(*ranges: Term) -> Term:
    return call("SUMPRODUCT", lambda *values: math.prod(map(_number, values)).sum(), *ranges)


def choose(condition: Term, then: Like, otherwise: Like) -> Term:
    return call("IF", lambda holds, first, second: first if holds else second, condition, then, otherwise)


def both(*conditions: Term) -> Term:
    return call("AND", lambda *values: all(values), *conditions)


def either(*conditions: Term) -> Term:
    return conditions[0] if len(conditions) == 1 else call("OR", lambda *values: any(values), *conditions)
