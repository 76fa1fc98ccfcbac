// CSV and TSV: which column is which item, and what each field means.

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "backends/image/dates.h"
#include "backends/image/formats/cells.h"
#include "backends/image/formats/entry_reader.h"
#include "backends/image/plain_values.h"
#include "backends/image/values.h"
#include "common/csv_syntax.h"
#include "common/line_reader.h"
#include "common/status.h"
#include "common/text.h"

namespace dsline::image {
namespace {

// The bytes that an export wrote as PREFIX and hexadecimal digits.
std::optional<std::string> HexAfter(absl::string_view prefix,
                                    absl::string_view text,
                                    const Format& format) {
  const size_t size = (format.size() + format.count - 1) / format.count;
  if (!absl::ConsumePrefix(&text, prefix) || text.size() != 2 * size)
    return std::nullopt;
  return ParseHex(text);
}

// An ISO date, or the digits that the item stores.
absl::StatusOr<v1::Value> DateValue(const Format& format,
                                    absl::string_view text) {
  v1::Value value;
  if (!IsDigits(text)) {
    value.set_date(std::string(text));
    return value;
  }
  if (format.is_text()) {
    value.set_text(std::string(text));
  } else {
    value.set_decimal(std::string(text));
  }
  // Fewer digits are another form, or a spreadsheet's count of days.
  const bool too_short = format.date == v1::IMAGE_DATE_FORM_YYYYMMDD &&
                         text.size() < 8 &&
                         text.find_first_not_of('0') != absl::string_view::npos;
  if (!too_short && DecodeDate(format, value)) return value;
  return InvalidArgument(
      Quote(text),
      " is neither YYYY-MM-DD nor a date as the item stores it; "
      "to load it as it is, ignore the overlay");
}

class CsvReader final : public EntryReader {
 public:
  CsvReader(Source source, std::optional<char> quote)
      : source_(std::move(source)),
        cells_(source_.schema, *source_.set,
               source_.file.ignore_overlay() ? &Item::declared : &Item::format),
        quote_(quote),
        lines_(source_.file.name(),
               [this](const LineReader::Line& line) { return Read(line); }) {
    if (!source_.file.separator().empty())
      separator_ = source_.file.separator()[0];
    if (!source_.file.decimal_mark().empty()) {
      numbers_.decimal_mark = source_.file.decimal_mark()[0];
    }
    for (const Cell& cell : cells_.All())
      cells_by_name_[cells_.NameOf(cell)] = cell;
  }

  absl::Status Feed(absl::string_view bytes) override {
    return lines_.Feed(bytes);
  }

  absl::Status Finish() override {
    RETURN_IF_ERROR(lines_.Finish());
    return row_ ? Unclosed() : absl::OkStatus();
  }

 private:
  absl::Status Fault(absl::string_view reason) const {
    return InvalidArgument(FileLine(source_.file.name(), row_line_), ": ",
                           reason);
  }
  absl::Status Unclosed() const {
    return Fault("a quote in this row is never closed");
  }

  absl::Status Read(const LineReader::Line& line) {
    if (!row_ && ReadPlain(line.text))
      return source_.sink.Take({*source_.set, line.number, line.text}, plain_);
    if (!row_) {
      if (absl::StripAsciiWhitespace(line.text).empty())
        return absl::OkStatus();
      row_line_ = line.number;
      row_text_.clear();
    }
    ASSIGN_OR_RETURN(const std::string text, ToUtf8(line));
    // Excel's hint.
    if (columns_.empty() && text.size() == 5 &&
        absl::StartsWithIgnoreCase(text, "sep=")) {
      separator_ = separator_.value_or(text.back());
      return absl::OkStatus();
    }
    if (!separator_) {
      ASSIGN_OR_RETURN(separator_, GuessSeparator(text));
    }
    if (!row_) row_.emplace(*separator_, quote_);
    if (file_ending_.empty()) file_ending_ = std::string(line.ending);
    const absl::string_view ending =
        line.ending == file_ending_ ? "\n" : line.ending;
    row_->AddLine(text, ending);
    absl::StrAppend(&row_text_, text, row_->complete() ? "" : ending);
    if (row_->complete()) return ReadRow(*std::exchange(row_, std::nullopt));
    return row_text_.size() > LineReader::kLongestLine ? Unclosed()
                                                       : absl::OkStatus();
  }

  // Most rows need none of the care that follows, which takes ten times as
  // long. This puts such a row in plain_, over the blanks of any missing
  // columns.
  bool ReadPlain(absl::string_view line) {
    if (!plain_.ok() || padded_ || line == heading_) return false;
    bool filled = false;
    for (size_t index = 0; index < columns_.size(); ++index) {
      const bool quoted = !line.empty() && line[0] == quote_;
      size_t end = quoted ? 1 : 0;
      while (end < line.size() && line[end] != quote_ &&
             (quoted || line[end] != *separator_))
        ++end;
      if (quoted && end == line.size()) return false;
      const absl::string_view text =
          quoted ? line.substr(1, end - 1) : line.substr(0, end);
      line.remove_prefix(quoted ? end + 1 : end);
      if (index + 1 < columns_.size()) {
        if (line.empty() || line[0] != *separator_) return false;
        line.remove_prefix(1);
      }
      if (!columns_[index] || !ReadPlainCell(*columns_[index], text))
        return false;
      filled = filled || (!text.empty() && absl::ascii_isalnum(text[0]));
    }
    return filled && line.empty();
  }

  bool ReadPlainCell(const Cell& cell, absl::string_view text) {
    const Format& format = cells_.FormatOf(cell.field);
    char* out = &plain_->entry[cells_.OffsetOf(cell)];
    if (format.date != v1::IMAGE_DATE_FORM_UNSPECIFIED)
      return EncodePlainDate(format, text, out);
    if (format.is_text()) {
      return !absl::StartsWith(text, "'") &&
             !absl::StartsWith(text, "invalid:") &&
             EncodePlainText(format, text, out);
    }
    const bool point_is_settled =
        numbers_.seen == '.' &&
        (numbers_.decimal_mark || numbers_.point_is_decimal);
    return (point_is_settled || !absl::StrContains(text, '.')) &&
           EncodePlainNumber(format, text, out);
  }

  absl::StatusOr<std::string> ToUtf8(const LineReader::Line& line) const {
    const Charset* charset = line.unicode ? &Charset::Utf8() : source_.charset;
    if (charset != nullptr) {
      return At(FileLine(source_.file.name(), line.number),
                charset->Decode(line.text));
    }
    if (IsUtf8(line.text)) return std::string(line.text);
    return Fault(
        "this is not UTF-8; give the file's character set, such as hp-roman8 "
        "or "
        "windows-1252");
  }

  // The one that finds the most item names, or else the set's number of fields,
  // or else the most fields.
  absl::StatusOr<char> GuessSeparator(absl::string_view line) const {
    const auto merit = [&](char separator) {
      CsvRow row(separator, quote_);
      row.AddLine(line, "");
      return std::tuple(CountNames(row),
                        row.fields().size() == cells_by_name_.size(),
                        row.fields().size());
    };
    constexpr absl::string_view kUsual = ",;\t|";
    const char best =
        *std::max_element(kUsual.begin(), kUsual.end(),
                          [&](char a, char b) { return merit(a) < merit(b); });
    for (const char other : kUsual) {
      if (other != best && merit(other) == merit(best) &&
          std::get<2>(merit(best)) > 1) {
        return Fault("this row can be split in two ways; give the separator");
      }
    }
    return best;
  }

  // A compound item's bare name is its first sub-item. Tools that cannot have
  // "-" in a name write "_".
  std::optional<Cell> CellNamed(absl::string_view heading) const {
    const std::string name = absl::StrReplaceAll(
        absl::AsciiStrToUpper(absl::StripAsciiWhitespace(heading)),
        {{"_", "-"}, {" ", "-"}});
    for (const std::string& wanted : {name, name + "(1)"}) {
      const auto found = cells_by_name_.find(wanted);
      if (found != cells_by_name_.end()) return found->second;
    }
    return std::nullopt;
  }

  size_t CountNames(const CsvRow& row) const {
    return std::count_if(row.fields().begin(), row.fields().end(),
                         [&](const CsvField& field) {
                           return CellNamed(field.text).has_value();
                         });
  }

  absl::Status ReadRow(CsvRow row) {
    if (row.IsFiller()) return absl::OkStatus();
    const bool first = columns_.empty();
    if (first) padded_ = row.HasBlankAfterEachSeparator();
    if (padded_) row.DropBlankAfterEachSeparator();
    if (first) {
      plain_ = cells_.Join({});
      numbers_.point_is_decimal = separator_ == ',';
      const bool detected = 2 * CountNames(row) >= row.fields().size();
      if (source_.file.has_heading() ? source_.file.heading() : detected) {
        heading_ = row_text_;
        return ReadHeading(row);
      }
      UseEntryOrder();
    } else if (absl::StripPrefix(row_text_, "\xEF\xBB\xBF") == heading_) {
      source_.sink.Warn(row_line_,
                        "this row repeats the heading, and is skipped");
      return absl::OkStatus();
    }
    absl::StatusOr<Record> record = ReadEntry(row);
    if (first && !record.ok() && !source_.file.has_heading()) {
      record =
          InvalidArgument(record.status().message(),
                          " (a heading must be the first row, and name items)");
    }
    return source_.sink.Take({*source_.set, row_line_, row_text_}, record);
  }

  void UseEntryOrder() {
    bool all_text = true;
    for (const Cell& cell : cells_.All()) {
      columns_.emplace_back(cell);
      all_text &= cells_.FormatOf(cell.field).is_text();
    }
    // Otherwise an unknown heading fails as a number.
    if (all_text && !source_.file.has_heading()) {
      source_.sink.Warn(row_line_,
                        "this row is taken as data, not as a heading");
    }
  }

  bool HasColumn(const Cell& cell) const {
    return std::find(columns_.begin(), columns_.end(), cell) != columns_.end();
  }

  absl::Status ReadHeading(const CsvRow& row) {
    for (const CsvField& heading : row.fields()) {
      std::optional<Cell> cell = CellNamed(heading.text);
      if (!cell && !absl::StripAsciiWhitespace(heading.text).empty()) {
        return Fault(absl::StrCat(cells_.set().name, " has no item ",
                                  Quote(heading.text)));
      }
      // A compound item's name may be repeated for each sub-item.
      while (cell && HasColumn(*cell)) {
        if (absl::StrContains(heading.text, '(') ||
            ++cell->sub_item == cells_.FormatOf(cell->field).count) {
          return Fault(Quote(heading.text) + " is given too often");
        }
      }
      columns_.push_back(cell);
    }
    ASSIGN_OR_RETURN(const std::string warning,
                     At(FileLine(source_.file.name(), row_line_),
                        cells_.CheckMissing([this](const Cell& cell) {
                          return HasColumn(cell);
                        })));
    if (!warning.empty()) source_.sink.Warn(row_line_, warning);
    return absl::OkStatus();
  }

  absl::StatusOr<Record> ReadEntry(const CsvRow& row) {
    std::vector<std::pair<Cell, v1::Value>> values;
    for (size_t i = 0; i < std::max(row.fields().size(), columns_.size());
         ++i) {
      const std::optional<Cell> cell =
          i < columns_.size() ? columns_[i] : std::nullopt;
      const bool present = i < row.fields().size();
      if (!cell) {
        if (!present ||
            absl::StripAsciiWhitespace(row.fields()[i].text).empty())
          continue;
        return InvalidArgument("field ", i + 1, " is no item of ",
                               cells_.set().name, ": ",
                               Quote(row.fields()[i].text));
      }
      absl::StatusOr<v1::Value> value =
          !present ? InvalidArgument("the row ends before this item")
          : row.malformed() == i
              ? InvalidArgument("there is more after the closing quote")
              : ReadValue(cell->field, row.fields()[i].text);
      if (!value.ok()) return At(cells_.NameOf(*cell), value.status());
      values.emplace_back(*cell, *std::move(value));
    }
    return cells_.Join(std::move(values));
  }

  absl::StatusOr<v1::Value> ReadValue(int field, absl::string_view text) {
    const Format& format = cells_.FormatOf(field);
    const v1::ColumnType type = ColumnTypeOf(format);
    if (absl::StartsWith(text, "'") && NeedsApostrophe(text))
      text.remove_prefix(1);
    const absl::string_view trimmed = absl::StripAsciiWhitespace(text);
    v1::Value value;
    if (auto bytes = HexAfter(type == v1::COLUMN_TYPE_RAW ? "0x" : "invalid:0x",
                              text, format)) {
      value.set_raw(*std::move(bytes));
    } else if (type == v1::COLUMN_TYPE_TEXT) {
      value.set_text(std::string(text));
    } else if (trimmed.empty()) {
      value = cells_.Blank(field);
    } else if (type == v1::COLUMN_TYPE_DATE) {
      return DateValue(format, trimmed);
    } else {
      ASSIGN_OR_RETURN(*value.mutable_decimal(),
                       PlainNumber(trimmed, numbers_));
    }
    return value;
  }

  const Source source_;
  const Cells cells_;
  const std::optional<char> quote_;
  LineReader lines_;
  absl::flat_hash_map<std::string, Cell> cells_by_name_;

  // What the options or the first row settle. A column without a heading has no
  // cell, and must be empty.
  std::optional<char> separator_;
  std::string file_ending_;
  std::string heading_;
  // Whether a blank follows each separator.
  bool padded_ = false;
  NumberStyle numbers_;
  std::vector<std::optional<Cell>> columns_;

  // The row being read.
  std::optional<CsvRow> row_;
  int64_t row_line_ = 0;
  std::string row_text_;
  // An error until the columns are settled.
  absl::StatusOr<Record> plain_;
};

}  // namespace

ReaderOr NewCsvReader(Source source) {
  const v1::ImageImportFile& file = source.file;
  const auto is_mark = [](const std::string& text) {
    return text.empty() ||
           (text.size() == 1 && (absl::ascii_ispunct(text[0]) || text == "\t"));
  };
  const std::string quote = file.quote().empty() ? "\"" : file.quote();
  if (quote != "none" && !is_mark(quote)) {
    return InvalidArgument("the quote must be one punctuation mark, or none");
  }
  if ((file.separator() != " " && !is_mark(file.separator())) ||
      file.separator() == quote) {
    return InvalidArgument("separator ", Quote(file.separator()),
                           " must be a tab, a blank, or one punctuation mark "
                           "that is not the quote");
  }
  if (!file.decimal_mark().empty() && file.decimal_mark() != "." &&
      file.decimal_mark() != ",") {
    return InvalidArgument("the decimal mark must be a period or a comma");
  }
  return std::make_unique<CsvReader>(
      std::move(source),
      quote == "none" ? std::nullopt : std::optional(quote[0]));
}

}  // namespace dsline::image
