"""Cases or whole runs side by side, in one currency."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from screening.errors import InputError
from screening.store import schema
from screening.store.database import RANKING, Database
from screening.store.explain import ONE_CASE, Case, find_case
from screening.store.output import shown
from screening.store.table import Column, column_in, plain_column, rounded, with_bases
from screening.store.words import Wording

Section = tuple[str, list[Column]]  # with its title
SHOWN = (
    *("status", "kind", "units", "capacity_mw", "depth_m", "distance_km", "net_mwh", "capacity_factor"),
    *("capex", "opex", "lcoe", "npv", "irr", "payback_years", "min_dscr", "equity_npv", "equity_irr"),
    "breakeven_price",
)


class Run(NamedTuple):
    """`rate` leads from its own currency to that of `wording`."""

    database: Database
    name: str
    rate: float
    wording: Wording


class Compared(NamedTuple):
    heading: tuple[str, ...]
    result: dict[str, Any]
    wording: Wording


def exchange_rates(
    runs: Sequence[Database], currency: str | None, rates: Mapping[str, str]
) -> tuple[str | None, list[float]]:
    """The common currency, and the factor on each run's money."""
    own = [run.value("SELECT currency FROM run") for run in runs]
    common = currency or own[0]
    for run, name in zip(runs, own, strict=True):
        if name != common and name not in rates:
            if name is None or common is None:
                raise InputError(
                    f"{run.path if name is None else runs[0].path} names no currency. Set `currency` in its study."
                )
            raise InputError(
                f"{run.path} is in {name}, not {common}. Give --rate {name}=X, the {common} for one {name}."
            )
    if wrong := [name for name, rate in rates.items() if not re.fullmatch(r"\d*\.?\d+", rate) or not float(rate)]:
        raise InputError(f"--rate {wrong[0]}={rates[wrong[0]]} must be a number above 0, with a decimal point.")
    return common, [1.0 if name == common else float(rates[name]) for name in own]


def _converted(row: dict[str, Any], rate: float) -> dict[str, Any]:
    columns = schema.columns("results")
    return {n: v * rate if v is not None and n in columns and "money" in columns[n].unit else v for n, v in row.items()}


def _split_case(database: Database, text: str) -> Case:
    """PLOT,DEVICE[,SCENARIO]. A plot's own name may hold commas."""
    parts = text.split(",")
    if len(parts) < 2:
        raise InputError(f'The case "{text}" must be PLOT,DEVICE or PLOT,DEVICE,SCENARIO.')
    has_scenario = len(parts) > 2 and database.value("SELECT count(*) FROM scenarios WHERE scenario = ?", parts[-1])
    scenario = parts.pop() if has_scenario else None
    return find_case(database, ",".join(parts[:-1]), parts[-1], scenario)


def find_cases(database: Database, cases: Sequence[str], best: int = 1) -> list[Case]:
    """The named cases, or else the best of the first scenario."""
    first = "status = 'ok' AND scenario = (SELECT scenario FROM scenarios LIMIT 1)"
    ranked = f"SELECT plot, device, scenario FROM results WHERE {first} ORDER BY {RANKING} LIMIT {best}"
    return [_split_case(database, text) for text in cases] or database.connection.execute(ranked).fetchall()


def _chosen(runs: Sequence[Run], cases: Sequence[str]) -> list[Compared]:
    """Each named case in every run that has it."""
    found, unused = list[Compared](), dict[str, InputError]()
    for text in cases or [""]:
        before = len(found)
        for run in runs:
            try:
                keys = find_cases(run.database, [text] if text else [], 1 if len(runs) > 1 else 3)
            except InputError as error:
                unused.setdefault(text, error)
                continue
            for key in keys:
                result = run.database.records(f"SELECT * FROM results WHERE {ONE_CASE}", *key)[0]
                heading = (run.name, *key) if len(runs) > 1 else key
                wording = run.wording.within(plot=key[0], scenario=key[2])
                found.append(Compared(heading, _converted(result, run.rate), wording))
        if len(found) == before and text:
            raise unused[text]
    return found


def _side_by_side(runs: Sequence[Run], cases: Sequence[Compared]) -> Section:
    """Price years are not converted. Where they differ, each figure has its own beside it."""
    titles, units, rows = [], [], []
    for name in SHOWN:
        words = runs[0].wording.column(name)
        texts = rounded([case.result[name] for case in cases], words)
        bases = [case.wording.column(name).basis for case in cases]
        shared = {basis for basis, text in zip(bases, texts, strict=True) if text}
        titles.append(words.label)
        units.append(shown(words._replace(basis=min(shared) if len(shared) == 1 else "").measure))
        rows.append([text.rstrip() for text in with_bases(texts, bases)] if len(shared) > 1 else texts)
    above = ("",) * (len(cases[0].heading) - 1 if cases else 0)
    columns = [Column("", titles, under=(*above, "Figure")), Column("", units, under=(*above, "Unit"))]
    for case, *cells in zip(cases, *rows, strict=True):
        columns.append(Column("", cells, True, tuple(map(shown, case.heading))))
    return "Cases", [*columns, Column("", list(SHOWN), under=(*above, "Column"))]


def flattened(node: Any, address: str = "") -> Iterator[tuple[str, Any]]:
    """Every setting with its address. A list of plain values is one setting."""
    if isinstance(node, list) and any(isinstance(item, dict) for item in node):
        node = dict(enumerate(node))
    if isinstance(node, dict):
        for key, value in node.items():
            yield from flattened(value, f"{address}.{key}".lstrip("."))
    elif node is not None:
        yield address, json.dumps(node) if isinstance(node, list) else node


def _changes(runs: Sequence[Database]) -> Section:
    settings = []
    for run in runs:
        study, hashes = (json.loads(text) for text in run.records("SELECT study, input_hashes FROM run")[0].values())
        folder = study.pop("data_dir") + "/"
        own = {key: value.replace(folder, "") if isinstance(value, str) else value for key, value in flattened(study)}
        settings.append(own | {f"file {Path(path).name}": sha[:12] for path, sha in hashes.items()})
    rows = [
        [key, *(each.get(key) for each in settings)] for key in dict.fromkeys(key for each in settings for key in each)
    ]
    changed = [
        [row[0], *(None if v is None else str(v) for v in row[1:])] for row in rows if any(v != row[1] for v in row[2:])
    ]
    names = ["Address", *(f"Run {number}" for number in range(1, len(runs) + 1))]
    return "Settings that differ", [plain_column(name, cells) for name, *cells in zip(names, *changed, strict=True)]


def _ranks(runs: Sequence[Run], top: int) -> Section:
    """The cases that are among the best in any run, with their rank within their scenario."""
    sql = f"""SELECT plot, device, scenario, lcoe, npv,
                  row_number() OVER (PARTITION BY scenario ORDER BY {RANKING}) AS rank
              FROM results WHERE status = 'ok' ORDER BY scenario, rank"""
    found = [
        {(r["plot"], r["device"], r["scenario"]): _converted(r, run.rate) for r in run.database.records(sql)}
        for run in runs
    ]
    keys = list(dict.fromkeys(key for each in found for key, row in each.items() if row["rank"] <= top))

    def by_run(name: str) -> list[list[Any]]:
        return [[each.get(key, {}).get(name) for key in keys] for each in found]

    columns = [plain_column(name, cells) for name, *cells in zip(("Plot", "Device", "Scenario"), *keys, strict=True)]
    ranks = by_run("rank")
    columns += [plain_column(f"{run.name} rank", cells) for run, cells in zip(runs, ranks, strict=True)]
    moved = [first - last if first and last else None for first, last in zip(ranks[0], ranks[-1], strict=True)]
    columns.append(plain_column("Places up", moved))
    for name in ("lcoe", "npv"):
        for run, cells in zip(runs, by_run(name), strict=True):
            words = run.wording.column(name)
            columns.append(column_in(words._replace(label=f"{run.name} {words.label}"), cells))
    return "Ranks", columns


def compare(
    databases: Sequence[Database], cases: Sequence[str], currency: str | None, rates: Mapping[str, str], top: int
) -> list[Section]:
    currency, factors = exchange_rates(databases, currency, rates)
    runs = [
        Run(database, f"Run {number}", rate, Wording(database, currency))
        for number, (database, rate) in enumerate(zip(databases, factors, strict=True), 1)
    ]
    sections = [_side_by_side(runs, _chosen(runs, cases))]
    return sections + ([_changes(databases), _ranks(runs, top)] if len(runs) > 1 else [])
