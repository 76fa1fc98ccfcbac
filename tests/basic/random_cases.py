"""Prints seeded random expressions as programs, for record.py.

    random_cases.py SEED COUNT
"""

import random
import sys

SETUP = 'A = 7 ; B = -2.5 ; C = "12" ; T = "pear,fig,,plum" ; U = " Ab c "\n' \
        'D = "a" : @FM : 3 : @VM : 40 : @SM : "x" : @FM : @FM : 1.5\n'


def pick(chance, forms, depth):
    """Fills one of the forms: N is a number, S is text, and I is a small position."""
    makers = {"N": number, "S": text, "I": lambda chance, _: str(chance.randint(1, 4))}
    parts = chance.choice(forms).split("$")
    return parts[0] + "".join(makers[part[0]](chance, depth - 1) + part[1:] for part in parts[1:])


def number(chance, depth):
    if depth <= 0:
        return chance.choice(["A", "B", "C", "D<4>", "D<2, 1>", str(chance.randint(0, 99)),
                              f"{chance.randint(0, 9999) / 100}"])
    return pick(chance, [
        "$N + $N", "$N - $N", "$N * $N", "($N) / $I", "($N) / 7", "-($N)", "INT($N)", "ABS($N)",
        "($N < $N)", "($S = $S)", "($S > $S)", "($N AND $S)", "($S OR $N)", "NOT($S)", "LEN($S)",
        "DCOUNT($S, ',')", "COUNT($S, 'p')", "INDEX($S, 'p', $I)", "NUM($S)", "SEQ($S)",
        "REM(INT($N), $I)", "(IF $N THEN $N ELSE $N)", "($S MATCHES '1N0X')"], depth)


def text(chance, depth):
    if depth <= 0:
        return chance.choice(["T", "U", "C", "D<2>", '""', '"p"', "D<3>", '"10"'])
    return pick(chance, [
        "($N)", "($S : $S)", "($S : $N)", "($S)[$I, $I]", "($S)[$I]", "FIELD($S, ',', $I)",
        "TRIM($S)", "UPCASE($S)", "CHANGE($S, 'p', $S)", "CONVERT('p,', '1', $S)", "STR($S, $I)",
        "D<$I, $I>", "EXTRACT($S, 1, $I)", "REPLACE($S, $I, $I; $S)", "INSERT($S, $I; $S)",
        "DELETE($S, 1, $I)", "OCONV(INT($N), 'MD2')", "FMT($N, 'R2')"], depth)


def main(seed, count):
    chance = random.Random(int(seed))
    programs = []
    for _ in range(int(count)):
        lines = (f'R := {chance.choice([number, text])(chance, 3)} : "|"\n' for _ in range(10))
        programs.append(SETUP + "".join(lines) + "=>\n")
    print("\n".join(programs), end="")


if __name__ == "__main__":
    main(*sys.argv[1:])
