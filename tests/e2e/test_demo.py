"""scripts/demo, with the program that is already built."""

import os
import signal
import socket
import subprocess

import pytest
from conftest import PROGRAM, ROOT, environment


def test_once_shows_two_users_with_different_rights(bash):
    shown = bash("scripts/demo --once", DSLINE_DEMO_PROGRAM=PROGRAM)
    by_command = {block.split("\n")[0]: block for block in shown.split("\n\n")}
    for command, secret in [("ORDERS CUSTOMER", "CREDIT-LIMIT"), ("WORKSHOP JOBS", "LABOUR.COST")]:
        assert secret in by_command[f"auditor$ dsline query rows {command}"]
        assert secret not in by_command[f"clerk$ dsline query rows {command}"]
    assert '"text":"19980219"' in shown
    joins = [block for command, block in by_command.items() if "JOIN WORKSHOP.JOBS" in command]
    assert ["Chain skips under load" in block for block in joins] == [True, False, True]
    assert "no such column: CREDIT-LIMIT" in joins[1]


def test_with_postgresql_it_joins_there_too_and_removes_the_server(bash, tmp_path):
    shown = bash("scripts/demo --once --postgresql", DSLINE_DEMO_PROGRAM=PROGRAM)
    through = shown.split("== Through PostgreSQL")[1]
    for expected in ["Chain skips under load", "\npsql postgresql://", "\nODBC: ", "\nJDBC: "]:
        assert expected in through
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.1", int(through.split("Port=")[1].split(";")[0])))


def test_its_curl_and_grpcurl_lines_work_until_ctrl_c(bash):
    demo = subprocess.Popen(
        [ROOT / "scripts" / "demo"],
        env=environment(DSLINE_DEMO_PROGRAM=PROGRAM, DSLINE_DEMO_LISTEN="127.0.0.1:0"),
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
        # A shell that runs the tests in the background leaves SIGINT ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        lines = []
        while not (line := demo.stdout.readline()).startswith("Serving on "):
            assert line, "the demo ended early"
            lines.append(line)
        pasted = bash("".join(each for each in lines if each.startswith(("curl ", "grpcurl "))))
    finally:
        os.killpg(demo.pid, signal.SIGINT)
    assert demo.wait(timeout=60) == 0
    assert pasted.count("FAMILY_MULTIVALUE") == 2
    for expected in ["dsline.v1.ImageService", "Chain skips under load"]:
        assert expected in pasted
    host, port = line.split()[2].split(":")
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection((host, int(port)))
