-- The tree overrules the server only where it knows better, and tempts it into no slower plan.
CREATE SCHEMA no_harm;
SET search_path = no_harm, public;
SET timezone = 'UTC';
SET default_statistics_target = 200; -- so that ANALYZE reads every row

CREATE FUNCTION expected_rows(query text) RETURNS float8 LANGUAGE sql
RETURN (plan_of(query) #>> '{0,Plan,Plan Rows}')::float8;

CREATE FUNCTION server_rows(query text) RETURNS float8 LANGUAGE sql SET bvtree.enable_planner_hooks = off
RETURN expected_rows(query);

CREATE FUNCTION is_near(query text, factor float8 DEFAULT 2) RETURNS bool LANGUAGE plpgsql AS $$
DECLARE
    truth float8;
BEGIN
    EXECUTE format('SELECT greatest(1, count(*)) FROM (%s) r', query) INTO truth;
    RETURN expected_rows(query) BETWEEN truth / factor AND truth * factor;
END $$;

-- Its scans and joins.  A bitmap scan goes by its index's name, as a plain scan does.
CREATE FUNCTION steps(query text) RETURNS text LANGUAGE sql
RETURN (SELECT string_agg(coalesce(node ->> 'Index Name', node ->> 'Node Type'), ', ')
        FROM jsonb_path_query(plan_of(query), 'strict $.** ? (@."Node Type" like_regex "Seq|Index|Join|Loop")') node);

CREATE FUNCTION buffers(query text, stage text DEFAULT 'Plan') RETURNS int LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
BEGIN
    FOR run IN 1..2 LOOP
        EXECUTE 'EXPLAIN (ANALYZE, BUFFERS, FORMAT json) ' || query INTO plan;
    END LOOP;
    RETURN (plan -> 0 -> stage ->> 'Shared Hit Blocks')::int + (plan -> 0 -> stage ->> 'Shared Read Blocks')::int;
END $$;

-- Trips come in batches of 1,500 from one district.  A driver's trips lie anywhere.
CREATE TABLE trips WITH (autovacuum_enabled = off) AS
SELECT n AS id, spot(n / 1500) + spot(n) * point(0.01, 0) AS p, n / 1500 AS district, n % 1500 AS driver,
       n % 100 AS car, timestamptz '2030-01-01' + n * interval '1 min' AS at, floor(dice(n, 3))::int AS fare,
       floor(dice(n, 4))::int AS tip, dice(n, 5) < 800 AS is_paid, repeat('x', 40) AS note
FROM generate_series(0, 59999) n;
ALTER TABLE trips ADD PRIMARY KEY (id);
CREATE INDEX trips_p ON trips USING bvtree (p);
CREATE INDEX trips_district ON trips (district);
CREATE TABLE receipts AS SELECT n AS id, md5(n::text) AS code FROM generate_series(0, 59999) n ORDER BY 2;
ALTER TABLE receipts ADD PRIMARY KEY (id);
VACUUM ANALYZE trips, receipts;
SELECT box(spot(20), spot(20) + point(10, 10)) AS whole, box(spot(20), spot(20) + point(1, 1)) AS corner \gset

-- A true count is no reason to walk a B-tree through clustered rows, or to hash a whole table.
SELECT is_near(format('SELECT FROM trips WHERE p <@ %L::box', :'whole')),
       steps(format('SELECT * FROM trips WHERE p <@ %L::box ORDER BY id DESC LIMIT 5', :'whole')) AS latest,
       steps(format('SELECT code FROM trips JOIN receipts USING (id) WHERE p <@ %L::box', :'whole')) AS joined;

-- Where the matches are everywhere, the walk stays.
SELECT steps($$SELECT * FROM trips WHERE p <@ box '(0,0),(2000,2000)' ORDER BY id DESC LIMIT 5$$);

-- Nor is a small count multiplied down to one row by a clause that may depend on it.
SELECT expected_rows(format('SELECT FROM trips WHERE p <@ %L::box AND district BETWEEN 19 AND 21', :'corner')) > 3 AS is_not_one;

-- The nearest with a tie-breaker are walked to only if the filter cannot keep them far away.
SELECT steps($$SELECT * FROM trips WHERE district = 7 ORDER BY p <-> point '(0,0)', id LIMIT 10$$) AS clustered,
       steps($$SELECT * FROM trips WHERE is_paid ORDER BY p <-> point '(0,0)', id LIMIT 10$$) AS common;

-- A join on a radius is estimated by its radius.
CREATE TABLE scattered AS SELECT n AS id, spot(n) AS p FROM generate_series(1, 12000) n;
CREATE INDEX ON scattered USING bvtree (p);
CREATE TABLE depots AS SELECT spot(-n) AS q FROM generate_series(1, 10) n;
VACUUM ANALYZE scattered, depots;
SELECT radius, is_near('SELECT FROM depots JOIN scattered ON p <-> q < ' || radius)
FROM unnest('{20,80,400}'::int[]) radius;

-- Small windows reach their generic plan, though ten counted rows are fewer than its guess.
CREATE INDEX ON trips USING bvtree (box(p));
PREPARE exact(point) AS SELECT id FROM trips WHERE p ~= $1;
PREPARE overlapping(box) AS SELECT id FROM trips WHERE box(p) && $1;
DO $$
BEGIN
    FOR turn IN 1..8 LOOP
        EXECUTE 'EXECUTE exact(spot(-5))';
        EXECUTE 'EXECUTE overlapping(box(spot(20), spot(20) + point(1, 1)))';
    END LOOP;
END $$;
SELECT name, generic_plans FROM pg_prepared_statements ORDER BY name;
DROP INDEX trips_box_idx;

-- A sample that finds few matches in a wide index leaves a good estimate alone.
CREATE INDEX trips_wide ON trips USING bvtree (fare, tip, car, at, is_paid, district, driver);
SELECT count(*) AS overruled FROM generate_series(0, 1499, 50) who,
     format('SELECT FROM trips WHERE is_paid AND driver = %s', who) query
WHERE expected_rows(query) NOT BETWEEN server_rows(query) / 2 AND server_rows(query) * 2;
DROP INDEX trips_wide;

-- A scan that jumps about the table, or whose condition cannot prune, is costed so.
SET random_page_cost = 1.1;
CREATE INDEX trips_car ON trips USING bvtree (car, at);
SELECT buffers($$SELECT sum(fare) FROM trips WHERE at BETWEEN '2030-01-10' AND '2030-01-28'$$)
       < 2 * relpages AS few_buffers FROM pg_class WHERE oid = 'trips'::regclass;
SELECT coalesce(min(oid::regcollation::text), '"default"') AS linguistic FROM pg_collation
WHERE collname IN ('C.utf8', 'en-x-icu') AND collencoding IN (-1, pg_char_to_encoding('UTF8')) \gset
CREATE TABLE people AS SELECT md5(n::text) COLLATE :linguistic AS email, repeat('x', 80) AS note
FROM generate_series(1, 10000) n;
CREATE INDEX ON people USING bvtree (email);
VACUUM ANALYZE people;
SELECT buffers($$SELECT * FROM people WHERE email >= 'ab' AND email < 'ac'$$) < 2 * relpages AS few_buffers
FROM pg_class WHERE oid = 'people'::regclass;
RESET random_page_cost;

-- Dead entries do not overrule fresh statistics, before VACUUM or after.
CREATE TABLE pairs WITH (autovacuum_enabled = off) AS
SELECT n AS id, floor(dice(n, 1))::int AS a, floor(dice(n, 2))::int AS b FROM generate_series(1, 20000) n;
CREATE INDEX ON pairs USING bvtree (a, b);
DELETE FROM pairs WHERE a < 200 AND id % 25 <> 0;
ANALYZE pairs;
SELECT is_near('SELECT FROM pairs WHERE a < 150 AND b < 900');
VACUUM pairs;
SELECT is_near('SELECT FROM pairs WHERE a < 150 AND b < 900');

-- Only a few partitions are counted, and the others are taken to be like them.
CREATE TABLE days (day int, p point) PARTITION BY LIST (day);
DO $$
BEGIN
    FOR day IN 0..29 LOOP
        EXECUTE format('CREATE TABLE day_%s PARTITION OF days FOR VALUES IN (%1$s)', day);
    END LOOP;
END $$;
INSERT INTO days SELECT n % 30, spot(n) FROM generate_series(1, 30000) n;
CREATE INDEX ON days USING bvtree (p);
ANALYZE days;
SELECT buffers(query, 'Planning') < 30 AS reads_few, is_near(query)
FROM (VALUES ($$SELECT FROM days WHERE p <@ box '(100,100),(300,300)'$$)) q (query);

-- A partition's joins are its parent's.
SELECT count(*) FROM (SELECT FROM days JOIN trips ON day = id WHERE fare < 500 ORDER BY days.p <-> point '(1,1)', day LIMIT 5) near;

SET client_min_messages = warning;
DROP SCHEMA no_harm CASCADE;
