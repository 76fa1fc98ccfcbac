// CSV and TSV: which column is which item, and what each field means.

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "backends/image/formats/cells.h"
#include "backends/image/formats/entry_reader.h"
#include "backends/image/values/dates.h"
#include "backends/image/values/plain_values.h"
#include "backends/image/values/values.h"
#include "common/csv/table_reader.h"
#include "common/status.h"
#include "common/text/text.h"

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

// A date in the digits, or letters and digits, that the item stores.
absl::StatusOr<v1::Value> StoredDate(const Format& format,
                                     absl::string_view text) {
  v1::Value value;
  if (format.is_text()) {
    value.set_text(std::string(text));
  } else {
    value.set_decimal(std::string(text));
  }
  // Fewer digits are another form, or a spreadsheet's count of days.
  const size_t width = DateWidth(format.date);
  const bool too_short = width > 6 &&
                         text.size() < width - (SortsByDate(format) ? 0 : 1) &&
                         text.find_first_not_of('0') != absl::string_view::npos;
  if (!too_short && DecodeDate(format, value)) return value;
  return InvalidArgument(
      Quote(text),
      " is not a date, either as shown or as the item stores "
      "it; to load it as it is, give --internal");
}

TableOptions OptionsOf(const v1::ImageImportFile& file) {
  TableOptions options{.charset = file.charset(),
                       .separator = file.separator(),
                       .quote = file.quote(),
                       .ignored_columns = {file.ignored_columns().begin(),
                                           file.ignored_columns().end()},
                       .decimal_mark = file.decimal_mark(),
                       .exponents = file.exponents(),
                       .date_order = file.date_order(),
                       .pivot_year = file.pivot_year()};
  if (file.has_heading()) options.heading = file.heading();
  if (file.has_title_lines()) options.title_lines = file.title_lines();
  if (file.has_totals()) options.totals = file.totals();
  return options;
}

class CsvReader final : public EntryReader, private TableTarget {
 public:
  CsvReader(Source source, TableOptions options)
      : source_(std::move(source)),
        cells_(source_.schema, *source_.set,
               source_.file.ignore_overlay() ? &Item::declared : &Item::format),
        plain_(cells_.Join({})),
        table_(source_.file.name(), std::move(options), {}, *this) {
    for (const TextCell& cell : cells_.All())
      cells_by_name_[cells_.NameOf(cell)] = cell;
  }

  absl::Status Feed(absl::string_view bytes) override {
    return table_.Feed(bytes);
  }
  absl::Status Finish() override { return table_.Finish(); }

 private:
  bool Knows(absl::string_view heading) const override {
    return CellNamed(heading).has_value();
  }
  std::optional<size_t> NaturalWidth() const override {
    return cells_by_name_.size();
  }
  bool CanContinue(absl::Span<const absl::string_view>) const override {
    return false;
  }
  void Warn(int64_t line, absl::string_view message) override {
    source_.sink.Warn(line, message);
  }

  // A compound item's bare name is its first sub-item. Tools that cannot have
  // "-" in a name write "_".
  std::optional<TextCell> CellNamed(absl::string_view heading) const {
    const std::string name = absl::StrReplaceAll(
        absl::AsciiStrToUpper(absl::StripAsciiWhitespace(heading)),
        {{"_", "-"}, {" ", "-"}});
    for (const std::string& wanted : {name, name + "(1)"}) {
      const auto found = cells_by_name_.find(wanted);
      if (found != cells_by_name_.end()) return found->second;
    }
    return std::nullopt;
  }

  bool HasColumn(const TextCell& cell) const {
    return std::find(columns_.begin(), columns_.end(), cell) != columns_.end();
  }

  absl::StatusOr<std::vector<TableColumn>> BindHeading(
      int64_t line, const std::vector<std::string>& heading) override {
    for (const std::string& name : heading) {
      std::optional<TextCell> cell = CellNamed(name);

      // A compound item's name may be repeated for each sub-item.
      while (cell && HasColumn(*cell)) {
        if (absl::StrContains(name, '(') ||
            ++cell->sub_item == cells_.FormatOf(cell->field).count) {
          return InvalidArgument(Quote(name),
                                 " is given too often; leave one out with "
                                 "--ignore-column and its number");
        }
      }
      columns_.push_back(cell);
    }
    std::vector<TableColumn> described = Describe();
    const bool complete = std::cmp_equal(
        std::count(columns_.begin(), columns_.end(), std::nullopt),
        columns_.size() - cells_by_name_.size());
    for (size_t i = 0; i < heading.size(); ++i) {
      if (columns_[i] || heading[i].empty()) continue;
      if (!complete)
        return UnknownColumn(cells_.set().name, "item", heading[i]);
      Warn(line, SurplusColumn(heading[i]));
      described[i] = {heading[i]};
    }
    ASSIGN_OR_RETURN(const std::string warning,
                     cells_.CheckMissing([this](const TextCell& cell) {
                       return HasColumn(cell);
                     }));
    if (!warning.empty()) Warn(line, warning);
    return described;
  }

  absl::StatusOr<std::vector<TableColumn>> BindByPosition(int64_t line,
                                                          size_t) override {
    bool all_text = true;
    for (const TextCell& cell : cells_.All()) {
      columns_.emplace_back(cell);
      all_text &= cells_.FormatOf(cell.field).is_text();
    }
    if (!source_.file.has_heading()) {
      // Unless all is text, an unknown heading fails as a number.
      if (all_text)
        Warn(line, "this row is taken as data; --heading settles it");
      unsure_line_ = line;
    }
    return Describe();
  }

  std::vector<TableColumn> Describe() const {
    std::vector<TableColumn> columns;
    for (const std::optional<TextCell>& cell : columns_) {
      TableColumn& column = columns.emplace_back();
      column.kind = TableColumn::kUnused;
      if (!cell) continue;
      const v1::ColumnType type = ColumnTypeOf(cells_.FormatOf(cell->field));
      column.name = cells_.NameOf(*cell);
      column.kind = type == v1::COLUMN_TYPE_TEXT   ? TableColumn::kText
                    : type == v1::COLUMN_TYPE_DATE ? TableColumn::kDate
                                                   : TableColumn::kNumber;
      column.key = cell->field == cells_.set().key_field && cell->sub_item == 0;
    }
    return columns;
  }

  absl::Status Take(const TableRow& row) override {
    const SourceRow place{*source_.set, row.line, row.text};
    if (!row.fault.ok()) return source_.sink.Take(place, row.fault);
    if (ReadPlain(row)) return source_.sink.Take(place, plain_);
    absl::StatusOr<Record> record = ReadEntry(row);
    if (row.line == unsure_line_ && !record.ok()) {
      record = InvalidArgument(record.status().message(),
                               " (if this is a heading, it must name items; "
                               "--title-lines skips it)");
    }
    return source_.sink.Take(place, record);
  }

  // Most rows need none of the care of ReadEntry(), which takes ten times as
  // long. This puts such a row in plain_, over the blanks of any missing
  // columns.
  bool ReadPlain(const TableRow& row) {
    if (!plain_.ok()) return false;
    for (size_t i = 0; i < columns_.size(); ++i) {
      if (columns_[i] &&
          !ReadPlainCell(*columns_[i], row.cells[i], row.numbers))
        return false;
    }
    return true;
  }

  bool ReadPlainCell(const TextCell& cell, absl::string_view text,
                     const NumberReader& numbers) {
    const Format& format = cells_.FormatOf(cell.field);
    char* out = &plain_->entry[cells_.OffsetOf(cell)];
    if (format.date != v1::IMAGE_DATE_FORM_UNSPECIFIED)
      return EncodePlainDate(format, text, out);
    if (format.is_text()) {
      return !absl::StartsWith(text, "invalid:") &&
             EncodePlainText(format, text, out);
    }
    return (numbers.point_is_decimal() || !absl::StrContains(text, '.')) &&
           EncodePlainNumber(format, text, out);
  }

  absl::StatusOr<Record> ReadEntry(const TableRow& row) const {
    std::vector<std::pair<TextCell, v1::Value>> values;
    for (size_t i = 0; i < columns_.size(); ++i) {
      const std::optional<TextCell>& cell = columns_[i];
      if (!cell) continue;
      absl::StatusOr<v1::Value> value = ReadValue(cell->field, row, i);
      if (!value.ok()) return At(cells_.NameOf(*cell), value.status());
      values.emplace_back(*cell, *std::move(value));
    }
    return cells_.Join(std::move(values));
  }

  absl::StatusOr<v1::Value> ReadValue(int field, const TableRow& row,
                                      size_t column) const {
    const Format& format = cells_.FormatOf(field);
    const v1::ColumnType type = ColumnTypeOf(format);
    const absl::string_view text = row.cells[column];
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
      ASSIGN_OR_RETURN(const std::optional<std::string> date,
                       row.dates.Read(column, trimmed, {format.pivot_year}));
      if (!date) return StoredDate(format, trimmed);
      value.set_date(*date);
    } else if (format.is_real() &&
               std::none_of(text.begin(), text.end(), absl::ascii_isdigit)) {
      // Infinity, or not a number.
      value.set_decimal(std::string(trimmed));
    } else {
      ASSIGN_OR_RETURN(
          *value.mutable_decimal(),
          row.numbers.Read(
              trimmed, format.is_real() ? NumberReader::kReal : format.scale));
    }
    return value;
  }

  const Source source_;
  const Cells cells_;
  absl::flat_hash_map<std::string, TextCell> cells_by_name_;
  // A column without a heading has no cell.
  std::vector<std::optional<TextCell>> columns_;
  // The first row, if it was only guessed to be no heading.
  int64_t unsure_line_ = 0;
  absl::StatusOr<Record> plain_;
  TableReader table_;
};

}  // namespace

ReaderOr NewCsvReader(Source source) {
  TableOptions options = OptionsOf(source.file);
  RETURN_IF_ERROR(options.Check());
  return std::make_unique<CsvReader>(std::move(source), std::move(options));
}

}  // namespace dsline::image
