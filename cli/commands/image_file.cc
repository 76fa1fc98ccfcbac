#include <sstream>

#include "absl/strings/ascii.h"
#include "backends/row_printer.h"
#include "cli/client/image_files.h"
#include "cli/command.h"
#include "cli/progress_bar.h"
#include "cli/table_options.h"
#include "cli/terminal.h"
#include "common/files/line_reader.h"
#include "common/files/output_file.h"

namespace dsline::cli {
namespace {

// Unspecified for "auto".
v1::ImageFileFormat FormatNamed(const std::string& name) {
  v1::ImageFileFormat format = v1::IMAGE_FILE_FORMAT_UNSPECIFIED;
  v1::ImageFileFormat_Parse("IMAGE_FILE_FORMAT_" + absl::AsciiStrToUpper(name),
                            &format);
  return format;
}

// The refused rows as CSV.
class RejectsFile {
 public:
  explicit RejectsFile(std::unique_ptr<OutputFile> file)
      : file_(std::move(file)),
        printer_(NewRowPrinter("csv", {"FILE", "LINE", "SET", "REASON", "ROW"},
                               text_)) {}

  absl::Status Add(const v1::ImportImageResponse& reply) {
    for (const v1::ImageImportNote& note : reply.rejects()) {
      printer_->Print(TextRow({note.file(), absl::StrCat(note.line()),
                               note.set(), note.reason(), note.row()}));
    }
    return file_->Write(std::exchange(text_, {}).str());
  }

  absl::Status Publish() { return file_->Publish(); }

 private:
  const std::unique_ptr<OutputFile> file_;
  std::ostringstream text_;
  const std::unique_ptr<RowPrinter> printer_;
};

absl::StatusOr<v1::ImportImageResponse> Upload(ImageUpload upload,
                                               RejectsFile* rejects) {
  ASSIGN_OR_RETURN(const Connection connection, Connect());
  ProgressBar bar;
  upload.start.set_keep_going(rejects != nullptr);
  upload.on_notice = Remark;
  upload.on_sent = [&](int64_t sent, int64_t total) {
    bar.Show("Reading", sent, total);
  };
  upload.on_reply = [&](const v1::ImportImageResponse& reply) {
    bar.Show("Loading", reply.rows_done(), reply.rows_total());
    return rejects != nullptr ? rejects->Add(reply) : absl::OkStatus();
  };
  return UploadImageFiles(connection, upload);
}

void PrintSummary(const v1::ImportImageResponse& summary,
                  const std::string& rejects_path) {
  for (const std::string& warning : summary.warnings()) Remark(warning);
  std::vector<TextList> rows;
  int64_t refused = 0;
  int64_t unlisted = -summary.invalid_decimals_size();
  for (const v1::ImageImportCount& count : summary.sets()) {
    rows.push_back({count.set(), absl::StrCat(count.read()),
                    absl::StrCat(count.loaded()),
                    absl::StrCat(count.refused())});
    refused += count.refused();
    unlisted += count.invalid_decimals();
  }
  PrintTable({"SET", "READ", "LOADED", "REFUSED"}, rows);
  if (!summary.invalid_decimals().empty())
    Print("Invalid decimals, loaded as they are:");
  for (const v1::ImageImportNote& note : summary.invalid_decimals()) {
    Print(
        absl::StrCat(FileLine(note.file(), note.line()), ": ", note.reason()));
  }
  if (unlisted > 0) Print(absl::StrCat("and ", unlisted, " more"));
  if (refused > 0) Remark("The refused rows are in " + rejects_path);
}

// Declares the options that hold for every file, and returns what reads them.
std::function<v1::ImageImportFile()> DeclareFileOptions(Command command) {
  const auto& format =
      command.Choice("--format", "By default each file's extension tells",
                     {"auto", "eloquence", "csv", "binary", "lossless"});
  const auto& set =
      command.Take("--set", "The set, where the files do not tell it");
  const auto& charset = command.Take(
      "--charset",
      "The files' character set, such as hp-roman8 or windows-1252");
  const auto table_flags = DeclareTableOptions(command);
  const auto& record_size = command.Take<std::optional<int32_t>>(
      "--record-size",
      "Binary: the bytes of a record, if more than an entry's");
  return [&, table_flags] {
    v1::ImageImportFile options;
    options.set_format(FormatNamed(format));
    options.set_set(set);
    const auto [table, internal] = table_flags();
    options.set_charset(table.charset.empty() ? charset : table.charset);
    options.set_separator(table.separator);
    options.set_quote(table.quote);
    if (table.title_lines) options.set_title_lines(*table.title_lines);
    if (table.heading) options.set_heading(*table.heading);
    if (table.totals) options.set_totals(*table.totals);
    options.mutable_ignored_columns()->Assign(table.ignored_columns.begin(),
                                              table.ignored_columns.end());
    options.set_decimal_mark(table.decimal_mark);
    options.set_exponents(table.exponents);
    options.set_date_order(table.date_order);
    options.set_pivot_year(table.pivot_year);
    options.set_ignore_overlay(internal);
    options.set_record_size(record_size.value_or(0));
    return options;
  };
}

void Import(Command command) {
  const auto& base = command.Take("BASE", "The database");
  const auto& paths =
      command.Take<TextList>("PATH", "Files, or directories of them");
  const auto& rejects_path = command.Take(
      "--rejects",
      "Load the good rows, and list the bad ones in this new file");
  const auto& sign = command.Choice("--sign",
                                    "How P and Z keys are written, where the "
                                    "overlay does not say; it is kept there",
                                    {"auto", "signed", "unsigned"});
  command.Does([&, options = DeclareFileOptions(command)]() -> absl::Status {
    std::unique_ptr<RejectsFile> rejects;
    if (!rejects_path.empty()) {
      ASSIGN_OR_RETURN(auto file, OutputFile::Create(rejects_path));
      rejects = std::make_unique<RejectsFile>(std::move(file));
    }
    ImageUpload upload{.paths = paths, .options = options()};
    upload.start.set_base(base);
    if (sign != "auto") upload.start.set_sign(sign);
    ASSIGN_OR_RETURN(const auto summary,
                     Upload(std::move(upload), rejects.get()));
    PrintSummary(summary, rejects_path);
    return rejects != nullptr ? rejects->Publish() : absl::OkStatus();
  });
}

void Export(Command command) {
  const auto& base = command.Take("BASE", "The database");
  const auto& directory = command.Take("DIR", "A new or empty directory");
  const auto& format =
      command.Choice("--format", "Only lossless keeps everything",
                     {"eloquence", "csv", "json", "lossless"});
  command.Does([&]() -> absl::Status {
    ASSIGN_OR_RETURN(const Connection connection, Connect());
    v1::ExportImageRequest request;
    request.set_base(base);
    request.set_format(FormatNamed(format));
    ProgressBar progress;
    const auto warn = [&](absl::string_view warning) {
      progress.Erase();
      Remark(warning);
    };
    ASSIGN_OR_RETURN(
        const auto names,
        DownloadImageFiles(
            connection, request, directory, warn,
            [&](int64_t bytes) { progress.ShowBytes("Exporting", bytes); }));
    progress.Erase();
    for (const std::string& name : names) Print(name);
    return absl::OkStatus();
  });
}

}  // namespace

void AddImageFileCommands(Command image) {
  Import(image.Add("import", "Add the entries of export, CSV or binary files"));
  Export(image.Add("export", "Write the schema and every set to files"));
}

}  // namespace dsline::cli
