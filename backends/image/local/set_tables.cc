#include "backends/image/local/set_tables.h"

#include "backends/image/access.h"
#include "backends/image/local/set_layout.h"
#include "backends/image/tables.h"
#include "backends/image/values.h"

namespace dsline::image {
namespace {

class SetCursor final : public RowCursor {
 public:
  SetCursor(const Root& root, int set, FieldList fields,
            store::PrefixScan records)
      : schema_(*root.schema),
        layout_(root, set),
        fields_(std::move(fields)),
        records_(std::move(records)) {}

  absl::StatusOr<bool> Next(v1::Row& row) override {
    ASSIGN_OR_RETURN(const std::optional<store::Item> item, records_.Next());
    if (!item) return false;
    ASSIGN_OR_RETURN(const Record record, layout_.DecodeRecord(*item));
    const Set& set = layout_.set();
    for (const int field : fields_) {
      DecodeValue(schema_.ItemOf(set, field).format,
                  set.fields[field].In(record.entry), *row.add_values());
    }
    return true;
  }

 private:
  const Schema& schema_;
  const SetLayout layout_;
  const FieldList fields_;
  store::PrefixScan records_;
};

class SetTables final : public TableSource {
 public:
  SetTables(std::unique_ptr<store::Reader> snapshot,
            std::shared_ptr<const Root> root)
      : snapshot_(std::move(snapshot)), root_(std::move(root)) {
    for (const Set& set : root_->schema->sets()) {
      tables_.push_back(DescribeSet(*root_->schema, set));
    }
  }

  const std::vector<TableInfo>& tables() const override { return tables_; }

  absl::StatusOr<std::unique_ptr<RowCursor>> Scan(
      size_t table, const std::vector<size_t>& columns) override {
    const auto set = static_cast<int>(table);
    return std::make_unique<SetCursor>(
        *root_, set, FieldList(columns.begin(), columns.end()),
        store::PrefixScan(*snapshot_, SetLayout(*root_, set).RecordPrefix()));
  }

 private:
  const std::unique_ptr<store::Reader> snapshot_;
  const std::shared_ptr<const Root> root_;
  std::vector<TableInfo> tables_;
};

}  // namespace

std::unique_ptr<TableSource> NewSetTables(
    std::unique_ptr<store::Reader> snapshot, std::shared_ptr<const Root> root,
    int user_class) {
  const Access access = ClassAccess(*root->schema, user_class, /*open_mode=*/5);
  return FilterColumns(
      std::make_unique<SetTables>(std::move(snapshot), std::move(root)),
      [&](size_t set, size_t field) {
        return access[set].fields[field].readable;
      });
}

}  // namespace dsline::image
