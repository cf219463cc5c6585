-- The rounds of write_skew.pl.  One session searches, and another adds a row.  Through the table
-- `flag` the second must come before the first.  So one must fail if the search would find the row.
CREATE EXTENSION dblink;
CREATE TABLE things (id serial, p point, room int, during int8range, b box)
    WITH (vacuum_truncate = off);
CREATE TABLE flag AS SELECT 0 AS turn;
CREATE TABLE rounds (search text, query text, is_far bool, is_found bool, has_failed bool);
CREATE TABLE plans (plan jsonb); -- of the searches that were counts

CREATE FUNCTION upto(most int) RETURNS int LANGUAGE sql RETURN floor(random() * most);

-- A row at about this place, with a few nulls, NaNs, empty ranges and very long ones.
CREATE FUNCTION thing_at(x int, y int) RETURNS things LANGUAGE sql
RETURN (nextval('things_id_seq'),
        CASE upto(25) WHEN 0 THEN NULL WHEN 1 THEN point('NaN', y) ELSE point(x, y) END,
        CASE WHEN upto(8) > 0 THEN x / 4 END,
        CASE upto(25) WHEN 0 THEN 'empty' WHEN 1 THEN int8range(y, NULL)
                      ELSE int8range(y, y + 1 + upto(3)) END,
        box(point(x, y), point(x + 1 + upto(4), y + CASE upto(25) WHEN 0 THEN 900 ELSE 3 END)))::things;

CREATE PROCEDURE prepare(connection text, columns text) LANGUAGE plpgsql AS $$
BEGIN
    DROP INDEX IF EXISTS things_index;
    TRUNCATE things, rounds;
    EXECUTE format('CREATE INDEX things_index ON things USING bvtree (%s)', columns);
    PERFORM setseed(0.5);
    PERFORM dblink_connect(name, connection), dblink_exec(name, 'DO $_$ BEGIN PERFORM setseed(0.25); END $_$')
    FROM unnest('{reader,writer,others}'::text[]) name;
END $$;

CREATE PROCEDURE play(search text) LANGUAGE plpgsql AS $$
DECLARE
    -- Half of the places lie where the others put no rows.
    x int := upto(1400) - 700;
    y int := upto(1400) - 700;
    is_far bool := upto(3) = 0;
    added things := CASE WHEN is_far THEN thing_at(upto(1000) - 500, upto(1000) - 500)
                         ELSE thing_at(x + upto(3) * upto(2), y + upto(3) * upto(2)) END;
    query text := 'SELECT id FROM things ' ||
        regexp_replace(replace(search, 'size', (2 + upto(12))::text), '\mr\.',
                       format('(%L::things).', thing_at(x, y)), 'g');
    kind text := CASE WHEN search ~ 'ORDER' THEN 'Index Scan'
                      ELSE (ARRAY['Index Scan', 'Bitmap Index Scan', 'Custom Scan'])[1 + upto(3)] END;
    write text := format('INSERT INTO things SELECT (%L::things).*', added);
    writes_first bool := upto(3) = 0;
    is_found bool;
BEGIN
    -- A row that only ties with the last of a LIMIT need not be found.
    PERFORM only_scan('Seq Scan');
    EXECUTE format('WITH things AS (TABLE things UNION ALL SELECT ($1).*) SELECT ($1).id IN (%s)',
                   replace(query, ' LIMIT', ', id LIMIT'))
    INTO is_found USING added;

    PERFORM dblink_exec(name, 'BEGIN ISOLATION LEVEL SERIALIZABLE') FROM unnest('{reader,writer}'::text[]) name;
    PERFORM dblink_exec('writer', 'DO $_$ BEGIN PERFORM FROM flag; END $_$');
    PERFORM dblink_exec('writer', write) WHERE writes_first;
    PERFORM FROM dblink('reader', format('SELECT only_scan(%L)', kind)) AS t(a text);
    IF kind = 'Custom Scan' THEN
        query := replace(query, 'SELECT id', 'SELECT count(*)');
        INSERT INTO plans SELECT * FROM dblink('reader', format('SELECT plan_of(%L)', query)) AS t(plan jsonb);
    END IF;
    PERFORM FROM dblink('reader', query) AS t(id int);

    -- Pages split and merge between the read and the write.
    PERFORM dblink_exec('others', 'INSERT INTO things SELECT (t).* FROM (SELECT thing_at(upto(1000) - 500, upto(1000) - 500) t
                                   FROM generate_series(1, 60) OFFSET 0) s');
    PERFORM dblink_exec('others', 'VACUUM (INDEX_CLEANUP on) things') WHERE upto(4) = 0;
    BEGIN
        PERFORM dblink_exec('writer', write) WHERE NOT writes_first;
        PERFORM dblink_exec('reader', 'UPDATE flag SET turn = turn + 1');
        PERFORM dblink_exec('writer', 'COMMIT'), dblink_exec('reader', 'COMMIT');
        INSERT INTO rounds VALUES (search, query, is_far, is_found, false);
    EXCEPTION WHEN serialization_failure THEN
        PERFORM dblink_exec(name, 'ROLLBACK') FROM unnest('{reader,writer}'::text[]) name;
        INSERT INTO rounds VALUES (search, query, is_far, is_found, true);
    END;
    PERFORM dblink_exec('others', 'DELETE FROM things WHERE id % 10 > 0') WHERE upto(50) = 0;
END $$;
