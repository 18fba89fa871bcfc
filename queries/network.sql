-- The shortest network that links the chosen plots.

-- total_km: Whole network [km]

SELECT scenario, from_plot, to_plot, length_km, sum(length_km) OVER (PARTITION BY scenario) AS total_km
FROM network
ORDER BY scenario, length_km, from_plot;
