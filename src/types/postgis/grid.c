/*
 * A geometry is drawn on a grid in two steps.  First each edge sets the cells within the margin
 * of it.  No edge passes through any other cell, so each of those is wholly inside a ring or
 * wholly outside.  A sweep along the middle of each row of cells then fills the polygons.
 *
 * PostGIS and GEOS have several rules for what is inside, which differ on an invalid polygon.
 * We leave a cell clear only where all agree: if no ring winds around it, or if just the shell and
 * one hole do, once each.
 */
#include "postgres.h"

#include "port/pg_bitutils.h"
#include "utils/memutils.h"

#include "types/postgis/grid.h"

/* Added to the margin, for our rounding and PostGIS's: a share of the coordinates, and a least. */
#define RELATIVE_SLACK 1e-9
#define ABSOLUTE_SLACK 1e-11

/* Rows of cells that are lower than this share of the margin would cost time, and gain little. */
#define LEAST_HEIGHT_IN_MARGINS 0.25

/* The edges together may cross so many rows for each edge, and so many for each row asked for. */
#define CROSSINGS_PER_EDGE 8
#define CROSSINGS_PER_ROW 128

#define WORD_BITS 64

struct BvtGisGrid
{
	BvtGisVertex origin;
	BvtGisVertex scale; /* cells per unit */
	int columns;
	int rows;
	uint64 words[FLEXIBLE_ARRAY_MEMBER]; /* row by row */
};

/* What must be known of a geometry before it is drawn. */
typedef struct Survey
{
	BvtGisVertex lo;
	BvtGisVertex hi;
	double edges;
	double rise; /* the sum of the edges' heights */
	uint32 most_rings;
} Survey;

/* Where a ring's edge crosses the middle of a row.  They sort by row, and then by column. */
typedef uint64 Crossing;

#define MAKE_CROSSING(row, column, ring, is_upward)                                                \
	((uint64) (row) << 48 | (uint64) (column) << 32 | (uint64) (ring) << 1 | (is_upward))
#define CROSSING_ROW(crossing) ((int) ((crossing) >> 48))
#define CROSSING_COLUMN(crossing) ((int) ((crossing) >> 32 & 0xFFFF))
#define CROSSING_RING(crossing) ((uint32) (crossing) >> 1)
#define CROSSING_TURN(crossing) ((crossing) % 2 != 0 ? 1 : -1)

#define ST_SORT sort_crossings
#define ST_ELEMENT_TYPE Crossing
#define ST_COMPARE(a, b) ((*(a) > *(b)) - (*(a) < *(b)))
#define ST_SCOPE static
#define ST_DEFINE
#include "lib/sort_template.h"

typedef struct Drawing
{
	BvtGisGrid *grid;
	double margin;
	double row_height;
	Crossing *crossings; /* of the polygon that is being drawn */
	size_t ncrossings;
	size_t max_crossings;
	int *windings; /* by ring; all zero at either end of a row */
} Drawing;

/* Never falls as the coordinate rises.  Whatever lies beyond the grid is in its outermost cells. */
static inline int
cell_at(double coordinate, double origin, double scale, int cells)
{
	double cell = (coordinate - origin) * scale;

	return cell >= cells ? cells - 1 : cell > 0 ? (int) cell : 0;
}

static inline int
column_at(const BvtGisGrid *grid, double x)
{
	return cell_at(x, grid->origin.x, grid->scale.x, grid->columns);
}

static inline int
row_at(const BvtGisGrid *grid, double y)
{
	return cell_at(y, grid->origin.y, grid->scale.y, grid->rows);
}

/* The bits of a row's word that lie in the columns from first to last. */
static inline uint64
bits_between(int word, int first, int last)
{
	uint64 bits = PG_UINT64_MAX;

	if (word == first / WORD_BITS)
		bits &= PG_UINT64_MAX << first % WORD_BITS;
	if (word == last / WORD_BITS)
		bits &= PG_UINT64_MAX >> (WORD_BITS - 1 - last % WORD_BITS);
	return bits;
}

static inline size_t
row_start(const BvtGisGrid *grid, int row)
{
	return (size_t) row * (grid->columns / WORD_BITS);
}

static inline void
set_cells(BvtGisGrid *grid, int row, int first, int last)
{
	for (int word = first / WORD_BITS; word <= last / WORD_BITS; word++)
		grid->words[row_start(grid, row) + word] |= bits_between(word, first, last);
}

bool
bvt_gis_grid_meets(const BvtGisGrid *grid, BvtGisVertex lo, BvtGisVertex hi)
{
	int first = column_at(grid, lo.x);
	int last = column_at(grid, hi.x);
	int last_row = row_at(grid, hi.y);

	for (int row = row_at(grid, lo.y); row <= last_row; row++)
		for (int word = first / WORD_BITS; word <= last / WORD_BITS; word++)
			if (grid->words[row_start(grid, row) + word] & bits_between(word, first, last))
				return true;
	return false;
}

double
bvt_gis_grid_fill(const BvtGisGrid *grid)
{
	int cells = grid->rows * grid->columns;

	return (double) pg_popcount((const char *) grid->words, cells / BITS_PER_BYTE) / cells;
}

static bool
survey_path(const BvtGisPath *path, void *argument)
{
	Survey *survey = argument;
	BvtGisVertex first;
	BvtGisVertex last;

	survey->most_rings = Max(survey->most_rings, path->rings);
	if (path->count == 0)
		return true;
	first = last = bvt_gis_vertex(path, 0);
	for (uint32 i = 0; i < path->count; i++)
	{
		BvtGisVertex vertex = bvt_gis_vertex(path, i);

		if (!(fabs(vertex.x) < FLT_MAX && fabs(vertex.y) < FLT_MAX))
			return false;
		survey->lo = (BvtGisVertex){Min(survey->lo.x, vertex.x), Min(survey->lo.y, vertex.y)};
		survey->hi = (BvtGisVertex){Max(survey->hi.x, vertex.x), Max(survey->hi.y, vertex.y)};
		survey->rise += fabs(vertex.y - last.y);
		last = vertex;
	}
	survey->edges += path->count;
	return path->rings == 0 || (first.x == last.x && first.y == last.y);
}

/*
 * The places within the margin of an edge lie in its widened box, and in a strip along its
 * line.  Sets the cells that meet both.
 */
static void
draw_edge(const Drawing *drawing, BvtGisVertex a, BvtGisVertex b)
{
	BvtGisGrid *grid = drawing->grid;
	double left = Min(a.x, b.x) - drawing->margin;
	double right = Max(a.x, b.x) + drawing->margin;
	double bottom = Min(a.y, b.y) - drawing->margin;
	double top = Max(a.y, b.y) + drawing->margin;
	int first_row = row_at(grid, bottom);
	int last_row = row_at(grid, top);
	double slope;
	double half_width;

	if (first_row == last_row || fabs(b.y - a.y) < ABSOLUTE_SLACK)
	{
		for (int row = first_row; row <= last_row; row++)
			set_cells(grid, row, column_at(grid, left), column_at(grid, right));
		return;
	}

	slope = (b.x - a.x) / (b.y - a.y);
	half_width = drawing->margin * sqrt(1 + slope * slope);
	for (int row = first_row; row <= last_row; row++)
	{
		double ceiling = row == last_row ? top : grid->origin.y + (row + 1) * drawing->row_height;
		double x_below = a.x + (bottom - a.y) * slope;
		double x_above = a.x + (ceiling - a.y) * slope;
		double from = Min(x_below, x_above) - half_width;
		double to = Max(x_below, x_above) + half_width;

		set_cells(grid, row, column_at(grid, Max(from, left)), column_at(grid, Min(to, right)));
		bottom = ceiling;
	}
}

/* Fails if there is no room for them, which the survey has ruled out. */
static bool
add_crossings(Drawing *drawing, BvtGisVertex a, BvtGisVertex b, uint32 ring)
{
	const BvtGisGrid *grid = drawing->grid;
	int last_row = row_at(grid, Max(a.y, b.y));

	for (int row = row_at(grid, Min(a.y, b.y)); row <= last_row; row++)
	{
		double y = grid->origin.y + (row + 0.5) * drawing->row_height;

		if ((a.y <= y) == (b.y <= y))
			continue;
		if (drawing->ncrossings == drawing->max_crossings)
			return false;
		drawing->crossings[drawing->ncrossings++] = MAKE_CROSSING(
			row, column_at(grid, a.x + (y - a.y) / (b.y - a.y) * (b.x - a.x)), ring, a.y < b.y);
	}
	return true;
}

static void
fill_polygon(Drawing *drawing)
{
	int turns = 0; /* of all the rings together, in either direction */

	sort_crossings(drawing->crossings, drawing->ncrossings);
	for (size_t i = 0; i < drawing->ncrossings; i++)
	{
		Crossing crossing = drawing->crossings[i];
		int *winding = &drawing->windings[CROSSING_RING(crossing)];
		bool is_in_hole = turns == 2 && abs(drawing->windings[0]) == 1;

		if (turns > 0 && !is_in_hole)
			set_cells(drawing->grid, CROSSING_ROW(crossing),
			          CROSSING_COLUMN(drawing->crossings[i - 1]), CROSSING_COLUMN(crossing));
		turns -= abs(*winding);
		*winding += CROSSING_TURN(crossing);
		turns += abs(*winding);
	}
	drawing->ncrossings = 0;
}

static bool
draw_path(const BvtGisPath *path, void *argument)
{
	Drawing *drawing = argument;

	if (path->count == 1)
		draw_edge(drawing, bvt_gis_vertex(path, 0), bvt_gis_vertex(path, 0));
	for (uint32 i = 1; i < path->count; i++)
	{
		BvtGisVertex a = bvt_gis_vertex(path, i - 1);
		BvtGisVertex b = bvt_gis_vertex(path, i);

		draw_edge(drawing, a, b);
		if (path->rings > 0 && !add_crossings(drawing, a, b, path->ring))
			return false;
	}
	if (path->ring + 1 == path->rings)
		fill_polygon(drawing);
	return true;
}

static void *
try_allocate(MemoryContext context, double size, int flags)
{
	if (size > MaxAllocSize)
		return NULL;
	return MemoryContextAllocExtended(context, (Size) size, flags | MCXT_ALLOC_NO_OOM);
}

/* Fails if memory is short. */
static bool
draw(MemoryContext context, const bytea *geometry, const Survey *survey, Drawing *drawing)
{
	double crossings = 0;
	bool is_drawn;

	if (survey->most_rings > 0)
		crossings = ceil(survey->edges + survey->rise / drawing->row_height);
	drawing->crossings = try_allocate(
		context, crossings * sizeof(Crossing) + (double) survey->most_rings * sizeof(int), 0);
	if (drawing->crossings == NULL)
		return false;
	drawing->max_crossings = (size_t) crossings;
	drawing->windings =
		memset(drawing->crossings + drawing->max_crossings, 0, survey->most_rings * sizeof(int));
	is_drawn = bvt_gis_visit_paths(geometry, draw_path, drawing);
	pfree(drawing->crossings);
	return is_drawn;
}

static double
margin_of(const BvtGisValue *value, const Survey *survey)
{
	double margin = Max(Max(survey->lo.x - value->lo[0], value->hi[0] - survey->hi.x),
	                    Max(survey->lo.y - value->lo[1], value->hi[1] - survey->hi.y));

	return Max(margin, 0) + bvt_gis_magnitude(value, BVT_PLANE_DIMENSIONS) * RELATIVE_SLACK +
	       ABSOLUTE_SLACK;
}

BvtGisGrid *
bvt_gis_make_grid(MemoryContext context, const bytea *geometry, const BvtGisValue *value,
                  int columns, int rows)
{
	Survey survey = {.lo = {DBL_MAX, DBL_MAX}, .hi = {-DBL_MAX, -DBL_MAX}};
	double width = (double) value->hi[0] - value->lo[0];
	double height = (double) value->hi[1] - value->lo[1];
	double crossings;
	Drawing drawing = {0};
	BvtGisGrid *grid;

	/* A side of the box at the limit of a float4 does not tell the margin. */
	if (bvt_gis_magnitude(value, BVT_PLANE_DIMENSIONS) == FLT_MAX ||
	    !bvt_gis_visit_paths(geometry, survey_path, &survey) || survey.edges == 0)
		return NULL;
	drawing.margin = margin_of(value, &survey);
	width = Max(width, drawing.margin);
	height = Max(height, drawing.margin);

	crossings = survey.edges * CROSSINGS_PER_EDGE + (double) rows * CROSSINGS_PER_ROW;
	rows = (int) fmin(rows, height / (drawing.margin * LEAST_HEIGHT_IN_MARGINS));
	if (survey.rise / height * rows > crossings)
		rows = Max(1, (int) (crossings * height / survey.rise));
	drawing.row_height = height / rows;

	grid =
		try_allocate(context, offsetof(BvtGisGrid, words) + (double) rows * columns / BITS_PER_BYTE,
	                 MCXT_ALLOC_ZERO);
	if (grid == NULL)
		return NULL;
	grid->origin = (BvtGisVertex){value->lo[0], value->lo[1]};
	grid->scale = (BvtGisVertex){columns / width, rows / height};
	grid->columns = columns;
	grid->rows = rows;
	drawing.grid = grid;
	if (draw(context, geometry, &survey, &drawing))
		return grid;
	pfree(grid);
	return NULL;
}
