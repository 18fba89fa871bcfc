description: >-
  The 11 Baltic plots and four turbines of OWEM (POWER project, 2008), worksheets 2, 3 and 6, at its quick
  investment figure. It has no running costs, so its LCOE is that of the investment alone.
currency: EUR
plots:
  rows: # OWEM's table 1 gives L1 38 km2; its worksheets use 18
    - {plot: P1, country: Poland, area_km2: 163, depth_m: 42, distance_km: 41, wind_speed_ms: 8.08}
    - {plot: P2, country: Poland, area_km2: 151, depth_m: 30, distance_km: 35, wind_speed_ms: 8.00}
    - {plot: P3, country: Poland, area_km2: 164, depth_m: 26, distance_km: 11, wind_speed_ms: 7.59}
    - {plot: P4, country: Poland, area_km2: 107, depth_m: 28, distance_km: 12, wind_speed_ms: 7.67}
    - {plot: R1, country: Russia, area_km2: 28, depth_m: 24, distance_km: 11, wind_speed_ms: 7.01}
    - {plot: R2, country: Russia, area_km2: 24, depth_m: 28, distance_km: 8, wind_speed_ms: 7.59}
    - {plot: L1, country: Lithuania, area_km2: 18, depth_m: 38, distance_km: 52, wind_speed_ms: 7.83}
    - {plot: L2, country: Lithuania, area_km2: 33, depth_m: 32, distance_km: 20, wind_speed_ms: 6.93}
    - {plot: L3, country: Lithuania, area_km2: 17, depth_m: 37, distance_km: 16.5, wind_speed_ms: 7.34}
    - {plot: L4, country: Lithuania, area_km2: 48, depth_m: 26, distance_km: 11.8, wind_speed_ms: 6.68}
    - {plot: L5, country: Lithuania, area_km2: 121, depth_m: 32, distance_km: 31, wind_speed_ms: 7.92}
wind: {height_m: 10, weibull_k: 2, shear: {law: log, roughness_m: 0.0002}}
devices: [nordex-n80, vestas-v90, ge-3.6, repower-5m]
layout: {method: area, spacing_d: [10, 7]}
wakes: {model: none}
losses: {downtime: 0.05, wakes_and_transmission: 0.05}
costs:
  investment: {phase: capex, amount: 1.57e6, per: mw}
revenue:
  power: {price: 300 / 3.4528}
finance: {years: 20, discount_rate: 0.08}
