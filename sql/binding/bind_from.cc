// The Binder's rules for FROM clauses.

#include <algorithm>
#include <set>

#include "absl/strings/ascii.h"
#include "sql/binding/binder.h"
#include "sql/catalog/view_renames.h"

namespace dsline::sql {

std::vector<Binder::Joined> Binder::AddSources(
    const std::vector<FromItem>& items) {
  const Level level(*this);
  std::deque<Source>& sources = scope_->sources;
  const size_t left = sources.size();
  std::vector<Joined> from;
  for (const FromItem& item : items) {
    if (failed()) break;
    const size_t right = sources.size();
    Joined& joined = from.emplace_back(Joined{item});
    if (item.kind == FromItem::kJoins) {
      joined.nested = AddSources(item.joins);
    } else {
      Source source{scope_, item.name};
      if (item.kind == FromItem::kTable) AddTable(item, source);
      if (item.kind == FromItem::kFunction) AddTableFunction(source);
      if (item.kind == FromItem::kSubquery) {
        const BoundQuery query = BindQuery(*item.query, scope_->outer);
        source.definition = "(" + query.sql + ")";
        AddQueryColumns(query.columns, item.column_aliases, source);
      }
      const std::string own = !item.alias.empty()       ? item.alias
                              : item.name.table.empty() ? "subquery"
                                                        : item.name.ToString();
      source.sql_name = NewName('t', own);
      if (source.table != nullptr) source.table->sql_name = source.sql_name;
      if (!item.alias.empty()) source.name.table = item.alias;
      error_.Update(
          context_.run.Hold(source.definition.size() +
                            source.columns.size() * sizeof(Source::Column)));
      joined.source = &sources.emplace_back(std::move(source));
    }
    if (failed()) break;
    for (size_t index = left; index < sources.size(); ++index) {
      const bool padded =
          item.join == FromItem::kFull ||
          item.join == (index < right ? FromItem::kRight : FromItem::kLeft);
      sources[index].nullable = sources[index].nullable || padded;
    }
    if (item.join >= FromItem::kRight) context_.run.needs_row_keys = true;
    MergeColumns(left, right, joined);
  }
  return from;
}

void Binder::AddTable(const FromItem& item, Source& source) {
  for (With* with = item.name.database.empty() ? with_ : nullptr;
       with != nullptr; with = with->outer) {
    for (NamedQuery& named : with->tables) {
      if (!absl::EqualsIgnoreCase(named.definition.name, item.name.table))
        continue;
      source.definition = named.sql_name;
      if (named.in_progress) {
        named.recursive = true;
        source.stands_alone = false;
        if (named.assumed.empty())
          Fail(InvalidArgument(Quote(item.name.table),
                               " is defined by itself alone"));
        for (QueryColumn& column : named.assumed)
          column.value.is_stored = false;
        return AddQueryColumns(named.assumed, named.definition.columns, source);
      }
      if (!named.bound) BindNamedQuery(named);
      if (named.bound)
        AddQueryColumns(named.bound->columns, named.definition.columns, source);
      return;
    }
  }
  TableName name = item.name;
  if (view_ != nullptr)
    name.table = PresentTableName(view_->record, name.database, name.table);
  const absl::StatusOr<Catalog::Entry> entry =
      name.table.empty() && view_ != nullptr
          ? NotFound("the table ", Quote(item.name.table), " was dropped")
          : context_.catalog.Find(name);
  if (!entry.ok()) {
    Fail(entry.status());
    return;
  }
  source.name.database = view_ != nullptr && !name.database.empty()
                             ? name.database
                             : entry->name.database;
  if (item.name.database.empty() && text_.data() == statement_.text->data())
    bound_.qualified[item.source.data()] = entry->name.database;
  if (entry->table != nullptr) return AddStoredTable(*entry->table, source);
  AddView(*entry->view, source);
  // The reason would tell of tables and columns that are hidden from the
  // caller.
  if ((absl::IsNotFound(error_) || absl::IsInvalidArgument(error_) ||
       absl::IsPermissionDenied(error_)) &&
      !context_.catalog.explains_views())
    error_ = context_.catalog.Missing(item.name);
}

void Binder::AddStoredTable(StoredTable& stored, Source& source) {
  constexpr size_t kMostReferences = 10'000;
  if (bound_.tables.size() == kMostReferences)
    Fail(ResourceExhausted("a statement reads tables in at most ",
                           kMostReferences, " places"));
  source.table = &bound_.tables.emplace_back(Table{context_.run, stored});
  context_.run.tables.push_back(source.table);
  for (const StoredTable::Column& column : stored.columns) {
    std::string name =
        view_ != nullptr ? WrittenColumnName(view_->record,
                                             source.name.database, column.name)
                         : column.name;
    if (name.empty() && !column.name.empty()) continue;
    source.columns.push_back({.name = std::move(name),
                              .stored = &column,
                              .hidden = column.element > 0});
  }
}

void Binder::AddView(const View& view, Source& source) {
  // A view that is defined by itself runs into the limit on nesting. Each of
  // its levels takes much of the stack.
  constexpr int kLevelsOfView = 20;
  const Setting<int> deeper(depth_, depth_ + kLevelsOfView);
  const Setting<With*> no_tables(with_, nullptr);
  const Setting<absl::string_view> text(text_, *view.statement.text);
  const Setting<const View*> within(view_, &view);
  const BoundQuery query = BindQuery(view.statement.query, nullptr);
  if (failed() && !absl::IsResourceExhausted(error_))
    error_ = At("view " + Printable(view.name.ToString()), error_);
  source.definition = "(" + query.sql + ")";
  AddQueryColumns(query.columns, view.columns, source);
}

void Binder::AddTableFunction(Source& source) {
  source.definition = absl::AsciiStrToLower(source.name.table);
  source.stands_alone = false;
  if (!source.name.database.empty() ||
      (source.definition != "json_each" && source.definition != "json_tree"))
    Fail(NotFound("the only table functions are json_each and json_tree"));
  static constexpr std::pair<const char*, Type::Kind> kColumns[] = {
      {"key", Type::kDynamic},  {"value", Type::kDynamic},
      {"type", Type::kText},    {"atom", Type::kDynamic},
      {"id", Type::kInteger},   {"parent", Type::kInteger},
      {"fullkey", Type::kText}, {"path", Type::kText}};
  for (const auto& [name, kind] : kColumns)
    source.columns.push_back({.name = name, .sql_name = name, .type = {kind}});
  for (const char* name : {"json", "root"})
    source.columns.push_back({.name = name,
                              .sql_name = name,
                              .type = {Type::kText},
                              .hidden = true});
}

// `names`, unless it is empty, replaces the columns' own.
void Binder::AddQueryColumns(const std::vector<QueryColumn>& columns,
                             const std::vector<std::string>& names,
                             Source& source) {
  if (!names.empty() && names.size() != columns.size())
    Fail(InvalidArgument(names.size(), " names for ", columns.size(),
                         " columns"));
  std::set<std::string, CaseInsensitiveLess> taken;
  for (size_t index = 0; index < columns.size() && !failed(); ++index) {
    const QueryColumn& column = columns[index];
    const std::string& wanted = names.empty() ? column.name : names[index];
    std::string name = wanted;
    for (int attempt = 1; !taken.insert(name).second; ++attempt)
      name = absl::StrCat(wanted, ":", attempt);
    source.columns.push_back({name, nullptr, column.sql_name, column.value.type,
                              column.value.is_stored});
  }
}

// Applies USING or NATURAL. The sources on the join's left start at `left`, and
// those on its right at `right`.
void Binder::MergeColumns(size_t left, size_t right, Joined& joined) {
  std::deque<Source>& sources = scope_->sources;
  const auto find =
      [&](size_t from, size_t to,
          const std::string& name) -> std::pair<Source*, Source::Column*> {
    for (size_t index = from; index < to; ++index) {
      Source::Column* column = sources[index].Find(name);
      if (column != nullptr && !column->merged)
        return {&sources[index], column};
    }
    return {};
  };
  std::vector<std::string> names = joined.item.using_columns;
  for (size_t index = right; joined.item.natural && index < sources.size();
       ++index) {
    for (const Source::Column& column : sources[index].columns) {
      if (!column.hidden && !column.merged &&
          find(left, right, column.name).first != nullptr)
        names.push_back(column.name);
    }
  }
  for (const std::string& name : names) {
    const auto [left_source, left_column] = find(left, right, name);
    const auto [right_source, right_column] = find(right, sources.size(), name);
    if (left_source == nullptr || right_source == nullptr) {
      Fail(InvalidArgument("cannot join USING ", Quote(name),
                           ", which is not on both sides"));
      return;
    }
    Bound first = left_column->merged_value
                      ? *left_column->merged_value
                      : left_source->ValueOf(*left_column);
    Bound second = right_column->merged_value
                       ? *right_column->merged_value
                       : right_source->ValueOf(*right_column);
    joined.conditions.push_back(Compare(first, "=", second));
    right_column->merged = true;
    if (joined.item.join == FromItem::kRight)
      left_column->merged_value = std::make_shared<Bound>(second);
    if (joined.item.join != FromItem::kFull) continue;
    const Type type = Unify({&first, &second});
    left_column->merged_value =
        std::make_shared<Bound>(CallOf("coalesce", type, {first, second}));
  }
}

// These come after all the sources, since they can name any of them.
void Binder::BindJoinConditions(std::vector<Joined>& from) {
  for (Joined& joined : from) {
    if (failed()) return;
    BindJoinConditions(joined.nested);
    if (joined.item.on)
      joined.conditions = BindConjuncts(*joined.item.on, &joined);
    if (joined.item.kind != FromItem::kFunction) continue;
    std::vector<Bound> arguments;
    for (const Expression& argument : joined.item.arguments)
      arguments.push_back(AsText(BindValue(argument)));
    absl::StrAppend(&joined.source->definition, "(", JoinSql(arguments), ")");
  }
}

std::string Binder::FromSql(const std::vector<Joined>& from) {
  static constexpr const char* kJoins[] = {
      " JOIN ", " CROSS JOIN ", " LEFT JOIN ", " RIGHT JOIN ", " FULL JOIN "};
  std::string sql;
  for (const Joined& joined : from) {
    if (!sql.empty()) sql += kJoins[joined.item.join];
    // SQLite forgets the alias of a lone table in parentheses.
    sql += joined.source != nullptr    ? joined.source->Sql()
           : joined.nested.size() == 1 ? FromSql(joined.nested)
                                       : "(" + FromSql(joined.nested) + ")";
    if (!joined.conditions.empty())
      absl::StrAppend(&sql, " ON ", Connect(joined.conditions, kAnd).sql);
  }
  return sql;
}

}  // namespace dsline::sql
