"""The rows behind single cases, in bundles that the page unpacks when a case is opened."""

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import polars as pl

from screening.report.data import Axes, numbered
from screening.report.map_data import plot_shapes
from screening.report.packing import packed
from screening.store import schema
from screening.store.database import RANKING, Database

KEY_FIGURES = """
    usable_km2, export_km, export_sea_km, export_land_km, array_cable_km, substation_count, foundation, export_type,
    market, gross_mwh, neighbour_loss, cable_use, capture_price, full_load_hours, developer_capex, developer_lcoe, opex,
    revenue, discount_rate, lcoe_post_tax, lcoe_devex, lcoe_capex, lcoe_opex, lcoe_abex, equity_npv, payback_years,
    discounted_payback_years, debt, debt_limit, min_dscr, avg_dscr, llcr, capex_per_kw, opex_per_mwh
"""
# The columns that are shown of each table: for every plot, and for the best ones too.
BRIEF = {
    "results": KEY_FIGURES,
    "losses": "loss, lost_mwh",
    "cost_lines": "line, phase, payment, amount, per_mwh",
    "revenue_lines": "line, amount, per_mwh, price",
    "exceedance": "period, p50_mwh, p75_mwh, p90_mwh, p99_mwh",
    "choices": "choice, chosen, runner_up, margin",
    "notes": "code, level, subject, note",
}
FULL = BRIEF | {
    "uncertainties": "uncertainty, yearly, sigma, source",
    "wind_roses": "height_m, direction_deg, frequency, weibull_a, weibull_k, mean_ms",
    "cash_flows": "* EXCLUDE (plot, device, scenario, paid_at, price_index, discount_factor, equity_discount_factor)",
    "risk": "metric, loss_chance",
    "optimum": "settings, best, feasible, metric, capacity_mw, lcoe",
    **dict.fromkeys(("wave_scatters", "current_histograms", "constraints", "sensitivity", "what_if", "seek"), ""),
    **dict.fromkeys(("risk_histograms", "debt_risk", "positions", "substations"), ""),
}
# In an older database these are views, which have no rowid.
VIEW_ORDERS = {"results": "ALL", "notes": "ALL", "cash_flows": "plot, device, scenario, year"}
MOST_BRIEFS = 15_000  # cases, unless there are more plots than that
PLOTS_IN_A_BUNDLE = 100
BRIEFED = f"""
    CREATE OR REPLACE TEMP TABLE briefed AS
    WITH built AS (
        SELECT plot, device, scenario, scenarios.rowid AS scenario_place,
            row_number() OVER (PARTITION BY plot, scenario ORDER BY {RANKING}) AS place
        FROM results JOIN scenarios USING (scenario) WHERE status = 'ok'
    )
    SELECT plot, device, scenario FROM built
    QUALIFY row_number() OVER (PARTITION BY plot ORDER BY place, scenario_place) <= {{each}}
"""


class Bundle(NamedTuple):
    plots: list[int]  # their places on the axis
    is_full: bool
    text: str


def best_plots(database: Database, count: int) -> list[str]:
    ranked = f"SELECT plot FROM results WHERE status = 'ok' ORDER BY {RANKING}"
    return database.query(ranked).pl()["plot"].unique(maintain_order=True).head(count).to_list()


def briefs(database: Database, axes: Axes) -> list[Bundle]:
    """The key figures, losses and costs of every plot. In a large run they are those of its best cases alone."""
    plots = len(axes["plot"])
    database.connection.execute(BRIEFED.format(each=max(MOST_BRIEFS // max(plots, 1), 1)))
    briefed = dict.fromkeys(BRIEF, "SEMI JOIN briefed USING (plot, device, scenario)")
    tables = _tables(database, axes, BRIEF, briefed, PLOTS_IN_A_BUNDLE)
    return [
        Bundle(list(range(first, min(first + PLOTS_IN_A_BUNDLE, plots))), False, _packed(tables, group, {}))
        for group, first in enumerate(range(0, plots, PLOTS_IN_A_BUNDLE))
    ]


def full_details(database: Database, axes: Axes, plots: Sequence[str]) -> Iterator[Bundle]:
    """A bundle for each of the plots, in their order, with all their cases. Each is packed when it is asked for."""
    if not plots:
        return iter(())
    tables = _tables(database, axes, FULL, {name: f"WHERE {database.of_plots(name, plots)}" for name in FULL}, 1)
    shapes = plot_shapes(database, plots)

    def bundle(plot: str) -> Bundle:
        place = axes["plot"].index(plot)
        return Bundle([place], True, _packed(tables, place, {"shapes": json.dumps(shapes[plot])}))

    return map(bundle, plots)


Grouped = dict[str, dict[int, str]]  # by table and group of plots: JSON, with a list for each column


def _tables(
    database: Database, axes: Axes, shown: Mapping[str, str], which: Mapping[str, str], plots_in_a_group: int
) -> Grouped:
    """By table, `shown` has the columns and `which` the clause that picks the rows."""
    tables = {}
    for name, columns in shown.items():
        keys = ", ".join(key for key in axes if key in schema.columns(name))
        order = VIEW_ORDERS.get(name, f"{name}.rowid")
        listed = f"{keys}, {columns}" if columns else "*"
        rows = numbered(database.query(f"SELECT {listed} FROM {name} {which[name]} ORDER BY {order}").pl(), axes)
        rows = rows.with_columns(
            pl.col(pl.Float64).round_sig_figs(7 if name in ("results", "positions", "substations") else 5),
            group=pl.col("plot").cast(pl.Int64) // plots_in_a_group,
        )
        groups = rows.group_by("group").all()
        lines = groups.drop("group").write_ndjson().split("\n")[:-1]
        tables[name] = dict(zip(groups["group"], lines, strict=True))
    return tables


def _packed(tables: Grouped, group: int, more: Mapping[str, str]) -> str:
    texts = {**more, **{name: groups[group] for name, groups in tables.items() if group in groups}}
    return packed(("{" + ",".join(f'"{name}":{text}' for name, text in texts.items()) + "}").encode())
