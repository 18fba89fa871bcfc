-- Totals by a column of the plots, for each device. Sea that plots share counts once, for the cheapest.
-- Params: by (default country, where there is one), scenario.

-- area_km2: Area [km2]
-- capacity_mw: Capacity [MW]
-- net_gwh: Net energy [GWh]
-- capex: Investment [as results.capex]
-- npv: NPV [as results.npv]
-- mean_lcoe: Mean LCOE [as results.lcoe]

SET VARIABLE __totals_by = (
    SELECT CASE
        WHEN list_contains(names, lower(getvariable('by'))) THEN lower(getvariable('by'))
        WHEN getvariable('by') IS NULL
            -- These were set for best-spacing.sql, whose param has the same name.
            OR getvariable('__own_params') IS NULL AND getvariable('by') IN ('lcoe', 'npv', 'net_mwh')
            THEN if(list_contains(names, 'country'), 'country', 'regions')
        ELSE error('by must be a column of the plots: ' || array_to_string(names, ', '))
    END
    FROM (SELECT list(lower(column_name)) AS names FROM (DESCRIBE plots))
);

WITH grouped AS (SELECT plot, COLUMNS(lambda name: lower(name) = getvariable('__totals_by')) AS "group" FROM plots),
built AS (FROM results WHERE status = 'ok' AND scenario = coalesce(getvariable('scenario'), scenario)),
taken AS (
    SELECT plot, device, scenario, share
    FROM built JOIN shared_areas USING (plot)
    QUALIFY row_number() OVER (PARTITION BY piece, device, scenario ORDER BY lcoe, capacity_factor DESC, plot) > 1
),
kept AS (SELECT plot, device, scenario, greatest(round(1 - sum(share), 4), 0) AS part FROM taken GROUP BY ALL),
counted AS (SELECT built.*, coalesce(part, 1) AS own FROM built LEFT JOIN kept USING (plot, device, scenario))
SELECT "group", device, scenario,
    count(*) AS plots, sum(own * area_km2) AS area_km2, sum(own * units)::BIGINT AS units,
    sum(own * capacity_mw) AS capacity_mw, sum(own * net_mwh) / 1e3 AS net_gwh, sum(own * capex) AS capex,
    sum(own * npv) AS npv, sum(own * lcoe * net_mwh) / nullif(sum(own * net_mwh), 0) AS mean_lcoe
FROM counted JOIN grouped USING (plot)
GROUP BY ALL
ORDER BY scenario, "group", device;
