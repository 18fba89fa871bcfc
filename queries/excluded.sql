-- The cases that cannot be built or priced, and why.
-- Param: scenario.

SELECT plot, device, scenario, reason
FROM results
WHERE status <> 'ok' AND scenario = coalesce(getvariable('scenario'), scenario)
ORDER BY reason, plot, device, scenario;
