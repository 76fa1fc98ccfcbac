// Arithmetic and logic that is too frequent to go through text.
#include <random>

#include "backends/multivalue/basic/runtime/intrinsics.h"
#include "common/status.h"

namespace dsline::multivalue::basic {
namespace {

// Each of these stands in for the function of its name, which the instruction
// also has, and which deals with dynamic arrays.
template <Number (*kOperate)(const Number&)>
void OnNumber(Operands o) {
  if (o[0].kind() == Value::kNumber)
    return o.result().SetNumber(kOperate(o[0].number()));
  if (HasElements(o[0])) return o.machine().Apply(o.instruction());
  o.result().SetNumber(kOperate(o.machine().NumberOf(o[0])));
}

Number WithoutFraction(const Number& number) { return number.Truncated(); }
Number Negated(const Number& number) { return -number; }
Number Magnitude(const Number& number) {
  return number.negative() ? -number : number;
}

void Remainder(Operands o) {
  // The dialects agree unless a number is negative.
  if (o[0].is_whole() && o[1].is_whole() && o[0].whole() >= 0 &&
      o[1].whole() > 0)
    return o.ReturnWhole(o[0].whole() % o[1].whole());
  o.machine().Apply(o.instruction());
}

void WholeQuotient(Operands o) {
  if (o[0].is_whole() && o[1].is_whole() && o[1].whole() > 0)
    return o.ReturnWhole(o[0].whole() / o[1].whole());
  o.machine().Apply(o.instruction());
}

template <bool kBoth>
void Logical(Operands o) {
  const bool left = o.machine().IsTrue(o[0]);
  const bool right = o.machine().IsTrue(o[1]);
  o.ReturnTruth(kBoth ? left && right : left || right);
}

void Random(Operands o) {
  std::unique_ptr<std::mt19937>& source = o.machine().registers().random;
  if (source == nullptr)
    source = std::make_unique<std::mt19937>(std::random_device()());
  const int limit = o.Integer(0);
  const int drawn = std::uniform_int_distribution(
      0, std::max(std::abs(limit), 1) - 1)(*source);
  o.ReturnWhole(limit < 0 ? -drawn : drawn);
}

void Randomize(Operands o) {
  o.machine().registers().random = std::make_unique<std::mt19937>(
      o.size() == 0 ? std::random_device()() : o.Integer(0));
}

// (number, how many labels): the label that ON GOTO takes.
void ChooseLabel(Operands o) {
  const int number = o.Integer(0);
  o.ReturnWhole(
      o.modes().pick_jump_range ? number : std::clamp(number, 1, o.Integer(1)));
}

constexpr Intrinsic kNumberIntrinsics[] = {
    {"fast INT", 1, 1, OnNumber<WithoutFraction>},
    {"fast NEG", 1, 1, OnNumber<Negated>},
    {"fast ABS", 1, 1, OnNumber<Magnitude>},
    {"fast MOD", 2, 2, Remainder},
    {"fast REM", 2, 2, Remainder},
    {"fast IDIV", 2, 2, WholeQuotient},
    {"fast AND", 2, 2, Logical<true>},
    {"fast OR", 2, 2, Logical<false>},
    {"fast NOT", 1, 1,
     [](Operands o) { o.ReturnTruth(!o.machine().IsTrue(o[0])); }},
    {"fast NUM", 1, 1,
     [](Operands o) {
       o.ReturnTruth(o[0].kind() == Value::kNumber ||
                     (o[0].kind() != Value::kFile &&
                      (o.Text(0).empty() || Number::Parse(o.Text(0)))));
     }},
    {"RND", 1, 1, Random},
    {"randomize", 0, 1, Randomize},
    {"choose label", 2, 2, ChooseLabel},
};

}  // namespace

absl::Span<const Intrinsic> NumberIntrinsics() { return kNumberIntrinsics; }

}  // namespace dsline::multivalue::basic
