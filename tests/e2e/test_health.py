"""A gateway that cannot do its work says so, and stops or recovers."""

import contextlib
import importlib
import os
import signal
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from conftest import SPY, Gateway, dsline, is_healthy, wait_until
from ledger import Ledger


def test_after_an_error_on_a_meta_page_the_gateway_exits_and_has_lost_nothing(tmp_path, capfd):
    store, trigger = tmp_path / "store", tmp_path / "fail"
    spy = {"LD_PRELOAD": SPY, "SPY_ROOT": str(store), "SPY_FAIL_META": str(trigger)}
    with Gateway("--data", store, **spy) as gateway:
        Ledger.create(gateway, tmp_path)
        gateway.run("sql", "INSERT INTO BOOKS.SIDES VALUES (1, 1, 'kept')")
        trigger.touch()
        gateway.run("sql", "INSERT INTO BOOKS.SIDES VALUES (2, 1, 'late')", status=None)
        assert gateway.process.wait(timeout=60) == 1
    assert "must be opened again" in capfd.readouterr().err
    with Gateway("--data", store) as gateway:
        assert gateway.sql("SELECT NOTE FROM BOOKS.SIDES")[0] == "kept"
        gateway.run("check")


@contextlib.contextmanager
def frozen(cluster):
    master = int((cluster.directory / "data" / "postmaster.pid").read_text().split()[0])
    os.kill(master, signal.SIGSTOP)
    children = subprocess.check_output(["pgrep", "--parent", str(master)]).split()
    try:
        for child in children:
            os.kill(int(child), signal.SIGSTOP)
        yield
    finally:
        for process in [*children, master]:
            os.kill(int(process), signal.SIGCONT)


def test_a_postgresql_that_has_stopped_answering_fails_calls_and_health(postgresql, new_store):
    with Gateway("--demo", *new_store("postgresql")) as gateway:
        with frozen(postgresql):
            assert "the store failed" in gateway.run("user", "list", status=1).stderr
            wait_until(lambda: not is_healthy(gateway))
        wait_until(lambda: is_healthy(gateway))
        gateway.run("sql", "DELETE FROM ORDERS.SALES")
        with frozen(postgresql):
            assert gateway.stop() in [0, 1]


def test_only_a_server_that_takes_writes_is_used(postgresql, new_store):
    other = importlib.import_module("postgresql").Cluster.create()
    try:
        store = new_store("postgresql")
        # It is first in the URL, would let the gateway in, and has no store.
        password = postgresql.url.split(":")[2].split("@")[0]
        other.sql(f"ALTER ROLE dsline PASSWORD '{password}'")
        other.stop("fast")
        (other.directory / "data" / "standby.signal").touch()
        other.start()
        standby = other.url.split("@")[1].split("/")[0]
        with Gateway(*store[:-1], store[-1].replace("@", f"@{standby},")) as gateway:
            postgresql.stop()
            try:
                assert "read-only" in gateway.run("user", "list", status=1).stderr
            finally:
                postgresql.start()
    finally:
        other.remove()


def test_a_store_in_a_later_schema_of_the_search_path_is_not_joined(postgresql, new_store):
    first, second = new_store("postgresql"), new_store("postgresql")
    Gateway("--demo", *first).stop()
    with Gateway(*second[:-1], f"{second[-1]},{first[1].name}") as gateway:
        assert gateway.run("check").stdout.startswith("No faults in 0 databases")


def test_calls_wait_their_turn_at_postgresqls_limit_of_connections(postgresql, tmp_path):
    postgresql.sql(
        "CREATE ROLE few LOGIN PASSWORD 'few' CONNECTION LIMIT 5; CREATE SCHEMA AUTHORIZATION few"
    )
    url = "postgresql://few:few@" + postgresql.url.split("@")[1]
    slow = (
        "WITH RECURSIVE n(i) AS (SELECT COUNT(*) FROM ORDERS.SALES UNION ALL SELECT i FROM n"
        " LIMIT 300000) SELECT COUNT(*) FROM n"
    )
    with Gateway("--demo", "--data", tmp_path, "--store", url) as gateway:
        with ThreadPoolExecutor(12) as pool:
            assert list(pool.map(gateway.sql, [slow] * 12)) == [["300000"]] * 12


def test_a_procedure_keeps_none_of_the_gateways_files_without_close_range(tmp_path):
    with Gateway("--demo", LD_PRELOAD=SPY, SPY_OLD_KERNEL="1") as gateway:
        (tmp_path / "SPIN.lua").write_text("while true do end")
        gateway.run("mv", "catalog", "SPIN", tmp_path / "SPIN.lua")

        def descriptors():
            found = subprocess.run(
                ["pgrep", "--parent", str(gateway.process.pid)], capture_output=True, text=True
            ).stdout.strip()
            return len(list(Path(f"/proc/{found}/fd").iterdir())) if found else None

        with ThreadPoolExecutor(1) as pool:
            pool.submit(gateway.run, "mv", "execute", "WORKSHOP", "SPIN", status=None)
            wait_until(lambda: descriptors() == 1)
            gateway.stop()


def test_a_partial_file_that_a_dead_program_left_is_replaced(gateway, tmp_path):
    (tmp_path / "backup.partial").write_text("half")
    gateway.run("backup", tmp_path / "backup")
    assert "whole" in dsline("check", "--backup", tmp_path / "backup").stdout
    assert not (tmp_path / "backup.partial").exists()


def test_a_client_may_ping_an_idle_channel(gateway):
    """In HTTP/2's own frames, since gRPC's clients ping no faster than once a second."""
    settings, ping, go_away = 4, 6, 7

    def frame(kind, payload=b""):
        return len(payload).to_bytes(3, "big") + bytes([kind]) + bytes(5) + payload

    host, port = gateway.address.split(":")
    with socket.create_connection((host, int(port))) as line, line.makefile("rb") as replies:
        line.sendall(b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n" + frame(settings))
        for _ in range(10):
            line.sendall(frame(ping, b"are you?"))
            payload = None
            while payload != b"are you?":
                header = replies.read(9)
                assert header[3] != go_away
                payload = replies.read(int.from_bytes(header[:3], "big"))
