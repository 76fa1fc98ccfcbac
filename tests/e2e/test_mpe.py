"""The classic library's MPE intrinsics, its settings for C programs, and the creator's grant."""

import ctypes
import datetime
import os
import random
import struct

import pytest
from classic_client import Program, run, start
from conftest import PASSWORD


def buffers(*sizes):
    return [ctypes.create_string_buffer(size) for size in sizes]


def get_variable(program, name, *items):
    """Each item is a number and a buffer. Gives the first half of the status."""
    (status,) = buffers(4)
    program.library.HPCIGETVAR(name, status, *items, *[0, None] * (6 - len(items) // 2))
    return program.unpack("i", status)[0] >> 16


def text_of(program, name):
    text, length = buffers(255, 4)
    assert get_variable(program, name, 2, text, 11, length) == 0
    return text.raw[: program.unpack("i", length)[0]]


def number_of(program, name):
    (number,) = buffers(4)
    assert get_variable(program, name, 1, number) == 0
    return program.unpack("i", number)[0]


def test_who_answers_from_the_logon(node):
    node.run("user", "add", "ann", "--logon", "ANN.SHOP,DESK", stdin=PASSWORD)
    node.run("user", "add", "bartholomew", stdin=PASSWORD)

    def asking(*expected):
        def scenario():
            program, (mode, capability, *names) = Program(), buffers(2, 4, 8, 8, 8, 8)
            program.library.WHO(mode, capability, None, *names, None)
            assert [name.raw for name in names] == [each.ljust(8) for each in expected]
            assert (program.unpack("h", mode), program.unpack("i", capability)) == ((8,), (0,))
            assert text_of(program, b"hpaccount ") == expected[2]

        return scenario

    run(asking(b"ANN", b"DESK", b"SHOP", b"DESK"), HPACCOUNT="SYS", **node.variables("ann"))
    run(asking(b"BARTHOLO", b"PUB", b"SYS", b"PUB"), **node.variables("bartholomew"))


def test_variables_start_from_the_environment():
    def scenario():
        program, (status, kind, text) = Program(), buffers(4, 4, 9)
        library, word = program.library, lambda number: program.pack("i", number)
        assert (number_of(program, b"copies;"), text_of(program, b"COPIES ")) == (3, b"3")
        assert text_of(program, b"NOTE ") == b"a!b"
        assert get_variable(program, b"DSLINE_PASSWORD ") == get_variable(program, b"NO ") == -8106
        assert get_variable(program, b"NOTE ", 2, text, 10, word(2)) < 0 and text.value == b""
        library.HPCIPUTVAR(b"N ", status, 1, word(-7), 0, None, 0, None)
        library.HPCIPUTVAR(b"T ", status, 2, b"!N items..", 11, word(8), 14, word(0))
        library.HPCIPUTVAR(b"B ", status, 3, word(1), 0, None, 0, None)
        assert (text_of(program, b"T "), number_of(program, b"T ")) == (b"-7 items", 0)
        assert get_variable(program, b"B ", 13, kind) == 0 and kind.raw == word(3)
        library.HPCIPUTVAR(b"HPYEAR ", status, 1, word(1), 0, None, 0, None)
        assert program.unpack("i", status)[0] < 0 and status.raw[:2] == program.pack("h", 166)
        library.HPCIDELETEVAR(b"N ", status)
        assert status.raw == word(0) and get_variable(program, b"N ") == -8106
        assert program.command("SETVAR SUM, (copies + %10) * -2") == 0
        assert program.command("setvar name 'it''s ' + \"!COPIES > 2\"") == 0
        assert (number_of(program, b"SUM "), text_of(program, b"NAME ")) == (-22, b"it's 3 > 2")
        assert program.command("SETVAR X FINFO('A', 'EOF')") == 9006
        assert (program.command("DELETEVAR SUM"), program.command("ECHO !SUM")) == (0, 8106)
        assert number_of(program, b"CIERROR ") == 8106

    run(scenario, COPIES="3", NOTE="a!b", DSLINE_PASSWORD="secret")


def test_job_control_words():
    def scenario():
        program, (value, outcome) = Program(), buffers(2, 2)

        def call(function, name, number=99):
            value.raw = program.pack("H", number)
            function(name, value, outcome)
            return program.unpack("h", outcome)[0], program.unpack("H", value)[0]

        find, put = program.library.FINDJCW, program.library.PUTJCW
        found = [call(find, name) for name in [b"STEP ", b"BIG ", b"1A "]]
        assert found == [(0, 4), (3, 99), (2, 99)]
        outcomes = [call(put, name, 5)[0] for name in [b"NEW ", b"WARN3 ", b"HPDAY ", b"BIG "]]
        assert outcomes == [0, 4, 5, 6]
        assert call(put, b"@", 7) == (0, 7) and call(find, b"NEW ") == (0, 7)
        program.library.SETJCW(12)
        assert program.library.GETJCW() == 12
        assert program.command("SETJCW NEW=40000") == 0 and call(find, b"NEW ") == (0, 40000)

    run(scenario, STEP="4", BIG="70000")


@pytest.mark.parametrize(
    "ending, status, message",
    [
        (lambda library: library.QUIT(7), 1, "QUIT. PARAM = 7"),
        (lambda library: library.QUITPROG(8), 1, "QUIT. PARAM = 8"),
        (lambda library: library.TERMINATE(), 0, ""),
        (lambda library: (library.SETJCW(0x8000), library.TERMINATE()), 1, "ERROR STATE"),
        (lambda library: library.ASCII(1, 7, b"      "), 1, "the base must be"),
        (lambda library: library.WHO(*[None] * 3, b" " * 8, *[None] * 4), 1, "DSLINE_PASSWORD"),
    ],
)
def test_the_ways_in_which_a_program_ends(ending, status, message, capfd):
    process = start(lambda: (ending(Program().library), os._exit(9)))
    process.join(60)
    assert process.exitcode == status and message in capfd.readouterr().err


def test_commands_work_on_files_and_never_reach_a_shell(tmp_path, capfd):
    def scenario():
        os.chdir(tmp_path)
        program = Program()
        code = program.library.dsline_condition_code
        for text in ["BUILD A;REC=-80", "FILE OUT=b,OLD", "ECHO $(id) `id`>*OUT", "ECHO 2>>*out"]:
            assert (program.command(text), code()) == (0, 0)
        assert (program.command("BUILD a"), code()) == (279, 1)
        assert (program.command("PURGE A,TEMP"), code()) == (-383, 0)
        for text in ["ECHO x>T", "SAVE T", "RENAME T,U.PUB"]:
            assert program.command(text) == 0
        assert program.command("RENAME A,B") > 0
        for text in ["RUN /bin/sh", "XEQ ls", "ls", "STREAM J", "PURGEACCT A"]:
            assert (program.command(text), code()) == (975, -1)
        for text in ["PURGE A", "SHOWTIME >$NULL", "TELLOP mount !TAPE", "LISTEQ", "RESET OUT"]:
            assert program.command(text) == 0
        assert program.command("ECHO >*OUT") > 0
        error, detail = buffers(2, 2)
        program.library.HPCICOMMAND(b"PURGE QUIET\r", error, detail, 2)
        assert program.unpack("h", error) == (-383,)

    (tmp_path / "b").write_text("old")
    run(scenario, TAPE="7")
    files = {path.name: path.read_text() for path in tmp_path.iterdir()}
    assert files == {"b": "$(id) `id`\n2\n", "U.PUB": "x\n"}
    out, err = capfd.readouterr()
    assert out == "FILE OUT=b\n" and "TELLOP: mount 7\n" in err and "QUIET" not in err


def test_an_equation_leads_dbopen_to_another_database_or_to_none(demo):
    def scenario():
        program = Program()
        assert all(program.command(f"FILE F{number}=/tmp/x") == 0 for number in range(2000))
        assert (program.command("FILE SHOP=ORDERS"), program.open(b"SHOP", 5)) == (0, 0)
        assert program.command("RESET SHOP") == 0 and program.open(b"SHOP", 5) != 0
        assert (program.command("FILE ORDERS=$NULL"), program.open(b"ORDERS", 5)) == (0, -9006)

    run(scenario, **demo.variables())


def test_dates_numbers_and_the_runs_parameters():
    def scenario():
        program, (text, length, parm) = Program(), buffers(27, 2, 2)
        library, code = program.library, program.library.dsline_condition_code
        day, time = 512 * 95 + 66, 23 << 24 | 5 << 16
        library.FMTDATE(day, time, text)
        assert text.raw == b"TUE, MAR  7, 1995, 11:05 PM"
        library.FMTCALENDAR(512 * 100 + 60, text)
        assert text.raw == b"TUE, FEB 29, 2000, 11:05 PM"
        library.FMTCLOCK(7 << 16, text)
        assert text.raw[:11] == b"12:07 AM 29"
        first = datetime.datetime.now()
        library.DATELINE(text)
        clock = library.CLOCK()
        moments = [first, datetime.datetime.now()]
        assert text.raw[:8].decode() in [f"{each:%a, %b}".upper() for each in moments]
        assert clock >> 16 in [each.hour << 8 | each.minute for each in moments]
        if first.year < 2028:
            days = [512 * (each.year - 1900) + each.timetuple().tm_yday for each in moments]
            assert library.CALENDAR() in days

        for function, number, base, digits, written in [
            (library.ASCII, 8, 8, 2, b"000010."),
            (library.ASCII, -1, 16, 4, b"FFFF."),
            (library.ASCII, 65535, 10, 2, b"-1."),
            (library.DASCII, 70000, 10, 5, b"70000."),
            (library.DASCII, 0, 8, 1, b"00000000000."),
        ]:
            text.raw = b"." * 27
            assert function(number, base, text) == digits and text.raw.startswith(written)
        assert library.ASCII(-42, -10, ctypes.byref(text, 14)) == 3 and text.raw[11:16] == b".-42."
        for function, numeral, outcome in [
            (library.BINARY, b"%177777", (-1, 0)),
            (library.BINARY, b"-32768", (-32768, 0)),
            (library.BINARY, b"32768", (0, 1)),
            (library.BINARY, b" 1", (0, -1)),
            (library.DBINARY, b"$10000", (65536, 0)),
        ]:
            assert (function(numeral + b"9", len(numeral)), code()) == outcome

        length.raw = program.pack("h", 4)
        assert library.GETINFO(text, length, parm) == 0 and library.GETINFO(text, None, None) == 1
        assert (text.raw[:4], length.raw, parm.raw) == (b"MONT", b"\4\0", program.pack("h", -3))
        for seconds, outcome in [(0.01, 0), (-1, -1)]:
            library.PAUSE(program.pack("f", seconds))
            assert code() == outcome

    run(scenario, DSLINE_INFO="MONTHLY", DSLINE_PARM="-3")


def test_hpfpconvert_rounds_as_the_processor_does():
    def scenario():
        program, chance = Program(), random.Random(19)

        def convert(source, formats, size, rounding=0):
            result, exceptions = buffers(size, 2)
            program.library.HPFPCONVERT(source, result, *formats, None, exceptions, rounding)
            return result.raw, program.unpack("h", exceptions)[0]

        for _ in range(5000):
            number = chance.uniform(-1, 1) * 2.0 ** chance.randint(-155, 127)
            double = struct.pack("<d", number)
            assert convert(double, (4, 3), 4)[0] == struct.pack("<f", number)
            for form, size in [(2, 8), (5, 16)]:
                assert convert(convert(double, (4, form), size)[0], (form, 4), 8) == (double, 0)
        assert convert(bytes.fromhex("c0200000"), (1, 3), 4) == (struct.pack("<f", -1.5), 0)
        assert convert(bytes.fromhex("7fffffff"), (1, 3), 4) == (struct.pack("<f", 1e999), 5)
        assert convert(struct.pack("<d", 1e-300), (4, 1), 4) == (bytes(4), 3)
        assert convert(struct.pack("<f", float("nan")), (3, 1), 4)[1] == 8
        tenth = [convert(struct.pack("<d", 0.1), (4, 3), 4, way) for way in range(4)]
        assert [(raw[0], inexact) for raw, inexact in tenth] == [(0xCD, 1), (0xCC, 1)] * 2

    run(scenario)


def test_a_setting_gives_hps_order_of_halfwords(demo):
    def scenario():
        program = Program()
        assert program.open(b"ORDERS", 5) == 0
        assert program.get(b"CUSTOMER;", 7, b"ACCOUNT;", program.pack("i", 1003)) == 0
        assert program.unpack("4h", program.status) == (0, 2, 0, 3)
        assert program.unpack("i") == (1003,)
        assert program.call("dbinfo", b"SALES;", 202, program.buffer) == 0
        assert program.unpack("17h")[13:15] == (0, 8)

    run(scenario, DSLINE_HALFWORD_ORDER="hp", **demo.variables())


def test_a_setting_gives_the_hosts_reals(gateway):
    schema = "BEGIN DATA BASE B; ITEMS: S, R2; L, R4; SETS: N: T, D; E: S, L; C: 9; END."
    gateway.run("image", "create", "/dev/stdin", stdin=schema)
    stored = bytes.fromhex("40200000" "4000000000000001")

    def in_hps_form():
        program = Program(">")
        assert program.open(b"B", 3) == 0
        if program.get(b"T;", 2, b"@;") == 0:
            assert program.buffer.raw[:12] == b"\xc0" + stored[1:]
            return
        assert program.call("dbput", b"T;", 1, b"@;", stored) == 0
        assert program.call("dbput", b"T;", 1, b"S;", b"\x7f\xff\xff\xff") == 0
        assert program.call("dbclose", None, 1) == 0

    def in_the_hosts():
        program = Program(">")
        assert (program.open(b"B", 3), program.get(b"T;", 2, b"@;")) == (0, 0)
        assert struct.unpack_from("=fd", program.buffer) == (1.5, 1)
        assert program.call("dbupdate", b"T;", 1, b"@;", struct.pack("=fd", -1.5, 1)) == 0
        assert program.get(b"T;", 2, b"@;") == -9006
        assert program.call("dbclose", None, 1) == 0

    run(in_hps_form, **gateway.variables())
    run(in_the_hosts, DSLINE_REALS="host", **gateway.variables())
    run(in_hps_form, **gateway.variables())


def test_a_grant_makes_the_creator_of_one_database(node):
    def opening(user_class):
        def scenario():
            program = Program()
            assert program.open(b"ORDERS", 5) == 0
            assert program.unpack("2h", program.status)[1] == user_class

        return scenario

    def ann(*words, **options):
        return node.run("image", *words, user="ann", **options)

    schema = node.run("image", "schema", "ORDERS").stdout
    node.run("image", "create", "/dev/stdin", "--name", "OTHER", stdin=schema)
    node.run("user", "add", "ann", stdin=PASSWORD)
    node.run("grant", "ann", "OTHER", "all", "--class", "30")
    node.run("grant", "ann", "ORDERS", "read", "--creator")
    run(opening(64), **node.variables("ann"))
    assert "needs every right" in ann("erase", "ORDERS", "--yes", status=1).stderr
    node.run("grant", "ann", "ORDERS", "all", "--creator")
    assert "creator" in node.run("grants").stdout
    for words in [["show"], ["set", "--hwmput", "on"], ["verify"], ["erase", "--yes"]]:
        ann(words[0], "ORDERS", *words[1:])
        refusals = {ann(words[0], base, *words[1:], status=1).stderr for base in ["OTHER", "NONE"]}
        assert len(refusals) == 1
    ann("capacity", "ORDERS", "DAYS", "99999", status=1)
    node.run("user", "list", user="ann", status=1)
    node.run("grant", "ann", r"ORDERS\SALES\TOTAL", "none")
    ann("purge", "ORDERS", "--yes", status=1)
