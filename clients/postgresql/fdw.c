// The extension's entry points and options.

#include "clients/postgresql/fdw.h"

#include "access/reloptions.h"
#include "catalog/pg_attribute.h"
#include "catalog/pg_foreign_server.h"
#include "catalog/pg_foreign_table.h"
#include "catalog/pg_user_mapping.h"
#include "commands/defrem.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/lsyscache.h"

PG_MODULE_MAGIC;

static const struct {
  const char* name;
  Oid catalog;
} kOptions[] = {{"address", ForeignServerRelationId},
                {"ca", ForeignServerRelationId},
                {"certificate", ForeignServerRelationId},
                {"key", ForeignServerRelationId},
                {"server_name", ForeignServerRelationId},
                {"user", UserMappingRelationId},
                {"password", UserMappingRelationId},
                {"database", ForeignTableRelationId},
                {"table", ForeignTableRelationId},
                {"name", AttributeRelationId}};

PG_FUNCTION_INFO_V1(dsline_fdw_handler);
Datum dsline_fdw_handler(PG_FUNCTION_ARGS) {
  FdwRoutine* routine = makeNode(FdwRoutine);
  AddPlanning(routine);
  AddScanning(routine);
  AddModifying(routine);
  AddImporting(routine);
  PG_RETURN_POINTER(routine);
}

PG_FUNCTION_INFO_V1(dsline_fdw_validator);
Datum dsline_fdw_validator(PG_FUNCTION_ARGS) {
  List* options = untransformRelOptions(PG_GETARG_DATUM(0));
  const Oid catalog = PG_GETARG_OID(1);
  // They name a host to dial and files to read, with the server's own rights.
  if (catalog == ForeignServerRelationId && !superuser())
    ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
            errmsg("only a superuser can set the options of a dsline server"));
  ListCell* cell;
  foreach (cell, options) {
    const char* name = lfirst_node(DefElem, cell)->defname;
    StringInfo known = makeStringInfo();
    bool found = false;
    for (size_t at = 0; at < lengthof(kOptions); ++at) {
      if (kOptions[at].catalog != catalog) continue;
      found = found || strcmp(name, kOptions[at].name) == 0;
      appendStringInfo(known, " %s", kOptions[at].name);
    }
    if (!found)
      ereport(ERROR, errcode(ERRCODE_FDW_INVALID_OPTION_NAME),
              errmsg("there is no option \"%s\" here", name),
              errhint("The options are:%s",
                      known->len == 0 ? " none" : known->data));
  }
  PG_RETURN_VOID();
}

char* ToUtf8(const char* text) {
  return pg_server_to_any(text, strlen(text), PG_UTF8);
}

char* FromUtf8(const char* text) {
  return pstrdup(pg_any_to_server(text, strlen(text), PG_UTF8));
}

const char* OptionIn(List* options, const char* name) {
  ListCell* cell;
  foreach (cell, options) {
    DefElem* option = lfirst_node(DefElem, cell);
    if (strcmp(option->defname, name) == 0) return ToUtf8(defGetString(option));
  }
  return NULL;
}

const char* RemoteDatabase(Oid relation) {
  const char* name = OptionIn(GetForeignTable(relation)->options, "database");
  if (name == NULL)
    ereport(ERROR, errcode(ERRCODE_FDW_OPTION_NAME_NOT_FOUND),
            errmsg("the foreign table \"%s\" needs the option \"database\"",
                   get_rel_name(relation)));
  return name;
}

const char* RemoteTable(Oid relation) {
  const char* name = OptionIn(GetForeignTable(relation)->options, "table");
  return name != NULL ? name : ToUtf8(get_rel_name(relation));
}

const char* RemoteColumn(Oid relation, AttrNumber attribute) {
  const char* name =
      OptionIn(GetForeignColumnOptions(relation, attribute), "name");
  return name != NULL ? name : ToUtf8(get_attname(relation, attribute, false));
}
