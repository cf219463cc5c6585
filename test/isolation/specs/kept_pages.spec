# A scan that is started again may keep the directory pages that it has read, and then misses rows
# that are added outside their boxes.  A serializable one must not: such a row is its only sign of a
# conflict with a writer who came before the lock.

setup
{
	CREATE TABLE places (p point);
	INSERT INTO places SELECT point(n % 50, n / 50) FROM generate_series(0, 2499) n;
	CREATE INDEX ON places USING bvtree (p) WITH (fillfactor = 10);
	CREATE TABLE flag (turn int);
}
teardown { DROP TABLE places, flag; }

session reader
setup
{
	BEGIN ISOLATION LEVEL SERIALIZABLE;
	SET LOCAL enable_seqscan = off;
	SET LOCAL enable_bitmapscan = off;
	DECLARE counts CURSOR FOR
	SELECT (SELECT count(*) FROM places WHERE p ~= point(x, x)) FROM unnest(ARRAY[1, 2, 3, 9000]) x;
}
step near { FETCH 3 counts; }
step far { FETCH 1 counts; }
step finish { INSERT INTO flag VALUES (1); COMMIT; }

session writer
step add_far
{
	BEGIN ISOLATION LEVEL SERIALIZABLE;
	INSERT INTO places SELECT point(9000, 9000) WHERE NOT EXISTS (TABLE flag);
	COMMIT;
}

permutation near add_far far finish
