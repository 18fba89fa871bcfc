-- The set to build in each scenario. The row without a plot is its total.

SELECT scenario, plot, device, sum(capacity_mw) AS capacity_mw, sum(net_mwh) / 1e3 AS net_gwh, sum(capex) AS capex,
    sum(npv) AS npv, sum(lcoe * net_mwh) / sum(net_mwh) AS lcoe
FROM portfolio
GROUP BY scenario, ROLLUP ((plot, device))
ORDER BY scenario, plot NULLS LAST;
