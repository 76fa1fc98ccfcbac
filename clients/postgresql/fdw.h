#ifndef DSLINE_CLIENTS_POSTGRESQL_FDW_H_
#define DSLINE_CLIENTS_POSTGRESQL_FDW_H_

// What the files of the extension share. docs/postgresql.md describes it.

// It must come before PostgreSQL's other headers.
#include "postgres.h"

// The rest.
#include "clients/postgresql/client.h"
#include "foreign/fdwapi.h"
#include "foreign/foreign.h"

// What the plan of a scan keeps in fdw_private, in this order.
enum ScanPart {
  // The numbers of the attributes to fetch.
  kScanAttributes,
  // For each of fdw_exprs: the attribute that it is compared with, and how.
  kScanTestedAttributes,
  kScanOperators,
  kScanLimit,
  kScanKeys,
  kScanLock,
  // The numbers of the attributes from which an UPDATE makes its new values.
  kScanUpdateInputs
};

// The offset in a row's ctid, which tells modify.c how its kScanUpdateInputs
// were read.
enum { kInputsSound = 1, kInputsInvalid };

// fdw.c. The names on the gateway are in UTF-8. Returns null for no such
// option.
const char* OptionIn(List* options, const char* name);
const char* RemoteDatabase(Oid relation);
const char* RemoteTable(Oid relation);
const char* RemoteColumn(Oid relation, AttrNumber attribute);
char* ToUtf8(const char* text);
char* FromUtf8(const char* text);

// connection.c. `user` is InvalidOid for the current one. With `changes`, the
// session has a transaction that follows PostgreSQL's.
DslineSession* SessionFor(Oid server, Oid user, bool changes);
// Raises the client's last error unless `succeeded`.
void RequireSuccess(bool succeeded);
// Calls `end` on `object` when the present memory context goes, which also
// happens after an error.
void EndWithContext(void (*end)(void*), void* object);

// values.c

// How the values of one attribute are read.
typedef struct ValueReader {
  Oid type;
  int32 typmod;
  // For an array, the rest is about its elements.
  bool is_array;
  int16 length;
  bool by_value;
  char alignment;
  FmgrInfo input;
  Oid input_parameter;
} ValueReader;

void PrepareReader(Oid type, int32 typmod, ValueReader* reader);
// Sets `problem` if the value cannot be given, and is therefore null.
Datum ReadValue(ValueReader* reader, const DslineValue* value, bool* is_null,
                const char** problem);
DslineValue WriteValue(Datum datum, bool is_null, Oid type);
// The kind that WriteValue() gives for a type that is no array.
DslineKind KindOfType(Oid type);

// Each file's callbacks.
void AddPlanning(FdwRoutine* routine);
void AddScanning(FdwRoutine* routine);
void AddModifying(FdwRoutine* routine);
void AddImporting(FdwRoutine* routine);

#endif  // DSLINE_CLIENTS_POSTGRESQL_FDW_H_
