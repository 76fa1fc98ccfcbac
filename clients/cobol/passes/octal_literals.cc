#include "clients/cobol/passes/octal_literals.h"

#include <charconv>
#include <vector>

#include "absl/strings/str_cat.h"

namespace dsline::cobol {
namespace {

// nullopt if it has an 8 or a 9, or is too large.
std::optional<uint64_t> ValueOf(const Token& octal) {
  uint64_t value = 0;
  const char* const end = octal.text.data() + octal.text.size();
  const auto [stop, error] =
      std::from_chars(octal.text.data() + 1, end, value, 8);
  return stop == end && error == std::errc() ? std::optional(value)
                                             : std::nullopt;
}

std::string OctalAs(const Token& octal, bool numeric) {
  return numeric ? absl::StrCat(ValueOf(octal).value_or(0))
                 : OctalAsBytes(octal);
}

bool IsArithmetic(const Token& token) {
  return token.IsAny({"+", "-", "*", "/", "**"});
}

bool IsRelation(const Token& token) {
  return token.IsAny(
      {"=", "<", ">", "<=", ">=", "<>", "EQUAL", "GREATER", "LESS"});
}

// The words of a condition that are neither operands nor relations.
bool IsConnective(const Token& token) {
  return token.IsAny({"(", ")", "AND", "IS", "NOT", "OR", "THAN", "THEN",
                      "THROUGH", "THRU", "TO"});
}

class OctalTranslator {
 public:
  explicit OctalTranslator(const Unit& unit) : unit_(unit) {}

  void Run() {
    for (const DataItem& item : unit_.items()) {
      const DataItem& holder =
          item.level == 88 && item.parent ? unit_.items()[*item.parent] : item;
      for (size_t at = item.start; at < item.period; ++at)
        Settle(at, holder.is_number() || unit_[at - 1].IsAny({"OCCURS", "TO"}));
    }
    for (size_t at = unit_.begin(); at < unit_.end(); ++at) {
      if (unit_[at].kind == Token::kPeriod) selections_.clear();
      if (unit_[at].IsAny({"END-EVALUATE", "END-SEARCH"}) &&
          !selections_.empty())
        selections_.pop_back();
      if (unit_.IsVerb(at) ||
          unit_[at].IsAny({"WHEN", "CLASS", "ALPHABET", "SYMBOLIC"}))
        Translate(at, unit_.EndOfStatement(at));
      if (unit_[at].kind != Token::kOctal) continue;
      if (!ValueOf(unit_[at])) {
        unit_.Report(Finding::kError, at,
                     unit_[at].text + " is no octal number of up to 64 bits");
      } else if (!unit_[at].replacement) {
        unit_.Report(Finding::kError, at,
                     "there is no telling whether " + unit_[at].text +
                         " is a number or a character here; write it in "
                         "decimal, or as X\"..\"");
      }
    }
  }

 private:
  // Does nothing to any other token, or to one that has been settled.
  void Settle(size_t at, bool numeric) const {
    Token& token = unit_[at];
    if (token.kind == Token::kOctal && !token.replacement)
      token.replacement = OctalAs(token, numeric);
  }

  void SettleAll(size_t from, size_t to, bool numeric) const {
    for (size_t at = from; at < to; ++at) Settle(at, numeric);
  }

  // Settles those in arithmetic, in subscripts and in the arguments of
  // functions.
  void SettleInner(size_t from, size_t to) const {
    for (size_t at = from; at < to; ++at) {
      if (IsArithmetic(unit_[at - 1]) || IsArithmetic(unit_[at + 1]))
        Settle(at, true);
      if (!unit_[at + 1].Is("(") || unit_[at].kind != Token::kWord) continue;
      if (unit_[at - 1].Is("FUNCTION")) {
        Settle(at + 2, !unit_[at].IsAny({"LENGTH", "LOWER-CASE", "ORD",
                                         "REVERSE", "UPPER-CASE"}));
      } else if (unit_.IsVerb(at) || IsConnective(unit_[at]) ||
                 IsRelation(unit_[at]) ||
                 unit_[at].IsAny({"ALSO", "UNTIL", "WHEN"})) {
        continue;
      }
      SettleAll(at, unit_.EndOfOperand(at), true);
    }
  }

  void Translate(size_t verb, size_t end) {
    const Token& word = unit_[verb];
    SettleInner(verb + 1, end);
    if (word.Is("MOVE")) {
      Move(verb + 1, end);
    } else if (word.IsAny({"IF", "START"})) {
      Condition(verb + 1, end, false);
    } else if (word.Is("PERFORM")) {
      Perform(verb + 1, end);
    } else if (word.IsAny({"EVALUATE", "SEARCH", "WHEN"})) {
      Select(verb, end);
    } else if (word.Is("INITIALIZE")) {
      for (size_t at = verb; at < end; ++at) {
        const size_t category = at - (unit_[at - 2].Is("DATA") ? 3 : 2);
        Settle(at, unit_[category].IsAny({"NUMERIC", "NUMERIC-EDITED"}));
      }
    } else if (word.IsAny({"ALPHABET", "CLASS", "DISPLAY", "EXAMINE", "INSPECT",
                           "STOP", "STRING", "UNSTRING"})) {
      SettleAll(verb, end, false);
    } else if (word.IsAny({"ADD", "CALL", "COMPUTE", "DIVIDE", "MULTIPLY",
                           "SET", "SUBTRACT", "SYMBOLIC"})) {
      SettleAll(verb, end, true);
    } else if (word.Is("WRITE")) {
      for (size_t at = verb; at < end; ++at)
        Settle(at, !unit_[at - 1].Is("FROM"));
    }
  }

  void Move(size_t source, size_t end) const {
    if (unit_[source].Is("ALL")) return Settle(source + 1, false);
    if (unit_[source].kind != Token::kOctal) return;
    bool numeric = unit_.IsNumeric(source + 2, /*or_edited=*/true);
    Settle(source, numeric);
    // Receivers of another kind get a MOVE of their own.
    for (size_t at = source + 2; at < end; at = unit_.EndOfOperand(at)) {
      if (unit_.IsNumeric(at, /*or_edited=*/true) == numeric) continue;
      numeric = !numeric;
      unit_[at].after_comma = false;
      absl::StrAppend(&unit_[at].before, "MOVE ",
                      OctalAs(unit_[source], numeric), " TO ");
    }
  }

  void Perform(size_t from, size_t end) const {
    for (size_t at = from; at < end; ++at) {
      Settle(at, true);
      if (!unit_[at].Is("UNTIL")) continue;
      size_t stop = at + 1;
      while (stop < end && !unit_[stop].Is("AFTER")) ++stop;
      Condition(at + 1, stop, false);
    }
  }

  // A WHEN compares its objects with the subjects of its EVALUATE, one by one.
  void Select(size_t verb, size_t end) {
    const bool is_when = unit_[verb].Is("WHEN");
    if (!is_when) selections_.emplace_back();
    const std::vector<bool> subjects =
        selections_.empty() ? std::vector<bool>() : selections_.back();
    for (size_t index = 0, start = verb + 1, stop = start; stop <= end;
         ++stop) {
      if (stop < end && !unit_[stop].Is("ALSO")) continue;
      const bool numeric = Condition(
          start, stop, is_when && index < subjects.size() && subjects[index]);
      if (!is_when) selections_.back().push_back(numeric);
      start = stop + 1;
      ++index;
    }
  }

  // `subject` says whether the subject that a relation leaves out is a number.
  // Returns whether the last operand is one.
  bool Condition(size_t from, size_t to, bool subject) const {
    bool last = subject;
    for (size_t at = from; at < to;) {
      const Token& token = unit_[at];
      if (IsConnective(token) || IsRelation(token) || IsArithmetic(token)) {
        ++at;
        continue;
      }
      const size_t end = unit_.EndOfOperand(at);
      size_t next = end;
      while (unit_[next].IsAny({")", "IS", "NOT"})) ++next;
      last = unit_.IsNumeric(at) || IsArithmetic(unit_[at - 1]) ||
             IsArithmetic(unit_[next]);
      if (next < to && IsRelation(unit_[next])) {
        while (IsRelation(unit_[next]) || IsConnective(unit_[next])) ++next;
        subject =
            last || (token.kind == Token::kOctal && unit_.IsNumeric(next));
      }
      SettleAll(at, end, subject);
      at = end;
    }
    return last;
  }

  const Unit& unit_;
  // For each EVALUATE or SEARCH that is open, whether each subject is a number.
  std::vector<std::vector<bool>> selections_;
};

}  // namespace

void TranslateOctalLiterals(const Unit& unit) { OctalTranslator(unit).Run(); }

std::string OctalAsBytes(const Token& octal) {
  std::string bytes;
  uint64_t value = ValueOf(octal).value_or(0);
  do {
    bytes.insert(0, 1, static_cast<char>(value));
    value >>= 8;
  } while (value != 0);
  return HexLiteral(bytes);
}

}  // namespace dsline::cobol
