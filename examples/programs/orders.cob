      * Lists a customer's sales in the sample database ORDERS, adds
      * one in a transaction, changes it, and deletes it again.
      * docs/relinking.md says how to build it.
       IDENTIFICATION DIVISION.
       PROGRAM-ID. ORDERS.

       DATA DIVISION.
       WORKING-STORAGE SECTION.
       01  DB-BASE             PIC X(10) VALUE "  ORDERS;".
       01  DB-PASSWORD         PIC X(8)  VALUE "LEDGER;".
       01  DB-STATUS.
           05  DB-CONDITION    PIC S9(4) COMP.
               88  END-OF-SET            VALUE 11.
               88  END-OF-CHAIN          VALUE 15.
           05  DB-LENGTH       PIC S9(4) COMP.
           05  DB-RECORD       PIC S9(9) COMP.
           05  DB-CHAIN-COUNT  PIC S9(9) COMP.
           05  DB-BACKWARD     PIC S9(9) COMP.
           05  DB-FORWARD      PIC S9(9) COMP.
       01  MODE-1              PIC S9(4) COMP VALUE 1.
       01  MODE-2              PIC S9(4) COMP VALUE 2.
       01  MODE-4              PIC S9(4) COMP VALUE 4.
       01  MODE-5              PIC S9(4) COMP VALUE 5.
       01  MODE-202            PIC S9(4) COMP VALUE 202.
       01  NO-TEXT             PIC S9(4) COMP VALUE 0.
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

       01  SHOWN-NUMBER        PIC -(4)9.
       01  SHOWN-LENGTH        PIC Z9.
       01  SHOWN-TOTAL         PIC -(6)9.99.

       PROCEDURE DIVISION.
       MAIN-LINE.
           CALL "DBOPEN" USING DB-BASE DB-PASSWORD MODE-1 DB-STATUS
           PERFORM EXPECT-SUCCESS
           PERFORM SUM-STOCK
           PERFORM ADD-SALE
           PERFORM LIST-SALES
           PERFORM DESCRIBE-SALES
           PERFORM DELETE-SALE
           PERFORM DESCRIBE-SALES
           CALL "DBCLOSE" USING DB-BASE DUMMY MODE-1 DB-STATUS
           PERFORM EXPECT-SUCCESS
           STOP RUN.

       SUM-STOCK.
           PERFORM UNTIL END-OF-SET
               CALL "DBGET" USING DB-BASE STOCK-SET MODE-2 DB-STATUS
                   ON-HAND-LIST ON-HAND DUMMY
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
           CALL "DBPUT" USING DB-BASE SALES-SET MODE-1 DB-STATUS
               ALL-ITEMS SALE
           CALL "DBEXPLAIN" USING DB-STATUS

           CALL "DBLOCK" USING DB-BASE ACCOUNT-LOCK MODE-5 DB-STATUS
           PERFORM EXPECT-SUCCESS
           CALL "DBXBEGIN" USING DB-BASE DUMMY MODE-1 DB-STATUS NO-TEXT
           PERFORM EXPECT-SUCCESS
           CALL "DBPUT" USING DB-BASE SALES-SET MODE-1 DB-STATUS
               ALL-ITEMS SALE
           PERFORM EXPECT-SUCCESS
           MOVE DB-RECORD TO NEW-RECORD
           MOVE 300 TO SALE-QUANTITY
           COMPUTE SALE-TOTAL = SALE-QUANTITY * SALE-PRICE
           CALL "DBUPDATE" USING DB-BASE SALES-SET MODE-1 DB-STATUS
               SAME-ITEMS SALE
           PERFORM EXPECT-SUCCESS
           CALL "DBXEND" USING DB-BASE DUMMY MODE-1 DB-STATUS NO-TEXT
           PERFORM EXPECT-SUCCESS.

       LIST-SALES.
           CALL "DBFIND" USING DB-BASE SALES-SET MODE-1 DB-STATUS
               ACCOUNT-ITEM THE-ACCOUNT
           PERFORM EXPECT-SUCCESS
           MOVE DB-CHAIN-COUNT TO SHOWN-NUMBER
           DISPLAY SHOWN-NUMBER " SALES"
           PERFORM UNTIL END-OF-CHAIN
               CALL "DBGET" USING DB-BASE SALES-SET MODE-5 DB-STATUS
                   ALL-ITEMS SALE DUMMY
               IF NOT END-OF-CHAIN
                   PERFORM EXPECT-SUCCESS
                   MOVE SALE-QUANTITY TO SHOWN-NUMBER
                   MOVE SALE-TOTAL TO SHOWN-TOTAL
                   DISPLAY SALE-ORDER-DAY " " SALE-PART SHOWN-NUMBER
                       SHOWN-TOTAL
               END-IF
           END-PERFORM.

       DESCRIBE-SALES.
           CALL "DBINFO" USING DB-BASE SALES-SET MODE-202 DB-STATUS
               SET-INFO
           PERFORM EXPECT-SUCCESS
           MOVE INFO-ENTRIES TO SHOWN-NUMBER
           MOVE INFO-LENGTH TO SHOWN-LENGTH
           DISPLAY INFO-NAME SHOWN-NUMBER " ENTRIES OF " SHOWN-LENGTH
               " HALFWORDS".

       DELETE-SALE.
           CALL "DBGET" USING DB-BASE SALES-SET MODE-4 DB-STATUS
               DUMMY SALE NEW-RECORD
           PERFORM EXPECT-SUCCESS
           CALL "DBDELETE" USING DB-BASE SALES-SET MODE-1 DB-STATUS
           PERFORM EXPECT-SUCCESS
           CALL "DBUNLOCK" USING DB-BASE DUMMY MODE-1 DB-STATUS
           PERFORM EXPECT-SUCCESS.

       EXPECT-SUCCESS.
           IF DB-CONDITION NOT = 0
               CALL "DBEXPLAIN" USING DB-STATUS
               MOVE 1 TO RETURN-CODE
               STOP RUN
           END-IF.
