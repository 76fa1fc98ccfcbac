"""Starting and stopping `dsline serve`."""

import signal
import socket

import pytest
from conftest import Gateway, dsline


@pytest.mark.parametrize("how, status", [(signal.SIGTERM, 0), (signal.SIGKILL, -9)])
def test_data_and_users_survive_a_restart(tmp_path, how, status):
    with Gateway("--demo", "--data", tmp_path) as first:
        first.run("user", "add", "ann", "--group", "counter", stdin="Ann's own\r\n")
        assert first.stop(how) == status
    with Gateway("--data", tmp_path, password="ignored, as the store has users") as second:
        for database, table, column, value in [
            ("ORDERS", "PRODUCT", "PART#", "CHN-116"),
            ("WORKSHOP", "BAYS", "NAME", "Front stand"),
            ("SYSDIC", "ELEMENT", "NAME", "PART#"),
        ]:
            read = ["query", "rows", database, table, "-c", column, "--limit", 1]
            rows = second.run(*read, user="ann", password="Ann's own")
            assert rows.stdout == f"{column}\n{value}\n"
        assert second.run("dba", "list").stdout == "ORDDBA\n"


def test_a_random_password_is_shown_once_and_can_be_reset(tmp_path):
    with Gateway("--data", tmp_path, password="") as first:
        password = first.greeting.removeprefix("Password of admin: ").strip()
        first.run("user", "list", password=password)
    with Gateway("--data", tmp_path, password="") as second:
        assert second.greeting == ""
    with Gateway("--data", tmp_path, "--reset-admin") as third:
        third.run("user", "list")
        third.run("user", "list", password=password, status=1)


def test_a_port_or_a_store_in_use_is_an_error(gateway, tmp_path):
    port = dsline("serve", "--data", tmp_path / "other", "--listen", gateway.address, status=1)
    assert port.stderr == f"cannot listen on {gateway.address}: Address already in use\n"
    assert not (tmp_path / "other").exists()
    store = dsline("serve", "--data", tmp_path / "store", "--listen", "127.0.0.1:0", status=1)
    assert "another dsline is using this store" in store.stderr


def test_a_port_is_not_shared_even_with_a_willing_listener(tmp_path):
    with socket.create_server(("127.0.0.1", 0), reuse_port=True) as listener:
        address = "127.0.0.1:%d" % listener.getsockname()[1]
        assert "in use" in dsline("serve", "--data", tmp_path, "--listen", address, status=1).stderr


@pytest.mark.parametrize("address", ["0.0.0.0:0", "[::]:0"])
def test_an_address_beyond_loopback_needs_insecure(tmp_path, address):
    assert "--insecure" in dsline("serve", "--data", tmp_path, "--listen", address, status=1).stderr


def test_variables_override_the_file_and_secrets_come_from_files(tmp_path):
    (tmp_path / "dsline.toml").write_text("data = 'here'\nsession_idle_seconds = 77\n")
    (tmp_path / "secret").write_text("from a file\r\n", encoding="utf-16")
    variables = {
        "DSLINE_CONFIG": str(tmp_path / "dsline.toml"),
        "DSLINE_SESSION_IDLE_SECONDS": "88",
        "DSLINE_ADMIN_PASSWORD_FILE": str(tmp_path / "secret"),
    }
    with Gateway(password="", **variables) as gateway:
        secret = {"password": "", "DSLINE_PASSWORD_FILE": str(tmp_path / "secret")}
        assert '"idleSeconds":"88"' in gateway.run("call", "SignIn", **secret).stdout
    for name, value, error in [
        ("DSLINE_SQL_SECONDS", "soon", "DSLINE_SQL_SECONDS must be a whole number"),
        ("DSLINE_TLS", "perhaps", "DSLINE_TLS must be true or false"),
        ("DSLINE_ADMIN_PASSWORD", "too", "not both"),
        ("DSLINE_STORE", "mysql://me:hush@localhost", "must be postgresql://... or lmdb:DIR"),
        ("DSLINE_STORE", "postgresql://me:hush%@127.0.0.1", "not one that PostgreSQL accepts"),
        ("DSLINE_STORE", "postgresql://me:hush/2@127.0.0.1", "write @ as %40"),
    ]:
        failure = dsline("serve", "--listen", "127.0.0.1:0", status=1, **variables, **{name: value})
        assert error in failure.stderr and "hush" not in failure.stderr


def test_a_configuration_file_sets_what_flags_do_not(tmp_path):
    config = tmp_path / "dsline.toml"
    config.write_text("data = 'here'\r\nsession_idle_seconds = 77\r\n", encoding="utf-8-sig")
    with Gateway("--config", config) as gateway:
        assert '"idleSeconds":"77"' in gateway.run("call", "SignIn").stdout
    assert (tmp_path / "here" / "data.mdb").exists()

    config.write_text("\nlisen = '127.0.0.1:0'\n")
    error = dsline("serve", "--config", config, status=1).stderr
    assert error == f'{config}:2: unknown key "lisen"\n'
