# Write skew through an enum's label that is added after the search.  One transaction must fail,
# whether or not any older label matched.

setup
{
	CREATE TYPE grade AS ENUM ('low', 'fair', 'high');
	CREATE TABLE samples (lot int, grade grade);
	INSERT INTO samples SELECT n % 10, 'low' FROM generate_series(1, 100) n;
	CREATE INDEX ON samples USING bvtree (lot, grade);
	CREATE TABLE approvals (lot int);
}
teardown { DROP TABLE samples, approvals; DROP TYPE grade; }

session approver
setup { BEGIN ISOLATION LEVEL SERIALIZABLE; SET LOCAL enable_seqscan = off; }
step above_low { SELECT count(*) FROM samples WHERE grade > 'low'; }
step above_all { SELECT count(*) FROM samples WHERE lot = 1 AND grade > 'high'; }
step other_lot { SELECT count(*) FROM samples WHERE lot = 2 AND grade > 'high'; }
step approve { INSERT INTO approvals VALUES (1); }
step finish { COMMIT; }

session tester
step add_label { ALTER TYPE grade ADD VALUE 'extreme'; }
step report
{
	BEGIN ISOLATION LEVEL SERIALIZABLE;
	INSERT INTO samples SELECT 1, 'extreme' WHERE NOT EXISTS (TABLE approvals);
	COMMIT;
}

permutation above_low add_label report approve finish
permutation above_all add_label report approve finish

# The other column still narrows the lock.
permutation other_lot add_label report approve finish
