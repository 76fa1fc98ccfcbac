"""Records what a running ScarletDME gives for the programs of this folder.

    record.py QM ACCOUNT_DIRECTORY FILE...

QM is the server's `qm` program. The account must be one that can be thrown away. README.md has
the format of the files, whose "=>" lines are rewritten.
"""

import re
import shutil
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent
SHOWN_MARKS = {0xFE: "^", 0xFD: "]", 0xFC: "\\"}


def show(value):
    def escape(byte):
        plain = 32 <= byte < 127 and chr(byte) not in "^]\\%"
        return SHOWN_MARKS.get(byte) or (chr(byte) if plain else f"%{byte:02X}")

    return '"' + "".join(map(escape, value)) + '"'


class Account:
    def __init__(self, qm, directory):
        self.qm, self.directory = qm, Path(directory)

    def run(self, commands):
        # The terminal driver inverts the case of what is typed.
        typed = "".join(f"{line.swapcase()}\n" for line in [*commands, "OFF"])
        subprocess.run([self.qm], cwd=self.directory, input=typed.encode(), capture_output=True,
                       timeout=20, check=False)

    def add(self, name, source):
        (self.directory / "BP" / name).write_text(source, encoding="latin-1")

    def prepare(self):
        commands = ["CREATE.FILE PARTS", "CREATE.FILE MAKERS", "CREATE.FILE RESULTS DIRECTORY"]
        for path in sorted((HERE / "routines").iterdir()):
            self.add(path.name, path.read_text())
            if not path.name.endswith(".H"):
                commands += [f"BASIC BP {path.name}", f"CATALOG BP {path.name} LOCAL"]
        self.run(commands)

    def results(self, programs):
        """Gives each program's R, or None where it does not compile or does not return."""
        shutil.rmtree(self.directory / "RESULTS")
        (self.directory / "RESULTS").mkdir()
        for number, program in enumerate(programs):
            self.add(f"CASE{number}", f"SUBROUTINE CASE{number}(R)\n{program}RETURN\nEND\n")
            (self.directory / "BP.OUT" / f"CASE{number}").unlink(missing_ok=True)
        self.add("DRIVER", DRIVER)
        self.run(["BASIC BP DRIVER"])
        for number in range(len(programs)):
            # A session each, so that no program sees another's common or select lists.
            self.run([f"BASIC BP CASE{number}", f"CATALOG BP CASE{number} LOCAL",
                      f"RUN BP DRIVER CASE{number}"])
            path = self.directory / "RESULTS" / f"CASE{number}"
            yield bytes.fromhex(path.read_text()[1:]) if path.exists() else None


DRIVER = """NAME = FIELD(@SENTENCE, " ", 4)
CALL FILL.FILES
R = ""
CALL @NAME(R)
OPEN "RESULTS" TO F ELSE STOP
WRITE "=" : OCONV(CONVERT(@IM:@FM:@VM:@SM:@TM, CHAR(1):CHAR(2):CHAR(3):CHAR(4):CHAR(5), R), \
"MX0C") TO F, NAME
END
"""
MARKS_RESTORED = bytes.maketrans(b"\1\2\3\4\5", b"\xff\xfe\xfd\xfc\xfb")


def record(account, path):
    cases = re.findall(r"(.*?)^=>[^\n]*\n((?:!>[^\n]*\n)?)", path.read_text(), re.S | re.M)
    results = account.results([program for program, _ in cases])
    path.write_text("".join(
        f"{program}=> {'fails' if result is None else show(result.translate(MARKS_RESTORED))}\n"
        + ours for (program, ours), result in zip(cases, results)))


def main(qm, directory, *files):
    account = Account(qm, directory)
    account.prepare()
    for file in files:
        record(account, Path(file))


if __name__ == "__main__":
    main(*sys.argv[1:])
