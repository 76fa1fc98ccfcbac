#include "backends/multivalue/formulas/formula.h"

#include <algorithm>

#include "absl/strings/strip.h"
#include "backends/multivalue/conversions/converter.h"
#include "backends/multivalue/data/dynamic_array.h"
#include "backends/multivalue/formulas/arithmetic.h"

namespace dsline::multivalue {
namespace {

using Result = absl::StatusOr<std::string>;
using Arguments = Function::Arguments;

constexpr absl::string_view kLevels = "\xFE\xFD\xFC";
// BASIC's default PRECISION.
constexpr int kShownDecimals = 4;
// For one field of one item.
constexpr int kMaxSteps = 1'000'000;

// Its own faults are INVALID_ARGUMENT.
class Evaluator {
 public:
  // `account` may be null if no expression reads another file.
  explicit Evaluator(Account* account) : account_(account) {}

  // What went wrong in the account, if anything did.
  const absl::Status& failure() const { return failure_; }

  // With `exact`, the result is for more arithmetic, and is not rounded.
  Result Evaluate(const Expression& node, const RawItem& item,
                  bool exact = false) {
    RETURN_IF_ERROR(Step(0));
    switch (node.kind) {
      case Expression::kConstant:
        return node.text;
      case Expression::kAttribute:
        if (node.index == 0) return item.id;
        return std::string(Extract(item.body, {static_cast<int>(node.index)}));
      case Expression::kRecord:
        return item.body;
      case Expression::kField:
        return Evaluate(*node.operands[0], item, exact);
      case Expression::kChoice: {
        ASSIGN_OR_RETURN(const auto condition,
                         Evaluate(*node.operands[0], item));
        return Evaluate(*node.operands[IsTrue(condition) ? 1 : 2], item, exact);
      }
      case Expression::kTranslation: {
        ASSIGN_OR_RETURN(const auto keys, Evaluate(*node.operands[0], item));
        return ForEach(node, {keys}, kLevels,
                       [&](Arguments key) { return Translate(node, key[0]); });
      }
      case Expression::kCall:
        break;
    }
    return Apply(node, item, exact);
  }

 private:
  absl::Status Step(size_t result_size) {
    if (++steps_ > kMaxSteps) return InvalidArgument("it takes too many steps");
    if (result_size > kLargestReply)
      return InvalidArgument("it grows too large");
    return absl::OkStatus();
  }

  Result Apply(const Expression& node, const RawItem& item, bool exact) {
    const Function& function = *node.function;
    std::vector<std::string> values;
    for (const Expression::Pointer& operand : node.operands) {
      ASSIGN_OR_RETURN(std::string value,
                       Evaluate(*operand, item, function.arithmetic));
      values.push_back(std::move(value));
    }
    const std::vector<absl::string_view> views(values.begin(), values.end());
    return ForEach(node, views, node.each ? kLevels : "",
                   [&](Arguments arguments) -> Result {
                     ASSIGN_OR_RETURN(std::string result,
                                      function.apply(arguments));
                     RETURN_IF_ERROR(Step(result.size()));
                     if (exact || !function.arithmetic) return result;
                     return Round(result, kShownDecimals);
                   });
  }

  // Applies `apply` to the elements at each position, down through `levels`.
  Result ForEach(const Expression& node, Arguments arrays,
                 absl::string_view levels,
                 absl::FunctionRef<Result(Arguments)> apply) {
    if (levels.empty()) return apply(arrays);
    std::vector<Elements> split;
    size_t count = 1;
    for (const absl::string_view array : arrays) {
      count = std::max(count, split.emplace_back(array, levels[0]).size());
    }
    std::string joined;
    std::vector<absl::string_view> elements(arrays.size());
    for (size_t position = 1; position <= count; ++position) {
      for (size_t at = 0; at < split.size(); ++at) {
        elements[at] = split[at].At(node.operands[at]->reused
                                        ? std::min(position, split[at].size())
                                        : position);
      }
      if (node.function != nullptr && !node.function->missing_operand.empty() &&
          position > std::max<size_t>(split[1].size(), 1) &&
          !node.operands[1]->reused) {
        elements[1] = node.function->missing_operand;
      }
      ASSIGN_OR_RETURN(const std::string result,
                       ForEach(node, elements, levels.substr(1), apply));
      if (position > 1) joined += levels[0];
      joined += result;
      RETURN_IF_ERROR(Step(joined.size()));
    }
    return joined;
  }

  Result Translate(const Expression& node, absl::string_view key) {
    if (key.empty()) return "";
    auto body = account_->Read({node.index}, key);
    failure_.Update(body.status());
    ASSIGN_OR_RETURN(std::optional<std::string> found, std::move(body));
    std::string text;
    if (found) {
      ASSIGN_OR_RETURN(text, Evaluate(*node.operands[1],
                                      {std::string(key), *std::move(found)}));
    }
    if (text.empty() && node.keeps_key) return std::string(key);
    return text;
  }

  Account* const account_;
  absl::Status failure_;
  int steps_ = 0;
};

ComputedValue ToComputedValue(Result result) {
  if (result.ok()) return {.text = *std::move(result)};
  return {.fault = std::string(result.status().message())};
}

}  // namespace

std::optional<Piece> PieceOf(const Field& field) {
  if (field.formula == nullptr) return std::nullopt;
  const Expression& call = *field.formula->expression;
  if (call.kind != Expression::kCall || call.operands.size() < 2 ||
      call.operands[0]->kind != Expression::kAttribute) {
    return std::nullopt;
  }
  const auto attribute = static_cast<int>(call.operands[0]->index);
  absl::string_view code = call.operands[1]->text;
  if (call.function->name == "FIELD" && call.operands.size() == 3 &&
      code.size() == 1) {
    const std::optional<int> position = ParseCount(call.operands[2]->text);
    if (position) return Piece{attribute, code[0], *position};
  } else if (field.recipe.correlatives && call.function->name == "OCONV" &&
             absl::ConsumePrefix(&code, "G")) {
    const int skipped = ConsumeDigits(code).value_or(0);
    if (code.size() == 2 && code[1] == '1')
      return Piece{attribute, code[0], skipped + 1};
  }
  return std::nullopt;
}

absl::StatusOr<ComputedValue> Compute(const Formula& formula,
                                      const RawItem& item, Account& account) {
  Evaluator evaluator(&account);
  Result result = evaluator.Evaluate(*formula.expression, item);
  RETURN_IF_ERROR(evaluator.failure());
  return ToComputedValue(std::move(result));
}

ComputedValue ComputeFromItem(const Expression& expression,
                              const RawItem& item) {
  return ToComputedValue(Evaluator(nullptr).Evaluate(expression, item));
}

}  // namespace dsline::multivalue
