#include "backends/row_printer.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "common/text/text.h"

namespace dsline {
namespace {

bool IsNumber(const v1::Value& value) {
  return value.has_integer() || value.has_decimal() ||
         (value.has_real() && std::isfinite(value.real()));
}

class JsonPrinter final : public RowPrinter {
 public:
  JsonPrinter(std::vector<std::string> columns, std::ostream& out)
      : columns_(std::move(columns)), out_(out) {
    // Most readers keep only the last of two equal keys.
    std::set<std::string> taken(columns_.begin(), columns_.end());
    std::set<std::string> used;
    for (std::string& name : columns_) {
      if (used.insert(name).second) continue;
      int attempt = 2;
      while (!taken.insert(absl::StrCat(name, ":", attempt)).second) ++attempt;
      absl::StrAppend(&name, ":", attempt);
    }
  }

  void Print(const v1::Row& row) override {
    out_ << '{';
    for (int i = 0; i < row.values_size(); ++i) {
      out_ << (i > 0 ? "," : "") << JsonString(columns_[i]) << ':'
           << Json(row.values(i));
    }
    out_ << "}\n";
  }

 private:
  std::vector<std::string> columns_;
  std::ostream& out_;
};

class CsvPrinter final : public RowPrinter {
 public:
  CsvPrinter(const std::vector<std::string>& columns, std::ostream& out)
      : out_(out) {
    Print(TextRow(columns));
  }

  void Print(const v1::Row& row) override {
    // Quotes tell a row of empty values from a spreadsheet's filler.
    const bool empty = std::all_of(
        row.values().begin(), row.values().end(), [](const v1::Value& value) {
          return absl::StripAsciiWhitespace(PlainText(value)).empty();
        });
    for (int i = 0; i < row.values_size(); ++i) {
      std::string cell = PlainText(row.values(i));
      if (!IsNumber(row.values(i)) && NeedsApostrophe(cell)) {
        cell.insert(0, "'");
      }
      if (cell.find_first_of(",;\t\"\r\n") != std::string::npos ||
          (empty && i == 0)) {
        cell = "\"" + absl::StrReplaceAll(cell, {{"\"", "\"\""}}) + "\"";
      }
      out_ << (i > 0 ? "," : "") << cell;
    }
    out_ << '\n';
  }

 private:
  std::ostream& out_;
};

// The first rows settle the widths; a later, longer cell pushes its line out.
class TablePrinter final : public RowPrinter {
 public:
  TablePrinter(const std::vector<std::string>& columns, std::ostream& out)
      : widths_(columns.size()), held_{TextRow(columns)}, out_(out) {}

  void Print(const v1::Row& row) override {
    constexpr size_t kRowsToMeasure = 1000;
    if (held_.empty()) return Write(row);
    held_.push_back(row);
    if (held_.size() > kRowsToMeasure) Finish();
  }

  void Finish() override {
    for (const v1::Row& row : held_) {
      for (int i = 0; i < row.values_size(); ++i) {
        widths_[i] = std::max(widths_[i], CountCharacters(Cell(row, i)));
      }
    }
    for (const v1::Row& row : held_) Write(row);
    held_.clear();
  }

 private:
  static std::string Cell(const v1::Row& row, int column) {
    return Printable(PlainText(row.values(column)));
  }

  void Write(const v1::Row& row) {
    std::string line;
    for (int i = 0; i < row.values_size(); ++i) {
      const std::string cell = Cell(row, i);
      const std::string padding(
          widths_[i] - std::min(widths_[i], CountCharacters(cell)), ' ');
      line +=
          (IsNumber(row.values(i)) ? padding + cell : cell + padding) + "  ";
    }
    out_ << absl::StripTrailingAsciiWhitespace(line) << '\n';
  }

  std::vector<size_t> widths_;
  std::vector<v1::Row> held_;
  std::ostream& out_;
};

}  // namespace

std::string JsonString(absl::string_view text) {
  std::string json = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') json += '\\';
    json += absl::ascii_iscntrl(c) ? absl::StrFormat("\\u%04x", c)
                                   : std::string(1, c);
  }
  return json + "\"";
}

std::string Json(const v1::Value& value) {
  if (value.kind_case() == v1::Value::KIND_NOT_SET) return "null";
  if (IsNumber(value) || value.has_boolean()) return PlainText(value);
  if (value.has_invalid()) {
    return absl::StrCat(
        "{\"invalid\":\"0x", absl::BytesToHexString(value.invalid().stored()),
        "\",\"reason\":", JsonString(value.invalid().reason()), "}");
  }
  if (!value.has_list()) return JsonString(PlainText(value));
  std::vector<std::string> elements;
  for (const v1::Value& each : value.list().values()) {
    elements.push_back(Json(each));
  }
  return absl::StrCat("[", absl::StrJoin(elements, ","), "]");
}

std::string PlainText(const v1::Value& value) {
  switch (value.kind_case()) {
    case v1::Value::kText:
      return value.text();
    case v1::Value::kInteger:
      return absl::StrCat(value.integer());
    case v1::Value::kDecimal:
      return value.decimal();
    case v1::Value::kReal: {
      char text[32];
      return {
          text,
          std::to_chars(std::begin(text), std::end(text), value.real()).ptr};
    }
    case v1::Value::kBoolean:
      return value.boolean() ? "true" : "false";
    case v1::Value::kDate:
      return value.date();
    case v1::Value::kTime:
      return value.time();
    case v1::Value::kRaw:
      return "0x" + absl::BytesToHexString(value.raw());
    case v1::Value::kList:
      return Json(value);
    case v1::Value::kInvalid:
      return "invalid:0x" + absl::BytesToHexString(value.invalid().stored());
    case v1::Value::KIND_NOT_SET:
      break;
  }
  return "";
}

std::unique_ptr<RowPrinter> NewRowPrinter(absl::string_view format,
                                          std::vector<std::string> columns,
                                          std::ostream& out) {
  if (format == "csv") return std::make_unique<CsvPrinter>(columns, out);
  if (format == "json") {
    return std::make_unique<JsonPrinter>(std::move(columns), out);
  }
  return std::make_unique<TablePrinter>(columns, out);
}

v1::Row TextRow(const std::vector<std::string>& cells) {
  v1::Row row;
  for (const std::string& cell : cells) row.add_values()->set_text(cell);
  return row;
}

}  // namespace dsline
