"""The commands that compile and call BASIC."""

import pytest
from conftest import dsline

ROUTINES = {
    "RATES.H": "EQUATE RATE TO 0.175",
    "WITH.TAX": "FUNCTION WITH.TAX(NET)\n$INCLUDE RATES.H\nRETURN NET * (1 + RATE)\nEND",
    "SPLIT": 'SUBROUTINE SPLIT(TEXT, PARTS)\nIF TEXT = "" THEN PRINT "empty"\n'
    'PARTS = CHANGE(TEXT, "é", @AM)\nRETURN\nEND',
}


def write_programs(directory, encoding="utf-8", line_end="\n"):
    (directory / "BP").mkdir()
    for name, source in ROUTINES.items():
        (directory / "BP" / name).write_text(source + "\n", encoding, newline=line_end)
    return directory / "BP"


def test_compile_tells_errors_from_what_is_unsupported(tmp_path):
    programs = write_programs(tmp_path)
    assert dsline("mv", "compile", programs).stdout == f"{programs}/SPLIT:2: unsupported: PRINT\n"
    (programs / "BAD").write_text("SUBROUTINE BAD\n\nGOSUB NOWHERE\n")
    result = dsline("mv", "compile", programs, status=1)
    assert result.stdout.startswith(f"{programs}/BAD:3: ")
    assert "1 of " in result.stderr


def test_an_imported_accounts_routines_can_be_called_at_once(gateway, tmp_path):
    (tmp_path / "site").mkdir()
    write_programs(tmp_path / "site", line_end="\r\n")
    gateway.run("mv", "import", "SITE", tmp_path / "site", "--map")
    assert gateway.run("mv", "call", "SITE", "WITH.TAX", "-a", "19.99").stdout == "23.4883\n"
    split = ("mv", "call", "SITE", "SPLIT", "-a")
    assert gateway.run(*split, "aéb", "-a", "").stdout == "aéb\na\tb\n"
    refused = gateway.run(*split, "", "-a", "", status=1).stderr
    assert "SPLIT:2" in refused and "PRINT" in refused


@pytest.mark.parametrize(
    "encoding, line_end", [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-8", "\r")]
)
def test_source_is_read_as_editors_save_it(demo, tmp_path, encoding, line_end):
    programs = write_programs(tmp_path, encoding, line_end)
    assert dsline("mv", "compile", programs).stdout == f"{programs}/SPLIT:2: unsupported: PRINT\n"
    demo.run("mv", "catalog", "SPLIT", programs / "SPLIT", "--basic")
    called = demo.run("mv", "call", "WORKSHOP", "SPLIT", "-a", "aéb", "-a", "")
    assert called.stdout == "aéb\na\tb\n"
