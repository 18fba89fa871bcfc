-- The area that each constraint takes from each plot.
-- Param: scenario.

-- share: Share of the plot [fraction]

SELECT plot, scenario, constraint_name, removed_km2, removed_km2 / area_km2 AS share
FROM constraints JOIN (SELECT plot, area_km2 FROM plots) USING (plot)
WHERE scenario = coalesce(getvariable('scenario'), scenario)
ORDER BY scenario, plot, removed_km2 DESC;
