# The extensions keep to their schema, describe themselves, survive a dump, and leave nothing behind.
use strict;
use warnings FATAL => 'all';

use Bvtree;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_node('citizen');
sql($node, 'DROP EXTENSION bvtree');

my $catalogues = join ' UNION ALL ',
  map { "SELECT count(*) FROM pg_$_" }
  qw(am amop amproc opclass opfamily operator proc type class depend description);
my $before = sql($node, $catalogues);

# $ours is the schema of bvtree, and $cubes that of cube.  Neither is on the search path.
sub check_queries
{
	my ($ours, $cubes, $when) = @_;
	my (undef, $errors) = attempt($node, <<~"SQL");
		SELECT $ours.bvtree_check('t_p', true), $ours.bvtree_check('t_c', true),
		       $ours.bvtree_stats('t_p'), length($ours.bvtree_svg('t_c'));
		SELECT agree(\$\$SELECT p FROM t WHERE p <@ box '(0,0),(9,9)' AND id > 10\$\$),
		       agree(\$\$SELECT p FROM t WHERE $ours.bvtree_within(p, '(5,5)', 1e6)\$\$),
		       agree(\$\$SELECT p OPERATOR($ours.<~>) '(5,5)' FROM t ORDER BY 1\$\$, true),
		       agree(\$\$SELECT c OPERATOR($cubes.<->) '(1,2)' FROM t ORDER BY 1\$\$, true);
		SET search_path = '';
		REINDEX TABLE public.t;
		SQL
	is($errors, '', "$when: the indexes work");
	like((attempt($node, "INSERT INTO bookings VALUES (1, '[4,6)')"))[1],
		qr/23P01/, "$when: the constraint holds");
	return;
}

sql($node, <<~'SQL');
	CREATE SCHEMA "Odd ""name";
	CREATE SCHEMA cubes;
	CREATE SCHEMA glue;
	SET search_path = '';
	CREATE EXTENSION bvtree SCHEMA "Odd ""name";
	CREATE EXTENSION cube SCHEMA cubes;
	CREATE EXTENSION bvtree_cube SCHEMA glue;
	RESET search_path;
	CREATE TABLE t AS SELECT n AS id, spot(n) / point(12, 0) AS p,
		cubes.cube(ARRAY[dice(n, 3), dice(n, 4)]) AS c FROM generate_series(1, 3000) n;
	CREATE INDEX t_p ON t USING bvtree (p, id) WITH (fillfactor = 50);
	CREATE INDEX t_c ON t USING bvtree (c) INCLUDE (id);
	CREATE TABLE bookings (room int, during int4range,
		EXCLUDE USING bvtree (room WITH =, during WITH &&));
	INSERT INTO bookings VALUES (1, '[1,5)');
	SQL
check_queries('"Odd ""name"', 'cubes', 'in schemas of their own');

my $members = <<~'SQL';
	SELECT classid, objid, extnamespace, o.*
	FROM pg_depend JOIN pg_extension e ON e.oid = refobjid, pg_identify_object(classid, objid, 0) o
	WHERE deptype = 'e' AND extname LIKE 'bvtree%'
	SQL
is( sql($node, "SELECT DISTINCT type FROM ($members) m ORDER BY 1"),
	"access method\nfunction\noperator\noperator class\noperator family\nprocedure",
	'the kinds of member');
is(sql($node, "SELECT identity FROM ($members) m WHERE schema::regnamespace <> extnamespace"),
	'', 'every member is in its extension\'s schema');
is( sql($node, <<~"SQL"), '', 'every function and operator has a comment');
	SELECT identity FROM ($members) m WHERE type IN ('function', 'procedure', 'operator', 'access method')
	AND obj_description(objid, classid::regclass::name) IS NULL
	SQL

# What reads an index may give another answer each time, and a worker cannot read a temporary one.
# The time zone and the catalogue make others stable.  The planner's own give a null a meaning.
is( sql($node, <<~"SQL"), <<~'END' =~ s/\n$//r, 'all other functions are immutable, safe and strict');
	SELECT proname, provolatile, proparallel, proisstrict FROM ($members) m JOIN pg_proc p
	ON p.oid = objid AND type = 'function' AND prorettype <> 'index_am_handler'::regtype
	WHERE (provolatile, proparallel, proisstrict) <> ('i', 's', true) OR prosecdef ORDER BY 1
	SQL
	bvtree_check|v|r|t
	bvtree_cube_options|i|s|f
	bvtree_instant_bound|s|s|f
	bvtree_layout|v|r|t
	bvtree_local_bound|s|s|f
	bvtree_relaxed|i|s|f
	bvtree_relaxed_selectivity|s|s|t
	bvtree_replace_gist|s|u|f
	bvtree_sort_key|i|s|f
	bvtree_sort_key_from|i|s|f
	bvtree_stats|v|r|t
	bvtree_successor_of|s|u|t
	bvtree_svg|v|r|f
	bvtree_tree_stats|v|r|t
	bvtree_tree_svg|v|r|f
	END

sql($node, <<~'SQL');
	CREATE SCHEMA moved;
	ALTER EXTENSION bvtree SET SCHEMA moved;
	ALTER EXTENSION bvtree_cube SET SCHEMA moved;
	SQL
check_queries('moved', 'cubes', 'moved');

my $definitions = q{SELECT indexdef FROM pg_indexes WHERE schemaname = 'public' ORDER BY 1};
my $original = sql($node, $definitions);
my $dump = $node->basedir . '/dump';
$node->command_ok([ 'pg_dump', '--format=custom', "--file=$dump", 'postgres' ], 'pg_dump');
$node->safe_psql('template1', 'DROP DATABASE postgres; CREATE DATABASE postgres');
$node->command_ok([ 'pg_restore', '--exit-on-error', '--jobs=2', '--dbname=postgres', $dump ],
	'pg_restore');
is(sql($node, $definitions), $original, 'the same indexes are restored');
check_queries('moved', 'cubes', 'restored');

like((attempt($node, 'DROP EXTENSION bvtree_cube'))[1], qr/2BP01/, 'an index holds its extension');
sql($node, 'DROP EXTENSION bvtree, cube CASCADE');
is(sql($node, q{SELECT count(*), (SELECT count(*) FROM pg_indexes WHERE schemaname = 'public') FROM t}),
	'3000|0', 'a cascading drop takes the indexes, and leaves the rows');
sql($node, 'DROP TABLE t, bookings');
sql($node, 'DROP SCHEMA "Odd ""name", cubes, glue, moved');
is(sql($node, $catalogues), $before, 'nothing is left in the catalogues');

# A picture is ASCII, whatever the bytes of a name mean.
for (['UTF8', '\xc3\xa9', '233'], ['LATIN1', '\xe9', '233'], ['SQL_ASCII', '\xe9', '65533'])
{
	my ($encoding, $bytes, $code) = @$_;
	sql($node, "CREATE DATABASE \"$encoding\" TEMPLATE template0 ENCODING '$encoding' LOCALE 'C'");
	like($node->safe_psql($encoding, <<~"SQL"), qr/<title>caf&#$code;</, "a name in $encoding");
		CREATE EXTENSION bvtree;
		CREATE TABLE t (p point);
		DO \$\$ BEGIN EXECUTE E'CREATE INDEX "caf$bytes" ON t USING bvtree (p)'; END \$\$;
		SELECT bvtree_svg(indexrelid) FROM pg_index WHERE indrelid = 't'::regclass;
		SQL
}

done_testing();
