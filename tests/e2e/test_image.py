"""The commands on TurboIMAGE databases."""

import csv
import json
import os
import pty
import subprocess

import pytest
from conftest import PASSWORD, PROGRAM, environment


@pytest.fixture
def image(gateway):
    """Runs `dsline image` against a gateway that has the sample database."""

    def run(*arguments, **options):
        return gateway.run("image", *arguments, **options)

    run("create", "examples/orders/ORDERS.schema")
    run("import", "ORDERS", "examples/orders")
    return run


def words(result):
    return [line.split() for line in result.stdout.splitlines()]


def contents(directory):
    return {path.name: path.read_bytes() for path in directory.iterdir()}


def test_a_lossless_export_rebuilds_the_database_and_exports_the_same(image, tmp_path):
    first, second = tmp_path / "first", tmp_path / "second"
    image("overlay", "ORDERS", "examples/orders/ORDERS.overlay.toml")
    image("export", "ORDERS", first, "--format", "lossless")
    assert "is not empty" in image("export", "ORDERS", first, status=1).stderr
    assert "--yes" in image("purge", "ORDERS", status=1).stderr
    image("purge", "ORDERS", "--yes")

    image("create", first / "ORDERS.schema")
    image("overlay", "ORDERS", first / "ORDERS.overlay.toml")
    image("import", "ORDERS", first)
    image("export", "ORDERS", second, "--format", "lossless")
    assert len(contents(first)) == 8
    assert contents(second) == contents(first)
    assert image("verify", "ORDERS").stdout == "No faults in 36 entries\n"


def test_an_export_is_eloquence_text_unless_told_otherwise(image, tmp_path):
    image("export", "ORDERS", tmp_path / "out")
    exported = contents(tmp_path / "out")
    for name in ["ORDERS.02.exp", "ORDERS.06.exp"]:
        with open(f"examples/orders/{name}", "rb") as original:
            assert exported[name] == original.read()
    image("export", "NONE", tmp_path / "none", status=1)
    assert not (tmp_path / "none").exists()


def test_rejects_go_to_a_file_only_when_asked_for(image, tmp_path):
    rows, rejects = tmp_path / "SUPPLIER.csv", tmp_path / "rejects.csv"
    rows.write_text("NEW,New,Town\nORBIS,=1+1,Town\n=TOOLONG,x,y\n")
    assert f"{rows}:3: VENDOR: text of 8" in image("import", "ORDERS", rows, status=1).stderr
    loaded = image("import", "ORDERS", rows, "--rejects", rejects)
    assert words(loaded)[1] == ["SUPPLIER", "3", "1", "2"]
    report = list(csv.DictReader(rejects.read_text().splitlines()))
    assert [(row["LINE"], row["ROW"]) for row in report] == [
        ("3", "'=TOOLONG,x,y"),
        ("2", "ORBIS,=1+1,Town"),
    ]
    assert "exists" in image("import", "ORDERS", rows, "--rejects", rows, status=1).stderr
    assert "given twice" in image("import", "ORDERS", rows, rows, status=1).stderr


def test_a_terminal_gets_a_progress_bar(image, gateway):
    image("erase", "ORDERS", "--yes")
    screen, terminal = pty.openpty()
    subprocess.run(
        [PROGRAM, "image", "import", "ORDERS", "examples/orders"],
        env=environment(DSLINE_ADDRESS=gateway.address, DSLINE_PASSWORD=PASSWORD),
        stdout=subprocess.DEVNULL,
        stderr=terminal,
        check=True,
    )
    assert b"Reading [" in os.read(screen, 65536)


def test_flags_indexes_capacities_and_passwords_can_be_changed(image, gateway):
    flags = words(image("set", "ORDERS", "--ciupdate", "on", "--subsystems", "read"))
    assert ["ciupdate", "on"] in flags and ["subsystems", "read"] in flags
    image("index", "add", "ORDERS", "SUPPLIER")
    image("index", "drop", "ORDERS", "PRODUCT")
    image("capacity", "ORDERS", "SUPPLIER", 3000)
    shown = words(image("show", "ORDERS"))
    assert ["SUPPLIER", "manual", "3", "3000", "0%", "yes"] in shown
    assert ["PRODUCT", "manual", "5", "50021", "0%"] in shown
    opening = '{"calls": [{"open": {"base": "ORDERS", "password": "%s", "mode": 5}}]}'
    image("password", "ORDERS", 20, stdin="Secret\n")
    batch = json.loads(gateway.run("call", "DbBatch", opening % "Secret").stdout)
    assert batch["results"][0]["open"]["userClass"] == 20
    assert "Secret" not in image("schema", "ORDERS").stdout


def test_diagrams_have_an_arrow_for_each_path(image):
    mermaid = image("diagram", "ORDERS").stdout
    assert (mermaid.count("-->"), mermaid.count("==>")) == (4, 2)
    assert image("diagram", "ORDERS", "--format", "graphviz").stdout.count("->") == 6
