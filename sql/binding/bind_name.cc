// The Binder's rules for the names of columns.

#include "sql/binding/binder.h"
#include "sql/syntax/parse.h"
#include "sql/syntax/tokens.h"

namespace dsline::sql {
namespace {

bool IsRowId(absl::string_view name) {
  return absl::EqualsIgnoreCase(name, "rowid") ||
         absl::EqualsIgnoreCase(name, "oid") ||
         absl::EqualsIgnoreCase(name, "_rowid_");
}

std::string FullName(const Expression& name) {
  return Printable(name.table.table.empty()
                       ? name.text
                       : absl::StrCat(name.table.ToString(), ".", name.text));
}

}  // namespace

Bound Binder::BindName(const Expression& name) {
  for (Scope* scope = scope_; scope != nullptr; scope = scope->outer) {
    std::optional<Bound> value = FindInScope(name, *scope);
    if (!value) continue;
    if (!name.quoted) WarnOfSplitName(name);
    return *std::move(value);
  }
  if (!name.quoted && name.table.table.empty()) {
    if (absl::EqualsIgnoreCase(name.text, "TRUE"))
      return Bound::Of(Number::Of(int64_t{1}));
    if (absl::EqualsIgnoreCase(name.text, "FALSE"))
      return Bound::Of(Number::Of(int64_t{0}));
  }
  // A MultiValue name such as CUST.NAME reads as a table and a column.
  const std::string advice =
      AdviseOnColumn(*scope_, name.text, LegacyNameAround(text_, name.source));
  return Fail(NotFound("no such column: ", FullName(name), Printable(advice)));
}

std::optional<Bound> Binder::FindInScope(const Expression& name, Scope& scope) {
  const bool qualified = !name.table.table.empty();
  std::optional<Bound> value;
  std::vector<Source*> tables;
  for (Source& source : scope.sources) {
    if (qualified && !source.IsNamed(name.table)) continue;
    if (source.table != nullptr) tables.push_back(&source);
    const Source::Column* column = source.Find(name.text);
    if (column == nullptr || (column->merged && !qualified)) continue;
    if (value)
      return Fail(InvalidArgument("ambiguous column name: ", FullName(name),
                                  "; put its table before it"));
    const bool merged = column->merged_value != nullptr && !qualified;
    if (merged) used_.push_back(nullptr);
    used_.push_back(&source);
    value = merged ? Repeated(*column->merged_value) : source.ValueOf(*column);
  }
  if (value) return value;
  if (tables.size() == 1 && IsRowId(name.text)) {
    used_.push_back(tables[0]);
    return Bound{.sql = tables[0]->table->Refer(nullptr, Table::kRowId),
                 .type = {Type::kInteger},
                 .is_stored = true};
  }
  for (const Scope::Alias& alias : scope.aliases) {
    if (qualified || !absl::EqualsIgnoreCase(alias.name, name.text)) continue;
    used_.push_back(nullptr);
    // Repeated in a subquery, an aggregate would work on the subquery's rows.
    if (&scope == scope_ || alias.sql_name.empty() || alias.value.constant ||
        alias.value.table != nullptr)
      return Repeated(alias.value);
    return Bound{alias.sql_name, alias.value.type};
  }
  return std::nullopt;
}

// CREDIT-LIMIT is a subtraction if there are columns CREDIT and LIMIT too.
void Binder::WarnOfSplitName(const Expression& name) {
  const absl::string_view around = LegacyNameAround(text_, name.source);
  if (around.size() == name.source.size()) return;
  for (Source& source : scope_->sources) {
    const Source::Column* column = source.Find(around);
    if (column == nullptr) continue;
    context_.run.Warn("split " + column->name, [&] {
      return Printable(absl::StrCat(
          around, " is taken as arithmetic; for the column, write ",
          QuoteName(column->name)));
    });
  }
}

}  // namespace dsline::sql
