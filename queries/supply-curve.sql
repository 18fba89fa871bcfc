-- Each plot's best device, cheapest first, with the capacity and energy up to it. Plots that overlap each count in full.
-- Param: scenario.

WITH best AS (
    FROM results
    WHERE status = 'ok' AND scenario = coalesce(getvariable('scenario'), scenario)
    QUALIFY row_number() OVER (PARTITION BY plot, scenario ORDER BY lcoe, capacity_factor DESC, device) = 1
)
SELECT scenario, plot, device, lcoe, capacity_mw,
    sum(capacity_mw) OVER cheaper AS cumulative_mw,
    sum(net_mwh) OVER cheaper / 1e3 AS cumulative_gwh
FROM best
WINDOW cheaper AS (PARTITION BY scenario ORDER BY lcoe, capacity_factor DESC, plot ROWS UNBOUNDED PRECEDING)
ORDER BY scenario, cumulative_mw;
