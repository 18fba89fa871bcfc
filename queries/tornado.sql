-- How far each input moves each metric of one case.
-- Params: plot, device, scenario.

-- swing: Swing [as sensitivity.change]

-- The case: by default the best of the first scenario.
WITH chosen AS (
    SELECT plot, device, scenario
    FROM results
    WHERE status = 'ok'
        AND plot = coalesce(getvariable('plot'), plot)
        AND device = coalesce(getvariable('device'), device)
        AND scenario = coalesce(getvariable('scenario'), (SELECT scenario FROM scenarios LIMIT 1))
        AND (plot, device, scenario) IN (SELECT (plot, device, scenario) FROM sensitivity)
    ORDER BY lcoe, capacity_factor DESC, plot, device
    LIMIT 1
)
SELECT plot, device, scenario, metric, address,
    arg_min(setting, result) AS setting_at_lowest, min(result) AS lowest,
    arg_max(setting, result) AS setting_at_highest, max(result) AS highest, max(result) - min(result) AS swing
FROM chosen JOIN sensitivity USING (plot, device, scenario)
GROUP BY ALL
ORDER BY metric, swing DESC, address;
