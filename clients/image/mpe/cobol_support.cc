// What translated programs call for the parts of HP COBOL that GnuCOBOL lacks.

#pragma GCC visibility push(default)
#include "dsline/mpe.h"
#pragma GCC visibility pop

#include <cstdio>
#include <cstdlib>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "clients/image/entry.h"
#include "common/mpe/syntax.h"
#include "common/status.h"
#include "common/text/text.h"
#include "common/variables.h"

namespace dsline::classic {
namespace {

// The bits of RUN's PARM are COBOL's switches, with SW0 the highest. GnuCOBOL
// reads its own from the environment as the program starts.
__attribute__((constructor)) void SetSwitchesFromParm() {
  int parm = 0;
  if (!absl::SimpleAtoi(Variable("DSLINE_PARM").value_or("0"), &parm)) return;
  for (int bit = 0; bit < 16; ++bit) {
    if ((parm >> (15 - bit) & 1) != 0)
      setenv(absl::StrCat("COB_SWITCH_", bit).c_str(), "ON", /*replace=*/0);
  }
}

void Fill(char* buffer, int size, std::string text) {
  text.resize(size, ' ');
  text.copy(buffer, size);
}

// A line that ends in & goes on in the next. Gives nullopt at the input's end.
std::optional<std::string> ReadFreeInput() {
  std::string text;
  for (int next = std::getchar(); next != EOF || !text.empty();
       next = std::getchar()) {
    if (next != EOF && next != '\n') {
      if (next != '\r') text += static_cast<char>(next);
      continue;
    }
    absl::StripTrailingAsciiWhitespace(&text);
    if (!absl::EndsWith(text, "&")) return text;
    text.pop_back();
  }
  return std::nullopt;
}

// A # ends the value, and ## stands for one.
std::string UpToEndMark(absl::string_view line) {
  std::string value;
  for (size_t at = 0; at < line.size(); ++at) {
    if (line[at] == '#' && line.substr(++at, 1) != "#") break;
    value += line[at];
  }
  return value;
}

bool FitsPicture(absl::string_view text, size_t whole_digits, size_t decimals,
                 bool is_signed) {
  text = absl::StripAsciiWhitespace(text);
  const bool negative = absl::ConsumePrefix(&text, "-");
  if (!negative) absl::ConsumePrefix(&text, "+");
  const Halves parts(text, '.');
  const absl::string_view whole = parts.left.substr(
      std::min(parts.left.find_first_not_of('0'), parts.left.size()));
  const absl::string_view fraction =
      parts.right.substr(0, parts.right.find_last_not_of('0') + 1);
  return (is_signed || !negative) && !absl::StrContains(text, ' ') &&
         IsDigits(absl::StrCat("0", whole, fraction)) &&
         whole.size() <= whole_digits && fraction.size() <= decimals;
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

int dsline_address(const void* item) {
  const auto address = reinterpret_cast<uintptr_t>(item);
  if (address > INT32_MAX)
    AbortProgram(
        ".LOC.: the item's address does not fit a word on this machine");
  return static_cast<int>(address);
}

int dsline_file_name(const char* name, int name_size, char* path,
                     int path_size) {
  absl::StatusOr<std::string> found;
  const absl::string_view formal =
      Halves({name, static_cast<size_t>(name_size)}, ',').left;
  Enter([&](const Program& program) {
    found = program.equations.Resolve(formal, FileDomain::kEither);
  });
  if (found.ok() && std::ssize(*found) > path_size)
    found = InvalidArgument("its path is too long");
  if (!found.ok())
    AbortProgram(absl::StrCat("file ", formal, ": ", found.status().message()));
  Fill(path, path_size, *found == kListingFile ? kNullFile : *found);
  return *found == kListingFile ? 1 : 0;
}

int dsline_accept_free(char* buffer, int buffer_size, int longest,
                       int whole_digits, int decimals, int is_signed,
                       int retry) {
  while (true) {
    std::fflush(stdout);
    const std::optional<std::string> line = ReadFreeInput();
    if (!line && retry != 0) AbortProgram("ACCEPT: the input has ended");
    const std::string value = UpToEndMark(line.value_or(""));
    if (line && std::ssize(value) <= buffer_size &&
        (longest > 0
             ? std::ssize(value) <= longest
             : FitsPicture(value, whole_digits, decimals, is_signed != 0))) {
      Fill(buffer, buffer_size, value);
      return 1;
    }
    if (retry == 0) return 0;
    std::puts("THAT DOES NOT FIT THE ITEM. ENTER IT AGAIN");
  }
}

}  // extern "C"
#pragma GCC visibility pop

}  // namespace dsline::classic
