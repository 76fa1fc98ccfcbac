#include "backends/multivalue/basic/query/query.h"

#include <algorithm>
#include <initializer_list>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::multivalue::basic {
namespace {

using Condition = Query::Condition;

constexpr size_t kLongestSentence = 1 << 20;
constexpr int kDeepestGroup = 32;
constexpr int kDefaultSample = 10;

constexpr std::pair<absl::string_view, int> kComparisons[] = {
    {"= EQ EQUAL", kEqual},       {"# NE <> >< NOT", kLess | kGreater},
    {"< LT LESS BEFORE", kLess},  {"> GT GREATER AFTER", kGreater},
    {"<= =< LE", kLess | kEqual}, {">= => GE", kGreater | kEqual}};

constexpr absl::string_view kWith = "WITH IF WITHOUT";
constexpr absl::string_view kByDescending = "BY.DSND BY-DSND";
constexpr absl::string_view kQuiet = "COUNT.SUP COUNT-SUPP NO.INDEX";
constexpr absl::string_view kOtherKeywords =
    "AND OR & ( ) BY SAMPLE FIRST SAMPLING SAVING TO FROM BY.EXP BY-EXP "
    "BY.EXP.DSND BY-EXP-DSND WHEN SAMPLED REQUIRE.SELECT";

class SentenceParser {
 public:
  explicit SentenceParser(std::vector<Query::Word> words)
      : words_(std::move(words)) {}

  absl::StatusOr<Query> Parse() {
    const auto verb = Query::VerbNamed(AtEnd() ? "" : words_[0].text);
    if (!verb)
      return InvalidArgument("the command ",
                             Quote(AtEnd() ? "" : words_[0].text),
                             " is not supported; only SELECT, SSELECT, COUNT "
                             "and CLEARSELECT are");
    ++next_;
    query_.verb = *verb;
    if (*verb == Query::kClearSelect) {
      if (!AtEnd()) RETURN_IF_ERROR(TakeNumber(query_.to));
    } else {
      if (Accept("DICT")) query_.file = "DICT ";
      ASSIGN_OR_RETURN(const std::string file, TakeName("a file"));
      query_.file += file;
    }
    while (!AtEnd()) RETURN_IF_ERROR(Clause());
    return std::move(query_);
  }

 private:
  bool AtEnd() const { return next_ == words_.size(); }

  // `keywords` are separated by blanks.
  bool At(absl::string_view keywords) const {
    if (AtEnd() || words_[next_].quoted) return false;
    for (const absl::string_view keyword : absl::StrSplit(keywords, ' ')) {
      if (absl::EqualsIgnoreCase(words_[next_].text, keyword)) return true;
    }
    return false;
  }

  bool Accept(absl::string_view keywords) {
    const bool found = At(keywords);
    if (found) ++next_;
    return found;
  }

  bool AtKeyword() const {
    return At(kWith) || At(kByDescending) || At(kQuiet) || At(kOtherKeywords);
  }
  bool AtLiteral() const {
    return !AtEnd() &&
           (words_[next_].quoted || Number::Parse(words_[next_].text));
  }
  bool AtOperator() const {
    return At("LIKE MATCHES MATCHING UNLIKE BETWEEN") ||
           std::any_of(std::begin(kComparisons), std::end(kComparisons),
                       [&](const auto& each) { return At(each.first); });
  }

  absl::Status Wanted(absl::string_view what) const {
    return InvalidArgument("expected ", what, " at ",
                           AtEnd() ? "the end" : Quote(words_[next_].text));
  }

  absl::StatusOr<std::string> TakeName(absl::string_view what) {
    if (AtEnd() || AtKeyword() || AtOperator()) return Wanted(what);
    return words_[next_++].text;
  }

  absl::Status TakeNumber(int& number) {
    const std::optional<int> count =
        ParseCount(AtEnd() ? "" : words_[next_].text);
    if (!count) return Wanted("a number");
    ++next_;
    number = *count;
    return absl::OkStatus();
  }

  absl::Status Clause() {
    if (At(kWith)) {
      ASSIGN_OR_RETURN(Condition row, Row(0));
      row.joint = Condition::kUnstated;
      query_.with.parts.push_back(std::move(row));
    } else if (At("BY") || At(kByDescending)) {
      const bool descending = !At("BY");
      ++next_;
      ASSIGN_OR_RETURN(std::string field, TakeName("a field"));
      query_.order.push_back({std::move(field), descending});
    } else if (Accept("SAMPLE FIRST SAMPLING")) {
      query_.sample = kDefaultSample;
      if (AtLiteral()) return TakeNumber(*query_.sample);
    } else if (Accept("SAVING")) {
      query_.unique = Accept("UNIQUE");
      ASSIGN_OR_RETURN(query_.saving, TakeName("a field"));
      query_.no_nulls = Accept("NO.NULLS");
    } else if (Accept("TO")) {
      return TakeNumber(query_.to);
    } else if (Accept("FROM")) {
      return TakeNumber(query_.from);
    } else if (AtLiteral()) {
      query_.ids.push_back(words_[next_++].text);
    } else if (!Accept(kQuiet)) {
      return Wanted("an id in quotes, WITH, BY, SAMPLE, SAVING, FROM or TO");
    }
    return absl::OkStatus();
  }

  // Conditions that AND and OR join.
  absl::StatusOr<Condition> Row(int depth) {
    if (depth == kDeepestGroup)
      return InvalidArgument("it is nested too deeply");
    Condition row;
    for (Condition::Joint joint = Condition::kAnd;;) {
      ASSIGN_OR_RETURN(
          Condition part,
          Part(depth, row.parts.empty() ? nullptr : &row.parts.back()));
      part.joint = joint;
      row.parts.push_back(std::move(part));
      joint = At("OR") ? Condition::kOr : Condition::kAnd;
      if (!Accept("AND OR &")) return row;
    }
  }

  // After AND or OR, the field and the operator of `before` can be left out.
  absl::StatusOr<Condition> Part(int depth, const Condition* before) {
    Condition part;
    part.negated = At("WITHOUT");
    const bool fresh = Accept(kWith);
    if (Accept("NO NOT")) part.negated = !part.negated;
    if (Accept("(")) {
      ASSIGN_OR_RETURN(Condition group, Row(depth + 1));
      group.negated = part.negated;
      if (!Accept(")")) return Wanted(")");
      return group;
    }
    part.every = Accept("EVERY EACH");
    part.test = Condition::kCompares;
    if (!fresh && before != nullptr && !before->field.empty() &&
        (AtOperator() || AtLiteral())) {
      part.field = before->field;
      part.every = before->every;
      part.accepted = before->accepted;
      if (before->test != Condition::kIsPresent) part.test = before->test;
    } else {
      ASSIGN_OR_RETURN(part.field, TakeName("a field"));
      if (!AtOperator() && !AtLiteral()) part.test = Condition::kIsPresent;
    }
    if (part.test != Condition::kIsPresent) RETURN_IF_ERROR(TakeTest(part));
    return part;
  }

  absl::Status TakeTest(Condition& part) {
    if (Accept("LIKE MATCHES MATCHING")) {
      part.test = Condition::kMatches;
    } else if (Accept("UNLIKE")) {
      part.test = Condition::kMismatches;
    } else if (Accept("BETWEEN")) {
      part.test = Condition::kBetween;
    }
    for (const auto& [names, accepted] : kComparisons) {
      if (!Accept(names)) continue;
      part.test = Condition::kCompares;
      part.accepted = accepted;
      break;
    }
    if (AtEnd() || AtKeyword() || AtOperator()) return Wanted("a value");
    do {
      part.values.push_back(words_[next_++]);
    } while (AtLiteral());
    if (part.test == Condition::kBetween && part.values.size() != 2)
      return InvalidArgument("BETWEEN takes two values");
    return absl::OkStatus();
  }

  const std::vector<Query::Word> words_;
  size_t next_ = 0;
  Query query_;
};

}  // namespace

std::optional<Query::Verb> Query::VerbNamed(absl::string_view name) {
  for (const auto& [known, verb] : {std::pair("SELECT", kSelect),
                                    {"SSELECT", kSortedSelect},
                                    {"COUNT", kCount},
                                    {"CLEARSELECT", kClearSelect}}) {
    if (absl::EqualsIgnoreCase(name, known)) return verb;
  }
  return std::nullopt;
}

std::vector<Query::Word> Query::Split(absl::string_view sentence) {
  constexpr absl::string_view kQuotes = "'\"\\";
  constexpr absl::string_view kOperators = "=#<>";
  std::vector<Word> words;
  while (!(sentence = absl::StripLeadingAsciiWhitespace(sentence)).empty()) {
    const char first = sentence[0];
    const size_t close = absl::StrContains(kQuotes, first)
                             ? sentence.find(first, 1)
                             : absl::string_view::npos;
    if (close != absl::string_view::npos) {
      words.push_back({std::string(sentence.substr(1, close - 1)), true});
      sentence.remove_prefix(close + 1);
      continue;
    }
    // A # can also be part of a name, as in ORDER#.
    const size_t end = absl::StrContains(kOperators, first)
                           ? sentence.find_first_not_of(kOperators)
                       : first == '(' || first == ')'
                           ? 1
                           : sentence.find_first_of(" \t'\"\\=<>)", 1);
    words.push_back({std::string(sentence.substr(0, end))});
    sentence.remove_prefix(words.back().text.size());
  }
  return words;
}

absl::StatusOr<Query> Query::Parse(absl::string_view sentence) {
  if (sentence.size() > kLongestSentence)
    return InvalidArgument("the sentence is longer than 1 MiB");
  std::vector<Word> words = Split(sentence);
  for (const Word& word : words) {
    if (!word.quoted && absl::StrContains("'\"\\", word.text[0]))
      return InvalidArgument("a quote is never closed");
  }
  return SentenceParser(std::move(words)).Parse();
}

}  // namespace dsline::multivalue::basic
