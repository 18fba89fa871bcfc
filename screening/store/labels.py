"""What people call columns, settings and the names in a study. A general rule covers all that is not listed."""

import re

SPELLINGS = {
    **{word: word.upper() for word in ("ac", "cfads", "dscr", "ebitda", "hvac", "hvdc", "irr", "lcoe", "llcr")},
    **{word: word.upper() for word in ("npv", "plcr", "ppa", "url", "wacc", "p50", "p75", "p90", "p99")},
    **{"om": "O&M", "co2": "CO2", "cfd": "CfD", "mw": "MW", "kw": "kW", "mwh": "MWh", "weibull": "Weibull"},
    **{"min": "lowest", "max": "highest", "avg": "mean", "abex": "decommissioning", "devex": "development"},
}
# The end of a name that only gives its unit. The longer come first.
SUFFIXES = {"mw_km2": "MW/km2", "kw_m": "kW/m", "km2": "km2", "km": "km", "mwh": "MWh", "mw": "MW", "kw": "kW"}
SUFFIXES |= {"ms": "m/s", "m": "m", "deg": "degrees", "h": "h", "s": "s"}

# By `table.column`, or by the column's name in any table.
COLUMNS = {
    "lon": "Longitude",
    "lat": "Latitude",
    "usable_km2": "Usable area",
    "distance_km": "Distance to shore",
    "port_km": "Distance to port",
    "grid_km": "Distance to grid",
    "export_km": "Export route",
    "export_sea_km": "Export route at sea",
    "export_land_km": "Export route on land",
    "export_crossed_km": "Export route through exclusions",
    "sea_km": "At sea",
    "land_km": "On land",
    "substation_count": "Substations",
    "hub_wind_ms": "Wind at hub height",
    "gross_mwh": "Gross energy",
    "captured_mwh": "Captured energy",
    "delivered_mwh": "Delivered energy",
    "net_mwh": "Net energy",
    "mean_net_mwh": "Mean net energy",
    "discounted_mwh": "Discounted energy",
    "lost_mwh": "Energy lost",
    "full_load_hours": "Full-load hours",
    "negative_price_share": "Sent at negative prices",
    "capex": "Investment",
    "developer_capex": "Developer's investment",
    "capex_per_kw": "Investment per kW",
    "capex_per_m2": "Investment per swept area",
    "capex_per_mwh": "Investment per yearly MWh",
    "results.opex": "First-year opex",
    "results.revenue": "First-year revenue",
    "cost": "Present value of costs",
    "developer_lcoe": "Developer's LCOE",
    "lcoe_post_tax": "LCOE after tax",
    "lcoe_society": "Society's LCOE",
    "lcoe_society_post_tax": "Society's LCOE after tax",
    "lcoe_devex": "LCOE from development",
    "lcoe_capex": "LCOE from construction",
    "lcoe_opex": "LCOE from operation",
    "lcoe_abex": "LCOE from decommissioning",
    "lcoe_salvage": "LCOE from salvage",
    "lcoe_tax": "Tax per MWh",
    "lcoe_nominal": "Nominal LCOE",
    "lcoe_at_society_rate": "LCOE at society's rate",
    "lcoe_premium": "Developer's premium",
    "npv_pre_tax": "NPV before tax",
    "irr_pre_tax": "IRR before tax",
    "payback_years": "Payback",
    "discounted_payback_years": "Discounted payback",
    "simple_payback_years": "Simple payback",
    "equity_payback_years": "Equity payback",
    "equity_discounted_payback_years": "Discounted equity payback",
    "debt_limit": "Debt is limited by",
    "redemption_year": "Debt could be repaid in",
    "liquidity_deflated": "Owner's total cash",
    "breakeven_price": "Break-even price",
    "strike_price": "Required price",
    "strike_price_year": "Year of the required price",
    "breach_years": "Years in breach",
    "default_years": "Years in default",
    "hs_m": "Wave height",
    "te_s": "Energy period",
    "access_share": "Time with access",
    "access_wait_h": "Wait for access",
    "wind_moved_km": "Distance to wind data",
    "wave_moved_km": "Distance to wave data",
    "tidal_moved_km": "Distance to tidal data",
    "rated_kw": "Rated power",
    "min_depth_m": "Least depth",
    "max_depth_m": "Greatest depth",
    "lifetime_years": "Design life",
    "ct": "Thrust coefficient",
    "x_m": "East of centre",
    "y_m": "North of centre",
    "runner_up": "Runner-up",
    "losses.fraction": "Share lost",
    "uncertainties.fraction": "Standard deviation",
    "uncertainties.sigma": "Effect on energy",
    "exceedance.years": "Length",
    "variance_share": "Share of variance",
    "sigma": "Standard deviation",
    "std": "Standard deviation",
    "weibull_a": "Weibull A",
    "mean_ms": "Mean speed",
    "q10_ms": "10th percentile",
    "q90_ms": "90th percentile",
    **{f"percentile_{share}": f"{share}th percentile" for share in (5, 10, 25, 75, 90, 95)},
    "percentile_50": "Median",
    **{f"exceedance_p{chance}": f"P{chance}" for chance in (50, 75, 90)},
    "constraint_name": "Constraint",
    "removed_km2": "Area removed",
    "cost_lines.per_mwh": "Part of LCOE",
    "revenue_lines.per_mwh": "Levelised",
    "payment": "Paid by",
    "life_left_years": "Life left",
    "cash_flows.capex": "Construction",
    "cash_flows.opex": "Operating costs",
    "cash_flows.debt": "Debt outstanding",
    "cash_flows.tax": "Income tax",
    "project_tax": "Tax without debt",
    "others_cost": "Paid by others",
    "losses_carried": "Tax losses carried",
    "address": "Setting",
    "address_2": "Second setting",
    "setting": "Set to",
    "setting_2": "Second set to",
    "value_2": "Second value",
    "loss_chance": "Chance of a loss",
    "never_chance": "Chance of no payback",
    "breach_chance": "Chance of a breach",
    "default_chance": "Chance of a default",
    "best_chance": "Chance to be best",
    "top_chance": "Chance to be in the top",
    "top_n": "Size of the top",
    "sha256": "SHA-256",
}

ADDRESSES = {
    "finance.cost_scale.devex": "Development cost",
    "finance.cost_scale.capex": "Investment",
    "finance.cost_scale.opex": "Operating cost",
    "finance.cost_scale.abex": "Decommissioning cost",
    "finance.cost_scale.salvage": "Salvage value",
    "finance.revenue_scale": "All prices",
    "finance.years": "Operating life",
    "finance.delay_years": "Delay",
    "finance.age_years": "Age",
    "wind.speed_factor": "Wind speed",
    "yield_factor": "Yield",
    "layout.spacing_d": "Spacing",
    "layout.min_spacing_d": "Least spacing",
    "wakes.k": "Wake expansion",
    "given.gross_mwh": "Gross energy",
}


def in_words(identifier: str) -> str:
    """fixed_om gives "fixed O&M". A name that its writer has put in words already, with spaces, is kept."""
    if " " in identifier:
        return identifier
    return " ".join(SPELLINGS.get(word, word) for word in identifier.split("_") if word) or identifier


def capitalised(text: str) -> str:
    """A first word with capitals of its own, such as kW, is kept."""
    return text[:1].upper() + text[1:] if text.partition(" ")[0].islower() else text


def split_unit(name: str) -> tuple[str, str]:
    """depth_m gives ("depth", "m"). In npv_per_mw, the end is part of the name."""
    for suffix, unit in SUFFIXES.items():
        if re.fullmatch(rf".+(?<!_per)(?<!^per)_{suffix}", name):
            return name.removesuffix(f"_{suffix}"), unit
    return name, ""


def column_label(name: str, table: str) -> str:
    return COLUMNS.get(f"{table}.{name}") or COLUMNS.get(name) or capitalised(in_words(split_unit(name)[0]))


def address_label(address: str) -> str:
    if address in ADDRESSES:
        return ADDRESSES[address]
    match address.split("."):
        case ["yield_factor", index] if index.isdecimal():
            words = ["yield in year", str(int(index) + 1)]
        case ["layout", "spacing_d" | "spacing_m", "0" | "1" as axis]:
            words = ["spacing", "along" if axis == "0" else "across"]
        case ["costs", line, "scale" | "amount"] | ["alternatives", _, _, "costs", line, "scale" | "amount"]:
            words = [line] if line.endswith(("cost", "costs")) else [line, "cost"]
        case ["revenue", line, "scale" | "amount"]:
            words = [line, "revenue"]
        case ["losses", name] | ["losses", name, "fraction"]:
            words = [name] if name.endswith("loss") else [name, "loss"]
        case ["uncertainties", name] | ["uncertainties", name, "fraction"]:
            words = [name, "uncertainty"]
        case ["finance", "loans", name, *keys]:
            words = [name, *([] if name.endswith("loan") else ["loan"]), *keys]
        case ["params", *keys] if keys:
            words = keys
        case ["finance" | "costs" | "revenue" | "layout" | "constraints", *keys] if keys:
            words = [*keys[:-1], split_unit(keys[-1])[0]]
        case keys:
            words = [*keys[:-1], split_unit(keys[-1])[0]]
    return capitalised(" ".join(map(in_words, words)))
