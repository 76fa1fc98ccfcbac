// IMPORT FOREIGN SCHEMA, whose remote schema is a database of the gateway.

#include "clients/postgresql/fdw.h"

#include "mb/pg_wchar.h"
#include "utils/builtins.h"

// The name in lower case, with _ for each run of other characters: CREDIT-LIMIT
// gives credit_limit, PART# part_no, and @ID id. One that SQL reserves gets a _
// at its end.
static char* PlainName(const char* name) {
  StringInfo plain = makeStringInfo();
  for (const char* c = name; *c != '\0'; ++c) {
    if (IS_HIGHBIT_SET(*c)) return pstrdup(name);
    const bool parted = plain->len == 0 || plain->data[plain->len - 1] == '_';
    if (isalnum(*c)) {
      appendStringInfoChar(plain, pg_ascii_tolower(*c));
    } else if (*c == '#') {
      appendStringInfoString(plain, parted ? "no_" : "_no_");
    } else if (!parted) {
      appendStringInfoChar(plain, '_');
    }
  }
  if (plain->len > 0 && plain->data[plain->len - 1] == '_')
    plain->data[--plain->len] = '\0';
  if (plain->len == 0) return pstrdup(name);
  if (isdigit(plain->data[0])) return psprintf("_%s", plain->data);
  return quote_identifier(plain->data) == plain->data
             ? plain->data
             : psprintf("%s_", plain->data);
}

// The local name of each. Those whose plain names would be equal keep their
// own, unless just one of them differs from its plain name only in letter case.
static char** LocalNames(char** names, int count) {
  char** plain = palloc(sizeof(char*) * count);
  char** local = palloc(sizeof(char*) * count);
  for (int at = 0; at < count; ++at) plain[at] = PlainName(names[at]);
  for (int at = 0; at < count; ++at) {
    local[at] = plain[at];
    for (int other = 0; other < count; ++other) {
      if (other != at && strcmp(plain[at], plain[other]) == 0 &&
          (pg_strcasecmp(names[at], plain[at]) != 0 ||
           pg_strcasecmp(names[other], plain[at]) == 0))
        local[at] = names[at];
    }
    // PostgreSQL would cut it, perhaps to the length of another.
    if (strlen(local[at]) >= NAMEDATALEN)
      local[at] =
          psprintf("%.*s_%d",
                   pg_mbcliplen(local[at], strlen(local[at]), NAMEDATALEN - 9),
                   local[at], at + 1);
  }
  return local;
}

static char* TypeOf(const DslineColumn* column) {
  // A numeric gets no scale, since PostgreSQL would then round what is stored.
  static const char* const kTypes[] = {
      "text",    "text", "bigint", "numeric", "double precision",
      "boolean", "date", "time",   "bytea"};
  const char* type =
      kTypes[(size_t)column->kind < lengthof(kTypes) ? column->kind : 0];
  return psprintf("%s%s", type, column->is_list ? "[]" : "");
}

static char* CreateStatement(const ImportForeignSchemaStmt* statement,
                             const DslineTable* table, const char* local_name) {
  char** names = palloc(sizeof(char*) * table->column_count);
  for (int at = 0; at < table->column_count; ++at)
    names[at] = FromUtf8(table->columns[at].name);
  char** local = LocalNames(names, table->column_count);
  StringInfo text = makeStringInfo();
  appendStringInfo(text, "CREATE FOREIGN TABLE %s (",
                   quote_identifier(local_name));
  for (int at = 0; at < table->column_count; ++at)
    appendStringInfo(text, "%s%s %s OPTIONS (name %s)", at == 0 ? "" : ", ",
                     quote_identifier(local[at]), TypeOf(&table->columns[at]),
                     quote_literal_cstr(names[at]));
  appendStringInfo(text, ") SERVER %s OPTIONS (database %s, \"table\" %s)",
                   quote_identifier(statement->server_name),
                   quote_literal_cstr(statement->remote_schema),
                   quote_literal_cstr(FromUtf8(table->name)));
  return text->data;
}

// PostgreSQL itself applies LIMIT TO and EXCEPT, to the local names.
static List* ImportSchema(ImportForeignSchemaStmt* statement, Oid server) {
  if (statement->options != NIL)
    ereport(ERROR, errcode(ERRCODE_FDW_INVALID_OPTION_NAME),
            errmsg("IMPORT FOREIGN SCHEMA has no options here"),
            errhint("For views, call dsline_create_views()."));
  int count;
  const DslineTable* tables =
      DslineDescribe(SessionFor(server, InvalidOid, false),
                     ToUtf8(statement->remote_schema), NULL, &count);
  RequireSuccess(tables != NULL);
  char** names = palloc(sizeof(char*) * count);
  for (int at = 0; at < count; ++at) names[at] = FromUtf8(tables[at].name);
  char** local = LocalNames(names, count);
  List* statements = NIL;
  for (int at = 0; at < count; ++at)
    statements =
        lappend(statements, CreateStatement(statement, &tables[at], local[at]));
  return statements;
}

void AddImporting(FdwRoutine* routine) {
  routine->ImportForeignSchema = ImportSchema;
}
