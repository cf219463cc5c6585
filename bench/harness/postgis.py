"""PostGIS's types: the coastline's vertices, pieces of it, and its islands and lakes."""

import struct
from dataclasses import dataclass
from statistics import median
from typing import Callable, Iterator

import numpy as np

import points
from answers import must_agree
from arena import Arena
from reads import best, count_pages
from results import OURS, Kind, Row

MAX_ROWS = 500_000
PROBES = 2000
WIDE_PROBES = 100
PIECE_EDGES = 16
TURNS = 5
SPARE_SHARE = 0.1  # of the rows, kept back for inserts


def vertices(arena: Arena) -> list[bytes]:
    return [struct.pack("<BIdd", 1, 1, x, y) for x, y in arena.settings.stored[:MAX_ROWS]]


def sample(arena: Arena, head: bytes, paths: list[points.Points]) -> list[bytes]:
    """As WKB, in random order."""
    chosen = np.random.default_rng(points.SEED).permutation(len(paths))
    return [head + struct.pack("<I", len(paths[i])) + paths[i].astype("<f8").tobytes()
            for i in chosen[:min(MAX_ROWS, len(arena.settings.stored))]]


def pieces(arena: Arena) -> list[bytes]:
    return sample(arena, struct.pack("<BI", 1, 2),
                  [shore[first:first + PIECE_EDGES + 1] for shore in points.shores()
                   for first in range(0, len(shore) - 1, PIECE_EDGES)])


def islands(arena: Arena) -> list[bytes]:
    return sample(arena, struct.pack("<BII", 1, 3, 1),
                  [s for s in points.shores() if len(s) > 3 and (s[0] == s[-1]).all()])


@dataclass(frozen=True)
class Layer:
    base: str
    kind: str
    shapes: Callable[[Arena], list[bytes]]
    degree: float = 1  # in the type's unit of distance


LAYERS = {
    "points": Layer("geometry", "Point", vertices),
    "geography": Layer("geography", "Point", vertices, degree=111_195),
    "lines": Layer("geometry", "LineString", pieces),
    "polygons": Layer("geometry", "Polygon", islands),
}


@dataclass(frozen=True)
class Query:
    """The text after FROM. Ten rows lie within q.r10 of q.near, and w10 is the box around them."""

    text: str
    probes: int = PROBES
    column: str = "id"
    kind: Kind = Kind.DETAIL
    distance: str = ""  # the operator, if it orders by the distance from q.near


QUERIES = {
    "window10": Query("WHERE g && q.w10"),
    "window1000": Query("WHERE g && q.w1000", WIDE_PROBES),
    "window1000only": Query("WHERE g && q.w1000", WIDE_PROBES, column="g"),
    "ST_DWithin": Query("WHERE ST_DWithin(g, q.near, q.r10)", kind=Kind.HEADLINE),
    "knn10": Query("ORDER BY g <-> q.near LIMIT 10", kind=Kind.HEADLINE, distance="<->"),
}


def make_probes(arena: Arena, layer: Layer) -> None:
    def radius(rows: int) -> str:
        return f"(SELECT g <-> near FROM layer_gist ORDER BY 1 OFFSET {rows - 1} LIMIT 1) * 1.001"

    arena.db.run(f"""
        SELECT setseed(0.5);
        CREATE TEMP TABLE q AS
        SELECT *, ST_Expand(near::geometry, r10 / {layer.degree})::{layer.base} AS w10,
                  ST_Expand(near::geometry, r1000 / {layer.degree})::{layer.base} AS w1000
        FROM (SELECT *, {radius(10)} AS r10,
                     CASE WHEN n < {WIDE_PROBES} THEN {radius(1000)} END AS r1000
              FROM (SELECT id AS n, ST_Translate(ST_Centroid(g::geometry), (random() - 0.5) / 500,
                                                 (random() - 0.5) / 500)::{layer.base} AS near
                    FROM source WHERE id < {PROBES} OFFSET 0) centres OFFSET 0) radii;
        ANALYZE q""")


def ask(arena: Arena, name: str, query: Query, methods: list[str]) -> Row:
    db = arena.db

    def join(answer: str, method: str) -> str:
        return f"""FROM q, LATERAL (SELECT {answer} AS answer FROM layer_{method} {query.text}
                                    OFFSET 0) r WHERE n < {query.probes}"""

    # PostGIS's SP-GiST classes cannot order.
    methods = [m for m in methods if not (query.distance and m == "spgist")]
    digest = (f"(g {query.distance} q.near)::numeric" if query.distance
              else f"hashtext({query.column}::text)")
    must_agree(name, {m: db.value(f"SELECT (count(*), sum(answer))::text {join(digest, m)}")
                      for m in methods})
    counts = {m: f"SELECT count(answer) {join(query.column, m)}" for m in methods}
    for method, sql in counts.items():
        count_pages(db, f"layer_{method}_index", sql)
    rounds = [{m: db.run(sql) for m, sql in counts.items()} for _ in range(arena.settings.rounds)]
    probes = db.value(f"SELECT count(*) FROM q WHERE n < {query.probes}")
    return Row(name, "µs", best(rounds, 1e6 / probes), query.kind)


def race(arena: Arena, name: str, layer: Layer) -> Iterator[Row]:
    db, shapes = arena.db, layer.shapes(arena)
    turn = int(len(shapes) * SPARE_SHARE / TURNS)
    rows = len(shapes) - turn * TURNS

    # The SP-GiST class for geography reads much of its index in each search.
    methods = [m for m in arena.spatial_methods if (layer.base, m) != ("geography", "spgist")]
    db.run("CREATE TEMP TABLE incoming (id int8, wkb bytea)")
    db.copy_binary("incoming", b"".join(struct.pack(">hiqi", 2, 8, n, len(shape)) + shape
                                        for n, shape in enumerate(shapes)))
    db.run(f"""CREATE TABLE source AS
               SELECT id, ST_GeomFromWKB(wkb, 4326)::{layer.base}({layer.kind}, 4326) AS g
               FROM incoming; CREATE INDEX ON source (id)""")
    for method in methods:
        db.run(f"""CREATE TABLE layer_{method} WITH (autovacuum_enabled = off) AS
                   SELECT * FROM source WHERE id < {rows} ORDER BY id""")
        db.run(f"VACUUM (FREEZE, ANALYZE) layer_{method}")
    builds = {m: db.run(f"CREATE INDEX layer_{m}_index ON layer_{m} USING {m} (g)")
              for m in methods}
    yield Row(f"{name}, build", "ns a row", best([builds], 1e9 / rows), Kind.DETAIL)
    yield Row(f"{name}, size", "bytes a row", arena.bytes_per_row("layer", methods, rows),
              Kind.DETAIL)

    make_probes(arena, layer)
    for title, query in QUERIES.items():
        if query.column == "id" or layer.kind == "Point":
            yield ask(arena, f"{name}, {title}", query, methods)

    turns = [{m: db.run(f"""INSERT INTO layer_{m} SELECT * FROM source
                            WHERE id >= {first} AND id < {first + turn}""") for m in methods}
             for first in range(rows, len(shapes), turn)]
    yield Row(f"{name}, insert", "µs",
              {m: median(seconds[m] for seconds in turns) / turn * 1e6 for m in methods},
              Kind.DETAIL)
    db.run("DROP TABLE incoming, source, q, " + ", ".join(f"layer_{m}" for m in methods))


def create_extension(arena: Arena) -> bool:
    """Fails on a server without PostGIS, of which bench/run has warned."""
    if not arena.db.value("SELECT count(*) FROM pg_available_extensions WHERE name = 'postgis'"):
        return False
    extension = "bvtree_postgis" if OURS in arena.methods else "postgis"
    arena.db.run(f"CREATE EXTENSION IF NOT EXISTS {extension} CASCADE")
    return True


def postgis(arena: Arena) -> Iterator[Row]:
    if create_extension(arena):
        for name, layer in LAYERS.items():
            yield from race(arena, name, layer)
