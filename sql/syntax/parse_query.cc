// The Parser's rules for queries and their clauses.

#include "common/status.h"
#include "sql/syntax/parser.h"

namespace dsline::sql {

bool Parser::AtQuery(size_t ahead) const {
  return Peek(ahead).IsAny({"SELECT", "VALUES", "WITH"});
}

std::shared_ptr<const Query> Parser::ParseSubquery() {
  Expect("(");
  auto query = std::make_shared<Query>(ParseQuery());
  if (Peek().Is("FOR"))
    Fail(InvalidArgument("FOR UPDATE can only end a whole statement"));
  Expect(")");
  return query;
}

std::vector<CommonTable> Parser::ParseWith() {
  std::vector<CommonTable> tables;
  if (!Accept("WITH")) return tables;
  Accept("RECURSIVE");
  do {
    CommonTable& table = tables.emplace_back();
    table.name = ParseName();
    table.columns = ParseNameList();
    Expect("AS");
    table.hint = AcceptOneOf({"MATERIALIZED", "NOT MATERIALIZED"});
    table.query = ParseSubquery();
  } while (Accept(","));
  return tables;
}

Query Parser::ParseQuery() {
  const Level level(*this);
  Query query{.with = ParseWith()};
  std::string combination;
  do {
    query.selects.push_back(ParseSelect());
    query.selects.back().combination = combination;
    combination = AcceptOneOf({"UNION ALL", "UNION", "INTERSECT", "EXCEPT"});
  } while (!combination.empty());
  ParseOrderAndLimit(query);
  return query;
}

void Parser::ParseOrderAndLimit(Query& query) {
  query.order = ParseSortTerms();
  query.limit = ParseExpressionAfter("LIMIT");
  if (!query.limit) return;
  if (Accept(",")) {
    query.offset = std::exchange(query.limit, ParseExpression());
  } else {
    query.offset = ParseExpressionAfter("OFFSET");
  }
}

Select Parser::ParseSelect() {
  Select select;
  if (Accept("VALUES")) {
    do {
      Expect("(");
      select.rows.push_back(ParseExpressions());
      Expect(")");
    } while (Accept(","));
    return select;
  }
  Expect("SELECT");
  select.distinct = AcceptOneOf({"DISTINCT", "ALL"}) == "DISTINCT";
  do {
    select.columns.push_back(ParseResultColumn());
  } while (Accept(","));
  if (Accept("FROM")) select.from = ParseFrom();
  select.where = ParseExpressionAfter("WHERE");
  if (Accept({"GROUP", "BY"})) select.group_by = ParseExpressions();
  select.having = ParseExpressionAfter("HAVING");
  for (bool more = Accept("WINDOW"); more; more = Accept(",")) {
    std::string name = ParseName();
    Expect("AS");
    select.windows.emplace_back(ParseWindow()).name = std::move(name);
  }
  return select;
}

ResultColumn Parser::ParseResultColumn() {
  ResultColumn column;
  if (Peek(1).Is(".") && Peek(3).Is(".") && Peek(4).Is("*")) {
    column.table.database = ParseName();
    Take();
  }
  if (Peek(1).Is(".") && Peek(2).Is("*")) {
    column.table.table = ParseName();
    Take();
  }
  if (Accept("*")) return column;
  column.value = ParseExpression();
  column.alias = ParseAlias();
  return column;
}

std::vector<FromItem> Parser::ParseFrom() {
  const Level level(*this);
  std::vector<FromItem> items;
  items.push_back(ParseFromItem());
  for (FromItem join; ParseJoinOperator(join); join = {}) {
    FromItem& item = items.emplace_back(ParseFromItem());
    item.join = join.join;
    item.natural = join.natural;
    item.on = ParseExpressionAfter("ON");
    if (!item.on && Accept("USING")) {
      if (!Peek().Is("(")) FailExpecting("(");
      item.using_columns = ParseNameList();
    }
    if (item.natural && (item.on || !item.using_columns.empty()))
      Fail(InvalidArgument("a NATURAL join can have no ON or USING"));
  }
  return items;
}

FromItem Parser::ParseTableOrFunction() {
  FromItem item;
  item.source = Peek().text;
  item.name = ParseTableName();
  if (Accept("(")) {
    item.kind = FromItem::kFunction;
    if (!Peek().Is(")")) item.arguments = ParseExpressions();
    Expect(")");
  } else {
    statement_.tables.push_back(item.name);
  }
  return item;
}

FromItem Parser::ParseFromItem() {
  FromItem item;
  if (Peek().Is("(") && AtQuery(1)) {
    item = {.kind = FromItem::kSubquery, .query = ParseSubquery()};
  } else if (Accept("(")) {
    std::vector<FromItem> joins = ParseFrom();
    Expect(")");
    item = joins.size() == 1
               ? std::move(joins[0])
               : FromItem{.kind = FromItem::kJoins, .joins = std::move(joins)};
  } else {
    item = ParseTableOrFunction();
  }
  if (std::optional<std::string> alias = ParseAlias()) {
    item.alias = *std::move(alias);
    if (item.kind == FromItem::kSubquery) item.column_aliases = ParseNameList();
  }
  Accept({"NOT", "INDEXED"});
  if (item.kind != FromItem::kJoins || item.alias.empty()) return item;
  // Joins under one name are a subquery of all their columns.
  Query all{.selects = {
                {.columns = {ResultColumn()}, .from = std::move(item.joins)}}};
  return {.kind = FromItem::kSubquery,
          .query = std::make_shared<Query>(std::move(all)),
          .alias = item.alias};
}

bool Parser::ParseJoinOperator(FromItem& join) {
  if (Accept(",")) return true;
  const size_t start = next_;
  while (Peek().IsAny(
      {"NATURAL", "LEFT", "RIGHT", "FULL", "INNER", "CROSS", "OUTER"})) {
    const Token& word = Take();
    join.natural = join.natural || word.Is("NATURAL");
    if (word.Is("CROSS")) join.join = FromItem::kCross;
    if (word.Is("FULL")) join.join = FromItem::kFull;
    if (!word.IsAny({"LEFT", "RIGHT"})) continue;
    join.join = join.join != FromItem::kInner ? FromItem::kFull
                : word.Is("LEFT")             ? FromItem::kLeft
                                              : FromItem::kRight;
  }
  if (next_ == start) return Accept("JOIN");
  if (tokens_[next_ - 1].Is("OUTER") && join.join < FromItem::kLeft)
    Fail(InvalidArgument("an OUTER JOIN is LEFT, RIGHT or FULL"));
  Expect("JOIN");
  return error_.ok();
}

std::vector<SortTerm> Parser::ParseSortTerms() {
  std::vector<SortTerm> terms;
  for (bool more = Accept({"ORDER", "BY"}); more; more = Accept(",")) {
    SortTerm& term = terms.emplace_back(SortTerm{ParseExpression()});
    if (AcceptOneOf({"ASC", "DESC"}) == "DESC") term.direction = " DESC";
    if (const std::string nulls = AcceptOneOf({"NULLS FIRST", "NULLS LAST"});
        !nulls.empty())
      term.direction += " " + nulls;
  }
  return terms;
}

Window Parser::ParseWindow() {
  Window window;
  Expect("(");
  if (AtName() && !Peek().IsAny({"PARTITION", "ROWS", "RANGE", "GROUPS"}))
    window.base = ParseName();
  if (Accept({"PARTITION", "BY"})) window.partition = ParseExpressions();
  window.order = ParseSortTerms();
  window.unit = AcceptOneOf({"ROWS", "RANGE", "GROUPS"});
  if (!window.unit.empty()) {
    if (Accept("BETWEEN")) {
      window.bounds.push_back(ParseFrameBound());
      Expect("AND");
    }
    window.bounds.push_back(ParseFrameBound());
    window.exclusion = AcceptOneOf({"EXCLUDE NO OTHERS", "EXCLUDE CURRENT ROW",
                                    "EXCLUDE GROUP", "EXCLUDE TIES"});
  }
  Expect(")");
  return window;
}

Window::Bound Parser::ParseFrameBound() {
  Window::Bound bound{.words =
                          AcceptOneOf({"UNBOUNDED PRECEDING",
                                       "UNBOUNDED FOLLOWING", "CURRENT ROW"})};
  if (!bound.words.empty()) return bound;
  bound.offset = ParseExpression();
  bound.words = AcceptOneOf({"PRECEDING", "FOLLOWING"});
  if (bound.words.empty()) FailExpecting("PRECEDING or FOLLOWING");
  return bound;
}

}  // namespace dsline::sql
