"""Runs clang-tidy on each unit of the build, and compiles each file of a unit by itself.

The first also applies Clang's thread-safety analysis. The second shows that a file has the
includes that it needs, as an editor or a debug build requires. A check is skipped if it passed
before with the same inputs, or, with --base, if none of its inputs differs from that commit.
Needs a finished build in build/.
"""

import argparse
import concurrent.futures
import functools
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "dsline-tidy"
# The compile commands are GCC's, and have warning flags that Clang lacks.
LENIENT = "-Wno-unknown-warning-option"


def output_of(*command: str) -> str:
    return subprocess.run(command, cwd=ROOT, check=True, capture_output=True, text=True).stdout


def inputs_by_unit() -> dict[Path, list[Path]]:
    """Each unit with everything it includes, as the build recorded it."""
    units = {}
    for record in output_of("ninja", "-C", str(BUILD), "-t", "deps").split("\n\n"):
        paths = [Path(os.path.normpath(BUILD / line.strip())) for line in record.splitlines()[1:]]
        if paths:
            units[paths[0]] = paths
    return units


@functools.cache
def digest_of(path: Path) -> bytes:
    return hashlib.sha256(path.read_bytes().replace(bytes(ROOT), b"")).digest()


@dataclass
class Check:
    command: list[str]
    # The compiler's version and flags.
    setting: str
    inputs: list[Path]

    @functools.cached_property
    def stamp(self) -> Path:
        """The file whose presence says that this check has passed, in any checkout."""
        text = self.setting + shlex.join(self.command)
        digest = hashlib.sha256(text.replace(str(ROOT), "").encode())
        for path in [ROOT / ".clang-tidy", *self.inputs]:
            digest.update(digest_of(path))
        return CACHE / digest.hexdigest()

    def passes(self) -> bool:
        result = subprocess.run(self.command, capture_output=True, text=True)
        if result.returncode != 0:
            print(result.stdout or result.stderr, flush=True)
            return False
        self.stamp.touch()
        return True


def all_checks() -> list[Check]:
    """The long ones first, so that no core idles at the end."""
    version = output_of("clang-tidy", "--version").splitlines()[0]
    inputs = inputs_by_unit()
    of_units, of_files = [], []
    for entry in json.loads((BUILD / "compile_commands.json").read_text()):
        unit, setting = Path(entry["file"]), version + entry["command"]
        if unit.name.endswith(".pb.cc"):
            continue
        tidy = ["clang-tidy", "--quiet", "-p", str(BUILD), f"--extra-arg={LENIENT}", str(unit)]
        of_units.append(Check(tidy, setting, inputs[unit]))
        files = re.findall(r'#include "(.*)"', unit.read_text()) if BUILD in unit.parents else []
        words = shlex.split(entry["command"])
        clang = ["clang++", "-fsyntax-only", "-w", *words[1:words.index("-o")]]
        if len(files) > 1:
            of_files += [Check([*clang, file], setting, inputs[unit]) for file in files]
    return of_units + of_files


def changes_since(base: str) -> set[Path] | None:
    """The files that differ from base; None if the change can reach any unit."""
    names = output_of("git", "diff", "--name-only", base).splitlines()
    names += output_of("git", "ls-files", "--others", "--exclude-standard").splitlines()
    if any(name.endswith((".clang-tidy", ".cmake", "CMakeLists.txt", ".proto")) for name in names):
        return None
    return {ROOT / name for name in names}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--base", help="a commit that passed")
    base = parser.parse_args().base
    changed = changes_since(base) if base else None
    CACHE.mkdir(parents=True, exist_ok=True)
    checks = all_checks()
    due = [
        check
        for check in checks
        if not check.stamp.exists() and (changed is None or changed.intersection(check.inputs))
    ]
    print(f"clang-tidy and single files: running {len(due)} of {len(checks)} checks", flush=True)
    with concurrent.futures.ThreadPoolExecutor(os.cpu_count()) as pool:
        return 0 if all(list(pool.map(Check.passes, due))) else 1


if __name__ == "__main__":
    sys.exit(main())
