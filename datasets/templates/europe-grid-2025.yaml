# What every European farm shares: cables, substations, electrical loss and the timeline. In EUR of 2025.
# europe-2025, wave-2025 and tidal-2025 extend this, so they can be combined for mixed farms.
#
# DEA: Danish Energy Agency, Technology Data for power and heat plants, version 16, in EUR of 2020.
# Its lines are installed costs. `supply` of each stays on the line, and the rest is the line `installation`.
currency: EUR
params:
  eur2020: 1.226 # euro-area HICP from 2020 to 2025 (Eurostat)
  supply: 0.86 # NREL WAVES 0.6.1: installation is 14 % of a fixed farm's installed hardware
  least_mw: 200 # an assumption: a smaller farm pays for development and export cable as if it were this large
  direct_km: 20 # nearer than this, the array cables run to shore without an offshore substation
  hvdc_km: 120 # the break-even distance; sources put it anywhere from 80 to 360 km
  export_type: CASE WHEN export_km < direct_km THEN 'direct' WHEN export_km < hvdc_km THEN 'HVAC' ELSE 'HVDC' END
losses:
  electrical:
    fraction: 0.04 - 0.0215 * exp(-export_km / 33)
    source: fitted to NREL NRWAL 2015, which gives 3.0 % at 25 km and 4.0 % at 200 km
costs:
  array_cables:
    phase: capex
    category: electrical
    amount: 420e3 * array_cable_km
    price_year: 2025
    source: NREL ORBIT 2024, the mean of its two 66 kV cables, at 1.082 USD per EUR and 2.1 % inflation
  substations:
    phase: capex
    category: electrical
    amount: capacity_mw * 1e3 * eur2020 * supply * CASE export_type WHEN 'direct' THEN 0 WHEN 'HVAC' THEN 574 ELSE 1059 END
    price_year: 2025
    source: DEA
  export_cables:
    phase: capex
    category: electrical
    amount: >-
      greatest(capacity_mw, least_mw) * export_km * eur2020 * supply
      * CASE export_type WHEN 'HVDC' THEN 4540 ELSE 4410 END
    price_year: 2025
    source: DEA, per km of its reference distances
  electrical_installation:
    phase: capex
    category: installation
    amount: electrical * (1 / supply - 1)
    price_year: 2025
    source: the part of the installed costs that is not supply
  decommissioning:
    phase: abex
    amount: 0.2 * installation
    price_year: 2025
    source: NREL ORBIT 2024
finance: # starting points, not market data: set your own
  years: 25
  year_zero: 2025
  inflation: 0.02
  discount_rate: 0.07
  construction_years: 5
  spending:
    capex: [0.1, 0.1, 0.3, 0.25, 0.25] # NREL ORBIT
  decommissioning_years: 1
