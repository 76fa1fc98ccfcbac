#include "sql/values/carriers.h"

#include <sqlite3.h>

#include <algorithm>
#include <map>

#include "absl/strings/ascii.h"

namespace dsline::sql {
namespace {

// The expressions that the SELECT at this token gives, without their aliases.
std::vector<Span> ResultsOfSelect(const Outline& words, size_t select) {
  size_t at = select + (words[select + 1].IsAny({"DISTINCT", "ALL"}) ? 2 : 1);
  std::vector<Span> results = {{at, at}};
  for (; at < words.tokens().size() &&
         !words[at].IsAny({"FROM", "WHERE", "GROUP", "ORDER", "LIMIT", "UNION",
                           "EXCEPT", "INTERSECT", ")"});
       at = words[at].partner + 1) {
    Span& last = results.back();
    const bool alias =
        at > last.begin && (words[at].Is("AS") || words[at - 1].Is("AS") ||
                            (words[at].is_name() && !IsKeyword(words[at]) &&
                             EndsOperand(words[at - 1])));
    if (words[at].Is(",")) {
      results.push_back({at + 1, at + 1});
    } else if (!alias) {
      last.end = words[at].partner + 1;
    }
  }
  return results;
}

}  // namespace

bool IsKeyword(const Token& token) {
  return token.kind == Token::kWord &&
         sqlite3_keyword_check(token.text.data(),
                               static_cast<int>(token.text.size())) != 0;
}

bool EndsOperand(const Token& token) {
  return token.kind == Token::kSymbol
             ? token.Is(")")
             : !IsKeyword(token) || token.IsAny({"END", "NULL"});
}

Carriers::Carriers(const Outline& outline, std::set<std::string> names)
    : words_(outline), names_(std::move(names)) {
  // An alias can be of another alias, in a query that comes before or after.
  constexpr int kMaxRounds = 8;
  size_t known = 0;
  for (int round = 0; round < kMaxRounds && known != names_.size(); ++round) {
    known = names_.size();
    for (size_t at = 1; at < outline.tokens().size(); ++at) AddAlias(at);
  }
}

size_t Carriers::EndOf(size_t at) const {
  if (words_[at].IsAny({"(", "CASE"})) return words_[at].partner + 1;
  if (!words_[at + 1].Is("(")) {
    while (words_.PairAt(at)) at += 2;
    return at + 1;
  }
  size_t end = words_[at + 1].partner + 1;
  if (words_[end].Is("FILTER") && words_[end + 1].Is("("))
    end = words_[end + 1].partner + 1;
  return words_[end].Is("OVER") && end + 1 < words_.tokens().size()
             ? words_[end + 1].partner + 1
             : end;
}

bool Carriers::IsReference(Span span) const {
  return words_[span.begin].is_name() &&
         !words_[span.begin].IsAny({"CASE", "NULL"}) &&
         !words_[span.begin + 1].Is("(") && EndOf(span.begin) == span.end;
}

std::vector<Span> Carriers::ArgumentsOf(size_t call) const {
  const size_t close = words_[call + 1].partner;
  std::vector<Span> arguments = {
      {call + (words_[call + 2].IsAny({"DISTINCT", "ALL"}) ? 3 : 2), close}};
  for (size_t at = call + 2; at < close; at = words_[at].partner + 1) {
    if (!words_[at].Is(",")) continue;
    arguments.back().end = at;
    arguments.push_back({at + 1, close});
  }
  return arguments;
}

std::optional<Span> Carriers::ColumnOf(size_t at) const {
  const Token& first = words_[at];
  const Span whole{at, EndOf(at)};
  if (IsReference(whole)) {
    return names_.contains(absl::AsciiStrToUpper(words_[whole.end - 1].Name()))
               ? std::optional(whole)
               : std::nullopt;
  }
  if (first.Is("(")) {
    if (!words_[at + 1].Is("SELECT")) return Passing({at + 1, first.partner});
    const size_t result = at + (words_[at + 2].Is("DISTINCT") ? 3 : 2);
    return words_[EndOf(result)].IsAny({"FROM", "AS", ")"}) ? ColumnOf(result)
                                                            : std::nullopt;
  }
  for (const Span result : ResultsOf(at)) {
    if (const std::optional<Span> column = Passing(result)) return column;
  }
  return std::nullopt;
}

bool Carriers::NeedsWrapping(size_t at) const {
  const size_t end = EndOf(at);
  if (!words_[at].Is("(")) return !IsReference({at, end}) && ColumnOf(at);
  // Elsewhere a subquery could be a table.
  const auto compares = [](const Token& token) {
    return token.IsAny(
        {"=", "==", "<>", "!=", "<", "<=", ">", ">=", "BETWEEN"});
  };
  return words_[at + 1].Is("SELECT") &&
         !words_[at - 1].IsAny({"IN", "EXISTS"}) &&
         (compares(words_[at - 1]) || compares(words_[end])) && ColumnOf(at);
}

std::optional<Span> Carriers::Passing(Span span) const {
  return span.begin < span.end && EndOf(span.begin) == span.end
             ? ColumnOf(span.begin)
             : std::nullopt;
}

std::vector<Span> Carriers::ResultsOf(size_t at) const {
  std::vector<Span> results;
  if (words_[at].Is("CASE")) {
    for (size_t each = at + 1; each < words_[at].partner;
         each = words_[each].partner + 1) {
      if (words_[each].IsAny({"THEN", "ELSE"}) &&
          words_[EndOf(each + 1)].IsAny({"WHEN", "ELSE", "END"}))
        results.push_back({each + 1, EndOf(each + 1)});
    }
  } else if (words_[at + 1].Is("(") &&
             words_[at].IsAny({"SUM", "MIN", "MAX", "COALESCE", "IFNULL",
                               "NULLIF", "IIF", "FIRST_VALUE", "LAST_VALUE",
                               "NTH_VALUE", "LAG", "LEAD"})) {
    results = ArgumentsOf(at);
    if (words_[at].Is("IIF")) results.erase(results.begin());
    if (words_[at].IsAny({"NULLIF", "NTH_VALUE", "LAG", "LEAD"}))
      results.resize(1);
  }
  return results;
}

void Carriers::AddAlias(size_t at) {
  if (!words_[at - 1].IsAny({"SELECT", "DISTINCT", ","})) return;
  const size_t end = EndOf(at);
  const bool declared = words_[end].Is("AS");
  const Token& alias = words_[declared ? end + 1 : end];
  if (alias.is_name() && (declared || !IsKeyword(alias)) && ColumnOf(at))
    names_.insert(absl::AsciiStrToUpper(alias.Name()));
}

std::vector<Span> PartnersOfDecimals(const Outline& words,
                                     const Carriers& carriers) {
  std::vector<std::vector<std::vector<Span>>> compounds;
  std::map<int, size_t> latest_at_depth;
  for (size_t at = 0; at < words.tokens().size(); ++at) {
    if (!words[at].Is("SELECT")) continue;
    if (!words[at - 1].IsAny({"UNION", "ALL", "EXCEPT", "INTERSECT"}) ||
        !latest_at_depth.contains(words[at].depth)) {
      latest_at_depth[words[at].depth] = compounds.size();
      compounds.emplace_back();
    }
    std::vector<Span> results = ResultsOfSelect(words, at);
    if (std::none_of(results.begin(), results.end(),
                     [&](Span each) { return words[each.end - 1].Is("*"); }))
      compounds[latest_at_depth[words[at].depth]].push_back(std::move(results));
  }
  std::vector<Span> partners;
  for (const auto& arms : compounds) {
    for (const std::vector<Span>& arm : arms) {
      for (size_t i = 0; i < arm.size(); ++i) {
        const auto is_decimal = [&](const std::vector<Span>& each) {
          return i < each.size() && carriers.Passing(each[i]);
        };
        if (!is_decimal(arm) &&
            std::any_of(arms.begin(), arms.end(), is_decimal))
          partners.push_back(arm[i]);
      }
    }
  }
  return partners;
}

}  // namespace dsline::sql
