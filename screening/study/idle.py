"""Settings that a study makes, but that have no effect beside its others."""

import re
from collections.abc import Collection, Iterator

from pydantic import BaseModel

from screening.study.alternatives import every_line
from screening.study.formulas.sql import words_in
from screening.study.settings.finance import Finance
from screening.study.settings.lines import INVESTMENT, Cost, Depreciation, Line, Revenue, first_bid
from screening.study.settings.study import Study

Idle = Iterator[tuple[str, str]]  # an address, and the circumstance in which it does nothing
UNTAXED, NO_LOANS, NO_INFLATION = "without a tax rate", "without loans", "without inflation"
NOT_INDEXED = "on a line that is not indexed"
FORMULA_KEYS = {"amount", "price", "ebitda", "bulk_discount", "life_years", "learning", "guarantee", "prices", "params"}
NOT_SIZING = "since it does not decide the size of any loan"
METHOD_KEYS = {
    "straight_line": "rate shares",
    "declining": "shares",
    "listed": "years rate",
    "immediate": "years rate shares",
    "none": "years rate shares share first_year",
}


def idle_settings(study: Study, devices: Collection[str]) -> dict[str, str]:
    """By address. `devices` are the kinds and names that the study builds. What templates set is passed over."""
    found = [*_params(study), *_other_devices(study, devices), *_layout(study, devices), *_money(study)]
    return {address: why for address, why in found if study.is_own(address)}


def _money(study: Study) -> Idle:
    if study.finance is None or not study.costs:
        yield from ((key, "without costs") for key in ("finance", "revenue") if getattr(study, key))
        for address in every_line("costs", {}, study.alternatives):
            yield address, "in a study with no costs of its own"
    else:
        costs = every_line("costs", study.costs, study.alternatives)
        for rules in (_timeline, _prices, _tax, _debt, _owners):
            yield from ((f"finance.{key}", why) for key, why in rules(study, study.finance, list(costs.values())))
        yield from _lines(study, study.finance, costs)


def limits_to_watch(study: Study) -> dict[str, str]:
    """By address: the study's own settings that act only in some cases, and what it means where one does not."""
    if (finance := study.finance) is None or not (study.costs and study.revenue):
        return {}
    lenders, unreached, no_loss = finance.lenders, "since it is never reached", "since no year has a loss for tax"
    found = [
        *_when(True, finance, "max_depreciation usable_tax", unreached, "finance."),
        *_when(finance.credits_losses, finance, "tax_losses", no_loss, "finance."),
        *_when(finance.owner.kind != "company", finance, "tax_losses", no_loss, "finance."),
        *_when(True, finance, "carry_back_years", "since no tax is paid back", "finance."),
        *_when(True, finance, "financial_close", "since nothing is spent before it", "finance."),
        *_when(not finance.owner.members, finance.owner, "kind", no_loss, "finance.owner."),
        *_when(True, lenders, "energy price_scale prices", NOT_SIZING, "finance.lenders."),
    ]
    if not (study.sensitivity or study.risk):
        found += _when(True, lenders, "lockup_dscr covenant_dscr", unreached, "finance.lenders.")
    if finance.cash:
        found += _when(True, finance.cash, "overdraft", "since the account is never overdrawn", "finance.cash.")
    for name, loan in finance.loans.items():
        found += _when(True, loan, "merchant_dscr", NOT_SIZING, f"finance.loans.{name}.")
    for name, stream in study.revenue.items():
        found += _when(True, stream, "full_load_hours ceiling", unreached, f"revenue.{name}.")
    idle = tuple(f"{address}." for address, _ in _money(study))
    return {address: why for address, why in found if study.is_own(address) and not f"{address}.".startswith(idle)}


def _when(holds: object, section: BaseModel, keys: str, why: str, prefix: str = "") -> Idle:
    """Those of some keys that are not at their default, if the circumstance holds."""
    for key in keys.split() if holds else ():
        if getattr(section, key) != type(section).model_fields[key].get_default(call_default_factory=True):
            yield prefix + key, why


def _params(study: Study) -> Idle:
    others = study.model_dump(exclude={"params", "description", "plots"}, warnings=False)
    words = set(re.findall(r"\w+", repr([others, list(study.params.values())]).lower()))
    for name in study.params:
        if name.lower() not in words | {"foundation", "export_type"}:
            yield f"params.{name}", "since no formula uses it"


def _other_devices(study: Study, devices: Collection[str]) -> Idle:
    lines = every_line("costs", study.costs, study.alternatives) | every_line(
        "losses", study.losses, study.alternatives
    )
    lines |= {f"revenue.{name}": stream for name, stream in study.revenue.items()}
    for address, line in lines.items():
        if line.device is not None and line.device not in devices:
            yield address, f"since no case has a unit of {line.device}"


def _layout(study: Study, devices: Collection[str]) -> Idle:
    layout, why = study.layout, f"under `method: {study.layout.method}`"
    uses_grid = "wave" in devices or "tidal" in devices or any(entry.mix for entry in study.devices)
    yield from _when(layout.is_designed and not uses_grid, layout, "spacing_d spacing_m stagger search", why, "layout.")
    yield from _when(layout.method != "optimise", layout, "objective evaluations seed", why, "layout.")
    yield from _when(not layout.is_designed, layout, "min_spacing_d", why, "layout.")
    if not isinstance(layout.density_mw_km2, str):  # a formula, as `europe` has, comes with the study that is extended
        yield from _when(not layout.is_designed, layout, "density_mw_km2", why, "layout.")


def _timeline(study: Study, finance: Finance, costs: list[Cost]) -> Idle:
    is_dated = finance.timing == "dated"
    yield from _when(not is_dated, finance, "start_date income_date", "without `timing: dated`")
    yield from _when(is_dated, finance, "year_zero", "under `timing: dated`, where `start_date` sets the calendar")
    ages = any(line.life_years for line in costs) or any(each.full_load_hours for each in study.revenue.values())
    yield from _when(not ages, finance, "age_years", "without a line that has `life_years` or `full_load_hours`")
    spread = {line.phase for line in costs if _follows_its_phase(line)}
    if "devex" in spread and not finance.development_years and "devex" not in finance.spending:
        spread.add("capex")
    for phase in finance.spending.keys() - spread:
        yield f"spending.{phase}", "without a line of that phase to spread"
    for key, phases in (
        ("development_years", {"devex"}),
        ("construction_years", {"capex", "devex"} if finance.development_years else {"capex"}),
        ("decommissioning_years", {"abex", "salvage"}),
    ):
        by_span = (phases & spread) - {phase for phase, shares in finance.spending.items() if isinstance(shares, dict)}
        listed = any(line.phase in phases and list in (type(line.amount), type(line.profile)) for line in costs)
        yield from _when(not (by_span or listed), finance, key, "without a line that is spread over those years")
    for scaled, scale in finance.cost_scale.items():
        if scale != 1 and not any(line.phase == scaled for line in costs):
            yield f"cost_scale.{scaled}", "without a line of that phase"


def _follows_its_phase(line: Cost) -> bool:
    return line.year is None and line.profile is None and not isinstance(line.amount, list | dict)


def _prices(study: Study, finance: Finance, costs: list[Cost]) -> Idle:
    lines: list[Line] = [*costs, *study.revenue.values()]
    is_flat = not finance.inflation
    yield from _when(is_flat, finance, "nominal_amounts output_price_year terms", NO_INFLATION)
    grows = any(_grows(line, finance) for line in lines if line.price_year is None)
    converts = not is_flat and any(line.price_year is not None for line in lines)
    yield from _when(not (grows or converts), finance, "price_year", "while no amount is indexed")
    has_price = any(stream.price is not None for stream in study.revenue.values())
    yield from _when(not has_price, finance, "revenue_scale", "without a stream that has a price")
    is_alone = [name for name, each in study.revenue.items() if each.price is not None] == [finance.strike_stream]
    yield from _when(is_alone, finance, "strike_stream", "since no other stream has a price")
    if wacc := finance.wacc:
        yield from _when(not wacc.debt_share, wacc, "relever", "without a `debt_share`", "wacc.")
        yield from _when(not wacc.peer_debt_share, wacc, "peer_tax_rate", "without a `peer_debt_share`", "wacc.")


def _grows(line: Line, finance: Finance) -> bool:
    return bool(finance.inflation and not finance.nominal_amounts if line.escalation is None else line.escalation)


def _method(method: Depreciation, prefix: str) -> Idle:
    return _when(True, method, METHOD_KEYS[method.method], f"under the method {method.method}", prefix)


def _tax(study: Study, finance: Finance, costs: list[Cost]) -> Idle:
    keys = "depreciation max_depreciation usable_tax"
    yield from _when(not finance.tax_rate, finance, keys, UNTAXED)
    yield from _when(not (finance.tax_rate or finance.interest_tax), finance, "tax_losses carry_back_years", UNTAXED)
    yield from _when(finance.credits_losses, finance, "carry_back_years", "where losses are credited in their year")
    closes = any(line.phase == "abex" for line in costs)
    yield from _when(not closes, finance, "carry_back_years", "without a line of decommissioning")
    yield from _when(
        not (finance.loans or finance.cash), finance, "interest_tax_rate", "without loans or a cash account"
    )
    yield from _when(not study.revenue, finance, "book_depreciation", "without revenue")
    yield from _method(finance.depreciation, "depreciation.")
    yield from _method(finance.book_depreciation, "book_depreciation.")


def _debt(study: Study, finance: Finance, costs: list[Cost]) -> Idle:
    lenders = finance.lenders
    if not finance.loans:
        yield from _when(True, finance, "lenders financial_close", NO_LOANS)
        return
    is_covered = any(loan.dscr and loan.kind != "cash_credit" for loan in finance.loans.values())
    yield from _when(
        not is_covered,
        lenders,
        "energy energy_years price_scale prices",
        "without a loan that has a `dscr`",
        "lenders.",
    )
    yield from _when(lenders.energy == "P50", lenders, "energy_years", "at P50", "lenders.")
    holds = lenders.reserve_months or lenders.lockup_dscr
    yield from _when(not holds, lenders, "reserve_interest", "without a reserve or a lock-up", "lenders.")
    yield from _when(finance.cash, lenders, "lockup_dscr", "where `finance.cash` keeps all cash anyway", "lenders.")
    is_fixed = all(each.is_contracted or each.price is None for each in study.revenue.values())
    yield from _when(is_fixed, lenders, "price_scale", "without a price that no contract fixes", "lenders.")
    is_varied = study.sensitivity or study.risk or study.output.report_plots
    yield from _when(not is_varied, lenders, "resize", "without a sensitivity or a Monte Carlo", "lenders.")
    is_early = finance.construction_years > 1 or finance.development_years or not all(map(_follows_its_phase, costs))
    is_early = is_early or any(isinstance(shares, dict) for shares in finance.spending.values())
    yield from _when(not is_early, finance, "financial_close", "where all is spent in year 0")
    for name, loan in finance.loans.items():
        at = f"loans.{name}."
        yield from _when(not is_early, loan, "construction_interest", "where all is spent in year 0", at)
        yield from _when(loan.kind == "cash_credit", loan, "dscr merchant_dscr", "on a cash credit", at)
        yield from _when(not finance.owner.members, loan, "borrower", "without `finance.owner.members`", at)
        yield from _when(is_fixed, loan, "merchant_dscr", "while all production is contracted", at)


def _owners(study: Study, finance: Finance, costs: list[Cost]) -> Idle:
    owner = finance.owner
    yield from _when(not owner.members, owner, "shares share_mwh", "without `members`", "owner.")
    yield from _when(not study.revenue, owner, "members", "without revenue", "owner.")
    sets_losses = finance.tax_losses is None and (finance.tax_rate or finance.interest_tax)
    why = "where it decides neither tax losses nor members' statements"
    yield from _when(not (sets_losses or owner.members), owner, "kind", why, "owner.")


def _named_years(line: Cost | Revenue) -> list[int] | None:
    """Those in which a line is paid, if it names them itself."""
    if isinstance(line, Cost) and line.year is not None:
        return [line.year]
    shapes = (line.amount, line.profile if isinstance(line, Cost) else line.ebitda)
    return next((list(shape) for shape in shapes if isinstance(shape, dict)), None)


def _line(line: Cost | Revenue, finance: Finance) -> Idle:
    years = _named_years(line)
    is_placed = years is not None or (isinstance(line, Cost) and line.profile is not None)
    yield from _when(is_placed, line, "from_year until_year", "on a line that names its own years")
    yield from _when(line.from_year > finance.years and not is_placed, line, "from_year", "but to remove the line")
    yield from _when((line.until_year or 0) > finance.years, line, "until_year", "since operation ends before it")
    if isinstance(line, Cost) and years is None and line.phase in INVESTMENT:
        spending = finance.spending.get("devex" if line.phase == "devex" else "capex")
        years = list(spending) if isinstance(spending, dict) and _follows_its_phase(line) else [0]
    is_once = not (isinstance(line, Cost) and line.life_years)
    is_early = years is not None and max(years, default=0) <= 1 and is_once
    yield from _when(is_early, line, "real_escalation", "on a line that is paid before the second year")


def _stream(name: str, study: Study, finance: Finance) -> Idle:
    stream = study.revenue[name]
    yield from _when(not _grows(stream, finance), stream, "price_year", NOT_INDEXED)
    yield from _when(not finance.tax_rate, stream, "tax_free", UNTAXED)
    asks = any(loan.merchant_dscr for loan in finance.loans.values()) or finance.lenders.price_scale != 1
    unsaid = study.revenue | {name: stream.model_copy(update={"contracted": None})}
    picks_the_bid = finance.strike_stream is None and first_bid(unsaid) != first_bid(study.revenue)
    yield from _when(not (asks or picks_the_bid), stream, "contracted", "without `merchant_dscr` or `price_scale`")
    bends = stream.contract == "one_sided" or stream.ceiling is not None
    why = "without a series of `prices`, and a one-sided contract or a ceiling"
    yield from _when(not (bends and study.prices), stream, "settlement", why)
    yield from _when(stream.reference, stream, "sells", "on a stream that pays on top of its reference")


def _cost(line: Cost, finance: Finance, is_summed: bool) -> Idle:
    """`is_summed`: a total in some formula holds this line."""
    converts = finance.inflation and not finance.nominal_amounts and (is_summed or _formula_words(line))
    yield from _when(not (_grows(line, finance) or converts), line, "price_year", NOT_INDEXED)
    is_spread = finance.construction_years > 1 or (line.phase == "devex" and finance.development_years > 0)
    is_early = line.phase in INVESTMENT and _follows_its_phase(line) and not line.life_years
    is_early = is_early and not any(isinstance(shares, dict) for shares in finance.spending.values())
    price_year = finance.price_year if line.price_year is None else line.price_year
    is_unmoved = is_early and (price_year == 1 or (price_year == 0 and not is_spread))
    yield from _when(is_unmoved, line, "escalation", "on a line that is paid before its index starts to move")
    yield from _when(line.life_years is None, line, "replacement_share", "without `life_years`")
    lasts = isinstance(line.life_years, float) and line.life_years > finance.age_years + finance.years - 1
    yield from _when(lasts, line, "replacement_share", "since the component outlasts the farm")
    yield from _when(line.save_from_year == line.year, line, "save_from_year", "in the year of the payment itself")
    is_flat = line.learning and (line.learning.rate == 0 or line.learning.growth == 1)
    yield from _when(is_flat, line, "learning", "with a rate of 0 or a growth of 1")
    yield from _when(not finance.tax_rate, line, "depreciation", UNTAXED)
    if line.depreciation:
        yield from _method(line.depreciation, "depreciation.")


def _formula_words(section: BaseModel) -> set[str]:
    """The words in the formulas of a line or a loan."""
    formulas = section.model_dump(include=FORMULA_KEYS, warnings=False)
    return {word for text in _texts(formulas) for word in words_in(text)}


def _texts(values: object) -> Iterator[str]:
    if isinstance(values, str):
        yield values
    elif isinstance(values, dict | list):
        for each in values.values() if isinstance(values, dict) else values:
            yield from _texts(each)


def _lines(study: Study, finance: Finance, costs: dict[str, Cost]) -> Idle:
    sections = [*costs.values(), *study.revenue.values(), *finance.loans.values(), finance.lenders, study]
    totals = set().union(*map(_formula_words, sections))
    rounds = any(line.round_to for line in costs.values())
    for address, line in costs.items():
        is_summed = rounds or any(group.lower() in totals for group in line.groups(address.rpartition(".")[2]))
        rules = (*_line(line, finance), *_cost(line, finance, is_summed))
        yield from ((f"{address}.{key}", why) for key, why in rules)
    for name, stream in study.revenue.items():
        rules = (*_line(stream, finance), *_stream(name, study, finance))
        yield from ((f"revenue.{name}.{key}", why) for key, why in rules)
