"""Metrics, the audit log's file, sessions and health, as an operator meets them."""

import json
import re
import signal
import urllib.request

import grpc
from conftest import Gateway, dsline, wait_until
from ledger import BASIC


def scrape(gateway):
    address = re.search(r"Metrics on (\S+)", gateway.greeting)[1]
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    lines = direct.open(f"http://{address}/metrics").read().decode().splitlines()
    return dict(line.rsplit(" ", 1) for line in lines if not line.startswith("#"))


def test_metrics_count_calls_sessions_and_lost_audit_lines(tmp_path):
    settings = {"DSLINE_METRICS_LISTEN": "127.0.0.1:0", "DSLINE_AUDIT_LOG": "/dev/full"}
    with Gateway("--data", tmp_path, **settings) as gateway:
        gateway.run("signin")
        for _ in range(2):
            gateway.run("user", "list", password="wrong", status=1)
        metrics = scrape(gateway)
    assert metrics['dsline_calls_total{code="UNAUTHENTICATED",method="ListUsers"}'] == "2"
    assert metrics['dsline_call_seconds_count{method="SignIn"}'] == "1"
    assert metrics["dsline_sessions"] == metrics["dsline_store_up"] == "1"
    assert metrics["dsline_audit_lines_lost_total"] == "3"


def test_one_call_too_many_is_refused(tmp_path):
    with Gateway("--data", tmp_path, DSLINE_MOST_CALLS="1") as gateway:
        with grpc.insecure_channel(gateway.address, [("grpc.enable_http_proxy", 0)]) as channel:
            method = channel.stream_stream("/dsline.v1.ImageService/DbStream")
            stream = method(iter(lambda: b"", None), metadata=BASIC)
            next(stream)
            assert "1 calls in progress" in gateway.run("user", "list", status=1).stderr
            stream.cancel()
        wait_until(lambda: gateway.run("user", "list", status=None).returncode == 0)


def test_a_session_is_listed_ended_and_audited_across_a_rotation(tmp_path):
    log = tmp_path / "audit.jsonl"
    with Gateway("--data", tmp_path, DSLINE_AUDIT_LOG=str(log)) as gateway:
        token = gateway.run("signin").stdout.strip()
        listed = gateway.run("session", "list").stdout.splitlines()[1].split()
        assert listed[1:3] == ["admin", "127.0.0.1"]
        old = log.rename(tmp_path / "old")
        gateway.process.send_signal(signal.SIGHUP)
        wait_until(log.exists)
        gateway.run("session", "end", listed[0])
        gateway.run("call", "WhoAmI", DSLINE_TOKEN=token, status=1)
    assert token not in old.read_text() + log.read_text()
    assert json.loads(old.read_text())["session"] == listed[0]
    ended, refused = map(json.loads, log.read_text().splitlines())
    assert (ended["call"], ended["details"]) == ("EndSession", {"id": listed[0]})
    assert (refused["event"], refused["outcome"]) == ("refusal", "UNAUTHENTICATED")


def test_health_needs_no_password_and_fails_once_the_gateway_is_gone(gateway):
    assert dsline("health", DSLINE_ADDRESS=gateway.address).stdout == "SERVING\n"
    gateway.stop()
    assert "cannot reach" in dsline("health", DSLINE_ADDRESS=gateway.address, status=1).stderr
