description: OWEM's pro forma for plot L5 (POWER project, 2008), worksheets 8 and 10 to 12, with its gross energy as given.
currency: EUR
plots:
  rows: [{plot: L5, country: Lithuania, area_km2: 121, depth_m: 32, distance_km: 31}]
devices: [repower-5m]
given: {units: 109, capacity_mw: units * rated_mw, gross_mwh: 2506500}
losses: {downtime: 0.05, wakes_and_transmission: 0.05}
costs:
  wind_analysis: {phase: devex, category: studies, amount: 555000 * ceil(area_km2 / 79)}
  environment: {phase: devex, category: studies, amount: 150000}
  seabed: {phase: devex, category: studies, amount: 100000}
  grid_study: {phase: devex, category: studies, amount: 50000}
  permits: {phase: devex, category: studies, amount: 100000}
  other_development: {phase: devex, amount: 0.1 * studies}

  turbines: {phase: capex, category: equipment, subcategory: turbine, per: unit, amount: 7000000}
  turbine_shipping: {phase: capex, category: equipment, subcategory: turbine, per: unit, amount: 20000}
  foundations: {phase: capex, category: equipment, subcategory: support, per: unit, amount: 500000}
  foundation_shipping: {phase: capex, category: equipment, subcategory: support, per: unit, amount: 5000}

  foundation_works: {phase: capex, category: construction, per: unit, amount: 200000}
  cabling: {phase: capex, category: construction, per: unit, amount: 1365 * 10 * rotor_diameter_m}
  substation: {phase: capex, category: construction, amount: 21850000}
  grid_connection: {phase: capex, category: construction, amount: 2250000 * distance_km}
  erection: {phase: capex, category: construction, per: unit, amount: 50000}
  construction_insurance: {phase: capex, category: construction, per: unit, amount: 10000}
  management: {phase: capex, category: construction, amount: 200000}
  development_fee: {phase: capex, amount: 50000}
  contingency: {phase: capex, amount: 0.1 * (construction + development_fee)}

  lease: {phase: opex, per: unit, amount: 1000}
  maintenance: {phase: opex, amount: 119000}
  reserve: {phase: opex, amount: 30000, from_year: 3, price_year: 3}
  site_administration: {phase: opex, amount: 25000}
  bank_fees: {phase: opex, amount: 0.001 * revenue * 1.03 ^ (year - 1)}
  insurance: {phase: opex, amount: 0.001 * equipment, escalation: -0.0215} # 0.95 x 1.03 a year
  utilities: {phase: opex, amount: 15000}
  community: {phase: opex, amount: 10000}
  general_administration: {phase: opex, amount: 60000}
  other_administration: {phase: opex, amount: 10000}
revenue:
  power: {price: 300 / 3.4528, escalation: 0}
  co2_credits: {price: 15, per_mwh: 0.626, escalation: 0}
finance:
  years: 20
  inflation: 0.03
  price_year: 1
  discount_rate: 0.08
  loans:
    bank: {kind: annuity, share: 0.9, rate: 0.0534, years: 14}
