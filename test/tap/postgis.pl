# Indexes of PostGIS's types, from a database's first day through dumps and upgrades, and as the manual shows them.
use strict;
use warnings FATAL => 'all';

use Bvtree;
use File::Basename;
use Manual;
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

sub has_postgis
{
	my ($pg_config) = @_;
	return -e (run_command([ $pg_config, '--sharedir' ]))[0] . '/extension/postgis.control';
}

plan skip_all => 'this server has no PostGIS' unless has_postgis('pg_config');

# As in upgrade.pl, all starts on an older server if there is one.
my $old_bin = $ENV{BVTREE_OLD_BINDIR};
undef $old_bin unless $old_bin && has_postgis("$old_bin/pg_config");
my $node = start_node('postgis', extra => ['--data-checksums'], $old_bin ? (home => dirname($old_bin)) : ());

# PostGIS is not on the search path, and the schema that is has objects with the names that the script uses.
my $gis = '"Odd gis"';
sql($node, <<~"SQL");
	CREATE SCHEMA $gis;
	CREATE EXTENSION postgis SCHEMA $gis;
	CREATE ROLE application;
	ALTER DATABASE postgres OWNER TO application;
	GRANT USAGE ON SCHEMA $gis TO application;
	SET ROLE application;
	CREATE TABLE geometry (side float8);
	CREATE FUNCTION never($gis.geometry, $gis.geometry) RETURNS bool LANGUAGE sql RETURN false;
	CREATE OPERATOR && (LEFTARG = $gis.geometry, RIGHTARG = $gis.geometry, FUNCTION = never);
	CREATE EXTENSION bvtree_postgis;
	DROP TABLE geometry;
	DROP FUNCTION never CASCADE;
	SQL

# The values that lack a box make us call PostGIS.
my $add_rows = <<~"SQL";
	INSERT INTO t SELECT p, p, $gis.postgis_dropbbox($gis.ST_Expand(p, 1))
	FROM generate_series(1, 500) n, $gis.ST_MakePoint(dice(n, 1) / 20, dice(n, 2) / 20) p;
	SQL
my $create = <<~"SQL";
	CREATE TABLE t (point $gis.geometry(Point), place $gis.geography(Point), shape $gis.geometry);
	CREATE INDEX t_point ON t USING bvtree (point);
	CREATE INDEX t_place ON t USING bvtree (place);
	CREATE INDEX t_shape ON t USING bvtree (shape);
	$add_rows
	SQL
sql($node, $create);

# The first query of a connection must search an index.  `change` then runs in a session that has called PostGIS.
sub check_queries
{
	my ($node, $when, $change) = @_;
	local $Test::Builder::Level = $Test::Builder::Level + 1;

	like(sql($node, "SET enable_seqscan = off; EXPLAIN SELECT FROM t WHERE $gis.ST_DWithin(shape, 'POINT(9 9)', 3)"),
		qr/Index Cond: \(shape OPERATOR/, "$when: the first query searches");
	my ($output, $errors) = attempt($node, "SET client_min_messages = error; $add_rows" . ($change // '') . <<~"SQL");
		$add_rows
		SELECT count(bvtree_check(indexrelid, true)) FROM pg_index WHERE indrelid = 't'::regclass;
		SELECT agree(\$\$SELECT point FROM t WHERE $gis.ST_DWithin(point, 'POINT(9 9)', 5)\$\$) > 0,
		       agree(\$\$SELECT place FROM t WHERE $gis.ST_DWithin(place, 'POINT(9 9)', 5e5)\$\$) > 0,
		       agree(\$\$SELECT place OPERATOR($gis.<->) 'POINT(9 9)' FROM t ORDER BY 1 LIMIT 9\$\$, true) > 0,
		       agree(\$\$SELECT shape FROM t WHERE $gis.ST_Within(shape, $gis.ST_MakeEnvelope(0, 0, 9, 9))\$\$,
		             kinds => '{Index Scan,Bitmap Index Scan}') > 0;
		SQL
	is("$errors$output", "3\nt|t|t|t", "$when: the indexes work");
	return;
}

# This is how postgis_extensions_upgrade() makes the script run, even for the version that is installed.
my $update = "UPDATE pg_extension SET extversion = 'ANY' WHERE extname = 'postgis'; ALTER EXTENSION postgis UPDATE;";

check_queries($node, 'installed by the owner');
check_queries($node, 'moved', 'CREATE SCHEMA glue; ALTER EXTENSION bvtree_postgis SET SCHEMA glue;');

# The owner replaces a GiST index, with neither PostGIS nor our extension on the search path.
is((attempt($node, <<~"SQL"))[0] =~ s/.*\n//sr, 't|BOX(1 1,500 500)|bvtree gist', 'an index is replaced, and gets a rim');
	GRANT USAGE ON SCHEMA glue TO application;
	SET ROLE application;
	CREATE TABLE layer AS SELECT $gis.ST_Point(n, n) AS geom FROM generate_series(1, 500) n;
	CREATE INDEX ON layer USING gist (geom);
	SELECT bvtree_replace_gist() \\gexec
	SELECT $gis.ST_XMax($gis.ST_EstimatedExtent('layer', 'geom')) = 500, glue.bvtree_extent('layer', 'geom'),
	       string_agg(amname, ' ' ORDER BY amname)
	FROM pg_index JOIN pg_class c ON c.oid = indexrelid JOIN pg_am a ON a.oid = relam WHERE indrelid = 'layer'::regclass;
	SQL

my $dump = $node->basedir . '/dump.sql';
$node->command_ok([ 'pg_dump', '--clean', '--file', $dump, 'postgres' ], 'pg_dump');
check_queries($node, 'restored', "\n\\o /dev/null\n\\i $dump\n\\o\nRESET search_path; RESET check_function_bodies;");

my $new = PostgreSQL::Test::Cluster->new('upgraded');
$new->init(extra => ['--data-checksums']);
run_pg_upgrade($node, $new);
check_queries($new, 'after pg_upgrade, with PostGIS updated', $update);

sql($new, 'DROP EXTENSION bvtree_postgis CASCADE');
is(sql($new, q{SELECT opfname FROM pg_opfamily WHERE opfname LIKE 'bvtree%'}), '', 'the twins go with the extension');

my $page = 'docs/postgis.md';
sql($new, 'CREATE DATABASE manual');
run_example($new, 'manual', $page, $_) for examples_of($page);

done_testing();
