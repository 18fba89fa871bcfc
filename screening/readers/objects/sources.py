"""The addresses at which a study takes a file, and so also an object."""

import re
from collections.abc import Iterator
from functools import cache
from types import UnionType
from typing import Any, Union, get_args, get_origin

from screening.study.settings.devices import CurveFile
from screening.study.settings.fields import Section
from screening.study.settings.inputs import Input
from screening.study.settings.study import Study

OVERRIDE = r"(?:scenarios\..+\.|(?:regions|markets)\..+\.set\.|(?:sensitivity|optimise)\.inputs\.)?"
LISTED = r"(?:\.values)?(?:\.\d+)?"
CURVE = r"(?:devices|neighbours\.existing\.device)(?:\.mix|\.\d+)*\.(?:curve|matrix)"


def _sources_in(kind: Any, pattern: str) -> Iterator[tuple[str, type[Input]]]:
    """Lists are passed over, since only those of devices hold sections."""
    if get_origin(kind) in (Union, UnionType):
        for inner in get_args(kind):
            yield from _sources_in(inner, pattern)
    elif get_origin(kind) is dict:
        yield from _sources_in(get_args(kind)[1], rf"{pattern}\..+")
    elif get_origin(kind) is None and isinstance(kind, type) and issubclass(kind, Section):
        for key, field in kind.model_fields.items():
            yield from _sources_in(field.annotation, rf"{pattern}\.{key}" if pattern else key)
        if issubclass(kind, Input):
            yield pattern, kind


@cache
def _patterns() -> list[tuple[re.Pattern[str], type[Input]]]:
    found: list[tuple[str, type[Input]]] = [*_sources_in(Study, ""), (CURVE, CurveFile)]
    return [(re.compile(OVERRIDE + pattern + LISTED, re.DOTALL), kind) for pattern, kind in found]


def source_at(address: str) -> type[Input] | None:
    """The kind of source that an address names as a whole: in the study, a scenario, a region or a sweep."""
    return next((kind for pattern, kind in _patterns() if pattern.fullmatch(address)), None)
