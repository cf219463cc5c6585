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
DROP EXTENSION postgis CASCADE;
