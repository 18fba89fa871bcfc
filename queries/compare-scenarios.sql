-- Each case in every other scenario beside the first: what changes in its rank, LCOE and NPV.

-- lcoe_change: Change in LCOE [change in results.lcoe]
-- npv_change: Change in NPV [change in results.npv]

WITH ranked AS (
    SELECT plot, device, scenario, lcoe, npv,
        row_number() OVER (PARTITION BY scenario ORDER BY lcoe, capacity_factor DESC, plot, device) AS rank
    FROM results
    WHERE status = 'ok'
)
SELECT other.scenario, plot, device, other.rank, base.rank - other.rank AS places_up,
    other.lcoe - base.lcoe AS lcoe_change, other.npv - base.npv AS npv_change
FROM ranked AS base JOIN ranked AS other USING (plot, device)
WHERE base.scenario = (SELECT scenario FROM scenarios LIMIT 1) AND other.scenario <> base.scenario
ORDER BY other.scenario, other.rank;
