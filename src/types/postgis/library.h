/* Recognising and calling PostGIS's functions.  `type` is the OID of geometry or geography. */
#ifndef BVTREE_TYPES_POSTGIS_LIBRARY_H
#define BVTREE_TYPES_POSTGIS_LIBRARY_H

#include "access/stratnum.h"

/*
 * The C symbol of a function in PostGIS's library, or "" for any other function.  Anyone can
 * give a function the name of one of PostGIS's, but only a superuser can bind its symbol.
 */
extern const char *bvt_gis_symbol(Oid function);

/*
 * The function with this name and these argument types in the schema of `type`, provided that
 * it is in PostGIS's library.  Otherwise InvalidOid.
 */
extern Oid bvt_gis_function(Oid type, const char *name, int nargs, const Oid *arguments);

/* The geometry with its box, which only an EMPTY one lacks. */
extern Datum bvt_gis_add_box(Oid type, Datum geometry);

/* The least and greatest x, y and z as float4s; nothing if it is EMPTY or not finite. */
extern const bytea *bvt_gis_geography_key(Oid type, Datum geography);

/* The operator ~=, ~ or @ on two geometries. */
extern bool bvt_gis_compare(Oid type, StrategyNumber strategy, Datum left, Datum right);

#endif /* BVTREE_TYPES_POSTGIS_LIBRARY_H */
