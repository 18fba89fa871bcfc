-- Every case that can be built, lowest LCOE first; without costs, highest capacity factor first.
-- Param: scenario.

-- net_gwh: Net energy [GWh]
-- npv_millions: NPV [millions of results.npv]

SELECT
    row_number() OVER (PARTITION BY scenario ORDER BY lcoe, capacity_factor DESC, plot, device) AS rank,
    plot, device, scenario, units, capacity_mw,
    net_mwh / 1e3 AS net_gwh, capacity_factor, lcoe, npv / 1e6 AS npv_millions, irr
FROM results
WHERE status = 'ok' AND scenario = coalesce(getvariable('scenario'), scenario)
ORDER BY scenario <> (SELECT scenario FROM scenarios LIMIT 1), scenario, rank;
