-- The aggregate node gives the server's own results.
SET client_min_messages = warning;

CREATE FUNCTION agree_in_node(query text) RETURNS int LANGUAGE sql
RETURN agree(query, kinds => '{Custom Scan}');

CREATE FUNCTION uses_node(query text) RETURNS bool LANGUAGE plpgsql AS $$
BEGIN
    PERFORM only_scan('Custom Scan');
    RETURN plan_of(query) @? 'strict $.** ? (@."Custom Plan Provider" == "BvtreeAggregate")';
END $$;

-- Each type as a key and as an INCLUDE column.  The tables are temporary, so that VACUUM makes them
-- all-visible whatever other sessions do.  Their leaves have packed rows and loose ones.
CREATE TEMP TABLE samples (n serial, type text, functions text, literals text[]);
INSERT INTO samples (type, functions, literals) VALUES
    ('int2', 'min max sum avg', '{-32768,-1,0,7,32767}'),
    ('int4', 'min max sum avg', '{-2147483648,-1,0,7,2147483647}'),
    ('int8', 'min max sum avg', '{-9223372036854775808,-1,0,7,9223372036854775807,9223372036854775806}'),
    ('numeric(12,2)', 'min max sum avg', '{-9999999999.99,-0.07,0,0.29,1.15,9999999999.99}'),
    ('numeric(15,0)', 'min max sum avg', '{999999999999999,999999999999998,3}'),
    ('numeric(5,-2)', 'min max sum avg', '{-1234500,100,9999900}'),
    ('numeric', 'min max sum avg', '{1,2.5,-0.125,1e-22,3e-23,1e40,123456789012345,0.33333333333333333333,-1e-400}'),
    ('numeric', 'min max sum avg', '{1.5,Infinity,-2}'),
    ('numeric', 'min max sum avg', '{1.5,Infinity,-Infinity,NaN}'),
    ('float4', 'min max', '{-Infinity,-1.5,0,1e-40,Infinity,NaN}'),
    ('float8', 'min max', '{-1e308,-1.5,0,5e-324,Infinity,NaN}'),
    ('oid', 'min max', '{0,7,2147483648,4294967295}'),
    ('money', 'min max', '{-5,0,7.25}'),
    ('bool', 'bool_and bool_or', '{t,f}'),
    ('date', 'min max', '{-infinity,1999-12-31,2000-01-01,2030-05-05,infinity}'),
    ('time', 'min max', '{00:00,12:30:01.5,24:00}'),
    ('timetz', 'min max', '{00:00+03,12:30-08,23:00+00}'),
    ('timestamp', 'min max', '{-infinity,1970-01-01,2030-05-05 10:00,infinity}'),
    ('timestamptz', 'min max', '{1970-01-01Z,2030-05-05 10:00Z,infinity}'),
    ('interval', 'min max', '{-1 year,1 hour,29 days,1 mon 1 sec}'),
    ('inet', 'min max', '{10.0.0.0/8,10.1.2.3,::1,2001:db8::/32}'),
    ('text', 'min max', ARRAY['', 'a', 'B', 'sixteen letters.', 'rather more than sixteen', repeat('long', 99), repeat('long', 100)]),
    ('varchar(30)', 'min max', '{a,B,rather more than sixteen}'),
    ('char(20)', 'min max', '{a,B,more than sixteen}'),
    ('uuid', 'count', '{00000000-0000-0000-0000-000000000001,ffffffff-0000-0000-0000-000000000000}'),
    ('int4range', 'count', '{empty,"[1,5)","[1,)"}');
\set ECHO none
SELECT format('CREATE TEMP TABLE s%s AS
               SELECT n %% 7 AS g, k, k AS i FROM generate_series(1, 900) n,
                      CAST((%L::text[])[(n * n + n / 7) %% %s + 1] AS %s) k',
              n, literals, cardinality(literals) + 1, type),
       format('CREATE INDEX ON s%s USING bvtree (g, k) INCLUDE (i)', n),
       format('INSERT INTO s%s SELECT * FROM s%1$s LIMIT 50', n),
       format('VACUUM ANALYZE s%s', n),
       format('DELETE FROM s%s WHERE ctid < ''(0,40)''', n)
FROM samples \gexec
\set ECHO all
SELECT type, sum(agree_in_node(format(query, calls, c, n))) AS rows
FROM samples, unnest('{k,i}'::text[]) c,
     LATERAL (SELECT string_agg(format('%s(%s)', f, c), ', ') FROM string_to_table(functions, ' ') f) l (calls),
     unnest(ARRAY['SELECT %s, count(%s), count(*) FROM s%s', 'SELECT g, %s, count(%s) FROM s%s WHERE g <> 2 GROUP BY g',
                  'SELECT %2$s, %1$s, count(1), sum(g) FROM s%3$s GROUP BY 1',
                  'SELECT %s, count(%s), count(*) FROM s%s WHERE k IS NULL',
                  'SELECT %s, count(%s), count(*) FROM s%s WHERE g = 99']) query
GROUP BY n, type ORDER BY n;

-- Each comparison with each value, which the window, a test or a recheck decides.
SELECT sum(agree_in_node(format(
           'SELECT q, r.* FROM unnest(%L::%s[]) q, LATERAL (SELECT count(*), sum(g) FROM s%s WHERE k %s q) r',
           literals, type, n, o))) AS rows
FROM samples, unnest('{<,=,<>,>=}'::text[]) o WHERE type <> 'int4range' OR o = '=';

-- Equal values with other bits are one group, and a sum has the largest scale.
CREATE TEMP TABLE alike AS
SELECT round(n % 3, n % 4) AS k, (ARRAY['0', '-0'])[n % 2 + 1]::float8 AS zero,
       (ARRAY['1 day', '24 hours'])[n % 2 + 1]::interval AS day, n - 500 AS signed
FROM generate_series(1, 1000) n;
CREATE INDEX ON alike USING bvtree (k, zero, day, signed);
VACUUM ANALYZE alike;
SELECT agree_in_node('SELECT count(*), sum(k), avg(k) FROM alike GROUP BY k, zero, day');

-- Odd indexes: a column twice, a cast that changes no bit, and another type's operator class.
CREATE TEMP TABLE odd AS
SELECT n - 500 AS signed, chr(97 + n % 26) || repeat('x', 20) AS name, jsonb_build_object('k', repeat('y', 18 + n % 3)) AS doc
FROM generate_series(1, 1000) n;
CREATE INDEX ON odd USING bvtree (name COLLATE "C", name);
CREATE INDEX ON odd USING bvtree (((doc->>'k')::varchar));
CREATE INDEX ON odd USING bvtree (signed oid_ops);
VACUUM ANALYZE odd;
SELECT agree_in_node($$SELECT count(*) FROM odd WHERE name = 'm' || repeat('x', 20)$$) AS twice;
SELECT agree_in_node($$SELECT count(*) FROM odd WHERE (doc->>'k')::varchar = repeat('y', 19)$$) AS relabeled;
SELECT agree_in_node('SELECT count(*), sum(signed), min(signed), max(signed) FROM odd') AS as_oid;

-- The shapes of a query.
CREATE TEMP TABLE homes AS
SELECT n AS id, spot(n) AS place, (dice(n, 3) * 100)::int AS price, (1 + n % 5)::int2 AS rooms,
       (dice(n, 4) / 7)::numeric(8, 2) AS area, 'town ' || n % 9 AS town, n % 4 = 0 AS is_new
FROM generate_series(1, 20000) n;
CREATE INDEX homes_index ON homes USING bvtree (place, price, rooms, area, town, is_new, abs(id - 50));
VACUUM ANALYZE homes;
EXPLAIN (COSTS off) SELECT count(*), avg(area) FROM homes WHERE place <@ box '(0,0),(500,500)';
CREATE TEMP TABLE shapes AS SELECT unnest(ARRAY[
    $$SELECT count(*), sum(price) FROM homes WHERE place <@ circle '(500,500),300' AND is_new AND town >= 'town 3'$$,
    $$SELECT count(*) FROM homes WHERE rooms IN (1, 3, 4) AND area <> 7.5 AND NOT is_new$$,
    $$SELECT count(*) FROM homes WHERE price = ANY (ARRAY(SELECT generate_series(0, 99999, 500)))$$,
    $$SELECT town, is_new, max(area) - min(area) FROM homes GROUP BY 1, 2 HAVING sum(rooms) > 3330$$,
    $$SELECT rooms + 1, rank() OVER (ORDER BY count(*), rooms) FROM homes WHERE price < 5000 GROUP BY rooms$$,
    $$SELECT rooms, count(*) FROM homes WHERE rooms = 2 GROUP BY rooms$$,
    $$SELECT rooms, count(*) FROM homes WHERE rooms = 2 AND price < 0 GROUP BY rooms$$,
    $$SELECT town FROM homes GROUP BY town ORDER BY town DESC LIMIT 3$$,
    $$SELECT abs(id - 50), count(*) FROM homes WHERE abs(id - 50) < 70 GROUP BY 1$$,
    $$SELECT count(*) FROM homes WHERE now() > '2000-01-01' AND rooms > 1$$,
    $$SELECT count(*) FROM homes WHERE now() < '2000-01-01' AND rooms > 1$$,
    $$SELECT (SELECT sum(area) FROM homes WHERE rooms = nullif(n, 3)) FROM generate_series(0, 6) n$$,
    $$SELECT n, r.* FROM generate_series(1, 20) n, LATERAL (
          SELECT rooms, count(*) FROM homes WHERE place <@ box(spot(n), spot(-n)) GROUP BY 1 ORDER BY 1 LIMIT 2) r$$]) AS query;
SELECT array_agg(agree_in_node(query)) AS rows FROM shapes;

-- Again with rows that only the table can vouch for, and with more of those, and more groups, than work_mem holds.
UPDATE homes SET price = price + 1 WHERE id % 500 = 0 OR id BETWEEN 5000 AND 9000;
DELETE FROM homes WHERE id % 700 = 0;
SET work_mem = 64;
SELECT array_agg(agree_in_node(query)) AS rows FROM shapes;
SELECT agree_in_node('SELECT price, town, count(*), sum(area), min(town) FROM homes GROUP BY 1, 2'),
       agree_in_node('SELECT price, count(*), avg(area) FROM homes GROUP BY 1');
RESET work_mem;

-- What it leaves to the server.
SELECT query FROM unnest(ARRAY[
    'SELECT count(*) FROM homes WHERE id < 5000', 'SELECT count(*) FROM homes WHERE price % 2 = 0',
    'SELECT sum(id) FROM homes', 'SELECT sum(price + 1) FROM homes', 'SELECT sum(zero) FROM alike',
    'SELECT count(DISTINCT rooms) FROM homes', 'SELECT count(*) FILTER (WHERE is_new) FROM homes',
    'SELECT count(NULL::int) FROM homes', 'SELECT count(*) FROM homes GROUP BY ROLLUP (rooms)',
    'SELECT count(*) FROM homes GROUP BY price / 10', 'SELECT count(*) FROM homes TABLESAMPLE system (50)',
    'SELECT count(*), max(signed::oid) FROM alike', 'SELECT count(*) FROM homes, alike']) query
WHERE uses_node(query);

-- The planner takes it for many rows on all-visible pages, unless it is told not to.
CREATE FUNCTION is_chosen(query text) RETURNS bool LANGUAGE sql
RETURN plan_of(query) @? 'strict $.** ? (@."Node Type" == "Custom Scan")';
CREATE TEMP TABLE fresh AS SELECT n, n % 10 AS g FROM generate_series(1, 20000) n;
CREATE INDEX ON fresh USING bvtree (n, g);
ANALYZE fresh;
SELECT is_chosen('SELECT count(*) FROM fresh WHERE g > 0') AS before_vacuum;
VACUUM fresh;
SELECT is_chosen('SELECT count(*) FROM fresh WHERE g > 0') AS many, is_chosen('SELECT count(*) FROM fresh WHERE n < 9') AS few;
SET bvtree.enable_custom_scans = off;
SELECT is_chosen('SELECT count(*) FROM fresh WHERE g > 0') AS when_off;
RESET bvtree.enable_custom_scans;

-- It reports what an index-only scan would, and kills the dead rows that it meets.
CREATE FUNCTION scan_report(query text, OUT rows float8, OUT heap_fetches int, OUT scans int8, OUT entries int8)
LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
    index regclass := 'fresh_n_g_idx';
BEGIN
    PERFORM only_scan('Custom Scan');
    SELECT -pg_stat_get_xact_numscans(index), -pg_stat_get_xact_tuples_returned(index) INTO scans, entries;
    EXECUTE 'EXPLAIN (ANALYZE, FORMAT json) ' || query INTO plan;
    plan := jsonb_path_query_first(plan, 'strict $.** ? (@."Node Type" == "Custom Scan").Plans[0]');
    SELECT plan->>'Actual Rows', plan->>'Heap Fetches', scans + pg_stat_get_xact_numscans(index),
           entries + pg_stat_get_xact_tuples_returned(index)
    INTO rows, heap_fetches, scans, entries;
END $$;
SELECT * FROM scan_report('SELECT count(*) FROM fresh WHERE g = 1');
DELETE FROM fresh WHERE n <= 100;
SELECT rows, heap_fetches BETWEEN 10 AND 40 AS visits_one_page, entries FROM scan_report('SELECT count(*) FROM fresh WHERE g = 1');
SELECT rows, entries FROM scan_report('SELECT count(*) FROM fresh WHERE g = 1');

-- Partitions, whose columns lie differently, pruned when planned and when run; and partial indexes.
CREATE TABLE sales (day int, shop int, amount numeric(8, 2)) PARTITION BY RANGE (day);
CREATE TABLE sales_old (amount numeric(8, 2), shop int, day int);
ALTER TABLE sales ATTACH PARTITION sales_old FOR VALUES FROM (0) TO (100);
CREATE TABLE sales_new PARTITION OF sales FOR VALUES FROM (100) TO (200) PARTITION BY HASH (shop);
CREATE TABLE sales_even PARTITION OF sales_new FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE TABLE sales_odd PARTITION OF sales_new FOR VALUES WITH (MODULUS 2, REMAINDER 1);
INSERT INTO sales SELECT n % 200, n % 13, dice(n, 1) FROM generate_series(1, 6000) n;
CREATE INDEX sales_index ON sales USING bvtree (day, shop, amount);
VACUUM ANALYZE sales;
SELECT agree_in_node('SELECT shop, count(*), avg(amount) FROM sales WHERE day BETWEEN 50 AND 150 GROUP BY shop'),
       agree_in_node('SELECT max(amount), count(*) FROM sales WHERE day < 50'),
       agree_in_node('SELECT (SELECT sum(amount) FROM sales WHERE day = n) FROM generate_series(90, 210, 10) n');
BEGIN;
SELECT only_scan('Custom Scan');
SET LOCAL plan_cache_mode = force_generic_plan;
PREPARE takings (int) AS SELECT count(*), sum(amount) FROM sales WHERE day < $1;
EXPLAIN (COSTS off) EXECUTE takings (30);
EXECUTE takings (30);
EXECUTE takings (NULL);
COMMIT;

-- In a parallel worker.
BEGIN;
SELECT only_scan('Custom Scan'), count(set_config(name, 'on', true)) AS forced
FROM pg_settings WHERE name IN ('force_parallel_mode', 'debug_parallel_query');
EXPLAIN (COSTS off) SELECT count(*), sum(amount) FROM sales WHERE day < 30;
SELECT count(*), sum(amount) FROM sales WHERE day < 30;
COMMIT;

DROP INDEX sales_index;
CREATE INDEX ON sales_old USING bvtree (day) WHERE amount > 500;
SELECT agree_in_node('SELECT count(*), sum(day) FROM sales_old WHERE amount > 500'),
       uses_node('SELECT count(*) FROM sales_old') AS beyond_predicate,
       uses_node('SELECT count(*) FROM sales WHERE amount > 500') AS with_unindexed_partitions;

-- Row-level security and rights.  A policy is one more condition, which the index must settle.
CREATE ROLE regress_bvtree_counter;
CREATE INDEX ON sales_old USING bvtree (shop, day, amount);
GRANT SELECT (shop, day) ON sales_old TO regress_bvtree_counter;
ALTER TABLE sales_old ENABLE ROW LEVEL SECURITY;
CREATE POLICY own ON sales_old USING (shop = current_setting('app.shop')::int);
SET app.shop = 3;
SELECT count(*), sum(day) FROM sales_old WHERE shop = 3 AND day > 10;
BEGIN;
SET LOCAL ROLE regress_bvtree_counter;
SELECT uses_node('SELECT count(*), sum(day) FROM sales_old WHERE day > 10');
SELECT count(*), sum(day) FROM sales_old WHERE day > 10;
SELECT sum(amount) FROM sales_old;
ROLLBACK;
BEGIN;
ALTER POLICY own ON sales_old USING (shop % 2 = 0);
REVOKE EXECUTE ON FUNCTION sum(int4) FROM PUBLIC;
SET LOCAL ROLE regress_bvtree_counter;
SELECT uses_node('SELECT count(*) FROM sales_old WHERE day > 10');
SET LOCAL ROLE NONE;
ALTER TABLE sales_old DISABLE ROW LEVEL SECURITY;
SET LOCAL ROLE regress_bvtree_counter;
SELECT sum(day) FROM sales_old;
ROLLBACK;

DROP TABLE sales;
DROP ROLE regress_bvtree_counter;
DROP FUNCTION uses_node, is_chosen, scan_report, agree_in_node;
