#ifndef DSLINE_BACKENDS_MULTIVALUE_CONVERSIONS_CONVERSION_H_
#define DSLINE_BACKENDS_MULTIVALUE_CONVERSIONS_CONVERSION_H_

#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

// ICONV and OCONV. No result depends on the locale or the time zone.

namespace dsline::multivalue {

// docs/multivalue.md says where they differ.
enum class Dialect { kQm, kPick };

// "qm" or "pick" in any letter case; nullopt for empty text. Fails with
// INVALID_ARGUMENT.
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

// Both convert a dynamic array element by element, and report the first status
// that is not 0. Value marks in `code` part several codes, which apply in turn.

// From the stored form. What cannot be converted is left as it is.
Converted Oconv(absl::string_view code, absl::string_view value,
                Dialect dialect);

// To the stored form, taking the codes backward. What cannot be converted is
// empty.
Converted Iconv(absl::string_view code, absl::string_view value,
                Dialect dialect);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_CONVERSIONS_CONVERSION_H_
