#include "backends/image/remote/scan_tables.h"

#include <algorithm>

#include "absl/strings/str_join.h"
#include "backends/image/tables/predicates.h"
#include "backends/image/tables/tables.h"

namespace dsline::image {
namespace {

class ScanRows final : public RowCursor {
 public:
  // With no scan there are no rows.
  ScanRows(std::unique_ptr<Scan> scan, std::vector<std::string> names)
      : scan_(std::move(scan)), names_(std::move(names)) {}

  absl::StatusOr<bool> Next() override {
    for (++at_; at_ >= entries_.records_size(); at_ = 0) {
      if (scan_ == nullptr) return false;
      ASSIGN_OR_RETURN(auto piece, scan_->Next());
      if (!piece) return false;
      if (piece->has_status()) RETURN_IF_ERROR(Start(*piece));
      entries_.Swap(piece->mutable_entries());
    }
    return true;
  }

  absl::Status Get(size_t position, v1::Value& value) override {
    if (at_ >= entries_.rows_size() || position >= places_.size() ||
        places_[position] >= entries_.rows(at_).values_size()) {
      return DataLoss("the node's entry lacks a value");
    }
    value = entries_.rows(at_).values(places_[position]);
    return absl::OkStatus();
  }

  std::string Key() override { return absl::StrCat(entries_.records(at_)); }

 private:
  absl::Status Start(const v1::DbScanResponse& first) {
    RETURN_IF_ERROR(AsError(first.status()));
    for (const std::string& name : names_) {
      ASSIGN_OR_RETURN(const size_t place,
                       FindByName(first.columns(), name, "column"));
      places_.push_back(static_cast<int>(place));
    }
    return absl::OkStatus();
  }

  const std::unique_ptr<Scan> scan_;
  const std::vector<std::string> names_;
  std::vector<int> places_;
  v1::Entries entries_;
  int at_ = 0;
};

class ScanTables final : public TableSource {
 public:
  ScanTables(AccessPath& path, std::shared_ptr<const Schema> schema)
      : path_(path), schema_(std::move(schema)) {
    for (const Set& set : schema_->sets())
      tables_.push_back(DescribeSet(*schema_, set));
  }

  const std::vector<TableInfo>& tables() const override { return tables_; }

  int64_t EstimateRows(size_t table) override {
    const auto info = path_.DescribeSet(static_cast<int>(table));
    return info.ok() ? info->entries() : TableSource::EstimateRows(table);
  }

  absl::StatusOr<std::unique_ptr<RowCursor>> Scan(
      size_t table, const std::vector<size_t>& columns,
      const std::vector<Predicate>& predicates) override {
    const Set& set = schema_->sets()[table];
    const std::vector<Slice> slices = AllSlices(*schema_, set);
    std::vector<std::string> names;
    std::vector<std::string> items;
    for (const size_t column : columns) {
      names.push_back(*slices[column].name);
      const std::string& item = schema_->ItemOf(set, slices[column].field).name;
      if (std::count(items.begin(), items.end(), item) == 0)
        items.push_back(item);
    }
    const auto filter = FilterFor(slices, predicates);
    if (!filter) return std::make_unique<ScanRows>(nullptr, names);
    v1::DbScanRequest request;
    request.set_set(set.name);
    request.set_list(absl::StrJoin(items, ",") + ";");
    request.mutable_filter()->Assign(filter->begin(), filter->end());
    ASSIGN_OR_RETURN(auto scan, path_.StartScan(request));
    return std::make_unique<ScanRows>(std::move(scan), std::move(names));
  }

 private:
  AccessPath& path_;
  const std::shared_ptr<const Schema> schema_;
  std::vector<TableInfo> tables_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<TableSource>> NewScanTables(AccessPath& path) {
  ASSIGN_OR_RETURN(const auto view, path.view());
  return KeepReadable(std::make_unique<ScanTables>(path, view->schema),
                      *view->schema, view->access);
}

}  // namespace dsline::image
