#include "backends/image/local/set_tables.h"

#include "backends/image/access.h"
#include "backends/image/local/set_layout.h"
#include "backends/image/tables.h"
#include "backends/image/values.h"

namespace dsline::image {
namespace {

std::vector<Slice> AllSlices(const Schema& schema, size_t set) {
  return schema.SlicesOf(schema.sets()[set], schema.sets()[set].AllFields());
}

class SetRows final : public RowCursor {
 public:
  SetRows(const Root& root, int set, std::vector<Slice> slices,
          store::PrefixScan records)
      : layout_(root, set),
        slices_(std::move(slices)),
        records_(std::move(records)) {}

  absl::StatusOr<bool> Next() override {
    ASSIGN_OR_RETURN(const std::optional<store::Item> item, records_.Next());
    if (!item) return false;
    ASSIGN_OR_RETURN(record_, layout_.DecodeRecord(*item));
    return true;
  }

  absl::Status Get(size_t position, v1::Value& value) override {
    value.Clear();
    DecodeValue(*slices_[position].format, slices_[position].In(record_.entry),
                value);
    return absl::OkStatus();
  }

 private:
  const SetLayout layout_;
  const std::vector<Slice> slices_;
  store::PrefixScan records_;
  Record record_;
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
      size_t table, const std::vector<size_t>& columns,
      const std::vector<Hint>&) override {
    const auto set = static_cast<int>(table);
    const std::vector<Slice> all = AllSlices(*root_->schema, table);
    std::vector<Slice> slices;
    slices.reserve(columns.size());
    for (const size_t column : columns) slices.push_back(all[column]);
    return std::make_unique<SetRows>(
        *root_, set, std::move(slices),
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
  std::vector<std::vector<Slice>> slices;
  for (size_t set = 0; set < access.size(); ++set) {
    slices.push_back(AllSlices(*root->schema, set));
  }
  return FilterColumns(
      std::make_unique<SetTables>(std::move(snapshot), std::move(root)),
      [&](size_t set, size_t column) {
        return access[set].fields[slices[set][column].field].readable;
      });
}

}  // namespace dsline::image
