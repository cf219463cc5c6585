-- Searches that go by a geometry's vertices, and not only by its box.
SET client_min_messages = error;
CREATE EXTENSION bvtree_postgis CASCADE;

CREATE TABLE shapes (name text, q geometry);
INSERT INTO shapes VALUES
    ('route', 'LINESTRING(0 0,30 45,31 45,64 64)'),
    ('nearly level', 'MULTILINESTRING((0 8,64 8.000000001),(8 0,8.000000001 64))'),
    ('points', 'MULTIPOINT ZM(1 1 5 5,63 63 5 5,EMPTY,32 16 5 5)'),
    ('frame', 'POLYGON((0 0,64 0,64 64,0 64,0 0),(2 2,62 3,62 62,2 62,2 2))'),
    ('island in a lake', 'MULTIPOLYGON(((0 0,64 0,64 64,0 0),(8 2,62 2,62 56,8 2)),((40 10,50 10,50 20,40 10)))'),
    ('collection', 'GEOMETRYCOLLECTION(POINT(64 0),GEOMETRYCOLLECTION(POLYGON((0 64,8 40,20 64,0 64)),POLYGON EMPTY))');
INSERT INTO shapes
SELECT 'star', ST_MakePolygon(ST_MakeLine(ST_Point(32 + r * cosd(n % 24 * 15), 32 + r * sind(n % 24 * 15)) ORDER BY n))
FROM generate_series(0, 24) n, float8(CASE n % 2 WHEN 0 THEN 32 ELSE 5 END) r;

-- PostGIS's rules for the inside of these differ with the function, and with the other operand.
CREATE TABLE awkward (name text, q geometry);
INSERT INTO awkward VALUES
    ('bow tie', 'POLYGON((0 0,64 64,64 0,0 64,0 0))'),
    ('wound twice', 'POLYGON((0 0,64 0,64 64,0 0,60 2,60 58,0 0),(30 10,50 10,50 30,30 10))'),
    ('hole outside', 'POLYGON((0 0,64 0,64 64,0 0),(2 20,30 60,2 60,2 20))'),
    ('holes overlap', 'POLYGON((0 0,64 0,64 64,0 64,0 0),(4 4,40 4,40 40,4 40,4 4),(20 20,60 20,60 60,20 60,20 20))'),
    ('parts overlap', 'MULTIPOLYGON(((0 0,64 0,64 64,0 0),(2 20,30 60,2 60,2 20)),((0 10,40 64,0 64,0 10)))'),
    ('arc', 'CIRCULARSTRING(0 0,32 64,64 0)'),
    ('arc in a collection', 'GEOMETRYCOLLECTION(POINT(0 0),CURVEPOLYGON(CIRCULARSTRING(20 40,64 40,20 40)))'),
    ('triangle', 'TRIANGLE((0 0,64 0,0 64,0 0))'),
    ('beyond float4', 'LINESTRING(0 0,64 64,1e39 64)'),
    ('empty', 'POLYGON EMPTY'), ('null', NULL);

CREATE FUNCTION agree_on_shapes(source text, call text) RETURNS bool LANGUAGE sql
RETURN agree(format('SELECT name, count(*), sum(n) FROM %s, LATERAL (SELECT n FROM t WHERE %s OFFSET 0) r
                     GROUP BY name', source, call), kinds => '{Index Scan}') > 0;

-- Half of the points lie on whole numbers, and so on edges, on vertices, and at exactly a distance.
SELECT make_t($$SELECT n, CASE n % 2 WHEN 0 THEN ST_SnapToGrid(p, 1) ELSE p END::geometry(Point) AS k
                FROM generate_series(1, 2000) n, ST_Point(dice(n, 1) * 0.07 - 3, dice(n, 2) * 0.07 - 3) p
                UNION ALL VALUES (0, 'POINT EMPTY'::geometry(Point)), (0, NULL)$$, 'k) WITH (fillfactor = 10');
SELECT call, agree_on_shapes('shapes', call) AS valid, agree_on_shapes('awkward', call) AS awkward
FROM unnest(ARRAY['ST_Intersects(k, q)', 'ST_DWithin(q, k, 0)', 'ST_DWithin(k, q, 2)']) call;
SELECT call, agree_on_shapes($$(SELECT * FROM shapes WHERE name <> 'collection') s$$, call)
FROM unnest(ARRAY['ST_Covers(q, k)', 'ST_DWithin(k, q, 20)', $$ST_DWithin(k, q, 'Infinity') AND n > 0$$]) call;

-- The margin is measured from the vertices, even if the stored box is out of date or has a NaN for M.
SELECT agree($$SELECT n FROM t WHERE ST_DWithin(k, ST_QuantizeCoordinates('LINESTRING(17.9 17.9,40 30,61.9 61.9)', -1), 3)$$,
             kinds => '{Index Scan}') > 0 AS quantized,
       agree($$SELECT n FROM t WHERE ST_DWithin(k, ST_MakeLine(ST_MakePointM(9, 9, 'NaN'), ST_MakePointM(50, 40, 1)), 3)$$,
             kinds => '{Index Scan}') > 0 AS nan_for_m;

-- Far from the origin, where a float4 is coarser than the grid.
SELECT make_t($$SELECT n, ST_Point(2e7 + dice(n, 1) * 0.064, dice(n, 2) * 0.064 - 2e7)::geometry(Point) AS k
                FROM generate_series(1, 1000) n$$, 'k');
SELECT agree_on_shapes('(SELECT name, ST_Translate(q, 2e7, -2e7) AS q FROM shapes OFFSET 0) s', 'ST_DWithin(k, q, 0.3)');

-- Rows that are boxes themselves, with each function that implies a common point.
SELECT make_t($$SELECT n, CASE n % 3 WHEN 0 THEN ST_Expand(p, 1 + (n % 100 = 0)::int * 70)
                                     WHEN 1 THEN ST_MakeLine(p, ST_Translate(p, 2, n % 5 - 2)) ELSE p END AS k
                FROM generate_series(1, 700) n, ST_SnapToGrid(ST_Point(dice(n, 1) * 0.064, dice(n, 2) * 0.064), 1) p$$,
              'k) WITH (fillfactor = 10');
SELECT call, agree_on_shapes($$(SELECT * FROM shapes WHERE name IN ('route', 'frame')) s$$, call),
       substring(plan_of('SELECT FROM shapes, LATERAL (SELECT FROM t WHERE ' || call || ' OFFSET 0) r')::text
                 FROM '"Index Cond": "\(k (\S+)') AS operator
FROM unnest(ARRAY['ST_Intersects(q, k)', 'ST_Within(k, q)', 'ST_Contains(q, k)', 'ST_Contains(k, q)',
                  'ST_ContainsProperly(q, k)', 'ST_CoveredBy(k, q)', 'ST_Touches(k, q)', 'ST_Crosses(k, q)',
                  'ST_Overlaps(k, q)', 'ST_DWithin(k, q, 1)', 'k && q']) call;

-- A point or a rectangle keeps PostGIS's condition.  So does a function that the user may not call.
BEGIN;
SELECT only_scan('Index Scan');
CREATE FUNCTION operator_for(call text) RETURNS text LANGUAGE sql
RETURN substring(plan_of('SELECT FROM t WHERE ' || call)::text FROM '"Index Cond": "\(k (\S+)');
SELECT operator_for($$ST_DWithin(k, 'POINT(1 1)', 9)$$) AS point,
       operator_for('ST_Intersects(k, ST_MakeEnvelope(1, 2, 3, 4))') AS rectangle,
       operator_for($$ST_DWithin(k, 'LINESTRING(1 1,5 5)', 1)$$) AS line;
REVOKE EXECUTE ON FUNCTION bvtree_with_margin FROM PUBLIC;
SELECT operator_for($$ST_DWithin(k, 'LINESTRING(1 1,5 5)', 1)$$) AS revoked;
ROLLBACK;

-- Few rows are tested beyond those that match, and few pages read.
SELECT make_t($$SELECT n, ST_Point(dice(n, 1) * 0.064, dice(n, 2) * 0.064)::geometry(Point) AS k
                FROM generate_series(1, 20000) n$$, 'k) WITH (fillfactor = 10');
REINDEX INDEX t_index;
CREATE FUNCTION rows_tested_in_vain(call text) RETURNS float8 LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
BEGIN
    PERFORM only_scan('Index Scan');
    EXECUTE 'EXPLAIN (ANALYZE, FORMAT json) SELECT FROM t WHERE ' || call INTO plan;
    RETURN plan->0->'Plan'->>'Rows Removed by Filter';
END $$;
SELECT name, rows_tested_in_vain(format('ST_DWithin(k, %L::geometry, 0.25)', q)) < 1000 AS are_few FROM shapes;
SELECT prunes($$SELECT FROM t WHERE ST_Within(k, ST_Collect(ST_MakeEnvelope(0, 0, 1, 2), ST_MakeEnvelope(63, 62, 64, 64)))$$);
SELECT agree_on_shapes($$(SELECT * FROM shapes WHERE name IN ('route', 'star')) s$$, 'ST_DWithin(k, q, 0.01)') AS finer_grid;

-- The nearest lines and polygons come in the operator's order, among them ties, near ties and holes.
SELECT make_t($$SELECT n, CASE n % 5
                    WHEN 0 THEN ST_MakeLine(ARRAY[p, ST_Translate(p, 3, 1), ST_Translate(p, 3, n % 4)])
                    WHEN 1 THEN ST_Translate(ST_MakeLine(p, ST_Translate(p, 0, 2)), n * 1e-15, 0)
                    WHEN 2 THEN ST_Difference(ST_Expand(p, 9), ST_Expand(p, 6))
                    WHEN 3 THEN ST_Force3D(ST_Collect(p, ST_Expand(ST_Translate(p, 5, 5), 1)))
                    ELSE ST_Rotate(ST_Expand(p, 2), 1, p) END AS k
                FROM generate_series(1, 500) n, ST_SnapToGrid(ST_Point(dice(n, 1) * 0.064, dice(n, 2) * 0.064), 2) p
                UNION ALL VALUES (0, 'GEOMETRYCOLLECTION(POINT(9 9),POLYGON EMPTY,POINT(30.1 30.7))'::geometry)
                UNION ALL SELECT 0, q FROM awkward$$, 'k');
SELECT agree($$SELECT d FROM unnest(ARRAY['POINT(32 32)', 'POINT(10.3 40.7)', 'POINT(-1e9 3)']::geometry[]) q,
               LATERAL (SELECT k <-> q AS d FROM t ORDER BY 1 OFFSET 0) r$$, true, '{Index Scan}');

DROP TABLE t, shapes, awkward;
DROP FUNCTION agree_on_shapes, rows_tested_in_vain;
DROP EXTENSION postgis CASCADE;
