"""Clients and gateways that are killed in the middle of their work."""

import csv
import random
import signal
import subprocess
import sys
import time
from pathlib import Path

from conftest import PASSWORD, PROGRAM, Gateway, environment, wait_until

ACCOUNTS = 5
SCHEMA = """BEGIN DATA BASE BANK; ITEMS: ID, I2; BALANCE, I2;
SETS: NAME: ACCOUNTS, MANUAL; ENTRY: ID (0), BALANCE; CAPACITY: 1000000; END."""


def create_bank(gateway, directory):
    (directory / "schema").write_text(SCHEMA)
    (directory / "ACCOUNTS.csv").write_text("".join(f"{n},1000\n" for n in range(ACCOUNTS)))
    gateway.run("image", "create", directory / "schema")
    gateway.run("image", "import", "BANK", directory / "ACCOUNTS.csv")


def balances(gateway):
    rows = gateway.run("query", "rows", "BANK", "ACCOUNTS", "--format", "csv").stdout
    return [int(row["BALANCE"]) for row in csv.DictReader(rows.splitlines())]


def test_the_total_holds_and_no_lock_stays_while_eight_clients_are_killed(
    gateway, generated, tmp_path
):
    create_bank(gateway, tmp_path)
    chance = random.Random(1)

    def start():
        script = Path(__file__).with_name("transfer_client.py")
        arguments = [gateway.address, PASSWORD, str(chance.random()), str(ACCOUNTS)]
        return subprocess.Popen(
            [sys.executable, "-B", script, *arguments],
            env=environment(PYTHONPATH=str(generated)),
            stdout=subprocess.PIPE,
        )

    clients = [start() for _ in range(8)]
    try:
        for _ in range(24):
            victim = chance.randrange(len(clients))
            # It could not have made a transfer if a dead client's lock had stayed.
            assert clients[victim].stdout.read(1) == b"."
            time.sleep(chance.random() / 20)
            clients[victim].kill()
            clients[victim].communicate()
            assert clients[victim].returncode == -signal.SIGKILL
            clients[victim] = start()
            assert sum(balances(gateway)) == 1000 * ACCOUNTS
    finally:
        for client in clients:
            client.kill()
            client.communicate()

    wait_until(lambda: not gateway.describe("BANK").get("users"))
    assert not gateway.describe("BANK").get("locks")
    assert sum(balances(gateway)) == 1000 * ACCOUNTS
    assert balances(gateway) != [1000] * ACCOUNTS
    gateway.run("image", "verify", "BANK")


def test_a_gateway_killed_while_it_loads_shows_none_of_the_import(tmp_path):
    store = tmp_path / "store"
    more = tmp_path / "ACCOUNTS.2.csv"
    more.write_text("".join(f"{n},1\n" for n in range(ACCOUNTS, 900_000)))
    with Gateway("--data", store) as gateway:
        create_bank(gateway, tmp_path)
        empty_size = (store / "data.mdb").stat().st_blocks
        importer = subprocess.Popen(
            [PROGRAM, "image", "import", "BANK", more],
            env=environment(DSLINE_ADDRESS=gateway.address, DSLINE_PASSWORD=PASSWORD),
        )
        wait_until(lambda: (store / "data.mdb").stat().st_blocks > empty_size + 4000)
        gateway.stop(signal.SIGKILL)
        assert importer.wait(timeout=60) == 1
    with Gateway("--data", store) as gateway:
        assert balances(gateway) == [1000] * ACCOUNTS
        gateway.run("image", "verify", "BANK")
