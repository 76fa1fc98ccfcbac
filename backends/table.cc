#include "backends/table.h"

#include <algorithm>
#include <numeric>

namespace dsline {
namespace {

class FilteredTables final : public TableSource {
 public:
  FilteredTables(std::unique_ptr<TableSource> source,
                 absl::FunctionRef<bool(size_t, size_t)> keep,
                 std::shared_ptr<void> owner = nullptr)
      : owner_(std::move(owner)), source_(std::move(source)) {
    for (size_t index = 0; index < source_->tables().size(); ++index) {
      const TableInfo& whole = source_->tables()[index];
      TableInfo table{whole.table_name, whole.kind};
      Origin origin{index};
      bool has_data = false;
      for (size_t column = 0; column < whole.columns.size(); ++column) {
        if (!keep(index, column)) continue;
        table.columns.push_back(whole.columns[column]);
        origin.columns.push_back(column);
        has_data = has_data || !whole.columns[column].locator;
      }
      if (!has_data) continue;
      tables_.push_back(std::move(table));
      origins_.push_back(std::move(origin));
    }
  }

  const std::vector<TableInfo>& tables() const override { return tables_; }

  int64_t EstimateRows(size_t table) override {
    return source_->EstimateRows(origins_[table].table);
  }

  std::optional<int64_t> EstimateDistinct(size_t table,
                                          size_t column) override {
    return source_->EstimateDistinct(origins_[table].table,
                                     origins_[table].columns[column]);
  }

  absl::StatusOr<std::unique_ptr<RowCursor>> Sample(
      size_t table, const std::vector<size_t>& columns) override {
    return source_->Sample(origins_[table].table,
                           OriginalColumns(table, columns));
  }

  absl::StatusOr<std::unique_ptr<RowCursor>> Scan(
      size_t table, const std::vector<size_t>& columns,
      const std::vector<Predicate>& predicates) override {
    std::vector<Predicate> original_predicates = predicates;
    for (Predicate& predicate : original_predicates)
      predicate.column = origins_[table].columns[predicate.column];
    return source_->Scan(origins_[table].table, OriginalColumns(table, columns),
                         original_predicates);
  }

 private:
  // Where a table and its columns are in source_.
  struct Origin {
    size_t table;
    std::vector<size_t> columns;
  };

  std::vector<size_t> OriginalColumns(size_t table,
                                      std::vector<size_t> columns) const {
    for (size_t& column : columns) column = origins_[table].columns[column];
    return columns;
  }

  const std::shared_ptr<void> owner_;
  const std::unique_ptr<TableSource> source_;
  std::vector<TableInfo> tables_;
  std::vector<Origin> origins_;
};

}  // namespace

absl::Status StaleRow() {
  return Aborted("others keep changing these rows; try again");
}

absl::Status CheckIndexName(absl::string_view name) {
  constexpr size_t kLongestName = 128;
  if (!name.empty() && name.size() <= kLongestName) return absl::OkStatus();
  return InvalidArgument("the name of an index has 1 to ", kLongestName,
                         " bytes");
}

bool IsStaleRow(const absl::Status& status) { return status == StaleRow(); }

std::unique_ptr<TableSource> FilterColumns(
    std::unique_ptr<TableSource> source,
    absl::FunctionRef<bool(size_t, size_t)> keep) {
  return std::make_unique<FilteredTables>(std::move(source), keep);
}

std::unique_ptr<TableSource> Owning(std::shared_ptr<void> owner,
                                    std::unique_ptr<TableSource> source) {
  return std::make_unique<FilteredTables>(
      std::move(source), [](size_t, size_t) { return true; }, std::move(owner));
}

absl::StatusOr<std::vector<size_t>> SelectColumns(
    const TableInfo& table, absl::Span<const std::string> names) {
  std::vector<size_t> selected;
  if (names.empty()) {
    selected.resize(table.columns.size());
    std::iota(selected.begin(), selected.end(), 0);
  }
  for (const std::string& name : names) {
    ASSIGN_OR_RETURN(
        const size_t column,
        At(table.name(), FindByName(table.columns, name, "readable column")));
    if (std::count(selected.begin(), selected.end(), column) > 0) {
      return InvalidArgument("column ", Quote(name), " is named twice");
    }
    selected.push_back(column);
  }
  return selected;
}

}  // namespace dsline
