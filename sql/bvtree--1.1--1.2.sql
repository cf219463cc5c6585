\echo Use "ALTER EXTENSION bvtree UPDATE TO '1.2'" to load this file. \quit
