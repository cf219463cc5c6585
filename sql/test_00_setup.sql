-- The extension, and what the other tests share.
CREATE EXTENSION bvtree;

-- A repeatable number in [0, 1000), and a repeatable point in the square of that side.
CREATE FUNCTION dice(n int8, salt int) RETURNS float8 LANGUAGE sql IMMUTABLE
RETURN (hashint8extended(n, salt) & 1048575)::float8 / 1048.576::float8;
CREATE FUNCTION spot(n int8) RETURNS point LANGUAGE sql IMMUTABLE
RETURN point(dice(n, 1), dice(n, 2));

-- Leaves the planner one kind of scan, until the transaction ends.  'Custom Scan' is one of our nodes.
CREATE FUNCTION only_scan(kind text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM set_config('enable_seqscan', (kind = 'Seq Scan')::text, true),
            set_config('enable_indexscan', (kind IN ('Index Scan', 'Index Only Scan', 'Custom Scan'))::text, true),
            set_config('enable_indexonlyscan', (kind IN ('Index Only Scan', 'Custom Scan'))::text, true),
            set_config('bvtree.enable_custom_scans', (kind = 'Custom Scan')::text, true),
            set_config('cpu_index_tuple_cost', CASE kind WHEN 'Custom Scan' THEN '100' ELSE '0.005' END, true),
            set_config('enable_bitmapscan', (kind = 'Bitmap Index Scan')::text, true),
            set_config('enable_sort', (kind IN ('Seq Scan', 'Bitmap Index Scan', 'Custom Scan'))::text, true),
            set_config('jit', 'off', true);
END $$;

CREATE FUNCTION plan_of(query text) RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
BEGIN
    EXECUTE 'EXPLAIN (FORMAT json) ' || query INTO plan;
    RETURN plan;
END $$;

-- Raises an error unless each kind of scan is planned, and gives the rows of a sequential scan.
-- Returns how many those are.  With `ordered` their order counts too, and nothing may sort.
CREATE FUNCTION agree(query text, ordered bool DEFAULT false, kinds text[] DEFAULT NULL)
RETURNS int LANGUAGE plpgsql AS $$
DECLARE
    collect text := format('SELECT ARRAY(SELECT r::text FROM (%s) r)', query);
    expected text[];
    found text[];
    kind text;
    plan jsonb;
BEGIN
    kinds := coalesce(kinds, CASE WHEN ordered THEN '{Index Scan,Index Only Scan}'::text[]
                             ELSE '{Index Scan,Index Only Scan,Bitmap Index Scan}' END);
    FOREACH kind IN ARRAY 'Seq Scan'::text || kinds LOOP
        PERFORM only_scan(kind);
        plan := plan_of(collect);
        IF NOT plan @? format('strict $.** ? (@."Node Type" == "%s")', kind)::jsonpath OR
           ordered AND kind <> 'Seq Scan' AND plan @? 'strict $.** ? (@."Node Type" == "Sort")' THEN
            RAISE EXCEPTION 'no % is planned for %', kind, query;
        END IF;
        EXECUTE collect INTO found;
        IF NOT ordered THEN
            found := ARRAY(SELECT unnest(found) COLLATE "C" ORDER BY 1);
        END IF;
        expected := coalesce(expected, found);
        IF found <> expected THEN
            RAISE EXCEPTION '% gives other rows (%, not %) for %',
                kind, cardinality(found), cardinality(expected), query;
        END IF;
    END LOOP;
    RETURN cardinality(expected);
END $$;

-- Bounds on the distance between t's column k and each origin.  A bitmap scan needs an index condition.
CREATE FUNCTION agree_within(distance text, origins text, radii float8[] DEFAULT '{0,1,2.5,NaN}')
RETURNS int LANGUAGE sql
RETURN agree(format('SELECT found FROM (%s) o (q), unnest(%L::float8[]) radius,
                     LATERAL (SELECT ctid FROM t WHERE k %s q <= radius OFFSET 0) r (found)',
                    origins, radii, distance), kinds => '{Bitmap Index Scan}');

-- The rows that a statement's bitmap scans find by index conditions, or null if it has none.
CREATE FUNCTION index_rows(statement text) RETURNS int LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
BEGIN
    PERFORM only_scan('Bitmap Index Scan');
    EXECUTE 'EXPLAIN (ANALYZE, FORMAT json) ' || statement INTO plan;
    RETURN sum((n->>'Actual Rows')::numeric) FROM jsonb_path_query(plan, 'strict $.** ? (exists (@."Index Cond"))') n;
END $$;
