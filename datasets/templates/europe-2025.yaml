# Offshore wind in north-west Europe, in EUR of 2025. It needs a depth and a distance to shore. Add revenue and tax.
#
# DEA: Danish Energy Agency, Technology Data for power and heat plants, version 16, in EUR of 2020.
# Rogeau: Rogeau et al. (2023), doi:10.1016/j.rser.2023.113699, with the 2030 coefficients as RESKit has them.
extends: europe-grid-2025
params:
  jacket_m: 35 # monopiles are used up to this depth
  floating_m: 60 # and jackets up to this
  foundation: >-
    CASE WHEN kind IN ('wind', 'mixed', 'given') THEN
      CASE WHEN depth_m <= jacket_m THEN 'monopile' WHEN depth_m <= floating_m THEN 'jacket' ELSE 'floating' END
    END
losses:
  availability: {fraction: 0.048, device: wind, source: "NREL WAVES 0.6.1, fixed farm"}
  environmental: {fraction: 0.0159, device: wind, source: NREL NRWAL 2015}
  technical: {fraction: 0.01, device: wind, source: NREL NRWAL 2015}
costs:
  development:
    phase: devex
    device: wind
    amount: greatest(capacity_mw, least_mw) * 1e3 * eur2020 * CASE WHEN unit_depth_m <= floating_m THEN 177 ELSE 231 END
    price_year: 2025
    source: DEA
  turbines:
    phase: capex
    category: plant
    device: wind
    amount: capacity_mw * 1192e3 * eur2020 * supply
    price_year: 2025
    source: DEA, its turbine of 2025 for floating farms too
  foundations:
    phase: capex
    category: plant
    device: wind
    amount: >-
      capacity_mw * 1e3 * eur2020 * supply * CASE
        WHEN unit_depth_m <= jacket_m THEN 440 + 3 * unit_depth_m
        WHEN unit_depth_m <= floating_m THEN 1.023 * (0.103 * unit_depth_m ^ 2 - 2.043 * unit_depth_m + 478)
        ELSE 1604 + 0.697 * (unit_depth_m - 75)
      END
    price_year: 2025
    source: through DEA at 15, 30, 40 and 75 m; the slopes for jackets and floaters are Rogeau's
  plant_installation:
    phase: capex
    category: installation
    device: wind
    amount: (turbines + foundations) * (1 / supply - 1)
    price_year: 2025
    source: the part of the installed costs that is not supply
  fixed_om:
    phase: opex
    category: maintenance
    device: wind
    amount: capacity_mw * 1e3 * eur2020 * CASE WHEN unit_depth_m <= floating_m THEN 44 ELSE 62 END
    price_year: 2025
    source: DEA
  variable_om:
    phase: opex
    category: maintenance
    device: wind
    amount: net_mwh * eur2020 * CASE WHEN depth_m <= floating_m THEN 4.41 ELSE 6.22 END
    price_year: 2025
    source: DEA
