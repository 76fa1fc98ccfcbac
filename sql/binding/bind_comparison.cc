// The Binder's rules for comparing values of different types.

#include <algorithm>

#include "sql/binding/binder.h"

namespace dsline::sql {
namespace {

template <typename Test>
const Bound* FindValue(const std::vector<Bound*>& values, Test test) {
  const auto found =
      std::find_if(values.begin(), values.end(),
                   [&](const Bound* value) { return test(*value); });
  return found == values.end() ? nullptr : *found;
}

bool IsLiteral(const Bound& value) {
  return value.constant && !value.type.declared;
}

// A text column is compared with a constant number as with its digits, so that
// "@ID" = 1001 is a keyed read.
void CompareAsText(const std::vector<Bound*>& values) {
  for (Bound* value : values) {
    const Type::Kind kind = value->type.kind;
    if (kind == Type::kReal) {
      *value = {"+CAST(" + value->sql + " AS TEXT)", {Type::kText}, kPrefix};
    } else if (value->number.kind != Number::kNull) {
      *value = Bound::Of({Type::kText}, value->number.ToString());
    } else if (kind == Type::kDynamic || kind == Type::kMixed) {
      *value = CallOf("to_text", {Type::kText}, {*value});
    }
  }
}

// With `spelt`, text that spells a number counts as that number. Any other text
// is above every number.
void CompareAsNumbers(const std::vector<Bound*>& values, bool spelt) {
  for (Bound* value : values) {
    if (!spelt || value->type.kind != Type::kText || !value->bytes) continue;
    const std::optional<Number> number = Number::Parse(*value->bytes);
    *value =
        number ? Bound::Of(*number) : Bound::Of({Type::kText}, *value->bytes);
  }
  const bool reals = FindValue(values, [](const Bound& value) {
                       return value.type.kind == Type::kReal && !value.constant;
                     }) != nullptr;
  const bool decimals = FindValue(values, [](const Bound& value) {
                          return value.type.is_boxed() && !value.constant;
                        }) != nullptr;
  for (Bound* value : values) {
    if (value->type.kind != Type::kDecimal) continue;
    // A decimal that meets a real becomes one, as in arithmetic. A whole
    // constant stays of use to an integer's path.
    if (value->constant && !decimals &&
        (reals || value->number.exact.ToInteger())) {
      *value = AsNative(*value);
    } else if (reals) {
      *value = CallOf("to_real", {Type::kReal}, {*value});
    }
  }
  const auto may_spell = [&](const Bound& value) {
    const Type::Kind kind = value.type.kind;
    return spelt && !value.constant &&
           (kind == Type::kText || kind == Type::kDynamic ||
            kind == Type::kMixed);
  };
  if (FindValue(values, [&](const Bound& value) {
        return value.type.is_boxed() || may_spell(value);
      }) == nullptr)
    return;
  for (Bound* value : values) *value = AsBoxed(*value, may_spell(*value));
}

// For `a < b` and `a >= b`, b can be a period. For the two other operators, a
// can.
int PeriodIn(absl::string_view op) {
  return op == "<" || op == ">=" ? 1 : op == ">" || op == "<=" ? 0 : -1;
}

}  // namespace

void Binder::MakeComparable(const std::vector<Bound*>& values, int period) {
  const auto use_of = [&](size_t index) {
    return std::cmp_equal(index, period) ? DateUse::kStartOfPeriod
                                         : DateUse::kComparison;
  };
  const Bound* temporal = FindValue(values, [](const Bound& value) {
    return value.type.is_temporal() && value.type.origin != nullptr;
  });
  if (temporal == nullptr)
    temporal = FindValue(
        values, [](const Bound& value) { return value.type.is_temporal(); });
  if (temporal != nullptr) {
    const Type type = temporal->type;
    for (size_t index = 0; index < values.size(); ++index)
      *values[index] = AsTemporal(*values[index], type, use_of(index));
    return;
  }
  if (const Bound* mixed = FindValue(
          values, [](const Bound& value) { return value.type.has_dates; })) {
    for (Bound* value : values) {
      if (value->type.kind != Type::kText || !value->bytes ||
          value->bytes->size() > sizeof("YYYY-MM-DD"))
        continue;
      const auto date =
          ReadDate(Datum::Text(*value->bytes), nullptr, DateUse::kComparison);
      if (date.ok() && *date && value != mixed)
        *value = Bound::Of({Type::kText}, **date);
    }
  }
  const bool numbers = FindValue(values, [](const Bound& value) {
                         return value.type.is_numeric() && !IsLiteral(value);
                       }) != nullptr;
  const Bound* text = FindValue(values, [](const Bound& value) {
    return value.type.kind == Type::kText && !IsLiteral(value);
  });
  if (!numbers && FindValue(values, [](const Bound& value) {
                    return value.type.kind == Type::kText &&
                           value.type.declared;
                  }) != nullptr)
    return CompareAsText(values);
  const bool literal_numbers = FindValue(values, [](const Bound& value) {
                                 return value.type.is_numeric();
                               }) != nullptr;
  CompareAsNumbers(values,
                   /*spelt=*/numbers || (literal_numbers && text != nullptr));
  if (FindValue(values, [](const Bound& value) {
        return value.type.is_boxed();
      }) == nullptr)
    return;
  if (!values[0]->type.is_boxed()) values[0]->type.kind = Type::kMixed;
  *values[0] = Collated(*values[0]);
}

void Binder::MakeComparable(std::vector<Operand>& operands, int period) {
  const size_t width = operands[0].values.size();
  for (const Operand& operand : operands) {
    if (operand.values.size() != width)
      Fail(InvalidArgument(width, " values are compared with ",
                           operand.values.size()));
  }
  for (size_t index = 0; index < width && !failed(); ++index) {
    std::vector<Bound*> values;
    values.reserve(operands.size());
    for (Operand& operand : operands) values.push_back(&operand.values[index]);
    MakeComparable(values, width == 1 ? period : -1);
    // SQLite can take the collation of a row from either side.
    for (size_t other = 1; width > 1 && other < values.size(); ++other)
      *values[other] = Collated(*values[other]);
  }
}

Bound Binder::AsTemporal(const Bound& value, const Type& type, DateUse use) {
  const bool date = type.kind == Type::kDate;
  if (value.type.kind == type.kind) return value;
  if (value.type.is_temporal())
    return Fail(InvalidArgument(
        "a date and a time of day cannot be compared or converted"));
  if (value.constant) {
    std::string space;
    const auto text =
        (date ? ReadDate : ReadTime)(value.Value(space), type.origin, use);
    if (!text.ok()) return Fail(text.status());
    return *text ? Bound::Of({type.kind}, **text)
                 : Bound{.type = {type.kind}, .constant = true};
  }
  std::vector<const ColumnInfo*>& columns = context_.run.date_columns;
  const auto index =
      std::find(columns.begin(), columns.end(), type.origin) - columns.begin();
  if (index == std::ssize(columns)) columns.push_back(type.origin);
  return {absl::StrCat(date ? "to_date(" : "to_time(", value.sql, ", ", index,
                       ", ", static_cast<int>(use), ")"),
          {type.kind}};
}

Binder::Operand Binder::BindQueryOperand(const Query& query) {
  const BoundQuery bound = BindQuery(query, scope_);
  Operand operand{.subquery = bound.sql};
  for (const QueryColumn& column : bound.columns)
    operand.values.push_back({column.sql_name, column.value.type});
  if (failed()) operand.values.resize(1);
  operand.unconverted = JoinSql(operand.values);
  return operand;
}

Binder::Operand Binder::BindOperand(const Expression& expression) {
  if (expression.kind == Expression::kSubquery) {
    Operand operand = BindQueryOperand(*expression.query);
    if (operand.values.size() > 1) return operand;
    return {{{"(" + operand.subquery + ")", operand.values[0].type}}};
  }
  if (expression.kind != Expression::kRow) return {{BindValue(expression)}};
  Operand row;
  for (const Expression& value : expression.operands)
    row.values.push_back(BindValue(value));
  return row;
}

std::string Binder::OperandSql(const Operand& operand) {
  if (operand.subquery.empty() && operand.values.size() == 1)
    return operand.values[0].Within(kBitwise);
  const std::string values = JoinSql(operand.values);
  if (operand.subquery.empty()) return "(" + values + ")";
  if (values == operand.unconverted) return "(" + operand.subquery + ")";
  return absl::StrCat("(SELECT ", values, " FROM (", operand.subquery, "))");
}

void Binder::WarnOfOrderAsText(const Bound& text, const Bound& number) {
  if (text.type.kind != Type::kText || text.type.origin == nullptr ||
      !IsLiteral(number) || !number.type.is_numeric())
    return;
  const std::string& name = text.type.origin->name();
  context_.run.Warn("order " + name, [&] {
    return absl::StrCat(Printable(name),
                        " is text, and is compared with a number as text, so "
                        "10 comes before 9; CAST it to compare by value");
  });
}

Bound Binder::Compare(Bound left, absl::string_view op, Bound right) {
  if (op == "<" || op == "<=" || op == ">" || op == ">=") {
    WarnOfOrderAsText(left, right);
    WarnOfOrderAsText(right, left);
  }
  const int period = PeriodIn(op);
  // SQLite does not show a virtual table a constant that has a collation.
  if (left.constant) {
    MakeComparable({&right, &left}, period < 0 ? period : 1 - period);
  } else {
    MakeComparable({&left, &right}, period);
  }
  return {
      absl::StrCat(left.Within(kBitwise), " ", op, " ", right.Within(kBitwise)),
      {Type::kInteger},
      kEquality};
}

Bound Binder::BindComparison(const Expression& comparison) {
  const std::string& op = comparison.text;
  const Expression& right = comparison.operands[1];
  std::vector<Operand> sides = {BindOperand(comparison.operands[0]),
                                BindOperand(right)};
  if (sides[0].values.size() > 1 || sides[1].values.size() > 1) {
    MakeComparable(sides, -1);
    return {
        absl::StrCat(OperandSql(sides[0]), " ", op, " ", OperandSql(sides[1])),
        {Type::kInteger},
        kEquality};
  }
  const Bound& tested = sides[0].values[0];
  const Bound& other = sides[1].values[0];
  if (absl::StartsWith(op, "IS") && right.kind == Expression::kNull)
    return {absl::StrCat(tested.Within(kBitwise), " ", op, " NULL"),
            {Type::kInteger},
            kEquality};
  if (absl::StartsWith(op, "IS") && right.kind == Expression::kName &&
      other.constant &&
      (absl::EqualsIgnoreCase(right.text, "TRUE") ||
       absl::EqualsIgnoreCase(right.text, "FALSE")))
    return {absl::StrCat(AsNative(tested).Within(kBitwise), " ", op, " ",
                         right.text),
            {Type::kInteger},
            kEquality};
  return Compare(tested, op, other);
}

Bound Binder::BindBetween(const Expression& between) {
  std::vector<Operand> operands;
  for (const Expression& operand : between.operands)
    operands.push_back(BindOperand(operand));
  WarnOfOrderAsText(operands[0].values[0], operands[1].values[0]);
  MakeComparable(operands, /*period=*/1);
  return {
      absl::StrCat(OperandSql(operands[0]),
                   between.negated ? " NOT BETWEEN " : " BETWEEN ",
                   OperandSql(operands[1]), " AND ", OperandSql(operands[2])),
      {Type::kInteger},
      kEquality};
}

Bound Binder::BindIn(const Expression& in) {
  std::vector<Operand> operands;
  for (const Expression& operand : in.operands)
    operands.push_back(BindOperand(operand));
  if (in.query != nullptr) operands.push_back(BindQueryOperand(*in.query));
  MakeComparable(operands, -1);
  std::string list;
  for (size_t index = 1; index < operands.size(); ++index)
    absl::StrAppend(&list, index > 1 ? ", " : "", OperandSql(operands[index]));
  return {
      absl::StrCat(OperandSql(operands[0]), in.negated ? " NOT IN " : " IN ",
                   in.query != nullptr ? list : "(" + list + ")"),
      {Type::kInteger},
      kEquality};
}

}  // namespace dsline::sql
