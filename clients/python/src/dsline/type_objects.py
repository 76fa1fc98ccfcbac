"""The constructors and type objects that DB-API 2.0 asks for."""

import datetime
import time

Binary = bytes
Date = datetime.date
Time = datetime.time
Timestamp = datetime.datetime
DateFromTicks = Date.fromtimestamp
TimestampFromTicks = Timestamp.fromtimestamp


def TimeFromTicks(ticks: float) -> datetime.time:
    return Time(*time.localtime(ticks)[3:6])


class _TypeGroup(frozenset[str]):
    """Equals the type code of each of its members."""

    def __eq__(self, other: object) -> bool:
        return other is self or isinstance(other, str) and other in self

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = frozenset.__hash__


STRING = _TypeGroup({"text"})
BINARY = _TypeGroup({"raw"})
NUMBER = _TypeGroup({"integer", "decimal", "real", "boolean"})
DATETIME = _TypeGroup({"date", "time"})
ROWID = _TypeGroup()
