/* Recognising and calling PostGIS's functions.  `type` is the OID of geometry or geography. */
#ifndef BVTREE_TYPES_POSTGIS_LIBRARY_H
#define BVTREE_TYPES_POSTGIS_LIBRARY_H

#include "access/stratnum.h"
#include "fmgr.h"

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

/* The type of the first argument of a function of ours, for the calls below. */
extern Oid bvt_gis_argument_type(FunctionCallInfo fcinfo);

/* The geometry with a stored box, unless it is EMPTY. */
extern Datum bvt_gis_add_box(Oid type, Datum geometry);

/* PostGIS's GiST key: the least and greatest x, y and z, or no bytes if there is no box. */
extern const bytea *bvt_gis_geography_key(Oid type, Datum geography);

/* The operator ~=, ~ or @ on two geometries. */
extern bool bvt_gis_compare(Oid type, StrategyNumber strategy, Datum left, Datum right);

#endif /* BVTREE_TYPES_POSTGIS_LIBRARY_H */
