// Runs the scans that plan.c has planned.

#include "clients/postgresql/fdw.h"

#include "commands/explain.h"
#include "executor/executor.h"
#include "nodes/nodeFuncs.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"

typedef struct ScanContext {
  List* attributes;
  // For each of those.
  ValueReader* readers;
  bool* warned;
  const char** names;
  const char* database;
  const char* table;
  Oid server;
  Oid user;
  bool keys;
  // The ExprStates of the tests' values.
  List* values;
  // Null until the first row is wanted.
  DslineScan* remote;
} ScanContext;

static void* PartOf(const ForeignScanState* node, enum ScanPart part) {
  return list_nth(castNode(ForeignScan, node->ss.ps.plan)->fdw_private, part);
}

static void EndRemoteScan(void* pointer) {
  ScanContext* scan = pointer;
  if (scan->remote != NULL) DslineEndScan(scan->remote);
  scan->remote = NULL;
}

static void BeginScan(ForeignScanState* node, int flags) {
  if ((flags & EXEC_FLAG_EXPLAIN_ONLY) != 0) return;
  const ForeignScan* plan = castNode(ForeignScan, node->ss.ps.plan);
  const Oid relation = RelationGetRelid(node->ss.ss_currentRelation);
  ScanContext* scan = node->fdw_state = palloc0(sizeof(ScanContext));
  scan->attributes = PartOf(node, kScanAttributes);
  const int count = list_length(scan->attributes);
  scan->readers = palloc(sizeof(ValueReader) * count);
  scan->warned = palloc0(sizeof(bool) * count);
  scan->names = palloc(sizeof(char*) * count);
  for (int at = 0; at < count; ++at) {
    const AttrNumber number = list_nth_int(scan->attributes, at);
    Form_pg_attribute attribute = TupleDescAttr(
        RelationGetDescr(node->ss.ss_currentRelation), number - 1);
    PrepareReader(attribute->atttypid, attribute->atttypmod,
                  &scan->readers[at]);
    scan->names[at] = RemoteColumn(relation, number);
  }
  scan->database = RemoteDatabase(relation);
  scan->table = RemoteTable(relation);
  scan->server = plan->fs_server;
  scan->user =
      exec_rt_fetch(plan->scan.scanrelid, node->ss.ps.state)->checkAsUser;
  scan->keys = intVal(PartOf(node, kScanKeys));
  scan->values = ExecInitExprList(plan->fdw_exprs, (PlanState*)node);
  EndWithContext(EndRemoteScan, scan);
}

// Not so for NaN, infinity, or a year whose digits do not sort as text.
static bool CanBeSent(const DslineValue* value) {
  for (size_t at = 0; value->kind == kDslineList && at < value->size; ++at) {
    if (!CanBeSent(&value->elements[at])) return false;
  }
  if (value->kind == kDslineDate)
    return value->size == strlen("YYYY-MM-DD") && value->text[0] != '-' &&
           strncmp(value->text, "0000", 4) != 0;
  return value->kind != kDslineDecimal || strpbrk(value->text, "NI") == NULL;
}

static void StartRemoteScan(ForeignScanState* node, ScanContext* scan) {
  const Oid relation = RelationGetRelid(node->ss.ss_currentRelation);
  const bool lock = intVal(PartOf(node, kScanLock));
  const int count = list_length(scan->values);
  DslineValue* values = palloc(sizeof(DslineValue) * count);
  int limit = intVal(PartOf(node, kScanLimit));
  for (int at = 0; at < count; ++at) {
    ExprState* expression = list_nth(scan->values, at);
    bool is_null;
    const Datum datum =
        ExecEvalExpr(expression, node->ss.ps.ps_ExprContext, &is_null);
    values[at] = WriteValue(datum, is_null, exprType((Node*)expression->expr));
    if (!CanBeSent(&values[at])) limit = 0;
  }
  scan->remote =
      DslineNewScan(SessionFor(scan->server, scan->user, scan->keys || lock),
                    scan->database, scan->table, limit, scan->keys, lock);
  RequireSuccess(scan->remote != NULL);
  for (int at = 0; at < list_length(scan->attributes); ++at)
    RequireSuccess(DslineScanColumn(scan->remote, scan->names[at]));
  for (int at = 0; at < count; ++at) {
    if (CanBeSent(&values[at]))
      RequireSuccess(DslineScanTest(
          scan->remote,
          RemoteColumn(relation,
                       list_nth_int(PartOf(node, kScanTestedAttributes), at)),
          strVal(list_nth(PartOf(node, kScanOperators), at)), &values[at]));
  }
}

static TupleTableSlot* NextRow(ForeignScanState* node) {
  ScanContext* scan = node->fdw_state;
  TupleTableSlot* slot = ExecClearTuple(node->ss.ss_ScanTupleSlot);
  if (scan->remote == NULL) StartRemoteScan(node, scan);
  const DslineValue* row;
  uint32_t key = 0;
  RequireSuccess(DslineNextRow(scan->remote, &row, &key));
  if (row == NULL) return slot;
  memset(slot->tts_isnull, true, slot->tts_tupleDescriptor->natts);
  OffsetNumber inputs = kInputsSound;
  for (int at = 0; at < list_length(scan->attributes); ++at) {
    const int index = list_nth_int(scan->attributes, at) - 1;
    const char* problem = NULL;
    slot->tts_values[index] = ReadValue(&scan->readers[at], &row[at],
                                        &slot->tts_isnull[index], &problem);
    if (problem == NULL) continue;
    if (list_member_int(PartOf(node, kScanUpdateInputs), index + 1))
      inputs = kInputsInvalid;
    if (scan->warned[at]) continue;
    scan->warned[at] = true;
    ereport(
        WARNING, errcode(ERRCODE_WARNING),
        errmsg(
            "column \"%s\" of \"%s\" has invalid values, which are read as "
            "null",
            NameStr(TupleDescAttr(slot->tts_tupleDescriptor, index)->attname),
            RelationGetRelationName(node->ss.ss_currentRelation)),
        errdetail("The first: %s.", problem));
  }
  ExecStoreVirtualTuple(slot);
  // ctid is the one column that can carry a row's number to modify.c.
  if (scan->keys) ItemPointerSet(&slot->tts_tid, key, inputs);
  return slot;
}

static void StopScan(ForeignScanState* node) {
  if (node->fdw_state != NULL) EndRemoteScan(node->fdw_state);
}

static void ExplainScan(ForeignScanState* node, ExplainState* explain) {
  const Oid relation = RelationGetRelid(node->ss.ss_currentRelation);
  List* columns = NIL;
  List* tests = NIL;
  ListCell* number;
  ListCell* op;
  foreach (number, (List*)PartOf(node, kScanAttributes))
    columns =
        lappend(columns, get_attname(relation, lfirst_int(number), false));
  forboth(number, (List*)PartOf(node, kScanTestedAttributes), op,
          (List*)PartOf(node, kScanOperators)) tests =
      lappend(tests, psprintf("%s %s",
                              get_attname(relation, lfirst_int(number), false),
                              strVal(lfirst(op))));
  if (columns != NIL) ExplainPropertyList("Remote Columns", columns, explain);
  if (tests != NIL) ExplainPropertyList("Remote Tests", tests, explain);
  if (intVal(PartOf(node, kScanLimit)) != 0)
    ExplainPropertyInteger("Remote Limit", NULL,
                           intVal(PartOf(node, kScanLimit)), explain);
}

void AddScanning(FdwRoutine* routine) {
  routine->BeginForeignScan = BeginScan;
  routine->IterateForeignScan = NextRow;
  routine->ReScanForeignScan = StopScan;
  routine->EndForeignScan = StopScan;
  routine->ExplainForeignScan = ExplainScan;
}
