# The aggregate node has read a leaf, and is held up before it reads the visibility map.  Meanwhile
# VACUUM removes the leaf's dead rows, and makes their pages all-visible.  They must not be counted.
#
# It is held up by one value that is too long for the index, and that it must compute again.

setup
{
	CREATE FUNCTION gate(note text) RETURNS text LANGUAGE plpgsql IMMUTABLE AS $$
	BEGIN
		PERFORM pg_advisory_xact_lock_shared(1);
		RETURN note;
	END $$;
	CREATE TABLE notes (id int, note text) WITH (autovacuum_enabled = off, fillfactor = 10);
	INSERT INTO notes SELECT n, CASE n WHEN 1 THEN repeat('x', 300) ELSE 'short' END FROM generate_series(1, 200) n;
	CREATE INDEX ON notes USING bvtree (id, gate(note));

	CREATE FUNCTION by_node(query text) RETURNS SETOF record LANGUAGE plpgsql
	SET enable_seqscan = off SET enable_bitmapscan = off SET cpu_index_tuple_cost = 100 AS $$
	DECLARE
		plan text;
	BEGIN
		EXECUTE 'EXPLAIN (FORMAT json) ' || query INTO plan;
		ASSERT plan ~ 'BvtreeAggregate', plan;
		RETURN QUERY EXECUTE query;
	END $$;
}
setup { VACUUM ANALYZE notes; }
teardown { DROP TABLE notes; DROP FUNCTION gate, by_node; }

session reader
step count
{
	SELECT length(note), rows
	FROM by_node('SELECT gate(note), count(*) FROM notes GROUP BY 1') r (note text, rows int8) ORDER BY 1;
}
step begin1 { BEGIN ISOLATION LEVEL SERIALIZABLE; }
step count_low { SELECT * FROM by_node('SELECT count(*) FROM notes WHERE id < 50') r (rows int8); }
step delete_high { DELETE FROM notes WHERE ctid = '(8,1)'; }
step commit1 { COMMIT; }

session writer
step delete { DELETE FROM notes WHERE id > 100 AND id % 4 > 0; }
step close { SELECT pg_advisory_lock(1); }
step vacuum { VACUUM (TRUNCATE off, INDEX_CLEANUP on) notes; }
step insert { INSERT INTO notes SELECT n, 'short' FROM generate_series(201, 300) n; }
step open { SELECT pg_advisory_unlock(1); }
step begin2 { BEGIN ISOLATION LEVEL SERIALIZABLE; }
step count_high { SELECT * FROM by_node('SELECT count(*) FROM notes WHERE id > 120') r (rows int8); }
step delete_low { DELETE FROM notes WHERE ctid = '(0,2)'; }
step commit2 { COMMIT; }

permutation delete close count vacuum open

# New rows take the TIDs.
permutation delete close count vacuum insert open

# Write skew by deletes, which only the locks on the table's all-visible pages can reveal.
permutation begin1 begin2 count_low count_high delete_high delete_low commit1 commit2
