-- One case's profit and loss, and its balance sheet.
-- Params: plot, device, scenario.

-- depreciation: Depreciation [as cash_flows.book_depreciation]
-- closing: Closing costs [as cash_flows.abex]
-- financing: Financing [as cash_flows.interest]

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
SELECT plot, device, scenario, year, revenue, ebitda, book_depreciation + prepaid_expense AS depreciation,
    abex - salvage AS closing, interest + interest_accrued + loan_fees - interest_earned AS financing, tax, profit,
    fixed_assets, cash, reserves, debt, equity
FROM chosen JOIN cash_flows USING (plot, device, scenario)
ORDER BY year;
