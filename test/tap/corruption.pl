# Damaged files give errors, never a crash or a hang, and REINDEX mends them.
# Checksums are off, or the server would refuse the pages before bvtree saw them.
use strict;
use warnings FATAL => 'all';

use Bvtree;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_node('corruption', no_data_checksums => 1,
	settings => ['wal_consistency_checking = \'\'']);
my $PAGE = sql($node, 'SHOW block_size');
my ($HEADER, $META, $ROOT, $LEAF_KIND) = (24, 0, 1, 0xf1);    # see docs/format.md
srand(1);

# The damage is done to $file.  $older is the same file before the last inserts.
my ($file, $older);

sub put
{
	my ($block, $offset, $bytes) = @_;
	substr($file, $block * $PAGE + $offset, length $bytes) = $bytes;
	return;
}

sub page { return substr($file, $_[0] * $PAGE, $PAGE); }

sub leaves
{
	return grep { ord(substr(page($_), $HEADER)) == $LEAF_KIND } 2 .. length($file) / $PAGE - 1;
}

sub noise { return pack 'C*', map { rand 256 } 1 .. $_[0]; }

# `error` is what the check must say.  Unless the damage `is_quiet`, so must all that meet it.
# If it `is_refused`, the server will not even read the page.
my %DAMAGES = (
	magic => { error => qr/block 0: .*not a metapage/, do => sub { put($META, $HEADER, 'junk') } },
	format => { error => qr/format version/, do => sub { put($META, $HEADER + 4, pack 'L', 999) } },
	empty_file => { error => qr/block 0/, do => sub { $file = '' } },
	short_file => { error => qr/does not exist/, do => sub { $file = substr($file, 0, 2 * $PAGE) } },
	zeroed_root => { error => qr/block 1:/, do => sub { put($ROOT, 0, "\0" x $PAGE) } },
	zeroed_leaves => { do => sub { put($_, 0, "\0" x $PAGE) for leaves() } },
	cycle => { do => sub { put($_, 0, page($ROOT)) for leaves() } },
	noisy_root => { do => sub { put($ROOT, $HEADER + 8, noise(4000)) } },
	noisy_leaves => { do => sub { put($_, $HEADER + 8, noise(4000)) for leaves() } },
	refused_leaves => {
		is_refused => 1,
		do => sub { put($_, 0, "\xff" x $HEADER) for leaves() }
	},
	refused_metapage => { is_refused => 1, do => sub { put($META, 0, "\xff" x $HEADER) } },
	page_end => { do => sub { put($_, 12, pack 'S', 8) for leaves() } },
	copied_leaf => {
		is_quiet => 1,
		do => sub { my ($from, $to) = leaves(); put($to, 0, page($from)) }
	},
	lost_root_write => { is_quiet => 1, do => sub { put($ROOT, 0, substr($older, $PAGE, $PAGE)) } },
	torn_pages => {
		is_quiet => 1,
		do => sub {
			put($_, $PAGE / 2, substr($older, ($_ + 0.5) * $PAGE, $PAGE / 2))
			  for 2 .. length($older) / $PAGE - 1;
		}
	},
	included_value => {
		is_quiet => 1,
		error => qr/a stored value is damaged/,
		do => sub { $file =~ s/note 1234/NOTE 1234/g }
	},
	lost_rows => {
		is_quiet => 1,
		error => qr/lacks the table's row at block \d+, offset \d+/,
		do => sub { $file = $older }
	});
my @names = sort keys %DAMAGES;

sub fill
{
	my ($table, $first, $last) = @_;
	return "INSERT INTO $table SELECT spot(n), 'note ' || n FROM generate_series($first, $last) n;";
}

sql($node, join '', map { <<~"SQL" } @names);
	CREATE TABLE $_ (p point, note text);
	CREATE INDEX ${_}_index ON $_ USING bvtree (p) INCLUDE (note);
	@{[ fill($_, 1, 1500) ]}
	SQL
my %paths = map { $_ => $node->data_dir . '/' . sql($node, "SELECT pg_relation_filepath('${_}_index')") } @names;
sql($node, 'CHECKPOINT');
my %older = map { $_ => slurp_file($paths{$_}) } @names;
sql($node, join '', map { fill($_, 1501, 3000) . "DELETE FROM $_ WHERE note = 'note 1';" } @names);
$node->stop;

for my $name (@names)
{
	($file, $older) = (slurp_file($paths{$name}), $older{$name});
	$DAMAGES{$name}{do}->();
	truncate($paths{$name}, 0) or die "could not truncate $paths{$name}: $!";
	append_to_file($paths{$name}, $file);
}
$node->start;

is((attempt($node, "SELECT bvtree_check('lost_rows_index')"))[1],
	'', 'only heapallindexed can miss rows');

my $CORRUPT = qr/\AERROR:  XX002: index "\w+" is corrupt.*\nHINT:  Please REINDEX it/;
for my $name (@names)
{
	my $damage = $DAMAGES{$name};
	my $window = "SELECT count(note) FROM $name WHERE p >> point '(1,0)'";
	my %uses = (
		'plain scan' => "BEGIN; SELECT only_scan('Index Scan'); $window",
		'bitmap scan' => "BEGIN; SELECT only_scan('Bitmap Index Scan'); $window",
		'kNN scan' => "BEGIN; SELECT only_scan('Index Only Scan');"
		  . "SELECT note FROM $name ORDER BY p <-> point '(1,2)'",
		insert => fill($name, 3001, 4000),
		vacuum => "VACUUM (INDEX_CLEANUP on) $name");

	is( sql($node, "BEGIN; SELECT FROM only_scan('Seq Scan'); SELECT count(*) FROM $name WHERE p <@ box '(-1,-1),(1000,1000)'"),
		2999, "$name: a query that does not scan the index is planned and run");
	if ($damage->{is_refused})
	{
		like((attempt($node, $uses{'plain scan'}))[1], qr/XX001: invalid page/, "$name: a scan fails");
		next;
	}

	my $report = (attempt($node, "SELECT bvtree_check('${name}_index', true)"))[1] =~ s/^psql:\S+ //r;
	like($report, $CORRUPT, "$name: the check finds it");
	like($report, $damage->{error} // qr/at block \d+:/, "$name: the check says what or where");

	for my $use (sort keys %uses)
	{
		my $errors = (attempt($node, $uses{$use}))[1] =~ s/^psql:\S+ //r;
		like($errors, $damage->{is_quiet} ? qr/\A\z|\AERROR:  XX00[12]/ : $CORRUPT, "$name: $use");
	}
	is((attempt($node, "REINDEX TABLE $name; SELECT bvtree_check('${name}_index', true)"))[1],
		'', "$name: REINDEX mends it");
}
unlike(slurp_file($node->logfile), qr/terminated by signal|leak|not closed/, 'nothing crashed or leaked');

done_testing();
