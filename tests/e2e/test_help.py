"""How the command line helps someone who does not know it."""

import os
import pty
import subprocess

from conftest import PROGRAM, dsline, environment


def test_help_gives_what_the_flag_does():
    assert dsline("help", "mv", "import").stdout == dsline("mv", "import", "--help").stdout
    assert dsline("help").stdout == dsline("--help").stdout


def test_the_manual_has_every_command_and_no_warnings():
    page = dsline("help", "--man").stdout
    shown = subprocess.run(
        ["man", "--warnings", "-l", "-"], input=page, capture_output=True, text=True, check=True
    )
    assert shown.stderr == ""
    for expected in ["dsline image alter", "--dry-run", "DSLINE_ADDRESS"]:
        assert expected in shown.stdout


def test_bash_completes_commands_and_options(bash):
    script = """
        eval "$(dsline completion bash)"
        try() { COMP_WORDS=(dsline "$@") COMP_CWORD=$#; _dsline; echo "${COMPREPLY[*]}"; }
        try im; try mv comp; try serve --htt; try help ba"""
    assert bash(script).splitlines() == ["image", "compile", "--http", "backup"]


def test_a_mistyped_word_gets_a_suggestion(demo):
    assert "did you mean image?" in dsline("imgae", "create", status=2).stderr
    assert "did you mean --listen?" in dsline("serve", "--lisen", "x", status=2).stderr
    for words, meant in [
        (["query", "rows", "ORDRES", "SALES"], "ORDERS"),
        (["query", "rows", "ORDERS", "CUSTOMR"], "CUSTOMER"),
        (["query", "rows", "ORDERS", "CUSTOMER", "-c", "COMPNAY"], "COMPANY"),
        (["call", "WhoAmIt", "{}"], "WhoAmI"),
    ]:
        assert meant in demo.run(*words, status=1).stderr.split("did you mean")[1]


def test_no_suggestion_names_what_is_hidden(demo):
    for words in [
        ["ORDERS", "SUPPLIR"],
        ["WORKSHOP", "JOBS", "-c", "LABOUR.CST"],
        ["ORDDBAA", "X"],
    ]:
        assert "did you" not in demo.run("query", "rows", *words, user="clerk", status=1).stderr


def test_a_failure_to_connect_is_one_plain_line(demo):
    wrong_tls = demo.run("user", "list", DSLINE_CA="system", status=1).stderr
    absent = dsline("user", "list", DSLINE_ADDRESS="unix:/none", DSLINE_PASSWORD="x", status=1)
    for message in wrong_tls, absent.stderr:
        assert message.count("\n") == 1 and "cannot reach" in message
        assert "UNKNOWN" not in message and "grpc" not in message and ".cc" not in message


def on_a_terminal(gateway, home, words, typed=()):
    """What the command shows. Each of `typed` is typed at a prompt."""
    ours, theirs = pty.openpty()
    variables = environment(HOME=str(home), TERM="vt100", **gateway.variables())
    with subprocess.Popen(
        [PROGRAM, *words], stdin=theirs, stdout=theirs, stderr=theirs, env=variables
    ):
        os.close(theirs)
        shown, waiting = b"", list(typed)
        try:
            while True:
                shown += os.read(ours, 4096)
                if waiting and shown.endswith(b":") and shown[-2:-1] in b"\n":
                    os.write(ours, waiting.pop(0).encode())
        except OSError:
            os.close(ours)
    return shown.decode()


def test_the_shell_remembers_lines_but_not_passwords(demo, tmp_path):
    on_a_terminal(demo, tmp_path, ["shell"], ["LISTEQ\n", "HELLO A/SECRET.B\n", "EXIT\n"])
    history = (tmp_path / ".dsline_shell_history").read_text()
    assert "LISTEQ" in history and "SECRET" not in history


def test_an_export_shows_its_progress_on_a_terminal(demo, tmp_path):
    words = ["image", "export", "ORDERS"]
    assert "\r" in on_a_terminal(demo, tmp_path, [*words, tmp_path / "a"]).replace("\r\n", "")
    assert "\r" not in demo.run(*words, tmp_path / "b").stderr
