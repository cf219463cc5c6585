# Under SERIALIZABLE, a sorted scan conflicts with an insert that would have come among its rows,
# and with none that lies far beyond them.

setup
{
	CREATE TABLE offers AS SELECT n % 2 AS shop, n / 2 * 10 AS price FROM generate_series(2, 20000) n;
	CREATE INDEX ON offers USING bvtree (shop, price);
	ANALYZE offers;
}
teardown { DROP TABLE offers; }

session a
setup { BEGIN ISOLATION LEVEL SERIALIZABLE; SET LOCAL enable_sort = off; SET LOCAL enable_seqscan = off; }
step a_first { SELECT price FROM offers WHERE shop = 0 ORDER BY price LIMIT 2; }
step a_deep { SELECT price FROM offers WHERE shop = 0 ORDER BY price OFFSET 200 LIMIT 1; }
step a_page { SELECT * FROM offers WHERE (shop, price) < (1, 20) ORDER BY shop DESC, price DESC LIMIT 2; }
step a_insert { INSERT INTO offers VALUES (1, 50005); }
step a_commit { COMMIT; }

session b
setup { BEGIN ISOLATION LEVEL SERIALIZABLE; SET LOCAL enable_sort = off; SET LOCAL enable_seqscan = off; }
step b_read { SELECT price FROM offers WHERE shop = 1 AND price > 50000 ORDER BY price LIMIT 1; }
step b_before { INSERT INTO offers VALUES (0, -5); }
step b_deep { INSERT INTO offers VALUES (0, 1995); }
step b_beyond { INSERT INTO offers VALUES (0, 900000); }
step b_commit { COMMIT; }

permutation a_first b_read a_insert b_before a_commit b_commit
permutation b_read b_before a_first a_insert a_commit b_commit
permutation a_first b_read a_insert b_beyond a_commit b_commit
permutation a_deep b_read a_insert b_deep a_commit b_commit
permutation a_page b_read a_insert b_beyond a_commit b_commit
