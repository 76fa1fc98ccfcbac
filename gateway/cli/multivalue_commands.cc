#include "backends/multivalue/conversions/conversion.h"
#include "common/text.h"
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

void Convert(Command command, decltype(multivalue::Oconv)* convert) {
  using multivalue::ConversionStatus;
  using multivalue::Dialect;
  const auto& code = command.Take("CODE", "Such as D2/ or MD2,$");
  const auto& value = command.Take("VALUE", "The value");
  const auto& dialect =
      command.Choice("--dialect", "Whose rules to follow", {"qm", "pick"});
  command.Does([&, convert] {
    const auto [text, status] =
        convert(code, value, dialect == "qm" ? Dialect::kQm : Dialect::kPick);
    Print(text);
    if (status == ConversionStatus::kRolledOver)
      Remark("The month has no such day, so this is in the next.");
    if (status == ConversionStatus::kBadCode)
      return InvalidArgument(Quote(code),
                             " is no conversion code that works offline");
    if (status != ConversionStatus::kBadData) return absl::OkStatus();
    return InvalidArgument(Quote(value), " cannot be converted by ",
                           Quote(code));
  });
}

}  // namespace

void AddMultiValueCommands(Command root) {
  Command mv = root.Group("mv", "Work with MultiValue accounts");
  Import(mv.Add("import", "Load hashed files, directory files and T-DUMPs"));
  Convert(mv.Add("oconv", "Convert a stored value for showing (offline)"),
          multivalue::Oconv);
  Convert(mv.Add("iconv", "Convert a value for storing (offline)"),
          multivalue::Iconv);
}

}  // namespace dsline::cli
