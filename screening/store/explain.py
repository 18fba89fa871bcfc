"""One case: the answer, and then every step from wind to equity, so that a number can be audited."""

import json
from typing import Any, TextIO

from screening.errors import InputError, suggest
from screening.store import schema
from screening.store.database import Database
from screening.store.output import shown
from screening.store.table import Column, column_in, paragraph, plain_column, rounded, write_columns
from screening.store.verdict import verdict
from screening.store.words import Wording

Case = tuple[str, str, str]  # plot, device and scenario
ONE_CASE = "plot = ? AND device = ? AND scenario = ?"
STATEMENTS = {
    "Project cash flow": "energy_mwh revenue sales_tax opex devex capex replacement abex salvage "
    "tax_depreciation project_tax project_cash_flow discount_factor",
    "Owner's cash flow": "ebitda debt_drawn loan_fees interest principal interest_earned "
    "to_reserves tax liquidity equity_cash_flow cfads dscr",
    "Profit and balance": "book_depreciation prepaid_expense interest_accrued profit "
    "fixed_assets cash reserves debt equity tax_asset losses_carried",
}


def find_case(database: Database, plot: str, device: str, scenario: str | None) -> Case:
    key = (plot, device, scenario or database.value("SELECT scenario FROM scenarios"))
    for column, name in zip(("plot", "device", "scenario"), key, strict=True):
        known = [row[column] for row in database.records(f"SELECT DISTINCT {column} FROM results ORDER BY 1")]
        if name not in known:
            raise InputError(f'{database.path} has no {column} "{name}". {suggest(name, known)}')
    return key


class Sheet:
    """Writes the sections of one case. Sums are whole, so that they can be checked, but for the yearly statements."""

    def __init__(self, database: Database, key: Case, stream: TextIO) -> None:
        self.database, self.key, self.stream = database, key, stream
        self.wording = Wording(database).within(plot=key[0], scenario=key[2])

    def rows(self, table: str, names: str, order: str = "rowid") -> list[dict[str, Any]]:
        listed = ", ".join(names.split())
        return self.database.records(f"SELECT {listed} FROM {table} WHERE {ONE_CASE} ORDER BY {order}", *self.key)

    def table(self, title: str, table: str, records: list[dict[str, Any]]) -> None:
        """Columns that hold nothing are left out."""
        columns = []
        for name in records[0] if records else ():
            words = self.wording.column(name, table)
            if any(cells := [record[name] for record in records]):
                columns.append(column_in(words if table == "cash_flows" else words.unscaled(), cells, 4))
        if columns:
            self.stream.write(f"\n{title}\n")
            write_columns(columns, self.stream)

    def listing(self, title: str, table: str, names: str, order: str = "rowid") -> None:
        self.table(title, table, self.rows(table, names, order))

    def figures(self, title: str, table: str, row: dict[str, Any], first: str, last: str) -> None:
        """The columns from `first` to `last`, one to a line."""
        known = list(schema.columns(table))
        names = [name for name in known[known.index(first) : known.index(last) + 1] if row[name] is not None]
        if not names:
            return
        words = {name: self.wording.column(name, table).unscaled() for name in names}
        columns = [
            plain_column("Figure", [each.label for each in words.values()]),
            Column("Value", [rounded([row[name]], each, 4)[0] for name, each in words.items()], True),
            plain_column("Unit", [each.measure for each in words.values()]),
            plain_column("Column", names),
            plain_column("Meaning", [schema.columns(table)[name].meaning for name in names]),
        ]
        self.stream.write(f"\n{title}\n")
        write_columns(columns, self.stream)


def explain(database: Database, plot: str, device: str, scenario: str | None, stream: TextIO) -> None:
    sheet = Sheet(database, find_case(database, plot, device, scenario), stream)
    result = sheet.rows("results", "*", order="plot")[0]
    _answer(sheet, result)
    _site(sheet, result)
    _energy(sheet, result)
    _money(sheet, result)


def _answer(sheet: Sheet, result: dict[str, Any]) -> None:
    lines = [shown("{} with {}, scenario {}".format(*sheet.key)), ""]
    lines += map(paragraph, verdict(sheet.database, sheet.wording, result))
    notes = sheet.database.records(f"SELECT level, note FROM notes WHERE {ONE_CASE}", *sheet.key)
    for level, title in (("warning", "Warnings"), ("assumption", "Assumptions"), ("information", "Notes")):
        if remarks := [paragraph(row["note"], "  - ") for row in notes if row["level"] == level]:
            lines += ["", title, *remarks]
    sheet.stream.writelines(f"{line}\n" for line in lines)


def _site(sheet: Sheet, result: dict[str, Any]) -> None:
    database, (plot, _, scenario) = sheet.database, sheet.key
    site = database.records("SELECT * FROM plots WHERE plot = ?", plot)[0]
    site |= {name: result[name] for name in ("usable_km2", "depth_m", "distance_km")}
    sheet.figures("Site", "plots", site | {"export_km": None}, "lon", "regions")  # the case's own route comes later
    removed = "SELECT constraint_name, removed_km2 FROM constraints WHERE plot = ? AND scenario = ?"
    sheet.table("Constraints", "constraints", database.records(removed, plot, scenario))
    hubs = "SELECT hub_height_m FROM devices WHERE device = ? AND kind = 'wind'"
    rose = f"""SELECT height_m, direction_deg, frequency, weibull_a, weibull_k, mean_ms FROM wind_roses
               WHERE plot = ? AND height_m IN ({hubs}) AND scenario = ?"""
    sheet.table("Wind at hub height", "wind_roses", database.records(rose, *sheet.key))
    sheet.figures("Farm", "results", result, "units", "hub_wind_ms")
    sheet.figures("Connection", "results", result, "substation_count", "export_crossed_km")
    sheet.listing("Choices", "choices", "choice chosen runner_up margin")


def _energy(sheet: Sheet, result: dict[str, Any]) -> None:
    sheet.listing("Energy by device", "parts", "part units capacity_mw gross_mwh captured_mwh delivered_mwh")
    sheet.listing("Losses", "losses", "loss step fraction lost_mwh", "position")
    sheet.figures("Energy", "results", result, "gross_mwh", "mean_price")
    sheet.listing("Uncertainties", "uncertainties", "uncertainty applies_to yearly fraction sigma variance_share")
    sheet.listing("Exceedance", "exceedance", "period years sigma p50_mwh p75_mwh p90_mwh p99_mwh")


def _money(sheet: Sheet, result: dict[str, Any]) -> None:
    study = json.loads(sheet.database.value("SELECT study FROM run"))
    lines = _as_chosen(study, result["market"], sheet.rows("choices", "choice chosen"))
    for title, table, section, kinds in (
        ("Costs", "cost_lines", "costs", "phase category payment"),
        ("Revenue", "revenue_lines", "revenue", ""),
    ):
        found = sheet.rows(table, f"line {kinds} amount lifetime_total present_value per_mwh")
        sheet.table(title, table, [r | {"in the base study": _formula(lines[section].get(r["line"]))} for r in found])
    for title, names in STATEMENTS.items():
        records = sheet.rows("cash_flows", f"year calendar_year {names}", "year")
        if any(row[name] for row in records for name in names.split()):
            sheet.table(title, "cash_flows", records)
    sheet.listing("Members", "member_statements", "member year shares from_project own_loans tax cash_flow")
    sheet.figures("Results", "results", result, "capex", "opex_per_mwh")
    sheet.figures("Bids, covers and further ratios", "results", result, "curtailment_loss", "equity_annual_charge")
    sheet.figures("Market", "results", result, "market", "developer_lcoe" if result["market"] else "market")


def _as_chosen(study: dict[str, Any], market: str | None, choices: list[dict[str, Any]]) -> dict[str, dict[str, Any]]:
    """The lines of a study, with those of a case's market and alternatives."""
    lines = {section: dict(study[section]) for section in ("costs", "revenue")}
    for address, line in study.get("markets", {}).get(market, {}).get("set", {}).items():
        section, _, name = address.partition(".")
        if section in lines and name not in lines[section] and isinstance(line, dict):
            lines[section][name] = line
    for row in choices:
        lines["costs"] |= study["alternatives"].get(row["choice"], {}).get(row["chosen"], {}).get("costs", {})
    return lines


def _formula(line: dict[str, Any] | None) -> str:
    if line is None:
        return ""
    amount = (line.get("ebitda") or line.get("amount")) if line.get("price") is None else line["price"]
    per = line.get("per", "farm" if line.get("price") is None else "mwh")
    text = "by year" if isinstance(amount, list | dict) else " ".join(str(amount).split())
    return (
        text
        + ("" if per == "farm" else f" per {per}")
        + ("" if line.get("scale", 1) == 1 else f", x {line['scale']:g}")
    )
