-- Planning with a bvtree index raises no error, and changes no answer, that the query did not have.
CREATE SCHEMA planning;
SET search_path = planning, public;

CREATE FUNCTION index_conditions(query text) RETURNS jsonb LANGUAGE sql
RETURN jsonb_path_query_array(plan_of(query), 'strict $.**."Index Cond"');

-- A B-tree is given no derived condition: this one would lose the hour that the clocks skip.
SET timezone = 'America/New_York';
CREATE TABLE shifts AS SELECT s AS starts, s + interval '4 hours' AS ends, n % 20 = 0 AS is_late, n % 500 AS worker
FROM generate_series(0, 9999) n, LATERAL (SELECT timestamp '2030-03-10' + n * interval '5 min') t (s);
CREATE INDEX ON shifts (starts);
CREATE INDEX ON shifts (ends);
CREATE INDEX ON shifts (is_late);
CREATE INDEX ON shifts (worker);
ANALYZE shifts;
CREATE VIEW on_duty AS
SELECT * FROM shifts WHERE (starts, ends) OVERLAPS (timestamptz '2030-03-10 07:20Z', timestamptz '2030-03-10 07:25Z');
SELECT count(*) FROM on_duty;
CREATE INDEX shifts_ours ON shifts USING bvtree (starts, ends, is_late);
SELECT count(*) FROM on_duty;
SELECT DISTINCT jsonb_path_query(plan_of('TABLE on_duty'), 'strict $.**."Index Name"') AS used;
SELECT condition FROM jsonb_array_elements_text(index_conditions('SELECT * FROM shifts WHERE is_late')) condition;

-- One on other columns still serves its arm of an OR.
SELECT DISTINCT jsonb_path_query(plan_of($$SELECT * FROM shifts WHERE worker = 7 OR
    (starts, ends) OVERLAPS (timestamp '2030-03-12', timestamp '2030-03-12 01:00')$$), 'strict $.**."Index Name"') #>> '{}'
AS used ORDER BY 1;

-- A false condition keeps each of these arguments from the executor.
CREATE TABLE places AS SELECT n AS id, spot(n) AS p, int4range(n, n + 3) AS r FROM generate_series(1, 2000) n;
CREATE INDEX ON places USING bvtree (p);
CREATE INDEX ON places USING bvtree (id, r);
ANALYZE places;
SELECT count(*) FROM places
WHERE now() < '1999-01-01' AND p <@ circle(point(0, 0), ln(date_part('epoch', '1999-01-01' - now())));
SELECT count(*) FROM places WHERE session_user = '' AND p <@ circle(point(session_user::text::float8, 0), 5);
SELECT count(*) FROM places WHERE session_user = '' AND p <-> point(session_user::text::float8, 0) < 5;
SELECT count(*) FROM shifts WHERE now() < '1999-01-01' AND (starts, ends) OVERLAPS (now(), now() + interval '300000 years');

-- A role may lack the right to call what a rule would write: a constructor, or a commutator.
CREATE TYPE span AS RANGE (subtype = float8);
CREATE TABLE spans AS SELECT span(n, n + 2) AS s, box(spot(n), spot(n) + point(1, 1)) AS b FROM generate_series(1, 2000) n;
CREATE INDEX ON spans USING bvtree (s);
CREATE INDEX ON spans USING bvtree (b);
ANALYZE spans;
CREATE ROLE regress_bvtree_clerk;
GRANT USAGE ON SCHEMA planning TO regress_bvtree_clerk;
GRANT SELECT, UPDATE ON spans, places TO regress_bvtree_clerk;
BEGIN;
REVOKE EXECUTE ON FUNCTION span(float8, float8, text), dist_bp FROM PUBLIC;
SET LOCAL ROLE regress_bvtree_clerk;
SELECT count(*) FROM spans WHERE upper(s) <= 7;
SELECT count(*) FROM spans WHERE point '(500,500)' <-> b < 30;
ROLLBACK;

-- WHERE CURRENT OF stays a TID scan, however costly a policy makes that.
SELECT format('CREATE POLICY mine ON places USING (upper(r) > 0 AND id = ANY (%L))', array_agg(2 - n)) AS policy
FROM generate_series(1, 5000) n \gset
:policy;
ALTER TABLE places ENABLE ROW LEVEL SECURITY;
BEGIN;
SET LOCAL ROLE regress_bvtree_clerk;
DECLARE mine CURSOR FOR SELECT id FROM places FOR UPDATE;
FETCH mine;
UPDATE places SET p = '(0,0)' WHERE CURRENT OF mine RETURNING id;
ROLLBACK;

-- Twice the arms of an OR take about twice the memory to plan.
CREATE FUNCTION measure(arms int) RETURNS text LANGUAGE sql
RETURN (SELECT format($$SELECT sum(used_bytes) AS used FROM pg_backend_memory_contexts
                        WHERE name = 'MessageContext' AND NOT EXISTS (SELECT FROM places WHERE %s)$$,
                      string_agg(format('p <@ %L::box', box(spot(-n), spot(-n))), ' OR '))
        FROM generate_series(1, arms) n);
SELECT measure(600) AS few, measure(1200) AS many \gset
:few \gset few_
:many \gset many_
SELECT :many_used < :few_used * 2.4 AS grows_linearly;

SET client_min_messages = warning;
DROP SCHEMA planning CASCADE;
DROP ROLE regress_bvtree_clerk;
