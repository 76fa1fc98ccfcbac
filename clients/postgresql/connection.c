// A session on the gateway for each user mapping, whose transaction follows
// PostgreSQL's own.

#include "clients/postgresql/fdw.h"

#include "access/xact.h"
#include "miscadmin.h"
#include "storage/ipc.h"
#include "utils/memutils.h"

typedef struct Connection {
  Oid mapping;
  // The options that it was made with.
  char* options;
  DslineSession* session;
  // 0 without a transaction, 1 within one, and one more for each savepoint.
  int depth;
  // Whether a savepoint could not be rolled back, so that nothing may commit.
  bool spoilt;
} Connection;

static List* connections = NIL;

// By gRPC's code.
static const int kErrorCodes[] = {ERRCODE_FDW_ERROR,
                                  ERRCODE_QUERY_CANCELED,
                                  ERRCODE_TRANSACTION_RESOLUTION_UNKNOWN,
                                  ERRCODE_DATA_EXCEPTION,
                                  ERRCODE_QUERY_CANCELED,
                                  ERRCODE_UNDEFINED_OBJECT,
                                  ERRCODE_UNIQUE_VIOLATION,
                                  ERRCODE_INSUFFICIENT_PRIVILEGE,
                                  ERRCODE_INSUFFICIENT_RESOURCES,
                                  ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE,
                                  ERRCODE_T_R_SERIALIZATION_FAILURE,
                                  ERRCODE_DATA_EXCEPTION,
                                  ERRCODE_FEATURE_NOT_SUPPORTED,
                                  ERRCODE_FDW_ERROR,
                                  ERRCODE_FDW_UNABLE_TO_ESTABLISH_CONNECTION,
                                  ERRCODE_DATA_CORRUPTED,
                                  ERRCODE_INVALID_PASSWORD};

void RequireSuccess(bool succeeded) {
  if (succeeded) return;
  CHECK_FOR_INTERRUPTS();
  int code;
  const char* message = DslineLastError(&code);
  ereport(ERROR,
          errcode(kErrorCodes[(size_t)code < lengthof(kErrorCodes) ? code : 0]),
          errmsg_internal("%s", FromUtf8(message)));
}

void EndWithContext(void (*end)(void*), void* object) {
  MemoryContextCallback* callback = palloc(sizeof(*callback));
  callback->func = end;
  callback->arg = object;
  MemoryContextRegisterResetCallback(CurrentMemoryContext, callback);
}

static bool IsInterrupted(void) {
  return (QueryCancelPending || ProcDiePending) &&
         INTERRUPTS_CAN_BE_PROCESSED();
}

// The gateway undoes the session's transaction.
static void Disconnect(Connection* connection) {
  if (connection->session != NULL) DslineDisconnect(connection->session);
  connection->session = NULL;
}

static void DisconnectAll(int code, Datum unused) {
  ListCell* cell;
  foreach (cell, connections) Disconnect(lfirst(cell));
}

static void RequireUnspoilt(const Connection* connection) {
  if (connection->spoilt)
    ereport(ERROR, errcode(ERRCODE_TRANSACTION_ROLLBACK),
            errmsg("dsline has lost this transaction's changes; roll it back"));
}

static void AtTransactionEnd(XactEvent event, void* unused) {
  ListCell* cell;
  foreach (cell, connections) {
    Connection* connection = lfirst(cell);
    if (connection->depth == 0) continue;
    if (event == XACT_EVENT_PRE_PREPARE)
      ereport(
          ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
          errmsg(
              "a transaction that changes dsline's tables cannot be prepared"));
    if (event == XACT_EVENT_PRE_COMMIT) {
      RequireUnspoilt(connection);
      RequireSuccess(
          DslineTransact(connection->session, "COMMIT", false, false));
      connection->depth = 0;
    } else if (event == XACT_EVENT_ABORT) {
      if (connection->spoilt ||
          !DslineTransact(connection->session, "ROLLBACK", false, true))
        Disconnect(connection);
      connection->depth = 0;
      connection->spoilt = false;
    }
  }
}

static void AtSavepointEnd(SubXactEvent event, SubTransactionId own,
                           SubTransactionId parent, void* unused) {
  if (event != SUBXACT_EVENT_PRE_COMMIT_SUB && event != SUBXACT_EVENT_ABORT_SUB)
    return;
  const int level = GetCurrentTransactionNestLevel();
  char undo[40];
  char release[40];
  snprintf(undo, sizeof(undo), "ROLLBACK TO s%d", level);
  snprintf(release, sizeof(release), "RELEASE s%d", level);
  ListCell* cell;
  foreach (cell, connections) {
    Connection* connection = lfirst(cell);
    if (connection->depth < level) continue;
    if (event == SUBXACT_EVENT_PRE_COMMIT_SUB) {
      RequireUnspoilt(connection);
      RequireSuccess(DslineTransact(connection->session, release, true, false));
    } else if (connection->spoilt ||
               !DslineTransact(connection->session, undo, true, true) ||
               !DslineTransact(connection->session, release, true, true)) {
      connection->spoilt = true;
    }
    connection->depth = level - 1;
  }
}

static Connection* ConnectionOf(Oid mapping) {
  ListCell* cell;
  foreach (cell, connections) {
    if (((Connection*)lfirst(cell))->mapping == mapping) return lfirst(cell);
  }
  const MemoryContext outer = MemoryContextSwitchTo(TopMemoryContext);
  if (connections == NIL) {
    DslineWatch(IsInterrupted);
    RegisterXactCallback(AtTransactionEnd, NULL);
    RegisterSubXactCallback(AtSavepointEnd, NULL);
    on_proc_exit(DisconnectAll, 0);
  }
  Connection* connection = palloc0(sizeof(*connection));
  connection->mapping = mapping;
  connection->options = pstrdup("");
  connections = lappend(connections, connection);
  MemoryContextSwitchTo(outer);
  return connection;
}

static void Connect(Connection* connection, const ForeignServer* server,
                    const UserMapping* mapping) {
  const DslineLogin login = {OptionIn(server->options, "address"),
                             OptionIn(mapping->options, "user"),
                             OptionIn(mapping->options, "password"),
                             OptionIn(server->options, "ca"),
                             OptionIn(server->options, "certificate"),
                             OptionIn(server->options, "key"),
                             OptionIn(server->options, "server_name")};
  if (login.address == NULL || login.user == NULL || login.password == NULL)
    ereport(ERROR, errcode(ERRCODE_FDW_OPTION_NAME_NOT_FOUND),
            errmsg("the server \"%s\" needs the option \"address\", and its "
                   "user mapping "
                   "\"user\" and \"password\"",
                   server->servername));
  connection->session = DslineConnect(&login);
  RequireSuccess(connection->session != NULL);
}

DslineSession* SessionFor(Oid server_id, Oid user, bool changes) {
  const ForeignServer* server = GetForeignServer(server_id);
  const UserMapping* mapping =
      GetUserMapping(OidIsValid(user) ? user : GetUserId(), server_id);
  Connection* connection = ConnectionOf(mapping->umid);
  RequireUnspoilt(connection);
  // A session is replaced only while nothing can be lost with it.
  if (connection->depth == 0) {
    const char* options =
        nodeToString(list_make2(server->options, mapping->options));
    if (connection->session != NULL &&
        (strcmp(options, connection->options) != 0 ||
         !DslineIsAlive(connection->session)))
      Disconnect(connection);
    if (connection->session == NULL) {
      char* kept = MemoryContextStrdup(TopMemoryContext, options);
      pfree(connection->options);
      connection->options = kept;
      Connect(connection, server, mapping);
    }
  }
  while (changes && connection->depth < GetCurrentTransactionNestLevel()) {
    // Counted first, so that an abort ends whatever a failed call has begun.
    ++connection->depth;
    RequireSuccess(DslineTransact(
        connection->session,
        connection->depth == 1 ? "BEGIN"
                               : psprintf("SAVEPOINT s%d", connection->depth),
        true, false));
  }
  return connection->session;
}
