#include <algorithm>
#include <map>

#include "gateway/handlers/admin/handlers.h"
#include "gateway/operation/check.h"
#include "gateway/operation/stored_tables.h"
#include "store/backup.h"
#include "store/log/commit_log.h"

namespace dsline::handlers {

absl::Status ListSessions(Gateway& gateway, const Caller& caller,
                          const v1::ListSessionsRequest&,
                          Send<v1::ListSessionsResponse> send) {
  constexpr int kSessionsPerPiece = 5000;
  const auto shown = [](absl::Time time) {
    return absl::FormatTime("%Y-%m-%dT%H:%M:%SZ", time, absl::UTCTimeZone());
  };
  ASSIGN_OR_RETURN(auto sessions, gateway.sessions.List());
  std::map<std::string, std::vector<std::string>> calls_of;
  for (const auto& [id, call] :
       gateway.sessions.calls().List(/*but=*/caller.call)) {
    calls_of[call.session_id.empty() ? id : call.session_id].emplace_back(
        call.method);
    if (call.session_id.empty())
      sessions.emplace_back(id,
                            SessionRecord{.user = call.principal.user().name,
                                          .origin = call.origin,
                                          .started = call.started,
                                          .last_call = gateway.clock()});
  }
  std::stable_sort(sessions.begin(), sessions.end(),
                   [](const auto& a, const auto& b) {
                     return a.second.started < b.second.started;
                   });
  v1::ListSessionsResponse piece;
  for (const auto& [id, record] : sessions) {
    v1::SessionInfo& session = *piece.add_sessions();
    session.set_id(id);
    session.set_user(record.user);
    session.set_origin(record.origin);
    session.set_started(shown(record.started));
    session.set_last_call(shown(record.last_call));
    for (const std::string& method : calls_of[id]) session.add_calls(method);
    if (piece.sessions_size() == kSessionsPerPiece)
      RETURN_IF_ERROR(send(std::exchange(piece, {})));
  }
  return send(piece);
}

absl::StatusOr<v1::EndSessionResponse> EndSession(
    Gateway& gateway, const Caller&, const v1::EndSessionRequest& request) {
  RETURN_IF_ERROR(gateway.sessions.EndById(request.id()));
  return v1::EndSessionResponse();
}

absl::Status Backup(Gateway& gateway, const Caller&, const v1::BackupRequest&,
                    Send<v1::BackupResponse> send) {
  ASSIGN_OR_RETURN(const auto snapshot, gateway.store->Snapshot());
  ASSIGN_OR_RETURN(const auto catalog, store::ListCatalog(*snapshot));
  store::ExpectedCounts counts;
  for (const store::CatalogEntry& database : catalog) {
    ASSIGN_OR_RETURN(store::ExpectedCounts more,
                     ReadCounts(*snapshot, database));
    counts.merge(more);
  }
  ASSIGN_OR_RETURN(const auto head, store::log::FindHead(*snapshot));
  return store::WriteBackup(*snapshot, counts, [&](absl::string_view bytes) {
    v1::BackupResponse piece;
    if (head) piece.set_commit(head->commit);
    piece.set_data(bytes.data(), bytes.size());
    return send(piece);
  });
}

absl::StatusOr<v1::CheckStoreResponse> CheckStore(
    Gateway& gateway, const Caller& caller, const v1::CheckStoreRequest&) {
  return dsline::CheckStore(*gateway.store, caller.deadline);
}

}  // namespace dsline::handlers
