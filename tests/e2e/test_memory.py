"""Greedy clients under a cap on the gateway's memory."""

import collections
import importlib
import os
import random
import time
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest
from conftest import PASSWORD, Gateway, wrapped
from ledger import Ledger

SECONDS = int(os.environ.get("DSLINE_TEST_GREED_SECONDS", "8"))
CAP = 600_000_000
ROWS = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT {})"
CURSOR = ROWS + " SELECT i, hex(zeroblob(500)) FROM n"
SORT = ROWS + " SELECT COUNT(*) FROM (SELECT hex(randomblob(500)) AS h FROM n ORDER BY h LIMIT -1)"
JOINED = ROWS + " SELECT length(group_concat(hex(zeroblob(500)))) FROM n"


def be_greedy(ledger, address, number):
    """Gives the count of each kind of call by its outcome."""
    vantage = importlib.import_module("dsline.v1.vantage_service_pb2")
    vantage_rpc = importlib.import_module("dsline.v1.vantage_service_pb2_grpc")
    chance, outcomes, end = random.Random(number), collections.Counter(), time.monotonic() + SECONDS
    options = [("grpc.enable_http_proxy", 0), ("grpc.use_local_subchannel_pool", 1)]
    with grpc.insecure_channel(address, options) as channel:
        sign_in = ledger.session.SignInRequest(user=f"user{number % 4}", password=PASSWORD)
        # gRPC 1.51's client can fail a first try to connect while other threads connect too.
        sessions = ledger.session_rpc.SessionServiceStub(channel)
        token = sessions.SignIn(sign_in, wait_for_ready=True, timeout=120).token
        bearer = {"metadata": [("authorization", "Bearer " + token)]}
        queries = ledger.query_rpc.QueryServiceStub(channel)
        items = vantage_rpc.VantageServiceStub(channel)
        account = items.OpenDatabase(vantage.OpenDatabaseRequest(database="MV"), **bearer)
        cursors = []

        def query(text):
            return ledger.query.ExecuteSqlRequest(sql=text.format(chance.choice([2000, 100000])))

        def sort():
            list(queries.ExecuteSql(query(SORT), **bearer))

        def open_cursor():
            if cursors and chance.random() < 0.3:
                closing = ledger.query.CloseCursorRequest(cursor_handle=cursors.pop(0))
                queries.CloseCursor(closing, **bearer)
            request = ledger.query.OpenCursorRequest(query=query(CURSOR))
            cursors.append(queries.OpenCursor(request, **bearer).cursor_handle)

        def write():
            request = vantage.WriteItemsRequest(
                database_handle=account.database_handle, table="RECEIPTS", raw=True
            )
            request.items.add(id=str(number), body=b"x" * 3_000_000)
            assert items.WriteItems(request, **bearer).return_code == 1

        while time.monotonic() < end:
            call = chance.choice([sort, open_cursor, write])
            try:
                call()
                outcomes[call.__name__, "OK"] += 1
            except grpc.RpcError as error:
                outcomes[call.__name__, error.code().name] += 1
    return outcomes


@pytest.mark.parametrize("limit", ["data", "as"])
def test_32_greedy_clients_never_stop_the_gateway_or_shut_out_the_administrator(
    limit, generated, tmp_path
):
    ledger, program = Ledger(generated), wrapped(tmp_path, f"prlimit --{limit}={CAP}")
    # Sorts spill to disc, and the last ones must not run long past the test's time.
    disc = {"DSLINE_SQL_DISC_MEGABYTES": str(8 * SECONDS)}
    with Gateway("--data", tmp_path / "store", program=program, **disc) as gateway:
        ledger.create(gateway, tmp_path)
        for number in range(4):
            gateway.run("user", "add", f"user{number}", stdin=PASSWORD)
            gateway.run("grant", f"user{number}", "MV", "all")
        with ThreadPoolExecutor(32) as pool:
            clients = [pool.submit(be_greedy, ledger, gateway.address, n) for n in range(32)]
            while not all(client.done() for client in clients):
                gateway.run("sql", stdin="SELECT COUNT(*) FROM BOOKS.SIDES")
                time.sleep(0.2)
        outcomes = sum((client.result() for client in clients), collections.Counter())
        print(sorted(outcomes.items()))
        assert {code for _, code in outcomes} == {"OK", "RESOURCE_EXHAUSTED"}
        assert {call for call, code in outcomes if code == "OK"} == {"sort", "open_cursor", "write"}
        gateway.run("check")


def test_a_failed_allocation_fails_its_call_and_is_logged(tmp_path, capfd):
    program = wrapped(tmp_path, f"prlimit --data={CAP // 4}")
    with Gateway("--demo", program=program, DSLINE_MEMORY_MEGABYTES="9000") as gateway:
        cursor = '{"query": {"sql": "%s"}}' % CURSOR.format(200000)
        session = {"DSLINE_TOKEN": gateway.run("signin").stdout.strip()}
        for command in [["sql", JOINED.format(200000)], ["call", "OpenCursor", cursor]]:
            assert "could not allocate" in gateway.run(*command, status=1, **session).stderr
        assert gateway.sql("SELECT COUNT(*) FROM WORKSHOP.JOBS") == ["4"]
    assert "could not allocate" in capfd.readouterr().err
