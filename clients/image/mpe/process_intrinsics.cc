// The intrinsics by which a program learns about itself, pauses and ends.

#pragma GCC visibility push(default)
#include "dsline/mpe.h"
#pragma GCC visibility pop

#include <unistd.h>

#include <bit>
#include <cmath>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/time/clock.h"
#include "clients/image/entry.h"
#include "common/files/files.h"
#include "common/status.h"
#include "common/variables.h"

namespace dsline::classic {
namespace {

// DSLINE_INFO, or else the program's first argument.
std::string InfoOfRun() {
  if (const auto info = Variable("DSLINE_INFO")) return *info;
  const std::vector<std::string> arguments =
      absl::StrSplit(ReadFile("/proc/self/cmdline").value_or(""), '\0');
  return arguments.size() > 1 ? arguments[1] : "";
}

void SetName(const Program& program, void* address, std::string name) {
  name.resize(8, ' ');
  if (address != nullptr) program.At(address).Set(name);
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

int dsline_condition_code() {
  int code = 0;
  Enter([&](const Program& program) {
    code = static_cast<int>(program.condition_code);
  });
  return code;
}

int WHO(void* mode, void* capability, void* attributes, void* user, void* group,
        void* account, void* home_group, void* terminal) {
  constexpr int kInteractiveSession = 0b0111;
  constexpr int kJob = 0b1000;
  constexpr uint32_t kManagers = 0xC000'0000;
  constexpr uint32_t kMultipleLocks = 0b1000;
  return EnterMpe("WHO", [&](Program& program) -> absl::StatusOr<int> {
    if (mode != nullptr)
      program.At(mode).SetNumber(
          isatty(STDIN_FILENO) != 0 ? kInteractiveSession : kJob, 2);
    if (attributes != nullptr) program.At(attributes).SetNumber(0, 4);
    if (terminal != nullptr) program.At(terminal).SetNumber(0, 2);
    if (capability == nullptr && user == nullptr && group == nullptr &&
        account == nullptr && home_group == nullptr)
      return 0;
    ASSIGN_OR_RETURN(const Program::Identity who, program.Identify());
    if (capability != nullptr)
      program.At(capability)
          .SetNumber((who.administrator ? kManagers : 0) |
                         (who.multiple_locks ? kMultipleLocks : 0),
                     4);
    SetName(program, user, who.logon.user);
    SetName(program, group, who.logon.group);
    SetName(program, account, who.logon.account);
    SetName(program, home_group, who.logon.group);
    return 0;
  });
}

int GETINFO(void* text, void* length, void* parm) {
  return EnterMpe(
      "GETINFO", [&](const Program& program) -> absl::StatusOr<int> {
        int32_t number = 0;
        if (!absl::SimpleAtoi(Variable("DSLINE_PARM").value_or("0"), &number) ||
            number < INT16_MIN || number > UINT16_MAX)
          return InvalidArgument(
              "DSLINE_PARM must be a number that fits 16 bits");
        if (parm != nullptr) program.At(parm).SetNumber(number, 2);
        if (text == nullptr && length == nullptr) return 0;
        if (text == nullptr || length == nullptr ||
            program.At(length).Half() < 0)
          return 1;
        const std::string info =
            InfoOfRun().substr(0, program.At(length).Half());
        program.At(text).Set(info);
        program.At(length).SetNumber(std::ssize(info), 2);
        return 0;
      });
}

int PAUSE(const void* seconds) {
  float time = 0;
  EnterMpe("PAUSE", [&](Program& program) {
    time = std::bit_cast<float>(program.At(seconds).Word());
    if (time < 0 || !std::isfinite(time)) {
      program.condition_code = ConditionCode::kLess;
      time = 0;
    }
    return 0;
  });
  absl::SleepFor(absl::Seconds(time));
  return 0;
}

int QUIT(int number) {
  AbortProgram(
      absl::StrCat("PROCESS QUIT. PARAM = ", static_cast<int16_t>(number)));
}

int QUITPROG(int number) {
  AbortProgram(
      absl::StrCat("PROGRAM QUIT. PARAM = ", static_cast<int16_t>(number)));
}

int TERMINATE() { EndProgram(0); }

int HPCICOMMAND(const void* text, void* error, void* detail, int level) {
  return EnterMpe("HPCICOMMAND", [&](Program& program) {
    program.Command(
        text, error, detail,
        static_cast<Program::Messages>(std::clamp(level & 0xFFFF, 0, 2)));
    return 0;
  });
}

}  // extern "C"
#pragma GCC visibility pop

}  // namespace dsline::classic
