/*
 * Writers, deleters, VACUUM, checks and slow cursors, all at once on the tables of
 * tables.sql.  Each cursor must give what a sequential scan gives under the same
 * snapshot.  The first difference or error ends the program.
 */
#include <math.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include <libpq-fe.h>

#define lengthof(array) ((int) (sizeof(array) / sizeof((array)[0])))

/* A slow machine runs on until each role has had this many turns, or until it is plainly stuck. */
#define MIN_TURNS 10
#define GRACE_SECONDS 120

typedef struct Client Client;

typedef struct Role
{
	const char *name;
	void (*take_turn)(Client *client);
	int clients;
	int rest_ms; /* the longest, between turns */
	atomic_int turns;
} Role;

struct Client
{
	Role *role;
	PGconn *connection;
	unsigned seed;
	const char *table; /* of this turn */
	pthread_t thread;
};

/* A row of an answer. */
typedef struct Hit
{
	long long id;
	double distance;
} Hit;

typedef struct Answer
{
	Hit *hits;
	int count;
} Answer;

static atomic_bool is_over;
static atomic_long rows_compared;
static atomic_bool has_freed_pages;

__attribute__((format(printf, 1, 2), noreturn)) static void
fail(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	vfprintf(stderr, format, arguments);
	va_end(arguments);
	fputc('\n', stderr);
	_exit(1);
}

static int
below(Client *client, int limit)
{
	return rand_r(&client->seed) % limit;
}

/* The caller clears the result. */
__attribute__((format(printf, 2, 3))) static PGresult *
ask(Client *client, const char *format, ...)
{
	char statement[1024];
	va_list arguments;
	PGresult *result;

	va_start(arguments, format);
	vsnprintf(statement, sizeof(statement), format, arguments);
	va_end(arguments);
	result = PQexec(client->connection, statement);
	if (PQresultStatus(result) != PGRES_COMMAND_OK && PQresultStatus(result) != PGRES_TUPLES_OK)
		fail("%s\n%s", statement, PQerrorMessage(client->connection));
	return result;
}

#define run(...) PQclear(ask(__VA_ARGS__))

static void
insert_rows(Client *client)
{
	run(client, "BEGIN; INSERT INTO %s SELECT * FROM new_rows(%d, %d); %s", client->table,
	    1 + below(client, 200), below(client, 4), below(client, 10) == 0 ? "ROLLBACK" : "COMMIT");
}

/* One client does this, so that none can deadlock. */
static void
delete_rows(Client *client)
{
	int x = below(client, 1000);

	run(client, "DELETE FROM %s WHERE id < (SELECT last_value - 30000 FROM ids)", client->table);
	if (below(client, 2) == 0)
		run(client, "DELETE FROM %s WHERE p <@ box '(%d,0),(%d,1000)'", client->table, x, x + 200);
	else
		run(client, "UPDATE %s SET p = spot(id + %d) WHERE id %% 50 = %d", client->table, x,
		    x % 50);
}

static void
vacuum(Client *client)
{
	PGresult *result;

	run(client, "VACUUM (INDEX_CLEANUP on) %s", client->table);
	result =
		ask(client, "SELECT FROM bvtree_stats('%s_index') WHERE free_pages > 1", client->table);
	if (PQntuples(result) > 0)
		has_freed_pages = true;
	PQclear(result);
}

static void
check(Client *client)
{
	run(client, "SELECT bvtree_check('%s_index', true)", client->table);
}

/* Takes the result over, and returns how many rows it had. */
static int
add_hits(Answer *answer, PGresult *result)
{
	int count = PQntuples(result);
	Hit *hits = realloc(answer->hits, (answer->count + count + 1) * sizeof(Hit));

	if (hits == NULL)
		fail("out of memory");
	answer->hits = hits;
	for (int i = 0; i < count; i++)
		hits[answer->count++] = (Hit){strtoll(PQgetvalue(result, i, 0), NULL, 10),
		                              strtod(PQgetvalue(result, i, 1), NULL)};
	PQclear(result);
	return count;
}

static int
compare_ids(const void *a, const void *b)
{
	long long left = ((const Hit *) a)->id;
	long long right = ((const Hit *) b)->id;

	return (left > right) - (left < right);
}

/* Rows at the same distance may come in any order.  NaN equals NaN here. */
static bool
answers_match(Answer *found, Answer *expected, bool is_ordered)
{
	if (found->count != expected->count)
		return false;
	for (int i = 0; is_ordered && i < found->count; i++)
		if (found->hits[i].distance != expected->hits[i].distance &&
		    !(isnan(found->hits[i].distance) && isnan(expected->hits[i].distance)))
			return false;
	qsort(found->hits, found->count, sizeof(Hit), compare_ids);
	qsort(expected->hits, expected->count, sizeof(Hit), compare_ids);
	for (int i = 0; i < found->count; i++)
		if (found->hits[i].id != expected->hits[i].id)
			return false;
	return true;
}

static void
make_query(Client *client, bool is_ordered, char *query, size_t size)
{
	int x = below(client, 1000);
	int y = below(client, 1000);
	int reach = 50 + below(client, 600);
	char place[100] = "p IS NOT NULL";

	if (below(client, 3) == 0)
		snprintf(place, sizeof(place), "p <@ circle '(%d,%d),%d'", y, x, reach);
	else if (below(client, 2) == 0)
		snprintf(place, sizeof(place), "p <@ box '(%d,%d),(%d,%d)'", x - reach, y - reach,
		         x + reach, y + reach);
	snprintf(query, size, "SELECT id, p <-> point '(%d,%d)' FROM %s WHERE %s %s %s", x, y,
	         client->table, place,
	         strcmp(client->table, "wide") == 0 && below(client, 2) == 0
	             ? "AND kind IN (1, 2, 3, 11, 19) AND during && '[1000,)' AND seen > '2020-01-01'"
	             : "",
	         is_ordered ? "ORDER BY 2" : "");
}

static void
read_slowly(Client *client, const char *kind, bool is_ordered)
{
	char query[512];
	Answer found = {0};
	Answer expected = {0};
	PGresult *plan;

	make_query(client, is_ordered, query, sizeof(query));
	run(client, "BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT only_scan('%s')", kind);
	plan = ask(client, "EXPLAIN (FORMAT yaml) %s", query);
	if (strstr(PQgetvalue(plan, 0, 0), kind) == NULL || strstr(PQgetvalue(plan, 0, 0), "Sort"))
		fail("no %s is planned for %s", kind, query);
	PQclear(plan);

	run(client, "DECLARE slow NO SCROLL CURSOR FOR %s", query);
	for (int batch = 1; add_hits(&found, ask(client, "FETCH %d FROM slow", batch)) > 0; batch *= 3)
		usleep(1000 * below(client, 60));

	run(client, "SELECT only_scan('Seq Scan')");
	add_hits(&expected, ask(client, "%s", query));
	run(client, "COMMIT");
	if (!answers_match(&found, &expected, is_ordered))
		fail("%s gives other rows (%d, not %d) for %s", kind, found.count, expected.count, query);
	rows_compared += found.count;
	free(found.hits);
	free(expected.hits);
}

static void
scan_window(Client *client)
{
	read_slowly(client, below(client, 2) == 0 ? "Index Scan" : "Bitmap Index Scan", false);
}

static void
scan_nearest(Client *client)
{
	read_slowly(client, "Index Scan", true);
}

static void
scan_index_only(Client *client)
{
	read_slowly(client, "Index Only Scan", below(client, 2) == 0);
}

static void
aggregate(Client *client)
{
	int x = below(client, 1000);

	run(client,
	    "BEGIN ISOLATION LEVEL REPEATABLE READ; SET LOCAL work_mem = %d; "
	    "SELECT agree($$SELECT %s, count(*), sum(id) FROM %s WHERE p <@ box '(%d,0),(%d,1000)' "
	    "GROUP BY 1$$, kinds => '{Custom Scan}'); COMMIT",
	    64 << below(client, 6), strcmp(client->table, "wide") == 0 ? "kind" : "id", client->table,
	    x - 400, x + 400);
}

/* All clients want the same few rooms at about the same time. */
static void
book_room(Client *client)
{
	int start = client->role->turns + below(client, 10);

	run(client, "INSERT INTO booking VALUES (%d, '[%d,%d)') ON CONFLICT DO NOTHING",
	    below(client, 3), start, start + 1 + below(client, 3));
}

static Role roles[] = {
	{.name = "bookings", .take_turn = book_room, .clients = 3, .rest_ms = 10},
	{.name = "inserts", .take_turn = insert_rows, .clients = 3, .rest_ms = 40},
	{.name = "deletes", .take_turn = delete_rows, .clients = 1, .rest_ms = 200},
	{.name = "vacuums", .take_turn = vacuum, .clients = 1, .rest_ms = 50},
	{.name = "checks", .take_turn = check, .clients = 1, .rest_ms = 600},
	{.name = "window scans", .take_turn = scan_window, .clients = 1, .rest_ms = 50},
	{.name = "kNN scans", .take_turn = scan_nearest, .clients = 1, .rest_ms = 50},
	{.name = "index-only scans", .take_turn = scan_index_only, .clients = 3, .rest_ms = 50},
	{.name = "aggregates", .take_turn = aggregate, .clients = 1, .rest_ms = 50},
};

static void *
play(void *argument)
{
	Client *client = argument;

	client->connection = PQconnectdb("");
	run(client, "SET statement_timeout = '%ds'", GRACE_SECONDS);
	while (!is_over)
	{
		client->table = below(client, 2) == 0 ? "narrow" : "wide";
		client->role->take_turn(client);
		client->role->turns++;
		usleep(1000 * below(client, client->role->rest_ms));
	}
	PQfinish(client->connection);
	return NULL;
}

static void
require_no_double_booking(void)
{
	Client client = {.connection = PQconnectdb("")};
	PGresult *clashes = ask(&client, "TABLE double_bookings");

	if (PQntuples(clashes) > 0)
		fail("room %s is booked twice", PQgetvalue(clashes, 0, 0));
	PQclear(clashes);
	PQfinish(client.connection);
}

static bool
has_done_enough(void)
{
	for (int i = 0; i < lengthof(roles); i++)
		if (roles[i].turns < MIN_TURNS)
			return false;
	return has_freed_pages && rows_compared > 0;
}

int
main(int argc, char **argv)
{
	Client clients[32];
	int count = 0;
	long seconds = argc == 3 ? strtol(argv[1], NULL, 10) : 0;
	time_t end = time(NULL) + seconds;

	if (seconds <= 0)
		fail("usage: stress SECONDS SEED");
	for (Role *role = roles; role < roles + lengthof(roles); role++)
		for (int i = 0; i < role->clients; i++, count++)
		{
			clients[count] =
				(Client){.role = role, .seed = strtoul(argv[2], NULL, 10) * 100 + count};
			if (pthread_create(&clients[count].thread, NULL, play, &clients[count]) != 0)
				fail("could not start a thread");
		}

	while (time(NULL) < end || (!has_done_enough() && time(NULL) < end + GRACE_SECONDS))
		sleep(1);
	is_over = true;
	for (int i = 0; i < count; i++)
		pthread_join(clients[i].thread, NULL);
	require_no_double_booking();

	for (int i = 0; i < lengthof(roles); i++)
		printf("%d %s, ", roles[i].turns, roles[i].name);
	printf("%ld rows compared\n", rows_compared);
	if (!has_done_enough())
		fail("some role had too few turns, or VACUUM freed no page");
	return 0;
}
