# Offshore wind in the United States, in USD of 2024. It needs a depth and a distance to shore. Add revenue and tax.
#
# ORBIT: NREL ORBIT 1.3.1 with its default rates, fitted here to a 600 MW farm of 15 MW turbines at 20 to 800 m and
# 30 to 150 km. As in ORBIT, construction finance is a cost line, so all capex falls in year 0.
# DEA: Danish Energy Agency, Energy Transport, July 2025. Rogeau: Rogeau et al. (2023), doi:10.1016/j.rser.2023.113699.
currency: USD
params:
  usd2022: 1.072 # US consumer prices from 2022 to 2024
  jacket_m: 50 # monopiles are used up to this depth
  floating_m: 60 # and jackets up to this
  least_mw: 200 # an assumption: a smaller farm pays for development as if it were this large
  hvdc_km: 170 # the break-even distance; sources put it anywhere from 80 to 360 km
  foundation: CASE WHEN depth_m <= jacket_m THEN 'monopile' WHEN depth_m <= floating_m THEN 'jacket' ELSE 'floating' END
  export_type: CASE WHEN export_km < hvdc_km THEN 'HVAC' ELSE 'HVDC' END
  sailing_km: coalesce(port_km, distance_km)
losses:
  availability: {fraction: 0.048, device: wind, source: "NREL WAVES 0.6.1, fixed farm"}
  environmental: {fraction: 0.0159, device: wind, source: NREL NRWAL 2015}
  technical: {fraction: 0.01, device: wind, source: NREL NRWAL 2015}
  electrical:
    fraction: 0.04 - 0.0215 * exp(-export_km / 33)
    source: fitted to NREL NRWAL 2015, which gives 3.0 % at 25 km and 4.0 % at 200 km
costs:
  development:
    phase: devex
    device: wind
    amount: greatest(capacity_mw, least_mw) * 355e6 / 600
    price_year: 2024
    source: ORBIT's development and lease, spread over its 600 MW
  turbines:
    phase: capex
    category: procurement
    subcategory: plant
    device: wind
    amount: capacity_mw * 1300e3
    price_year: 2024
    source: ORBIT
  foundations:
    phase: capex
    category: procurement
    subcategory: plant
    device: wind
    amount: >-
      capacity_mw * 1e3 * CASE
        WHEN unit_depth_m <= jacket_m THEN 462 + 7.76 * unit_depth_m
        WHEN unit_depth_m <= floating_m THEN 1.342 * (0.103 * unit_depth_m ^ 2 - 2.043 * unit_depth_m + 478)
        ELSE 1300 + 0.539 * unit_depth_m
      END
    price_year: 2024
    source: ORBIT, with scour protection or moorings; jackets follow Rogeau's curve from the monopile at 50 m
  array_cables:
    phase: capex
    category: procurement
    subcategory: electrical
    device: wind
    amount: 445e3 * array_cable_km * CASE WHEN foundation = 'floating' THEN 1.75 + depth_m / 875 ELSE 1 END
    price_year: 2024
    source: ORBIT, the mean of its two 66 kV cables
  substations:
    phase: capex
    category: procurement
    subcategory: electrical
    device: wind
    amount: capacity_mw * 1e3 * (616 + 0.393 * export_km) * CASE export_type WHEN 'HVDC' THEN 1070 / 850 ELSE 1 END
    price_year: 2024
    source: ORBIT, offshore and onshore; HVDC by DEA's ratio
  export_cables:
    phase: capex
    category: procurement
    subcategory: electrical
    device: wind
    amount: >-
      capacity_mw * 1e3 * (23 + 7.5 * export_km) * CASE foundation WHEN 'floating' THEN 1.2 ELSE 1 END
      * CASE export_type WHEN 'HVDC' THEN 3220 / 4510 ELSE 1 END
    price_year: 2024
    source: ORBIT; HVDC by DEA's ratio
  installation:
    phase: capex
    device: wind
    amount: >-
      capacity_mw * 1e3 * (0.38 * export_km + CASE
        WHEN unit_depth_m <= floating_m THEN 230 + 0.32 * sailing_km + 0.2 * unit_depth_m
        ELSE 247 + 0.03 * sailing_km + 0.047 * unit_depth_m
      END)
    price_year: 2024
    source: ORBIT, without weather delays
  insurance_and_commissioning:
    phase: capex
    category: soft_costs
    device: wind
    amount: (0.0207 + 0.0115) * (procurement + installation + development)
    price_year: 2024
    source: ORBIT
  contingency:
    phase: capex
    category: soft_costs
    device: wind
    amount: 0.0575 * (procurement + development) + 0.345 * installation
    price_year: 2024
    source: ORBIT
  construction_finance:
    phase: capex
    category: soft_costs
    device: wind
    amount: 0.105 * capex
    price_year: 2024
    source: fitted to ORBIT's soft costs, which spread spending over five years at 6.5 %
  maintenance:
    phase: opex
    device: wind
    amount: >-
      capacity_mw * 1e3 * usd2022 * CASE
        WHEN unit_depth_m <= floating_m THEN 83.5 + 0.0072 * sailing_km * coalesce(hs_m, 1.5)
        ELSE 72.3 + 0.0281 * sailing_km * coalesce(hs_m, 1.5)
      END
    price_year: 2024
    source: NREL NRWAL 2023; Hs is taken as 1.5 m where the study has no waves
  decommissioning:
    phase: abex
    device: wind
    amount: 0.2 * installation
    price_year: 2024
    source: ORBIT
finance: # starting points, not market data: set your own
  years: 25
  year_zero: 2024
  inflation: 0.025
  discount_rate: 0.07
  decommissioning_years: 1
