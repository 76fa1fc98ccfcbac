"""The benchmark's SQL: the TPC-H queries beside PostgreSQL, and how costs grow with the rows."""

import csv
import io
import math
import subprocess
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import tpch_data
from bench_sides import PASSWORD, SOURCES, Gateway, Postgresql
from postgresql import program

MARK = "clock"
# A run repeats its query until it lasts about this long, since dsline's clock has milliseconds.
LEAST_SECONDS = 0.25


@dataclass(frozen=True)
class Answer:
    seconds: float
    rows: list[list[str]]


def read_timed(output: str, repeats: int, headings: int) -> Answer:
    """Reads the CSV of the clock, a query `repeats` times, and the clock again."""
    start, *lines, end = list(csv.reader(io.StringIO(output)))[headings:]
    rows = lines[headings:(len(lines) - headings) // repeats]
    # A row of one null is written in two ways.
    return Answer((float(end[1]) - float(start[1])) / repeats, [row or [""] for row in rows])


class Tpch:
    def __init__(self, gateway: Gateway, peer: Postgresql, directory: Path, scale: float) -> None:
        self.gateway, self.peer = gateway, peer
        directory.mkdir()
        files = tpch_data.write_tables(directory, scale)
        (directory / "schema").write_text(tpch_data.image_schema(int(7_000_000 * scale) + 9_000))
        (directory / "overlay").write_text(tpch_data.image_overlay())
        gateway.command("image", "create", directory / "schema")
        gateway.command("image", "overlay", "TPCH", directory / "overlay")
        gateway.command("image", "import", "TPCH", *files.values())
        gateway.command("sql", stdin=tpch_data.indexes(on_postgresql=False))
        gateway.command("grant", "clerk", "TPCH", "read", "--class", "1")
        for table, file in files.items():
            quoted = str(file).replace("'", "''")
            copy = f"\\copy {table} FROM '{quoted}' (FORMAT csv, HEADER)\n"
            peer.cluster.sql(tpch_data.postgresql_table(table) + copy)
        peer.cluster.sql(tpch_data.indexes(on_postgresql=True) + "VACUUM ANALYZE; CHECKPOINT")

    def ask_dsline(self, query: str, repeats: int) -> Answer:
        clock = f"SELECT '{MARK}' AS a, (julianday('now') - 2440587.5) * 86400 AS b;"
        clerk = {"DSLINE_USER": "clerk", "DSLINE_PASSWORD": PASSWORD}
        script = clock + query * repeats + clock
        output = self.gateway.command("sql", "--format", "csv", stdin=script, variables=clerk)
        return read_timed(output, repeats, headings=1)

    def ask_peer(self, query: str, repeats: int) -> Answer:
        clock = f"SELECT '{MARK}', extract(epoch FROM clock_timestamp());"
        command = [program("psql"), "-qtX", "--csv", "-v", "ON_ERROR_STOP=1", self.peer.cluster.url]
        output = subprocess.check_output(command, input=clock + query * repeats + clock, text=True)
        return read_timed(output, repeats, headings=0)

    def race(self, rounds: int, least_seconds: float) -> Iterator[tuple[float, float]]:
        """Our seconds and the peer's, for each query. Every digit of the answers must agree."""
        queries = [text + ";" for text in (SOURCES / "tpch.sql").read_text().split(";")[:-1]]
        for number, query in enumerate(queries, 1):
            sides = [self.ask_dsline, self.ask_peer]
            first = [ask(query, 1) for ask in sides]
            if first[0].rows != first[1].rows:
                raise SystemExit(f"the answers to query {number} differ: {first}")
            repeats = [math.ceil(least_seconds / max(each.seconds, 0.002)) or 1 for each in first]
            times = [
                [ask(query, count).seconds for ask, count in zip(sides, repeats)]
                for _ in range(rounds)
            ]
            ours, theirs = (max(median(side), 1e-4) for side in zip(*times))
            yield ours, theirs


GROWTH_SCHEMA = """BEGIN DATA BASE GROW; ITEMS: CO, I2; DOC, I2; PLAIN, I2; NOTE, X20; SETS:
N: COS, A; E: CO (2); C: 9; N: DOCS, A; E: DOC (2); C: 9000000;
N: HEADS, D; E: CO (COS), DOC (DOCS), PLAIN, NOTE; C: 9000000;
N: LINES, D; E: CO (COS), DOC (DOCS), PLAIN, NOTE; C: 9000000;
N: ADDED, D; E: DOC, NOTE; C: 9000000; END.
"""


def growth_cases(rows: int) -> dict[str, tuple[str, int]]:
    """Each script, and the count that it must end with."""
    join = "SELECT COUNT(b.NOTE) FROM GROW.HEADS a JOIN GROW.LINES b ON "
    inserts = "".join(f"INSERT INTO GROW.ADDED VALUES ({n}, '');\n" for n in range(rows // 10))
    return {
        "a join on two search items": (join + "a.CO = b.CO AND a.DOC = b.DOC", rows),
        "a join on plain columns": (join + "a.PLAIN = b.PLAIN", rows),
        "a join on expressions": (join + "a.PLAIN + 1 = b.PLAIN + 1", rows),
        "a virtual table to its _SV table": (
            'SELECT COUNT(LOT) FROM MV.F_L JOIN MV.F_L_SV USING ("@ID", "@VALUE")',
            2 * rows,
        ),
        "groups, sorted": (
            "SELECT COUNT(*) FROM (SELECT MAX(NOTE) FROM GROW.LINES GROUP BY PLAIN ORDER BY 1"
            " LIMIT 9000000)",
            rows,
        ),
        "INSERTs in one transaction": (
            f"BEGIN; {inserts} COMMIT; SELECT COUNT(*) FROM GROW.ADDED",
            rows // 10,
        ),
    }


def measure_growth(directory: Path, rows: int) -> dict[str, float]:
    """The gateway's CPU seconds for each case, with too little memory to hold its rows."""
    with closing(Gateway(directory, "sql_megabytes = 2\nsql_disc_megabytes = 4000")) as gateway:
        (directory / "schema").write_text(GROWTH_SCHEMA)
        entries = "".join(f"{n % 2},{n},{n * 7919 % rows},note {n}\n" for n in range(rows))
        for name in "HEADS", "LINES":
            (directory / f"{name}.csv").write_text("CO,DOC,PLAIN,NOTE\n" + entries)
        # The items grow, and not their number, since a read by id gives all of an item's rows.
        values = rows // 10
        item = b"\xfd".join([b"1"] * values) + b"\n" + b"\xfd".join([b"a\xfcb"] * values)
        items = {f"F/{number}": item for number in range(10)}
        items |= {"D_F/QTY": b"D\n1\n\n\n5R\nM\nL", "D_F/LOT": b"D\n2\n\n\n5L\nMS\nL"}
        for name, body in items.items():
            (directory / "account" / name).parent.mkdir(parents=True, exist_ok=True)
            (directory / "account" / name).write_bytes(body + b"\n")
        gateway.command("image", "create", directory / "schema")
        gateway.command("image", "import", "GROW", *directory.glob("*.csv"))
        gateway.command("mv", "import", "MV", directory / "account", "--map")
        seconds = {}
        for name, (script, count) in growth_cases(rows).items():
            before = gateway.cpu_seconds()
            if gateway.command("sql", stdin=script).split()[-1] != str(count):
                raise SystemExit(f"{name} gave a wrong count")
            seconds[name] = gateway.cpu_seconds() - before
        return seconds
