#include "backends/multivalue/local/file_records.h"

#include <string>
#include <utility>
#include <vector>

#include "backends/multivalue/data/dynamic_array.h"
#include "backends/multivalue/data/item_counts.h"
#include "backends/multivalue/mapping/mapping.h"
#include "backends/multivalue/tables/tables.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::multivalue {
namespace {

class FileRecords final : public RecordTable {
 public:
  // Stands for the whole body in place of an attribute's number.
  static constexpr int kWholeItem = -1;

  FileRecords(std::string prefix, const Charset& charset)
      : prefix_(std::move(prefix)), charset_(charset) {}

  void Add(Column column, ValueType type, bool multivalued) {
    columns_.push_back(std::move(column));
    readings_.push_back({type, multivalued});
  }

  bool key_is_data() const override { return true; }

  std::string ShowKey(absl::string_view id) const override {
    return charset_.Decode(id).value_or(Printable(id));
  }

  absl::Status Decode(absl::string_view id, absl::string_view body,
                      const std::vector<size_t>& wanted,
                      NamedValues& values) const override {
    const Elements attributes(body, kAttributeMark);
    for (const size_t index : wanted) {
      const int attribute = columns_[index].attribute;
      const auto& [type, multivalued] = readings_[index];
      v1::NamedValue& named = *values.Add();
      named.set_name(columns_[index].info.name());
      v1::Value& value = *named.mutable_value();
      if (attribute == kWholeItem) {
        auto& list = *value.mutable_list();
        for (const absl::string_view each : attributes)
          DecodeValue(type, charset_, each, *list.add_values());
      } else if (multivalued && attribute != 0) {
        DecodeValues(type, charset_, attributes.At(attribute), value);
      } else {
        DecodeValue(type, charset_,
                    attribute == 0 ? id : attributes.At(attribute), value);
      }
    }
    return absl::OkStatus();
  }

  absl::Status ForEach(store::Reader& reader, Visit visit) const override {
    uint64_t found = 0;
    RETURN_IF_ERROR(
        store::ForEach(reader, prefix_, [&](const store::KeyValue& item) {
          ++found;
          return visit(item.key.substr(prefix_.size()), item.value);
        }));
    return CheckItemCount(reader, prefix_, found);
  }

 private:
  struct Reading {
    ValueType type;
    bool multivalued;
  };

  const std::string prefix_;
  const Charset& charset_;
  std::vector<Reading> readings_;
};

}  // namespace

bool DefinesField(absl::string_view id, absl::string_view body) {
  // A definition in another character set draws a warning.
  const Dictionary parsed =
      ParseDictionary({{std::string(id), std::string(body)}}, Charset::Utf8());
  return parsed.fields.size() > 1 || !parsed.warnings.empty();
}

bool IsDefinitionKey(absl::string_view key,
                     std::optional<absl::string_view> body) {
  constexpr size_t kLevelAt = 1 + sizeof(store::KeyspaceId);
  return key.size() > kLevelAt + 1 &&
         key[kLevelAt] == static_cast<char>(Level::kDictionary) &&
         store::KeyspaceOf(key) != 0 &&
         (!body || DefinesField(key.substr(kLevelAt + 1), *body));
}

absl::StatusOr<std::unique_ptr<RecordTable>> NewFileRecords(
    store::Reader& reader, const stored::AccountFile& file,
    const Charset& charset, const v1::FileMapping& mapping) {
  ASSIGN_OR_RETURN(const std::vector<RawItem> definitions,
                   ReadDictionaryItems(reader, file.space()));
  File described{.name = file.name(),
                 .fields = ParseDictionary(definitions, charset).fields};
  ApplyMapping(mapping, described);
  auto table = std::make_unique<FileRecords>(
      ItemKey(file.space(), Level::kData), charset);
  for (const Field& field : described.fields) {
    if (field.computed || !(field.mapped || field.id == kIdField)) continue;
    table->Add({DescribeField(described, field), field.attribute}, field.type,
               field.multivalued);
  }
  return table;
}

std::unique_ptr<RecordTable> NewWholeItems(const stored::AccountFile& file,
                                           Level level,
                                           const Charset& charset) {
  auto table =
      std::make_unique<FileRecords>(ItemKey(file.space(), level), charset);
  for (const auto& [name, attribute] :
       {std::pair(kIdField, 0), {"@RECORD", FileRecords::kWholeItem}}) {
    RecordTable::Column column{.attribute = attribute};
    column.info.column.set_name(std::string(name));
    table->Add(std::move(column), {}, /*multivalued=*/false);
  }
  return table;
}

}  // namespace dsline::multivalue
