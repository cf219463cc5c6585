#include "postgres.h"

#include <math.h>

#include "pg/cost/leaf_model.h"

/* How many cells the column's windows meet, of so many that divide it evenly. */
static double
cells_met(BvtColumnBounds bounds, double cells)
{
	double side = pow(cells, 1.0 / bounds.axes);
	double met = bounds.is_pinned
	                 ? Max(1.0, bounds.share * cells)
	                 : pow(pow(bounds.share, 1.0 / bounds.axes) * side + 1, bounds.axes);

	return Min(cells, bounds.probes * met);
}

/* All axes are cut equally often. */
static double
in_balanced_tree(double all_leaves, const BvtColumnBounds *columns, int count)
{
	double leaves = 1;
	int axes = 0;

	for (int i = 0; i < count; i++)
		axes += columns[i].axes;
	for (int i = 0; i < count; i++)
		leaves *= cells_met(columns[i], pow(all_leaves, (double) columns[i].axes / axes));
	return leaves;
}

/* As in a B-tree, the columns serve up to the first that is not pinned. */
static double
in_leading_tree(double all_leaves, const BvtColumnBounds *columns, int count)
{
	double leaves = all_leaves;
	double probes = 1;

	for (int i = 0; i < count && (i == 0 || columns[i - 1].is_pinned); i++)
	{
		leaves = cells_met(columns[i], Max(1.0, leaves / probes)) * probes;
		probes = Min(leaves, probes * columns[i].probes);
	}
	return leaves;
}

double
bvt_model_leaves(BvtLayout layout, double all_leaves, const BvtColumnBounds *columns, int count)
{
	double leaves = all_leaves;

	if (layout != BVT_LAYOUT_BALANCED)
		leaves = in_leading_tree(all_leaves, columns, count);
	if (layout != BVT_LAYOUT_LEADING)
		leaves = Min(leaves, in_balanced_tree(all_leaves, columns, count));
	return leaves;
}
