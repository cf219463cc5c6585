/* The axis choice that a cube asks for, and the class's options, which overrule it. */
#include "postgres.h"

#include "access/reloptions.h"

#include "types/cube/cube.h"

/* With no cube to go by: most have at least this many dimensions. */
#define DEFAULT_DIMENSIONS 2

/* What the options leave open is up to the data. */
typedef struct Options
{
	int32 vl_len_;
	int dimensions; /* 0 if open */
	int extent;
} Options;

enum
{
	EXTENT_AUTO,
	EXTENT_OFF,
	EXTENT_ON
};

PG_FUNCTION_INFO_V1(bvtree_cube_options);

Datum
bvtree_cube_options(PG_FUNCTION_ARGS)
{
	static relopt_enum_elt_def choices[] = {
		{"auto", EXTENT_AUTO}, {"off", EXTENT_OFF}, {"false", EXTENT_OFF},
		{"on", EXTENT_ON},     {"true", EXTENT_ON}, {NULL},
	};
	local_relopts *options = (local_relopts *) PG_GETARG_POINTER(0);

	init_local_reloptions(options, sizeof(Options));
	add_local_int_reloption(options, "dimensions", "number of dimensions to keep", 0, 1,
	                        BVT_MAX_AXES, offsetof(Options, dimensions));
	add_local_enum_reloption(
		options, "extent", "whether to keep both ends of each dimension", choices, EXTENT_AUTO,
		"Valid values are \"on\", \"off\", and \"auto\".", offsetof(Options, extent));
	PG_RETURN_VOID();
}

uint32
bvt_choose_cube_axes(Datum value, bool isnull, int room, const bytea *options)
{
	const Cube *cube = isnull ? NULL : cube_of(value);
	bool is_known = cube != NULL && dimensions_of(cube) > 0;
	int dimensions = is_known ? dimensions_of(cube) : DEFAULT_DIMENSIONS;
	bool has_extent = !is_known || !is_point(cube);

	if (options != NULL && VARSIZE(options) >= sizeof(Options))
	{
		const Options *stated = (const Options *) options;

		if (stated->dimensions > 0)
			dimensions = stated->dimensions;
		if (stated->extent != EXTENT_AUTO)
			has_extent = stated->extent == EXTENT_ON;
	}
	if (room < 2 || !has_extent)
		return Min(dimensions, room);
	return CHOICE_HAS_EXTENT | 2 * Min(dimensions, room / 2);
}
