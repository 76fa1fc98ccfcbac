#include "clients/cobol/source/replacing.h"

#include <algorithm>
#include <iterator>
#include <utility>

namespace dsline::cobol {
namespace {

// Takes pseudo-text, a literal, or a word with its qualifiers and subscripts.
std::optional<Tokens> TakeOperand(absl::Span<const Token>& rest) {
  if (rest.empty()) return std::nullopt;
  const auto is = [&](size_t at, absl::string_view word) {
    return at < rest.size() && rest[at].Is(word);
  };
  const bool is_pseudo_text = is(0, "==");
  size_t end = 1;
  if (is_pseudo_text) {
    while (end < rest.size() && !is(end, "==")) ++end;
    if (end == rest.size()) return std::nullopt;
  } else {
    while (end + 1 < rest.size() && (is(end, "OF") || is(end, "IN"))) end += 2;
    for (int depth = 0;
         end < rest.size() && (depth > 0 || is(end, "(") || !rest[end].spaced);
         ++end)
      depth += is(end, "(") ? 1 : is(end, ")") ? -1 : 0;
  }
  Tokens operand(rest.begin() + (is_pseudo_text ? 1 : 0), rest.begin() + end);
  rest.remove_prefix(end + (is_pseudo_text ? 1 : 0));
  return operand;
}

bool Matches(const Tokens& tokens, size_t at, const Tokens& wanted) {
  return tokens.size() - at >= wanted.size() &&
         std::equal(
             wanted.begin(), wanted.end(), tokens.begin() + at,
             [](const Token& a, const Token& b) { return a.text == b.text; });
}

}  // namespace

std::optional<std::vector<Replacement>> ParseReplacements(
    absl::Span<const Token> tokens) {
  std::vector<Replacement> all;
  do {
    std::optional<Tokens> from = TakeOperand(tokens);
    if (!from || from->empty() || tokens.empty() || !tokens[0].Is("BY"))
      return std::nullopt;
    tokens.remove_prefix(1);
    std::optional<Tokens> to = TakeOperand(tokens);
    if (!to) return std::nullopt;
    all.push_back({*std::move(from), *std::move(to)});
  } while (!tokens.empty());
  return all;
}

Tokens Replace(Tokens tokens, const std::vector<Replacement>& replacements,
               size_t most) {
  Tokens result;
  for (size_t at = 0; at < tokens.size() && result.size() <= most;) {
    const auto found = std::find_if(replacements.begin(), replacements.end(),
                                    [&](const Replacement& each) {
                                      return Matches(tokens, at, each.from);
                                    });
    if (found == replacements.end()) {
      result.push_back(std::move(tokens[at++]));
      continue;
    }
    const Token& first = tokens[at];
    for (const Token& token : found->to) {
      result.push_back(
          &token == found->to.data() ? first : Token{.spaced = token.spaced});
      result.back().kind = token.kind;
      result.back().text = token.text;
      result.back().place = first.place;
    }
    at += found->from.size();
    if (found->to.empty() && at < tokens.size())
      tokens[at].spaced = tokens[at].spaced || first.spaced;
  }
  return result;
}

std::optional<size_t> FindClosingPeriod(const Tokens& tokens, size_t start) {
  bool in_pseudo_text = false;
  for (size_t at = start; at < tokens.size(); ++at) {
    in_pseudo_text = in_pseudo_text != tokens[at].Is("==");
    if (!in_pseudo_text && tokens[at].kind == Token::kPeriod) return at;
  }
  return std::nullopt;
}

Tokens RunReplaceStatements(Tokens tokens, size_t most, Findings& findings) {
  Tokens result;
  std::vector<Replacement> in_force;
  for (size_t start = 0, at = 0; at < tokens.size(); ++at) {
    const bool is_last = at + 1 == tokens.size();
    // 0 unless a REPLACE statement starts here.
    const size_t period = tokens[at].Is("REPLACE")
                              ? FindClosingPeriod(tokens, at).value_or(0)
                              : 0;
    if (period == 0 && !is_last) continue;
    for (Token& token : Replace({tokens.begin() + start, tokens.begin() + at},
                                in_force, most - std::min(most, result.size())))
      result.push_back(std::move(token));
    if (period == 0) {
      result.push_back(tokens[at]);
      break;
    }
    const auto parsed = ParseReplacements({&tokens[at + 1], period - at - 1});
    if (!parsed && !tokens[at + 1].Is("OFF"))
      findings.push_back(
          {Finding::kError, tokens[at].place,
           "expected REPLACE ==text== BY ==text==, or REPLACE OFF"});
    in_force = parsed.value_or(std::vector<Replacement>());
    at = period;
    start = at + 1;
  }
  return result;
}

}  // namespace dsline::cobol
