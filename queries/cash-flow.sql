-- One case's cash flow by year.
-- Params: plot, device, scenario.

-- investment: Investment [as cash_flows.capex]
-- closing: Closing costs [as cash_flows.abex]
-- project_taxes: Taxes without debt [as cash_flows.project_tax]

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
SELECT plot, device, scenario, year, energy_mwh, revenue, opex, devex + capex + replacement AS investment,
    abex - salvage AS closing, project_tax + sales_tax AS project_taxes, project_cash_flow,
    debt_drawn, interest, principal, tax, equity_cash_flow, dscr
FROM chosen JOIN cash_flows USING (plot, device, scenario)
ORDER BY year;
