"""The states in which a power cut could leave a directory, from a trace by file_spy.cc.

A file keeps what was flushed, and any of the 512-byte sectors that were written since. A directory
keeps the names that it had when it was flushed, and its later changes up to any one of them.
"""

import os
import random
import shutil
from dataclasses import dataclass, field
from pathlib import Path

from conftest import SPY

SECTOR = 512


def read_trace(path):
    """Each event as its words and its data."""
    events = []
    with path.open("rb") as trace:
        while line := trace.readline():
            *words, size = line.decode().split()
            events.append((words, trace.read(int(size))))
    return events


def note(path, *words):
    """Appends an event of the test's own, such as an acknowledgement."""
    file = os.open(path, os.O_WRONLY | os.O_APPEND)
    os.write(file, (" ".join(map(str, words)) + " 0\n").encode())
    os.close(file)


def change(contents, offset, data):
    """With no data, `offset` is the new size."""
    end = offset + len(data or b"")
    contents.extend(bytes(max(0, end - len(contents))))
    if data is None:
        del contents[end:]
    else:
        contents[offset:end] = data


@dataclass
class File:
    flushed: bytearray = field(default_factory=bytearray)
    pending: list = field(default_factory=list)

    def flush(self):
        for offset, data in self.pending:
            change(self.flushed, offset, data)
        self.pending.clear()

    def after_cut(self, chance):
        contents, luck = bytearray(self.flushed), chance.choice([0, 0.5, 0.9, 1])
        for offset, data in self.pending:
            if data is None:
                if chance.random() < luck:
                    change(contents, offset, None)
                continue
            start = offset
            while start < offset + len(data):
                end = (start // SECTOR + 1) * SECTOR
                if chance.random() < luck:
                    change(contents, start, data[start - offset:end - offset])
                start = end
        return contents


@dataclass
class Directory:
    names: dict = field(default_factory=dict)
    # The names as of the last flush, and after each change since.
    history: list = field(default_factory=lambda: [{}])

    def rename(self, old, new, node):
        self.names.pop(old, None)
        if new:
            self.names[new] = node
        self.history.append(dict(self.names))

    def flush(self):
        self.history = [dict(self.names)]


class Disc:
    """The directory `root`, whose files as they are now are on the disc for sure."""

    def __init__(self, root):
        self.root, self.top = root, self.load(root)

    @classmethod
    def load(cls, path):
        if path.is_file():
            return File(bytearray(path.read_bytes()))
        directory = Directory({each.name: cls.load(each) for each in path.iterdir()})
        directory.flush()
        return directory

    def find(self, path):
        """A file is created when it is first used."""
        node = self.top
        for name in Path(path).relative_to(self.root).parts:
            if name not in node.names:
                node.rename(None, name, File())
            node = node.names[name]
        return node

    def apply(self, words, data):
        verb, path = words[0], Path(words[1])
        if verb == "write":
            self.find(path).pending.append((int(words[2]), data))
        elif verb == "write_through":
            change(self.find(path).flushed, int(words[2]), data)
        elif verb == "resize":
            self.find(path).pending.append((int(words[2]), None))
        elif verb == "flush":
            self.find(path).flush()
        elif verb == "create":
            self.find(path)
        elif verb == "mkdir":
            self.find(path.parent).rename(None, path.name, Directory())
        elif verb == "remove":
            self.find(path.parent).rename(path.name, None, None)
        elif verb == "rename":
            self.find(path.parent).rename(path.name, Path(words[2]).name, self.find(path))

    def cut(self, chance, path, node=None):
        """Writes one of the possible states as the new directory `path`."""
        node = node or self.top
        if isinstance(node, File):
            path.write_bytes(node.after_cut(chance))
            return
        path.mkdir()
        for name, child in chance.choice(node.history).items():
            self.cut(chance, path / name, child)


class Run:
    """A traced run in the directory `root`."""

    def __init__(self, directory):
        self.directory, self.root, self.trace = directory, directory / "disc", directory / "trace"
        self.root.mkdir()
        self.trace.touch()
        self.spy = {"LD_PRELOAD": SPY, "SPY_ROOT": str(self.root), "SPY_TRACE": str(self.trace)}

    def cuts(self, before, count, ignoring=None):
        """Gives each state's directory, and the notes that were made before its cut.

        The flushes of paths for which `ignoring` is true are taken out.
        """
        chance, disc, notes = random.Random(15), Disc(before), []
        disc.root = self.root
        events = read_trace(self.trace)
        moments = chance.choices(range(len(events)), k=count - 1) + [len(events) - 1]
        for moment, (words, data) in enumerate(events):
            if words[0] == "note":
                notes.append(words[1:])
            elif not (ignoring and words[0] == "flush" and ignoring(words[1])):
                disc.apply(words, data)
            for _ in range(moments.count(moment)):
                state = self.directory / "state"
                shutil.rmtree(state, ignore_errors=True)
                disc.cut(chance, state)
                yield state, notes
