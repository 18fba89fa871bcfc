"""A loaded study, and the variants of it that scenarios, regions and varied addresses make."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from screening import shipped
from screening.errors import InputError, SettingError
from screening.study.addresses import addresses_in, with_value
from screening.study.loading import confinement
from screening.study.markets import MARKET, market_among, market_values
from screening.study.settings.study import Study
from screening.study.settings.validation import validate

# These say which cases exist and how they are analysed, so they are the same in every variant.
ANALYSES = {"sensitivity", "seek", "optimise", "risk", "portfolio", "network", "output"}
FIXED = {"name", "extends", "data_dir", "currency", "plots", "countries", "scenarios"} | ANALYSES
SHIPPED = (str(shipped.TEMPLATES), str(shipped.MARKETS), str(shipped.STUDIES))


@dataclass(frozen=True)
class StudyFile:
    """`values` are plain YAML values, `lines` say where each was written, and `sets` come from `--set`.

    `bounds` are those of a packed study.
    """

    values: dict[str, Any]
    lines: dict[str, str] = field(default_factory=dict)
    sets: dict[str, Any] = field(default_factory=dict)
    bounds: confinement.Bounds | None = None

    @cached_property
    def base(self) -> Study:
        return self.variant()

    @property
    def scenarios(self) -> list[str]:
        return list(self.base.scenarios) or ["base"]

    @property
    def written(self) -> dict[str, Any]:
        """The plain values with `--set` applied."""
        values = self.values
        for address, value in self.sets.items():
            values = with_value(values, address, value)
        return values

    def variant(
        self, scenario: str | None = None, regions: Iterable[str] = (), varied: Mapping[str, Any] | None = None
    ) -> Study:
        """The validated settings of some cases. Later wins: file, market, regions, --set, scenario, varied."""
        layers: list[tuple[str | None, Mapping[str, Any]]] = [(None, self.sets)]
        if scenario is not None:
            layers.append((f"scenarios.{scenario}", self.base.scenarios.get(scenario, {})))
        layers.append(("", varied or {}))
        if regions := list(regions):
            edited = self.variant(scenario, (), varied)
            layers[:0] = [(f"regions.{key}.set", edited.regions[key].set) for key in regions if key in edited.regions]
            if market := market_among(regions, edited.markets):
                layers.insert(0, (f"markets.{market}.set", market_values(edited.markets[market], edited)))
        values, lines = self.values, dict(self.lines)
        for origin, changes in layers:
            for address, value in changes.items():
                lines = {key: at for key, at in lines.items() if not key.startswith(f"{address}.")}
                if origin != "":
                    where = "--set" if origin is None else self.where(f"{origin}.{address}")
                    lines |= dict.fromkeys(addresses_in({address: value}), where)
                with replace(self, lines=lines).locating():
                    if origin is not None and address.partition(".")[0] in FIXED:
                        raise SettingError(address, "must be the same for every case, and cannot be varied.")
                    values = with_value(values, address, value)
        with replace(self, lines=lines).locating():
            study = validate(Study, values, Path(values["data_dir"]))
        if varied and study.layout.objective == "lcoe":
            study = study.varied_from(self.variant(scenario, regions))
        return study.from_templates(address for address, where in lines.items() if where.startswith(SHIPPED))

    def only_seeking(self, goal: Mapping[str, Any], sharing: bool = False) -> "StudyFile":
        """The study with one goal seek in place of all its analyses.

        With `sharing`, its batches and their steps are those of a run of the whole study.
        """
        output = self.base.output.model_dump() if sharing else {"cash_flows": False}
        values = {key: value for key, value in self.values.items() if key not in ANALYSES}
        sets = {key: value for key, value in self.sets.items() if key.partition(".")[0] not in ANALYSES}
        lines = {key: at for key, at in self.lines.items() if not key.startswith("seek")} | {"seek": "screening seek"}
        values |= {"seek": {"goal": dict(goal)}, "output": output | {"report_plots": 0}}
        return StudyFile(values, lines, sets, self.bounds)

    def where(self, address: str) -> str:
        """The file and line of an address, or of the nearest section around it."""
        if inside := [key for key in self.lines if key.startswith(f"{address}.")]:
            return self.lines.get(address, self.lines[inside[0]])
        while address and address not in self.lines:
            address = address.rpartition(".")[0]
        return self.lines.get(address, "study")

    @contextmanager
    def locating(self, scenario: str | None = None, regions: Iterable[str] = ()) -> Iterator[None]:
        """All work on the study's behalf is done in here.

        It puts the file and line before the message of a SettingError, and keeps a packed study within its bounds.
        """
        try:
            with confinement.within(self.bounds):
                yield
        except SettingError as error:
            address = error.address
            overrides = [f"scenarios.{scenario}.{address}", *(f"regions.{name}.set.{address}" for name in regions)]
            overrides += [f"{name}.set.{address}" for name in regions if name.startswith(MARKET)]
            origin = next((key for key in overrides if key in self.lines), address)
            where = "--set" if origin in self.sets else self.where(origin)
            raise InputError(f"{where}: {error}") from None
