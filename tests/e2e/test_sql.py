"""`dsline sql`, with a statement, a script and a terminal."""

import datetime
import json
import os
import pty
import signal
import subprocess

import openpyxl
import pytest
from conftest import PROGRAM, ROOT, environment, wait_until

XDEMO = ROOT.parent / "shared" / "data" / "xdemo"


def test_the_sum_of_xdemos_rentals_is_exact(gateway):
    if not XDEMO.is_dir():
        pytest.skip("Rocket's XDEMO files are not beside the checkout")
    gateway.run("mv", "import", "XDEMO", XDEMO, "--map")
    statement = "SELECT COUNT(*), SUM(ACTUAL_COST) FROM XDEMO.RENTAL_DETAILS_RENTAL_INFO"
    printed = gateway.run("sql", "--format", "csv", statement).stdout
    assert printed == "COUNT(*),SUM(ACTUAL_COST)\n8834,35497.56\n"


def test_csv_keeps_text_from_being_a_formula_and_json_keeps_it_as_it_is(demo):
    statement = "SELECT ? AS '=x', '+1' AS b, '-1' AS c, '@a' AS d, -1 AS e"
    printed = demo.run("sql", "--format", "csv", statement, "-p", "=1+1").stdout
    assert printed == "'=x,b,c,d,e\n'=1+1,'+1,'-1,'@a,-1\n"
    row = json.loads(demo.run("sql", "--format", "json", statement, "-p", "=1+1").stdout)
    assert row == {"=x": "=1+1", "b": "+1", "c": "-1", "d": "@a", "e": -1}


def test_a_parameter_is_a_number_only_if_it_is_written_as_one(demo):
    kinds = "SELECT typeof(?), typeof(?), typeof(?), ?"
    given = ["-p7", "-p1.5", "-p007", "-p'1.50'"]
    assert demo.run("sql", "--format", "csv", kinds, *given).stdout.endswith(
        "integer,real,text,1.50\n"
    )
    assert demo.run("sql", "SELECT ? * 2 AS n", "-p12.50").stdout.split() == ["n", "25.00"]


def test_json_keeps_two_columns_of_one_name_and_no_number_has_an_exponent(demo):
    printed = demo.run("sql", "--format", "json", 'SELECT 1 a, 1e22 a, 2.5e-7 "a:2"').stdout
    assert printed == '{"a":1,"a:3":10000000000000000000000,"a:2":0.00000025}\n'


def test_a_workbook_has_real_numbers_and_dates_and_its_text_stays_text(demo, tmp_path):
    file = tmp_path / "out.xlsx"
    statement = """SELECT 19.90 AS '=a', 7, DATE '2024-02-29', TIME '13:30', '=1+1', '007', NULL,
        12345678901234567.89 AS wide, 1 / 3.0, 'é'; SELECT 1"""
    warned = demo.run("sql", "--format", "xlsx", "--output", file, stdin=statement).stderr
    assert "wide has values" in warned
    first, second = openpyxl.load_workbook(file).worksheets
    assert [cell.value for cell in first[2]] == [
        *(19.9, 7, datetime.datetime(2024, 2, 29), datetime.time(13, 30), "=1+1", "007", None),
        *("12345678901234567.89", pytest.approx(1 / 3), "é"),
    ]
    assert [first[place].data_type for place in ["A1", "A2", "E2"]] == ["s", "n", "s"]
    assert first["A2"].number_format == "0.00" and second["A2"].value == 1


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_an_output_file_is_whole_or_absent_and_replaces_nothing(form, demo, tmp_path):
    options = ["sql", "--format", form, "--output", tmp_path / "out"]
    demo.run(*options, stdin="SELECT 1; SELECT nonsense", status=1)
    assert not list(tmp_path.iterdir())
    assert demo.run(*options, "SELECT 1").stdout == ""
    written = (tmp_path / "out").read_bytes()
    demo.run(*options, "SELECT 2", status=1)
    assert written and (tmp_path / "out").read_bytes() == written


def test_a_script_stops_at_its_first_error_and_commits_only_when_told(node):
    count = "SELECT COUNT(*) AS n FROM WORKSHOP.JOBS"
    delete = "DELETE FROM WORKSHOP.JOBS\r\n WHERE ';' = ';';"
    script = f"\ufeff-- a; comment\r\nBEGIN;\r\n{delete}{count};"
    unfinished = node.run("sql", stdin=script, status=1)
    assert unfinished.stdout.split() == ["n", "0"]
    assert "4 rows changed" in unfinished.stderr and "rolled back" in unfinished.stderr
    assert "statement 4" in node.run("sql", stdin=script + "SELEC; COMMIT", status=1).stderr
    assert node.run("sql", count).stdout.split() == ["n", "4"]
    node.run("sql", stdin=script + "COMMIT")
    assert node.run("sql", count).stdout.split() == ["n", "0"]


def converse(gateway, home, *exchanges, leave=signal.SIGTERM):
    """Types each text at a prompt, or does what is given in its place, and awaits the answer."""
    ours, theirs = pty.openpty()
    variables = environment(HOME=str(home), TERM="vt100", **gateway.variables())
    process = subprocess.Popen(
        [PROGRAM, "sql"], stdin=theirs, stdout=theirs, stderr=theirs, env=variables
    )
    os.close(theirs)
    for typed, answer in [("", "sql> "), *exchanges]:
        if callable(typed):
            typed(process, ours)
        else:
            os.write(ours, typed.encode())
        shown = b""
        while answer.encode() not in shown or not shown.endswith(b"> "):
            shown += os.read(ours, 4096)
    process.send_signal(leave)
    process.wait(timeout=60)
    os.close(ours)


def test_the_prompt_outlives_an_error_and_remembers_across_runs(demo, tmp_path):
    converse(
        demo, tmp_path, ("SELEC;\n", "is SELECT"), ("SELECT 6 *\n", "...> "), ("7;\n", "42")
    )
    converse(demo, tmp_path, ("\x10\n", "42"))
    assert (tmp_path / ".dsline_sql_history").stat().st_mode & 0o077 == 0


def test_the_prompt_completes_names_lists_tables_and_marks_a_transaction(demo, tmp_path):
    converse(
        demo,
        tmp_path,
        ("help\n", "describe TABLE"),
        ("tables\n", "JOBS_PARTS"),
        ("describe orders.customer\n", "CREDIT-LIMIT"),
        ("SELECT credit-\t FROM ORDERS.custo\t LIMIT 2;\n", "2 rows"),
        ("BEGIN;\n", "sql*> "),
        ("ROLLBACK;\n", "sql> "),
    )
    history = (tmp_path / ".dsline_sql_history").read_text().replace("\\040", " ")
    assert 'SELECT "CREDIT-LIMIT" FROM ORDERS.CUSTOMER LIMIT 2;' in history


@pytest.mark.parametrize("leave", [signal.SIGINT, signal.SIGHUP])
def test_ctrl_c_cancels_a_statement_and_leaving_frees_the_locks(leave, node, tmp_path):
    def interrupt_endless_query(process, terminal):
        os.write(terminal, b"WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i FROM n)")
        os.write(terminal, b" SELECT COUNT(*) FROM n;\n")
        wait_until(lambda: "ExecuteSql" in node.run("session", "list").stdout)
        process.send_signal(signal.SIGINT)

    converse(
        node,
        tmp_path,
        ("BEGIN; DELETE FROM ORDERS.SALES;\n", "rows changed"),
        (interrupt_endless_query, "was cancelled"),
        ("SELECT COUNT(*) + 40 + 2 FROM ORDERS.SALES;\n", "42"),
        leave=leave,
    )
    assert "locks" not in node.describe("ORDERS")
