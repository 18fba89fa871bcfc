"""SQL formulas: what they may hold, and the names that they read.

A formula is one scalar expression. It is rebuilt from its tokens, and only the keywords and functions listed
here pass, so it cannot hold a query, read a file or run long. DuckDB's external access is off as well.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from itertools import pairwise

from screening import limits
from screening.common import Numbers
from screening.errors import SettingError, suggest

TOKEN = re.compile(
    r"""\s+ | (?P<number>(?:\d[\d_]*\.?\d*|\.\d+)(?:[eE][-+]?\d+)?) | (?P<text>'(?:[^']|'')*')
    | (?P<quoted>"(?:[^"]|"")+") | (?P<word>[^\W\d]\w*) | (?P<sign>\*\*|<=|>=|<>|!=|==|::|[-+*/%^(),<>=])
    | (?P<other>.)""",
    re.VERBOSE | re.DOTALL,
)
KEYWORDS = {"case", "when", "then", "else", "end", "and", "or", "not", "in", "is", "null", "true", "false"}
KEYWORDS |= {"between", "like", "ilike", "cast", "as"}
AFTER_A_VALUE = {*"+-*/^),<>=", "**", "<=", ">=", "<>", "!=", "==", "::", "when", "then", "else", "end", "and", "or"}
TYPES = {"double", "integer", "varchar"}
FUNCTIONS = {"abs", "ceil", "ceiling", "floor", "round", "sign", "sqrt", "cbrt", "exp", "ln", "log", "log2", "log10"}
FUNCTIONS |= {"pow", "power", "pi", "sin", "cos", "tan", "atan", "radians", "least", "greatest", "if"}
FUNCTIONS |= {"coalesce", "ifnull", "nullif", "lower", "upper", "trim", "contains", "starts_with", "ends_with"}
HANDLES_NULL = {"coalesce", "ifnull"}
HIDES_NULL = {"least", "greatest", "if", "case", "when"}


@dataclass(frozen=True)
class Formula:
    """`sql` reads the columns c0, c1, ..., which stand for `names`.

    SQL passes over a NULL in a CASE condition, LEAST and GREATEST, which would price a plot of unknown depth as
    a deep one. `needed` are the names whose absence therefore makes the result absent.
    """

    sql: str
    names: tuple[str, ...]
    needed: frozenset[str]


def parse(text: str, address: str, params: Mapping[str, Numbers]) -> Formula:
    """Checks a formula, and writes out the params that are formulas themselves."""
    return _parse(text, address, tuple((name, value) for name, value in params.items() if isinstance(value, str)))


def _with_per_cent(matches: list[re.Match[str]], address: str) -> list[tuple[str | None, str]]:
    """After a number, % is per cent unless a value follows it. Anywhere else it is SQL's remainder."""
    tokens: list[tuple[str | None, str]] = []
    for i, match in enumerate(matches):
        before, after = matches[i - 1] if i else None, matches[i + 1] if i + 1 < len(matches) else None
        if match[0] != "%" or before is None or before.lastgroup != "number":
            tokens.append((match.lastgroup, match[0]))
        elif after is None or after[0].lower() in AFTER_A_VALUE:
            tokens[-1] = ("number", repr(float(Decimal(before[0]) / 100)))
        elif after.lastgroup != "number" and before.end() == match.start():
            raise SettingError(address, f'has "{before[0]}% {after[0]}". For per cent, write "{before[0]}% * ...".')
        else:
            tokens.append(("sign", "%"))
    return tokens


def _tokens(text: str, address: str, macros: dict[str, str], trail: tuple[str, ...]) -> Iterator[tuple[str, str]]:
    limits.FORMULA_LENGTH.check(len(text), address)
    limits.FORMULA_DEPTH.check(len(trail), address)
    tokens = _with_per_cent([match for match in TOKEN.finditer(text) if match.lastgroup], address)
    words = ["", *(token.lower() for _, token in tokens), ""]
    for (kind, token), before, word, following in zip(tokens, words, words[1:], words[2:], strict=False):
        if kind == "other" or word in ("select", "from"):
            raise SettingError(address, f'holds "{token}", which a formula cannot use. Write one SQL expression.')
        if kind == "word" and (word in KEYWORDS or (word in TYPES and before in ("as", "::"))):
            yield "keyword", word
        elif kind == "word" and following == "(":
            if word not in FUNCTIONS:
                hint = "Use least() or greatest()." if word in ("min", "max") else suggest(word, sorted(FUNCTIONS))
                raise SettingError(address, f'calls "{token}", which is not a function of formulas. {hint}')
            yield "keyword", word
        elif kind in ("word", "quoted"):
            name = token[1:-1].replace('""', '"') if kind == "quoted" else token
            if name in trail:
                cycle = " -> ".join((*trail[trail.index(name) :], name))
                raise SettingError(f"params.{name}", f"is part of a cycle: {cycle}. Break it.")
            if name in macros:
                yield "sign", "("
                yield from _tokens(macros[name], f"params.{name}", macros, (*trail, name))
                yield "sign", ")"
            else:
                yield "name", name
        else:
            yield kind or "", token


@lru_cache(maxsize=4096)
def _parse(text: str, address: str, macros: tuple[tuple[str, str], ...]) -> Formula:
    tokens, length = [], 0
    for kind, token in _tokens(text, address, dict(macros), ()):
        tokens.append((kind, token))
        limits.FORMULA_LENGTH.check(length := length + len(token), address)
    names = tuple(dict.fromkeys(token for kind, token in tokens if kind == "name"))
    parts: list[str] = []
    for kind, token in tokens:
        if parts[-1:] in (["like"], ["ilike"]) and (kind != "text" or token.count("%") > 3):
            raise SettingError(address, "needs a quoted pattern with at most three % after LIKE.")
        if kind == "name":
            token = f"c{names.index(token)}"
        elif kind == "number":  # as doubles: whole numbers would overflow, and decimals round
            token = token.replace("_", "") + ("" if "e" in token.lower() else "e0")
        parts.append("round_to" if token == "round" else token)
    return Formula(" ".join(parts), names, _needed(tokens, address))


def _needed(tokens: list[tuple[str, str]], address: str) -> frozenset[str]:
    """The names that are read whichever branch is taken, less those whose NULL the formula handles itself."""
    needed, handled = set(), set()
    inside: list[str] = []  # for each open bracket its function, and for each open CASE its current clause
    for (_, before), (kind, token) in pairwise([("", ""), *tokens]):
        if kind == "name":
            if HANDLES_NULL & set(inside):
                handled.add(token)
            elif not {"then", "else"} & set(inside) or HIDES_NULL & set(inside):
                needed.add(token)
        elif token == "is":
            handled.add(before)
        elif token in ("(", "case"):
            inside.append(before if token == "(" and before in FUNCTIONS else token)
            limits.FORMULA_DEPTH.check(len(inside), address)
        elif token in (")", "end", ",", "when", "then", "else"):
            if not inside:
                raise SettingError(address, f'has a stray "{token}". Use a decimal point, and pair the brackets.')
            if token != ",":
                inside[-1:] = [] if token in (")", "end") else [token]
    return frozenset(needed - handled)


@lru_cache(maxsize=4096)
def words_in(formula: str) -> frozenset[str]:
    """Its names, keywords and functions, in lower case. It need not be valid."""
    found = (match for match in TOKEN.finditer(formula) if match.lastgroup in ("word", "quoted"))
    return frozenset(match[0].strip('"').lower() for match in found)


def params_used(params: Mapping[str, Numbers], *amounts: Numbers) -> dict[str, Numbers]:
    """The params that some amounts need, directly or through other params. Changing any other leaves them alone."""
    used: set[str] = set()
    pending = [amount for amount in amounts if isinstance(amount, str)]
    while pending:
        words = words_in(pending.pop())
        for name in params.keys() - used:
            if name.lower() in words:
                used.add(name)
                if isinstance(params[name], str):
                    pending.append(params[name])
    return {name: value for name, value in params.items() if name in used}
