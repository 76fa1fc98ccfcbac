#include <unistd.h>
#include <xlsxwriter.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "absl/strings/str_replace.h"
#include "absl/time/civil_time.h"
#include "backends/compare.h"
#include "backends/row_printer.h"
#include "cli/sql/result_writer.h"
#include "cli/terminal.h"
#include "common/files/files.h"
#include "common/files/output_file.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::cli {
namespace {

constexpr size_t kDigitsOfCell = 15;

absl::Status CheckWorkbook(lxw_error error) {
  if (error == LXW_NO_ERROR) return absl::OkStatus();
  if (error == LXW_ERROR_WORKSHEET_INDEX_OUT_OF_RANGE)
    return ResourceExhausted(
        "a sheet holds at most 1,048,575 rows; use --format csv");
  if (error == LXW_ERROR_MAX_STRING_LENGTH_EXCEEDED)
    return ResourceExhausted(
        "a cell holds at most 32,767 characters; use --format csv");
  return Unavailable("the workbook could not be written: ",
                     lxw_strerror(error));
}

// A spreadsheet reads _xHHHH_ as one character. That is also the only way to
// write those that XML forbids or changes.
std::string EscapeForCell(absl::string_view text) {
  std::string escaped = absl::StrReplaceAll(
      text,
      {{"\xEF\xBF\xBE", "\xEF\xBF\xBD"}, {"\xEF\xBF\xBF", "\xEF\xBF\xBD"}});
  for (size_t at = 0; at < escaped.size(); ++at) {
    if (escaped[at] == '\0') {
      escaped.replace(at, 1, "_x0000_");
    } else if (escaped.compare(at, 2, "_x") == 0 && at + 6 < escaped.size() &&
               escaped[at + 6] == '_' && ParseHex(escaped.substr(at + 2, 4))) {
      escaped.replace(at, 1, "_x005F_");
    } else {
      continue;
    }
    at += 6;
  }
  return escaped;
}

class WorkbookWriter final : public ResultWriter {
 public:
  // The library writes to `scratch`, a file without a name that this object
  // closes.
  WorkbookWriter(std::unique_ptr<OutputFile> file, int scratch)
      : file_(std::move(file)),
        scratch_(scratch),
        scratch_path_(absl::StrCat("/proc/self/fd/", scratch)) {
    lxw_workbook_options options{.constant_memory = 1, .use_zip64 = 0};
    workbook_ = workbook_new_opt(scratch_path_.c_str(), &options);
  }
  WorkbookWriter(const WorkbookWriter&) = delete;
  ~WorkbookWriter() override {
    if (workbook_ != nullptr) lxw_workbook_free(workbook_);
    close(scratch_);
  }

  absl::Status Start(const Columns& columns) override {
    constexpr size_t kLeastWidth = 14;
    sheet_ = workbook_ != nullptr ? workbook_add_worksheet(workbook_, nullptr)
                                  : nullptr;
    if (sheet_ == nullptr) return CheckWorkbook(LXW_ERROR_CREATING_TMPFILE);
    worksheet_freeze_panes(sheet_, 1, 0);
    names_.clear();
    rounds_.clear();
    for (const v1::Column& column : columns) {
      const auto index = static_cast<lxw_col_t>(names_.size());
      names_.push_back(column.name());
      rounds_.push_back(column.native_type().empty() &&
                        column.scale() > static_cast<int>(kDigitsOfCell));
      worksheet_set_column(
          sheet_, index, index,
          static_cast<double>(std::max(
              kLeastWidth, std::min<size_t>(column.name().size() + 2, 60))),
          nullptr);
    }
    row_ = 0;
    return Add(TextRow(names_));
  }

  absl::Status Add(const v1::Row& row) override {
    for (int column = 0; column < row.values_size(); ++column)
      RETURN_IF_ERROR(CheckWorkbook(
          WriteCell(static_cast<lxw_col_t>(column), row.values(column))));
    ++row_;
    return absl::OkStatus();
  }

  absl::Status Finish() override { return absl::OkStatus(); }

  absl::Status Close() override {
    if (sheet_ == nullptr)
      return InvalidArgument(
          "no statement gave a result to put in the workbook");
    RETURN_IF_ERROR(
        CheckWorkbook(workbook_close(std::exchange(workbook_, nullptr))));
    ASSIGN_OR_RETURN(const std::string contents, ReadFile(scratch_path_));
    RETURN_IF_ERROR(file_->Write(contents));
    return file_->Publish();
  }

 private:
  lxw_format* FormatFor(const std::string& picture) {
    lxw_format*& format = formats_[picture];
    if (format == nullptr)
      format_set_num_format(format = workbook_add_format(workbook_),
                            picture.c_str());
    return format;
  }

  lxw_error WriteCell(lxw_col_t column, const v1::Value& value) {
    constexpr int kMostDecimalsShown = 30;
    const auto write = [&](double number, const std::string& picture) {
      return worksheet_write_number(sheet_, row_, column, number,
                                    FormatFor(picture));
    };
    absl::CivilSecond moment;
    if (value.kind_case() == v1::Value::KIND_NOT_SET) return LXW_NO_ERROR;
    if (value.has_boolean())
      return worksheet_write_boolean(
          sheet_, row_, column, static_cast<int>(value.boolean()), nullptr);
    if (value.has_real() && std::isfinite(value.real()))
      return write(value.real(), "General");
    if (value.has_time() &&
        absl::ParseCivilTime("1970-01-01T" + value.time(), &moment))
      return write(static_cast<double>(moment - absl::CivilSecond()) / 86'400,
                   "hh:mm:ss");
    // Spreadsheets disagree about the days before March 1900.
    if (value.has_date() &&
        absl::ParseLenientCivilTime(value.date(), &moment) &&
        moment >= absl::CivilDay(1900, 3, 1))
      return write(static_cast<double>(absl::CivilDay(moment) -
                                       absl::CivilDay(1899, 12, 30)),
                   "yyyy-mm-dd");
    const std::optional<Decimal> number = ExactNumber(value);
    if (number && number->Trimmed().digits().size() <= kDigitsOfCell)
      return write(
          number->ToReal(),
          number->scale() == 0
              ? "0"
              : "0." + std::string(
                           std::min(number->scale(), kMostDecimalsShown), '0'));
    // A quotient was rounded already, and stays a number unless it would lose
    // whole units or cents.
    if (number && rounds_[column] &&
        number->Rounded(2).digits().size() <= kDigitsOfCell)
      return write(number->ToReal(), "General");
    if ((number || value.has_date()) && warned_.insert(names_[column]).second) {
      Remark(absl::StrCat(
          "warning: ", Printable(names_[column]), " has values, such as ",
          PlainText(value),
          ", that a spreadsheet would change; they are written as text"));
    }
    return worksheet_write_string(sheet_, row_, column,
                                  EscapeForCell(PlainText(value)).c_str(),
                                  FormatFor("@"));
  }

  const std::unique_ptr<OutputFile> file_;
  const int scratch_;
  const std::string scratch_path_;
  lxw_workbook* workbook_ = nullptr;
  lxw_worksheet* sheet_ = nullptr;
  lxw_row_t row_ = 0;
  std::vector<std::string> names_;
  // For each column, whether it is computed with so many decimals as only a
  // quotient or the like has.
  std::vector<bool> rounds_;
  std::map<std::string, lxw_format*> formats_;
  std::set<std::string> warned_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<ResultWriter>> NewWorkbookWriter(
    const std::filesystem::path& file) {
  ASSIGN_OR_RETURN(auto output, OutputFile::Create(file));
  ASSIGN_OR_RETURN(
      const int scratch,
      OpenNamelessFile(file.has_parent_path() ? file.parent_path() : "."));
  return std::make_unique<WorkbookWriter>(std::move(output), scratch);
}

}  // namespace dsline::cli
