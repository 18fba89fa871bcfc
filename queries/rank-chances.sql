-- The chance that each case is the best of its scenario, and that it is among the best N.

SELECT scenario, plot, device, metric, best_chance, top_chance, top_n
FROM rank_chances
ORDER BY scenario, best_chance DESC, top_chance DESC, plot, device;
