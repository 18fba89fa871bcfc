-- The set to build in each scenario. The row without a plot is its total, with the gap to the best set that may exist.

-- net_gwh: Net energy [GWh]
-- lcoe: LCOE [as portfolio.lcoe]
-- neighbour_loss: Neighbour loss [fraction]
-- gap: Gap [fraction]

SELECT scenario, plot, device, sum(capacity_mw) AS capacity_mw, sum(net_mwh) / 1e3 AS net_gwh, sum(capex) AS capex,
    sum(npv) AS npv, sum(cost) / sum(discounted_mwh) AS lcoe,
    if(plot IS NULL, NULL, any_value(neighbour_loss)) AS neighbour_loss,
    if(plot IS NULL, any_value(gap), NULL) AS gap, if(plot IS NULL, any_value(notes), NULL) AS notes
FROM portfolio FULL JOIN portfolio_choice USING (scenario)
GROUP BY scenario, ROLLUP ((plot, device))
HAVING grouping(plot) = 1 OR plot IS NOT NULL -- an empty set has its total alone
ORDER BY scenario, plot NULLS LAST;
