\echo Use "ALTER EXTENSION bvtree_btree_gist UPDATE TO '1.2'" to load this file. \quit

-- Nothing changes: the four extensions share one version number.
