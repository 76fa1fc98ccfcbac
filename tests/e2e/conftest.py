"""Runs the built program as a user would."""

import importlib
import itertools
import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("DSLINE_PROGRAM", str(ROOT / "build" / "dsline"))
SPY = os.environ.get("DSLINE_SPY", str(ROOT / "build" / "tests" / "libfile_spy.so"))
PASSWORD = "correct-horse"


def environment(**variables):
    """Ours, without the developer's own DSLINE_ settings or any proxy."""
    kept = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith("DSLINE_") and not name.lower().endswith("_proxy")
    }
    transport = os.environ.get("DSLINE_TEST_TRANSPORT", "local")
    return {**kept, "DSLINE_TRANSPORT": transport, **variables}


def dsline(*arguments, stdin="", status=0, **variables):
    result = subprocess.run(
        [PROGRAM, *map(str, arguments)],
        cwd=ROOT,
        env=environment(**variables),
        input=stdin,
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert status is None or result.returncode == status, result.stderr
    return result


class Gateway:
    """A `dsline serve` process, once it listens."""

    def __init__(self, *arguments, password=PASSWORD, listen="127.0.0.1:0", program=PROGRAM, **env):
        passwords = {"DSLINE_ADMIN_PASSWORD": password, "DSLINE_DEMO_PASSWORD": password}
        self.process = subprocess.Popen(
            [program, "serve", "--listen", listen, *map(str, arguments)],
            env=environment(**passwords, **env),
            stdout=subprocess.PIPE,
            text=True,
        )
        self.greeting = ""
        for line in self.process.stdout:
            if line.startswith("Listening on "):
                self.address = line.split()[-1]
                return
            if line.startswith("Console on "):
                self.url = line.split()[-1]
            self.greeting += line
        pytest.fail("the gateway did not start")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()

    def stop(self, how=signal.SIGTERM):
        self.process.send_signal(how)
        self.process.stdout.close()
        return self.process.wait(timeout=60)

    def run(self, *arguments, user="admin", password=PASSWORD, **options):
        return dsline(
            *arguments,
            DSLINE_ADDRESS=self.address,
            DSLINE_USER=user,
            DSLINE_PASSWORD=password,
            **options,
        )

    def variables(self, user="admin"):
        """What leads a client here."""
        return {"DSLINE_ADDRESS": self.address, "DSLINE_USER": user, "DSLINE_PASSWORD": PASSWORD}

    def sql(self, statement, **options):
        """The lines of CSV, without the heading."""
        return self.run("sql", "--format", "csv", statement, **options).stdout.splitlines()[1:]

    def describe(self, base):
        return json.loads(self.run("call", "DescribeImage", json.dumps({"base": base})).stdout)

    def activate(self, name, target, node, hello):
        """Puts in force a database-access file that lets every logon be `hello`."""
        text = f"FILE {name}={target}:{node}\nDSLINE {node}\n@.@=HELLO {hello}\n"
        self.run("dba", "activate", "/dev/stdin", "--name", name, stdin=text)


def wait_until(condition):
    patience = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < patience
        time.sleep(0.01)


def freeze(gateway):
    """Returns once every thread has stopped, which on a busy machine is long after the signal."""

    def is_stopped(thread):
        try:
            return ") T " in (thread / "stat").read_text()
        except OSError:
            return True

    os.kill(gateway.process.pid, signal.SIGSTOP)
    wait_until(lambda: all(map(is_stopped, Path(f"/proc/{gateway.process.pid}/task").iterdir())))


def is_healthy(gateway):
    return dsline("health", status=None, DSLINE_ADDRESS=gateway.address).returncode == 0


def wrapped(directory, command):
    """A program that runs ours through `command`, such as prlimit with its options."""
    script = directory / "wrapped"
    script.write_text(f'#!/bin/sh\nexec {command} "{PROGRAM}" "$@"\n')
    script.chmod(0o755)
    return script


def gateway_with_nodes(directory, listen="127.0.0.1:0", **nodes):
    directory.mkdir(exist_ok=True)
    config = directory / "dsline.toml"
    tables = (f'[nodes.{name}]\naddress = "{address}"\n' for name, address in nodes.items())
    config.write_text('data = "store"\n' + "".join(tables))
    return Gateway("--config", config, listen=listen)


@pytest.fixture
def node():
    """A gateway with the sample data, for one test."""
    with Gateway("--demo") as running:
        yield running


@pytest.fixture
def front(node, tmp_path):
    """A gateway whose database-access file FAR leads to ORDERS on `node`."""
    with gateway_with_nodes(tmp_path / "front", NODEX=node.address) as running:
        running.activate("FAR", "ORDERS", "NODEX", f"MANAGER/{PASSWORD}.SYS")
        yield running


@pytest.fixture
def gateway(tmp_path):
    with Gateway("--data", tmp_path / "store") as running:
        yield running


@pytest.fixture(scope="module")
def demo():
    with Gateway("--demo") as running:
        yield running


@pytest.fixture(scope="module")
def postgresql():
    sys.path.append(str(ROOT / "scripts"))
    cluster = importlib.import_module("postgresql").Cluster.create()
    yield cluster
    cluster.remove()


SCHEMAS = (f"s{number}" for number in itertools.count())


@pytest.fixture
def new_store(request, tmp_path):
    """Gives the flags of an empty store of either kind."""

    def make(kind):
        name = next(SCHEMAS)
        if kind == "lmdb":
            return ["--data", tmp_path / name]
        cluster = request.getfixturevalue("postgresql")
        cluster.sql(f"CREATE SCHEMA {name}")
        url = f"{cluster.url}?options=-csearch_path%3D{name}"
        return ["--data", tmp_path / name, "--store", url]

    return make


@pytest.fixture(scope="session")
def generated(tmp_path_factory):
    """A directory of Python modules for our protos, and for reflection's."""
    out = tmp_path_factory.mktemp("generated")
    plugin = "--plugin=protoc-gen-grpc=" + shutil.which("grpc_python_plugin")
    for directory in [ROOT / "protos", Path("/usr/share/grpc-proto/grpc/reflection/v1alpha")]:
        command = ["protoc", f"-I{directory}", f"--python_out={out}", f"--grpc_out={out}", plugin]
        subprocess.run([*command, *directory.rglob("*.proto")], check=True)
    return out


@pytest.fixture
def bash(tmp_path):
    """Runs a script in which `dsline` is the program and `grpcurl` is buf curl."""
    tools = tmp_path / "bin"
    tools.mkdir()
    (tools / "dsline").symlink_to(PROGRAM)
    stand_in = shlex.quote(str(Path(__file__).with_name("grpcurl_by_buf.py")))
    (tools / "grpcurl").write_text(f'#!/bin/sh\nexec /usr/bin/python3 {stand_in} "$@"\n')
    (tools / "grpcurl").chmod(0o755)

    def run(script, **variables):
        result = subprocess.run(
            ["bash", "-euo", "pipefail", "-c", script],
            cwd=ROOT,
            env=environment(PATH=f"{tools}:{os.environ['PATH']}", **variables),
            capture_output=True,
            text=True,
            timeout=240,
        )
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout

    return run
