"""How much of an index a search reads, by the number of the index's columns."""

from typing import Iterator

from arena import Arena
from results import FLOOR, OURS, Kind, Row
from session import Session

MAX_ROWS = 500_000
WIDTHS = (2, 3, 4, 6, 10)
VALUES = 10_000  # in each column, evenly spread and independent
SEARCHES = 20


def pages(db: Session, condition: str) -> float:
    """The mean over several values of {x}."""
    total = 0
    for x in range(0, VALUES * 9 // 10, VALUES * 9 // 10 // SEARCHES):
        plan = db.value("EXPLAIN (ANALYZE, BUFFERS, FORMAT json) "
                        f"SELECT FROM wide WHERE {condition.format(x=x)}")[0]["Plan"]
        total += plan["Shared Hit Blocks"] + plan["Shared Read Blocks"]
    return total / SEARCHES


def widths(arena: Arena) -> Iterator[Row]:
    if OURS not in arena.methods:
        return
    db = Session(arena.db.host)
    names = [f"c{number}" for number in range(max(WIDTHS))]
    db.run(f"""SELECT setseed(0.75);
               CREATE TABLE wide AS
               SELECT {", ".join(f"floor(random() * {VALUES})::int AS {name}" for name in names)}
               FROM generate_series(1, {min(MAX_ROWS, len(arena.settings.stored))})""")
    db.run("VACUUM ANALYZE wide")
    db.run("CREATE INDEX tried ON wide (c1)")
    lookup = pages(db, "c1 = {x}")
    for width in WIDTHS:
        db.run("DROP INDEX tried; "
               f"CREATE INDEX tried ON wide USING bvtree ({', '.join(names[:width])})")
        tenths = " AND ".join(f"{name} BETWEEN {{x}} AND {{x}} + {VALUES // 10 - 1}"
                              for name in names[1:min(width, 4)])
        leaves = db.value("SELECT leaf_pages FROM bvtree_tree_stats('tried', 'balanced')")
        yield Row(f"{width} columns, one tree", "leaves", {OURS: leaves}, Kind.CONTEXT)
        for name, costs in [("the first =", {OURS: pages(db, "c0 = {x}")}),
                            ("a later one =", {OURS: pages(db, "c1 = {x}"), FLOOR: lookup}),
                            (f"{min(width, 4) - 1} later tenths", {OURS: pages(db, tenths)})]:
            yield Row(f"{width} columns, {name}", "pages", costs, Kind.CONTEXT)
    db.run("DROP TABLE wide")
