// BASIC's functions of dynamic arrays.

#include <algorithm>

#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "backends/multivalue/data/dynamic_array.h"
#include "backends/multivalue/formulas/arithmetic.h"
#include "backends/multivalue/formulas/function_tables.h"
#include "common/decimal.h"
#include "common/status.h"

namespace dsline::multivalue::functions {
namespace {

// From the arguments after the first, but for the last `spare`.
absl::StatusOr<Address> AddressIn(Arguments a, size_t spare = 0) {
  a.remove_suffix(spare);
  Address address{};
  for (size_t level = 0; level < address.size(); ++level) {
    ASSIGN_OR_RETURN(const int position, IntegerAt(a, level + 1));
    address[level] = std::max(position, spare > 0 ? -1 : 0);
  }
  return address;
}

Result ExtractAt(Arguments a) {
  ASSIGN_OR_RETURN(const Address address, AddressIn(a));
  return std::string(address[0] == 0 ? a[0] : Extract(a[0], address));
}

Result DeleteAt(Arguments a) {
  ASSIGN_OR_RETURN(const Address address, AddressIn(a));
  return address[0] == 0 ? std::string(a[0]) : Remove(a[0], address);
}

template <decltype(Replace)* kPut>
Result PutAt(Arguments a) {
  ASSIGN_OR_RETURN(const Address address, AddressIn(a, 1));
  if (address[0] == 0) return InvalidArgument("a position is out of range");
  RETURN_IF_ERROR(CheckSize(
      std::max(0, *std::max_element(address.begin(), address.end()))));
  return kPut(a[0], address, a.back());
}

Result Total(absl::string_view array) {
  std::string total = "0";
  for (const absl::string_view element :
       absl::StrSplit(array, absl::ByAnyChar(kMarks))) {
    ASSIGN_OR_RETURN(total, Calculate('+', total, element));
  }
  return total;
}

// Adds up the lowest level that the array has, and keeps those above it.
Result Sum(Arguments a) {
  size_t lowest = 0;
  while (lowest + 1 < kMarks.size() && !absl::StrContains(a[0], kMarks[lowest]))
    ++lowest;
  std::string sums;
  for (absl::string_view rest = a[0];;) {
    const size_t end = rest.find_first_of(kMarks.substr(lowest + 1));
    ASSIGN_OR_RETURN(const std::string total, Total(rest.substr(0, end)));
    sums += total;
    if (end == absl::string_view::npos) return sums;
    sums += rest[end];
    rest.remove_prefix(end + 1);
  }
}

// Of the elements that are numbers.
template <int kSign>
Result Extreme(Arguments a) {
  absl::string_view best;
  for (const absl::string_view element :
       absl::StrSplit(a[0], absl::ByAnyChar(kMarks))) {
    if (Decimal::Parse(element) &&
        (best.empty() || kSign * Order(element, best) > 0))
      best = element;
  }
  return best.empty() ? "" : Calculate('+', best, "0");
}

// Moves each of the marks from `lowest` to `highest` by `step` levels.
Result Shift(absl::string_view array, char lowest, char highest, int step) {
  std::string shifted(array);
  for (char& c : shifted) {
    if (c >= lowest && c <= highest) c = static_cast<char>(c + step);
  }
  return shifted;
}

// Drops the empty attributes, values and subvalues at the end of each level.
Result Crop(Arguments a) {
  std::string cropped;
  const auto drop_marks_below = [&](char mark) {
    while (!cropped.empty() && cropped.back() >= kSubvalueMark &&
           cropped.back() < mark)
      cropped.pop_back();
  };
  for (const char c : a[0]) {
    if (c == kAttributeMark || c == kValueMark) drop_marks_below(c);
    cropped += c;
  }
  drop_marks_below(kItemMark);
  return cropped;
}

// (array, old values, new values)
Result Substitute(Arguments a) {
  const char mark = a.size() > 3 && !a[3].empty() ? a[3][0] : kValueMark;
  const Elements from(a[1], mark);
  const Elements to(a[2], mark);
  std::string result;
  for (absl::string_view rest = a[0];;) {
    const absl::string_view element =
        rest.substr(0, rest.find_first_of(kMarks));
    const auto found = std::find(from.begin(), from.end(), element);
    absl::StrAppend(&result, found == from.end()
                                 ? element
                                 : to.At(found - from.begin() + 1));
    RETURN_IF_ERROR(CheckSize(result.size()));
    if (element.size() == rest.size()) return result;
    result += rest[element.size()];
    rest.remove_prefix(element.size() + 1);
  }
}

// (array, value's position): that value of each attribute.
Result Slice(Arguments a) {
  ASSIGN_OR_RETURN(const int position, IntegerAt(a, 1));
  std::string slice;
  for (const absl::string_view attribute : absl::StrSplit(a[0], kAttributeMark))
    absl::StrAppend(&slice, Extract(attribute, {1, position}), "\xFE");
  slice.pop_back();
  return slice;
}

constexpr Function kArrayFunctions[] = {
    {"VSLICE", 2, 2, Slice},
    {"EXTRACT", 2, 4, ExtractAt},
    {"DELETE", 2, 4, DeleteAt},
    {"INSERT", 3, 5, PutAt<Insert>},
    {"REPLACE", 3, 5, PutAt<Replace>},
    {"SUM", 1, 1, Sum},
    {"SUMMATION", 1, 1, [](Arguments a) { return Total(a[0]); }},
    {"MAXIMUM", 1, 1, Extreme<1>},
    {"MINIMUM", 1, 1, Extreme<-1>},
    {"LOWER", 1, 1,
     [](Arguments a) { return Shift(a[0], kSubvalueMark, kItemMark, -1); }},
    {"RAISE", 1, 1,
     [](Arguments a) { return Shift(a[0], kTextMark, kAttributeMark, 1); }},
    {"CROP", 1, 1, Crop},
    {"SUBSTITUTE", 3, 4, Substitute},
};

}  // namespace

absl::Span<const Function> OnArrays() { return kArrayFunctions; }

}  // namespace dsline::multivalue::functions
