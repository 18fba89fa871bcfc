description: Exceedence Finance's first case study, with its energy as given. Its figures show a method, not a real project.
currency: GBP
given: {units: 145, capacity_mw: 1.2 * units, gross_mwh: 549895}
costs:
  plant: {phase: capex, amount: 452400000} # 2.6 million per MW
  operation: {phase: opex, amount: 0.1 * capex}
revenue:
  tariff: {price: 180}
  certificates: {price: [50, 51, 52, 53, 54, 55, 56, 57, 58, 59, 60, 61, 62, 63, 64]}
finance: {years: 15, terms: real, discount_rate: 0.06}
seek:
  capex: {address: costs.plant.amount, metric: irr, target: 20 %}
