-- ORDER BY key columns: each type's order, several keys, keyset paging, and the plans.

-- Raises an error unless an index gives the query's order, and the rows are those of a sort.  Equal
-- values may print differently, so rows are compared by `rank`, which the window function sets.
CREATE FUNCTION sorts(keys text, condition text DEFAULT 'true') RETURNS int LANGUAGE plpgsql AS $$
DECLARE
    query text := format('SELECT ARRAY(SELECT ctid FROM t WHERE %s ORDER BY %s)', condition, keys);
    ranks jsonb;
    found tid[];
BEGIN
    PERFORM only_scan('Seq Scan');
    EXECUTE format('SELECT jsonb_object_agg(place, rank) FROM (SELECT ctid::text AS place,
                    rank() OVER (ORDER BY %s) FROM t WHERE %s) r', keys, condition) INTO ranks;
    PERFORM only_scan('Index Scan'), set_config('enable_incremental_sort', 'off', true);
    ASSERT plan_of(query)::text !~ 'Sort Key' AND plan_of(query)::text ~ '<\^>', 'no sorted scan for ' || query;
    EXECUTE query INTO found;
    ASSERT ARRAY(SELECT ranks->place::text FROM unnest(found) place) =
           ARRAY(SELECT value FROM jsonb_each(ranks) ORDER BY value) AND
           cardinality(found) = (SELECT count(DISTINCT place) FROM unnest(found) place), 'wrong rows for ' || query;
    RETURN cardinality(found);
END $$;

-- Each value several times, and nulls.  A second key must part the rows of equal values, and no others.
CREATE FUNCTION sorts_among(type text, VARIADIC literals text[]) RETURNS int LANGUAGE plpgsql AS $$
BEGIN
    PERFORM make_t(format('SELECT v::%s AS k, dice(n * 100 + i, 1)::int AS other
                           FROM unnest(%L::text[]) WITH ORDINALITY l (v, n), generate_series(1, 4) i',
                          type, literals || NULL::text), 'k, other');
    RETURN (SELECT min(sorts(format('k %s NULLS %s%s', direction, nulls, rest)))
            FROM unnest('{ASC,DESC}'::text[]) direction, unnest('{FIRST,LAST}'::text[]) nulls,
                 unnest(ARRAY['', ', other']) rest);
END $$;

SELECT type, sorts_among(type, VARIADIC literals) FROM (VALUES
    ('bool', '{t,f}'::text[]),
    ('int2', '{-32768,-1,0,32767}'),
    ('int4', '{-2147483648,-1,0,2147483647}'),
    ('int8', '{-9223372036854775808,-1,0,9223372036854775807}'),
    ('oid', '{0,2147483647,2147483648,4294967295}'),
    ('money', '{-5,0,7}'),
    ('float4', '{-Infinity,-1e-45,-0,0,1e-45,Infinity,NaN,-NaN}'),
    ('float8', '{-Infinity,-5e-324,-0,0,5e-324,Infinity,NaN,-NaN}'),
    ('numeric', '{-Infinity,-2e400,-1e400,-1.00000000000000000002,-1.00000000000000000001,-1,-1e-400,0,0.0,1e-400,
                  2e-400,1,1.0,1.00000000000000000001,1.000000000000000000010,1.00000000000000000002,1e400,Infinity,NaN}'),
    ('numeric', ARRAY['1', '1.' || repeat('0', 2000), '1.' || repeat('0', 2000) || '1']),
    ('numeric(6, 2)', '{-9999.99,0,0.01,NaN}'),
    ('date', '{-infinity,4713-01-01 BC,2000-01-01,5874897-12-31,infinity}'),
    ('timestamp', '{-infinity,1999-12-31 23:59:59.999999,2000-01-01,infinity}'),
    ('timestamptz', '{-infinity,2000-01-01 00:00Z,2000-01-01 01:00+01,infinity}'),
    ('time', '{00:00,00:00:00.000001,24:00}'),
    ('timetz', '{00:00+15,11:00-01,12:00Z,13:00+01,24:00-15}'),
    ('interval', '{-178000000 years -2 us,-178000000 years -1 us,-1 us,0,1 mon,30 days,720 hours,
                   178000000 years,178000000 years 1 us,178000000 years 2 us}'),
    ('uuid', '{00000000000000000000000000000000,00000000000000007fffffffffffffff,00000000000000008000000000000000,
               80000000000000000000000000000000,ffffffffffffffffffffffffffffffff}'),
    ('macaddr', '{00:00:00:00:00:01,80:00:00:00:00:00}'),
    ('macaddr8', '{00:00:00:00:00:00:00:01,80:00:00:00:00:00:00:00}'),
    ('bit(2)', '{00,01,10}')) types (type, literals);

-- Strings that first differ, or end, on either side of each length at which their keys change.
SELECT type, sorts_among(type, VARIADIC ARRAY(SELECT repeat(unit, n) || ending
                                              FROM unnest('{0,7,8,11,12,15,16,256}'::int[]) n, unnest(endings) ending))
FROM (VALUES ('text COLLATE "C"', 'm', ARRAY['', ' ', 'a', 'Z']), ('varchar COLLATE "POSIX"', 'm', '{"",a}'),
             ('bpchar COLLATE "C"', 'm', ARRAY['', ' ', E'\t', 'a']), ('bytea', '\000', ARRAY['', '\001', '\377']),
             ('varbit', '00000000', '{"",0,1,01}')) types (type, unit, endings);

-- Many leaves in each layout, with little memory: leaves are read again, and ties go to disk.
SET work_mem = '64kB';
SELECT make_t($$SELECT nullif((dice(n, 1) / 200)::int, 2) AS grade, dice(n, 2)::float4 AS price, n AS id, spot(n) AS place,
                       (repeat('x', n % 2 * 14) || dice(n, 3)::int) COLLATE "C" AS name
                FROM generate_series(1, 6000) n$$, 'grade, price, id, place, name, (-id)');
CREATE VIEW trials AS SELECT * FROM (VALUES
    ('price', 'true'), ('grade DESC, id', 'true'), ('name DESC, grade, id DESC', 'true'), ('-id', 'grade IN (0, 3)'),
    ('grade NULLS FIRST, price DESC', $$place <@ box '(0,0),(300,700)' AND id % 2 = 0$$),
    ('grade, id', '(grade, id) > (3, 3000::int8)'),
    ('grade DESC, name DESC, id DESC', $$(grade, name, id) <= (3, 'xxxxxxxxxxxxxx500', 3000)$$),
    ('grade DESC, id', 'grade < 3 OR grade = 3 AND id > 3000'),
    ('grade, price DESC, id', 'grade > 1 OR 1 = grade AND (price < 500 OR price = 500 AND id > 9)'),
    ('grade, id', '(grade, id) > (3, NULL)'),
    ('grade, id DESC', '(grade, id) > (3, 3000)'),
    ('grade, id', 'grade >= 3 OR grade = 3 AND id > 3000')) trials (keys, condition);
SELECT keys, condition, sorts(keys, condition) FROM trials;
ALTER INDEX t_index SET (layout = leading);
REINDEX INDEX t_index;
SELECT sum(sorts(keys, condition)) AS leading FROM trials;
ALTER INDEX t_index SET (layout = balanced);
REINDEX INDEX t_index;
SELECT sum(sorts(keys, condition)) AS balanced FROM trials;

-- Under SERIALIZABLE the window is read in slabs.
BEGIN ISOLATION LEVEL SERIALIZABLE;
SELECT sum(sorts(keys, condition)) AS serializable FROM trials;
DROP VIEW trials;
SELECT make_t($$SELECT v::float8 AS k, n FROM unnest('{-Infinity,-1,-0,0,1,NaN,NULL}'::text[]) v, generate_series(1, 9) n$$, 'k, n');
SELECT sorts(keys || ', n', condition) FROM unnest('{k,k NULLS FIRST,k DESC,k DESC NULLS LAST}'::text[]) keys,
                                            unnest(ARRAY['true', 'k BETWEEN -1 AND 1']) condition;
SELECT make_t($$SELECT v::int8 AS k FROM unnest('{-9223372036854775808,9223372036854775807,NULL}'::text[]) v,
                                         generate_series(1, 20)$$, 'k');
SELECT sorts(keys, condition) FROM unnest('{k,k DESC NULLS LAST}'::text[]) keys,
                                   unnest(ARRAY['k > 0 OR k IS NULL', 'k < 0 OR k IS NULL', 'k > 0', 'k < 0']) condition;
COMMIT;
RESET work_mem;
DROP TABLE t;

-- The planner's own choices.
CREATE TYPE mood AS ENUM ('up', 'down');
CREATE TABLE t AS SELECT n AS id, (dice(n, 1) / 100)::int AS shop, dice(n, 2)::numeric(5, 1) AS price, n AS at,
                         dice(n, 4) AS weight, 'up'::mood, ('https://example.org/' || n) COLLATE "C" AS url
FROM generate_series(1, 20000) n;
CREATE INDEX t_index ON t USING bvtree (shop, price, at, mood, url);
VACUUM ANALYZE t;
EXPLAIN (COSTS OFF) SELECT * FROM t WHERE shop IN (1, 2) ORDER BY price DESC, id LIMIT 5;
EXPLAIN (COSTS OFF) SELECT * FROM t WHERE (shop, price) > (3, 500) ORDER BY shop, price LIMIT 5 FOR UPDATE SKIP LOCKED;

CREATE FUNCTION is_sorted(query text) RETURNS bool LANGUAGE sql RETURN plan_of(query)::text ~ '<\^>';
SELECT query, is_sorted(query) FROM unnest(ARRAY[
    'SELECT min(price), max(price) FROM t WHERE shop = 3',
    'SELECT * FROM generate_series(1, 3) s, LATERAL (SELECT * FROM t WHERE shop = s ORDER BY price LIMIT 2) r',
    'SELECT * FROM t WHERE weight > 500 ORDER BY at DESC LIMIT 5',
    'SELECT * FROM t WHERE id < 10000 ORDER BY at DESC LIMIT 5',
    'SELECT * FROM t WHERE weight > 990 ORDER BY at DESC LIMIT 5',
    'SELECT * FROM t ORDER BY price',
    'SELECT * FROM t ORDER BY mood LIMIT 5',
    'SELECT * FROM t ORDER BY url LIMIT 5',
    'SELECT * FROM t WHERE shop = 1 ORDER BY url USING ~<~ LIMIT 5']) query;
CREATE INDEX better ON t (at);
SELECT is_sorted('SELECT * FROM t ORDER BY at LIMIT 5') AS beside_a_btree;
DROP INDEX better;

-- A late page reads what the first does, though thousands of rows tie with its start.
CREATE FUNCTION buffers(query text) RETURNS int LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
BEGIN
    EXECUTE query;
    EXECUTE 'EXPLAIN (ANALYZE, BUFFERS, FORMAT json) ' || query INTO plan;
    RETURN (plan->0->'Plan'->>'Shared Hit Blocks')::int + (plan->0->'Plan'->>'Shared Read Blocks')::int;
END $$;
SELECT after, buffers(format('SELECT * FROM t WHERE %s ORDER BY shop, price LIMIT 10', after)) < 25 AS is_cheap
FROM unnest(ARRAY['true', '(shop, price) > (5, 900)', '(shop, price) > (10, 900)', 'shop > 5 OR shop = 5 AND price > 900']) after;

SET plan_cache_mode = force_generic_plan;
PREPARE page (int, numeric) AS SELECT shop, price FROM t WHERE (shop, price) > ($1, $2) ORDER BY shop, price LIMIT 3;
SELECT is_sorted('EXECUTE page(3, 999.5)') AS generic;
EXECUTE page(3, 999.5);
RESET plan_cache_mode;

BEGIN;
DECLARE cheapest SCROLL CURSOR FOR SELECT price FROM t WHERE shop = 3 ORDER BY price LIMIT 9;
FETCH 3 FROM cheapest;
FETCH PRIOR FROM cheapest;
COMMIT;

CREATE TABLE parts (LIKE t) PARTITION BY HASH (id);
CREATE TABLE part_0 PARTITION OF parts FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE TABLE part_1 PARTITION OF parts FOR VALUES WITH (MODULUS 2, REMAINDER 1);
INSERT INTO parts TABLE t;
CREATE INDEX ON parts USING bvtree (shop, price);
ANALYZE parts;
SELECT plan_of(query)::text ~ 'Merge Append' AS merged, agree(query, true, '{Index Only Scan}')
FROM (VALUES ('SELECT price FROM parts WHERE shop = 3 ORDER BY price DESC LIMIT 30')) q (query);

-- The operator is not for users.
SELECT id FROM t ORDER BY price <^> 'ASC'::text LIMIT 1;
SELECT id FROM t ORDER BY price <^> ROW('ASC'::text, 'no number'::text) LIMIT 1;

DROP TABLE t, parts;
DROP TYPE mood;
DROP FUNCTION sorts, sorts_among, is_sorted, buffers;
