"""The extension dsline_fdw, in a private PostgreSQL."""

import importlib
import json
import random
import signal
import subprocess
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from conftest import PASSWORD, PROGRAM, ROOT, Gateway, wait_until

JOIN = "SELECT company, fault FROM orders.customer JOIN workshop.jobs USING (account)"
PRICE = "SELECT PRICE FROM ORDERS.PRODUCT WHERE \"PART#\" = 'CHN-116'"
SET_PRICE = "UPDATE orders.product SET price = {} WHERE part_no = 'CHN-116';"
SCHEMA = """BEGIN DATA BASE MIXED; ITEMS: ID, I2; TAG, X6; NAME, X6; COST, P8; DUE, X8; BAD, Z2;
ORDER, I1; A-B, I1; A/B, I1; SETS: N: TAGS, A; E: TAG (1); C: 999;
N: T, D; E: ID, TAG (TAGS), NAME, COST, DUE; C: 99999;
N: ODD, D; E: BAD, ORDER, A-B, A/B; C: 9; END."""
TEXTS = ["", "a", "A", "ab", "a b", " a", "a ", "é", "e", "Z", "%", "_", "1", "01", "abcdefg"]


@pytest.fixture(scope="module")
def cluster(postgresql):
    postgresql.add_extension(Path(PROGRAM).parent)
    return postgresql


@pytest.fixture
def linked(cluster, node):
    """The demo's databases as schemas, reached as admin."""
    node.run("image", "overlay", "ORDERS", "examples/orders/ORDERS.overlay.toml")
    for name in "ORDERS", "WORKSHOP":
        cluster.import_database(name, name.lower(), node.variables())
    yield node
    cluster.sql("""SET client_min_messages = error; DROP EXTENSION dsline_fdw CASCADE;
        DROP SCHEMA IF EXISTS orders, workshop, mixed, seen, native CASCADE;
        DROP ROLE IF EXISTS counter; CREATE EXTENSION dsline_fdw""")


class Psql:
    """One session, which goes on after an error. Messages come among the rows."""

    def __init__(self, cluster):
        self.process = subprocess.Popen(
            ["psql", "-qAtX", "-v", "ON_ERROR_STOP=0", cluster.url],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )

    def send(self, script):
        print(script, ";\n\\echo .", file=self.process.stdin, flush=True)

    def answer(self):
        lines = []
        while (line := self.process.stdout.readline()) != ".\n":
            assert line, lines
            lines.append(line.rstrip("\n"))
        return lines

    def __call__(self, script):
        self.send(script)
        return self.answer()


@pytest.fixture
def psql(cluster, linked):
    session = Psql(cluster)
    yield session
    session.process.communicate()


@pytest.fixture
def mixed(cluster, linked, tmp_path):
    """A detail set of awkward values, and a native copy of it."""
    chance = random.Random(21)
    (tmp_path / "schema").write_text(SCHEMA)
    (tmp_path / "overlay").write_text('items.COST.scale = 2\nitems.DUE.date = "YYYYMMDD"\n')
    lines = [
        f'{n},"{chance.choice(TEXTS[:-1])}","{chance.choice(TEXTS[:-1])}",{n % 7 - 3}.50,'
        + chance.choice(["", "1999-12-31", "2000-01-01"])
        for n in range(30_000)
    ]
    (tmp_path / "T.csv").write_text("\n".join(["ID,TAG,NAME,COST,DUE", *lines]))
    linked.run("image", "create", tmp_path / "schema")
    linked.run("image", "overlay", "MIXED", tmp_path / "overlay")
    linked.run("image", "import", "MIXED", tmp_path / "T.csv")
    cluster.import_database("MIXED", "mixed", linked.variables())
    cluster.sql("CREATE SCHEMA native; CREATE TABLE native.t AS SELECT * FROM mixed.t")


def test_psql_lists_tables_joins_both_families_and_updates(psql, linked):
    assert "orders|customer|foreign table|dsline" in psql("\\dE orders.*\n")
    assert "Quillfeather Cycles|Chain skips under load" in psql(JOIN)
    assert psql(SET_PRICE.format("20.05") + "UPDATE workshop.jobs SET fault = 'é''' ") == []
    assert linked.sql(PRICE) == ["20.05"]
    assert set(linked.sql("SELECT FAULT FROM WORKSHOP.JOBS")) == {"é'"}


def test_psqlodbc_does_the_same(cluster, linked):
    url = urlsplit(cluster.url)
    source = f"Driver={{PostgreSQL Unicode}};Server={url.hostname};Port={url.port};"
    source += f"Database=postgres;Uid={url.username};Pwd={url.password}"
    script = f"help\n{JOIN}\n{SET_PRICE.format('20.05')}\n"
    command = ["isql", "-b", "-v", "-d|", "-k", source]
    shown = subprocess.check_output(command, input=script, text=True)
    assert "|orders|customer|" in shown and "Quillfeather Cycles|Chain skips under load" in shown
    assert linked.sql(PRICE) == ["20.05"]


def test_jdbc_does_the_same(cluster, linked):
    url = urlsplit(cluster.url)
    source = f"jdbc:postgresql://{url.hostname}:{url.port}/postgres"
    source += f"?user={url.username}&password={url.password}"
    java = ["java", "-cp", "/usr/share/java/postgresql.jar", ROOT / "tests" / "e2e" / "Jdbc.java"]
    shown = subprocess.check_output([*java, source], text=True).splitlines()
    assert "customer" in shown and shown.count("Chain skips under load") == 12
    assert (shown[-1], linked.sql(PRICE)) == ("changed 1", ["20.05"])


def test_the_import_gives_plain_names_and_right_types(psql, mixed):
    def columns(table):
        return psql(
            "SELECT attname || ' ' || atttypid::regtype FROM pg_attribute"
            f" WHERE attrelid = '{table}'::regclass AND attnum > 0 ORDER BY attnum"
        )

    assert {"address text[]", "credit_limit numeric"} < set(columns("orders.customer"))
    assert {"part_no text", "order_day date", "quantity bigint"} < set(columns("orders.sales"))
    assert columns("mixed.odd")[1:] == ["order_ bigint", "A-B bigint", "A/B bigint"]
    assert psql("SELECT address[2] FROM orders.customer WHERE account = 1002") == ["Bâtiment C"]


def test_a_roles_own_grants_decide_also_through_views(psql, linked):
    psql(f"""CREATE ROLE counter; CREATE SCHEMA seen;
        SELECT dsline_create_views('workshop', 'seen');
        GRANT USAGE ON SCHEMA orders, workshop, seen TO counter;
        GRANT ALL ON ALL TABLES IN SCHEMA orders, workshop, seen TO counter;
        GRANT USAGE ON FOREIGN DATA WRAPPER dsline_fdw TO counter;
        CREATE USER MAPPING FOR counter SERVER workshop
          OPTIONS (user 'clerk', password '{PASSWORD}');
        PREPARE cost AS SELECT labour_cost FROM seen.jobs WHERE id = 'J101'""")
    assert psql("EXECUTE cost; SET ROLE counter") == ["12.50"]
    for hidden in [
        "EXECUTE cost",
        "SELECT * FROM workshop.jobs",
        "SELECT j FROM workshop.jobs j",
        "SELECT id FROM seen.jobs WHERE labour_cost > 1",
        "UPDATE workshop.jobs SET labour_cost = 0",
        "UPDATE workshop.jobs SET fault = labour_cost::text",
        "SELECT company FROM orders.customer",
        "CREATE SERVER s FOREIGN DATA WRAPPER dsline_fdw OPTIONS (address '127.0.0.1:1')",
    ]:
        assert psql(hidden)[0].startswith("ERROR"), hidden
    update = "UPDATE seen.jobs SET fault = 'x' WHERE id = 'J101';"
    assert psql(update + "SELECT fault FROM seen.jobs WHERE id = 'J101'") == ["x"]
    assert linked.sql("SELECT \"LABOUR.COST\" FROM WORKSHOP.JOBS WHERE FAULT = 'x'") == ["12.50"]


def test_a_sent_filter_never_changes_the_answer(psql, mixed):
    psql("""CREATE COLLATION native.blind
        (provider = icu, locale = 'und-u-ks-level1', deterministic = false)""")
    operators = ["=", "<>", "<", ">="]
    tests = [
        f"{column} {operator} '{text}' COLLATE {collation}"
        for column in ("tag", "name")
        for operator in operators
        for text in random.Random(column + operator).sample(TEXTS, 4)
        for collation in ('"C"', '"und-x-icu"', "native.blind")
    ]
    for column, values in {
        "id": ["7", "7.5", "-1", "9999999999", "NULL::int"],
        "cost": ["0.5", "0.501", "-2.50", "1e30", "'NaN'", "'-Infinity'"],
        "due": ["'2000-01-01'", "'infinity'", "'0044-03-15 BC'", "'12000-01-01'"],
    }.items():
        tests += [f"{column} {operator} {value}" for operator in operators for value in values]
    tests += ["tag IN ('a', 'a ', 'a', NULL, 'abcdefg')", "tag = ANY('{}')", "tag = '€'"]
    for test in tests:
        query = "SELECT count(*), sum(id) FROM mixed.t WHERE " + test
        foreign, native = psql(query + ";" + query.replace("mixed.t", "native.t"))
        assert foreign == native, test


def test_columns_filters_limits_and_keys_are_sent_with_true_estimates(psql, mixed):
    def plan(query):
        return json.loads("".join(psql("EXPLAIN (FORMAT JSON) " + query)))[0]["Plan"]

    assert plan("SELECT 1 FROM mixed.t")["Plan Rows"] == 30_000
    (scan,) = plan("SELECT name FROM mixed.t WHERE id > 5 LIMIT 3")["Plans"]
    sent = [scan["Remote " + part] for part in ("Columns", "Tests", "Limit")]
    assert sent == [["id", "name"], ["id >"], 3]
    join = plan("SELECT id FROM mixed.t JOIN (SELECT max(tag) FROM native.t) AS n ON tag = max")
    assert join["Node Type"] == "Nested Loop" and join["Plans"][1]["Remote Tests"] == ["tag ="]


def test_changes_follow_transactions_and_savepoints(psql, linked):
    assert psql("BEGIN;" + SET_PRICE.format(1) + "ROLLBACK") == []
    assert psql("BEGIN;" + SET_PRICE.format(2) + "SAVEPOINT a;" + SET_PRICE.format(3)) == []
    assert "ERROR" in psql("INSERT INTO orders.product (part_no) VALUES ('NEW'), ('CHN-116')")[0]
    own = "SELECT price FROM orders.product WHERE part_no IN ('CHN-116', 'NEW')"
    assert (psql("ROLLBACK TO a;" + own), linked.sql(PRICE)) == (["2.00"], ["18.95"])
    assert (psql("COMMIT"), linked.sql(PRICE)) == ([], ["2.00"])
    assert "ERROR" in psql(SET_PRICE.format("0.001"))[0]
    doubled = "INSERT INTO orders.sales SELECT * FROM orders.sales;"
    removed = "DELETE FROM orders.sales s USING orders.sales o WHERE s.account = 1001;"
    kept = int(linked.sql("SELECT COUNT(*) FROM ORDERS.SALES WHERE ACCOUNT <> 1001")[0])
    assert psql(doubled + removed + "SELECT count(*) FROM orders.sales") == [str(2 * kept)]


def test_concurrent_increments_are_all_kept(cluster, linked):
    sessions = [Psql(cluster) for _ in range(3)]
    increments = SET_PRICE.format("price + 1") + (
        "UPDATE workshop.jobs SET labour_cost = labour_cost + 1 WHERE id = 'J101';"
    )
    for session in sessions:
        session.send(increments * 10)
    assert [session.process.communicate()[0] for session in sessions] == [".\n"] * 3
    cost = 'SELECT "LABOUR.COST" FROM WORKSHOP.JOBS WHERE "@ID" = \'J101\''
    assert linked.sql(PRICE) + linked.sql(cost) == ["48.95", "42.50"]


def test_an_open_cursor_outlasts_changes_in_its_transaction(psql, mixed):
    assert psql("""BEGIN; DELETE FROM mixed.t WHERE id = 0;
        DECLARE c CURSOR FOR SELECT * FROM mixed.t;
        MOVE 1 IN c; DELETE FROM mixed.t WHERE id < 100; MOVE ALL IN c;\n\\echo :ROW_COUNT
        COMMIT; SELECT count(*) FROM mixed.t""") == ["29998", "29900"]


def test_an_invalid_value_is_null_with_one_warning(psql, mixed, linked, tmp_path):
    (tmp_path / "ODD.bin").write_bytes(b"??" + bytes(6) + b"1B" + bytes(6) + b"!!" + bytes(6))
    linked.run("image", "import", "MIXED", tmp_path / "ODD.bin", "--format", "binary")
    warning, _, *rows = psql("SELECT bad FROM mixed.odd")
    assert "WARNING" in warning and rows == ["", "12", ""]
    warning, _, *rows = psql("SELECT bad FROM mixed.odd WHERE bad > 0 LIMIT 1")
    assert "WARNING" in warning and rows == ["12"]
    assert any("would erase" in line for line in psql("UPDATE mixed.odd SET bad = bad + 1"))
    psql("UPDATE mixed.odd SET bad = coalesce(bad, 0) + 1")
    assert psql("SELECT bad FROM mixed.odd") == ["1", "13", "1"]


def test_a_wait_can_be_cancelled(cluster, psql):
    holder = Psql(cluster)
    holder("BEGIN;" + SET_PRICE.format(1))
    (waiter,) = psql("SELECT pg_backend_pid()")
    psql.send(SET_PRICE.format(2))
    active = f"SELECT 1 FROM pg_stat_activity WHERE pid = {waiter} AND state = 'active'"
    wait_until(lambda: cluster.sql(active))
    cluster.sql(f"SELECT pg_cancel_backend({waiter})")
    assert "canceling statement" in psql.answer()[0]
    holder.process.communicate("COMMIT;")
    assert psql("SELECT price FROM orders.product WHERE part_no = 'CHN-116'") == ["1.00"]


def test_a_dead_gateway_is_an_error_and_a_new_one_is_found(psql, linked):
    assert psql("BEGIN;" + SET_PRICE.format(1)) == []
    linked.stop(signal.SIGKILL)
    for statement in "COMMIT", JOIN:
        assert psql(statement)[0].startswith("ERROR"), statement
    with Gateway("--demo", listen=linked.address):
        assert "Quillfeather Cycles|Chain skips under load" in psql(JOIN)


def test_tls(cluster, psql, tmp_path):
    with Gateway("--demo", "--data", tmp_path, "--tls") as gateway:
        ca = cluster.directory / "ca.crt"
        ca.write_bytes((tmp_path / "tls.crt").read_bytes())
        ca.chmod(0o644)
        count = "; SELECT count(*) FROM orders.sales"
        plain = psql(f"ALTER SERVER orders OPTIONS (SET address '{gateway.address}')" + count)
        assert plain[0].startswith("ERROR")
        assert psql(f"ALTER SERVER orders OPTIONS (ca '{ca}')" + count) == ["8"]


def test_its_package_has_the_extension_alone(tmp_path):
    config = Path(PROGRAM).with_name("CPackFdwConfig.cmake")
    subprocess.run(["cpack", "--config", config, "-B", tmp_path], check=True, capture_output=True)
    (package,) = tmp_path.glob("postgresql-15-dsline-fdw_*.deb")
    listed = subprocess.check_output(["dpkg-deb", "--contents", package], text=True).splitlines()
    assert sorted(line.split()[-1] for line in listed if line[0] == "-") == [
        "./usr/lib/postgresql/15/lib/dsline_fdw.so",
        "./usr/share/postgresql/15/extension/dsline_fdw--1.0.sql",
        "./usr/share/postgresql/15/extension/dsline_fdw.control",
    ]


def test_the_tpch_queries_equal_those_on_native_tables(cluster, gateway, tmp_path):
    tpch = importlib.import_module("tpch_data")
    files = tpch.write_tables(tmp_path, 0.005)
    (tmp_path / "schema").write_text(tpch.image_schema(50_000))
    (tmp_path / "overlay").write_text(tpch.image_overlay())
    gateway.run("image", "create", tmp_path / "schema")
    gateway.run("image", "overlay", "TPCH", tmp_path / "overlay")
    gateway.run("image", "import", "TPCH", *files.values())
    gateway.run("sql", stdin=tpch.indexes(on_postgresql=False))
    cluster.import_database("TPCH", "tpch", gateway.variables())
    for table, file in files.items():
        cluster.sql(tpch.postgresql_table(table) + f"\\copy {table} FROM '{file}' CSV HEADER\n")
    cluster.sql(tpch.indexes(on_postgresql=True) + "ANALYZE")
    queries = (ROOT / "tests" / "bench" / "tpch.sql").read_text().split(";")[:-1]
    answers = [cluster.sql(query) for query in queries]
    assert len(answers) == 22 and sum(bool(answer.strip()) for answer in answers) >= 18
    for query, answer in zip(queries, answers):
        assert cluster.sql("SET search_path = tpch;" + query) == answer, query
