"""The program runs once under a trace. Each state that a power cut could leave is then opened."""

import gzip
import os
import shutil
import time

import pytest
from conftest import ROOT, Gateway, dsline
from power_cuts import Run, note

CUTS = int(os.environ.get("DSLINE_TEST_CUTS", "60"))
KEPT = ROOT / "tests" / "formats" / "1"
SCHEMA = """BEGIN DATA BASE B; ITEMS: N, I2; NOTE, X200;
SETS: NAME: T, MANUAL; ENTRY: N (0), NOTE; CAPACITY: 100000; END."""
# So many entries go to data.mdb without passing through a journal.
BULK = 4000


@pytest.fixture(scope="module")
def life(tmp_path_factory):
    """A first start, commits and checkpoints, a backup, an export and a clean stop."""
    run = Run(tmp_path_factory.mktemp("life"))
    (run.directory / "empty").mkdir()
    with Gateway("--data", run.root / "deep" / "store", **run.spy) as gateway:
        gateway.run("image", "create", "/dev/stdin", stdin=SCHEMA)
        note(run.trace, "note", "rows", 0)
        rows = 0
        for step in range(24):
            more = BULK if step == 12 else 1
            gateway.run(
                "sql",
                f"INSERT INTO B.T WITH RECURSIVE n(i) AS (SELECT {rows + 1} UNION ALL"
                f" SELECT i + 1 FROM n LIMIT {more}) SELECT i, 'x' FROM n",
            )
            rows += more
            note(run.trace, "note", "rows", rows)
            # A pause in the writing brings on a checkpoint.
            time.sleep(0.7 if step % 6 == 5 else 0)
        gateway.run("backup", run.root / "backup", **run.spy)
        note(run.trace, "note", "file", "backup")
        gateway.run("image", "export", "B", run.root / "out" / "B", **run.spy)
        for each in (run.root / "out" / "B").iterdir():
            note(run.trace, "note", "file", each.relative_to(run.root))
    return run


def check_life(run, state, notes):
    for path in [*state.glob("backup"), *state.glob("out/B/*")]:
        if path.suffix != ".partial":
            assert path.read_bytes() == (run.root / path.relative_to(state)).read_bytes()
    assert all((state / name).exists() for kind, name in notes if kind == "file")
    acknowledged = [int(count) for kind, count in notes if kind == "rows"]
    with Gateway("--data", state / "deep" / "store") as gateway:
        gateway.run("check")
        if acknowledged:
            [row] = gateway.sql("SELECT COUNT(*), IFNULL(MAX(N), 0) FROM B.T")
            count, last = map(int, row.split(","))
            assert count == last and count - acknowledged[-1] in [0, 1, BULK]


def test_no_acknowledged_write_is_lost_and_no_file_is_half_there(life):
    for state, notes in life.cuts(life.directory / "empty", CUTS):
        check_life(life, state, notes)


@pytest.mark.parametrize("flush", ["journal.", "data.mdb", "backup.partial", "/disc", "/out/B"])
def test_the_same_test_fails_when_a_flush_is_taken_out(life, flush):
    def ignoring(path):
        return flush in path if flush == "journal." else path.endswith(flush)

    with pytest.raises((AssertionError, pytest.fail.Exception)):
        for state, notes in life.cuts(life.directory / "empty", 300, ignoring):
            if flush in ["journal.", "data.mdb"] or len(notes) > 25:
                check_life(life, state, notes)


def test_a_cut_during_the_upgrade_from_version_1_leaves_a_store_that_opens_whole(tmp_path):
    run, before = Run(tmp_path), tmp_path / "before"
    before.mkdir()
    for name in ["data.mdb", "journal.1", "journal.2"]:
        (before / name).write_bytes(gzip.decompress((KEPT / "killed" / f"{name}.gz").read_bytes()))
    shutil.copytree(before, run.root, dirs_exist_ok=True)
    Gateway("--data", run.root, **run.spy).stop()
    script = (KEPT / "queries.sql").read_text()
    for state, _ in run.cuts(before, max(10, CUTS // 4)):
        assert dsline("check", "--data", state).stdout.startswith("No faults")
        with Gateway("--data", state) as gateway:
            late = gateway.sql("SELECT COMPANY FROM ORDERS.SUPPLIER WHERE VENDOR = 'LATE'")
            assert late == ["Only in a journal"]
            rows = gateway.run("sql", "--format", "csv", stdin=script).stdout
            assert rows == (KEPT / "admin.csv").read_text()
