#include "gateway/guard/columns_read.h"

namespace dsline {
namespace {

class RecordingSource final : public TableSource {
 public:
  RecordingSource(std::unique_ptr<TableSource> source,
                  ColumnsRead::Columns::mapped_type& read)
      : source_(std::move(source)), read_(read) {}

  const std::vector<TableInfo>& tables() const override {
    return source_->tables();
  }
  int64_t EstimateRows(size_t table) override {
    return source_->EstimateRows(table);
  }
  std::optional<int64_t> EstimateDistinct(size_t table,
                                          size_t column) override {
    return source_->EstimateDistinct(table, column);
  }
  absl::StatusOr<std::unique_ptr<RowCursor>> Sample(
      size_t table, const std::vector<size_t>& columns) override {
    return source_->Sample(table, columns);
  }

  absl::StatusOr<std::unique_ptr<RowCursor>> Scan(
      size_t table, const std::vector<size_t>& columns,
      const std::vector<Predicate>& predicates) override {
    const TableInfo& info = tables()[table];
    std::set<std::string>& names = read_[info.name()];
    for (const size_t column : columns)
      names.insert(info.columns[column].name());
    for (const Predicate& predicate : predicates)
      names.insert(info.columns[predicate.column].name());
    return source_->Scan(table, columns, predicates);
  }

 private:
  const std::unique_ptr<TableSource> source_;
  ColumnsRead::Columns::mapped_type& read_;
};

}  // namespace

std::unique_ptr<TableSource> ColumnsRead::Record(
    const std::string& database, std::unique_ptr<TableSource> source) {
  return std::make_unique<RecordingSource>(std::move(source),
                                           columns_[database]);
}

}  // namespace dsline
