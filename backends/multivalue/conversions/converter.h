#ifndef DSLINE_BACKENDS_MULTIVALUE_CONVERSIONS_CONVERTER_H_
#define DSLINE_BACKENDS_MULTIVALUE_CONVERSIONS_CONVERTER_H_

#include <functional>
#include <optional>
#include <string>

#include "absl/strings/string_view.h"
#include "absl/time/civil_time.h"
#include "backends/multivalue/conversions/conversion.h"

// The internals of conversion.h: a factory for each family of conversion codes,
// and the helpers that the families share.

namespace dsline::multivalue {

// MultiValue systems store a date as a count of days from this one.
inline constexpr absl::CivilDay kDayZero(1967, 12, 31);

// The two directions of one conversion code, for a value without marks. The
// text of a result with the status kBadData is ignored.
struct Converter {
  using Function = std::function<Converted(absl::string_view)>;

  Function out;
  Function in;
};

inline Converted BadData() { return {.status = ConversionStatus::kBadData}; }

// These three take what follows the code's leading letters (D, MT, or MD, ML or
// MR), and return nullopt if that is malformed.
std::optional<Converter> DateConverter(absl::string_view options,
                                       Dialect dialect);
std::optional<Converter> TimeConverter(absl::string_view options,
                                       Dialect dialect);
// `kind` is the letter after the M: D, L or R.
std::optional<Converter> NumberConverter(char kind, absl::string_view options,
                                         Dialect dialect);

// Takes the whole of any other code, and returns nullopt if it is unknown.
std::optional<Converter> TextConverter(absl::string_view code, Dialect dialect);

// Writes out the repeat counts of a mask, so that (#3-%4) becomes ###-%%%%.
std::string ExpandMask(absl::string_view text);

// Puts the characters of `text` in the slots of an expanded mask, starting from
// the right if `from_right`, and puts `fill` in each # that is left. Text for
// which there is no slot is dropped.
std::string ApplyMask(std::string mask, std::string text, bool from_right,
                      char fill);

// Removes up to `max` digits from the start of `text`, and returns their value;
// nullopt if there are none.
std::optional<int> ConsumeDigits(absl::string_view& text, size_t max = 9);

// Returns the number in `text` without its fraction; nullopt if `text` is not a
// number or does not fit 64 bits.
std::optional<int64_t> WholePart(absl::string_view text);

// Returns `count` delimited pieces of `text`, after skipping the first `skip`,
// as the G code does.
absl::string_view Pieces(absl::string_view text, char delimiter, int skip,
                         int count);

// Returns the day that is `number` days after kDayZero, if that lies in the
// years 1 to 9999.
std::optional<absl::CivilDay> DayNumbered(std::optional<int64_t> number);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_CONVERSIONS_CONVERTER_H_
