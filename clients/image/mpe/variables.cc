#include "clients/image/mpe/variables.h"

#include <unistd.h>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "clients/image/mpe/dates.h"
#include "common/status.h"

namespace dsline::classic {
namespace {

std::optional<VariableValue> FindComputed(absl::string_view name) {
  if (!absl::ConsumePrefix(&name, "HP")) return std::nullopt;
  const LocalTime now = LocalTime::Now();
  const bool interactive = isatty(STDIN_FILENO) != 0;
  const std::pair<absl::string_view, int> numbers[] = {
      {"YEAR", now.parts.tm_year % 100},
      {"MONTH", now.parts.tm_mon + 1},
      {"DATE", now.parts.tm_mday},
      {"DAY", now.parts.tm_wday + 1},
      {"DOY", now.parts.tm_yday + 1},
      {"HOUR", now.parts.tm_hour},
      {"MINUTE", now.parts.tm_min},
      {"YYYY", now.parts.tm_year + 1900},
      {"PIN", getpid()}};
  for (const auto& [known, number] : numbers) {
    if (name == known) return VariableValue::Number(number);
  }
  if (name == "DATEF")
    return VariableValue::Text(FormatCalendar(now.Calendar()));
  if (name == "TIMEF") return VariableValue::Text(FormatClock(now.Clock()));
  if (name == "JOBTYPE") return VariableValue::Text(interactive ? "S" : "J");
  if (name == "INTERACTIVE") return VariableValue::Truth(interactive);
  return std::nullopt;
}

bool IsOfLogon(absl::string_view name) {
  return name == "HPUSER" || name == "HPACCOUNT" || name == "HPGROUP" ||
         name == "HPHGROUP";
}

bool IsSystemControlWord(absl::string_view name) {
  return name == "JCW" || name == "CIERROR";
}

absl::Status CheckSettable(const std::string& name) {
  if (name.empty() || absl::ascii_isdigit(name[0]))
    return InvalidArgument("a variable's name starts with a letter or _");
  if (!IsOfLogon(name) && !FindComputed(name)) return absl::OkStatus();
  return PermissionDenied("the variable ", name, " can only be read");
}

}  // namespace

VariableValue VariableValue::OfAnyType(std::string text) {
  VariableValue value{.is_verbatim = true};
  if (int32_t number = 0; absl::SimpleAtoi(text, &number))
    value.number = number;
  if (absl::EqualsIgnoreCase(text, "TRUE")) value.truth = true;
  if (absl::EqualsIgnoreCase(text, "FALSE")) value.truth = false;
  value.text = std::move(text);
  return value;
}

std::string VariableValue::ToString() const {
  if (text) return *text;
  return number ? absl::StrCat(*number) : truth == true ? "TRUE" : "FALSE";
}

std::optional<uint16_t> VariableValue::AsControlWord() const {
  if (!number || *number < 0 || *number > UINT16_MAX) return std::nullopt;
  return *number;
}

std::string TakeVariableName(absl::string_view& text) {
  std::string name;
  for (; !text.empty() && (absl::ascii_isalnum(text[0]) || text[0] == '_');
       text.remove_prefix(1))
    name += absl::ascii_toupper(text[0]);
  return name;
}

Variables::Variables(std::function<absl::StatusOr<Logon>()> logon)
    : logon_(std::move(logon)),
      values_{{"JCW", VariableValue::Number(0)},
              {"CIERROR", VariableValue::Number(0)},
              {"HPJOBNAME", VariableValue::Text("")}} {
  for (char** each = environ; each != nullptr && *each != nullptr; ++each) {
    absl::string_view text = *each;
    const std::string name = TakeVariableName(text);
    const bool is_upper_case = absl::StartsWith(*each, name);
    if (absl::ConsumePrefix(&text, "=") && !absl::StartsWith(name, "DSLINE_") &&
        (is_upper_case || !values_.contains(name)))
      values_[name] = VariableValue::OfAnyType(std::string(text));
  }
}

absl::StatusOr<VariableValue> Variables::Get(const std::string& name) const {
  if (IsOfLogon(name)) {
    ASSIGN_OR_RETURN(const Logon logon, logon_());
    return VariableValue::Text(name == "HPUSER"      ? logon.user
                               : name == "HPACCOUNT" ? logon.account
                                                     : logon.group);
  }
  if (std::optional<VariableValue> computed = FindComputed(name))
    return *std::move(computed);
  const auto found = values_.find(name);
  if (found == values_.end()) return NotFound("there is no variable ", name);
  return found->second;
}

absl::Status Variables::Set(const std::string& name, VariableValue value) {
  RETURN_IF_ERROR(CheckSettable(name));
  if (IsSystemControlWord(name) && !value.AsControlWord())
    return InvalidArgument(name, " must be a number from 0 to 65535");
  values_[name] = std::move(value);
  return absl::OkStatus();
}

absl::Status Variables::Delete(const std::string& name) {
  RETURN_IF_ERROR(CheckSettable(name));
  if (IsSystemControlWord(name))
    return PermissionDenied("the variable ", name, " cannot be deleted");
  return values_.erase(name) > 0 ? absl::OkStatus()
                                 : NotFound("there is no variable ", name);
}

void Variables::SetControlWords(uint16_t value) {
  for (auto& [name, each] : values_) {
    if (!each.text && each.AsControlWord()) each.number = value;
  }
}

absl::StatusOr<std::string> Variables::Substitute(absl::string_view text,
                                                  int depth) const {
  constexpr int kDeepest = 8;
  constexpr size_t kLongest = 1024;
  std::string result;
  while (!text.empty()) {
    const bool is_marked = absl::ConsumePrefix(&text, "!");
    const bool is_quoted = is_marked && absl::ConsumePrefix(&text, "\"");
    if (!is_marked || text.empty() ||
        (!absl::ascii_isalpha(text[0]) && text[0] != '_')) {
      if (is_marked && absl::StartsWith(text, "["))
        return InvalidArgument(
            "![expression] is not supported; use SETVAR first");
      if (is_marked && !absl::StartsWith(text, "!"))
        result += is_quoted ? "!\"" : "!";
      absl::StrAppend(&result, text.substr(0, 1));
      text.remove_prefix(text.empty() ? 0 : 1);
      continue;
    }
    if (depth == kDeepest || result.size() > kLongest)
      return InvalidArgument("the variables refer to each other too often");
    ASSIGN_OR_RETURN(const VariableValue value, Get(TakeVariableName(text)));
    if (is_quoted) absl::ConsumePrefix(&text, "\"");
    ASSIGN_OR_RETURN(const std::string replacement,
                     value.is_verbatim
                         ? value.ToString()
                         : Substitute(value.ToString(), depth + 1));
    result += replacement;
  }
  return result;
}

}  // namespace dsline::classic
