"""TLS and mutual TLS: for commands, other languages, the classic library and nodes."""

import subprocess
from pathlib import Path

import grpc
import pytest
from conftest import PASSWORD, PROGRAM, Gateway, dsline, environment


def make_certificate(directory, name, signer=None):
    """Gives the paths of the certificate and its key."""
    certificate, key = str(directory / f"{name}.crt"), str(directory / f"{name}.key")
    command = ["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "group:P-256", "-noenc"]
    command += ["-subj", f"/CN={name}", "-addext", f"subjectAltName=DNS:{name}"]
    if signer:
        command += ["-CA", signer[0], "-CAkey", signer[1]]
    subprocess.run([*command, "-out", certificate, "-keyout", key], check=True, capture_output=True)
    return certificate, key


def test_a_self_signed_certificate_is_made_once_and_is_checked(tmp_path):
    ca = tmp_path / "tls.crt"
    with Gateway("--demo", "--data", tmp_path, "--tls", DSLINE_TLS_NAMES="a.test, b.test") as first:
        made = ca.read_bytes()
        assert (tmp_path / "tls.key").stat().st_mode & 0o077 == 0
        first.run("user", "list", status=1)
        first.run("user", "list", DSLINE_CA="system", status=1)
        first.run("user", "list", DSLINE_CA=str(ca), DSLINE_SERVER_NAME="c.test", status=1)
        first.run("user", "list", DSLINE_CA=str(ca), DSLINE_SERVER_NAME="b.test")
        credentials = grpc.ssl_channel_credentials(made)
        with grpc.secure_channel(first.address, credentials, [("grpc.enable_http_proxy", 0)]) as to:
            assert to.unary_unary("/grpc.health.v1.Health/Check")(b"") == b"\x08\x01"
    with Gateway("--data", tmp_path, "--tls") as second:
        assert ca.read_bytes() == made
        windows = tmp_path / "windows.pem"
        windows.write_text(made.decode().replace("\n", "\r\n"), encoding="utf-16")
        assert "clerk" in second.run("user", "list", DSLINE_CA=str(windows)).stdout


@pytest.fixture
def mutual(tmp_path):
    """A gateway that wants a client certificate, and the variables of a client that has one."""
    authority = make_certificate(tmp_path, "authority")
    own, client = (make_certificate(tmp_path, name, authority) for name in ["gateway", "client"])
    settings = dict(zip(["DSLINE_TLS_CERTIFICATE", "DSLINE_TLS_KEY"], own))
    settings.update(DSLINE_TLS_CLIENT_CA=authority[0], DSLINE_SOCKET=str(tmp_path / "socket"))
    with Gateway("--demo", **settings) as up:
        names = ["DSLINE_CA", "DSLINE_SERVER_NAME", "DSLINE_CERTIFICATE", "DSLINE_KEY"]
        yield up, dict(zip(names, [authority[0], "gateway", *client]))


def test_mutual_tls_admits_only_a_signed_client_who_still_needs_a_password(mutual, tmp_path):
    gateway, client = mutual
    gateway.run("user", "list", **client)
    gateway.run("user", "list", **client, password="wrong", status=1)
    for certificate, key in [("", ""), make_certificate(tmp_path, "stranger")]:
        other = {**client, "DSLINE_CERTIFICATE": certificate, "DSLINE_KEY": key}
        assert "cannot reach" in gateway.run("user", "list", **other, status=1).stderr
    assert dsline("health", DSLINE_ADDRESS=f"unix:{tmp_path}/socket").stdout == "SERVING\n"
    assert (tmp_path / "socket").stat().st_mode & 0o077 == 0


def test_the_classic_library_and_a_node_use_it_too(mutual, tmp_path):
    gateway, client = mutual
    example = Path(PROGRAM).with_name("tests") / "orders_example"
    variables = environment(**gateway.variables(), **client)
    assert "963 parts on hand" in subprocess.check_output([example], env=variables, text=True)

    config = tmp_path / "front.toml"
    config.write_text(
        f"data = 'front'\n[nodes.FAR]\naddress = '{gateway.address}'\nca = 'authority.crt'\n"
        "server_name = 'gateway'\ncertificate = 'client.crt'\nkey = 'client.key'\n"
    )
    with Gateway("--config", config) as front:
        front.activate("VIA", "ORDERS", "FAR", f"MANAGER/{PASSWORD}.SYS")
        assert front.sql("SELECT COUNT(*) FROM VIA.SALES") == ["8"]


def test_unusable_files_are_named_before_anything_is_served(tmp_path):
    certificate, key = make_certificate(tmp_path, "one")
    other_key = make_certificate(tmp_path, "other")[1]
    for pair, error in [
        ((certificate, other_key), "other.key is not the key of"),
        ((key, key), "one.key holds no certificate"),
        ((certificate, certificate), "one.crt holds no unencrypted private key"),
        ((certificate, ""), "DSLINE_TLS_CERTIFICATE needs tls_key"),
    ]:
        variables = dict(zip(["DSLINE_TLS_CERTIFICATE", "DSLINE_TLS_KEY"], pair))
        command = ["serve", "--data", tmp_path / "store", "--listen", "127.0.0.1:0"]
        assert error in dsline(*command, status=1, **variables).stderr
