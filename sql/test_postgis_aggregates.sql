-- The aggregate node counts lines and polygons, of which the index keeps only the boxes.
SET client_min_messages = warning;
CREATE EXTENSION bvtree_postgis CASCADE;

CREATE TEMP TABLE plots AS
SELECT n % 5 AS kind, CASE n % 2 WHEN 0 THEN ST_Expand(spot(n)::geometry, 9)
                                 ELSE ST_MakeLine(spot(n)::geometry, (spot(n) + point(20, 5))::geometry) END AS shape
FROM generate_series(1, 5000) n;
CREATE INDEX ON plots USING bvtree (shape, kind);
VACUUM ANALYZE plots;

BEGIN;
SELECT only_scan('Custom Scan');
SELECT pg_stat_get_xact_blocks_fetched('plots'::regclass) AS before \gset
SELECT count(*), count(shape) FROM plots WHERE shape && ST_MakeEnvelope(100, 100, 700, 700);
SELECT pg_stat_get_xact_blocks_fetched('plots'::regclass) - :before < 3 AS only_the_map_is_read;
COMMIT;

-- Odd values are rechecked, from the table.
INSERT INTO plots VALUES (1, NULL), (1, 'POLYGON EMPTY'), (2, ST_MakeLine(ST_MakePoint('NaN', 200), ST_MakePoint(200, 300))),
                         (3, ST_MakeLine(ST_MakePoint('Infinity', 200), ST_MakePoint(200, 300)));
VACUUM plots;
SELECT agree(format('SELECT kind, count(*), count(shape) FROM plots WHERE %s GROUP BY kind', condition), kinds => '{Custom Scan}')
FROM unnest(ARRAY['shape && ST_MakeEnvelope(100, 100, 700, 700)', 'shape @ ST_MakeEnvelope(100, 100, 700, 700)', 'kind > 0']) condition;
DROP TABLE plots;
DROP EXTENSION postgis CASCADE;
