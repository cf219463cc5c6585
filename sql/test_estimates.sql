-- What the planner expects of an index, and what finding that out may cost.
CREATE SCHEMA estimates;
SET search_path = estimates, public;
SET timezone = 'UTC';

CREATE FUNCTION expected_rows(query text) RETURNS float8 LANGUAGE sql
RETURN (plan_of(query) #>> '{0,Plan,Plan Rows}')::float8;

CREATE FUNCTION is_near(query text) RETURNS bool LANGUAGE plpgsql AS $$
DECLARE
    truth float8;
BEGIN
    EXECUTE format('SELECT greatest(1, count(*)) FROM (%s) r', query) INTO truth;
    RETURN expected_rows(query) BETWEEN truth / 2 AND truth * 2;
END $$;

CREATE FUNCTION indexes_used(query text) RETURNS jsonb LANGUAGE sql
RETURN jsonb_path_query_array(plan_of(query), 'strict $.**."Index Name"');

-- Half the points lie in three towns, and others along a road.  The two ends of a block go together.
CREATE TABLE sites AS
SELECT n AS id, n * 100 AS lo, n * 100 + 90 AS hi, n % 50 AS shelf, n % 50 * 2 AS bin,
       CASE WHEN n % 2 = 0 THEN point(200 + n % 3 * 300, 500) + spot(n) * point(0.02, 0)
            WHEN n % 4 = 1 THEN point(dice(n, 1), dice(n, 1)) ELSE spot(n) END AS p
FROM generate_series(1, 24000) n;
CREATE INDEX sites_p ON sites USING bvtree (p);
CREATE INDEX sites_block ON sites USING bvtree (lo, hi);
CREATE INDEX sites_store ON sites USING bvtree (shelf, bin);
VACUUM ANALYZE sites;

CREATE VIEW conditions AS SELECT unnest(ARRAY[
    $$p <@ box '(502,502),(510,510)'$$,
    $$p <@ box '(600,100),(900,400)'$$,
    $$p <@ box '(100,100),(120,120)'$$,
    $$p <@ box '(0,0),(1000,1000)'$$,
    $$p <@ circle '<(810,510),3>'$$,
    $$p <@ polygon '((0,10),(10,0),(400,390),(390,400))'$$,
    $$p <-> point '(300,800)' < 90$$,
    $$p <-> point '(210,510)' < 4 AND id < 12000$$,
    $$p <@ circle '<(810,510),3>' OR p <-> point '(510,510)' < 4$$,
    '1200050 BETWEEN lo AND hi',
    'shelf = 7 AND bin = 14',
    'shelf = 7 AND bin = 16',
    $$lo <@ int4multirange '{[0,50000),[900000,990000)}'$$]) AS condition;
SELECT condition, is_near('SELECT id FROM sites WHERE ' || condition) FROM conditions;
SET bvtree.enable_planner_hooks = off;
SELECT count(*) AS near_without_hooks FROM conditions WHERE is_near('SELECT id FROM sites WHERE ' || condition);
RESET bvtree.enable_planner_hooks;

-- Joins and partitioned tables inherit the count.
CREATE TABLE parted (LIKE sites) PARTITION BY HASH (id);
CREATE TABLE parted_0 PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE TABLE parted_1 PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 1);
INSERT INTO parted SELECT * FROM sites WHERE id <= 6000;
CREATE INDEX ON parted USING bvtree (p) WHERE shelf < 25;
ANALYZE parted;
SELECT is_near($$SELECT a.id FROM sites a JOIN sites b USING (id) WHERE a.p <@ circle '<(510,510),9>'$$),
       is_near($$SELECT a.id FROM parted a JOIN sites b USING (id)
                 WHERE a.p <@ circle '<(510,510),9>' AND a.shelf < 25$$);

-- A LIMIT does not tempt the planner to scan the table, even for an address that it does not know.
SELECT indexes_used('SELECT id FROM sites WHERE 1200050 BETWEEN lo AND hi LIMIT 1'),
       indexes_used('SELECT id FROM generate_series(1, 9) n,
                     LATERAL (SELECT id FROM sites WHERE n BETWEEN lo AND hi LIMIT 1) block');

-- A B-tree keeps what it serves as well or better.
CREATE INDEX sites_wide ON sites USING bvtree (p, shelf, id) WITH (layout = balanced);
CREATE INDEX sites_leading ON sites USING bvtree (id, p);
CREATE INDEX sites_btree ON sites (id);
SELECT query, indexes_used(query) FROM unnest(ARRAY[
    'SELECT * FROM sites WHERE id = 777',
    'SELECT * FROM sites WHERE id IN (5, 777, 20000)',
    'SELECT * FROM sites WHERE id BETWEEN 700 AND 900',
    'SELECT * FROM generate_series(1, 9) n JOIN sites ON id = n']) query;

-- The count would tell of rows that a policy hides.
CREATE ROLE regress_bvtree_guesser;
GRANT USAGE ON SCHEMA estimates TO regress_bvtree_guesser;
GRANT SELECT ON sites TO regress_bvtree_guesser;
CREATE POLICY few ON sites USING (id < 12000);
ALTER TABLE sites ENABLE ROW LEVEL SECURITY;
SET ROLE regress_bvtree_guesser;
SELECT expected_rows('SELECT id FROM sites WHERE shelf = 7 AND bin = 14') =
       expected_rows('SELECT id FROM sites WHERE shelf = 7 AND bin = 16') AS alike;
RESET ROLE;
CREATE VIEW barred WITH (security_barrier) AS SELECT id, shelf, bin FROM sites WHERE id < 12000;
SELECT expected_rows('SELECT id FROM barred WHERE shelf = 7 AND bin = 14') =
       expected_rows('SELECT id FROM barred WHERE shelf = 7 AND bin = 16') AS alike_behind_a_barrier;
CREATE INDEX ON parted USING bvtree (shelf, bin);
GRANT SELECT ON parted TO regress_bvtree_guesser;
CREATE POLICY few ON parted USING (id < 5000);
ALTER TABLE parted ENABLE ROW LEVEL SECURITY;
SET ROLE regress_bvtree_guesser;
SELECT count(DISTINCT expected_rows(format('SELECT FROM (SELECT shelf, bin FROM parted UNION ALL SELECT 0, 0) u
                                            WHERE shelf = 7 AND bin = %s', bin))) = 1 AS alike_in_a_union
FROM unnest('{14,16}'::int[]) bin;
RESET ROLE;

-- Planning evaluates no argument that a condition keeps from the executor.
CREATE FUNCTION zoom() RETURNS int LANGUAGE plpgsql STABLE AS 'BEGIN RETURN 0; END';
CREATE TABLE stays AS SELECT now() + n * interval '1h' AS starts, now() + (n + 15) * interval '1h' AS ends
FROM generate_series(1, 1000) n;
CREATE INDEX ON stays USING bvtree (starts, ends);
ANALYZE stays;
SELECT count(*) FROM sites WHERE zoom() > 0 AND p <@ box(point(0, 0), point(1000 / zoom(), 500));
SELECT count(*) FROM sites WHERE zoom() > 0 AND p <-> point(1 / zoom(), 0) < 5;
SELECT count(*) FROM sites WHERE zoom() > 0 AND bvtree_within(p, point(0, 0), 1 / zoom());
SELECT count(*) FROM stays WHERE zoom() > 0 AND (starts, ends) OVERLAPS (now(), to_timestamp(1 / zoom()));
SELECT count(*) FROM stays a, stays b
WHERE zoom() > 0 AND (a.starts, a.ends) OVERLAPS (b.starts, to_timestamp(1 / zoom()));

-- It does read the clock.
SELECT is_near($$SELECT FROM stays WHERE (starts, ends) OVERLAPS (now() + interval '99h', now() + interval '120h')$$);

-- What costing one index takes is given back before the next is costed.
CREATE TABLE numbers AS SELECT n FROM generate_series(1, 1000) n;
SELECT format($$SELECT sum(used_bytes) AS used FROM pg_backend_memory_contexts
                WHERE name = 'MessageContext' AND EXISTS (SELECT FROM numbers WHERE n = ANY (%L))$$,
              array_agg(2 * n)) AS measure FROM generate_series(1, 10000) n \gset
CREATE INDEX ON numbers USING bvtree (n);
:measure \gset one_
CREATE INDEX ON numbers USING bvtree (n);
CREATE INDEX ON numbers USING bvtree (n);
:measure \gset three_
SELECT :three_used - :one_used < 50000 AS is_level;

SET client_min_messages = warning;
DROP SCHEMA estimates CASCADE;
DROP ROLE regress_bvtree_guesser;
