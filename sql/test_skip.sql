-- The skip scan gives the first row of each value.
SET client_min_messages = warning;

CREATE FUNCTION skips(query text) RETURNS bool LANGUAGE plpgsql AS $$
BEGIN
    PERFORM only_scan('Custom Scan');
    RETURN plan_of(query) @? 'strict $.** ? (@."Custom Plan Provider" == "BvtreeSkip")';
END $$;

-- Null unless the node is planned.  The rows' order counts.
CREATE FUNCTION agree_skipping(query text) RETURNS int LANGUAGE sql
RETURN CASE WHEN skips(query)
            THEN agree(format('SELECT row_number() OVER (), r FROM (%s) r', query), kinds => '{Custom Scan}') END;

-- The latest rows of a device tie on `at`.  Some names differ only beyond what the index keeps.
CREATE TABLE readings AS
SELECT n AS id, nullif(n % 23, 5) AS device, nullif(n / 100, 7) AS at, dice(n, 1) AS reading,
       (CASE WHEN n % 700 = 0 THEN repeat('sensor ', 3) || n % 3 ELSE 's' || n % 4 END) COLLATE "C" AS name,
       (ARRAY['NaN', '-Infinity', '1.5', NULL])[n % 4 + 1]::float8 AS level,
       CASE WHEN n % 700 = 0 THEN 1 + n % 3 * 1e-30 ELSE n % 4 + 2 END AS ratio
FROM generate_series(1, 8000) n;
CREATE INDEX readings_index ON readings USING bvtree (device, at, name, level, ratio);
VACUUM ANALYZE readings;
DELETE FROM readings WHERE device = 9 OR device = 3 AND at > 60;

SELECT way, agree_skipping(format('SELECT DISTINCT device FROM readings ORDER BY device %s', way)) AS devices,
       agree_skipping(format('SELECT DISTINCT ON (device) device, at FROM readings ORDER BY device %s, at %1$s', way)) AS latest,
       agree_skipping(format('SELECT DISTINCT ON (device) * FROM readings ORDER BY device %s, at DESC, id', way)) AS with_ties,
       agree_skipping(format('SELECT DISTINCT name FROM readings ORDER BY name %s', way)) AS names,
       agree_skipping(format('SELECT DISTINCT level FROM readings ORDER BY level %s', way)) AS levels,
       agree_skipping(format('SELECT DISTINCT ratio FROM readings ORDER BY ratio %s', way)) AS ratios
FROM unnest('{ASC,DESC,ASC NULLS FIRST,DESC NULLS LAST}'::text[]) way;

-- Conditions, filters, limits and rescans.
SELECT agree_skipping(query) AS rows FROM unnest(ARRAY[
    'SELECT DISTINCT ON (device) id FROM readings WHERE device BETWEEN 2 AND 12 AND at < 50 ORDER BY device, at DESC, id DESC',
    'SELECT DISTINCT ON (device) device, at + 1 FROM readings WHERE reading > 100 ORDER BY device, at',
    'SELECT DISTINCT device FROM readings WHERE device IN (1, 9, 14, 22) ORDER BY 1',
    $$SELECT DISTINCT ON (device) device, at FROM readings WHERE now() > '2000-01-01' AND reading >= 0 ORDER BY device, at DESC$$,
    $$SELECT DISTINCT device FROM readings WHERE now() < '2000-01-01' ORDER BY 1$$,
    $$SELECT DISTINCT ON (device) device, at FROM readings WHERE name > 's2' ORDER BY device, at LIMIT 30$$,
    'SELECT n, r.* FROM generate_series(10, 70, 20) n,
     LATERAL (SELECT DISTINCT ON (device) device, at FROM readings WHERE at < n ORDER BY device DESC, at DESC LIMIT 4) r']) query;

-- What it leaves to the server.
SELECT query FROM unnest(ARRAY[
    'SELECT DISTINCT device, at FROM readings', 'SELECT DISTINCT ON (device) id FROM readings ORDER BY device, id',
    'SELECT DISTINCT ON (device) random() FROM readings', 'SELECT DISTINCT ON (device) generate_series(1, at) FROM readings',
    'SELECT DISTINCT device + 1 FROM readings']) query
WHERE skips(query);

-- The planner takes it by itself, and it reads few rows.
CREATE FUNCTION rows_read(query text, OUT rows float8, OUT searches float8) LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
BEGIN
    EXECUTE 'EXPLAIN (ANALYZE, FORMAT json) ' || query INTO plan;
    plan := jsonb_path_query_first(plan, 'strict $.** ? (@."Custom Plan Provider" == "BvtreeSkip").Plans[0]');
    searches := plan->>'Actual Loops';
    rows := searches * (plan->>'Actual Rows')::float8;
END $$;
CREATE TEMP TABLE log AS SELECT n % 10 AS device, n AS at FROM generate_series(1, 30000) n;
CREATE INDEX ON log USING bvtree (device, at);
VACUUM ANALYZE log;
SELECT rows < 20 AS few_rows, searches FROM rows_read('SELECT DISTINCT ON (device) * FROM log ORDER BY device, at DESC');
SET bvtree.enable_custom_scans = off;
SELECT searches AS when_off FROM rows_read('SELECT DISTINCT ON (device) * FROM log ORDER BY device, at DESC');
RESET bvtree.enable_custom_scans;

-- Where the statistics have missed most values, it stops skipping.
INSERT INTO log SELECT 10 + n / 3, n FROM generate_series(1, 6000) n;
SELECT searches < 50 AS few_searches FROM rows_read('SELECT DISTINCT ON (device) * FROM log ORDER BY device, at DESC');
SELECT agree_skipping('SELECT DISTINCT ON (device) * FROM log ORDER BY device, at DESC');

-- Partitions.
CREATE TABLE history (device int, at int, id int) PARTITION BY RANGE (at);
CREATE TABLE history_old (id int, at int, device int);
ALTER TABLE history ATTACH PARTITION history_old FOR VALUES FROM (0) TO (40);
CREATE TABLE history_new PARTITION OF history DEFAULT;
INSERT INTO history SELECT device, at, id FROM readings;
CREATE INDEX ON history USING bvtree (device, at);
ANALYZE history;
SELECT agree_skipping('SELECT DISTINCT ON (device) * FROM history ORDER BY device, at DESC NULLS LAST, id'),
       agree_skipping('SELECT DISTINCT device FROM history WHERE at < 30 ORDER BY 1');

DROP TABLE readings, history;
DROP FUNCTION agree_skipping, skips, rows_read;
