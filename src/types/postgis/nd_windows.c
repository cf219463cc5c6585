/*
 * The operators &&&, ~~, @@ and ~~= as windows.  They compare float4 boxes in the dimensions that
 * both sides have, and are false for EMPTY.
 */
#include "postgres.h"

#include "types/postgis/nd_column.h"
#include "types/postgis/shape.h"

/* A bit for each dimension. */
typedef unsigned DimensionSet;

#define DIMENSION(dimension) (1U << (dimension))

/* Those in which the operator compares the argument with a row that has them. */
static DimensionSet
compared_dimensions(const BvtCondition *condition, const BvtGisValue *box)
{
	DimensionSet compared = 0;

	for (int dimension = 0; dimension < BVT_ND_DIMENSIONS; dimension++)
	{
		int i = bvt_nd_ordinate(box->header, dimension);

		if (i >= 0 && box->hi[i] != FLT_MAX && bvt_nd_keeps(condition->column, dimension))
			compared |= DIMENSION(dimension);
	}
	if (condition->strategy == BVT_GIS_OVERLAPS_3D_STRATEGY)
		compared &= ~DIMENSION(BVT_ND_M);
	return compared;
}

/* Adds the window for the rows that lack some of the compared dimensions, and match in the rest. */
static void
add_window(BvtCondition *condition, const BvtGisValue *box, DimensionSet compared,
           DimensionSet lacking)
{
	const BvtColumn *column = condition->column;
	BvtClause *clause = bvt_add_clause(condition);
	StrategyNumber strategy = condition->strategy == BVT_GIS_OVERLAPS_3D_STRATEGY
	                              ? RTOverlapStrategyNumber
	                              : condition->strategy;

	/* This leaves out the EMPTY rows, even if x is not compared. */
	bvt_gis_confine(clause, InvalidStrategy, 0, 0, 0, bvt_nd_upper_axis(column, 0));

	for (int dimension = 0; dimension < BVT_ND_DIMENSIONS; dimension++)
	{
		int lower = bvt_nd_lower_axis(column, dimension);
		int upper = bvt_nd_upper_axis(column, dimension);
		int i = bvt_nd_ordinate(box->header, dimension);

		if (lacking & DIMENSION(dimension))
			clause->span[lower] = clause->span[upper] = bvt_only(BVT_ND_LACKING);
		else if (compared & DIMENSION(dimension))
			bvt_gis_confine(clause, strategy, box->lo[i], box->hi[i], lower, upper);
	}
}

void
bvt_nd_add_clauses(BvtCondition *condition, Datum argument)
{
	DimensionSet compared;
	DimensionSet may_lack = 0;
	BvtGisValue box;

	bvt_gis_read(argument, condition->column->input, BVT_ALL_ORDINATES, &box);
	condition->admits_odd = true;
	if (box.kind == BVT_GIS_ODD)
		bvt_add_clause(condition)->test = bvt_leave_to_operator;
	if (box.kind != BVT_GIS_BOXED)
		return;

	compared = compared_dimensions(condition, &box);
	if (bvt_nd_is_mixed(condition->column))
		may_lack = compared & (DIMENSION(BVT_ND_Z) | DIMENSION(BVT_ND_M));
	for (DimensionSet lacking = 0; lacking <= may_lack; lacking++)
		if ((lacking & ~may_lack) == 0)
			add_window(condition, &box, compared, lacking);
}
