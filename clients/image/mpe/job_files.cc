#include "clients/image/mpe/job_files.h"

#include <filesystem>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "common/files/files.h"
#include "common/mpe/names.h"
#include "common/mpe/syntax.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::classic {
namespace {

bool IsPath(absl::string_view name) {
  return absl::StartsWith(name, "/") || absl::StartsWith(name, ".");
}

// Gives the working directory's spelling of `name`, or nullopt.
absl::StatusOr<std::optional<std::string>> FindInAnyCase(
    const std::string& name) {
  if (std::error_code ignored; std::filesystem::exists(name, ignored))
    return name;
  std::optional<std::string> found;
  RETURN_IF_ERROR(
      ForEachInDirectory(".", [&](const std::filesystem::path& path) {
        if (!absl::EqualsIgnoreCase(path.filename().string(), name))
          return absl::OkStatus();
        if (found)
          return InvalidArgument("several files are called ", name,
                                 ", in different letter case");
        found = path.filename().string();
        return absl::OkStatus();
      }));
  return found;
}

absl::StatusOr<FileName> ParseWithoutLockword(absl::string_view name) {
  std::string text(name);
  if (const size_t slash = text.find('/'); slash != std::string::npos)
    text.erase(slash, std::min(text.find('.', slash), text.size()) - slash);
  return FileName::Parse(text);
}

absl::Status CheckName(absl::string_view name) {
  if (IsPath(name) || absl::StartsWith(name, "$") ||
      ParseWithoutLockword(name).ok())
    return absl::OkStatus();
  // A slip can put a password anywhere, so the name is not quoted.
  return InvalidArgument(
      "a file's name is NAME[.GROUP[.ACCOUNT]], or a path that starts with / "
      "or a period");
}

}  // namespace

absl::StatusOr<std::string> PathOfFile(absl::string_view name,
                                       FileDomain domain) {
  RETURN_IF_ERROR(CheckName(name));
  if (IsPath(name))
    return absl::StrCat(name, domain == FileDomain::kTemporary ? "-temp" : "");
  if (absl::EqualsIgnoreCase(name, "$NULL")) return kNullFile;
  if (absl::EqualsIgnoreCase(name, kListingFile)) return kListingFile;
  if (absl::StartsWith(name, "$"))
    return InvalidArgument(
        "of the system's files, only $NULL and $STDLIST are supported");
  ASSIGN_OR_RETURN(const FileName parsed, ParseWithoutLockword(name));
  if (!parsed.node.empty())
    return InvalidArgument("only a database can be on another node");
  if (domain != FileDomain::kPermanent) {
    const std::string temporary = parsed.ToString() + "-temp";
    ASSIGN_OR_RETURN(const auto found, FindInAnyCase(temporary));
    if (found || domain == FileDomain::kTemporary)
      return "./" + found.value_or(temporary);
  }
  ASSIGN_OR_RETURN(const auto found, FindInAnyCase(parsed.ToString()));
  return "./" + found.value_or(parsed.ToString());
}

bool FileEquation::IsRemote() const {
  return formal == "@" || absl::StrContains(device, '#') ||
         (!IsForFilesOnly() && absl::StrContains(actual, ':'));
}

bool FileEquation::IsForFilesOnly() const {
  return IsPath(actual) || absl::StartsWith(actual, "$");
}

std::string FileEquation::ToString() const {
  return absl::StrCat("FILE ", formal, "=", actual,
                      domain == FileDomain::kTemporary ? ";TEMP" : "",
                      device.empty() ? "" : ";DEV=", device);
}

absl::StatusOr<FileEquation> FileEquations::Parse(
    absl::string_view text) const {
  const Halves command(text, ';');
  const Halves names(command.left, ',');
  const Halves sides(names.left, '=');
  FileEquation equation{
      .actual = std::string(sides.found ? sides.right : sides.left)};
  if (absl::string_view other = sides.right; absl::ConsumePrefix(&other, "*")) {
    const auto found = equations_.find(absl::AsciiStrToUpper(other));
    if (found == equations_.end())
      return NotFound("the back reference is to no file equation");
    equation = found->second;
  }
  equation.formal = absl::AsciiStrToUpper(sides.left);
  for (const absl::string_view option : absl::StrSplit(command.right, ';')) {
    const Halves halves(option, '=');
    if (absl::EqualsIgnoreCase(halves.left, "DEV"))
      equation.device = absl::AsciiStrToUpper(halves.right);
    if (absl::EqualsIgnoreCase(halves.left, "TEMP"))
      equation.domain = FileDomain::kTemporary;
    if (absl::EqualsIgnoreCase(halves.left, "SAVE"))
      equation.domain = FileDomain::kPermanent;
    if (absl::EqualsIgnoreCase(option, "ACC=APPEND"))
      return InvalidArgument(
          "ACC=APPEND is not supported; the program must OPEN EXTEND");
  }
  if (absl::EqualsIgnoreCase(names.right, "OLDTEMP"))
    equation.domain = FileDomain::kTemporary;
  if (absl::EqualsIgnoreCase(names.right, "OLD"))
    equation.domain = FileDomain::kPermanent;
  if (equation.IsRemote()) return equation;
  RETURN_IF_ERROR(CheckName(equation.formal));
  RETURN_IF_ERROR(CheckName(equation.actual));
  return equation;
}

bool FileEquations::Reset(absl::string_view formal) {
  if (formal != "@") return equations_.erase(absl::AsciiStrToUpper(formal)) > 0;
  equations_.clear();
  return true;
}

absl::StatusOr<std::string> FileEquations::Resolve(absl::string_view name,
                                                   FileDomain domain) const {
  const bool needs_equation = absl::ConsumePrefix(&name, "*");
  const auto found = equations_.find(absl::AsciiStrToUpper(name));
  if (found == equations_.end()) {
    if (needs_equation)
      return NotFound("there is no file equation for ", Printable(name));
    return PathOfFile(name, domain);
  }
  if (found->second.IsRemote())
    return InvalidArgument("only a database can be on another node");
  return PathOfFile(found->second.actual, found->second.domain);
}

}  // namespace dsline::classic
