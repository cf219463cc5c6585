-- The n-dimensional class for PostGIS's geometry.
SET client_min_messages = warning;
CREATE EXTENSION bvtree_postgis CASCADE;

-- It is valid, and has the operators of PostGIS's class under the same numbers.
SELECT amvalidate(ours.oid), count(*) AS operators,
       bool_and(EXISTS (SELECT FROM pg_amop WHERE (amopfamily, amopstrategy, amopopr) =
                                                  (ours.opcfamily, gist.amopstrategy, gist.amopopr))) AS as_gist
FROM pg_opclass ours, pg_opclass theirs JOIN pg_amop gist ON amopfamily = opcfamily
WHERE (ours.opcname, theirs.opcname) = ('geometry_ops_nd', 'gist_geometry_ops_nd') GROUP BY ours.oid;

-- On a grid around both zeros, or beside it by the last bit of a float4 or of a float8.
CREATE FUNCTION near_grid(n int, salt int) RETURNS float8 LANGUAGE sql
RETURN (floor(dice(n, salt) / 200) - 2) * sign(dice(n, salt + 4) - 500) *
       (1 + (floor(dice(n, salt + 8) / 200) - 2) * (ARRAY[0, 2 ^ -24, 2 ^ -52])[abs(n) % 3 + 1]);
CREATE FUNCTION place(n int) RETURNS geometry LANGUAGE sql
RETURN ST_MakePoint(near_grid(n, 1), near_grid(n, 2), near_grid(n, 3), near_grid(n, 4));
CREATE FUNCTION with_only(dimensions text, k geometry) RETURNS geometry LANGUAGE sql
RETURN CASE dimensions WHEN '' THEN ST_Force2D(k) WHEN 'Z' THEN ST_Force3DZ(k) WHEN 'M' THEN ST_Force3DM(k) ELSE k END;
CREATE TABLE dimensions AS SELECT unnest('{"",Z,M,ZM}'::text[]) AS d;

-- PostGIS's <<->> crashes between a line with M and a value that is EMPTY with M, or FLT_MAX away in x.
CREATE TABLE points AS
SELECT place(n) AS k FROM generate_series(1, 120) n
UNION ALL SELECT postgis_addbbox(place(n)) FROM generate_series(1, 5) n
UNION ALL SELECT unnest(ARRAY[ST_MakePoint(sign(v) * least(abs(v), 1e38), 1, 1, 1), ST_MakePoint(1, 1, v, 1), ST_MakePoint(1, 1, 1, v)])
FROM unnest('{5e-324,3.4028234663852886e38,-1e39}'::float8[]) v
UNION ALL VALUES (NULL::geometry);

CREATE TABLE shapes AS
SELECT CASE n % 6
           WHEN 0 THEN ST_MakeLine(a, b) WHEN 1 THEN ST_Multi(ST_MakeLine(b, a)) WHEN 2 THEN ST_Collect(a, b)
           WHEN 3 THEN postgis_dropbbox(ST_MakeLine(ARRAY[a, b, place(n + 500)]))
           WHEN 4 THEN ST_Translate('POLYGON ZM((0 0 0 1,1 0 0 1,1 1 0 2,0 0 0 1))', ST_X(a), ST_Y(a), ST_Z(a))
           ELSE a END AS k
FROM generate_series(1, 90) n, place(n) a, place(-n) b;

CREATE TABLE others AS
SELECT row_number() OVER () AS n, with_only(d, k) AS q
FROM dimensions, ((TABLE points LIMIT 1) UNION ALL (TABLE shapes LIMIT 1 OFFSET 2) UNION ALL
                  VALUES ('LINESTRING ZM(-1 -1 1 1,2 2 1e39 2)'::geometry)) u
UNION ALL VALUES (-1, 'POINT EMPTY'::geometry), (-2, NULL);

CREATE FUNCTION agree_on_boxes(VARIADIC kinds text[]) RETURNS bool LANGUAGE sql
RETURN (SELECT min(agree(format('SELECT n, md5(ST_AsEWKB(k))
                                 FROM others, LATERAL (SELECT k FROM t WHERE k %s q OFFSET 0) r', o),
                         kinds => kinds)) > 0
        FROM unnest('{&&&,~~,@@,~~=}'::text[]) o);
CREATE FUNCTION agree_on_distances(VARIADIC kinds text[]) RETURNS bool LANGUAGE sql
RETURN agree('SELECT d FROM others, LATERAL (SELECT k <<->> q AS d FROM t ORDER BY 1 OFFSET 0) r', true, kinds) > 0;

-- Each declaration has a layout of its own.  Points come back bit for bit.
CREATE FUNCTION try_declared(source text, kind text, d text, srid int, scan text,
                             OUT layout text, OUT axes int, OUT agree bool)
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM make_t(format('SELECT ST_SetSRID(with_only(%L, k), %s)::geometry(%s, %2$s) AS k FROM %4$s',
                          d, srid, kind || d, source), 'k geometry_ops_nd');
    UPDATE others SET q = ST_SetSRID(q, srid);
    SELECT l.layout, l.dimensions INTO layout, axes FROM bvtree_layout('t_index'::text::regclass) l;
    agree := agree_on_boxes(scan) AND agree_on_distances(scan);
END $$;
CREATE TABLE declarations (d, srid) AS VALUES ('Z', 4326), ('ZM', 4326) UNION ALL SELECT d, 0 FROM dimensions;
SELECT * FROM declarations, try_declared('points', 'Point', d, srid, 'Index Only Scan');
SELECT * FROM declarations, try_declared('shapes', 'Geometry', d, srid, 'Index Scan');

-- Dropping the modifier keeps the index's file, which must then take any value.
SELECT make_t($$SELECT with_only('Z', k)::geometry(PointZ) AS k FROM points UNION ALL
                SELECT 'POINT Z EMPTY'::geometry(PointZ)$$, 'k geometry_ops_nd');
SELECT agree('SELECT ST_AsText(k) FROM t', kinds => '{Index Only Scan}') AS with_empty;
SELECT pg_relation_filenode('t_index') AS before \gset
ALTER TABLE t ALTER k TYPE geometry;
INSERT INTO t SELECT with_only(d, k) FROM dimensions, (TABLE shapes LIMIT 6) s;
SELECT pg_relation_filenode('t_index') = :before AS is_kept, bvtree_check('t_index', true),
       agree_on_boxes('Index Scan') AND agree_on_distances('Index Scan') AS widened;

-- An undeclared column mixes them all, on enough pages for their boxes to matter.
SELECT make_t($$SELECT with_only(d, k) AS k FROM dimensions, (TABLE shapes UNION ALL TABLE points) u
                UNION ALL SELECT with_only(d, ST_Translate(place(n), 5 + n % 4 * 9, 0, 7))
                FROM generate_series(1, 300) n, dimensions WHERE d = 'Z' OR n % 4 = 1
                UNION ALL VALUES ('POINT EMPTY'::geometry), ('POLYGON Z EMPTY')$$,
              'k geometry_ops_nd) WITH (fillfactor = 10');
SELECT agree_on_boxes('Bitmap Index Scan') AND agree_on_distances('Index Scan') AS mixed,
       agree_within('<<->>', 'SELECT q FROM others WHERE n % 3 = 1', '{0,1.5}') > 0 AS within;

-- The 3D functions, with the column on either side.  They disregard M, and Z if either side lacks it.
SELECT call, agree(format('SELECT n, k FROM others, LATERAL (SELECT k FROM t WHERE %s OFFSET 0) r WHERE n %% 3 <> 0', call),
                   kinds => '{Bitmap Index Scan}') > 0 AS finds
FROM unnest(ARRAY['ST_3DIntersects(k, q)', 'ST_3DDWithin(q, k, 1)', 'ST_3DDFullyWithin(k, q, 4.5)']) call;
BEGIN;
SELECT only_scan('Index Scan');
EXPLAIN (COSTS OFF) SELECT FROM t WHERE ST_3DDWithin('POINT EMPTY', k, 1);

-- A namesake is not PostGIS's function, and a distance that depends on the row is no argument.
CREATE SCHEMA other;
CREATE FUNCTION other.ST_3DIntersects(geometry, geometry) RETURNS bool LANGUAGE plpgsql IMMUTABLE AS 'BEGIN RETURN true; END';
SELECT call, plan_of('SELECT FROM t WHERE ' || call)::text ~ 'Index Cond' AS is_search
FROM unnest(ARRAY['ST_3DIntersects(k, place(1))', 'other.ST_3DIntersects(k, place(1))',
                  'ST_3DDWithin(k, place(1), ST_NPoints(k))']) call;
ROLLBACK;

-- Curves, NaNs and far values, which only the operators on boxes take.
INSERT INTO t VALUES ('CIRCULARSTRING Z(0 0 1,1 1 2,2 0 1)'), (postgis_dropbbox('CIRCULARSTRING M(0 0 1,1 1 2,2 0 3)')),
                     (ST_MakePoint(1, 1, 'NaN')), (ST_MakePoint(1, 1, 1, 'NaN')), ('LINESTRING M EMPTY'),
                     ('LINESTRING(9 1,1e39 1)');
INSERT INTO others VALUES (-3, ST_MakePoint(1, 1, 'NaN')), (-4, 'CIRCULARSTRING Z(0 0 1,1 1 2,2 0 1)'),
                          (-5, 'POINT(1e39 1e39)');
SELECT agree_on_boxes('Index Scan') AS rarities;

-- Trajectories.  Those with no time in common have no distance.
CREATE FUNCTION track(n int) RETURNS geometry LANGUAGE sql
RETURN (SELECT ST_MakeLine(ST_MakePoint(dice(n, 1) + i * dice(n, 5) / 50, dice(n, 2) - i, dice(n, 3) / 9,
                                        1.7e9 + floor(dice(n, 4) / 10) * 3600 + i * 3600) ORDER BY i)
        FROM generate_series(0, 2) i);
SELECT type, agree(format('SELECT d FROM generate_series(-2, 1) n, with_only(%L, track(n)) q,
                           LATERAL (SELECT k |=| q AS d FROM t ORDER BY 1 OFFSET 0) r', origin), true, '{Index Scan}')
FROM (VALUES ('geometry(LineStringM)', 'M', 'ZM'), ('geometry', 'ZM', 'ZM')) v (type, d, origin),
     make_t(format('SELECT with_only(%L, track(n))::%s AS k FROM generate_series(1, 500) n', d, type),
            'k geometry_ops_nd) WITH (fillfactor = 10');

-- Searches prune by Z, and by space even though M is on a far larger scale.
CREATE FUNCTION all_prune(type text) RETURNS bool LANGUAGE plpgsql AS $$
BEGIN
    PERFORM make_t(format('SELECT ST_MakePoint(dice(n, 1), dice(n, 2), dice(n, 3), n * 1e5)::%s AS k
                           FROM generate_series(1, 16000) n', type), 'k geometry_ops_nd) WITH (fillfactor = 20');
    RETURN prunes($q$SELECT FROM t WHERE ST_3DDWithin(k, 'POINT(400 400 400)', 40)$q$) AND
           prunes($q$SELECT FROM t WHERE k &&& 'LINESTRING(0 0 30 0,400 1000 40 4e8)'$q$) AND
           prunes($q$SELECT FROM t ORDER BY k <<->> 'POINT(400 400 400)' LIMIT 3$q$);
END $$;
SELECT all_prune('geometry(PointZM)') AS points, all_prune('geometry') AS undeclared;

-- EMPTY is at 0 from everything, also when a scan by distance locks as it goes.
INSERT INTO t VALUES ('POINT EMPTY');
BEGIN ISOLATION LEVEL SERIALIZABLE;
SELECT agree($$SELECT k <<->> 'POINT(400 400 400)' FROM t ORDER BY 1 LIMIT 50$$, true, '{Index Scan}');
COMMIT;

-- Beside degrees, Z is on another scale too.
SELECT make_t('SELECT ST_PointZ(dice(n, 1) / 1e4, dice(n, 2) / 1e4, dice(n, 3), 4326)::geometry(PointZ, 4326) AS k
               FROM generate_series(1, 16000) n', 'k geometry_ops_nd');
SELECT prunes($$SELECT FROM t WHERE k &&& 'LINESTRING(0.01 0.01 0,0.012 0.012 1000)'$$);

-- Beside other columns.
SELECT make_t('SELECT n % 5 AS kind, place(n) AS k FROM generate_series(1, 500) n', 'kind, k geometry_ops_nd');
SELECT agree($$SELECT k FROM t WHERE kind = 3 AND k &&& 'LINESTRING M(0 0 1,2 2 2)'$$, kinds => '{Index Scan}') AS leading,
       agree($$SELECT k <<->> 'POINT(9 9 9)' FROM t WHERE kind < 2 ORDER BY 1$$, true, '{Index Scan}') AS nearest;

DROP TABLE t, others, points, shapes, dimensions, declarations;
DROP FUNCTION near_grid, agree_on_boxes, agree_on_distances, try_declared, all_prune CASCADE;
DROP EXTENSION postgis CASCADE;
