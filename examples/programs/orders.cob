      $CONTROL USLINIT, BOUNDS
      * Lists a customer's sales in the sample database ORDERS, adds
      * one in a transaction, changes it, and deletes it again.
      * It is HP COBOL II. docs/relinking.md says how to build it.
      $DEFINE %CHECKED=
           CALL INTRINSIC !1
           PERFORM EXPECT-SUCCESS#
       IDENTIFICATION DIVISION.
       PROGRAM-ID. ORDERS.

       ENVIRONMENT DIVISION.
       CONFIGURATION SECTION.
       SOURCE-COMPUTER. HP-3000.
       SPECIAL-NAMES.
           CONDITION-CODE IS LAST-CALL.

       DATA DIVISION.
       WORKING-STORAGE SECTION.
       01  DB-BASE             PIC X(10) VALUE "  ORDERS;".
       01  DB-PASSWORD         PIC X(8)  VALUE "LEDGER;".
       COPY DBSTATUS NOLIST.
       01  DUMMY               PIC X(2)  VALUE ";".
       01  SALES-SET           PIC X(16) VALUE "SALES;".
       01  STOCK-SET           PIC X(16) VALUE "STOCK;".
       01  ACCOUNT-ITEM        PIC X(16) VALUE "ACCOUNT;".
       01  ALL-ITEMS           PIC X(2)  VALUE "@;".
       01  SAME-ITEMS          PIC X(2)  VALUE "*;".
       01  ON-HAND-LIST        PIC X(8)  VALUE "ON-HAND;".

       01  SALE.
           05  SALE-ACCOUNT    PIC S9(9)    COMP.
           05  SALE-PART       PIC X(8).
           05  SALE-QUANTITY   PIC S9(4)    COMP.
           05  SALE-PRICE      PIC S9(5)V99 COMP-3.
           05  SALE-TOTAL      PIC S9(9)V99 COMP-3.
           05  SALE-ORDER-DAY  PIC X(8).
           05  SALE-SHIP-DAY   PIC X(8).
       01  THE-ACCOUNT         PIC S9(9) COMP VALUE 1003.
       01  NEW-RECORD          PIC S9(9) COMP.
       01  ON-HAND             PIC S9(9) COMP.
       01  STOCK-TOTAL         PIC S9(9) COMP VALUE 0.

       01  ACCOUNT-LOCK.
           05  FILLER          PIC S9(4) COMP VALUE 1.
           05  FILLER          PIC S9(4) COMP VALUE 20.
           05  FILLER          PIC X(16) VALUE "SALES;".
           05  FILLER          PIC X(16) VALUE "ACCOUNT;".
           05  FILLER          PIC X(2)  VALUE "= ".
           05  LOCKED-ACCOUNT  PIC S9(9) COMP.

       01  SET-INFO.
           05  INFO-NAME       PIC X(16).
           05  FILLER          PIC X(2).
           05  INFO-LENGTH     PIC S9(4) COMP.
           05  FILLER          PIC X(6).
           05  INFO-ENTRIES    PIC S9(9) COMP.
           05  FILLER          PIC S9(9) COMP.

       01  GREETING.
           05  FILLER          PIC X(23)
               VALUE "ECHO ORDERS FOR !HPUSER".
           05  FILLER          PIC X     VALUE %15.
       01  COMMAND-ERROR       PIC S9(4) COMP SYNC.

       01  SHOWN-NUMBER        PIC -(4)9.
       01  SHOWN-LENGTH        PIC Z9.
       01  SHOWN-TOTAL         PIC -(6)9.99.

      $PAGE
       PROCEDURE DIVISION.
       MAIN-LINE.
           %CHECKED("DBOPEN" USING DB-BASE DB-PASSWORD 1 DB-STATUS#)
           CALL INTRINSIC "HPCICOMMAND" USING GREETING COMMAND-ERROR
               \\ \2\
           IF LAST-CALL NOT = 0
               CALL INTRINSIC "QUIT" USING COMMAND-ERROR
           END-IF
           PERFORM SUM-STOCK
           PERFORM ADD-SALE
           PERFORM LIST-SALES
           PERFORM DESCRIBE-SALES
           PERFORM DELETE-SALE
           PERFORM DESCRIBE-SALES
           %CHECKED("DBCLOSE" USING DB-BASE DUMMY 1 DB-STATUS#)
           STOP RUN.

       SUM-STOCK.
           PERFORM UNTIL END-OF-SET
               CALL INTRINSIC "DBGET" USING DB-BASE STOCK-SET 2
                   DB-STATUS ON-HAND-LIST ON-HAND DUMMY
               IF NOT END-OF-SET
                   PERFORM EXPECT-SUCCESS
                   ADD ON-HAND TO STOCK-TOTAL
               END-IF
           END-PERFORM
           MOVE STOCK-TOTAL TO SHOWN-NUMBER
           DISPLAY SHOWN-NUMBER " PARTS ON HAND".

       ADD-SALE.
           MOVE THE-ACCOUNT TO SALE-ACCOUNT LOCKED-ACCOUNT
           MOVE "RIM-622" TO SALE-PART
           MOVE 2 TO SALE-QUANTITY
           MOVE 42.00 TO SALE-PRICE
           COMPUTE SALE-TOTAL = SALE-QUANTITY * SALE-PRICE
           MOVE "19980401" TO SALE-ORDER-DAY
           MOVE "19980402" TO SALE-SHIP-DAY
      *    In open mode 1, a change without a lock is refused.
           CALL INTRINSIC "DBPUT" USING DB-BASE SALES-SET 1 DB-STATUS
               ALL-ITEMS SALE
           CALL INTRINSIC "DBEXPLAIN" USING DB-STATUS

           %CHECKED("DBLOCK" USING DB-BASE ACCOUNT-LOCK 5 DB-STATUS#)
           %CHECKED("DBXBEGIN" USING DB-BASE DUMMY 1 DB-STATUS 0#)
           %CHECKED("DBPUT" USING DB-BASE SALES-SET 1 DB-STATUS
               ALL-ITEMS SALE#)
           MOVE DB-RECORD TO NEW-RECORD
           MOVE 300 TO SALE-QUANTITY
           COMPUTE SALE-TOTAL = SALE-QUANTITY * SALE-PRICE
           %CHECKED("DBUPDATE" USING DB-BASE SALES-SET 1 DB-STATUS
               SAME-ITEMS SALE#)
           %CHECKED("DBXEND" USING DB-BASE DUMMY 1 DB-STATUS 0#).

       LIST-SALES.
           %CHECKED("DBFIND" USING DB-BASE SALES-SET 1 DB-STATUS
               ACCOUNT-ITEM THE-ACCOUNT#)
           MOVE DB-CHAIN-COUNT TO SHOWN-NUMBER
           DISPLAY SHOWN-NUMBER " SALES"
           PERFORM UNTIL END-OF-CHAIN
               CALL INTRINSIC "DBGET" USING DB-BASE SALES-SET 5
                   DB-STATUS ALL-ITEMS SALE DUMMY
               IF NOT END-OF-CHAIN
                   PERFORM EXPECT-SUCCESS
                   MOVE SALE-QUANTITY TO SHOWN-NUMBER
                   MOVE SALE-TOTAL TO SHOWN-TOTAL
                   DISPLAY SALE-ORDER-DAY " " SALE-PART SHOWN-NUMBER
                       SHOWN-TOTAL
               END-IF
           END-PERFORM.

       DESCRIBE-SALES.
           %CHECKED("DBINFO" USING DB-BASE SALES-SET 202 DB-STATUS
               SET-INFO#)
           MOVE INFO-ENTRIES TO SHOWN-NUMBER
           MOVE INFO-LENGTH TO SHOWN-LENGTH
           DISPLAY INFO-NAME SHOWN-NUMBER " ENTRIES OF " SHOWN-LENGTH
               " HALFWORDS".

       DELETE-SALE.
           %CHECKED("DBGET" USING DB-BASE SALES-SET 4 DB-STATUS
               DUMMY SALE NEW-RECORD#)
           %CHECKED("DBDELETE" USING DB-BASE SALES-SET 1 DB-STATUS#)
           %CHECKED("DBUNLOCK" USING DB-BASE DUMMY 1 DB-STATUS#).

       EXPECT-SUCCESS.
           IF DB-CONDITION NOT = 0
               CALL INTRINSIC "DBEXPLAIN" USING DB-STATUS
               CALL INTRINSIC "QUIT" USING \1\
           END-IF.
