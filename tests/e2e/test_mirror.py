"""The archive, the mirror and the roll-forward, under kills and power cuts."""

import json
import os
import random
import shutil
import signal
import subprocess
import time
import urllib.request

import pytest
from conftest import PROGRAM, Gateway, dsline, environment, wait_until
from ledger import Ledger
from power_cuts import Run, note

KILLS = int(os.environ.get("DSLINE_TEST_KILLS", "10"))
CUTS = int(os.environ.get("DSLINE_TEST_CUTS", "30"))
QUICK = {"DSLINE_LOG_ARCHIVE_SECONDS": "1"}


def log_of(gateway):
    return json.loads(gateway.run("call", "DescribeLog", "{}").stdout)


def await_equal(mirror, primary):
    def is_equal():
        shown = mirror.run("call", "DescribeLog", "{}", status=None).stdout
        return log_of(primary)["position"] in shown

    wait_until(is_equal)


def contents(gateway):
    """All rows with their record numbers, and all that the log has."""
    return gateway.run("changes", "--snapshot").stdout, gateway.run("changes").stdout


def metric(gateway, name):
    address = gateway.greeting.split("Metrics on ")[1].split()[0]
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    lines = opener.open(f"http://{address}/metrics").read().decode().splitlines()
    return next(float(line.split()[1]) for line in lines if line.startswith(name + " "))


def test_kills_of_the_gateway_the_mirror_and_the_restore_lose_and_repeat_nothing(
    generated, tmp_path
):
    ledger, chance = Ledger(generated), random.Random(18)
    archive, backup = tmp_path / "archive", tmp_path / "backup"
    primary_flags = ["--data", tmp_path / "primary", "--log-archive", archive]
    mirror_flags = ["--data", tmp_path / "mirror", "--mirror-of", archive]
    with Gateway(*primary_flags, **QUICK) as primary:
        ledger.create(primary, tmp_path)
        ledger.while_writing(primary, lambda: primary.run("backup", backup))

    def kill_both():
        for victim in chance.sample([primary, mirror], 2):
            time.sleep(chance.random() * 0.6)
            assert victim.stop(signal.SIGKILL) == -signal.SIGKILL

    for _ in range(KILLS):
        with Gateway(*primary_flags, **QUICK) as primary, Gateway(*mirror_flags) as mirror:
            ledger.while_writing(primary, kill_both)
    with Gateway(*primary_flags, **QUICK) as primary, Gateway(*mirror_flags) as mirror:
        ledger.verify(mirror)
        expected = contents(primary)
        assert contents(mirror) == expected

    restored = tmp_path / "restored"
    restore = ["restore", backup, "--data", restored, "--roll-forward", archive]
    start = time.monotonic()
    dsline(*restore)
    duration = time.monotonic() - start
    for _ in range(KILLS):
        shutil.rmtree(restored, ignore_errors=True)
        with subprocess.Popen(
            [PROGRAM, *restore], env=environment(), stdout=subprocess.DEVNULL
        ) as victim:
            time.sleep(chance.random() * duration)
            victim.kill()
        if dsline("check", "--data", restored, status=None).returncode != 0:
            dsline(*restore)
        with Gateway("--data", restored) as gateway:
            assert contents(gateway) == expected


@pytest.fixture(scope="module")
def traced(tmp_path_factory):
    """A primary and its mirror on one disc."""
    run = Run(tmp_path_factory.mktemp("traced"))
    (run.directory / "empty").mkdir()
    archive = run.root / "archive"
    schema = "BEGIN DATA BASE B; ITEMS: N, I2; SETS: NAME: T, DETAIL; ENTRY: N; CAPACITY: 99; END."
    archiving = ["--log-archive", archive]
    with (
        Gateway("--data", run.root / "primary", *archiving, **QUICK, **run.spy) as one,
        Gateway("--data", run.root / "mirror", "--mirror-of", archive, **run.spy) as mirror,
    ):
        one.run("image", "create", "/dev/stdin", stdin=schema)
        one.run("backup", run.directory / "backup")
        for row in range(1, 13):
            one.run("sql", f"INSERT INTO B.T VALUES ({row})")
            note(run.trace, "note", row)
            if row % 3 == 0:
                await_equal(mirror, one)
    return run


def check_cut(run, state, notes):
    if not notes:
        return
    archive, rows = state / "archive", "SELECT N FROM B.T"
    with Gateway("--data", state / "primary", "--log-archive", archive) as primary:
        expected = primary.sql(rows)
        assert expected == [str(row + 1) for row in range(len(expected))]
        assert len(expected) >= int(notes[-1][0])
        assert "problem" not in log_of(primary)
    dsline("restore", run.directory / "backup", "--data", state / "new", "--roll-forward", archive)
    for flags in [["--data", state / "new"], ["--data", state / "mirror", "--mirror-of", archive]]:
        with Gateway(*flags) as gateway:
            assert gateway.sql(rows) == expected


def test_after_a_power_cut_the_archive_has_all_that_was_acknowledged_once(traced):
    for state, notes in traced.cuts(traced.directory / "empty", CUTS):
        check_cut(traced, state, notes)


@pytest.mark.parametrize("flush", [".dslog.partial", "/archive"])
def test_the_same_test_fails_when_a_flush_is_taken_out(traced, flush):
    with pytest.raises((AssertionError, pytest.fail.Exception)):
        for state, notes in traced.cuts(
            traced.directory / "empty", 100, lambda path: path.endswith(flush)
        ):
            check_cut(traced, state, notes)


def test_a_mirror_serves_reads_refuses_writes_shows_its_lag_and_is_promoted(tmp_path):
    archive, data, backup = tmp_path / "archive", tmp_path / "mirror", tmp_path / "backup"
    with Gateway("--demo", "--log-archive", archive, **QUICK) as primary:
        primary.run("backup", backup)
        dsline("restore", backup, "--data", data)
        following = ["--data", data, "--mirror-of", archive, "--log-archive", tmp_path / "second"]
        mirror = Gateway(*following, DSLINE_METRICS_LISTEN="127.0.0.1:0")
        with mirror:
            session = {"DSLINE_TOKEN": mirror.run("signin").stdout.strip()}
            mirror.run("call", "DbOpen", '{"base": "ORDERS", "mode": 5}', **session)
            get = ["call", "DbGet", '{"base_id": 1, "set": "SALES", "mode": 2}']
            mirror.run(*get, **session)

            towns = "SELECT DISTINCT TOWN FROM ORDERS.CUSTOMER"
            primary.run("sql", "UPDATE ORDERS.CUSTOMER SET TOWN = 'Ely'")
            await_equal(mirror, primary)
            assert mirror.sql(towns, user="clerk") == ["Ely"]
            for write in [
                ["sql", "DELETE FROM ORDERS.SALES"],
                ["sql", "DELETE FROM WORKSHOP.JOBS"],
                ["group", "add", "g"],
                ["image", "erase", "ORDERS", "--yes"],
                ["undo", "--commit", log_of(mirror)["lastCommit"]],
            ]:
                assert "is a mirror" in mirror.run(*write, status=1).stderr

            primary.run("grant", "clerk", "ORDERS\\CUSTOMER", "none")
            primary.run("image", "import", "ORDERS", "examples/orders/ORDERS.06.exp")
            await_equal(mirror, primary)
            mirror.run("sql", towns, user="clerk", status=1)
            assert "was replaced" in mirror.run(*get, status=1, **session).stderr

            wait_until(lambda: metric(mirror, "dsline_mirror_lag_seconds") < 2)
            primary.run("sql", "UPDATE ORDERS.CUSTOMER SET TOWN = 'Last'")
            primary.stop()
            wait_until(lambda: metric(mirror, "dsline_mirror_lag_seconds") > 2)
            assert "Promoted after commit" in mirror.run("promote").stdout
            assert mirror.sql(towns) == ["Last"]
            mirror.run("backup", tmp_path / "promoted")
            mirror.run("sql", "UPDATE ORDERS.CUSTOMER SET TOWN = 'New'")
            assert "no mirror" in mirror.run("promote", status=1).stderr
    serve = ["serve", "--listen", "127.0.0.1:0"]
    assert "was promoted" in dsline(*serve, *following, status=1).stderr
    again = ["--data", tmp_path / "again"]
    dsline("restore", tmp_path / "promoted", *again, "--roll-forward", tmp_path / "second")
    with Gateway(*again) as gateway:
        assert gateway.sql(towns) == ["New"]
    assert dsline("check", *again).stdout.startswith("No faults")


def test_a_mirror_that_meets_damage_says_so_and_is_promoted_only_by_force(tmp_path):
    archive, data = tmp_path / "archive", ["--data", tmp_path / "mirror"]
    primary = ["--data", tmp_path / "primary", "--log-archive", archive]
    for group in ["first", "second"]:
        with Gateway(*primary) as gateway:
            gateway.run("group", "add", group)
    last = max(archive.glob("*.dslog"))
    last.write_bytes(last.read_bytes()[:-1])
    with Gateway(*data, "--mirror-of", archive, DSLINE_METRICS_LISTEN="127.0.0.1:0") as mirror:
        assert last.name in mirror.run("log", "status", status=1).stderr
        assert metric(mirror, "dsline_log_failing") == 1
    assert "dsline promote" in dsline("serve", "--listen", "127.0.0.1:0", *data, status=1).stderr
    assert "--force" in dsline("promote", *data, status=1).stderr
    dsline("promote", *data, "--force")
    with Gateway(*data) as gateway:
        groups = gateway.run("group", "list").stdout
        assert "first" in groups and "second" not in groups


def test_an_archive_that_cannot_be_written_is_loud_and_catches_up(tmp_path):
    archive = tmp_path / "archive"
    flags = ["--data", tmp_path / "primary", "--log-archive", archive]
    with Gateway(*flags, DSLINE_METRICS_LISTEN="127.0.0.1:0", **QUICK) as gateway:
        gateway.run("backup", tmp_path / "backup")
        wait_until(lambda: log_of(gateway).get("archivedCommit") == "1")
        # A directory under its name keeps the next file from being made.
        obstacle = archive / f"{2:016}.dslog.partial"
        obstacle.mkdir()
        gateway.run("group", "add", "late")
        wait_until(lambda: metric(gateway, "dsline_log_failing") == 1)
        assert "is not being written" in gateway.run("log", "status", status=1).stderr
        obstacle.rmdir()
        wait_until(lambda: metric(gateway, "dsline_log_failing") == 0)
        restore = ["restore", tmp_path / "backup", "--data", tmp_path / "new"]
        assert "to commit 2 of" in dsline(*restore, "--roll-forward", archive).stdout
        other = ["--data", tmp_path / "other", "--log-archive", archive]
        assert "another" in dsline("serve", "--listen", "127.0.0.1:0", *other, status=1).stderr
