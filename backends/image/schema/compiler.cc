#include "backends/image/schema/compiler.h"

#include <algorithm>
#include <set>

#include "absl/functional/function_ref.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "backends/image/schema/scanner.h"
#include "backends/image/schema/schema.h"
#include "backends/image/schema/set_clauses.h"
#include "backends/image/schema/source.h"
#include "common/files/line_reader.h"
#include "common/mpe/names.h"
#include "common/status.h"

namespace dsline::image {
namespace {

constexpr int kMaxItems = 1200;
constexpr int kLongestItem = 2047;

class Compiler {
 public:
  Compiler(const SchemaText& source, Diagnostics& diagnostics)
      : scanner_(source.text),
        options_(source.options),
        diagnostics_(diagnostics) {}

  CompiledSchema Run() && {
    // Without its first line this may be any file, and need not be listed.
    if (const absl::Status status = ReadHeading(); !status.ok()) {
      diagnostics_.Error(scanner_.line(), status.message());
      return {};
    }
    scanner_.AcceptLabel("PASSWORDS");
    SetClauses sets(scanner_, options_, result_.definition, diagnostics_);
    const bool whole =
        ReadPart(
            "ITEMS:", [&] { return scanner_.AcceptLabel("ITEMS"); },
            [&] { return ReadPassword(); }) &&
        ReadPart(
            "SETS:", [&] { return scanner_.AcceptLabel("SETS"); },
            [&] { return ReadItem(); }) &&
        ReadPart(
            "END.", [&] { return scanner_.AcceptWord("END"); },
            [&] { return sets.ReadClause(); });
    if (!whole) return {};
    sets.Finish();
    scanner_.Accept('.');
    if (!scanner_.AtEnd()) {
      diagnostics_.Warn(scanner_.line(), "the text after END. is ignored");
    }
    for (const auto& [user_class, password] : result_.passwords) {
      result_.definition.add_password_classes(user_class);
    }
    return std::move(result_);
  }

 private:
  // Reads statements up to the part's end; returns false if that never comes.
  // A statement that fails with CANCELLED is skipped without a message.
  bool ReadPart(absl::string_view end_name,
                absl::FunctionRef<bool()> accept_end,
                absl::FunctionRef<absl::Status()> read_statement) {
    while (!accept_end()) {
      if (std::ssize(diagnostics_.errors) > options_.max_errors) return false;
      if (scanner_.AtEnd()) {
        diagnostics_.Error(scanner_.line(),
                           scanner_.Unexpected(end_name).message());
        return false;
      }
      absl::Status status = read_statement();
      if (status.ok()) status = scanner_.Expect(';');
      if (status.ok()) continue;
      if (!absl::IsCancelled(status)) {
        diagnostics_.Error(scanner_.line(), status.message());
      }
      scanner_.SkipStatement();
    }
    return true;
  }

  absl::Status ReadHeading() {
    if (!scanner_.AcceptWord("BEGIN") ||
        !(scanner_.AcceptWord("DATABASE") ||
          (scanner_.AcceptWord("DATA") && scanner_.AcceptWord("BASE")))) {
      return scanner_.Unexpected("BEGIN DATA BASE");
    }
    ASSIGN_OR_RETURN(const std::string name, scanner_.Name("a database name"));
    ASSIGN_OR_RETURN(*result_.definition.mutable_name(),
                     ParseMpeName(name, "database name", 6));
    if (scanner_.Accept(',')) {
      if (!scanner_.AcceptLabel("LANGUAGE")) {
        return scanner_.Unexpected("LANGUAGE:");
      }
      RETURN_IF_ERROR(ReadLanguage());
    }
    return scanner_.Expect(';');
  }

  absl::Status ReadLanguage() {
    std::string language;
    if (scanner_.AtDigit()) {
      ASSIGN_OR_RETURN(const int number,
                       scanner_.Number("the language number", 0, 32767));
      language = absl::StrCat(number);
    } else {
      ASSIGN_OR_RETURN(language, scanner_.Name("a language"));
    }
    if (language == "0" || language == "NATIVE-3000") return absl::OkStatus();
    result_.definition.set_language(language);
    diagnostics_.Warn(scanner_.line(),
                      absl::StrCat("text will sort by its bytes, not as ",
                                   language, " does"));
    return absl::OkStatus();
  }

  // Anything here may be a password, so the errors quote nothing.
  absl::Status ReadPassword() {
    const auto user_class = scanner_.Number("", 1, 63);
    if (!user_class.ok()) {
      return InvalidArgument(
          "ILLEGAL USER CLASS NUMBER: expected 1 to 63, or ITEMS:");
    }
    if (!classes_seen_.insert(*user_class).second) {
      return InvalidArgument("user class ", *user_class, " is given twice");
    }
    std::string password(
        absl::StripAsciiWhitespace(scanner_.RestOfStatement()));
    if (SchemaScanner ahead = scanner_; !ahead.Accept(';')) {
      return InvalidArgument("expected \";\" after the password");
    }
    if (std::erase_if(password, absl::ascii_isspace) > 0) {
      diagnostics_.Warn(scanner_.line(), "BLANKS HAVE BEEN REMOVED");
    }
    if (password.empty()) return absl::OkStatus();
    result_.passwords[*user_class] = password;
    return CheckClassPassword(password);
  }

  absl::Status ReadItem() {
    ASSIGN_OR_RETURN(const std::string name,
                     scanner_.Name("an item name, or SETS:"));
    if (NumberOf(result_.definition.items(), name)) {
      return InvalidArgument("DUPLICATE ITEM NAME: ", name);
    }
    if (result_.definition.items_size() == kMaxItems) {
      return InvalidArgument("TOO MANY DATA ITEMS: the limit is ", kMaxItems);
    }
    // Added first, so that a faulty item is not also called undefined.
    v1::ImageItem& item = *result_.definition.add_items();
    item.set_name(name);
    item.set_count(1);
    item.set_length(1);
    RETURN_IF_ERROR(scanner_.Expect(','));
    ASSIGN_OR_RETURN(const v1::ImageItem type, scanner_.Type());
    item.MergeFrom(type);
    ASSIGN_OR_RETURN(const auto classes, scanner_.ClassLists());
    if (classes) *item.mutable_classes() = *classes;
    return CheckItemSize(name, FormatOf(item));
  }

  absl::Status CheckItemSize(absl::string_view name,
                             const Format& format) const {
    const std::string item = absl::StrCat(name, " is ", format.ToString());
    if (format.size() % 2 != 0 ||
        (format.type == 'P' && format.count * format.length % 4 != 0)) {
      return InvalidArgument("ITEM LENGTH NOT INTEGRAL WORDS: ", item);
    }
    if (format.type == 'P' && format.length % 2 != 0 &&
        !options_.odd_packed_allowed) {
      return InvalidArgument(item, ", which needs $CONTROL ODDPALLOWED");
    }
    if (format.size() / 2 > kLongestItem) {
      return InvalidArgument("ITEM TOO LONG: ", item, "; the limit is ",
                             kLongestItem, " halfwords");
    }
    return absl::OkStatus();
  }

  SchemaScanner scanner_;
  const ControlOptions& options_;
  Diagnostics& diagnostics_;
  CompiledSchema result_;
  std::set<int> classes_seen_;
};

}  // namespace

absl::Status CheckClassPassword(absl::string_view password) {
  if (password.size() > 8) {
    return InvalidArgument("PASSWORD TOO LONG: the limit is 8 characters");
  }
  if (!std::all_of(password.begin(), password.end(), [](char c) {
        return absl::ascii_isgraph(c) && c != '/' && c != ';';
      })) {
    return InvalidArgument(
        "a password must be printable ASCII, without a blank, / or ;");
  }
  return absl::OkStatus();
}

absl::StatusOr<CompiledSchema> CompileSchema(absl::string_view file_name,
                                             absl::string_view contents) {
  ASSIGN_OR_RETURN(const auto lines, SplitLines(file_name, contents));
  // A binary transfer leaves fixed records without line ends.
  if (lines.size() == 1 && lines[0].size() > 160 &&
      absl::StrContains(lines[0], std::string(24, ' '))) {
    return InvalidArgument(
        FileLine(file_name, 1),
        ": the file has no line ends; transfer it as text, not as binary");
  }
  Diagnostics diagnostics(file_name);
  const SchemaText source = PrepareSource(lines, diagnostics);
  CompiledSchema compiled;
  if (diagnostics.errors.empty()) {
    compiled = Compiler(source, diagnostics).Run();
  }
  if (!diagnostics.errors.empty()) {
    return InvalidArgument(absl::StrJoin(diagnostics.errors, "\n"));
  }
  compiled.warnings = std::move(diagnostics.warnings);
  return compiled;
}

}  // namespace dsline::image
