-- For each goal seek and case, the value that reaches the target.

SELECT goal, plot, device, scenario, address, value, metric, reached, solved, note
FROM seek
ORDER BY goal, scenario, solved DESC, value, plot, device;
