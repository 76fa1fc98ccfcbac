"""Dials a gateway, with TLS unless it is on this machine."""

import ipaddress
from pathlib import Path
from typing import Any

import grpc


def _is_local(address: str) -> bool:
    host = address.rpartition(":")[0].strip("[]")
    try:
        return host in ("localhost", "unix") or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def open_channel(
    address: str, plaintext: bool, ca: str, certificate: str, key: str, server_name: str
) -> Any:
    """The last four are empty if they are not set."""
    options: list[tuple[str, int | str]] = [
        ("grpc.max_receive_message_length", -1),
        ("grpc.enable_http_proxy", 0),
    ]
    if plaintext or _is_local(address) and not (ca or certificate):
        return grpc.insecure_channel(address, options)
    if server_name:
        options.append(("grpc.ssl_target_name_override", server_name))
    paths = ["" if ca == "system" else ca, key, certificate]
    files = [Path(path).read_bytes() if path else None for path in paths]
    return grpc.secure_channel(address, grpc.ssl_channel_credentials(*files), options)
