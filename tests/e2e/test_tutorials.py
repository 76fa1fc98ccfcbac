"""Follows each page of docs/tutorials, as its reader would.

A `sh` block is run. A `text` block is all that the commands before it print. A
block in any other language is saved under the name that ends the line before it.
"""

import re
import shlex
from pathlib import Path

import pytest
from conftest import PROGRAM, ROOT

PAGES = sorted((ROOT / "docs" / "tutorials").glob("*.md"))
BLOCK = re.compile(r"(?:`([^`\n]+)`:\n\n)?^```(\w+)\n(.*?)^```", re.DOTALL | re.MULTILINE)
SEPARATOR = "-- the next block --\n"
# A page that fails part of the way leaves no gateway behind.
PROLOGUE = "exec 2>&1\ntrap 'kill $(jobs -p) 2>/dev/null || true; wait' EXIT\n"


def read(page):
    """The page as one script, and what each `sh` block shows as its output, if anything."""
    script, shown = PROLOGUE, []
    for name, language, body in BLOCK.findall(page.read_text()):
        if language == "sh":
            script += f"{body}printf %s {shlex.quote(SEPARATOR)}\n"
            shown.append(None)
        elif language == "text":
            assert shown[-1] is None, f"no command prints {body}"
            shown[-1] = body
        else:
            assert name, f"the page gives no name to {body}"
            script += f"printf %s {shlex.quote(body)} >{name}\n"
    return script, shown


def test_each_family_has_a_tutorial():
    assert {"dictionary", "multivalue", "turboimage"} <= {page.stem for page in PAGES}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_its_commands_print_what_it_shows(page, bash, tmp_path_factory):
    source = tmp_path_factory.mktemp("source")
    for name in "examples", "protos":
        (source / name).symlink_to(ROOT / name)
    (source / "build").symlink_to(Path(PROGRAM).parent)
    script, shown = read(page)
    assert any(shown)

    # The page's gateway would take the usual port. This one is reached by its socket.
    output = bash(
        f"cd {shlex.quote(str(source))}\n{script}",
        TMPDIR=str(source),
        DSLINE_LISTEN="127.0.0.1:0",
        DSLINE_SOCKET=str(source / "socket"),
        DSLINE_ADDRESS=f"unix:{source}/socket",
    )
    for printed, expected in zip(output.split(SEPARATOR)[:-1], shown, strict=True):
        assert expected is None or printed == expected
