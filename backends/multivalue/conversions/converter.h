#ifndef DSLINE_BACKENDS_MULTIVALUE_CONVERSIONS_CONVERTER_H_
#define DSLINE_BACKENDS_MULTIVALUE_CONVERSIONS_CONVERTER_H_

#include <functional>
#include <optional>
#include <string>

#include "absl/strings/string_view.h"
#include "absl/time/civil_time.h"
#include "backends/multivalue/conversions/conversion.h"

// What the families of conversion codes share.

namespace dsline::multivalue {

inline constexpr absl::CivilDay kDayZero(1967, 12, 31);

// One code, for a value without marks. A result of bad data need have no text.
struct Converter {
  using Function = std::function<Converted(absl::string_view)>;

  Function out;
  Function in;
};

inline Converted BadData() { return {.status = ConversionStatus::kBadData}; }

// These take the code after its own letters, and give nullopt for a bad one.
std::optional<Converter> DateConverter(absl::string_view options,
                                       Dialect dialect);
std::optional<Converter> TimeConverter(absl::string_view options,
                                       Dialect dialect);
// `kind` is the letter after the M: D, L or R.
std::optional<Converter> NumberConverter(char kind, absl::string_view options,
                                         Dialect dialect);

// This takes the whole of any other code.
std::optional<Converter> TextConverter(absl::string_view code, Dialect dialect);

// A mask such as (#3-%4) with its counts written out.
std::string ExpandMask(absl::string_view text);

// Puts `text` in the slots of an expanded mask, and `fill` in each # that is
// left. What does not fit is cut from the far side.
std::string ApplyMask(std::string mask, std::string text, bool from_right,
                      char fill);

// Removes up to `max` digits, and gives their number if there were any.
std::optional<int> ConsumeDigits(absl::string_view& text, size_t max = 9);

// A stored number without its fraction; nullopt if it is none, or is huge.
std::optional<int64_t> WholePart(absl::string_view text);

// What the G code gives: `count` pieces of `text` after the first `skip`.
absl::string_view Pieces(absl::string_view text, char delimiter, int skip,
                         int count);

// The day with this number, if it lies in the years 1 to 9999.
std::optional<absl::CivilDay> DayNumbered(std::optional<int64_t> number);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_CONVERSIONS_CONVERTER_H_
