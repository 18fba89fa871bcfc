-- One case's cost lines, and the part of the LCOE that each makes.
-- Params: plot, device, scenario.

-- share: Share [fraction]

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
SELECT plot, device, scenario, phase, category, subcategory, line, amount, present_value, per_mwh,
    present_value / sum(present_value) OVER () AS share
FROM chosen JOIN cost_lines USING (plot, device, scenario)
WHERE payment <> 'transfer'
ORDER BY present_value DESC, line;
