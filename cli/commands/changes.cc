// `dsline changes` and `dsline undo`.

#include <iostream>

#include "absl/strings/ascii.h"
#include "absl/time/clock.h"
#include "cli/change_printer.h"
#include "cli/command.h"
#include "cli/terminal.h"
#include "common/files/files.h"
#include "common/text/text.h"
#include "dsline/v1/log_service.grpc.pb.h"

namespace dsline::cli {
namespace {

// Keeps a stream's position in a file, if one is named. It is written only
// after the changes have been, and at most five times a second.
class PositionFile {
 public:
  explicit PositionFile(OptionalText path) : path_(std::move(path)) {}

  // If the file exists, its position takes the place of the request's start.
  absl::Status Resume(v1::ReadChangesRequest& request) const {
    std::error_code ignored;
    if (!path_ || !std::filesystem::exists(*path_, ignored))
      return absl::OkStatus();
    ASSIGN_OR_RETURN(const std::string text, ReadFile(*path_));
    request.set_from(std::string(absl::StripAsciiWhitespace(text)));
    request.clear_snapshot();
    request.clear_since();
    if (!request.from().empty()) return absl::OkStatus();
    return InvalidArgument(Printable(*path_),
                           " holds no position; remove it to begin again");
  }

  absl::Status Advance(const std::string& position) {
    latest_ = position;
    return absl::Now() - saved_at_ < absl::Milliseconds(200) ? absl::OkStatus()
                                                             : Save();
  }

  absl::Status Save() {
    if (!path_ || latest_ == saved_ || !std::cout.flush())
      return absl::OkStatus();
    saved_ = latest_;
    saved_at_ = absl::Now();
    return WritePrivateFile(*path_, saved_ + "\n");
  }

 private:
  const OptionalText path_;
  std::string latest_;
  std::string saved_;
  absl::Time saved_at_;
};

absl::Status PrintChanges(v1::ReadChangesRequest request,
                          ChangePrinter& printer, PositionFile positions) {
  RETURN_IF_ERROR(positions.Resume(request));
  ASSIGN_OR_RETURN(const Connection gateway, Connect());
  absl::Status status = gateway.Read(
      &v1::LogService::Stub::ReadChanges, request,
      [&](const v1::ReadChangesResponse& piece) {
        printer.Print(piece);
        if (request.follow()) std::cout.flush();
        if (!std::cout) return Unavailable("cannot write to standard output");
        return piece.position().empty() ? absl::OkStatus()
                                        : positions.Advance(piece.position());
      });
  if (status.ok()) printer.Finish();
  status.Update(positions.Save());
  return status;
}

void Changes(Command command) {
  const auto text = [&](const char* name, const char* help) -> auto& {
    return command.Take<OptionalText>(name, help);
  };
  const auto& from =
      text("--from", "Begin after this position or commit number, or `now`");
  const auto& snapshot =
      command.Flag("--snapshot", "Begin with every row as it is now");
  const auto& since = text("--since", "Begin at this time, in RFC 3339");
  const auto& until = text("--until", "End after this time, in RFC 3339");
  const auto& follow = command.Flag("--follow", "Wait for more changes");
  const auto& position_file =
      text("--position-file",
           "Keep the position here, and resume from it if it exists");
  const auto& databases = command.Take<TextList>(
      "--database", "Only this database; can be repeated");
  const auto& tables = command.Take<TextList>(
      "--table", "Only this set or file; can be repeated");
  const auto& key = text(
      "--key", "Only this item id, master's key, or detail's record number");
  const auto& where = command.Take<TextList>(
      "--where", "COLUMN=VALUE, before or after the change; can be repeated");
  const auto& user = text("--user", "Only this user's commits");
  const auto& session = text("--session", "Only this session's commits");
  const auto& stored =
      command.Flag("--stored", "Also give the stored bytes, in base64");
  const auto& heartbeats = command.Flag(
      "--heartbeats", "Also print the positions that come without changes");
  const auto& format = command.Choice("--format", "The form of the output",
                                      {"json", "text", "summary"});
  command.Does([&]() -> absl::Status {
    if (follow && format == "summary")
      return InvalidArgument("a summary needs an end, so it cannot --follow");
    for (const OptionalText* given : {&from, &since, &until, &user, &session}) {
      if (*given == "") return InvalidArgument("an option has an empty value");
    }
    v1::ReadChangesRequest request;
    request.set_from(from.value_or(""));
    request.set_snapshot(snapshot);
    request.set_since(since.value_or(""));
    request.set_until(until.value_or(""));
    request.set_follow(follow);
    request.mutable_databases()->Assign(databases.begin(), databases.end());
    request.mutable_tables()->Assign(tables.begin(), tables.end());
    if (key) request.set_key(*key);
    for (const std::string& test : where) {
      const size_t sign = test.find('=');
      if (sign == std::string::npos ||
          !request.mutable_where()
               ->insert({test.substr(0, sign), test.substr(sign + 1)})
               .second)
        return InvalidArgument("--where ", Quote(test),
                               " must be COLUMN=VALUE, once for each column");
    }
    request.set_user(user.value_or(""));
    request.set_session(session.value_or(""));
    request.set_stored(stored);
    return PrintChanges(std::move(request),
                        *NewChangePrinter(format, heartbeats, std::cout),
                        PositionFile(position_file));
  });
}

void PrintPlan(const v1::UndoResponse& plan) {
  const v1::LoggedCommit& first = plan.first();
  const v1::LoggedCommit& last = plan.last();
  Print(plan.commits() == 1
            ? absl::StrCat("Commit ", first.number(), ", by ", first.user(),
                           " at ", first.time())
            : absl::StrCat(plan.commits(), " commits by ", first.user(),
                           ", from ", first.number(), " at ", first.time(),
                           " to ", last.number(), " at ", last.time()));
  std::vector<std::vector<std::string>> rows;
  for (const v1::UndoneTable& table : plan.tables())
    rows.push_back(
        {table.database(), table.table(), absl::StrCat(table.inserts()),
         absl::StrCat(table.updates()), absl::StrCat(table.deletes())});
  PrintTable(
      {"DATABASE", "TABLE", "TO PUT BACK", "TO CHANGE BACK", "TO DELETE"},
      rows);
  std::cout.flush();
  for (const std::string& warning : plan.warnings())
    Remark("warning: " + warning);
}

void Undo(Command command) {
  const auto& session = command.Take<OptionalText>(
      "--session", "All the commits of this session, from `changes`");
  const auto& commit =
      command.Take<std::optional<int64_t>>("--commit", "This one commit");
  const auto& since = command.Take<OptionalText>(
      "--since", "Only the session's commits from this time on, in RFC 3339");
  const auto& dry_run = command.Flag("--dry-run", "Only show the plan");
  command.Does([&]() -> absl::Status {
    if (session.has_value() == commit.has_value() || commit.value_or(1) < 1 ||
        since == "")
      return InvalidArgument("give --session ID [--since TIME], or --commit N");
    v1::UndoRequest request;
    request.set_session(session.value_or(""));
    request.set_commit(commit.value_or(0));
    request.set_since(since.value_or(""));
    request.set_dry_run(true);
    ASSIGN_OR_RETURN(const Connection gateway, Connect());
    ASSIGN_OR_RETURN(const auto plan,
                     gateway.Call(&v1::LogService::Stub::Undo, request));
    PrintPlan(plan);
    if (dry_run) {
      Print("Nothing was changed");
      return absl::OkStatus();
    }
    request.set_dry_run(false);
    ASSIGN_OR_RETURN(const auto done,
                     gateway.Call(&v1::LogService::Stub::Undo, request));
    if (done.commits() != plan.commits()) {
      Print("The session went on meanwhile, and that was undone too:");
      PrintPlan(done);
    }
    Print("Undone");
    return absl::OkStatus();
  });
}

}  // namespace

void AddChangeCommands(Command root) {
  Changes(root.Add("changes", "Show or follow the log of changes"));
  Undo(root.Add("undo", "Reverse a commit or a session, by new changes"));
}

}  // namespace dsline::cli
