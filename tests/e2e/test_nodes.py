"""Several gateways as processes: the shell, loops, and each part dying."""

import multiprocessing
import os
import signal
import socket
import subprocess
import sys

import pytest
from classic_client import Program, run, start
from conftest import PASSWORD, Gateway, dsline, environment, freeze, gateway_with_nodes, wait_until

HELLO = f"MANAGER/{PASSWORD}.SYS"


def test_the_shell_follows_the_manuals_first_method(front):
    script = f"""
        DSLINE NODEX
        :REMOTE HELLO {HELLO}
        FILE ORDERS=ORDERS:NODEX
        DBOPEN base=ORDERS
        dblock mode=5 set=SALES ACCOUNT<=1002
        DBFIND set=SALES item=ACCOUNT argument=1002
        DBGET set=SALES mode=5 list=PART#
        DBUPDATE set=SALES QUANTITY=3 TOTAL=0x00000000005F
        DBGET {{"set": "SALES", "list": "QUANTITY,TOTAL"}}
        DBGET set=SALES mode=5
        DBCLOSE
        REMOTE BYE
        DSLINE ;CLOSE
    """
    lines = front.run("shell", stdin=script).stdout.splitlines()
    assert lines[:2] == ["ENVIRONMENT NODEX: NODEX", "MANAGER.SYS IS LOGGED ON TO NODEX"]
    values = [line for line in lines if " = " in line]
    assert values == ["  PART# = SAD-LTH", "  QUANTITY = 3", "  TOTAL = 5"]
    assert "STATUS 15 0 0 0 0 4501 0 0 5 0: END OF CHAIN" in lines
    assert lines[-1] == "ENVIRONMENT NODEX: NODEX CLOSED"


def test_a_script_stops_at_a_refusal_unless_told_to_go_on(gateway):
    script = "DBGET mode=x\nDBERROR halfwords=11\n"
    assert "line 1: mode cannot" in gateway.run("shell", stdin=script, status=1).stderr
    assert "END OF FILE" in gateway.run("shell", "--keep-going", stdin=script).stdout


def test_a_script_may_have_any_line_end_and_mode_0_is_not_the_default(node):
    script = "# a remark\rDBOPEN base=ORDERS mode=0\rEXIT\rDBOPEN\r"
    assert node.run("shell", stdin=script).stdout.split()[:2] == ["STATUS", "-31"]
    slip = node.run("shell", stdin="DBOPEN mode=5,password=hunter2", status=1)
    assert "hunter2" not in slip.stderr


def test_files_can_lead_on_through_nodes_but_not_round_in_a_loop(node, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as spare:
        address = f"127.0.0.1:{spare.getsockname()[1]}"
    with (
        gateway_with_nodes(tmp_path / "b", A=address, DATA=node.address) as b,
        gateway_with_nodes(tmp_path / "a", listen=address, B=b.address) as a,
    ):
        a.activate("FAR", "ONWARD", "B", HELLO)
        b.activate("ONWARD", "ORDERS", "DATA", HELLO)
        read = a.run("shell", stdin="DBOPEN base=FAR mode=5\nDBGET set=SUPPLIER mode=2\n")
        assert "VENDOR = FERRUM" in read.stdout
        a.activate("ROUND", "ROUND", "B", HELLO)
        b.activate("ROUND", "ROUND", "A", HELLO)
        refusal = a.run("shell", stdin="DBOPEN base=ROUND\n", status=1).stderr
        assert "part of a loop" in refusal and PASSWORD not in refusal
    assert PASSWORD.encode() not in (tmp_path / "a" / "store" / "data.mdb").read_bytes()


def test_a_node_needs_a_sound_address_and_beyond_loopback_insecure(tmp_path):
    config = tmp_path / "dsline.toml"
    for address, fault in [("nodex", "must be HOST:PORT"), ("192.0.2.1:50051", "--insecure")]:
        config.write_text(f'[nodes.NODEX]\naddress = "{address}"\n')
        refused = dsline("serve", "--config", config, "--listen", "127.0.0.1:0", status=1)
        assert fault in refused.stderr


def test_a_node_that_is_down_is_named(node, front):
    node.stop()
    assert "node NODEX cannot be reached" in (
        front.run("shell", stdin="DBOPEN base=FAR\n", status=1).stderr
    )


def test_a_node_that_hangs_gives_an_answer_within_the_deadline(node, front, generated):
    client = """if True:
        import grpc, os, pathlib, signal, sys
        from dsline.v1 import image_service_pb2 as pb, image_service_pb2_grpc as rpc
        address, token, node = sys.argv[1:]
        image = rpc.ImageServiceStub(grpc.insecure_channel(address))
        bearer = [("authorization", "Bearer " + token)]
        base = image.DbOpen(pb.DbOpenRequest(base="FAR", mode=3), metadata=bearer).base_id
        get = pb.DbGetRequest(base_id=base, set="SALES", mode=2)
        image.DbGet(get, metadata=bearer)
        os.kill(int(node), signal.SIGSTOP)
        threads = list(pathlib.Path("/proc", node, "task").glob("*/stat"))
        while any(each.exists() and ") T " not in each.read_text() for each in threads):
            pass
        delete = pb.DbDeleteRequest(base_id=base, set="SALES", mode=1)
        for call, request in [(image.DbGet, get), (image.DbDelete, delete), (image.DbGet, get)]:
            try:
                call(request, metadata=bearer, timeout=2)
            except grpc.RpcError as error:
                print(error.code().name, error.details())
    """
    token = front.run("signin").stdout.strip()
    try:
        lines = subprocess.check_output(
            [sys.executable, "-B", "-c", client, front.address, token, str(node.process.pid)],
            env=environment(PYTHONPATH=str(generated)),
            text=True,
        ).splitlines()
    finally:
        node.process.send_signal(signal.SIGCONT)
    assert lines[0] == "DEADLINE_EXCEEDED node NODEX: no answer came before the deadline"
    assert lines[1].startswith("UNKNOWN node NODEX") and "unknown whether" in lines[1]
    assert lines[2].startswith("UNAVAILABLE node NODEX")
    wait_until(lambda: not node.describe("ORDERS").get("users"))


@pytest.mark.parametrize("victim", ["node", "front", "program"])
def test_a_death_in_mid_transaction_leaves_nothing_half_done_and_no_lock(victim, tmp_path):
    half_way, go_on = multiprocessing.Event(), multiprocessing.Event()

    def scenario():
        program = Program()
        assert (program.open(b"FAR", 1), program.call("dblock", None, 1)) == (0, 0)
        assert program.transact("dbxbegin") == 0
        assert program.call("dbput", b"CUSTOMER;", 1, b"ACCOUNT;", program.pack("i", 7)) == 0
        half_way.set()
        go_on.wait(60)
        line = program.pack("i8s8s8s", 7, b"RIM-622 ", b"19980501", b"19980502")
        items = b"ACCOUNT,PART#,ORDER-DAY,SHIP-DAY;"
        assert program.call("dbput", b"SALES;", 1, items, line) in (-9002, -9003)
        assert program.transact("dbxend") == -9002

    def entries(gateway):
        return [each["entries"] for each in gateway.describe("ORDERS")["sets"]]

    store = tmp_path / "node"
    with (
        Gateway("--demo", "--data", store) as node,
        gateway_with_nodes(tmp_path / "front", NODEX=node.address) as front,
    ):
        front.activate("FAR", "ORDERS", "NODEX", HELLO)
        before = entries(node)
        program = start(scenario, **front.variables())
        assert half_way.wait(60) and node.describe("ORDERS")["locks"]
        if victim == "program":
            program.kill()
        else:
            {"node": node, "front": front}[victim].stop(signal.SIGKILL)
            go_on.set()
        program.join(60)
        assert program.exitcode == (-signal.SIGKILL if victim == "program" else 0)
        if victim != "node":
            wait_until(lambda: not {"users", "locks"} & node.describe("ORDERS").keys())
    with Gateway("--data", store) as node:
        assert entries(node) == before
        node.run("image", "verify", "ORDERS")


def test_a_node_that_dies_under_a_read_ahead_spares_a_local_transaction(node, front):
    front.run("image", "create", "examples/orders/ORDERS.schema")

    def scenario():
        program = Program()
        assert (program.open(b"ORDERS", 3), program.transact("dbxbegin")) == (0, 0)
        assert program.call("dbput", b"CUSTOMER;", 1, b"ACCOUNT;", program.pack("i", 7)) == 0
        local = program.base
        assert program.open(b"FAR", 7) == 0
        assert [program.get(b"SALES;", 2, b"PART#;") for _ in range(2)] == [0, 0]
        os.kill(node.process.pid, signal.SIGKILL)
        assert program.get(b"SALES;", 2, b"PART#;") == -9002
        assert program.transact("dbxend", base=local) == 0

    run(scenario, **front.variables())
    assert front.describe("ORDERS")["sets"][1]["entries"] == 1


def test_a_line_from_the_settings_is_opened_again_after_it_broke(node, front, tmp_path):
    config = tmp_path / "client.toml"
    config.write_text(f'commands = ["REMOTE:NODEX HELLO CLERK/{PASSWORD}.SHOP", "FILE @=@:NODEX"]')

    def scenario():
        program = Program()
        assert program.open(b"ORDERS", 5, b" ") == 0
        node.run("user", "password", "clerk", stdin=PASSWORD)
        assert program.call("dbclose", None, 1) == -9002
        assert program.open(b"ORDERS", 5, b" ") == 0

    run(scenario, DSLINE_CLIENT_CONFIG=str(config), **front.variables())


def test_a_commit_whose_node_dies_on_it_is_reported_as_unknown(node, front):
    stopped = multiprocessing.Event()

    def scenario():
        program = Program()
        assert (program.open(b"FAR", 3), program.transact("dbxbegin")) == (0, 0)
        assert program.call("dbput", b"CUSTOMER;", 1, b"ACCOUNT;", program.pack("i", 7)) == 0
        freeze(node)
        stopped.set()
        assert program.transact("dbxend") == -9003
        assert "UNKNOWN WHETHER" in program.error()

    def has_unread_bytes():
        port = f":{int(node.address.split(':')[1]):04X}"
        rows = [line.split() for table in ["tcp", "tcp6"] for line in open(f"/proc/net/{table}")]
        return any(row[1].endswith(port) and int(row[4].split(":")[1], 16) > 30 for row in rows)

    program = start(scenario, **front.variables())
    try:
        assert stopped.wait(60)
        wait_until(has_unread_bytes)
    finally:
        node.stop(signal.SIGKILL)
    program.join(60)
    assert program.exitcode == 0
