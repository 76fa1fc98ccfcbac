"""The classic library's arguments, settings and reading ahead."""

import ctypes
import os
import random
import signal

import pytest
from classic_client import Program, run
from conftest import PASSWORD

both_orders = pytest.mark.parametrize("order", "<>")


def create(gateway, schema, name=None, **rows):
    gateway.run("image", "create", "/dev/stdin", *(["--name", name] if name else []), stdin=schema)
    for data_set, text in rows.items():
        options = ["--format", "csv", "--set", data_set, "--heading", "no"]
        gateway.run("image", "import", name or "B", "/dev/stdin", *options, stdin=text)


@both_orders
def test_the_first_dbopen_shows_the_byte_order_and_mode_5_is_5(demo, order):
    def scenario():
        program = Program(order)
        assert program.open(b"ORDERS", 5) == 0
        assert program.unpack("10h", program.status)[1::7] == (64, 5)
        assert program.call("dbinfo", None, 406, program.buffer) == 0
        assert program.unpack("28sh") == (b"ORDERS".ljust(28), 5)
        assert program.get(b"CUSTOMER;", 7, b"ACCOUNT,TOWN;", program.pack("i", 1003)) == 0
        assert program.unpack("i8s") == (1003, b"Thrimble")
        assert program.place() == (3, 1, 0, 0)

    run(scenario, **demo.variables())


def test_a_setting_can_fix_the_byte_order(demo):
    def scenario():
        assert Program(">").open(b"ORDERS", 5) != 0
        assert Program("<").open(b"ORDERS", 5) == 0

    run(scenario, DSLINE_BYTE_ORDER="host", **demo.variables())


@both_orders
def test_numbers_65_to_90_are_numbers_unless_there_is_such_a_name(gateway, order):
    items = "".join(f"I{n}, I2;\n" for n in range(1, 91))
    sets = "".join(f"N: S{n}, D; E: I{n}; C: 9;\n" for n in range(1, 91))
    schema = f"BEGIN DATA BASE B; ITEMS: {items} Z, X4; SETS: {sets} N: Z, D; E: Z; C: 9; END."
    create(gateway, schema)

    def scenario():
        program = Program(order)
        assert program.open(b"B", 3) == 0
        for number in range(65, 90):
            halfword, listed = program.pack("h", number), program.pack("2h", 1, number)
            assert program.call("dbput", halfword, 1, listed, program.pack("i", number)) == 0
            assert program.call("dbinfo", halfword, 102, program.buffer) == 0
            assert program.unpack("16s2s2h") == (f"I{number}".encode().ljust(16), b"I ", 2, 1)
        assert program.call("dbinfo", b"Z\0", 201, program.buffer) == 0
        assert program.unpack("h") == (-91,)
        assert program.call("dbinfo", program.buffer.raw[:2], 104, program.buffer) == 0
        assert program.unpack("2h") == (1, -91)
        assert program.call("dbput", b"Z;", 1, program.buffer.raw[:4], b"text") == 0

    run(scenario, **gateway.variables())
    assert gateway.run("query", "rows", "B", "S65").stdout.split() == ["I65", "65"]


def test_a_file_equation_from_the_environment_picks_the_test_copy(gateway, tmp_path):
    schema = "BEGIN DATA BASE B; ITEMS: T, X4; SETS: N: S, D; E: T; C: 9; END."
    create(gateway, schema, S="live")
    create(gateway, schema, "B.TEST.SYS", S="test")

    def reading(expected):
        def scenario():
            program = Program()
            assert (program.open(b"B", 5), program.get(b"S;", 2, b"@;")) == (0, 0)
            assert program.unpack("4s") == (expected,)

        return scenario

    def refused():
        assert Program().open(b"B", 5) == -9006

    run(reading(b"live"), **gateway.variables())
    run(reading(b"test"), DSLINE_FILE_B="B.TEST", **gateway.variables())
    run(refused, DSLINE_FILE_B="B..TEST", **gateway.variables())
    config = tmp_path / "client.toml"
    config.write_text(
        f'address = "{gateway.address}"\npassword = "{PASSWORD}"\ncommands = ["FILE B=B.TEST"]\n'
    )
    run(reading(b"test"), DSLINE_CLIENT_CONFIG=str(config))


def test_dbexplain_and_dberror_take_any_status_without_a_gateway(capfd):
    def scenario():
        program = Program()
        assert program.error() == "SUCCESSFUL EXECUTION - NO ERROR"
        program.library.dbexplain(program.status)
        chance = random.Random(1)
        for _ in range(300):
            program.status.raw = program.pack("h", chance.randint(-300, 400)) + chance.randbytes(18)
            assert 0 < len(program.error()) <= 72
            program.library.DBEXPLAIN(program.status)
        assert program.library.dbexplain(None) == 0
        assert program.open(b"ORDERS", 5) == -9001
        program.library.dbexplain(program.status)

    run(scenario)
    printed = capfd.readouterr().out
    assert printed.count("RETURN STATUS=") == 302
    assert "set DSLINE_PASSWORD" in printed


def test_refusals_become_conditions_that_dberror_explains(demo):
    def wrong_password():
        program = Program()
        assert program.open(b"ORDERS", 5) == -9004
        assert "NAME OR PASSWORD" in program.error()

    def as_clerk():
        program = Program()
        assert program.open(b"ORDERS", 5, b"COUNTER;") == 0
        assert program.get(b"SUPPLIER;", 2, b"@;") == -9005
        program.library.DBCALL(program.status, program.buffer, ctypes.create_string_buffer(2))
        assert program.buffer.value.startswith(b"DBGET,MODE 2,ON ")
        assert program.get(b"NONE;", 2, b"@;") == -21
        assert program.get(b"CUSTOMER;", 2, b"@;") == -52
        assert program.get(b"CUSTOMER;", 2, b"PRICE;") == -52
        assert program.get(b"CUSTOMER;", 7, b"TOWN;", None) == -9006
        assert program.call("dbclose", None, 1) == 0
        assert program.get(b"CUSTOMER;", 2, b"TOWN;") == -11
        assert program.call("dbopen", b"COUNTER;", 5) == 0
        if os.fork() == 0:
            os._exit(program.get(b"CUSTOMER;", 2, b"TOWN;") != -9007)
        assert os.wait()[1] == 0

    run(wrong_password, **{**demo.variables("auditor"), "DSLINE_PASSWORD": "wrong"})
    run(as_clerk, **demo.variables("clerk"))


@both_orders
def test_structured_arguments_lists_of_bases_and_untouched_elements(node, order):
    def scenario():
        program = Program(order)
        assert program.open(b"ORDERS", 5) == 0
        first = program.base
        between = b"[]" + program.pack("3h2i", 0, 4, 4, 1002, 1003)
        assert program.call("dbfind", b"SALES;", 4, b"ACCOUNT;", between) == 0
        assert program.place() == (0, 4, 8, 4)

        assert program.open(b"ORDERS", 1) == 0
        ids = first.raw[:2] + program.base.raw[:2]
        bases = ctypes.create_string_buffer(program.pack("ih", 0, 2) + ids)
        assert program.transact("dbbegin", 3, base=bases) == 0
        assert program.call("dbinfo", None, 404, program.buffer) == 0
        assert program.buffer.raw[26:36] == bases.raw[:10]
        assert program.transact("dbend", 3, base=bases.raw[:4]) == 0
        assert program.call("dbmemo", b"note", 1, program.pack("h", -4)) == 0
        assert program.call("dbmemo", b"", 1, program.pack("h", 257)) == -151

        lock = program.pack("2hh14xh14x2si", 1, 20, 6, 1, b"<=", 1001)
        assert program.call("dblock", lock, 6) == 0
        assert node.describe("ORDERS")["locks"][0]["object"] == "SALES: ACCOUNT <= 1001"
        assert program.get(b"SALES;", 4, b"QUANTITY;", program.pack("i", 1)) == 0
        place = program.place()
        assert program.call("dbupdate", b"SALES;", 1, b"*;", program.pack("h", 11)) == 0
        assert program.place() == place
        assert program.call("dbcontrol", program.pack("2h28x", 7, ord("%")), 14) == 0
        assert program.call("dbinfo", None, 113, program.buffer) == 0
        assert program.unpack("2h") == (0, ord("%"))

    run(scenario, **node.variables())


def test_command_reaches_a_node_by_the_manuals_second_method(front):
    def scenario():
        program = Program()
        assert program.command("SHOWJOB") == 975
        assert program.command("REMOTE HELLO CLERK/wrong.SHOP;DSLINE=NODEX") == 9005
        assert program.command(f"REMOTE HELLO CLERK/{PASSWORD}.SHOP;DSLINE=NODEX") == 0
        assert program.command("FILE STORE=ORDERS:NODEX") == 0
        assert (program.open(b"STORE", 5, b" "), program.get(b"PRODUCT ", 2, b"PART# ")) == (0, 0)
        assert program.unpack("8s") == (b"CHN-116 ",)
        assert program.command("REMOTE BYE") == 0
        assert program.get(b"PRODUCT ", 2, b"PART# ") == -9002

    run(scenario, **front.variables())


CHAINS = """BEGIN DATA BASE B; ITEMS: K, I1; N, I2; SETS:
N: M, A/INDEXED; E: K (1); C: 99; N: D, D; E: K (M), N; C: 9999; END."""
ROWS = "".join(f"{n % 7},{n}\n" for n in range(300))


def test_reading_ahead_changes_no_result(gateway, tmp_path):
    def random_calls():
        program, chance, log = Program(), random.Random(7), []
        assert program.open(b"B", 3) == 0

        def note(_condition):
            log.append(program.status.raw + program.buffer.raw[:6])

        for _ in range(250):
            key, data_set = program.pack("h", chance.randrange(9)), chance.choice([b"D;", b"M;"])
            match chance.randrange(9):
                case 0:
                    note(program.call("dbfind", b"D;", 1, b"K;", key))
                case 1:
                    above = b">=" + program.pack("3h", 0, 2, 0) + key
                    note(program.call("dbfind", data_set, 4, b"K;", above))
                case 2:
                    note(program.call("dbput", b"D;", 1, b"@;", key + b"new!"))
                case 3:
                    note(program.call("dbupdate", b"D;", 1, b"N;", chance.randbytes(4)))
                case 4:
                    note(program.call("dbdelete", b"D;", 1))
                case 5:
                    record = program.pack("i", chance.randrange(400))
                    note(program.get(data_set, chance.choice([1, 4]), b"*;", record))
                case 6:
                    note(program.call("dbclose", data_set, 3))
                case 7:
                    note(program.transact(chance.choice(["dbxbegin", "dbxend", "dbxundo"])))
            mode, items = chance.choice([2, 3, 5, 6]), chance.choice([b"@;", b"K;", b"*;"])
            for _ in range(chance.randrange(12)):
                note(program.get(data_set, mode, items))
        program.call("dbclose", None, 1)
        (tmp_path / os.environ["DSLINE_READ_AHEAD"]).write_bytes(b"".join(log))

    for policy in ["never", "safe"]:
        create(gateway, CHAINS, D=ROWS)
        run(random_calls, DSLINE_READ_AHEAD=policy, **gateway.variables())
        gateway.run("image", "purge", "B", "--yes")
    assert (tmp_path / "safe").read_bytes() == (tmp_path / "never").read_bytes() != b""


@pytest.mark.parametrize(
    "mode, lock, policy, reads_ahead",
    [
        (7, None, "safe", True),
        (7, None, "never", False),
        (5, None, "safe", False),
        (5, None, "always", True),
        (5, "set", "safe", True),
        (5, "chain", "safe", True),
        (5, "another chain", "safe", False),
        (6, "set", "safe", False),
    ],
)
def test_it_reads_ahead_only_where_that_is_safe_or_asked_for(
    gateway, mode, lock, policy, reads_ahead
):
    create(gateway, CHAINS, D=ROWS)

    def scenario():
        program = Program()
        assert program.open(b"B", mode) == 0
        if lock == "set":
            assert program.call("dblock", b"D;", 3) == 0
        elif lock:
            key = 1 if lock == "chain" else 2
            descriptors = program.pack("2h16s16s2sh", 1, 19, b"D;", b"K;", b"= ", key)
            assert program.call("dblock", descriptors, 5) == 0
        assert program.call("dbfind", b"D;", 1, b"K;", program.pack("h", 1)) == 0
        assert [program.get(b"D;", 5, b"N;") for _ in range(3)] == [0, 0, 0]
        # Only what was read ahead can still be had.
        os.kill(gateway.process.pid, signal.SIGKILL)
        assert program.get(b"D;", 5, b"N;") == (0 if reads_ahead else -9002)

    run(scenario, DSLINE_READ_AHEAD=policy, **gateway.variables())


def test_a_busy_program_does_not_keep_the_gateway_from_stopping_cleanly(node):
    def scenario():
        program = Program()
        assert program.open(b"ORDERS", 5) == 0
        os.kill(node.process.pid, signal.SIGTERM)
        while program.get(b"CUSTOMER;", 7, b"@;", program.pack("i", 1003)) == 0:
            pass

    run(scenario, **node.variables())
    assert node.process.wait() == 0


def test_what_was_read_under_a_lock_does_not_outlast_it(gateway):
    create(gateway, CHAINS, D=ROWS)

    def scenario():
        program = Program()
        assert (program.open(b"B", 5), program.call("dblock", None, 1)) == (0, 0)
        assert [program.get(b"D;", 2, b"N;") for _ in range(3)] == [0, 0, 0]
        assert program.call("dbunlock", None, 1) == 0
        change = "DBOPEN base=B\nDBLOCK\nDBGET set=D mode=4 argument=4\nDBUPDATE set=D N=-1\n"
        gateway.run("shell", stdin=change)
        assert (program.get(b"D;", 2, b"N;"), program.unpack("i")) == (0, (-1,))

    run(scenario, **gateway.variables())


ONE_CHAIN = """BEGIN DATA BASE B; ITEMS: K, X2; N, X4;
SETS: N: KEYS, A; E: K (1); C: 9; N: LINES, D; E: K (KEYS), N; C: 99; END."""


def test_a_failed_dbfind_ends_a_chain_that_was_read_ahead(gateway):
    create(gateway, ONE_CHAIN, LINES="".join(f"AA,n{n}\n" for n in range(40)))

    def scenario():
        program = Program()
        assert program.open(b"B", 3) == 0
        assert program.call("dbfind", b"LINES;", 1, b"K;", b"AA") == 0
        for _ in range(5):
            assert program.get(b"LINES;", 5, b"N;") == 0
        assert program.call("dbfind", b"LINES;", 1, b"K;", b"ZZ") == 17
        assert program.get(b"LINES;", 5, b"N;") == 15
        assert program.get(b"LINES;", 1, b"N;") == 0
        assert program.buffer.raw[:4] == b"n4  "

    run(scenario, **gateway.variables())


@both_orders
def test_a_descriptor_of_two_halfwords_locks_the_database(demo, order):
    def scenario():
        holder = Program(order)
        assert holder.open(b"ORDERS", 1) == 0
        assert holder.call("dblock", holder.pack("hh", 1, 2) + b"@ ", 6) == 0
        assert holder.call("dbunlock", None, 1) == 0
        assert holder.unpack("hh", holder.status) == (0, 1)
        assert holder.call("dblock", holder.pack("hh", 1, 2) + b"CU", 6) == -124

    run(scenario, **demo.variables())


def test_dbexplain_shows_the_qualifier_of_dbinfo(demo, capfd):
    def scenario():
        program = Program()
        assert program.open(b"ORDERS", 5) == 0
        for qualifier, mode in [(b"NO-SET;", 202), (b"NO-ITEM;", 102)]:
            assert program.call("dbinfo", qualifier, mode, program.buffer) == -21
            program.library.dbexplain(program.status)

    run(scenario, **demo.variables())
    printed = capfd.readouterr().out
    assert "DBINFO,MODE 202,ON NO-SET OF ORDERS" in printed
    assert "DBINFO,MODE 102,ON NO-ITEM OF ORDERS" in printed
