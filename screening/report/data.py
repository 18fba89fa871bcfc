"""What the report shows of the whole run: a few figures of every case, and the study's settings and sources."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from screening.report.packing import packed_floats
from screening.store import schema
from screening.store.compare import flattened
from screening.store.database import PLOT_PLACES, Database
from screening.store.words import Wording

OVERVIEW = (
    *("lcoe", "npv", "irr", "equity_irr", "strike_price", "breakeven_price", "capex", "capacity_factor"),
    *("net_mwh", "p90_mwh", "capacity_mw", "units", "wake_loss", "hub_wind_ms"),
)
STATED = ("finance.years", "finance.inflation", "finance.tax_rate", "finance.equity_discount_rate")
MOST_NOTES, MOST_FILES = 40, 200
SHARED = f"""
    SELECT plot_place, list(piece ORDER BY piece), list(round(share, 4) ORDER BY piece)
    FROM shared_areas JOIN {PLOT_PLACES} USING (plot) GROUP BY ALL ORDER BY 1
"""
CREDITS = """
    SELECT string_agg(DISTINCT input, ', ' ORDER BY input), credit, licence, count(DISTINCT file)::VARCHAR
    FROM sources GROUP BY credit, licence ORDER BY ALL
"""
NAMES = """
    SELECT line FROM cost_lines UNION SELECT line FROM revenue_lines UNION SELECT loss FROM losses
    UNION SELECT uncertainty FROM uncertainties UNION SELECT choice FROM choices
    UNION SELECT constraint_name FROM constraints UNION SELECT unnest(['devex', 'capex', 'opex', 'abex', 'salvage'])
"""
ADDRESSES = """
    SELECT address FROM sensitivity UNION SELECT address FROM seek UNION SELECT unnest(json_keys(settings)) FROM optimum
"""
Axes = dict[str, list[str]]


def axes_of(database: Database) -> Axes:
    """The names of the plots, devices and scenarios. A case is numbered by its place in an array over the three."""

    def names(column: str, table: str) -> list[str]:
        return database.query(f"SELECT {column} FROM {table}").pl()[column].to_list()

    return {
        "plot": names("plot", "plots"),
        "device": list(dict.fromkeys(names("device", "devices"))) or ["given"],
        "scenario": names("scenario", "scenarios"),
    }


def numbered(rows: pl.DataFrame, axes: Axes) -> pl.DataFrame:
    """With the place on its axis in place of each name of a plot, device or scenario."""
    return rows.with_columns(pl.col(key).cast(pl.Enum(axes[key])).to_physical() for key in axes if key in rows.columns)


def overview(database: Database, axes: Axes) -> dict[str, Any]:
    run = database.records("SELECT * FROM run")[0]
    settings = assumptions(run, json.loads(run["study"])["data_dir"])
    hashes = json.loads(run["input_hashes"])
    tables = ("devices", "power_curves", "power_matrices", "portfolio", "portfolio_choice", "network")
    return {
        **{key: run[key] for key in ("name", "description")},
        "axes": axes,
        "plots": _plots(database),
        **_figures(database, axes),
        **{name: database.records(f"FROM {name} ORDER BY rowid") for name in tables},
        "shared": database.query(SHARED).fetchall(),
        "notes": database.query("notes").select("note, cases").limit(MOST_NOTES).fetchall(),
        "settings": settings,
        "files": [(Path(path).name, sha[:16]) for path, sha in sorted(hashes.items())][:MOST_FILES],
        "credits": database.query(CREDITS).fetchall(),
        "versions": json.loads(run["versions"]),
        "words": _words(database, [address for address, _ in settings]),
    }


def supply_curves(database: Database) -> dict[str, dict[str, str]]:
    """For each scenario, the LCOE of each plot's best device and the capacity up to it, without the plots' names."""
    curves = database.query("supply-curve").select("scenario, lcoe, cumulative_mw").pl().drop_nulls()
    return {
        str(scenario): {key: packed_floats(rows[key].to_numpy()) for key in ("lcoe", "cumulative_mw")}
        for (scenario,), rows in curves.partition_by("scenario", as_dict=True).items()
    }


def _plots(database: Database) -> dict[str, list[Any]]:
    own = [row["column_name"] for row in database.records("DESCRIBE plots")]
    country = next((schema.quoted(name) for name in own if name.lower() == "country"), "regions")
    facts = f"{country}::VARCHAR AS country, lon, lat, area_km2, depth_m, distance_km"
    plots = database.query(f"SELECT {facts} FROM plots").pl()
    return plots.with_columns(pl.col(pl.Float64).round(4)).to_dict(as_series=False)


def _figures(database: Database, axes: Axes) -> dict[str, Any]:
    """Dense arrays over the cases, NaN where a case has no figure. `reason` is a place in `reasons`."""
    results = database.query(f"SELECT plot, device, scenario, reason, {', '.join(OVERVIEW)} FROM results").pl()
    results = numbered(results, axes).sort(list(axes))
    reasons = results["reason"].drop_nulls().unique(maintain_order=True).to_list()
    results = results.with_columns(pl.col("reason").cast(pl.Enum(reasons)).to_physical())
    columns = {name: np.asarray(results[name].cast(pl.Float64)) for name in ("reason", *OVERVIEW)}
    return {"reasons": reasons, "packed": {name: packed_floats(values) for name, values in columns.items()}}


def _words(database: Database, settings: list[str]) -> dict[str, Any]:
    """The labels and units of all that the page may show."""
    wording = Wording(database)

    def columns(table: str) -> dict[str, Any]:
        return {
            name: wording.column(name, table)._asdict() | {"meaning": column.meaning}
            for name, column in schema.columns(table).items()
        }

    places = database.query("SELECT DISTINCT scenario, market FROM results WHERE status = 'ok' ORDER BY ALL").fetchall()
    addresses = [*settings, *STATED] + [address for (address,) in database.query(ADDRESSES).fetchall()]
    return {
        **{table: columns(table) for table in ("results", "cash_flows")},
        "addresses": {address: wording.address(address)._asdict() for address in addresses},
        "terms": [_terms(wording, scenario, market) for scenario, market in places],
        "names": [(name, wording.name(name)) for (name,) in sorted(database.query(NAMES).fetchall())],
    }


def _terms(wording: Wording, scenario: str, market: str | None) -> dict[str, Any]:
    """What is the cases' own in one scenario and market: price bases, some settings, and the terms of each stream."""
    own = wording.within(scenario=scenario, market=market)
    bases = {name: own.column(name).basis for name in schema.columns("results")}
    settings = own.settings()
    streams = []
    for address in settings:
        if address.startswith("revenue.") and address.endswith(".price"):
            line = address.removesuffix(".price")
            terms = {key: settings.get(f"{line}.{key}") for key in ("contract", "reference", "until_year")}
            streams.append({"line": line.removeprefix("revenue."), "words": own.address(address)._asdict(), **terms})
    return {
        "scenario": scenario,
        "market": market,
        "bases": {name: basis for name, basis in bases.items() if basis != wording.column(name).basis},
        "settings": [(address, settings[address]) for address in STATED if settings.get(address) is not None],
        "streams": streams,
    }


def assumptions(run: dict[str, Any], data_dir: str) -> list[tuple[str, Any]]:
    """Every setting that is in force by its address, without those left at a default that does nothing."""
    written = dict(flattened(json.loads(run["written"])))
    sections = ("layout.", "wakes.", "wind.", "wave.", "tidal.", "finance.")
    return [
        (address, value.replace(f"{data_dir}/", "") if isinstance(value, str) else value)
        for address, value in flattened(json.loads(run["study"]))
        if not address.startswith(("data_dir", "name", "description", "plots.rows", "finance.cost_scale"))
        or (address.startswith("finance") and value != 1)
        if address in written
        or address.rpartition(".")[0] in written
        or (address.startswith(sections) and value not in (0, "[]", False))
    ]
