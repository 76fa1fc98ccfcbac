"""Whole MultiValue accounts, as they were copied off a host."""

import pytest
from conftest import PASSWORD, ROOT

HASHED = ROOT.parent / "shared" / "data" / "hashed"


@pytest.fixture
def account(tmp_path):
    """ORDERS, whose fields have more in them than their dictionary says."""
    directory = tmp_path / "account"
    directory.mkdir()
    (directory / "D_ORDERS.txt").write_text(
        "AT^D^1^MTS\nQTY^D^2^MD0\nPART^D^3^^^^M^LINE\nSERIAL^D^4^^^^M^LINE\nKIT^D^5\n"
        "COLOURS^I^TRANS(SETS,KIT,1,'X')^^^^M\nTAX^I^SUBR('TAX')\nFIRST^I^F2\n"
    )
    (directory / "ORDERS.txt").write_text("1^57538.04^12  ^P1]P2^a\\b]c^K\n")
    (directory / "KITS.txt").write_text("K^r]o]y]g]b]v\n")
    (directory / "VOC.txt").write_text("SETS^Q^^KITS\nF2^D^2\n")
    return directory


def test_the_report_ends_with_files_items_and_fields(gateway, account):
    said = gateway.run("mv", "import", "A", account, "--map").stderr
    assert 'ORDERS: field "TAX" cannot be computed' in said and 'no procedure "TAX"' in said
    assert 'the table "ORDERS_SERIAL_SV" has a row for each' in said
    assert said.endswith("3 files, 4 items, 11 fields; computed fields that work: 2 of 3\n")


def test_stored_values_are_read_as_the_host_reads_them(gateway, account):
    gateway.run("mv", "import", "A", account, "--map")
    assert gateway.sql("SELECT AT, QTY, FIRST FROM A.ORDERS") == ["15:58:58,12,12  "]
    assert gateway.sql("SELECT COLOURS FROM A.ORDERS_COLOURS_SV") == list("roygbv")
    serials = 'SELECT "@VALUE", "@SUBVALUE", SERIAL FROM A.ORDERS_LINE_SV'
    assert gateway.sql(serials) == ["1,1,a", "1,2,b", "2,1,c"]
    gateway.sql("UPDATE A.ORDERS_SERIAL_SV SET SERIAL = 'x' WHERE SERIAL = 'b'")
    assert gateway.sql(serials) == ["1,1,a", "1,2,x", "2,1,c"]


def test_a_table_of_subvalues_has_the_grants_of_its_table_of_values(gateway, account):
    gateway.run("mv", "import", "A", account, "--map")
    gateway.run("user", "add", "ann", stdin=PASSWORD + "\n")
    gateway.run("grant", "ann", "A\\ORDERS_LINE", "read")
    query = 'SELECT "@ID", SERIAL FROM A.ORDERS_LINE_SV'
    assert gateway.sql(query, user="ann") == ["1,a", "1,b", "1,c"]
    gateway.run("sql", "UPDATE A.ORDERS_LINE_SV SET SERIAL = ''", user="ann", status=1)
    gateway.run("grant", "ann", "A\\ORDERS_LINE\\SERIAL", "none")
    for table in ["ORDERS_LINE_SV", "ORDERS_SERIAL_SV"]:
        gateway.run("sql", f"SELECT SERIAL FROM A.{table}", user="ann", status=1)


def test_one_command_maps_everything_and_the_import_names_it(gateway, account):
    advice = "`dsline mv map A --all`"
    assert advice in gateway.run("mv", "import", "A", account).stderr
    assert advice in gateway.run("mv", "map", "A").stderr
    gateway.run("mv", "map", "A", "--all")
    assert gateway.sql("SELECT PART FROM A.ORDERS_LINE") == ["P1", "P2"]


def test_one_run_names_every_unreadable_file_and_loads_nothing(gateway, account):
    (account / "BIG").mkdir()
    (account / "BIG" / "OVER.30").write_bytes(bytes(2048))
    (account / "TWICE.txt").write_text("1^a\n2^b\n1^c\n")
    (account / "D_TWICE.txt").write_text("A^D^1\n")
    (account / "stray.csv").write_text('a,b\n"never closed\n')
    said = gateway.run("mv", "import", "A", account, status=1).stderr
    for part in ["DATA.30: is missing", '"1" is there twice', "--skip-unreadable"]:
        assert part in said
    gateway.run("mv", "files", "A", status=1)
    result = gateway.run("mv", "import", "A", account, "--skip-unreadable")
    loaded = [line.split()[0] for line in result.stdout.splitlines()[-3:]]
    assert loaded == ["KITS", "ORDERS", "VOC"]
    assert "BIG" not in result.stdout and "TWICE" not in result.stdout


@pytest.mark.skipif(not HASHED.is_dir(), reason="Rocket's files are not beside the checkout")
def test_the_two_editions_of_a_real_file_give_the_same_answers(gateway):
    answers = []
    for edition in ["universe", "unidata"]:
        gateway.run("mv", "import", edition, HASHED / edition, "--map")
        answers.append(gateway.sql(f'SELECT "@ID" FROM {edition}.STATES_MAPS ORDER BY 1'))
    assert len(answers[0]) == 54 and answers[0] == answers[1]
