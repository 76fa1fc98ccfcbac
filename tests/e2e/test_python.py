"""The Python package, installed by pip outside the checkout."""

import datetime
import json
import importlib
import re
import shutil
import subprocess
import sys
from decimal import Decimal

import pandas
import pytest
from conftest import PASSWORD, ROOT, Gateway, environment

PRICE = "SELECT PRICE FROM ORDERS.PRODUCT WHERE \"PART#\" = 'CHN-116'"


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    directory = tmp_path_factory.mktemp("python")
    source = shutil.copytree(ROOT / "clients" / "python", directory / "source")
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-index", "--no-deps"]
    subprocess.run(
        [*pip, "--no-build-isolation", "--target", directory / "site", source], check=True
    )
    shutil.rmtree(source)
    return directory / "site"


@pytest.fixture(scope="module")
def dsline(installed):
    # Other tests import generated stubs under the same name.
    hidden = {
        name: sys.modules.pop(name) for name in list(sys.modules) if name.startswith("dsline")
    }
    sys.path.insert(0, str(installed))
    yield importlib.import_module("dsline")
    sys.path.remove(str(installed))
    for name in [name for name in sys.modules if name.startswith("dsline")]:
        del sys.modules[name]
    sys.modules.update(hidden)


@pytest.fixture
def db(dsline, node):
    node.run("image", "overlay", "ORDERS", "examples/orders/ORDERS.overlay.toml")
    with dsline.connect(node.address, "admin", PASSWORD) as connection:
        yield connection


def test_values_are_native_in_both_directions(db):
    values = [Decimal("-12345678901234567890123.450"), datetime.date(1998, 2, 19), "é'", 7, None]
    values += [datetime.time(9, 30), b"\0\xff", 1.5]
    cursor = db.execute("SELECT " + ", ".join("?" * len(values)), values)
    (row,) = cursor.fetchall()
    assert [(type(each), str(each)) for each in row] == [(type(each), str(each)) for each in values]
    named = db.execute("SELECT ADDRESS FROM ORDERS.CUSTOMER WHERE ACCOUNT = :a", {"a": 1002})
    assert json.loads(named.fetchone()[0])[1] == "Bâtiment C"


def test_the_cursor_follows_db_api(dsline, db):
    cursor = db.execute('SELECT "PART#", TOTAL, "ORDER-DAY" FROM ORDERS.SALES')
    kinds = [dsline.STRING, dsline.NUMBER, dsline.DATETIME]
    assert [column[1] for column in cursor.description] == kinds
    assert [len(cursor.fetchmany(5)), len(cursor.fetchall()), cursor.fetchone()] == [5, 3, None]
    add = 'INSERT INTO ORDERS.PRODUCT ("PART#") VALUES (?)'
    assert cursor.executemany(add, [["A"], ["B"]]).rowcount == 2
    for error, action in [
        (dsline.ProgrammingError, cursor.fetchall),
        (dsline.IntegrityError, lambda: cursor.execute(add, ["A"])),
        (dsline.ProgrammingError, lambda: cursor.execute("SELEC")),
        (dsline.DataError, lambda: cursor.execute("SELECT ?", [Decimal("NaN")])),
    ]:
        with pytest.raises(error):
            action()


def test_a_change_is_seen_only_after_its_commit(db, node):
    raise_prices = "UPDATE ORDERS.PRODUCT SET PRICE = PRICE + 0.01"
    db.execute(raise_prices)
    assert (db.execute(PRICE).fetchone(), node.sql(PRICE)) == ((Decimal("18.96"),), ["18.95"])
    db.rollback()
    with pytest.raises(ZeroDivisionError), db.transaction():
        db.execute(raise_prices)
        raise ZeroDivisionError
    db.execute(raise_prices)
    db.commit()
    assert node.sql(PRICE) == ["18.96"]


@pytest.mark.filterwarnings("ignore:pandas only supports")
def test_pandas_reads_exact_money(db, node):
    frame = pandas.read_sql("SELECT TOTAL FROM ORDERS.SALES", db, coerce_float=False)
    assert [str(frame["TOTAL"].sum())] == node.sql("SELECT SUM(TOTAL) FROM ORDERS.SALES")


def test_each_way_to_read_entries_agrees_with_sql(db):
    with db.image("ORDERS", password="LEDGER") as orders:
        for data_set in "CUSTOMER", "PRODUCT", "SALES":
            entries = list(orders.scan(data_set))
            if data_set == "CUSTOMER":
                assert [entry.pop("ADDRESS") for entry in entries][0] == ["4 Tanner's Yard", ""]
            names = ", ".join(f'"{name}"' for name in entries[0])
            rows = db.execute(f"SELECT {names} FROM ORDERS.{data_set}").fetchall()
            assert [tuple(entry.values()) for entry in entries] == rows
        keys = [1002, 9, 1001] * 200
        assert orders.get_many("CUSTOMER", keys) == [orders.get("CUSTOMER", key) for key in keys]
        chain = list(orders.chain("SALES", "ACCOUNT", 1001))
        assert chain and chain == list(orders.walk("SALES", "ACCOUNT", 1001))
        assert list(orders.chain("SALES", "ACCOUNT", 9)) == []


def test_an_exception_undoes_an_image_transaction_and_frees_its_lock(dsline, db, node):
    with db.image("ORDERS", mode=1, password="LEDGER") as orders:
        with pytest.raises(dsline.ImageError) as caught:
            with orders.lock("PRODUCT"), orders.transaction():
                orders.get("PRODUCT", "CHN-116")
                orders.update("PRODUCT", {"PRICE": Decimal("1.00")})
                orders.put("PRODUCT", {"PART#": "CHN-116"})
        assert caught.value.condition == 43
        assert "locks" not in node.describe("ORDERS")
    assert node.sql(PRICE) == ["18.95"]


def test_items_routines_and_the_changes_that_they_make(db, node, tmp_path):
    (tmp_path / "TWICE").write_text("FUNCTION TWICE(N)\nRETURN N * 2\nEND\n")
    node.run("mv", "catalog", "TWICE", tmp_path / "TWICE", "--basic")
    with db.account("WORKSHOP") as workshop:
        with workshop.item("JOBS", "J101") as job:
            job["CHARGE"][0] += 1
        db.commit()
        assert workshop.read("JOBS", "J101")["CHARGE"] == [Decimal("19.95")]
        assert workshop.read("JOBS", "NONE") is None
        assert [found for found, _ in workshop.select("JOBS", {"ACCOUNT": 1001})] == ["J101"]
        assert workshop.call("TWICE", "21") == ["21", "42"]
        workshop.delete("JOBS", "J102")
        db.commit()
    with db.changes(databases=["WORKSHOP"]) as transactions:
        *_, update, removal = transactions
    assert [(each.kind, each.key) for each in update.changes] == [("update", "J101")]
    with db.changes(update.position, databases=["WORKSHOP"]) as rest:
        assert list(rest) == [removal]


def test_it_takes_the_commands_settings_and_says_what_is_wrong(dsline, tmp_path, monkeypatch):
    socket = tmp_path / "socket"
    settings = {"DSLINE_TLS_NAMES": "a.test", "DSLINE_SOCKET": str(socket)}
    with Gateway("--demo", "--data", tmp_path, "--tls", **settings) as gateway:
        (tmp_path / "password").write_text(PASSWORD + "\r\n")
        monkeypatch.delenv("DSLINE_PASSWORD", raising=False)
        monkeypatch.setenv("DSLINE_PASSWORD_FILE", str(tmp_path / "password"))
        dsline.connect(f"unix:{socket}").close()
        with pytest.raises(dsline.OperationalError, match="TLS"):
            dsline.connect(gateway.address)
        monkeypatch.setenv("DSLINE_CA", str(tmp_path / "tls.crt"))
        monkeypatch.setenv("DSLINE_SERVER_NAME", "a.test")
        dsline.connect(gateway.address).close()
        with pytest.raises(dsline.OperationalError, match="password"):
            dsline.connect(gateway.address, password="wrong")
        monkeypatch.setenv("DSLINE_SERVER_NAME", "b.test")
        with pytest.raises(dsline.OperationalError, match="TLS"):
            dsline.connect(gateway.address)


def test_the_examples_of_its_page_run(installed, node, tmp_path):
    blocks = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs" / "python.md").read_text(), re.DOTALL
    )
    variables = environment(**node.variables(), PYTHONPATH=str(installed))
    command = [sys.executable, "-c", "".join(blocks)]
    shown = subprocess.check_output(command, cwd=tmp_path, env=variables, text=True)
    for expected in "Quillfeather Cycles", "'TUB-028', '5.49'", "admin [('update', 'J101')":
        assert expected in shown
    assert node.sql(PRICE) == ["1896"]
    assert (installed / "dsline" / "py.typed").exists()
