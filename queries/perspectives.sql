-- One case's LCOE in the parts and the four perspectives of the Megavind model, each with its per cent of the cost to
-- society after tax. The rows of the kind "part" sum to that cost.
-- Params: plot, device, scenario.

-- per_mwh: Levelised [as results.lcoe]
-- per_cent: Share [%]

-- The case: by default the best of the first scenario.
WITH chosen AS (
    SELECT plot, device, scenario
    FROM results
    WHERE lcoe IS NOT NULL
        AND plot = coalesce(getvariable('plot'), plot)
        AND device = coalesce(getvariable('device'), device)
        AND scenario = coalesce(getvariable('scenario'), (SELECT scenario FROM scenarios LIMIT 1))
    ORDER BY lcoe, capacity_factor DESC, plot, device
    LIMIT 1
),
parts AS (
    SELECT plot, device, scenario, lcoe_society_post_tax,
        unnest(['devex', 'capex', 'opex', 'abex', 'salvage', 'paid by others', 'premium', 'tax']) AS part,
        unnest([
            lcoe_devex, lcoe_capex, lcoe_opex, lcoe_abex, lcoe_salvage,
            developer_lcoe - lcoe, lcoe_society - developer_lcoe, 0 - lcoe_tax
        ]) AS per_mwh
    FROM chosen JOIN results USING (plot, device, scenario)
),
perspectives AS (
    SELECT plot, device, scenario, lcoe_society_post_tax,
        unnest(['developer, before tax', 'developer, after tax', 'society, before tax', 'society, after tax']) AS part,
        unnest([developer_lcoe, lcoe_post_tax, lcoe_society, lcoe_society_post_tax]) AS per_mwh
    FROM chosen JOIN results USING (plot, device, scenario)
)
SELECT plot, device, scenario, kind, part, per_mwh, 100 * per_mwh / lcoe_society_post_tax AS per_cent
FROM (SELECT *, 'part' AS kind FROM parts UNION ALL SELECT *, 'perspective' FROM perspectives);
