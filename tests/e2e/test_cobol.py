"""`dsline cobol`: each of HP's extensions is built, run, and judged by its result."""

import re
import subprocess
import textwrap

import pytest
from conftest import dsline, environment


def fixed(text):
    """A line that starts with $, * or - has that in column 7. Others start in column 8."""
    lines = textwrap.dedent(text).strip("\n").splitlines()
    return "".join(
        f"{number:04}00{'' if line[:1] in '$*-' else ' '}{line}\n"
        for number, line in enumerate(lines, 1)
    )


def program(data="", procedure="", first="", names="", files=("", ""), name="MAIN", using=""):
    parts = [
        first,
        f"IDENTIFICATION DIVISION.\nPROGRAM-ID. {name}.\nENVIRONMENT DIVISION.",
        names and f"CONFIGURATION SECTION.\nSPECIAL-NAMES.\n    {names}",
        files[0] and "INPUT-OUTPUT SECTION.\nFILE-CONTROL.",
        files[0],
        "DATA DIVISION.",
        files[1] and "FILE SECTION.",
        files[1],
        "WORKING-STORAGE SECTION.",
        data,
        f"PROCEDURE DIVISION{using}.\nSTART-HERE.",
        procedure,
    ]
    return fixed("\n".join(textwrap.dedent(part).strip("\n") for part in parts if part))


@pytest.fixture
def execute(tmp_path):
    """Builds the sources, and gives the lines that the program prints."""

    def build_and_run(*sources, options=(), stdin="", status=0, **variables):
        paths = [tmp_path / f"SOURCE{index}" for index in range(len(sources))]
        for path, source in zip(paths, sources):
            path.write_text(source)
        dsline("cobol", "build", *paths, *options, "-o", tmp_path / "program")
        assert [path.read_text() for path in paths] == list(sources)
        result = subprocess.run(
            [tmp_path / "program"],
            cwd=tmp_path,
            env=environment(**variables),
            input=stdin,
            capture_output=True,
            text=True,
            timeout=60,
        )
        assert result.returncode == status, result.stderr
        return result.stdout.splitlines()

    return build_and_run


def test_octal_literals_are_bytes_or_numbers_by_their_context(execute):
    data = """
        01 LETTER PIC X VALUE %101.
           88 IS-B VALUE %102.
        01 WIDE   PIC X(4) VALUE %40502.
        01 COUNT1 PIC 999 VALUE %101.
        01 LINE1  PIC X(6) VALUE SPACES.
        """
    procedure = """
        DISPLAY LETTER WIDE COUNT1 %103 " %101".
        MOVE %102 TO LETTER. ADD %10 TO COUNT1.
        IF IS-B AND LETTER = %101 OR %102 DISPLAY "B " COUNT1.
        EVALUATE LETTER WHEN %102 DISPLAY "WHEN" END-EVALUATE.
        STRING "X" %101 "X" DELIMITED BY SIZE INTO LINE1.
        INSPECT LINE1 REPLACING ALL %130 BY %131.
        DISPLAY LINE1.
        IF COUNT1 = %111 DISPLAY "NUMBER".
        """
    lines = execute(program(data, procedure))
    assert lines == ["AAB  065C %101", "B 073", "WHEN", "YAY   ", "NUMBER"]


def test_the_preprocessor(execute, tmp_path):
    (tmp_path / "lib" / "copylib").mkdir(parents=True)
    (tmp_path / "lib" / "copylib" / "fields").write_text(fixed('01 :X:-NAME PIC X(3) VALUE "LIB".'))
    (tmp_path / "lib" / "PART").write_text(fixed('    DISPLAY "INCLUDED".'))
    members = [('DISPLAY "ONE"', "ONE"), ('DISPLAY "TWO"', "TWO")]
    (tmp_path / "lib" / "FLAT").write_text("".join(f"{' ' * 11}{a:61}{b}\n" for a, b in members))
    first = """
        $CONTROL USLINIT,&
        $        LIST
        $TITLE "A title"
        $SET X1=ON
        $DEFINE %SHOW=
            DISPLAY !1 "-" !2#
        """
    procedure = """
        $IF X1=OFF
            DISPLAY "SKIPPED".
        $SET X2=ON
        $IF X2=OFF
            %SHOW("A"#,MY-NAME#).
        $IF
        $PAGE
        $INCLUDE PART
            copy two in flat nolist. .
        * DISPLAY "A COMMENT, %101".
            DISPLAY "CONTINUED
        -    "LITERAL".
        """
    source = program("COPY FIELDS NOLIST REPLACING ==:X:== BY ==MY==.", procedure, first)
    lines = execute(source, options=["-I", tmp_path / "lib"])
    assert lines[:3] == ["A-LIB", "INCLUDED", "TWO"]
    assert re.fullmatch("CONTINUED +LITERAL", lines[3])


def test_intrinsics_get_values_omissions_and_condition_codes(execute):
    data = """
        01 TEXT1  PIC X(8) VALUE "12X".
        01 HALF   PIC S9(4) COMP.
        01 SHOWN  PIC -(5)9.
        01 ZONED  PIC S9(4).
        01 LINE1  PIC X(20) VALUE "RUN X".
        01 NAME1  PIC X(8) VALUE "COPIES".
        01 WORD1  PIC S9(9) COMP.
        01 TABLE1. 05 CELL PIC X(3) OCCURS 4.
        """
    procedure = r"""
        CALL INTRINSIC "BINARY" USING TEXT1 2 GIVING HALF.
        IF CC = 0 MOVE HALF TO SHOWN DISPLAY SHOWN.
        CALL INTRINSIC "BINARY" USING TEXT1, \3\ GIVING HALF.
        IF CC < 0 DISPLAY "CCL".
        CALL INTRINSIC "ASCII" USING \%17\ 16 TEXT1 GIVING ZONED.
        DISPLAY TEXT1.
        MOVE %15 TO LINE1(6:1).
        CALL INTRINSIC "HPCICOMMAND" USING LINE1 ZONED \\ 2.
        MOVE ZONED TO SHOWN. DISPLAY SHOWN.
        CALL INTRINSIC "HPCIGETVAR" USING NAME1 \\ 1 WORD1.
        MOVE WORD1 TO SHOWN. DISPLAY SHOWN.
        CALL INTRINSIC ".LEN." USING TABLE1 GIVING HALF.
        MOVE HALF TO SHOWN. DISPLAY SHOWN.
        CALL INTRINSIC ".LOC." USING @CELL(3) GIVING WORD1.
        COMPUTE ZONED = FUNCTION MOD(WORD1, 1000).
        CALL INTRINSIC ".LOC." USING @TABLE1 GIVING WORD1.
        COMPUTE SHOWN = FUNCTION MOD(ZONED - WORD1, 1000).
        DISPLAY SHOWN.
        CALL INTRINSIC "PAUSE" USING -1.
        IF CC < 0 CALL INTRINSIC "QUIT" USING \4\.
        """
    lines = execute(program(data, procedure, names="CONDITION-CODE IS CC."), COPIES="42", status=1)
    assert [line.strip() for line in lines] == ["12", "CCL", "000F", "975", "42", "12", "6"]


def test_subprograms_in_cobol_and_c(execute, tmp_path):
    def counter(name, control):
        procedure = "ADD 1 TO CALLS. DISPLAY CALLS. MOVE 5 TO RETURN-CODE. GOBACK."
        return program("01 CALLS PIC 9 VALUE 0.", procedure, f"$CONTROL {control}", name=name)

    (tmp_path / "twice.c").write_text("int twice(int n, char* p) { return p ? 0 : 2 * n; }")
    procedure = r"""
        PERFORM 2 TIMES CALL "fresh" CALL "Lasting" END-PERFORM.
        CALL "TWICE" USING \21\ \\ GIVING RESULT1.
        DISPLAY RESULT1.
        """
    sources = [program("01 RESULT1 PIC 99 COMP.", procedure)]
    sources += [counter("FRESH", "DYNAMIC"), counter("lasting", "SUBPROGRAM")]
    lines = execute(*sources, options=[tmp_path / "twice.c"])
    assert list(map(int, lines)) == [1, 1, 1, 2, 42]


@pytest.mark.parametrize("control, size", [("SYNC32", 16), ("SYNC16", 12)])
def test_sizes_signs_and_alignment_are_hps(execute, control, size):
    data = """
        01 ALIGNED.
           05 A PIC X
           05 B PIC S9(4) COMP SYNC.
           05 C PIC S9(18) COMP SYNC.
        01 SMALL PIC S99 COMP.
        01 SHOWN PIC 9(5).
        01 SIGNED1. 05 ZONED PIC S99 VALUE -12.
        """
    procedure = """
        MOVE FUNCTION LENGTH(ALIGNED) TO SHOWN. DISPLAY SHOWN.
        MOVE 30000 TO SHOWN. MOVE SHOWN TO SMALL. MOVE SMALL TO SHOWN.
        DISPLAY SHOWN SIGNED1.
        """
    lines = execute(program(data, procedure, f"$CONTROL {control}"))
    assert lines == [f"{size:05}", "300001K"]


def test_registers_switches_examine_and_freed_words(execute):
    data = """
        01 FONT         PIC X(8) VALUE "00A0B".
        01 TIMEOUT      PIC X(6).
        01 COMMAND-LINE PIC 99.
        """
    procedure = """
        MOVE TIME-OF-DAY TO TIMEOUT.
        DISPLAY TIMEOUT " " TIME-OF-DAY " " CURRENT-DATE.
        DISPLAY WHEN-COMPILED.
        EXAMINE FONT TALLYING LEADING "0" REPLACING BY "*".
        MOVE TALLY TO COMMAND-LINE. DISPLAY FONT COMMAND-LINE.
        IF LAST-ON AND NOT OTHER-ON DISPLAY "SW15".
        """
    names = "SW15 ON STATUS IS LAST-ON\n    SW14 ON STATUS IS OTHER-ON."
    lines = execute(program(data, procedure, names=names), DSLINE_PARM="1")
    time, date = r"\d\d:\d\d:\d\d", r"[01]\d/[0-3]\d/\d\d"
    assert re.fullmatch(rf"\d{{6}} {time} {date}", lines[0])
    assert re.fullmatch(f"{date} {time}", lines[1]) and lines[2:] == ["**A0B   02", "SW15"]


def test_accept_free(execute):
    procedure = """
        ACCEPT AMOUNT FREE. MOVE AMOUNT TO SHOWN. DISPLAY SHOWN.
        ACCEPT AMOUNT FREE ON INPUT ERROR DISPLAY "BAD".
        ACCEPT WORD1 FREE. DISPLAY WORD1.
        """
    data = "01 AMOUNT PIC S999V99.\n01 SHOWN PIC -ZZ9.99.\n01 WORD1 PIC X(5)."
    lines = execute(program(data, procedure), stdin="1234\n-3.5\nx\nab&\nc#d\n")
    assert "AGAIN" in lines[0] and lines[1:] == ["-  3.50", "BAD", "abc  "]


def test_files_follow_equations(execute, tmp_path):
    select = """
        SELECT INPUT1 ASSIGN TO "SOURCE,,,,500".
        SELECT OUTPUT1 ASSIGN TO "UNUSED" USING NAME1.
        """
    records = "FD INPUT1.\n01 IN-LINE PIC X(4).\nFD OUTPUT1.\n01 OUT-LINE PIC X(4)."
    data = '01 NAME1 PIC X(8) VALUE "REPORT".\n01 LINE1 PIC X(40).\n01 ERROR1 PIC S9(4) COMP.'
    procedure = """
            OPEN INPUT INPUT1. READ INPUT1. PERFORM WRITE-ONE.
            STRING "FILE REPORT=$STDLIST" %15 DELIMITED SIZE INTO LINE1.
            PERFORM EQUATE THRU WRITE-ONE.
            STRING "FILE REPORT=$NULL" %15 DELIMITED SIZE INTO LINE1.
            PERFORM EQUATE THRU WRITE-ONE.
            CLOSE INPUT1. STOP RUN.
        EQUATE.
            CALL INTRINSIC "COMMAND" USING LINE1 ERROR1 ERROR1.
        WRITE-ONE.
            OPEN OUTPUT OUTPUT1. WRITE OUT-LINE FROM IN-LINE.
            CLOSE OUTPUT1.
        """
    (tmp_path / "monday.txt").write_text("data")
    source = program(data, procedure, files=(select, records))
    assert execute(source, DSLINE_FILE_SOURCE="./monday.txt") == ["data"]
    assert (tmp_path / "REPORT").read_text() == "data"


def test_faults_point_into_the_users_file_and_no_program_is_made(tmp_path):
    source, output = tmp_path / "my $(source)", tmp_path / "program"
    for statement, fault in [
        ("COPY ABSENT OF SITELIB.", "ABSENT"),
        ('CALL INTRINSIC "VOPENTERM" USING A.', "VPLUS"),
        ('CALL INTRINSIC "QUIT".', "QUIT takes 1"),
        ('CALL "SITE" USING A.', "--allow-missing"),
        ("%UNDEFINED.", "UNDEFINED"),
        ("MOVE A TO NOWHERE.", "NOWHERE"),
    ]:
        source.write_text(program("01 A PIC X.", f"    DISPLAY A.\n    {statement}"))
        errors = dsline("cobol", "build", source, "-o", output, status=1).stderr
        assert re.search(rf"my \$\(source\):10: .*{fault}", errors) and not output.exists()
    dsline("cobol", "build", source, "-o", source, status=1)
    assert "NOWHERE" in source.read_text()


def test_a_source_is_the_same_however_it_was_saved(tmp_path):
    text = program("01 A PIC X VALUE %101.", "    DISPLAY A.")
    marked = "".join(f"{line:72}CHANGE01\n" for line in text.splitlines())
    forms = [text.encode(), text.replace("\n", "\r\n").encode("utf-8-sig"), text.encode("utf-16")]
    translations = set()
    for form in [*forms, marked.encode(), text.lower().encode()]:
        (tmp_path / "SOURCE").write_bytes(form)
        translations.add(dsline("cobol", "translate", tmp_path / "SOURCE").stdout)
    assert len(translations) == 1


def test_a_survey_lists_what_each_program_lacks(tmp_path):
    (tmp_path / "WHOLE").write_text(program("", '    CALL "PART".', name="WHOLE"))
    lacking = '    COPY GONE OF LIB.\n    CALL INTRINSIC "FOPEN".\n    CALL "SITE".'
    (tmp_path / "PART").write_text(program("", lacking, name="PART"))
    (tmp_path / "README").write_text("No program.\n")
    report = dsline("cobol", "survey", tmp_path).stdout
    assert "WHOLE: lacks nothing" in report and "1 of 2 files lack nothing" in report
    assert all(word in report for word in ["GONE", "file intrinsics: FOPEN", "SITE"])
