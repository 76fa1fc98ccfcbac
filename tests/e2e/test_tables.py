"""Files as users have them, given to both import commands."""

import gzip
import itertools
import re
import zipfile

import pytest
from conftest import dsline

SCHEMA = """BEGIN DATA BASE B; ITEMS: ID, X6; NAME, X12; DAY, X8; AMOUNT, P12; CODE, Z4;
SETS: N: T, M; E: ID (0), NAME, DAY, AMOUNT; C: 99; N: CODES, M; E: CODE (0); C: 9;
N: LOG, D; E: NAME; C: 99; END."""
OVERLAY = "[items.DAY]\ndate = 'YYYYMMDD'\n[items.AMOUNT]\nscale = 2\n"
DICTIONARY = "ID^D^0\nNAME^D^1\nDAY^D^2^D4/\nAMOUNT^D^3^MD2\n"
HEADING = "ID,NAME,DAY,AMOUNT\n"
ROWS = "a,Zoë,1998-03-25,1234.50\nb,Lee,1998-03-12,-123.00\nc,Roy,1998-03-04,2500.00\n"
NAMES = (f"B{number}" for number in itertools.count())


def new_base(gateway):
    name = next(NAMES)
    gateway.run("image", "create", "/dev/stdin", "--name", name, stdin=SCHEMA)
    gateway.run("image", "overlay", name, "/dev/stdin", stdin=OVERLAY)
    return name


@pytest.fixture(params=["image", "mv"])
def load(request, demo, tmp_path):
    """Imports one table. Gives its rows, or None, and what the command said."""

    def run(contents, *options, file="T.csv"):
        name = new_base(demo) if request.param == "image" else next(NAMES)
        directory = tmp_path / name
        directory.mkdir()
        (directory / "D_T.txt").write_text(DICTIONARY)
        (directory / file).write_bytes(contents.encode() if isinstance(contents, str) else contents)
        extra = ["--map"] if request.param == "mv" else []
        result = demo.run(request.param, "import", name, directory, *extra, *options, status=None)
        if result.returncode != 0:
            return None, result.stderr
        rows = demo.sql(f"SELECT ID, NAME, DAY, AMOUNT FROM {name}.T ORDER BY ID")
        return "".join(row + "\n" for row in rows), result.stderr

    return run


def test_a_missing_column_and_a_file_without_rows_get_a_warning(load):
    rows, said = load("ID,NAME,AMOUNT\na,Lee,1.00\n")
    assert rows == "a,Lee,,1.00\n" and "for want of a column: DAY" in said
    rows, said = load(HEADING)
    assert rows == "" and "the file has no rows" in said


def test_a_spreadsheets_report_gives_the_same_rows(load):
    report = (
        "Sales, 1998,,\n\n" + HEADING + 'a,Zoë,3/25/1998,"$1,234.50"\nb,Lee,12-MAR-98,(123.00)\n'
        'c,Roy,1998-03-04 00:00:00,"2,500"\nTotal,,,"3,611.50"\n'
    )
    rows, said = load(report.encode("cp1252"))
    assert rows == ROWS
    for remark in ["title", "windows-1252", "--pivot", "sums those above"]:
        assert remark in said


@pytest.mark.parametrize(
    "contents, options",
    [
        (HEADING + ROWS.replace("1998-03-04", "3/4/98"), ["--date-order", "mdy"]),
        (HEADING + ROWS.replace("2500.00", "2.5E+03"), ["--exponents"]),
        ((HEADING + ROWS).replace("\n", ",NAME\n"), ["--ignore-column", "5"]),
        (HEADING + ROWS + "Total,,,1.00\n", ["--totals", "yes"]),
    ],
)
def test_a_refusal_names_an_option_that_settles_it(load, contents, options):
    rows, said = load(contents)
    assert rows is None and options[0] in said
    assert load(contents, *options)[0] == ROWS


def test_a_further_column_is_passed_over_unless_it_could_be_misspelt(load):
    rows, said = load((HEADING + ROWS).replace("\n", ",Remarks\n"))
    assert rows == ROWS and '"Remarks" has no place' in said
    rows, said = load(HEADING.replace("AMOUNT", "AMONT") + ROWS)
    assert rows is None and "--ignore-column" in said


def test_both_commands_have_every_option_for_tables():
    def options(family):
        text = dsline(family, "import", "--help").stdout
        return set(re.findall(r"(--[a-z-]+)[^\n]*\s+CSV:", text))

    assert len(options("mv")) >= 10
    assert options("mv") - {"--separator"} == options("image") - {"--separator"}


def test_gzip_is_read_and_a_workbook_is_named(load, tmp_path):
    assert load(gzip.compress((HEADING + ROWS).encode()), file="T.csv.gz")[0] == ROWS
    with zipfile.ZipFile(tmp_path / "book", "w") as book:
        book.writestr("[Content_Types].xml", "")
    for name in ["T.xlsx", "T.csv"]:
        rows, said = load((tmp_path / "book").read_bytes(), file=name)
        assert not rows and f"{name}: it is a workbook" in said


def test_a_store_tape_gives_no_entries(demo, tmp_path):
    (tmp_path / "LOG.bin").write_bytes(b"STORE/RESTORE LABEL-HP/3000.".ljust(120))
    said = demo.run("image", "import", new_base(demo), tmp_path, status=1).stderr
    assert "MPE STORE tape" in said


def test_the_pieces_of_a_set_load_in_the_order_of_their_numbers(demo, tmp_path):
    name = new_base(demo)
    for piece in [1, 2, 10]:
        (tmp_path / f"{name}.03.{piece}.exp").write_text(f'"{piece}"\n')
    demo.run("image", "import", name, tmp_path)
    assert demo.sql(f"SELECT NAME FROM {name}.LOG") == ["1", "2", "10"]


def test_text_that_is_likelier_in_another_set_is_warned_of(demo, tmp_path):
    for encoding, warned in [("cp1252", True), ("hp_roman8", False)]:
        (tmp_path / "LOG.exp").write_bytes('"Café Müller"\n'.encode(encoding))
        said = demo.run("image", "import", new_base(demo), tmp_path).stderr
        assert ("--charset windows-1252" in said) == warned


@pytest.mark.parametrize("options, stored", [([], "094B"), (["--sign", "unsigned"], "0942")])
def test_a_key_without_a_sign_policy_is_warned_of(demo, tmp_path, options, stored):
    name = new_base(demo)
    (tmp_path / "CODES.exp").write_text("942\n")
    said = demo.run("image", "import", name, tmp_path, *options).stderr
    assert ("CODE (Z4) has no sign policy" in said) == (not options)
    assert ('sign = "unsigned"' in demo.run("image", "overlay", name).stdout) == bool(options)
    demo.run("image", "export", name, tmp_path / "out", "--format", "lossless")
    assert stored.encode().hex() in next((tmp_path / "out").glob("*CODES*")).read_text()


def test_a_grant_that_drops_a_class_or_gives_nothing_is_warned_of(demo):
    demo.run("user", "add", "ann", stdin="a-long-password\n")
    assert demo.run("grant", "ann", "ORDERS", "read", "--class", "10").stderr == ""
    said = demo.run("grant", "ann", "ORDERS", "read,update").stderr
    assert "drops class 10" in said and "can read nothing" in said
    assert "can read nothing" in demo.run("grant", "ann", "WORKSHOP", "update").stderr
    assert demo.run("grant", "ann", "WORKSHOP\\JOBS", "read").stderr == ""
