#include "postgres.h"

#include "types/postgis/layout.h"
#include "types/postgis/paths.h"

/* Collections within collections.  A limit of our own, as check_stack_depth() raises an error. */
#define MAX_DEPTH 32

typedef struct Visit
{
	Reader reader;
	int ordinates;
	BvtGisPathVisitor visit;
	void *argument;
} Visit;

/* Null if the value ends too soon. */
static inline const uint8 *
try_take(Reader *reader, uint64 size)
{
	if (size > (uint64) (reader->end - reader->at))
		return NULL;
	reader->at += size;
	return reader->at - size;
}

static bool
visit_path(Visit *visit, uint32 count, uint32 ring, uint32 rings)
{
	BvtGisPath path = {
		.vertices = try_take(&visit->reader, (uint64) count * visit->ordinates * sizeof(double)),
		.count = count,
		.ordinates = visit->ordinates,
		.rings = rings,
		.ring = ring};

	return path.vertices != NULL && visit->visit(&path, visit->argument);
}

static bool
visit_polygon(Visit *visit, uint32 rings)
{
	const uint8 *counts = try_take(&visit->reader, ((uint64) rings + rings % 2) * sizeof(uint32));

	if (counts == NULL)
		return false;
	for (uint32 ring = 0; ring < rings; ring++)
	{
		uint32 count;

		memcpy(&count, counts + ring * sizeof(count), sizeof(count));
		if (!visit_path(visit, count, ring, rings))
			return false;
	}
	return true;
}

static bool
visit_shape(Visit *visit, int depth)
{
	const uint8 *start = try_take(&visit->reader, sizeof(Shape));
	Shape shape;

	if (start == NULL || depth > MAX_DEPTH)
		return false;
	memcpy(&shape, start, sizeof(shape));
	if (shape.count == 0)
		return visit_path(visit, 0, 0, 0);
	switch (shape.kind)
	{
		case KIND_POINT:
		case KIND_LINE:
			return visit_path(visit, shape.count, 0, 0);
		case KIND_POLYGON:
			return visit_polygon(visit, shape.count);
		case KIND_MULTIPOINT:
		case KIND_MULTILINE:
		case KIND_MULTIPOLYGON:
		case KIND_COLLECTION:
			for (uint32 part = 0; part < shape.count; part++)
				if (!visit_shape(visit, depth + 1))
					return false;
			return true;
		default:
			return false;
	}
}

bool
bvt_gis_visit_paths(const bytea *geometry, BvtGisPathVisitor visit, void *argument)
{
	const uint8 *start = (const uint8 *) VARDATA_ANY(geometry);
	Visit state = {{start, start + VARSIZE_ANY_EXHDR(geometry)}, 0, visit, argument};
	uint8 flags;

	if (VARSIZE_ANY_EXHDR(geometry) < HEADER_SIZE)
		return false;
	flags = start[FLAGS_OFFSET];
	state.ordinates = count_ordinates(flags);
	return !(flags & IS_GEODETIC) && try_take(&state.reader, shape_offset(flags)) != NULL &&
	       visit_shape(&state, 0);
}
