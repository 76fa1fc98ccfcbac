#ifndef DSLINE_CLIENTS_IMAGE_MPE_VARIABLES_H_
#define DSLINE_CLIENTS_IMAGE_MPE_VARIABLES_H_

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "common/mpe/names.h"

namespace dsline::classic {

// The value of one of MPE's variables. The environment has no types, so a value
// from there is text, and also a number or a truth if it reads as one.
struct VariableValue {
  static VariableValue Number(int32_t number) { return {.number = number}; }
  static VariableValue Text(std::string text) {
    return {.text = std::move(text)};
  }
  static VariableValue Truth(bool truth) { return {.truth = truth}; }
  static VariableValue OfAnyType(std::string text);

  std::string ToString() const;
  // A job control word is a variable with a number from 0 to 65535.
  std::optional<uint16_t> AsControlWord() const;

  std::optional<int32_t> number;
  std::optional<bool> truth;
  std::optional<std::string> text;
  // Whether a ! in the text is only a character.
  bool is_verbatim = false;
};

// Takes a variable's name, which may be empty, off the front of `text`, and
// gives it in upper case.
std::string TakeVariableName(absl::string_view& text);

// The variables of a job or session, which here is one process. They start as
// the environment's, apart from the library's own settings. Names are in upper
// case. A missing variable is NOT_FOUND, and a change to one that only MPE sets
// is PERMISSION_DENIED.
class Variables {
 public:
  // `logon` is called only for the variables that need it.
  explicit Variables(std::function<absl::StatusOr<Logon>()> logon);

  absl::StatusOr<VariableValue> Get(const std::string& name) const;
  absl::Status Set(const std::string& name, VariableValue value);
  absl::Status Delete(const std::string& name);
  // Sets every job control word that did not come from the environment.
  void SetControlWords(uint16_t value);

  // Replaces each !NAME by its value, and !! by !.
  absl::StatusOr<std::string> Substitute(absl::string_view text,
                                         int depth = 0) const;

  // Evaluates numbers, quoted strings, TRUE, FALSE and variables, joined by
  // + - * / and parentheses.
  absl::StatusOr<VariableValue> Evaluate(absl::string_view expression) const;

 private:
  const std::function<absl::StatusOr<Logon>()> logon_;
  std::map<std::string, VariableValue> values_;
};

}  // namespace dsline::classic

#endif  // DSLINE_CLIENTS_IMAGE_MPE_VARIABLES_H_
