"""PostGIS beyond boxes in the plane: long and ragged arguments, and the n-dimensional class."""

from dataclasses import dataclass
from typing import Iterator

from arena import Arena
from postgis import Query, ask, create_extension, islands
from reads import best
from results import OURS, Kind, Row

MAX_ROWS = 200_000
SIDE = 1000  # of the square or the cube that the rows fill evenly
DAY = 86_400
PROBES = 400
FEW_PROBES = 20  # for queries that take GiST many milliseconds
ROUTES = 3
ISLANDS = 20
ISLAND_SIDE = 200


@dataclass(frozen=True)
class Layer:
    type: str
    row: str  # these two are made of x, y, z, a time m, and two more numbers u and v
    probe: str
    queries: dict[str, Query]
    is_nd: bool = True


def box(side: str, duration: str = "") -> str:
    """The diagonal of a cube at x, y and z, which lasts from m on if it has a duration."""
    start, end = (", m", f", m + {duration}") if duration else ("", "")
    return f"""ST_MakeLine(ST_MakePoint(x, y, z{start}),
                           ST_MakePoint(x + {side}, y + {side}, z + {side}{end}))"""


def nearest(operator: str, probes: int = PROBES) -> Query:
    return Query(f"ORDER BY g {operator} q.near LIMIT 10", probes, distance=operator)


IN_SPACE = {
    "&&&, small": Query("WHERE g &&& q.small", PROBES),
    "&&&, large": Query("WHERE g &&& q.large", FEW_PROBES),
    "ST_3DDWithin": Query("WHERE ST_3DDWithin(g, q.near, 23)", PROBES),
    "knn10": nearest("<<->>"),
}
SPACE_PROBE = f"ST_MakePoint(x, y, z) AS near, {box('37')} AS small, {box('170')} AS large"
TRACK = f"""ST_MakeLine(ST_MakePointM(x, y, m), ST_MakePointM(x + u / 50, y + v / 50, m + {DAY}))"""

LAYERS = {
    "plane": Layer(
        "geometry(Point)", "ST_MakePoint(x, y)",
        """ST_Segmentize(ST_MakeLine(ARRAY[ST_MakePoint(x / 5, y / 5),
                                           ST_MakePoint(400 + u / 5, 400 + v / 5),
                                           ST_MakePoint(800 + z / 5, 900)]), 10) AS route,
           (SELECT ST_Translate(g, x * 0.8, y * 0.8) FROM ragged WHERE n = id) AS island""",
        {"near a diagonal route": Query("WHERE ST_DWithin(g, q.route, 2)", ROUTES),
         "in ragged polygons": Query("WHERE ST_Intersects(g, q.island)", ISLANDS,
                                     kind=Kind.HEADLINE)}, is_nd=False),
    "PointZ": Layer("geometry(PointZ)", "ST_MakePoint(x, y, z)", SPACE_PROBE, IN_SPACE),
    "undeclared": Layer("geometry", "ST_MakePoint(x, y, z)", SPACE_PROBE, IN_SPACE),
    "PointZM": Layer("geometry(PointZM)", "ST_MakePoint(x, y, z, m)",
                     f"{box('80', str(36 * DAY))} AS small",
                     {"&&&, small": IN_SPACE["&&&, small"]}),
    "trajectories": Layer("geometry(LineStringM)", TRACK, f"{TRACK} AS near",
                          {"&&&": Query("WHERE g &&& ST_Expand(q.near, 50)", FEW_PROBES),
                           "knn10": nearest("|=|", FEW_PROBES)}),
}


def noise(count: int) -> str:
    """Numbered rows of random numbers. The times lie within a year."""
    numbers = ", ".join(f"random() * {SIDE} AS {name}" for name in "xyzuv")
    return f"""(SELECT id, {numbers}, 1.7e9 + random() * 365 * {DAY} AS m
                FROM generate_series(0, {count - 1}) id OFFSET 0) noise"""


def load_ragged(arena: Arena) -> None:
    """The valid islands and lakes with the most vertices, each stretched over a square."""
    shapes = ", ".join(f"'\\x{wkb.hex()}'"
                       for wkb in sorted(islands(arena), key=len)[-4 * ISLANDS:])
    arena.db.run(f"""
        CREATE TEMP TABLE ragged AS
        SELECT row_number() OVER (ORDER BY ST_NPoints(g) DESC) - 1 AS n,
               ST_TransScale(g, -ST_XMin(g), -ST_YMin(g), {ISLAND_SIDE} / (ST_XMax(g) - ST_XMin(g)),
                             {ISLAND_SIDE} / (ST_YMax(g) - ST_YMin(g))) AS g
        FROM unnest(ARRAY[{shapes}]::bytea[]) wkb, ST_GeomFromWKB(wkb) g WHERE ST_IsValid(g)""")


def race(arena: Arena, name: str, layer: Layer) -> Iterator[Row]:
    db, rows = arena.db, min(MAX_ROWS, len(arena.settings.stored))
    methods = [m for m in arena.spatial_methods if m != "spgist"]
    db.run(f"""SELECT setseed(0.5);
               CREATE TEMP TABLE source AS
               SELECT id, {layer.row}::{layer.type} AS g FROM {noise(rows)};
               CREATE TEMP TABLE q AS SELECT id AS n, {layer.probe} FROM {noise(PROBES)};
               ANALYZE q""")
    builds = {}
    for method in methods:
        nd_class = "geometry_ops_nd" if method == OURS else f"{method}_geometry_ops_nd"
        db.run(f"CREATE TABLE layer_{method} WITH (autovacuum_enabled = off) AS TABLE source")
        db.run(f"VACUUM (FREEZE, ANALYZE) layer_{method}")
        builds[method] = db.run(f"""CREATE INDEX layer_{method}_index ON layer_{method}
                                    USING {method} (g {nd_class if layer.is_nd else ''})""")
    if layer.is_nd:
        yield Row(f"{name}, build", "ns a row", best([builds], 1e9 / rows), Kind.DETAIL)
        yield Row(f"{name}, size", "bytes a row", arena.bytes_per_row("layer", methods, rows),
                  Kind.DETAIL)
    for title, query in layer.queries.items():
        yield ask(arena, f"{name}, {title}", query, methods)
    db.run("DROP TABLE source, q, " + ", ".join(f"layer_{m}" for m in methods))


def postgis_shapes(arena: Arena) -> Iterator[Row]:
    if create_extension(arena):
        load_ragged(arena)
        for name, layer in LAYERS.items():
            yield from race(arena, name, layer)
