"""`dsline image alter`."""

import json
import os
import random
import shutil

import pytest
from alter_model import SIZES, Model, encode
from classic_client import Program, run
from conftest import ROOT, Gateway, dsline
from power_cuts import Run

ORDERS = (ROOT / "examples" / "orders" / "ORDERS.schema").read_text()


def alter(gateway, schema, *options, base="ORDERS", **more):
    return gateway.run("image", "alter", base, "/dev/stdin", *options, stdin=schema, **more)


def one_item(kind):
    return f"""$CONTROL ODDPALLOWED
    BEGIN DATA BASE B; ITEMS: V, {kind}; W, X4; SETS: N: S, D; E: V, W; C: 99; END."""


class Exerciser:
    """Works on the model and the database alike, through the classic library."""

    def __init__(self, model):
        self.model, self.chance, self.program = model, model.chance, Program(">")

    def call(self, name, detail, mode, *rest):
        return self.program.call(name, f"{detail.name};".encode(), mode, *rest)

    def work(self, detail):
        """Leaves free records, and entries whose place no longer follows from their bytes."""
        for _ in range(25):
            step = self.chance.random()
            if step < 0.6 or not detail.entries:
                number = detail.freed.pop() if detail.freed else len(detail.entries) + 1
                values = {item: self.chance.choice([0, 1, 2, 10, 300]) for item in detail.fields}
                detail.entries[number] = values
                assert self.call("dbput", detail, 1, b"@;", detail.bytes_of(number)) == 0
                assert self.program.place()[0] == number
                continue
            number = self.chance.choice(list(detail.entries))
            record = self.program.pack("i", number)
            assert self.call("dbget", detail, 4, b"@;", self.program.buffer, record) == 0
            if step < 0.8:
                detail.entries[number][self.chance.choice(detail.fields)] = self.chance.randrange(3)
                assert self.call("dbupdate", detail, 1, b"@;", detail.bytes_of(number)) == 0
            else:
                assert self.call("dbdelete", detail, 1) == 0
                del detail.entries[number]
                detail.freed.append(number)

    def read(self, name, mode, size):
        entries = {}
        while self.program.get(f"{name};".encode(), mode, b"@;") == 0:
            entries[self.program.place()[0]] = self.program.buffer.raw[:size]
        return entries

    def survey(self):
        """Checks the entries and the masters' keys, and gives the chains of each path."""
        chains = {}
        for detail in self.model.details:
            assert self.call("dbclose", detail, 3) == 0
            size = sum(SIZES[item.kind] for item in detail.fields)
            expected = {number: detail.bytes_of(number) for number in detail.entries}
            assert self.read(detail.name, 2, size) == expected
            for path in detail.paths:
                keys = {detail.bytes_of(number, [path.item]) for number in detail.entries}
                held = self.read(path.master, 2, SIZES[path.item.kind]).values()
                assert sorted(held) == sorted(keys)
                chains[path] = []
                for key in keys:
                    assert self.call("dbfind", detail, 1, f"{path.item.name};".encode(), key) == 0
                    chain = list(self.read(detail.name, 5, 0))
                    assert {detail.bytes_of(number, [path.item]) for number in chain} == {key}
                    chains[path].append(chain)
                assert sorted(sum(chains[path], [])) == sorted(detail.entries)
        return chains

    def session(self, body):
        assert self.program.open(b"B", 3) == 0
        assert self.program.call("dbcontrol", None, 5) == 0
        result = body()
        assert self.program.call("dbclose", None, 1) == 0
        return result


def check_order(detail, path, chains, earlier, earlier_sort):
    widened = (earlier_sort or (None, None))[1] == "X4" and path.sort and path.sort.kind == "X8"
    same_sort = path.sort and earlier_sort and earlier_sort[0] is path.sort
    if earlier and (not path.sort or same_sort and (widened or earlier_sort[1] == path.sort.kind)):
        assert sorted(chains) == sorted(earlier)
        return
    for chain in chains:
        if path.sort:
            sort_fields = detail.fields[detail.fields.index(path.sort):]
            order = [detail.bytes_of(number, sort_fields) for number in chain]
        else:
            order = [list(detail.entries).index(number) for number in chain]
        assert order == sorted(order)


@pytest.mark.parametrize("kind, seed", [("lmdb", 1), ("lmdb", 2), ("lmdb", 3), ("postgresql", 4)])
def test_random_changes_leave_the_entries_and_chains_of_the_model(kind, seed, new_store):
    def scenario():
        model = Model(random.Random(seed))
        gateway.run("image", "create", "/dev/stdin", stdin=model.schema())
        worker = Exerciser(model)
        for _ in range(rounds):
            worker.session(lambda: [worker.work(detail) for detail in model.details])
            before = worker.session(worker.survey)
            sorts = {path: path.sort and (path.sort, path.sort.kind) for path in before}
            options = model.change()
            alter(gateway, model.schema(), *options, base="B")
            after = worker.session(worker.survey)
            for detail in model.details:
                for path in detail.paths:
                    check_order(detail, path, after[path], before.get(path), sorts.get(path))
            gateway.run("image", "verify", "B")
        gateway.run("check")

    rounds = int(os.environ.get("DSLINE_TEST_ALTERATIONS", 12 if kind == "lmdb" else 4))
    with Gateway(*new_store(kind)) as gateway:
        run(scenario, **gateway.variables())


@pytest.mark.parametrize(
    "old, stored, new, converted",
    [
        ("I1", "fffe", "I2", "fffffffe"),
        ("I2", "fffffffe", "P8", "0000002d"),
        ("P4", "042f", "P8", "0000042f"),
        ("P4", "042f", "Z4", b"0042".hex()),
        ("P4", "042c", "Z4", b"004B".hex()),
        ("P4", "000d", "P8", "0000000d"),
        ("Z2", "2020", "Z4", "20202020"),
        ("Z2", "2020", "I1", "0000"),
        ("X4", b" -12".hex(), "I1", "fff4"),
        ("J2", "0000002a", "X4", b"42  ".hex()),
        ("X4", b"ab  ".hex(), "X2", b"ab".hex()),
        ("2X2", b"a b ".hex(), "2X4", b"a   b   ".hex()),
        ("2X2", b"abcd".hex(), "X6", b"abcd  ".hex()),
        ("2I1", "00010002", "3P4", "001c002c000c"),
        ("4P3", "01c02d03c04c", "4I1", "0001fffe00030004"),
        ("R2", "40200000", "E2", "3fc00000"),
        ("E2", "3dcccccd", "E4", "3fb999999999999a"),
        ("E2", "42280000", "I1", "002a"),
        ("I1", "002a", "E4", "4045000000000000"),
        ("I2", "00010000", "I1", None),
        ("I1", "ffff", "K1", None),
        ("X4", b"abc ".hex(), "X2", None),
        ("X4", b"12a ".hex(), "I2", None),
        ("E2", "3fc00000", "I2", None),
        ("I2", "01000001", "E2", None),
        ("P4", "0a2c", "I2", None),
        ("2I1", "00010002", "I2", None),
    ],
)
def test_values_are_converted_by_meaning_or_refused(demo, old, stored, new, converted):
    def scenario():
        program = Program(">")
        assert program.open(b"B", 3) == 0
        assert program.call("dbput", b"S;", 1, b"V;", bytes.fromhex(stored)) == 0
        assert program.call("dbclose", None, 1) == 0
        result = alter(demo, one_item(new), base="B", status=0 if converted else 1)
        assert converted or "record 1 has" in result.stderr and "--allow-loss V" in result.stderr
        assert (program.open(b"B", 3), program.get(b"S;", 2, b"@;")) == (0, 0)
        assert program.buffer.raw.hex().startswith(converted or stored)
        assert program.call("dbclose", None, 1) == 0

    demo.run("image", "create", "/dev/stdin", stdin=one_item(old))
    try:
        run(scenario, **demo.variables())
    finally:
        demo.run("image", "purge", "B", "--yes")


def test_money_and_dates_keep_their_meaning(node, tmp_path):
    query = 'SELECT PRICE, TOTAL, "ORDER-DAY" FROM ORDERS.SALES'
    node.run("image", "overlay", "ORDERS", ROOT / "examples" / "orders" / "ORDERS.overlay.toml")
    before = node.sql(query)
    schema = ORDERS.replace("P8;   ", "J4;").replace("X8;", "I2;")
    plan = alter(node, schema).stdout
    assert "convert item PRICE from P8 at scale 2 to J4 at scale 2" in plan
    assert "SALES: the buffer for the list @ shrinks from 40 to 36 bytes" in plan
    assert node.sql(query) == before
    overlay = node.run("image", "overlay", "ORDERS").stdout
    (tmp_path / "new.toml").write_text(overlay.replace("YYYYMMDD", "MMDDYY"))
    alter(node, ORDERS.replace("X8;", "X6;"), "--overlay", tmp_path / "new.toml")
    assert node.sql(query) == before
    node.run("image", "verify", "ORDERS")


def test_a_loss_is_refused_unless_it_is_allowed_by_name(node):
    schema = ORDERS.replace("X16;", "X4;").replace(", WEIGHT;", ";")
    towns = node.sql("SELECT TOWN FROM ORDERS.CUSTOMER")
    for options in [[], ["--dry-run"], ["--allow-loss", "CUSTOMER.TOWN"]]:
        refusal = alter(node, schema, *options, status=1).stderr
        assert "SUPPLIER.TOWN has values that do not fit X4" in refusal
        assert "PRODUCT.WEIGHT has values that are dropped: 5 entries" in refusal
    assert "which is no set" in alter(node, schema, "--allow-loss", "TONW", status=1).stderr
    allowed = ["--allow-loss", "town", "--allow-loss", "WEIGHT"]
    assert "Nothing was changed" in alter(node, schema, *allowed, "--dry-run").stdout
    assert node.sql("SELECT TOWN FROM ORDERS.CUSTOMER") == towns
    assert "allowed: CUSTOMER.TOWN" in alter(node, schema, *allowed).stdout
    assert node.sql("SELECT TOWN FROM ORDERS.CUSTOMER") == [town[:4].strip() for town in towns]


def test_keys_that_collide_or_are_missing(gateway):
    def schema(kind, path):
        return f"""BEGIN DATA BASE B; ITEMS: K, {kind}; N, I1; SETS:
        N: M, M; E: K ({len(path) // 3}); C: 9; N: S, D; E: K{path}, N; C: 9; END."""

    gateway.run("image", "create", "/dev/stdin", stdin=schema("X4", ""))
    gateway.run("sql", "INSERT INTO B.M VALUES ('7'), ('07'), ('8')")
    gateway.run("sql", "INSERT INTO B.S VALUES ('07', 1), ('7', 2), ('9', 3)")
    refusal = alter(gateway, schema("I1", "(M)"), "--dry-run", base="B", status=1).stderr
    assert "M has keys that collide with earlier ones: 1 entry (record 2 has 7)" in refusal
    assert "S.K has values that M lacks: 1 entry (record 3 has 9)" in refusal
    gateway.run("sql", "DELETE FROM B.S WHERE N = 3")
    alter(gateway, schema("I1", "(M)"), "--allow-loss", "M", base="B")
    assert gateway.sql("SELECT K FROM B.M") == ["7", "8"]
    assert gateway.sql("SELECT N FROM B.S WHERE K = 7") == ["1", "2"]
    gateway.run("check")


def test_grants_views_indexes_and_the_overlay_follow_a_rename(node):
    node.run("grant", "clerk", r"ORDERS\CUSTOMER\TOWN", "none")
    node.run("sql", "CREATE INDEX BY_TOWN ON ORDERS.CUSTOMER (TOWN)")
    node.run("sql", "CREATE VIEW PLACES AS SELECT CUSTOMER.TOWN, COMPANY FROM ORDERS.CUSTOMER")
    node.run("sql", "UPDATE ORDERS.CUSTOMER SET TOWN = 'Secret' WHERE ACCOUNT = 1001")
    places, prices = node.sql("SELECT * FROM PLACES"), node.sql("SELECT PRICE FROM ORDERS.PRODUCT")
    swapped = ORDERS.replace("TOWN", "@").replace("COMPANY", "TOWN").replace("@", "COMPANY")
    schema = swapped.replace("CUSTOMER", "CLIENT").replace("PRICE", "CHARGE")
    renames = ["TOWN=COMPANY", "COMPANY=TOWN", "customer=client", "PRICE=CHARGE"]
    plan = alter(node, schema, *(f"--rename={each}" for each in renames)).stdout
    assert "rewrite" not in plan
    assert node.sql("SELECT CHARGE FROM ORDERS.PRODUCT") == prices
    assert node.sql("SELECT TOWN, COMPANY FROM PLACES") == places
    second_index = "CREATE INDEX OTHER ON ORDERS.CLIENT (COMPANY)"
    assert "BY_TOWN" in node.run("sql", second_index, status=1).stderr
    seen = node.run("sql", "SELECT * FROM ORDERS.CLIENT", user="clerk").stdout
    assert "Quillfeather" in seen and "Secret" not in seen
    assert "Secret" not in node.run("changes", user="clerk").stdout
    assert "Secret" in node.run("changes").stdout
    node.run("sql", "SELECT * FROM PLACES", user="clerk", status=1)

    schema = schema.replace("CLIENT", "BUYER").replace("X16;", "X20;")
    alter(node, schema, "--rename", "CLIENT=BUYER")
    assert node.sql("SELECT TOWN, COMPANY FROM PLACES") == places
    assert node.sql("SELECT ACCOUNT FROM ORDERS.BUYER WHERE COMPANY = 'Secret'") == ["1001"]
    node.run("check")


def test_the_plan_warns_of_new_numbers_and_of_wider_access(demo):
    schema = ORDERS.replace("P12 (/30)", "P12").replace("BIN, ON-HAND", "BIN (BINS), ON-HAND")
    schema = schema.replace("SETS:", "SETS: N: BINS, A; E: BIN (1); C: 99;")
    plan = alter(demo, schema, "--dry-run").stdout
    assert "programs that use set numbers break: DAYS 1 to 2, " in plan
    assert "shows CUSTOMER.CREDIT-LIMIT to more classes: 10,20\n" in plan
    assert "shows STOCK.BIN to more classes: 0,1," in plan


def test_it_needs_the_database_to_itself_and_is_in_the_log(node):
    wider = ORDERS.replace("X16;", "X20;")

    def scenario():
        assert Program().open(b"ORDERS", 5) == 0
        assert "is open in mode 5" in alter(node, wider, status=1).stderr
        assert "CUSTOMER: rewrite the entries" in alter(node, wider, "--dry-run").stdout

    run(scenario, **node.variables())
    assert alter(node, node.run("image", "schema", "ORDERS").stdout).stdout.endswith("to change\n")
    node.run("sql", "UPDATE ORDERS.PRODUCT SET PRICE = 0")
    alter(node, wider, user="clerk", status=1)
    alter(node, wider)
    changes = [json.loads(line) for line in node.run("changes").stdout.splitlines()]
    assert changes[-1]["source"]["call"] == "AlterImage"
    update = next(each for each in changes if each["op"] == "u")["source"]["commit"]
    assert "was restructured" in node.run("undo", "--commit", update, status=1).stderr


def test_a_cut_at_any_point_leaves_the_old_database_or_the_new(tmp_path):
    def state(gateway):
        rows = gateway.sql("SELECT * FROM ORDERS.SALES")
        return gateway.run("image", "schema", "ORDERS").stdout, rows, gateway.run("grants").stdout

    traced = Run(tmp_path)
    with Gateway("--demo", "--data", traced.root / "store") as gateway:
        gateway.run("grant", "clerk", r"ORDERS\SALES\TOTAL", "none")
        old = state(gateway)
    before = shutil.copytree(traced.root, tmp_path / "before")
    schema = ORDERS.replace("U8;", "U10;").replace("TOTAL", "SUM").replace("I1;", "P8;")
    with Gateway("--data", traced.root / "store", **traced.spy) as gateway:
        alter(gateway, schema, "--rename", "TOTAL=SUM")
        new = state(gateway)
    outcomes = []
    for disc, _ in traced.cuts(before, int(os.environ.get("DSLINE_TEST_CUTS", 20))):
        with Gateway("--data", disc / "store") as gateway:
            outcomes.append([old, new].index(state(gateway)))
        dsline("check", "--data", disc / "store")
    assert set(outcomes) == {0, 1} and outcomes == sorted(outcomes)


def test_the_encoding_of_the_model_is_the_manuals():
    assert [encode(kind, 942).hex() for kind in ["P8", "Z4"]] == ["0000942c", b"094B".hex()]
