"""Formulas over arrays, evaluated by DuckDB.

A run asks for thousands of small results, most of them again and again, and a query takes a millisecond however small
it is. So statements are parsed once, and small results are kept.
"""

import math
import re
import threading
from collections.abc import Hashable, Iterator
from contextlib import contextmanager, nullcontext
from functools import lru_cache
from itertools import compress

import duckdb
import numpy as np

from screening import limits
from screening.common import Array, Numbers
from screening.duck import connect
from screening.errors import InputError, SettingError, listing
from screening.study.formulas.sql import Formula

SMALL = 20_000  # values that go into a formula
MOST_KEPT = 2_000_000  # values, of inputs and results together


class Memory:
    """Results by their inputs. It starts afresh when it is full."""

    def __init__(self) -> None:
        self.results: dict[Hashable, Array] = {}
        self.size = 0

    def keep(self, key: Hashable, result: Array, size: int) -> None:
        if self.size > MOST_KEPT:
            self.results, self.size = {}, 0
        self.results[key] = result
        self.size += size + result.size + 100  # an entry itself takes about as much as 100 values


_memory = Memory()
_idle: list[duckdb.DuckDBPyConnection] = []


def _new_connection() -> duckdb.DuckDBPyConnection:
    connection = connect(enable_external_access=False, autoload_known_extensions=False, threads=1)
    connection.execute("CREATE MACRO round_to(x) AS round(x), (x, digits) AS round(x, digits::INTEGER)")
    connection.execute("PRAGMA disable_optimizer")  # on one expression, it takes longer than it saves
    connection.execute("SET lock_configuration = true")
    return connection


@contextmanager
def _connection() -> Iterator[duckdb.DuckDBPyConnection]:
    """One that no other thread is using. Threads come and go, and a new one takes 20 ms."""
    try:
        connection = _idle.pop()
    except IndexError:
        connection = _new_connection()
    try:
        yield connection
    finally:
        _idle.append(connection)


def evaluate(formula: Formula, values: list[Numbers], address: str, sql_type: str = "DOUBLE") -> Array:
    """The formula over its broadcast inputs. NULL is NaN in numbers and None in text, going in and coming out."""
    arrays = [np.asarray(value) for value in values]
    size = sum(array.size for array in arrays)
    if size > SMALL:
        return _query(formula, arrays, address, sql_type)
    key = (formula.sql, sql_type, *map(_frozen, arrays))
    result = _memory.results.get(key)
    if result is None:
        result = _query(formula, arrays, address, sql_type)
        _memory.keep(key, result, size)
    return result


def _frozen(array: Array) -> Hashable:
    return array.shape, tuple(array.ravel().tolist()) if array.dtype == object else array.astype(float).tobytes()


@lru_cache(maxsize=4096)
def _statement(sql: str, sql_type: str, is_text: tuple[bool, ...]) -> duckdb.Statement:
    types = ", ".join(f"c{i}::{'VARCHAR' if text else 'DOUBLE'} AS c{i}" for i, text in enumerate(is_text))
    query = f"SELECT ({sql})::{sql_type} AS value FROM (SELECT {types or 'c'} FROM facts)"
    with _connection() as connection:
        return connection.extract_statements(query)[0]


@contextmanager
def _limited(connection: duckdb.DuckDBPyConnection) -> Iterator[None]:
    timer = threading.Timer(limits.FORMULA_SECONDS.most, connection.interrupt)
    timer.start()
    try:
        yield
    finally:
        timer.cancel()


def _run(statement: duckdb.Statement, facts: dict[str, Array], may_be_slow: bool) -> Array:
    with _connection() as connection, _limited(connection) if may_be_slow else nullcontext():
        connection.register("facts", facts)
        try:
            return connection.execute(statement).fetchnumpy()["value"]
        finally:
            connection.unregister("facts")


def _query(formula: Formula, values: list[Array], address: str, sql_type: str) -> Array:
    arrays = np.broadcast_arrays(*values) if values else []
    shape = arrays[0].shape if arrays else ()
    is_text = tuple(array.dtype == object for array in arrays)
    columns = {f"c{i}": np.ascontiguousarray(array).ravel() for i, array in enumerate(arrays)}
    may_be_slow = any(is_text) or math.prod(shape) > SMALL
    try:
        statement = _statement(formula.sql, sql_type, is_text)
        result = _run(statement, columns or {"c": np.zeros(1)}, may_be_slow)
    except duckdb.InterruptException:
        raise InputError(f"{address} passes the limit of {limits.FORMULA_SECONDS.most} seconds.") from None
    except duckdb.Error as error:
        raise SettingError(address, _fault(error, formula, is_text)) from None
    absent = np.ma.getmaskarray(result)
    null: Numbers = np.nan if sql_type.endswith("DOUBLE") else None
    return np.where(absent, null, np.ma.getdata(result)).reshape(shape)


def _fault(error: duckdb.Error, formula: Formula, is_text: tuple[bool, ...]) -> str:
    cause = str(error).splitlines()[0].split("Error: ")[-1].split(" You might")[0].rstrip(".")
    cause = re.sub(r"\bc(\d+)\b", lambda match: formula.names[int(match[1])], cause).replace('e0"', '"')
    texts = list(compress(formula.names, is_text))
    hint = f" These hold text, not numbers: {listing(texts)}." if texts else ""
    return f"is not a valid formula: {cause}.{hint}"
