// The Binder's rules for expressions in general.

#include "absl/strings/numbers.h"
#include "backends/row_printer.h"
#include "sql/binding/binder.h"

namespace dsline::sql {
namespace {

// SQLite's rules for the name of a type, but for dates and times.
Type::Kind KindNamed(absl::string_view name) {
  const auto has = [&](absl::string_view part) {
    return absl::StrContains(name, part);
  };
  if (name == "DATE") return Type::kDate;
  if (name == "TIME") return Type::kTime;
  if (has("INT") || name == "BOOLEAN") return Type::kInteger;
  if (has("CHAR") || has("CLOB") || has("TEXT") || name == "TIMESTAMP" ||
      name == "DATETIME")
    return Type::kText;
  if (has("BLOB")) return Type::kBlob;
  return has("REAL") || has("FLOA") || has("DOUB") ? Type::kReal
                                                   : Type::kDecimal;
}

Bound CastTo(absl::string_view sqlite_type, Type::Kind kind,
             const Bound& value) {
  return {absl::StrCat("+CAST(", value.sql, " AS ", sqlite_type, ")"),
          {kind},
          kPrefix};
}

}  // namespace

Bound Binder::BindValue(const Expression& expression) {
  const Level level(*this);
  if (failed()) return {};
  return BindByKind(expression);
}

const Bound& Binder::Repeated(const Bound& value, size_t times) {
  static const auto& nothing = *new Bound();
  error_.Update(context_.run.Hold(value.sql.size() * times));
  return failed() ? nothing : value;
}

Bound Binder::BindByKind(const Expression& expression) {
  switch (expression.kind) {
    case Expression::kNull:
      return Bound::Of(Number());
    case Expression::kNumber:
      return BindNumber(expression.text);
    case Expression::kString:
      return Bound::Of({Type::kText}, expression.text);
    case Expression::kBlob:
      return Bound::Of({Type::kBlob}, expression.text);
    case Expression::kParameter:
      return BindParameter(expression.number);
    case Expression::kName:
      return BindName(expression);
    case Expression::kUnary:
    case Expression::kBinary:
    case Expression::kPattern:
      return BindOperator(expression);
    case Expression::kBetween:
      return BindBetween(expression);
    case Expression::kIn:
      return BindIn(expression);
    case Expression::kCollate:
      return BindCollate(expression);
    case Expression::kCast:
      return BindCast(expression);
    case Expression::kCase:
    case Expression::kSimpleCase:
      return BindCase(expression);
    case Expression::kCall:
      return BindCall(expression);
    case Expression::kSubquery:
      return BindSubquery(expression, 0, 1);
    case Expression::kColumnOfRow:
      return BindSubquery(expression.operands[0], expression.number,
                          expression.width);
    case Expression::kExists:
      return {"EXISTS (" + BindQuery(*expression.query, scope_).sql + ")",
              {Type::kInteger}};
    case Expression::kRow:
      return Fail(
          InvalidArgument(Quote(expression.source),
                          " is several values, where only one can stand"));
    case Expression::kInterval:
      break;
  }
  return Fail(InvalidArgument(
      "an INTERVAL can only be added to a date or a time, or taken from one"));
}

Bound Binder::BindNumber(const std::string& text) {
  if (absl::StartsWithIgnoreCase(text, "0x")) {
    if (uint64_t bits = 0; absl::SimpleHexAtoi(text, &bits))
      return Bound::Of(Number::Of(static_cast<int64_t>(bits)));
  } else if (text.find_first_of("eE") != std::string::npos) {
    if (double real = 0; absl::SimpleAtod(text, &real))
      return Bound::Of(Number::Of(real));
  } else if (const std::optional<Number> number = Number::Parse(text)) {
    return Bound::Of(*number);
  }
  return Fail(InvalidArgument(
      Quote(text),
      " is not a number; if it is a name, put it in double quotes"));
}

Bound Binder::BindParameter(int number) {
  const v1::Value* value = context_.parameters[number];
  if (value == nullptr) return {"NULL", {Type::kDynamic}};
  std::string space;
  const Datum datum = ToDatum(*value, space);
  if (value->has_decimal() && datum.kind == Datum::kNull)
    return Fail(InvalidArgument("parameter ", number + 1, ": ",
                                Quote(value->decimal()), " is not a decimal"));
  if (datum.kind == Datum::kNull || value->has_decimal() ||
      datum.kind < Datum::kText)
    return Bound::Of(datum.ToNumber().value_or(Number()));
  Bound text = Bound::Of(
      {datum.kind == Datum::kBlob ? Type::kBlob : Type::kText}, datum.bytes);
  error_.Update(context_.run.Hold(text.sql.size()));
  if (!value->has_date() && !value->has_time()) return text;
  return AsTemporal(text, {value->has_date() ? Type::kDate : Type::kTime},
                    DateUse::kValue);
}

Bound Binder::BindOperator(const Expression& expression) {
  const std::string& op = expression.text;
  const std::vector<Expression>& operands = expression.operands;
  if (expression.kind == Expression::kPattern) {
    std::string sql = AsText(BindValue(operands[0])).Within(kOrdering);
    absl::StrAppend(&sql, expression.negated ? " NOT " : " ", op, " ",
                    AsText(BindValue(operands[1])).Within(kBitwise));
    if (operands.size() > 2)
      absl::StrAppend(&sql, " ESCAPE ",
                      AsText(BindValue(operands[2])).Within(kBitwise));
    return {sql, {Type::kInteger}, kEquality};
  }
  if (op == "NOT")
    return {
        "NOT " + BindTruth(operands[0]).Within(kNot), {Type::kInteger}, kNot};
  if (op == "~")
    return {
        "~" + AsNative(NotTemporal(BindValue(operands[0]), op)).Within(kPrefix),
        {Type::kInteger},
        kPrefix};
  const Precedence precedence = PrecedenceOf(op).value_or(kPrefix);
  if (precedence == kAdditive || precedence == kMultiplicative)
    return BindArithmetic(expression);
  if (precedence == kEquality || precedence == kOrdering)
    return BindComparison(expression);
  if (precedence == kOr) context_.run.needs_row_keys = true;
  Bound whole{"",
              {op == "->>"                    ? Type::kDynamic
               : precedence == kConcatenation ? Type::kText
                                              : Type::kInteger},
              precedence};
  for (const int side : {0, 1}) {
    const Bound value = BindValue(operands[side]);
    if (precedence == kBitwise) NotTemporal(value, op);
    const bool takes_text =
        precedence == kConcatenation && (side == 0 || op == "||");
    absl::StrAppend(&whole.sql, side == 0 ? "" : " " + op + " ",
                    (takes_text ? AsText(value) : AsNative(value))
                        .Within(static_cast<Precedence>(precedence + side)));
  }
  return whole;
}

Bound Binder::BindCollate(const Expression& expression) {
  const std::string& name = expression.text;
  Bound value = BindValue(expression.operands[0]);
  if (name == "DECIMAL") return AsBoxed(value, /*spelt=*/true);
  if (name != "BINARY" && name != "NOCASE" && name != "RTRIM")
    return Fail(InvalidArgument(
        "the collations are BINARY, NOCASE and RTRIM, and not ", Quote(name)));
  if (value.type.is_numeric()) return value;
  if (value.type.is_boxed())
    return Fail(InvalidArgument(
        "COLLATE needs text, and this can be a decimal; CAST it AS TEXT"));
  value.sql = absl::StrCat(value.Within(kCollation), " COLLATE ", name);
  value.precedence = kCollation;
  value.table = nullptr;
  return value;
}

Bound Binder::BindCast(const Expression& cast) {
  const Bound value = BindValue(cast.operands[0]);
  const Type& from = value.type;
  const Type::Kind kind = KindNamed(cast.text);
  Bound result;
  if (kind == Type::kDate || kind == Type::kTime) {
    result = AsTemporal(value, {kind}, DateUse::kValue);
  } else if (kind == Type::kText || kind == Type::kBlob) {
    result =
        Fold(CastTo(kind == Type::kText ? "TEXT" : "BLOB", kind, AsText(value)),
             {value});
    result.type.has_dates =
        kind == Type::kText && (from.kind == Type::kDate || from.has_dates ||
                                absl::StrContains(cast.text, "TIME"));
  } else if (NotTemporal(value, "a CAST to a number"); kind == Type::kDecimal) {
    const bool exact = from.is_whole() || from.kind == Type::kDecimal;
    result = CallOf(
        "to_decimal",
        {kind, exact ? from.scale : 0, exact ? from.scaling : Type::kRoughly},
        {value});
    if (cast.number >= 0)
      result = CallOf("exact_round", {kind, cast.number},
                      {result, Bound::Of(Number::Of(int64_t{cast.number}))});
    result = Fold(result, {value});
  } else if (from.is_boxed()) {
    result = Fold(CallOf(kind == Type::kInteger ? "to_integer" : "to_real",
                         {kind}, {value}),
                  {value});
  } else {
    result =
        Fold(CastTo(kind == Type::kInteger ? "INTEGER" : "REAL", kind, value),
             {value});
  }
  result.type.declared = true;
  return result;
}

Bound Binder::BindCase(const Expression& choice) {
  const std::vector<Expression>& operands = choice.operands;
  const bool simple = choice.kind == Expression::kSimpleCase;
  // What is compared comes first.
  std::vector<Operand> tested;
  std::vector<Bound> results;
  if (simple) tested.push_back(BindOperand(operands[0]));
  for (size_t at = simple ? 1 : 0; at + 1 < operands.size(); at += 2) {
    tested.push_back(simple ? BindOperand(operands[at])
                            : Operand{{BindTruth(operands[at])}});
    results.push_back(BindValue(operands[at + 1]));
  }
  results.push_back(BindValue(operands.back()));
  if (simple) MakeComparable(tested, -1);
  if (failed()) return {};
  std::vector<Bound*> all;
  all.reserve(results.size());
  for (Bound& result : results) all.push_back(&result);
  Bound whole{simple ? "CASE " + OperandSql(tested[0]) : "CASE", Unify(all)};
  whole.type.declared = false;
  for (size_t index = 0; index + 1 < results.size(); ++index)
    absl::StrAppend(&whole.sql, " WHEN ",
                    OperandSql(tested[index + (simple ? 1 : 0)]), " THEN ",
                    results[index].sql);
  absl::StrAppend(&whole.sql, " ELSE ", results.back().sql, " END");
  return whole;
}

Bound Binder::BindSubquery(const Expression& subquery, int column, int width) {
  const BoundQuery query = BindQuery(*subquery.query, scope_);
  if (std::ssize(query.columns) != width)
    return Fail(InvalidArgument("a subquery gives ", query.columns.size(),
                                " columns, where it must give ", width));
  const QueryColumn& chosen = query.columns[column];
  return {width == 1 ? "(" + query.sql + ")"
                     : absl::StrCat("(SELECT ", chosen.sql_name, " FROM (",
                                    query.sql, "))"),
          chosen.value.type};
}

// A backend can find rows by a constant, and the planner can weigh it.
Bound Binder::Fold(Bound value, const std::vector<Bound>& operands) {
  if (failed() || !std::all_of(operands.begin(), operands.end(),
                               [](const Bound& each) { return each.constant; }))
    return value;
  const absl::StatusOr<Connection::Statement> statement =
      context_.connection.Prepare("SELECT " + value.sql);
  if (!statement.ok()) return Fail(statement.status());
  if (!context_.connection.Step(statement->get()).ok()) {
    // It may be in a branch that is never taken.
    context_.run.error = absl::OkStatus();
    return value;
  }
  const Datum datum = Datum::Of(sqlite3_column_value(statement->get(), 0));
  if (datum.kind == Datum::kNull) return {.type = value.type, .constant = true};
  const std::optional<Number> number =
      value.type.is_boxed() || datum.kind != Datum::kText ? datum.ToNumber()
                                                          : std::nullopt;
  return number ? Bound::Of(*number) : Bound::Of(value.type, datum.bytes);
}

}  // namespace dsline::sql
