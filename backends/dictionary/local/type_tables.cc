#include "backends/dictionary/local/type_tables.h"

#include "absl/strings/str_join.h"
#include "backends/dictionary/local/attributes.h"
#include "backends/dictionary/local/occurrences.h"

namespace dsline::dictionary {
namespace {

constexpr absl::string_view kNameColumn = "NAME";

template <typename Definition>
std::string InternalName(
    const Definitions& definitions,
    const google::protobuf::RepeatedPtrField<Definition>& among,
    int32_t number) {
  return definitions.Find(among, ByNumber(number), "definition")
      .value()
      ->identity()
      .internal_name();
}

ColumnInfo& AddColumn(TableInfo& table, v1::Column column) {
  ColumnInfo& info = table.columns.emplace_back();
  info.grant_names = {{table.name(), column.name()}};
  info.column = std::move(column);
  return info;
}

v1::Column KeyColumn(absl::string_view name, absl::string_view entity_type) {
  v1::Column column;
  column.set_name(std::string(name));
  column.set_type(v1::COLUMN_TYPE_TEXT);
  column.set_native_type(std::string(entity_type));
  column.set_key(true);
  return column;
}

class TypeCursor final : public RowCursor {
 public:
  TypeCursor(const Definitions& definitions, const Standpoint& standpoint,
             const stored::OccurrenceType& type, store::Reader& reader,
             std::vector<size_t> columns)
      : occurrences_(definitions, standpoint, type, reader),
        listing_(occurrences_.List({}, "")),
        attributes_(definitions.AttributesOf(type)),
        columns_(std::move(columns)) {}

  absl::StatusOr<bool> Next() override {
    RETURN_IF_ERROR(listing_.status());
    ASSIGN_OR_RETURN(named_, listing_->Next());
    if (named_ && named_->entities.empty()) {
      named_->entities = {named_->occurrence.header.identity().internal_name()};
    }
    return named_.has_value();
  }

  absl::Status Get(size_t position, v1::Value& value) override {
    const size_t column = columns_[position];
    const std::vector<std::string>& keys = named_->entities;
    value.Clear();
    if (column >= keys.size()) {
      value = occurrences_.ValueOf(named_->occurrence,
                                   *attributes_[column - keys.size()]);
    } else if (keys[column] != "/") {
      value.set_text(keys[column]);
    }
    return absl::OkStatus();
  }

 private:
  const Occurrences occurrences_;
  absl::StatusOr<Occurrences::Listing> listing_;
  const std::vector<const stored::Attribute*> attributes_;
  const std::vector<size_t> columns_;
  std::optional<Occurrences::Named> named_;
};

class TypeTables final : public TableSource {
 public:
  TypeTables(std::unique_ptr<store::Reader> snapshot, Definitions definitions,
             const Standpoint& standpoint)
      : snapshot_(std::move(snapshot)),
        definitions_(std::move(definitions)),
        standpoint_(standpoint) {
    for (const stored::OccurrenceType& type : definitions_.root().types()) {
      tables_.push_back(DescribeType(definitions_, type).table);
    }
  }

  const std::vector<TableInfo>& tables() const override { return tables_; }

  absl::StatusOr<std::unique_ptr<RowCursor>> Scan(
      size_t table, const std::vector<size_t>& columns,
      const std::vector<Hint>&) override {
    return std::make_unique<TypeCursor>(
        definitions_, standpoint_,
        definitions_.root().types(static_cast<int>(table)), *snapshot_,
        columns);
  }

 private:
  const std::unique_ptr<store::Reader> snapshot_;
  const Definitions definitions_;
  const Standpoint standpoint_;
  std::vector<TableInfo> tables_;
};

}  // namespace

TypeInfo DescribeType(const Definitions& definitions,
                      const stored::OccurrenceType& type) {
  const stored::DictionaryRoot& root = definitions.root();
  TypeInfo info;
  TableInfo& table = info.table;
  if (type.entity_types().empty()) {
    table = {type.identity().internal_name(), v1::TABLE_KIND_ENTITY_TYPE};
    AddColumn(table, KeyColumn(kNameColumn, table.name()));
  } else {
    std::vector<std::string> members;
    for (const int32_t member : type.entity_types()) {
      members.push_back(InternalName(definitions, root.types(), member));
    }
    std::vector<std::string> words = members;
    words.insert(words.begin() + 1, InternalName(definitions, root.classes(),
                                                 type.relationship_class()));
    table = {absl::StrJoin(words, "_"), v1::TABLE_KIND_RELATIONSHIP_TYPE};
    for (const std::string& member : members) {
      const std::string name =
          absl::StrCat("ENTITY-", table.columns.size() + 1);
      AddColumn(table, KeyColumn(name, member)).reveals = {
          {member, std::string(kNameColumn)}};
    }
  }
  for (const stored::Attribute* attribute : definitions.AttributesOf(type)) {
    AddColumn(table, ColumnOf(*attribute));
    info.attributes.push_back({attribute->identity().number(),
                               definitions.NameOf(attribute->identity())});
  }
  return info;
}

std::unique_ptr<TableSource> NewTypeTables(
    std::unique_ptr<store::Reader> snapshot, Definitions definitions,
    const Standpoint& standpoint) {
  return std::make_unique<TypeTables>(std::move(snapshot),
                                      std::move(definitions), standpoint);
}

}  // namespace dsline::dictionary
