"""The sections of the benchmark, in the order in which they run: those that write come last."""

import os
from dataclasses import dataclass
from typing import Callable, Iterator

import applications
import reads
import writes
from answers import check_tables
from arena import Arena
from choices import choices
from cold import cold
from counts import counts
from fleet import fleet
from harm import harm
from locks import locks
from postgis import postgis
from postgis_shapes import postgis_shapes
from results import Kind, Row
from sorts import sorts
from widths import widths

CLIENTS = (2, 8)
INSERT_RUNS = 1 + len(CLIENTS)  # in one server


@dataclass(frozen=True)
class Section:
    title: str
    run: Callable[[Arena], Iterator[Row]]


def build(arena: Arena) -> Iterator[Row]:
    rows = len(arena.settings.stored)
    yield Row("build", "ns a row", {m: s / rows * 1e9 for m, s in arena.build_seconds.items()})
    yield Row("size", "bytes a row", arena.bytes_per_row("main", arena.methods, rows))
    check_tables(arena, "main")


def queries(arena: Arena) -> Iterator[Row]:
    for name in reads.QUERIES:
        yield from reads.joined(arena, name)


def single(arena: Arena) -> Iterator[Row]:
    for name in ("exact", "window10", "knn10"):
        yield reads.single(arena, name)


def clients(arena: Arena) -> Iterator[Row]:
    for count in CLIENTS:
        yield from writes.scattered(arena, count)


def tracks(arena: Arena) -> Iterator[Row]:
    for vehicles in (1, 100):
        yield from writes.tracks(arena, vehicles)


def with_small_cache(large: Arena) -> Arena:
    return Arena(os.environ["BENCH_SMALL_SERVER"], large.settings)


def uncached(large: Arena) -> Iterator[Row]:
    arena = with_small_cache(large)
    arena.need_main()
    buffers = arena.db.value("SELECT pg_size_bytes(current_setting('shared_buffers'))")
    yield Row("size", f"times shared_buffers ({buffers >> 20} MB)",
              {m: arena.db.size(f"main_{m}_index") / buffers for m in arena.methods}, Kind.CONTEXT)
    for name in ("exact", "window1000", "knn10"):
        yield from reads.joined(arena, name, misses=True)
    yield next(writes.scattered(arena))


SECTIONS = {
    "build": Section("Building", build),
    "queries": Section("Queries inside the server", queries),
    "single": Section("Whole queries through pgbench", single),
    "inserts": Section("Inserts", writes.scattered),
    "clients": Section("Concurrent inserts", clients),
    "tracks": Section("Time-ordered inserts", tracks),
    "locks": Section("The structure lock", locks),
    "fleet": Section("A moving fleet under autovacuum", fleet),
    "uncached": Section("An index larger than shared_buffers", uncached),
    "cold": Section("A window read from disk", lambda arena: cold(with_small_cache(arena))),
    "apps": Section("Applications, grown from empty",
                    lambda arena: applications.race(arena, applications.APPLICATIONS)),
    "types": Section("Other types, grown from empty",
                     lambda arena: applications.race(arena, applications.TYPES)),
    "sorts": Section("Filter, sort and take a page", sorts),
    "counts": Section("Counts, sums and distinct values", counts),
    "choices": Section("The planner's choices", choices),
    "harm": Section("Random statements, with and without the index", harm),
    "widths": Section("Indexes of many columns", widths),
    "postgis": Section("PostGIS", postgis),
    "shapes": Section("PostGIS: long and ragged shapes, and more dimensions", postgis_shapes),
}
