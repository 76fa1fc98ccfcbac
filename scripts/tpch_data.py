"""A database with the tables, sizes and distributions of the TPC-H benchmark's.

The values come from a generator of our own, so no result is comparable with a published one.
"""

import csv
import random
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

# Each table's columns, masters first. A type is TurboIMAGE's, or else money or date. After a
# ! comes the column's way to its rows: a master's key, a path to a master, or an index.
TABLES = {
    "region": "rregionkey:I2!key rname:X12 rcomment:X80",
    "nation": "nnationkey:I2!key nname:X16 nregionkey:I2!index ncomment:X80",
    "supplier": "ssuppkey:I2!key sname:X18 saddress:X40 snationkey:I2!index sphone:X16 "
    "sacctbal:money scomment:X100",
    "customer": "ccustkey:I2!key cname:X18 caddress:X40 cnationkey:I2!index cphone:X16 "
    "cacctbal:money cmktsegment:X10 ccomment:X116",
    "part": "ppartkey:I2!key pname:X56 pmfgr:X14 pbrand:X8 ptype:X26 psize:I2 pcontainer:X10 "
    "pretailprice:money pcomment:X22",
    "orders": "oorderkey:I2!key ocustkey:I2!index oorderstatus:X2 ototalprice:money "
    "oorderdate:date oorderpriority:X16 oclerk:X16 oshippriority:I2 ocomment:X78",
    "partsupp": "pspartkey:I2!part pssuppkey:I2!supplier psavailqty:I2 pssupplycost:money "
    "pscomment:X198",
    "lineitem": "lorderkey:I2!orders lpartkey:I2!part lsuppkey:I2!supplier llinenumber:I2 "
    "lquantity:money lextendedprice:money ldiscount:money ltax:money lreturnflag:X2 "
    "llinestatus:X2 lshipdate:date lcommitdate:date lreceiptdate:date lshipinstruct:X18 "
    "lshipmode:X8 lcomment:X44",
}
NATIONS = {
    "AFRICA": "ALGERIA,ETHIOPIA,KENYA,MOROCCO,MOZAMBIQUE",
    "AMERICA": "ARGENTINA,BRAZIL,CANADA,PERU,UNITED STATES",
    "ASIA": "INDIA,INDONESIA,JAPAN,CHINA,VIETNAM",
    "EUROPE": "FRANCE,GERMANY,ROMANIA,RUSSIA,UNITED KINGDOM",
    "MIDDLE EAST": "EGYPT,IRAN,IRAQ,JORDAN,SAUDI ARABIA",
}
COLOURS = ["green", "forest", *(f"shade{number}" for number in range(90))]
WORDS = ["special", "requests", *(f"word{number}" for number in range(28))]
TYPES = [
    "STANDARD SMALL MEDIUM LARGE ECONOMY PROMO".split(),
    "ANODIZED BURNISHED PLATED POLISHED BRUSHED".split(),
    "TIN NICKEL BRASS STEEL COPPER".split(),
]
CONTAINERS = ["SM LG MED JUMBO WRAP".split(), "CASE BOX BAG JAR PKG PACK CAN DRUM".split()]
SEGMENTS = "AUTOMOBILE BUILDING FURNITURE MACHINERY HOUSEHOLD".split()
PRIORITIES = ["1-URGENT", "2-HIGH", "3-MEDIUM", "4-NOT SPECIFIED", "5-LOW"]
INSTRUCTIONS = ["DELIVER IN PERSON", "COLLECT COD", "NONE", "TAKE BACK RETURN"]
MODES = ["REG AIR", "AIR", "RAIL", "SHIP", "TRUCK", "MAIL", "FOB"]
FIRST_DAY, TODAY, LAST_ORDER = date(1992, 1, 1), date(1995, 6, 17), date(1998, 8, 2)

Row = list[object]


def columns_of(table: str) -> list[tuple[str, str, str]]:
    """The name, the type and the way of each."""
    parts = (f"{word}!".replace(":", "!").split("!") for word in TABLES[table].split())
    return [(name, kind, way) for name, kind, way, *_ in parts]


def image_schema(capacity: int) -> str:
    every = [column for table in TABLES for column in columns_of(table)]
    stored = {"money": "P12", "date": "X8"}
    lines = ["BEGIN DATA BASE TPCH;", "PASSWORDS: 1 READER;", "ITEMS:"]
    lines += [f"{name}, {stored.get(kind, kind)} (1/);" for name, kind, _ in every] + ["SETS:"]
    for table in TABLES:
        paths = sum(way == table for _, _, way in every)
        marks = {"key": f" ({paths})", "index": "", "": ""}
        columns = columns_of(table)
        entry = ",\n".join(name + marks.get(way, f" ({way})") for name, _, way in columns)
        kind = "MANUAL" if columns[0][2] == "key" else "DETAIL"
        lines.append(f"NAME: {table}, {kind} (1/);\nENTRY: {entry};\nCAPACITY: {capacity};")
    return "\n".join([*lines, "END.\n"]).upper()


def image_overlay() -> str:
    readings = {"money": "scale = 2", "date": 'date = "YYYYMMDD"'}
    every = (column for table in TABLES for column in columns_of(table))
    return "".join(f"items.{n.upper()}.{readings[k]}\n" for n, k, _ in every if k in readings)


def postgresql_table(table: str) -> str:
    types = {"money": "numeric(11, 2)", "date": "date", "I2": "integer"}
    columns = (f"{name} {types.get(kind, 'text')}" for name, kind, _ in columns_of(table))
    return f"CREATE TABLE {table} ({', '.join(columns)});\n"


def indexes(on_postgresql: bool) -> str:
    """There, keys and paths are indexes too."""
    return "".join(
        f"CREATE {'UNIQUE ' if way == 'key' else ''}INDEX by_{name} ON {table} ({name});\n"
        for table in TABLES
        for name, _, way in columns_of(table)
        if way == "index" or (way and on_postgresql)
    )


def money(cents: int) -> str:
    return f"{'-' if cents < 0 else ''}{abs(cents) // 100}.{abs(cents) % 100:02}"


def price_of(part: int) -> int:
    return 90_000 + part // 10 % 20_001 + 100 * (part % 1000)


class Generator:
    def __init__(self, scale: float) -> None:
        self.chance = random.Random(17)
        self.suppliers = max(int(10_000 * scale), 10)
        self.parts, self.customers = 20 * self.suppliers, 15 * self.suppliers

    def text(self, longest: int) -> str:
        return " ".join(self.chance.choices(WORDS, k=longest // 10))[:longest]

    def contact(self, title: str, key: int) -> Row:
        between, nation = self.chance.randint, self.chance.randrange(25)
        phone = f"{nation + 10}-{between(100, 999)}-{between(100, 999)}-{between(1000, 9999)}"
        balance = money(between(-99_999, 999_999))
        return [key, f"{title}#{key:09}", self.text(40), nation, phone, balance]

    def supplier_of(self, part: int, which: int) -> int:
        return (part + part // self.suppliers + which * (self.suppliers // 4)) % self.suppliers + 1

    def rows(self) -> Iterator[tuple[str, Row]]:
        pick, between = self.chance.choice, self.chance.randint
        for region, (name, nations) in enumerate(NATIONS.items()):
            yield "region", [region, name, self.text(80)]
            for index, nation in enumerate(nations.split(",")):
                yield "nation", [5 * region + index, nation, region, self.text(80)]
        for key in range(1, self.suppliers + 1):
            comment = "Customer has Complaints" if key % 997 == 7 else self.text(100)
            yield "supplier", [*self.contact("Supplier", key), comment]
        for key in range(1, self.customers + 1):
            yield "customer", [*self.contact("Customer", key), pick(SEGMENTS), self.text(116)]
        for key in range(1, self.parts + 1):
            maker, name = between(1, 5), " ".join(self.chance.sample(COLOURS, 5))
            made = [name, f"Manufacturer#{maker}", f"Brand#{maker}{between(1, 5)}"]
            form = [" ".join(map(pick, TYPES)), between(1, 50), " ".join(map(pick, CONTAINERS))]
            yield "part", [key, *made, *form, money(price_of(key)), self.text(22)]
            for which in range(4):
                stock = [between(1, 9999), money(between(100, 100_000)), self.text(198)]
                yield "partsupp", [key, self.supplier_of(key, which), *stock]
        for number in range(10 * self.customers):
            yield from self.order(number // 8 * 32 + number % 8 + 1)

    def order(self, key: int) -> Iterator[tuple[str, Row]]:
        pick, between = self.chance.choice, self.chance.randint
        day = FIRST_DAY + timedelta(between(0, (LAST_ORDER - FIRST_DAY).days))
        total, states = 0, set()
        for line in range(1, between(1, 7) + 1):
            part, quantity = between(1, self.parts), between(1, 50)
            price, discount, tax = quantity * price_of(part), between(0, 10), between(0, 8)
            shipped = day + timedelta(between(1, 121))
            received = shipped + timedelta(between(1, 30))
            state = "O" if shipped > TODAY else "F"
            states.add(state)
            total += price * (100 + tax) * (100 - discount) // 10_000
            yield "lineitem", [
                *(key, part, self.supplier_of(part, between(0, 3)), line),
                *map(money, [100 * quantity, price, discount, tax]),
                *("N" if received > TODAY else pick("RA"), state),
                *(shipped, day + timedelta(between(30, 90)), received),
                *(pick(INSTRUCTIONS), pick(MODES), self.text(44)),
            ]
        # A third of the customers never order.
        customer = 3 * self.chance.randrange(self.customers // 3) + between(1, 2)
        yield "orders", [
            *(key, customer, states.pop() if len(states) == 1 else "P", money(total), day),
            *(pick(PRIORITIES), f"Clerk#{between(1, 1000):09}", 0, self.text(78)),
        ]


def write_tables(directory: Path, scale: float) -> dict[str, Path]:
    """Returns the CSV file of each table."""
    tables: dict[str, list[Row]] = {table: [] for table in TABLES}
    for table, row in Generator(scale).rows():
        tables[table].append(row)
    files = {table: directory / f"{table.upper()}.csv" for table in TABLES}
    for table, rows in tables.items():
        with files[table].open("w", newline="") as file:
            csv.writer(file).writerows([[name for name, _, _ in columns_of(table)], *rows])
    return files
