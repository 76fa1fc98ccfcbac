#include "sql/tables/row_cache.h"

#include "sql/values/values.h"

namespace dsline::sql {
namespace {

class CachedRows final : public RowCursor {
 public:
  explicit CachedRows(absl::Span<const RowCache::Row> rows) : rows_(rows) {}

  absl::StatusOr<bool> Next() override { return ++seen_ <= rows_.size(); }

  absl::Status Get(size_t position, v1::Value& value) override {
    value = rows_[seen_ - 1].values[position];
    return absl::OkStatus();
  }

  std::string Key() override { return rows_[seen_ - 1].key; }

 private:
  const absl::Span<const RowCache::Row> rows_;
  size_t seen_ = 0;
};

}  // namespace

absl::StatusOr<std::unique_ptr<RowCache>> RowCache::Fill(
    RowCursor& rows, size_t width, size_t key, Budget& budget,
    absl::FunctionRef<absl::Status()> on_row) {
  auto cache = std::make_unique<RowCache>(budget);
  while (true) {
    ASSIGN_OR_RETURN(const bool found, rows.Next());
    if (!found) return cache;
    RETURN_IF_ERROR(on_row());
    Row row{rows.Key(), std::vector<v1::Value>(width)};
    size_t bytes = 2 * sizeof(Row) + row.key.size();
    for (size_t column = 0; column < width; ++column) {
      RETURN_IF_ERROR(rows.Get(column, row.values[column]));
      bytes += sizeof(v1::Value) +
               (row.values[column].has_integer()
                    ? 0
                    : sizeof(std::string) + row.values[column].ByteSizeLong());
    }
    if (cache->bytes_ + bytes > budget.limit() / 4 || !budget.Take(bytes))
      return nullptr;
    cache->bytes_ += bytes;
    const size_t hash = HashForEquality(row.values[key]);
    cache->rows_[hash].push_back(std::move(row));
  }
}

std::unique_ptr<RowCursor> RowCache::Find(size_t hash) const {
  const auto found = rows_.find(hash);
  return std::make_unique<CachedRows>(found == rows_.end()
                                          ? absl::Span<const Row>()
                                          : absl::MakeConstSpan(found->second));
}

}  // namespace dsline::sql
