/*
 * PostGIS's operators compare the box that is stored in a value.  Small values have none.  We work
 * it out ourselves for points and straight segments, and ask PostGIS for all else.
 */
#include "postgres.h"

#include "types/postgis/layout.h"
#include "types/postgis/library.h"

/* The most bytes that we read: further flags, and a MULTILINESTRING of one segment with Z and M. */
#define PREFIX_SIZE 96

/* Far more than any way of working out a point of the unit sphere can be off by. */
#define SPHERE_ERROR 1e-14

static void
require_known(bool holds, const char *detail)
{
	if (unlikely(!holds))
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
		        errmsg("bvtree does not know the format of this PostGIS value"),
		        errdetail_internal("%s", detail),
		        errhint("Install a newer release of bvtree, or use a GiST index."));
}

static inline const uint8 *
take(Reader *reader, size_t size)
{
	require_known(size <= (size_t) (reader->end - reader->at), "It ends too soon.");
	reader->at += size;
	return reader->at - size;
}

/* A geography's stored box does not follow from its ordinates by rounding, as a geometry's does. */
int
bvt_gis_ordinates(uint32 header)
{
	if (has_more_flags(header) || ((header & HAS_BOX) && (header & IS_GEODETIC)))
		return 0;
	return count_ordinates(header);
}

uint32
bvt_gis_header(uint32 srid, int dimensions)
{
	return srid << 8 | VERSION_2 | (dimensions == BVT_GLOBE_DIMENSIONS ? IS_GEODETIC : 0);
}

static uint8 *
write_point_box(uint8 *to, const double *ordinates, int count)
{
	for (int i = 0; i < count; i++)
	{
		float sides[2] = {bvt_gis_round_down(ordinates[i]), bvt_gis_round_up(ordinates[i])};

		memcpy(to, sides, sizeof(sides));
		to += sizeof(sides);
	}
	return to;
}

Datum
bvt_gis_point(uint32 header, const double *ordinates)
{
	int count = ordinates != NULL ? count_ordinates(header) : 0;
	Shape shape = {KIND_POINT, ordinates != NULL};
	size_t size = VARHDRSZ + HEADER_SIZE + sizeof(shape) + count * sizeof(double) +
	              ((header & HAS_BOX) ? count * sizeof(float[2]) : 0);
	bytea *point = palloc(size);
	uint8 *to = (uint8 *) VARDATA(point);

	SET_VARSIZE(point, size);
	if (ordinates == NULL)
		header &= ~HAS_BOX;
	for (int shift = 24; shift >= 0; shift -= 8)
		*to++ = (uint8) (header >> shift);
	if (header & HAS_BOX)
		to = write_point_box(to, ordinates, count);
	memcpy(to, &shape, sizeof(shape));
	for (int i = 0; i < count; i++)
		memcpy(to + sizeof(shape) + i * sizeof(double), &ordinates[i], sizeof(double));
	return PointerGetDatum(point);
}

/* A large value is neither fetched nor decompressed beyond its first bytes. */
static inline Reader
open_value(Datum datum, uint32 *header)
{
	struct varlena *bytes = (struct varlena *) DatumGetPointer(datum);
	Reader reader;
	const uint8 *at;

	if (VARATT_IS_EXTERNAL(bytes) || VARATT_IS_COMPRESSED(bytes))
		bytes = PG_DETOAST_DATUM_SLICE(datum, 0, PREFIX_SIZE);
	reader.at = (const uint8 *) VARDATA_ANY(bytes);
	reader.end = reader.at + VARSIZE_ANY_EXHDR(bytes);

	at = take(&reader, HEADER_SIZE);
	*header = (uint32) at[0] << 24 | at[1] << 16 | at[2] << 8 | at[3];
	require_known(
		(*header & ((*header & VERSION_2) ? UNKNOWN_IN_VERSION_2 : UNKNOWN_IN_VERSION_1)) == 0,
		"It has a flag that PostGIS 3 reserves.");
	if (has_more_flags(*header))
		take(&reader, MORE_FLAGS_SIZE);
	return reader;
}

/* The number of dimensions in which to read the box of a value with this header. */
static inline int
dimensions_to_read(uint32 header, int dimensions)
{
	return dimensions == BVT_ALL_ORDINATES ? count_ordinates(header) : dimensions;
}

static inline void
set_box(BvtGisValue *value, const void *sides, int dimensions)
{
	value->kind = BVT_GIS_BOXED;
	for (int i = 0; i < dimensions_to_read(value->header, dimensions); i++)
	{
		float pair[2];

		memcpy(pair, (const char *) sides + i * sizeof(pair), sizeof(pair));
		value->lo[i] = pair[0];
		value->hi[i] = pair[1];
		if (!(-FLT_MAX <= pair[0] && pair[0] <= pair[1] && pair[1] <= FLT_MAX))
			value->kind = BVT_GIS_ODD;
	}
}

static inline void
set_box_around(BvtGisValue *value, const double *a, const double *b, int dimensions)
{
	value->kind = BVT_GIS_BOXED;
	for (int i = 0; i < dimensions_to_read(value->header, dimensions); i++)
	{
		value->lo[i] = bvt_gis_round_down(Min(a[i], b[i]));
		value->hi[i] = bvt_gis_round_up(Max(a[i], b[i]));
		if (isnan(a[i]) || isnan(b[i]))
		{
			value->lo[i] = value->hi[i] = NAN;
			value->kind = BVT_GIS_ODD;
		}
	}
}

/* Fails where a coordinate is so near a float4 that PostGIS might round it otherwise. */
static bool
set_box_on_globe(BvtGisValue *value, const double *degrees)
{
	double longitude = degrees[0] * (M_PI / 180);
	double latitude = degrees[1] * (M_PI / 180);
	double at[] = {cos(latitude) * cos(longitude), cos(latitude) * sin(longitude), sin(latitude)};

	if (!(fabs(degrees[0]) <= 180 && fabs(degrees[1]) <= 90))
		return false;
	for (int i = 0; i < BVT_GLOBE_DIMENSIONS; i++)
	{
		value->lo[i] = bvt_gis_round_down(at[i]);
		value->hi[i] = bvt_gis_round_up(at[i]);
		if (at[i] - value->lo[i] < SPHERE_ERROR || value->hi[i] - at[i] < SPHERE_ERROR)
			return false;
	}
	value->kind = BVT_GIS_BOXED;
	return true;
}

static inline void
take_vertex(Reader *reader, uint32 header, double *ordinates)
{
	for (int i = 0; i < count_ordinates(header); i++)
		memcpy(&ordinates[i], take(reader, sizeof(double)), sizeof(double));
}

/* Fails unless the shape is a point or a straight segment, alone or as the one part of a multi. */
static inline bool
work_out_box(BvtGisValue *value, Reader reader, Shape shape, int dimensions)
{
	double first[BVT_MAX_ORDINATES];
	double last[BVT_MAX_ORDINATES];

	if ((shape.kind == KIND_MULTIPOINT || shape.kind == KIND_MULTILINE) && shape.count == 1)
		memcpy(&shape, take(&reader, sizeof(shape)), sizeof(shape));
	if (!(shape.kind == KIND_POINT && shape.count == 1) &&
	    !(shape.kind == KIND_LINE && shape.count == 2))
		return false;
	take_vertex(&reader, value->header, first);
	if (dimensions == BVT_GLOBE_DIMENSIONS)
		return shape.kind == KIND_POINT && set_box_on_globe(value, first);
	if (shape.kind == KIND_LINE)
		take_vertex(&reader, value->header, last);
	set_box_around(value, first, shape.kind == KIND_LINE ? last : first, dimensions);
	return true;
}

static void
ask_for_box(BvtGisValue *value, Datum datum, Oid type, int dimensions)
{
	if (dimensions != BVT_GLOBE_DIMENSIONS)
	{
		uint32 header;
		Reader reader = open_value(bvt_gis_add_box(type, datum), &header);

		value->kind = BVT_GIS_EMPTY;
		if (header & HAS_BOX)
			set_box(value, take(&reader, box_size(header)), dimensions);
	}
	else
	{
		const bytea *key = bvt_gis_geography_key(type, datum);

		/* A short key may stand for EMPTY or for a NaN.  Calling the value odd is right for both.
		 */
		value->kind = BVT_GIS_ODD;
		if (VARSIZE(key) >= VARHDRSZ + dimensions * sizeof(float[2]))
			set_box(value, VARDATA(key), dimensions);
	}
}

/* Sets `ordinates` and `point`, if the value can be rebuilt from them.  `box` is the stored box. */
static inline void
read_point(BvtGisValue *value, Reader reader, Shape shape, const uint8 *box)
{
	int count = bvt_gis_ordinates(value->header);
	uint8 rebuilt[BVT_MAX_ORDINATES * sizeof(float[2])];

	if (shape.kind != KIND_POINT || count == 0 || shape.count > 1 ||
	    (shape.count == 0 && box != NULL))
		return;
	if (shape.count > 0)
		take_vertex(&reader, value->header, value->point);
	if (box == NULL ||
	    memcmp(box, rebuilt, write_point_box(rebuilt, value->point, count) - rebuilt) == 0)
		value->ordinates = count;
}

void
bvt_gis_read(Datum datum, Oid type, int dimensions, BvtGisValue *value)
{
	Reader reader = open_value(datum, &value->header);
	uint32 header = value->header;
	const uint8 *box = (header & HAS_BOX) ? take(&reader, box_size(header)) : NULL;
	bool is_geodetic = (header & IS_GEODETIC) != 0;
	Shape shape;

	memcpy(&shape, take(&reader, sizeof(shape)), sizeof(shape));
	value->lacks_z = is_geodetic && box != NULL && (header & (HAS_Z | HAS_M)) == HAS_M;
	value->ordinates = 0;
	value->kind = BVT_GIS_ODD;
	if (is_geodetic != (dimensions == BVT_GLOBE_DIMENSIONS))
		return;

	if (box != NULL)
		set_box(value, box, dimensions);
	else if (shape.count == 0)
		value->kind = BVT_GIS_EMPTY;
	else if (!work_out_box(value, reader, shape, dimensions))
		ask_for_box(value, datum, type, dimensions);
	read_point(value, reader, shape, box);
}
