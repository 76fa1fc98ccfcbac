#include "backends/dictionary/remote/path_tables.h"

#include <algorithm>

#include "backends/dictionary/tables.h"

namespace dsline::dictionary {
namespace {

using Occurrences = google::protobuf::RepeatedPtrField<v1::Occurrence>;

// Gives the token of the next page.
absl::StatusOr<std::string> ReadPage(AccessPath& path,
                                     const v1::TypeDefinition& type,
                                     const v1::Page& page, Occurrences& found) {
  if (type.entity_types().empty()) {
    v1::SdListEntitiesRequest request;
    request.mutable_entity_type()->set_number(type.definition().number());
    *request.mutable_page() = page;
    ASSIGN_OR_RETURN(auto response,
                     path.Call<v1::SdListEntitiesResponse>(request));
    found.Swap(response.mutable_entities());
    return response.next_page_token();
  }
  v1::SdListRelationshipsRequest request;
  request.mutable_relationship_type()->set_number(type.definition().number());
  *request.mutable_page() = page;
  ASSIGN_OR_RETURN(auto response,
                   path.Call<v1::SdListRelationshipsResponse>(request));
  found.Swap(response.mutable_relationships());
  return response.next_page_token();
}

class PageRows final : public RowCursor {
 public:
  PageRows(AccessPath& path, const v1::TypeDefinition& type,
           const TableInfo& table, std::vector<size_t> columns)
      : path_(path), type_(type), table_(table), columns_(std::move(columns)) {}

  absl::StatusOr<bool> Next() override {
    if (++at_ < rows_.size()) return true;
    if (std::exchange(started_, true) && page_.token().empty()) return false;
    ASSIGN_OR_RETURN(*page_.mutable_token(),
                     ReadPage(path_, type_, page_, rows_));
    at_ = 0;
    return !rows_.empty();
  }

  absl::Status Get(size_t position, v1::Value& value) override {
    const v1::Occurrence& row = rows_[at_];
    const auto column = static_cast<int>(columns_[position]);
    value.Clear();
    if (!table_.columns[column].column.key()) {
      for (const v1::AttributeValue& each : row.attributes()) {
        if (each.name() == table_.columns[column].name()) value = each.value();
      }
    } else if (column >= row.entities_size()) {
      value.set_text(row.name());
    } else if (row.entities(column) != "/") {
      value.set_text(row.entities(column));
    }
    return absl::OkStatus();
  }

  std::string Key() override { return absl::StrCat(rows_[at_].number()); }

 private:
  AccessPath& path_;
  const v1::TypeDefinition& type_;
  const TableInfo& table_;
  const std::vector<size_t> columns_;
  v1::Page page_;
  bool started_ = false;
  Occurrences rows_;
  int at_ = 0;
};

class PathTables final : public TableSource {
 public:
  explicit PathTables(std::unique_ptr<AccessPath> path)
      : path_(std::move(path)) {}

  absl::Status Load(const std::vector<std::string>& wanted) {
    ASSIGN_OR_RETURN(const auto all, path_->Call<v1::SdGetStructureResponse>(
                                         v1::SdGetStructureRequest()));
    for (const v1::TypeDefinition& type : all.types()) {
      const auto names_it = [&](const std::string& name) {
        return absl::EqualsIgnoreCase(name, type.table());
      };
      if (wanted.empty() || std::any_of(wanted.begin(), wanted.end(), names_it))
        RETURN_IF_ERROR(Add(type));
    }
    return absl::OkStatus();
  }

  const std::vector<TableInfo>& tables() const override { return tables_; }

  absl::StatusOr<std::unique_ptr<RowCursor>> Scan(
      size_t table, const std::vector<size_t>& columns,
      const std::vector<Predicate>&) override {
    return std::make_unique<PageRows>(*path_, types_[table], tables_[table],
                                      columns);
  }

 private:
  absl::Status Add(const v1::TypeDefinition& type) {
    v1::Page one;
    one.set_size(1);
    Occurrences ignored;
    const absl::Status readable = ReadPage(*path_, type, one, ignored).status();
    if (absl::IsPermissionDenied(readable)) return absl::OkStatus();
    RETURN_IF_ERROR(readable);
    v1::SdGetStructureRequest request;
    if (type.entity_types().empty()) {
      request.mutable_target()->mutable_entity_type()->set_number(
          type.definition().number());
    } else {
      request.mutable_target()->mutable_relationship_type()->set_number(
          type.definition().number());
    }
    ASSIGN_OR_RETURN(const auto structure,
                     path_->Call<v1::SdGetStructureResponse>(request));
    if (structure.types_size() != 1)
      return DataLoss("the node's description of the type is faulty");
    types_.push_back(type);
    tables_.push_back(DescribeType(structure));
    return absl::OkStatus();
  }

  const std::unique_ptr<AccessPath> path_;
  std::vector<v1::TypeDefinition> types_;
  std::vector<TableInfo> tables_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<TableSource>> NewPathTables(
    std::unique_ptr<AccessPath> path, const std::vector<std::string>& wanted) {
  auto tables = std::make_unique<PathTables>(std::move(path));
  RETURN_IF_ERROR(tables->Load(wanted));
  return tables;
}

}  // namespace dsline::dictionary
