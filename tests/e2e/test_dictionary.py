"""The dict commands: loading databases, and what can then be asked."""

import json
import re

import pytest
from conftest import ROOT

XDEMO = ROOT.parent / "shared" / "data" / "xdemo"

AWKWARD = """$CONTROL ODDPALLOWED
BEGIN DATA BASE ODD, LANGUAGE: GERMAN;
PASSWORDS: 3 THREE; 4 FOUR;
ITEMS: UNUSED, X2; PRICE, 4P3 (/); PART#, Z4 (3,4/4); A/B, 2R4; DAY, X6;
SETS:
NAME: PRODUCT, MANUAL/INDEXED (0/3), DISC2; ENTRY: A/B, PART# (1); CAPACITY: 101;
NAME: DAYS, AUTOMATIC; ENTRY: DAY (1); CAPACITY: 7;
NAME: SALES, DETAIL (/); ENTRY: PRICE, PART# (PRODUCT (DAY)), DAY (!DAYS);
CAPACITY: 1000 (10), 100, 50;
END.
"""


def structure(gateway, base):
    """All of a database's schema but its passwords and its overlay."""
    schema = gateway.describe(base)["schema"]
    schema.pop("passwordClasses", None)
    for item in schema["items"]:
        item.pop("overlay", None)
        item.pop("subFields", None)
    return schema


def create(gateway, schema, name):
    gateway.run("image", "create", "/dev/stdin", "--name", name, stdin=schema)


def uses(gateway, element, **options):
    lines = gateway.run("dict", "where-used", element, **options).stdout.splitlines()
    return [tuple(re.split(r"  +", line)) for line in lines[1:]]


def test_schemas_that_share_names_are_each_written_back_the_same(gateway):
    create(gateway, (ROOT / "examples/orders/ORDERS.schema").read_text(), "ORDERS")
    create(gateway, AWKWARD, "ODD")
    create(gateway, AWKWARD, "ODD.TEST.SYS")
    bases = ["ORDERS", "ODD.TEST.SYS", "ODD"]
    assert "Created SYSDIC.PUB.SYS" in gateway.run("dict", "load", bases[0]).stderr
    for base in bases[1:]:
        gateway.run("dict", "load", base)
    for number, base in enumerate(bases):
        text = gateway.run("dict", "schema", base).stdout
        assert "THREE" not in text
        create(gateway, text, f"COPY{number}")
        assert structure(gateway, f"COPY{number}") == structure(gateway, base)
        assert "0 occurrences created, 0 changed, 0 removed" in gateway.run(
            "dict", "load", base
        ).stdout


def test_loading_again_follows_a_changed_schema(gateway):
    create(gateway, AWKWARD, "ODD")
    gateway.run("dict", "load", "ODD")
    gateway.run("call", "PurgeImage", '{"base": "ODD"}')
    changed = AWKWARD.replace("PRICE, PART# (PRODUCT (DAY)),", "PART# (PRODUCT), A/B,")
    create(gateway, changed.replace("(3,4/4)", "(3/)").replace("UNUSED, X2; ", ""), "ODD")
    gateway.run("dict", "load", "ODD")
    create(gateway, gateway.run("dict", "schema", "ODD").stdout, "COPY")
    assert structure(gateway, "COPY") == structure(gateway, "ODD")
    assert uses(gateway, "PRICE") == []


def test_where_used_answers_across_both_families(node):
    node.run("dict", "load", "ORDERS")
    node.run("dict", "load", "WORKSHOP")
    found = uses(node, "price")
    assert ("ORDERS", "PRODUCT", "PRICE", "type P, 4 bytes") in found
    assert uses(node, "CHARGE") == [
        ("WORKSHOP", "JOBS", "CHARGE", "attribute 7, MD2, multivalued, in PARTS")
    ]
    assert {use[1]: use[3].split(", ")[2:] for use in uses(node, "ACCOUNT")} == {
        "JOBS": [],
        "CUSTOMER": ["key"],
        "SALES": ["search item"],
    }
    assert "no element" in node.run("dict", "where-used", "NONE", status=1).stderr


def test_a_load_records_only_what_its_user_may_see(node):
    node.run("dict", "create", "SYSDIC.PUB.SHOP", stdin="secret\n")
    node.run("grant", "clerk", "SYSDIC.PUB.SHOP", "all", "--scope", "DA")
    node.run("dict", "load", "ORDERS", user="clerk")
    node.run("dict", "load", "WORKSHOP", user="clerk")
    names = node.run("query", "rows", "SYSDIC.PUB.SHOP", "ELEMENT", "-c", "NAME").stdout.split()
    assert {"ACCOUNT", "PRICE"} <= set(names)
    assert not {"CREDIT-LIMIT", "COST"} & set(names)
    assert "BYTE-LENGTH" in node.run("dict", "schema", "ORDERS", user="clerk", status=1).stderr
    node.run("dict", "load", "ORDERS", user="branch", status=1)


def test_a_frozen_version_takes_no_load(node):
    node.run("dict", "version", "set", "V2", "production")
    assert "dict version add" in node.run("dict", "load", "ORDERS", status=1).stderr
    node.run("dict", "version", "add", "V3", "--from", "V2")
    node.run("dict", "load", "ORDERS")
    listed = [line.split()[:2] for line in node.run("dict", "version", "list").stdout.splitlines()]
    assert listed[1:] == [["V1", "archival"], ["V2", "production"], ["V3", "test"]]


def test_an_elements_decimals_and_date_form_become_the_overlay(gateway):
    create(gateway, AWKWARD, "ODD")
    gateway.run("dict", "load", "ODD")
    token = gateway.run("signin").stdout.strip()

    def call(method, **request):
        printed = gateway.run("call", method, json.dumps(request), DSLINE_TOKEN=token).stdout
        reply = json.loads(printed)
        assert reply["status"]["condition"] == "SD_CONDITION_OK"
        return reply

    modes = {"open_mode": 2, "name_mode": 1, "version_status": 1}
    dcb = call("SdOpen", dictionary="SYSDIC", granted_scope=True, **modes)["dcb"]
    changes = {
        "PART#": {"DECIMAL": {"integer": 2}},
        "DAY": {"DS-DATE-FORM": {"text": "YYMMDD"}, "DS-PIVOT-YEAR": {"integer": 1950}},
    }
    for element, values in changes.items():
        attributes = [{"name": name, "value": value} for name, value in values.items()]
        where = {"entity_type": {"name": "ELEMENT"}, "entity": {"name": element}}
        call("SdModifyEntity", dcb=dcb, attributes=attributes, **where)
    gateway.run("dict", "overlay", "ODD", "--apply")
    schema = gateway.describe("ODD")["schema"]
    items = {item["name"]: item.get("overlay") for item in schema["items"]}
    assert items["PART#"] == {"scale": 2}
    assert items["DAY"] == {"date": "IMAGE_DATE_FORM_YYMMDD", "pivotYear": 1950}


def test_xdemo_has_amended_by_in_each_file_that_defines_it(gateway):
    if not XDEMO.is_dir():
        pytest.skip("Rocket's XDEMO files are not beside the checkout")
    gateway.run("mv", "import", "XDEMO", XDEMO)
    gateway.run("dict", "load", "XDEMO")
    defining = [path.name[2:] for path in XDEMO.glob("D_*") if b"AMENDED_BY" in path.read_bytes()]
    assert len(defining) > 1
    assert [use[1] for use in uses(gateway, "AMENDED_BY")] == sorted(defining)
