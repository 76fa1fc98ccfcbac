"""Calls in JSON, and what the HTTP server refuses."""

import base64
import http.client
import json
import re
import socket
import ssl
import struct
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from conftest import PASSWORD, ROOT, Gateway, dsline, wait_until
from test_tls import make_certificate

HTTP = ("--http", "127.0.0.1:0")
SQL = "QueryService/ExecuteSql"
ENDLESS = "WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) "


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    audit = tmp_path_factory.mktemp("http") / "audit"
    with Gateway("--demo", *HTTP, DSLINE_AUDIT_LOG=str(audit)) as running:
        running.audit = audit
        yield running


def basic(user, password=PASSWORD):
    return {"Authorization": "Basic " + base64.b64encode(f"{user}:{password}".encode()).decode()}


def exchange(gateway, verb, path, body=None, headers=(), tls=None):
    address = gateway.url.split("//")[1]
    with closing(
        http.client.HTTPSConnection(address, context=tls, timeout=60)
        if tls
        else http.client.HTTPConnection(address, timeout=60)
    ) as connection:
        connection.request(verb, path, body, dict(headers))
        response = connection.getresponse()
        return response, response.read()


def post(gateway, method, request, headers=(), **options):
    """The status, and the message of each line."""
    body = request if isinstance(request, bytes) else json.dumps(request)
    headers = {"Content-Type": "application/json", **dict(headers)}
    response, text = exchange(gateway, "POST", "/dsline.v1." + method, body, headers, **options)
    return response.status, [json.loads(line) for line in text.splitlines()]


def dial(gateway):
    host, port = gateway.url.split("//")[1].split(":")
    return socket.create_connection((host, int(port)), timeout=60)


def head_of(method, length, user="clerk"):
    return (
        f"POST /dsline.v1.{method} HTTP/1.1\r\nHost: x\r\nContent-Type: application/json\r\n"
        f"Authorization: {basic(user)['Authorization']}\r\nContent-Length: {length}\r\n\r\n"
    ).encode()


def test_every_method_but_sign_in_refuses_strangers(served):
    answers = {}
    for file in (ROOT / "protos" / "dsline" / "v1").glob("*_service.proto"):
        (service,) = re.findall(r"^service (\w+)", file.read_text(), re.MULTILINE)
        for name, streams in re.findall(r"^ *rpc (\w+)\((stream )?", file.read_text(), re.M):
            status, [error] = post(served, f"{service}/{name}", {})
            answers[name] = (status, error["code"])
            assert answers[name] == (
                (404, "unimplemented") if streams else (401, "unauthenticated")
            )
    assert len(answers) > 100


def test_a_token_works_over_both_transports_and_grants_and_the_audit_apply(served):
    _, [session] = post(served, "SessionService/SignIn", {"user": "clerk", "password": PASSWORD})
    assert "CLERK.SHOP" in served.run("call", "WhoAmI", "{}", DSLINE_TOKEN=session["token"]).stdout
    bearer = {"Authorization": "Bearer " + session["token"]}
    _, [opened] = post(served, "ImageService/DbOpen", {"base": "ORDERS", "mode": 5}, bearer)
    get = {"base_id": opened["baseId"], "set": "CUSTOMER", "mode": 7, "argument": {"integer": 1002}}
    entry = str(post(served, "ImageService/DbGet", get, bearer))
    assert "Café Vélo Brume" in entry and "CREDIT-LIMIT" not in entry
    assert post(served, "AdminService/ListUsers", {}, bearer)[0] == 403
    last = json.loads(served.audit.read_text().splitlines()[-1])
    assert (last["call"], last["user"], last["origin"]) == ("ListUsers", "clerk", "127.0.0.1")


def test_a_stream_that_fails_ends_with_its_error(served):
    status, [error] = post(served, SQL, {"sql": "SELEC"}, basic("clerk"))
    assert (status, error["code"]) == (400, "invalid_argument")
    late = ENDLESS + "SELECT json(IIF(i < 300000, '1', '[')) FROM n LIMIT 400000"
    status, lines = post(served, SQL, {"sql": late}, basic("clerk"))
    assert status == 200 and lines[0]["rows"] and "JSON" in lines[-1]["error"]["message"]


def test_connects_own_client_can_call(served, bash):
    command = (
        f"{ROOT}/node_modules/.bin/buf curl --schema {ROOT}/protos -u clerk:{PASSWORD}"
        f' -d \'{{"sql": "SELECT 6 * 7"}}\' {served.url}/dsline.v1.{SQL} 2>&1 || true'
    )
    # It asks for the binary encoding, and must be told why it cannot have it.
    assert "415" in bash(command)
    request = b'{"sql": "SELECT 6 * 7"}'
    headers = {"Content-Type": "application/connect+json", **basic("clerk")}
    enveloped = struct.pack(">BI", 0, len(request)) + request
    _, reply = exchange(served, "POST", "/dsline.v1." + SQL, enveloped, headers)
    assert b'"integer":"42"' in reply and reply.endswith(b"\2\0\0\0\2{}")


@pytest.mark.parametrize(
    "body, headers, status",
    [
        (b"{", {}, 400),
        (b'{"sequel": "x"}', {}, 400),
        (b'{"sql": "\xff"}', {}, 400),
        (b"[" * 100_000, {}, 400),
        (b"{}", {"Content-Type": "text/plain"}, 415),
        (b"{}", {"Content-Encoding": "gzip"}, 501),
        (b"0\r\n\r\n", {"Transfer-Encoding": "chunked"}, 411),
        (b"{}", {"Origin": "http://elsewhere.test"}, 403),
        (b"{}", {"Origin": "null"}, 403),
        (b" " * (17 << 20), {}, 413),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_request_gets_its_reason(served, body, headers, status):
    got, [error] = post(served, SQL, body, {**basic("clerk"), **headers})
    assert got == status and error["message"]


def test_a_stranger_can_send_only_a_little(served):
    assert post(served, "SessionService/SignIn", {"user": "x" * 20_000})[0] == 413
    with dial(served) as raw:
        raw.sendall(b"GET / HTTP/1.1\r\n" + b"A: b\r\n" * 6_000 + b"\r\n")
        assert not raw.recv(100).startswith(b"HTTP/1.1 200")


def test_slow_requests_are_dropped_while_others_are_served(served):
    def trickle(start):
        with dial(served) as raw:
            raw.sendall(start)
            raw.settimeout(0.5)
            for _ in range(120):
                try:
                    return raw.recv(100)
                except TimeoutError:
                    raw.sendall(b" ")
        pytest.fail("the request was allowed a minute")

    with ThreadPoolExecutor(40) as pool:
        headers = [pool.submit(trickle, b"GET / HTTP/1.1\r\nA: ") for _ in range(30)]
        body = pool.submit(trickle, head_of("SessionService/WhoAmI", 1000))
        assert post(served, "SessionService/WhoAmI", {}, basic("clerk"))[0] == 200
        assert body.result().startswith(b"HTTP/1.1 408")
        assert not any(each.result().startswith(b"HTTP/1.1 200") for each in headers)


def test_a_call_ends_at_its_deadline_or_when_its_client_leaves(served):
    request = {"sql": ENDLESS + "SELECT COUNT(*) FROM n"}
    status, [error] = post(served, SQL, request, {**basic("clerk"), "Connect-Timeout-Ms": "50"})
    assert (status, error["code"]) == (504, "deadline_exceeded")
    with dial(served) as raw:
        raw.sendall(head_of(SQL, len(json.dumps(request))) + json.dumps(request).encode())
        wait_until(lambda: "ExecuteSql" in served.run("session", "list").stdout)
    wait_until(lambda: "ExecuteSql" not in served.run("session", "list").stdout)


def test_the_console_comes_under_a_strict_policy_and_nothing_else_is_served(served):
    response, page = exchange(served, "GET", "/")
    assert b"<title>dsline" in page
    policy = response.getheader("Content-Security-Policy")
    assert "default-src 'none'" in policy and "unsafe" not in policy
    for path in "/../etc/passwd", "/%2e%2e/CMakeLists.txt":
        assert exchange(served, "GET", path)[0].status == 404
    assert exchange(served, "GET", "/dsline.v1.SessionService/WhoAmI")[0].status == 405


def test_it_is_off_unless_asked_for_and_needs_tls_beyond_loopback(demo, tmp_path):
    assert "Console" not in demo.greeting
    refused = dsline("serve", "--data", tmp_path, "--http", "0.0.0.0:0", status=1)
    assert "--tls" in refused.stderr


def test_mutual_tls_applies(tmp_path):
    authority = make_certificate(tmp_path, "authority")
    own, client = (make_certificate(tmp_path, name, authority) for name in ["gateway", "client"])
    settings = dict(zip(["DSLINE_TLS_CERTIFICATE", "DSLINE_TLS_KEY"], own))
    tls = ssl.create_default_context(cafile=authority[0])
    tls.check_hostname = False
    with Gateway("--demo", *HTTP, **settings, DSLINE_TLS_CLIENT_CA=authority[0]) as gateway:
        assert gateway.url.startswith("https://")
        for without_certificate in None, tls:
            with pytest.raises((OSError, http.client.HTTPException)):
                exchange(gateway, "GET", "/", tls=without_certificate)
        tls.load_cert_chain(*client)
        assert post(gateway, "SessionService/WhoAmI", {}, basic("clerk"), tls=tls)[0] == 200
