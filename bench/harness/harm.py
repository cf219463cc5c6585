"""Whether adding the index makes any of many random statements slower."""

import json
import random
import sys
from dataclasses import dataclass
from typing import Iterator, Optional

from arena import Arena
from results import OURS, Kind, Row
from session import Session

MAX_ROWS = 200_000
STATEMENTS = 80  # for each table
PAGE_COSTS = (4, 1.1)
RUNS = 3

# A statement is harmed if it takes so many times as long, and so many milliseconds more.
HARM, SLACK = 1.5, 0.3
HELP = 2


@dataclass(frozen=True)
class Table:
    """`columns` is a select list over a serial `id`, a rising time `at`, and two dice from 0 to 1,
    `u` and `v`. In a condition or an order, {COLUMN} is a random row's value."""

    columns: str
    btrees: list[str]
    ours: str
    replaces: Optional[str]  # the key of a GiST index
    conditions: list[str]
    orders: list[str]


def around(reach: float) -> str:
    return f"p <@ box({{p}} - point({reach}, {reach}), {{p}} + point({reach}, {reach}))"


TABLES = {
    # Each survey covers one district, so places follow the table's order.
    "surveys": Table(
        "at, id / 2500 AS survey, floor(random() * 4000)::int AS surveyor, "
        "point(hashint8(id / 2500) % 80 + 5 * u, hashint8(-id / 2500) % 40 + 5 * v) AS p",
        ["at", "surveyor"], "p", "p",
        [around(0.2), around(2), around(20), "p <-> {p} < 1", "at > {at}", "survey = {survey}",
         "surveyor = {surveyor}"],
        ["at DESC", "p <-> {p}"]),
    "invoices": Table(
        "floor(25000 * u ^ 2)::int AS client, at::date + floor(v * 20)::int AS due, "
        "exp(random() * 7)::numeric(9, 2) AS amount, floor(random() * 15)::int2 AS office, "
        "CASE WHEN random() < 0.04 THEN 'open' ELSE 'paid' END AS state",
        ["client", "due"], "office, due, amount, state, client", None,
        ["client = {client}", "client < {client}", "due = {due}", "due > {due}", "state = 'open'",
         "amount > {amount}", "amount BETWEEN {amount} AND {amount} + 2",
         "office IN ({office}, 4)"],
        ["due DESC", "amount DESC", "client"]),
    "meters": Table(
        "at, id::int % 250 AS meter, (u * 40)::float4 AS load", [], "meter, at", None,
        ["meter = {meter}", "meter > {meter}", "at < {at}", "load < {load}",
         "at BETWEEN {at} AND {at} + interval '3 hours'"],
        ["at DESC", "load"]),
    "rentals": Table(
        "at, floor(u * 1500)::int AS car, floor(v * 200)::int AS rate, "
        "tstzrange(at, at + interval '1 hour' * exp(random() * 5)) AS during",
        ["car", "at"], "car, during", "during",
        ["car = {car}", "car < {car}", "during && {during}", "during @> {at}", "rate > {rate}",
         "upper(during) < {at}"],
        ["at DESC", "rate"]),
}

FORMS = [
    "SELECT count(*) FROM t WHERE {where}",
    "SELECT max(note) FROM t WHERE {where}",
    "SELECT min({key}) FROM t WHERE {where}",
    "SELECT id FROM t WHERE {where} ORDER BY {order}, id LIMIT 25",
    "SELECT id FROM t WHERE {where} ORDER BY id DESC LIMIT 25",
    "SELECT min(code) FROM t JOIN codes USING (id) WHERE {where}",
    "SELECT count(*) FROM t WHERE {where} AND id NOT IN (SELECT id FROM codes WHERE code < '1')",
]


@dataclass(frozen=True)
class Run:
    plan: str
    answer: list[tuple[object, ...]]
    milliseconds: float


def create(db: Session, table: Table, rows: int) -> None:
    db.run(f"""
        SELECT setseed(0.25);
        CREATE TABLE t WITH (autovacuum_enabled = off) AS
        SELECT id, {table.columns}, repeat('x', 60) AS note
        FROM (SELECT id, timestamptz '2026-01-01Z' + (id + random()) * interval '2 min' AS at,
                     random() AS u, random() AS v FROM generate_series(1, {rows}::int8) id) dice;
        ALTER TABLE t ADD PRIMARY KEY (id);
        CREATE INDEX ours ON t USING bvtree ({table.ours})""")
    for key in table.btrees:
        db.run(f"CREATE INDEX ON t ({key})")
    if table.replaces:
        db.run(f"CREATE INDEX replaced ON t USING gist ({table.replaces})")
    db.run("VACUUM ANALYZE t")


def write_statements(db: Session, table: Table, dice: random.Random) -> Iterator[str]:
    types = {name: kind for name, kind in db.rows("""
        SELECT attname, atttypid::regtype::text FROM pg_attribute
        WHERE attrelid = 't'::regclass AND attnum > 0""")}
    literals = ", ".join(f"format('%L::{kind}', {name})" for name, kind in types.items())
    for row in db.rows(f"SELECT {literals} FROM t ORDER BY hashint8(id) LIMIT {STATEMENTS}"):
        order = dice.choice(table.orders)
        where = " AND ".join(dice.sample(table.conditions, dice.randint(1, 3)))
        form = dice.choice(FORMS).format(where=where, order=order, key=order.split(" DESC")[0])
        yield form.format(**dict(zip(types, row)))


def run_without(db: Session, index: str, statements: list[str]) -> list[Run]:
    """Both sides have the same table and statistics, as the index is dropped only for a while."""
    db.run(f"BEGIN; DROP INDEX IF EXISTS {index}")
    runs = [Run(json.dumps(db.value(f"EXPLAIN (COSTS off, FORMAT json) {statement}")),
                db.rows(statement), 1000 * min(db.run(statement) for _ in range(RUNS)))
            for statement in statements]
    db.run("ROLLBACK")
    return runs


def compare(db: Session, statements: list[str]) -> Iterator[tuple[float, float]]:
    """The times before and after. Those of the same plan are taken to be equal."""
    for statement, before, after in zip(statements, run_without(db, "ours", statements),
                                        run_without(db, "replaced", statements)):
        if before.answer != after.answer:
            raise SystemExit(f"the answers differ: {statement}")
        times = before.milliseconds, (before if before.plan == after.plan else after).milliseconds
        if is_harmed(*times):
            print(f"{times[0]:.1f} ms became {times[1]:.1f}: {statement}", file=sys.stderr)
        yield times


def is_harmed(before: float, after: float) -> bool:
    return after > before * HARM + SLACK


def harm(arena: Arena) -> Iterator[Row]:
    if OURS not in arena.methods:
        return
    db = Session(arena.db.host, steered=False)
    rows = min(MAX_ROWS, len(arena.settings.stored))
    dice = random.Random(1)
    db.run(f"""CREATE TABLE codes AS
               SELECT id, md5(id::text) AS code FROM generate_series(1, {rows}::int8) id ORDER BY 2;
               ALTER TABLE codes ADD PRIMARY KEY (id)""")
    db.run("VACUUM ANALYZE codes")
    times: list[tuple[float, float]] = []
    for table in TABLES.values():
        create(db, table, rows)
        statements = list(write_statements(db, table, dice))
        for cost in PAGE_COSTS:
            db.run(f"SET random_page_cost = {cost}")
            times += compare(db, statements)
        db.run("DROP TABLE t")
    db.run("DROP TABLE codes")

    harms = [after / before for before, after in times if is_harmed(before, after)]
    helped = sum(after * HELP <= before for before, after in times)
    yield Row("statements", "count", {OURS: len(times)}, Kind.CONTEXT)
    yield Row(f"{HELP} times as fast or more", "count", {OURS: helped}, Kind.CONTEXT)
    yield Row("harmed", "count", {OURS: len(harms)}, Kind.CONTEXT)
    yield Row("the worst harm", "times as long", {OURS: max(harms, default=1.0)}, Kind.CONTEXT)
