#include "backends/multivalue/formulas/expression.h"

#include <algorithm>

#include "backends/multivalue/data/dynamic_array.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::multivalue {
namespace {

// They bound the stack, and steps that each use the last one twice.
constexpr int kDeepestTree = 200;
constexpr int kLargestTree = 10'000;

}  // namespace

Expression::Pointer Constant(absl::string_view text) {
  return std::make_shared<Expression>(Expression{.text = std::string(text)});
}

Expression::Pointer Attribute(size_t number) {
  return std::make_shared<Expression>(
      Expression{.kind = Expression::kAttribute, .index = number});
}

Expression::Pointer Reused(const Expression::Pointer& operand) {
  auto copy = std::make_shared<Expression>(*operand);
  copy->reused = true;
  return copy;
}

Compiled Combine(Expression expression) {
  for (const Expression::Pointer& operand : expression.operands) {
    expression.depth = std::max(expression.depth, operand->depth + 1);
    expression.size += operand->size;
  }
  if (expression.depth > kDeepestTree || expression.size > kLargestTree) {
    return InvalidArgument("it is too complex");
  }
  return std::make_shared<Expression>(std::move(expression));
}

Compiled Call(absl::string_view function,
              std::vector<Expression::Pointer> operands, bool each,
              Dialect dialect) {
  const Function* found = FindFunction(function, dialect);
  if (found == nullptr)
    return InvalidArgument("the function ", Quote(function),
                           " is not supported");
  if (operands.size() < found->fewest_arguments ||
      operands.size() > found->max_arguments) {
    return InvalidArgument(function, " does not take ", operands.size(),
                           " arguments");
  }
  // Knowing which attribute is read lets grants decide who may see the result.
  if (function == "EXTRACT" && operands[0]->kind == Expression::kRecord &&
      operands[1]->kind == Expression::kConstant) {
    const size_t number = ParseCount(operands[1]->text).value_or(0);
    if (number > 0) {
      operands[0] = Attribute(number);
      operands[1] = Constant("1");
    }
  }
  each = each || found->arithmetic;
  // A result repeats like its operands, so that 2 * 3 acts as 6 does.
  const bool reused =
      each && std::all_of(operands.begin(), operands.end(),
                          [](const auto& one) { return one->reused; });
  return Combine({.kind = Expression::kCall,
                  .function = found,
                  .operands = std::move(operands),
                  .each = each,
                  .reused = reused});
}

}  // namespace dsline::multivalue
