-- From schema_version 1 to 2: the table notes, read from the texts in results.notes.
-- A pattern's first group is the subject, and its second the figure.

-- That version had no named uncertainties, routes, markets or lenders' case.
CREATE VIEW results AS
SELECT *, net_mwh AS p50_mwh, NULL::DOUBLE AS p90_mwh, NULL::INTEGER AS substation_count,
    if(status = 'ok', export_km, NULL) AS export_sea_km, 0 * export_sea_km AS export_land_km,
    0 * export_sea_km AS export_crossed_km, NULL::VARCHAR AS market, capex AS developer_capex, lcoe AS developer_lcoe,
    NULL::DOUBLE AS curtailment_loss, NULL::DOUBLE AS negative_price_share, NULL::DOUBLE AS strike_price,
    NULL::INTEGER AS strike_price_year, NULL::DOUBLE AS min_cfads_cover, NULL::DOUBLE AS plcr,
    NULL::INTEGER AS breach_years, NULL::INTEGER AS default_years, NULL::DOUBLE AS lcoe_nominal,
    NULL::DOUBLE AS lcoe_at_society_rate, NULL::DOUBLE AS lcoe_premium, NULL::DOUBLE AS simple_payback_years,
    NULL::DOUBLE AS mean_opex_per_kw, NULL::DOUBLE AS mean_opex_per_mwh, NULL::DOUBLE AS equity_payback_years,
    NULL::DOUBLE AS equity_discounted_payback_years, NULL::DOUBLE AS equity_npv_per_mw,
    NULL::DOUBLE AS equity_annual_charge
FROM stored.main.results;
CREATE VIEW cash_flows AS
SELECT *, 0::DOUBLE AS others_cost, ebitda - replacement - tax AS cfads, NULL::DOUBLE AS tax_asset,
    NULL::DOUBLE AS losses_carried
FROM stored.main.cash_flows;
-- These are read in the order of their rowid, which a view lacks.
CREATE TABLE cost_lines AS SELECT *, 'developer' AS payment, NULL::DOUBLE AS life_left_years FROM stored.main.cost_lines;
CREATE TABLE revenue_lines AS SELECT *, NULL::DOUBLE AS price FROM stored.main.revenue_lines;
CREATE TABLE parts AS SELECT *, captured_mwh / capacity_mw / 8760 AS capacity_factor FROM stored.main.parts;
CREATE TABLE risk AS SELECT *, NULL::DOUBLE AS never_chance FROM stored.main.risk;
CREATE TABLE wind_roses AS
SELECT *, weibull_a * greatest(1 - 1 / weibull_k, 0) ^ (1 / weibull_k) AS mode_ms, NULL::DOUBLE AS air_density
FROM stored.main.wind_roses;
CREATE TABLE portfolio AS
SELECT *, cost / nullif(lcoe, 0) AS discounted_mwh, NULL::DOUBLE AS neighbour_loss, capex AS developer_capex,
    NULL::DOUBLE AS equity_npv
FROM stored.main.portfolio;
CREATE TABLE portfolio_choice (
    scenario VARCHAR, objective VARCHAR, value DOUBLE, bound DOUBLE, gap DOUBLE, proven BOOLEAN, notes VARCHAR
);
CREATE TABLE takings (
    plot VARCHAR, device VARCHAR, scenario VARCHAR, neighbour VARCHAR, neighbour_device VARCHAR,
    neighbour_status VARCHAR, lost_mwh DOUBLE, lost_revenue DOUBLE
);
CREATE TABLE drivers (
    plot VARCHAR, device VARCHAR, scenario VARCHAR, driver VARCHAR, line VARCHAR, size DOUBLE, pattern BIGINT
);
CREATE TABLE patterns (pattern BIGINT, content VARCHAR);
CREATE TABLE debt_risk (plot VARCHAR, device VARCHAR, scenario VARCHAR, breach_chance DOUBLE, default_chance DOUBLE);
CREATE TABLE substations (
    plot VARCHAR, device VARCHAR, scenario VARCHAR, substation INTEGER, units INTEGER, capacity_mw DOUBLE,
    x_m DOUBLE, y_m DOUBLE, lon DOUBLE, lat DOUBLE
);
CREATE TABLE cables (
    plot VARCHAR, device VARCHAR, scenario VARCHAR, kind VARCHAR, substation INTEGER, from_unit INTEGER,
    to_unit INTEGER, load_mw DOUBLE, length_km DOUBLE, sea_km DOUBLE, land_km DOUBLE, geometry GEOMETRY
);
CREATE TABLE choices (
    plot VARCHAR, device VARCHAR, scenario VARCHAR, choice VARCHAR, chosen VARCHAR, runner_up VARCHAR, margin DOUBLE
);
CREATE TABLE optimum (
    plot VARCHAR, device VARCHAR, scenario VARCHAR, settings VARCHAR, value DOUBLE, best BOOLEAN, feasible BOOLEAN,
    metric VARCHAR, result DOUBLE, units INTEGER, capacity_mw DOUBLE, net_mwh DOUBLE, capacity_factor DOUBLE,
    wake_loss DOUBLE, capex DOUBLE, lcoe DOUBLE, npv DOUBLE, irr DOUBLE
);
CREATE TABLE shared_areas (piece INTEGER, plot VARCHAR, share DOUBLE);
CREATE TABLE uncertainties (
    plot VARCHAR, device VARCHAR, scenario VARCHAR, uncertainty VARCHAR, applies_to VARCHAR, yearly BOOLEAN,
    fraction DOUBLE, sigma DOUBLE, variance_share DOUBLE, source VARCHAR
);
CREATE TABLE exceedance (
    plot VARCHAR, device VARCHAR, scenario VARCHAR, period VARCHAR, years INTEGER, sigma DOUBLE,
    p50_mwh DOUBLE, p75_mwh DOUBLE, p90_mwh DOUBLE, p99_mwh DOUBLE
);

CREATE VIEW notes AS
WITH kinds(code, level, unit, pattern) AS (VALUES
    ('legacy_encoding', 'assumption', NULL, '(.*) is not Unicode and was read as Windows-1252.*()'),
    ('name_repeated', 'information', NULL, '()name repeated in the file()'),
    ('name_missing', 'information', NULL, '()no name in the file()'),
    ('outline_repaired', 'information', NULL, '()invalid outline repaired()'),
    ('data_moved', 'assumption', 'km', '(.*) data from (\S+) km away'),
    ('partly_covered', 'assumption', '%', '(.*) data cover (\S+)% of the plot'),
    ('no_depth', 'warning', NULL, 'no (depth) data: .*()'),
    ('typical_year', 'information', NULL, '(.*) is a typical year, .*()'),
    ('monthly_means', 'warning', 'h', 'the (\w+) record has a step of (\S+) h, .*'),
    ('short_record', 'warning', 'days', 'the (\w+) record covers (\S+) days, .*'),
    ('gaps', 'warning', '%', 'the (\w+) record has data for (\S+)% of its span, .*'),
    ('gaps_filled', 'assumption', '%', 'the (\w+) record has data for (\S+)% of the time, .*'),
    ('uneven_seasons', 'information', 'years', 'the (\w+) record is (\S+) years long, .*'),
    ('not_concurrent', 'information', '%', 'the records of (.*) are concurrent for (\S+)% of their time'),
    ('odd_total', 'warning', NULL, 'the (\w+) frequencies sum to (\S+), and .*'),
    ('weibull_shape', 'assumption', NULL, '()a Weibull shape of (\S+) is assumed'),
    ('uniform_rose', 'assumption', NULL, 'the (wind) has no directions, .*()'),
    ('study_rose', 'information', NULL, '()directions are those of the study''s rose()'),
    ('sectors_missing', 'assumption', 'sectors', '()the rose lists (\d+) of .*'),
    ('wave_means', 'assumption', NULL, '(wave)s are means alone: .* shape (\S+), .*'),
    ('current_at_hub', 'assumption', NULL, '()the current is taken as measured at hub height()'),
    ('stand_in_lattice', 'assumption', NULL, '()wakes and cables are those of a stand-in lattice()'),
    ('outside_depth', 'assumption', NULL, 'outside the depth range of (.*): yield x (\S+)'),
    ('positions_outside', 'warning', 'units', '()(\d+) given positions lie outside the usable area'),
    ('fewer_units', 'information', 'units', '()(\d+) of \d+ units of .* fit'),
    ('generic_thrust', 'assumption', NULL, '(.*) has no thrust curve, .*()'),
    ('neighbours_skipped', 'warning', NULL, '()neighbours are not counted, .*()'),
    ('odd_capacity_factor', 'warning', NULL, '()the capacity factor is (\S+), check the units'),
    ('odd_capex', 'warning', 'money/kW', '()capex is (\S+) per kW, check the units'),
    ('odd_opex', 'warning', NULL, '()yearly opex is (\S+) times capex, check the units'),
    ('odd_revenue', 'warning', NULL, '()yearly revenue is (\S+) times capex, check the units'),
    ('no_irr', 'information', NULL, 'no (.*IRR): the NPV is .*()'),
    -- That version noted any second root, however far from a believable rate.
    ('several_irrs', 'information', NULL, '()the cash flow has several IRRs, .*()')
),
each_note AS (
    SELECT plot, device, scenario, regexp_replace(unnest(string_split(notes, '; ')), '^warning: ', '') AS note
    FROM results
),
known AS (
    SELECT note, code, level, unit,
        nullif(regexp_extract(note, pattern, 1), '') AS subject, regexp_extract(note, pattern, 2) AS figure
    FROM (SELECT DISTINCT note FROM each_note) JOIN kinds ON regexp_full_match(note, pattern)
    QUALIFY row_number() OVER (PARTITION BY note ORDER BY code) = 1
)
SELECT plot, device, scenario, coalesce(code, 'other') AS code, coalesce(level, 'information') AS level, note, subject,
    try_cast(figure AS DOUBLE) AS value, unit,
    if(figure <> '', regexp_replace(note, '(^| )' || regexp_escape(figure), '\1{}'), note) AS wording
FROM each_note LEFT JOIN known USING (note);

-- That version downloaded nothing.
CREATE TABLE sources (
    input VARCHAR, origin VARCHAR, file VARCHAR, url VARCHAR, credit VARCHAR, licence VARCHAR, sha256 VARCHAR
);

-- Its map had the coastline alone.
CREATE TABLE seabed (patch INTEGER, lon DOUBLE, lat DOUBLE, depth_m DOUBLE);
CREATE TABLE exclusions (scenario VARCHAR, constraint_name VARCHAR, geometry GEOMETRY);
CREATE TABLE existing_farms (scenario VARCHAR, farm VARCHAR, geometry GEOMETRY);
CREATE TABLE landmarks (kind VARCHAR, name VARCHAR, geometry GEOMETRY);
