# While one serializable transaction stays open, the server keeps the predicate locks of all that
# commit.  Ours must not fill its table, and must still tell rivals from strangers.
use strict;
use warnings FATAL => 'all';

use Bvtree;
use Test::More;

my $node = start_node('main', settings => [ "wal_consistency_checking = ''", 'max_connections = 30', 'enable_seqscan = off' ]);
my $connection = $node->connstr('postgres') =~ s/'/''/gr;
my $TABLE_SIZE = 2600;    # about, with so few connections

sql($node, <<~"SQL");
	CREATE EXTENSION dblink;
	CREATE TABLE log (n int);
	CREATE TABLE small AS SELECT n * 1000 AS k, spot(n) AS p, md5(n::text) AS s FROM generate_series(1, 8000) n;
	CREATE INDEX ON small USING bvtree (k);
	CREATE INDEX ON small USING bvtree (p, s);
	CREATE TABLE large AS SELECT dice(n, 1) AS x, dice(n, 2) AS y FROM generate_series(1, 40000) n;
	CREATE INDEX ON large USING bvtree (x, y) WITH (fillfactor = 10);

	CREATE PROCEDURE search_often(search text) LANGUAGE plpgsql AS \$\$
	BEGIN
		FOR n IN 1 .. 3000 LOOP
			EXECUTE 'INSERT INTO log SELECT 1 WHERE NOT EXISTS (SELECT FROM ' || search || ')' USING n;
			COMMIT;
		END LOOP;
	END \$\$;

	-- Two transactions each look for a key, and then each adds one.  Does one of them fail?
	CREATE FUNCTION clash(one int, other int) RETURNS bool LANGUAGE plpgsql AS \$\$
	BEGIN
		IF dblink_get_connections() IS NULL THEN
			PERFORM dblink_connect(name, '$connection') FROM unnest('{a,b}'::text[]) name;
		END IF;
		PERFORM dblink_exec(name, format('BEGIN ISOLATION LEVEL SERIALIZABLE; DO \$_\$ BEGIN PERFORM FROM small WHERE k = %s; END \$_\$', k))
		FROM (VALUES ('a', one), ('b', other)) v (name, k);
		PERFORM dblink_exec(name, format('INSERT INTO small VALUES (%s); COMMIT', k))
		FROM (VALUES ('a', one), ('b', other)) v (name, k);
		RETURN false;
	EXCEPTION WHEN serialization_failure THEN
		PERFORM dblink_exec(name, 'ROLLBACK') FROM unnest('{a,b}'::text[]) name;
		RETURN true;
	END \$\$;
	SQL

# Runs the searches behind an open transaction.  Then counts the locks, and runs the query.
sub behind_open_transaction
{
	my ($search, $query) = @_;
	my $idler = $node->background_psql('postgres');

	$idler->query_safe('BEGIN ISOLATION LEVEL SERIALIZABLE; SELECT');
	sql($node, "SET default_transaction_isolation = serializable;\nCALL search_often('$search')");
	my $locks = sql($node, "SELECT count(DISTINCT (relation, page)) FROM pg_locks WHERE mode = 'SIReadLock'");
	my $answer = sql($node, $query);

	$idler->query_safe('COMMIT');
	$idler->quit;
	note "$search: $locks locks";
	cmp_ok($locks, '<', $TABLE_SIZE, "$search: the table of locks has room left");
	return $answer;
}

my $whole_indexes = "SELECT count(DISTINCT relation) FROM pg_locks WHERE mode = 'SIReadLock' AND locktype = 'relation'";
my $neighbours = 'SELECT clash(%1$d, %1$d + 1)';

is(sql($node, sprintf $neighbours, 5), 'f', 'while locks are few, even neighbours do not clash');
is( behind_open_transaction(
		'small WHERE k = $1 * 4000 + 1',
		'SELECT bool_and(clash(n + 7, n + 7)), bool_or(clash(n + 9, n + 2000009)) FROM generate_series(0, 5000000, 1000000) n'),
	't|f',
	'when they are many, rivals clash and strangers do not');
is(behind_open_transaction('small WHERE p ~= spot(-$1)', $whole_indexes), 0, 'a small index is never locked whole');
is(behind_open_transaction('large WHERE x = dice(-$1, 1) AND y = dice(-$1, 2)', $whole_indexes),
	1, 'one with more leaves than there is room for is');
is(sql($node, sprintf $neighbours, 15), 'f', 'afterwards locks are exact again');

done_testing();
