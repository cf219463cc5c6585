-- PostGIS's geometry and geography.  Its releases differ on EMPTY, so few counts are shown.
SET client_min_messages = warning;
CREATE EXTENSION bvtree_postgis CASCADE;

-- Each class is valid.  It and its twin have the operators of PostGIS's default GiST class.
-- Our own have strategy numbers from 40.
CREATE FUNCTION members(family oid) RETURNS text[] LANGUAGE sql
RETURN ARRAY(SELECT (amopstrategy, amopopr, amoppurpose, amopsortfamily)::text
             FROM pg_amop WHERE amopfamily = family AND amopstrategy < 40 ORDER BY 1);
SELECT ours.opcname, amvalidate(ours.oid), cardinality(members(ours.opcfamily)) AS operators,
       members(ours.opcfamily) = members(gist.opcfamily) AS as_gist,
       members(ours.opcfamily) = members(twin.oid) AS as_twin
FROM pg_opclass ours JOIN pg_am a ON (a.oid, amname) = (ours.opcmethod, 'bvtree')
JOIN pg_opfamily twin ON opfname = 'bvtree_twin_' || ours.opcname
JOIN pg_opclass gist ON (gist.opcmethod, gist.opcintype, gist.opcdefault) = (opfmethod, ours.opcintype, true)
ORDER BY 1;

-- On a grid, or beside it by the last bit of a float4 or of a float8.
CREATE FUNCTION near_grid(n int, salt int) RETURNS float8 LANGUAGE sql
RETURN (floor(dice(n, salt) / 125) - 3) *
       (1 + (floor(dice(n, salt + 1) / 200) - 2) * (ARRAY[0, 2 ^ -24, 2 ^ -52])[n % 3 + 1]);
CREATE FUNCTION place(n int) RETURNS geometry LANGUAGE sql
RETURN ST_MakePoint(near_grid(n, 1), near_grid(n, 3));

CREATE TABLE points AS
SELECT place(n) AS k FROM generate_series(1, 500) n
UNION ALL SELECT postgis_addbbox(place(n)) FROM generate_series(1, 20) n
UNION ALL SELECT ST_MakePoint(x, y)
FROM unnest('{0,-0,5e-324,-1e-40,16777217,3.4028234663852886e38,-1e39,1e200,Infinity,NaN}'::float8[]) x,
     unnest(ARRAY[1, x]) y
UNION ALL VALUES ('POINT EMPTY'::geometry), (NULL);

CREATE TABLE shapes AS
SELECT CASE n % 9
           WHEN 0 THEN ST_MakeLine(a, b) WHEN 1 THEN ST_Multi(ST_MakeLine(ST_Force4D(b), ST_Force4D(a)))
           WHEN 2 THEN ST_Expand(a, 0.5) WHEN 3 THEN postgis_dropbbox(ST_Expand(a, 2))
           WHEN 4 THEN ST_Collect(a, b) WHEN 5 THEN ST_Force3DM(ST_MakeLine(ARRAY[a, b, place(-n)]))
           WHEN 6 THEN ST_Multi(a) WHEN 7 THEN ST_Force3D(a) ELSE a END AS k
FROM generate_series(1, 500) n, place(n) a, ST_Translate(a, 1, n % 4 - 1) b;

CREATE TABLE rarities AS
SELECT unnest(ARRAY['POINT EMPTY', 'POLYGON EMPTY', 'GEOMETRYCOLLECTION(POINT EMPTY)',
                    'GEOMETRYCOLLECTION(POINT(3 3),LINESTRING(0 0,1 -1))', 'LINESTRING(-1e39 0,1e39 1)',
                    postgis_dropbbox('CIRCULARSTRING(20 0,21 1,21 -1)'),
                    ST_Segmentize('LINESTRING(-4 2,4 2)'::geometry, 1 / 256.0)]::geometry[]) AS k;

-- Each operator between t and all the others, and each ordering.  The values come back bit for bit.
CREATE FUNCTION agree_with_others(conditions text, orderings text, kinds text[]) RETURNS bool LANGUAGE sql
RETURN (SELECT min(agree(format('SELECT n, postgis_hasbbox(k::geometry), md5(ST_AsEWKB(k::geometry))
                                 FROM others, LATERAL (SELECT k FROM t WHERE k %s q OFFSET 0) r', o),
                         kinds => kinds || '{Bitmap Index Scan}')) > 0
        FROM unnest(string_to_array(conditions, ' ')) o) AND
       (SELECT min(agree(format('SELECT d FROM others,
                                 LATERAL (SELECT k %s q AS d FROM t ORDER BY 1 OFFSET 0) r', o), true, kinds)) > 0
        FROM unnest(string_to_array(orderings, ' ')) o) AND
       (SELECT min(agree_within(o, 'SELECT q FROM others', '{0,1,2.5,3e5}')) > 0
        FROM unnest(string_to_array(orderings, ' ')) o);
CREATE FUNCTION agree_on_plane(VARIADIC kinds text[]) RETURNS bool LANGUAGE sql
RETURN agree_with_others('<< &< && &> >> ~= ~ @ &<| <<| |>> |&>', '<-> <#>', kinds);

CREATE TABLE others AS
SELECT row_number() OVER () AS n, q
FROM (SELECT place(n) FROM generate_series(1, 3) n UNION ALL (TABLE shapes LIMIT 3) UNION ALL
      SELECT unnest(ARRAY['POINT(0 0)', 'POINT(-1e39 1)', 'POINT(NaN 1)', 'POINT EMPTY', NULL,
                          'GEOMETRYCOLLECTION(POINT(3 3),LINESTRING(0 0,1 -1))',
                          ST_MakeEnvelope(20, 1.1, 21.2, 2)]::geometry[])) u (q);

SELECT make_t('SELECT k::geometry(Point) FROM points', 'k');
SELECT agree_on_plane('Index Scan', 'Index Only Scan') AS points;
SELECT agree($$SELECT k <-> 'LINESTRING(0 0,1 3)', k <#> 'POINT(1 1)' FROM t ORDER BY 1, 2$$, true) AS two_orderings,
       agree($$SELECT k FROM t WHERE k && ANY (ARRAY[place(1), place(2), 'POINT EMPTY', NULL])$$) AS any_of;

-- Dropping the modifier keeps the index's file, which must then take any shape.
SELECT pg_relation_filenode('t_index') AS before \gset
ALTER TABLE t ALTER k TYPE geometry;
INSERT INTO t TABLE rarities UNION ALL (TABLE shapes LIMIT 50);
SELECT pg_relation_filenode('t_index') = :before AS is_kept, bvtree_check('t_index', true),
       agree_on_plane('Index Scan') AS widened;

SELECT make_t('TABLE shapes UNION ALL TABLE rarities UNION ALL (TABLE points OFFSET 500)', 'k');
SELECT agree_on_plane('Index Scan') AS shapes;

-- Z and M are kept, also behind a domain.
CREATE DOMAIN fix AS geometry(PointZM);
SELECT make_t('SELECT ST_Force4D(k, -ST_X(k), 7)::fix AS k FROM points', 'k');
SELECT agree_with_others('&&', '<->', '{Index Only Scan}') AS with_z_and_m;

-- A row of another SRID makes <-> fail, but only if it is wanted.
SELECT make_t('SELECT ST_SetSRID(place(n), 3857 + n % 2)::geometry(Point) AS k FROM generate_series(1, 200) n', 'k');
SELECT agree($$SELECT k FROM t WHERE k && 'LINESTRING(0 0,2 2)'$$) AS any_srid,
       agree($$SELECT k <-> 'SRID=3857;LINESTRING(0 0,2 2)' FROM t WHERE ST_SRID(k) = 3857 ORDER BY 1$$, true) AS one;

-- Every function that PostGIS turns into a search, with the column on either side.  A bitmap scan
-- needs an index condition.  PostGIS derives none from the right side of an equality.  In 3.6 the one
-- for ST_DFullyWithin loses rows, with GiST too, so the query states that condition itself.
SELECT make_t('SELECT k FROM shapes LIMIT 100', 'k');
DELETE FROM others;
INSERT INTO others SELECT 0, k FROM shapes LIMIT 9;
CREATE FUNCTION agree_on_functions(type regtype, radius float8) RETURNS TABLE (functions int8, finds bool)
LANGUAGE sql AS $$
    SELECT count(DISTINCT proname), bool_and(rows > 0)
    FROM pg_proc, unnest(ARRAY['k, q', 'q, k']) sides,
         agree(format('SELECT k FROM others, LATERAL (SELECT k FROM t WHERE %s(%s%s) OFFSET 0) r %s',
                      proname, sides, CASE WHEN pronargs > 2 THEN ', ' || radius END,
                      CASE proname WHEN 'st_dfullywithin' THEN format('WHERE k @ ST_Expand(q, %s)', radius) END),
               kinds => '{Bitmap Index Scan}') rows
    WHERE prosupport = 'postgis_index_supportfn'::regproc AND proargtypes[0] = type AND
          prorettype = 'bool'::regtype AND NOT (proname LIKE '%equals' AND sides = 'q, k')
$$;
SET client_min_messages = error;
SELECT * FROM agree_on_functions('geometry', 1.75);
SET client_min_messages = warning;

-- On partitions, and in a generic plan.
CREATE TABLE parts (n int, k geometry) PARTITION BY LIST (n);
CREATE TABLE part0 PARTITION OF parts FOR VALUES IN (0);
CREATE TABLE part1 PARTITION OF parts DEFAULT;
CREATE INDEX ON parts USING bvtree (k);
INSERT INTO parts SELECT n % 2, place(n) FROM generate_series(1, 200) n;
PREPARE within_reach AS SELECT count(*) FROM parts WHERE ST_DWithin($1::geometry, k, $2);
BEGIN;
SELECT only_scan('Index Scan'), set_config('plan_cache_mode', 'force_generic_plan', true);
EXPLAIN (COSTS OFF) EXECUTE within_reach('POINT(1 1)', 1.2);
EXECUTE within_reach('POINT(1 1)', 1.2);
SELECT count(*) FROM parts WHERE ST_Distance(k, 'POINT(1 1)') <= 1.2;
SET LOCAL bvtree.enable_planner_hooks = off;
SELECT condition, plan_of('SELECT FROM parts WHERE ' || condition)::text ~ 'Index Cond' AS without_hooks
FROM unnest(ARRAY[$$ST_Intersects(k, 'POINT(1 1)')$$, $$k && 'POINT(1 1)'$$]) condition;
COMMIT;

-- The globe: everywhere, in one town, at the poles and the antimeridian, and on the axes.
CREATE FUNCTION on_globe(n int) RETURNS geography LANGUAGE sql
RETURN (SELECT CASE n % 5
                   WHEN 0 THEN ST_MakePoint(11 + x / 1e7, 48 + y / 1e7) WHEN 1 THEN ST_MakePoint(x, 90 - abs(y) / 100)
                   WHEN 2 THEN ST_MakePoint(sign(x) * 180 - x / 100, y / 50)
                   WHEN 3 THEN ST_MakePoint(round(x / 90) * 90, round(y / 30) * 30) ELSE ST_MakePoint(x, y) END
        FROM float8(dice(n, 1) * 0.36 - 180) x, float8(dice(n, 2) * 0.18 - 90) y);
DROP TABLE others;
CREATE TABLE others AS
SELECT row_number() OVER () AS n, q
FROM (SELECT on_globe(n) FROM generate_series(1, 5) n UNION ALL SELECT _ST_Expand(on_globe(5), 0.5) UNION ALL
      SELECT unnest(ARRAY['POLYGON((179 -1,-179 -1,-179 1,179 1,179 -1))', 'LINESTRING(0 89,180 89.5)',
                          'LINESTRING M(0 10 1,20 20 2,40 10 3)', 'POINT EMPTY', NULL]::geography[])) u (q);

SELECT make_t($$SELECT k::geography(Point) FROM (SELECT on_globe(n) FROM generate_series(1, 600) n
                UNION ALL VALUES ('POINT EMPTY'::geography), (NULL)) u (k)$$, 'k');
SELECT agree_with_others('&&', '<->', '{Index Scan,Index Only Scan}') AS points;

SELECT make_t($$SELECT CASE n % 4 WHEN 0 THEN a WHEN 1 THEN ST_MakeLine(a, b) WHEN 2 THEN ST_Collect(a, b)
                           ELSE ST_Force3DM(ST_MakeLine(ARRAY[a, b, b])) END::geography AS k
                FROM generate_series(1, 400) n, geometry(on_globe(n)) a, geometry(ST_Project(a, 2e5, n)) b
                UNION ALL SELECT q FROM others WHERE n <> 6$$, 'k');
SELECT agree_with_others('&&', '<->', '{Index Scan}') AS shapes;

SELECT make_t('SELECT on_globe(n * 5 + 4) AS k FROM generate_series(1, 100) n', 'k');
DELETE FROM others;
INSERT INTO others SELECT 0, k FROM t LIMIT 3;
SELECT * FROM agree_on_functions('geography', 2e6);

-- Another body has another radius.
INSERT INTO spatial_ref_sys (srid, proj4text) VALUES (900001, '+proj=longlat +a=1737400 +b=1737400');
SELECT make_t('SELECT ST_SetSRID(on_globe(n), 900001)::geography(Point, 900001) AS k FROM generate_series(1, 100) n', 'k');
SELECT agree($$SELECT k <-> 'SRID=900001;POINT(2 48)' FROM t ORDER BY 1$$, true) AS on_the_moon;

-- Searches prune, however many rows are EMPTY.
CREATE FUNCTION all_prune(shape text, type text, radius float8) RETURNS bool LANGUAGE plpgsql AS $$
BEGIN
    PERFORM make_t(format($q$SELECT CASE WHEN n %% 4 > 0 THEN %s ELSE 'POINT EMPTY' END::%s AS k
                             FROM generate_series(1, 24000) n, ST_MakePoint(dice(n, 1) / 10, dice(n, 2) / 20) p$q$,
                          shape, type), 'k');
    RETURN bool_and(prunes(format(query, (SELECT k FROM t WHERE NOT ST_IsEmpty(k::geometry) LIMIT 1),
                                  split_part(type, '(', 1), radius)))
    FROM unnest(ARRAY['SELECT FROM t WHERE ST_DWithin(k, %L::%s, %s)',
                      'SELECT FROM t ORDER BY k <-> %L::%s LIMIT 3']) query;
END $$;
SELECT all_prune('p', 'geometry(Point)', 0.2) AS points, all_prune('ST_Expand(p, 0.1)', 'geometry', 0.2) AS shapes,
       all_prune('p', 'geography(Point)', 2e4) AS on_globe, all_prune('p', 'geography', 2e4) AS undeclared;

-- Points and their distances come from the index alone.
CREATE TEMP TABLE stops AS
SELECT place(n)::geometry(Point) AS plane, on_globe(n)::geography(Point) AS globe FROM generate_series(1, 1000) n;
CREATE INDEX ON stops USING bvtree (plane);
CREATE INDEX ON stops USING bvtree (globe);
VACUUM stops;
BEGIN;
SELECT only_scan('Index Only Scan');
SELECT pg_stat_get_xact_blocks_fetched('stops'::regclass) AS before \gset
SELECT count(d) FROM (SELECT plane <-> 'LINESTRING(0 0,1 1)' AS d FROM stops ORDER BY 1) r;
SELECT count(d) FROM (SELECT globe <-> 'POINT(1 1)' AS d FROM stops ORDER BY 1) r;
SELECT pg_stat_get_xact_blocks_fetched('stops'::regclass) - :before < 10 AS only_the_map_is_read;
COMMIT;

-- Of a polygon of megabytes, only the start is read.
CREATE TABLE giants AS SELECT ST_Segmentize(ST_MakeEnvelope(0, 0, pi(), exp(1)), 5e-5) AS k;
SELECT reltoastrelid AS toast FROM pg_class WHERE relname = 'giants' \gset
BEGIN;
SELECT pg_stat_get_xact_blocks_fetched(:toast) AS before \gset
CREATE INDEX ON giants USING bvtree (k);
SELECT pg_stat_get_xact_blocks_fetched(:toast) - :before < 10 AS little_is_read,
       pg_relation_size(:toast) > 1e6 AS is_large;
COMMIT;
SELECT agree($$SELECT 1 FROM giants WHERE k ~ 'POINT(3 2)'$$, kinds => '{Index Scan}');

-- Beside other columns, and in an exclusion constraint.
SELECT make_t($$SELECT n, n % 7 AS kind, place(n)::geometry(Point) AS k, ST_Expand(place(-n), 1) AS area
                FROM generate_series(1, 1000) n$$, 'kind, k, area) INCLUDE (n');
SELECT agree($$SELECT n, k FROM t WHERE kind = 3 AND ST_DWithin(k, 'POINT(1 1)', 1.5)$$) AS leading,
       agree($$SELECT n FROM t WHERE ST_Covers(area, 'POINT(0.5 0.5)')$$, kinds => '{Bitmap Index Scan}') AS last,
       agree($$SELECT area <-> 'POINT(9 9)' FROM t WHERE kind < 2 ORDER BY 1$$, true, '{Index Scan}') AS nearest;
CREATE TABLE plots (storey int, k geometry, EXCLUDE USING bvtree (storey WITH =, k WITH &&));
INSERT INTO plots VALUES (1, 'LINESTRING(0 0,1 1)'), (2, 'LINESTRING(0 0,1 1)'), (1, 'POINT EMPTY'), (1, 'POINT EMPTY');
\set VERBOSITY terse
INSERT INTO plots VALUES (1, 'POINT(1 0)');
\set VERBOSITY default

-- Values of PostGIS 2 are read, and those with further flags.  Flags that are yet to get a meaning are refused.
CREATE TYPE bytes;
CREATE FUNCTION bytes_in(cstring) RETURNS bytes LANGUAGE internal IMMUTABLE STRICT AS 'byteain';
CREATE FUNCTION bytes_out(bytes) RETURNS cstring LANGUAGE internal IMMUTABLE STRICT AS 'byteaout';
CREATE TYPE bytes (INPUT = bytes_in, OUTPUT = bytes_out, LIKE = geometry);
CREATE CAST (geometry AS bytes) WITHOUT FUNCTION;
CREATE CAST (bytes AS geometry) WITHOUT FUNCTION;
CREATE FUNCTION flip(k geometry, flags int, further bytea DEFAULT '') RETURNS geometry LANGUAGE sql
RETURN (SELECT overlay(set_byte(b, 3, get_byte(b, 3) # flags) PLACING further FROM 5 FOR 0)::text::bytes::geometry
        FROM CAST(k::bytes::text AS bytea) b);
SELECT make_t($$SELECT unnest(ARRAY[flip(k, x'40'::int), flip(k, x'10'::int, int8send(0))]) AS k FROM shapes$$, 'k');
SELECT agree($$SELECT k FROM t WHERE k && 'LINESTRING(0 0,1 1)'$$, kinds => '{Index Scan}');
INSERT INTO t VALUES (flip('POINT(1 1)', x'80'::int));
\echo :LAST_ERROR_SQLSTATE
INSERT INTO t VALUES ('\x00000040'::bytes::geometry);

DROP TABLE t, others, points, shapes, rarities, parts, stops, giants, plots;
DROP FUNCTION members, near_grid, agree_with_others, agree_on_functions, all_prune CASCADE;
DROP TYPE bytes CASCADE;
DROP EXTENSION postgis CASCADE;
