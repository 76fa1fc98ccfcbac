#include "backends/multivalue/conversions/format.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "backends/multivalue/conversions/converter.h"
#include "backends/multivalue/data/dynamic_array.h"
#include "common/decimal.h"

namespace dsline::multivalue {
namespace {

struct FormatCode {
  std::optional<int> width;
  char fill = ' ';
  char justification = 'L';
  std::optional<int> decimals;
  // The scale counts from the precision.
  int precision = 0;
  int scale = 0;
  std::string options;
  std::string mask;
};

std::optional<FormatCode> ReadFormatCode(absl::string_view text,
                                         int precision) {
  const auto is_justification = [&] {
    return !text.empty() &&
           absl::StrContains("CLRTU", absl::ascii_toupper(text[0]));
  };
  FormatCode code{.width = ConsumeDigits(text, 5), .precision = precision};
  if (text.size() > 2 && absl::StrContains("'\"", text[0]) &&
      text[2] == text[0]) {
    code.fill = text[1];
    text.remove_prefix(3);
  } else if (!text.empty() && !is_justification()) {
    code.fill = text[0];
    text.remove_prefix(1);
  }
  if (!is_justification()) return std::nullopt;
  code.justification = absl::ascii_toupper(text[0]);
  text.remove_prefix(1);
  code.decimals = ConsumeDigits(text, 1);
  code.scale = ConsumeDigits(text, 1).value_or(precision);
  for (; !text.empty() &&
         absl::StrContains("$,BCDEMNZ", absl::ascii_toupper(text[0]));
       text.remove_prefix(1)) {
    code.options += absl::ascii_toupper(text[0]);
  }
  code.mask = ExpandMask(text);
  return code;
}

std::string ShowNumber(const FormatCode& code, absl::string_view value,
                       Dialect dialect) {
  const auto has = [&](char option) {
    return absl::StrContains(code.options, option);
  };
  if (!code.decimals && !has('Z') && !has(',')) return std::string(value);
  const std::optional<Decimal> number =
      Decimal::Parse(value.empty() && dialect == Dialect::kQm ? "0" : value);
  if (!number) return std::string(value);
  const int shift = std::max(code.precision - code.scale, 0);
  const Decimal scaled(
      number->negative(), number->digits() + std::string(shift, '0'),
      number->scale() + std::max(code.scale - code.precision, 0));
  // A format's D marks what is not negative, as Pick's does, and B what is.
  std::string options = code.options;
  std::erase_if(options,
                [](char option) { return option == 'B' || option == 'D'; });
  if (has('B') || has('D')) options += 'N';
  std::string text = Oconv(absl::StrCat("MR",
                                        code.decimals.value_or(std::min(
                                            scaled.scale(), code.precision)),
                                        "0", options),
                           scaled.ToString(), dialect)
                         .text;
  if (absl::StartsWith(text, "-$")) std::swap(text[0], text[1]);
  if (has('E') && absl::StartsWith(text, " ")) text.erase(0, 1);
  if (has('B') || has('D'))
    text += scaled.negative() != has('B') ? "  "
            : dialect == Dialect::kQm     ? "db"
                                          : "DB";
  return text;
}

std::string Justified(const FormatCode& code, absl::string_view text,
                      size_t width) {
  if (text.size() <= width) {
    const size_t room = width - text.size();
    const size_t before = code.justification == 'R'   ? room
                          : code.justification == 'C' ? room / 2
                                                      : 0;
    std::string padded(width, code.fill);
    std::copy(text.begin(), text.end(), &padded[before]);
    return padded;
  }
  std::string folded;
  while (!text.empty()) {
    size_t size = std::min(width, text.size());
    size_t gap = 0;
    if (code.justification == 'T' && text.size() > width) {
      if (const size_t blank = text.rfind(' ', width);
          blank != absl::string_view::npos && blank > 0) {
        size = blank;
        gap = 1;
      }
    }
    absl::StrAppend(&folded, text.substr(0, size),
                    std::string(width - size, code.fill));
    text.remove_prefix(size + gap);
    if (!text.empty()) folded += kTextMark;
  }
  return folded;
}

}  // namespace

std::optional<std::string> Format(absl::string_view value,
                                  absl::string_view code, Dialect dialect,
                                  int precision) {
  if (absl::StartsWith(code, "D") || absl::StartsWith(code, "M")) {
    Converted converted = Oconv(code, value, dialect);
    if (converted.status != ConversionStatus::kBadCode)
      return std::move(converted.text);
  }
  const std::optional<FormatCode> read = ReadFormatCode(code, precision);
  if (!read) return std::nullopt;
  if (read->width == 0) return "";
  const std::string text =
      ApplyMask(read->mask, ShowNumber(*read, value, dialect),
                read->justification == 'R', read->fill);
  return read->width ? Justified(*read, text, *read->width) : text;
}

}  // namespace dsline::multivalue
