-- bvtree_extent, the rim, and what bvtree_replace_gist does for PostGIS's columns.
SET client_min_messages = warning;
CREATE EXTENSION postgis;
CREATE TABLE flats AS
SELECT n, ST_Point(dice(n, 1) + pi(), dice(n, 2) - 2000)::geometry(Point) AS geom FROM generate_series(1, 6000) n;
INSERT INTO flats VALUES (-1, 'POINT(-9000.000001 -1500)'), (-2, 'POINT(-9000 -1400)'), (0, 'POINT EMPTY'), (0, NULL);
CREATE INDEX flats_geom ON flats USING gist (geom);
RESET client_min_messages;
SELECT bvtree_replace_gist('flats');
CREATE EXTENSION bvtree_postgis;

CREATE FUNCTION is_exact(layer regclass, col name DEFAULT 'geom') RETURNS bool LANGUAGE plpgsql AS $$
DECLARE
    truth box2d;
BEGIN
    EXECUTE format('SELECT ST_Extent(%I::geometry) FROM %s', col, layer) INTO truth;
    RETURN ST_AsBinary(bvtree_extent(layer, col)::geometry) IS NOT DISTINCT FROM ST_AsBinary(truth::geometry);
END $$;
CREATE FUNCTION is_estimated(layer text) RETURNS bool LANGUAGE sql
RETURN (SELECT ST_Expand(guess::geometry, 0.01) ~ truth::geometry AND ST_Expand(truth::geometry, 0.01) ~ guess::geometry
        FROM ST_EstimatedExtent('public', layer, 'geom') guess, bvtree_extent(layer::regclass, 'geom') truth);
CREATE VIEW indexes AS
SELECT indexname, regexp_replace(substring(indexdef FROM 'USING.*'), '''[^'']*''::real', '_', 'g') AS definition
FROM pg_indexes WHERE schemaname = 'public' AND indexdef !~ 'USING btree' ORDER BY indexname COLLATE "C";

-- The statements have OIDs in them, so they are not shown.
\set ECHO none
SELECT bvtree_replace_gist('flats') \gexec
\set ECHO all
TABLE indexes;
SELECT is_exact('flats'), is_estimated('flats'), reltuples AS rim_rows FROM pg_class WHERE relname = 'flats_geom_rim';
SELECT count(*) AS left_to_do FROM bvtree_replace_gist('flats');

-- The extent comes from a few rows.
BEGIN;
SELECT pg_stat_get_xact_tuples_returned('flats'::regclass) + pg_stat_get_xact_tuples_fetched('flats_geom'::regclass) AS before \gset
SELECT bvtree_extent('flats', 'geom') IS NOT NULL;
SELECT pg_stat_get_xact_tuples_returned('flats'::regclass) + pg_stat_get_xact_tuples_fetched('flats_geom'::regclass) - :before
       BETWEEN 4 AND 20 AS few_are_read;
COMMIT;

-- The rim takes in a row beyond it, and outlasts the loss of the outermost.  Making it anew drops the old.
INSERT INTO flats VALUES (-3, 'POINT(7000 7000)');
SELECT is_exact('flats'), is_estimated('flats');
DELETE FROM flats WHERE n < 0;
SELECT is_exact('flats');
VACUUM flats;
SELECT bvtree_rim('flats', 'geom') \gexec
SELECT is_estimated('flats'), array_agg(indexname) FROM indexes;

-- It is the extent of what the caller may see.
CREATE ROLE regress_tenant;
CREATE POLICY own ON flats USING (n BETWEEN 1 AND 100);
ALTER TABLE flats ENABLE ROW LEVEL SECURITY;
SET ROLE regress_tenant;
\set VERBOSITY terse
SELECT bvtree_extent('flats', 'geom');
RESET ROLE;
GRANT SELECT ON flats TO regress_tenant;
SET ROLE regress_tenant;
SELECT is_exact('flats');
RESET ROLE;
DROP TABLE flats;
DROP ROLE regress_tenant;

-- Any index that has the column will do, and without one the table is read.
CREATE DOMAIN outline AS geometry;
CREATE TABLE "a ""layer""" (n int, "the; shape" outline, geog geography);
SELECT is_exact('"a ""layer"""', 'the; shape') AS empty;
INSERT INTO "a ""layer"""
SELECT n, CASE n % 3 WHEN 0 THEN ST_Expand(p, n / 70.0) WHEN 1 THEN ST_Force3DM(p) ELSE 'LINESTRING EMPTY' END, p
FROM generate_series(1, 900) n, ST_Point(dice(n, 1) / 20, dice(n, 2) / 20) p;
INSERT INTO "a ""layer""" VALUES (0, 'CIRCULARSTRING(0 0,90 10,0 1)'), (0, 'POINT(1 -1e39)'), (0, 'POINT(1 -2e39)');
SELECT is_exact('"a ""layer"""', 'the; shape') AS unindexed, is_exact('"a ""layer"""', 'geog') AS geography;
BEGIN;
SELECT only_scan('Index Scan');
CREATE INDEX side ON "a ""layer""" USING bvtree (n, "the; shape") WITH (fillfactor = 10);
SELECT is_exact('"a ""layer"""', 'the; shape') AS second_column, pg_stat_get_xact_numscans('side'::regclass);
DROP INDEX side;
CREATE INDEX side ON "a ""layer""" USING bvtree ("the; shape" geometry_ops_nd) WITH (fillfactor = 10);
SELECT is_exact('"a ""layer"""', 'the; shape') AS nd, pg_stat_get_xact_numscans('side'::regclass);
ROLLBACK;

SELECT bvtree_extent('"a ""layer"""', 'nothing');
SELECT bvtree_extent('"a ""layer"""', 'n');
SELECT bvtree_rim('"a ""layer"""', 'n');
SELECT 'POINT(1 1)'::geometry <#| 5;

-- Each of PostGIS's classes.  A column gets one rim, on each partition.  That of a small table holds every row.
CREATE INDEX as_nd ON "a ""layer""" USING gist ("the; shape" gist_geometry_ops_nd);
CREATE INDEX as_spgist ON "a ""layer""" USING spgist ("the; shape");
CREATE INDEX as_spgist_3d ON "a ""layer""" USING spgist (ST_Point(n, n) spgist_geometry_ops_3d);
CREATE INDEX as_geography ON "a ""layer""" USING gist (geog);
CREATE INDEX as_expression ON "a ""layer""" USING gist ((geog::geometry));
CREATE TABLE zones (n int, geom geometry) PARTITION BY LIST (n);
CREATE TABLE zone1 PARTITION OF zones FOR VALUES IN (1);
CREATE TABLE zone2 PARTITION OF zones DEFAULT;
CREATE INDEX ON zones USING gist (geom);
\set ECHO none
SELECT bvtree_replace_gist('"a ""layer"""') UNION ALL SELECT bvtree_replace_gist('zones') \gexec
\set ECHO all
TABLE indexes;
INSERT INTO zones VALUES (1, 'POINT(1 2)'), (1, 'POINT(3 4)'), (2, 'POINT(5 6)');
SELECT bvtree_extent('zones', 'geom'), is_estimated('zone1');

-- Nobody's overload in the extension's schema is called in place of ours.
CREATE TABLE plots AS SELECT ST_Point(n, n)::outline AS g FROM generate_series(1, 300) n;
CREATE INDEX ON plots USING gist (g);
CREATE FUNCTION planted(outline, int4) RETURNS float8 LANGUAGE plpgsql AS $$BEGIN RAISE 'planted'; END$$;
CREATE OPERATOR <#| (LEFTARG = outline, RIGHTARG = int4, FUNCTION = planted);
CREATE FUNCTION bvtree_is_on_rim(geometry, text, text, text, text) RETURNS bool IMMUTABLE
LANGUAGE plpgsql AS $$BEGIN RAISE 'planted'; END$$;
CREATE PROCEDURE bvtree_take_over(text) LANGUAGE plpgsql AS $$BEGIN RAISE 'planted'; END$$;
\set ECHO none
SELECT bvtree_replace_gist('plots') \gexec
\set ECHO all
SELECT indexname FROM pg_indexes WHERE tablename = 'plots' ORDER BY 1;
DROP PROCEDURE bvtree_take_over(text);
DROP TABLE plots;

SET client_min_messages = warning;
DROP TABLE "a ""layer""", zones;
DROP VIEW indexes;
DROP FUNCTION is_exact;
DROP EXTENSION postgis CASCADE;
