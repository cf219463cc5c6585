"""Filter, sort and take a page, on the tables of counts.py."""

from typing import Iterator

from arena import Arena
from counts import REGION, homes, literals, race
from results import OURS, Row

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
    with homes(arena) as db:
        probes = literals(db)
        for name, query in QUERIES.items():
            statements = [query.format(**probe) for probe in probes]
            yield Row(name, "ms", race(db, name, statements, arena.settings.rounds))
