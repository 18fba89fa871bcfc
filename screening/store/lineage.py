"""Which stored column each column of a SELECT is, read from DuckDB's syntax tree.

A name proves nothing: `100 * irr AS irr` is no longer a fraction. So only columns that are passed on unchanged, or
through an aggregate that keeps their unit, have an origin. SQL of a form that is not followed here has none at all.
"""

import json
from typing import Any, NamedTuple

import duckdb

from screening.store import schema

KEEP_UNIT = {"min", "max", "sum", "avg", "mean", "median", "any_value", "first", "last", "arg_min", "arg_max"}
Node = dict[str, Any]


class Origin(NamedTuple):
    table: str
    column: str
    reading: object = None
    """Columns share it if they come from one row: a table that is joined to itself is read twice."""
    is_aggregate: bool = False


class Field(NamedTuple):
    name: str
    origin: Origin | None
    relation: str = ""
    is_merged: bool = False
    """The right side's column of a USING, which only its qualified name reaches."""


class Common(NamedTuple):
    """An entry of a WITH, and the entries that it can see."""

    node: Node
    earlier: "dict[str, Common]"


class NotFollowed(Exception):
    """The SQL has a form whose columns are not known here."""


def origins(connection: duckdb.DuckDBPyConnection, sql: str, names: list[str]) -> list[Origin | None]:
    """For each of `names`, the columns that the SQL has given."""
    serialise = "SELECT json_serialize_sql(?::VARCHAR, skip_null := true, skip_empty := true)"
    try:
        tree = json.loads(connection.execute(serialise, [sql]).fetchall()[0][0])
        if len(tree.get("statements", ())) != 1:
            raise NotFollowed
        fields = _Tracer(connection).select(tree["statements"][0]["node"], {})
        if len(fields) != len(names):
            raise NotFollowed
    except (NotFollowed, RecursionError, KeyError):  # the tree's keys are not promised between releases of DuckDB
        return [None] * len(names)
    return [
        field.origin if field.name in ("", name.lower()) else None for field, name in zip(fields, names, strict=True)
    ]


class _Tracer:
    def __init__(self, connection: duckdb.DuckDBPyConnection) -> None:
        self.connection = connection

    def select(self, node: Node, common: dict[str, Common]) -> list[Field]:
        if node["type"] != "SELECT_NODE":
            raise NotFollowed
        for entry in node["cte_map"].get("map", ()):
            common = common | {entry["key"].lower(): Common(entry["value"], common)}
        available = self._source(node["from_table"], common)
        return [field for item in node["select_list"] for field in _selected(item, available)]

    def _source(self, node: Node, common: dict[str, Common]) -> list[Field]:
        name = node.get("table_name", "").lower()
        match node["type"]:
            case "EMPTY":
                return []
            case "JOIN" if "alias" not in node:
                return _joined(node, self._source(node["left"], common), self._source(node["right"], common))
            case "SUBQUERY":
                fields = self.select(node["subquery"]["node"], common)
            case "BASE_TABLE" if name in common and "schema_name" not in node:
                entry, earlier = common[name]
                fields = _renamed(self.select(entry["query_node"], earlier), entry.get("aliases", []))
            case "BASE_TABLE" if name in schema.tables() and "schema_name" not in node:
                fields = self._stored(name)
            case _:
                raise NotFollowed
        relation = node.get("alias", name).lower()
        return [Field(f.name, f.origin, relation) for f in _renamed(fields, node.get("column_name_alias", []))]

    def _stored(self, table: str) -> list[Field]:
        reading, known = object(), schema.columns(table)
        names = self.connection.sql(f"FROM {schema.quoted(table)}").columns
        return [Field(name.lower(), Origin(table, name, reading) if name in known else None) for name in names]


def _renamed(fields: list[Field], names: list[str]) -> list[Field]:
    renamed = [field._replace(name=name.lower()) for field, name in zip(fields, names, strict=False)]
    return renamed + fields[len(names) :]


def _joined(node: Node, left: list[Field], right: list[Field]) -> list[Field]:
    if node["join_type"] in ("SEMI", "ANTI"):
        return left
    shared = {name.lower() for name in node.get("using_columns", ())}
    if node["ref_type"] == "NATURAL":
        shared = {field.name for field in left} & {field.name for field in right}
    if node["join_type"] not in ("INNER", "LEFT") or node["ref_type"] == "ASOF":  # the value may be either side's
        left = [field._replace(origin=None) if field.name in shared else field for field in left]
    return left + [field._replace(is_merged=True) if field.name in shared else field for field in right]


def _within(relation: str | None, available: list[Field]) -> list[Field]:
    if relation is None:
        return [field for field in available if not field.is_merged]
    return [field for field in available if field.relation == relation.lower()]


def _selected(item: Node, available: list[Field]) -> list[Field]:
    """The columns that one entry of a select list makes."""
    if item["class"] == "STAR":
        if item["columns"] or item.keys() & {"expr", "rename_list", "qualified_exclude_list"}:
            raise NotFollowed
        excluded = {name.lower() for name in item.get("exclude_list", ())}
        replaced = {entry["key"].lower() for entry in item.get("replace_list", ())}
        fields = [field for field in _within(item.get("relation_name"), available) if field.name not in excluded]
        return [Field(field.name, None if field.name in replaced else field.origin) for field in fields]
    if _may_expand(item):
        raise NotFollowed
    name = item.get("alias") or item.get("column_names", [""])[-1]
    return [Field(name.lower(), _origin(item, available))]


def _may_expand(node: Any) -> bool:
    """Whether an expression can make several columns, as max(COLUMNS(*)) does."""
    if isinstance(node, dict):
        is_expanding = node.get("class") == "STAR" or node.get("function_name") in ("unnest", "unlist")
        return is_expanding or (node.get("class") != "SUBQUERY" and _may_expand(list(node.values())))
    return isinstance(node, list) and any(map(_may_expand, node))


def _origin(item: Node, available: list[Field]) -> Origin | None:
    if item["class"] == "COLUMN_REF" and len(item["column_names"]) <= 2:
        *relation, name = item["column_names"]
        found = [field for field in _within(next(iter(relation), None), available) if field.name == name.lower()]
        return found[0].origin if len(found) == 1 else None
    if item["class"] == "FUNCTION" and item["function_name"] in KEEP_UNIT and "schema" not in item:
        first = item.get("arguments", [{}])[0]
        inner = _origin(first["expression"], available) if first.keys() == {"expression"} else None
        return inner._replace(is_aggregate=True) if inner else None
    return None
