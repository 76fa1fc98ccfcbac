"""Times the routines of timing/ on a gateway and on a running ScarletDME.

    compare_speed.py QM ACCOUNT_DIRECTORY

The gateway is the one that `dsline` reaches by its usual variables. It gets the account TIMING.
Each side times itself by SYSTEM(1020), and both must give the same result.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from record import HERE, Account

DSLINE = os.environ.get("DSLINE_PROGRAM", "dsline")
SIZE, ROUNDS = 100_000, int(os.environ.get("ROUNDS", 5))
TIMER = """SUBROUTINE TIMER(NAME, N, R)
START = SYSTEM(1020)
CALL @NAME(N, R)
R = (SYSTEM(1020) - START) : " " : R
RETURN
END
"""
DRIVER = f"""CALL TIMER(FIELD(@SENTENCE, " ", 4), {SIZE}, R)
OPEN "RESULTS" TO F THEN WRITE R TO F, "TIME"
END
"""


def dsline(*words):
    return subprocess.run([DSLINE, *words], check=True, capture_output=True, text=True).stdout


def main(qm, directory):
    peer = Account(qm, directory)
    peer.prepare()
    names = sorted(path.name for path in (HERE / "timing").iterdir())
    with tempfile.TemporaryDirectory() as account:
        programs = Path(shutil.copytree(HERE / "timing", Path(account) / "BP"))
        shutil.copy(HERE / "routines" / "DOUBLED", programs)
        (programs / "TIMER").write_text(TIMER)
        dsline("mv", "import", "TIMING", account, "--map", "--replace")
        for path in programs.iterdir():
            peer.add(path.name, path.read_text())
            peer.run([f"BASIC BP {path.name}", f"CATALOG BP {path.name} LOCAL"])
    peer.add("DRIVER", DRIVER)
    peer.run(["BASIC BP DRIVER"])

    def here(name):
        return dsline("mv", "call", "TIMING", "TIMER", "-a", name, "-a", str(SIZE), "-a", "")

    def there(name):
        peer.run([f"RUN BP DRIVER {name}"])
        return (peer.directory / "RESULTS" / "TIME").read_text()

    for name in names:
        runs = [[side(name).split()[-2:] for side in (here, there)] for _ in range(ROUNDS)]
        assert len({result for both in runs for _, result in both}) == 1, runs
        ours, theirs = (median(float(both[side][0]) for both in runs) for side in (0, 1))
        print(f"{name:12}{ours:7.0f} ms against {theirs:7.0f} ms: {theirs / ours:5.1f}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
