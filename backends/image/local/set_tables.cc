#include "backends/image/local/set_tables.h"

#include "backends/image/local/storage/entries_ahead.h"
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
          std::vector<Slice> slices, EntryStream::Cursors& spare)
      : reader_(reader),
        stream_(root, set, reader),
        slices_(std::move(slices)),
        spare_(spare) {
    stream_.cursors() = std::move(spare);
  }
  ~SetRows() override { spare_ = std::move(stream_.cursors()); }

  absl::Status Narrow(const std::optional<std::vector<v1::Criterion>>& filter) {
    ended_ = !filter;
    return filter ? stream_.Narrow(*filter) : absl::OkStatus();
  }

  absl::Status Sample() { return stream_.Sample(kSampleRows); }

  absl::StatusOr<bool> Next() override {
    // A scan that has come this far is likely to go on.
    constexpr size_t kLongScan = 16'384;
    if (ended_) return false;
    if (ahead_ == nullptr && stream_.serial_count() == kLongScan)
      ahead_ = EntriesAhead::TakeOver(stream_, reader_);
    return ahead_ != nullptr ? Advance(*ahead_) : Advance(stream_);
  }

  absl::Status Get(size_t position, v1::Value& value) override {
    value.Clear();
    DecodeValue(*slices_[position].format, slices_[position].In(entry_), value);
    return absl::OkStatus();
  }

  bool Peek(size_t position, Cell& cell) override {
    const Slice& slice = slices_[position];
    return DecodeCell(
        *slice.format,
        absl::string_view(entry_.data() + slice.offset, slice.format->size()),
        cell);
  }

  std::string Key() override {
    return absl::StrCat(ahead_ != nullptr ? ahead_->number()
                                          : stream_.number());
  }

 private:
  template <typename Entries>
  absl::StatusOr<bool> Advance(Entries& entries) {
    absl::StatusOr<bool> found = entries.Next();
    if (!found.ok()) return found;
    if (*found) {
      entry_ = entries.entry();
    } else {
      ended_ = true;
      ahead_ = nullptr;
    }
    return found;
  }

  store::Reader& reader_;
  EntryStream stream_;
  // If set, it has taken over from stream_.
  std::unique_ptr<EntriesAhead> ahead_;
  absl::string_view entry_;
  const std::vector<Slice> slices_;
  EntryStream::Cursors& spare_;
  bool ended_ = false;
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
    for (const stored::ImageIndex& index : root_->record.indexes()) {
      const Item& item = root_->schema->ItemOf(
          root_->schema->sets()[index.set()], index.field());
      if (!index.ready()) continue;
      for (ColumnInfo& column : tables_[index.set()].columns) {
        if (column.name() != item.name) continue;
        column.index_name = index.name();
        if (HasOrderedKeys(item))
          column.column.set_index(v1::COLUMN_INDEX_SECONDARY);
      }
    }
  }

  const std::vector<TableInfo>& tables() const override { return tables_; }

  int64_t EstimateRows(size_t table) override {
    const auto [count, is_new] = counts_.try_emplace(table);
    if (is_new)
      count->second = SetReader(*root_, static_cast<int>(table), *snapshot_)
                          .ReadCounters()
                          .value_or(Counters())
                          .entries;
    return count->second;
  }

  std::optional<int64_t> EstimateDistinct(size_t table,
                                          size_t column) override {
    const Set& set = root_->schema->sets()[table];
    const v1::Column& described = tables_[table].columns[column].column;
    if (described.key()) return EstimateRows(table);
    if (described.index() != v1::COLUMN_INDEX_CHAIN) return std::nullopt;
    return EstimateRows(
        set.paths[*set.PathOf(slices_[table][column].field)].master);
  }

  absl::StatusOr<std::unique_ptr<RowCursor>> Sample(
      size_t table, const std::vector<size_t>& columns) override {
    std::unique_ptr<SetRows> rows = NewRows(table, columns);
    RETURN_IF_ERROR(rows->Sample());
    return rows;
  }

  absl::StatusOr<std::unique_ptr<RowCursor>> Scan(
      size_t table, const std::vector<size_t>& columns,
      const std::vector<Predicate>& predicates) override {
    std::unique_ptr<SetRows> rows = NewRows(table, columns);
    RETURN_IF_ERROR(rows->Narrow(FilterFor(slices_[table], predicates)));
    return rows;
  }

 private:
  std::unique_ptr<SetRows> NewRows(size_t table,
                                   const std::vector<size_t>& columns) {
    std::vector<Slice> slices;
    slices.reserve(columns.size());
    for (const size_t column : columns)
      slices.push_back(slices_[table][column]);
    return std::make_unique<SetRows>(*root_, static_cast<int>(table),
                                     *snapshot_, std::move(slices),
                                     spare_cursors_[table]);
  }

  const std::unique_ptr<store::Reader> snapshot_;
  const std::shared_ptr<const Root> root_;
  std::vector<TableInfo> tables_;
  std::vector<std::vector<Slice>> slices_;
  std::map<size_t, int64_t> counts_;
  std::map<size_t, EntryStream::Cursors> spare_cursors_;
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
