description: Exceedence Finance's third case study, with its energy as given. Its figures show a method, not a real project.
currency: USD
params: # 150 MW of each, rounded up to whole units
  wave_units: ceil(150 / 1.665)
  wind_units: ceil(150 / 3)
given: {units: wave_units + wind_units, capacity_mw: 1.665 * wave_units + 3 * wind_units, gross_mwh: 1017747}
costs:
  plant: {phase: capex, amount: 617950000}
  planned: {phase: opex, amount: 20e6}
  unplanned: {phase: opex, amount: "if(year % 5 = 0, 20e6, 10e6)"}
  spare_parts: {phase: opex, per: mwh, amount: 15}
revenue:
  tariff: {price: 100}
  grant: {amount: 10e6, until_year: 5}
finance:
  years: 20
  inflation: 0.03
  discount_rate: 0.06
  loans:
    bank: {kind: annuity, share: 0.5, rate: 0.02, years: 20}
