-- Totals by a column of the plots, for each device. Plots that overlap each count in full.
-- Params: by (default country, where there is one), scenario.

SET VARIABLE "by" = coalesce(
    getvariable('by'),
    (SELECT any_value(column_name) FROM (DESCRIBE plots) WHERE lower(column_name) = 'country'),
    'regions'
);

WITH grouped AS (SELECT plot, COLUMNS(lambda name: lower(name) = lower(getvariable('by'))) AS "group" FROM plots)
SELECT "group", device, scenario,
    count(*) AS plots, sum(area_km2) AS area_km2, sum(units)::BIGINT AS units, sum(capacity_mw) AS capacity_mw,
    sum(net_mwh) / 1e3 AS net_gwh, sum(capex) AS capex, sum(npv) AS npv,
    sum(lcoe * net_mwh) / sum(net_mwh) AS mean_lcoe
FROM results JOIN grouped USING (plot)
WHERE status = 'ok' AND scenario = coalesce(getvariable('scenario'), scenario)
GROUP BY ALL
ORDER BY scenario, "group", device;
