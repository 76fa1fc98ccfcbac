"""The command line."""

import csv
import io
import json
from decimal import Decimal

import pytest
from conftest import ROOT, dsline

XDEMO = ROOT.parent / "shared" / "data" / "xdemo"


def words(output):
    return [line.split() for line in output.splitlines()]


def test_schema_check_prints_the_summary_or_the_faults(tmp_path):
    summary = dsline("schema", "check", "examples/orders/ORDERS.schema")
    assert "ITEM NAME COUNT: 18 DATA SET COUNT: 6\n" in summary.stdout
    assert summary.stderr == ""

    bad = tmp_path / "bad"
    bad.write_text("BEGIN DATA BASE B;\nITEMS: A, X3;\nSETS: N: S, D; E: Z; C: 1; END.")
    faults = dsline("schema", "check", bad, status=1).stderr.splitlines()
    assert [fault.split(": ")[0] for fault in faults] == [f"{bad}:2", f"{bad}:3"]
    assert "No such file" in dsline("schema", "check", tmp_path / "none", status=1).stderr


def test_dba_resolve_follows_the_manuals_example(tmp_path):
    file = tmp_path / "ORDDBA"
    file.write_text(
        "FILE ORDERS=ORDERS:NODEX\nDSLINE NODEX\n"
        "USERA.ACCTA,GROUPA=HELLO USERB.ACCTA,GROUPB\n"
        "@.ACCTA,GROUPA=HELLO USERA.ACCTA,GROUPA\n"
        "USERB.ACCTB,@=HELLO USERB.ACCTX,@\n"
    )
    assert dsline("dba", "check", file).stdout.count("Looks good") == 5
    for local, remote in [
        ("USERA.ACCTA,GROUPA", "USERB.ACCTA,GROUPB"),
        ("USERB.ACCTA,GROUPA", "USERA.ACCTA,GROUPA"),
        ("USERB.ACCTB,GROUPB", "USERB.ACCTX,GROUPB"),
    ]:
        assert dsline("dba", "resolve", file, local).stdout == remote + "\n"
    assert dsline("dba", "resolve", file, "USERA.ACCTB,GROUPB", status=1).stdout == ""


def test_the_samples_load_by_hand(gateway):
    gateway.run("image", "create", "examples/orders/ORDERS.schema")
    loaded = gateway.run("image", "import", "ORDERS", "examples/orders")
    assert words(loaded.stdout)[-1][:3] == ["SALES", "8", "8"]
    assert gateway.run("dba", "activate", "examples/orders/ORDDBA").stdout.endswith("ACTIVATED\n")
    assert gateway.run("dba", "deactivate", "ORDDBA").stdout == "DEACTIVATED\n"
    gateway.run("mv", "import", "WORKSHOP", "examples/workshop", "--map", "--file", "BAYS")
    gateway.run("dict", "create", stdin="scope password\n")
    assert words(gateway.run("query", "list").stdout)[1:] == [
        ["ORDERS", "image"],
        ["SYSDIC.PUB.SYS", "dictionary"],
        ["WORKSHOP", "multivalue"],
    ]
    described = words(gateway.run("query", "describe", "workshop").stdout)
    assert {row[0] for row in described[1:]} == {"BAYS", "BAYS_TOOL"}


def test_a_tape_dump_loads_whole_or_not_at_all(gateway, tmp_path):
    account = tmp_path / "account"
    account.mkdir()
    label = b"\xffL 0FA0 10:15:00  14 APR 1998 BINS".ljust(77) + b"\xfe01"
    dictionary = b"PRICE^A^1^^^^^MR2^^R^8^".replace(b"^", b"\xfe")
    (account / "D_BINS").write_bytes(label + dictionary + b"\xfb\xffX")
    items = label + b"B1\xfe1250\xfe\xfb"
    (account / "BINS").write_bytes(items)
    refusal = gateway.run("mv", "import", "STORES", account, "--map", status=1).stderr
    assert "BINS: has no end code" in refusal
    assert "STORES" not in gateway.run("query", "list").stdout
    (account / "BINS").write_bytes(items + b"\xffX")
    gateway.run("mv", "import", "STORES", account, "--map")
    assert words(gateway.run("query", "rows", "STORES", "BINS").stdout)[-1] == ["B1", "12.50"]


def test_users_groups_and_grants(demo):
    demo.run("group", "add", "temps")
    demo.run("user", "add", "bo", stdin="first\n")
    demo.run("user", "set", "bo", "--logon", "bo.shop")
    demo.run("group", "join", "temps", "bo")
    demo.run("grant", "temps", "ORDERS", "Read, update", "--class", 10)
    assert ["bo", "BO.SHOP,PUB", "temps"] in words(demo.run("user", "list").stdout)
    assert ["temps", "bo"] in words(demo.run("group", "list").stdout)
    assert words(demo.run("grants", "temps").stdout)[1] == ["temps", "ORDERS", "read,update", "10"]

    demo.run("user", "password", user="bo", password="first", stdin="second\n")
    as_bo = {"user": "bo", "password": "second"}
    assert "ORDERS" in demo.run("query", "list", **as_bo).stdout
    demo.run("revoke", "temps", "ORDERS")
    assert "ORDERS" not in demo.run("query", "list", **as_bo).stdout
    assert "must be all, none" in demo.run("grant", "bo", "ORDERS", "raed", status=1).stderr
    demo.run("user", "remove", "bo")
    demo.run("query", "list", **as_bo, status=1)


def test_text_stays_text_in_every_format(gateway, tmp_path):
    text = '=1+1,"x"\x1b[2J'
    for name, contents in [("F/1", f"{text}\n-5\n"), ("D_F/T", "D\n1\n"), ("D_F/N", "D\n2\nMD1\n")]:
        (tmp_path / "in" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "in" / name).write_text(contents)
    gateway.run("mv", "import", "A", tmp_path / "in", "--map")

    def rows(form):
        return gateway.run("query", "rows", "A", "F", "--format", form).stdout

    assert json.loads(rows("json")) == {"@ID": "1", "T": text, "N": -0.5}
    assert list(csv.reader(io.StringIO(rows("csv")))) == [
        ["'@ID", "T", "N"],
        ["1", "'" + text, "-0.5"],
    ]
    assert "\x1b" not in rows("table")


def test_misuse_and_an_absent_gateway_are_explained(gateway):
    assert "Subcommands" in dsline("user", status=2).stderr
    assert "OBJECT is required" in dsline("grant", "bo", status=2).stderr
    assert "DSLINE_PASSWORD" in gateway.run("query", "list", password="", status=1).stderr
    gateway.stop()
    assert "cannot reach a gateway" in gateway.run("query", "list", status=1).stderr


@pytest.mark.skipif(not XDEMO.is_dir(), reason="Rocket's XDEMO files are not beside the checkout")
def test_xdemo_loads_and_streams(gateway):
    imported = gateway.run("mv", "import", "XDEMO", XDEMO, "--map")
    problems = [line for line in imported.stderr.splitlines() if "cannot be computed" in line]
    assert problems and all('there is no file "MEMBERS"' in line for line in problems)
    assert words(imported.stdout)[1:] == [
        ["LOCATIONS", "3", "16"],
        ["PRODUCTS", "390", "47"],
        ["RENTAL_DETAILS", "2240", "34"],
        ["STATES", "51", "12"],
    ]

    def rows(table):
        lines = gateway.run("query", "rows", "XDEMO", table, "--format", "json").stdout
        return [json.loads(line, parse_float=Decimal) for line in lines.split("\n")[:-1]]

    rentals = rows("RENTAL_DETAILS_RENTAL_INFO")
    assert len(rentals) == 8834
    assert sum(row["ACTUAL_COST"] or 0 for row in rentals) == Decimal("35497.56")
    assert sum(row["COST"] or 0 for row in rentals) == Decimal("8852.06")
    assert len(rows("PRODUCTS_ACTORS")) == 2091
    assert [row["GENRE"] for row in rows("PRODUCTS")].count("Comedy") == 87
    details = {row["@ID"]: row for row in rows("RENTAL_DETAILS")}
    assert len(details) == 2240
    names = ["CUSTOMER_CODE", "NUM_LINE_ITEMS", "TOTAL_COST", "BALANCE_DUE"]
    assert [str(details["1268"][name]) for name in names] == ["1238", "3", "1.59", "0.46"]
    assert sum(row["TOTAL_COST"] for row in details.values()) == Decimal("35497.56")


def test_a_dba_file_named_with_its_group_and_account_keeps_them(gateway, tmp_path):
    file = tmp_path / "ORDDBA.DATA.SALES"
    file.write_text((ROOT / "examples/orders/ORDDBA").read_text())
    gateway.run("dba", "activate", file)
    assert gateway.run("dba", "list").stdout == "ORDDBA.DATA.SALES\n"


def test_a_fault_in_json_does_not_repeat_a_password(gateway):
    for request in ['{"password": 31415926}', '{"password": "31415926" "user": "a"}']:
        assert "31415926" not in gateway.run("call", "SignIn", request, status=1).stderr


def test_conversions_work_offline_and_tell_of_bad_data():
    assert dsline("mv", "oconv", "MD2,$", "-123456").stdout == "-$1,234.56\n"
    assert dsline("mv", "oconv", "MTH", "0", "--dialect", "pick").stdout == "12:00AM\n"
    assert dsline("mv", "iconv", "D", "1 JAN 1968").stdout == "1\n"
    assert "cannot be converted" in dsline("mv", "iconv", "D", "soon", status=1).stderr
