#include "common/csv/numbers.h"

#include <algorithm>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "common/decimal.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline {
namespace {

// A number without its ornaments.
struct Figure {
  bool negative = false;
  // With points and commas, and a blank for any other grouping mark.
  std::string digits;
  std::optional<int> exponent;
};

// Takes the first of `ornaments` that stands at either end.
bool Consume(absl::string_view& text,
             std::initializer_list<absl::string_view> ornaments) {
  for (const absl::string_view ornament : ornaments) {
    if (absl::ConsumePrefix(&text, ornament) ||
        absl::ConsumeSuffix(&text, ornament)) {
      text = absl::StripAsciiWhitespace(text);
      return true;
    }
  }
  return false;
}

bool ConsumeMinus(absl::string_view& text) {
  if (text.size() > 2 && ((text.front() == '(' && text.back() == ')') ||
                          (text.front() == '<' && text.back() == '>'))) {
    text = absl::StripAsciiWhitespace(text.substr(1, text.size() - 2));
    return true;
  }
  if (absl::EndsWithIgnoreCase(text, "CR")) {
    text = absl::StripAsciiWhitespace(text.substr(0, text.size() - 2));
    return true;
  }
  return Consume(text, {"-", "−"});
}

std::optional<Figure> ParseFigure(absl::string_view shown) {
  const std::string spaced = absl::StrReplaceAll(
      shown, {{"\u00A0", " "}, {"\u202F", " "}, {"'", " "}, {"’", " "}});
  absl::string_view text = absl::StripAsciiWhitespace(spaced);
  const auto consume_currency = [&] {
    return Consume(text, {"$", "€", "£", "¥"});
  };
  Figure figure;
  const bool currency = consume_currency();
  // A spreadsheet's accounting format shows zero so.
  if (currency && text == "-") return Figure{.digits = "0"};
  figure.negative = ConsumeMinus(text);
  if (!figure.negative) Consume(text, {"+"});
  if (!currency) consume_currency();
  if (const size_t e = text.find_first_of("eE"); e != absl::string_view::npos) {
    constexpr int kLargestExponent = 400;
    int exponent = 0;
    if (!absl::SimpleAtoi(text.substr(e + 1), &exponent) ||
        exponent < -kLargestExponent || exponent > kLargestExponent) {
      return std::nullopt;
    }
    figure.exponent = exponent;
    text = text.substr(0, e);
  }
  if (text.find_first_not_of("0123456789., ") != absl::string_view::npos ||
      std::none_of(text.begin(), text.end(), absl::ascii_isdigit)) {
    return std::nullopt;
  }
  figure.digits = std::string(text);
  return figure;
}

// The digits of `whole`, if it is thousands, or lakhs, grouped by `mark`.
std::optional<std::string> Ungroup(absl::string_view whole, char mark) {
  const std::vector<absl::string_view> groups = absl::StrSplit(whole, mark);
  if (groups.size() < 2 || groups[0].size() > 3 || groups.back().size() != 3 ||
      !std::all_of(groups.begin(), groups.end(), IsDigits) ||
      groups[0][0] == '0') {
    return std::nullopt;
  }
  for (size_t i = 1; i + 1 < groups.size(); ++i) {
    const size_t size = groups[i].size();
    if (size != groups[1].size() || (size != 3 && (size != 2 || mark != ',')))
      return std::nullopt;
  }
  return absl::StrJoin(groups, "");
}

// digits[.digits], if `digits` is a number whose decimal mark is `mark`.
std::optional<std::string> WithMark(absl::string_view digits, char mark) {
  const std::pair<std::string, std::string> parts =
      absl::StrSplit(digits, absl::MaxSplits(mark, 1));
  const auto& [grouped, fraction] = parts;
  std::optional<std::string> whole = Ungroup(grouped, mark == '.' ? ',' : '.');
  if (!whole) whole = Ungroup(grouped, ' ');
  if (!whole && (grouped.empty() || IsDigits(grouped))) whole = grouped;
  if (!whole || (!fraction.empty() && !IsDigits(fraction))) return std::nullopt;
  return absl::StrCat(whole->empty() ? "0" : *whole,
                      fraction.empty() ? "" : ".", fraction);
}

// The decimal mark, if `digits` is a number with only one of the two.
std::optional<char> OnlyMarkOf(absl::string_view digits) {
  const bool point = WithMark(digits, '.').has_value();
  if (point == WithMark(digits, ',').has_value()) return std::nullopt;
  return point ? '.' : ',';
}

std::string Expand(const std::string& digits, int exponent) {
  const Decimal number = *Decimal::Parse(digits);
  const int scale = number.scale() - exponent;
  return Decimal(false, number.digits() + std::string(std::max(0, -scale), '0'),
                 std::max(0, scale))
      .ToString();
}

}  // namespace

NumberReader::NumberReader(const TableOptions& options, char separator)
    : comma_separated_(separator == ','),
      exponents_(options.exponents),
      mark_is_given_(!options.decimal_mark.empty()) {
  if (mark_is_given_) mark_ = options.decimal_mark[0];
}

void NumberReader::Observe(absl::string_view text) {
  if (mark_ || text.find_first_of(".,") == absl::string_view::npos) return;
  if (const std::optional<Figure> figure = ParseFigure(text))
    mark_ = OnlyMarkOf(figure->digits);
}

absl::StatusOr<char> NumberReader::MarkFor(absl::string_view digits,
                                           int scale) const {
  if (mark_is_given_) return *mark_;
  std::optional<char> mark = OnlyMarkOf(digits);
  // Where commas separate, they are rarely the decimal mark too.
  if (!mark && comma_separated_ &&
      (absl::StrContains(digits, '.') || (!mark_ && scale >= 0 && scale < 3))) {
    mark = '.';
  }
  if (!mark && !mark_)
    return InvalidArgument("can be read in two ways; give --decimal-mark");
  if (mark && mark_ && mark != mark_) {
    return InvalidArgument(
        "has another decimal mark than the file's other numbers; correct it, "
        "or give --decimal-mark");
  }
  return mark ? *mark : *mark_;
}

absl::StatusOr<std::string> NumberReader::Read(absl::string_view text,
                                               int scale) {
  const std::optional<Figure> figure = ParseFigure(text);
  if (!figure ||
      (!WithMark(figure->digits, '.') && !WithMark(figure->digits, ','))) {
    return InvalidArgument(Quote(text), " is not a number");
  }
  if (figure->digits.find_first_of(".,") != std::string::npos) {
    const absl::StatusOr<char> mark = MarkFor(figure->digits, scale);
    if (!mark.ok())
      return InvalidArgument(Quote(text), " ", mark.status().message());
    mark_ = *mark;
  }
  std::optional<std::string> digits =
      WithMark(figure->digits, mark_.value_or('.'));
  if (!digits) {
    return InvalidArgument(Quote(text),
                           " is not a number with the --decimal-mark given");
  }
  if (figure->exponent && scale == kReal) {
    absl::StrAppend(&*digits, "e", *figure->exponent);
  } else if (figure->exponent &&
             (exponents_ ||
              Decimal::Parse(*digits)->scale() - *figure->exponent >= scale)) {
    // It shows every decimal that the column holds, or is said to be exact.
    digits = Expand(*digits, *figure->exponent);
  } else if (figure->exponent) {
    return InvalidArgument(Quote(text),
                           " may have lost digits in a spreadsheet; save it in "
                           "full, or give --exponents if it is exact");
  }
  return (figure->negative ? "-" : "") + *digits;
}

std::optional<double> NumberReader::Estimate(absl::string_view text) const {
  if (text.empty() || absl::ascii_isalpha(text[0])) return std::nullopt;
  // Nearly all are plain, and every cell of every row comes here.
  double number = 0;
  double divisor = 0;
  size_t at = text[0] == '-' ? 1 : 0;
  for (; at < text.size(); ++at) {
    if (absl::ascii_isdigit(text[at])) {
      number = number * 10 + (text[at] - '0');
      divisor *= 10;
    } else if (text[at] == mark_.value_or('.') && divisor == 0) {
      divisor = 1;
    } else {
      break;
    }
  }
  if (at == text.size() && absl::ascii_isdigit(text.back()))
    return (text[0] == '-' ? -number : number) / std::max(divisor, 1.0);
  if (at + 1 < text.size() && at > 0 &&
      (text[at] == '-' || text[at] == '/' || text[at] == ':'))
    return std::nullopt;
  const std::optional<Figure> figure = ParseFigure(text);
  if (!figure || figure->exponent) return std::nullopt;
  const std::optional<std::string> digits = WithMark(
      figure->digits, OnlyMarkOf(figure->digits).value_or(mark_.value_or('.')));
  if (!digits || !absl::SimpleAtod(*digits, &number)) return std::nullopt;
  return figure->negative ? -number : number;
}

bool LooksRounded(absl::string_view text) {
  const size_t size = text.size();
  return size >= 7 && text.substr(size - 4, 2) == "E+" &&
         absl::ascii_isdigit(text[0]) && (text[1] == '.' || text[1] == ',') &&
         IsDigits(text.substr(2, size - 6)) && IsDigits(text.substr(size - 2));
}

}  // namespace dsline
