"""The cursor of DB-API 2.0."""

import itertools
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

from .errors import InterfaceError, ProgrammingError, Warning
from .session import Message, Session, enum_name
from .values import decode, encode, encode_record

Row = tuple[Any, ...]
Parameters = Sequence[Any] | Mapping[str, Any]
Description = tuple[str, str, None, None, None, int | None, bool]

_FIRST_WORD = re.compile(r"(?:\s|--[^\n]*\n|/\*(?:[^*]|\*(?!/))*\*/)*(\w*)")
_LOCKING = re.compile(r"\bFOR\s+UPDATE\b", re.IGNORECASE)
# WITH can lead to a change. Words in its texts can only begin a transaction needlessly.
_CHANGING = re.compile(r"\b(INSERT|UPDATE|DELETE)\b", re.IGNORECASE)


def _first_word(sql: str) -> str:
    found = _FIRST_WORD.match(sql)
    return found[1].upper() if found else ""


def _describe(column: Message) -> Description:
    kind = enum_name("ColumnType", column.type)
    fixed = kind == "decimal" and not column.scale_varies
    return (column.name, kind, None, None, None, column.scale if fixed else None, True)


class Cursor:
    """Runs statements. `execute` reads the whole result, so a failure never leaves a part."""

    def __init__(self, session: Session, begin: Callable[[], None]) -> None:
        self.arraysize = 1
        self.description: list[Description] | None = None
        self.rowcount = -1
        self._session = session
        self._begin = begin
        self._closed = False
        self._rows: Iterator[Message] = iter(())

    def execute(self, sql: str, parameters: Parameters = ()) -> "Cursor":
        """Takes ? with a sequence, or :name with a mapping."""
        if self._closed:
            raise InterfaceError("the cursor is closed")
        self.description, self.rowcount = None, -1
        if isinstance(parameters, (str, bytes)):
            raise ProgrammingError("put the parameter in a list or a tuple")
        if isinstance(parameters, Mapping):
            given = {"named_parameters": encode_record(parameters)}
        else:
            given = {"parameters": [encode(each) for each in parameters]}
        word = _first_word(sql)
        if word in ("BEGIN", "COMMIT", "END") or word == "ROLLBACK" and " TO " not in sql.upper():
            raise ProgrammingError("use the connection's commit() and rollback()")
        if (
            word in ("INSERT", "UPDATE", "DELETE", "SAVEPOINT")
            or word == "WITH" and _CHANGING.search(sql)
            or _LOCKING.search(sql)
        ):
            self._begin()
        pieces = list(self._session.stream("ExecuteSql", sql=sql, **given))
        for warning in pieces[-1].summary.warnings:
            warnings.warn(warning, Warning, stacklevel=2)
        self.description = [_describe(column) for column in pieces[0].columns] or None
        rows = [row for piece in pieces for row in piece.rows]
        self.rowcount = len(rows) if self.description else pieces[-1].summary.rows_changed
        self._rows = iter(rows)
        return self

    def executemany(self, sql: str, each: Iterable[Parameters]) -> "Cursor":
        self.rowcount = sum(self.execute(sql, parameters).rowcount for parameters in each)
        return self

    def __iter__(self) -> Iterator[Row]:
        if self.description is None:
            raise ProgrammingError("there is no result; execute a query first")
        return (tuple(map(decode, row.values)) for row in self._rows)

    def fetchone(self) -> Row | None:
        return next(iter(self), None)

    def fetchmany(self, size: int | None = None) -> list[Row]:
        return list(itertools.islice(self, self.arraysize if size is None else size))

    def fetchall(self) -> list[Row]:
        return list(self)

    def setinputsizes(self, sizes: object) -> None:
        """Has no effect, as DB-API allows."""

    def setoutputsize(self, size: int, column: int | None = None) -> None:
        """Has no effect, as DB-API allows."""

    def close(self) -> None:
        self._closed, self.description, self._rows = True, None, iter(())

    def __enter__(self) -> "Cursor":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
