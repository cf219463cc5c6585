\echo Use "ALTER EXTENSION bvtree UPDATE TO '1.2'" to load this file. \quit

-- Replacing GiST and SP-GiST indexes
--
-- Each index is replaced in three steps: build its successor under a spare name, exchange the two
-- names, and drop whichever index then has the spare name.  The exchange is atomic, and refuses a
-- successor that is not valid.  So the table keeps an index even if the statements go on after an
-- error.  The spare name holds the old index's OID, by which a later call sees what has been done.

CREATE PROCEDURE bvtree_take_over(old_index regclass)
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    part record;
    setting record;
BEGIN
    FOR part IN
        SELECT o.oid, o.relnamespace::regnamespace AS schema, o.relname AS name, spare,
               oi.indrelid::regclass AS relation, oi.indisclustered, n.oid IS NOT NULL AS has_successor
        FROM (SELECT old_index UNION SELECT relid FROM pg_partition_tree(old_index)) tree (relid)
        JOIN pg_class o ON o.oid = relid
        LEFT JOIN pg_index oi ON oi.indexrelid = o.oid
        CROSS JOIN concat('bvtree_spare_', o.oid) spare
        LEFT JOIN (pg_class n JOIN pg_index ni ON ni.indexrelid = n.oid JOIN pg_am ON pg_am.oid = n.relam)
            ON (n.relname, ni.indrelid, ni.indisvalid, amname) = (spare, oi.indrelid, true, 'bvtree')
    LOOP
        -- A partition that is newer than the statements has a successor under a name of its own.
        CONTINUE WHEN NOT part.has_successor AND part.oid <> old_index;
        IF NOT part.has_successor THEN
            RAISE object_not_in_prerequisite_state USING
                MESSAGE = format('index %s has no valid successor named %I', old_index, part.spare),
                HINT = 'Run the statements of bvtree_replace_gist again.';
        END IF;

        EXECUTE format('COMMENT ON INDEX %s.%I IS %L', part.schema, part.spare,
                       obj_description(part.oid, 'pg_class'));
        IF part.indisclustered THEN
            EXECUTE format('ALTER TABLE %s CLUSTER ON %I', part.relation, part.spare);
        END IF;
        FOR setting IN SELECT attnum, attstattarget FROM pg_attribute
                       WHERE attrelid = part.oid AND attstattarget >= 0
        LOOP
            EXECUTE format('ALTER INDEX %s.%I ALTER %s SET STATISTICS %s', part.schema, part.spare,
                           setting.attnum, setting.attstattarget);
        END LOOP;
        EXECUTE format('ALTER INDEX %1$s.%2$I RENAME TO %4$I; ALTER INDEX %1$s.%3$I RENAME TO %2$I;
                        ALTER INDEX %1$s.%4$I RENAME TO %3$I',
                       part.schema, part.name, part.spare, part.spare || '_');
    END LOOP;
END $$;
COMMENT ON PROCEDURE bvtree_take_over(regclass)
    IS 'exchanges the names of an index and its successor; only for bvtree_replace_gist';

-- A column goes to the bvtree class that has every operator of its present class.  Those of
-- btree_gist's <-> that are missing would come with the extension bvtree_btree_gist.
CREATE FUNCTION bvtree_successor_of(old_index regclass, OUT definition text, OUT obstacle text,
                                    OUT needs_distances bool)
LANGUAGE plpgsql STRICT STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    old record;
    key record;
    class record;
    keys text[];
BEGIN
    SELECT i.*, c.reloptions, c.reltablespace, c.relkind, x.conexclop INTO old
    FROM pg_index i JOIN pg_class c ON c.oid = indexrelid
    LEFT JOIN pg_constraint x ON (x.conindid, x.contype) = (indexrelid, 'x')
    WHERE indexrelid = old_index;
    IF NOT FOUND THEN
        RAISE wrong_object_type USING MESSAGE = format('%s is not an index', old_index);
    END IF;

    needs_distances := false;
    FOR key IN
        SELECT pg_get_indexdef(old_index, n, false) AS expression, o.*, a.atttypid,
               nullif(nullif(old.indcollation[n - 1], 0), a.attcollation)::regcollation AS collation,
               (SELECT format(' WITH OPERATOR(%s.%s)', oprnamespace::regnamespace, oprname)
                FROM pg_operator WHERE oid = old.conexclop[n]) AS exclusion,
               (SELECT extname FROM pg_depend JOIN pg_extension e ON e.oid = refobjid
                WHERE (classid, objid, deptype) = (o.tableoid, o.oid, 'e')) AS extension
        FROM generate_series(1, old.indnkeyatts) n
        JOIN pg_opclass o ON o.oid = old.indclass[n - 1]
        LEFT JOIN pg_attribute a ON (a.attrelid, a.attnum) = (old.indrelid, old.indkey[n - 1])
        ORDER BY n
    LOOP
        SELECT c.*, missing.* INTO class
        FROM pg_opclass c JOIN pg_am ON (pg_am.oid, amname) = (c.opcmethod, 'bvtree'),
        LATERAL (SELECT count(*) FILTER (WHERE amoppurpose = 's') AS conditions,
                        count(*) FILTER (WHERE amoppurpose = 'o') AS orderings
                 FROM pg_amop WHERE amopfamily = key.opcfamily AND amopopr NOT IN
                     (SELECT amopopr FROM pg_amop WHERE amopfamily = c.opcfamily)) missing
        WHERE c.opcintype IN (SELECT key.opcintype UNION
                              SELECT amoplefttype FROM pg_amop WHERE amopfamily = key.opcfamily)
          AND conditions = 0 AND (orderings = 0 OR key.extension = 'btree_gist')
        ORDER BY c.opcdefault DESC, c.opcintype = key.opcintype DESC, c.oid LIMIT 1;
        IF NOT FOUND THEN
            obstacle := format('no bvtree operator class has all the operators of %I', key.opcname) ||
                CASE WHEN key.extension IN ('cube', 'postgis') AND NOT EXISTS
                         (SELECT FROM pg_extension WHERE extname = 'bvtree_' || key.extension
                                                     AND extversion NOT IN ('1.0', '1.1'))
                     THEN format('; create or update the extension bvtree_%s', key.extension) ELSE '' END;
            RETURN;
        END IF;
        needs_distances := needs_distances OR class.orderings > 0;
        keys := keys || concat(
            key.expression, ' COLLATE ' || key.collation,
            CASE WHEN NOT class.opcdefault OR NOT (key.opcdefault OR class.opcintype = key.atttypid) IS TRUE
                 THEN format(' %s.%I', class.opcnamespace::regnamespace, class.opcname) END,
            key.exclusion);
    END LOOP;

    definition := concat(
        'USING bvtree (', array_to_string(keys, ', '), ')',
        (SELECT ' INCLUDE (' || string_agg(pg_get_indexdef(old_index, n, false), ', ' ORDER BY n) || ')'
         FROM generate_series(old.indnkeyatts + 1, old.indnatts) n),
        (SELECT format(' WITH (fillfactor = %L)', option_value)
         FROM pg_options_to_table(old.reloptions) WHERE option_name = 'fillfactor'),
        (SELECT format(' %sTABLESPACE %I', CASE WHEN old.indisexclusion THEN 'USING INDEX ' END, spcname)
         FROM pg_tablespace t, pg_database d
         WHERE datname = current_database() AND
               (t.oid = old.reltablespace OR t.oid = dattablespace AND old.reltablespace = 0 AND
                                             old.relkind = 'i' AND current_setting('default_tablespace') <> '')),
        ' WHERE (' || pg_get_expr(old.indpred, old.indrelid) || ')');
END $$;
COMMENT ON FUNCTION bvtree_successor_of(regclass)
    IS 'definition of the bvtree index that can replace an index; only for bvtree_replace_gist';

CREATE FUNCTION bvtree_replace_gist(relation regclass DEFAULT NULL) RETURNS SETOF text
LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    -- The extensions can be moved, so their schemas are looked up in each call.
    bvtree CONSTANT regnamespace := (SELECT extnamespace FROM pg_extension WHERE extname = 'bvtree');
    rim_maker CONSTANT regproc := (SELECT to_regprocedure(extnamespace::regnamespace || '.bvtree_rim(regclass, name, bool)')
                                   FROM pg_extension WHERE extname = 'bvtree_postgis' AND extversion <> '1.1');
    has_distances bool := EXISTS (SELECT FROM pg_extension WHERE extname = 'bvtree_btree_gist');
    old record;
    successor record;
    part record;
    obstacle text;
    rims_seen text[] := '{}';
BEGIN
    IF relation IS NOT NULL AND NOT EXISTS (SELECT FROM pg_class WHERE oid = relation AND relkind IN ('r', 'p', 'm')) THEN
        RAISE wrong_object_type USING MESSAGE = format('%s is not a table or a materialized view', relation);
    END IF;

    FOR old IN
        WITH tables AS (SELECT relation AS relid UNION SELECT relid FROM pg_partition_tree(relation))
        SELECT i.*, c.oid::regclass AS index, i.indrelid::regclass AS relation, c.relname, c.relowner,
               c.relnamespace, c.relispartition, x.oid AS constraint_id, x.conname, x.condeferrable,
               x.condeferred, format('%s.%I', c.relnamespace::regnamespace, 'bvtree_spare_' || c.oid) AS spare,
               c.relname = 'bvtree_spare_' || c.oid AS is_replaced,
               CASE c.relkind WHEN 'i' THEN 'CONCURRENTLY ' END AS concurrently
        FROM pg_index i JOIN pg_class c ON c.oid = indexrelid JOIN pg_am ON pg_am.oid = c.relam
        LEFT JOIN pg_constraint x ON (x.conindid, x.contype) = (indexrelid, 'x')
        WHERE amname IN ('gist', 'spgist') AND (relation IS NULL OR indrelid IN (TABLE tables))
          -- A partition's index goes with its parent's, and a rim is there to stay.
          AND NOT (c.relispartition AND (relation IS NULL OR indrelid <> relation))
          AND NOT EXISTS (SELECT FROM pg_depend JOIN pg_proc p ON (p.tableoid, p.oid) = (refclassid, refobjid)
                          WHERE (classid, objid) = (c.tableoid, c.oid) AND prosrc = 'bvtree_is_on_rim')
        ORDER BY indrelid::regclass::text COLLATE "C", c.relname
    LOOP
        EXECUTE format('SELECT * FROM %s.bvtree_successor_of($1)', bvtree) INTO successor USING old.index;
        obstacle := CASE
            WHEN pg_is_other_temp_schema(old.relnamespace) THEN 'it is a temporary index of another session'
            WHEN NOT pg_has_role(old.relowner, 'USAGE') THEN 'you do not own its table'
            WHEN old.relispartition THEN format('it is a partition of index %s', pg_partition_root(old.index))
            WHEN old.is_replaced THEN CASE WHEN NOT EXISTS
                (SELECT FROM pg_index JOIN pg_class c ON c.oid = indexrelid JOIN pg_am ON pg_am.oid = relam
                 WHERE (indrelid, indkey, indisvalid, amname) = (old.indrelid, old.indkey, true, 'bvtree'))
                THEN 'it was replaced, but its successor is gone; rename it to replace it again' END
            WHEN NOT old.indisvalid THEN 'it is not valid'
            WHEN old.indisunique THEN 'it enforces a primary key or a unique constraint'
            WHEN EXISTS (SELECT FROM pg_depend
                         WHERE (classid, objid, deptype) = ('pg_class'::regclass, old.indrelid, 'e'))
                THEN 'its table belongs to an extension'
            WHEN successor.needs_distances AND NOT has_distances AND
                 NOT has_database_privilege(current_database(), 'CREATE')
                THEN 'its operator <-> needs the extension bvtree_btree_gist'
            WHEN rim_maker IS NULL AND EXISTS
                (SELECT FROM pg_opclass JOIN pg_depend ON (classid, objid) = ('pg_type'::regclass, opcintype)
                 JOIN pg_extension e ON (e.oid, extname) = (refobjid, 'postgis')
                 WHERE pg_opclass.oid = ANY (old.indclass))
                THEN 'create or update the extension bvtree_postgis first'
            ELSE successor.obstacle END;
        IF obstacle IS NOT NULL THEN
            RAISE NOTICE 'index % is left as it is: %', old.index, obstacle;
            CONTINUE;
        END IF;
        IF old.is_replaced THEN
            RETURN NEXT format('DROP INDEX %s%s;', old.concurrently, old.spare);
            RETURN QUERY SELECT format('ANALYZE %s;', old.relation) WHERE old.indexprs IS NOT NULL;
            CONTINUE;
        END IF;

        IF successor.needs_distances AND NOT has_distances THEN
            RETURN NEXT format('CREATE EXTENSION IF NOT EXISTS bvtree_btree_gist SCHEMA %s;', bvtree);
            has_distances := true;
        END IF;

        -- A rim is made first, so that ST_EstimatedExtent always has a GiST index to read.
        FOR part IN
            SELECT c.oid::regclass AS relation, attname, format('%s.%I', c.oid, attname) AS id
            FROM (SELECT old.relation UNION SELECT relid FROM pg_partition_tree(old.relation)) tree (relid)
            JOIN pg_class c ON c.oid = relid AND relkind IN ('r', 'm'),
            LATERAL (SELECT DISTINCT attname FROM unnest(old.indkey, old.indclass) k (attnum, class)
                     JOIN pg_attribute a ON (a.attrelid, a.attnum) = (old.indrelid, k.attnum)
                     JOIN pg_opclass o ON o.oid = class
                     JOIN pg_depend ON (classid, objid) = ('pg_type'::regclass, opcintype)
                     JOIN pg_extension e ON (e.oid, extname) = (refobjid, 'postgis')) spatial
            ORDER BY c.oid, attname
        LOOP
            CONTINUE WHEN part.id = ANY (rims_seen);
            rims_seen := rims_seen || part.id;
            RETURN QUERY EXECUTE format('SELECT %s($1, $2, true)', rim_maker) USING part.relation, part.attname;
        END LOOP;

        IF old.indisexclusion THEN
            -- The server cannot build one concurrently.  The commands of one string are one transaction.
            RETURN NEXT concat_ws(' ',
                format('ALTER TABLE %1$s DROP CONSTRAINT %2$I, ADD CONSTRAINT %2$I EXCLUDE %3$s%4$s%5$s;',
                       old.relation, old.conname, successor.definition,
                       CASE WHEN old.condeferrable THEN ' DEFERRABLE' END,
                       CASE WHEN old.condeferred THEN ' INITIALLY DEFERRED' END),
                format('COMMENT ON CONSTRAINT %I ON %s IS ', old.conname, old.relation) ||
                    quote_literal(obj_description(old.constraint_id, 'pg_constraint')) || ';',
                format('COMMENT ON INDEX %s IS ', old.index) ||
                    quote_literal(obj_description(old.index, 'pg_class')) || ';',
                CASE WHEN old.indisclustered
                     THEN format('ALTER TABLE %s CLUSTER ON %I;', old.relation, old.relname) END);
        ELSE
            -- Partitions come first.  Their parent's CREATE INDEX then attaches them, and builds nothing.
            FOR part IN
                SELECT o.oid::regclass AS index, oi.indrelid::regclass AS relation, spare,
                       o.relnamespace::regnamespace AS schema, ni.indisvalid,
                       CASE o.relkind WHEN 'i' THEN 'CONCURRENTLY ' END AS concurrently
                FROM (SELECT old.index, 0 UNION SELECT relid, level FROM pg_partition_tree(old.index))
                     tree (relid, level)
                JOIN pg_class o ON o.oid = relid JOIN pg_index oi ON oi.indexrelid = o.oid
                CROSS JOIN concat('bvtree_spare_', o.oid) spare
                LEFT JOIN (pg_class n JOIN pg_index ni ON ni.indexrelid = n.oid)
                    ON (n.relname, ni.indrelid) = (spare, oi.indrelid)
                WHERE ni.indisvalid IS NOT TRUE
                ORDER BY level DESC, o.oid
            LOOP
                IF NOT part.indisvalid THEN
                    RETURN NEXT format('DROP INDEX %s%s.%I;', part.concurrently, part.schema, part.spare);
                END IF;
                EXECUTE format('SELECT * FROM %s.bvtree_successor_of($1)', bvtree) INTO successor USING part.index;
                RETURN NEXT format('CREATE INDEX %s%I ON %s %s;', part.concurrently, part.spare, part.relation,
                                   successor.definition);
            END LOOP;
            RETURN NEXT format('CALL %s.bvtree_take_over(%L::pg_catalog.regclass);', bvtree, old.index);
            RETURN NEXT format('DROP INDEX %s%s;', old.concurrently, old.spare);
        END IF;

        -- The statistics on an expression went with the old index.
        RETURN QUERY SELECT format('ANALYZE %s;', old.relation) WHERE old.indexprs IS NOT NULL;
    END LOOP;
END $$;
COMMENT ON FUNCTION bvtree_replace_gist(regclass)
    IS 'statements that replace GiST and SP-GiST indexes with bvtree indexes';

-- What the planner puts in the conditions that it derives

CREATE FUNCTION bvtree_relaxed(anyelement, record) RETURNS bool
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION bvtree_relaxed(anyelement, record) IS 'implementation of <@? operator';

CREATE FUNCTION bvtree_relaxed_selectivity(internal, oid, internal, int4) RETURNS float8
    AS 'MODULE_PATHNAME' LANGUAGE C STRICT STABLE PARALLEL SAFE;
COMMENT ON FUNCTION bvtree_relaxed_selectivity(internal, oid, internal, int4)
    IS 'restriction selectivity of <@? operator';

CREATE OPERATOR <@? (LEFTARG = anyelement, RIGHTARG = record, FUNCTION = bvtree_relaxed,
                     RESTRICT = bvtree_relaxed_selectivity);
COMMENT ON OPERATOR <@? (anyelement, record)
    IS 'lets an index keep to a condition that may be waived or admit nulls; only for the planner';

DO $$
DECLARE
    name text;
BEGIN
    FOREACH name IN ARRAY '{bool, int2, int4, int8, oid, float4, float8, numeric, money, date, time, timetz,
                            timestamp, timestamptz, interval, uuid, macaddr, macaddr8, inet, enum, text,
                            bpchar, bytea, bit, varbit, point, box, polygon, circle, int4range, int8range,
                            numrange, daterange, tsrange, tstzrange, range, multirange}'::text[] LOOP
        EXECUTE pg_catalog.format('ALTER OPERATOR FAMILY %s_ops USING bvtree ADD
            OPERATOR 39 <@? (anyelement, record)', name);
    END LOOP;
END $$;

ALTER OPERATOR FAMILY bpchar_ops USING bvtree ADD
    OPERATOR 21 ~<~ (bpchar, bpchar), OPERATOR 22 ~<=~ (bpchar, bpchar),
    OPERATOR 24 ~>=~ (bpchar, bpchar), OPERATOR 25 ~>~ (bpchar, bpchar);

CREATE FUNCTION bvtree_like_prefix(pattern text) RETURNS text
    AS 'MODULE_PATHNAME' LANGUAGE C STRICT IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION bvtree_like_prefix(text) IS 'fixed start of a LIKE pattern; only for the planner';

CREATE FUNCTION bvtree_truncation_bound(bound anyelement, unit text, is_upper bool, is_strict bool)
    RETURNS timestamp AS 'MODULE_PATHNAME' LANGUAGE C STRICT IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION bvtree_truncation_bound(anyelement, text, bool, bool)
    IS 'bound on a timestamp from one on its truncation; only for the planner';

CREATE FUNCTION bvtree_local_bound(bound anyelement, zone text, is_upper bool)
    RETURNS timestamp AS 'MODULE_PATHNAME' LANGUAGE C STABLE PARALLEL SAFE;
COMMENT ON FUNCTION bvtree_local_bound(anyelement, text, bool)
    IS 'bound on a local time from one on its instant; only for the planner';

CREATE FUNCTION bvtree_instant_bound(bound anyelement, zone text, is_upper bool)
    RETURNS timestamptz AS 'MODULE_PATHNAME' LANGUAGE C STABLE PARALLEL SAFE;
COMMENT ON FUNCTION bvtree_instant_bound(anyelement, text, bool)
    IS 'bound on an instant from one on its local time; only for the planner';

-- A sort key, as the planner gives it to an index

CREATE FUNCTION bvtree_sort_key(anyelement, text) RETURNS anyelement
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION bvtree_sort_key(anyelement, text) IS 'implementation of <^> operator';
CREATE FUNCTION bvtree_sort_key_from(anyelement, record) RETURNS anyelement
    AS 'MODULE_PATHNAME', 'bvtree_sort_key' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION bvtree_sort_key_from(anyelement, record) IS 'implementation of <^> operator';

CREATE OPERATOR <^> (LEFTARG = anyelement, RIGHTARG = text, FUNCTION = bvtree_sort_key);
COMMENT ON OPERATOR <^> (anyelement, text) IS 'has an index sort by a column; only for the planner';
CREATE OPERATOR <^> (LEFTARG = anyelement, RIGHTARG = record, FUNCTION = bvtree_sort_key_from);
COMMENT ON OPERATOR <^> (anyelement, record)
    IS 'has an index sort by a column from a value on; only for the planner';

DO $$
DECLARE
    name text;
    sorted_as text;
BEGIN
    FOR name, sorted_as IN
        SELECT t, t
        FROM pg_catalog.unnest('{bool, oid, money, numeric, time, timetz, interval, uuid, macaddr,
                                 macaddr8, text, bpchar, bytea, bit, varbit}'::text[]) t
        UNION ALL VALUES
            ('int2', 'integer'), ('int4', 'integer'), ('int8', 'integer'),
            ('float4', 'float'), ('float8', 'float'),
            ('date', 'datetime'), ('timestamp', 'datetime'), ('timestamptz', 'datetime')
    LOOP
        EXECUTE pg_catalog.format('ALTER OPERATOR FAMILY %1$s_ops USING bvtree ADD
            OPERATOR 50 <^> (anyelement, text) FOR ORDER BY pg_catalog.%2$s_ops,
            OPERATOR 51 <^> (anyelement, record) FOR ORDER BY pg_catalog.%2$s_ops', name, sorted_as);
    END LOOP;
END $$;
