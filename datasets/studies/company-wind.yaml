description: >-
  The five-turbine example of the windPRO WINDBANK manual, sections 10.3.3 to 10.3.8. The manual prints no results, and
  its loan, tax, cash interest and budget rounding are not legible, so those here are illustrative.
currency: USD
given: {units: 5, capacity_mw: 3.075 * units, gross_mwh: 96000}
losses: {uncertainty: 0.1}
costs:
  turbines: {phase: capex, per: unit, amount: 4000e3, tags: insured}
  foundations: {phase: capex, per: unit, amount: 150e3, tags: insured}
  roads: {phase: capex, per: unit, amount: 50e3}
  electrical: {phase: capex, per: unit, amount: 300e3}
  development: {phase: devex, per: unit, amount: 100e3}
  prepaid_insurance: {phase: capex, per: unit, amount: 100e3, prepaid_years: 5}
  construction_insurance: {phase: capex, amount: 0.01 * insured}
  sundries: {phase: capex, amount: 9e6, round_to: 1e6, depreciation: none}
  insurance: {phase: opex, per: unit, amount: 20000, from_year: 6}
  early_service: {phase: opex, per: mwh, amount: 10, from_year: 2, until_year: 9}
  late_service: {phase: opex, per: mwh, amount: 15, from_year: 10}
  administration: {phase: opex, per: mw, amount: 8000}
  gearboxes: {phase: opex, per: unit, amount: 500e3, year: 12, save_from_year: 5}
revenue:
  power: {price: 70, escalation: 0.01}
  subsidy: {price: 30, escalation: 0, until_year: 10}
finance:
  years: 20
  timing: dated
  start_date: 2015-01-01
  inflation: 0.02
  price_year: 1
  discount_rate: 0.06
  tax_rate: 0.25
  depreciation: {method: declining, rate: 0.25}
  cash: {interest: 0.01, overdraft: 0.08}
  loans:
    bank:
      kind: annuity
      share: 0.6
      rate: 0.05
      years: 12
      payments_per_year: 4
      guarantee: {amount: 1e6, build_years: 4, release_years: 8}
    credit: {kind: cash_credit, share: 0.2, rate: 0.07}
