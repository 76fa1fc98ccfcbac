// The export formats that hold values rather than bytes.

#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "backends/image/formats/cells.h"
#include "backends/image/formats/entry_writer.h"
#include "backends/image/values/numbers.h"
#include "backends/image/values/values.h"
#include "backends/row_printer.h"

namespace dsline::image {
namespace {

using CellValues = std::vector<std::pair<TextCell, v1::Value>>;

bool Rebuilds(const Cells& cells, CellValues values, const Record& record) {
  const absl::StatusOr<Record> rebuilt = cells.Join(std::move(values));
  return rebuilt.ok() && rebuilt->entry == record.entry;
}

class CsvWriter final : public EntryWriter {
 public:
  CsvWriter(const Schema& schema, int set, std::ostream& out)
      : cells_(schema, set, &Item::format) {
    std::vector<std::string> names;
    for (const TextCell& cell : cells_.All())
      names.push_back(cells_.NameOf(cell));
    printer_ = NewRowPrinter("csv", std::move(names), out);
  }

  bool Write(const Record& record) override {
    CellValues values = cells_.Split(record.entry);
    v1::Row row;
    for (auto& [cell, value] : values) {
      *row.add_values() = value;
      if (value.has_real()) value.set_decimal(PlainText(value));
    }
    printer_->Print(row);
    return Rebuilds(cells_, std::move(values), record);
  }

 private:
  const Cells cells_;
  std::unique_ptr<RowPrinter> printer_;
};

class JsonWriter final : public EntryWriter {
 public:
  JsonWriter(const Schema& schema, const Set& set, std::ostream& out)
      : slices_(schema.SlicesOf(set, set.AllFields())) {
    std::vector<std::string> names;
    names.reserve(slices_.size());
    for (const Slice& slice : slices_) names.push_back(*slice.name);
    printer_ = NewRowPrinter("json", std::move(names), out);
  }

  bool Write(const Record& record) override {
    v1::Row row;
    DecodeRow(slices_, record.entry, row);
    printer_->Print(row);
    return true;
  }

 private:
  const std::vector<Slice> slices_;
  std::unique_ptr<RowPrinter> printer_;
};

// The file is ASCII, so that no transfer can change its meaning.
std::string InQuotes(absl::string_view bytes, bool escape_all) {
  std::string text = "\"";
  for (const unsigned char byte : bytes) {
    if (escape_all || !absl::ascii_isprint(byte)) {
      absl::StrAppendFormat(&text, "\\%03o", byte);
      continue;
    }
    if (byte == '"' || byte == '\\') text += '\\';
    text += static_cast<char>(byte);
  }
  return text + '"';
}

class EloquenceWriter final : public EntryWriter {
 public:
  EloquenceWriter(const Schema& schema, int set, std::ostream& out)
      : cells_(schema, set, &Item::declared), out_(out) {}

  bool Write(const Record& record) override {
    CellValues values = cells_.Split(record.entry);
    std::vector<std::string> sub_items;
    const char* separator = "";
    for (auto& [cell, value] : values) {
      const Format& format = cells_.FormatOf(cell.field);
      if (cell.sub_item == 0) {
        sub_items = SplitSubItems(
            format, cells_.set().fields[cell.field].In(record.entry));
      }
      out_ << std::exchange(separator, ",")
           << Spell(format, sub_items[cell.sub_item], value);
    }
    out_ << '\n';
    return Rebuilds(cells_, std::move(values), record);
  }

 private:
  // Also makes `value` what a reader would take the result for.
  static std::string Spell(const Format& format, const std::string& bytes,
                           v1::Value& value) {
    if (format.is_text()) {
      value.set_raw(bytes);
      return InQuotes(bytes.substr(0, bytes.find_last_not_of(' ') + 1),
                      /*escape_all=*/false);
    }
    if (value.has_invalid() || value.has_raw() ||
        !std::isfinite(value.real())) {
      value.set_raw(bytes);
      return InQuotes(bytes, /*escape_all=*/true);
    }
    // An R4 has more bits than a double.
    const bool wide =
        format.type == 'R' && format.length == 4 &&
        DecodeClassicReal(bytes) != static_cast<long double>(value.real());
    value.set_decimal(wide ? absl::StrFormat("%.21Lg", DecodeClassicReal(bytes))
                           : PlainText(value));
    return value.decimal();
  }

  const Cells cells_;
  std::ostream& out_;
};

}  // namespace

std::unique_ptr<EntryWriter> NewCsvWriter(const Schema& schema, int set,
                                          std::ostream& out) {
  return std::make_unique<CsvWriter>(schema, set, out);
}

std::unique_ptr<EntryWriter> NewEloquenceWriter(const Schema& schema, int set,
                                                std::ostream& out) {
  return std::make_unique<EloquenceWriter>(schema, set, out);
}

std::unique_ptr<EntryWriter> NewJsonWriter(const Schema& schema, int set,
                                           std::ostream& out) {
  return std::make_unique<JsonWriter>(schema, schema.sets()[set], out);
}

}  // namespace dsline::image
