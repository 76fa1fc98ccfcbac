// The Parser's rules for whole statements.

#include "absl/strings/ascii.h"
#include "common/status.h"
#include "common/text/text.h"
#include "sql/syntax/parser.h"

namespace dsline::sql {
namespace {

absl::Status UnservedClause() {
  return InvalidArgument(
      "a change cannot have OR ..., ON CONFLICT or RETURNING");
}

}  // namespace

void Parser::ParseStatement() {
  statement_.explains = Accept("EXPLAIN");
  if (statement_.explains) Accept({"QUERY", "PLAN"});
  std::vector<CommonTable> with = ParseWith();
  const bool bare = with.empty() && !statement_.explains;
  statement_.verb = absl::AsciiStrToUpper(Peek().text);
  if (bare && ParseTransactionControl()) return;
  if (bare && Accept("CREATE")) return ParseCreate();
  if (bare && Accept("DROP")) return ParseDrop();
  Query& query = statement_.query;
  if (Peek().IsAny({"SELECT", "VALUES"})) {
    query = ParseQuery();
    ParseLocking();
  } else if (Accept("INSERT")) {
    ParseInsert();
  } else if (Peek().IsAny({"UPDATE", "DELETE"})) {
    ParseUpdateOrDelete(Take().Is("UPDATE"));
  } else {
    return Fail(
        InvalidArgument("a statement is SELECT, VALUES, INSERT, UPDATE, "
                        "DELETE, BEGIN, COMMIT, ROLLBACK, SAVEPOINT, RELEASE, "
                        "CREATE or DROP, and not ",
                        Quote(Peek().text)));
  }
  if (statement_.changes_rows() && Peek().IsAny({"RETURNING", "ON"}))
    Fail(UnservedClause());
  if (with.empty()) return;
  // The rows of an INSERT can have a WITH of their own.
  if (!query.with.empty()) {
    FromItem inner{.kind = FromItem::kSubquery,
                   .query = std::make_shared<Query>(std::move(query))};
    query = {
        .selects = {{.columns = {ResultColumn()}, .from = {std::move(inner)}}}};
  }
  query.with = std::move(with);
}

bool Parser::ParseTransactionControl() {
  using enum Statement::Kind;
  const std::string verb =
      AcceptOneOf({"BEGIN", "COMMIT", "ROLLBACK", "SAVEPOINT", "RELEASE"});
  if (verb.empty()) return false;
  if (verb != "SAVEPOINT" && verb != "RELEASE") {
    AcceptOneOf({"TRANSACTION", "WORK"});
    statement_.kind = verb == "BEGIN"    ? kBegin
                      : verb == "COMMIT" ? kCommit
                                         : kRollback;
    if (statement_.kind != kRollback || !Accept("TO")) return true;
  }
  statement_.kind = verb == "SAVEPOINT" ? kSavepoint
                    : verb == "RELEASE" ? kRelease
                                        : kRollbackTo;
  if (statement_.kind != kSavepoint && AtName(1)) Expect("SAVEPOINT");
  statement_.name.table = ParseName();
  return true;
}

void Parser::ParseCreate() {
  statement_.replaces = Accept({"OR", "REPLACE"});
  const bool view = Accept("VIEW");
  if (!view && (statement_.replaces || !Accept("INDEX")))
    return Fail(InvalidArgument(
        "only a VIEW or an INDEX can be created, and no index is UNIQUE"));
  statement_.kind = view ? Statement::kCreateView : Statement::kCreateIndex;
  statement_.verb += view ? " VIEW" : " INDEX";
  statement_.conditional = Accept({"IF", "NOT", "EXISTS"});
  statement_.name = ParseTableName();
  if (view) {
    statement_.columns = ParseNameList();
    Expect("AS");
    const size_t start = next_;
    statement_.query = ParseQuery();
    statement_.query_source = SourceFrom(start);
    if (!statement_.parameters.empty())
      Fail(InvalidArgument("a view cannot have parameters"));
    return;
  }
  Expect("ON");
  statement_.tables.push_back(statement_.target = ParseTableName());
  Expect("(");
  statement_.columns = {ParseName()};
  AcceptOneOf({"ASC", "DESC"});
  if (Peek().Is(","))
    Fail(InvalidArgument(
        "an index has one column; index the one that tells most rows apart"));
  Expect(")");
}

void Parser::ParseDrop() {
  const std::string what = AcceptOneOf({"INDEX", "VIEW"});
  if (what.empty())
    return Fail(InvalidArgument("only a VIEW or an INDEX can be dropped"));
  statement_.kind =
      what == "VIEW" ? Statement::kDropView : Statement::kDropIndex;
  statement_.verb += " " + what;
  statement_.conditional = Accept({"IF", "EXISTS"});
  statement_.name = ParseTableName();
}

void Parser::ParseLocking() {
  statement_.locks_rows = Accept({"FOR", "UPDATE"});
  if (!statement_.locks_rows || !Accept("OF")) return;
  do {
    statement_.locked_tables.push_back(ParseTableName().table);
  } while (Accept(","));
}

FromItem Parser::ParseTarget() {
  statement_.tables.push_back(statement_.target = ParseTableName());
  FromItem target{.name = statement_.target};
  target.alias = ParseAlias().value_or("");
  Accept({"NOT", "INDEXED"});
  return target;
}

void Parser::ParseInsert() {
  statement_.kind = Statement::kInsert;
  if (Peek().Is("OR")) Fail(UnservedClause());
  Expect("INTO");
  statement_.tables.push_back(statement_.target = ParseTableName());
  if (Accept("AS")) ParseName();
  statement_.columns = ParseNameList();
  // DEFAULT VALUES is one row with no columns.
  statement_.query = Accept({"DEFAULT", "VALUES"})
                         ? Query{.selects = {Select()}}
                         : ParseQuery();
}

void Parser::ParseAssignment(Select& select) {
  const std::vector<std::string> names =
      Peek().Is("(") ? ParseNameList() : std::vector{ParseName()};
  Expect("=");
  const Expression value = ParseExpression();
  const bool whole = names.size() == 1;
  if (!whole && value.kind != Expression::kSubquery &&
      (value.kind != Expression::kRow || value.operands.size() != names.size()))
    return Fail(InvalidArgument(names.size(), " columns need as many values"));
  for (int index = 0; index < std::ssize(names); ++index) {
    statement_.columns.push_back(names[index]);
    select.columns.push_back(
        {whole ? value
         : value.kind == Expression::kRow
             ? value.operands[index]
             : Expression{.kind = Expression::kColumnOfRow,
                          .operands = {value},
                          .number = index,
                          .width = static_cast<int>(names.size())}});
  }
}

void Parser::ParseUpdateOrDelete(bool update) {
  statement_.kind = update ? Statement::kUpdate : Statement::kDelete;
  if (Peek().Is("OR")) Fail(UnservedClause());
  if (!update) Expect("FROM");
  Select& select = statement_.query.selects.emplace_back();
  select.from.push_back(ParseTarget());
  if (update) {
    Expect("SET");
    do {
      ParseAssignment(select);
    } while (Accept(","));
    if (Accept("FROM"))
      select.from.push_back({.kind = FromItem::kJoins, .joins = ParseFrom()});
  }
  select.where = ParseExpressionAfter("WHERE");
  ParseOrderAndLimit(statement_.query);
}

}  // namespace dsline::sql
