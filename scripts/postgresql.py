"""A private PostgreSQL on loopback, for tests, benchmarks and the demo.

`start FILE` starts one and writes its URL to FILE. `stop FILE` stops and removes it.
With `--extension BUILD`, it gets the dsline_fdw of that build directory.
"""

import argparse
import contextlib
import os
import secrets
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

# PostgreSQL refuses to run as root.
OWNER = "postgres" if os.geteuid() == 0 else None


def program(name: str) -> str:
    found = sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"))
    return str(found[-1]) if found else name


class Cluster:
    def __init__(self, directory: Path) -> None:
        self.directory = directory

    @classmethod
    def create(cls, *settings: str) -> "Cluster":
        """Each of `settings` is a line of postgresql.conf."""
        cluster = cls(Path(tempfile.mkdtemp(prefix="dsline-postgresql.")))
        password = secrets.token_hex(16)
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        (cluster.directory / "password").write_text(password)
        (cluster.directory / "url").write_text(
            f"postgresql://dsline:{password}@127.0.0.1:{port}/postgres"
        )
        if OWNER:
            for path in [cluster.directory, cluster.directory / "password"]:
                shutil.chown(path, OWNER)
        # Tests connect thousands of times, and SCRAM is slow on purpose.
        options = ["--no-sync", "--locale=C", "--encoding=UTF8", "--auth=md5"]
        cluster.run("initdb", *options, "--username=dsline", "--pwfile=password")
        own = ["listen_addresses = '127.0.0.1'", f"port = {port}", "unix_socket_directories = ''"]
        with (cluster.directory / "data" / "postgresql.conf").open("a") as file:
            file.writelines(line + "\n" for line in [*own, *settings])
        cluster.start()
        return cluster

    @property
    def url(self) -> str:
        return (self.directory / "url").read_text()

    def run(self, name: str, *arguments: str) -> None:
        command = [program(name), "--pgdata=data", *arguments]
        subprocess.run(
            command, cwd=self.directory, user=OWNER, stdout=subprocess.DEVNULL, check=True
        )

    def start(self) -> None:
        self.run("pg_ctl", "--log=log", "start")

    def stop(self, mode: str = "immediate") -> None:
        self.run("pg_ctl", f"--mode={mode}", "stop")

    def sql(self, script: str) -> str:
        command = [program("psql"), "-qAtX", "-v", "ON_ERROR_STOP=1", self.url]
        return subprocess.check_output(command, input=script, text=True)

    def add_extension(self, build: Path) -> None:
        """Installs dsline_fdw for this cluster alone, by a setting that only Debian's has."""
        files = self.directory / "extension"
        subprocess.run(
            ["cmake", "--install", build, "--component", "postgresql"],
            env={**os.environ, "DESTDIR": str(files)},
            stdout=subprocess.DEVNULL,
            umask=0o022,
            check=True,
        )
        self.sql(f"ALTER SYSTEM SET extension_destdir = '{files}'")
        self.stop("fast")
        self.start()
        self.sql("CREATE EXTENSION dsline_fdw")

    def import_database(self, database: str, schema: str, login: dict[str, str]) -> None:
        """`login` has the DSLINE_ variables of a client. The server gets the schema's name."""
        self.sql(f"""
            CREATE SERVER {schema} FOREIGN DATA WRAPPER dsline_fdw
              OPTIONS (address '{login["DSLINE_ADDRESS"]}');
            CREATE USER MAPPING FOR CURRENT_USER SERVER {schema}
              OPTIONS (user '{login["DSLINE_USER"]}', password '{login["DSLINE_PASSWORD"]}');
            CREATE SCHEMA {schema};
            IMPORT FOREIGN SCHEMA "{database}" FROM SERVER {schema} INTO {schema}""")

    def remove(self) -> None:
        # A server that was killed leaves this file, and cannot be stopped.
        if (self.directory / "data" / "postmaster.pid").exists():
            with contextlib.suppress(subprocess.CalledProcessError):
                self.stop()
        shutil.rmtree(self.directory, ignore_errors=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("action", choices=["start", "stop"])
    parser.add_argument("file", type=Path)
    parser.add_argument("--extension", type=Path, metavar="BUILD")
    arguments = parser.parse_args()
    file: Path = arguments.file
    # An interrupted run can have left one.
    if file.is_symlink():
        Cluster(file.readlink().parent).remove()
        file.unlink()
    if arguments.action == "start":
        cluster = Cluster.create("fsync = off", "max_connections = 300")
        file.symlink_to(cluster.directory / "url")
        if arguments.extension:
            cluster.add_extension(arguments.extension)


if __name__ == "__main__":
    main()
