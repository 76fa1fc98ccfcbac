"""Measures dsline beside PostgreSQL and an echo server. See docs/performance.md."""

import argparse
import json
import os
import signal
import sys
import tempfile
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median

from bench_sides import PROGRAMS, Data, Gateway, Postgresql, Run, Server, Side, Work, in_background
from bench_sql import LEAST_SECONDS, Tpch, measure_growth

TARGETS = {
    "classic_get_vs_pg": 4,
    "classic_get_8_vs_pg": 2,
    "classic_txn_vs_pg": 1.5,
    "get_vs_echo": 0.85,
    "multiget_vs_pg": 1.5,
    "multiget_rows_vs_pg": 0.8,
    "chain_vs_pg": 1.5,
    "chain_rows_vs_pg": 1,
    "scan_raw_vs_pg": 3.5,
    "scan_typed_vs_pg": 3,
    "put_vs_pg": 1.2,
    "put_logged_vs_unlogged": 0.85,
    "replay_vs_put": 5,
    "load_vs_pg": 2,
    "size_vs_pg": 0.6,
    "alter_vs_import": 1,
    "sql_vs_pg": 1.2,
    "tpch_vs_pg": 0.7,
    "tpch_worst_vs_pg": 0.2,
    "readahead_gain": 50,
    "mv_get_vs_echo": 0.7,
    "basic_call_vs_read": 0.5,
    "pg_store_get_vs_pg": 0.2,
    "pg_store_put_vs_pg": 0.3,
    "fdw_scan_vs_postgres_fdw": 1,
}
CLIENTS = 8
GET = Work("get", 20_000, CLIENTS)
MULTIGET = Work("multiget", 5_000, CLIENTS, via="stream")
CHAIN = Work("chain", 5_000, CLIENTS, via="stream", ordered=True)
# Enough to fill the journal twice, so that checkpoints are on the clock.
PUT = Work("put", 30_000, CLIENTS, via="stream")
SCAN = Work("scan", 1, ordered=True)
# After puts by several clients, the two sides have their entries in different orders.
CONTENTS = Work("scan", 1)
MIB = 1 << 20


@dataclass(frozen=True)
class Plan:
    sales: int
    # Puts, and figures without a target, get a third as many.
    rounds: int
    # Of each work's calls.
    share: float


FULL = Plan(1_000_000, rounds=15, share=1.5)
QUICK = Plan(1_000_000, rounds=5, share=1)
TRIAL = Plan(10_000, rounds=1, share=0.02)


def rate(runs: list[Run], of: str = "calls") -> float:
    return float(median(getattr(run, of) / run.seconds for run in runs))


def times(runs: list[Run]) -> str:
    p50, p99 = median(run.p50 for run in runs), median(run.p99 for run in runs)
    return f"{rate(runs):,.0f}/s, p50 {p50 * 1e6:,.0f} us, p99 {p99 * 1e6:,.0f} us"


def require_same(*runs: Run) -> None:
    if len({(run.rows, run.digest) for run in runs}) != 1:
        raise SystemExit(f"the sides got different data: {runs}")


def say(name: str, *columns: str) -> None:
    print(f"{name:<39} " + " | ".join(columns), flush=True)


class Benchmark:
    def __init__(self, plan: Plan, directory: Path, stack: ExitStack) -> None:
        self.plan = plan
        self.directory = directory
        self.figures: dict[str, float] = {}
        self.seed = 0
        self.data = Data(directory / "data", plan.sales).generate()
        self.gateway = stack.enter_context(closing(Gateway(directory / "gateway")))
        self.postgresql = stack.enter_context(closing(Postgresql()))
        echo = stack.enter_context(closing(Server(PROGRAMS / "bench_echo")))
        self.ours = self.gateway.side(self.data)
        self.peer = self.postgresql.side(self.data)
        self.echo = Side("echo", plan.sales, {"DSLINE_ADDRESS": echo.address}, self.ours)

    def alternate(
        self, *sides: Callable[[int], Run], name: str = "", same: bool = True
    ) -> list[list[Run]]:
        """Each side's runs. With `same`, all must get the same data in each round."""
        runs: list[list[Run]] = [[] for _ in sides]
        in_full = name in TARGETS and "put_" not in name and "txn" not in name
        for turn in range(self.plan.rounds if in_full else -(-self.plan.rounds // 3)):
            self.seed += 1
            for index in sorted(range(len(sides)), reverse=turn % 2 == 1):
                runs[index].append(sides[index](self.seed))
            if same:
                require_same(*(each[-1] for each in runs))
        return runs

    def race(self, work: Work, *sides: Side, name: str = "", same: bool = True) -> list[list[Run]]:
        scaled = replace(work, calls=int(work.calls * self.plan.share))
        return self.alternate(*(partial(side.run, scaled) for side in sides), name=name, same=same)

    def record(self, name: str, runs: list[list[Run]], of: str) -> None:
        ours, theirs = (rate(each, of) for each in runs)
        self.record_ratio(name, ours / theirs, f"{ours:,.1f} against {theirs:,.1f} {of}/s")

    def record_ratio(self, name: str, ratio: float, detail: str) -> None:
        shown = f"{ratio:.2f}"
        if name in TARGETS:
            self.figures[name] = round(ratio, 3)
            verdict = "meets" if ratio >= TARGETS[name] else "SHORT of"
            shown = f"{ratio:.3f}, {verdict} {TARGETS[name]}"
        say(name, shown, detail)

    def against_peer(self, name: str, work: Work, of: str = "calls") -> None:
        self.record(name, self.race(work, self.ours, self.peer, name=name), of)

    def load(self, timed: bool) -> None:
        self.gateway.load(self.data)
        self.postgresql.load(self.data)
        ours, theirs = self.gateway.bytes_on_disc(), self.postgresql.bytes_on_disc()
        sizes = f"{ours / MIB:,.0f} against {theirs / MIB:,.0f} MiB"
        self.record_ratio("size_vs_pg", theirs / ours, sizes)
        if timed:
            runs = self.alternate(
                self.load_new_store, lambda _: self.postgresql.load(self.data), name="load_vs_pg"
            )
            self.record("load_vs_pg", runs, "rows")
        self.gateway.load_people(self.data)
        self.postgresql.load_people(self.data)

    def load_new_store(self, _: int) -> Run:
        with closing(Gateway(self.directory / "loaded")) as gateway:
            return gateway.load(self.data)

    def classic_get(self) -> None:
        programs = replace(GET, via="program", calls=200_000)
        self.against_peer("classic_get_vs_pg", replace(programs, clients=1, calls=60_000))
        self.against_peer("classic_get_8_vs_pg", programs)
        self.against_peer("  with 64 programs", replace(programs, clients=64))

    def classic_transaction(self) -> None:
        self.against_peer("classic_txn_vs_pg", Work("transaction", 20_000, CLIENTS, via="program"))
        require_same(self.ours.run(CONTENTS, 0), self.peer.run(CONTENTS, 0))
        limits = 'SELECT SUM("CREDIT-LIMIT") FROM ORDERS.CUSTOMER'
        theirs = self.postgresql.cluster.sql("SELECT SUM(credit_limit) FROM customer")
        if self.gateway.command("sql", limits, "--format", "csv").split()[1:] != theirs.split():
            raise SystemExit("the sides' credit limits differ")

    def get(self) -> None:
        runs = self.race(GET, self.ours, self.echo, name="get_vs_echo", same=False)
        self.record("get_vs_echo", runs, "calls")
        self.against_peer("  against PostgreSQL", GET)

    def bulk_call(self, work: Work) -> None:
        self.against_peer(f"{work.name}_vs_pg", work)
        self.against_peer("  as an RPC of its own", replace(work, via="rpc"))
        self.against_peer(f"{work.name}_rows_vs_pg", replace(work, via="rpc", form="rows"))

    def multiget(self) -> None:
        self.bulk_call(MULTIGET)

    def chain(self) -> None:
        self.bulk_call(CHAIN)

    def scan(self) -> None:
        self.against_peer("scan_raw_vs_pg", replace(SCAN, form="raw"), "rows")
        self.against_peer("scan_typed_vs_pg", SCAN, "rows")
        self.against_peer("  in rows", replace(SCAN, form="rows"), "rows")

    def sql(self) -> None:
        races = [
            self.race(Work("sql", 2, form=form), self.ours, self.peer, name="sql_vs_pg")
            for form in ["plain", "with"]
        ]
        worse = min(races, key=lambda runs: rate(runs[0]) / rate(runs[1]))
        self.record("sql_vs_pg", worse, "calls")

    def fdw(self) -> None:
        scans = self.postgresql.foreign_scans(self.ours)
        name = "fdw_scan_vs_postgres_fdw"
        self.record(name, self.alternate(*scans, name=name), "rows")

    def tpch(self) -> None:
        trial, ratios = self.plan == TRIAL, []
        with closing(Gateway(self.directory / "tpch")) as gateway, closing(Postgresql()) as peer:
            tpch = Tpch(gateway, peer, self.directory / "tpch-data", 0.002 if trial else 0.1)
            for ours, theirs in tpch.race(-(-self.plan.rounds // 3), 0 if trial else LEAST_SECONDS):
                ratios.append(theirs / ours)
                took = f"{ours * 1e3:,.0f} against {theirs * 1e3:,.0f} ms"
                self.record_ratio(f"  TPC-H query {len(ratios)}", ratios[-1], took)
        self.record_ratio("tpch_vs_pg", geometric_mean(ratios), "the geometric mean")
        self.record_ratio("tpch_worst_vs_pg", min(ratios), f"query {ratios.index(min(ratios)) + 1}")

    def sql_growth(self) -> None:
        rows = self.plan.sales // 10
        few, many = (measure_growth(self.directory / "growth", n) for n in [rows, 10 * rows])
        for name, seconds in many.items():
            took = f"{few[name]:.2f} s, and {seconds:.2f} s for ten times the rows"
            say(name, f"{seconds / few[name]:.1f} times the CPU", took)

    def readahead(self) -> None:
        def loop(setting: str, entries: int, _: int) -> Run:
            side = self.ours.with_variables(DSLINE_READ_AHEAD=setting, DSLINE_TRANSPORT="grpc")
            return side.run(Work("serial", entries, via="program", ordered=True), 0)

        # Without it, the whole set would take minutes.
        part = self.plan.sales // 100
        loops = partial(loop, "safe", self.plan.sales), partial(loop, "never", part)
        runs = self.alternate(*loops, name="readahead_gain", same=False)
        require_same(runs[0][0], self.peer.run(SCAN, 0))
        require_same(runs[1][0], loop("safe", part, 0))
        self.record("readahead_gain", runs, "rows")

    def put(self) -> None:
        self.against_peer("put_vs_pg", PUT)
        require_same(self.ours.run(CONTENTS, 0), self.peer.run(CONTENTS, 0))

    def log(self) -> None:
        settings = ["", "log_changes = false", 'log_archive = "archive"']
        with ExitStack() as stack:
            gateways = [
                stack.enter_context(closing(Gateway(self.directory / f"log{index}", text)))
                for index, text in enumerate(settings)
            ]
            for gateway in gateways:
                gateway.load(self.data)
            backup = self.directory / "backup"
            gateways[2].command("backup", backup)
            logged, unlogged, archived = self.race(
                PUT, *(gateway.side(self.data) for gateway in gateways)
            )
            self.record("put_logged_vs_unlogged", [logged, unlogged], "calls")
            self.record("  with an archive", [archived, unlogged], "calls")
            replays = [gateways[2].replay(backup) for _ in range(3)]
            self.record("replay_vs_put", [replays, archived], "calls")

    def alter(self) -> None:
        changes = {
            "alter_vs_import": {"P12;    ": "P16;", "SHIP-DAY (DAYS)": "SHIP-DAY (DAYS), BIN"},
            "  retyping a key": {"ACCOUNT,       J2": "ACCOUNT, Z10"},
            "  moving a field that breaks ties": {
                "PRICE, TOTAL,": "PRICE,",
                "SHIP-DAY (DAYS)": "TOTAL, SHIP-DAY (DAYS)",
            },
        }
        for name, replacements in changes.items():
            loads, alterations, heap = [], [], 0
            for _ in range(-(-self.plan.rounds // 3)):
                with closing(Gateway(self.directory / "altered")) as gateway:
                    loads.append(Run(gateway.load(self.data).seconds))
                    seconds, peak = gateway.watch(partial(gateway.alter, replacements))
                    alterations.append(Run(seconds))
                    heap = max(heap, peak)
            took = [f"{1 / rate(runs):.2f} s" for runs in (alterations, loads)]
            detail = f"{took[0]} against {took[1]}, heap {heap / MIB:.0f} MiB"
            self.record_ratio(name, rate(alterations) / rate(loads), detail)

    def one_client(self) -> None:
        for work in GET, MULTIGET, CHAIN, PUT:
            alone = replace(work, clients=1, calls=2_000)
            runs = self.race(alone, self.ours, self.peer)
            say(f"one client, {work.name}", *map(times, runs))

    def multivalue(self) -> None:
        self.gateway.load_account(self.data)
        calls = int(GET.calls * self.plan.share)
        works = (replace(GET, name=name, calls=calls) for name in ["procedure", "item_get"])
        sides = (partial(self.ours.run, work) for work in works)
        procedures, gets = self.alternate(*sides, name="basic_call_vs_read", same=False)
        self.record("basic_call_vs_read", [procedures, gets], "calls")
        fields = partial(self.ours.run, replace(GET, name="field_get", calls=calls))
        echoes = partial(self.echo.run, replace(GET, name="echo", calls=calls))
        runs = self.alternate(fields, echoes, name="mv_get_vs_echo", same=False)
        self.record("mv_get_vs_echo", runs, "calls")
        (scans,) = self.race(Work("item_scan", 1), self.ours)
        say("MultiValue keyed read", times(gets))
        say("MultiValue scan", f"{rate(scans, 'rows'):,.0f} rows/s")

    def node(self) -> None:
        settings = f'[nodes.FAR]\naddress = "{self.gateway.address}"'
        with closing(Gateway(self.directory / "front", settings)) as front:
            front.lead_to_node()
            runs = self.race(Work("get", 4_000), front.side(self.data), self.ours)
        say("one client, get: by a node, direct", *map(times, runs))

    def postgresql_store(self) -> None:
        with closing(Postgresql()) as home, closing(Postgresql()) as peer:
            peer.load(self.data)
            peer.load_people(self.data)
            settings = f'store = "{home.cluster.url}"'
            with closing(Gateway(self.directory / "shared", settings)) as gateway:
                loads = [gateway.load(self.data)]
                say("PostgreSQL store, load", f"{rate(loads, 'rows'):,.0f} rows/s")
                gateway.load_people(self.data)
                home.cluster.sql("VACUUM (FREEZE, ANALYZE); CHECKPOINT")
                sides = gateway.side(self.data), peer.side(self.data)
                for name, work in {
                    "  raw scan": replace(SCAN, form="raw"),
                    "  chain": replace(CHAIN, calls=1_000),
                    "pg_store_get_vs_pg": replace(GET, via="stream"),
                    "  as an RPC of its own": replace(GET, calls=10_000),
                    "pg_store_put_vs_pg": replace(PUT, calls=5_000),
                }.items():
                    self.record(name, self.race(work, *sides, name=name), "calls")

    def crowd(self) -> None:
        sessions = 1000 if self.plan != TRIAL else 20
        (before,) = self.race(GET, self.ours)
        with in_background(["crowd", str(sessions), str(sessions // 5)], self.ours.variables):
            (among,) = self.race(GET, self.ours)
        say(f"get: among {sessions:,} sessions, alone", times(among), times(before))

    def tenfold(self) -> None:
        data = Data(self.directory / "tenfold", self.plan.sales * 10).generate()
        with closing(Gateway(self.directory / "large")) as large:
            side = large.side(data)
            export = "image", "export", "ORDERS", str(data.directory / "export")
            tasks: dict[str, Callable[[], object]] = {
                "import": partial(large.load, data),
                "import of the master": partial(large.load_people, data),
                "scan": partial(side.run, SCAN, 0),
                "export": partial(large.command, *export),
            }
            for name, task in tasks.items():
                seconds, peak = large.watch(task)
                took = f"{seconds:.1f} s"
                say(f"{data.sales:,} entries, {name}", f"heap {peak / MIB:.0f} MiB", took)
            with closing(Gateway(self.directory / "small")) as small:
                small.load(self.data)
                small.load_people(self.data)
                for work in replace(GET, via="program", calls=200_000), GET, MULTIGET, CHAIN, PUT:
                    runs = self.race(work, side, small.side(self.data), same=False)
                    growth = rate(runs[1]) / rate(runs[0])
                    name = f"{data.sales:,} entries, {work.name} by {work.via}"
                    say(name, f"{growth:.2f} times as long", f"heap {large.heap() / MIB:.0f} MiB")


# Puts come after the reads, since they make SALES longer.
PARTS = [
    Benchmark.classic_get,
    Benchmark.get,
    Benchmark.multiget,
    Benchmark.chain,
    Benchmark.scan,
    Benchmark.sql,
    Benchmark.fdw,
    Benchmark.tpch,
    Benchmark.sql_growth,
    Benchmark.readahead,
    Benchmark.one_client,
    Benchmark.multivalue,
    Benchmark.node,
    Benchmark.postgresql_store,
    Benchmark.crowd,
    Benchmark.put,
    Benchmark.classic_transaction,
    Benchmark.log,
    Benchmark.alter,
    Benchmark.tenfold,
]


def main() -> None:
    names = ["load", *(part.__name__ for part in PARTS)]
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.set_defaults(plan=FULL)
    for flag, plan, text in [
        ("--quick", QUICK, "fewer and shorter rounds, and no ten million entries"),
        ("--trial", TRIAL, "only see that everything runs"),
    ]:
        parser.add_argument(flag, dest="plan", action="store_const", const=plan, help=text)
    parser.add_argument("--json", type=Path, metavar="FILE", help="write the named ratios there")
    parser.add_argument("--only", action="append", choices=names, help="run this part alone")
    arguments = parser.parse_args()
    chosen = arguments.only or (names[:-1] if arguments.plan == QUICK else names)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))

    print(f"{os.cpu_count()} cores, medians of {arguments.plan.rounds}. dsline comes first.")
    with ExitStack() as stack:
        directory = stack.enter_context(tempfile.TemporaryDirectory(prefix="dsline-bench."))
        benchmark = Benchmark(arguments.plan, Path(directory), stack)
        benchmark.load(timed="load" in chosen)
        for part in PARTS:
            if part.__name__ in chosen:
                part(benchmark)
    if arguments.json:
        arguments.json.write_text(json.dumps(benchmark.figures, indent=2) + "\n")


if __name__ == "__main__":
    main()
