#include "backends/image/local/set_tables.h"

#include "backends/image/local/storage/entry_stream.h"
#include "backends/image/local/storage/set_reader.h"
#include "backends/image/tables/tables.h"
#include "backends/image/values/cells.h"
#include "backends/image/values/values.h"

namespace dsline::image {
namespace {

class SetRows final : public RowCursor {
 public:
  SetRows(const Root& root, int set, store::Reader& reader,
          std::vector<Slice> slices)
      : stream_(root, set, reader), slices_(std::move(slices)) {}

  absl::Status Narrow(const std::optional<std::vector<v1::Criterion>>& filter) {
    empty_ = !filter;
    return filter ? stream_.Narrow(*filter) : absl::OkStatus();
  }

  absl::StatusOr<bool> Next() override {
    return empty_ ? false : stream_.Next();
  }

  absl::Status Get(size_t position, v1::Value& value) override {
    value.Clear();
    DecodeValue(*slices_[position].format,
                slices_[position].In(stream_.entry()), value);
    return absl::OkStatus();
  }

  bool Peek(size_t position, Cell& cell) override {
    return DecodeCell(*slices_[position].format,
                      slices_[position].In(stream_.entry()), cell);
  }

  std::string Key() override { return absl::StrCat(stream_.number()); }

 private:
  EntryStream stream_;
  const std::vector<Slice> slices_;
  bool empty_ = false;
};

class SetTables final : public TableSource {
 public:
  SetTables(std::unique_ptr<store::Reader> snapshot,
            std::shared_ptr<const Root> root)
      : snapshot_(std::move(snapshot)), root_(std::move(root)) {
    for (const Set& set : root_->schema->sets()) {
      tables_.push_back(DescribeSet(*root_->schema, set));
      slices_.push_back(AllSlices(*root_->schema, set));
    }
  }

  const std::vector<TableInfo>& tables() const override { return tables_; }

  int64_t EstimateRows(size_t table) override {
    return SetReader(*root_, static_cast<int>(table), *snapshot_)
        .ReadCounters()
        .value_or(Counters())
        .entries;
  }

  absl::StatusOr<std::unique_ptr<RowCursor>> Scan(
      size_t table, const std::vector<size_t>& columns,
      const std::vector<Predicate>& predicates) override {
    std::vector<Slice> slices;
    slices.reserve(columns.size());
    for (const size_t column : columns)
      slices.push_back(slices_[table][column]);
    auto rows = std::make_unique<SetRows>(*root_, static_cast<int>(table),
                                          *snapshot_, std::move(slices));
    RETURN_IF_ERROR(rows->Narrow(FilterFor(slices_[table], predicates)));
    return rows;
  }

 private:
  const std::unique_ptr<store::Reader> snapshot_;
  const std::shared_ptr<const Root> root_;
  std::vector<TableInfo> tables_;
  std::vector<std::vector<Slice>> slices_;
};

}  // namespace

std::unique_ptr<TableSource> NewSetTables(
    std::unique_ptr<store::Reader> snapshot, std::shared_ptr<const Root> root,
    const Access& access) {
  const Schema& schema = *root->schema;
  return KeepReadable(
      std::make_unique<SetTables>(std::move(snapshot), std::move(root)), schema,
      access);
}

}  // namespace dsline::image
