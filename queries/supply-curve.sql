-- Each plot's best device, cheapest first, with the capacity and energy up to it. Sea that plots share counts once:
-- counted_share is the part of a plot that no cheaper one covers.
-- Param: scenario.

-- cumulative_mw: Capacity so far [MW]
-- cumulative_gwh: Energy so far [GWh]
-- counted_share: Share counted [fraction]

WITH best AS (
    FROM results
    WHERE status = 'ok' AND scenario = coalesce(getvariable('scenario'), scenario)
    QUALIFY row_number() OVER (PARTITION BY plot, scenario ORDER BY lcoe, capacity_factor DESC, device) = 1
),
taken AS (
    SELECT plot, scenario, share
    FROM best JOIN shared_areas USING (plot)
    QUALIFY row_number() OVER (PARTITION BY piece, scenario ORDER BY lcoe, capacity_factor DESC, plot) > 1
),
kept AS (SELECT plot, scenario, greatest(round(1 - sum(share), 4), 0) AS part FROM taken GROUP BY ALL),
counted AS (SELECT best.*, coalesce(part, 1) AS counted_share FROM best LEFT JOIN kept USING (plot, scenario))
SELECT scenario, plot, device, lcoe, capacity_mw,
    sum(counted_share * capacity_mw) OVER cheaper AS cumulative_mw,
    sum(counted_share * net_mwh) OVER cheaper / 1e3 AS cumulative_gwh,
    counted_share
FROM counted
WINDOW cheaper AS (PARTITION BY scenario ORDER BY lcoe, capacity_factor DESC, plot ROWS UNBOUNDED PRECEDING)
ORDER BY scenario, lcoe, capacity_factor DESC, plot;
