-- Run by scripts/demo, which gives the cities on standard input.

CREATE TEMP TABLE geonames (name text, latitude float8, longitude float8, country text, population int);
\copy geonames FROM pstdin
CREATE TABLE places AS
SELECT name, country, population, point(longitude, latitude) AS location FROM geonames;
VACUUM ANALYZE places;

SELECT count(*) AS cities FROM places \gset
\echo Loaded :cities 'cities from GeoNames (geonames.org, CC BY 4.0) into the table "places".'
\echo

\set ECHO queries
CREATE EXTENSION bvtree;
CREATE INDEX ON places USING bvtree (location);
SELECT * FROM bvtree_stats('places_location_idx');
\set ECHO none

\set window 'SELECT * FROM places WHERE location <@ box \'(2,48),(3,49)\' ORDER BY population DESC LIMIT 10'
\echo '-- A window: the largest cities around Paris.'
\echo :window;
:window;
EXPLAIN (ANALYZE, BUFFERS, COSTS OFF) :window;

\set ECHO queries
CREATE INDEX places_search ON places USING bvtree (location, population);
\set ECHO none

\set largest 'SELECT * FROM places WHERE location <@ box \'(-10,35),(30,60)\' ORDER BY population DESC LIMIT 10'
\echo '-- A filter and a sort from one index: the largest cities of Europe, without reading the others.'
\echo :largest;
:largest;
EXPLAIN (ANALYZE, BUFFERS, COSTS OFF) :largest;

\set nearest 'SELECT * FROM places ORDER BY location <-> point(2.35, 48.86) LIMIT 10'
\echo '-- Nearest neighbours: the ten cities closest to a point, in degrees on the plane.'
\echo :nearest;
:nearest;
EXPLAIN (ANALYZE, BUFFERS, COSTS OFF) :nearest;

\set globe 'SELECT name, country, location, round((location <~> point(-179.9, -17)) / 1000) AS km FROM places ORDER BY location <~> point(-179.9, -17) LIMIT 5'
\echo '-- On the globe: the closest cities lie across longitude 180, where the plane ends.'
\echo :globe;
:globe;
EXPLAIN (ANALYZE, BUFFERS, COSTS OFF) :globe;

\set around 'SELECT a.name, count(*) AS cities FROM places a JOIN places b ON bvtree_within(b.location, a.location, 50000) WHERE a.population > 10000000 GROUP BY a.name ORDER BY cities DESC, a.name LIMIT 5'
\echo '-- A join: how many cities lie within 50 km of each of the largest.'
\echo :around;
:around;
EXPLAIN (ANALYZE, BUFFERS, COSTS OFF) :around;
