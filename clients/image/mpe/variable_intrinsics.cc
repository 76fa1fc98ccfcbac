// The intrinsics for variables and job control words.

#pragma GCC visibility push(default)
#include "dsline/mpe.h"
#pragma GCC visibility pop

#include <map>

#include "absl/strings/ascii.h"
#include "clients/image/entry.h"
#include "clients/image/mpe/interpreter.h"
#include "common/status.h"

namespace dsline::classic {
namespace {

constexpr size_t kLongestVariableName = 255;

enum ItemNumber {
  kInteger = 1,
  kString,
  kBoolean,
  kRoom = 10,
  kLength,
  kDereference,
  kType,
  kInterpret
};
using Items = std::map<int, const void*>;

// Reads no further than the character that ends the name.
std::string VariableNameIn(const Argument& argument) {
  std::string name;
  while (name.size() <= kLongestVariableName &&
         (absl::ascii_isalnum(argument.Byte(name.size())) ||
          argument.Byte(name.size()) == '_'))
    name += absl::ascii_toupper(argument.Byte(name.size()));
  return name;
}

// With no status to put it in, a failure aborts the program.
absl::StatusOr<int> ReportInStatus(const Program& program, void* status,
                                   const absl::Status& outcome) {
  constexpr int kSubsystem = 166;
  if (status == nullptr && !outcome.ok()) return outcome;
  const int error = absl::IsNotFound(outcome) ? -kNoSuchVariable
                                              : program.ConditionFor(outcome);
  if (status != nullptr)
    program.At(status).SetNumber(
        outcome.ok() ? 0 : error * 0x10000 + kSubsystem, 4);
  return 0;
}

absl::Status CheckItems(const Items& items, std::initializer_list<int> known) {
  for (const auto& [number, item] : items) {
    if (number != 0 && (item == nullptr || std::find(known.begin(), known.end(),
                                                     number) == known.end()))
      return InvalidArgument("item number ", number,
                             " is unknown, or lacks its item");
  }
  return absl::OkStatus();
}

absl::Status GetVariable(Program& program, const std::string& name,
                         const Items& items) {
  constexpr int kUsualRoom = 255;
  RETURN_IF_ERROR(CheckItems(items, {kInteger, kString, kBoolean, kRoom,
                                     kLength, kDereference, kType}));
  const auto given = [&](int number, int usual) {
    return items.contains(number) ? program.At(items.at(number)).Word() : usual;
  };
  const auto give = [&](int number, int64_t value) {
    if (items.contains(number))
      program.At(items.at(number)).SetNumber(value, 4);
  };
  ASSIGN_OR_RETURN(VariableValue value, program.variables.Get(name));
  if (value.text && !value.is_verbatim && given(kDereference, 1) != 0) {
    ASSIGN_OR_RETURN(value.text, program.variables.Substitute(*value.text));
  }
  const std::string text = value.text.value_or("");
  give(kLength, std::ssize(text));
  if (items.contains(kString)) {
    if (std::ssize(text) > given(kRoom, kUsualRoom))
      return InvalidArgument("the value of ", name, " does not fit");
    program.At(items.at(kString))
        .Set(value.text.value_or(std::string(1, '\0')));
  }
  give(kInteger, value.number.value_or(0));
  give(kBoolean, value.truth == true ? 1 : 0);
  give(kType, value.number ? kInteger : value.truth ? kBoolean : kString);
  return absl::OkStatus();
}

absl::Status PutVariable(Program& program, const std::string& name,
                         const Items& items) {
  constexpr int kLongestText = 1024;
  RETURN_IF_ERROR(
      CheckItems(items, {kInteger, kString, kBoolean, kLength, kInterpret}));
  const auto given = [&](int number) {
    return program.At(items.at(number)).Word();
  };
  if (items.count(kInteger) + items.count(kString) + items.count(kBoolean) != 1)
    return InvalidArgument("give one of the items 1, 2 and 3");
  if (items.contains(kInteger))
    return program.variables.Set(name, VariableValue::Number(given(kInteger)));
  if (items.contains(kBoolean))
    return program.variables.Set(name,
                                 VariableValue::Truth(given(kBoolean) != 0));
  if (!items.contains(kLength) || given(kLength) < 0 ||
      given(kLength) > kLongestText)
    return InvalidArgument("a string needs item 11, with a length of up to ",
                           kLongestText);
  const std::string text = program.At(items.at(kString)).Bytes(given(kLength));
  return program.variables.Set(
      name, items.contains(kInterpret) && given(kInterpret) == 0
                ? VariableValue::Text(text)
                : VariableValue::OfAnyType(text));
}

// The outcomes of FINDJCW and PUTJCW.
enum JcwOutcome {
  kDone,
  kNameTooLong,
  kNoLetter,
  kAbsent,
  kNameIsAValue,
  kReadOnly,
  kWasOtherVariable
};

JcwOutcome CheckJcwName(const std::string& name) {
  if (name.size() > kLongestVariableName) return kNameTooLong;
  return name.empty() || !absl::ascii_isalpha(name[0]) ? kNoLetter : kDone;
}

JcwOutcome PutControlWord(Variables& variables, const std::string& name,
                          uint16_t value) {
  if (const JcwOutcome bad = CheckJcwName(name); bad != kDone) return bad;
  const std::string letters =
      name.substr(0, name.find_last_not_of("0123456789") + 1);
  if (letters == "OK" || letters == "WARN" || letters == "FATAL" ||
      letters == "SYSTEM")
    return kNameIsAValue;
  const absl::StatusOr<VariableValue> earlier = variables.Get(name);
  if (!variables.Set(name, VariableValue::Number(value)).ok()) return kReadOnly;
  return earlier.ok() && !earlier->AsControlWord() ? kWasOtherVariable : kDone;
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

int HPCIGETVAR(const void* name, void* status, int number1, void* item1,
               int number2, void* item2, int number3, void* item3, int number4,
               void* item4, int number5, void* item5, int number6,
               void* item6) {
  return EnterMpe("HPCIGETVAR", [&](Program& program) {
    const Items items{{number1, item1}, {number2, item2}, {number3, item3},
                      {number4, item4}, {number5, item5}, {number6, item6}};
    return ReportInStatus(
        program, status,
        GetVariable(program, VariableNameIn(program.At(name)), items));
  });
}

int HPCIPUTVAR(const void* name, void* status, int number1, const void* item1,
               int number2, const void* item2, int number3, const void* item3) {
  return EnterMpe("HPCIPUTVAR", [&](Program& program) {
    const Items items{{number1, item1}, {number2, item2}, {number3, item3}};
    return ReportInStatus(
        program, status,
        PutVariable(program, VariableNameIn(program.At(name)), items));
  });
}

int HPCIDELETEVAR(const void* name, void* status) {
  return EnterMpe("HPCIDELETEVAR", [&](Program& program) {
    return ReportInStatus(
        program, status,
        program.variables.Delete(VariableNameIn(program.At(name))));
  });
}

int FINDJCW(const void* name, void* value, void* outcome) {
  return EnterMpe("FINDJCW", [&](Program& program) {
    const std::string text = VariableNameIn(program.At(name));
    JcwOutcome result = CheckJcwName(text);
    const auto word =
        program.variables.Get(text).value_or(VariableValue()).AsControlWord();
    if (result == kDone && !word) result = kAbsent;
    if (result == kDone) program.At(value).SetNumber(word.value_or(0), 2);
    program.At(outcome).SetNumber(result, 2);
    return 0;
  });
}

int PUTJCW(const void* name, const void* value, void* outcome) {
  return EnterMpe("PUTJCW", [&](Program& program) {
    const auto word = static_cast<uint16_t>(program.At(value).Half());
    const bool all = program.At(name).Byte(0) == '@';
    if (all) program.variables.SetControlWords(word);
    program.At(outcome).SetNumber(
        all ? kDone
            : PutControlWord(program.variables,
                             VariableNameIn(program.At(name)), word),
        2);
    program.NoteControlWord();
    return 0;
  });
}

int GETJCW() {
  return EnterMpe("GETJCW",
                  [](Program& program) { return program.ControlWord(); });
}

int SETJCW(int value) {
  return EnterMpe("SETJCW", [&](Program& program) {
    PutControlWord(program.variables, "JCW", static_cast<uint16_t>(value));
    program.NoteControlWord();
    return 0;
  });
}

}  // extern "C"
#pragma GCC visibility pop

}  // namespace dsline::classic
