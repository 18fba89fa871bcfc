"""The prices as inputs, and each stream's revenue."""

from typing import Any

import numpy as np

from screening.report.workbook.costs import FACTORS, INPUTS, by_phase, gaps_of
from screening.report.workbook.model import Input, Model, Year
from screening.report.workbook.terms import ONE, Term, added, choose, least, positive

LARGEST_PRICE = 1e9
CONTRACTS = {
    "two_sided": "The strike of a two-sided contract: it pays this less the price of {}.",
    "one_sided": "The strike of a one-sided contract: it tops the price of {} up to this.",
}


def add_price_inputs(model: Model) -> None:
    """A price that is listed by year is given by its first entry that is not 0."""
    case = model.case
    for name, stream in case.terms["streams"].items():
        if stream["kind"] != "price":
            continue
        stated, words = case.driver("price", name), case.words.address(f"revenue.{name}.price")
        notes = [CONTRACTS[stream["contract"]].format(stream["reference"])] if stream["contract"] else []
        notes += ["The first of a list by year; all move in proportion."] if stream["by_year"] else []
        price = float(f"{next(iter(stated[stated != 0]), 0.0):.15g}")
        bounds, address = (-LARGEST_PRICE, LARGEST_PRICE), f"revenue.{name}.price"
        if case.lines_with("revenue_share") and price >= 0:  # the engine has tried those lines only so far
            bounds = (0.0, price * FACTORS[1] or LARGEST_PRICE)
        note = " ".join([*notes, "It is indexed as in the study."])
        model.inputs[f"price: {name}"] = Input(words.label, words.measure, "fine", price, bounds, address, note)


def add_revenue(model: Model) -> None:
    streams, model.section = model.case.terms["streams"], "Workings: revenue"
    for name, stream in streams.items():
        (_add_priced if stream["kind"] == "price" else _add_amount)(model, name, stream)

    def earned(y: Year, names: list[str]) -> Term:
        return added(y[f"revenue: {name}"] for name in names)

    model.define("revenue", lambda y: earned(y, list(streams)))
    if free := [name for name, stream in streams.items() if stream["tax_free"]]:
        model.add("tax_free", "Revenue that bears no income tax", lambda y: earned(y, free))
    if rate := model.case.terms["sales_tax"]:
        sold = [name for name, stream in streams.items() if stream["kind"] != "grant"]
        model.single("sales_tax_rate", "Sales tax rate", rate)
        model.define("sales_tax", lambda y: y.sales_tax_rate * earned(y, sold))


def _add_amount(model: Model, name: str, stream: dict[str, Any]) -> None:
    """A grant; or stated earnings, with the opex and sales tax that they are net of."""
    label = model.case.words.name(name)
    stated = by_phase(model, "amount", name, label, f"revenue.{name}", gaps_of(model, "stream", name))

    def revenue(y: Year) -> Term:
        return stated(y) if stream["kind"] == "grant" else (stated(y) + y.opex) / (ONE - y.sales_tax_rate)

    model.add(f"revenue: {name}", f"{label}: revenue", revenue)


def _add_priced(model: Model, name: str, stream: dict[str, Any]) -> None:
    case, label = model.case, model.case.words.name(name)
    per_mwh = case.words.in_unit("", "money of the day/MWh").measure
    index, gaps = np.array(stream["index"]), gaps_of(model, "stream", name)
    if first := model.inputs[f"price: {name}"].value:
        index = index * case.driver("price", name) / first
    model.add(f"index: {name}", f"{label}: index of the price", index, "", "ratio", gaps=gaps)
    model.add(
        f"indexed: {name}", f"{label}: price", lambda y: y[f"price: {name}"] * y[f"index: {name}"], per_mwh, "fine"
    )
    paid = f"paid: {name}" if stream["reference"] or stream["is_hourly"] else f"indexed: {name}"
    if stream["is_hourly"]:
        prices = [f"indexed: {each}" for each in (name, stream["reference"]) if each]
        gaps = dict.fromkeys(prices, f"revenue.{name}, which is settled by the hour")
        model.add(paid, f"{label}: paid", case.driver("paid_per_mwh", name), per_mwh, "fine", gaps=gaps)
    elif stream["reference"]:
        if not stream["contract"]:
            model.add(f"ceiling: {name}", f"{label}: ceiling", case.driver("ceiling", name), per_mwh, "fine")
        model.add(paid, f"{label}: paid", lambda y: _settled(y, name, stream), per_mwh, "fine")
    _add_volume(model, name, stream)
    tariffs = [other for other, each in case.terms["streams"].items() if each["replaces"] == name]

    def revenue(y: Year) -> Term:
        volume = y[f"volume: {name}"]
        return y[paid] * (positive(volume - added(y[f"volume: {each}"] for each in tariffs)) if tariffs else volume)

    model.add(f"revenue: {name}", f"{label}: revenue", revenue)


def _settled(y: Year, name: str, stream: dict[str, Any]) -> Term:
    """What a contract, or a premium under a ceiling, pays for each MWh."""
    price, reference = y[f"indexed: {name}"], y[f"indexed: {stream['reference']}"]
    if stream["contract"]:
        return price - reference if stream["contract"] == "two_sided" else positive(price - reference)
    return choose(price < 0, price, least(price, positive(y[f"ceiling: {name}"] - reference)))


def _add_volume(model: Model, name: str, stream: dict[str, Any]) -> None:
    case, label = model.case, model.case.words.name(name)
    model.add(f"share: {name}", f"{label}: covers", case.driver("share", name), "share of the yield", "fraction")
    if stream["has_limit"]:
        allowed, used = (float(case.driver(each, name)[0]) for each in ("allowed_mwh", "used_mwh"))

        def left(y: Year) -> Term:
            return positive(ONE * allowed - y.factor(INPUTS["yield"]) * used)

        model.single(f"limit: {name}", f"{label}: what its full-load hours allow", left, "MWh", "whole")

    def volume(y: Year) -> Term:
        covered = y.energy_mwh * y[f"share: {name}"]
        if not stream["has_limit"]:
            return covered
        return least(covered, y[f"limit: {name}"] - y.before.so_far(f"volume: {name}"))

    model.add(f"volume: {name}", f"{label}: energy", volume, "MWh", is_summed=True)
