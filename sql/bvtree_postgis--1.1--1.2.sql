\echo Use "ALTER EXTENSION bvtree_postgis UPDATE TO '1.2'" to load this file. \quit
