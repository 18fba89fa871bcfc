-- The tables of results.duckdb. Each comment here is stored with its table or column.
-- A column that has been released is never removed or renamed; a change needs a file in migrations/.
-- "money" is the study's currency. The key columns plot, device, scenario and part are described in schema.py.

CREATE TABLE results ( -- One row for every plot x device x scenario. An excluded case has no figures.
    plot VARCHAR,
    device VARCHAR,
    scenario VARCHAR,
    status VARCHAR, -- ok or excluded [text]
    reason VARCHAR, -- Why it is excluded [text]
    notes VARCHAR, -- Assumptions, stand-ins and warnings for this case [text]
    kind VARCHAR, -- wind, wave, tidal, mixed or given [text]
    area_km2 DOUBLE, -- Geodesic area of the plot [km2]
    usable_km2 DOUBLE, -- Area that the constraints leave [km2]
    depth_m DOUBLE, -- Mean depth, positive down [m]
    distance_km DOUBLE, -- Least distance to shore [km]
    export_km DOUBLE, -- Length of the export route [km]
    units INTEGER, -- Devices built [count]
    capacity_mw DOUBLE, -- Installed capacity [MW]
    bearing_deg DOUBLE, -- Bearing of the grid's "along" axis [degrees from north]
    array_cable_km DOUBLE, -- Array cable [km]
    foundation VARCHAR, -- The alternative taken for the choice foundation, or the value of that param [text]
    export_type VARCHAR, -- The alternative taken for the choice export_type, or the value of that param [text]
    hub_wind_ms DOUBLE, -- Mean wind speed at hub height [m/s]
    gross_mwh DOUBLE, -- Energy in the first year, before any loss [MWh]
    wake_loss DOUBLE, -- Lost to the farm's own wakes [fraction]
    neighbour_loss DOUBLE, -- Lost to other farms' wakes, of what is left [fraction]
    captured_mwh DOUBLE, -- Energy after wakes, array losses and availability [MWh]
    export_limit_mw DOUBLE, -- Export limit [MW]
    export_limit_loss DOUBLE, -- Captured energy that the export limit clips [fraction]
    cable_use DOUBLE, -- Mean power sent over the export limit [fraction]
    net_mwh DOUBLE, -- Energy delivered in the first year [MWh]
    mean_net_mwh DOUBLE, -- Energy delivered in the mean year of the life [MWh]
    capacity_factor DOUBLE, -- Net capacity factor [fraction]
    full_load_hours DOUBLE, -- Net energy over capacity [h]
    yearly_spread DOUBLE, -- Standard deviation of gross energy between the record's whole years, over its mean [fraction]
    capture_price DOUBLE, -- Mean of the price series, weighted by power sent [money/MWh]
    mean_price DOUBLE, -- Plain mean of the price series over the same time [money/MWh]
    capex DOUBLE, -- Devex plus capex as paid, without replacements [money of the day]
    overnight_cost DOUBLE, -- The same in the output price year [money]
    opex DOUBLE, -- Opex in the first year [money of the day]
    revenue DOUBLE, -- Revenue in the first year [money of the day]
    cost DOUBLE, -- Present value of all costs, less salvage [money]
    discount_rate DOUBLE, -- Discount rate in the study's terms, unless it varies by year [fraction]
    lcoe DOUBLE, -- Present value of costs over energy discounted at the real rate, before tax and debt [money/MWh]
    lcoe_post_tax DOUBLE, -- The developer's LCOE with tax [money/MWh]
    lcoe_society DOUBLE, -- Society's LCOE: costs plus the developer's premium [money/MWh]
    lcoe_society_post_tax DOUBLE, -- Society's LCOE less the tax it gets back [money/MWh]
    lcoe_devex DOUBLE, -- Part of the LCOE from devex [money/MWh]
    lcoe_capex DOUBLE, -- Part from capex and replacements [money/MWh]
    lcoe_opex DOUBLE, -- Part from opex [money/MWh]
    lcoe_abex DOUBLE, -- Part from decommissioning [money/MWh]
    lcoe_salvage DOUBLE, -- Part from salvage, negative [money/MWh]
    lcoe_tax DOUBLE, -- Income and sales tax, without debt [money/MWh]
    npv DOUBLE, -- Net present value of the project: after tax, without debt [money]
    npv_pre_tax DOUBLE, -- The same before tax [money]
    npv_per_mw DOUBLE, -- NPV over capacity [money/MW]
    equivalent_annual_charge DOUBLE, -- NPV as an equal amount in each operating year [money of the day/year]
    irr DOUBLE, -- Internal rate of return of the project, after tax [fraction]
    irr_roots INTEGER, -- Rates at which the project's NPV is zero [count]
    irr_pre_tax DOUBLE, -- IRR before tax [fraction]
    payback_years DOUBLE, -- Until the project's cash flow has repaid it, from the valuation year [years]
    discounted_payback_years DOUBLE, -- The same with discounted cash [years]
    debt DOUBLE, -- Lent up to year 0, with capitalised interest [money of the day]
    debt_limit VARCHAR, -- What sizes a loan that has a cover: dscr, gearing or amount [text]
    min_dscr DOUBLE, -- Lowest cover: the lenders' cash, by default EBITDA, over scheduled debt service [ratio]
    avg_dscr DOUBLE, -- Its mean over the years with debt service [ratio]
    llcr DOUBLE, -- Present value of the lenders' cash over the life of the loans, over the debt [ratio]
    redemption_year DOUBLE, -- When accumulated liquidity could repay the debt that is left [years]
    equity_npv DOUBLE, -- Net present value to the owner: after tax and debt [money]
    equity_irr DOUBLE, -- Internal rate of return to the owner [fraction]
    equity_irr_roots INTEGER, -- Rates at which the owner's NPV is zero [count]
    liquidity_deflated DOUBLE, -- All the owner's cash flows, each in the output price year [money]
    return_on_investment DOUBLE, -- That over the overnight cost [fraction]
    breakeven_price DOUBLE, -- The flat price that, as the only income, makes equity_npv zero [money of the day/MWh]
    capex_per_kw DOUBLE, -- Capex over capacity [money of the day/kW]
    capex_per_m2 DOUBLE, -- Capex over swept area [money of the day/m2]
    capex_per_mwh DOUBLE, -- Capex over first-year energy [money of the day/MWh]
    opex_per_kw DOUBLE, -- First-year opex over capacity [money of the day/kW]
    opex_per_mwh DOUBLE, -- First-year opex over energy [money of the day/MWh]
    p50_mwh DOUBLE, -- Net energy of the first year that is exceeded with a chance of 50 %, which is net_mwh [MWh]
    p90_mwh DOUBLE, -- The same with a chance of 90 %, over that one year; NULL without uncertainties [MWh]
    substation_count INTEGER, -- Points where the array cables gather [count]
    export_sea_km DOUBLE, -- Part of the export route that is at sea; all of one that is not routed [km]
    export_land_km DOUBLE, -- Part of it that is over land [km]
    export_crossed_km DOUBLE, -- Part of it that crosses exclusions [km]
    market VARCHAR, -- The entry of markets that applies [text]
    developer_capex DOUBLE, -- Devex plus capex that the developer pays, with transfers [money of the day]
    developer_lcoe DOUBLE, -- The LCOE of all that the developer pays, with transfers [money/MWh]
    curtailment_loss DOUBLE, -- Lost to prices.curtail_below, of what the export limit leaves [fraction]
    negative_price_share DOUBLE, -- Energy sent while the price series is below zero [fraction]
    strike_price DOUBLE, -- The contract's price that makes equity_npv zero; without a contract, the power's [money/MWh]
    strike_price_year INTEGER, -- The year whose money that is in; a calendar year where the study has them [year]
    min_cfads_cover DOUBLE, -- Lowest cash after tax and replacements, over scheduled debt service [ratio]
    plcr DOUBLE, -- Present value of the lenders' cash over the life of the project, over the debt [ratio]
    breach_years INTEGER, -- Years whose DSCR is below the covenant [count]
    default_years INTEGER, -- Years whose cash and reserves do not pay the debt service [count]
    lcoe_nominal DOUBLE, -- The LCOE with energy discounted at the nominal rate [money of the day/MWh]
    lcoe_at_society_rate DOUBLE, -- The LCOE at finance.society_discount_rate [money/MWh]
    lcoe_premium DOUBLE, -- The developer's premium: levelised revenue less developer_lcoe [money/MWh]
    simple_payback_years DOUBLE, -- Payback without tax, debt or inflation [years]
    mean_opex_per_kw DOUBLE, -- Opex in the mean year of the life, over capacity [money/kW]
    mean_opex_per_mwh DOUBLE, -- The life's opex over its energy [money/MWh]
    equity_payback_years DOUBLE, -- Until the owner's cash flow has repaid the owner, from the valuation year [years]
    equity_discounted_payback_years DOUBLE, -- The same with discounted cash [years]
    equity_npv_per_mw DOUBLE, -- The owner's NPV over capacity [money/MW]
    equity_annual_charge DOUBLE, -- The owner's NPV as an equal amount in each operating year [money of the day/year]
);

CREATE TABLE notes ( -- What was assumed, repaired or doubted for each case. results.notes joins the same into one text.
    plot VARCHAR,
    device VARCHAR,
    scenario VARCHAR,
    code VARCHAR, -- Which kind of note it is [text]
    level VARCHAR, -- information, assumption or warning [text]
    note VARCHAR, -- The note in words [text]
    subject VARCHAR, -- The input, file or device that it is about [text]
    value DOUBLE, -- Its figure, as the words give it [in unit]
    unit VARCHAR, -- Unit of the figure [text]
    wording VARCHAR, -- The words with {} in place of the figure, to group notes by [text]
);

CREATE TABLE plots ( -- The plots in the first scenario, followed by the other columns of their file.
    plot VARCHAR,
    lon DOUBLE, -- Centre [degrees east]
    lat DOUBLE, -- Centre [degrees north]
    area_km2 DOUBLE, -- Geodesic area [km2]
    usable_km2 DOUBLE, -- Area that the constraints leave [km2]
    depth_m DOUBLE, -- Mean depth, positive down [m]
    distance_km DOUBLE, -- Least distance to shore [km]
    port_km DOUBLE, -- Least distance to a port [km]
    grid_km DOUBLE, -- Least distance to a grid node [km]
    export_km DOUBLE, -- Length of a straight export route; a routed one is in results [km]
    hs_m DOUBLE, -- Mean significant wave height [m]
    wave_power_kw_m DOUBLE, -- Mean wave power per metre of crest [kW/m]
    current_ms DOUBLE, -- Mean current speed as measured [m/s]
    access_share DOUBLE, -- Time at which a weather window starts [fraction]
    access_wait_h DOUBLE, -- Mean wait for a weather window [h]
    wind_coverage DOUBLE, -- Part of the wind record's span that has data [fraction]
    wind_moved_km DOUBLE, -- Distance to the cell or point that stands in for the plot's wind [km]
    wave_coverage DOUBLE, -- Part of the wave record's span that has data [fraction]
    wave_moved_km DOUBLE, -- Distance to the cell or point that stands in for its waves [km]
    tidal_coverage DOUBLE, -- Part of the tidal record's span that has data [fraction]
    tidal_moved_km DOUBLE, -- Distance to the cell or point that stands in for its current [km]
    regions VARCHAR, -- The study's regions that it is in [text]
    plot_notes VARCHAR, -- What was repaired or renamed [text]
    geometry GEOMETRY, -- Outline; longitudes run past 180 across the antimeridian [WGS 84 degrees]
);

CREATE TABLE devices ( -- The entries of devices; a mixed farm has a row for each part.
    device VARCHAR,
    part VARCHAR,
    kind VARCHAR, -- wind, wave or tidal [text]
    rated_kw DOUBLE, -- Nameplate power [kW]
    rotor_diameter_m DOUBLE, -- Rotor diameter [m]
    hub_height_m DOUBLE, -- Hub above the sea, or for tidal above the seabed [m]
    period VARCHAR, -- Period of the power matrix: te, tp or tz [text]
    min_depth_m DOUBLE, -- Shallowest water [m]
    max_depth_m DOUBLE, -- Deepest water [m]
    lifetime_years DOUBLE, -- Design life [years]
    source VARCHAR, -- Where the figures come from [text]
);

CREATE TABLE power_curves ( -- Curves of wind and tidal devices.
    device VARCHAR,
    part VARCHAR,
    speed_ms DOUBLE, -- Speed at the hub [m/s]
    power_kw DOUBLE, -- Power [kW]
    ct DOUBLE, -- Thrust coefficient, where the device has one [ratio]
);

CREATE TABLE power_matrices ( -- Matrices of wave devices.
    device VARCHAR,
    part VARCHAR,
    hs_m DOUBLE, -- Significant wave height [m]
    period_s DOUBLE, -- Period, of the kind in devices.period [s]
    power_kw DOUBLE, -- Power [kW]
);

CREATE TABLE positions ( -- Units with real positions. A stand-in lattice has no rows.
    plot VARCHAR,
    device VARCHAR,
    scenario VARCHAR,
    part VARCHAR,
    unit INTEGER, -- Number within the farm, from 1 [count]
    x_m DOUBLE, -- East of the plot's centre [m]
    y_m DOUBLE, -- North of the plot's centre [m]
    lon DOUBLE, -- Position [degrees east]
    lat DOUBLE, -- Position [degrees north]
    depth_m DOUBLE, -- Depth under the unit [m]
    wake_loss DOUBLE, -- Lost to the farm's own wakes, at a speed factor of 1 [fraction]
    cable_to INTEGER, -- The unit that its cable runs to; NULL where it runs to a substation [count]
);

CREATE TABLE substations ( -- Where the array cables of farms with real positions gather.
    plot VARCHAR,
    device VARCHAR,
    scenario VARCHAR,
    substation INTEGER, -- Number within the farm, from 1 [count]
    units INTEGER, -- Units that it serves [count]
    capacity_mw DOUBLE, -- Their capacity [MW]
    x_m DOUBLE, -- East of the plot's centre [m]
    y_m DOUBLE, -- North of the plot's centre [m]
    lon DOUBLE, -- Position [degrees east]
    lat DOUBLE, -- Position [degrees north]
);

-- Compressing the paths would double the time to store them, and save a quarter of their space.
CREATE TABLE cables ( -- Array cables of farms with real positions, and export routes.
    plot VARCHAR,
    device VARCHAR,
    scenario VARCHAR,
    kind VARCHAR, -- array or export [text]
    substation INTEGER, -- The substation that it leads to, or for export from [count]
    from_unit INTEGER, -- The unit where an array cable starts [count]
    to_unit INTEGER, -- The unit where it ends; NULL at the substation [count]
    load_mw DOUBLE, -- Capacity that it carries [MW]
    length_km DOUBLE, -- Length, with layout.cable_slack or export.route_factor [km]
    sea_km DOUBLE, -- Part of an export route that is at sea [km]
    land_km DOUBLE, -- Part of it that is over land [km]
    geometry GEOMETRY USING COMPRESSION uncompressed, -- Its path [WGS 84 degrees]
);

CREATE TABLE choices ( -- What each case takes of each entry of alternatives, and what comes next.
    plot VARCHAR,
    device VARCHAR,
    scenario VARCHAR,
    choice VARCHAR, -- Name of the entry, such as foundation [text]
    chosen VARCHAR, -- The alternative with the lowest LCOE [text]
    runner_up VARCHAR, -- The next best; NULL if no other is within its limits [text]
    margin DOUBLE, -- How much higher the LCOE is with the runner-up [money/MWh]
);

CREATE TABLE parts ( -- Energy of each device in a farm, at the three steps of the loss chain.
    plot VARCHAR,
    device VARCHAR,
    scenario VARCHAR,
    part VARCHAR,
    kind VARCHAR, -- wind, wave, tidal or given [text]
    units INTEGER, -- Devices built [count]
    capacity_mw DOUBLE, -- Installed capacity [MW]
    gross_mwh DOUBLE, -- Before any loss [MWh]
    captured_mwh DOUBLE, -- After wakes, array losses and availability [MWh]
    delivered_mwh DOUBLE, -- After the farm's losses, before yield_factor [MWh]
    capacity_factor DOUBLE, -- On its captured energy [fraction]
);

CREATE TABLE losses ( -- The fall from gross to net energy.
    plot VARCHAR,
    device VARCHAR,
    scenario VARCHAR,
    position INTEGER, -- Order in the chain [count]
    loss VARCHAR, -- Name of the loss [text]
    step VARCHAR, -- captured or delivered [text]
    lost_mwh DOUBLE, -- Energy lost in the first year [MWh]
    fraction DOUBLE, -- That over the farm's energy before this loss [fraction]
);

CREATE TABLE uncertainties ( -- The named uncertainties that apply to each case.
    plot VARCHAR,
    device VARCHAR,
    scenario VARCHAR,
    uncertainty VARCHAR, -- Name of the uncertainty [text]
    applies_to VARCHAR, -- energy or wind_speed [text]
    yearly BOOLEAN, -- Whether it varies from year to year, or else lasts [flag]
    fraction DOUBLE, -- Its standard deviation, of what it applies to [fraction]
    sigma DOUBLE, -- The same, of the farm's net energy in one year [fraction]
    variance_share DOUBLE, -- Its part of the variance of one year [fraction]
    source VARCHAR, -- Where the figure comes from [text]
);

CREATE TABLE exceedance ( -- Mean yearly net energy over the first years of operation, by the chance that it is exceeded.
    plot VARCHAR,
    device VARCHAR,
    scenario VARCHAR,
    period VARCHAR, -- 1 year, 10 years or life [text]
    years INTEGER, -- Length of the period [years]
    sigma DOUBLE, -- Standard deviation of the period's energy, over its mean [fraction]
    p50_mwh DOUBLE, -- Exceeded with a chance of 50 % [MWh]
    p75_mwh DOUBLE, -- Exceeded with a chance of 75 % [MWh]
    p90_mwh DOUBLE, -- Exceeded with a chance of 90 % [MWh]
    p99_mwh DOUBLE, -- Exceeded with a chance of 99 % [MWh]
);

CREATE TABLE yearly_energy ( -- Gross energy in each calendar year of a time series.
    plot VARCHAR,
    device VARCHAR,
    scenario VARCHAR,
    part VARCHAR,
    year INTEGER, -- Year of the record [calendar year]
    gross_mwh DOUBLE, -- Mean power in that year x 8,760 h, at a speed factor of 1 [MWh]
    coverage DOUBLE, -- Part of the year that has data [fraction]
    whole BOOLEAN, -- Whether it counts toward yearly_spread [flag]
);

CREATE TABLE wind_roses ( -- Wind at each hub height, at a speed factor of 1, with the statistics of its Weibull distribution.
    plot VARCHAR,
    scenario VARCHAR,
    height_m DOUBLE, -- Hub height [m]
    direction_deg DOUBLE, -- Middle of the sector that the wind comes from [degrees from north]
    frequency DOUBLE, -- Time in this sector [fraction]
    weibull_a DOUBLE, -- Scale, given or fitted [m/s]
    weibull_k DOUBLE, -- Shape, given or fitted [ratio]
    mean_ms DOUBLE, -- Mean [m/s]
    variance DOUBLE, -- Variance [m2/s2]
    skewness DOUBLE, -- Skewness [ratio]
    excess_kurtosis DOUBLE, -- Kurtosis less 3 [ratio]
    q10_ms DOUBLE, -- 10th percentile [m/s]
    median_ms DOUBLE, -- Median [m/s]
    q90_ms DOUBLE, -- 90th percentile [m/s]
    mode_ms DOUBLE, -- The most frequent speed [m/s]
    air_density DOUBLE, -- Mean density of the air at this height [kg/m3]
);

CREATE TABLE wave_scatters ( -- Sea states in bins of 0.5 m and 1 s.
    plot VARCHAR,
    scenario VARCHAR,
    hs_m DOUBLE, -- Middle of the bin of significant wave height [m]
    te_s DOUBLE, -- Middle of the bin of energy period [s]
    frequency DOUBLE, -- Time in this bin [fraction]
);

CREATE TABLE current_histograms ( -- Current as measured, in bins of 0.1 m/s.
    plot VARCHAR,
    scenario VARCHAR,
    speed_ms DOUBLE, -- Middle of the bin [m/s]
    frequency DOUBLE, -- Time in this bin [fraction]
);

CREATE TABLE constraints ( -- What each constraint takes of each plot. Where they overlap, the area counts under each.
    plot VARCHAR,
    scenario VARCHAR,
    constraint_name VARCHAR, -- An exclusion's name, or the limit that is broken [text]
    removed_km2 DOUBLE, -- Area taken out [km2]
);

CREATE TABLE usable_areas ( -- What is left of the plots that constraints cut.
    plot VARCHAR,
    scenario VARCHAR,
    usable_km2 DOUBLE, -- Area left [km2]
    geometry GEOMETRY, -- Its outline [WGS 84 degrees]
);

CREATE TABLE shared_areas ( -- The pieces of sea that several plots share, with a row for each of those plots.
    piece INTEGER, -- Number of the piece [count]
    plot VARCHAR,
    share DOUBLE, -- The piece's area over the plot's [fraction]
);

CREATE TABLE coastline ( -- Land around the plots for the map, from the GSHHG shoreline.
    geometry GEOMETRY, -- A polygon of land [WGS 84 degrees]
);

CREATE TABLE cost_lines ( -- Each cost line of each case. Salvage is negative.
    plot VARCHAR,
    device VARCHAR,
    scenario VARCHAR,
    line VARCHAR, -- Name in the study [text]
    phase VARCHAR, -- devex, capex, opex, abex or salvage [text]
    category VARCHAR, -- First level of the breakdown [text]
    subcategory VARCHAR, -- Second level [text]
    amount DOUBLE, -- As paid, without replacements; for opex, in the first year [money of the day]
    lifetime_total DOUBLE, -- Over all years, with replacements [money of the day]
    present_value DOUBLE, -- That, discounted [money]
    per_mwh DOUBLE, -- Its part of the LCOE; NULL for a transfer [money/MWh]
    payment VARCHAR, -- developer; others, by finance.paid_by_others; or transfer [text]
    life_left_years DOUBLE, -- For a line with life_years: what is left of it when operation ends [years]
);

CREATE TABLE revenue_lines ( -- Each revenue stream of each case.
    plot VARCHAR,
    device VARCHAR,
    scenario VARCHAR,
    line VARCHAR, -- Name in the study [text]
    amount DOUBLE, -- In the first year [money of the day]
    lifetime_total DOUBLE, -- Over all years [money of the day]
    present_value DOUBLE, -- That, discounted [money]
    per_mwh DOUBLE, -- Its part of lcoe_society [money/MWh]
    price DOUBLE, -- Its price or strike as the study states it, with its scale; NULL if it has none, or one by year [unit of the setting]
);

CREATE TABLE cash_flows ( -- Cash flow, profit and loss, and balance sheet by year. Costs are positive. Without revenue, only costs are filled.
    plot VARCHAR,
    device VARCHAR,
    scenario VARCHAR,
    year INTEGER, -- 0 ends construction, and 1 is the first operating year [year]
    calendar_year INTEGER, -- Where the study has year_zero or a start date [calendar year]
    paid_at DOUBLE, -- When the year's cash falls, after the end of year 0 [years]
    price_index DOUBLE, -- General prices over those of the output price year [ratio]
    discount_factor DOUBLE, -- Worth of this year's money in the valuation year [ratio]
    equity_discount_factor DOUBLE, -- The same at the owner's rate [ratio]
    energy_mwh DOUBLE, -- Energy delivered [MWh]
    revenue DOUBLE, -- Sales and grants [money of the day]
    sales_tax DOUBLE, -- Tax on sales [money of the day]
    opex DOUBLE, -- Operating costs [money of the day]
    ebitda DOUBLE, -- Revenue less sales tax and opex [money of the day]
    devex DOUBLE, -- Development [money of the day]
    capex DOUBLE, -- Construction [money of the day]
    replacement DOUBLE, -- Components bought again [money of the day]
    abex DOUBLE, -- Decommissioning [money of the day]
    salvage DOUBLE, -- Income from salvage [money of the day]
    tax_depreciation DOUBLE, -- Depreciation for tax [money of the day]
    project_tax DOUBLE, -- Income tax if there were no debt [money of the day]
    project_cash_flow DOUBLE, -- After tax, without debt [money of the day]
    debt_drawn DOUBLE, -- Loans paid out [money of the day]
    loan_fees DOUBLE, -- Fees on them [money of the day]
    interest DOUBLE, -- Interest paid [money of the day]
    principal DOUBLE, -- Loans repaid [money of the day]
    interest_earned DOUBLE, -- On the cash balance [money of the day]
    to_reserves DOUBLE, -- Set aside for guarantees, overhauls, the debt service reserve and the lock-up, less what is released [money of the day]
    tax DOUBLE, -- Income tax paid [money of the day]
    liquidity DOUBLE, -- Cash that the year leaves after all of these [money of the day]
    equity_cash_flow DOUBLE, -- Paid to the owners, or by them if negative [money of the day]
    dscr DOUBLE, -- The lenders' cash, by default EBITDA, over scheduled debt service [ratio]
    prepaid_expense DOUBLE, -- Prepaid O&M that is used up [money of the day]
    book_depreciation DOUBLE, -- Depreciation in the books [money of the day]
    interest_accrued DOUBLE, -- Interest and indexation added to the loans [money of the day]
    profit DOUBLE, -- After depreciation, interest and tax [money of the day]
    fixed_assets DOUBLE, -- Book value at the year's end, with prepaid O&M [money of the day]
    cash DOUBLE, -- Cash balance at the year's end [money of the day]
    reserves DOUBLE, -- Cash set aside at the year's end [money of the day]
    debt DOUBLE, -- Owed at the year's end [money of the day]
    equity DOUBLE, -- Net worth at the year's end [money of the day]
    others_cost DOUBLE, -- What the LCOE counts beyond these costs: what others pay, less transfers [money of the day]
    cfads DOUBLE, -- Cash available for debt service: EBITDA less replacements and tax [money of the day]
    tax_asset DOUBLE, -- Investment that has not been written off for tax at the year's end [money of the day]
    losses_carried DOUBLE, -- Tax losses that are carried into the next year [money of the day]
);

CREATE TABLE drivers ( -- What the workbook's formulas need beside cash_flows: rows by year, each a size times a pattern. A row of zeros is left out.
    plot VARCHAR,
    device VARCHAR,
    scenario VARCHAR,
    driver VARCHAR, -- What the row is, such as price or yield_opex; "terms" points to the case's settings [text]
    line VARCHAR, -- The cost line, stream or loan that it belongs to [text]
    size DOUBLE, -- Its largest value, in the driver's own unit; NULL for a response that is no straight line [in unit]
    pattern BIGINT, -- Its entry in patterns [count]
);

CREATE TABLE patterns ( -- What the rows of drivers share. Several batches of plots may each store the same one.
    pattern BIGINT, -- A hash of the content [count]
    content VARCHAR, -- A value for each year of cash_flows, over the size; or the settings [JSON]
);

CREATE TABLE member_statements ( -- Each named member's part of a cooperative; "others" holds the remaining shares.
    plot VARCHAR,
    device VARCHAR,
    scenario VARCHAR,
    member VARCHAR, -- Name in the study [text]
    year INTEGER, -- As in cash_flows [year]
    shares DOUBLE, -- Shares held [count]
    share DOUBLE, -- Those over all shares [fraction]
    energy_mwh DOUBLE, -- Their part of the energy [MWh]
    from_project DOUBLE, -- Paid out after collective loans, or paid in if negative [money of the day]
    own_loans DOUBLE, -- The member's own loans: drawn, less fees and service [money of the day]
    tax DOUBLE, -- Income tax [money of the day]
    cash_flow DOUBLE, -- What is left for the member [money of the day]
);

CREATE TABLE sensitivity ( -- One address varied at a time.
    plot VARCHAR,
    device VARCHAR,
    scenario VARCHAR,
    metric VARCHAR, -- A column of results [text]
    address VARCHAR, -- The setting that is varied [text]
    point INTEGER, -- Position among its values [count]
    setting VARCHAR, -- The value or factor as the study lists it [text]
    value DOUBLE, -- The setting's number [unit of the setting]
    result DOUBLE, -- The metric there [unit of the metric]
    change DOUBLE, -- That less the case's own [unit of the metric]
);

CREATE TABLE sensitivity_grid ( -- Two addresses varied together.
    plot VARCHAR,
    device VARCHAR,
    scenario VARCHAR,
    metric VARCHAR, -- A column of results [text]
    point INTEGER, -- Position in the grid [count]
    address VARCHAR, -- The first setting [text]
    setting VARCHAR, -- Its value or factor as listed [text]
    value DOUBLE, -- Its number [unit of the setting]
    address_2 VARCHAR, -- The second setting [text]
    setting_2 VARCHAR, -- Its value or factor as listed [text]
    value_2 DOUBLE, -- Its number [unit of the setting]
    result DOUBLE, -- The metric there [unit of the metric]
    change DOUBLE, -- That less the case's own [unit of the metric]
);

CREATE TABLE what_if ( -- The report's sliders, for the best plots.
    plot VARCHAR,
    device VARCHAR,
    scenario VARCHAR,
    price_factor DOUBLE, -- On every price per MWh [ratio]
    capex_factor DOUBLE, -- On devex, capex and loans of a fixed amount [ratio]
    rate_shift DOUBLE, -- Added to the discount rate [fraction]
    lcoe DOUBLE, -- As in results [money/MWh]
    npv DOUBLE, -- As in results [money]
    irr DOUBLE, -- As in results [fraction]
    equity_irr DOUBLE, -- As in results [fraction]
);

CREATE TABLE seek ( -- Goal seeks.
    plot VARCHAR,
    device VARCHAR,
    scenario VARCHAR,
    goal VARCHAR, -- Name in the study [text]
    address VARCHAR, -- The setting that is sought [text]
    metric VARCHAR, -- A column of results [text]
    target DOUBLE, -- The value wanted [unit of the metric]
    value DOUBLE, -- The setting that reaches it, or comes nearest [unit of the setting]
    reached DOUBLE, -- The metric there [unit of the metric]
    solved BOOLEAN, -- Whether that is the target [flag]
    note VARCHAR, -- Why not [text]
);

CREATE TABLE optimum ( -- Every point that optimise tried for each case. A point that cannot be built has no figures.
    plot VARCHAR,
    device VARCHAR,
    scenario VARCHAR,
    settings VARCHAR, -- The value of each address [JSON]
    value DOUBLE, -- That of the first address, if it is a number [unit of the setting]
    best BOOLEAN, -- Whether it is the case's best; a case with no feasible point has none [flag]
    feasible BOOLEAN, -- Whether it has a result, and meets subject_to [flag]
    metric VARCHAR, -- The column of results that is optimised [text]
    result DOUBLE, -- Its value [unit of the metric]
    units INTEGER, -- As in results [count]
    capacity_mw DOUBLE, -- As in results [MW]
    net_mwh DOUBLE, -- As in results [MWh]
    capacity_factor DOUBLE, -- As in results [fraction]
    wake_loss DOUBLE, -- As in results [fraction]
    capex DOUBLE, -- As in results [money of the day]
    lcoe DOUBLE, -- As in results [money/MWh]
    npv DOUBLE, -- As in results [money]
    irr DOUBLE, -- As in results [fraction]
);

CREATE TABLE risk ( -- Monte Carlo, for each case and metric, over the draws in which the metric has a value.
    plot VARCHAR,
    device VARCHAR,
    scenario VARCHAR,
    metric VARCHAR, -- A column of results [text]
    draws INTEGER, -- Draws in which it has a value [count]
    mean DOUBLE, -- Mean [unit of the metric]
    std DOUBLE, -- Standard deviation [unit of the metric]
    skewness DOUBLE, -- Skewness [ratio]
    kurtosis DOUBLE, -- Excess kurtosis, 0 for a normal distribution [ratio]
    min DOUBLE, -- Lowest draw [unit of the metric]
    percentile_5 DOUBLE, -- 5 % of draws are lower [unit of the metric]
    percentile_10 DOUBLE, -- 10 % of draws are lower [unit of the metric]
    percentile_25 DOUBLE, -- 25 % of draws are lower [unit of the metric]
    percentile_50 DOUBLE, -- Median [unit of the metric]
    percentile_75 DOUBLE, -- 75 % of draws are lower [unit of the metric]
    percentile_90 DOUBLE, -- 90 % of draws are lower [unit of the metric]
    percentile_95 DOUBLE, -- 95 % of draws are lower [unit of the metric]
    max DOUBLE, -- Highest draw [unit of the metric]
    exceedance_p50 DOUBLE, -- For energy: P50, exceeded in 50 % of draws [MWh]
    exceedance_p75 DOUBLE, -- For energy: P75, exceeded in 75 % of draws [MWh]
    exceedance_p90 DOUBLE, -- For energy: P90, exceeded in 90 % of draws [MWh]
    loss_chance DOUBLE, -- Draws that are below zero or never pay back; for an NPV, the chance of a loss [fraction]
    never_chance DOUBLE, -- Draws that never pay back; a statistic that they bear on is NULL [fraction]
);

CREATE TABLE debt_risk ( -- Monte Carlo, for each case with loans and revenue.
    plot VARCHAR,
    device VARCHAR,
    scenario VARCHAR,
    breach_chance DOUBLE, -- Draws with a year whose DSCR is below the covenant [fraction]
    default_chance DOUBLE, -- Draws with a year whose cash and reserves do not pay the debt service [fraction]
);

CREATE TABLE risk_histograms ( -- The distribution behind each row of risk.
    plot VARCHAR,
    device VARCHAR,
    scenario VARCHAR,
    metric VARCHAR, -- A column of results [text]
    bin INTEGER, -- Number of the bin [count]
    low DOUBLE, -- Its lower edge [unit of the metric]
    high DOUBLE, -- Its upper edge [unit of the metric]
    share DOUBLE, -- Draws in it [fraction]
);

CREATE TABLE risk_drivers ( -- How closely each metric follows each uncertain input.
    plot VARCHAR,
    device VARCHAR,
    scenario VARCHAR,
    metric VARCHAR, -- A column of results [text]
    address VARCHAR, -- The input [text]
    rank_correlation DOUBLE, -- Spearman's coefficient [ratio]
);

CREATE TABLE risk_draws ( -- The draws, which all cases share. Year-to-year variation is under yield_factor.0, .1 and so on.
    draw INTEGER, -- Number of the draw [count]
    address VARCHAR, -- The input [text]
    value DOUBLE, -- What was drawn [unit of the setting, or ratio]
    relative BOOLEAN, -- Whether it multiplies the study's own value [flag]
);

CREATE TABLE rank_chances ( -- How sure the ranking within each scenario is.
    plot VARCHAR,
    device VARCHAR,
    scenario VARCHAR,
    metric VARCHAR, -- What ranks the cases [text]
    best_chance DOUBLE, -- Draws in which this case is the best [fraction]
    top_chance DOUBLE, -- Draws in which it is among the best top_n [fraction]
    top_n INTEGER, -- How many count as the top [count]
);

CREATE TABLE portfolio ( -- The cases chosen in each scenario, with the wakes of each other and of existing farms.
    plot VARCHAR,
    device VARCHAR,
    scenario VARCHAR,
    capacity_mw DOUBLE, -- As in results [MW]
    net_mwh DOUBLE, -- As in results, with those wakes [MWh]
    capex DOUBLE, -- As in results, with those wakes [money of the day]
    cost DOUBLE, -- As in results, with those wakes [money]
    npv DOUBLE, -- As in results, with those wakes [money]
    lcoe DOUBLE, -- As in results, with those wakes [money/MWh]
    discounted_mwh DOUBLE, -- The life's energy at the real rate; the set's LCOE is sum(cost) over its sum [MWh]
    neighbour_loss DOUBLE, -- Share of its energy that those wakes take [fraction]
    developer_capex DOUBLE, -- As in results, with those wakes [money of the day]
    equity_npv DOUBLE, -- As in results, with those wakes [money]
);

CREATE TABLE portfolio_choice ( -- How good the portfolio of each scenario is known to be.
    scenario VARCHAR,
    objective VARCHAR, -- What it was chosen by [text]
    value DOUBLE, -- The chosen set's objective [as the objective]
    bound DOUBLE, -- No set has a better one than this [as the objective]
    gap DOUBLE, -- Their difference over the larger of the two [fraction]
    proven BOOLEAN, -- Whether the gap is 0 [flag]
    notes VARCHAR, -- What the choice leaves out or leaves open [text]
);

CREATE TABLE takings ( -- What the wakes of each case take from each neighbour, under neighbours.takings.
    plot VARCHAR,
    device VARCHAR,
    scenario VARCHAR,
    neighbour VARCHAR, -- The plot or the existing farm that loses [text]
    neighbour_device VARCHAR, -- Its entry of devices, if it is a plot [text]
    neighbour_status VARCHAR, -- built or planned [text]
    lost_mwh DOUBLE, -- The net energy that it loses in a year [MWh]
    lost_revenue DOUBLE, -- Present value of the revenue that it loses, before tax [money]
);

CREATE TABLE network ( -- The shortest network between the centres of the chosen plots.
    scenario VARCHAR,
    from_plot VARCHAR, -- One end [text]
    to_plot VARCHAR, -- The other [text]
    length_km DOUBLE, -- Geodesic length [km]
);

CREATE TABLE scenarios ( -- The scenarios, in the study's order.
    scenario VARCHAR,
    settings VARCHAR, -- What it changes, by address [JSON]
);

CREATE TABLE sources ( -- The files of the atlas and of services that the run has read.
    input VARCHAR, -- Address of the setting that names it, such as wind [text]
    origin VARCHAR, -- atlas, or the name of the service [text]
    file VARCHAR, -- Its name in the atlas or the cache [text]
    url VARCHAR, -- Where it is to be had; NULL for a file of the atlas that is not as pinned [text]
    credit VARCHAR, -- Whom to credit [text]
    licence VARCHAR, -- Its terms of use [text]
    sha256 VARCHAR, -- SHA-256 of the file [text]
);

CREATE TABLE run ( -- One row on what produced this file.
    schema_version INTEGER, -- Version of these tables [count]
    name VARCHAR, -- Name of the study [text]
    description VARCHAR, -- Its description [text]
    currency VARCHAR, -- What "money" is [text]
    study VARCHAR, -- The resolved study, with every default [JSON]
    written VARCHAR, -- The same without the defaults [JSON]
    input_hashes VARCHAR, -- SHA-256 of each input file, by path [JSON]
    versions VARCHAR, -- Versions of this package and its main libraries [JSON]
);

CREATE TABLE seabed ( -- The first scenario's bathymetry around the plots, sampled for the map.
    patch INTEGER, -- Number of a regular grid of samples. Where two overlap, the later one is finer [count]
    lon DOUBLE, -- Position; longitudes run on across the antimeridian [degrees east]
    lat DOUBLE, -- Position [degrees north]
    depth_m DOUBLE, -- Depth, positive down; 0 on land, and NULL where the source has none [m]
);

CREATE TABLE exclusions ( -- The features of each exclusion that lie near a plot, simplified for the map.
    scenario VARCHAR,
    constraint_name VARCHAR, -- The exclusion's name [text]
    geometry GEOMETRY, -- A feature with its buffer [WGS 84 degrees]
);

CREATE TABLE existing_farms ( -- The farms of neighbours.existing around the plots, for the map.
    scenario VARCHAR,
    farm VARCHAR, -- Its name [text]
    geometry GEOMETRY, -- Its turbines, or its outline [WGS 84 degrees]
);

CREATE TABLE landmarks ( -- What else the map shows around the plots, as in the first scenario.
    kind VARCHAR, -- frame (the edge of the map), border, port, grid node, or coast where the study has its own [text]
    name VARCHAR, -- Its name, where the layer has one [text]
    geometry GEOMETRY, -- Its shape [WGS 84 degrees]
);
