"""An appraisal as the rows that are stored: cost lines, yearly statements and members' statements."""

import numpy as np
import polars as pl

from screening.common import Array, Numbers, ratio
from screening.errors import SettingError
from screening.finance.costs import entries
from screening.finance.metrics import Appraisal
from screening.finance.revenue import Sales

COST_COLUMNS = (
    *("paid_at", "price_index", "discount_factor", "energy_mwh"),
    *("devex", "capex", "replacement", "opex", "abex", "salvage", "others_cost"),
)


def by_case(values: Numbers, count: int) -> Array:
    return np.broadcast_to(values, (1, count))[0].astype(float)


def _by_year(keys: pl.DataFrame, appraisal: Appraisal, columns: dict[str, Numbers]) -> pl.DataFrame:
    years = appraisal.timeline.years

    def flat(values: Numbers) -> Array:
        return np.broadcast_to(values, (len(years), 1, len(keys)))[:, 0].T.ravel() + 0.0

    return keys[np.repeat(np.arange(len(keys)), len(years))].with_columns(
        pl.Series("year", np.tile(years, len(keys))),
        *(pl.Series(name, flat(values), nan_to_null=True) for name, values in columns.items()),
    )


def cash_flows(keys: pl.DataFrame, appraisal: Appraisal) -> pl.DataFrame:
    columns = appraisal.accounts.statements()
    table = _by_year(keys, appraisal, columns if appraisal.has_income else {key: columns[key] for key in COST_COLUMNS})
    return table.with_columns(calendar_year=pl.col("year") + pl.lit(appraisal.timeline.year_zero, pl.Int64))


def _one_price(sales: Sales, name: str) -> Numbers:
    stream = sales.streams[name]
    if stream.price is None or len(entries(stream.price)) > 1:
        return np.nan
    stated = sales.stated_price(name) * stream.scale * sales.plant.finance.revenue_scale
    return stated[-1] if np.ndim(stated) == 3 else stated


def money_lines(keys: pl.DataFrame, appraisal: Appraisal) -> dict[str, pl.DataFrame]:
    """`cost_lines` and `revenue_lines`. Salvage is a negative cost, so that the lines sum to the totals."""
    accounts, count = appraisal.accounts, len(keys)

    def row(name: str, flow: Numbers, amount: Numbers, **labels: str | None) -> pl.DataFrame:
        values = {"amount": amount, "lifetime_total": flow.sum(axis=0), "present_value": appraisal.value(flow)}
        values["per_mwh"] = np.nan if labels.get("payment") == "transfer" else appraisal.levelised(flow)
        return keys.with_columns(
            *(pl.lit(text, pl.String).alias(key) for key, text in {"line": name, **labels}.items()),
            *(pl.Series(key, by_case(value, count), nan_to_null=True) for key, value in values.items()),
        )

    costs = []
    for name, line in accounts.costs.lines.items():
        flow = accounts.costs.flow(name) * (-1 if line.phase == "salvage" else 1)
        amount = appraisal.timeline.first_year(flow) if line.phase == "opex" else flow.sum(axis=0)
        flow = flow + accounts.costs.replacements(name)
        labels = {"phase": line.phase, "category": line.category, "subcategory": line.subcategory}
        table = row(name, flow, amount, **labels, payment=accounts.costs.payment(name))
        left = pl.Series(by_case(accounts.costs.life_left(name), count), nan_to_null=True)
        costs.append(table.with_columns(life_left_years=left))
    streams = []
    for name, flow in accounts.income.streams.items():
        price = pl.Series(by_case(_one_price(appraisal.project.sales, name), count), nan_to_null=True)
        streams.append(row(name, flow, appraisal.timeline.first_year(flow)).with_columns(price=price))
    return {"cost_lines": pl.concat(costs)} | ({"revenue_lines": pl.concat(streams)} if streams else {})


def member_statements(keys: pl.DataFrame, appraisal: Appraisal) -> pl.DataFrame:
    """Each named member's part of the owners' cash flow, and under `others` that of the remaining shares."""
    accounts, owner = appraisal.accounts, appraisal.plant.finance.owner
    shares = owner.shares or np.floor(appraisal.facts.columns["net_mwh"] / owner.share_mwh + 1e-9)
    rest = shares - sum(owner.members.values())
    if np.any(rest < 0) or "others" in owner.members:
        raise SettingError("finance.owner.members", 'hold more shares than the project has, or one is called "others".')
    borrowers = appraisal.plant.finance.loans
    own_loans = sum(flows.cash for name, flows in accounts.loans.items() if borrowers[name].borrower == "members")
    tax, net = accounts.equity.tax, accounts.equity.paid_out
    tables = []
    for member, held in {**owner.members, "others": rest}.items():
        part = ratio(held, shares)
        flows = {"energy_mwh": appraisal.plant.energy_mwh, "from_project": net + tax - own_loans}
        flows |= {"own_loans": own_loans, "tax": tax, "cash_flow": net}
        columns = {"shares": held, "share": part} | {name: part * flow for name, flow in flows.items()}
        tables.append(_by_year(keys, appraisal, columns).with_columns(member=pl.lit(member)))
    return pl.concat(tables)


def debt_limit(appraisal: Appraisal, count: int) -> pl.Series:
    """What sizes the last loan that has a cover."""
    covered = {name: flows.capped for name, flows in appraisal.accounts.loans.items() if flows.capped is not None}
    if not (covered and appraisal.has_income):
        return pl.Series([None] * count, dtype=pl.String)
    name, capped = covered.popitem()
    cap = "gearing" if appraisal.plant.finance.loans[name].amount is None else "amount"
    return pl.Series(np.where(by_case(capped, count), cap, "dscr"))
