"""What one case comes to, in a few sentences."""

from collections.abc import Iterator
from typing import Any

from screening.store.database import RANKING, Database
from screening.store.words import Wording


def verdict(database: Database, wording: Wording, result: dict[str, Any]) -> Iterator[str]:
    """`result` is the case's row of results, and `wording` that of the case."""

    def figure(name: str) -> str:
        return wording.column(name).text(result[name])

    if result["status"] != "ok":
        yield f"It is excluded: {result['reason']}"
        return
    yield _standing(database, wording, result)
    if result["lcoe"] is not None:
        yield f"Its LCOE is {figure('lcoe')}, on an investment of {figure('capex')}."
    if result["npv"] is not None:
        rate = "" if result["discount_rate"] is None else f" at a discount rate of {figure('discount_rate')}"
        yield f"Its NPV is {figure('npv')}{rate}."
        yield "It has no IRR." if result["irr"] is None else f"Its IRR is {figure('irr')}."
    if result["strike_price"] is not None:
        stream = f' for "{wording.strike_stream}"' if wording.strike_stream else ""
        yield f"Its required price{stream} is {figure('strike_price')}, at which the owners break even."
    if result["net_mwh"] is not None:
        energy = f"Its {figure('capacity_mw')} deliver {figure('net_mwh')} in the first year"
        if result["p90_mwh"] is None:
            yield f"{energy}; there is no P90 without `uncertainties`."
        else:
            yield f"{energy} (P50). The P90 is {figure('p90_mwh')}."


def _standing(database: Database, wording: Wording, result: dict[str, Any]) -> str:
    ranked = f"""WITH ranked AS (
                     SELECT plot, device, lcoe, capacity_factor, count(*) OVER () AS cases,
                         row_number() OVER (ORDER BY {RANKING}) AS rank
                     FROM results WHERE status = 'ok' AND scenario = ?
                 )
                 FROM ranked WHERE rank <= 2 OR (plot = ? AND device = ?) ORDER BY rank"""
    rows = database.records(ranked, result["scenario"], result["plot"], result["device"])
    own = next(row for row in rows if (row["plot"], row["device"]) == (result["plot"], result["device"]))
    if own["cases"] == 1:
        return "It is the only case of its scenario that can be built."
    metric, by = ("capacity_factor", "capacity factor") if rows[0]["lcoe"] is None else ("lcoe", "LCOE")
    place, other = ("The next", rows[1]) if own["rank"] == 1 else ("The best", rows[0])
    words = wording.within(scenario=result["scenario"], plot=other["plot"]).column(metric)
    at = "" if other[metric] is None else f", at {words.text(other[metric])}"
    standing = f"It ranks {own['rank']:,} of {own['cases']:,} cases by {by}."
    return f"{standing} {place} is {other['plot']} with {other['device']}{at}."
