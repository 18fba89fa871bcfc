description: The four LCOE perspectives of the Megavind model (2015), on illustrative figures, since the source has none.
currency: EUR
given: {units: 50, capacity_mw: 500, gross_mwh: 2200000}
costs:
  development: {phase: devex, amount: 60e6}
  construction: {phase: capex, amount: [600e6, 900e6]}
  operation: {phase: opex, amount: 45e6}
  abandonment: {phase: abex, amount: 120e6}
revenue:
  power: {price: 90}
finance:
  years: 25
  development_years: 1
  construction_years: 2
  decommissioning_years: 1
  inflation: 0.02
  discount_rate: 0.07
  tax_rate: 0.22
  depreciation: {method: straight_line, years: 20}
