#include "backends/compare.h"

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/strip.h"
#include "backends/row_printer.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline {
namespace {

// In the order of Comparison.
constexpr absl::string_view kNames[] = {"=",  "<>",     "<",    "<=",      ">",
                                        ">=", "starts", "ends", "contains"};

// Negative, zero or positive; nullopt for values that do not compare.
std::optional<int> Order(const v1::Value& a, const v1::Value& b) {
  const std::optional<Decimal> left = ExactNumber(a);
  const std::optional<Decimal> right = ExactNumber(b);
  if (left && right) return left->Compare(*right);
  if (a.kind_case() != b.kind_case() || a.has_invalid() || a.has_list() ||
      a.has_decimal()) {
    return std::nullopt;
  }
  if (!a.has_real()) return PlainText(a).compare(PlainText(b));
  if (a.real() == b.real()) return 0;
  if (a.real() < b.real()) return -1;
  return a.real() > b.real() ? std::optional(1) : std::nullopt;
}

}  // namespace

absl::StatusOr<Comparison> ParseComparison(absl::string_view op) {
  if (op.empty()) return Comparison::kEqual;
  for (size_t i = 0; i < std::size(kNames); ++i) {
    if (absl::EqualsIgnoreCase(op, kNames[i]))
      return static_cast<Comparison>(i);
  }
  return InvalidArgument("op ", Quote(op),
                         " must be one of = <> < <= > >= starts ends contains");
}

absl::string_view NameOf(Comparison comparison) {
  return kNames[static_cast<int>(comparison)];
}

bool Passes(const v1::Value& value, Comparison comparison,
            const v1::Value& wanted) {
  const bool texts = value.has_text() && wanted.has_text();
  const std::optional<int> order = Order(value, wanted);
  switch (comparison) {
    case Comparison::kEqual:
      return order == 0;
    case Comparison::kUnequal:
      return order != 0;
    case Comparison::kBelow:
      return order && *order < 0;
    case Comparison::kAtMost:
      return order && *order <= 0;
    case Comparison::kAbove:
      return order && *order > 0;
    case Comparison::kAtLeast:
      return order && *order >= 0;
    case Comparison::kStarts:
      return texts && absl::StartsWith(value.text(), wanted.text());
    case Comparison::kEnds:
      return texts && absl::EndsWith(value.text(), wanted.text());
    case Comparison::kContains:
      return texts && absl::StrContains(value.text(), wanted.text());
  }
  return false;
}

std::optional<Decimal> ExactNumber(const v1::Value& value) {
  if (value.has_integer()) return Decimal::Parse(absl::StrCat(value.integer()));
  return value.has_decimal() ? Decimal::Parse(value.decimal()) : std::nullopt;
}

absl::Status CheckComparable(v1::ColumnType type, const v1::Value& wanted) {
  // The kinds of Value are numbered as the column types are.
  static_assert(static_cast<int>(v1::Value::kRaw) == v1::COLUMN_TYPE_RAW);
  const bool numeric =
      type == v1::COLUMN_TYPE_INTEGER || type == v1::COLUMN_TYPE_DECIMAL;
  if (wanted.kind_case() == v1::Value::KIND_NOT_SET ||
      (numeric ? ExactNumber(wanted).has_value()
               : static_cast<int>(wanted.kind_case()) == type)) {
    return absl::OkStatus();
  }
  return InvalidArgument(Quote(PlainText(wanted)), " is not of the type ",
                         absl::AsciiStrToLower(absl::StripPrefix(
                             v1::ColumnType_Name(type), "COLUMN_TYPE_")));
}

}  // namespace dsline
