"""Markets: regions that a plot's country picks, and that give way to what a study sets itself."""

from collections.abc import Container, Mapping
from typing import TYPE_CHECKING, Any

from screening.study.settings.study import Market, Study

if TYPE_CHECKING:
    import polars as pl

MARKET = "markets."  # before its name among a plot's regions, so that a region may have the same name
SUPPORT = "market_support"  # what the shipped markets call their stream
LINKS = ("reference", "replaces")


def markets_of(plots: "pl.DataFrame", markets: Mapping[str, Market]) -> list[str | None]:
    """Each plot's market. Where several name its country, the last does, as it is the study's own."""
    import polars as pl  # 0.2 s, which an unchanged rerun does not need

    by_country = {country.lower(): name for name, market in markets.items() for country in market.countries}
    columns = {name.lower(): name for name in plots.columns}
    found = [pl.lit(None, pl.String)]
    for column in ("country", "country_code"):
        if column in columns:
            countries = pl.col(columns[column]).cast(pl.String).str.strip_chars().str.to_lowercase()
            found.append(countries.replace_strict(by_country, default=None, return_dtype=pl.String))
    return plots.with_columns(market=pl.coalesce(found))["market"].to_list()


def market_among(regions: list[str], markets: Container[str]) -> str | None:
    names = (name.removeprefix(MARKET) for name in regions if name.startswith(MARKET))
    return next((name for name in names if name in markets), None)


def market_values(market: Market, study: Study) -> dict[str, Any]:
    """What a market sets. Its support holds only while the study has just the streams that the support refers to."""
    streams = {address: value for address, value in market.set.items() if address.startswith("revenue.")}
    referred = {
        stream[key] for stream in streams.values() if isinstance(stream, dict) for key in LINKS if stream.get(key)
    }
    if not referred or referred == {name for name in study.revenue if f"revenue.{name}" not in streams}:
        return market.set
    return {address: value for address, value in market.set.items() if address not in streams}


def giving_way(inherited: dict[str, Any], own: Mapping[str, Any]) -> dict[str, Any]:
    """Plain values whose markets no longer set what `own` sets."""
    if not isinstance(inherited.get("markets"), dict):
        return inherited
    markets = dict(inherited["markets"])
    for name, market in markets.items():
        if isinstance(market, dict) and isinstance(market.get("set"), dict):
            kept = {address: value for address, value in market["set"].items() if not _sets(own, address)}
            markets[name] = market | {"set": kept}
    return inherited | {"markets": markets}


def _sets(values: Any, address: str) -> bool:
    """Whether plain values hold an address, or remove the section that it is in."""
    for key in address.split("."):
        if not isinstance(values, Mapping):
            return True
        if key not in values:
            return False
        values = values[key]
    return True
