-- P50, P75 and P90: the energy that is exceeded in that share of the draws.

SELECT metric, plot, device, scenario, exceedance_p50, exceedance_p75, exceedance_p90
FROM risk
WHERE exceedance_p50 IS NOT NULL
ORDER BY metric, scenario, exceedance_p50 DESC, plot, device;
