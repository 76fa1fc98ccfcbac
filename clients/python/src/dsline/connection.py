"""Signing in, and the connection of DB-API 2.0."""

import contextlib
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from .changes import Transaction, read_changes
from .channel import open_channel
from .cursor import Cursor, Parameters
from .errors import Error, InterfaceError, OperationalError
from .image import ImageDatabase, checked
from .multivalue import Account, succeeded
from .session import Message, Session


class Connection:
    """One session. A change begins a transaction, which `commit` or `rollback` ends.

    As a context manager it commits unless there is an exception, and then closes.
    """

    def __init__(self, session: Session, autocommit: bool) -> None:
        self._session = session
        self._autocommit = autocommit
        self._in_transaction = False
        self._in_block = False

    def _begin(self) -> None:
        if not self._in_transaction and (self._in_block or not self._autocommit):
            succeeded(self._session.call("BeginTrans"))
            self._in_transaction = True

    def cursor(self) -> Cursor:
        return Cursor(self._session, self._begin)

    def execute(self, sql: str, parameters: Parameters = ()) -> Cursor:
        return self.cursor().execute(sql, parameters)

    def commit(self) -> None:
        if self._session.closed:
            raise InterfaceError("the connection is closed")
        if self._in_transaction:
            self._in_transaction = False
            succeeded(self._session.call("CommitTrans"))

    def rollback(self) -> None:
        self._in_transaction = False
        self._session.call("RollbackTrans")

    @contextlib.contextmanager
    def transaction(self) -> Iterator[None]:
        """Commits the block's statements, item writes and procedures, or else undoes them."""
        if self._in_transaction or self._in_block:
            raise OperationalError("a transaction is open already; commit it or roll it back")
        self._in_block = True
        try:
            self._begin()
            yield
        except BaseException:
            with contextlib.suppress(Error):
                self.rollback()
            raise
        finally:
            self._in_block = False
        self.commit()

    @contextlib.contextmanager
    def image(self, base: str, mode: int = 5, password: str = "") -> Iterator[ImageDatabase]:
        """Opens a TurboIMAGE database. Mode 5 reads, and mode 1 also changes under locks."""
        opened = checked(self._session.call("DbOpen", base=base, mode=mode, password=password))
        try:
            yield ImageDatabase(self._session, opened.base_id)
        finally:
            checked(self._session.call("DbClose", base_id=opened.base_id, mode=1))

    @contextlib.contextmanager
    def account(self, name: str) -> Iterator[Account]:
        """Opens a MultiValue account. Its writes follow this connection's transaction."""
        handle = succeeded(self._session.call("OpenDatabase", database=name)).database_handle
        try:
            yield Account(self._session, handle, self._begin)
        finally:
            succeeded(self._session.call("CloseDatabase", database_handle=handle))

    @contextlib.contextmanager
    def changes(
        self,
        after: str = "",
        *,
        databases: Sequence[str] = (),
        tables: Sequence[str] = (),
        snapshot: bool = False,
        follow: bool = False,
    ) -> Iterator[Iterator[Transaction]]:
        """The committed transactions after a position, which can be "now"."""
        request = {"from": after, "databases": databases, "tables": tables, "snapshot": snapshot}
        pieces = self._session.stream("ReadChanges", follow, follow=follow, **request)
        with contextlib.closing(pieces):
            yield read_changes(pieces)

    def call(self, method: str, /, **fields: Any) -> Message:
        """Calls any method that takes and gives one message, such as "WhoAmI"."""
        return self._session.call(method, **fields)

    def close(self) -> None:
        """Ends the session, which undoes an open transaction."""
        with contextlib.suppress(Error):
            self._session.call("SignOut")
        self._session.close()

    def __enter__(self) -> "Connection":
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        with contextlib.closing(self):
            if kind is None and self._in_transaction:
                self.commit()


def _default_password() -> str:
    if path := os.environ.get("DSLINE_PASSWORD_FILE"):
        return Path(path).read_text("utf-8-sig").partition("\n")[0]
    return os.environ.get("DSLINE_PASSWORD", "")


def connect(
    address: str | None = None,
    user: str | None = None,
    password: str | None = None,
    *,
    ca: str | Path | None = None,
    certificate: str | Path | None = None,
    key: str | Path | None = None,
    server_name: str | None = None,
    plaintext: bool = False,
    timeout: float | None = None,
    autocommit: bool = False,
) -> Connection:
    """Signs in. The first seven arguments default to the settings of the `dsline` command.

    Beyond loopback it uses TLS, with the system's authorities unless `ca` names a PEM file.
    `plaintext` turns that off. `timeout` is in seconds, for each call.
    """
    address = address or os.environ.get("DSLINE_ADDRESS") or "127.0.0.1:50051"
    user = user or os.environ.get("DSLINE_USER", "admin")
    password = _default_password() if password is None else password
    given = {"ca": ca, "certificate": certificate, "key": key, "server_name": server_name}
    tls = {
        name: str(value or os.environ.get("DSLINE_" + name.upper(), ""))
        for name, value in given.items()
    }
    session = Session(open_channel(address, plaintext, **tls), timeout)
    try:
        session.token = session.call("SignIn", user=user, password=password).token
    except Error as error:
        session.close()
        if error.code == "UNAVAILABLE":
            problem = f"cannot reach a gateway at {address}; check the address and its use of TLS"
            raise OperationalError(problem, error.code) from error
        raise
    return Connection(session, autocommit)
