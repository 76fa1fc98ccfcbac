// `dsline log` and `dsline promote`.

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "cli/command.h"
#include "cli/store_options.h"
#include "cli/terminal.h"
#include "dsline/v1/log_service.grpc.pb.h"
#include "gateway/log/commit_message.h"
#include "gateway/log/mirror.h"
#include "gateway/operation/stores.h"

namespace dsline::cli {
namespace {

absl::Status ShowLog() {
  ASSIGN_OR_RETURN(const auto log,
                   Call(&v1::LogService::Stub::DescribeLog, {}));
  std::vector<std::vector<std::string>> rows = {
      {"last commit", absl::StrCat(log.last_commit())},
      {"position", log.position()},
      {"kept after", absl::StrCat("commit ", log.kept_after_commit(), " of ",
                                  log.kept_after_time())},
      {"size", absl::StrFormat("%.1f MiB",
                               static_cast<double>(log.bytes()) / (1 << 20))}};
  if (!log.unlogged_databases().empty())
    rows.push_back(
        {"not logged", absl::StrJoin(log.unlogged_databases(), ", ")});
  if (!log.mirror_of().empty()) {
    rows.push_back({"mirror of", log.mirror_of()});
  } else {
    rows.push_back({"archive", log.archive().empty() ? "none" : log.archive()});
  }
  if (!log.archive().empty())
    rows.push_back({"archived up to", absl::StrCat(log.archived_commit())});
  if (!log.archive().empty() || !log.mirror_of().empty())
    rows.push_back({"lag", absl::StrFormat("%.1f s", log.lag_seconds())});
  PrintTable({"LOG", ""}, rows);
  return log.problem().empty() ? absl::OkStatus() : Unavailable(log.problem());
}

void SetLogging(Command command, bool enabled) {
  const auto& database =
      command.Take("DATABASE", "A TurboIMAGE database or a MultiValue account");
  command.Does([&database, enabled] {
    v1::SetLoggingRequest request;
    request.set_database(database);
    request.set_enabled(enabled);
    return Call(&v1::LogService::Stub::SetLogging, request).status();
  });
}

absl::StatusOr<v1::PromoteMirrorResponse> PromoteOffline(
    const StoreOptions& options, bool force) {
  ASSIGN_OR_RETURN(const Config config, options.LoadOffline());
  ASSIGN_OR_RETURN(const auto opened, OpenExistingStore(config));
  ASSIGN_OR_RETURN(const auto archive, Mirror::ArchiveOf(*opened));
  if (!archive) return FailedPrecondition(StoreName(config), " is no mirror");
  ASSIGN_OR_RETURN(const auto mirror, Mirror::Open(*opened, *archive));
  RETURN_IF_ERROR(mirror->CatchUp(force));
  RETURN_IF_ERROR(mirror->Promote());
  v1::PromoteMirrorResponse response;
  *response.mutable_last() = ToMessage(mirror->position());
  return response;
}

void Promote(Command command) {
  const auto& force = command.Flag(
      "--force", "Promote even if the rest of the archive cannot be read");
  const StoreOptions options(command);
  command.Does([&force, options]() -> absl::Status {
    v1::PromoteMirrorRequest request;
    request.set_force(force);
    ASSIGN_OR_RETURN(const auto promoted,
                     options.given()
                         ? PromoteOffline(options, force)
                         : Call(&v1::LogService::Stub::PromoteMirror, request));
    Print(absl::StrCat("Promoted after commit ", promoted.last().number(),
                       " of ", promoted.last().time()));
    Remark(
        "Keep the old primary stopped, and from now on start this gateway "
        "without --mirror-of");
    return absl::OkStatus();
  });
}

}  // namespace

void AddLogCommands(Command root) {
  Command log = root.Group("log", "Watch the log, and turn it on or off");
  log.Add("status",
          "Show the log, its archive and the mirror; fails if either is in "
          "trouble")
      .Does(ShowLog);
  SetLogging(log.Add("on", "Log a database's changes, as is the default"),
             true);
  SetLogging(
      log.Add("off", "Keep a database's rows out of `changes` and `undo`"),
      false);
  Promote(
      root.Add("promote",
               "Make a mirror take changes; with --data, one that is stopped"));
}

}  // namespace dsline::cli
