-- One case's fall from gross to net energy.
-- Params: plot, device, scenario.

-- The case: by default the best of the first scenario.
WITH chosen AS (
    SELECT plot, device, scenario
    FROM results
    WHERE status = 'ok'
        AND plot = coalesce(getvariable('plot'), plot)
        AND device = coalesce(getvariable('device'), device)
        AND scenario = coalesce(getvariable('scenario'), (SELECT scenario FROM scenarios LIMIT 1))
    ORDER BY lcoe, capacity_factor DESC, plot, device
    LIMIT 1
)
SELECT plot, device, scenario, loss, step, fraction, lost_mwh
FROM chosen JOIN losses USING (plot, device, scenario)
ORDER BY position;
