#include "gateway/handlers/query/handlers.h"
#include "gateway/handlers/query/row_stream.h"
#include "gateway/handlers/query/sql_call.h"
#include "sql/cursor.h"

namespace dsline {

struct KeptCursor {
  KeptCursor(size_t room, const Caller& caller)
      : rows(room, caller.memory), principal(caller.principal) {}

  sql::ScrollCursor rows;
  ColumnsRead read;
  // As of the last check of the grants.
  auth::Principal principal;
};

namespace {

class StreamSink final : public sql::Sink {
 public:
  explicit StreamSink(RowStream<v1::ExecuteSqlResponse>& stream)
      : stream_(stream) {}

  void Start(const std::vector<v1::Column>& columns) override {
    stream_.Start(columns);
  }
  absl::Status Add(v1::Row& row) override { return stream_.Add(row); }

 private:
  RowStream<v1::ExecuteSqlResponse>& stream_;
};

// For a statement that gives no rows.
class NoSink final : public sql::Sink {
 public:
  void Start(const std::vector<v1::Column>&) override {}
  absl::Status Add(v1::Row&) override {
    return absl::InternalError("a change gave a row");
  }
};

// Rows that were read under a grant must not outlast it.
absl::Status CheckGrantsAgain(SqlCall& call, const Caller& caller,
                              KeptCursor& cursor) {
  if (cursor.principal == caller.principal) return absl::OkStatus();
  const absl::Status readable =
      call->CheckMayStillRead(cursor.read, cursor.principal);
  if (absl::IsNotFound(readable) || absl::IsPermissionDenied(readable)) {
    return PermissionDenied("the cursor has data that user ",
                            caller.principal.user().name,
                            " may no longer read");
  }
  RETURN_IF_ERROR(readable);
  cursor.principal = caller.principal;
  return absl::OkStatus();
}

absl::Status NoCursor(int32_t handle) {
  return NotFound("this session has no cursor handle ", handle);
}

}  // namespace

namespace handlers {

absl::Status ExecuteSql(Gateway& gateway, const Caller& caller,
                        const v1::ExecuteSqlRequest& request,
                        Send<v1::ExecuteSqlResponse> send) {
  SqlCall call(gateway, caller);
  RETURN_IF_ERROR(call->Begin());
  ASSIGN_OR_RETURN(const sql::Statement statement, call.Parse(request));
  if (statement.kind == sql::Statement::kQuery) call->LeaveIfOnlyReading();
  const auto send_untimed = [&](const v1::ExecuteSqlResponse& piece) {
    return call.Untimed([&] { return send(piece); });
  };
  RowStream<v1::ExecuteSqlResponse> stream(send_untimed);
  StreamSink sink(stream);
  ASSIGN_OR_RETURN(v1::SqlSummary summary,
                   call.Execute(statement, request, sink));
  *stream.piece().mutable_summary() = std::move(summary);
  return stream.Flush();
}

absl::StatusOr<v1::ExecuteUpdateResponse> ExecuteUpdate(
    Gateway& gateway, const Caller& caller,
    const v1::ExecuteUpdateRequest& request) {
  v1::ExecuteSqlRequest whole;
  whole.set_sql(request.sql());
  whole.set_query_handle(request.query_handle());
  *whole.mutable_parameters() = request.parameters();
  *whole.mutable_named_parameters() = request.named_parameters();
  SqlCall call(gateway, caller);
  RETURN_IF_ERROR(call->Begin());
  ASSIGN_OR_RETURN(const sql::Statement statement, call.Parse(whole));
  if (statement.kind == sql::Statement::kQuery || statement.explains)
    return InvalidArgument("this statement gives rows; run it with ExecuteSql");
  NoSink sink;
  v1::ExecuteUpdateResponse response;
  ASSIGN_OR_RETURN(*response.mutable_summary(),
                   call.Execute(statement, whole, sink));
  return response;
}

absl::StatusOr<v1::PrepareQueryResponse> PrepareQuery(
    Gateway& gateway, const Caller& caller,
    const v1::PrepareQueryRequest& request) {
  SqlCall call(gateway, caller);
  RETURN_IF_ERROR(call->Begin());
  ASSIGN_OR_RETURN(Handles * handles, call->handles());
  RETURN_IF_ERROR(handles->queries.CheckRoom("prepared queries"));
  ASSIGN_OR_RETURN(v1::PrepareQueryResponse response,
                   call.Describe(request.sql()));
  response.set_query_handle(
      handles->queries.Add(std::make_shared<const std::string>(request.sql())));
  return response;
}

absl::StatusOr<v1::CloseQueryResponse> CloseQuery(
    Gateway&, const Caller& caller, const v1::CloseQueryRequest& request) {
  ASSIGN_OR_RETURN(const Session::Turn turn, caller.TakeTurn());
  if (turn->queries.Close(request.query_handle()))
    return v1::CloseQueryResponse();
  return NotFound("this session has no query handle ", request.query_handle());
}

absl::StatusOr<v1::OpenCursorResponse> OpenCursor(
    Gateway& gateway, const Caller& caller,
    const v1::OpenCursorRequest& request) {
  SqlCall call(gateway, caller);
  RETURN_IF_ERROR(call->Begin());
  ASSIGN_OR_RETURN(Handles * handles, call->handles());
  RETURN_IF_ERROR(handles->cursors.CheckRoom("cursors"));
  ASSIGN_OR_RETURN(const sql::Statement statement, call.Parse(request.query()));
  if (statement.kind != sql::Statement::kQuery || statement.explains ||
      request.query().explain())
    return InvalidArgument("a cursor needs a SELECT");
  size_t room = gateway.config.sql_memory;
  for (const auto& [handle, other] : handles->cursors)
    room -= other->rows.bytes();
  auto cursor = std::make_shared<KeptCursor>(room, caller);
  call->RecordReads(cursor->read);
  v1::OpenCursorResponse response;
  ASSIGN_OR_RETURN(*response.mutable_summary(),
                   call.Execute(statement, request.query(), cursor->rows));
  response.mutable_columns()->Assign(cursor->rows.columns().begin(),
                                     cursor->rows.columns().end());
  response.set_row_count(cursor->rows.row_count());
  response.set_cursor_handle(handles->cursors.Add(std::move(cursor)));
  return response;
}

absl::StatusOr<v1::MoveCursorResponse> MoveCursor(
    Gateway& gateway, const Caller& caller,
    const v1::MoveCursorRequest& request) {
  SqlCall call(gateway, caller);
  RETURN_IF_ERROR(call->Begin());
  ASSIGN_OR_RETURN(const Handles* handles, call->handles());
  KeptCursor* cursor = handles->cursors.Find(request.cursor_handle());
  if (cursor == nullptr) return NoCursor(request.cursor_handle());
  RETURN_IF_ERROR(CheckGrantsAgain(call, caller, *cursor));
  return cursor->rows.Move(request);
}

absl::StatusOr<v1::CloseCursorResponse> CloseCursor(
    Gateway&, const Caller& caller, const v1::CloseCursorRequest& request) {
  ASSIGN_OR_RETURN(const Session::Turn turn, caller.TakeTurn());
  if (turn->cursors.Close(request.cursor_handle()))
    return v1::CloseCursorResponse();
  return NoCursor(request.cursor_handle());
}

}  // namespace handlers
}  // namespace dsline
