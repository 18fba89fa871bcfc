-- The assumptions and warnings that the run noted, with the number of cases that each concerns.

WITH texts AS (SELECT notes, count(*) AS cases, min(plot) AS example FROM results GROUP BY notes),
each_note AS (SELECT unnest(string_split(notes, '; ')) AS note, cases, example FROM texts)
SELECT sum(cases)::BIGINT AS cases, min(example) AS example, min(note) AS note
FROM each_note
GROUP BY regexp_replace(each_note.note, '[0-9][0-9.,e+]*( km away| times| per kW|% of)', '\1') -- alike but for a figure
ORDER BY min(note) LIKE 'warning%' DESC, 1 DESC, 3;
