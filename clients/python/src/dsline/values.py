"""Python's values to and from the API's."""

import dataclasses
import datetime
import itertools
import numbers
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from typing import Any

from .errors import DataError
from .session import Message, enum_name

# An entry or an item: values by the names of their items or fields.
Record = dict[str, Any]

_EPOCH = datetime.date(1970, 1, 1).toordinal()


@dataclasses.dataclass(frozen=True)
class Invalid:
    """Stored bytes that are no value of their type. Writing it back stores the same bytes."""

    stored: bytes
    reason: str


def encode(value: Any) -> dict[str, Any]:
    match value:
        case None:
            return {}
        case bool():
            return {"boolean": value}
        case str():
            return {"text": value}
        case numbers.Integral():
            whole = int(value)
            return {"integer": whole} if -(2**63) <= whole < 2**63 else {"decimal": str(whole)}
        case Decimal() if value.is_finite():
            return {"decimal": format(value, "f")}
        case float():
            return {"real": value}
        case datetime.datetime() if value != value:  # pandas.NaT
            return {}
        case datetime.datetime() if value.time() != datetime.time() or value.tzinfo:
            raise DataError(f"no column holds {value}; pass its date() or its time()")
        case datetime.date():
            return {"date": value.isoformat()[:10]}
        case datetime.time():
            return {"time": value.isoformat()}
        case bytes() | bytearray() | memoryview():
            return {"raw": bytes(value)}
        case list() | tuple():
            return {"list": {"values": [encode(each) for each in value]}}
        case Invalid():
            return {"invalid": dataclasses.asdict(value)}
    raise DataError(f"cannot send {value!r}; pass text, a number, a date, a time, bytes or a list")


def encode_record(record: Mapping[str, Any]) -> list[dict[str, Any]]:
    return [{"name": name, "value": encode(value)} for name, value in record.items()]


_DECODERS: dict[str, Callable[[Any], Any]] = {
    "decimal": Decimal,
    "date": datetime.date.fromisoformat,
    "time": datetime.time.fromisoformat,
    "list": lambda held: [decode(each) for each in held.values],
    "invalid": lambda held: Invalid(held.stored, held.reason),
}


def decode(value: Message) -> Any:
    kind = value.WhichOneof("kind")
    if kind is None:
        return None
    held = getattr(value, kind)
    try:
        return _DECODERS[kind](held) if kind in _DECODERS else held
    except ValueError:
        return Invalid(held.encode(), f"Python has no such {kind}")


def decode_record(fields: Iterable[Message]) -> Record:
    return {field.name: decode(field.value) for field in fields}


def _decode_column(column: Message, held: Message) -> list[Any]:
    values: list[Any]
    match enum_name("ColumnType", column.type):
        case "text" | "raw" as kind:
            data, ends = held.data, list(itertools.accumulate(held.sizes))
            values = [data[start:end] for start, end in zip([0, *ends], ends)]
            if kind == "text":
                values = [each.decode() for each in values]
        case "decimal":
            # Unlike scaleb(), this does not round to the context's precision.
            values = [Decimal(f"{units}E-{column.scale}") for units in held.numbers]
        case "date":
            values = [datetime.date.fromordinal(_EPOCH + days) for days in held.numbers]
        case "real":
            values = list(held.reals)
        case _:
            values = list(held.numbers)
    for position in held.others:
        values[position] = decode(held.others[position])
    if not column.list:
        return values
    return [values[at:at + column.count] for at in range(0, len(values), column.count)]


def decode_entries(columns: Iterable[Message], entries: Message) -> list[Record]:
    """TurboIMAGE entries that came by column."""
    pairs = zip(columns, entries.columns)
    decoded = {column.name: _decode_column(column, held) for column, held in pairs}
    return [dict(zip(decoded, row)) for row in zip(*decoded.values())]
