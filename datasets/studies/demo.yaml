description: >-
  Illustrative only: the outlines, the reserve and all grids are synthetic, made to match the areas, depths, distances
  and mean winds that OWEM (2008) published for 11 Baltic plots. Prices and risks are examples.
extends: [europe-2026, wave-2025]
plots: {file: demo/plots.geojson}
wind: {file: demo/wind.nc, rescale: {file: demo/mean_wind.nc}}
wave: {file: demo/waves.nc}
bathymetry: {file: demo/depth.nc}
constraints:
  exclusions:
    reserve: {file: demo/reserve.geojson, buffer_m: 500}
access: {hs_m: 1.5, window_h: 12}
devices:
  - leanwind-8mw
  - iea-10mw
  - iea-15mw
  - iea-22mw
  - {device: rm3, units: 40}
  - name: wind-and-wave
    export_limit_mw: 56
    mix:
      - {device: iea-15mw, units: 4}
      - {device: rm3, units: 10, outside_depth_factor: 0.9}
layout: {density_mw_km2: 5}
neighbours: {takings: true}
markets: null # one price and one tax for all, so that its analyses bear on every plot
revenue:
  power: {price: 110, escalation: 0.015}
finance:
  tax_rate: 0.19
  depreciation: {method: straight_line, years: 20}
  loans:
    senior: {kind: sculpted, dscr: 1.35, share: 0.7, rate: 0.05, years: 18, construction_interest: capitalised}
scenarios:
  base: {}
  dear-money: {finance.discount_rate: 0.09, finance.loans.senior.rate: 0.07}
  close-spacing: {layout.density_mw_km2: 8}
sensitivity:
  metrics: [npv, lcoe]
  inputs:
    revenue.power.price: {range: [0.8, 1.2], relative: true}
    finance.cost_scale.capex: {range: [0.8, 1.2]}
    finance.cost_scale.opex: {range: [0.8, 1.2]}
    finance.discount_rate: {range: [0.8, 1.2], relative: true}
    wind.speed_factor: {range: [0.95, 1.05]}
  grids:
    - [revenue.power.price, finance.cost_scale.capex]
seek:
  strike-price: {address: revenue.power.price, metric: equity_irr, target: 8 %}
optimise:
  metric: npv
  subject_to: irr >= 7.5%
  inputs:
    layout.density_mw_km2: {range: [3, 9], steps: 3}
    layout.method: [spread, optimise]
    layout.evaluations: [20000] # a short search for free positions
  refine: 0
  where: scenario = 'base' AND device = 'iea-22mw'
risk:
  draws: 512
  sampling: sobol
  yearly_variation: 0.06
  inputs:
    wind.speed_factor: {distribution: normal, mean: 1, std: 0.03, min: 0.85, max: 1.15}
    revenue.power.price: {distribution: pert, min: 0.7, mode: 1, max: 1.25, relative: true}
    costs.turbines.scale: {distribution: triangular, min: 0.9, mode: 1, max: 1.25}
    costs.foundations.scale: {distribution: triangular, min: 0.85, mode: 1, max: 1.5}
    costs.substations.scale: {distribution: lognormal, mean: 1, std: 0.25}
  correlations:
    - [costs.turbines.scale, costs.foundations.scale, 0.6]
portfolio:
  objective: npv
  budget: 7e9
  caps:
    country: {capacity_mw: 1500}
