-- One plot's wind at each hub height, by whole m/s: the share of the time below that speed, and the hours a year
-- within half a m/s of it. It is the sum of the sectors' Weibull distributions.
-- Params: plot, scenario.

-- height_m: Height [m]
-- speed_ms: Speed [m/s]
-- share_below: Time below it [fraction]
-- hours: Time at it [h/year]

WITH chosen AS (
    FROM wind_roses
    WHERE plot = coalesce(getvariable('plot'), (SELECT min(plot) FROM wind_roses))
        AND scenario = coalesce(getvariable('scenario'), (SELECT scenario FROM scenarios LIMIT 1))
)
SELECT plot, scenario, height_m, speed_ms,
    sum(frequency * (1 - exp(-pow(speed_ms / weibull_a, weibull_k)))) AS share_below,
    8760 * sum(frequency * (
        exp(-pow(greatest(speed_ms - 0.5, 0) / weibull_a, weibull_k)) - exp(-pow((speed_ms + 0.5) / weibull_a, weibull_k))
    )) AS hours
FROM chosen, range(31) AS speeds(speed_ms)
GROUP BY ALL
ORDER BY height_m, speed_ms;
