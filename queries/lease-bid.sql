-- The most that the owners could bid for each plot and still earn their required return. It is one payment in the
-- valuation year, or else a rent in each operating year that is flat in money of the day; neither lowers the tax.
-- Param: scenario.

-- bid: Bid [as results.equity_npv]
-- bid_per_mw: Bid per MW [as results.equity_npv_per_mw]
-- bid_per_km2: Bid per area [present money/km2]
-- yearly_rent: Or a yearly rent [as results.equity_annual_charge]

WITH best AS (
    FROM results
    WHERE equity_npv IS NOT NULL AND scenario = coalesce(getvariable('scenario'), scenario)
    QUALIFY row_number() OVER (PARTITION BY plot, scenario ORDER BY equity_npv DESC, device) = 1
)
SELECT scenario, plot, device, capacity_mw, equity_npv > 0 AS worth_bidding,
    greatest(equity_npv, 0) AS bid, bid / capacity_mw AS bid_per_mw, bid / area_km2 AS bid_per_km2,
    if(equity_npv > 0, equity_annual_charge, 0) AS yearly_rent, strike_price
FROM best
ORDER BY scenario, equity_npv DESC, plot;
