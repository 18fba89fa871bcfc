"""Revenue streams: markets, tariffs, premiums, certificates, contracts for difference and grants."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from screening.common import Array, Numbers, ratio
from screening.errors import SettingError
from screening.finance.costs import entries, mapped
from screening.finance.plant import Plant
from screening.finance.selling import check_links
from screening.finance.settlement import Hours, Reference
from screening.finance.timeline import running, steps
from screening.study.formulas.facts import Facts
from screening.study.settings.lines import Revenue


@dataclass(frozen=True)
class Income:
    """By year, in money of the day. `sales` is all but grants, and `contracted` a share of production."""

    total: Numbers
    sales: Numbers
    tax_free: Numbers
    streams: dict[str, Array]
    contracted: Numbers

    @classmethod
    def at_one_price(cls, price: Numbers, energy_mwh: Array) -> "Income":
        sales = price * energy_mwh
        return cls(sales, sales, 0.0, {}, 1.0)


class Sales:
    """Each stream pays price x volume, in money of the day."""

    def __init__(self, plant: Plant, streams: Mapping[str, Revenue], hours: Hours | None = None) -> None:
        self.plant, self.timeline, self.streams, self.hours = plant, plant.timeline, streams, hours
        self.priced = {name: stream for name, stream in streams.items() if stream.price is not None}
        check_links(streams)
        self.prices = {name: self._price(name, plant.facts) for name in self.priced}
        self.shares = {name: self._share(name) for name in self.priced}
        self._fixed = {name: self._amount(name) for name in streams if name not in self.priced}

    def income(self, prices: Mapping[str, Array] | None = None) -> Income:
        """`prices` take the place of some streams' own."""
        prices = {**self.prices, **(prices or {})}
        flows = {name: self.paid_per_mwh(name, prices) * volume for name, volume in self._volumes.items()}
        flows = {name: flows.get(name, self._fixed.get(name, self.plant.nothing)) for name in self.streams}
        sales = sum((flows[name] for name in flows if self.streams[name].amount is None), self.plant.nothing)
        total = sum((flows[name] for name in flows if self.streams[name].amount is not None), sales)
        tax_free = sum((flows[name] for name in flows if self.streams[name].tax_free), 0.0)
        return Income(total, sales, tax_free, flows, self._contracted)

    def indexed(self, name: str, price: Numbers) -> Array:
        """A price of a stream, in money of the day per MWh produced."""
        stream = self.streams[name]
        scale = stream.scale * stream.per_mwh * self.plant.finance.revenue_scale
        return np.asarray(price * (scale * self.timeline.index(stream, f"revenue.{name}")))

    def paid_per_mwh(self, name: str, prices: Mapping[str, Array]) -> Array:
        """With the reference price p, a contract pays strike - p, or if one-sided max(strike - p, 0).

        Under a ceiling a premium is min(premium, max(ceiling - p, 0)), which is the difference of two such contracts.
        """
        stream, price = self.streams[name], prices[name]
        stops = stream.negative_prices == "stop"
        if stream.reference is None:
            return price * (1 - self._hours_for(name).negative_share) if stops else price
        is_flat = prices[stream.reference] is not self.prices[stream.reference]  # a bid in place of the series
        slope = self._slopes.get(name)
        slope = 0 * slope if slope is not None and is_flat else slope
        reference = Reference(prices[stream.reference], None if slope is None else self.hours, slope)
        if stream.contract == "two_sided":
            return reference.difference(price, stops)
        if stream.contract == "one_sided":
            return reference.shortfall(price, stops)
        address = f"revenue.{name}"
        ceiling = self.plant.facts.number(stream.ceiling, f"{address}.ceiling") * self.timeline.index(stream, address)
        shrunk = reference.shortfall(ceiling, stops) - reference.shortfall(ceiling - price, stops)
        return np.where(price < 0, price, shrunk)

    @cached_property
    def _slopes(self) -> dict[str, Array]:
        """For the streams that are settled by the hour: how their reference follows the series of prices."""
        slopes, facts = {}, self.plant.facts
        for name, stream in self.priced.items():
            if stream.reference is None or not stream.needs_hours:
                continue
            formulas = entries(self.streams[stream.reference].price)
            named = {word.lower() for word in facts.names_in(formulas, f"revenue.{stream.reference}.price")}
            if self.hours and "capture_price" in named:
                dearer = facts.plus(capture_price=facts.columns["capture_price"] + 1)
                slopes[name] = self._price(stream.reference, dearer) - self.prices[stream.reference]
            elif stream.negative_prices == "stop":
                self._hours_for(name)
                problem = f"needs the price of {stream.reference} to be a formula of capture_price."
                raise SettingError(f"revenue.{name}.negative_prices", problem)
        return slopes

    def _hours_for(self, name: str) -> Hours:
        if self.hours is None:
            raise SettingError(f"revenue.{name}.negative_prices", "needs a series of `prices`. Add one.")
        return self.hours

    @cached_property
    def _volumes(self) -> dict[str, Array]:
        volumes = {}
        for name, share in self.shares.items():
            for other in (other for other in self.priced if self.streams[other].replaces == name):
                share = np.maximum(share - self.shares[other], 0)
            volumes[name] = self.plant.energy_mwh * share
        return volumes

    @cached_property
    def _contracted(self) -> Numbers:
        return np.minimum(sum(share for name, share in self.shares.items() if self.streams[name].is_contracted), 1.0)

    def _evaluated(self, name: str, key: str, facts: Facts, present: Numbers = True) -> Numbers:
        """A stream's price, amount or EBITDA in its own money. A list or a mapping is placed in its years."""
        stream, address, timeline = self.streams[name], f"revenue.{name}.{key}", self.timeline
        given = getattr(stream, key)
        facts = self.plant.costs.with_totals(facts, given, address, timeline.index(stream, f"revenue.{name}"))
        value = mapped(given, lambda each: facts.number(each, address, present))
        if isinstance(value, dict) or (isinstance(value, list) and len(value) == timeline.last):
            return timeline.place(value, timeline.years_of("opex"), address)
        return timeline.over_term(value, stream, address) if isinstance(value, list) else value

    def _price(self, name: str, facts: Facts) -> Array:
        return self.indexed(name, self._evaluated(name, "price", facts))

    def stated_price(self, name: str) -> Numbers:
        """In the stream's own money."""
        return self._evaluated(name, "price", self.plant.facts)

    def is_hourly(self, name: str) -> bool:
        """Whether what a stream pays depends on the series of prices, beyond its mean."""
        return name in self._slopes or self.streams[name].negative_prices == "stop"

    def of_farm(self, name: str) -> Numbers:
        """The share of the farm's production that comes from a stream's units."""
        if not (device := self.streams[name].device):
            return 1.0
        own = self.plant.costs.scopes[device].facts
        return np.nan_to_num(ratio(own.columns["delivered_mwh"], self.plant.facts.columns["delivered_mwh"]))

    def allowance(self, name: str) -> tuple[Numbers, Numbers]:
        """The MWh that a stream's full-load hours allow, and those of them that an existing plant has used."""
        stream, timeline = self.streams[name], self.timeline
        own = self.plant.costs.scopes[stream.device].facts
        capacity = own.number("capacity_mw", f"revenue.{name}.full_load_hours")
        used = timeline.finance.age_years * timeline.first_year(self.plant.energy_mwh * self.of_farm(name))
        return stream.full_load_hours * capacity, used

    def _share(self, name: str) -> Array:
        """Of each year's production: its share of its units', in its years, until its full-load hours are used up."""
        stream, timeline = self.streams[name], self.timeline
        share, of_farm = timeline.production_during(stream), self.of_farm(name)
        if stream.full_load_hours is not None:
            energy = self.plant.energy_mwh * of_farm
            allowed, used = self.allowance(name)
            left = np.maximum(allowed - used, 0)
            earning = steps(np.minimum(running(energy * share), left))
            share = np.where(energy > 0, earning / np.where(energy > 0, energy, 1), share)
        return np.asarray(share * of_farm * stream.share)

    def _amount(self, name: str) -> Array:
        """A grant, or stated earnings with the opex and sales tax that they are net of."""
        stream, timeline, costs = self.streams[name], self.timeline, self.plant.costs
        key = "amount" if stream.ebitda is None else "ebitda"
        amount = self._evaluated(name, key, *costs.scopes[stream.device])
        when: Numbers = 1.0
        if not isinstance(getattr(stream, key), dict):
            working = 1.0 if stream.ebitda is None else timeline.in_service_during(stream)
            when = timeline.operating * timeline.during(stream) * working
        flow = np.asarray(amount * when * stream.scale * timeline.index(stream, f"revenue.{name}"))
        if stream.ebitda is None:
            return flow
        return ratio(sum(map(costs.flow, costs.of_developer("opex")), flow), 1 - timeline.finance.sales_tax)
