"""A model of a database whose schema changes at random, with its own encoding of values."""

import itertools
from dataclasses import dataclass, field

SIZES = {"I1": 2, "I2": 4, "J4": 8, "K1": 2, "P8": 4, "P12": 6, "Z4": 4, "Z6": 6, "X4": 4, "X8": 8}
SORTABLE = ["K1", "X4", "X8"]


def encode(kind, number):
    """None is a value that was never given, which is blank in text."""
    size = SIZES[kind]
    if kind[0] == "X":
        return ("" if number is None else str(number)).ljust(size).encode()
    number = number or 0
    if kind[0] == "P":
        return bytes.fromhex(f"{number:0{2 * size - 1}}c")
    if kind[0] == "Z":
        return f"{number // 10:0{size - 1}}{'{ABCDEFGHI'[number % 10]}".encode()
    return number.to_bytes(size, "big")


@dataclass(eq=False)
class Item:
    name: str
    kind: str


@dataclass(eq=False)
class Path:
    item: Item
    master: str
    sort: Item = None


@dataclass(eq=False)
class Detail:
    name: str
    fields: list
    paths: list = field(default_factory=list)
    primary: int = 0
    # By record number, and oldest first: the value of each item.
    entries: dict = field(default_factory=dict)
    freed: list = field(default_factory=list)

    def bytes_of(self, record, items=None):
        values = self.entries[record]
        return b"".join(encode(item.kind, values.get(item)) for item in items or self.fields)


class Model:
    """Each path has an automatic master of its own."""

    def __init__(self, chance):
        self.chance, self.numbers = chance, itertools.count()
        self.details, self.options = [], []
        self.add_set()
        for _ in range(2):
            self.add_path()
            self.sort_path()

    def name(self, letter):
        return f"{letter}{next(self.numbers)}"

    def schema(self):
        items = [f"{item.name}, {item.kind};" for each in self.details for item in each.fields]
        masters, details = [], []
        for detail in self.details:
            clauses = {}
            for index, path in enumerate(detail.paths):
                masters.append(f"N: {path.master}, A; E: {path.item.name} (1); C: 500;")
                sort = f" ({path.sort.name})" if path.sort else ""
                primary = "!" * (index == detail.primary % len(detail.paths))
                clauses[path.item] = f" ({primary}{path.master}{sort})"
            entry = ",\n".join(item.name + clauses.get(item, "") for item in detail.fields)
            details.append(f"N: {detail.name}, D; E: {entry}; C: 500;")
        return "\n".join(["BEGIN DATA BASE B; ITEMS:", *items, "SETS:", *masters, *details, "END."])

    def pick(self):
        detail = self.chance.choice(self.details)
        return detail, self.chance.choice(detail.fields)

    def new_item(self):
        return Item(self.name("F"), self.chance.choice([*SIZES, *SORTABLE]))

    def add_set(self):
        detail = Detail(self.name("S"), [self.new_item() for _ in range(5)])
        self.details.insert(self.chance.randint(0, len(self.details)), detail)

    def drop_set(self):
        if len(self.details) > 1:
            self.options += ["--allow-loss", self.details.pop().name]

    def add_field(self):
        detail, _ = self.pick()
        detail.fields.insert(self.chance.randint(0, len(detail.fields)), self.new_item())

    def drop_field(self):
        detail, item = self.pick()
        if len(detail.fields) > 3 and all(item not in (p.item, p.sort) for p in detail.paths):
            detail.fields.remove(item)
            self.options += ["--allow-loss", item.name]

    def move_fields(self):
        self.chance.shuffle(self.pick()[0].fields)

    def rename(self):
        named = self.chance.choice(self.pick())
        old, named.name = named.name, self.name("R")
        self.options += ["--rename", f"{old}={named.name}"]

    def retype(self):
        detail, item = self.pick()
        is_sort = any(path.sort is item for path in detail.paths)
        # A blank and a 0 would collide as numbers.
        is_key = any(path.item is item for path in detail.paths)
        if is_key and any(values.get(item) is None for values in detail.entries.values()):
            return
        was_text = item.kind[0] == "X"
        item.kind = self.chance.choice(SORTABLE if is_sort else list(SIZES))
        for values in detail.entries.values():
            if not was_text or item.kind[0] != "X":
                values[item] = values.get(item) or 0

    def add_path(self):
        detail, item = self.pick()
        if all(item not in (path.item, path.sort) for path in detail.paths):
            detail.paths.append(Path(item, self.name("M")))

    def change_path(self, change):
        detail, item = self.pick()
        if detail.paths:
            change(detail, self.chance.choice(detail.paths), item)

    def drop_path(self):
        self.change_path(lambda detail, path, _: detail.paths.remove(path))

    def sort_path(self):
        def sort(detail, path, _):
            keys = [each.item for each in detail.paths]
            fit = [item for item in detail.fields if item.kind in SORTABLE and item not in keys]
            path.sort = self.chance.choice([*fit, *fit, None])

        self.change_path(sort)

    def change_primary(self):
        self.pick()[0].primary += 1

    def change(self):
        """Makes a few changes, and gives the options that `alter` needs for them."""
        self.options = []
        changes = [self.add_field, self.move_fields, self.retype, self.add_path, self.sort_path]
        changes += [self.add_set, self.drop_path, self.change_primary]
        # These come first, since they name what the database has.
        self.chance.choice([self.drop_field, self.drop_field, self.rename, self.drop_set])()
        for step in self.chance.sample(changes, self.chance.randint(0, 3)):
            step()
        return self.options
