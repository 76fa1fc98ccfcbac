// The codes MD, ML and MR: {n{m}}{options}{mask}.

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "backends/multivalue/conversions/converter.h"
#include "common/decimal.h"

namespace dsline::multivalue {
namespace {

struct NumberCode {
  bool Has(char option) const {
    return !options.empty() && absl::StrContains(options, option);
  }

  char kind;
  Dialect dialect;
  // Whether it gives a number of decimals. Without one, a mask takes any text.
  bool numeric = false;
  int decimals = 0;
  int scale = 0;
  std::string options;
  // With every count written out.
  std::string mask;
};

bool IsSlot(char c) { return c == '#' || c == '*' || c == '%'; }

std::optional<NumberCode> ReadCode(char kind, absl::string_view text,
                                   Dialect dialect) {
  NumberCode code{kind, dialect};
  const std::optional<int> decimals = ConsumeDigits(text, 1);
  code.numeric = decimals.has_value() || kind == 'D';
  code.decimals = decimals.value_or(0);
  code.scale = ConsumeDigits(text, 1).value_or(code.decimals);
  for (; !text.empty() &&
         absl::StrContains("Z,$CDEMN-<PT", absl::ascii_toupper(text[0]));
       text.remove_prefix(1)) {
    code.options += absl::ascii_toupper(text[0]);
  }
  code.mask = ExpandMask(text);
  if (!code.mask.empty() &&
      std::none_of(code.mask.begin(), code.mask.end(), IsSlot))
    return std::nullopt;
  return code;
}

Decimal Rounded(const Decimal& number, int decimals, bool truncate) {
  return number.Rounded(
      decimals, truncate ? Decimal::kTowardZero : Decimal::kHalfAwayFromZero);
}

std::string WithSign(const NumberCode& code, const std::string& amount,
                     bool negative) {
  const bool qm = code.dialect == Dialect::kQm;
  if (code.Has('N')) return amount;
  if (code.Has('<') || code.Has('E'))
    return negative ? "<" + amount + ">" : " " + amount + " ";
  if (code.Has('-') || code.Has('M')) return amount + (negative ? "-" : " ");
  if (code.Has('C')) return amount + (!negative ? "  " : qm ? "cr" : "CR");
  if (code.Has('D')) return amount + (negative != qm ? "  " : qm ? "db" : "DB");
  return negative ? "-" + amount : amount;
}

std::string Masked(const NumberCode& code, std::string text) {
  return ApplyMask(code.mask, std::move(text), code.kind != 'L', ' ');
}

Converted ShowNumber(const NumberCode& code, absl::string_view stored) {
  const bool plain_text = !code.numeric && code.options.empty();
  if (plain_text) return {Masked(code, std::string(stored))};
  if (stored.empty() && (code.kind == 'D' || code.dialect == Dialect::kPick))
    return {};
  const std::optional<Decimal> number =
      Decimal::Parse(stored.empty() ? "0" : absl::StripAsciiWhitespace(stored));
  if (!number) return BadData();
  const bool scaled = code.Has('P') && absl::StrContains(stored, '.');
  const Decimal shown = Rounded(number->MovePointLeft(scaled ? 0 : code.scale),
                                code.decimals, code.Has('T'));
  if (code.options.empty() && code.mask.empty()) return {shown.ToString()};
  if (code.Has('Z') && shown.is_zero()) return {Masked(code, "")};

  std::string amount = Decimal(false, shown.digits(), shown.scale()).ToString();
  for (size_t at = std::min(amount.find('.'), amount.size());
       code.Has(',') && at > 3; at -= 3) {
    amount.insert(at - 3, ",");
  }
  if (code.Has('$')) amount.insert(0, "$");
  return {Masked(code, WithSign(code, amount, shown.negative()))};
}

// Takes off whatever marks an amount's sign, and says whether it is negative.
bool ConsumeSign(const NumberCode& code, absl::string_view& text) {
  for (const auto& [before, after] :
       {std::pair("<", ">"), {"(", ")"}, {"-", ""}, {"", "-"}, {"", "CR"}}) {
    absl::string_view inner = text;
    if (!absl::ConsumePrefix(&inner, before) ||
        !absl::ConsumeSuffix(&inner, after))
      continue;
    text = inner;
    return true;
  }
  const bool debit = absl::ConsumeSuffix(&text, "DB");
  return code.dialect == Dialect::kQm ? debit : code.Has('D') && !debit;
}

Converted ReadNumber(const NumberCode& code, absl::string_view given) {
  if (const auto plain =
          code.options.empty() ? Decimal::Parse(given) : std::nullopt)
    return {Rounded(plain->MovePointLeft(-code.scale), 0, false).ToString()};
  std::string bare = absl::AsciiStrToUpper(given);
  std::erase_if(bare, [&code](char c) {
    const bool filler = c == '*' && absl::StrContains(code.mask, c);
    return c == ' ' || c == ',' || c == '$' || filler;
  });
  if (bare.empty())
    return absl::StripAsciiWhitespace(given).empty() ? Converted() : BadData();
  absl::string_view text = bare;
  const bool negative = ConsumeSign(code, text);
  // QM reads as far as a second point.
  if (const size_t point = text.find('.');
      point != absl::string_view::npos && code.dialect == Dialect::kQm) {
    text = text.substr(0, text.find('.', point + 1));
  }
  const std::optional<Decimal> number = Decimal::Parse(text);
  if (!number || absl::StartsWith(text, "-")) return BadData();
  return {
      Decimal(negative, Rounded(*number, code.scale, code.Has('T')).digits())
          .ToString()};
}

}  // namespace

std::string ExpandMask(absl::string_view text) {
  if (absl::StartsWith(text, "(") && absl::EndsWith(text, ")"))
    text = text.substr(1, text.size() - 2);
  std::string mask;
  while (!text.empty()) {
    const char c = text[0];
    text.remove_prefix(1);
    mask.append(IsSlot(c) ? ConsumeDigits(text, 4).value_or(1) : 1, c);
  }
  return mask;
}

std::string ApplyMask(std::string mask, std::string text, bool from_right,
                      char fill) {
  if (mask.empty()) return text;
  const auto flip = [&](std::string& bytes) {
    if (from_right) std::reverse(bytes.begin(), bytes.end());
  };
  flip(mask);
  flip(text);
  size_t used = 0;
  for (char& c : mask) {
    if (!IsSlot(c)) continue;
    c = used < text.size() ? text[used++]
        : c == '#'         ? fill
        : c == '%'         ? '0'
                           : c;
  }
  flip(mask);
  return mask;
}

std::optional<Converter> NumberConverter(char kind, absl::string_view options,
                                         Dialect dialect) {
  const std::optional<NumberCode> read = ReadCode(kind, options, dialect);
  if (!read) return std::nullopt;
  return Converter{[code = *read](absl::string_view stored) {
                     return ShowNumber(code, stored);
                   },
                   [code = *read](absl::string_view text) {
                     return ReadNumber(code, text);
                   }};
}

}  // namespace dsline::multivalue
