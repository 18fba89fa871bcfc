-- Which uncertain inputs one case's metrics follow most closely.
-- Params: plot, device, scenario.

-- The case: by default the best of the first scenario.
WITH chosen AS (
    SELECT plot, device, scenario
    FROM results
    WHERE status = 'ok'
        AND plot = coalesce(getvariable('plot'), plot)
        AND device = coalesce(getvariable('device'), device)
        AND scenario = coalesce(getvariable('scenario'), (SELECT scenario FROM scenarios LIMIT 1))
        AND (plot, device, scenario) IN (SELECT (plot, device, scenario) FROM risk_drivers)
    ORDER BY lcoe, capacity_factor DESC, plot, device
    LIMIT 1
)
SELECT plot, device, scenario, metric, address, rank_correlation
FROM chosen JOIN risk_drivers USING (plot, device, scenario)
ORDER BY metric, abs(rank_correlation) DESC, address;
