"""The client of a dsline gateway. The module follows DB-API 2.0 (PEP 249)."""

from .changes import Change, Transaction
from .connection import Connection, connect
from .cursor import Cursor
from .errors import (
    DatabaseError, DataError, Error, ImageError, IntegrityError, InterfaceError, InternalError,
    NotSupportedError, OperationalError, ProgrammingError, Warning,
)
from .image import ImageDatabase
from .multivalue import Account
from .type_objects import (
    BINARY, DATETIME, NUMBER, ROWID, STRING, Binary, Date, DateFromTicks, Time, TimeFromTicks,
    Timestamp, TimestampFromTicks,
)
from .values import Invalid

apilevel = "2.0"
threadsafety = 1
paramstyle = "qmark"

__all__ = [
    "Account", "BINARY", "Binary", "Change", "Connection", "Cursor", "DATETIME", "DataError",
    "DatabaseError", "Date", "DateFromTicks", "Error", "ImageDatabase", "ImageError",
    "IntegrityError", "InterfaceError", "InternalError", "Invalid", "NUMBER", "NotSupportedError",
    "OperationalError", "ProgrammingError", "ROWID", "STRING", "Time", "TimeFromTicks",
    "Timestamp", "TimestampFromTicks", "Transaction", "Warning", "apilevel", "connect",
    "paramstyle", "threadsafety",
]
