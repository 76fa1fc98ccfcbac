#include "gateway/handlers/log_handlers.h"

#include "absl/strings/match.h"
#include "backends/change_log.h"
#include "backends/multivalue/data/layout.h"
#include "common/log.h"
#include "gateway/gateway.h"
#include "gateway/handlers/admin/names.h"
#include "gateway/log/change_stream.h"
#include "gateway/log/commit_message.h"
#include "gateway/log/undo.h"
#include "store/log/commit_log.h"

namespace dsline::handlers {

absl::Status ReadChanges(Gateway& gateway, const Caller& caller,
                         const v1::ReadChangesRequest& request,
                         Send<v1::ReadChangesResponse> send) {
  return StreamChanges(gateway, caller, request, send);
}

absl::StatusOr<v1::UndoResponse> Undo(Gateway& gateway, const Caller& caller,
                                      const v1::UndoRequest& request) {
  if (!request.session().empty())
    caller.audit->details["session"] = request.session();
  ASSIGN_OR_RETURN(const auto sessions, gateway.sessions.List());
  ASSIGN_OR_RETURN(v1::UndoResponse response,
                   UndoCommits(gateway, caller, request));
  for (const auto& [id, record] : sessions) {
    if (absl::EqualsIgnoreCase(id, request.session()))
      response.add_warnings(absl::StrCat(
          "the session has not ended; `dsline session end ", id, "` ends it"));
  }
  return response;
}

absl::StatusOr<v1::DescribeLogResponse> DescribeLog(
    Gateway& gateway, const Caller&, const v1::DescribeLogRequest&) {
  ASSIGN_OR_RETURN(const auto snapshot, gateway.store->Snapshot());
  ASSIGN_OR_RETURN(const auto extent, store::log::Extent::Read(*snapshot));
  ASSIGN_OR_RETURN(const auto unlogged, ReadUnlogged(*snapshot));
  v1::DescribeLogResponse response;
  response.set_position(extent.head.ToString());
  response.set_last_commit(extent.head.commit);
  response.set_kept_after_commit(extent.tail.commit);
  response.set_kept_after_time(store::log::FormatTimestamp(extent.tail.time));
  response.set_bytes(extent.head.bytes - extent.tail.bytes);
  response.mutable_unlogged_databases()->Assign(unlogged.begin(),
                                                unlogged.end());
  if (gateway.log == nullptr) return response;
  const LogKeeper::State state = gateway.log->state();
  response.set_archive(Printable(state.archive));
  response.set_archived_commit(state.archived_commit);
  response.set_mirror_of(Printable(state.mirror_of));
  response.set_lag_seconds(absl::ToDoubleSeconds(gateway.log->Lag()));
  response.set_problem(Printable(state.problem));
  return response;
}

absl::StatusOr<v1::SetLoggingResponse> SetLogging(
    Gateway& gateway, const Caller& caller,
    const v1::SetLoggingRequest& request) {
  ASSIGN_OR_RETURN(const std::string name,
                   ExistingName(gateway, caller, request.database()));
  RETURN_IF_ERROR(
      gateway.store->Update([&](store::Writer& writer) -> absl::Status {
        RETURN_IF_ERROR(store::log::Extent::Read(writer).status());
        ASSIGN_OR_RETURN(const auto kind, store::FindKind(writer, name));
        const auto account = multivalue::ReadAccountRoot(writer, name);
        if (kind != store::Kind::kImage && (!account.ok() || account->live()))
          return NotFound(
              "there is no TurboIMAGE database or imported account ",
              Quote(request.database()));
        return SetLogged(writer, name, request.enabled());
      }));
  return v1::SetLoggingResponse();
}

absl::StatusOr<v1::PromoteMirrorResponse> PromoteMirror(
    Gateway& gateway, const Caller& caller,
    const v1::PromoteMirrorRequest& request) {
  if (gateway.log == nullptr)
    return FailedPrecondition("this gateway is no mirror");
  ASSIGN_OR_RETURN(const auto last, gateway.log->Promote(request.force()));
  LogWarning(absl::StrCat(caller.principal.user().name,
                          " promoted the mirror after ", last.Describe()));
  if (const absl::Status tidied = gateway.TidyStore(); !tidied.ok())
    LogError(tidied.message());
  v1::PromoteMirrorResponse response;
  *response.mutable_last() = ToMessage(last);
  return response;
}

}  // namespace dsline::handlers
