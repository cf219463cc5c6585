-- An index-only scan decodes just the columns that its query uses.
CREATE TEMP TABLE wide AS
SELECT n, nullif(n % 7, 0) AS a, spot(n) AS p, n / 3.0 AS ratio, repeat('x', 300 * (n % 2)) || n % 5 AS note,
       nullif(n % 3, 0)::int2 AS b, 'tag ' || n AS tag
FROM generate_series(1, 3000) n;
CREATE INDEX wide_index ON wide USING bvtree (n, a, p, ratio, note) INCLUDE (b, tag);
VACUUM ANALYZE wide;

-- Some are needed only by a filter, a recheck, an ordering or a join.
SELECT agree(format('SELECT %s FROM wide WHERE %s', columns, condition), kinds => '{Index Only Scan}') AS rows
FROM (VALUES ('', 'n > 5'), ('a, b', 'n > 5'), ('p, n', 'a = 2'), ('tag', 'n > 5 AND b + 1 = 2'), ('ratio, note', 'a < 3'),
             ('b', $$note = repeat('x', 300) || '1'$$), ('a', 'ratio > 1000 / 3.0')) v (columns, condition);
SELECT agree($$SELECT a FROM wide ORDER BY p <-> point '(1,2)'$$, true, '{Index Only Scan}') AS nearest,
       agree('SELECT i, b FROM generate_series(1, 9) i JOIN wide ON n = i * i', kinds => '{Index Only Scan}') AS joined;

-- The long notes are not kept, and a scan that decoded them would have to read the table.
CREATE FUNCTION table_visits(query text) RETURNS int8 LANGUAGE plpgsql AS $$
DECLARE
    before int8 := pg_stat_get_xact_blocks_fetched('wide'::regclass);
BEGIN
    PERFORM only_scan('Index Only Scan');
    EXECUTE query;
    RETURN pg_stat_get_xact_blocks_fetched('wide'::regclass) - before;
END $$;
SELECT table_visits('SELECT array_agg(a) FROM wide') < 5 AS without_notes,
       table_visits('SELECT array_agg(note) FROM wide') > 50 AS with_notes;
DROP FUNCTION table_visits;
