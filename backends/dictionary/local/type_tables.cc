#include "backends/dictionary/local/type_tables.h"

#include "backends/dictionary/local/intrinsics.h"
#include "backends/dictionary/local/occurrences/occurrences.h"
#include "backends/dictionary/tables.h"

namespace dsline::dictionary {
namespace {

class TypeCursor final : public RowCursor {
 public:
  TypeCursor(const Definitions& definitions, const OpenContext& open_context,
             const stored::OccurrenceType& type, store::Reader& reader,
             std::vector<size_t> columns)
      : occurrences_(definitions, open_context, type, reader),
        listing_(occurrences_.List({}, "")),
        attributes_(definitions.AttributesOf(type)),
        columns_(std::move(columns)) {}

  absl::StatusOr<bool> Next() override {
    RETURN_IF_ERROR(listing_.status());
    ASSIGN_OR_RETURN(named_, listing_->Next());
    return named_.has_value();
  }

  absl::Status Get(size_t position, v1::Value& value) override {
    const size_t column = columns_[position];
    const std::vector<std::string>& keys = named_->names;
    value.Clear();
    if (column >= keys.size()) {
      value = occurrences_.ValueOf(*named_, *attributes_[column - keys.size()]);
    } else if (keys[column] != "/") {
      value.set_text(keys[column]);
    }
    return absl::OkStatus();
  }

  std::string Key() override {
    return absl::StrCat(named_->occurrence.number());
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
             const OpenContext& open_context)
      : snapshot_(std::move(snapshot)),
        definitions_(std::move(definitions)),
        open_context_(open_context) {
    for (const stored::OccurrenceType& type : definitions_.root().types()) {
      tables_.push_back(
          DescribeType(StructureOf(definitions_, type, open_context_.scope)));
    }
  }

  const std::vector<TableInfo>& tables() const override { return tables_; }

  absl::StatusOr<std::unique_ptr<RowCursor>> Scan(
      size_t table, const std::vector<size_t>& columns,
      const std::vector<Predicate>&) override {
    return std::make_unique<TypeCursor>(
        definitions_, open_context_,
        definitions_.root().types(static_cast<int>(table)), *snapshot_,
        columns);
  }

 private:
  const std::unique_ptr<store::Reader> snapshot_;
  const Definitions definitions_;
  const OpenContext open_context_;
  std::vector<TableInfo> tables_;
};

}  // namespace

std::unique_ptr<TableSource> NewTypeTables(
    std::unique_ptr<store::Reader> snapshot, Definitions definitions,
    const OpenContext& open_context) {
  return std::make_unique<TypeTables>(std::move(snapshot),
                                      std::move(definitions), open_context);
}

}  // namespace dsline::dictionary
