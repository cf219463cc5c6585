"""Counts, sums, facets and distinct values: one bvtree index against B-trees made for each query.

The peers' column is headed GiST, which serves their condition on the place. They get the better of
the planner's choice and of a bitmap scan. Each figure is for a whole statement, with its planning.
"""

from contextlib import contextmanager
from typing import Iterator

from answers import must_agree
from arena import Arena
from results import OURS, Kind, Row
from session import Session

MAX_ROWS = 1_000_000
PROBES = 8
PEER = "gist"

COLUMNS = """id, p, (1 + 6 * random() ^ 2)::int2 AS rooms, floor(random() * 500)::int AS seller,
             (1000 * exp(2 * random() + 2 * random()))::numeric(10, 2) AS price,
             timestamptz '2026-01-01Z' + (id + random()) * interval '30 s' AS listed"""
INDEXES = {
    PEER: ["gist (p)", "btree (rooms, price)", "btree (listed) INCLUDE (price)",
           "btree (seller, listed)"],
    OURS: ["bvtree (seller, listed, p, rooms, price)"],
}
REGION = "p <@ box({p} - point(15, 15), {p} + point(15, 15))"
QUERIES = {
    "matches in a region": f"SELECT count(*) FROM t WHERE {REGION} AND price <= {{price}}",
    "the region by rooms": f"SELECT rooms, count(*) FROM t WHERE {REGION} GROUP BY 1 ORDER BY 1",
    "a month's total": """SELECT count(*), sum(price) FROM t
                          WHERE listed BETWEEN {listed} AND {listed} + interval '30 days'""",
    "much of the table": "SELECT count(*) FROM t WHERE rooms <= {rooms} AND price >= {price}",
    "the latest of each seller": """SELECT DISTINCT ON (seller) seller, listed, price FROM t
                                    WHERE listed < {listed} ORDER BY seller, listed DESC""",
    "one column of many": """SELECT sum(seller::float8) FROM t
                             WHERE seller BETWEEN {seller} AND {seller} + 50""",
}


def create(db: Session, arena: Arena) -> None:
    arena.load("places", arena.settings.stored[:MAX_ROWS])
    db.run(f"SELECT setseed(0.5); CREATE TEMP TABLE homes AS SELECT {COLUMNS} FROM places")
    for method, indexes in INDEXES.items():
        db.run(f"""CREATE SCHEMA counts_{method};
                   CREATE TABLE counts_{method}.t WITH (autovacuum_enabled = off) AS
                   SELECT *, repeat('x', 80) AS note FROM homes""")
        for index in indexes:
            db.run(f"CREATE INDEX ON counts_{method}.t USING {index}")
        db.run(f"VACUUM ANALYZE counts_{method}.t")


def literals(db: Session) -> list[dict[str, str]]:
    """The values of a few rows, each with its type."""
    names = ["p", "rooms", "seller", "price", "listed"]
    casts = ", ".join(f"format('%L::%s', {name}, pg_typeof({name}))" for name in names)
    return [dict(zip(names, row)) for row in
            db.rows(f"SELECT {casts} FROM homes ORDER BY hashint8(id) LIMIT {PROBES}")]


def race(db: Session, name: str, statements: list[str], rounds: int) -> dict[str, float]:
    """Mean milliseconds."""
    seconds = dict.fromkeys(INDEXES, 0.0)
    for sql in statements:
        answers = {}
        for method in INDEXES:
            times = []
            for scans in ["off", "on"] if method == PEER else ["on"]:
                db.run(f"SET search_path = counts_{method}, public; SET enable_indexscan = {scans}")
                answers[method] = str(db.rows(sql))
                times += [db.run(sql) for _ in range(rounds)]
            seconds[method] += min(times)
        must_agree(name, answers)
    return {method: total / len(statements) * 1e3 for method, total in seconds.items()}


@contextmanager
def homes(arena: Arena) -> Iterator[Session]:
    """A session with the planner left free, while the tables exist."""
    db = Session(arena.db.host, steered=False)
    db.run("SET random_page_cost = 1.1; SET work_mem = '32MB'")
    create(db, arena)
    yield db
    db.run("DROP TABLE places; DROP SCHEMA " + ", ".join(f"counts_{m}" for m in INDEXES)
           + " CASCADE")


def counts(arena: Arena) -> Iterator[Row]:
    if OURS not in arena.methods:
        return
    with homes(arena) as db:
        probes = literals(db)
        statements = {name: [query.format(**probe) for probe in probes]
                      for name, query in QUERIES.items()}
        for name in QUERIES:
            yield Row(name, "ms", race(db, name, statements[name], arena.settings.rounds))
        for method in INDEXES:
            db.run(f"UPDATE counts_{method}.t SET note = 'y' WHERE hashint8(id) % 1000 = 0")
        name = "much of the table"
        yield Row(f"{name}, a row in 1,000 changed", "ms",
                  race(db, name, statements[name], arena.settings.rounds), Kind.DETAIL)
