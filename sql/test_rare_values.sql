-- A value that few rows have prunes as well as any, in an index that was built or has grown.
CREATE FUNCTION share_read(index regclass, query text) RETURNS float8 LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
BEGIN
    PERFORM only_scan('Bitmap Index Scan');
    EXECUTE 'EXPLAIN (ANALYZE, BUFFERS, FORMAT json) ' || query INTO plan;
    plan := jsonb_path_query_first(plan, 'strict $.** ? (@."Node Type" == "Bitmap Index Scan")');
    RETURN ((plan->>'Shared Hit Blocks')::float8 + (plan->>'Shared Read Blocks')::float8) /
           (pg_relation_size(index) / current_setting('block_size')::int);
END $$;

CREATE TABLE tickets (owner int, opened float8, urgent bool, state text);
CREATE INDEX grown_flag ON tickets USING bvtree (owner, opened, urgent) WITH (layout = balanced);
INSERT INTO tickets
SELECT dice(n, 1), dice(n, 2), dice(n, 3) < 20,
       CASE WHEN dice(n, 4) < 20 THEN 'open' WHEN dice(n, 4) < 50 THEN 'waiting' ELSE 'closed' END
FROM generate_series(1, 60000) n;
SELECT share_read('grown_flag', 'SELECT FROM tickets WHERE urgent') < 0.25 AS prunes;
DROP INDEX grown_flag;

CREATE INDEX built_flag ON tickets USING bvtree (owner, opened, urgent) WITH (layout = balanced);
CREATE INDEX built_state ON tickets USING bvtree (owner, opened, state) WITH (layout = balanced);
SELECT share_read('built_flag', 'SELECT FROM tickets WHERE urgent') < 0.25 AS flag_prunes,
       share_read('built_state', $$SELECT FROM tickets WHERE state = 'open'$$) < 0.25 AS state_prunes;

DROP TABLE tickets;
DROP FUNCTION share_read;
