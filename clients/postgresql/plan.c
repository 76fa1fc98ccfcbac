// Plans a scan: which columns, tests and limit go to the gateway, and at what
// cost. PostgreSQL makes every test again, so one that is sent need only never
// reject a row that PostgreSQL would keep.

#include "clients/postgresql/fdw.h"

#include "access/htup_details.h"
#include "access/sysattr.h"
#include "access/table.h"
#include "catalog/pg_statistic.h"
#include "catalog/pg_type.h"
#include "mb/pg_wchar.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/appendinfo.h"
#include "optimizer/clauses.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/paths.h"
#include "optimizer/planmain.h"
#include "optimizer/prep.h"
#include "optimizer/restrictinfo.h"
#include "utils/lsyscache.h"
#include "utils/pg_locale.h"
#include "utils/rel.h"
#include "utils/selfuncs.h"

// In the planner's units, where a local row costs 0.01.
static const double kCostOfCall = 20;
static const double kCostOfRowRead = 0.004;
static const double kCostOfRowSent = 0.006;
static const double kCostOfRowFound = 0.02;

// What the gateway says of one attribute, to the user who plans.
typedef struct Attribute {
  bool readable;
  // Whether both sides give its values the same meaning.
  bool comparable;
  bool is_indexed;
  double distinct;
} Attribute;

// A clause that the gateway can test.
typedef struct Test {
  AttrNumber attribute;
  const char* op;
  Expr* value;
  // Whether the gateway's answer is PostgreSQL's for every row.
  bool exact;
} Test;

static get_relation_stats_hook_type earlier_statistics;

static Attribute* AttributeOf(const RelOptInfo* table, AttrNumber number) {
  return (Attribute*)table->fdw_private + number;
}

static const DslineColumn* FindColumn(const DslineTable* table,
                                      const char* name) {
  const DslineColumn* similar = NULL;
  for (int at = 0; at < table->column_count; ++at) {
    if (strcmp(table->columns[at].name, name) == 0) return &table->columns[at];
    if (pg_strcasecmp(table->columns[at].name, name) == 0)
      similar = &table->columns[at];
  }
  return similar;
}

static bool IsComparable(Form_pg_attribute local, const DslineColumn* remote) {
  const Oid type = local->atttypid;
  if (remote->is_list || KindOfType(type) != remote->kind) return false;
  // A numeric of a smaller scale would round.
  if (type == NUMERICOID)
    return local->atttypmod < 0 ||
           ((local->atttypmod - VARHDRSZ) & 0x7ff) == remote->scale;
  return type == INT2OID || type == INT4OID || type == INT8OID ||
         type == DATEOID ||
         (type == TEXTOID && GetDatabaseEncoding() == PG_UTF8);
}

static void EstimateSize(PlannerInfo* root, RelOptInfo* table, Oid relation) {
  int count;
  const DslineTable* remote =
      DslineDescribe(SessionFor(table->serverid, table->userid, false),
                     RemoteDatabase(relation), RemoteTable(relation), &count);
  RequireSuccess(remote != NULL);
  Relation local = table_open(relation, NoLock);
  table->fdw_private = palloc0(sizeof(Attribute) * (table->max_attr + 1));
  for (AttrNumber number = 1; number <= table->max_attr; ++number) {
    Form_pg_attribute attribute =
        TupleDescAttr(RelationGetDescr(local), number - 1);
    const DslineColumn* column =
        attribute->attisdropped
            ? NULL
            : FindColumn(remote, RemoteColumn(relation, number));
    if (column != NULL)
      *AttributeOf(table, number) =
          (Attribute){true, IsComparable(attribute, column), column->is_indexed,
                      column->distinct};
  }
  table_close(local, NoLock);
  root->glob->dependsOnRole = true;
  table->tuples = remote->rows;
  set_baserel_size_estimates(root, table);
}

// ANALYZE would show one user's data to every role, so the planner gets only
// the gateway's counts of different values.
static bool GiveStatistics(PlannerInfo* root, RangeTblEntry* entry,
                           AttrNumber number, VariableStatData* data) {
  const RelOptInfo* table = data->rel;
  if (table == NULL || table->fdwroutine == NULL ||
      table->fdw_private == NULL ||
      table->fdwroutine->GetForeignRelSize != EstimateSize || number < 1 ||
      root->simple_rte_array[table->relid] != entry ||
      AttributeOf(table, number)->distinct <= 0)
    return earlier_statistics != NULL &&
           earlier_statistics(root, entry, number, data);
  Datum values[Natts_pg_statistic] = {0};
  bool nulls[Natts_pg_statistic] = {0};
  for (int at = Anum_pg_statistic_stanumbers1 - 1; at < Natts_pg_statistic;
       ++at)
    nulls[at] = true;
  values[Anum_pg_statistic_stadistinct - 1] =
      Float4GetDatum(AttributeOf(table, number)->distinct);
  Relation statistics = table_open(StatisticRelationId, AccessShareLock);
  data->statsTuple =
      heap_form_tuple(RelationGetDescr(statistics), values, nulls);
  data->freefunc = heap_freetuple;
  table_close(statistics, AccessShareLock);
  return true;
}

static bool IsOwnColumn(const RelOptInfo* table, Node* node) {
  const Var* column = (Var*)node;
  return IsA(node, Var) && column->varno == (int)table->relid &&
         column->varlevelsup == 0 && column->varattno > 0 &&
         AttributeOf(table, column->varattno)->comparable;
}

static bool ReadTest(PlannerInfo* root, RelOptInfo* table, RestrictInfo* clause,
                     Test* test) {
  const bool any = IsA(clause->clause, ScalarArrayOpExpr);
  if (clause->pseudoconstant || (!any && !IsA(clause->clause, OpExpr)))
    return false;
  const ScalarArrayOpExpr* list = (ScalarArrayOpExpr*)clause->clause;
  const OpExpr* pair = (OpExpr*)clause->clause;
  List* operands = any ? list->args : pair->args;
  Oid op = any ? list->opno : pair->opno;
  const Oid collation = any ? list->inputcollid : pair->inputcollid;
  if (list_length(operands) != 2 || op >= FirstNormalObjectId ||
      !restriction_is_securely_promotable(clause, table))
    return false;
  const bool reversed = !any && !IsOwnColumn(table, linitial(operands));
  Node* column = reversed ? lsecond(operands) : linitial(operands);
  Node* value = reversed ? linitial(operands) : lsecond(operands);
  if (reversed) op = get_commutator(op);
  if (!OidIsValid(op) || !IsOwnColumn(table, column) ||
      contain_volatile_functions(value) || contain_subplans(value) ||
      bms_is_member(table->relid, pull_varnos(root, value)))
    return false;
  const Oid type = any ? get_element_type(exprType(value)) : exprType(value);
  const DslineKind kind = KindOfType(exprType(column));
  if (!OidIsValid(type) || KindOfType(type) != kind ||
      (kind == kDslineText && type != TEXTOID))
    return false;
  const char* name = get_opname(op);
  const bool equals = strcmp(name, "=") == 0;
  if (!equals && strstr(" <> < <= > >= ", psprintf(" %s ", name)) == NULL)
    return false;
  // The gateway orders text by code point, and knows no two texts to be equal.
  if (kind == kDslineText &&
      !(OidIsValid(collation) && (equals || strcmp(name, "<>") == 0
                                      ? get_collation_isdeterministic(collation)
                                      : lc_collate_is_c(collation))))
    return false;
  *test = (Test){((Var*)column)->varattno, any ? "in" : name, (Expr*)value,
                 equals || kind != kDslineText};
  // Each value of a list is looked up by itself, so none may equal another.
  return !any || (equals && list->useOr && kind != kDslineDecimal &&
                  AttributeOf(table, test->attribute)->is_indexed);
}

static void AddPath(PlannerInfo* root, RelOptInfo* table, Relids outer) {
  const ParamPathInfo* parameters =
      get_baserel_parampathinfo(root, table, outer);
  const double rows = parameters == NULL ? table->rows : parameters->ppi_rows;
  double reading = table->tuples * kCostOfRowRead;
  List* sent = NIL;
  ListCell* cell;
  foreach (cell, list_concat_copy(
                     table->baserestrictinfo,
                     parameters == NULL ? NIL : parameters->ppi_clauses)) {
    Test test;
    if (!ReadTest(root, table, lfirst(cell), &test)) continue;
    sent = lappend(sent, lfirst(cell));
    if (AttributeOf(table, test.attribute)->is_indexed &&
        strchr("=i", test.op[0]) != NULL)
      reading =
          Min(reading, table->tuples * kCostOfRowFound *
                           clause_selectivity(root, lfirst(cell), table->relid,
                                              JOIN_INNER, NULL));
  }
  const double arriving =
      table->tuples *
      clauselist_selectivity(root, sent, table->relid, JOIN_INNER, NULL);
  const double total =
      kCostOfCall + reading +
      arriving * (kCostOfRowSent + table->baserestrictcost.per_tuple) +
      rows * cpu_tuple_cost;
  add_path(table,
           (Path*)create_foreignscan_path(root, table, NULL, rows, kCostOfCall,
                                          total, NIL, outer, NULL, NIL));
}

static bool IsColumnNumber(PlannerInfo* root, RelOptInfo* table,
                           EquivalenceClass* class, EquivalenceMember* member,
                           void* number) {
  return IsOwnColumn(table, (Node*)member->em_expr) &&
         ((Var*)member->em_expr)->varattno == *(AttrNumber*)number;
}

// A scan, and a look-up for each join on a key or an index.
static void AddPaths(PlannerInfo* root, RelOptInfo* table, Oid relation) {
  AddPath(root, table, table->lateral_relids);
  List* joins = list_copy(table->joininfo);
  for (AttrNumber number = 1;
       table->has_eclass_joins && number <= table->max_attr; ++number) {
    if (AttributeOf(table, number)->is_indexed)
      joins = list_concat(joins, generate_implied_equalities_for_column(
                                     root, table, IsColumnNumber, &number,
                                     table->lateral_referencers));
  }
  ListCell* cell;
  foreach (cell, joins) {
    RestrictInfo* clause = lfirst(cell);
    Test test;
    if (!join_clause_is_movable_to(clause, table) ||
        !ReadTest(root, table, clause, &test) || strcmp(test.op, "=") != 0 ||
        !AttributeOf(table, test.attribute)->is_indexed)
      continue;
    Relids outer = bms_del_member(
        bms_union(clause->clause_relids, table->lateral_relids), table->relid);
    if (!bms_is_empty(outer)) AddPath(root, table, outer);
  }
}

// Lists the attributes in a set that pull_varattnos() has made.
static List* AttributesIn(Bitmapset* used, RelOptInfo* table) {
  List* numbers = NIL;
  for (AttrNumber number = 1; number <= table->max_attr; ++number) {
    if (bms_is_member(number - FirstLowInvalidHeapAttributeNumber, used))
      numbers = lappend_int(numbers, number);
  }
  return numbers;
}

// A change makes PostgreSQL ask for whole rows, which must not fail for a user
// from whom a column is hidden.
static List* AttributesToFetch(RelOptInfo* table, Oid relation, List* clauses,
                               bool only_readable) {
  Bitmapset* used = NULL;
  pull_varattnos((Node*)table->reltarget->exprs, table->relid, &used);
  pull_varattnos((Node*)clauses, table->relid, &used);
  const bool whole = bms_is_member(-FirstLowInvalidHeapAttributeNumber, used);
  for (AttrNumber number = 1; whole && number <= table->max_attr; ++number) {
    if (only_readable ? AttributeOf(table, number)->readable
                      : OidIsValid(get_atttype(relation, number)))
      used = bms_add_member(used, number - FirstLowInvalidHeapAttributeNumber);
  }
  return AttributesIn(used, table);
}

static List* UpdateInputs(PlannerInfo* root, RelOptInfo* table) {
  Bitmapset* used = NULL;
  ListCell* cell;
  foreach (cell, root->processed_tlist) {
    TargetEntry* entry = lfirst(cell);
    // A partition's attributes have other numbers than its parent's.
    if (!entry->resjunk)
      pull_varattnos(IS_OTHER_REL(table)
                         ? adjust_appendrel_attrs_multilevel(
                               root, (Node*)entry->expr, table->relids,
                               table->top_parent_relids)
                         : (Node*)entry->expr,
                     table->relid, &used);
  }
  return AttributesIn(used, table);
}

static ForeignScan* MakePlan(PlannerInfo* root, RelOptInfo* table, Oid relation,
                             ForeignPath* path, List* targets, List* clauses,
                             Plan* outer) {
  List* tested = NIL;
  List* operators = NIL;
  List* values = NIL;
  bool exact = true;
  ListCell* cell;
  foreach (cell, clauses) {
    Test test;
    if (!ReadTest(root, table, lfirst(cell), &test) ||
        (test.op[0] == 'i' && list_member(operators, makeString("in")))) {
      exact = false;
      continue;
    }
    exact = exact && test.exact;
    tested = lappend_int(tested, test.attribute);
    operators = lappend(operators, makeString(pstrdup(test.op)));
    values = lappend(values, test.value);
  }
  const Query* query = root->parse;
  const bool keys =
      bms_is_member(table->relid, root->all_result_relids) &&
      (query->commandType == CMD_UPDATE || query->commandType == CMD_DELETE);
  const PlanRowMark* mark = get_plan_rowmark(root->rowMarks, table->relid);
  const bool lock = keys ? query->commandType == CMD_UPDATE
                         : mark != NULL && mark->strength != LCS_NONE;
  if (lock && mark != NULL && mark->waitPolicy != LockWaitBlock)
    ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
            errmsg("dsline's tables have no NOWAIT or SKIP LOCKED"));
  // limit_tuples can be a mere estimate, unless both numbers are constants.
  const bool limited =
      exact && root->limit_tuples > 0 && root->limit_tuples <= PG_INT32_MAX &&
      table->reloptkind == RELOPT_BASEREL && query->sortClause == NIL &&
      bms_membership(root->all_baserels) == BMS_SINGLETON &&
      query->limitCount != NULL && IsA(query->limitCount, Const) &&
      (query->limitOffset == NULL || IsA(query->limitOffset, Const));
  clauses = extract_actual_clauses(clauses, false);
  List* parts = list_make5(AttributesToFetch(table, relation, clauses,
                                             keys || (mark != NULL && !lock)),
                           tested, operators,
                           makeInteger(limited ? (int)root->limit_tuples : 0),
                           makeInteger(keys));
  parts = lappend(parts, makeInteger(lock));
  parts = lappend(parts, keys && lock ? UpdateInputs(root, table) : NIL);
  return make_foreignscan(targets, clauses, table->relid, values, parts, NIL,
                          NIL, outer);
}

void AddPlanning(FdwRoutine* routine) {
  static bool hooked = false;
  if (!hooked) {
    earlier_statistics = get_relation_stats_hook;
    get_relation_stats_hook = GiveStatistics;
    hooked = true;
  }
  routine->GetForeignRelSize = EstimateSize;
  routine->GetForeignPaths = AddPaths;
  routine->GetForeignPlan = MakePlan;
}
