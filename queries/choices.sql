-- How often each alternative is taken, where, and how close its runner-up comes.
-- Param: scenario.

-- min_export_km: Shortest export route [km]
-- max_export_km: Longest export route [km]

SELECT scenario, choice, chosen, count(*) AS cases,
    min(depth_m) AS min_depth_m, max(depth_m) AS max_depth_m,
    min(export_km) AS min_export_km, max(export_km) AS max_export_km,
    median(margin) AS median_margin
FROM choices JOIN results USING (plot, device, scenario)
WHERE scenario = coalesce(getvariable('scenario'), scenario)
GROUP BY ALL
ORDER BY scenario, choice, chosen;
