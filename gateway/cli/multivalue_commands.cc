#include "gateway/cli/command.h"
#include "gateway/cli/terminal.h"
#include "gateway/client/account_files.h"

namespace dsline::cli {
namespace {

void Import(Command command) {
  const auto& account =
      command.Take("ACCOUNT", "The account to load or create");
  const auto& directory =
      command.Take("DIR", "A directory of files and their dictionaries");
  const auto& map =
      command.Flag("--map", "Map every table, field and association");
  const auto& replace =
      command.Flag("--replace", "Replace files that the account already has");
  const auto& only = command.Take<TextList>("--file", "Load only this file");
  const auto& charset = command.Take(
      "--charset", "The account's character set; by default it is detected");
  command.Does([&]() -> absl::Status {
    ASSIGN_OR_RETURN(const Connection connection, Connect());
    v1::AccountImportStart options;
    options.set_account(account);
    options.set_map(map);
    options.set_replace(replace);
    options.set_charset(charset);
    ASSIGN_OR_RETURN(
        const auto response,
        UploadAccount(connection, options, directory, only, Remark));
    for (const std::string& warning : response.warnings()) Remark(warning);
    if (charset.empty() && !response.charset().empty()) {
      Remark(absl::StrCat("The text of ", response.account(), " is read as ",
                          response.charset(), "; --charset chooses another."));
    }
    if (!map)
      Remark("New files were not mapped, so they cannot be read; see --map.");
    std::vector<TextList> rows;
    for (const v1::AccountImportCount& count : response.files()) {
      rows.push_back({count.file(), absl::StrCat(count.items()),
                      absl::StrCat(count.dictionary_items())});
    }
    PrintTable({"FILE", "ITEMS", "DICTIONARY"}, rows);
    return absl::OkStatus();
  });
}

}  // namespace

void AddMultiValueCommands(Command root) {
  Command mv = root.Group("mv", "Work with MultiValue accounts");
  Import(mv.Add("import", "Load hashed files and directory files"));
}

}  // namespace dsline::cli
