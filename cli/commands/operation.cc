#include <unistd.h>

#include <chrono>

#include "absl/strings/str_join.h"
#include "cli/command.h"
#include "cli/store_options.h"
#include "cli/terminal.h"
#include "common/files/files.h"
#include "common/files/output_file.h"
#include "dsline/v1/admin_service.grpc.pb.h"
#include "gateway/operation/check.h"
#include "gateway/operation/stores.h"
#include "grpc/health/v1/health.grpc.pb.h"
#include "store/backup.h"
#include "store/format.h"
#include "store/log/records.h"

namespace dsline::cli {
namespace {

using Admin = v1::AdminService::Stub;

absl::Status Health() {
  namespace health = grpc::health::v1;
  ASSIGN_OR_RETURN(const Connection gateway, Dial());
  const auto context = gateway.NewContext();
  context->set_deadline(std::chrono::system_clock::now() +
                        std::chrono::seconds(5));
  health::HealthCheckResponse response;
  RETURN_IF_ERROR(gateway.StatusOf(health::Health::Stub(gateway.channel())
                                       .Check(context.get(), {}, &response)));
  if (response.status() != health::HealthCheckResponse::SERVING)
    return Unavailable("the gateway is stopping, or cannot reach its store");
  Print("SERVING");
  return absl::OkStatus();
}

absl::Status ListSessions() {
  ASSIGN_OR_RETURN(const Connection gateway, Connect());
  std::vector<std::vector<std::string>> rows;
  RETURN_IF_ERROR(gateway.Read(
      &Admin::ListSessions, {}, [&](const v1::ListSessionsResponse& piece) {
        for (const v1::SessionInfo& each : piece.sessions())
          rows.push_back({each.id(), each.user(), each.origin(), each.started(),
                          each.last_call(), absl::StrJoin(each.calls(), ",")});
        return absl::OkStatus();
      }));
  PrintTable({"ID", "USER", "ORIGIN", "STARTED", "LAST CALL", "RUNNING"}, rows);
  return absl::OkStatus();
}

void EndSession(Command command) {
  const auto& id = command.Take("ID", "From `session list`");
  command.Does([&] {
    v1::EndSessionRequest request;
    request.set_id(id);
    return Call(&Admin::EndSession, request).status();
  });
}

void Backup(Command command) {
  const auto& path = command.Take("FILE", "A new file");
  command.Does([&]() -> absl::Status {
    ASSIGN_OR_RETURN(const Connection gateway, Connect());
    ASSIGN_OR_RETURN(const auto file, OutputFile::Create(path));
    std::optional<uint64_t> commit;
    RETURN_IF_ERROR(
        gateway.Read(&Admin::Backup, {}, [&](const v1::BackupResponse& piece) {
          if (piece.has_commit()) commit = piece.commit();
          return file->Write(piece.data());
        }));
    RETURN_IF_ERROR(file->Publish());
    // A backup from cron prints nothing unless it fails.
    if (commit && isatty(STDERR_FILENO) != 0)
      Remark(absl::StrCat("The backup is as of commit ", *commit));
    return absl::OkStatus();
  });
}

absl::Status VerifyBackup(const std::string& path) {
  int64_t items = 0;
  std::string position;
  RETURN_IF_ERROR(store::ReadBackup(
      [&](store::ByteSink sink) { return ReadFileInPieces(path, sink); },
      [&](const store::Block& block) -> absl::Status {
        items += std::ssize(block);
        for (const auto& [key, value] : block) {
          if (key != store::log::kHeadKey) continue;
          ASSIGN_OR_RETURN(const auto head,
                           store::log::Position::Decode(value));
          position = ", as of " + head.Describe();
        }
        return absl::OkStatus();
      }));
  Print(absl::StrCat("The backup is whole, with ", items, " items", position));
  return absl::OkStatus();
}

absl::StatusOr<v1::CheckStoreResponse> CheckOffline(
    const StoreOptions& options) {
  ASSIGN_OR_RETURN(const Config config, options.LoadOffline());
  ASSIGN_OR_RETURN(const auto opened, OpenExistingStore(config));
  ASSIGN_OR_RETURN(auto snapshot, opened->Snapshot());
  const absl::StatusOr<bool> stamped = store::CheckFormat(*snapshot);
  snapshot.reset();
  // The check itself says more about damage.
  if (!absl::IsDataLoss(stamped.status()))
    RETURN_IF_ERROR(At(StoreName(config), stamped.status()));
  if (!stamped.value_or(true))
    return NotFound(StoreName(config), " holds no store");
  return CheckStore(*opened, {});
}

void Check(Command command) {
  const auto& backup = command.Take<OptionalText>(
      "--backup", "Verify the checksums of this file instead");
  const StoreOptions options(command);
  command.Does([&backup, options]() -> absl::Status {
    if (backup) {
      if (options.given())
        return InvalidArgument("give a backup or a store, not both");
      return VerifyBackup(*backup);
    }
    ASSIGN_OR_RETURN(
        const v1::CheckStoreResponse report,
        options.given() ? CheckOffline(options) : Call(&Admin::CheckStore, {}));
    for (const std::string& fault : report.faults()) Print(fault);
    if (!report.faults().empty()) return DataLoss("the store is damaged");
    Print(absl::StrCat("No faults in ", report.databases(), " databases and ",
                       report.items(), " items"));
    return absl::OkStatus();
  });
}

}  // namespace

void AddOperationCommands(Command root) {
  root.Add("health", "Exit with 0 if the gateway is serving; needs no sign-in")
      .Does(Health);
  Command session = root.Group("session", "List and end sessions");
  session
      .Add("list",
           "List the sessions of every gateway on the store, and this one's "
           "calls")
      .Does(ListSessions);
  EndSession(session.Add("end",
                         "End a session or a call, undoing its transactions "
                         "and freeing its locks"));
  Backup(root.Add(
      "backup",
      "Write all of a serving gateway's store, as of one moment, to a file"));
  AddRestoreCommand(root);
  Check(root.Add("check",
                 "Verify the gateway's store, or offline a store or a backup"));
}

}  // namespace dsline::cli
