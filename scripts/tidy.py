"""Runs clang-tidy on every translation unit of ours that could have changed.

A unit is skipped if it passed before with the same inputs, or, with --base, if
none of its inputs differs from that commit. Needs a finished build in build/.
"""

import argparse
import concurrent.futures
import functools
import hashlib
import json
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "dsline-tidy"


def output_of(*command: str) -> str:
    return subprocess.run(command, cwd=ROOT, check=True, capture_output=True, text=True).stdout


def inputs_by_unit() -> dict[Path, list[Path]]:
    """Each source file with everything it includes, as the build recorded it."""
    units = {}
    for record in output_of("ninja", "-C", str(BUILD), "-t", "deps").split("\n\n"):
        paths = [Path(os.path.normpath(BUILD / line.strip())) for line in record.splitlines()[1:]]
        if paths:
            units[paths[0]] = paths
    return units


@functools.cache
def digest_of(path: Path) -> bytes:
    return hashlib.sha256(path.read_bytes()).digest()


def stamp_of(command: str, inputs: list[Path]) -> Path:
    """The file whose presence says that these inputs passed, in any checkout."""
    digest = hashlib.sha256(command.replace(str(ROOT), "").encode())
    for path in [ROOT / ".clang-tidy", *inputs]:
        digest.update(digest_of(path))
    return CACHE / digest.hexdigest()


def changes_since(base: str) -> set[Path] | None:
    """The files that differ from base; None if the change can reach any unit."""
    names = output_of("git", "diff", "--name-only", base).splitlines()
    names += output_of("git", "ls-files", "--others", "--exclude-standard").splitlines()
    if any(name.endswith((".clang-tidy", ".cmake", "CMakeLists.txt", ".proto")) for name in names):
        return None
    return {ROOT / name for name in names}


def passes(unit: Path, stamp: Path) -> bool:
    # The compile commands are GCC's, and have warning flags that Clang lacks.
    command = ["clang-tidy", "--quiet", "-p", str(BUILD), "--extra-arg=-Wno-unknown-warning-option"]
    result = subprocess.run([*command, str(unit)], capture_output=True, text=True)
    if result.returncode != 0:
        print(result.stdout or result.stderr, flush=True)
        return False
    stamp.touch()
    return True


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--base", help="a commit that passed")
    base = parser.parse_args().base
    changed = changes_since(base) if base else None
    version = output_of("clang-tidy", "--version").splitlines()[0]
    inputs = inputs_by_unit()

    CACHE.mkdir(parents=True, exist_ok=True)
    entries = json.loads((BUILD / "compile_commands.json").read_text())
    ours = {Path(e["file"]): e["command"] for e in entries if BUILD not in Path(e["file"]).parents}
    due = {}
    for unit, command in ours.items():
        stamp = stamp_of(version + command, inputs[unit])
        if not stamp.exists() and (changed is None or changed.intersection(inputs[unit])):
            due[unit] = stamp
    print(f"clang-tidy: checking {len(due)} of {len(ours)} units", flush=True)
    with concurrent.futures.ThreadPoolExecutor(os.cpu_count()) as pool:
        return 0 if all(list(pool.map(passes, due.keys(), due.values()))) else 1


if __name__ == "__main__":
    sys.exit(main())
