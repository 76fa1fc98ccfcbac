#ifndef DSLINE_BACKENDS_MULTIVALUE_FORMULAS_GRAMMAR_H_
#define DSLINE_BACKENDS_MULTIVALUE_FORMULAS_GRAMMAR_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"
#include "backends/multivalue/formulas/expression.h"

// The parts of BASIC's expressions that I-types and programs share.
namespace dsline::multivalue {

struct InfixOperator {
  int precedence;
  absl::string_view token;
  absl::string_view function;
};

// A token stands before any that it starts with.
inline constexpr InfixOperator kInfixOperators[] = {
    {0, "AND", "AND"},       {0, "&", "AND"},
    {0, "OR", "OR"},         {0, "!", "OR"},
    {1, "<>", "NE"},         {1, "><", "NE"},
    {1, "!=", "NE"},         {1, "<=", "LE"},
    {1, "=<", "LE"},         {1, ">=", "GE"},
    {1, "=>", "GE"},         {1, "=", "EQ"},
    {1, "#", "NE"},          {1, "<", "LT"},
    {1, ">", "GT"},          {1, "EQ", "EQ"},
    {1, "NE", "NE"},         {1, "LT", "LT"},
    {1, "GT", "GT"},         {1, "LE", "LE"},
    {1, "GE", "GE"},         {1, "MATCHES", "MATCHES"},
    {1, "MATCH", "MATCHES"}, {2, ":", "CAT"},
    {2, "CAT", "CAT"},       {4, "+", "+"},
    {4, "-", "-"},           {5, "*", "*"},
    {5, "//", "IDIV"},       {5, "/", "/"},
    {6, "**", "PWR"},        {6, "^", "PWR"}};
inline constexpr int kJoining = 2;
// A value followed by a format in quotes, with no operator between.
inline constexpr int kFormatting = 3;
inline constexpr int kTightestInfix = 6;

// Returns the value of a variable that is a constant, or a part of the date
// `today`; or nullopt for any other. `name` is in upper case, without its @.
std::optional<Compiled> FixedVariable(absl::string_view name,
                                      const Expression::Pointer& today);

// UniVerse and UniData offer their vector functions as subroutines too. Returns
// the function that a name such as -CATS stands for, if any.
std::optional<std::string> VectorSubroutine(const Expression& name);

// These are for the functions that depend only on their arguments. `name` is in
// upper case. The second fails as Call() does.
bool IsBuiltIn(absl::string_view name);
Compiled CallBuiltIn(absl::string_view name,
                     std::vector<Expression::Pointer> operands,
                     Dialect dialect);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_FORMULAS_GRAMMAR_H_
