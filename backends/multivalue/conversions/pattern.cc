#include "backends/multivalue/conversions/pattern.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/strip.h"
#include "backends/multivalue/conversions/converter.h"

namespace dsline::multivalue {
namespace {

constexpr size_t kAny = std::numeric_limits<int>::max();

struct Element {
  bool Takes(unsigned char c) const {
    if (kind == 'X') return true;
    return (kind == 'N' ? absl::ascii_isdigit(c) : absl::ascii_isalpha(c)) !=
           negated;
  }

  // A, N or X; or 0 for the literal.
  char kind = 0;
  size_t fewest = 0;
  size_t max = kAny;
  bool negated = false;
  absl::string_view literal;
};

std::optional<Element> ConsumeClass(absl::string_view& pattern) {
  if (absl::ConsumePrefix(&pattern, "...")) return Element{'X'};
  absl::string_view rest = pattern;
  Element element{.negated = absl::ConsumePrefix(&rest, "~")};
  const std::optional<int> fewest = ConsumeDigits(rest);
  if (!fewest) return std::nullopt;
  const std::optional<int> max =
      absl::ConsumePrefix(&rest, "-") ? ConsumeDigits(rest) : fewest;
  if (!max || rest.empty() ||
      !absl::StrContains("ANX", absl::ascii_toupper(rest[0])))
    return std::nullopt;
  element.kind = absl::ascii_toupper(rest[0]);
  element.fewest = *fewest;
  element.max = *max == 0 ? kAny : *max;
  pattern = rest.substr(1);
  return element;
}

std::vector<Element> Parse(absl::string_view pattern) {
  std::vector<Element> elements;
  bool in_bare_literal = false;
  while (!pattern.empty()) {
    const bool follows_bare = std::exchange(in_bare_literal, false);
    const size_t close = absl::StrContains("'\"", pattern[0])
                             ? pattern.find(pattern[0], 1)
                             : absl::string_view::npos;
    if (const std::optional<Element> element = ConsumeClass(pattern)) {
      elements.push_back(*element);
    } else if (close != absl::string_view::npos) {
      elements.push_back({.literal = pattern.substr(1, close - 1)});
      pattern.remove_prefix(close + 1);
    } else {
      if (!follows_bare) elements.push_back({.literal = pattern.substr(0, 0)});
      absl::string_view& literal = elements.back().literal;
      literal = {literal.data(), literal.size() + 1};
      pattern.remove_prefix(1);
      in_bare_literal = true;
    }
  }
  return elements;
}

// For each place in `text`, whether `element` can start there and end at a
// place that `ends` allows.
std::vector<bool> Starts(const Element& element, absl::string_view text,
                         const std::vector<bool>& ends) {
  std::vector<bool> starts(ends.size());
  size_t run = 0;
  size_t nearest_end = kAny;
  for (size_t at = ends.size(); at-- > 0;) {
    if (element.kind == 0) {
      starts[at] = absl::StartsWith(text.substr(at), element.literal) &&
                   ends[at + element.literal.size()];
      continue;
    }
    run = at < text.size() && element.Takes(text[at]) ? run + 1 : 0;
    if (at + element.fewest < ends.size() && ends[at + element.fewest])
      nearest_end = at + element.fewest;
    starts[at] = nearest_end <= at + std::min(run, element.max);
  }
  return starts;
}

}  // namespace

std::optional<std::vector<absl::string_view>> MatchPattern(
    absl::string_view text, absl::string_view pattern) {
  const std::vector<Element> elements = Parse(pattern);
  // Often the length settles the matter, or there is just one element.
  size_t shortest = 0;
  size_t longest = 0;
  for (const Element& element : elements) {
    shortest += element.kind == 0 ? element.literal.size() : element.fewest;
    longest += element.kind == 0 ? element.literal.size() : element.max;
  }
  if (text.size() < shortest || text.size() > longest) return std::nullopt;
  if (elements.size() == 1 && elements[0].kind != 0) {
    if (std::all_of(text.begin(), text.end(),
                    [&](char c) { return elements[0].Takes(c); }))
      return std::vector{text};
    return std::nullopt;
  }
  // starts[i][at]: whether the elements from i on match the text from `at` on.
  std::vector<std::vector<bool>> starts(elements.size() + 1);
  starts.back().resize(text.size() + 1);
  starts.back().back() = true;
  for (size_t i = elements.size(); i-- > 0;)
    starts[i] = Starts(elements[i], text, starts[i + 1]);
  if (!starts[0][0]) return std::nullopt;
  std::vector<absl::string_view> parts;
  for (size_t at = 0; const Element& element : elements) {
    const std::vector<bool>& ends = starts[parts.size() + 1];
    size_t size = element.kind == 0 ? element.literal.size() : element.fewest;
    // X takes as little as it can, and A and N as much.
    if (element.kind == 'X') {
      while (!ends[at + size]) ++size;
    } else if (element.kind != 0) {
      while (size < element.max && at + size < text.size() &&
             element.Takes(text[at + size]))
        ++size;
      while (!ends[at + size]) --size;
    }
    parts.push_back(text.substr(at, size));
    at += size;
  }
  return parts;
}

bool IsTooLargeToMatch(absl::string_view text, absl::string_view pattern) {
  return (text.size() + 1) * pattern.size() > size_t{1} << 26;
}

}  // namespace dsline::multivalue
