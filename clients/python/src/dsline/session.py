"""Calls by method name, with messages made at run time from the API's descriptors."""

import functools
from collections.abc import Generator
from importlib import resources
from typing import Any

import grpc
from google.protobuf import (  # type: ignore[import]
    descriptor_pb2,
    descriptor_pool,
    message_factory,
)

from .errors import InterfaceError, refusal

# A message of the API. Its class exists only at run time.
Message = Any

# A pool of its own cannot clash with stubs that the program generated itself.
_POOL = descriptor_pool.DescriptorPool()
_API = resources.files("dsline").joinpath("api.binpb").read_bytes()
_FILES = descriptor_pb2.FileDescriptorSet.FromString(_API).file
_METHODS = {
    method.name: method
    for file in _FILES
    for service in _POOL.AddSerializedFile(file.SerializeToString()).services_by_name.values()
    for method in service.methods
}


@functools.cache
def _class_of(descriptor: Any) -> Any:
    factory: Any = message_factory
    # It is new in protobuf 4.22, and the older way is gone from 6.
    if hasattr(factory, "GetMessageClass"):
        return factory.GetMessageClass(descriptor)
    return factory.MessageFactory(_POOL).GetPrototype(descriptor)


def enum_name(enum: str, number: int) -> str:
    """The last word of a value's name, in lower case: "text" for COLUMN_TYPE_TEXT."""
    values = _POOL.FindEnumTypeByName("dsline.v1." + enum).values_by_number
    return str(values[number].name).split("_", 2)[2].lower() if number in values else str(number)


class Session:
    """A channel, and once `token` is set, a session on it."""

    def __init__(self, channel: Any, timeout: float | None) -> None:
        self.token = ""
        self.closed = False
        self._channel = channel
        self._timeout = timeout

    def _start(self, name: str, fields: dict[str, Any], timeout: float | None) -> Any:
        if self.closed:
            raise InterfaceError("the connection is closed")
        method = _METHODS[name]
        kind = self._channel.unary_stream if method.server_streaming else self._channel.unary_unary
        invoke = kind(
            f"/{method.containing_service.full_name}/{name}",
            response_deserializer=_class_of(method.output_type).FromString,
        )
        try:
            request = _class_of(method.input_type)(**fields).SerializeToString()
        except (TypeError, ValueError) as error:
            raise InterfaceError(f"{name} cannot take these arguments: {error}") from None
        metadata = [("authorization", "Bearer " + self.token)] if self.token else []
        return invoke(request, metadata=metadata, timeout=timeout)

    def call(self, method: str, /, **fields: Any) -> Message:
        try:
            return self._start(method, fields, self._timeout)
        except grpc.RpcError as error:
            raise refusal(error.code().name, error.details()) from None

    def stream(
        self, method: str, endless: bool = False, /, **fields: Any
    ) -> Generator[Message, None, None]:
        """Closing the generator cancels the call. An endless one has no timeout."""
        replies = self._start(method, fields, None if endless else self._timeout)
        try:
            yield from replies
        except grpc.RpcError as error:
            raise refusal(error.code().name, error.details()) from None
        finally:
            replies.cancel()

    def close(self) -> None:
        self.closed = True
        self._channel.close()
