// `dsline image alter`.

#include "absl/strings/match.h"
#include "cli/command.h"
#include "cli/progress_bar.h"
#include "cli/terminal.h"
#include "common/files/input_file.h"
#include "common/mpe/syntax.h"
#include "common/text/text.h"
#include "dsline/v1/admin_service.grpc.pb.h"

namespace dsline::cli {
namespace {

absl::Status RunAlteration(const v1::AlterImageRequest& request) {
  ASSIGN_OR_RETURN(const Connection connection, Connect());
  std::optional<ProgressBar> progress;
  bool has_steps = false;
  RETURN_IF_ERROR(connection.Read(
      &v1::AdminService::Stub::AlterImage, request,
      [&](const v1::AlterImageResponse& step) {
        if (step.entries_total() > 0) {
          (progress ? *progress : progress.emplace())
              .Show("Rewriting", step.entries_done(), step.entries_total());
          return absl::OkStatus();
        }
        progress.reset();
        has_steps = has_steps || !step.steps().empty();
        for (const std::string& line : step.steps()) Print(line);
        for (const std::string& line : step.warnings())
          Print(absl::StrContains(line, "warning: ") ? line
                                                     : "warning: " + line);
        for (const std::string& line : step.losses()) Print("allowed: " + line);
        return absl::OkStatus();
      }));
  Print(!has_steps          ? "Nothing to change"
        : request.dry_run() ? "Nothing was changed"
                            : "Altered " + Printable(request.base()));
  return absl::OkStatus();
}

}  // namespace

void AddImageAlterCommand(Command image) {
  Command command = image.Add(
      "alter", "Restructure a database in place, to match a new schema");
  const auto& base = command.Take("BASE", "The database, which must be closed");
  const auto& schema = command.Take("SCHEMA", "The new schema file");
  const auto& renames = command.Take<TextList>(
      "--rename", "OLD=NEW, for an item or a set; can be repeated");
  const auto& losses = command.Take<TextList>(
      "--allow-loss",
      "An item, a set or SET.ITEM that may lose data, or a master whose keys "
      "may collide; can be repeated");
  const auto& overlay = command.Take<OptionalText>(
      "--overlay",
      "The overlay for the new schema; by default the present one is kept");
  const auto& dry_run = command.Flag(
      "--dry-run", "Print the plan and check the entries, but change nothing");
  command.Does([&]() -> absl::Status {
    v1::AlterImageRequest request;
    request.set_base(base);
    ASSIGN_OR_RETURN(*request.mutable_schema(), ReadInput(schema));
    request.set_file_name(Printable(schema));
    for (const std::string& text : renames) {
      const Halves names(text, '=');
      if (!names.found)
        return InvalidArgument("--rename takes OLD=NEW, and not ", Quote(text));
      v1::ImageRename& rename = *request.add_renames();
      rename.set_old_name(Printable(names.left));
      rename.set_new_name(Printable(names.right));
    }
    for (const std::string& name : losses)
      request.add_allowed_losses(Printable(name));
    if (overlay) {
      ASSIGN_OR_RETURN(*request.mutable_overlay(), ReadInput(*overlay));
      request.set_overlay_file_name(Printable(*overlay));
    }
    request.set_dry_run(dry_run);
    return RunAlteration(request);
  });
}

}  // namespace dsline::cli
