#include "sql/tables/table.h"

#include "absl/strings/ascii.h"
#include "sql/values/values.h"

namespace dsline::sql {

Table::Table(Run& its_run, const Deadline& its_deadline, const TableName& name,
             TableSource& its_source, size_t its_index)
    : run(its_run),
      deadline(its_deadline),
      source(its_source),
      index(its_index) {
  // SQLite's limit.
  constexpr size_t kMaxColumns = 2000;
  reads.set_table(name.ToString());
  std::set<std::string> taken;
  const auto add = [&](const std::string& wanted, size_t from, int element,
                       const v1::Column& type) {
    std::string own = wanted;
    for (int attempt = 2; !taken.insert(absl::AsciiStrToUpper(own)).second;
         ++attempt)
      own = absl::StrCat(wanted, ":", attempt);
    columns.push_back(
        {own, absl::StrCat(name.ToString(), ".", own), from, element, type});
    columns.back().type.set_name(own);
  };
  const std::vector<ColumnInfo>& all = info().columns;
  for (size_t from = 0; from < all.size(); ++from)
    add(all[from].name(), from, 0, all[from].column);
  for (size_t from = 0; from < all.size(); ++from) {
    v1::Column one = all[from].column;
    one.clear_list();
    one.clear_count();
    for (int element = 1;
         element <= all[from].column.count() && columns.size() < kMaxColumns;
         ++element) {
      add(absl::StrCat(all[from].name(), "(", element, ")"), from, element,
          one);
    }
  }
}

std::string Table::Declaration() const {
  std::string text;
  for (const Column& column : columns) {
    absl::StrAppend(
        &text, text.empty() ? "CREATE TABLE x(" : ", ", QuoteName(column.name),
        column.element > 0 ? " HIDDEN " : " ", Declare(column.type, run));
  }
  return text + ")";
}

absl::Status Table::Charge(size_t more) {
  if (!run.budget.Take(more)) return run.budget.Exhausted();
  bytes += more;
  return absl::OkStatus();
}

}  // namespace dsline::sql
