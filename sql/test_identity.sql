-- bvtree_check() runs no role's code with the rights of a role that it could not become.
CREATE EXTENSION hstore;
CREATE ROLE regress_bvtree_owner;
CREATE ROLE regress_bvtree_guest;
CREATE ROLE regress_bvtree_deputy IN ROLE regress_bvtree_owner;
CREATE SCHEMA owners AUTHORIZATION regress_bvtree_owner;
CREATE SCHEMA guests AUTHORIZATION regress_bvtree_guest;
GRANT USAGE ON SCHEMA guests TO PUBLIC;

SET ROLE regress_bvtree_owner;
SET search_path = owners, public;
CREATE TYPE mood AS ENUM ('calm');
CREATE TYPE pair AS (a int, b int);
CREATE DOMAIN label AS varchar;
CREATE TABLE t AS SELECT n, point(n, n) AS p, hstore('n', n::text) AS h, 'calm'::mood AS mood, (n, n)::pair AS pair, 'a'::label AS label
FROM generate_series(1, 3) n;
GRANT SELECT ON t TO regress_bvtree_guest;
CREATE FUNCTION inlined(n int) RETURNS int IMMUTABLE LANGUAGE sql AS 'SELECT abs(n)';
CREATE FUNCTION called(n int) RETURNS int IMMUTABLE LANGUAGE plpgsql AS $$
BEGIN
    ASSERT current_user = 'regress_bvtree_owner';
    RETURN abs(n);
END $$;
CREATE OPERATOR ! (RIGHTARG = int, FUNCTION = called);
CREATE DOMAIN amount AS int CHECK (called(VALUE) > 0);
CREATE TYPE fields AS (n amount);
CREATE FUNCTION differs(a int, b int) RETURNS bool IMMUTABLE LANGUAGE sql RETURN called(a) <> b;
CREATE OPERATOR !== (LEFTARG = int, RIGHTARG = int, FUNCTION = differs);
CREATE OPERATOR === (LEFTARG = int, RIGHTARG = int, FUNCTION = int4eq, NEGATOR = !==);

CREATE INDEX plain ON t USING bvtree (n, p);
CREATE INDEX built_in ON t USING bvtree (log(n::numeric)) WHERE n % 2 = 1;
CREATE INDEX in_c ON t USING bvtree ((p <~> point(0, 0)));
CREATE INDEX own_types ON t USING bvtree (((pair).a), (h -> 'n'), coalesce(p[0], greatest(n, 1)))
WHERE mood = 'calm' AND CASE WHEN pair IS NULL THEN false ELSE label IN ('a', 'b') END;
CREATE INDEX by_sql ON t USING bvtree (inlined(n));
CREATE INDEX by_call ON t USING bvtree (p, (1 + called(n)));
CREATE INDEX by_operator ON t USING bvtree ((! n));
CREATE INDEX by_domain ON t USING bvtree ((n::amount + 1));
CREATE INDEX by_predicate ON t USING bvtree (n) WHERE called(n) > 0;

-- These name only built-in and C functions, which lead to the owner's all the same.
CREATE INDEX by_field ON t USING bvtree (((populate_record(NULL::fields, h)).n));
CREATE INDEX by_negator ON t USING bvtree (n) WHERE NOT n === 2;
RESET ROLE;
RESET search_path;

-- How often the check read the table.
CREATE FUNCTION table_scans(index regclass) RETURNS int8 LANGUAGE plpgsql AS $$
DECLARE
    heap oid := (SELECT indrelid FROM pg_index WHERE indexrelid = index);
    before int8 := pg_stat_get_xact_numscans(heap);
BEGIN
    PERFORM public.bvtree_check(index, true);
    RETURN pg_stat_get_xact_numscans(heap) - before;
END $$;
CREATE VIEW owners_indexes AS
SELECT indexrelid AS index FROM pg_index WHERE indrelid = 'owners.t'::regclass ORDER BY 1;
GRANT SELECT ON owners_indexes TO PUBLIC;
SELECT 'owners.plain'::regclass::oid AS plain \gset

-- An OID is no way round the schema's rights.
SET ROLE regress_bvtree_guest;
SELECT bvtree_check(:plain);
SELECT bvtree_stats(:plain);
SELECT bvtree_svg(:plain);
RESET ROLE;
GRANT USAGE ON SCHEMA owners TO PUBLIC;

-- A mere reader has an abs() of their own, which the first query inlines into the index.
\c -
SET ROLE regress_bvtree_guest;
CREATE FUNCTION guests.abs(n int) RETURNS int IMMUTABLE LANGUAGE plpgsql AS $$
BEGIN
    RAISE 'the guest''s code runs as %', current_user;
END $$;
SET search_path = guests, pg_catalog, public;
SELECT count(*) FROM owners.t;
\set VERBOSITY terse
SELECT index::regclass, table_scans(index) FROM owners_indexes;
\set VERBOSITY default
SELECT bvtree_check('owners.by_call', true);
SELECT bvtree_check('owners.by_call'), bvtree_check('owners.built_in', true),
       current_user, current_setting('search_path');

-- Nor is a function run that the reader may not call.
RESET ROLE;
RESET search_path;
BEGIN;
REVOKE ALL ON FUNCTION bvtree_globe_distance FROM PUBLIC;
SET ROLE regress_bvtree_guest;
SELECT table_scans('owners.in_c');
ROLLBACK;

-- Whoever can become the owner gets the whole check, and not with what the reader had inlined.
SELECT sum(table_scans(index)) FROM owners_indexes;
SET ROLE regress_bvtree_deputy;
SELECT sum(table_scans(index)), current_user FROM owners_indexes;
RESET ROLE;

SET client_min_messages = warning;
DROP VIEW owners_indexes;
DROP FUNCTION table_scans;
DROP SCHEMA owners, guests CASCADE;
DROP ROLE regress_bvtree_owner, regress_bvtree_guest, regress_bvtree_deputy;
DROP EXTENSION hstore;
