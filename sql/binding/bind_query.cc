// The Binder's rules for queries and their clauses.

#include <algorithm>

#include "absl/strings/numbers.h"
#include "absl/strings/str_join.h"
#include "sql/binding/binder.h"

namespace dsline::sql {
namespace {

const Expression& WithoutCollation(const Expression& term) {
  const Expression* inner = &term;
  while (inner->kind == Expression::kCollate) inner = inner->operands.data();
  return *inner;
}

// Returns the number that a term of ORDER BY or GROUP BY is, if it is a whole
// one.
std::optional<int64_t> PositionIn(const Expression& term) {
  const bool signed_term =
      term.kind == Expression::kUnary && (term.text == "+" || term.text == "-");
  const Expression& digits = signed_term ? term.operands[0] : term;
  int position = 0;
  if (digits.kind != Expression::kNumber ||
      !absl::SimpleAtoi(digits.text, &position))
    return std::nullopt;
  return term.text == "-" ? -position : position;
}

std::string CollationOf(const Expression& term, const Type& type) {
  if (term.kind != Expression::kCollate || type.is_boxed() ||
      (term.text != "NOCASE" && term.text != "RTRIM" && term.text != "BINARY"))
    return "";
  return " COLLATE " + term.text;
}

}  // namespace

Binder::BoundQuery Binder::BindQuery(const Query& query, Scope* outer,
                                     NamedQuery* defining) {
  const Level level(*this);
  error_.Update(context_.run.deadline.Check());
  if (failed()) return {};
  With with{with_};
  for (const CommonTable& table : query.with)
    with.tables.push_back({table, outer, &with, NewName('w', table.name)});
  const Setting<With*> visible(with_, &with);
  const size_t first_use = used_.size();

  std::deque<Arm> arms;
  for (const Select& select : query.selects) {
    Arm& arm = arms.emplace_back(outer);
    const Setting<Scope*> inside(scope_, &arm.scope);
    select.rows.empty() ? BindSelect(select, query.selects.size() == 1, arm)
                        : BindValues(select, arm);
    if (arm.columns.size() != arms[0].columns.size())
      Fail(InvalidArgument("the queries on both sides of ", select.combination,
                           " must have as many columns"));
    if (defining == nullptr || arms.size() > 1 || failed()) continue;
    // The types stay those of the last round, if there was one.
    const std::vector<QueryColumn> earlier =
        std::exchange(defining->assumed, arm.columns);
    for (size_t index = 0; index < earlier.size(); ++index)
      defining->assumed[index].value.type = earlier[index].value.type;
  }
  const bool is_result = &query == &statement_.query;
  // Invalid data could not be told from a blob by anything that works on the
  // result's values.
  const bool shows_invalid =
      is_result && statement_.kind == Statement::kQuery && arms.size() == 1 &&
      query.selects[0].group_by.empty();
  std::string tail = failed() ? "" : BindOrderBy(query, arms, shows_invalid);
  tail += BindLimit(query);

  BoundQuery bound;
  if (!failed()) bound.columns = UnifyArms(arms);
  for (size_t index = 0; index < arms.size() && !failed(); ++index) {
    for (QueryColumn& column : arms[index].columns) {
      if (shows_invalid && column.value.table != nullptr)
        column.value.sql =
            column.value.table->Refer(column.value.column, Table::kShown);
    }
    absl::StrAppend(
        &bound.sql,
        index > 0 ? " " + query.selects[index].combination + " " : "",
        ArmSql(query.selects[index], arms[index], is_result));
  }
  std::vector<std::string> definitions;
  for (const NamedQuery& named : with.tables) {
    if (named.bound)
      definitions.push_back(absl::StrCat(named.sql_name, " AS ",
                                         named.definition.hint, " (",
                                         named.bound->sql, ")"));
  }
  bound.sql = absl::StrCat(
      definitions.empty() ? ""
                          : "WITH " + absl::StrJoin(definitions, ", ") + " ",
      bound.sql, tail);
  const int own_depth = arms[0].scope.depth;
  used_.erase(std::remove_if(used_.begin() + static_cast<ptrdiff_t>(first_use),
                             used_.end(),
                             [&](const Source* source) {
                               return source != nullptr &&
                                      source->scope->depth >= own_depth;
                             }),
              used_.end());
  return bound;
}

void Binder::BindSelect(const Select& select, bool alone, Arm& arm) {
  arm.scope.windows = &select.windows;
  std::vector<Joined> from = AddSources(select.from);
  std::vector<Scope::Alias> aliases;
  for (const ResultColumn& column : select.columns) {
    BindResultColumn(column, arm);
    // In a compound query the column may yet be converted, and would then not
    // have the type that the alias says.
    if (column.alias)
      aliases.push_back({*column.alias, arm.columns.back().value,
                         alone ? arm.columns.back().sql_name : ""});
  }
  arm.scope.aliases = std::move(aliases);
  {
    const Setting<bool> conditions(context_.run.binding_conditions,
                                   statement_.changes_rows());
    BindJoinConditions(from);
    if (select.where)
      arm.clauses =
          " WHERE " + Connect(BindConjuncts(*select.where, nullptr), kAnd).sql;
  }
  arm.clauses += BindGroupBy(select, arm);
  if (select.having) arm.clauses += " HAVING " + BindTruth(*select.having).sql;
  if (!from.empty() && !failed())
    arm.clauses = absl::StrCat(" FROM ", FromSql(from), arm.clauses);
}

void Binder::BindValues(const Select& select, Arm& arm) {
  for (const Expression& value : select.rows[0]) {
    const std::string name = absl::StrCat("column", arm.columns.size() + 1);
    arm.columns.push_back({name, name, BindValue(value)});
  }
  for (size_t row = 1; row < select.rows.size() && !failed(); ++row) {
    if (select.rows[row].size() != arm.columns.size())
      Fail(InvalidArgument("all rows of VALUES must have as many values"));
    std::vector<Bound>& values = arm.more_rows.emplace_back();
    values.reserve(arm.columns.size());
    for (const Expression& value : select.rows[row])
      values.push_back(BindValue(value));
  }
}

void Binder::BindResultColumn(const ResultColumn& column, Arm& arm) {
  if (!column.value) return ExpandStar(column.table, arm);
  Bound value = BindValue(*column.value);
  std::string name(column.value->source);
  if (const Expression& inner = WithoutCollation(*column.value);
      inner.kind == Expression::kName && !value.constant &&
      (&inner == &*column.value || arm.scope.outer != nullptr || depth_ > 1)) {
    // The name is spelt as its table spells it.
    const Source::Column* found = used_.empty() || used_.back() == nullptr
                                      ? nullptr
                                      : used_.back()->Find(inner.text);
    name = found != nullptr ? found->name : inner.text;
  }
  arm.columns.push_back(
      {column.alias.value_or(name), NewName('r', ""), std::move(value)});
}

void Binder::ExpandStar(const TableName& qualifier, Arm& arm) {
  const bool all = qualifier.table.empty();
  bool found = false;
  for (const Source& source : arm.scope.sources) {
    if (!all && !source.IsNamed(qualifier)) continue;
    found = true;
    for (const Source::Column& column : source.columns) {
      if (column.hidden || (all && column.merged)) continue;
      arm.columns.push_back({column.name, NewName('r', ""),
                             all && column.merged_value
                                 ? *column.merged_value
                                 : source.ValueOf(column)});
    }
  }
  const auto most = static_cast<size_t>(
      sqlite3_limit(context_.connection.handle(), SQLITE_LIMIT_COLUMN, -1));
  if (arm.columns.size() >= most)
    Fail(InvalidArgument("a query has fewer than ", most,
                         " columns; name those that you need"));
  if (!found)
    Fail(all ? InvalidArgument("* needs a FROM")
             : NotFound("no such table: ", Printable(qualifier.ToString())));
}

// Converts each column to one type in all arms, and returns the columns of the
// whole.
std::vector<Binder::QueryColumn> Binder::UnifyArms(std::deque<Arm>& arms) {
  std::vector<QueryColumn> columns = arms[0].columns;
  for (size_t index = 0; index < columns.size(); ++index) {
    std::vector<Bound*> values;
    for (Arm& arm : arms) {
      values.push_back(&arm.columns[index].value);
      for (std::vector<Bound>& row : arm.more_rows)
        values.push_back(&row[index]);
    }
    if (values.size() == 1) continue;
    Type type = Unify(values);
    // The first arm alone says how a decimal is shown.
    if (type.kind == Type::kDecimal &&
        columns[index].value.type.LeastScale() == 0)
      type.origin = nullptr;
    columns[index].value = {.type = type};
    for (Bound* value : values) value->type = type;
  }
  return columns;
}

std::string Binder::ArmSql(const Select& select, Arm& arm, bool is_result) {
  std::vector<Bound> values;
  for (QueryColumn& column : arm.columns) {
    values.push_back(Collated(std::move(column.value)));
    if (select.rows.empty())
      absl::StrAppend(&values.back().sql, " AS ", column.sql_name);
  }
  if (is_result) AddRowKeys(select, arm, values);
  if (select.rows.empty())
    return absl::StrCat(select.distinct ? "SELECT DISTINCT " : "SELECT ",
                        values.empty() ? "NULL" : JoinSql(values), arm.clauses);
  std::string sql = absl::StrCat("VALUES (", JoinSql(values), ")");
  for (std::vector<Bound>& row : arm.more_rows) {
    for (Bound& value : row) value = Collated(std::move(value));
    absl::StrAppend(&sql, ", (", JoinSql(row), ")");
  }
  return sql;
}

// Returns the result column that a term stands for by its position, or
// `by_alias` also by its alias.
std::optional<size_t> Binder::FindResultColumn(const Expression& term,
                                               const Arm& arm, bool by_alias) {
  const Expression& inner = WithoutCollation(term);
  if (const std::optional<int64_t> position = PositionIn(inner)) {
    if (*position >= 1 && *position <= std::ssize(arm.columns))
      return *position - 1;
    Fail(InvalidArgument("there is no column ", *position,
                         " to order or group by, as the query has ",
                         arm.columns.size()));
  }
  if (!by_alias || inner.kind != Expression::kName ||
      !inner.table.table.empty())
    return std::nullopt;
  for (const Scope::Alias& alias : arm.scope.aliases) {
    if (!absl::EqualsIgnoreCase(alias.name, inner.text)) continue;
    for (size_t index = 0; index < arm.columns.size(); ++index) {
      if (arm.columns[index].name == alias.name &&
          arm.columns[index].value.sql == alias.value.sql)
        return index;
    }
  }
  return std::nullopt;
}

std::string Binder::BindGroupBy(const Select& select, Arm& arm) {
  std::vector<Bound> terms;
  for (const Expression& term : select.group_by) {
    const std::optional<size_t> index =
        FindResultColumn(term, arm, /*by_alias=*/false);
    Bound value = index ? Repeated(arm.columns[*index].value) : BindValue(term);
    if (index)
      value.sql = value.Within(kCollation) + CollationOf(term, value.type);
    // SQLite would take a constant integer for a position.
    terms.push_back(value.constant ? Bound() : Collated(std::move(value)));
  }
  return terms.empty() ? "" : " GROUP BY " + JoinSql(terms);
}

std::string Binder::BindOrderBy(const Query& query, std::deque<Arm>& arms,
                                bool shows_invalid) {
  std::vector<std::string> terms;
  for (const auto& [term, direction] : query.order) {
    std::optional<size_t> index;
    Bound value;
    for (size_t at = 0; at < arms.size() && !index && !failed(); ++at) {
      Arm& arm = arms[at];
      index = FindResultColumn(term, arm, /*by_alias=*/true);
      if (index || failed()) break;
      const Setting<Scope*> inside(scope_, &arm.scope);
      value = BindValue(arms.size() == 1 ? term : WithoutCollation(term));
      // A term of a compound query need make sense in only one of its arms.
      if (arms.size() > 1 && !std::exchange(error_, {}).ok()) continue;
      const auto same = std::find_if(arm.columns.begin(), arm.columns.end(),
                                     [&](const QueryColumn& column) {
                                       return column.value.sql == value.sql;
                                     });
      if (same != arm.columns.end()) index = same - arm.columns.begin();
    }
    if (!index && arms.size() > 1)
      Fail(InvalidArgument("ORDER BY ", Quote(term.source),
                           " is none of the query's columns"));
    if (failed()) return "";
    if (index) {
      value = arms[0].columns[*index].value;
      if (term.kind == Expression::kCollate && CollationOf(term, {}).empty())
        Fail(InvalidArgument(
            "a result column cannot be ordered by the collation ",
            Quote(term.text)));
      // A column that shows invalid data is ordered by its plain value, in
      // which such data is null.
      const bool by_position = !shows_invalid || value.table == nullptr;
      terms.push_back(absl::StrCat(
          by_position ? absl::StrCat(*index + 1) : Collated(value).sql,
          CollationOf(term, value.type), direction));
    } else if (!value.constant) {
      terms.push_back(Collated(std::move(value)).sql + direction);
    }
  }
  return terms.empty() ? "" : " ORDER BY " + absl::StrJoin(terms, ", ");
}

std::string Binder::BindLimit(const Query& query) {
  if (!query.limit) return "";
  Scope empty(nullptr);
  const Setting<Scope*> inside(scope_, &empty);
  const std::string limit = " LIMIT " + AsNative(BindValue(*query.limit)).sql;
  return query.offset ? absl::StrCat(limit, " OFFSET ",
                                     AsNative(BindValue(*query.offset)).sql)
                      : limit;
}

// A recursive query first assumes the types of its first arm. It is bound again
// until its arms give no wider ones.
void Binder::BindNamedQuery(NamedQuery& named) {
  constexpr int kMostRounds = 12;
  const Setting<With*> visible(with_, named.with);
  const Setting<bool> progress(named.in_progress, true);
  for (int round = 0; round < kMostRounds && !failed(); ++round) {
    BoundQuery query = BindQuery(*named.definition.query, named.outer, &named);
    if (failed()) return;
    bool settled = true;
    for (size_t index = 0; named.recursive && index < query.columns.size();
         ++index) {
      Type& assumed = named.assumed[index].value.type;
      Type& found = query.columns[index].value.type;
      if (assumed.kind == Type::kDecimal && found.kind == Type::kDecimal &&
          found.scale > assumed.scale && round > 0) {
        // The scale can grow with every step, as that of a balance with
        // interest does.
        found.scale = assumed.scale;
        found.scaling = Type::kRoughly;
      }
      settled = settled && found.kind == assumed.kind &&
                found.scale == assumed.scale &&
                found.scaling == assumed.scaling;
      assumed = found;
    }
    if (!settled) continue;
    named.bound = std::move(query);
    return;
  }
  Fail(InvalidArgument("the types of the columns of ",
                       Quote(named.definition.name),
                       " keep changing; CAST them"));
}

}  // namespace dsline::sql
