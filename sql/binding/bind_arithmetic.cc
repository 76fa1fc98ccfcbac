// The Binder's rules for + - * / and %, on numbers and on dates.

#include <algorithm>

#include "sql/binding/binder.h"

namespace dsline::sql {
namespace {

// A quotient has at least this many significant digits.
constexpr int kUsualScaleOfQuotient = 16;

Type TypeOfResult(const Type& left, char op, const Type& right) {
  const auto either = [&](Type::Kind kind) {
    return left.kind == kind || right.kind == kind;
  };
  const auto is_exact = [](const Type& type) {
    return type.kind <= Type::kDecimal;
  };
  if (either(Type::kReal)) return {Type::kReal};
  if (!is_exact(left) || !is_exact(right)) return {Type::kNumber};
  if (!either(Type::kDecimal)) return {Type::kInteger};
  if (op == '/')
    return {Type::kDecimal,
            std::max({left.scale, right.scale, kUsualScaleOfQuotient}),
            Type::kRoughly};
  return {
      Type::kDecimal,
      op == '*' ? left.scale + right.scale : std::max(left.scale, right.scale),
      std::max(left.scaling, right.scaling)};
}

Bound Integer(int64_t integer) { return Bound::Of(Number::Of(integer)); }

Bound Shifted(const Bound& moment, const Bound& count, absl::string_view unit) {
  return CallOf("shift",
                {.kind = moment.type.kind, .origin = moment.type.origin},
                {moment, count, Bound::Of({Type::kText}, unit)});
}

}  // namespace

// Arithmetic that has not yet been made a call. Without steps, it is just
// `value`.
struct Binder::Formula {
  Bound value;
  std::vector<Calculation::Step> steps;
  std::vector<Bound> arguments;
};

Bound Binder::BindArithmetic(const Expression& expression) {
  return Close(BindFormula(expression));
}

Bound Binder::Calculated(Bound left, char op, Bound right) {
  return Close(Combine({std::move(left)}, op, {std::move(right)}));
}

Binder::Formula Binder::BindFormula(const Expression& expression) {
  const bool is_operator = (expression.kind == Expression::kBinary ||
                            expression.kind == Expression::kUnary) &&
                           expression.text.size() == 1 &&
                           absl::StrContains("+-*/%", expression.text);
  if (!is_operator) return {BindValue(expression)};
  const Level level(*this);
  if (failed()) return {};
  const char op = expression.text[0];
  const std::vector<Expression>& operands = expression.operands;
  if (operands.size() == 2 && op == '+' &&
      operands[0].kind == Expression::kInterval)
    return {AddInterval(BindValue(operands[1]), op, operands[0])};
  Formula left = BindFormula(operands[0]);
  if (operands.size() == 2 && (op == '+' || op == '-') &&
      operands[1].kind == Expression::kInterval)
    return {AddInterval(Close(std::move(left)), op, operands[1])};
  if (operands.size() == 2)
    return Combine(std::move(left), op, BindFormula(operands[1]));
  if (op == '-') return Combine(std::move(left), '*', {Integer(-1)});
  // A plus sign changes no value. By SQLite's custom, it keeps a column's path
  // from being used.
  if (left.steps.empty() && !left.value.constant)
    left.value = {"+" + left.value.Within(kPrefix), left.value.type, kPrefix};
  return left;
}

Binder::Formula Binder::Combine(Formula left, char op, Formula right) {
  // SQLite passes at most 127 arguments.
  constexpr size_t kMostArguments = 50;
  if (left.value.type.is_temporal() || right.value.type.is_temporal())
    return {MoveDate(Close(std::move(left)), op, Close(std::move(right)))};
  const Type type = TypeOfResult(left.value.type, op, right.value.type);
  if (left.value.constant && right.value.constant && !left.value.bytes &&
      !right.value.bytes) {
    // A failure is left to the run, since this may be in a branch that is never
    // taken.
    Number result = left.value.number;
    if (result.kind == Number::kNull ||
        right.value.number.kind == Number::kNull)
      return {{.type = type, .constant = true}};
    if (Calculate(op, result, right.value.number).ok())
      return {result.kind == Number::kNull
                  ? Bound{.type = type, .constant = true}
                  : Bound::Of(result)};
  }
  for (Formula* side : {&left, &right}) {
    if (side->arguments.size() > kMostArguments)
      *side = {Close(std::move(*side))};
    if (!side->steps.empty()) continue;
    const bool known = side->value.number.kind != Number::kNull;
    side->steps.push_back({known ? Calculation::Step::kConstant
                                 : Calculation::Step::kNextArgument,
                           side->value.number});
    if (!known) side->arguments.push_back(std::move(side->value));
  }
  left.steps.insert(left.steps.end(), right.steps.begin(), right.steps.end());
  left.steps.push_back({op});
  std::move(right.arguments.begin(), right.arguments.end(),
            std::back_inserter(left.arguments));
  left.value = {.type = type};
  return left;
}

Bound Binder::Close(Formula formula) {
  if (formula.steps.empty()) return std::move(formula.value);
  const Type& type = formula.value.type;
  // Like expressions get like texts, by which SQLite and ORDER BY recognise
  // them.
  std::string spelling = type.is_boxed() ? "boxed " : "";
  for (const auto& [op, constant] : formula.steps) {
    spelling += op;
    if (op == Calculation::Step::kConstant)
      absl::StrAppend(&spelling, static_cast<int>(constant.kind), " ",
                      constant.ToString(), " ");
  }
  std::vector<Calculation>& all = context_.run.calculations;
  const auto [entry, is_new] =
      calculations_.try_emplace(spelling, std::ssize(all));
  if (is_new) all.push_back({std::move(formula.steps), type.is_boxed()});
  formula.arguments.insert(formula.arguments.begin(), Integer(entry->second));
  return CallOf("calculate", type, formula.arguments);
}

Bound Binder::MoveDate(const Bound& left, char op, const Bound& right) {
  const bool date_first = left.type.is_temporal();
  const Bound& moment = date_first ? left : right;
  const Bound& other = date_first ? right : left;
  const bool other_is_moment =
      other.type.is_temporal() || other.type.kind == Type::kText;
  if (op == '-' && other_is_moment) {
    const auto ordinal = [&](const Bound& side) {
      const Bound converted =
          AsTemporal(side, {moment.type.kind}, DateUse::kValue);
      return Fold(CallOf("ordinal", {Type::kInteger}, {converted}),
                  {converted});
    };
    Bound first = ordinal(left);
    return Calculated(std::move(first), '-', ordinal(right));
  }
  if (other_is_moment || (op != '+' && (op != '-' || !date_first))) {
    return Fail(
        InvalidArgument("arithmetic on a date can add or subtract days, and on "
                        "a time seconds, or subtract "
                        "one from another; for its parts, use EXTRACT"));
  }
  const Bound count = op == '+' ? other : Calculated(other, '*', Integer(-1));
  return Fold(
      Shifted(moment, count, moment.type.kind == Type::kDate ? "d" : "s"),
      {moment, count});
}

Bound Binder::AddInterval(const Bound& moment, char op,
                          const Expression& interval) {
  struct Unit {
    absl::string_view name;
    int64_t size;
    // As shift() names the unit that `size` counts.
    absl::string_view base;
  };
  static constexpr Unit kUnits[] = {{"YEAR", 12, "m"},   {"QUARTER", 3, "m"},
                                    {"MONTH", 1, "m"},   {"WEEK", 7, "d"},
                                    {"DAY", 1, "d"},     {"HOUR", 3600, "s"},
                                    {"MINUTE", 60, "s"}, {"SECOND", 1, "s"}};
  const Unit* unit = std::find_if(
      std::begin(kUnits), std::end(kUnits),
      [&](const Unit& each) { return each.name == interval.text; });
  if (unit == std::end(kUnits))
    return Fail(
        InvalidArgument(Quote(interval.text), " is no unit of an INTERVAL"));
  const Type::Kind kind = unit->base == "s" ? Type::kTime : Type::kDate;
  if (moment.type.is_temporal() && moment.type.kind != kind)
    return Fail(InvalidArgument(
        "a date moves by days or more, and a time by hours or less"));
  const Bound start = AsTemporal(moment, {kind}, DateUse::kValue);
  const Bound count = Calculated(BindValue(interval.operands[0]), '*',
                                 Integer(op == '+' ? unit->size : -unit->size));
  return Fold(Shifted(start, count, unit->base), {start, count});
}

const Bound& Binder::NotTemporal(const Bound& value, absl::string_view user) {
  if (value.type.is_temporal())
    Fail(InvalidArgument(user,
                         " takes a number, and not a date or a time; for their "
                         "parts, use EXTRACT"));
  return value;
}

}  // namespace dsline::sql
