# An update gives what a fresh install does, and the library works before it.  A database's owner
# can install the extensions, and nothing that was put in the scripts' way is taken up by them.
use strict;
use warnings FATAL => 'all';

use Bvtree;
use Digest::SHA;
use PostgreSQL::Test::Utils;
use Test::More;

my %RELEASED = (
	'bvtree--1.0.sql' => '011dc7141aa286ed66e8438a8293f6ce597ec8f1a771e571bceb9d4162d83e4a',
	'bvtree_cube--1.0.sql' => '56c625617f87001f03c44ff7ed492bf1a9749279c5876c349390cf9812eae77e',
	'bvtree--1.0--1.1.sql' => '87fee081df406550dbd338a7d4e11cb654c1797026387f32dfd99ccae6e5e806',
	'bvtree_btree_gist--1.1.sql' => '6a29db6cd5a504cba62f71a3d9ed4990631255cf2adb0c1f9304842e4e4ff663',
	'bvtree_cube--1.0--1.1.sql' => '284304daf983279c643f9466310b418157392241268b511058d1c3df246258a7',
	'bvtree_cube--1.1.sql' => '098b0e18b248d29c1d2aa14f89e7b478b8fbcf190f504a4d81d9b5be1f848e1b',
	'bvtree_postgis--1.1.sql' => '8f1043e9b95f3c950ab9fe74158b9363096d269dc7b8ef0543149da1827b76a3');
is(Digest::SHA->new(256)->addfile("sql/$_")->hexdigest, $RELEASED{$_}, "$_ is as released")
  for sort keys %RELEASED;

my $node = start_node('install');

# All that the catalogues say of the extensions' objects, with names for OIDs.
sub describe_objects
{
	return sql($node, <<~'SQL');
		SET search_path = '';
		WITH members AS (
			SELECT extname, classid, objid FROM pg_depend JOIN pg_extension e ON e.oid = refobjid
			WHERE refclassid = 'pg_extension'::regclass AND deptype = 'e' AND extname LIKE 'bvtree%'),
		families AS (SELECT objid FROM members WHERE classid = 'pg_opfamily'::regclass),
		objects AS (
			TABLE members
			UNION SELECT '', tableoid, oid FROM pg_amop WHERE amopfamily IN (TABLE families)
			UNION SELECT '', tableoid, oid FROM pg_amproc WHERE amprocfamily IN (TABLE families))
		SELECT concat_ws(' ', extname, pg_describe_object(classid, objid, 0),
			obj_description(objid, classid::regclass::name),
			(SELECT pg_get_functiondef(oid) || concat(proowner::regrole, proacl) FROM pg_proc
			 WHERE (tableoid, oid) = (classid, objid)),
			(SELECT (oprcode, oprcom::regoperator, oprnegate::regoperator, oprrest, oprjoin)
			 FROM pg_operator WHERE (tableoid, oid) = (classid, objid)),
			(SELECT (opcintype::regtype, opcdefault) FROM pg_opclass
			 WHERE (tableoid, oid) = (classid, objid)),
			ARRAY(SELECT deptype::text || pg_describe_object(refclassid, refobjid, 0) FROM pg_depend d
			      WHERE (d.classid, d.objid) = (o.classid, o.objid) ORDER BY 1))
		FROM objects o
		UNION ALL SELECT concat_ws(' ', extname, extversion, extrelocatable) FROM pg_extension
		ORDER BY 1;
		SQL
}

sub install
{
	my ($version) = @_;
	return <<~"SQL";
		CREATE EXTENSION cube SCHEMA cubes;
		CREATE EXTENSION bvtree $version;
		CREATE EXTENSION bvtree_cube $version;
		CREATE EXTENSION btree_gist SCHEMA cubes;
		SQL
}

sub check_cubes
{
	my ($when) = @_;
	is((attempt($node, <<~'SQL'))[1], '', "$when: an index of cubes works");
		CREATE TEMP TABLE t AS SELECT cubes.cube(dice(n, 1)) AS c FROM generate_series(1, 500) n;
		CREATE INDEX ON t USING bvtree (c);
		SELECT agree($$SELECT c FROM t WHERE c OPERATOR(cubes.<@) '(0),(500)'::cubes.cube$$);
		SQL
	return;
}

my $bridge = 'CREATE EXTENSION bvtree_btree_gist';
my $drop = 'DROP EXTENSION bvtree, cube, btree_gist CASCADE';

sql($node, 'DROP EXTENSION bvtree; CREATE SCHEMA cubes;' . install('') . $bridge);
my $fresh = describe_objects();
like($fresh, qr/operator 17 .*cube_ops/m, 'the description reaches into the families');

sql($node, "$drop;" . install("VERSION '1.0'"));
create_tables($node);
add_rows($node, 2000);
sql($node, 'DELETE FROM narrow WHERE id % 2 = 0; VACUUM narrow; REINDEX TABLE wide');
verify($node, 'before the update');
check_cubes('before the update');
is((attempt($node, <<~'SQL'))[1], '', 'before the update: the functions work');
	SELECT bvtree_stats('wide_index'), length(bvtree_svg('wide_index'));
	CREATE TEMP TABLE t AS SELECT spot(n) / point(12, 0) AS p FROM generate_series(1, 500) n;
	CREATE INDEX ON t USING bvtree (p);
	SELECT agree($$SELECT p FROM t WHERE bvtree_within(p, '(5,5)', 1e6)$$);
	SQL
like((attempt($node, $bridge))[1], qr/55000.*ALTER EXTENSION/s, 'before the update: the bridge asks for it');
my $entry = "SELECT xmin FROM pg_class WHERE relname = 'wide_index'";
my $old_entry = sql($node, $entry);
sql($node, "ALTER EXTENSION bvtree UPDATE; ALTER EXTENSION bvtree_cube UPDATE; $bridge");
is_deeply([ split /\n/, describe_objects() ], [ split /\n/, $fresh ], 'an update is a fresh install');
isnt(sql($node, $entry), $old_entry, 'the update has every session open an index anew');
is(sql($node, "SELECT prosrc FROM pg_proc WHERE proname = 'bvtree_handler'"),
	'bvtree_handler_1_1', 'through a symbol that 1.0 lacks');
verify($node, 'after the update');

# The owner has objects with the names that the scripts use, in the schema that they search first.
sql($node, <<~"SQL");
	$drop;
	CREATE ROLE application;
	ALTER DATABASE postgres OWNER TO application;
	ALTER SCHEMA cubes OWNER TO application;
	SQL
sql($node, <<~'SQL');
	SET ROLE application;
	CREATE EXTENSION cube SCHEMA cubes;
	CREATE TABLE public.cube (side float8);
	CREATE TABLE public.point (x float8);
	CREATE TABLE public.pg_extension (extname name, extnamespace oid);
	CREATE FUNCTION format(text, regnamespace) RETURNS text LANGUAGE sql RETURN 'SELECT 1 / 0';
	CREATE FUNCTION never(cubes.cube, cubes.cube) RETURNS bool LANGUAGE sql RETURN false;
	CREATE OPERATOR <@ (LEFTARG = cubes.cube, RIGHTARG = cubes.cube, FUNCTION = never);
	CREATE FUNCTION unnest(text[]) RETURNS SETOF text LANGUAGE sql RETURN (1 / (random() * 0)::int)::text;
	CREATE FUNCTION array_to_string(text[], text) RETURNS text LANGUAGE sql RETURN 'junk';
	CREATE FUNCTION apart(int4, int4) RETURNS int4 LANGUAGE sql RETURN 0;
	CREATE OPERATOR <-> (LEFTARG = int4, RIGHTARG = int4, FUNCTION = apart);
	CREATE EXTENSION btree_gist SCHEMA cubes;
	CREATE EXTENSION bvtree;
	CREATE EXTENSION bvtree_btree_gist;
	SQL
like((attempt($node, "SET ROLE application; CREATE EXTENSION bvtree_cube VERSION '1.0'"))[1],
	qr/42501/, 'the script that could be misled is for superusers only');
sql($node, 'SET ROLE application; CREATE EXTENSION bvtree_cube');
is_deeply([ split /\n/, describe_objects() ], [ split /\n/, $fresh ], 'the owner gets the same objects');
sql($node, 'DROP FUNCTION public.unnest');
check_cubes('installed by the owner');

like((attempt($node, "$drop; CREATE ROLE guest; SET ROLE guest; CREATE EXTENSION bvtree"))[1],
	qr/42501/, 'a role that may not create in the database is refused');

done_testing();
