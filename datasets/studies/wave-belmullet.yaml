description: >-
  Exceedence Finance's second case study, with its energy as given. Its figures show a method, not a real project.
  Where the source leaves conventions open, inflation and discounting count from year -3, capex is not indexed, and
  debt is drawn pro rata.
currency: EUR
given: {units: 31 + 100, capacity_mw: 31 * 3.31 + 100 * 1.0, gross_mwh: 187158}
losses:
  array_and_availability: {fraction: 1 - 140437 / 187158, step: captured}
  curtailment: 0.10
  constraint: 0.09
  transmission: 0.08
costs:
  devices:
    {phase: capex, per: mw, amount: 450000, escalation: 0, depreciation: {method: straight_line, years: 15}}
  balance_of_plant: {phase: capex, per: mw, amount: 350000, escalation: 0, depreciation: none}
  cabling:
    {phase: capex, per: mw, amount: 250000, escalation: 0, depreciation: {method: listed, shares: [0.4, 0.3, 0.2, 0.1]}}
  moorings: {phase: capex, per: mw, amount: 150000, escalation: 0, depreciation: immediate}
  operation: {phase: opex, amount: 20e6}
  new_moorings: {phase: opex, amount: 20e6, year: 17}
  device_salvage: {phase: salvage, amount: 0.05 * devices}
  cable_salvage: {phase: salvage, per: mw, amount: 10000}
  mooring_salvage: {phase: salvage, amount: 0.1 * moorings}
  other_salvage: {phase: salvage, amount: 1e6}
  decommissioning: {phase: abex, amount: 5 * 500000}
revenue:
  tariff: {price: 400}
finance:
  years: 20
  construction_years: 4
  spending:
    capex: [0.1, 0.2, 0.3, 0.4]
    abex: &closing {20: 0.2, 21: 0.2, 22: 0.2, 23: 0.2, 24: 0.2}
    salvage: *closing
  inflation: 0.02
  price_year: -3
  output_price_year: -3
  valuation_year: -3
  discount_rate: 0.06
  tax_rate: 0.05
  loans:
    bank: {kind: annuity, share: 0.4, rate: 0.03, years: 12, payments_per_year: 12, first_year: 0}
