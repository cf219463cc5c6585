# Serializable transactions: no true conflict is missed, and few others are found.
use strict;
use warnings FATAL => 'all';

use Bvtree;
use PostgreSQL::Test::Utils;
use Test::More;

my $ROUNDS = 400 * ($ENV{BVTREE_EFFORT} // 1);

my $node = start_node('main', settings => [ 'wal_consistency_checking = \'\'', 'jit = off' ]);
my $connection = $node->connstr('postgres') =~ s/'/''/gr;
sql($node, slurp_file('test/tap/write_skew.sql'));

# For each index: its columns, and searches around the row `r`.  The wide ones cover much of the data,
# or read so many rows that the server locks the whole table.
my %SEARCHES = (
	'p' => {
		narrow => [ 'WHERE p <@ box(r.p, r.p + point(size, size))', 'WHERE p <@ circle(r.p, size)', 'WHERE p ~= r.p' ],
		wide => [
			'WHERE p IS NULL',
			'WHERE p << r.p',
			'WHERE p <-> r.p < size',
			'ORDER BY p <-> r.p LIMIT 1',
			'ORDER BY p <-> r.p LIMIT size * size',
			'WHERE p >> r.p ORDER BY p <-> r.p LIMIT 5'
		]
	},
	'room, during' => {
		narrow => [
			'WHERE room = r.room AND during && r.during',
			'WHERE room = ANY (ARRAY[r.room, r.room + 3]) AND during && r.during'
		],
		wide => [
			'WHERE room IS NULL AND during <@ int8range(lower(r.during), upper(r.during) + size)',
			'WHERE room BETWEEN r.room AND r.room + 2',
			'WHERE during @> lower(r.during)',
			'WHERE during -|- r.during',
			'WHERE room >= r.room ORDER BY room LIMIT 2',
			'WHERE during && r.during ORDER BY room DESC LIMIT size',
			'WHERE coalesce(room, r.room) = r.room AND during && r.during',
			'WHERE during = \'empty\''
		]
	},
	'b' => { narrow => [ 'WHERE b && r.b', 'WHERE b @> box(center(r.b))' ], wide => ['ORDER BY b <-> r.p LIMIT 3'] });

sub array_of
{
	return 'ARRAY[' . join(',', map { "\$\$$_\$\$" } @_) . ']';
}

# Returns the true conflicts, the searches that missed one, the strangers, and those that failed.
sub play
{
	my ($columns, $rounds) = @_;
	my $narrow = array_of(@{ $SEARCHES{$columns}{narrow} });
	my $searches = "$narrow || " . array_of(@{ $SEARCHES{$columns}{wide} });

	return split /\|/, sql($node, <<~"SQL");
		SET client_min_messages = warning;
		CALL prepare('$connection', '$columns');
		SELECT format('CALL play(%L)', ($searches)[1 + n % cardinality($searches)])
		FROM generate_series(1, $rounds) n \\gexec
		SELECT count(*) FILTER (WHERE is_found),
			string_agg(query, '; ') FILTER (WHERE is_found AND NOT has_failed),
			count(*) FILTER (WHERE is_stranger),
			count(*) FILTER (WHERE is_stranger AND has_failed)
		FROM rounds, LATERAL (SELECT is_far AND NOT is_found AND search = ANY ($narrow)) s (is_stranger);
		SQL
}

for my $columns (sort keys %SEARCHES)
{
	my ($conflicts, $missed, $strangers, $needless) = play($columns, $ROUNDS);

	note "($columns): $conflicts conflicts; $needless of $strangers strangers fail";
	cmp_ok($conflicts, '>', $ROUNDS / 10, "($columns): many rounds have a true conflict");
	is($missed, '', "($columns): none is missed");
	cmp_ok($needless, '<', $strangers / 20, "($columns): a row far from a narrow search seldom fails");
}

# Behind an open transaction, the locks on so many keys stay, and later ones are widened.
sql($node, 'CREATE TABLE crowd (k int); CREATE INDEX ON crowd USING bvtree (k); INSERT INTO crowd VALUES (0)');
for my $columns (sort keys %SEARCHES)
{
	my $idler = $node->background_psql('postgres');

	$idler->query_safe('BEGIN ISOLATION LEVEL SERIALIZABLE; SELECT');
	sql($node, <<~'SQL');
		SET enable_seqscan = off;
		SET default_transaction_isolation = serializable;
		DO $$ BEGIN FOR n IN 1 .. 2000 LOOP INSERT INTO crowd SELECT k FROM crowd WHERE k = n; COMMIT; END LOOP; END $$;
		SQL
	my ($conflicts, $missed) = play($columns, $ROUNDS / 5);
	$idler->query_safe('COMMIT');
	$idler->quit;
	cmp_ok($conflicts, '>', $ROUNDS / 50, "($columns), widened: many rounds have a true conflict");
	is($missed, '', "($columns), widened: none is missed");
}

cmp_ok(sql($node, q{SELECT count(*) FROM plans WHERE plan::text ~ 'BvtreeAggregate'}), '>', $ROUNDS / 4,
	'many searches were the aggregate node\'s');

done_testing();
