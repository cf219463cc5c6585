\echo Use "ALTER EXTENSION bvtree_postgis UPDATE TO '1.2'" to load this file. \quit

-- Each new operator's function has a symbol that the library of 1.1 lacks.  So a session that still
-- has that library gets an error if it uses one.
--
-- Our own schema is searched before PostGIS's, and may hold anyone's objects.  So everything is
-- named with its schema.  PostgreSQL 15 can learn PostGIS's only from the catalogue.
DO $$ BEGIN EXECUTE pg_catalog.format($objects$

-- Index conditions that the planner derives from PostGIS's functions

CREATE FUNCTION bvtree_may_intersect(%1$s.geometry, %1$s.geometry) RETURNS bool
    AS 'MODULE_PATHNAME' LANGUAGE C STRICT IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION bvtree_may_intersect(%1$s.geometry, %1$s.geometry)
    IS 'implementation of &&~, @~ and &&/ operators';

CREATE OPERATOR &&~ (LEFTARG = %1$s.geometry, RIGHTARG = %1$s.geometry, FUNCTION = bvtree_may_intersect,
                     RESTRICT = %1$s.gserialized_gist_sel_2d, JOIN = %1$s.gserialized_gist_joinsel_2d);
COMMENT ON OPERATOR &&~ (%1$s.geometry, %1$s.geometry)
    IS 'as &&, but lets an index skip rows that are off the shape; only for the planner';

CREATE OPERATOR @~ (LEFTARG = %1$s.geometry, RIGHTARG = %1$s.geometry, FUNCTION = bvtree_may_intersect,
                    RESTRICT = %1$s.gserialized_gist_sel_2d, JOIN = %1$s.gserialized_gist_joinsel_2d);
COMMENT ON OPERATOR @~ (%1$s.geometry, %1$s.geometry)
    IS 'as @, but lets an index skip rows that are off the shape; only for the planner';

CREATE OPERATOR &&/ (LEFTARG = %1$s.geometry, RIGHTARG = %1$s.geometry, FUNCTION = bvtree_may_intersect,
                     RESTRICT = %1$s.gserialized_gist_sel_2d, JOIN = %1$s.gserialized_gist_joinsel_2d);
COMMENT ON OPERATOR &&/ (%1$s.geometry, %1$s.geometry)
    IS 'as &&&, but disregards M; only for the planner';

CREATE FUNCTION bvtree_with_margin(%1$s.geometry, float8) RETURNS %1$s.geometry
    AS 'MODULE_PATHNAME' LANGUAGE C STRICT IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION bvtree_with_margin(%1$s.geometry, float8)
    IS 'the geometry with its box widened by a distance; only for the planner';

-- An ordering by one side of the box, which finds a column's outermost rows

CREATE FUNCTION bvtree_box_side(%1$s.geometry, int4) RETURNS float8
    AS 'MODULE_PATHNAME' LANGUAGE C STRICT IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION bvtree_box_side(%1$s.geometry, int4) IS 'implementation of <#| operator';

CREATE OPERATOR <#| (LEFTARG = %1$s.geometry, RIGHTARG = int4, FUNCTION = bvtree_box_side);
COMMENT ON OPERATOR <#| (%1$s.geometry, int4)
    IS 'xmin, ymin, -xmax or -ymax of the box, by number from 1; only for bvtree_extent and bvtree_rim';

ALTER OPERATOR FAMILY geometry_ops USING bvtree ADD
    OPERATOR 40 &&~ (%1$s.geometry, %1$s.geometry),
    OPERATOR 41 @~ (%1$s.geometry, %1$s.geometry),
    OPERATOR 43 <#| (%1$s.geometry, int4) FOR ORDER BY pg_catalog.float_ops;
ALTER OPERATOR FAMILY bvtree_twin_geometry_ops USING gist ADD
    OPERATOR 40 &&~ (%1$s.geometry, %1$s.geometry),
    OPERATOR 41 @~ (%1$s.geometry, %1$s.geometry),
    OPERATOR 43 <#| (%1$s.geometry, int4) FOR ORDER BY pg_catalog.float_ops;

-- The n-dimensional class.  It must have no GiST twin: PostGIS would then derive &&& from its
-- functions, and so lose rows that differ only in a dimension that the function disregards.

CREATE FUNCTION bvtree_geometry_nd_type(internal) RETURNS internal
    AS 'MODULE_PATHNAME' LANGUAGE C STRICT IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION bvtree_geometry_nd_type(internal) IS 'bvtree support for geometry with Z and M';

CREATE OPERATOR CLASS geometry_ops_nd FOR TYPE %1$s.geometry USING bvtree AS
    OPERATOR 3 %1$s.&&& (%1$s.geometry, %1$s.geometry),
    OPERATOR 6 %1$s.~~= (%1$s.geometry, %1$s.geometry),
    OPERATOR 7 %1$s.~~ (%1$s.geometry, %1$s.geometry),
    OPERATOR 8 %1$s.@@ (%1$s.geometry, %1$s.geometry),
    OPERATOR 13 %1$s.<<->> (%1$s.geometry, %1$s.geometry) FOR ORDER BY pg_catalog.float_ops,
    OPERATOR 20 %1$s.|=| (%1$s.geometry, %1$s.geometry) FOR ORDER BY pg_catalog.float_ops,
    OPERATOR 42 &&/ (%1$s.geometry, %1$s.geometry),
    OPERATOR 43 <#| (%1$s.geometry, int4) FOR ORDER BY pg_catalog.float_ops,
    OPERATOR 63 <@= (%1$s.geometry, record),
    FUNCTION 1 bvtree_geometry_nd_type(internal);

-- The exact extent of a column.  This runs as an ordinary query, with the caller's rights, snapshot
-- and search path.  Boxes are rounded to float4, so the outermost row is among those that tie.

CREATE FUNCTION bvtree_extent(relation regclass, column_name name) RETURNS %1$s.box2d
LANGUAGE plpgsql STRICT STABLE AS $body$
DECLARE
    postgis CONSTANT pg_catalog.regnamespace :=
        (SELECT extnamespace FROM pg_catalog.pg_extension WHERE extname OPERATOR(pg_catalog.=) 'postgis');
    own CONSTANT pg_catalog.regnamespace :=
        (SELECT extnamespace FROM pg_catalog.pg_extension WHERE extname OPERATOR(pg_catalog.=) 'bvtree_postgis');
    is_indexed bool;
    source pg_catalog.text := pg_catalog.format('SELECT %%I::%%s.geometry AS g FROM %%s', column_name, postgis, relation);
    extent record;
BEGIN
    EXECUTE pg_catalog.format('SELECT is_indexed FROM %%s.bvtree_spatial_column($1, $2)', own)
    INTO is_indexed USING relation, column_name;
    IF is_indexed THEN
        source := pg_catalog.format(
            'SELECT g FROM (VALUES (1), (2), (3), (4)) sides (side), LATERAL (
                 SELECT g, g OPERATOR(%%s.<#|) side AS place FROM (%%s) layer
                 ORDER BY place FETCH FIRST ROW WITH TIES) outermost WHERE place IS NOT NULL', own, source);
    END IF;
    EXECUTE pg_catalog.format('SELECT %%s.st_extent(g) AS box FROM (%%s) layer', postgis, source) INTO extent;
    RETURN extent.box;
END $body$;
COMMENT ON FUNCTION bvtree_extent(regclass, name) IS 'exact extent of the visible rows of a geometry column';

CREATE FUNCTION bvtree_is_on_rim(%1$s.geometry, xmin float4, ymin float4, xmax float4, ymax float4)
    RETURNS bool AS 'MODULE_PATHNAME' LANGUAGE C STRICT IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION bvtree_is_on_rim(%1$s.geometry, float4, float4, float4, float4)
    IS 'whether a geometry reaches or passes a side of a box; the predicate of a rim';

$objects$, (SELECT extnamespace::pg_catalog.regnamespace FROM pg_catalog.pg_extension
            WHERE extname OPERATOR(pg_catalog.=) 'postgis'));
END $$;

-- Raises an error unless the column is of geometry or geography, or of a domain over one.
CREATE FUNCTION bvtree_spatial_column(relation regclass, column_name name,
                                      OUT is_geography bool, OUT is_indexed bool)
LANGUAGE plpgsql STRICT STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    input_symbol text;
    type oid := (SELECT atttypid FROM pg_attribute
                 WHERE attrelid = relation AND attname = column_name AND NOT attisdropped);
BEGIN
    IF type IS NULL THEN
        RAISE undefined_column USING MESSAGE = format('column "%s" of relation %s does not exist', column_name, relation);
    END IF;
    WHILE (SELECT typtype = 'd' FROM pg_type WHERE oid = type) LOOP
        type := (SELECT typbasetype FROM pg_type WHERE oid = type);
    END LOOP;
    input_symbol := (SELECT prosrc FROM pg_type t JOIN pg_proc p ON p.oid = typinput WHERE t.oid = type);
    IF input_symbol NOT IN ('LWGEOM_in', 'geography_in') THEN
        RAISE datatype_mismatch USING
            MESSAGE = format('column "%s" of relation %s is not of type geometry or geography', column_name, relation);
    END IF;

    is_geography := input_symbol = 'geography_in';
    is_indexed := NOT is_geography AND EXISTS (
        SELECT FROM pg_index JOIN pg_class c ON c.oid = indexrelid JOIN pg_am ON pg_am.oid = relam
        JOIN pg_attribute ON attrelid = indrelid AND attnum = ANY (indkey[0:indnkeyatts - 1])
        WHERE indrelid = ANY (relation || ARRAY(SELECT relid FROM pg_partition_tree(relation)))
          AND attname = column_name AND amname = 'bvtree' AND indisvalid AND indpred IS NULL);
END $$;
COMMENT ON FUNCTION bvtree_spatial_column(regclass, name)
    IS 'type of a column, and whether bvtree indexes it; only for bvtree_extent and bvtree_rim';

-- ST_EstimatedExtent reads the root of a GiST index.  A rim is a partial GiST index that holds only
-- the outermost rows on each side, and any later row beyond them.  It has more than one on each
-- side, so that it still gives the extent after some of them have been deleted.
CREATE FUNCTION bvtree_rim(relation regclass, column_name name, if_not_exists bool DEFAULT false)
RETURNS SETOF text
LANGUAGE plpgsql STRICT STABLE SET search_path = pg_catalog, pg_temp SET extra_float_digits = 1 AS $$
DECLARE
    rows_per_side CONSTANT int := 200;
    postgis CONSTANT regnamespace := (SELECT extnamespace FROM pg_extension WHERE extname = 'postgis');
    own CONSTANT regnamespace := (SELECT extnamespace FROM pg_extension WHERE extname = 'bvtree_postgis');
    shape text;
    layer record;
    sides float4[];
    name text;
BEGIN
    EXECUTE format('SELECT FROM %s.bvtree_spatial_column($1, $2)', own) USING relation, column_name;
    IF (SELECT relkind NOT IN ('r', 'p', 'm') FROM pg_class WHERE oid = relation) THEN
        RAISE wrong_object_type USING MESSAGE = format('%s is not a table or a materialized view', relation);
    END IF;

    -- Every argument has its exact type, so that nobody's overload in our schema is a better match.
    shape := format('%I::%s.geometry', column_name, postgis);

    FOR layer IN
        SELECT c.oid::regclass AS relation, relname, relnamespace, relispopulated, attnum, rims.*
        FROM (SELECT relation UNION SELECT relid FROM pg_partition_tree(relation)) tree (relid)
        JOIN pg_class c ON c.oid = relid AND relkind IN ('r', 'm')
        JOIN pg_attribute ON attrelid = c.oid AND attname = column_name,
        LATERAL (SELECT array_agg(indexrelid::regclass ORDER BY indexrelid) AS old_rims,
                        bool_or(indisvalid) AS has_rim
                 FROM pg_index JOIN pg_depend ON (classid, objid) = ('pg_class'::regclass, indexrelid)
                 JOIN pg_proc p ON (p.tableoid, p.oid) = (refclassid, refobjid)
                 WHERE indrelid = c.oid AND indkey[0] = attnum AND prosrc = 'bvtree_is_on_rim') rims
        ORDER BY c.oid
    LOOP
        CONTINUE WHEN if_not_exists AND layer.has_rim;

        sides := NULL;
        IF layer.relispopulated THEN
            EXECUTE format('SELECT array_agg((SELECT %s OPERATOR(%s.<#|) sides.n FROM ONLY %s AS layer
                                              ORDER BY 1 OFFSET $1 LIMIT 1) ORDER BY n)
                            FROM generate_series(1, 4) sides (n)',
                           shape, own, layer.relation)
            INTO sides USING rows_per_side - 1;
        END IF;
        IF sides[1] IS NULL THEN
            sides := array_fill('Infinity'::float4, ARRAY[4]);
            RAISE NOTICE 'the rim of % will hold every row, as the table has few', layer.relation
                USING HINT = 'Run bvtree_rim again once the table is loaded.';
        END IF;

        name := concat_ws('_', layer.relname, column_name, 'rim');
        IF octet_length(name) > 60 THEN
            name := concat_ws('_', 'bvtree', layer.relation::oid, layer.attnum, 'rim');
        END IF;
        name := (SELECT concat(name, nullif(n, 0)) FROM generate_series(0, 999) n
                 WHERE NOT EXISTS (SELECT FROM pg_class WHERE relnamespace = layer.relnamespace
                                                          AND relname = concat(name, nullif(n, 0)))
                 ORDER BY n LIMIT 1);
        RETURN NEXT format('CREATE INDEX CONCURRENTLY %I ON %s USING gist (%I) '
                           'WHERE %s.bvtree_is_on_rim(%s, %L::real, %L::real, %L::real, %L::real);',
                           name, layer.relation, column_name, own, shape, sides[1], sides[2], -sides[3], -sides[4]);
        RETURN QUERY SELECT format('DROP INDEX CONCURRENTLY %s;', rim) FROM unnest(layer.old_rims) rim;
    END LOOP;
END $$;
COMMENT ON FUNCTION bvtree_rim(regclass, name, bool)
    IS 'statements that make the partial GiST index from which ST_EstimatedExtent reads a column''s extent';

-- ST_Distance() as operators, by which the planner has an index search and order

DO $$
DECLARE
    postgis pg_catalog.regnamespace := (SELECT extnamespace FROM pg_catalog.pg_extension
                                        WHERE extname OPERATOR(pg_catalog.=) 'postgis');
    member record;
BEGIN
    FOR member IN
        SELECT * FROM (VALUES (44, '<?>', 'plane', 'geometry', 'geometry'),
                              (45, '<?~>', 'sphere', 'geometry', 'geography'),
                              (45, '<?~>', 'sphere', 'geography', 'geography'),
                              (46, '<?~~>', 'spheroid', 'geometry', 'geography'),
                              (46, '<?~~>', 'spheroid', 'geography', 'geography'))
                      v (strategy, operator, surface, type, origin)
    LOOP
        EXECUTE pg_catalog.format($objects$
            CREATE FUNCTION bvtree_%4$s_distance(%1$s.%5$s, %1$s.%6$s) RETURNS pg_catalog.float8
                AS 'MODULE_PATHNAME' LANGUAGE C STRICT IMMUTABLE PARALLEL SAFE COST 100;
            COMMENT ON FUNCTION bvtree_%4$s_distance(%1$s.%5$s, %1$s.%6$s) IS 'implementation of %3$s operator';
            CREATE OPERATOR %3$s (LEFTARG = %1$s.%5$s, RIGHTARG = %1$s.%6$s, FUNCTION = bvtree_%4$s_distance);
            COMMENT ON OPERATOR %3$s (%1$s.%5$s, %1$s.%6$s) IS 'ST_Distance on the %4$s; only for the planner';
            ALTER OPERATOR FAMILY %5$s_ops USING bvtree ADD
                OPERATOR %2$s %3$s (%1$s.%5$s, %1$s.%6$s) FOR ORDER BY pg_catalog.float_ops;
            ALTER OPERATOR FAMILY bvtree_twin_%5$s_ops USING gist ADD
                OPERATOR %2$s %3$s (%1$s.%5$s, %1$s.%6$s) FOR ORDER BY pg_catalog.float_ops$objects$,
            postgis, member.strategy, member.operator, member.surface, member.type, member.origin);
    END LOOP;
END $$;
