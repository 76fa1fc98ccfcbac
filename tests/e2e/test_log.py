"""The log as users meet it: `changes`, `undo`, and a client that keeps a copy."""

import contextlib
import csv
import gzip
import json
import os
import random
import signal
import sqlite3
import subprocess
import sys
import time
from pathlib import Path

import pytest
from conftest import PROGRAM, ROOT, Gateway, dsline, environment, wait_until
from ledger import Ledger

FOLLOW = [sys.executable, ROOT / "examples" / "clients" / "follow.py"]


def changes(gateway, *options, **more):
    lines = gateway.run("changes", *options, **more).stdout.splitlines()
    return [json.loads(line) for line in lines]


def test_json_lines_have_debeziums_envelope(node):
    node.run("sql", stdin="UPDATE ORDERS.PRODUCT SET PRICE = 1 WHERE \"PART#\" = 'CHN-116';")
    node.run("sql", "DELETE FROM WORKSHOP.JOBS WHERE \"@ID\" = 'J101'")
    update, delete = changes(node)[-2:]
    assert (update["op"], update["before"]["PRICE"], update["after"]["PRICE"]) == ("u", 1895, 1)
    source = update["source"]
    assert (source["db"], source["table"], source["user"]) == ("ORDERS", "PRODUCT", "admin")
    assert (delete["op"], delete["after"], delete["source"]["session"]) == ("d", None, None)
    assert delete["source"]["commit"] == source["commit"] + 1
    assert changes(node, "--from", update["position"]) == [delete]
    assert changes(node, "--session", source["session"]) == [update]

    who = ["--database", "ORDERS", "--table", "PRODUCT", "--key", "CHN-116", "--format", "text"]
    assert "update ORDERS.PRODUCT 1: PRICE=1895->1\n" in node.run("changes", *who).stdout
    assert source["session"] in node.run("changes", "--format", "summary").stdout

    node.run("image", "erase", "ORDERS", "--yes")
    erased = [each for each in changes(node, "--from", delete["position"]) if each["op"] == "t"]
    assert "SALES" in [each["source"]["table"] for each in erased]


def test_a_position_file_resumes(node, tmp_path):
    options = ["--database", "WORKSHOP", "--snapshot", "--position-file", tmp_path / "at"]
    assert {each["op"] for each in changes(node, *options, user="clerk")} == {"r"}
    node.run("sql", "UPDATE WORKSHOP.JOBS SET FAULT = 'x' WHERE \"@ID\" = 'J101'")
    [update] = changes(node, *options, user="clerk")
    assert update["after"]["FAULT"] == "x" and "LABOUR.COST" not in update["after"]
    assert changes(node, *options, user="clerk") == []


def test_undo_shows_its_plan_first(node):
    prices = "SELECT PRICE FROM ORDERS.PRODUCT"
    before = node.sql(prices)
    node.run("sql", stdin="UPDATE ORDERS.PRODUCT SET PRICE = 0;")
    source = changes(node)[-1]["source"]
    plan = node.run("undo", "--session", source["session"], "--dry-run").stdout
    assert "PRODUCT" in plan and node.sql(prices) != before
    assert "PRODUCT" in node.run("undo", "--commit", source["commit"]).stdout
    assert node.sql(prices) == before
    assert "PART# = CHN-116" in node.run("undo", "--commit", source["commit"], status=1).stderr


def test_a_store_of_the_first_release_starts_logging_when_it_is_opened(tmp_path):
    kept = ROOT / "tests" / "formats" / "1" / "data.mdb.gz"
    (tmp_path / "data.mdb").write_bytes(gzip.decompress(kept.read_bytes()))
    with Gateway("--data", tmp_path) as gateway:
        assert changes(gateway) == []
        assert "logging     on" in gateway.run("image", "show", "ORDERS").stdout
        gateway.run("sql", "UPDATE ORDERS.PRODUCT SET DESCRIPTION = 'x'")
        assert {each["after"]["DESCRIPTION"] for each in changes(gateway)} == {"x"}
        gateway.run("log", "off", "ORDERS")
        assert "logging     off" in gateway.run("image", "show", "ORDERS").stdout
    with Gateway("--data", tmp_path, DSLINE_LOG_CHANGES="false") as gateway:
        assert "keeps no log" in gateway.run("changes", status=1).stderr
        gateway.run("check")


def test_a_damaged_log_stops_no_read_and_can_be_erased(tmp_path):
    with Gateway("--demo", "--data", tmp_path) as gateway:
        for town in ["Marker", "Other"]:
            gateway.run("sql", f"UPDATE ORDERS.CUSTOMER SET TOWN = '{town}'")
    file = tmp_path / "data.mdb"
    file.write_bytes(file.read_bytes().replace(b"Marker", b"Market"))
    with Gateway("--data", tmp_path) as gateway:
        assert set(gateway.sql("SELECT TOWN FROM ORDERS.CUSTOMER")) == {"Other"}
        assert "the log" in gateway.run("changes", status=1).stderr
        assert "the log" in gateway.run("check", status=1).stdout
    Gateway("--data", tmp_path, DSLINE_LOG_CHANGES="false").stop()
    assert dsline("check", "--data", tmp_path).stdout.startswith("No faults")


def test_postgresql_has_no_archive_or_mirror_of_ours(tmp_path):
    for flag in ["--log-archive", "--mirror-of"]:
        store = ["--store", "postgresql://127.0.0.1:1", "--data", tmp_path]
        assert "PostgreSQL's own" in dsline("serve", *store, flag, tmp_path, status=1).stderr


@pytest.mark.parametrize("kind", ["lmdb", "postgresql"])
def test_a_copy_that_is_killed_and_resumed_at_random_ends_equal_to_its_source(
    kind, new_store, generated, tmp_path
):
    store, ledger, chance = new_store(kind), Ledger(generated), random.Random(18)
    path = f"{Path(PROGRAM).parent}:{os.environ['PATH']}"
    tables = {"BOOKS": ("SIDES", "DEAL, SIDE, NOTE"), "MV": ("RECEIPTS", '"@ID"')}

    def start(database, *options):
        command = [*FOLLOW, database, tmp_path / f"{database}.sqlite", *options]
        variables = environment(PATH=path, **gateway.variables())
        return subprocess.Popen(command, env=variables, start_new_session=True)

    def copied(database):
        table, columns = tables[database]
        with contextlib.closing(sqlite3.connect(tmp_path / f"{database}.sqlite")) as copy:
            rows = copy.execute(f"SELECT {columns} FROM {table}")
            return sorted(list(map(str, row)) for row in rows)

    def interfere():
        copiers = [start(database) for database in tables]
        number = chance.randrange(3)
        gateway.run("sql", f"UPDATE BOOKS.SIDES SET NOTE = 'n{number}' WHERE DEAL % 5 = {number}")
        gateway.run("sql", f"DELETE FROM BOOKS.SIDES WHERE DEAL % 7 = {number}")
        gateway.run("sql", f'DELETE FROM MV.RECEIPTS WHERE "@ID" LIKE \'%{number + 1}\'')
        time.sleep(chance.random() / 2)
        for copier in copiers:
            assert copier.poll() is None
            os.killpg(copier.pid, signal.SIGKILL)
            copier.wait()

    with Gateway(*store) as gateway:
        ledger.create(gateway, tmp_path)
    for life in range(3):
        with Gateway(*store) as gateway:
            for _ in range(3):
                ledger.while_writing(gateway, interfere)
            if life == 0:
                (tmp_path / "SIDES.csv").write_text("DEAL,SIDE,NOTE\n999999,1,imported\n")
                gateway.run("image", "import", "BOOKS", tmp_path / "SIDES.csv")
                continue
            for database, (table, columns) in tables.items():
                assert start(database, "--once").wait() == 0
                rows = sorted(csv.reader(gateway.sql(f"SELECT {columns} FROM {database}.{table}")))
                assert len(rows) > 5 and copied(database) == rows


def test_a_follower_ends_with_its_gateway(gateway):
    command = [PROGRAM, "changes", "--follow", "--heartbeats"]
    with subprocess.Popen(
        command, env=environment(**gateway.variables()), stdout=subprocess.PIPE
    ) as follower:
        assert json.loads(follower.stdout.readline())["op"] == "h"
        assert gateway.stop() == 0
        wait_until(lambda: follower.poll() == 1)
