# Whole random statements give the same answers on tables with bvtree, B-tree and GiST indexes as on
# tables with none.  BVTREE_SEED picks other statements, and BVTREE_EFFORT multiplies their number.
use strict;
use warnings FATAL => 'all';

use Bvtree;
use PostgreSQL::Test::Utils;
use RandomQueries;
use Test::More;

my $FIRST_SEED = $ENV{BVTREE_SEED} // 1;
my $SEEDS = $ENV{BVTREE_EFFORT} // 1;
my $ROUNDS = 6;
my $TRIALS = 200;

my $node = start_node('random', extra => ['--encoding=UTF8'], settings => [ "wal_consistency_checking = ''", 'jit = off' ]);
my $has_postgis = sql($node, "SELECT count(*) FROM pg_available_extensions WHERE name = 'postgis'");
my $collation = sql($node, "SELECT coalesce(min(collname), 'POSIX') FROM pg_collation WHERE collname = 'en-x-icu'");

sql($node, 'SET client_min_messages = warning; CREATE EXTENSION bvtree_postgis CASCADE') if $has_postgis;
sql($node, <<~"SQL");
	CREATE COLLATION linguistic FROM "$collation";
	CREATE TYPE grade AS ENUM ('low', 'high');
	ALTER TYPE grade ADD VALUE 'fair' BEFORE 'high';
	ALTER TYPE grade ADD VALUE 'lowest' BEFORE 'low';
	CREATE VIEW ours AS SELECT c.oid FROM pg_class c JOIN pg_am a ON a.oid = relam WHERE amname = 'bvtree' AND relkind = 'i';
	SQL

sub script_of
{
	my ($trial, $schema) = @_;
	my @settings = ("search_path = $schema, public", $schema eq 'indexed' ? @{ $trial->{settings} } : ());

	return join '', map { "$_;\n" } 'BEGIN', (map { "SET LOCAL $_" } @settings), @{ $trial->{statements} };
}

# For each trial: its rows, its first error's SQLSTATE, and whether it has scanned a bvtree index.
sub run_trials
{
	my ($schema, @trials) = @_;
	my $indexes = sql($node, 'SELECT array_agg(oid) FROM ours');
	my $scans = "SELECT sum(pg_stat_get_xact_numscans(i)) FROM unnest('$indexes'::oid[]) i";
	my ($output, $messages) = attempt(
		$node, join '',
		"SET client_min_messages = warning;\n",
		map { script_of($_, $schema) =~ s/\n/\n$scans;\n/r . "$scans;\nROLLBACK;\nDEALLOCATE ALL;\n\\echo END\n\\warn END\n" } @trials);
	my @messages = split /^END\n?/m, $messages, -1;

	return map {
		my ($before, @rows) = /(.*)\n/g;
		my ($error) = shift(@messages) =~ /((?:ERROR|WARNING|FATAL): .*)/;
		my $after = $error ? $before : pop @rows;
		+{ rows => \@rows, error => $error, is_indexed => $after > $before }
	} split /^END\n?/m, $output;
}

sub answer_of
{
	my ($trial, $result) = @_;
	return $result->{error} // join ' ', map { "($_)" } $trial->{is_ordered} ? @{ $result->{rows} } : sort @{ $result->{rows} };
}

sub run_round
{
	my ($name, $groups) = @_;
	my $maker = RandomQueries->new($groups);
	my $setup = join '', map { "$_;\n" } 'SET client_min_messages = warning', $maker->setup;
	my @trials = map { $maker->trial } 1 .. $TRIALS;
	my ($wrong, $indexed) = (0, 0);

	sql($node, $setup);
	my @expected = run_trials('plain', @trials);
	my @found = run_trials('indexed', @trials);
	for my $i (0 .. $#trials)
	{
		my ($wanted, $got) = map { answer_of($trials[$i], $_->[$i] // { error => 'no answer' }) } \@expected, \@found;

		# An index may spare a statement the row on which it would fail.  Class 42 is a fault in a form.
		next if $wanted =~ /^ERROR:  (?!42)/;
		$indexed++ if $found[$i]{is_indexed};
		next if $got eq $wanted && !$found[$i]{error};
		diag script_of($trials[$i], 'indexed') . sprintf("gives %.300s\n  not %.300s", $got, $wanted) if $wrong++ < 3;
	}
	is($wrong, 0, "$name: the answers agree") or diag "the tables are in the log";
	note $setup if $wrong;
	cmp_ok($indexed, '>', $TRIALS / 4, "$name: many come through a bvtree index");
	note "$name: $indexed of $TRIALS do";
	is((attempt($node, 'SELECT bvtree_check(oid, true) FROM ours'))[1], '', "$name: the indexes are valid");
	return;
}

for my $seed ($FIRST_SEED .. $FIRST_SEED + $SEEDS - 1)
{
	srand($seed);
	for my $groups (RandomQueries::deal_groups($ROUNDS, $has_postgis))
	{
		run_round("seed $seed (@{[ map { @$_ } @$groups ]})", $groups);
	}
}

done_testing();
