"""The exceptions of DB-API 2.0."""

import builtins


class Warning(builtins.Warning):
    """Issued through `warnings`: a result may be other than was meant."""


class Error(Exception):
    """`code` names the gRPC code, if the gateway refused the call."""

    def __init__(self, message: str, code: str = "") -> None:
        super().__init__(message)
        self.code = code


class InterfaceError(Error):
    """Something was used after it was closed."""


class DatabaseError(Error):
    """The base of the failures that concern the gateway."""


class DataError(DatabaseError):
    """A value is out of range, or cannot be sent."""


class OperationalError(DatabaseError):
    """The gateway is out of reach, or a sign-in, grant, lock or limit is in the way."""


class IntegrityError(DatabaseError):
    """A key exists already."""


class InternalError(DatabaseError):
    """The gateway has failed, or has found damage."""


class ProgrammingError(DatabaseError):
    """A statement, a name or an argument is wrong."""


class NotSupportedError(DatabaseError):
    """The database cannot do this."""


class ImageError(DatabaseError):
    """A TurboIMAGE intrinsic reported `condition`."""

    def __init__(self, message: str, condition: int = 0) -> None:
        super().__init__(message)
        self.condition = condition


_BY_CODE: dict[str, type[Error]] = {
    "ALREADY_EXISTS": IntegrityError,
    "DATA_LOSS": InternalError,
    "INTERNAL": InternalError,
    "INVALID_ARGUMENT": ProgrammingError,
    "NOT_FOUND": ProgrammingError,
    "OUT_OF_RANGE": DataError,
    "UNIMPLEMENTED": NotSupportedError,
}


def refusal(code: str, message: str) -> Error:
    """The exception for a gRPC code."""
    return _BY_CODE.get(code, OperationalError)(message, code)
