# A rescan may reuse its copies of directory pages only while its snapshot cannot see newer rows.
use strict;
use warnings FATAL => 'all';

use Bvtree;
use File::Basename;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_node('kept');
my $library = $node->basedir . '/kept_pages.so';
my ($headers) = run_command([ 'pg_config', '--includedir-server' ]);

system_or_bail($ENV{CC} // 'cc', '-shared', '-fPIC', '-D_GNU_SOURCE', "-I$headers", '-o', $library,
	dirname(__FILE__) . '/kept_pages.c');
sql($node, <<~"SQL");
	CREATE FUNCTION keeps_pages(regclass, text) RETURNS bool AS '$library' LANGUAGE C;
	CREATE TABLE numbers AS SELECT generate_series(1, 5000) AS n;
	CREATE INDEX numbers_index ON numbers USING bvtree (n);
	SQL

is(sql($node, "SELECT keeps_pages('numbers_index', 'same')"), 't', 'pages are kept under one snapshot and command');
is(sql($node, "SELECT keeps_pages('numbers_index', '$_')"), 'f', "but not with: $_")
  for 'dirty', 'unregistered', 'other snapshot', 'next command';
is(sql($node, "BEGIN ISOLATION LEVEL SERIALIZABLE; SELECT keeps_pages('numbers_index', 'same')"),
	'f', 'nor under SERIALIZABLE');

done_testing();
