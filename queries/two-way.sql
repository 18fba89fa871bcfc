-- One case's two-way sensitivity grids.
-- Params: plot, device, scenario.

-- The case: by default the best of the first scenario.
WITH chosen AS (
    SELECT plot, device, scenario
    FROM results
    WHERE status = 'ok'
        AND plot = coalesce(getvariable('plot'), plot)
        AND device = coalesce(getvariable('device'), device)
        AND scenario = coalesce(getvariable('scenario'), (SELECT scenario FROM scenarios LIMIT 1))
        AND (plot, device, scenario) IN (SELECT (plot, device, scenario) FROM sensitivity_grid)
    ORDER BY lcoe, capacity_factor DESC, plot, device
    LIMIT 1
)
SELECT plot, device, scenario, metric, address, setting, address_2, setting_2, result, change
FROM chosen JOIN sensitivity_grid USING (plot, device, scenario)
ORDER BY metric, address, address_2, point;
