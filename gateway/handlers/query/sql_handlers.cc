#include "gateway/handlers/query/handlers.h"
#include "gateway/handlers/query/query_call.h"
#include "gateway/handlers/query/row_stream.h"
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

// A call that runs a statement, under the limit of time.
class SqlCall {
 public:
  SqlCall(Gateway& gateway, const Caller& caller)
      : config_(gateway.config),
        end_(absl::Now() + config_.sql_time),
        deadline_{caller.deadline.expiry,
                  [this, &caller] {
                    if (absl::Now() < end_) return caller.deadline.Check();
                    return absl::DeadlineExceededError(
                        absl::StrCat("the statement ran past its limit of ",
                                     absl::FormatDuration(config_.sql_time)));
                  }},
        call_(gateway, caller, deadline_) {}

  QueryCall* operator->() { return &call_; }

  // Time spent waiting for the client does not count.
  absl::Status Untimed(absl::FunctionRef<absl::Status()> wait) {
    const absl::Time start = absl::Now();
    absl::Status status = wait();
    end_ += absl::Now() - start;
    return status;
  }

  absl::StatusOr<std::string> TextOf(const v1::ExecuteSqlRequest& request) {
    if (request.query_handle() == 0) return request.sql();
    if (!request.sql().empty())
      return InvalidArgument("give sql or query_handle, not both");
    ASSIGN_OR_RETURN(const Handles* handles, call_.handles());
    if (const std::string* text = handles->queries.Find(request.query_handle()))
      return *text;
    return NotFound("this session has no query handle ",
                    request.query_handle());
  }

  absl::StatusOr<v1::PrepareQueryResponse> Describe(absl::string_view text) {
    ASSIGN_OR_RETURN(const sql::Outline outline, sql::Outline::Of(text));
    return sql::Describe(JobFor(outline));
  }

  absl::StatusOr<v1::SqlSummary> Execute(const sql::Outline& outline,
                                         const v1::ExecuteSqlRequest& request,
                                         sql::Sink& sink) {
    if (outline.kind() == sql::Outline::kQuery)
      return sql::Execute(JobFor(outline), request, sink);
    v1::SqlSummary summary;
    if (outline.kind() != sql::Outline::kChange) {
      if (request.explain())
        return InvalidArgument("this statement has no plan");
      RETURN_IF_ERROR(Transact(outline.kind()));
      return summary;
    }
    RETURN_IF_ERROR(call_.transaction().RunStatement([&]() -> absl::Status {
      const absl::StatusOr<v1::SqlSummary> result =
          sql::Execute(JobFor(outline), request, sink);
      call_.CloseTables();
      summary = result.value_or(summary);
      return result.status();
    }));
    return summary;
  }

 private:
  sql::Job JobFor(const sql::Outline& outline) {
    return {outline, call_, call_.transaction().deadline(), config_.sql_memory,
            call_.transaction().process().memory()};
  }

  absl::Status Transact(sql::Outline::Kind kind) {
    RETURN_IF_ERROR(call_.handles().status());
    if (kind == sql::Outline::kBegin) return call_.transaction().Begin();
    if (kind == sql::Outline::kCommit) return call_.transaction().Commit();
    call_.transaction().Rollback();
    return absl::OkStatus();
  }

  const Config& config_;
  absl::Time end_;
  const Deadline deadline_;
  QueryCall call_;
};

class StreamSink final : public sql::Sink {
 public:
  explicit StreamSink(RowStream<v1::ExecuteSqlResponse>& stream)
      : stream_(stream) {}

  bool Start(const std::vector<v1::Column>& columns) override {
    return stream_.Start(columns);
  }
  absl::Status Add(v1::Row& row) override { return stream_.Add(row); }

 private:
  RowStream<v1::ExecuteSqlResponse>& stream_;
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
  ASSIGN_OR_RETURN(const std::string text, call.TextOf(request));
  ASSIGN_OR_RETURN(const sql::Outline outline, sql::Outline::Of(text));
  if (outline.kind() == sql::Outline::kQuery) {
    call->LeaveIfOnlyReading();
  } else if (!outline.explains() && !request.explain()) {
    caller.audit->event = AuditEvent::kWrite;
    caller.audit->details["statement"] = outline.verb();
  }
  const auto send_untimed = [&](const v1::ExecuteSqlResponse& piece) {
    return call.Untimed([&] { return send(piece); });
  };
  RowStream<v1::ExecuteSqlResponse> stream(send_untimed);
  StreamSink sink(stream);
  ASSIGN_OR_RETURN(v1::SqlSummary summary,
                   call.Execute(outline, request, sink));
  *stream.piece().mutable_summary() = std::move(summary);
  call->CloseTables();
  return stream.Flush();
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
  ASSIGN_OR_RETURN(const std::string text, call.TextOf(request.query()));
  ASSIGN_OR_RETURN(const sql::Outline outline, sql::Outline::Of(text));
  if (outline.kind() != sql::Outline::kQuery || outline.explains() ||
      request.query().explain())
    return InvalidArgument("a cursor needs a SELECT");
  size_t room = gateway.config.sql_memory;
  for (const auto& [handle, other] : handles->cursors)
    room -= other->rows.bytes();
  auto cursor = std::make_shared<KeptCursor>(room, caller);
  call->RecordReads(cursor->read);
  v1::OpenCursorResponse response;
  ASSIGN_OR_RETURN(*response.mutable_summary(),
                   call.Execute(outline, request.query(), cursor->rows));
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
