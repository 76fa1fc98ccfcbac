"""An open TurboIMAGE database. Entries travel by column, which is the fastest form."""

import contextlib
import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from .errors import Error, ImageError
from .session import Message, Session
from .values import Record, decode_entries, decode_record, encode, encode_record

_END_OF_CHAIN = 15
_NO_ENTRY = 17
# An entry has at most 4,756 bytes, so this many fit a reply.
_KEYS_PER_CALL = 400


def checked(reply: Message) -> Message:
    if reply.status.condition:
        raise ImageError(reply.status.message, reply.status.condition)
    return reply


class ImageDatabase:
    """`items` chooses the items to read; by default they are all that the user may read."""

    def __init__(self, session: Session, base_id: int) -> None:
        self._session = session
        self._base_id = base_id

    def _call(self, method: str, /, **fields: Any) -> Message:
        return checked(self._session.call(method, base_id=self._base_id, **fields))

    def get(self, master: str, key: Any, items: Sequence[str] = ()) -> Record | None:
        """Reads a master's entry, and makes it the current one."""
        try:
            reply = self._call(
                "DbGet", set=master, mode=7, list=",".join(items), argument=encode(key)
            )
        except ImageError as error:
            if error.condition == _NO_ENTRY:
                return None
            raise
        return decode_record(reply.values)

    def get_many(
        self, master: str, keys: Iterable[Any], items: Sequence[str] = ()
    ) -> list[Record | None]:
        """An entry or None for each key."""
        found: list[Record | None] = []
        rest = map(encode, keys)
        while some := list(itertools.islice(rest, _KEYS_PER_CALL)):
            reply = self._call(
                "DbGetMany", set=master, list=",".join(items), keys=some, by_column=True
            )
            entries = iter(decode_entries(reply.columns, reply.entries))
            missing = set(reply.missing)
            found += [None if at in missing else next(entries) for at in range(len(some))]
        return found

    def _scan(self, **fields: Any) -> Iterator[Record]:
        columns = None
        for piece in self._session.stream(
            "DbScan", base_id=self._base_id, by_column=True, **fields
        ):
            if piece.status.condition != _NO_ENTRY:
                columns = columns or checked(piece).columns
                yield from decode_entries(columns, piece.entries)

    def scan(self, data_set: str, items: Sequence[str] = ()) -> Iterator[Record]:
        """Every entry, from one snapshot."""
        return self._scan(set=data_set, list=",".join(items))

    def chain(
        self, detail: str, item: str, value: Any, items: Sequence[str] = ()
    ) -> Iterator[Record]:
        """The entries whose search item has this value, from one snapshot."""
        chain = {"item": item, "value": encode(value)}
        return self._scan(set=detail, list=",".join(items), chain=chain)

    def walk(self, detail: str, item: str, value: Any) -> Iterator[Record]:
        """Like `chain`, but slower: it makes each entry current, for `update` or `delete`."""
        try:
            self._call("DbFind", set=detail, mode=10, item=item, argument=encode(value))
            while True:
                yield decode_record(self._call("DbGet", set=detail, mode=5).values)
        except ImageError as error:
            if error.condition not in (_NO_ENTRY, _END_OF_CHAIN):
                raise

    def put(self, data_set: str, entry: Mapping[str, Any]) -> int:
        """Adds an entry, and gives its record number."""
        reply = self._call("DbPut", set=data_set, mode=1, values=encode_record(entry))
        return int(reply.status.record)

    def update(self, data_set: str, changes: Mapping[str, Any]) -> None:
        """Changes items of the current entry."""
        self._call("DbUpdate", set=data_set, mode=1, values=encode_record(changes))

    def delete(self, data_set: str) -> None:
        """Deletes the current entry."""
        self._call("DbDelete", set=data_set, mode=1)

    @contextlib.contextmanager
    def lock(self, data_set: str = "@", item: str = "@", value: Any = None) -> Iterator[None]:
        """Waits for a lock on the database, a set, or the entries whose item has a value."""
        descriptor = {"set": data_set, "item": item, "value": encode(value)}
        try:
            self._call("DbLock", mode=5, descriptors=[descriptor])
        except Error as error:
            # The lock can have been granted just as the wait ended.
            if error.code == "DEADLINE_EXCEEDED":
                self._call("DbUnlock", mode=1)
            raise
        try:
            yield
        finally:
            self._call("DbUnlock", mode=1)

    @contextlib.contextmanager
    def transaction(self) -> Iterator[None]:
        """Makes the block's changes all or none. Take locks before it."""
        self._call("DbXBegin", mode=1)
        try:
            yield
            self._call("DbXEnd", mode=1)
        except BaseException:
            with contextlib.suppress(Error):
                self._call("DbXUndo", mode=1)
            raise
