-- The assumptions and warnings that the run noted, with the number of cases that each concerns.

SELECT count(*) AS cases, min(plot) AS example, note
FROM (SELECT plot, unnest(string_split(notes, '; ')) AS note FROM results)
GROUP BY note
ORDER BY note LIKE 'warning%' DESC, cases DESC, note;
