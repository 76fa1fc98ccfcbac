"""The servers that the benchmark compares, each loaded with the same files."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from urllib.parse import quote, urlsplit

from postgresql import Cluster

ROOT = Path(__file__).resolve().parents[1]
SOURCES = ROOT / "tests" / "bench"
SCHEMA = ROOT / "examples" / "orders" / "ORDERS.schema"
DSLINE = Path(os.environ.get("DSLINE_PROGRAM", ROOT / "build" / "dsline"))
PROGRAMS = DSLINE.parent / "tests" / "bench"
WRITES_PER_SECOND = 200
# Where PostgreSQL also listens: an abstract Unix socket.
SOCKET = "@dsline-bench"
PASSWORD = secrets.token_hex(12)
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith("DSLINE_")}


@dataclass(frozen=True)
class Work:
    """The arguments of bench_client. `calls` is for all clients together."""

    name: str
    calls: int
    clients: int = 1
    form: str = "columns"
    # Or "stream", or "program": a process each, on the classic library or a Unix socket.
    via: str = "rpc"
    # Whether the rows must come in the same order on both sides.
    ordered: bool = False


@dataclass(frozen=True)
class Run:
    seconds: float
    calls: int = 1
    rows: int = 0
    digest: str = ""
    p50: float = 0
    p99: float = 0


@dataclass(frozen=True)
class Data:
    directory: Path
    sales: int

    def generate(self) -> "Data":
        subprocess.run([PROGRAMS / "bench_generate", self.directory, str(self.sales)], check=True)
        return self

    @property
    def people(self) -> Path:
        """The entries of the large master."""
        return self.directory / "people" / "CUSTOMER.csv"

    def file(self, name: str) -> Path:
        return self.directory / f"{name.upper()}.csv"


@contextmanager
def in_background(words: list[str], variables: dict[str, str]) -> Iterator[None]:
    """Runs bench_client, from when it says that it is ready until its input ends."""
    with subprocess.Popen(
        [PROGRAMS / "bench_client", *words],
        env=ENVIRONMENT | variables,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
    ) as client:
        assert client.stdout
        client.stdout.readline()
        yield
    if client.returncode != 0:
        raise SystemExit(f"bench_client {' '.join(words)} failed")


def wait_for_quiet() -> None:
    """Lets a checkpoint finish, which would otherwise slow the next side."""

    def busy_ticks() -> int:
        user, nice, system, _, waiting = Path("/proc/stat").read_text().split()[1:6]
        return sum(map(int, [user, nice, system, waiting]))

    time.sleep(0.5)
    for _ in range(20):
        before = busy_ticks()
        time.sleep(0.1)
        if busy_ticks() - before <= 1:
            return


@dataclass(frozen=True)
class Side:
    """What a client needs to know of a server."""

    kind: str
    sales: int
    variables: dict[str, str]
    # The server that is written to during its keyed reads, if that is another.
    written: "Side | None" = None

    def run(self, work: Work, seed: int) -> Run:
        calls = max(work.calls // work.clients, 1)
        warm_up = 0 if work.name == "serial" else calls // 10
        numbers = [self.sales, work.clients, calls, warm_up, seed, int(work.ordered)]
        classic = self.kind == "dsline" and work.via == "program"
        command = [str(PROGRAMS / ("bench_classic" if classic else "bench_client")), self.kind]
        command += [work.name, work.form, work.via, *map(str, numbers)]
        variables = ENVIRONMENT | self.variables
        if self.kind == "postgresql" and work.via == "program":
            variables["BENCH_POSTGRESQL"] += f"?host={quote(SOCKET)}"
        with self.beside_writer(work):
            run = Run(**json.loads(subprocess.check_output(command, env=variables)))
        if work.name in ("put", "transaction"):
            wait_for_quiet()
        return run

    def beside_writer(self, work: Work) -> AbstractContextManager[None]:
        if work.name not in ("get", "multiget"):
            return nullcontext()
        side = self.written or self
        words = [side.kind, "writer", str(side.sales), str(WRITES_PER_SECOND)]
        return in_background(words, side.variables)

    def with_variables(self, **variables: str) -> "Side":
        return replace(self, variables=self.variables | variables)

    def loaded_in(self, seconds: float) -> Run:
        """With the rows and the digest of what SALES now holds."""
        return replace(self.run(Work("scan", 1, form="raw"), 0), seconds=seconds)


def report(line: str) -> None:
    """Passes on what a server logged, unless it is routine."""
    if " info " not in line:
        print(line.rstrip(), file=sys.stderr)


class Server:
    """A process that tells where it listens."""

    def __init__(self, *command: str | Path) -> None:
        self.process = subprocess.Popen(
            command,
            env=ENVIRONMENT | {"DSLINE_ADMIN_PASSWORD": PASSWORD},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        for line in self.process.stdout or []:
            if line.startswith("Listening on "):
                self.address = line.split()[-1]
                return
            report(line)
        raise SystemExit(f"{command[0]} did not start")

    def close(self) -> None:
        self.process.terminate()
        for line in self.process.communicate()[0].splitlines():
            report(line)


class Gateway(Server):
    """dsline on a new store, with a user who is no administrator."""

    def __init__(self, directory: Path, settings: str = "") -> None:
        self.directory = directory
        directory.mkdir()
        config = directory / "dsline.toml"
        config.write_text(f'data = "store"\nlisten = "127.0.0.1:0"\n{settings}\n')
        super().__init__(DSLINE, "serve", "--config", config)
        self.admin = {"DSLINE_ADDRESS": self.address, "DSLINE_PASSWORD": PASSWORD}
        self.command("user", "add", "clerk", "--logon", "CLERK.SHOP", stdin=PASSWORD)

    def close(self) -> None:
        super().close()
        shutil.rmtree(self.directory)

    def command(
        self, *words: str | Path, stdin: str = "", variables: dict[str, str] | None = None
    ) -> str:
        result = subprocess.run(
            [DSLINE, *words],
            env=ENVIRONMENT | self.admin | (variables or {}),
            input=stdin,
            capture_output=True,
            text=True,
        )
        if result.returncode != 0:
            raise SystemExit(result.stderr)
        return result.stdout

    def load(self, data: Data) -> Run:
        """Makes ORDERS, and times the import of SALES."""
        self.command("image", "create", SCHEMA)
        self.command("image", "overlay", "ORDERS", SOURCES / "ORDERS.overlay.toml")
        self.command("grant", "clerk", "ORDERS", "read,insert,update", "--class", "30")
        self.command("image", "import", "ORDERS", data.file("customer"), data.file("product"))
        start = time.perf_counter()
        self.command("image", "import", "ORDERS", data.file("sales"))
        seconds = time.perf_counter() - start
        return self.side(data).loaded_in(seconds)

    def load_people(self, data: Data) -> None:
        """Makes PEOPLE, which is like ORDERS but holds only a large CUSTOMER."""
        schema = SCHEMA.read_text().replace("ORDERS;", "PEOPLE;").replace("100003", "20000003")
        self.command("image", "create", "/dev/stdin", stdin=schema)
        self.command("image", "overlay", "PEOPLE", SOURCES / "ORDERS.overlay.toml")
        self.command("grant", "clerk", "PEOPLE", "read,update", "--class", "30")
        self.command("image", "import", "PEOPLE", data.people)

    def alter(self, replacements: dict[str, str]) -> None:
        """Restructures ORDERS, to its schema with these pieces of text replaced."""
        schema = SCHEMA.read_text()
        for old, new in replacements.items():
            schema = schema.replace(old, new)
        if "SALES: rewrite" not in self.command(
            "image", "alter", "ORDERS", "/dev/stdin", stdin=schema
        ):
            raise SystemExit(f"these changes leave SALES as it is: {replacements}")

    def watch(self, task: Callable[[], object]) -> tuple[float, int]:
        """Gives the task's seconds, and the most heap that the gateway had meanwhile."""
        with ThreadPoolExecutor() as pool:
            start, running, peak = time.perf_counter(), pool.submit(task), self.heap()
            while not running.done():
                peak = max(peak, self.heap())
                time.sleep(0.01)
            running.result()
            return time.perf_counter() - start, peak

    def replay(self, backup: Path) -> Run:
        """Times the roll-forward of its archive: a restore with it, less a restore without."""

        def log() -> dict[str, str]:
            return dict(json.loads(self.command("call", "DescribeLog", "{}")))

        def restore(*options: str | Path) -> tuple[float, str]:
            start = time.perf_counter()
            report = self.command("restore", backup, "--data", self.directory / "new", *options)
            seconds = time.perf_counter() - start
            shutil.rmtree(self.directory / "new")
            return seconds, report

        while log()["archivedCommit"] != log()["lastCommit"]:
            time.sleep(0.2)
        alone, _ = restore()
        both, report = restore("--roll-forward", self.directory / "archive")
        [puts] = [line.split()[2] for line in report.splitlines() if line.startswith("clerk ")]
        return Run(max(both - alone, 0.001), int(puts))

    def load_account(self, data: Data) -> None:
        self.command("mv", "import", "SHOP", data.directory / "account", "--map")
        self.command("grant", "clerk", "SHOP", "read,execute")
        empty = "SUBROUTINE EMPTY(DBID, ARGS, RTNCD, RESULT)\nRTNCD = 1\nRETURN\n"
        self.command("mv", "catalog", "EMPTY", "/dev/stdin", "--basic", stdin=empty)

    def lead_to_node(self) -> None:
        """Makes each database's name open that of the node FAR."""
        for name in "ORDERS", "PEOPLE":
            text = f"FILE {name}={name}:FAR\nDSLINE FAR\n@.@=HELLO CLERK/{PASSWORD}.SHOP\n"
            self.command("dba", "activate", "/dev/stdin", "--name", name, stdin=text)
            self.command("grant", "clerk", name, "read,insert,update,delete")

    def side(self, data: Data) -> Side:
        return Side("dsline", data.sales, self.admin | {"DSLINE_USER": "clerk"})

    def bytes_on_disc(self) -> int:
        return sum(file.stat().st_blocks * 512 for file in (self.directory / "store").iterdir())

    def cpu_seconds(self) -> float:
        # Linux has a clock for each process's CPU time, and this is its number.
        return time.clock_gettime(~self.process.pid << 3 | 2)

    def heap(self) -> int:
        """Resident memory that is not a mapped file, in bytes."""
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.split("RssAnon:")[1].split()[0]) * 1024


def copy_command(table: str, file: Path) -> str:
    quoted = str(file).replace("'", "''")
    return f"\\copy {table} FROM '{quoted}' (FORMAT csv, HEADER, FREEZE)\n"


class Postgresql:
    """It keeps its defaults for durability: fsync and synchronous_commit are on."""

    def __init__(self) -> None:
        self.cluster = Cluster.create(
            "shared_buffers = 1GB",
            "work_mem = 64MB",
            "maintenance_work_mem = 256MB",
            "max_wal_size = 4GB",
            # So that a load bypasses its log, as an import does our journal.
            "wal_level = minimal",
            "max_wal_senders = 0",
            # Its data is in memory.
            "random_page_cost = 1.1",
            # So that a scan gives the rows in the order in which they were loaded.
            "synchronize_seqscans = off",
            f"unix_socket_directories = '{SOCKET}'",
        )

    def close(self) -> None:
        self.cluster.remove()

    def load(self, data: Data) -> Run:
        """Makes the tables anew, and times the COPY of SALES with its indexes and keys."""

        def copy(table: str) -> str:
            return copy_command(table, data.file(table))

        sql = self.cluster.sql
        sql("SET client_min_messages = error; DROP TABLE IF EXISTS sales, days, customer, product")
        sql((SOURCES / "orders.sql").read_text())
        masters = copy("days") + copy("customer") + copy("product")
        sql(f"BEGIN; TRUNCATE days, customer, product;\n{masters} COMMIT; ANALYZE; CHECKPOINT")
        paths = (SOURCES / "paths.sql").read_text()
        start = time.perf_counter()
        sql(f"BEGIN; TRUNCATE sales;\n{copy('sales')}{paths} COMMIT")
        seconds = time.perf_counter() - start
        sql("VACUUM (FREEZE, ANALYZE); CHECKPOINT")
        return self.side(data).loaded_in(seconds)

    def load_people(self, data: Data) -> None:
        self.cluster.sql(
            f"BEGIN; CREATE TABLE people (LIKE customer);\n{copy_command('people', data.people)}"
            "ALTER TABLE people ADD PRIMARY KEY (account); COMMIT;"
            "VACUUM (FREEZE, ANALYZE) people; CHECKPOINT"
        )

    def foreign_scans(self, gateway: Side) -> list[Callable[[int], Run]]:
        """Scans of SALES from this server: through dsline_fdw, and through postgres_fdw."""
        self.cluster.add_extension(DSLINE.parent)
        self.cluster.import_database("ORDERS", "ours", gateway.variables)
        url = urlsplit(self.cluster.url)
        self.cluster.sql(f"""
            CREATE EXTENSION postgres_fdw;
            CREATE SERVER peer FOREIGN DATA WRAPPER postgres_fdw
              OPTIONS (host '{url.hostname}', port '{url.port}', dbname 'postgres',
                       fetch_size '10000');
            CREATE USER MAPPING FOR CURRENT_USER SERVER peer
              OPTIONS (user '{url.username}', password '{url.password}');
            CREATE SCHEMA peer;
            IMPORT FOREIGN SCHEMA public LIMIT TO (sales) FROM SERVER peer INTO peer;
            ALTER FOREIGN TABLE peer.sales RENAME part TO part_no""")

        def scan(schema: str, seed: int) -> Run:
            # OFFSET keeps postgres_fdw from having the other server compute the sums.
            clock = "SELECT extract(epoch FROM clock_timestamp());"
            _, start, sums, end = self.cluster.sql(f"""
                SELECT 1 FROM {schema}.sales LIMIT 1; {clock}
                SELECT count(*), sum(account), sum(length(part_no)), sum(quantity), sum(price),
                  sum(total), sum(ship_day - order_day)
                FROM (SELECT * FROM {schema}.sales OFFSET 0) AS fetched; {clock}""").split()
            return Run(float(end) - float(start), rows=int(sums.split("|")[0]), digest=sums)

        return [partial(scan, "ours"), partial(scan, "peer")]

    def side(self, data: Data) -> Side:
        return Side("postgresql", data.sales, {"BENCH_POSTGRESQL": self.cluster.url})

    def bytes_on_disc(self) -> int:
        """Of its tables and indexes, without its log."""
        sizes = "SELECT SUM(pg_total_relation_size(relid)) FROM pg_stat_user_tables"
        return int(self.cluster.sql(sizes))
