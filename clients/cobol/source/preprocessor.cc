#include "clients/cobol/source/preprocessor.h"

#include <bitset>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "clients/cobol/source/lexer.h"
#include "clients/cobol/source/macros.h"
#include "clients/cobol/source/replacing.h"
#include "common/mpe/syntax.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::cobol {
namespace {

constexpr size_t kMostTokens = 2'000'000;

// A word as it is, or a literal without its quotes.
std::string NameIn(const Token& token) {
  return token.kind == Token::kLiteral
             ? token.text.substr(1, token.text.size() - 2)
             : token.text;
}

// In upper case, without blanks and <<comments>>.
std::vector<std::string> OptionsIn(absl::string_view text) {
  std::string options = absl::AsciiStrToUpper(text);
  for (size_t start = 0; (start = options.find("<<")) != std::string::npos;)
    options.erase(
        start, std::min(options.find(">>", start), options.size()) + 2 - start);
  return absl::StrSplit(absl::StrReplaceAll(options, {{" ", ""}}),
                        absl::ByAnyChar(",;"), absl::SkipEmpty());
}

class Preprocessor {
 public:
  Preprocessor(const SourceFolders& folders, Findings& findings)
      : folders_(folders), findings_(findings), lexer_(tokens_, findings) {}

  Tokens Run(const SourceFile& file) {
    Read(file);
    lexer_.Finish();
    Tokens tokens =
        RunReplaceStatements(std::move(tokens_), kMostTokens, findings_);
    if (tokens.size() > kMostTokens)
      findings_.push_back(
          {Finding::kError, tokens[0].place, "the program is too long"});
    return JoinTokens(std::move(tokens));
  }

 private:
  // The file that is being read, and how far.
  struct Input {
    Place place() const { return {name, file.lines[next - 1].number}; }

    // The next line that is no comment.
    std::optional<std::string> NextText() {
      while (next < file.lines.size()) {
        const SourceLine& line = file.lines[next++];
        if (line.indicator != '*' && line.indicator != '/') return line.text;
      }
      return std::nullopt;
    }

    const SourceFile& file;
    const std::shared_ptr<const std::string> name;
    size_t next = 0;
  };

  void Report(const Place& place, const absl::Status& status) {
    if (!status.ok())
      findings_.push_back(
          {Finding::kError, place, std::string(status.message())});
  }

  void Read(const SourceFile& file) {
    Input input{file, std::make_shared<const std::string>(file.name)};
    while (input.next < file.lines.size() && tokens_.size() <= kMostTokens) {
      const SourceLine& line = file.lines[input.next++];
      const Place place = input.place();
      if (line.indicator == '$') {
        Report(place, RunCommand(line.text, input));
      } else if (skipping_ || line.indicator == '*' || line.indicator == '/' ||
                 (line.indicator == 'D' && !debugging_)) {
        lexer_.AddComment(line.text);
      } else if (absl::StrContains(" -D", line.indicator)) {
        Report(place, ReadText(line, input));
      } else {
        return Report(
            place, InvalidArgument("column 7 has ", Quote({&line.indicator, 1}),
                                   ", so this is not in COBOL's fixed format; "
                                   "columns 1 to 6 are for sequence numbers"));
      }
    }
  }

  absl::Status ReadText(const SourceLine& line, Input& input) {
    const Place place = input.place();
    ASSIGN_OR_RETURN(const std::string text, macros_.Expand(line.text, [&] {
      return input.NextText();
    }));
    bool continues = line.indicator == '-';
    for (const absl::string_view part : absl::StrSplit(text, '\n'))
      lexer_.AddLine(part, place, std::exchange(continues, false));
    Review();
    return absl::OkStatus();
  }

  // Acts on the tokens that have been added since the last call.
  void Review() {
    for (; reviewed_ < tokens_.size(); ++reviewed_) {
      const Token& token = tokens_[reviewed_];
      if (token.Is("SOURCE-COMPUTER")) debugging_ = false;
      if (token.Is("MODE") && reviewed_ > 0 &&
          tokens_[reviewed_ - 1].Is("DEBUGGING"))
        debugging_ = true;
      if (!token.Is("COPY")) continue;
      const std::optional<size_t> period =
          FindClosingPeriod(tokens_, reviewed_);
      if (!period) return;
      Copy(*period);
      --reviewed_;
    }
  }

  // Puts a member in the place of the COPY statement at reviewed_, and moves
  // reviewed_ past it.
  void Copy(size_t period) {
    lexer_.CheckLiteralIsClosed();
    const size_t start = reviewed_;
    Tokens statement(tokens_.begin() + start, tokens_.begin() + period + 1);
    Tokens following(tokens_.begin() + period + 1, tokens_.end());
    tokens_.resize(start);
    for (const std::string& option : statement[0].controls)
      lexer_.AddControl(option);
    const absl::StatusOr<bool> copied = CopyMember(statement);
    Report(statement[0].place, copied.status());
    if (!copied.value_or(false))
      tokens_.insert(tokens_.end(), statement.begin(), statement.end());
    reviewed_ = tokens_.size();
    tokens_.insert(tokens_.end(), following.begin(), following.end());
  }

  // Returns false if the member is missing.
  absl::StatusOr<bool> CopyMember(const Tokens& statement) {
    absl::Span<const Token> rest(&statement[1], statement.size() - 2);
    // MPE's names can have periods.
    const auto take_name = [&] {
      std::string name;
      for (; !rest.empty() && (name.empty() || !rest[0].spaced);
           rest.remove_prefix(1))
        name += NameIn(rest[0]);
      return name;
    };
    const auto take = [&](std::initializer_list<absl::string_view> words) {
      if (rest.empty() || !rest[0].IsAny(words)) return false;
      rest.remove_prefix(1);
      return true;
    };
    const std::string member = take_name();
    const std::string library = take({"OF", "IN"}) ? take_name() : "COPYLIB";
    take({"NOLIST"});
    std::optional<std::vector<Replacement>> replacements;
    if (rest.empty()) replacements.emplace();
    if (take({"REPLACING"})) replacements = ParseReplacements(rest);
    if (member.empty() || library.empty() || !replacements)
      return InvalidArgument(
          "expected COPY member [OF library] [NOLIST] [REPLACING a BY b ...] "
          "and a period");

    ASSIGN_OR_RETURN(const auto file, folders_.FindMember(library, member));
    if (!file) {
      findings_.push_back({Finding::kMissingFile, statement[0].place,
                           absl::StrCat(library, "/", member)});
      return false;
    }
    const size_t start = tokens_.size();
    RETURN_IF_ERROR(ReadWithin(*file));
    if (tokens_.size() <= start) return true;
    Tokens copied = Replace({tokens_.begin() + start, tokens_.end()},
                            *replacements, kMostTokens);
    tokens_.resize(start);
    for (Token& token : copied) tokens_.push_back(std::move(token));
    return true;
  }

  absl::Status ReadWithin(const SourceFile& file) {
    constexpr int kDeepest = 20;
    constexpr int kMostFiles = 20'000;
    if (depth_ == kDeepest || ++files_read_ > kMostFiles) {
      files_read_ = kMostFiles;
      return InvalidArgument(file.name, " copies or includes itself");
    }
    ++depth_;
    Read(file);
    --depth_;
    lexer_.CheckLiteralIsClosed();
    return absl::OkStatus();
  }

  absl::Status RunCommand(absl::string_view line, Input& input) {
    const Place place = input.place();
    lexer_.AddComment(absl::StrCat("$", line));
    line = absl::StripAsciiWhitespace(line);
    if (ConsumeCommand(line, "DEFINE"))
      return skipping_ ? absl::OkStatus()
                       : macros_.Define(std::string(line),
                                        [&] { return input.NextText(); });
    std::string joined(line);
    while (absl::EndsWith(joined, "&") &&
           input.next < input.file.lines.size() &&
           input.file.lines[input.next].indicator == '$') {
      joined.pop_back();
      absl::StrAppend(&joined, absl::StripAsciiWhitespace(
                                   input.file.lines[input.next++].text));
    }
    absl::string_view text = joined;
    if (ConsumeCommand(text, "IF")) return If(OptionsIn(text));
    if (skipping_) return absl::OkStatus();
    if (ConsumeCommand(text, "SET")) return Set(OptionsIn(text));
    if (ConsumeCommand(text, "PREPROCESSOR")) return macros_.ChangeMarks(text);
    if (ConsumeCommand(text, "INCLUDE")) return Include(OptionsIn(text), place);
    if (ConsumeCommand(text, "CONTROL")) {
      for (std::string& option : OptionsIn(text))
        lexer_.AddControl(std::move(option));
      return absl::OkStatus();
    }
    for (const char* listing :
         {"PAGE", "TITLE", "COMMENT", "VERSION", "COPYRIGHT", "EDIT"}) {
      if (ConsumeCommand(text, listing)) return absl::OkStatus();
    }
    return InvalidArgument("HP COBOL has no command $", Halves(text, ' ').left);
  }

  // Reads Xn=ON or Xn=OFF.
  static absl::StatusOr<std::pair<int, bool>> ParseSwitch(
      const std::string& option) {
    const Halves sides(option, '=');
    if (sides.left.size() == 2 && sides.left[0] == 'X' &&
        IsDigits(sides.left.substr(1)) &&
        (sides.right == "ON" || sides.right == "OFF"))
      return std::pair(sides.left[1] - '0', sides.right == "ON");
    return InvalidArgument("expected a switch from X0 to X9, and =ON or =OFF");
  }

  absl::Status If(const std::vector<std::string>& options) {
    skipping_ = false;
    if (options.empty()) return absl::OkStatus();
    if (options.size() > 1) return InvalidArgument("$IF tests one switch");
    ASSIGN_OR_RETURN(const auto wanted, ParseSwitch(options[0]));
    skipping_ = switches_[wanted.first] != wanted.second;
    return absl::OkStatus();
  }

  absl::Status Set(const std::vector<std::string>& options) {
    if (options.empty()) switches_.reset();
    for (const std::string& option : options) {
      ASSIGN_OR_RETURN(const auto given, ParseSwitch(option));
      switches_[given.first] = given.second;
    }
    return absl::OkStatus();
  }

  absl::Status Include(const std::vector<std::string>& options,
                       const Place& place) {
    if (options.empty())
      return InvalidArgument("$INCLUDE needs the name of a file");
    ASSIGN_OR_RETURN(const auto file, folders_.FindInclude(options[0]));
    if (file) return ReadWithin(*file);
    findings_.push_back({Finding::kMissingFile, place, options[0]});
    lexer_.AddLine(absl::StrCat("COPY \"", options[0], "\"."), place,
                   /*continues=*/false);
    reviewed_ = tokens_.size();
    return absl::OkStatus();
  }

  const SourceFolders& folders_;
  Findings& findings_;
  Tokens tokens_;
  Lexer lexer_;
  // No COPY statement starts before this token.
  size_t reviewed_ = 0;
  Macros macros_;
  std::bitset<10> switches_;
  // Whether the last $IF was false.
  bool skipping_ = false;
  // Whether lines with a D in column 7 count.
  bool debugging_ = false;
  int depth_ = 0;
  int files_read_ = 0;
};

}  // namespace

Tokens Preprocess(const SourceFile& file, const SourceFolders& folders,
                  Findings& findings) {
  return Preprocessor(folders, findings).Run(file);
}

}  // namespace dsline::cobol
