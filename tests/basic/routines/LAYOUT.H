* Where things are in a part.
EQU PART.NAME TO 1, PART.PRICE TO 2
EQUATE COMMA TO ","
