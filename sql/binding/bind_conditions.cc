// The Binder's rules for WHERE and ON. It rewrites the conditions that SQLite
// could only test on every pair of rows.

#include <algorithm>
#include <set>

#include "sql/binding/binder.h"

namespace dsline::sql {
namespace {

// Returns the operands of a run of `op`, such as AND.
std::vector<const Expression*> OperandsOf(const Expression& whole,
                                          absl::string_view op) {
  std::vector<const Expression*> operands;
  for (std::vector<const Expression*> left = {&whole}; !left.empty();) {
    const Expression* next = left.back();
    left.pop_back();
    if (next->kind != Expression::kBinary || next->text != op) {
      operands.push_back(next);
    } else {
      left.insert(left.end(),
                  {&next->operands.back(), &next->operands.front()});
    }
  }
  return operands;
}

bool IsSimpleEquality(const Expression& condition) {
  return condition.kind == Expression::kBinary && condition.text == "=" &&
         std::none_of(condition.operands.begin(), condition.operands.end(),
                      [](const Expression& side) {
                        return side.kind == Expression::kRow ||
                               side.kind == Expression::kSubquery;
                      });
}

// Whether it compares one column with values, which SQLite hands to the
// column's table.
bool IsHandedOver(const Expression& condition) {
  const Precedence precedence = PrecedenceOf(condition.text).value_or(kPrimary);
  const auto is_name = [](const Expression& operand) {
    return operand.kind == Expression::kName;
  };
  return ((condition.kind == Expression::kBinary &&
           (precedence == kOrdering || condition.text == "IS")) ||
          (condition.kind == Expression::kBetween && !condition.negated)) &&
         std::count_if(condition.operands.begin(), condition.operands.end(),
                       is_name) == 1;
}

bool IsConstant(const Expression& value) {
  return value.kind != Expression::kName && value.query == nullptr &&
         value.filter == nullptr && value.window == nullptr &&
         std::all_of(value.operands.begin(), value.operands.end(), IsConstant);
}

// Returns how many comparisons of one column with constants it is, or else 0.
int PlainTestsIn(const Expression& condition) {
  const bool between = condition.kind == Expression::kBetween;
  if (!IsHandedOver(condition) &&
      (condition.kind != Expression::kBinary || condition.text != "="))
    return 0;
  const auto& operands = condition.operands;
  if (std::count_if(operands.begin(), operands.end(), IsConstant) + 1 !=
          std::ssize(operands) ||
      (operands[0].kind != Expression::kName &&
       (between || operands[1].kind != Expression::kName)))
    return 0;
  return between ? 2 : 1;
}

}  // namespace

// An equality, with the sources that each of its sides reads.
struct Binder::JoinTest {
  struct Side {
    // Returns the one source that it reads, if that is in `scope`.
    Source* Only(const Scope* scope) const {
      Source* first = sources.size() == 1 ? *sources.begin() : nullptr;
      return first != nullptr && first->scope == scope ? first : nullptr;
    }

    Bound value;
    std::set<Source*> sources;
  };

  Side sides[2];
  size_t position = 0;
};

std::vector<Bound> Binder::BindConjuncts(const Expression& condition,
                                         const Joined* joined) {
  std::vector<Bound> conjuncts;
  std::vector<JoinTest> tests;
  for (const Expression* conjunct : OperandsOf(condition, "AND")) {
    const Setting<int> plain(context_.run.binding_plain_tests,
                             PlainTestsIn(*conjunct));
    if (IsSimpleEquality(*conjunct)) {
      tests.push_back(BindJoinTest(*conjunct));
      tests.back().position = conjuncts.size();
      conjuncts.emplace_back();
      continue;
    }
    const bool is_or =
        conjunct->kind == Expression::kBinary && conjunct->text == "OR";
    for (Condition& each : is_or ? BindAlternatives(*conjunct)
                                 : std::vector{BindCondition(*conjunct)}) {
      const bool filters =
          each.only != nullptr &&
          (joined == nullptr || joined->item.join <= FromItem::kCross ||
           each.only == joined->source);
      if (filters && each.only->table != nullptr && !IsHandedOver(*conjunct))
        each.only->table->filters.push_back(each.value.Within(kAnd));
      conjuncts.push_back(std::move(each.value));
    }
  }
  if (joined == nullptr || joined->item.join <= FromItem::kCross)
    AddImpliedEqualities(tests, conjuncts);
  if (!failed()) IndexJoinKeys(tests, joined);
  for (const auto& [sides, position] : tests) {
    conjuncts[position] = {absl::StrCat(sides[0].value.Within(kOrdering), " = ",
                                        sides[1].value.Within(kOrdering)),
                           {Type::kInteger},
                           kEquality};
  }
  return conjuncts;
}

Binder::Condition Binder::BindCondition(const Expression& expression) {
  const auto first_use = std::ssize(used_);
  const int names_before = names_;
  Condition condition{BindTruth(expression)};
  const std::set<Source*> sources(used_.begin() + first_use, used_.end());
  // A subquery would have been given names.
  if (sources.size() == 1 && names_ == names_before &&
      used_.back() != nullptr && used_.back()->scope == scope_)
    condition.only = used_.back();
  return condition;
}

// Returns the OR, after simpler conditions that follow from it: those that all
// its alternatives have, among which is often a join, and what each alternative
// asks of one source, if all ask something of it.
std::vector<Binder::Condition> Binder::BindAlternatives(
    const Expression& condition) {
  const Level level(*this);
  context_.run.needs_row_keys = true;
  std::vector<Bound> alternatives;
  std::vector<Condition> implied;
  // By the source's name in SQL, so that the order is the same at every run.
  std::map<std::string, std::pair<Source*, std::vector<Bound>>> asked;
  for (const Expression* alternative : OperandsOf(condition, "OR")) {
    std::vector<Bound> conjuncts;
    std::map<Source*, std::vector<Bound>> of_source;
    std::set<std::string> texts;
    for (const Expression* conjunct : OperandsOf(*alternative, "AND")) {
      const Condition each = BindCondition(*conjunct);
      conjuncts.push_back(each.value);
      if (absl::StrContains(each.value.sql, "random")) continue;
      texts.insert(each.value.sql);
      if (alternatives.empty()) implied.push_back(each);
      if (each.only != nullptr) of_source[each.only].push_back(each.value);
    }
    std::erase_if(implied, [&](const Condition& each) {
      return !texts.contains(each.value.sql);
    });
    for (const auto& [source, tests] : of_source) {
      asked[source->sql_name].first = source;
      asked[source->sql_name].second.push_back(Connect(tests, kAnd));
    }
    alternatives.push_back(Connect(conjuncts, kAnd));
  }
  Condition whole{Connect(alternatives, kOr)};
  for (const auto& [name, of_source] : asked) {
    if (of_source.second.size() != alternatives.size()) continue;
    Condition part{Connect(of_source.second, kOr), of_source.first};
    (part.value.sql == whole.value.sql ? whole : implied.emplace_back()) =
        std::move(part);
  }
  implied.push_back(std::move(whole));
  return implied;
}

Binder::JoinTest Binder::BindJoinTest(const Expression& equality) {
  JoinTest test;
  for (const int side : {0, 1}) {
    const auto first_use = std::ssize(used_);
    test.sides[side].value = BindValue(equality.operands[side]);
    test.sides[side].sources.insert(used_.begin() + first_use, used_.end());
  }
  Bound* first = &test.sides[0].value;
  Bound* second = &test.sides[1].value;
  MakeComparable(first->constant ? std::vector{second, first}
                                 : std::vector{first, second});
  return test;
}

// From a = b and b = c follows a = c, which SQLite does not work out for
// virtual tables. It allows more orders of a join.
void Binder::AddImpliedEqualities(const std::vector<JoinTest>& tests,
                                  std::vector<Bound>& conjuncts) {
  // The pairs grow with the square of this.
  constexpr size_t kMostTests = 16;
  std::set<std::pair<std::string, std::string>> equal;
  for (const auto& [sides, position] : tests) {
    const Bound& a = sides[0].value;
    const Bound& b = sides[1].value;
    if (a.table == nullptr || b.table == nullptr ||
        a.type.kind != b.type.kind || a.type.is_boxed())
      continue;
    equal.insert({{a.sql, b.sql}, {b.sql, a.sql}});
  }
  if (equal.size() > 2 * kMostTests) return;
  for (const auto& [a, b] : std::set(equal)) {
    for (auto next = equal.lower_bound({b, ""});
         next != equal.end() && next->first == b; ++next) {
      const std::string c = next->second;
      if (a < c && equal.emplace(a, c).second)
        conjuncts.push_back(
            {absl::StrCat(a, " = ", c), {Type::kInteger}, kEquality});
    }
  }
}

// Rows can be looked up only by a column. Where a join has none, an expression
// is made a column of its source.
void Binder::IndexJoinKeys(std::vector<JoinTest>& tests, const Joined* joined) {
  // Whether the join lets `source` be read once for each row of the others.
  const auto can_be_inner = [&](const Source* source) {
    if (source == nullptr) return false;
    if (joined == nullptr) return !source->nullable;
    return joined->item.join == FromItem::kInner
               ? source == joined->source || !source->nullable
               : source == joined->source;
  };
  const auto joins = [&](const JoinTest::Side& side,
                         const JoinTest::Side& other) {
    Source* source = side.Only(scope_);
    return can_be_inner(source) && !other.sources.empty() &&
           !other.sources.contains(source) && !other.sources.contains(nullptr);
  };
  std::set<const Source*> linked;
  for (const JoinTest& test : tests) {
    for (const int side : {0, 1}) {
      if (!test.sides[side].value.is_stored ||
          !joins(test.sides[side], test.sides[1 - side]))
        continue;
      for (const JoinTest::Side& each : test.sides)
        linked.insert(each.sources.begin(), each.sources.end());
    }
  }
  for (JoinTest& test : tests) {
    for (const int side : {1, 0}) {
      Bound& value = test.sides[side].value;
      Source* source = test.sides[side].Only(scope_);
      if (!joins(test.sides[side], test.sides[1 - side]) ||
          linked.contains(source) || !source->stands_alone)
        continue;
      source->join_keys.push_back(value.sql);
      const size_t collation = value.precedence == kCollation
                                   ? value.sql.rfind(" COLLATE ")
                                   : value.sql.size();
      value.sql = absl::StrCat(source->sql_name, ".e", source->join_keys.size(),
                               value.sql.substr(collation));
      value.precedence = kCollation;
      break;
    }
  }
}

Bound Binder::Connect(const std::vector<Bound>& conditions,
                      Precedence connective) {
  if (conditions.size() == 1) return conditions[0];
  Bound whole{"", {Type::kInteger}, connective};
  for (const Bound& condition : conditions)
    absl::StrAppend(&whole.sql,
                    whole.sql.empty()    ? ""
                    : connective == kAnd ? " AND "
                                         : " OR ",
                    condition.Within(connective));
  return whole;
}

}  // namespace dsline::sql
