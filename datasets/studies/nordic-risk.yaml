description: The Monte Carlo of Halleraker and Skjefrås (2017), table 15, at the WACC without its risk supplement.
extends: nordic
costs:
  decommissioning: {amount: 0.001 * plant}
regions:
  norway: {set: {finance.wacc: {supplement: 0}}}
  denmark: {set: {finance.wacc: {supplement: 0}}}
risk:
  draws: 100000
  metrics: [npv]
  top: 2
  inputs:
    costs.plant.scale: {distribution: triangular, min: 0.8, mode: 1, max: 1.2}
    costs.operation.scale: {distribution: triangular, min: 0.8, mode: 1, max: 1.2}
    params.power_price: {distribution: triangular, min: 10, mode: 22, max: 40}
    params.certificate_price: {distribution: triangular, min: 5, mode: 7, max: 25}
    params.balancing_price: {distribution: triangular, min: 1, mode: 2, max: 3}
  correlations:
    - [params.power_price, params.certificate_price, 0.41]
    - [costs.plant.scale, costs.operation.scale, 0.4]
