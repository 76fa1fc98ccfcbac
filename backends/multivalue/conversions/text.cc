// The codes MC, MX, MY, G, T, L, P and R.

#include "common/text/text.h"

#include <algorithm>
#include <limits>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "backends/multivalue/conversions/converter.h"
#include "backends/multivalue/conversions/pattern.h"
#include "common/decimal.h"

namespace dsline::multivalue {
namespace {

template <typename Function>
Converter BothWays(const Function& function) {
  return {function, function};
}

// Text that is UTF-8 is measured in characters, and any other in bytes.
size_t LengthOf(absl::string_view text) {
  return IsUtf8(text) ? CountCharacters(text) : text.size();
}

std::string Substring(absl::string_view text, size_t skip, size_t count) {
  if (!IsUtf8(text))
    return std::string(text.substr(std::min(skip, text.size()), count));
  for (; skip > 0 && ConsumeCodePoint(text); --skip) {
  }
  absl::string_view rest = text;
  for (; count > 0 && ConsumeCodePoint(rest); --count) {
  }
  return std::string(text.substr(0, text.size() - rest.size()));
}

// Bytes beyond ASCII count as letters, so that no accented name is torn apart.
bool IsLetter(unsigned char c) {
  return absl::ascii_isalpha(c) || !absl::ascii_isascii(c);
}

Converter Keeping(bool (*test)(unsigned char), bool wanted) {
  return BothWays([=](absl::string_view text) {
    std::string kept(text);
    std::erase_if(kept, [=](char c) { return test(c) != wanted; });
    return Converted{kept};
  });
}

Converted Capitalized(absl::string_view text) {
  std::string result = absl::AsciiStrToLower(text);
  for (size_t i = 0; i < result.size(); ++i) {
    if (i == 0 || !IsLetter(result[i - 1]))
      result[i] = absl::ascii_toupper(result[i]);
  }
  return {result};
}

bool IsHex(absl::string_view text) {
  return !text.empty() &&
         std::all_of(text.begin(), text.end(), absl::ascii_isxdigit);
}

Converted NumberToHex(absl::string_view stored) {
  if (stored.empty()) return {};
  const std::optional<int64_t> number = WholePart(stored);
  if (!number) return BadData();
  const bool is_word =
      *number < 0 && *number >= std::numeric_limits<int32_t>::min();
  return {absl::StrFormat("%X", is_word ? static_cast<uint32_t>(*number)
                                        : static_cast<uint64_t>(*number))};
}

Converted HexToNumber(absl::string_view text) {
  uint64_t number = 0;
  if (!IsHex(text) || !absl::SimpleHexAtoi(text, &number)) return BadData();
  return {absl::StrCat(number)};
}

Converted BytesToHex(absl::string_view bytes) {
  return {absl::AsciiStrToUpper(absl::BytesToHexString(bytes))};
}

Converted HexToBytes(absl::string_view text) {
  if (text.empty()) return {};
  const std::optional<std::string> bytes = ParseHex(text);
  return bytes && !text.empty() ? Converted{*bytes} : BadData();
}

std::optional<Converter> CharacterConverter(absl::string_view option) {
  if (option == "U") {
    return BothWays([](absl::string_view text) {
      return Converted{absl::AsciiStrToUpper(text)};
    });
  }
  if (option == "L") {
    return BothWays([](absl::string_view text) {
      return Converted{absl::AsciiStrToLower(text)};
    });
  }
  if (option == "T") return BothWays(Capitalized);
  if (option == "A" || option == "/A") return Keeping(IsLetter, option == "A");
  if (option == "N" || option == "/N")
    return Keeping(absl::ascii_isdigit, option == "N");
  const auto from_hex = [](absl::string_view text) {
    return text.empty() ? Converted() : HexToNumber(text);
  };
  if (option == "D" || option == "DX") return Converter{NumberToHex, from_hex};
  if (option == "X" || option == "XD") return Converter{from_hex, NumberToHex};
  return std::nullopt;
}

Converter QmHexConverter() {
  const auto in_whole_bytes = [](absl::string_view stored) {
    Converted hex = NumberToHex(stored);
    hex.text.insert(0, hex.text.size() % 2, '0');
    return hex;
  };
  return {in_whole_bytes, HexToNumber};
}

std::optional<Converter> GroupConverter(absl::string_view options) {
  const int skip = ConsumeDigits(options).value_or(0);
  if (options.empty()) return std::nullopt;
  const char delimiter = options[0];
  options.remove_prefix(1);
  const std::optional<int> count = ConsumeDigits(options);
  if (!count || !options.empty()) return std::nullopt;
  return BothWays([=, pieces = *count](absl::string_view text) {
    return Converted{std::string(Pieces(text, delimiter, skip, pieces))};
  });
}

// `options` is nothing, a number, or two with a comma between.
std::optional<Converter> LengthConverter(char kind, absl::string_view options,
                                         Dialect dialect) {
  const std::optional<int> first = ConsumeDigits(options);
  const bool has_second = first && absl::ConsumePrefix(&options, ",");
  const std::optional<int> second =
      has_second ? ConsumeDigits(options) : std::nullopt;
  if (!options.empty() || has_second != second.has_value() ||
      (kind == 'T' && !first)) {
    return std::nullopt;
  }
  const size_t start = has_second ? first.value_or(0) : 0;
  const size_t size = second.value_or(first.value_or(0));
  return BothWays([=](absl::string_view text) -> Converted {
    const size_t length = LengthOf(text);
    if (kind == 'L' && size == 0 && !has_second) return {absl::StrCat(length)};
    if (kind == 'L')
      return {std::string(length >= start && length <= size ? text : "")};
    if (has_second)
      return {Substring(text, std::max<size_t>(start, 1) - 1, size)};
    return {Substring(
        text, dialect == Dialect::kQm ? length - std::min(length, size) : 0,
        size)};
  });
}

// Keeps a value that fits one of (pattern);(pattern)...
std::optional<Converter> PatternConverter(absl::string_view options) {
  if (!absl::ConsumePrefix(&options, "(") ||
      !absl::ConsumeSuffix(&options, ")"))
    return std::nullopt;
  std::vector<std::string> patterns;
  for (const absl::string_view part : absl::StrSplit(options, ");(")) {
    for (const absl::string_view pattern : absl::StrSplit(part, ")/("))
      patterns.emplace_back(pattern);
  }
  return BothWays([patterns](absl::string_view text) {
    for (const std::string& pattern : patterns) {
      if (IsTooLargeToMatch(text, pattern)) return BadData();
      if (MatchPattern(text, pattern)) return Converted{std::string(text)};
    }
    return Converted();
  });
}

// Keeps a number that lies in one of low,high;low,high...
std::optional<Converter> RangeConverter(absl::string_view options) {
  std::vector<std::pair<Decimal, Decimal>> ranges;
  for (const absl::string_view range :
       absl::StrSplit(options, absl::ByAnyChar(";/"))) {
    const std::pair<absl::string_view, absl::string_view> ends =
        absl::StrSplit(range, absl::MaxSplits(',', 1));
    const std::optional<Decimal> low = Decimal::Parse(ends.first);
    const std::optional<Decimal> high = Decimal::Parse(ends.second);
    if (!low || !high) return std::nullopt;
    ranges.emplace_back(*low, *high);
  }
  return BothWays([ranges](absl::string_view text) {
    const std::optional<Decimal> number = Decimal::Parse(text);
    for (const auto& [low, high] : ranges) {
      if (number && number->Compare(low) >= 0 && number->Compare(high) <= 0)
        return Converted{std::string(text)};
    }
    return Converted();
  });
}

}  // namespace

std::optional<Converter> TextConverter(absl::string_view code,
                                       Dialect dialect) {
  const std::string upper = absl::AsciiStrToUpper(code);
  if (absl::StartsWith(upper, "MC")) return CharacterConverter(upper.substr(2));
  if (upper == "MX" && dialect == Dialect::kQm) return QmHexConverter();
  if (upper == "MX" || upper == "MX0C")
    return Converter{BytesToHex, HexToBytes};
  if (upper == "MY") return Converter{HexToBytes, BytesToHex};
  if (upper[0] == 'G') return GroupConverter(code.substr(1));
  if (upper[0] == 'P') return PatternConverter(code.substr(1));
  if (upper[0] == 'R') return RangeConverter(code.substr(1));
  if (upper[0] == 'T' || upper[0] == 'L')
    return LengthConverter(upper[0], code.substr(1), dialect);
  return std::nullopt;
}

}  // namespace dsline::multivalue
