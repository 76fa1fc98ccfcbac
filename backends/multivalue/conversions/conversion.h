#ifndef DSLINE_BACKENDS_MULTIVALUE_CONVERSIONS_CONVERSION_H_
#define DSLINE_BACKENDS_MULTIVALUE_CONVERSIONS_CONVERSION_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

// BASIC's ICONV and OCONV, which convert between the stored form of a value
// (such as a day number) and its displayed form, as a conversion code (such as
// D2/) directs. No result depends on the locale or the time zone.

namespace dsline::multivalue {

// Whose rules to follow where systems disagree. docs/multivalue.md lists the
// differences.
enum class Dialect { kQm, kPick };

// Parses "qm" or "pick" in any letter case, and returns nullopt for empty text.
// Fails with INVALID_ARGUMENT for anything else.
absl::StatusOr<std::optional<Dialect>> ParseDialect(absl::string_view name);

// The values of BASIC's STATUS().
enum class ConversionStatus {
  kConverted = 0,
  kBadData = 1,
  kBadCode = 2,
  kRolledOver = 3
};

struct Converted {
  bool operator==(const Converted&) const = default;

  std::string text;
  ConversionStatus status = ConversionStatus::kConverted;
};

struct Converter;

// A code that has been read, for converting many values. Out() and In() do what
// Oconv() and Iconv() do.
class Conversion {
 public:
  Conversion(absl::string_view code, Dialect dialect);
  ~Conversion();

  Converted Out(absl::string_view value) const { return Apply(value, true); }
  Converted In(absl::string_view value) const { return Apply(value, false); }

 private:
  Converted Apply(absl::string_view value, bool out) const;

  std::vector<Converter> steps_;
  bool known_ = true;
};

// Oconv() and Iconv() convert a dynamic array element by element, and report
// the first status other than kConverted. `code` may be several codes separated
// by value marks, which apply in turn.

// Converts from the stored form. An element that cannot be converted is left as
// it is.
Converted Oconv(absl::string_view code, absl::string_view value,
                Dialect dialect);

// Converts to the stored form, applying the codes in reverse order. An element
// that cannot be converted becomes empty.
Converted Iconv(absl::string_view code, absl::string_view value,
                Dialect dialect);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_CONVERSIONS_CONVERSION_H_
