"""Keeps a copy of one database in SQLite, from the change stream.

    follow.py DATABASE COPY.sqlite [--once]

It needs the dsline command, and that command's variables. The position is saved in the same SQLite
transaction as the rows, so the program can be killed at any moment, and misses and repeats nothing.
"""

import argparse
import json
import sqlite3
import subprocess
from typing import Any

# The columns have no type, so decimals stay text, with all their digits.
KEY = "@KEY"


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


class Copy:
    def __init__(self, path: str) -> None:
        self.sqlite = sqlite3.connect(path, isolation_level=None)
        self.sqlite.execute("PRAGMA journal_mode = WAL")
        self.sqlite.execute('CREATE TABLE IF NOT EXISTS "@POSITION" (position)')

    def position(self) -> str | None:
        row = self.sqlite.execute('SELECT position FROM "@POSITION"').fetchone()
        return str(row[0]) if row else None

    def begin(self, afresh: bool) -> None:
        self.sqlite.execute("BEGIN")
        tables = "SELECT name FROM sqlite_schema WHERE type = 'table' AND name <> '@POSITION'"
        for (table,) in self.sqlite.execute(tables).fetchall() if afresh else []:
            self.sqlite.execute(f"DROP TABLE {quoted(table)}")

    def apply(self, change: dict[str, Any]) -> None:
        table, key = quoted(change["source"]["table"]), change["source"]["key"]
        row = change["after"] or change["before"]
        columns = ", ".join(map(quoted, row))
        self.sqlite.execute(f'CREATE TABLE IF NOT EXISTS {table} ("{KEY}" PRIMARY KEY, {columns})')
        if change["op"] == "d":
            self.sqlite.execute(f'DELETE FROM {table} WHERE "{KEY}" = ?', [key])
            return
        values = [json.dumps(v) if isinstance(v, list | dict) else v for v in row.values()]
        marks = ", ?" * len(values)
        self.sqlite.execute(
            f'REPLACE INTO {table} ("{KEY}", {columns}) VALUES (?{marks})', [key, *values]
        )

    def commit(self, position: str) -> None:
        self.sqlite.execute('REPLACE INTO "@POSITION" (rowid, position) VALUES (1, ?)', [position])
        self.sqlite.execute("COMMIT")


def follow(database: str, copy: Copy, position: str | None, once: bool) -> bool:
    """Returns whether the copy must be read afresh."""
    command = ["dsline", "changes", "--database", database, "--heartbeats"]
    command += ["--from", position] if position else ["--snapshot"]
    command += [] if once else ["--follow"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as stream:
        assert stream.stdout and stream.stderr
        copy.begin(afresh=position is None)
        try:
            for line in stream.stdout:
                change = json.loads(line, parse_float=str)
                if change.get("event") == "logging_off":
                    raise SystemExit(f"{database} is not being logged, so no copy can be kept")
                # An import, an erase or a new layout changes rows without listing them.
                if "event" in change:
                    return True
                if change["op"] in "rcud":
                    copy.apply(change)
                if "position" in change:
                    copy.commit(change["position"])
                    copy.begin(afresh=False)
            error = stream.stderr.read().decode().strip()
            if stream.wait() != 0 and "begin again with a snapshot" not in error:
                raise SystemExit(error)
            return stream.returncode != 0
        finally:
            copy.sqlite.rollback()
            stream.terminate()


def main() -> None:
    parser = argparse.ArgumentParser(description="Keeps a copy of a database in SQLite.")
    parser.add_argument("database")
    parser.add_argument("copy")
    parser.add_argument("--once", action="store_true", help="stop when the copy is up to date")
    arguments = parser.parse_args()
    copy = Copy(arguments.copy)
    position = copy.position()
    while follow(arguments.database, copy, position, arguments.once):
        position = None


if __name__ == "__main__":
    main()
