# The index keeps the server's customs: old snapshots, cost limits, pins, and what workers show.
use strict;
use warnings FATAL => 'all';

use Bvtree;
use Test::More;
use Time::HiRes qw(sleep time);

my $node = start_node('manners', settings => ["wal_consistency_checking = ''"]);
my $has_threshold = $node->pg_version < 17;
my $WINDOW = q{p <@ box '(0,0),(1000,1000)'};

sub create_points
{
	my ($table, $rows) = @_;
	sql($node, <<~"SQL");
		CREATE TABLE $table AS SELECT n, spot(n) AS p FROM generate_series(1, $rows) n;
		CREATE INDEX ${table}_index ON $table USING bvtree (p) WITH (fillfactor = 10);
		SQL
	return;
}

# A threshold of 0 makes a snapshot old in five seconds, which pass during the other tests.
my (%readers, $closer, $taken);
if ($has_threshold)
{
	$node->append_conf('postgresql.conf', 'old_snapshot_threshold = 0');
	$node->restart;
	create_points('aged', 2000);
	sql($node, 'DELETE FROM aged WHERE n % 2 = 0');
	for my $kind ('Index Scan', 'Index Only Scan', 'Bitmap Index Scan')
	{
		$readers{$kind} = $node->background_psql('postgres', on_error_stop => 0);
		$readers{$kind}->query_safe("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT only_scan('$kind')");
	}
	$closer = $node->background_psql('postgres', on_error_stop => 0);
	$closer->query_safe(<<~"SQL");
		BEGIN; SELECT only_scan('Index Scan');
		DECLARE resting CURSOR FOR SELECT n FROM aged WHERE $WINDOW; MOVE 20 resting
		SQL
	$taken = time;
}

sql($node, 'CREATE EXTENSION pg_buffercache');
create_points('pinned', 500);

# From 19 on the executor keeps its own last page pinned, with a B-tree too.
my $pins = $node->pg_version->major < 19 ? '0' : '[01]';
for my $clause ("WHERE $WINDOW", q{ORDER BY p <-> point '(0,0)'})
{
	like(sql($node, <<~"SQL"), qr/^t\n$pins\z/m, "a finished cursor pins no page of the table: $clause");
		BEGIN;
		SELECT only_scan('Index Only Scan');
		DECLARE finished NO SCROLL CURSOR FOR SELECT p FROM pinned $clause;
		MOVE ALL finished;
		SELECT plan_of(\$\$SELECT p FROM pinned $clause\$\$)::text ~ 'Index Only Scan';
		SELECT count(*) FROM pg_buffercache
		WHERE relfilenode = pg_relation_filenode('pinned') AND relforknumber = 0 AND pinning_backends > 0;
		SQL
}

# The leader dawdles over its rows until a worker has spoken.
my $build = 'CREATE INDEX ON built USING bvtree (telling(n))';
like((attempt($node, <<~"SQL"))[1], qr/ERROR: .* a worker shows \Q$build\E;/, 'workers show the query');
	CREATE TABLE built WITH (parallel_workers = 1) AS SELECT n FROM generate_series(1, 3000) n;
	CREATE FUNCTION telling(n int) RETURNS int IMMUTABLE PARALLEL SAFE LANGUAGE plpgsql AS \$\$
	DECLARE
		me record := pg_stat_get_activity(pg_backend_pid());
	BEGIN
		IF me.backend_type = 'parallel worker' THEN
			RAISE 'a worker shows %', me.query;
		END IF;
		PERFORM pg_sleep(0.02) FROM pg_stat_progress_create_index WHERE phase ~ 'scanning table';
		RETURN n;
	END \$\$;
	$build;
	SQL

# Most of this VACUUM's work is to merge leaves.
create_points('thin', 20000);
my $visits = q{SELECT pg_stat_get_blocks_fetched('thin_index'::regclass)};
my $before = sql($node, $visits);
my $vacuum = $node->background_psql('postgres');
my $pid = $vacuum->query_safe(<<~'SQL');
	SET vacuum_cost_page_hit = 1;
	SET vacuum_cost_page_miss = 1;
	SET vacuum_cost_page_dirty = 0;
	SET vacuum_cost_limit = 100;
	SET vacuum_cost_delay = '50ms';
	SELECT pg_backend_pid();
	SQL
$vacuum->query_until(qr/started/, <<~'SQL');
	\echo started
	VACUUM (INDEX_CLEANUP on) thin;
	SELECT pg_stat_force_next_flush() AS finished;
	SQL

# Only the time in which it is seen asleep counts, which a slow machine does not make up for.
# A sample takes two steps, between which VACUUM may wake, so a few may see its lock.
my ($asleep, $under_lock, $seconds) = split /\|/, sql($node, <<~"SQL");
	CREATE FUNCTION pg_temp.watch(OUT asleep int, OUT under_lock int, OUT seconds float8) LANGUAGE plpgsql AS \$\$
	DECLARE
		earlier timestamptz := clock_timestamp();
	BEGIN
		seconds := 0;
		asleep := 0;
		under_lock := 0;
		WHILE query !~ 'finished' FROM pg_stat_get_activity($pid) LOOP
			IF wait_event = 'VacuumDelay' FROM pg_stat_get_activity($pid) THEN
				asleep := asleep + 1;
				under_lock := under_lock + count(*) FROM pg_locks WHERE pid = $pid AND locktype = 'page';
				seconds := seconds + extract(epoch FROM clock_timestamp() - earlier);
			END IF;
			earlier := clock_timestamp();
			PERFORM pg_sleep(0.01), pg_stat_clear_snapshot();
		END LOOP;
	END \$\$;
	SELECT * FROM pg_temp.watch();
	SQL
$vacuum->query_safe('SELECT');
$vacuum->quit;
my $due = (sql($node, $visits) - $before) / 100 * 0.05;
note "slept in $asleep samples and $seconds s, of $due s that were due";
cmp_ok($seconds, '>', 0.6 * $due, 'VACUUM sleeps for the pages that it tidies');
cmp_ok($under_lock, '<', $asleep / 2, 'and not under the structure lock');

SKIP:
{
	skip 'old_snapshot_threshold is gone', 5 unless $has_threshold;
	sleep 0.1 until time > $taken + 5.5;
	sql($node, 'VACUUM (INDEX_CLEANUP on, TRUNCATE off) aged');

	# Nothing matches, so the table's own test of its pages is never reached.
	for my $kind (sort keys %readers)
	{
		my $output = $readers{$kind}->query_until(qr/state \w+\n/,
			"SELECT count(*) FROM aged WHERE p ~= spot(2);\n\\echo state :SQLSTATE\n");
		like($output, qr/state 72000/, "$kind: a snapshot is too old for a vacuumed leaf");
		$readers{$kind}->quit;
	}
	like($closer->query_until(qr/state \w+\n/, "CLOSE resting;\n\\echo state :SQLSTATE\n"),
		qr/state 00000/, 'a cursor that has met dead rows can still be closed');
	$closer->quit;
	is(sql($node, "SELECT agree(\$\$SELECT p FROM aged WHERE $WINDOW\$\$)"), 1000, 'a new one is not');
}

done_testing();
