"""Calls the classic library as a program would, in a process of its own."""

import ctypes
import multiprocessing
import os
import struct
from pathlib import Path

from conftest import PROGRAM, environment


class Program:
    """`order` is that of the struct module: "<" as in C on x86, ">" as in COBOL."""

    def __init__(self, order="<"):
        self.library = ctypes.CDLL(str(Path(PROGRAM).with_name("libdsline-image.so")))
        self.order = order
        self.status = ctypes.create_string_buffer(20)
        self.buffer = ctypes.create_string_buffer(4096)
        self.base = None

    def pack(self, form, *values):
        return struct.pack(self.order + form, *values)

    def unpack(self, form, source=None):
        return struct.unpack_from(self.order + form, self.buffer if source is None else source)

    def call(self, name, qualifier, mode, *rest, base=None):
        """Gives the condition."""
        function = getattr(self.library, name)
        assert function(base or self.base, qualifier, self.pack("h", mode), self.status, *rest) == 0
        return self.unpack("h", self.status)[0]

    def open(self, name, mode, password=b";"):
        self.base = ctypes.create_string_buffer(b"  " + name + b";")
        return self.call("DBOPEN", password, mode)

    def get(self, data_set, mode, items, argument=None):
        return self.call("dbget", data_set, mode, items, self.buffer, argument)

    def transact(self, name, mode=1, base=None):
        return self.call(name, None, mode, self.pack("h", 0), base=base)

    def place(self):
        """Record, count, backward and forward pointer."""
        return self.unpack("hhiiii", self.status)[2:]

    def error(self):
        length = ctypes.create_string_buffer(2)
        self.library.dberror(self.status, self.buffer, length)
        return self.buffer.raw[: self.unpack("h", length)[0]].decode()

    def command(self, text):
        error, parameter = ctypes.create_string_buffer(2), ctypes.create_string_buffer(2)
        self.library.COMMAND(text.encode() + b"\r", error, parameter)
        return self.unpack("h", error)[0]


def start(scenario, **variables):
    """The library reads its settings once, so each scenario gets a new process."""

    def body():
        settings = environment(**variables)
        os.environ.clear()
        os.environ.update(settings)
        scenario()

    process = multiprocessing.get_context("fork").Process(target=body, daemon=True)
    process.start()
    return process


def run(scenario, **variables):
    process = start(scenario, **variables)
    process.join(120)
    assert process.exitcode == 0
