"""A gateway that is killed, runs out of disc or loses PostgreSQL, under concurrent writes."""

import os
import random
import resource
import signal
import time

import grpc
import pytest
from conftest import Gateway, freeze, is_healthy, wait_until, wrapped
from ledger import Ledger

KILLS = int(os.environ.get("DSLINE_TEST_KILLS", "20"))


@pytest.mark.parametrize("kind", ["lmdb", "postgresql"])
def test_sigkill_loses_no_acknowledged_write_and_halves_none(kind, new_store, generated, tmp_path):
    store, ledger, chance = new_store(kind), Ledger(generated), random.Random(1)
    with Gateway(*store) as gateway:
        ledger.create(gateway, tmp_path)

    def kill():
        time.sleep(chance.random() / 20)
        assert gateway.stop(signal.SIGKILL) == -signal.SIGKILL

    for _ in range(KILLS):
        with Gateway(*store) as gateway:
            ledger.verify(gateway)
            ledger.while_writing(gateway, kill)
    with Gateway(*store) as gateway:
        ledger.verify(gateway)


def test_a_full_disc_gives_errors_and_no_damage(gateway, generated, tmp_path):
    """A limit on the size of files stands in for the disc."""
    ledger = Ledger(generated)
    ledger.create(gateway, tmp_path)

    def limit(size):
        resource.prlimit(gateway.process.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

    def fill():
        limit((tmp_path / "store" / "data.mdb").stat().st_size + 10_000)
        wait_until(lambda: len(ledger.errors) == 4)

    ledger.while_writing(gateway, fill)
    assert {error.code() for error in ledger.errors} == {grpc.StatusCode.RESOURCE_EXHAUSTED}
    ledger.verify(gateway)
    limit(resource.RLIM_INFINITY)
    ledger.while_writing(gateway, lambda: None)
    ledger.verify(gateway)


def test_a_gateway_that_died_on_a_full_disc_starts_and_serves_reads(generated, tmp_path):
    ledger = Ledger(generated)
    store = tmp_path / "store"
    with Gateway("--data", store) as gateway:
        ledger.create(gateway, tmp_path)
        size = (store / "data.mdb").stat().st_size + 10_000
        resource.prlimit(gateway.process.pid, resource.RLIMIT_FSIZE, (size, size))
        ledger.while_writing(gateway, lambda: wait_until(lambda: len(ledger.errors) == 4))
        gateway.process.kill()
    limited = wrapped(tmp_path, f"prlimit --fsize={size}")
    with Gateway("--data", store, program=limited) as gateway:
        ledger.verify(gateway)


@pytest.mark.parametrize("mode", ["fast", "immediate"])
def test_the_gateway_outlives_a_restart_of_postgresql(
    mode, postgresql, new_store, generated, tmp_path
):
    ledger = Ledger(generated)
    with Gateway(*new_store("postgresql")) as gateway:
        ledger.create(gateway, tmp_path)

        def restart():
            postgresql.stop(mode)
            try:
                wait_until(lambda: len(ledger.errors) == 4 and not is_healthy(gateway))
            finally:
                postgresql.start()
            wait_until(lambda: is_healthy(gateway))

        for _ in range(2):
            ledger.while_writing(gateway, restart)
            ledger.verify(gateway)


def begin_with_a_lock(gateway):
    session = {"DSLINE_TOKEN": gateway.run("signin").stdout.strip()}
    for statement in ["BEGIN", "INSERT INTO BOOKS.SIDES VALUES (1, 1, 'lost')"]:
        gateway.run("call", "ExecuteSql", f'{{"sql": "{statement}"}}', **session)
    return session


@pytest.mark.parametrize("fate", ["killed", "cut off", "given up for dead"])
def test_a_gateway_that_loses_its_locks_frees_them_and_cannot_commit(
    fate, postgresql, new_store, tmp_path
):
    store = new_store("postgresql")
    with Gateway(*store) as other:
        Ledger.create(other, tmp_path)
        with Gateway(*store[:-1], store[-1] + "&application_name=doomed") as doomed:
            session = begin_with_a_lock(doomed)
            assert other.describe("BOOKS")["locks"]
            if fate == "killed":
                doomed.stop(signal.SIGKILL)
            elif fate == "given up for dead":
                # Its connection stands, so only the commit itself can find out.
                postgresql.sql(
                    f"SET search_path = {store[1].name}; DELETE FROM dsline_gateways"
                    " WHERE id IN (SELECT gateway FROM dsline_claims); DELETE FROM dsline_claims"
                )
            else:
                # Frozen, so that it learns nothing before the other has the lock.
                freeze(doomed)
                postgresql.sql(
                    "SELECT pg_terminate_backend(pid) FROM pg_stat_activity JOIN pg_locks"
                    " USING (pid) WHERE application_name = 'doomed' AND locktype = 'advisory'"
                )
            try:
                other.run("sql", "INSERT INTO BOOKS.SIDES VALUES (2, 1, 'kept')")
            finally:
                doomed.process.send_signal(signal.SIGCONT)
            commit = ["call", "ExecuteSql", '{"sql": "COMMIT"}']
            doomed.run(*commit, status=1, **session)
            assert "lost them with its gateway" in other.run(*commit, status=1, **session).stderr
            assert other.sql("SELECT NOTE FROM BOOKS.SIDES") == ["kept"]
            if fate != "killed":
                delete = ["sql", "DELETE FROM BOOKS.SIDES"]
                wait_until(lambda: doomed.run(*delete, status=None).returncode == 0)
