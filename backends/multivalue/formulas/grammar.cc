#include "backends/multivalue/formulas/grammar.h"

#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "common/status.h"

namespace dsline::multivalue {
namespace {

constexpr std::pair<absl::string_view, absl::string_view> kConstants[] = {
    {"IM", "\xFF"}, {"AM", "\xFE"},  {"FM", "\xFE"}, {"VM", "\xFD"},
    {"SM", "\xFC"}, {"SVM", "\xFC"}, {"TM", "\xFB"}, {"DS", "/"},
    {"TRUE", "1"},  {"FALSE", "0"}};

// Each with the conversion that makes it of today's date.
constexpr std::pair<absl::string_view, absl::string_view> kDateParts[] = {
    {"DAY", "DD"}, {"MONTH", "DM"}, {"YEAR", "D2Y"}, {"YEAR4", "D4Y"}};

}  // namespace

std::optional<Compiled> FixedVariable(absl::string_view name,
                                      const Expression::Pointer& today) {
  for (const auto& [known, text] : kConstants) {
    if (name == known) return Constant(text);
  }
  for (const auto& [known, code] : kDateParts) {
    if (name == known) return Call("OCONV", {today, Constant(code)});
  }
  return std::nullopt;
}

std::optional<std::string> VectorSubroutine(const Expression& name) {
  if (name.kind != Expression::kConstant ||
      !(absl::StartsWith(name.text, "-") || absl::StartsWith(name.text, "!")))
    return std::nullopt;
  std::string function = absl::AsciiStrToUpper(name.text.substr(1));
  if (FindVectorFunction(function) == nullptr && function != "SPLICE")
    return std::nullopt;
  return function;
}

bool IsBuiltIn(absl::string_view name) {
  return name == "REUSE" || name == "SPLICE" ||
         FindVectorFunction(name) != nullptr ||
         FindFunction(name, Dialect::kQm) != nullptr;
}

Compiled CallBuiltIn(absl::string_view name,
                     std::vector<Expression::Pointer> operands,
                     Dialect dialect) {
  if (name == "REUSE" && operands.size() == 1) return Reused(operands[0]);
  if (name == "SPLICE" && operands.size() == 3) {
    ASSIGN_OR_RETURN(const auto both, Call("CAT", {operands[0], operands[2]}));
    ASSIGN_OR_RETURN(const auto any, Call("LEN", {both}));
    ASSIGN_OR_RETURN(
        const auto spliced,
        Call("splice", {operands[0], Reused(operands[1]), operands[2]}, true));
    return Combine({.kind = Expression::kChoice,
                    .operands = {any, spliced, Constant("")}});
  }
  const VectorFunction* vector = FindVectorFunction(name);
  if (vector == nullptr) return Call(name, std::move(operands), false, dialect);
  for (size_t at = vector->arrays; at < operands.size(); ++at)
    operands[at] = Reused(operands[at]);
  return Call(vector->stem, std::move(operands), true, dialect);
}

}  // namespace dsline::multivalue
