#include "backends/image/schema/source.h"

#include <algorithm>
#include <array>
#include <optional>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "common/files/line_reader.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::image {
namespace {

constexpr size_t kLastColumn = 72;
constexpr size_t kSequenceWidth = 8;

// Where column 73 starts for an editor that shows UTF-8 and expands tabs.
size_t DisplayedOffset(absl::string_view line) {
  absl::string_view rest = line;
  for (size_t column = 0; column < kLastColumn && !rest.empty();) {
    column += rest[0] == '\t' ? 8 - column % 8 : 1;
    if (!ConsumeCodePoint(rest)) rest.remove_prefix(1);
  }
  return line.size() - rest.size();
}

// Where the line's sequence field starts, if what follows column 72 could be
// one: columns 73-80, or the 81-88 of an editor with a wider text.
std::optional<size_t> SequenceOffset(absl::string_view line) {
  for (const size_t start : {kLastColumn, DisplayedOffset(line)}) {
    if (line.size() <= start) continue;
    const size_t offset = line.size() - start == 2 * kSequenceWidth &&
                                  IsDigits(line.substr(start + kSequenceWidth))
                              ? start + kSequenceWidth
                              : start;
    const absl::string_view field = line.substr(offset);
    if (field.size() <= kSequenceWidth && absl::ascii_isdigit(field.back()) &&
        std::all_of(field.begin(), field.end(), [](char c) {
          return absl::ascii_isalnum(c) || c == '.' || c == ' ';
        })) {
      return offset;
    }
  }
  return std::nullopt;
}

absl::string_view Unpadded(absl::string_view line) {
  constexpr absl::string_view kPadding(" \t\f\v\0", 5);
  return line.substr(0, line.find_last_not_of(kPadding) + 1);
}

// DBSCHEMA drops whatever follows column 72. Here only sequence numbers go:
// those of the width that most lines have, and eight digits that stand apart.
std::vector<absl::string_view> DropSequenceNumbers(
    const std::vector<std::string>& raw_lines) {
  std::vector<absl::string_view> lines;
  std::array<int, kSequenceWidth + 1> lines_by_width{};
  int written_lines = 0;
  for (const std::string& raw : raw_lines) {
    const absl::string_view line = lines.emplace_back(Unpadded(raw));
    if (!line.empty()) ++written_lines;
    if (const auto offset = SequenceOffset(line))
      ++lines_by_width[line.size() - *offset];
  }
  for (absl::string_view& line : lines) {
    const std::optional<size_t> offset = SequenceOffset(line);
    if (!offset) continue;
    const absl::string_view field = line.substr(*offset);
    if (2 * lines_by_width[field.size()] > written_lines ||
        (field.size() == kSequenceWidth && IsDigits(field) &&
         absl::ascii_isspace(line[*offset - 1]))) {
      line = Unpadded(line.substr(0, *offset));
    }
  }
  return lines;
}

absl::Status ApplyControlOption(absl::string_view option,
                                ControlOptions& options) {
  const std::pair<absl::string_view, absl::string_view> halves =
      absl::StrSplit(option, absl::MaxSplits('=', 1));
  const std::string name =
      absl::AsciiStrToUpper(absl::StripAsciiWhitespace(halves.first));
  const auto set_count = [&](int lowest, int highest, int& target) {
    int count = 0;
    if (!absl::SimpleAtoi(halves.second, &count) || count < lowest ||
        count > highest) {
      return InvalidArgument("COUNT HAS BAD FORMAT: ", name, " must be ",
                             lowest, " to ", highest);
    }
    target = count;
    return absl::OkStatus();
  };
  if (name == "ERRORS") return set_count(0, 999, options.max_errors);
  if (name == "BLOCKMAX") return set_count(128, 2560, options.block_max);
  if (int lines = 0; name == "LINES") return set_count(4, 32767, lines);
  if (name == "ODDPALLOWED") {
    options.odd_packed_allowed = true;
    return absl::OkStatus();
  }
  for (const absl::string_view known :
       {"LIST", "NOLIST", "ROOT", "NOROOT", "TABLE", "NOTABLE", "JUMBO",
        "NOJUMBO", "LARGESET"}) {
    if (name == known) return absl::OkStatus();
  }
  return InvalidArgument("IMPROPER COMMAND PARAMETER: ", Quote(name));
}

absl::Status CheckTitle(absl::string_view strings) {
  constexpr int kLongestTitle = 104;
  bool quoted = false;
  int length = 0;
  for (size_t i = 0; i < strings.size(); ++i) {
    if (quoted && absl::StartsWith(strings.substr(i), "\"\"")) {
      ++length;
      ++i;
    } else if (strings[i] == '"') {
      quoted = !quoted;
    } else if (quoted) {
      ++length;
    } else if (strings[i] != ',' && !absl::ascii_isspace(strings[i])) {
      return InvalidArgument("MISSING QUOTATION MARK");
    }
  }
  if (quoted) return InvalidArgument("MISSING QUOTATION MARK");
  if (length <= kLongestTitle) return absl::OkStatus();
  return InvalidArgument("SPECIFIED TITLE IS TOO LONG");
}

// As in DBSCHEMA, a bad command does not keep the database from being built.
void RunCommand(absl::string_view command, int line, ControlOptions& options,
                Diagnostics& diagnostics) {
  const std::pair<absl::string_view, absl::string_view> words =
      absl::StrSplit(command, absl::MaxSplits(absl::ByAnyChar(" \t"), 1));
  const std::string name = absl::AsciiStrToUpper(words.first);
  const auto report = [&](const absl::Status& status) {
    if (!status.ok()) diagnostics.Warn(line, status.message());
  };
  if (name == "CONTROL") {
    for (const absl::string_view option : absl::StrSplit(words.second, ',')) {
      report(ApplyControlOption(option, options));
    }
  } else if (name == "TITLE" || name == "PAGE") {
    report(CheckTitle(words.second));
  } else {
    report(InvalidArgument("ILLEGAL COMMAND: ", Quote(name)));
  }
}

// Runs the command that starts at lines[at], and blanks the lines it takes.
void ConsumeCommand(std::vector<absl::string_view>& lines, size_t at,
                    ControlOptions& options, Diagnostics& diagnostics) {
  const int first_line = static_cast<int>(at) + 1;
  std::string command;
  while (true) {
    absl::string_view text = std::exchange(lines[at], "");
    text = absl::StripLeadingAsciiWhitespace(text).substr(1);
    const bool continues = absl::ConsumeSuffix(&text, "&");
    absl::StrAppend(&command, text, " ");
    if (!continues) break;
    if (++at == lines.size() || !absl::StartsWith(lines[at], "$")) {
      diagnostics.Warn(first_line, "COMMAND CONTINUATION NOT FOUND");
      return;
    }
  }
  RunCommand(command, first_line, options, diagnostics);
}

// `comment_line` is where the open comment began, or 0 outside one.
std::string BlankComments(absl::string_view line, int number,
                          int& comment_line) {
  std::string code(line.size(), ' ');
  for (size_t i = 0; i < line.size(); ++i) {
    if (absl::StartsWith(line.substr(i), comment_line != 0 ? ">>" : "<<")) {
      comment_line = comment_line != 0 ? 0 : number;
      ++i;
    } else if (comment_line == 0) {
      code[i] = line[i];
    }
  }
  absl::StripTrailingAsciiWhitespace(&code);
  return code;
}

}  // namespace

void Diagnostics::Error(int line, absl::string_view message) {
  errors.push_back(absl::StrCat(FileLine(file_name_, line), ": ", message));
}

void Diagnostics::Warn(int line, absl::string_view message) {
  warnings.push_back(
      absl::StrCat(FileLine(file_name_, line), ": warning: ", message));
}

SchemaText PrepareSource(const std::vector<std::string>& raw_lines,
                         Diagnostics& diagnostics) {
  SchemaText source;
  std::vector<absl::string_view> lines = DropSequenceNumbers(raw_lines);
  int comment_line = 0;
  for (size_t i = 0; i < lines.size(); ++i) {
    const int number = static_cast<int>(i) + 1;
    const absl::string_view start = absl::StripLeadingAsciiWhitespace(lines[i]);
    if (comment_line == 0 && absl::StartsWith(start, "$")) {
      ConsumeCommand(lines, i, source.options, diagnostics);
    }
    const std::string code = BlankComments(lines[i], number, comment_line);
    if (code.size() > kLastColumn) {
      diagnostics.Warn(number,
                       "text past column 72 is read here, though DBSCHEMA "
                       "would drop it");
    }
    absl::StrAppend(&source.text, code, "\n");
  }
  if (comment_line != 0) {
    diagnostics.Error(comment_line, "this comment has no closing >>");
  }
  return source;
}

}  // namespace dsline::image
