-- IN and = ANY: one scan, in which no row comes twice.
CREATE TABLE listed (a int, b float8, p point);
INSERT INTO listed SELECT nullif(n % 100, 99), n % 37, spot(n) FROM generate_series(1, 5000) n;
INSERT INTO listed VALUES (1, 'NaN', '(NaN,NaN)'), (1, NULL, NULL), (1, '-0', '(0,0)');
CREATE INDEX ON listed USING bvtree (a, b, p) WITH (fillfactor = 20);
VACUUM ANALYZE listed;

SELECT condition, agree('SELECT * FROM listed WHERE ' || condition) FROM unnest(ARRAY[
    $$a IN (3, 50, 97)$$,
    $$a = ANY ('{7,7,NULL,3,7,1000}')$$,
    $$a = ANY ('{{1,2},{3,4}}')$$,
    $$a = ANY ('{5,5000000000}'::int8[])$$,
    $$a = ANY (ARRAY(SELECT generate_series(0, 3000, 3)))$$,
    $$a = ANY (ARRAY(SELECT 1 WHERE false))$$,
    $$a = ANY ('{NULL,NULL}')$$,
    $$a = ANY ((SELECT NULL::int[])::int[])$$,
    $$a < ANY ('{3,10,NULL}')$$,
    $$a >= ANY ('{95,90}')$$,
    $$a IN (1, 2, 3, 4) AND a IN (3, 4, 5)$$,
    $$a IN (1, 3) AND a IN (2, 4)$$,
    $$a IN (1, 50, 98) AND a > 1 AND a < 98$$,
    $$a IN (1, 2, 3) AND b IN (0, 1, 36)$$,
    $$a IS NULL AND b IN (0, 1, 36)$$,
    $$b = ANY ('{NaN,0,Infinity}')$$,
    $$p ~= ANY (ARRAY[spot(1), spot(2), spot(1), point '(NaN,NaN)'])$$,
    $$p <@ ANY ('{(0,0),(200,200);(100,100),(300,300);(800,0),(900,50)}'::box[])$$,
    $$p <@ ANY ('{"(100,900),60","(900,100),60"}'::circle[]) AND a < 50$$]) condition;

SELECT agree($$SELECT * FROM listed WHERE a IN (3, 50, 97) ORDER BY p <-> point '(1,2)'$$, true);

-- Another array for each rescan.
SELECT agree($$SELECT n, (SELECT sum(b) FROM listed WHERE a = ANY (ARRAY[n, 2 * n, nullif(n, 3)]))
               FROM generate_series(1, 20) n$$);

DROP TABLE listed;

-- Long lists whose elements differ only on a second axis, or overlap on the first.  No row is left
-- to the executor's recheck, which would go through the whole list for each.
SELECT make_t($$SELECT 'https://example.org/' || n AS url, lpad(to_hex(n), 32, '0')::uuid AS key, 1 + n * 1e-25 AS near,
                       int4range(n * 10, n * 10 + 5) AS span, spot(n) AS p FROM generate_series(1, 1000) n$$,
              'url, key, near, span, p');
SELECT test, agree(format('SELECT key FROM t WHERE %s ANY (%L)', test, list))
FROM (SELECT array_agg(url)::text, array_agg(key)::text, array_agg(near)::text, array_agg(span)::text
      FROM t WHERE lower(span) % 30 = 0) lists (url, key, near, span),
     LATERAL (VALUES ('url =', url), ('key =', key), ('near =', near), ('near <', near), ('span &&', span)) v (test, list)
UNION ALL
SELECT 'p <@', agree($$SELECT key FROM t WHERE p <@ ANY (ARRAY(SELECT box(spot(n), spot(n) + point(9, 9))
                                                               FROM generate_series(1, 300) n))$$);

DO $$
DECLARE
    plan jsonb;
BEGIN
    PERFORM only_scan('Index Scan');
    EXECUTE $q$EXPLAIN (ANALYZE, FORMAT json)
    SELECT * FROM t WHERE near < ANY (ARRAY(SELECT 1 + n * 1e-25 FROM generate_series(1, 100) n))$q$ INTO plan;
    ASSERT (plan->0->'Plan'->>'Actual Rows')::float8 = 99 AND (plan->0->'Plan'->>'Rows Removed by Index Recheck')::float8 = 0;
END $$;
DROP TABLE t;

-- A backend keeps the handles of all a table's indexes, so that no insert reads a metapage again.
CREATE TABLE t (k int);
DO $$ BEGIN FOR i IN 1..20 LOOP CREATE INDEX ON t USING bvtree (k); END LOOP; END $$;
INSERT INTO t VALUES (1), (2);
DO $$
DECLARE
    plan jsonb;
BEGIN
    EXECUTE $q$EXPLAIN (ANALYZE, BUFFERS, FORMAT json) INSERT INTO t VALUES (3)$q$ INTO plan;
    RAISE NOTICE 'buffers for each index: %', (plan->0->'Plan'->>'Shared Hit Blocks')::int / 20;
END $$;
DROP TABLE t;
