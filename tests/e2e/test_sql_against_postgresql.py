"""Random statements over decimals and dates give the values that a real PostgreSQL gives."""

import csv
import os
import random
import re
from decimal import Decimal, InvalidOperation

STATEMENTS = int(os.environ.get("DSLINE_TEST_STATEMENTS", "2000"))
SEED = int(os.environ.get("DSLINE_TEST_SEED", "59"))
# The digits and the scale of each decimal column.
DECIMALS = {"CENTS": (11, 0), "PRICE": (11, 2), "RATE": (7, 6), "WIDE": (27, 4)}
SCHEMA = """BEGIN DATA BASE B; ITEMS: ID, I2; N, I2; CENTS, P12; PRICE, P12; RATE, Z8; WIDE, P28;
DUE, X8; PAID, I2; SETS: N: T, D; E: ID, N, CENTS, PRICE, RATE, WIDE, DUE, PAID; C: 99; END."""
OVERLAY = "".join(f"items.{name}.scale = {scale}\n" for name, (_, scale) in DECIMALS.items())
OVERLAY += 'items.DUE.date = "YYYYMMDD"\nitems.PAID.date = "YYYYMMDD"\n'
# Where the dialects differ on purpose: dsline's words, and then PostgreSQL's.
DIALECTS = {
    "<int": ("CAST((", "CAST(trunc("),
    "int>": (") AS INTEGER)", ") AS bigint)"),
    "<part": ("(", "CAST("),
    "part>": (")", " AS integer)"),
}
# Each capital letter in braces is an operand: a Decimal, Integer, daTe, Condition or Literal.
FORMS = {
    "D": ["({D} + {D})", "({D} - {D})", "({D} * {D})", "({D} / NULLIF({D}, 0))", "({D} * {I})"]
    + ["({I} - {D})", "({D} / NULLIF({I}, 0))", "({I} / NULLIF({D}, 0))", "({D} % NULLIF({D}, 0))"]
    + ["(- {D})", "ABS({D})", "ROUND({D})", "ROUND({D}, {P})", "TRUNC({D}, {P})", "FLOOR({D})"]
    + ["CEIL({D})", "SQRT(ABS({D}))", "CAST({I} AS DECIMAL)", "CAST({D} AS DECIMAL(900, 3))"]
    + ["CASE WHEN {C} THEN {D} ELSE {D} END", "CASE {I} WHEN 1 THEN {I} ELSE {D} END"]
    + ["COALESCE({D}, {I})", "NULLIF({D}, {D})", "GREATEST({D}, {D})", "LEAST({D}, {I}, {D})"]
    + ["(SELECT MAX(u.WIDE * {L}) FROM T u WHERE u.PRICE < {L})", "MOD({D}, NULLIF({D}, 0))"]
    + ["CAST(CAST({D} * 1.0 AS TEXT) AS DECIMAL)", "POWER(1 + ABS(RATE), 3)"],
    "I": ["({I} + {I})", "({I} / NULLIF({I}, 0))", "(N * {P})", "({T} - {T})", "<int{D} % 997int>"]
    + ["<partEXTRACT(" + part + " FROM {T})part>" for part in "YEAR MONTH DAY DOW WEEK".split()],
    "T": ["({T} + N)", "({T} - 45)", "CAST({T} + INTERVAL '{P}' MONTH AS DATE)"]
    + [f"CAST(DATE_TRUNC('{unit}', {{T}}) AS DATE)" for unit in "year quarter month week".split()]
    + ["COALESCE({T}, {T})", "GREATEST({T}, {T})", "CASE WHEN {C} THEN {T} END"],
    "C": ["{D} {O} {D}", "{D} {O} {I}", "{T} {O} {T}", "{T} {O} '20240229'", "{T} {O} '2024-2-15'"]
    + ["{D} BETWEEN {D} AND {D}", "{D} IN ({L}, {D}, {I})", "{T} BETWEEN {T} AND {T}"]
    + ["({C} AND {C})", "({C} OR NOT {C})", "{D} IS NULL", "{D} IN (SELECT PRICE * 1.0 FROM T)"],
}
QUERIES = [
    "SELECT {D}, {D} FROM T ORDER BY T.ID",
    "SELECT {I}, {T} FROM T ORDER BY T.ID",
    "SELECT ID FROM T WHERE {C} ORDER BY ID",
    "SELECT ID FROM T ORDER BY {D} + 0 * N DESC NULLS LAST, T.ID",
    "SELECT SUM({D}), AVG({D}), MIN({D}), MAX({T}), COUNT(DISTINCT {D}) FROM T WHERE {C}",
    "SELECT STDDEV({D}), VAR_POP({D}), AVG({I}) FROM T",
    "SELECT k, COUNT(*), SUM(v) FROM (SELECT {D} AS k, {D} AS v FROM T) AS s"
    " GROUP BY k HAVING SUM(v) <> {L} ORDER BY k NULLS FIRST",
    "SELECT SUM({D}) OVER (ORDER BY ID ROWS 2 PRECEDING), RANK() OVER (ORDER BY {D} NULLS FIRST),"
    " COUNT(*) OVER (ORDER BY PRICE RANGE 1.10 PRECEDING), LAG({D}, 1, {L}) OVER (ORDER BY ID)"
    " FROM T ORDER BY T.ID",
    "SELECT {D} FROM T UNION SELECT {I} FROM T EXCEPT SELECT {D} FROM T ORDER BY 1 NULLS FIRST",
    "SELECT a.ID, b.ID FROM (SELECT ID, {D} AS k FROM T) AS a"
    " JOIN (SELECT ID, {D} AS k FROM T) AS b USING (k) ORDER BY 1, 2",
    "BEGIN; UPDATE T SET PRICE = COALESCE(ROUND({D} % 1000000, 2), 0), DUE = {T} WHERE {C};"
    " DELETE FROM T WHERE {C}; SELECT ID, PRICE, DUE FROM T ORDER BY ID; ROLLBACK",
]


class Writer:
    def __init__(self, seed):
        self.chance = random.Random(seed)

    def decimal(self, digits, scale):
        units = self.chance.choice([0, 5, 110, 330, 10**scale, self.chance.randrange(10**digits)])
        units //= 10 ** self.chance.choice([0, 0, self.chance.randrange(digits)])
        return f"{Decimal(units * self.chance.choice([1, 1, -1])).scaleb(-scale):f}"

    def date(self):
        day = self.chance.choice(["2024-02-29", "2024-02-15", "2023-12-31", "2000-01-31", ""])
        between = self.chance.randint
        return f"DATE '{day or f'{between(1900, 2100)}-{between(1, 12)}-{between(1, 28)}'}'"

    def leaf(self, kind):
        pick = self.chance.choice
        if kind == "L" or (kind == "D" and self.chance.random() < 0.3):
            return f"({self.decimal(pick([3, 9, 24]), pick([1, 2, 7]))})"
        return pick(
            {
                "D": list(DECIMALS),
                "I": ["N", "ID", "1", "7", "100"],
                "P": ["-2", "0", "1", "2", "5"],
                "T": ["DUE", "PAID", self.date()],
                "O": ["=", "<>", "<", "<=", ">", ">="],
                "C": ["N > 0", "PRICE * N <> CENTS", "DUE < PAID"],
            }[kind]
        )

    def fill(self, form, depth):
        def operand(match):
            kind = match[1]
            if kind not in FORMS or depth == 0 or (kind != "C" and self.chance.random() < 0.25):
                return self.leaf(kind)
            return self.fill(self.chance.choice(FORMS[kind]), depth - 1)

        return re.sub(r"{(\w)}", operand, form)

    def row(self, key):
        decimals = [self.decimal(*size) for size in DECIMALS.values()]
        dates = [self.date() if key % modulus else "NULL" for modulus in [5, 7]]
        return f"({key}, {self.chance.randint(-3, 40)}, {', '.join(decimals + dates)})"


def spelt(text, side):
    for token, words in DIALECTS.items():
        text = text.replace(token, words[side])
    return text


def value_of(cell):
    try:
        return Decimal(cell)
    except InvalidOperation:
        return cell


def test_random_statements_agree_in_value(gateway, postgresql, tmp_path):
    (tmp_path / "schema").write_text(SCHEMA)
    (tmp_path / "overlay").write_text(OVERLAY)
    gateway.run("image", "create", tmp_path / "schema")
    gateway.run("image", "overlay", "B", tmp_path / "overlay")
    columns = "".join(f"{name} numeric(40, {scale}), " for name, (_, scale) in DECIMALS.items())
    postgresql.sql(f"CREATE TABLE T (ID integer, N integer, {columns} DUE date, PAID date)")
    writer, same_digits = Writer(SEED), 0
    for _ in range(0, STATEMENTS, 500):
        rows = f"DELETE FROM T; INSERT INTO T VALUES {', '.join(map(writer.row, range(1, 9)))};"
        batch = [writer.fill(writer.chance.choice(QUERIES), depth=3) for _ in range(500)]
        script = rows + "".join(f"{statement}; SELECT 'next' AS x;\n" for statement in batch)
        theirs = postgresql.sql("SET jit = off;" + spelt(script, 1)).split("next\n")
        printed = gateway.run("sql", "--format", "csv", stdin=spelt(script, 0)).stdout
        ours = printed.split("x\nnext\n")
        assert len(ours) == len(theirs) == len(batch) + 1
        for statement, given, wanted in zip(batch, ours, theirs):
            cells = [row or [""] for row in csv.reader(given.splitlines())][1:]
            expected = [line.split("|") for line in wanted.splitlines()]
            values = [[list(map(value_of, row)) for row in side] for side in [cells, expected]]
            assert values[0] == values[1], f"seed {SEED}: {spelt(statement, 0)}"
            same_digits += cells == expected
    print(f"{STATEMENTS} statements agree in value, and {same_digits} of them in scale too")
