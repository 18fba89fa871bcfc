"""What the report's maps draw."""

from collections.abc import Sequence
from typing import Any

from screening.store.database import Database


def map_data(database: Database) -> dict[str, Any]:
    return {}


def plot_shapes(database: Database, plots: Sequence[str]) -> dict[str, Any]:
    return dict.fromkeys(plots)


def map_library() -> tuple[str, str]:
    return "", ""
