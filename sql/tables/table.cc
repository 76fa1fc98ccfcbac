#include "sql/tables/table.h"

#include <algorithm>

#include "common/text/text.h"

namespace dsline::sql {

bool Table::IsBoxed(const Use& use) {
  return use.form == kBoxed ||
         (use.column != nullptr && !use.column->is_list() &&
          use.column->info->column.type() == v1::COLUMN_TYPE_DECIMAL);
}

std::string Table::Refer(const StoredTable::Column* column, Form form) {
  if (form == kBoxed && IsBoxed({column, kPlain})) form = kPlain;
  const int plain_tests =
      has_weighted_aggregates && !needs_each_row ? run.binding_plain_tests : 0;
  const auto index =
      std::find_if(uses.begin() + 1, uses.end(),
                   [&](const Use& use) {
                     return use.column == column && use.form == form &&
                            use.in_condition == run.binding_conditions &&
                            (use.plain_tests > 0) == (plain_tests > 0);
                   }) -
      uses.begin();
  if (index == std::ssize(uses))
    uses.push_back({column, form, run.binding_conditions});
  uses[index].plain_tests += plain_tests;
  return absl::StrCat(sql_name, ".c", index);
}

std::string Table::NameOf(const Use& use) const {
  return Printable(absl::StrCat(stored.name.ToString(), ".", use.column->name));
}

}  // namespace dsline::sql
