"""Backup, restore and check, and the stores that earlier releases wrote."""

import gzip
import shutil

import pytest
from conftest import ROOT, Gateway, dsline
from ledger import Ledger

KEPT = sorted((ROOT / "tests" / "formats").glob("[0-9]*"))


@pytest.mark.parametrize("source, target", [("lmdb", "postgresql"), ("postgresql", "lmdb")])
def test_a_backup_under_writes_restores_whole_into_the_other_kind(
    source, target, new_store, generated, tmp_path
):
    ledger, file, before = Ledger(generated), tmp_path / "backup", set()
    with Gateway(*new_store(source)) as gateway:
        ledger.create(gateway, tmp_path)

        def back_up():
            before.update(ledger.acknowledged.copy())
            gateway.run("backup", file)

        ledger.while_writing(gateway, back_up)
        assert not ledger.errors
        assert "exists" in gateway.run("backup", file, status=1).stderr
    assert file.stat().st_mode & 0o077 == 0
    assert "whole" in dsline("check", "--backup", file).stdout
    store = new_store(target)
    dsline("restore", file, *store)
    assert "not empty" in dsline("restore", file, *store, status=1).stderr
    assert dsline("check", *store).stdout.startswith("No faults")
    with Gateway(*store, password="ignored") as restored:
        ledger.verify(restored, before)


def test_a_truncated_store_or_backup_is_refused_by_name(tmp_path):
    store, file = tmp_path / "store", tmp_path / "backup"
    with Gateway("--demo", "--data", store) as gateway:
        gateway.run("backup", file)
    for path in [file, store / "data.mdb"]:
        path.write_bytes(path.read_bytes()[: 3 * 4096])
    for command in [
        ["serve", "--listen", "127.0.0.1:0", "--data", store],
        ["check", "--data", store],
        ["check", "--backup", file],
        ["restore", file, "--data", tmp_path / "new"],
    ]:
        assert "is truncated" in dsline(*command, status=1).stderr


def test_the_directory_that_a_flag_names_is_never_passed_over_for_a_setting(tmp_path):
    for setting, error in [
        (f"lmdb:{tmp_path}/other", "none holds no store"),
        ("postgresql://127.0.0.1:1", "give --store lmdb:DIR"),
    ]:
        check = ["check", "--data", tmp_path / "none"]
        assert error in dsline(*check, DSLINE_STORE=setting, status=1).stderr


@pytest.mark.parametrize("form", ["data.mdb", "backup", "postgresql.sql"])
@pytest.mark.parametrize("kept", KEPT, ids=lambda path: path.name)
def test_what_a_release_stored_still_opens(kept, form, request, tmp_path):
    contents = gzip.decompress((kept / f"{form}.gz").read_bytes())
    store = ["--data", tmp_path]
    if form == "postgresql.sql":
        cluster = request.getfixturevalue("postgresql")
        cluster.sql("DROP SCHEMA public CASCADE; CREATE SCHEMA public;" + contents.decode())
        store += ["--store", cluster.url]
    else:
        (tmp_path / form).write_bytes(contents)
    if form == "backup":
        dsline("restore", tmp_path / form, *store)
    shutil.copy(kept / "secret.key", tmp_path)
    with Gateway(*store, password="ignored") as gateway:
        assert gateway.run("check").stdout.startswith("No faults in 5 databases")
        script = (kept / "queries.sql").read_text()
        for user in ["admin", "auditor"]:
            rows = gateway.run("sql", "--format", "csv", stdin=script, user=user).stdout
            assert rows == (kept / f"{user}.csv").read_text()
        assert gateway.sql("SELECT COUNT(*) FROM ORDDBA.SALES", user="auditor") != ["0"]
        gateway.run("sql", "INSERT INTO ORDERS.SALES SELECT * FROM ORDERS.SALES")
        gateway.run("check")
