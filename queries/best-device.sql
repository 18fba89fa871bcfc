-- The best device on each plot, and the LCOE by which it beats the next.
-- Param: scenario.

-- lcoe_margin: Its lead [as results.lcoe]

SELECT plot, scenario, device, units, capacity_mw, capacity_factor, lcoe, npv,
    lead(device) OVER best AS runner_up,
    lead(lcoe) OVER best - lcoe AS lcoe_margin
FROM results
WHERE status = 'ok' AND scenario = coalesce(getvariable('scenario'), scenario)
WINDOW best AS (PARTITION BY plot, scenario ORDER BY lcoe, capacity_factor DESC, device)
QUALIFY row_number() OVER best = 1
ORDER BY scenario, lcoe, capacity_factor DESC, plot;
