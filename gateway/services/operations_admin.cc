#include "gateway/operation/check.h"
#include "gateway/services/admin_handlers.h"
#include "store/backup.h"

namespace dsline::handlers {

absl::Status ListSessions(Gateway& gateway, const Caller&,
                          const v1::ListSessionsRequest&,
                          Send<v1::ListSessionsResponse> send) {
  constexpr int kSessionsPerPiece = 5000;
  const auto shown = [](absl::Time time) {
    return absl::FormatTime("%Y-%m-%dT%H:%M:%SZ", time, absl::UTCTimeZone());
  };
  ASSIGN_OR_RETURN(const auto sessions, gateway.sessions.List());
  v1::ListSessionsResponse piece;
  for (const auto& [id, record] : sessions) {
    v1::SessionInfo& session = *piece.add_sessions();
    session.set_id(id);
    session.set_user(record.user);
    session.set_origin(record.origin);
    session.set_started(shown(record.started));
    session.set_last_call(shown(record.last_call));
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
  return store::WriteBackup(*snapshot, [&](absl::string_view bytes) {
    v1::BackupResponse piece;
    piece.set_data(bytes.data(), bytes.size());
    return send(piece);
  });
}

absl::StatusOr<v1::CheckStoreResponse> CheckStore(
    Gateway& gateway, const Caller& caller, const v1::CheckStoreRequest&) {
  ASSIGN_OR_RETURN(const auto snapshot, gateway.store->Snapshot());
  return dsline::CheckStore(*snapshot, caller.patience);
}

}  // namespace dsline::handlers
