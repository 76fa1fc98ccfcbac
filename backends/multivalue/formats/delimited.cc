#include "backends/multivalue/formats/delimited.h"

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "backends/multivalue/data/dynamic_array.h"
#include "backends/multivalue/data/values.h"
#include "common/files/input_file.h"
#include "common/files/line_reader.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::multivalue {
namespace {

namespace fs = std::filesystem;
using Marks = std::vector<std::string>;

absl::Status ForEachLine(const fs::path& path, const LineReader::Sink& sink) {
  LineReader lines(path.string(), sink);
  RETURN_IF_ERROR(ReadInputInPieces(
      path, [&](absl::string_view piece) { return lines.Feed(piece); }));
  return lines.Finish();
}

// The marks as they are stored, as printed, and as an editor takes the first
// for letters.
std::vector<std::string> MarksOf(absl::string_view first_line,
                                 const DelimitedOptions& options) {
  for (const Marks& marks : {options.marks, Marks{"\xFE", "\xFD", "\xFC"},
                             Marks{"þ", "ý", "ü"}, Marks{"^", "]", "\\"}}) {
    if (!marks.empty() && absl::StrContains(first_line, marks[0])) return marks;
  }
  return {};
}

}  // namespace

bool LooksLikeItemLines(const fs::path& path, const DelimitedOptions& options) {
  bool looks_so = false;
  ForEachLine(path, [&](const LineReader::Line& line) {
    if (absl::StripAsciiWhitespace(line.text).empty()) return absl::OkStatus();
    looks_so = !MarksOf(line.text, options).empty();
    return absl::CancelledError();
  }).IgnoreError();
  return looks_so;
}

absl::Status ReadItemLines(const fs::path& path,
                           const DelimitedOptions& options, ItemSink sink) {
  std::vector<std::pair<std::string, std::string>> to_marks;
  return ForEachLine(path, [&](const LineReader::Line& line) -> absl::Status {
    if (absl::StripAsciiWhitespace(line.text).empty()) return absl::OkStatus();
    const std::string place = FileLine(path.string(), line.number);
    if (to_marks.empty()) {
      for (const std::string& mark : MarksOf(line.text, options)) {
        to_marks.emplace_back(
            mark, std::string(
                      1, static_cast<char>(kAttributeMark - to_marks.size())));
      }
    }
    const bool raw =
        !to_marks.empty() && to_marks[0].first == to_marks[0].second;
    if (!raw && HasMark(line.text)) {
      return InvalidArgument(
          place, ": a letter here would be a mark; save the file as UTF-8");
    }
    std::string text = absl::StrReplaceAll(line.text, to_marks);
    if (!raw && IsUtf8(line.text)) {
      ASSIGN_OR_RETURN(text, At(place, Transcode(text, Charset::Utf8(),
                                                 options.stored_charset())));
    }
    const size_t end = text.find(kAttributeMark);
    if (end == std::string::npos) {
      return InvalidArgument(place,
                             ": the id has no attribute mark after it; give "
                             "--marks if the file has others");
    }
    return sink(text.substr(0, end), text.substr(end + 1));
  });
}

}  // namespace dsline::multivalue
