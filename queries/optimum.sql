-- Each case's best settings, beside the study's own figures. A case with no feasible point has no best ones.
-- Param: scenario.

-- own_capacity_mw: Study's own capacity [as results.capacity_mw]
-- own_lcoe: Study's own LCOE [as results.lcoe]
-- own_npv: Study's own NPV [as results.npv]

SELECT scenario, plot, device, best.settings, best.capacity_mw, best.lcoe, best.npv, best.irr,
    own.capacity_mw AS own_capacity_mw, own.lcoe AS own_lcoe, own.npv AS own_npv
FROM results AS own
SEMI JOIN optimum USING (plot, device, scenario)
LEFT JOIN (FROM optimum WHERE best) AS best USING (plot, device, scenario)
WHERE scenario = coalesce(getvariable('scenario'), scenario)
ORDER BY scenario, best.lcoe, plot, device;
