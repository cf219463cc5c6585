-- The conditions that the planner derives from PostGIS's clauses lose no row.
SET client_min_messages = warning;
CREATE EXTENSION bvtree_postgis CASCADE;

-- PostGIS takes a point up to 20 cm from a very short edge to lie on it.
CREATE TABLE t AS
SELECT ST_MakeLine(p, ST_Translate(p, 10 ^ (-7 - dice(n, 3) / 200), 0))::geography AS k,
       ST_Translate(p, 3e-6 * dice(n, 4) / 1000, 0)::geography AS beside
FROM generate_series(1, 400) n, ST_Point(dice(n, 1) / 3 - 170, dice(n, 2) / 8 - 60) p;
CREATE INDEX ON t USING bvtree (k);
CREATE INDEX ON t USING bvtree (beside);
SELECT agree(format('SELECT found FROM t o, LATERAL (SELECT ctid FROM t WHERE %s <-> o.%s <= 0.001 OFFSET 0) r (found)',
                    indexed, origin), kinds => '{Bitmap Index Scan}') > 100 AS many_touch
FROM (VALUES ('k', 'beside'), ('beside', 'k')) v (indexed, origin);
DROP TABLE t;

-- Raises an error unless the index gives the rows within each radius of each origin, and the nearest in order.
CREATE FUNCTION serves(distance text, radii float8[]) RETURNS bool LANGUAGE sql
RETURN agree(format('SELECT n FROM origins, unnest(%L::float8[]) r, LATERAL (SELECT count(*) FROM t WHERE %s <= r) c (n)',
                    radii, distance), kinds => '{Bitmap Index Scan}') > 0
   AND agree(format('SELECT d FROM origins, LATERAL (SELECT %s FROM t ORDER BY 1 LIMIT 12) n (d)', distance),
             true, '{Index Scan}') > 0;

-- Places about the poles, longitude 180 and the equator, where a spheroid's degree is shortest.  Some are
-- out of range.  A long edge leaves its box.
CREATE TABLE places AS
SELECT n, ST_Point(x + (dice(n, 1) - 500) / 200, y + (dice(n, 2) - 500) / 200, 4326) AS p
FROM generate_series(1, 150) n,
     LATERAL (SELECT ('{0,180,-180,370,20}'::int[])[n % 5 + 1], ('{0,60,-60,89,-89,1}'::int[])[n % 6 + 1]) c (x, y);
CREATE TABLE t AS
SELECT p::geometry(Point, 4326), k, p::geography(Point) AS gp, k::geography AS gk
FROM (SELECT p, CASE WHEN abs(ST_Y(p)) > 80 THEN p WHEN n % 4 = 0 THEN ST_Expand(p, 1)
                     ELSE ST_MakeLine(ST_Translate(p, -n % 4 * 14, 0), ST_Translate(p, n % 4 * 14, 0)) END FROM places
      UNION ALL VALUES ('SRID=4326;POINT EMPTY'::geometry, 'SRID=4326;LINESTRING EMPTY'::geometry), (NULL, NULL)) v (p, k);
CREATE INDEX ON t USING bvtree (p) WITH (fillfactor = 10);
CREATE INDEX ON t USING bvtree (k) WITH (fillfactor = 10);
CREATE INDEX ON t USING bvtree (gp);
CREATE INDEX ON t USING bvtree (gk);
CREATE TABLE origins AS
SELECT ST_SetSRID(unnest(ARRAY['POINT(0 0)', 'POINT(180 60)', 'POINT(-179 -67)', 'POINT(10 88)', 'POINT(0 -90)', 'POINT(20 66)',
                               'LINESTRING(170 58,-175 62)', 'POINT EMPTY', NULL]::geometry[]), 4326) AS q;
SELECT distance, serves(distance, radii::float8[]) FROM (VALUES
    ('ST_Distance(p, q)', '{0,2,NaN}'), ('ST_Distance(q, k)', '{0,2,-1}'),
    ('ST_Distance(gp, q::geography)', '{2e5,3e7}'), ('ST_Distance(q::geography, gk, false)', '{0,2e5}'),
    ('ST_Distance(p::geography, q::geography)', '{1e5,3e5,3e7}'), ('ST_DistanceSphere(q, k)', '{0,2e5}')) v (distance, radii);

-- A row at exactly the radius stays, though the spheroid puts it nearer than the sphere does.
SELECT clause, agree(format('SELECT n FROM (SELECT gp AS at, ST_Distance(gp, q) AS r, q FROM t, CAST(%L AS geography) q
                                            WHERE abs(ST_Y(p)) < 3 AND abs(ST_X(p)) < 3) o,
                             LATERAL (SELECT count(*) FROM t WHERE %s) c (n)', 'POINT(0 -4)', clause), kinds => '{Bitmap Index Scan}')
FROM unnest(ARRAY['ST_DWithin(p::geography, q, r)', 'ST_DWithin(q, k::geography, r)', 'ST_Distance(gp, q) <= r']) clause;

-- The index leaves out most rows, but for these clauses that imply nothing.
SELECT clause, index_rows('SELECT FROM t WHERE ' || replace(clause, '?', 'ST_Point(0, 0, 4326)')) < 40 AS prunes FROM unnest(ARRAY[
    'ST_Distance(p, ?) < 3', '3e5 > ST_Distance(gp, ?::geography)', 'ST_DWithin(p::geography, ?::geography, 3e5, false)',
    'ST_DistanceSphere(p, ?) < 3e5',
    'ST_Distance(p, ?) > 3', 'ST_Distance(p, k) < 3', 'ST_DWithin(p::geography, ?::geography, ST_X(p))']) clause;
CREATE FUNCTION st_distance(geometry, point) RETURNS float8 IMMUTABLE LANGUAGE plpgsql AS 'BEGIN RETURN 0; END';
SELECT index_rows('SELECT FROM t WHERE st_distance(p, point(0, 0)) < 1') IS NULL AS namesake_is_passed_over;

-- A sort measures only the rows that the query keeps, so one of another SRID, or that is no geography, raises no error.
CREATE TABLE mixed (id int, k geometry) PARTITION BY HASH (id);
CREATE TABLE mixed_0 PARTITION OF mixed FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE TABLE mixed_1 PARTITION OF mixed FOR VALUES WITH (MODULUS 2, REMAINDER 1);
INSERT INTO mixed SELECT n, ST_Multi(ST_Point(n / 10.0, 1, CASE WHEN n % 3 = 0 THEN 3857 ELSE 4326 END)) FROM generate_series(1, 60) n;
INSERT INTO mixed VALUES (0, ST_MakeEnvelope(-180, -90, 180, 90, 4326)), (-1, 'SRID=4326;CIRCULARSTRING(0 0,1 1,2 0)');
CREATE INDEX ON mixed USING bvtree (k);
SELECT agree(format('SELECT id FROM mixed WHERE ST_SRID(k) = 4326 AND id > 0 ORDER BY %s LIMIT 5', distance), true, '{Index Scan}')
FROM unnest(ARRAY[$$ST_Distance(k, 'SRID=4326;LINESTRING(0 0,0 2)')$$, $$ST_DistanceSphere(k, 'POINT(0 0)')$$]) distance;

-- Rows that ST_Distance rounds to a tie come in the order of <->.
CREATE TABLE grid AS SELECT x * 100 + y AS id, ST_Point(x * 1.1, y * 0.9)::geography AS g FROM generate_series(0, 11) x, generate_series(0, 11) y;
CREATE INDEX ON grid USING bvtree (g);
BEGIN;
SELECT FROM only_scan('Index Scan');
SELECT bool_and(ARRAY(SELECT g <-> o.g FROM grid ORDER BY ST_Distance(g, o.g, false) LIMIT 9) =
                ARRAY(SELECT g <-> o.g FROM grid ORDER BY g <-> o.g LIMIT 9))
FROM grid o;

-- But a second distance, not <->, breaks the ties of the first.  And no row that a policy hides is cast.
SELECT plan_of($$SELECT FROM grid ORDER BY ST_Distance(g, 'POINT(1 1)', false), g <-> 'POINT(0 0)'$$)::text ~ 'Order By' AS by_index;
CREATE ROLE regress_bvtree_reader IN ROLE pg_read_all_data;
ALTER TABLE t ENABLE ROW LEVEL SECURITY;
CREATE POLICY north ON t USING (ST_Y(p) > 0);
SET LOCAL ROLE regress_bvtree_reader;
SELECT plan_of($$SELECT FROM t ORDER BY ST_DistanceSphere(p, 'POINT(0 0)')$$)::text ~ 'Order By' AS by_index;
ROLLBACK;

DROP TABLE t, places, origins, mixed, grid;
DROP FUNCTION serves, st_distance(geometry, point);
DROP EXTENSION postgis CASCADE;
