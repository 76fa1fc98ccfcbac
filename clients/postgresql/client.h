#ifndef DSLINE_CLIENTS_POSTGRESQL_CLIENT_H_
#define DSLINE_CLIENTS_POSTGRESQL_CLIENT_H_

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// The extension's way to a gateway. PostgreSQL leaves a function by longjmp,
// and C++ by exceptions, so the two meet only here: nothing behind this header
// calls PostgreSQL, and nothing throws past it.
//
// A function that fails returns false or null, and DslineLastError() says why.
// All text is UTF-8.

#ifdef __cplusplus
extern "C" {
#endif

typedef struct DslineSession DslineSession;
typedef struct DslineScan DslineScan;

// These are numbered as the API's column types are.
typedef enum DslineKind {
  kDslineNull,
  kDslineText,
  kDslineInteger,
  kDslineDecimal,
  kDslineReal,
  kDslineBoolean,
  kDslineDate,
  kDslineTime,
  kDslineRaw,
  kDslineList,
  kDslineInvalid
} DslineKind;

typedef struct DslineValue {
  DslineKind kind;
  // Text, bytes, the ISO form of a date or a time, the digits of a decimal, or
  // why a value is invalid. If it is null for a decimal or a date, `number` has
  // the decimal without its point, or the days since 1970.
  const char* text;
  size_t size;
  int64_t number;
  int scale;
  double real;
  // `size` of them.
  const struct DslineValue* elements;
} DslineValue;

typedef struct DslineColumn {
  const char* name;
  // kDslineText also stands for a column of any kind of value.
  DslineKind kind;
  int scale;
  bool is_list;
  bool is_indexed;
  // 0 if that is unknown.
  double distinct;
} DslineColumn;

typedef struct DslineTable {
  const char* name;
  double rows;
  int column_count;
  const DslineColumn* columns;
} DslineTable;

// Any but the first three can be null.
typedef struct DslineLogin {
  const char* address;
  const char* user;
  const char* password;
  const char* ca;
  const char* certificate;
  const char* key;
  const char* server_name;
} DslineLogin;

// `code` is gRPC's.
const char* DslineLastError(int* code);
// Every wait ends soon after `interrupted` starts to return true.
void DslineWatch(bool (*interrupted)(void));

DslineSession* DslineConnect(const DslineLogin* login);
// Its scans can still be ended afterwards.
void DslineDisconnect(DslineSession* session);
// Whether the gateway still has the session, as far as can be told at once.
bool DslineIsAlive(DslineSession* session);

// `table` may be null, for all. The result lasts until the session's next call.
const DslineTable* DslineDescribe(DslineSession* session, const char* database,
                                  const char* table, int* count);

// Runs a statement that starts or ends a transaction or a savepoint.
// `in_transaction` is the state after it. With `undoes`, it waits only briefly,
// and cannot be interrupted.
bool DslineTransact(DslineSession* session, const char* statement,
                    bool in_transaction, bool undoes);

// A scan is described by the first three functions, and starts at its first
// row.
DslineScan* DslineNewScan(DslineSession* session, const char* database,
                          const char* table, int64_t limit, bool keys,
                          bool lock);
bool DslineScanColumn(DslineScan* scan, const char* column);
// The operator "in" takes a list, and can be given once.
bool DslineScanTest(DslineScan* scan, const char* column, const char* op,
                    const DslineValue* value);
// Sets `row` to one value for each column, or to null at the end. The values
// last until the next call. With `keys`, `key` is set to a number for the row,
// which holds until the transaction ends.
bool DslineNextRow(DslineScan* scan, const DslineValue** row, uint32_t* key);
void DslineEndScan(DslineScan* scan);

// Changes are gathered, and then made together or forgotten.
typedef struct DslineChanges DslineChanges;
DslineChanges* DslineNewChanges(DslineSession* session, const char* database,
                                const char* table);
// `key` is 0 for an insert. If the row has a change already, this clears
// `is_new` and adds none.
bool DslineChangeRow(DslineChanges* changes, uint32_t key, bool remove,
                     bool* is_new);
bool DslineChangeValue(DslineChanges* changes, const char* column,
                       const DslineValue* value);
bool DslineMakeChanges(DslineChanges* changes);
void DslineEndChanges(DslineChanges* changes);

#ifdef __cplusplus
}
#endif

#endif  // DSLINE_CLIENTS_POSTGRESQL_CLIENT_H_
