# What random_queries.pl makes its tables and statements of.  New SQL that an index serves goes here.
#
#   {a|b}   one of these
#   @name   that column of the table at hand
#   ?name   a value of its type: a constant, a parameter, a subquery, or another table's column
#   !name   the same, but one value throughout the form
#
# In place of a name, S and T are sortable columns, and E is one whose equal values look alike.
package QueryForms;

use strict;
use warnings FATAL => 'all';

# A round's tables have i, big, and a few of these groups.  A group's columns share an index.
our @GROUPS = map { [split] } (
	'starts ends', 'day seen', 'f', 'num', 'flag', 'word', 'name', 'code', 'grade', 'span', 'key', 'net',
	'p', 'b', 'ring', 'r', 'during', 'parts', 'geom', 'lonlat', 'geog');

# In a usual value, [a-b] is any such integer.  The clocks change in the week of these times.
my $DAY = '2018-{10-2[7-9]|11-0[3-5]}';
my $TIME = "$DAY {00|01|02|03|12|23}:{00|30}";
my $TEXT = '{a|ab|A|a_|a%|b|abababababababab}{|[0-9]|b[0-9]}';
my $ODD_TEXT = '|a\\|a b|ab |é|' . 'ab' x 150;

# Each is: type, usual value, odd values, properties.  `gist` is left off where GiST has faults.
our %COLUMNS = (
	i => [ 'int4', '[0-30]', '-2147483648|2147483647|-1', 'sortable alike' ],
	big => [ 'int8', '[0-50]', '-9223372036854775808|9007199254740993|4294967296', 'sortable alike' ],
	f => [ 'float8', '[0-12].{0|5}', 'NaN|Infinity|-Infinity|-0|1e-300', 'sortable' ],
	num => [ 'numeric', '[0-20].{0|00|25}', 'NaN|-Infinity|1e30|3.00000000000000000001', 'sortable' ],
	flag => [ 'bool', '{t|f|f|f}', 't', 'sortable alike' ],
	word => [ 'text COLLATE "C"', $TEXT, $ODD_TEXT, 'sortable alike' ],
	name => [ 'text COLLATE public.linguistic', $TEXT, $ODD_TEXT, 'sortable alike' ],
	code => [ 'varchar', $TEXT, $ODD_TEXT, 'sortable alike' ],
	grade => [ 'grade', '{low|fair|high}', 'lowest', 'sortable alike' ],
	day => [ 'date', $DAY, 'infinity|-infinity|0044-03-15 BC', 'sortable alike' ],
	seen => [ 'timestamp', $TIME, 'infinity|-infinity|2018-11-03 23:59:59.999999', 'sortable alike' ],
	starts => [ 'timestamptz', "${TIME}Z", 'infinity|-infinity', 'sortable alike' ],
	ends => [ 'timestamptz', "${TIME}Z", 'infinity|-infinity', 'sortable alike' ],
	span => [ 'interval', '[0-40] days', '1 month|24:00|-1 second', 'sortable' ],
	key => [ 'uuid', '[0-3]' . '0' x 30 . '[0-9]', 'f' x 32, 'sortable alike' ],
	net => [ 'inet', '10.[0-2].[0-2].0/{8|16|24|32}', '::1|0.0.0.0/0', 'sortable alike gist' ],
	p => [ 'point', '([0-15],[0-15])', '(NaN,2)|(-Infinity,0)|(-0,0)|(3.0000004,3)', '' ],
	b => [ 'box', '([0-15],[0-15]),([0-15],[0-15])', '(2,2),(2,2)|(-1e8,1),(1e8,2)', 'gist' ],
	ring => [ 'circle', '<([0-15],[0-15]),[0-3]>', '<(1,1),1e8>', '' ],
	r => [ 'int4range', '[[0-15],[15-30])', 'empty|(,)|(,9)|[9,)', 'gist' ],
	during => [ 'tstzrange', '[2018-10-2[7-9] 00:00Z,2018-11-0[3-5] 0[0-3]:00Z)', 'empty|(,)|[-infinity,infinity]', 'gist' ],
	parts => [ 'int4multirange', '{[[0-5],[5-12]),[[12-20],[20-30])}', '{}|{(,)}', '' ],
	geom => [ 'geometry', '{POINT([0-15] [0-15])|LINESTRING([0-15] [0-15],[0-15] [0-15])}',
		'POINT EMPTY|POLYGON((1 1,9 1,5 9,1 1))|POINT(2 2 7)', 'postgis' ],
	lonlat => [ 'geometry(Point, 4326)', 'SRID=4326;POINT({[0-3]|17[8-9]|-17[8-9]} {[0-3]|8[7-9]})',
		'SRID=4326;POINT EMPTY|SRID=4326;POINT(180 90)|SRID=4326;POINT(361 1)|SRID=4326;POINT(1 92)', 'postgis' ],
	geog => [ 'geography', '{POINT([0-9] 5[0-9])|LINESTRING([0-9] 5[0-9],[0-9] 5[0-9])}',
		'POINT EMPTY|POINT(-180 -90)', 'postgis' ]);

my $IS = '{<|<=|=|>=|>}';

our @DISTANCES = (
	'@p {<->|<~>} ?p', '?p <-> @p', '@b <-> ?p', '@ring <-> ?p', '@geom {<->|<#>} ?geom', '@geog <-> ?geog',
	'{ST_Distance(@geom, ?geom)|ST_Distance(?geom, @geom)}',
	'{ST_Distance(@geog, ?geog)|ST_Distance(?geog, @geog, false)}',
	'{ST_DistanceSphere(@lonlat, ?lonlat)|ST_Distance(?lonlat::geography, @lonlat::geography)}');

our @CONDITIONS = (
	"\@S $IS ?S", "?S $IS \@S", '@S <> ?S', '@S BETWEEN ?S AND ?S', '@S {IN|NOT IN} (?S, ?S, ?S)',
	"\@S $IS ANY (ARRAY[?S, ?S])", '@S IS {NULL|NOT NULL}', "\@i $IS ?big", '?i BETWEEN @i AND @big',
	'{@flag|NOT @flag|@flag IS TRUE}', "\@starts $IS ?day", "\@day $IS ?seen", '@net {&&|<<=|>>} ?net',
	'@p <@ {?b|?ring}', '@p {~=|<<|IS NULL OR @p ~=} ?p', '@b {&&|<@|@>} ?b', '@ring {&&|@>} ?ring',
	'@r {&&|@>|<@|<<|&>} {?r|?parts}', '@parts {&&|@>|<@} {?r|?parts}', '@during {&&|<@|=} ?during',
	'@during @> ?starts', '@geom {&&|~|@} ?geom', 'ST_Intersects(@geom, ?geom)',
	'ST_DWithin(@geom, ?geom, 3)', 'ST_DWithin(@geog, ?geog, 2e5)',

	# Paging by a key
	"(\@S, \@id) {<|<=|>=|>} (?S, ?big)", "(\@S, \@T) {<|<=|>=|>} (?S, ?T)",

	# Clauses from which a condition is derived
	(map { "($_) {<|<=|=} " . (/geog|lonlat/ ? '?i * 1e4::float8' : '{?f|?i}') } @DISTANCES),
	'@i <@ {?r|?parts}', '@starts <@ ?during', "{lower|upper}(\@r) $IS {?i|?big}", "{lower|upper}(\@during) $IS ?starts",
	'(@starts, @ends) OVERLAPS (?starts, ?ends)', '(?seen, ?day) OVERLAPS (@day, @seen)',
	(map { ("\@$_ {LIKE|ILIKE|NOT LIKE} '{a|ab|a\\_|a\\%|a_|abababababababab|}{%|%1|b_|}'",
			"\@$_ {~|~*} '{^|^|}{a|ab|ab?|a.|(ab)+}{|1|\$}'",
			"{starts_with(\@$_, ?$_)|\@$_ ^@ ?$_|\@$_ LIKE concat(?$_, '%')}") } qw(word name code)),
	(map { ("{\@${_}::date|date(\@$_)} {$IS ?day|BETWEEN ?day AND ?day|IN (?day, ?day)|$IS ?seen}",
			"date_trunc('{hour|day|week|month|year}', \@$_) $IS {?$_|?day}") } qw(seen starts)),
	"(\@starts AT TIME ZONE 'Asia/Tokyo')::date $IS ?day", "date_trunc('day', \@day) $IS ?day",
	"(!S IS NULL OR \@S $IS !S)", "(\@S = !S OR !S IS NULL) AND (!T IS NULL OR \@T $IS !T)",
	'@S = coalesce(?S, @S)', "(\@S IS NULL OR \@S $IS ?S)", '(!S IS NULL OR @S IN (!S, ?S))',
	'(!b IS NULL OR @b && !b)', "coalesce(\@S, ?S) $IS ?S", "\@starts <= !ends AND coalesce(\@ends, 'infinity') > !ends",
	"tstzrange(\@starts, \@ends{|, '[]'|, '()'}) {@> ?starts|&& ?during|@> ?during|<@ ?during}",
	'ST_DWithin(@lonlat::geography, ?lonlat::geography, ?i * 1e4)');

my $WAY = '{|DESC|NULLS FIRST|DESC NULLS LAST}';
my $LIMIT = 'LIMIT {1|4|30}{|| OFFSET 2}';

# ROWS is a FROM and a WHERE, IDS the tables' keys, and NEAR a distance.  An ORDER BY at the end must leave
# no ties between rows that look different.
our @QUERIES = (
	'SELECT IDS ROWS', 'SELECT IDS, @S ROWS', 'SELECT @S, @T ROWS',
	"SELECT IDS ROWS ORDER BY NEAR, IDS $LIMIT", "SELECT IDS ROWS ORDER BY \@S $WAY, IDS $LIMIT",
	"SELECT IDS ROWS ORDER BY \@S $WAY, \@T $WAY, IDS $LIMIT", "SELECT \@E ROWS ORDER BY 1 $WAY $LIMIT",
	"SELECT IDS ROWS AND (\@S, \@id) > (?S, ?big) ORDER BY \@S, IDS $LIMIT",
	"SELECT IDS ROWS AND (\@S, \@id) < (?S, ?big) ORDER BY \@S DESC, \@id DESC, IDS $LIMIT",
	'SELECT {min|max}(@i), {min|max}(@big) ROWS', 'SELECT {min|max}({@starts|@day|@word|@name|@grade}) ROWS',
	'SELECT {min|max}(@f) + 0 ROWS', 'SELECT trim_scale({min|max}(@num)) ROWS',
	'SELECT count(*) ROWS', 'SELECT count(@S), count(*) FILTER (WHERE @T > ?T) ROWS', 'SELECT count(DISTINCT @S) ROWS',
	'SELECT count(*), {sum|avg}({@i|@big}) ROWS', 'SELECT {sum|avg}({@num|@span}) ROWS',
	'SELECT @E, count(*), sum(@big) ROWS GROUP BY 1{|| HAVING count(*) > 2}', 'SELECT @E, @i, max(@big) ROWS GROUP BY 1, 2',
	'SELECT DISTINCT @E ROWS', "SELECT DISTINCT \@E ROWS ORDER BY 1 $WAY $LIMIT",
	"SELECT DISTINCT ON (\@E) \@E, IDS ROWS ORDER BY \@E $WAY, \@S $WAY, IDS");

1;
