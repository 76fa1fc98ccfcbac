#include "backends/multivalue/basic/compiler/preprocessor.h"

#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "backends/multivalue/data/values.h"
#include "common/files/line_reader.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::multivalue::basic {
namespace {

constexpr int kDeepestInclude = 16;
constexpr size_t kLargestSource = size_t{4} << 20;
constexpr size_t kMaxSources = 2'000;

constexpr absl::string_view kDirectivesWithoutEffect =
    "$CATALOG $CATALOGUE $NO.CATALOG $NO.CATALOGUE $COPYRIGHT $DEBUG $EJECT "
    "$EXECUTE $FLAGS $INTERNAL $LIST $MAP $NOLIST $PAGE $QMCALL $NO.XREF "
    "$NO.SYMBOLS $RECURSIVE";

// The options of $MODE and $OPTIONS. A minus sign before one reverses it.
struct ModeOption {
  absl::string_view names;
  bool Modes::*mode;
  bool value = true;
};
constexpr ModeOption kModeOptions[] = {
    {"UV.LOCATE", &Modes::pick_locate},
    {"INFO.LOCATE", &Modes::pick_locate, false},
    {"FOR.STORE.BEFORE.TEST FOR.INCR.BEF", &Modes::for_stores_first},
    {"PICK.SUBSTR.ASSIGN", &Modes::pick_substring},
    {"REAL.SUBSTR", &Modes::one_byte_substring},
    {"PICK.JUMP.RANGE ONGO.RANGE", &Modes::pick_jump_range},
    {"PICK.MATRIX STATIC.DIM", &Modes::pick_matrix},
    {"COMPATIBLE.APPEND", &Modes::reuses_last_mark},
    {"EXTRA.DELIM", &Modes::reuses_last_mark, false},
    {"SELECTV VAR.SELECT", &Modes::selects_to_variable},
    {"CASE.SENSITIVE", &Modes::case_sensitive_names},
    {"NO.CASE", &Modes::case_sensitive_names, false},
    {"PICK.READ READ.RETAIN", &Modes::failed_read_keeps}};

// They are about the terminal, or relax rules that are relaxed anyway.
constexpr absl::string_view kOptionsWithoutEffect =
    "HEADING.NO.EJECT NO.CASE.INVERT NO.ECHO.DATA OPTIONAL.FINAL.END "
    "OPTIONAL.THEN.ELSE PICK.ENTER PICK.ERRMSG PRCLOSE.DEFAULT.0 TRAP.UNUSED "
    "END.WARN HEADER.BRK HEADER.DATE HEADER.EJECT STOP.MSG INFO.ABORT "
    "PERF.EQ.EXEC VEC.MATH WIDE.IF STRING.MATH";

Token NameToken(absl::string_view text) {
  return {.kind = Token::kName, .text = text};
}

}  // namespace

Preprocessor::Preprocessor(const CompileOptions& options)
    : options_(options), modes_(options.modes), defined_({"DSLINE"}) {
  if (modes_.dialect == Dialect::kQm) defined_.insert("QM");
}

std::vector<std::string> Preprocessor::source_names() const {
  std::vector<std::string> names;
  names.reserve(sources_.size());
  for (const Source& source : sources_) names.push_back(source.name);
  return names;
}

absl::Status Preprocessor::Placed(SourceLine where,
                                  const absl::Status& status) const {
  return status.ok()
             ? status
             : At(FileLine(sources_[where.source].name, where.line), status);
}

absl::Status Preprocessor::Add(Source source, int depth) {
  SourceLine where{static_cast<int32_t>(sources_.size())};
  const Source& kept = sources_.emplace_back(std::move(source));
  const size_t outer_branches = branches_.size();
  Lexer lexer;
  for (const std::string& line : kept.lines) {
    ++where.line;
    bytes_ += line.size() + 1;
    if (bytes_ > kLargestSource)
      return Placed(where, InvalidArgument("with its includes, the program is "
                                           "larger than 4 MiB"));
    if (!lexer.in_comment()) {
      ASSIGN_OR_RETURN(const bool done, Directive(line, where, depth));
      if (done || skipping()) continue;
    }
    const size_t first = tokens_.size();
    lexer.Add(line, where, tokens_);
    if (kept.is_utf8) RETURN_IF_ERROR(Placed(where, EncodeStrings(first)));
  }
  if (lexer.in_comment())
    return Placed(where, InvalidArgument("a /* has no */"));
  if (branches_.size() != outer_branches)
    return Placed(where, InvalidArgument("a $IFDEF has no $ENDIF"));
  lexer.Add("", where, tokens_);
  return absl::OkStatus();
}

absl::Status Preprocessor::EncodeStrings(size_t first_token) {
  for (size_t at = first_token; at < tokens_.size(); ++at) {
    Token& token = tokens_[at];
    if (token.kind != Token::kString || IsAscii(token.text) ||
        !IsUtf8(token.text))
      continue;
    ASSIGN_OR_RETURN(made_text_.emplace_back(),
                     Transcode(token.text, Charset::Utf8(), *options_.charset));
    token.text = made_text_.back();
  }
  return absl::OkStatus();
}

absl::StatusOr<bool> Preprocessor::Conditional(const Token& name,
                                               Words operands) {
  if (name.IsAnyOf("$IFDEF $IFNDEF")) {
    if (operands.empty()) return InvalidArgument(name.text, " needs a name");
    const bool holds = defined_.contains(absl::AsciiStrToUpper(operands[0])) ==
                       name.Is("$IFDEF");
    branches_.push_back({holds && !skipping(), !skipping()});
    return true;
  }
  if (!name.IsAnyOf("$ELSE $ENDIF")) return false;
  if (branches_.empty()) return InvalidArgument(name.text, " has no $IFDEF");
  Branch& branch = branches_.back();
  branch.taken = branch.outer_taken && !branch.taken;
  if (name.Is("$ENDIF")) branches_.pop_back();
  return true;
}

absl::StatusOr<bool> Preprocessor::Directive(absl::string_view line,
                                             SourceLine where, int depth) {
  line = absl::StripAsciiWhitespace(line);
  if (line.empty() || !absl::StrContains("$#Ii", line[0]) ||
      absl::StartsWith(line, "$*"))
    return false;
  const std::vector<absl::string_view> words =
      absl::StrSplit(line.substr(0, line.find(';')), absl::ByAnyChar(" \t\"'"),
                     absl::SkipEmpty());
  const Token name = NameToken(words[0]);
  const Words operands = Words(words).subspan(1);
  const absl::StatusOr<bool> conditional = Conditional(name, operands);
  RETURN_IF_ERROR(Placed(where, conditional.status()));
  if (*conditional || skipping()) return true;
  if (name.IsAnyOf("$INCLUDE #INCLUDE $INSERT") ||
      (name.Is("INCLUDE") && !absl::StrContains(line, '='))) {
    RETURN_IF_ERROR(Include(operands, where, depth));
  } else if (name.IsAnyOf("$DEFINE #DEFINE") && !operands.empty()) {
    defined_.insert(absl::AsciiStrToUpper(operands[0]));
    const absl::string_view value = absl::StripLeadingAsciiWhitespace(
        line.substr(operands[0].end() - line.begin()));
    if (!value.empty() && value[0] != ';')
      Lexer().Add(made_text_.emplace_back(
                      absl::StrCat("EQUATE ", operands[0], " TO ", value)),
                  where, tokens_);
  } else if (name.Is("$UNDEFINE") && !operands.empty()) {
    defined_.erase(absl::AsciiStrToUpper(operands[0]));
  } else if (name.IsAnyOf("$MODE $OPTIONS $BASICTYPE")) {
    for (const absl::string_view word : operands) {
      for (const absl::string_view option :
           absl::StrSplit(word, ',', absl::SkipEmpty()))
        SetOption(option, where);
    }
  } else if (name.Is("$NOCASE.STRINGS")) {
    modes_.ignores_case = true;
  } else if (!name.IsAnyOf(kDirectivesWithoutEffect)) {
    // A variable's name can start with $ too.
    if (line[0] != '$' || absl::StrContains(line, '=')) return false;
    return Placed(where, InvalidArgument("the directive ", Quote(name.text),
                                         " is unknown"));
  }
  return true;
}

absl::Status Preprocessor::Include(Words operands, SourceLine where,
                                   int depth) {
  if (operands.empty() || operands.size() > 2)
    return Placed(where,
                  InvalidArgument("$INCLUDE takes an item, or a file and "
                                  "an item"));
  if (depth == kDeepestInclude || sources_.size() == kMaxSources)
    return Placed(where,
                  InvalidArgument("there are too many includes; does one "
                                  "include itself?"));
  absl::string_view file = operands.size() == 2 ? operands[0] : "";
  absl::ConsumeSuffix(&file, ",");
  absl::StatusOr<Source> source = options_.read_include(file, operands.back());
  RETURN_IF_ERROR(Placed(where, source.status()));
  return Add(*std::move(source), depth + 1);
}

void Preprocessor::SetOption(absl::string_view option, SourceLine where) {
  const bool reversed = absl::ConsumePrefix(&option, "-");
  const Token name = NameToken(option);
  for (const ModeOption& known : kModeOptions) {
    if (!name.IsAnyOf(known.names)) continue;
    modes_.*known.mode = known.value != reversed;
    return;
  }
  // UniVerse's flavours, and UniData's letters for them.
  if (name.IsAnyOf("PICK REALITY IN2 P R M")) {
    modes_ = Modes::Of(Dialect::kPick);
  } else if (name.IsAnyOf("INFORMATION PIOPEN U")) {
    modes_ = Modes::OfInformation();
  } else if (name.Is("DEFAULT")) {
    modes_ = options_.modes;
  } else if (!name.IsAnyOf(kOptionsWithoutEffect)) {
    tokens_.push_back({Token::kUnsupported, false, option, where});
    tokens_.push_back({.kind = Token::kLineEnd, .where = where});
  }
}

}  // namespace dsline::multivalue::basic
