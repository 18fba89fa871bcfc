description: A 30 MW wind farm in three countries, after Halleraker and Skjefrås (2017), chapters 5 and 6.
currency: EUR
plots:
  rows: # cost_kw is an earlier year's, since when the world's capacity has grown by `growth`
    - {plot: norway, hours: 3200, cost_kw: 1592, growth: 1.75, opex_mwh: 15, closing: 43800}
    - {plot: denmark, hours: 3000, cost_kw: 1273, growth: 1.75, opex_mwh: 12, closing: 35100}
    - {plot: sweden, hours: 2900, cost_kw: 1591, growth: 2.71, opex_mwh: 14.1437, closing: 41100}
params: {power_price: 22, certificate_price: 7, balancing_price: 2}
given: {units: 10, capacity_mw: 30, gross_mwh: hours * capacity_mw}
costs:
  plant: {phase: capex, per: mw, amount: 1000 * cost_kw, learning: {rate: 0.1, growth: growth}}
  operation: {phase: opex, per: mwh, amount: opex_mwh}
  decommissioning: {phase: abex, amount: closing, escalation: 0}
revenue:
  power: {price: power_price}
  certificates: {price: certificate_price, until_year: 15}
finance:
  years: 20
  price_year: 1
  inflation: 0.02
  tax_rate: 0.22
  depreciation: {method: straight_line, years: 5, share: 0.75}
  wacc: {risk_free: 0.0405, market_premium: 0.065, beta: 0.44, debt_share: 0.6, debt_rate: 0.055}
regions:
  norway:
    where: plot = 'norway'
    set:
      finance.inflation: 0.025
      finance.tax_rate: 0.25
      finance.wacc: {risk_free: 0.0518, market_premium: 0.052, debt_rate: 0.05, supplement: 0.003}
  denmark:
    where: plot = 'denmark'
    set:
      revenue.certificates: null
      revenue.premium: {price: 34, full_load_hours: 6600, escalation: 0}
      revenue.balancing: {price: balancing_price, escalation: 0}
      finance.depreciation: {method: declining, rate: 0.15, years: 20}
      finance.wacc: {market_premium: 0.056, debt_share: 0.8, debt_rate: 0.05, supplement: 0.001}
