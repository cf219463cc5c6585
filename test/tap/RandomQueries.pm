# Random tables, indexes and statements, from the forms in QueryForms.pm.  All comes from rand().
package RandomQueries;

use strict;
use warnings FATAL => 'all';

use List::Util qw(all shuffle);
use QueryForms;

my %COLUMNS = %QueryForms::COLUMNS;
my @TABLES = ([ large => 500 ], [ small => 50 ], [ tiny => 8 ]);
my @ZONES = qw(UTC Europe/Berlin America/Sao_Paulo America/Havana Pacific/Kiritimati);
my @SWITCHES = qw(indexscan indexonlyscan bitmapscan sort incremental_sort hashagg hashjoin mergejoin memoize material);
my @PARALLEL = map { "$_ = 0" } qw(parallel_setup_cost parallel_tuple_cost min_parallel_table_scan_size min_parallel_index_scan_size);

sub chance { return rand() < $_[0]; }
sub pick { return $_[ rand @_ ]; }
sub has { return $COLUMNS{ $_[0] }[3] =~ /$_[1]/; }

# Settles each {a|b}, from the inside out.
sub choose
{
	my ($form) = @_;
	1 while $form =~ s/\{([^{}]*\|[^{}]*)\}/pick(split m{\|}, $1, -1)/e;
	return $form;
}

sub constant
{
	my ($column) = @_;
	my ($type, $usual, $odd) = @{ $COLUMNS{$column} };
	my $text = chance(0.08) ? pick(split /\|/, $odd) : choose($usual) =~ s/\[(\d+)-(\d+)\]/pick($1 .. $2)/ger;

	return (chance(0.07) ? 'NULL' : "'$text'") . '::' . $type =~ s/ COLLATE.*//r;
}

# The groups of columns for each of so many rounds, which between them have every group.
sub deal_groups
{
	my ($rounds, $has_postgis) = @_;
	my @groups = shuffle grep { $has_postgis || !has($_->[0], 'postgis') } @QueryForms::GROUPS;
	my @hands;

	push @{ $hands[ $_ % $rounds ] }, $groups[$_] for 0 .. $#groups;
	return @hands;
}

sub new
{
	my ($class, $groups) = @_;
	my @groups = ([qw(i big)], @$groups);

	return bless { groups => \@groups, columns => [ map { @$_ } @groups ] }, $class;
}

# Each group is in a bvtree index, mostly with other columns.  Some have a B-tree or a GiST index too.
sub indexes
{
	my ($self, $table) = @_;
	my @indexes;

	for my $group (@{ $self->{groups} })
	{
		my %keys = map { $_ => 1 } @$group, map { pick(@{ $self->{columns} }, 'id') } 1 .. pick(0, 1, 1, 2);
		my $keys = join ', ', shuffle sort keys %keys;

		push @indexes,
		  choose("USING bvtree ($keys) {|INCLUDE (id)|INCLUDE (id, big)} "
			  . 'WITH (layout = {both|both|leading|balanced}, fillfactor = {10|10|90}) {||||||WHERE i > 5}');
		push @indexes, '(' . join(', ', @$group) . ')' if has($group->[0], 'sortable') && chance(0.3);
		push @indexes, "USING gist ($group->[0]" . ($group->[0] eq 'net' ? ' inet_ops)' : ')')
		  if has($group->[0], 'gist') && chance(0.4);
	}
	push @indexes, '(id)' if chance(0.3);
	return map { "CREATE INDEX ON indexed.$table $_" } @indexes;
}

# The same rows twice: in the schema `plain`, and with indexes in `indexed`.
sub table
{
	my ($self, $table, $count) = @_;
	my @columns = @{ $self->{columns} };
	my $columns = join ', ', 'id int', map { "$_ $COLUMNS{$_}[0]" } @columns;
	my $rows = join ', ', map { '(' . join(', ', $_, map { constant($_) } @columns) . ')' } 1 .. $count;
	my @parts = chance(0.25) ? ('FOR VALUES FROM (0) TO (12)', 'DEFAULT') : ();

	return (
		"CREATE TABLE plain.$table ($columns)",
		"INSERT INTO plain.$table VALUES $rows",
		(grep { $_ eq 'ends' } @columns) ? "UPDATE plain.$table SET starts = ends, ends = starts WHERE ends < starts" : (),
		"CREATE TABLE indexed.$table ($columns)" . (@parts ? ' PARTITION BY RANGE (i)' : ''),
		(map { "CREATE TABLE indexed.${table}_$_ PARTITION OF indexed.$table $parts[$_]" } 0 .. $#parts),

		# So some indexes are built, and some grow.
		shuffle($self->indexes($table), map { "INSERT INTO indexed.$table SELECT * FROM plain.$table WHERE id % 2 = $_" } 0, 1),
		(map { "DELETE FROM $_.$table WHERE id % 13 = 0" } qw(plain indexed)),
		"ANALYZE plain.$table",
		choose("{VACUUM ANALYZE|VACUUM ANALYZE|VACUUM|ANALYZE} indexed.$table"));
}

sub setup
{
	my ($self) = @_;
	return (map({ "DROP SCHEMA IF EXISTS $_ CASCADE; CREATE SCHEMA $_" } qw(plain indexed)), map { $self->table(@$_) } @TABLES);
}

sub has_column
{
	my ($self, $name) = @_;
	return $name eq 'id' || grep { $_ eq $name } @{ $self->{columns} };
}

sub argument
{
	my ($self, $column, @others) = @_;

	return pick(@others) . ".$column" if @others && $self->has_column($column) && chance(0.7);
	return chance(0.1) ? '(SELECT ' . constant($column) . ')' : constant($column) unless $self->{parameters};
	return '$' . push @{ $self->{parameters} }, constant($column);
}

# One of the forms that suit this round's columns, for the table `alias`.  Its values may come from the others.
sub fill
{
	my ($self, $forms, $alias, @others) = @_;
	my @sortable = grep { has($_, 'sortable') } @{ $self->{columns} };
	my %names = (S => pick(@sortable), T => pick(@sortable), E => pick(grep { has($_, 'alike') } @sortable));
	my ($form) = grep { all { $self->has_column($_) } /\@([a-z]+)/g } map { choose($_) } shuffle @$forms;
	my %values;

	return undef unless defined $form;
	$form =~ s/([\@?!])([STE])\b/$1$names{$2}/g;
	$form =~ s/!([a-z]+)/$values{$1} \/\/= $self->argument($1, @others)/ge;
	$form =~ s/\?([a-z]+)/$self->argument($1, @others)/ge;
	return $form =~ s/\@([a-z]+)/$alias.$1/gr;
}

sub condition
{
	my ($self, @tables) = @_;
	my $simple = sub { '(' . $self->fill(\@QueryForms::CONDITIONS, @tables) . ')' };

	return choose('{C|C|C|C|C AND C|C AND C|(C OR C)|(C AND C OR C)|NOT C}') =~ s/\bC\b/$simple->()/ger;
}

# A FROM and a WHERE, in which the table of interest is t; and the names of its tables.
sub rows
{
	my ($self) = @_;

	return ('FROM large t WHERE ' . (chance(0.1) ? 'true' : $self->condition('t')), 't') if chance(0.65);

	my $on = $self->condition('t', 'o');
	my $where = chance(0.7) ? 'true' : $self->condition(pick('t', 'o'));
	my $order = $self->fill([ @QueryForms::DISTANCES, '@S {|DESC}' ], 't', 'o');
	return pick(
		"FROM tiny o JOIN large t ON $on WHERE $where",
		"FROM small o LEFT JOIN small t ON $on WHERE $where",
		"FROM small o FULL JOIN small t ON t.i = o.i AND $on WHERE $where",
		"FROM tiny o LEFT JOIN LATERAL (SELECT * FROM large t WHERE $on ORDER BY $order, id LIMIT 3) t ON true WHERE $where",
		"FROM tiny o, LATERAL (SELECT * FROM small UNION ALL SELECT * FROM large WHERE id > 400) t WHERE $on",
		choose('FROM small o JOIN small t USING (id) WHERE {|NOT} EXISTS') . " (SELECT FROM large t WHERE $on)"),
	  't', 'o';
}

sub query
{
	my ($self) = @_;
	my ($rows, @tables) = $self->rows;
	my $near = $self->fill(\@QueryForms::DISTANCES, 't') // 't.i';
	my $ids = join ', ', map { "$_.id" } @tables;
	my $query = $self->fill(\@QueryForms::QUERIES, 't');
	my %parts = (ROWS => $rows, NEAR => $near, IDS => $ids);

	return ($query =~ s/(ROWS|NEAR|IDS)/$parts{$1}/gr, scalar $query =~ /ORDER BY/);
}

sub statements
{
	my ($self) = @_;

	$self->{parameters} = chance(0.3) ? [] : undef;
	if (!$self->{parameters} && chance(0.08))
	{
		my $write = $self->fill([ 'UPDATE large t SET big = ?big', 'UPDATE large t SET i = ?i', 'DELETE FROM large t' ], 't');
		return ([ "$write WHERE " . $self->condition('t') . ' RETURNING id', 'SELECT count(*), sum(big) FROM large WHERE i > 3' ], 0);
	}

	my ($query, $is_ordered) = $self->query;
	if (my @values = @{ $self->{parameters} // [] })
	{
		my $types = join ', ', map { s/.*:://r } @values;
		return ([ "PREPARE q ($types) AS $query", ('EXECUTE q (' . join(', ', @values) . ')') x 2 ], $is_ordered);
	}
	return ([$query], $is_ordered) unless chance(0.1);
	return ([ "DECLARE c SCROLL CURSOR FOR $query", 'MOVE 3 c', 'MOVE BACKWARD ALL c', 'FETCH ALL c' ], $is_ordered);
}

# The statements of one transaction, the settings for the indexed tables, and whether the rows' order counts.
sub trial
{
	my ($self) = @_;
	my ($statements, $is_ordered) = $self->statements;
	my @settings = map { "enable_$_ = off" } (grep { chance(0.15) } @SWITCHES), chance(0.85) ? 'seqscan' : ();

	push @settings, choose('plan_cache_mode = {force_generic_plan|force_generic_plan|auto}'), choose('random_page_cost = {1.1|4}');
	push @settings, 'cpu_index_tuple_cost = 100' if chance(0.5) && "@$statements" =~ /count|sum|avg|min|max|DISTINCT/; # for our nodes
	push @settings, @PARALLEL if chance(0.04) && "@$statements" !~ /\bo\b/;
	return { statements => [ "SET LOCAL timezone = '" . pick(@ZONES) . "'", @$statements ], settings => \@settings, is_ordered => $is_ordered };
}

1;
