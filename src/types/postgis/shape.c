/*
 * A search that finds few rows in its window must not pay for a grid.  So it begins without one,
 * counts the entries and rows that the window lets through, and draws finer grids as that count
 * rises.  A finer grid only rejects more of what cannot match, so it may come at any moment.
 */
#include "postgres.h"

#include "catalog/pg_proc.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "types/postgis/column.h"
#include "types/postgis/grid.h"
#include "types/postgis/layout.h"
#include "types/postgis/library.h"
#include "types/postgis/shape.h"

/* A directory's entry counts as so many rows, if it lies wholly in the window, or else partly. */
#define ROWS_PER_INNER_ENTRY 128
#define ROWS_PER_CUT_ENTRY 32

/* Drawing each grid costs a few percent of what the executor spends on so many rows. */
static const struct
{
	int64 after_rows;
	int columns;
	int rows;
} grids[] = {{512, 256, 64}, {4096, 1024, 256}, {65536, 2048, 1024}};

/* A grid that is fuller than this is not worth asking. */
#define MAX_FILL 0.95

/* The share of a distance, and of a coordinate, by which PostGIS's arithmetic may be off. */
#define ROUNDING 1e-12

#define RECTANGLE_VERTICES 5

typedef struct Pruning
{
	MemoryContext context;
	const bytea *geometry;
	BvtGisValue value;
	int64 rows_seen;
	size_t next_grid; /* in grids[] */
	BvtGisGrid *grid; /* null while there is none */
} Pruning;

/* Accepts only the first path of a geometry, and only a point or an upright rectangle. */
static bool
path_is_like_its_box(const BvtGisPath *path, void *argument)
{
	int *paths_seen = argument;

	if ((*paths_seen)++ > 0)
		return false;
	if (path->count <= 1)
		return true;
	if (path->rings != 1 || path->count != RECTANGLE_VERTICES)
		return false;
	for (uint32 i = 1; i < path->count; i++)
	{
		BvtGisVertex a = bvt_gis_vertex(path, i - 1);
		BvtGisVertex b = bvt_gis_vertex(path, i);

		if (a.x != b.x && a.y != b.y)
			return false;
	}
	return true;
}

bool
bvt_gis_is_like_its_box(Datum geometry)
{
	int paths_seen = 0;

	return bvt_gis_visit_paths(PG_DETOAST_DATUM_PACKED(geometry), path_is_like_its_box,
	                           &paths_seen);
}

static void
draw_next_grid(Pruning *pruning)
{
	BvtGisGrid *grid =
		bvt_gis_make_grid(pruning->context, pruning->geometry, &pruning->value,
	                      grids[pruning->next_grid].columns, grids[pruning->next_grid].rows);

	pruning->next_grid++;
	if (grid == NULL)
	{
		pruning->next_grid = lengthof(grids);
		return;
	}
	if (pruning->grid != NULL)
		pfree(pruning->grid);
	pruning->grid = grid;
	if (bvt_gis_grid_fill(grid) > MAX_FILL)
	{
		pfree(grid);
		pruning->grid = NULL;
	}
}

/* Might the box between these coordinates touch the shape?  It stands for so many rows. */
static inline bool
may_touch(const BvtClause *clause, const uint64_t *lo, const uint64_t *hi, int rows)
{
	Pruning *pruning = (Pruning *) clause->argument.pointer;

	pruning->rows_seen += rows;
	if (unlikely(pruning->next_grid < lengthof(grids) &&
	             pruning->rows_seen >= grids[pruning->next_grid].after_rows))
		draw_next_grid(pruning);
	return pruning->grid == NULL ||
	       bvt_gis_grid_meets(pruning->grid, (BvtGisVertex){bvt_to_real(lo[0]), bvt_to_real(lo[1])},
	                          (BvtGisVertex){bvt_to_real(hi[0]), bvt_to_real(hi[1])});
}

static BvtVerdict
test(const BvtClause *clause, const BvtRow *row)
{
	const uint64_t *lower = row->values + clause->column->axis;

	return bvt_verdict(may_touch(clause, lower, lower + bvt_gis_to_upper(clause->column), 1));
}

/* The box has been clipped to the clause's spans, so it ends where they do if they cut it. */
static bool
is_cut(const BvtClause *clause, const BvtSpan *box)
{
	for (int axis = 0; axis < clause->column->axes; axis++)
		if (box[axis].lo == clause->span[axis].lo || box[axis].hi == clause->span[axis].hi)
			return true;
	return false;
}

static bool
touches(const BvtClause *clause, const BvtSpan *box)
{
	const BvtSpan *upper = box + bvt_gis_to_upper(clause->column);

	return may_touch(clause, (const uint64_t[]){box[0].lo, box[1].lo},
	                 (const uint64_t[]){upper[0].hi, upper[1].hi},
	                 is_cut(clause, box) ? ROWS_PER_CUT_ENTRY : ROWS_PER_INNER_ENTRY);
}

/* The executor has detoasted a scan key's argument already, so this seldom copies it. */
void
bvt_gis_prune_by_shape(BvtClause *clause, Datum geometry, const BvtGisValue *value)
{
	const bytea *whole = PG_DETOAST_DATUM_PACKED(geometry);
	Pruning *pruning;

	if (bvt_gis_is_like_its_box(PointerGetDatum(whole)))
		return;
	pruning = palloc(sizeof(Pruning));
	*pruning = (Pruning){.context = CurrentMemoryContext, .geometry = whole, .value = *value};
	clause->argument.pointer = pruning;
	clause->test = test;
	clause->touches = touches;
}

PG_FUNCTION_INFO_V1(bvtree_may_intersect);

Datum
bvtree_may_intersect(PG_FUNCTION_ARGS)
{
	PG_RETURN_BOOL(true);
}

/* A stored box can be out of date, as after ST_QuantizeCoordinates(). */
static bool
cover_path(const BvtGisPath *path, void *argument)
{
	BvtGisValue *value = argument;

	for (uint32 vertex = 0; vertex < path->count; vertex++)
		for (int i = 0; i < path->ordinates; i++)
		{
			double real = bvt_gis_ordinate(path, vertex, i);

			if (unlikely(real < value->lo[i]))
				value->lo[i] = bvt_gis_round_down(real);
			if (unlikely(real > value->hi[i]))
				value->hi[i] = bvt_gis_round_up(real);
		}
	return true;
}

static void
widen_box(BvtGisValue *value, double margin)
{
	for (int i = 0; i < count_ordinates(value->header); i++)
	{
		double reach = margin + (margin + Max(-value->lo[i], value->hi[i])) * ROUNDING;

		value->lo[i] = bvt_gis_round_down(value->lo[i] - reach);
		value->hi[i] = bvt_gis_round_up(value->hi[i] + reach);
	}
}

PG_FUNCTION_INFO_V1(bvtree_with_margin);

/*
 * Returns a copy of the geometry whose stored box is wider by the distance on every side.
 * PostGIS's estimators then see the box that ST_Expand() would give them, and our scan still sees
 * the vertices.
 */
Datum
bvtree_with_margin(PG_FUNCTION_ARGS)
{
	const bytea *geometry = PG_GETARG_BYTEA_PP(0);
	double margin = fabs(PG_GETARG_FLOAT8(1));
	const char *from = VARDATA_ANY(geometry);
	BvtGisValue value;
	size_t shape_size;
	size_t size;
	bytea *result;
	char *to;

	bvt_gis_read(PointerGetDatum(geometry), bvt_gis_argument_type(fcinfo), BVT_ALL_ORDINATES,
	             &value);
	if (value.kind == BVT_GIS_EMPTY || (value.header & IS_GEODETIC))
		PG_RETURN_POINTER(geometry);
	if (value.header & HAS_BOX)
		bvt_gis_visit_paths(geometry, cover_path, &value);
	widen_box(&value, isnan(margin) ? 0 : margin);

	shape_size = VARSIZE_ANY_EXHDR(geometry) - shape_offset(value.header);
	size = VARHDRSZ + shape_offset(value.header | HAS_BOX) + shape_size;
	result = palloc(size);
	SET_VARSIZE(result, size);
	to = memcpy(VARDATA(result), from, box_offset(value.header));
	to[FLAGS_OFFSET] |= HAS_BOX;
	to += box_offset(value.header);
	for (int i = 0; i < count_ordinates(value.header); i++, to += sizeof(float[2]))
		memcpy(to, (const float[]){value.lo[i], value.hi[i]}, sizeof(float[2]));
	memcpy(to, from + shape_offset(value.header), shape_size);
	PG_RETURN_POINTER(result);
}

Oid
bvt_gis_margin_function(Oid operator_id, Oid geometry_type)
{
	Oid function =
		GetSysCacheOid3(PROCNAMEARGSNSP, Anum_pg_proc_oid, CStringGetDatum("bvtree_with_margin"),
	                    PointerGetDatum(buildoidvector((const Oid[]){geometry_type, FLOAT8OID}, 2)),
	                    ObjectIdGetDatum(get_func_namespace(get_opcode(operator_id))));
	char *library;
	char *symbol;

	if (!OidIsValid(function))
		return InvalidOid;
	fmgr_symbol(function, &library, &symbol);
	return library != NULL && strcmp(symbol, "bvtree_with_margin") == 0 ? function : InvalidOid;
}
