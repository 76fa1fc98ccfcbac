// `dsline restore`, with its report on a roll-forward.

#include <iostream>

#include "cli/command.h"
#include "cli/store_options.h"
#include "cli/terminal.h"
#include "common/files/files.h"
#include "common/text/text.h"
#include "gateway/log/recovery.h"
#include "gateway/operation/stores.h"
#include "store/backup.h"
#include "store/log/replay.h"

namespace dsline::cli {
namespace {

void PrintCounts(const std::string& heading,
                 const std::map<std::string, RecoveryReport::Counts>& all) {
  if (all.empty()) return;
  std::vector<std::vector<std::string>> rows;
  for (const auto& [name, counts] : all) {
    rows.push_back({name.empty() ? "(the gateway)" : name});
    for (const int64_t count : {counts.commits, counts.puts, counts.updates,
                                counts.deletes, counts.others})
      rows.back().push_back(absl::StrCat(count));
  }
  Print("");
  PrintTable({heading, "COMMITS", "PUTS", "UPDATES", "DELETES", "OTHER"}, rows);
}

void PrintTransactions(absl::string_view heading,
                       const std::vector<stored::OpenTransaction>& all) {
  if (all.empty()) return;
  std::vector<std::vector<std::string>> rows;
  for (const stored::OpenTransaction& each : all) {
    const stored::LogRecord& begin = each.begin();
    rows.push_back({begin.database(), begin.key(), each.user(), begin.logon(),
                    each.session(), Printable(begin.text())});
  }
  Print("");
  Print(heading);
  PrintTable({"DATABASE", "TRANSACTION", "USER", "LOGON", "SESSION", "TEXT"},
             rows);
}

void PrintRecovery(const RecoveryReport& report) {
  Print(absl::StrCat("Rolled forward from ", report.from.Describe(), " to ",
                     report.to.Describe()));
  PrintCounts("USER", report.by_user);
  PrintCounts("DATABASE", report.by_database);
  PrintTransactions(
      "These static transactions were abandoned by their programs, and their "
      "changes stay:",
      report.abandoned);
  PrintTransactions(
      "These static transactions were open, and are restored in part; "
      "--whole-transactions stops before them:",
      report.open);
  std::cout.flush();
  for (const std::string& warning : report.warnings)
    Remark("warning: " + warning);
}

absl::Status RestoreBackup(const std::string& path, const Config& config,
                           const OptionalText& archive,
                           const StoppingPoint& stop) {
  if (archive && !config.postgresql.url.empty())
    return InvalidArgument(
        "--roll-forward is for the embedded store; on PostgreSQL, recovery to "
        "a "
        "moment is PostgreSQL's own");
  // Before the backup is read, which can take long.
  if (archive) RETURN_IF_ERROR(store::log::CheckIsArchive(*archive));
  ASSIGN_OR_RETURN(const auto opened, OpenStore(config));
  RecoveryReport report;
  RETURN_IF_ERROR(store::Restore(
      [&](store::ByteSink sink) { return ReadFileInPieces(path, sink); },
      *opened,
      [&]() -> absl::Status {
        if (!archive) return absl::OkStatus();
        ASSIGN_OR_RETURN(report, RollForward(*opened, *archive, stop));
        return absl::OkStatus();
      }));
  Print("Restored into " + StoreName(config));
  if (archive) PrintRecovery(report);
  return absl::OkStatus();
}

}  // namespace

void AddRestoreCommand(Command root) {
  Command command =
      root.Add("restore", "Offline: fill a new store from a backup");
  const auto& path = command.Take("FILE", "From `backup`");
  const StoreOptions options(command);
  const auto& archive = command.Take<OptionalText>(
      "--roll-forward", "Then replay the log files in this directory");
  const auto& time = command.Take<OptionalText>(
      "--until", "Replay no commit after this time, in RFC 3339");
  const auto& commit = command.Take<std::optional<int64_t>>(
      "--until-commit", "Replay no commit after this one");
  const auto& whole = command.Flag(
      "--whole-transactions",
      "Stop at the last moment when no static transaction was open");
  command.Does([&, options]() -> absl::Status {
    if (!archive && (time || commit || whole))
      return InvalidArgument("a stopping point needs --roll-forward LOGDIR");
    if ((time && commit) || commit.value_or(0) < 0)
      return InvalidArgument("give --until TIME, or --until-commit N");
    StoppingPoint stop{.commit = commit, .whole_transactions = whole};
    if (time) {
      ASSIGN_OR_RETURN(stop.time,
                       At("--until", store::log::ParseTimestamp(*time)));
    }
    ASSIGN_OR_RETURN(const Config config, options.LoadOffline());
    return RestoreBackup(path, config, archive, stop);
  });
}

}  // namespace dsline::cli
