#include "backends/multivalue/formats/item_table.h"

#include <algorithm>
#include <map>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "backends/multivalue/conversions/conversion.h"
#include "backends/multivalue/conversions/converter.h"
#include "backends/multivalue/data/dynamic_array.h"
#include "backends/table.h"
#include "common/csv/table_reader.h"
#include "common/files/input_file.h"

namespace dsline::multivalue {
namespace {

namespace fs = std::filesystem;

std::optional<std::string> ConvertIn(const Field& field,
                                     absl::string_view text) {
  Converted converted =
      Iconv(Elements(field.conversion, ']').At(1), text, Dialect::kPick);
  if (converted.status != ConversionStatus::kConverted) return std::nullopt;
  return std::move(converted.text);
}

// The day that the field's conversion would show as exactly `text`.
std::optional<absl::CivilDay> OwnReading(const Field& field,
                                         absl::string_view text) {
  const std::optional<std::string> stored = ConvertIn(field, text);
  int64_t number = 0;
  if (!stored || !absl::SimpleAtoi(*stored, &number)) return std::nullopt;
  const Converted shown =
      Oconv(Elements(field.conversion, ']').At(1), *stored, Dialect::kPick);
  if (!absl::EqualsIgnoreCase(shown.text, text)) return std::nullopt;
  return DayNumbered(number);
}

// The stored form of a date, time or number as a report or a spreadsheet shows
// it.
absl::StatusOr<std::string> Internal(const Field& field, const TableRow& row,
                                     size_t column) {
  const absl::string_view text = absl::StripAsciiWhitespace(row.cells[column]);
  v1::Value value;
  bool convertible = true;
  if (field.type.type == v1::COLUMN_TYPE_DATE) {
    const std::optional<absl::CivilDay> own = OwnReading(field, text);
    ASSIGN_OR_RETURN(const std::optional<std::string> date,
                     row.dates.Read(column, text, {.own_reading = own}));
    if (date) value.set_date(*date);
    convertible =
        own || (IsDigits(text) && (text.size() == 6 || text.size() == 8));
  } else if (field.type.type != v1::COLUMN_TYPE_TIME) {
    ASSIGN_OR_RETURN(*value.mutable_decimal(),
                     row.numbers.Read(text, field.type.scale));
  }
  if (value.kind_case() != v1::Value::KIND_NOT_SET)
    return EncodeValue(field.type, Charset::Utf8(), value, "");
  if (auto stored = convertible ? ConvertIn(field, text) : std::nullopt)
    return *stored;
  return InvalidArgument(Quote(text), " cannot be converted by ",
                         field.conversion,
                         "; if it is the stored form, give --internal");
}

// An item whose values arrive in order.
class PendingItem {
 public:
  explicit PendingItem(std::string id) : id_(std::move(id)) {}

  const std::string& id() const { return id_; }
  void NextValue() { ++value_; }

  void Set(int attribute, const std::string& stored) {
    Attribute& target = attributes_[attribute];
    target.text.append(value_ - std::exchange(target.values, value_),
                       kValueMark);
    target.text += stored;
  }

  std::string Body() const {
    std::string body;
    int last = 1;
    for (const auto& [number, attribute] : attributes_) {
      body.append(number - std::exchange(last, number), kAttributeMark);
      body += attribute.text;
    }
    return body;
  }

 private:
  struct Attribute {
    std::string text;
    int values = 1;
  };

  std::string id_;
  int value_ = 1;
  std::map<int, Attribute> attributes_;
};

class ItemTable final : private TableTarget {
 public:
  ItemTable(const fs::path& path, std::vector<Field> fields,
            const DelimitedOptions& options, ItemSink sink, NoticeSink notice)
      : path_(path),
        has_dictionary_(!fields.empty()),
        fields_(std::move(fields)),
        options_(options),
        sink_(sink),
        notice_(notice) {}

  absl::Status Read() {
    TableReader table(path_.string(), options_.table,
                      {.likely = options_.charset, .lenient = true}, *this);
    RETURN_IF_ERROR(ReadInputInPieces(
        path_, [&](absl::string_view piece) { return table.Feed(piece); }));
    RETURN_IF_ERROR(table.Finish());
    if (columns_.empty())
      return InvalidArgument(Printable(path_.string()), ": it has no heading");
    if (!item_) Warn(1, "the file has no rows");
    return Flush();
  }

  // Without a dictionary, those that the table showed.
  const std::vector<Field>& fields() const { return fields_; }

 private:
  Field* Find(absl::string_view name) {
    const absl::StatusOr<size_t> index = FindByName(fields_, name, "field");
    return index.ok() ? &fields_[*index] : nullptr;
  }
  static bool IsId(const Field* field) {
    return field != nullptr && !field->computed && field->attribute == 0;
  }

  bool Knows(absl::string_view heading) const override {
    heading = absl::StripAsciiWhitespace(heading);
    return absl::EqualsIgnoreCase(heading, kIdField) ||
           FindByName(fields_, heading, "field").ok();
  }
  std::optional<size_t> NaturalWidth() const override { return std::nullopt; }
  void Warn(int64_t line, absl::string_view message) override {
    notice_(absl::StrCat(FileLine(path_.string(), line), ": ", message));
  }

  absl::Status MakeFields(const std::vector<std::string>& heading) {
    const auto id = std::find_if(
        heading.begin(), heading.end(), [](const std::string& name) {
          return absl::EqualsIgnoreCase(name, kIdField);
        });
    const size_t id_column = id == heading.end() ? 0 : id - heading.begin();
    int attribute = 0;
    for (size_t i = 0; i < heading.size(); ++i) {
      const bool is_id = i == id_column;
      if (heading[i].empty() && !is_id) continue;
      Field field{
          .field_name = is_id && (heading[i].empty() || id != heading.end())
                            ? std::string(kIdField)
                            : heading[i],
          .attribute = is_id ? 0 : ++attribute};
      ASSIGN_OR_RETURN(field.id,
                       EncodeText(options_.stored_charset(), field.name()));
      fields_.push_back(std::move(field));
    }
    return absl::OkStatus();
  }

  absl::StatusOr<std::vector<TableColumn>> BindHeading(
      int64_t line, const std::vector<std::string>& heading) override {
    if (!has_dictionary_) RETURN_IF_ERROR(MakeFields(heading));
    for (const std::string& name : heading) columns_.push_back(Find(name));
    // A report heads the id with the file's name, or with nothing.
    if (!columns_.empty() && columns_[0] == nullptr &&
        std::none_of(columns_.begin(), columns_.end(), IsId)) {
      columns_[0] = Find(kIdField);
    }
    std::set<int> attributes;
    for (size_t i = 0; i < heading.size(); ++i) {
      const Field* field = columns_[i];
      if (field == nullptr) continue;
      if (field->computed) {
        Warn(line, absl::StrCat("column ", Quote(heading[i]),
                                " is computed, and is passed over"));
      } else if (!attributes.insert(field->attribute).second) {
        return InvalidArgument(
            "column ", Quote(heading[i]),
            " holds the same attribute as an earlier one; "
            "leave one out with --ignore-column and its number");
      }
    }
    if (!attributes.contains(0))
      return InvalidArgument("no column holds the id; head one ", kIdField);
    std::vector<TableColumn> described = Describe();
    const bool complete =
        std::all_of(fields_.begin(), fields_.end(), [&](const Field& field) {
          return attributes.contains(field.attribute);
        });
    for (size_t i = 0; i < heading.size(); ++i) {
      if (columns_[i] != nullptr || heading[i].empty()) continue;
      if (!complete)
        return UnknownColumn("the dictionary", "field", heading[i]);
      Warn(line, SurplusColumn(heading[i]));
      described[i] = {heading[i]};
    }
    // Of an attribute's synonyms, only the first is named.
    std::vector<std::string> missing;
    for (const Field& field : fields_) {
      if (!field.computed && attributes.insert(field.attribute).second)
        missing.push_back(Printable(field.name()));
    }
    if (!missing.empty())
      Warn(line,
           "left empty for want of a column: " + absl::StrJoin(missing, ", "));
    return described;
  }

  // The id, and then each attribute in turn.
  absl::StatusOr<std::vector<TableColumn>> BindByPosition(
      int64_t, size_t width) override {
    std::vector<Field> in_order;
    for (int attribute = 0; std::cmp_less(attribute, width); ++attribute) {
      const auto known =
          std::find_if(fields_.begin(), fields_.end(), [&](const Field& field) {
            return !field.computed && field.attribute == attribute;
          });
      const std::string name =
          attribute == 0 ? std::string(kIdField) : absl::StrCat("F", attribute);
      in_order.push_back(known != fields_.end() ? *known
                                                : Field{name, name, attribute});
    }
    fields_ = std::move(in_order);
    for (Field& field : fields_) columns_.push_back(&field);
    return Describe();
  }

  bool IsText(const Field& field) const {
    return options_.internal || field.attribute == 0 ||
           field.type.type == v1::COLUMN_TYPE_TEXT;
  }

  std::vector<TableColumn> Describe() {
    std::vector<TableColumn> described;
    for (const Field* field : columns_) {
      if (IsId(field)) id_column_ = described.size();
      TableColumn& column = described.emplace_back();
      if (field == nullptr) {
        column.kind = TableColumn::kUnused;
        continue;
      }
      column.name = field->name();
      column.key = IsId(field);
      if (IsText(*field) || field->type.type == v1::COLUMN_TYPE_TIME) continue;
      column.kind = field->type.type == v1::COLUMN_TYPE_DATE
                        ? TableColumn::kDate
                        : TableColumn::kNumber;
    }
    return described;
  }

  bool Fills(size_t column, absl::string_view cell) const {
    const Field* field = columns_[column];
    return field != nullptr && field->attribute != 0 &&
           (IsText(*field) ? !cell.empty() : !IsBlank(cell));
  }

  bool CanContinue(absl::Span<const absl::string_view> cells) const override {
    for (size_t i = 0; i < cells.size() && has_dictionary_; ++i) {
      if (Fills(i, cells[i]) && !columns_[i]->multivalued) return false;
    }
    return true;
  }

  absl::Status Take(const TableRow& row) override {
    const absl::string_view id = row.cells[id_column_];
    if (row.fault.ok() && !IsBlank(id)) RETURN_IF_ERROR(Flush());
    const absl::Status status = row.fault.ok() ? Add(row, id) : row.fault;
    return status.ok() ? status
                       : At(FileLine(path_.string(), row.line), status);
  }

  absl::Status Add(const TableRow& row, absl::string_view id) {
    const Charset& charset = options_.stored_charset();
    const bool continues = IsBlank(id);
    if (!continues) {
      ASSIGN_OR_RETURN(std::string stored, At("id", EncodeText(charset, id)));
      item_.emplace(std::move(stored));
    } else if (item_) {
      item_->NextValue();
    } else {
      return InvalidArgument("the first row has no id");
    }
    for (size_t i = 0; i < columns_.size(); ++i) {
      if (!Fills(i, row.cells[i]) || (continues && IsBlank(row.cells[i])))
        continue;
      Field& field = *columns_[i];
      if (continues && !has_dictionary_) field.multivalued = true;
      if (continues && !field.multivalued) {
        return InvalidArgument(
            field.name(),
            " is single-valued, and this row has no id; give the row an "
            "id, or mark the field as multivalued, or skip a last "
            "row of totals with --totals yes");
      }
      ASSIGN_OR_RETURN(
          const std::string stored,
          At(field.name(), IsText(field) ? EncodeText(charset, row.cells[i])
                                         : Internal(field, row, i)));
      item_->Set(field.attribute, stored);
    }
    return absl::OkStatus();
  }

  absl::Status Flush() {
    const std::optional<PendingItem> done = std::exchange(item_, std::nullopt);
    return done ? sink_(done->id(), done->Body()) : absl::OkStatus();
  }

  const fs::path& path_;
  const bool has_dictionary_;
  std::vector<Field> fields_;
  const DelimitedOptions& options_;
  const ItemSink sink_;
  const NoticeSink notice_;
  // Into fields_; nullptr for a column without a heading.
  std::vector<Field*> columns_;
  size_t id_column_ = 0;
  std::optional<PendingItem> item_;
};

}  // namespace

absl::Status ReadItemTable(const fs::path& path, std::vector<Field> fields,
                           const DelimitedOptions& options, ItemSink sink,
                           NoticeSink notice) {
  return ItemTable(path, std::move(fields), options, sink, notice).Read();
}

absl::Status DescribeItemTable(const fs::path& path,
                               const DelimitedOptions& options, ItemSink sink) {
  const auto drop_item = [](absl::string_view, absl::string_view) {
    return absl::OkStatus();
  };
  const auto drop_notice = [](absl::string_view) {};
  ItemTable table(path, {}, options, drop_item, drop_notice);
  RETURN_IF_ERROR(table.Read());
  for (const Field& field : table.fields()) {
    std::vector<std::string> definition = {
        "D",   absl::StrCat(field.attribute), "", "",
        "10L", field.multivalued ? "M" : "S"};
    if (field.multivalued) definition.emplace_back("LINES");
    RETURN_IF_ERROR(
        sink(field.id, absl::StrJoin(definition, {&kAttributeMark, 1})));
  }
  return absl::OkStatus();
}

}  // namespace dsline::multivalue
