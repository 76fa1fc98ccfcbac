SUBROUTINE ADD.PART(DBID, ARGS, RTNCD, RESULT)
* Adds a part to a job of the WORKSHOP account, and answers with the job's parts.
* ARGS: the job, the part, the quantity and the charge.
   EQUATE PARTS TO 5, QUANTITIES TO 6, CHARGES TO 7
   EQUATE ROW.MARK TO CHAR(249)

   RTNCD = 0
   JOB.ID = ARGS<1, 1>
   QUANTITY = ARGS<1, 3>
   CENTS = ICONV(ARGS<1, 4>, "MD2")
   IF NOT(QUANTITY MATCHES "1N0N") OR QUANTITY = 0 THEN
      RESULT = "the quantity must be 1 or more"
      RETURN
   END
   IF CENTS = "" THEN RESULT = "the charge must be an amount" ; RETURN

   OPEN "JOBS" TO JOBS ELSE RESULT = "JOBS cannot be opened" ; RETURN
   READU JOB FROM JOBS, JOB.ID ELSE
      RELEASE JOBS, JOB.ID
      RESULT = "there is no job " : JOB.ID
      RETURN
   END
   LINES = DCOUNT(JOB<PARTS>, @VM) + 1
   JOB<PARTS, LINES> = ARGS<1, 2>
   JOB<QUANTITIES, LINES> = QUANTITY + 0
   JOB<CHARGES, LINES> = CENTS
   WRITE JOB ON JOBS, JOB.ID

   RESULT = ""
   FOR LINE = 1 TO LINES
      IF LINE > 1 THEN RESULT := ROW.MARK
      RESULT := JOB<PARTS, LINE> : @AM : OCONV(JOB<CHARGES, LINE>, "MD2")
   NEXT LINE
   RTNCD = 1
   RETURN
END
