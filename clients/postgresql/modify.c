// INSERT, UPDATE, DELETE and COPY. A statement's changes are sent together at
// its end, so it never reads its own, and the gateway makes all of them or
// none.

#include "clients/postgresql/fdw.h"

#include "access/sysattr.h"
#include "catalog/pg_type.h"
#include "executor/executor.h"
#include "nodes/makefuncs.h"
#include "optimizer/appendinfo.h"
#include "utils/rel.h"

typedef struct ModifyContext {
  DslineChanges* changes;
  // By attribute: the gateway's name, or null if the statement does not set it.
  const char** names;
  // Where the plan's rows have their ctid.
  AttrNumber ctid;
} ModifyContext;

static void AddRowIdentity(PlannerInfo* root, Index table, RangeTblEntry* entry,
                           Relation relation) {
  add_row_identity_var(
      root,
      makeVar(table, SelfItemPointerAttributeNumber, TIDOID, -1, InvalidOid, 0),
      table, "ctid");
}

static void ForgetChanges(void* pointer) {
  ModifyContext* context = pointer;
  if (context->changes != NULL) DslineEndChanges(context->changes);
  context->changes = NULL;
}

static void Begin(ModifyTableState* state, ResultRelInfo* target,
                  CmdType operation) {
  const ModifyTable* plan = castNode(ModifyTable, state->ps.plan);
  const TriggerDesc* triggers = target->ri_TrigDesc;
  // Either would be shown a row that the gateway has not yet seen.
  if ((plan != NULL && (plan->returningLists != NIL ||
                        plan->onConflictAction != ONCONFLICT_NONE)) ||
      triggers != NULL)
    ereport(
        ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
        errmsg("dsline's tables have no RETURNING, ON CONFLICT or triggers"));
  EState* executor = state->ps.state;
  const Oid relation = RelationGetRelid(target->ri_RelationDesc);
  const TupleDesc shape = RelationGetDescr(target->ri_RelationDesc);
  ModifyContext* context = target->ri_FdwState = palloc0(sizeof(ModifyContext));
  context->names = palloc0(sizeof(char*) * shape->natts);
  const Bitmapset* updated =
      operation == CMD_UPDATE ? ExecGetAllUpdatedCols(target, executor) : NULL;
  for (int at = 0; operation != CMD_DELETE && at < shape->natts; ++at) {
    if (!TupleDescAttr(shape, at)->attisdropped &&
        (operation == CMD_INSERT ||
         bms_is_member(at + 1 - FirstLowInvalidHeapAttributeNumber, updated)))
      context->names[at] = RemoteColumn(relation, at + 1);
  }
  if (operation != CMD_INSERT)
    context->ctid = ExecFindJunkAttributeInTlist(
        outerPlanState(state)->plan->targetlist, "ctid");
  // A partition that a row is routed to has no entry of its own.
  const Index entry = target->ri_RangeTableIndex != 0
                          ? target->ri_RangeTableIndex
                          : target->ri_RootResultRelInfo->ri_RangeTableIndex;
  EndWithContext(ForgetChanges, context);
  context->changes = DslineNewChanges(
      SessionFor(GetForeignTable(relation)->serverid,
                 exec_rt_fetch(entry, executor)->checkAsUser, true),
      RemoteDatabase(relation), RemoteTable(relation));
  RequireSuccess(context->changes != NULL);
}

static void BeginModify(ModifyTableState* state, ResultRelInfo* target,
                        List* private, int index, int flags) {
  if ((flags & EXEC_FLAG_EXPLAIN_ONLY) == 0)
    Begin(state, target, state->operation);
}

static void BeginCopy(ModifyTableState* state, ResultRelInfo* target) {
  if (target->ri_FdwState != NULL)
    ereport(
        ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
        errmsg("a row cannot move into a dsline table that is being updated"));
  Begin(state, target, CMD_INSERT);
}

static TupleTableSlot* Change(EState* executor, ResultRelInfo* target,
                              TupleTableSlot* row, TupleTableSlot* found,
                              bool remove) {
  const ModifyContext* context = target->ri_FdwState;
  uint32_t key = 0;
  OffsetNumber inputs = kInputsSound;
  if (context->ctid != InvalidAttrNumber) {
    bool is_null;
    const Datum ctid = ExecGetJunkAttribute(found, context->ctid, &is_null);
    if (is_null || !ItemPointerIsValid((ItemPointer)DatumGetPointer(ctid)))
      elog(ERROR, "a row of dsline has lost its key");
    key = ItemPointerGetBlockNumber((ItemPointer)DatumGetPointer(ctid));
    inputs = ItemPointerGetOffsetNumber((ItemPointer)DatumGetPointer(ctid));
  }
  bool is_new;
  RequireSuccess(DslineChangeRow(context->changes, key, remove, &is_new));
  // A join can find one row twice, and PostgreSQL then changes it once.
  if (!is_new) return NULL;
  if (remove) return row;
  const MemoryContext outer =
      MemoryContextSwitchTo(GetPerTupleMemoryContext(executor));
  slot_getallattrs(row);
  for (int at = 0; at < row->tts_tupleDescriptor->natts; ++at) {
    // A column that an insert leaves out gets its family's default.
    if (context->names[at] == NULL || (key == 0 && row->tts_isnull[at]))
      continue;
    if (inputs == kInputsInvalid && row->tts_isnull[at])
      ereport(
          ERROR, errcode(ERRCODE_DATA_EXCEPTION),
          errmsg("an invalid value was read as null, and would erase \"%s\"",
                 NameStr(TupleDescAttr(row->tts_tupleDescriptor, at)->attname)),
          errhint(
              "Leave out the rows where it is null, or correct them first."));
    const DslineValue value =
        WriteValue(row->tts_values[at], row->tts_isnull[at],
                   TupleDescAttr(row->tts_tupleDescriptor, at)->atttypid);
    RequireSuccess(
        DslineChangeValue(context->changes, context->names[at], &value));
  }
  MemoryContextSwitchTo(outer);
  return row;
}

static TupleTableSlot* WriteRow(EState* executor, ResultRelInfo* target,
                                TupleTableSlot* row, TupleTableSlot* found) {
  return Change(executor, target, row, found, false);
}

static TupleTableSlot* DeleteRow(EState* executor, ResultRelInfo* target,
                                 TupleTableSlot* row, TupleTableSlot* found) {
  return Change(executor, target, row, found, true);
}

static void EndModify(EState* executor, ResultRelInfo* target) {
  ModifyContext* context = target->ri_FdwState;
  if (context == NULL) return;
  RequireSuccess(DslineMakeChanges(context->changes));
  ForgetChanges(context);
}

void AddModifying(FdwRoutine* routine) {
  routine->AddForeignUpdateTargets = AddRowIdentity;
  routine->BeginForeignModify = BeginModify;
  routine->BeginForeignInsert = BeginCopy;
  routine->ExecForeignInsert = WriteRow;
  routine->ExecForeignUpdate = WriteRow;
  routine->ExecForeignDelete = DeleteRow;
  routine->EndForeignModify = EndModify;
  routine->EndForeignInsert = EndModify;
}
