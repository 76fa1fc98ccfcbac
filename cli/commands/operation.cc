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
    RETURN_IF_ERROR(
        gateway.Read(&Admin::Backup, {}, [&](const v1::BackupResponse& piece) {
          return file->Write(piece.data());
        }));
    return file->Publish();
  });
}

// Gives how many items it has.
absl::StatusOr<int64_t> VerifyBackup(const std::string& path) {
  int64_t items = 0;
  RETURN_IF_ERROR(store::ReadBackup(
      [&](store::ByteSink sink) { return ReadFileInPieces(path, sink); },
      [&](const store::Block& block) {
        items += std::ssize(block);
        return absl::OkStatus();
      }));
  return items;
}

void Restore(Command command) {
  const auto& path = command.Take("FILE", "From `backup`");
  const StoreOptions options(command);
  command.Does([&path, options]() -> absl::Status {
    ASSIGN_OR_RETURN(const Config config, options.LoadOffline());
    ASSIGN_OR_RETURN(const auto opened, OpenStore(config));
    RETURN_IF_ERROR(store::Restore(
        [&](store::ByteSink sink) { return ReadFileInPieces(path, sink); },
        *opened));
    Print("Restored into " + StoreName(config));
    return absl::OkStatus();
  });
}

absl::StatusOr<v1::CheckStoreResponse> CheckOffline(
    const StoreOptions& options) {
  ASSIGN_OR_RETURN(const Config config, options.LoadOffline());
  std::error_code ignored;
  if (config.postgresql.url.empty() &&
      !std::filesystem::exists(config.data / "data.mdb", ignored))
    return NotFound(StoreName(config), " holds no store");
  ASSIGN_OR_RETURN(const auto opened, OpenStore(config));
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
      ASSIGN_OR_RETURN(const int64_t items, VerifyBackup(*backup));
      Print(absl::StrCat("The backup is whole, with ", items, " items"));
      return absl::OkStatus();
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
  Restore(root.Add("restore", "Offline: fill a new store from a backup"));
  Check(root.Add("check",
                 "Verify the gateway's store, or offline a store or a backup"));
}

}  // namespace dsline::cli
