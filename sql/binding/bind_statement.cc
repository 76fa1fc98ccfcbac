// The Binder's rules for whole statements.

#include <algorithm>

#include "sql/binding/binder.h"
#include "sql/syntax/spelling.h"

namespace dsline::sql {

absl::Status Bind(const Statement& statement, const BindingContext& context,
                  BoundStatement& bound) {
  return Binder(statement, context, bound).BindStatement();
}

Binder::Level::Level(Binder& binder) : binder_(binder) {
  // Views and subqueries can add up to more levels than any one statement's
  // text has.
  constexpr int kDeepestBinding = 1200;
  if (++binder.depth_ > kDeepestBinding)
    binder.Fail(ResourceExhausted("the statement nests too deep"));
}

Bound Binder::Fail(absl::Status error) {
  error_.Update(std::move(error));
  return {};
}

std::string Binder::NewName(char letter, const std::string& own) {
  std::string name = absl::StrCat(absl::string_view(&letter, 1), ++names_);
  if (!own.empty()) bound_.own_names[name] = own;
  return name;
}

absl::Status Binder::BindStatement() {
  if (statement_.changes_rows()) BindTarget();
  BoundQuery query = BindQuery(statement_.query, nullptr);
  RETURN_IF_ERROR(error_);
  if (statement_.kind == Statement::kInsert && query.columns.empty())
    bound_.assigned.clear();
  if (statement_.kind == Statement::kInsert &&
      query.columns.size() != bound_.assigned.size())
    return InvalidArgument(query.columns.size(), " values for ",
                           bound_.assigned.size(), " columns");
  bound_.sql = std::move(query.sql);
  if (absl::StrContains(bound_.sql, "random")) {
    for (Table* table : context_.run.tables) table->needs_each_row = true;
  }
  for (const QueryColumn& each : query.columns) {
    const Type& type = each.value.type;
    v1::Column& column = bound_.columns.emplace_back();
    column.set_name(each.name);
    type.Describe(column);
    if (each.value.is_stored && type.origin != nullptr)
      column.set_native_type(type.origin->column.native_type());
    bound_.forms.push_back({column.type(), type.is_boxed(), type.LeastScale()});
  }
  return absl::OkStatus();
}

void Binder::BindTarget() {
  const absl::StatusOr<Catalog::Entry> entry =
      context_.catalog.Find(statement_.target);
  if (!entry.ok() || entry->table == nullptr) {
    Fail(entry.ok() ? FailedPrecondition("a view cannot be changed")
                    : entry.status());
    return;
  }
  bound_.target = entry->table;
  const std::vector<StoredTable::Column>& columns = bound_.target->columns;
  std::vector<absl::string_view> names;
  for (const StoredTable::Column& column : columns) {
    names.emplace_back(column.name);
    if (statement_.kind == Statement::kInsert && statement_.columns.empty() &&
        column.element == 0)
      bound_.assigned.push_back(&column);
  }
  for (const std::string& name : statement_.columns) {
    const auto found = std::find_if(
        columns.begin(), columns.end(), [&](const StoredTable::Column& column) {
          return absl::EqualsIgnoreCase(column.name, name);
        });
    if (found == columns.end()) {
      Fail(NotFound("no such column: ", Printable(name),
                    Printable(SuggestName(name, names))));
      return;
    }
    bound_.assigned.push_back(&*found);
  }
}

// Adds to the statement's own SELECT what a change or FOR UPDATE needs to find
// each row again.
void Binder::AddRowKeys(const Select& select, Arm& arm,
                        std::vector<Bound>& values) {
  if (statement_.kind == Statement::kUpdate ||
      statement_.kind == Statement::kDelete)
    return AddChangeKeys(arm, values);
  if (!statement_.locks_rows) return;
  if (select.distinct || !select.group_by.empty() || arm.scope.aggregated ||
      arm.scope.windowed || statement_.query.selects.size() > 1)
    Fail(
        InvalidArgument("FOR UPDATE locks the rows that it gives, so it cannot "
                        "go with DISTINCT, GROUP BY, UNION, "
                        "aggregates or windows"));
  const std::vector<std::string>& named = statement_.locked_tables;
  for (const std::string& name : named) {
    if (std::none_of(arm.scope.sources.begin(), arm.scope.sources.end(),
                     [&](const Source& source) {
                       return source.IsNamed({"", name});
                     }))
      Fail(NotFound("FOR UPDATE OF names ", Quote(name),
                    ", which is not in the FROM"));
  }
  for (const Source& source : arm.scope.sources) {
    if (!named.empty() &&
        std::none_of(named.begin(), named.end(), [&](const std::string& name) {
          return source.IsNamed({"", name});
        }))
      continue;
    if (source.table == nullptr) {
      Fail(
          InvalidArgument("FOR UPDATE locks only tables, and no subquery or "
                          "view; name the tables with FOR UPDATE OF"));
      return;
    }
    values.push_back({source.table->Refer(nullptr, Table::kKey)});
    bound_.keyed.push_back(&source.table->stored);
  }
}

void Binder::AddChangeKeys(Arm& arm, std::vector<Bound>& values) {
  Table* table = arm.scope.sources.front().table;
  if (arm.scope.aggregated || arm.scope.windowed)
    Fail(InvalidArgument(
        "a change can have an aggregate or a window only in a subquery"));
  if (table == nullptr)
    Fail(InvalidArgument(
        "name the table to change in full, since WITH defines the same name"));
  if (failed()) return;
  values.push_back({table->Refer(nullptr, Table::kKey)});
  bound_.keyed.push_back(bound_.target);
  for (const StoredTable::Column* column : bound_.assigned) {
    if (column->element == 0 ||
        std::count(bound_.lists.begin(), bound_.lists.end(), column->source) >
            0)
      continue;
    bound_.lists.push_back(column->source);
    values.push_back(
        {table->Refer(&table->stored.columns[column->source], Table::kSealed)});
  }
}

}  // namespace dsline::sql
