"""The change stream, as whole transactions."""

import dataclasses
from collections.abc import Iterable, Iterator

from .session import Message, enum_name
from .values import Record, decode_record


@dataclasses.dataclass(frozen=True)
class Change:
    """`kind` is "insert", "update", "delete", "read" in a snapshot, or an event's name."""

    kind: str
    database: str
    table: str
    key: str
    before: Record
    after: Record
    # The tables that an event concerns. Empty means all.
    tables: list[str]


@dataclasses.dataclass(frozen=True)
class Transaction:
    """Keep `position` with the changes, to resume after them."""

    commit: int
    time: str
    user: str
    position: str
    changes: list[Change]


def _decode_change(change: Message) -> Change:
    kind = enum_name("ChangeKind", change.kind)
    before, after = decode_record(change.before), decode_record(change.after)
    return Change(kind, change.database, change.table, change.key, before, after, [*change.tables])


def read_changes(pieces: Iterable[Message]) -> Iterator[Transaction]:
    changes: list[Change] = []
    for piece in pieces:
        if piece.changes:
            commit = piece.commit
            changes += map(_decode_change, piece.changes)
        if piece.position and changes:
            yield Transaction(commit.number, commit.time, commit.user, piece.position, changes)
            changes = []
