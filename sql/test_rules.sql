-- Each rule's clause implies its condition, for awkward values too, and the condition is tight.
CREATE SCHEMA rules;
SET search_path = rules, public;
SET timezone = 'UTC';
SET datestyle = ISO;

-- Raises an error unless an index condition is derived, and loses no row of t for any row o of the arguments.
CREATE FUNCTION implies(clause text, arguments text DEFAULT 'SELECT') RETURNS bool LANGUAGE sql
RETURN agree(format('SELECT n FROM (%s) o, LATERAL (SELECT count(*) FROM t WHERE %s) c (n)', arguments, clause),
             kinds => '{Bitmap Index Scan}') > 0;

CREATE FUNCTION tightness(clause text, OUT matches int, OUT fetched int) LANGUAGE plpgsql AS $$
BEGIN
    PERFORM only_scan('Seq Scan');
    EXECUTE 'SELECT count(*) FROM t WHERE ' || clause INTO matches;
    fetched := index_rows('SELECT FROM t WHERE ' || clause);
END $$;

-- Patterns
SELECT coalesce(min(collname), 'POSIX') AS linguistic FROM pg_collation
WHERE collname = 'en-x-icu' AND getdatabaseencoding() = 'UTF8' \gset
CREATE DOMAIN label AS varchar(40);
CREATE TABLE t AS
SELECT s COLLATE :"linguistic" AS s, s::label COLLATE :"linguistic" AS v, s::char(20) COLLATE :"linguistic" AS c, s AS plain
FROM unnest(ARRAY['', 'a', 'A', 'a ', 'a_', 'a%', 'a\', '~', '12', 'abcdefghijklmn']) head,
     unnest(ARRAY['', 'b', 'B', ' ', '_', '%', '\', '~', '-x']) middle, unnest(ARRAY['', 'c', ' ']) tail,
     concat(head, middle, tail) s
UNION ALL SELECT NULL, NULL, NULL, NULL;
CREATE INDEX ON t USING bvtree (s, v, c, plain COLLATE :"linguistic");
SELECT bool_and(implies(format('%s %s %L', operand, operator, pattern)))
FROM unnest('{s,v,c,plain}'::text[]) operand,
     (SELECT 'LIKE', unnest(ARRAY['a%', 'a_', 'a\_%', 'a\%%', 'a\\%', '\a\b%', 'a %', 'a  %', 'a~%', 'ab_%c', 'abcdefghijklmnb%'])
      UNION ALL SELECT 'ILIKE', unnest(ARRAY['12b%', '12-X%', '1\2\b%'])
      UNION ALL SELECT '~', unnest(ARRAY['^a', '^ab?', '^ab*c', '^(ab|a_)', '^a\\', '^a[b_]', '(?i)^12b'])
      UNION ALL SELECT '~*', '^12B') p (operator, pattern)
WHERE operand <> 'plain' OR pattern = 'a%';
SELECT clause, implies(clause, 'SELECT s AS x FROM t WHERE s !~ ''\\$'' AND s !~ ''c'' UNION ALL SELECT NULL')
FROM unnest(ARRAY[$$starts_with(s, x)$$, $$v LIKE x || '%'$$, $$s LIKE concat(x, '_%')$$, $$s LIKE 'a' || x || '%' ESCAPE '|'$$]) clause;
SELECT clause, (tightness(clause)).* FROM unnest(ARRAY[
    $$s LIKE 'a\_%'$$, $$c LIKE 'ab%'$$, $$v ~ '^12-'$$, $$s LIKE 'a#%%' ESCAPE '#'$$, $$s LIKE ANY ('{ab%,12%}')$$,
    $$s LIKE (SELECT 'ab') || '%'$$,
    -- These imply nothing.
    $$s LIKE '%b'$$, $$s NOT LIKE 'a%'$$, $$s ILIKE 'ab%'$$, $$s ~ 'ab'$$, $$s ~ '^a|b'$$, $$'abc' LIKE s || '!'$$,
    $$s LIKE '%' || (SELECT 'b')$$, $$s LIKE concat('%', (SELECT 'b'))$$, $$s LIKE (SELECT 'ab%')$$, $$s LIKE ANY ('{ab%,%c}')$$]) clause;
DROP TABLE t;

-- Days and other truncations.  Havana repeats the first hour of a day, Sao Paulo skips it, St John's
-- went back across midnight, Apia skipped a day, and the last zone moves by two days.
CREATE TABLE changes (zone text, moment timestamptz);
INSERT INTO changes VALUES ('America/Havana', '2018-11-04 05:00Z'), ('America/Sao_Paulo', '2017-10-15 03:00Z'),
    ('America/St_Johns', '2009-11-01 02:31Z'), ('Pacific/Apia', '2011-12-30 10:00Z'),
    ('AAA30BBB-20,M3.1.0,M10.1.0', '2023-10-01 00:00Z');
CREATE TABLE t (at timestamptz, local timestamp, day date, is_argument bool);
CREATE INDEX ON t USING bvtree (at, local, day);
CREATE FUNCTION holds_in(zone text, moment timestamptz) RETURNS bool LANGUAGE plpgsql AS $$
BEGIN
    PERFORM set_config('timezone', zone, true);
    TRUNCATE t;
    INSERT INTO t SELECT at, at, at, n % 9 = 0
    FROM (SELECT moment + n * abs(n) * interval '2 min', n FROM generate_series(-45, 45) n
          UNION ALL SELECT unnest('{infinity,-infinity,NULL,0005-01-01 BC,293000-01-01}'::timestamptz[]), 0) v (at, n);
    RETURN bool_and(implies(format('%s %s o.%s', operand, operator, argument),
                            $a$SELECT date_trunc('hour', at) AS at, date_trunc('day', local) AS local, day FROM t WHERE is_argument$a$))
    FROM (VALUES ('at::date', 'day'), ('date(at)', 'at'), ('local::date', 'at'), ('at::timestamp', 'local'),
                 ('date_trunc(''day'', at)', 'day'), ('date_trunc(''hour'', at)', 'at'), ('date_trunc(''month'', at)::date', 'day'),
                 ('date_trunc(''week'', day)', 'at'), (format('(at AT TIME ZONE %L)::date', zone), 'local'),
                 (format('date_trunc(''day'', local AT TIME ZONE %L, ''EST'')', zone), 'at')) v (operand, argument),
         unnest('{<,<=,=,>=,>}'::text[]) operator;
END $$;
SELECT zone, holds_in(zone, moment) FROM changes;

TRUNCATE t;
INSERT INTO t SELECT at, at, at, n % 8 = 0
FROM generate_series(-73, 73) n, LATERAL (SELECT timestamptz '2001-01-01Z' + sign(n) * interval '1us' * floor(1.7 ^ abs(n))::float8) v (at);
SELECT bool_and(implies(format('date_trunc(%L, local) %s date_trunc(%1$L, o.local)', unit, operator),
                        'SELECT local FROM t WHERE is_argument'))
FROM unnest('{us,ms,second,minute,hour,DAY,week,month,quarter,year,decade,century,millennium}'::text[]) unit,
     unnest('{<,=,>}'::text[]) operator;

TRUNCATE t;
INSERT INTO t SELECT at, at, at FROM generate_series(timestamptz '2030-03-01Z', '2030-04-30Z', '1 hour') at;
ANALYZE t;
SET timezone = 'Europe/Lisbon';
SELECT clause, (tightness(clause)).* FROM unnest(ARRAY[
    $$at::date = '2030-03-10'$$, $$at::date = '2030-03-31'$$, $$date(at) BETWEEN '2030-04-05' AND '2030-04-06'$$,
    $$'2030-03-03' > local::date$$, $$at::date IN ('2030-03-10', '2030-04-10')$$, $$date_trunc('month', at) = '2030-04-01'$$,
    $$date_trunc('day', at) = '2030-03-10 12:00'$$, $$(at AT TIME ZONE 'Asia/Tokyo')::date = '2030-03-10'$$,
    $$at::date > '5000000-01-01'$$, $$at::date < '4000-01-01 BC'$$, $$at::date = (SELECT NULL::date)$$,
    -- These imply nothing.
    $$at::date <> '2030-03-10'$$, $$at::time = '12:00'$$, $$at::date = day$$]) clause;

-- A cached plan follows the time zone.
SET plan_cache_mode = force_generic_plan;
PREPARE on_day AS SELECT min(at), count(*) FROM t WHERE at::date = '2030-03-10';
SELECT index_rows('EXECUTE on_day');
SET timezone = 'Asia/Tokyo';
EXECUTE on_day;
SET timezone = 'UTC';

-- The bounds raise no error, and a namesake is not taken for a function of the server's, or ours.
SELECT bvtree_truncation_bound(date '2030-01-01', 'fortnight', true, false), bvtree_instant_bound(date '2030-01-10', 'Nowhere', false);
SELECT bvtree_local_bound(1, NULL, true);
CREATE FUNCTION date_trunc(unit varchar, at timestamptz) RETURNS timestamptz STABLE LANGUAGE plpgsql AS 'BEGIN RETURN now(); END';
SELECT index_rows($$SELECT FROM t WHERE rules.date_trunc('day', at) = '2030-03-10'$$) IS NULL AS is_passed_over;
BEGIN;
CREATE OR REPLACE FUNCTION public.bvtree_local_bound(bound anyelement, zone text, is_upper bool) RETURNS timestamp
LANGUAGE sql AS 'SELECT localtimestamp';
SELECT index_rows($$SELECT FROM t WHERE date_trunc('day', at) = '2030-03-10'$$) IS NULL AS is_passed_over;
ROLLBACK;
DROP TABLE t;

-- Periods without an end
CREATE TABLE t AS
SELECT a, b, a::numeric / 2 AS x, b::numeric / 2 AS y, chr(97 + a)::varchar COLLATE "C" AS s
FROM unnest('{NULL,0,1,2,3,4,5,6}'::int[]) a, unnest('{NULL,0,1,2,3,4,5,6}'::int[]) b WHERE (a <= b) IS NOT FALSE;
CREATE INDEX ON t USING bvtree (a, b, x, y, s);
SELECT bool_and(implies(format(clause, bounds), $$SELECT a AS v, int4range(a, b, '[]') AS r, numrange(x, y, '(]') AS q FROM t$$))
FROM unnest(ARRAY['int4range(a, b, %L) @> v', 'v <@ int4range(a, 9, %L)', 'int4range(a, b, %L) && r', 'r <@ int4range(a, b, %L)',
                  'int4range(a, b, %L) && multirange(r)', 'numrange(x, y, %L) @> v / 2.0', 'numrange(x, y, %L) && q',
                  'numrange(x, y, %L) @> q', 'numrange(x, y, %L) @> multirange(q)']) clause,
     unnest(ARRAY['[]', '[)', '(]', '()']) bounds;
SELECT bool_and(implies(format(clause, operator), 'SELECT DISTINCT a AS v, s AS w FROM t'))
FROM unnest(ARRAY['coalesce(b, 3) %s v', 'v::int8 %s coalesce(b, a)', 'coalesce(b, v, 1) %s v', 'coalesce(s, ''c'') %s w',
                  '(b IS NULL OR b %s v)', 'a IS NULL AND coalesce(a, 3) %s v', 'a IS NOT NULL AND coalesce(a, 3) %s v']) clause,
     unnest('{<,<=,=,>=,>,<>}'::text[]) operator;
SELECT clause, (tightness(clause)).* FROM unnest(ARRAY[
    'coalesce(b, 99) > 5', 'coalesce(b, 99) < 2', 'coalesce(a, 0) IN (0, 6)', $$int4range(a, b, '[]') @> 6$$,
    $$numrange(x, y, '[]') && '(,0]'$$, '(a IS NULL OR a <= 0) AND (b IS NULL OR b >= 6)',
    -- These imply nothing.
    $$int4range(a, b) <@ '[5,6)'$$, $$int4range(a, b) @> 'empty'::int4range$$, 'coalesce(a + 1, b) > 5']) clause;

-- Optional filters, in a generic plan.  Rows with a null stay if the filter is waived.
CREATE FUNCTION when_given(clause text, type text, arguments text[]) RETURNS text[] LANGUAGE plpgsql AS $$
DECLARE
    argument text;
    given int;
    matches int;
    results text[];
BEGIN
    EXECUTE format('PREPARE search (%s) AS SELECT count(*) FROM t WHERE %s', type, clause);
    FOREACH argument IN ARRAY arguments LOOP
        given := index_rows(format('EXECUTE search (%L)', argument));
        EXECUTE format('EXECUTE search (%L)', argument) INTO matches;
        ASSERT matches = (tightness(replace(clause, '$1', format('%L::%s', argument, type)))).matches, clause;
        results := results || format('%s of %s', matches, coalesce(given::text, 'all'));
    END LOOP;
    DEALLOCATE search;
    RETURN results;
END $$;
SELECT clause, when_given(clause, type, arguments::text[]) FROM (VALUES
    ('$1 IS NULL OR a = $1', 'int', '{6,9,NULL}'),
    ('$1 < a OR $1 IS NULL OR $1 = 0', 'int8', '{5,0,NULL}'),
    ('$1 IS NULL OR s = ANY ($1)', 'text[]', '{"{f,g}","{}",NULL}'),
    ('$1 IS NULL OR x BETWEEN $1 AND $1 + 0.5 AND a + b > 0', 'numeric', '{2.5,NULL}'),
    ('$1 IS NULL OR b IS NULL OR b > $1', 'int', '{5,NULL}'),
    ('$1 IS NULL OR s LIKE $1 || ''%''', 'text', '{g,NULL}'),
    ('$1 IS NULL OR int4range(a, b, ''[]'') @> $1', 'int', '{6,NULL}'),
    ('a = coalesce($1, a)', 'int', '{6,NULL}'),
    ('$1 IS NULL OR a IS NULL OR b = $1', 'int', '{0,NULL}'),
    ('$1 IS NULL OR a = $1 OR b = $1', 'int', '{0,NULL}')) v (clause, type, arguments);

-- A deep nest of them is planned at once.
SELECT index_rows('SELECT FROM t WHERE a = 6 AND ' || string_agg(format('((SELECT %1$s) = 0 OR a + b > -%1$s AND ', n), '') || 'b > 0' || repeat(')', 40))
FROM generate_series(1, 40) n;

-- An argument is not evaluated while its filter is waived.
PREPARE by_text (text) AS SELECT count(*) FROM t WHERE $1 = '' OR a = $1::int;
SELECT index_rows($$EXECUTE by_text ('')$$), index_rows($$EXECUTE by_text ('6')$$);
PREPARE guarded (text) AS SELECT count(*) FROM t WHERE $1 = 'all' OR $1 ~ '^[0-9]+$' AND a = $1::int;
SELECT index_rows($$EXECUTE guarded ('six')$$), index_rows($$EXECUTE guarded ('6')$$);

-- Unforced, a generic plan takes a wide index for many optional filters.  But it never looks as cheap as a custom plan.
CREATE TABLE items AS SELECT n % 500 AS shop, md5((n % 700)::text)::uuid AS brand, md5(n::text) AS code, dice(n, 1)::numeric AS price, n
FROM generate_series(1, 20000) n;
CREATE INDEX ON items USING bvtree (shop, brand, code, price);
ANALYZE items;
PREPARE form (int, uuid, text, numeric) AS SELECT sum(n) FROM items
WHERE ($1 IS NULL OR shop = $1) AND ($2 IS NULL OR brand = $2) AND ($3 IS NULL OR code = $3) AND ($4 IS NULL OR price < $4);
SELECT plan_of('EXECUTE form (7, NULL, NULL, NULL)')::text ~ 'Bitmap Index Scan' AS is_searched;
RESET plan_cache_mode;
SELECT bool_or(plan_of(format('EXECUTE form (%s, NULL, NULL, NULL)', n))::text ~ '<@\?') AS turns_generic FROM generate_series(1, 9) n;

-- The operator behind these rejects nothing by itself, and the index checks what it is given.
SELECT condition, index_rows('SELECT FROM t WHERE a <@? ' || condition) FROM unnest(ARRAY[
    $$ROW('=(int,int)'::regoperator, 6, false, false)$$, $$ROW('=(int,int)'::regoperator, NULL::int, false, true)$$,
    $$ROW('=(int,int)'::regoperator, 6, true, false)$$, $$ROW('=(int,int)'::regoperator, 'six'::text, false, false)$$,
    $$ROW('<@(anyelement,anyrange)'::regoperator, numrange(1, 2), false, false)$$, $$ROW(0::regoperator, 6, NULL::bool, NULL::bool)$$]) condition;
\set VERBOSITY terse
SELECT index_rows('SELECT FROM t WHERE a <@? ROW(1, 2)');

SET client_min_messages = warning;
DEALLOCATE ALL;
DROP SCHEMA rules CASCADE;
