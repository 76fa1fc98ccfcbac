#include "sql/tables/stored_table.h"

#include <algorithm>
#include <set>

#include "absl/strings/ascii.h"

namespace dsline::sql {

StoredTable::StoredTable(TableName its_name, TableSource& its_source,
                         size_t its_index)
    : name(std::move(its_name)), source(its_source), index(its_index) {
  reads.set_table(name.ToString());
  const std::vector<ColumnInfo>& all = info().columns;
  std::set<std::string> taken;
  const auto add = [&](const std::string& wanted, size_t from, int element) {
    std::string own = wanted;
    for (int attempt = 2; !taken.insert(absl::AsciiStrToUpper(own)).second;
         ++attempt)
      own = absl::StrCat(wanted, ":", attempt);
    columns.push_back({std::move(own), from, element, &all[from]});
  };
  for (size_t from = 0; from < all.size(); ++from)
    add(all[from].name(), from, 0);
  for (size_t from = 0; from < all.size(); ++from) {
    for (int element = 1; element <= all[from].column.count(); ++element)
      add(absl::StrCat(all[from].name(), "(", element, ")"), from, element);
  }
}

double StoredTable::Size() {
  if (!estimated_rows) estimated_rows = source.EstimateRows(index);
  return static_cast<double>(std::max<int64_t>(*estimated_rows, 1));
}

}  // namespace dsline::sql
