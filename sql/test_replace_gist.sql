-- bvtree_replace_gist.  Its statements have OIDs in them, so they are run with ECHO off.
CREATE SCHEMA "odd; 'schema'";
SET search_path = "odd; 'schema'", public;
CREATE EXTENSION btree_gist SCHEMA "odd; 'schema'";
\set VERBOSITY terse

CREATE VIEW indexes AS
SELECT c.relname, pg_get_indexdef(c.oid) AS definition, indisvalid, indisclustered, relispartition,
       obj_description(c.oid, 'pg_class') AS comment, pg_get_constraintdef(x.oid) AS constraint_definition,
       obj_description(x.oid, 'pg_constraint') AS constraint_comment, reltablespace,
       ARRAY(SELECT attstattarget FROM pg_attribute WHERE attrelid = c.oid ORDER BY attnum) AS targets
FROM pg_class c JOIN pg_index ON indexrelid = c.oid LEFT JOIN pg_constraint x ON conindid = c.oid
WHERE relnamespace = '"odd; ''schema''"'::regnamespace;
CREATE VIEW methods AS
SELECT regexp_replace(relname, '\d{4,}', 'N') AS index, substring(definition FROM 'USING (\w+)') AS method, indisvalid
FROM indexes ORDER BY relname COLLATE "C";
CREATE FUNCTION statements(relation regclass) RETURNS SETOF text LANGUAGE sql
BEGIN ATOMIC SELECT regexp_replace(bvtree_replace_gist(relation), '\d{4,}', 'N', 'g'); END;

SET allow_in_place_tablespaces = on;
CREATE TABLESPACE regress_elsewhere LOCATION '';
CREATE TABLE "my ""table""" (id int, "the; place" point, area box, during int4range, name varchar, net cidr, words tsvector);
INSERT INTO "my ""table""" SELECT n, spot(n), box(spot(n)), int4range(n, n + 1), n FROM generate_series(1, 100) n;
CREATE INDEX "it's %s $$" ON "my ""table""" USING gist ("the; place") INCLUDE (id, words)
    WITH (fillfactor = 70, buffering = on) TABLESPACE regress_elsewhere;
COMMENT ON INDEX "it's %s $$" IS E'it''s \\ $$; DROP TABLE x';
ALTER TABLE "my ""table""" CLUSTER ON "it's %s $$";
CREATE INDEX on_expression ON "my ""table""" USING gist (center(area), name COLLATE "C", net) WHERE name <> 'a;b';
ALTER INDEX on_expression ALTER 1 SET STATISTICS 7;
CREATE INDEX on_spgist ON "my ""table""" USING spgist (during);
CREATE INDEX on_text ON "my ""table""" USING spgist (name);
CREATE INDEX kept_words ON "my ""table""" USING gist (area, words);
ALTER TABLE "my ""table""" ADD CONSTRAINT "no; overlap" EXCLUDE USING gist (id WITH =, during WITH &&) INCLUDE (name)
    WITH (fillfactor = 50) USING INDEX TABLESPACE regress_elsewhere WHERE (id > 0) DEFERRABLE INITIALLY DEFERRED;
COMMENT ON CONSTRAINT "no; overlap" ON "my ""table""" IS 'the rule';
COMMENT ON INDEX "no; overlap" IS 'its index';

CREATE TABLE parts (id int, p point) PARTITION BY RANGE (id);
CREATE TABLE part1 PARTITION OF parts FOR VALUES FROM (0) TO (10);
CREATE TABLE middle PARTITION OF parts DEFAULT PARTITION BY RANGE (id);
CREATE TABLE part2 PARTITION OF middle DEFAULT;
CREATE INDEX ON parts USING gist (p);
CREATE INDEX own_index ON part1 USING spgist (p) WHERE id = 1;
COMMENT ON INDEX part2_p_idx IS 'of a partition';
CREATE MATERIALIZED VIEW snapshot AS SELECT spot(1) AS p;
CREATE INDEX ON snapshot USING gist (p);

SELECT statements('"my ""table"""');
SELECT statements('parts');
SELECT statements('middle');
SELECT statements('indexes');

-- Only the owner is given any.
CREATE ROLE regress_stranger;
GRANT USAGE ON SCHEMA "odd; 'schema'" TO regress_stranger;
SET ROLE regress_stranger;
SELECT bvtree_replace_gist('snapshot');
RESET ROLE;
DROP OWNED BY regress_stranger;
DROP ROLE regress_stranger;

-- Nothing changes but the method, and the option that only GiST has.
CREATE TABLE before AS TABLE indexes;
\set ECHO none
SELECT bvtree_replace_gist(relid) FROM unnest('{"\"my \"\"table\"\"\"",parts,snapshot}'::regclass[]) relid \gexec
\set ECHO all
TABLE methods;
UPDATE before SET definition = regexp_replace(replace(definition, ', buffering=''on''', ''), 'USING (sp)?gist', 'USING bvtree'),
                  constraint_definition = replace(constraint_definition, 'USING gist', 'USING bvtree')
WHERE relname !~ '^kept';
(TABLE before EXCEPT TABLE indexes) UNION ALL (TABLE indexes EXCEPT TABLE before);
SELECT count(*) AS left_to_do FROM bvtree_replace_gist('"my ""table"""');
DROP TABLE "my ""table""", parts;
DROP MATERIALIZED VIEW snapshot;
DROP TABLESPACE regress_elsewhere;

-- A build that fails costs the table nothing, even if the statements go on.
CREATE TABLE switch AS SELECT false AS fails;
CREATE FUNCTION fragile(p point) RETURNS point IMMUTABLE LANGUAGE plpgsql AS $$
BEGIN
    IF (SELECT fails FROM "odd; 'schema'".switch) THEN RAISE 'the build fails'; END IF;
    RETURN p;
END $$;
CREATE TABLE t AS SELECT spot(1) AS p;
CREATE INDEX t_index ON t USING gist (fragile(p));
UPDATE switch SET fails = true;
\set ECHO none
\set VERBOSITY sqlstate
SELECT s FROM bvtree_replace_gist('t') s WHERE s !~ '^ANALYZE' \gexec
\set ECHO all
TABLE methods;

-- If they stop instead, each later call goes on from where the last one got to.
\set ECHO none
SELECT bvtree_replace_gist('t') LIMIT 1 \gexec
\set ECHO all
UPDATE switch SET fails = false;
SELECT statements('t');
\set ECHO none
SELECT bvtree_replace_gist('t') LIMIT 2 \gexec
\set ECHO all
SELECT statements('t');
\set ECHO none
SELECT bvtree_replace_gist('t') LIMIT 1 \gexec
\set ECHO all
SELECT statements('t');

-- But the old index is not dropped if its successor has gone meanwhile.  The notice has an OID.
BEGIN;
DROP INDEX t_index;
SELECT statements('t');
ROLLBACK;
\set ECHO none
SELECT bvtree_replace_gist('t') \gexec
\set ECHO all
TABLE methods;

RESET search_path;
SET client_min_messages = warning;
DROP SCHEMA "odd; 'schema'" CASCADE;
