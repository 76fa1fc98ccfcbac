"""An open MultiValue account."""

import contextlib
import copy
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from .errors import OperationalError
from .session import Message, Session
from .values import Record, decode, decode_record, encode, encode_record


def succeeded(reply: Message) -> Message:
    if reply.return_code != 1:
        raise OperationalError(reply.error)
    return reply


class Account:
    """Items are dictionaries of fields, in which a multivalued field is a list."""

    def __init__(self, session: Session, handle: int, begin: Callable[[], None]) -> None:
        self._session = session
        self._handle = handle
        self._begin = begin

    def _call(self, method: str, /, **fields: Any) -> Message:
        return succeeded(self._session.call(method, database_handle=self._handle, **fields))

    def read(self, file: str, item_id: str, fields: Sequence[str] = ()) -> Record | None:
        found = self._call("ReadItems", table=file, ids=[item_id], fields=fields).items
        return decode_record(found[0].fields) if found else None

    def select(
        self, file: str, where: Mapping[str, Any] | None = None, fields: Sequence[str] = ()
    ) -> Iterator[tuple[str | bytes, Record]]:
        """The id and `fields` of each item whose fields have the values in `where`.

        An id that is not valid text comes as bytes.
        """
        tests = [{"test": {"column": n, "value": encode(v)}} for n, v in (where or {}).items()]
        request = {"table": file, "criteria": tests, "fields": fields, "page_token": b""}
        while True:
            page = self._session.call("SelectItems", database_handle=self._handle, **request)
            if page.error:
                raise OperationalError(page.error)
            yield from ((item.raw_id or item.id, decode_record(item.fields)) for item in page.items)
            if not page.next_page_token:
                return
            request["page_token"] = page.next_page_token

    def write(self, file: str, item_id: str, fields: Mapping[str, Any]) -> None:
        """Creates an item, or replaces these fields and keeps the rest."""
        self._begin()
        item = {"id": item_id, "fields": encode_record(fields)}
        self._call("WriteItems", table=file, items=[item], wait=True)

    def delete(self, file: str, item_id: str) -> None:
        self._begin()
        self._call("DeleteItems", table=file, ids=[item_id], wait=True)

    @contextlib.contextmanager
    def item(self, file: str, item_id: str) -> Iterator[Record]:
        """Locks and reads an item, and afterwards writes the fields that the block changed.

        An item that does not exist is an empty dictionary. After an exception, nothing is written.
        """
        self._begin()
        found = self._call("ReadItems", table=file, ids=[item_id], lock=True, wait=True).items
        try:
            before = decode_record(found[0].fields) if found else {}
            after = copy.deepcopy(before)
            yield after
            changed = {
                name: after.get(name)
                for name in {**before, **after}
                if after.get(name) != before.get(name)
            }
            if changed:
                self.write(file, item_id, changed)
        finally:
            self._call("ReleaseItems", table=file, ids=[item_id])

    def execute(self, procedure: str, *arguments: str) -> list[list[Any]]:
        """Runs a procedure of Vantage's form, and gives the rows of its RESULT."""
        self._begin()
        reply = self._call("ExecuteProc", procedure=procedure, arguments=arguments)
        return [[decode(value) for value in row.values] for row in reply.rows]

    def call(self, routine: str, *arguments: Any) -> list[Any]:
        """Calls BASIC. Gives the arguments as it left them, and last a function's value."""
        self._begin()
        reply = self._call("CallSubroutine", name=routine, arguments=map(encode, arguments))
        result = [reply.result] if reply.HasField("result") else []
        return [decode(value) for value in [*reply.arguments, *result]]
