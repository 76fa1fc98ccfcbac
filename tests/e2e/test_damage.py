"""A store with a flipped byte, and a disc that is really full."""

import os
import random
import shutil
import subprocess
from pathlib import Path

import pytest
from conftest import Gateway, dsline
from ledger import Ledger

FLIPS = int(os.environ.get("DSLINE_TEST_FLIPS", "40"))
PAGE = 4096
QUERIES = [
    "SELECT * FROM ORDERS.CUSTOMER",
    "SELECT * FROM ORDERS.SALES",
    "SELECT * FROM ORDERS.SALES WHERE ACCOUNT = 1001",
    "SELECT * FROM WORKSHOP.JOBS",
    "SELECT * FROM WORKSHOP.JOBS WHERE \"@ID\" = 'J102'",
    'SELECT NAME FROM "SYSDIC.PUB.SYS".ELEMENT',
]


def answers(gateway, directory):
    """What each query, export and backup gives; None for one that fails with a message."""
    shutil.rmtree(directory, ignore_errors=True)
    directory.mkdir()
    commands = [["sql", query] for query in QUERIES] + [
        ["image", "export", "ORDERS", directory / "image", "--format", "lossless"],
        ["mv", "export", "WORKSHOP", directory / "mv"],
        ["backup", directory / "backup"],
    ]
    given = []
    for command in commands:
        result = gateway.run(*command, status=None)
        assert result.returncode == 0 or (result.returncode == 1 and result.stderr), command
        made = [path for path in command if isinstance(path, Path)]
        paths = [each for path in made for each in [path, *sorted(path.glob("*"))]]
        files = [each.read_bytes() for each in paths if each.is_file()]
        given.append((files or result.stdout) if result.returncode == 0 else None)
    return given


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    """The sample data's file, with no free pages but a few, and its answers."""
    directory = tmp_path_factory.mktemp("sound")
    with Gateway("--demo", "--data", directory / "first") as gateway:
        gateway.run("backup", directory / "backup")
    dsline("restore", directory / "backup", "--data", directory / "store")
    with Gateway("--data", directory / "store") as gateway:
        right = answers(gateway, directory / "out")
    assert None not in right
    return (directory / "store" / "data.mdb").read_bytes(), right


def flipped(directory, contents, offset, mask):
    shutil.rmtree(directory, ignore_errors=True)
    directory.mkdir()
    damaged = bytearray(contents)
    damaged[offset] ^= mask
    (directory / "data.mdb").write_bytes(damaged)
    return directory


def test_each_flipped_byte_gives_right_answers_or_errors_and_check_agrees(sound, tmp_path, capfd):
    (contents, right), chance, noticed = sound, random.Random(49), 0
    for flip in range(FLIPS):
        within = chance.randrange(24 if flip % 3 == 0 else PAGE)
        offset = chance.randrange(len(contents) // PAGE) * PAGE + within
        store = flipped(tmp_path / "store", contents, offset, chance.randrange(1, 256))
        check = dsline("check", "--data", store, status=None)
        assert check.returncode in [0, 1], offset
        noticed += check.returncode
        try:
            gateway = Gateway("--data", store)
        except pytest.fail.Exception:
            assert check.returncode == 1 and str(store) in capfd.readouterr().err, offset
            continue
        with gateway:
            given = answers(gateway, tmp_path / "out")
            assert gateway.stop() == 0, offset
        for answer, expected in zip(given, right):
            assert answer == expected or (answer is None and check.returncode == 1), offset
    print(f"{noticed} of {FLIPS} flips fell on something in use")
    assert noticed > FLIPS // 5


def test_a_damaged_table_is_named_and_an_import_cures_it(sound, tmp_path):
    contents, _ = sound
    store = flipped(tmp_path / "store", contents, contents.rindex(b"iJ102") + 8, 1)
    assert dsline("check", "--data", store, status=1).stdout.startswith("WORKSHOP.JOBS: ")
    with Gateway("--data", store) as gateway:
        for command in [["sql", QUERIES[3]], ["backup", tmp_path / "backup"]]:
            assert "WORKSHOP.JOBS: stored data is" in gateway.run(*command, status=1).stderr
        gateway.run("sql", "DELETE FROM ORDERS.SALES")
        gateway.run("mv", "import", "WORKSHOP", "examples/workshop", "--replace")
        gateway.run("backup", tmp_path / "backup")
        gateway.run("check")


def test_damage_to_the_users_stops_the_start_and_is_named(sound, tmp_path):
    contents, _ = sound
    store = flipped(tmp_path / "store", contents, contents.rindex(b"AuADMIN") + 12, 1)
    result = dsline("serve", "--listen", "127.0.0.1:0", "--data", store, status=1)
    assert f"{store}: users and grants: stored data is damaged" in result.stderr


def test_on_postgresql_a_changed_row_fails_only_its_own_table(postgresql, new_store):
    store = new_store("postgresql")
    with Gateway("--demo", *store) as gateway:
        postgresql.sql(
            f"UPDATE {store[1].name}.dsline_items SET value = set_byte(value, 0, 57)"
            " WHERE position('iJ102'::bytea IN key) > 0"
        )
        assert "WORKSHOP.JOBS: stored data is" in gateway.run("sql", QUERIES[3], status=1).stderr
        assert gateway.run("check", status=1).stdout.startswith("WORKSHOP.JOBS: ")
        assert gateway.sql("SELECT * FROM WORKSHOP.BAYS")


@pytest.fixture
def small_disc(tmp_path):
    """A file system of 12 MiB, seen through the process that has mounted it."""
    (tmp_path / "disc").mkdir()
    script = 'mount -t tmpfs -o size=12m small "$0" && echo mounted && read -r line'
    command = ["unshare", "--map-root-user", "--mount", "sh", "-c", script, tmp_path / "disc"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        if not holder.stdout.readline():
            pytest.skip("this machine lets no user mount a file system")
        yield Path(f"/proc/{holder.pid}/root{tmp_path}/disc")


def fill(disc):
    with pytest.raises(OSError), (disc / "filler").open("ab", buffering=0) as filler:
        while True:
            filler.write(bytes(PAGE))


def test_on_a_full_disc_a_first_start_and_a_restore_say_so(small_disc, tmp_path):
    with Gateway("--demo") as gateway:
        gateway.run("backup", tmp_path / "backup")
    for room in [0, 5 * PAGE, 100 * PAGE]:
        fill(small_disc)
        os.truncate(small_disc / "filler", (small_disc / "filler").stat().st_size - room)
        for command in [["serve", "--listen", "127.0.0.1:0"], ["restore", tmp_path / "backup"]]:
            result = dsline(*command, "--data", small_disc / "store", status=1)
            assert "No space left" in result.stderr or "is the disc full" in result.stderr


def test_a_sort_that_spills_leaves_room_on_the_disc(small_disc):
    with Gateway("--data", small_disc / "store", DSLINE_SQL_MEGABYTES="8") as gateway:
        rows = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n)"
        refused = gateway.run("sql", f"{rows} SELECT randomblob(999) FROM n ORDER BY 1", status=1)
        assert "is nearly full" in refused.stderr


def test_after_an_import_has_filled_the_disc_deletes_and_purges_work(small_disc, tmp_path):
    with Gateway("--data", small_disc / "store") as gateway:
        Ledger.create(gateway, tmp_path)
        rows = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 3000)"
        gateway.run("sql", f"INSERT INTO BOOKS.SIDES {rows} SELECT i, 1, 'x' FROM n")
        (tmp_path / "SIDES.csv").write_text("DEAL,SIDE,NOTE\n" + "1,1,x\n" * 100_000)
        gateway.run("image", "import", "BOOKS", tmp_path / "SIDES.csv", status=1)
        fill(small_disc)
        gateway.run("sql", "DELETE FROM BOOKS.SIDES WHERE DEAL > 1000")
        assert gateway.sql("SELECT COUNT(*) FROM BOOKS.SIDES") == ["1000"]
        fill(small_disc)
        gateway.run("image", "purge", "BOOKS", "--yes")
        assert gateway.run("check").stdout.startswith("No faults in 1 databases")
