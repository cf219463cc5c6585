"""Filter, sort and take a page, on the tables of counts.py: one bvtree index against four others."""

from typing import Iterator

from arena import Arena
from counts import INDEXES, REGION, create, literals, race
from results import OURS, Row
from session import Session

TOWN = "p <@ box({p} - point(1, 1), {p} + point(1, 1))"
QUERIES = {
    "the cheapest in a town": f"SELECT * FROM t WHERE {TOWN} ORDER BY price, id LIMIT 20",
    "a later page": f"""SELECT * FROM t WHERE {TOWN} AND (price, id) > ({{price}}, 0)
                        ORDER BY price, id LIMIT 20""",
    "the newest within a budget": f"""SELECT * FROM t WHERE {REGION} AND price <= {{price}}
                                      ORDER BY listed DESC, id DESC LIMIT 20""",
    "the dearest of a month": """SELECT * FROM t
                                 WHERE listed BETWEEN {listed} AND {listed} + interval '30 days'
                                 ORDER BY price DESC, id DESC LIMIT 20""",
    "a region's range of prices": f"SELECT min(price), max(price) FROM t WHERE {REGION}",
    "a seller's latest": """SELECT * FROM t WHERE seller = {seller}
                            ORDER BY listed DESC LIMIT 20""",
    "the newest of all": "SELECT * FROM t ORDER BY listed DESC LIMIT 20",
}


def sorts(arena: Arena) -> Iterator[Row]:
    if OURS not in arena.methods:
        return
    db = Session(arena.db.host, steered=False)
    db.run("SET random_page_cost = 1.1; SET work_mem = '32MB'")
    create(db, arena)
    probes = literals(db)
    for name, query in QUERIES.items():
        statements = [query.format(**probe) for probe in probes]
        yield Row(name, "ms", race(db, name, statements, arena.settings.rounds))
    db.run("DROP TABLE places; DROP SCHEMA " + ", ".join(f"counts_{m}" for m in INDEXES)
           + " CASCADE")
