\echo Use "ALTER EXTENSION bvtree_cube UPDATE TO '1.2'" to load this file. \quit

-- Nothing changes: the four extensions share one version number.
