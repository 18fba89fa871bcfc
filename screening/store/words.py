"""Labels, units and the price basis of money, for all that people read. Units follow from schema.sql."""

import json
import re
from collections.abc import Callable
from copy import copy
from functools import cache
from typing import Any, NamedTuple, Self

from screening.store import labels, schema
from screening.store.database import Database
from screening.store.price_basis import PriceBasis, basis_of, either

# These differ from row to row: ask for the words of the row's metric or address.
BY_ROW = ("in unit", "as the objective", "unit of the metric", "unit of the setting", "unit of the setting, or ratio")
# A unit of schema.sql: the unit that people read, the factor that leads to it, and the decimals to show.
UNITS = {
    "fraction": ("%", 100, 1),
    "ratio": ("", 1, 2),
    "coefficient": ("", 1, 3),
    "factor": ("factor", 1, 2),
    "MWh": ("GWh", 1e-3, 1),
    "km2": ("km²", 1, 1),
    "MW/km2": ("MW/km²", 1, 1),
    "m2/s2": ("m²/s²", 1, 1),
    "m/s": ("m/s", 1, 2),
    "MW": ("MW", 1, 0),
    "kW": ("kW", 1, 0),
    "h": ("h", 1, 0),
    "degrees east": ("°E", 1, 3),
    "degrees north": ("°N", 1, 3),
    "degrees from north": ("° from north", 1, 0),
    "money": ("million money", 1e-6, 1),
    "money/year": ("million money/year", 1e-6, 1),
    "money/MW": ("million money/MW", 1e-6, 2),
    "money/km2": ("million money/km²", 1e-6, 2),
    "money/kW": ("money/kW", 1, 0),
    "money/m2": ("money/m²", 1, 0),
    **dict.fromkeys(("count", "year", "calendar year", "text", "flag", "JSON", "WGS 84 degrees"), ("", 1, 0)),
    **dict.fromkeys(("", *BY_ROW), ("", 1, 2)),
}
# Columns whose basis their unit does not tell. Other money is of the day where its unit says so, and else real.
BASES: dict[str, Callable[[PriceBasis], str]] = {
    **dict.fromkeys(("npv", "npv_pre_tax", "npv_per_mw", "equity_npv", "equity_npv_per_mw"), PriceBasis.present),
    **dict.fromkeys(("cost", "present_value", "lost_revenue"), PriceBasis.present),
    **dict.fromkeys(("irr", "irr_pre_tax", "equity_irr", "discount_rate"), PriceBasis.terms),
    **dict.fromkeys(("capture_price", "mean_price"), lambda _: "as in the price series"),
    "strike_price": PriceBasis.strike,
}
# The units of settings, by the end of their address. The first that fits counts, and then a suffix such as _km.
SETTING_UNITS = {
    r"params\.\w+|members\.\w+": "",
    r"(losses|uncertainties)\.[^.]+": "fraction",
    r"scale|cost_scale\.\w+|\w*_(scale|factor)|replacement_share": "factor",
    r"(\w+_)?(rate|share|escalation)|fraction|inflation|degradation|turbulence|cable_slack|min_coverage": "fraction",
    r"bulk_discount|fee|sales_tax|risk_free|market_premium|supplement|(reserve_)?interest|overdraft": "fraction",
    r"commissioning|profile|spending\.\w+|\w*depreciation\.shares|yearly_variation|weights": "fraction",
    r"(\w+_)?years": "years",
    r"\w+_months": "months",
    r"full_load_hours": "h",
    r"\w+_d": "rotor diameters",
    r"wakes\.k|exponent": "coefficient",
    r"air_density": "kg/m³",
    r"(\w+_)?dscr": "ratio",
    r"(\w+_)?year|year_zero|financial_close|units|shares|plots": "count",
}
PER = {"unit": "money/unit", "mw": "money/MW", "mwh": "money/MWh"}


class Words(NamedTuple):
    label: str
    unit: str = ""
    scale: float = 1
    """A stored value times this is in `unit`."""
    decimals: int = 2
    basis: str = ""
    """Of money, such as "real 2025" or "nominal"; of a rate of return, "real" or "nominal"."""

    @property
    def measure(self) -> str:
        """Such as "million EUR, real 2025"."""
        return ", ".join(filter(None, (self.unit, self.basis)))

    def unscaled(self) -> Self:
        """In whole units of money and MWh, as stored. A fraction stays in per cent."""
        if self.scale >= 1:
            return self
        return self._replace(unit=self.unit.removeprefix("million ").replace("GWh", "MWh"), scale=1, decimals=0)

    def number(self, value: float) -> str:
        """In `unit`. A small sum gets the decimals for two figures, so that it does not read as nothing."""
        scaled, decimals = value * self.scale, self.decimals
        while (self.scale < 1 or self.unit == "MW") and 0 < abs(scaled) < 10 ** (1 - decimals) and decimals < 6:
            decimals += 1
        return f"{scaled:z,.{decimals}f}"

    def text(self, value: float) -> str:
        """Such as "312.4 million EUR (real 2025)"."""
        return f"{self.number(value)} {self.unit}".rstrip() + (f" ({self.basis})" if self.basis else "")


class Place(NamedTuple):
    """What decides the settings of a case."""

    scenario: str
    market: str | None
    regions: str | None


class Wording:
    """The words of one run. Where its scenarios, markets or regions differ in their money, a basis names each."""

    def __init__(self, database: Database, currency: str | None = None) -> None:
        """`currency` is for sums that have been converted from the run's own."""
        run = database.records("SELECT currency, study FROM run")[0]
        self.currency: str = currency or run["currency"] or "money"
        study = json.loads(run["study"])
        scenarios = {row["scenario"]: json.loads(row["settings"]) for row in database.records("FROM scenarios")}
        cases = "FROM results JOIN (SELECT plot, regions FROM plots) USING (plot) WHERE status = 'ok'"
        places = database.records(f"SELECT DISTINCT scenario, market, regions {cases}")
        self._all = frozenset([Place(**row) for row in places] or [Place(name, None, None) for name in scenarios])
        self._places = self._all

        @cache
        def variant(place: Place) -> PriceBasis:
            return basis_of(study, scenarios[place.scenario], place.market, place.regions)

        @cache
        def by_plot() -> dict[str, list[Place]]:
            found: dict[str, list[Place]] = {}
            for row in database.records(f"SELECT DISTINCT plot, scenario, market, regions {cases}"):
                found.setdefault(row.pop("plot"), []).append(Place(**row))
            return found

        self._variant, self._by_plot = variant, by_plot
        self._narrowed: dict[frozenset[Place], Self] = {}

    def within(self, **case: str | None) -> Self:
        """The words for the run's cases of one `scenario`, `market`, `regions` or `plot`, as their columns have them.

        For a plot, the database must still be open.
        """
        plot, scenario = case.pop("plot", None), case.pop("scenario", None)
        has_places = len({(place.market, place.regions) for place in self._all}) > 1
        places = self._by_plot().get(plot, ()) if plot and has_places else self._all
        wanted = (case | {"scenario": scenario} if scenario else case).items()
        kept = frozenset(place for place in places if wanted <= place._asdict().items()) or self._all
        if kept not in self._narrowed:
            self._narrowed[kept] = copy(self)
            self._narrowed[kept]._places = kept
        return self._narrowed[kept]

    @property
    def _variants(self) -> list[PriceBasis]:
        return [self._variant(place) for place in self._places]

    @property
    def strike_stream(self) -> str | None:
        """The stream whose price the required price is, where that is the same for all."""
        names = {variant.strike_stream() for variant in self._variants}
        return names.pop() if len(names) == 1 else None

    def settings(self) -> dict[str, Any]:
        """The settings of finance, costs and revenue that all the cases share, by address."""
        first, *others = (variant.settings for variant in self._variants)
        return {
            address: value for address, value in first.items() if all(each.get(address) == value for each in others)
        }

    def _basis(self, of: Callable[[PriceBasis], str]) -> str:
        return either(map(of, self._variants))

    @property
    def real(self) -> str:
        """The money of the LCOE, such as "EUR, real 2025". That of an NPV may differ: ask `column`."""
        return f"{self.currency}, {self._basis(PriceBasis.real)}"

    @property
    def nominal(self) -> str:
        """The money of sums as they are paid, such as "EUR, nominal"."""
        return f"{self.currency}, {self._basis(PriceBasis.nominal)}"

    def in_unit(self, label: str, unit: str, basis: Callable[[PriceBasis], str] | None = None) -> Words:
        """The words for a figure in a unit as schema.sql writes it. "present money" is that of a present value."""
        if basis is None and "money" in unit:
            basis = PriceBasis.present if unit.startswith("present ") else PriceBasis.real
            basis = PriceBasis.nominal if " of the day" in unit else basis
        plain = schema.without_basis(unit)
        shown, scale, decimals = UNITS.get(plain, (plain, 1, 1))
        return Words(label, shown.replace("money", self.currency), scale, decimals, self._basis(basis) if basis else "")

    def column(self, name: str, table: str = "results") -> Words:
        """A column that the schema does not have, such as one of the plots' own file, has a label alone."""
        known = schema.tables().get(table)
        if known is None or name not in known.columns:
            return Words(self.name(name))
        column = known.columns[name]
        words = self.in_unit(labels.column_label(name, table), column.unit, BASES.get(name))
        return words._replace(decimals=0) if column.type == "INTEGER" else words

    def address(self, address: str) -> Words:
        label = labels.address_label(address)
        setting = re.sub(r"(\.-?\d+)+$", "", address)  # an entry of a list has the unit of the list
        if money := self._money_setting(label, setting):
            return money
        if setting in ("finance.discount_rate", "finance.equity_discount_rate", "finance.society_discount_rate"):
            return self.in_unit(label, "fraction", PriceBasis.terms)
        for pattern, unit in SETTING_UNITS.items():
            if re.fullmatch(rf"(.*\.)?({pattern})", setting):
                return self.in_unit(label, unit)
        return self.in_unit(label, labels.split_unit(setting.rpartition(".")[2])[1])

    def _money_setting(self, label: str, address: str) -> Words | None:
        line = address.rpartition(".")[0]

        def stated(variant: PriceBasis) -> str:
            return variant.stated(line)

        def all_of(key: str) -> set[Any]:
            return {variant.settings.get(f"{line}.{key}") for variant in self._variants} - {None}

        match address.split("."):
            case ["revenue", _, "price" | "ceiling"]:
                return self.in_unit(label, "money/MWh" if all_of("per_mwh") <= {1} else "money/certificate", stated)
            case ["revenue", _, "amount" | "ebitda"]:
                return self.in_unit(label, "money", stated)
            case [*_, "costs", _, "amount"]:
                per = all_of("per") or {"farm"}
                unit = PER.get(per.pop(), "money") if len(per) == 1 else ""
                is_yearly = all_of("phase") == {"opex"} and not all_of("year") and unit not in ("", "money/MWh")
                return self.in_unit(label, f"{unit}/year" if is_yearly else unit, stated)
            case ["finance", "lenders", "prices", name]:
                return self.address(f"revenue.{name}.price")._replace(label=label)
            case ["finance", "loans", _, *_, "amount"] | ["finance", "max_depreciation" | "usable_tax"]:
                return self.in_unit(label, "money of the day")
            case ["portfolio", "budget"] | ["portfolio", "caps", _, "capex"]:
                return self.in_unit(label, "money of the day")
            case ["prices", "curtail_below"]:
                return self.in_unit(label, "money/MWh", BASES["mean_price"])
        return None

    @staticmethod
    def name(identifier: str) -> str:
        """Of a cost line, loss, uncertainty, phase or choice."""
        return labels.capitalised(labels.in_words(identifier))
