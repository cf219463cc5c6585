# What the tests of crashes, standbys and faults share: a server, two tables,
# a load on them, and the comparison of their indexes with sequential scans.
package Bvtree;

use strict;
use warnings FATAL => 'all';

use Exporter 'import';
use IPC::Run;
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

our @EXPORT = qw(@TABLES start_node sql attempt create_tables add_rows compare_scans verify
  start_load await_rows run_pg_upgrade);

# Each table's index is named TABLE_index.
our @TABLES = qw(narrow wide);
my %KEYS = (
	narrow => '(p) INCLUDE (id)',
	wide => '(p, kind, seen, price, during) INCLUDE (id, note)');

# Starts a server with the extension and the functions of sql/test_00_setup.sql.
# `settings` are lines for postgresql.conf, `home` is another installation, and the rest is for init().
sub start_node
{
	my ($name, %options) = @_;
	my $settings = delete $options{settings} // [];
	my $home = delete $options{home};
	my $node = PostgreSQL::Test::Cluster->new($name, $home ? (install_path => $home) : ());

	$node->init(%options);
	$node->append_conf('postgresql.conf', $_)
	  for ('wal_consistency_checking = generic', 'autovacuum = off', 'log_statement = none',
		@$settings);
	$node->start;
	sql($node, slurp_file('sql/test_00_setup.sql'));
	return $node;
}

sub sql
{
	my ($node, $statements) = @_;
	return $node->safe_psql('postgres', $statements);
}

# Goes on after errors, and returns the output and the messages, with their SQLSTATEs.
sub attempt
{
	my ($node, $statements) = @_;
	my (undef, $output, $messages) = $node->psql(
		'postgres', "\\set VERBOSITY verbose\n$statements",
		on_error_stop => 0,
		timeout => $PostgreSQL::Test::Utils::timeout_default);
	return ($output, $messages);
}

# Rows drift along x as they are added, so that old leaves empty and new ones split.
sub create_tables
{
	my ($node, %options) = @_;
	my $persistence = $options{unlogged} ? 'UNLOGGED' : '';

	sql($node, "CREATE SEQUENCE ids");
	sql($node, <<~"SQL") for @TABLES;
		CREATE $persistence TABLE $_ (
			id int8 DEFAULT nextval('ids'),
			p point GENERATED ALWAYS AS
				(CASE WHEN id % 100 > 0 THEN spot(id) + point(id / 10, 0) END) STORED,
			kind int GENERATED ALWAYS AS (nullif(id % 50, 7)) STORED,
			seen timestamp GENERATED ALWAYS AS (timestamp '2020-01-01' + id * interval '1s') STORED,
			price numeric GENERATED ALWAYS AS (id % 1000 / 7.0) STORED,
			during int8range GENERATED ALWAYS AS (int8range(id, id + id % 20)) STORED,
			note text GENERATED ALWAYS AS (repeat('x', (id % 300)::int)) STORED
		) WITH (vacuum_truncate = off);
		CREATE INDEX ${_}_index ON $_ USING bvtree $KEYS{$_};
		SQL
	return;
}

sub add_rows
{
	my ($node, $count) = @_;
	sql($node, join '', map { "INSERT INTO $_ SELECT FROM generate_series(1, $count);" } @TABLES);
	return;
}

# Runs each kind of scan under one snapshot.  Returns the errors.
sub compare_scans
{
	my ($node) = @_;
	my $queries = join '', map { <<~"SQL" } @TABLES;
		SELECT agree(\$\$SELECT id, p FROM $_ WHERE p <<| point '(0,700)'\$\$),
			agree(\$\$SELECT id FROM $_ WHERE p IS NULL\$\$),
			agree(\$\$SELECT id, p FROM $_ WHERE p IS NOT NULL ORDER BY p <-> point '(1,2)'\$\$, true);
		SQL

	return (attempt($node, <<~"SQL"))[1];
		BEGIN ISOLATION LEVEL REPEATABLE READ;
		$queries
		SELECT agree('SELECT * FROM wide WHERE kind IN (1, 2, 30) AND price < 99.5');
		SELECT agree('SELECT kind, count(*), avg(price), max(seen) FROM wide WHERE kind < 30 GROUP BY kind', kinds => '{Custom Scan}'),
			agree(\$\$SELECT count(*) FROM narrow WHERE p <<| point '(0,700)'\$\$, kinds => '{Custom Scan}');
		SQL
}

# Two tests: the indexes are valid and complete, and answer as sequential scans do.
sub verify
{
	my ($node, $when) = @_;
	my $checks = join '', map { "SELECT bvtree_check('${_}_index', true);" } @TABLES;
	local $Test::Builder::Level = $Test::Builder::Level + 1;

	is((attempt($node, $checks))[1], '', "$when: the indexes are valid and complete");
	is(compare_scans($node), '', "$when: scans agree");
	return;
}

# Inserts, deletes and vacuums from several clients, until the server stops or
# the caller calls kill_kill() on the result.
sub start_load
{
	my ($node) = @_;
	my @scripts;

	for my $table (@TABLES)
	{
		my %by_weight = (
			12 => "INSERT INTO $table SELECT FROM generate_series(1, 40)",
			2 => "DELETE FROM $table WHERE id < (SELECT last_value - 3000 FROM ids)"
			  . " AND (SELECT pg_try_advisory_xact_lock(1))",
			1 => "VACUUM (SKIP_LOCKED, INDEX_CLEANUP on) $table");
		for my $weight (sort keys %by_weight)
		{
			my $file = $node->basedir . "/load_${table}_$weight.sql";
			append_to_file($file, "$by_weight{$weight};\n") unless -e $file;
			push @scripts, "--file=$file\@$weight";
		}
	}
	return IPC::Run::start(
		[
			'pgbench', '--no-vacuum', '--client=3', '--rate=300',
			"--time=$PostgreSQL::Test::Utils::timeout_default",
			@scripts, $node->connstr('postgres')
		],
		'>>', $node->basedir . '/load.log', '2>&1');
}

# Waits until the load has inserted so many more rows.
sub await_rows
{
	my ($node, $count) = @_;
	my $goal = sql($node, "SELECT last_value + $count FROM ids");

	$node->poll_query_until('postgres', "SELECT last_value >= $goal FROM ids")
	  or die 'the load has stopped: ' . slurp_file($node->basedir . '/load.log');
	return;
}

# One test.  Stops the old server, and starts the new one.
sub run_pg_upgrade
{
	my ($old, $new) = @_;
	local $Test::Builder::Level = $Test::Builder::Level + 1;

	$old->stop;
	command_ok(
		[
			'env', '--chdir', $new->basedir, 'pg_upgrade', '--no-sync', '--socketdir', $new->host,
			'--old-datadir', $old->data_dir, '--old-port', $old->port,
			'--new-datadir', $new->data_dir, '--new-port', $new->port,
			'--old-bindir', $old->config_data('--bindir')
		],
		'pg_upgrade');
	diag grep { /ERROR:/ } split /^/, slurp_file($_)
	  for glob $new->data_dir . '/pg_upgrade_output.d/*/log/*.log'; # gone after a success
	$new->start;
	return;
}

1;
