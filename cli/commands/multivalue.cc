#include <iostream>

#include "absl/strings/str_join.h"
#include "backends/multivalue/conversions/conversion.h"
#include "backends/row_printer.h"
#include "cli/client/account_files.h"
#include "cli/client/return_code.h"
#include "cli/command.h"
#include "cli/progress_bar.h"
#include "cli/table_options.h"
#include "cli/terminal.h"
#include "common/files/input_file.h"
#include "common/text/text.h"
#include "dsline/v1/admin_service.grpc.pb.h"
#include "dsline/v1/vantage_service.grpc.pb.h"

namespace dsline::cli {
namespace {

using Admin = v1::AdminService::Stub;
using Vantage = v1::VantageService::Stub;

std::string Counted(int64_t count, absl::string_view noun) {
  return absl::StrCat(count, " ", noun, count == 1 ? "" : "s");
}

void PrintCounts(const v1::ImportAccountResponse& response, bool mapped) {
  std::vector<TextList> rows;
  int64_t items = 0;
  int64_t fields = 0;
  int64_t computed = 0;
  int64_t failed = 0;
  for (const v1::AccountImportCount& count : response.files()) {
    rows.push_back({count.file(), absl::StrCat(count.items()),
                    absl::StrCat(count.dictionary_items())});
    items += count.items();
    fields += count.fields();
    computed += count.computed_fields();
    failed += count.failed_fields();
  }
  PrintTable({"FILE", "ITEMS", "DICTIONARY"}, rows);
  std::string summary =
      absl::StrCat(Counted(response.files_size(), "file"), ", ",
                   Counted(items, "item"), ", ", Counted(fields, "field"));
  if (mapped && computed > 0)
    absl::StrAppend(&summary,
                    "; computed fields that work: ", computed - failed, " of ",
                    computed);
  Remark(summary);
}

void ImportAccount(Command command) {
  const auto& account =
      command.Take("ACCOUNT", "The account to load or create");
  const auto& directory = command.Take(
      "DIR", "A directory of files and their dictionaries, or an export");
  const auto& map =
      command.Flag("--map", "Map every table, field and association");
  const auto& replace =
      command.Flag("--replace", "Replace files that the account already has");
  const auto& only = command.Take<TextList>("--file", "Load only this file");
  const auto& charset = command.Take(
      "--charset", "The account's character set; by default it is detected");
  const auto& dialect =
      command.Take("--dialect", "Whose conversions it follows: qm or pick");
  const auto& marks = command.Take(
      "--marks",
      "What stands for the three marks in .txt files; by default detected");
  const auto& skip_unreadable = command.Flag(
      "--skip-unreadable", "Load the other files when some cannot be read");
  command.Does(
      [&, table_flags = DeclareTableOptions(command)]() -> absl::Status {
        ASSIGN_OR_RETURN(const Connection connection, Connect());
        const TableFlags flags = table_flags();
        AccountUpload upload{.path = directory,
                             .only = only,
                             .marks = marks,
                             .internal = flags.internal,
                             .table = flags.options,
                             .skip_unreadable = skip_unreadable};
        upload.start.set_dialect(dialect);
        upload.start.set_account(account);
        upload.start.set_map(map);
        upload.start.set_replace(replace);
        upload.start.set_charset(charset);
        ASSIGN_OR_RETURN(const auto response,
                         UploadAccount(connection, upload, Remark));
        for (const std::string& warning : response.warnings()) Remark(warning);
        if (!response.charset().empty()) {
          Remark(absl::StrCat(
              "The text of ", response.account(), " is read as ",
              response.charset(),
              charset.empty() ? "; --charset chooses another." : "."));
        }
        if (!map)
          Remark("Files that are not mapped cannot be read; " +
                 MapAllAdvice(response.account()));
        PrintCounts(response, map);
        return absl::OkStatus();
      });
}

void ExportAccount(Command command) {
  const auto& account = command.Take("ACCOUNT", "A local or live account");
  const auto& directory = command.Take("DIR", "A new or empty directory");
  const auto& only = command.Take<TextList>("--file", "Write only this file");
  command.Does([&]() -> absl::Status {
    ASSIGN_OR_RETURN(const Connection connection, Connect());
    v1::ExportAccountRequest request;
    request.set_account(account);
    request.mutable_files()->Assign(only.begin(), only.end());
    ProgressBar progress;
    ASSIGN_OR_RETURN(
        const auto path,
        DownloadAccount(connection, request, directory, [&](int64_t bytes) {
          progress.ShowBytes("Exporting", bytes);
        }));
    progress.Erase();
    Print(Printable(path.string()));
    return absl::OkStatus();
  });
}

// The flags of a VantageTable.
enum TableFlag { kMapped = 1, kPointer = 2, kFile = 4 };

absl::StatusOr<v1::TableCollectionResponse> ListTables(
    const std::string& account) {
  v1::TableCollectionRequest request;
  request.set_database(account);
  ASSIGN_OR_RETURN(auto response, Call(&Vantage::TableCollection, request));
  if (!response.error().empty()) return NotFound(response.error());
  return response;
}

void Files(Command command) {
  const auto& account = command.Take("ACCOUNT", "A local or live account");
  command.Does([&]() -> absl::Status {
    ASSIGN_OR_RETURN(const auto response, ListTables(account));
    std::vector<TextList> rows;
    for (const v1::VantageTable& table : response.tables()) {
      const auto has = [&](int flag) { return (table.flags() & flag) != 0; };
      rows.push_back({table.name(),
                      has(kPointer) ? "pointer"
                      : has(kFile)  ? "file"
                                    : "virtual",
                      has(kMapped) ? "yes" : "no", table.path(),
                      table.problem()});
    }
    PrintTable({"TABLE", "KIND", "MAPPED", "PATH", "PROBLEM"}, rows);
    return absl::OkStatus();
  });
}

absl::Status SetAccountMap(const std::string& account, bool map) {
  v1::SetDatabaseMapRequest request;
  request.set_action(map ? 1 : 0);
  request.add_databases(account);
  return Succeeded(Call(&Vantage::SetDatabaseMap, request)).status();
}

absl::Status SetFileMaps(const std::string& account, const TextList& files,
                         bool map) {
  v1::SetTableMapRequest request;
  request.set_action(map ? 1 : 0);
  request.set_database(account);
  request.mutable_tables()->Assign(files.begin(), files.end());
  request.set_all_fields(true);
  ASSIGN_OR_RETURN(const auto response,
                   Succeeded(Call(&Vantage::SetTableMap, request)));
  for (const std::string& warning : response.warnings()) Remark(warning);
  return absl::OkStatus();
}

void Map(Command command) {
  const auto& account = command.Take("ACCOUNT", "A local or live account");
  const auto& named = command.Take<TextList>(
      "--file", "A file or pointer, with all its fields");
  const auto& all = command.Flag("--all", "Every file, with all its fields");
  command.Does([&]() -> absl::Status {
    RETURN_IF_ERROR(SetAccountMap(account, true));
    TextList files = named;
    if (!files.empty() && !all) return SetFileMaps(account, files, true);
    ASSIGN_OR_RETURN(const auto listing, ListTables(account));
    bool any_mapped = false;
    for (const v1::VantageTable& table : listing.tables()) {
      any_mapped |= (table.flags() & kMapped) != 0;
      if (all && (table.flags() & (kFile | kPointer)) == kFile &&
          table.problem().empty())
        files.push_back(table.name());
    }
    if (!files.empty()) return SetFileMaps(account, files, true);
    if (!any_mapped)
      Remark("No file is mapped yet, so none can be read; " +
             MapAllAdvice(account));
    return absl::OkStatus();
  });
}

void Unmap(Command command) {
  const auto& account = command.Take("ACCOUNT", "A local or live account");
  const auto& files = command.Take<TextList>("--file", "A file or pointer");
  command.Does([&] {
    return files.empty() ? SetAccountMap(account, false)
                         : SetFileMaps(account, files, false);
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
  ImportAccount(mv.Add(
      "import", "Load a host's files, T-DUMPs, delimited files or an export"));
  ExportAccount(mv.Add("export", "Write an account out without loss"));
  Files(
      mv.Add("files", "List an account's files, pointers and virtual tables"));
  Map(mv.Add("map", "Map an account, and files of it"));
  Unmap(mv.Add("unmap", "Unmap files, or with none the whole account"));
  AddProcedureCommands(mv);
  Convert(mv.Add("oconv", "Convert a stored value for showing (offline)"),
          multivalue::Oconv);
  Convert(mv.Add("iconv", "Convert a value for storing (offline)"),
          multivalue::Iconv);
}

}  // namespace dsline::cli
