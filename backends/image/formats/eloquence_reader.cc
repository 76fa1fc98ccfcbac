// The text that Eloquence's dbexport writes: a file for each set, or one with
// "# SET" lines, with or without layout lines.

#include <algorithm>
#include <map>
#include <optional>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "backends/image/formats/cells.h"
#include "backends/image/formats/entry_reader.h"
#include "backends/image/values/plain_values.h"
#include "common/files/line_reader.h"
#include "common/status.h"
#include "common/text/charset_guess.h"
#include "common/text/text.h"

namespace dsline::image {
namespace {

// Reads what follows a backslash: up to three octal digits, or any character.
char ConsumeEscape(absl::string_view& text) {
  const size_t digits =
      std::min<size_t>({3, text.size(), text.find_first_not_of("01234567")});
  int byte = digits == 0 ? text[0] : 0;
  for (const char digit : text.substr(0, digits)) byte = byte * 8 + digit - '0';
  text.remove_prefix(std::max<size_t>(digits, 1));
  return static_cast<char>(byte);
}

// Whether `text` starts with quotes around nothing but three-digit escapes.
bool StartsWithQuotedBytes(absl::string_view text) {
  if (!absl::StartsWith(text, "\"\\")) return false;
  text.remove_prefix(1);
  while (text.size() > 4 && text[0] == '\\' && IsDigits(text.substr(1, 3))) {
    text.remove_prefix(4);
  }
  return text[0] == '"';
}

class EloquenceReader final : public EntryReader {
 public:
  EloquenceReader(Source source, char separator)
      : source_(std::move(source)),
        separator_(separator),
        lines_(source_.file.name(),
               [this](const LineReader::Line& line) { return Read(line); }) {
    if (source_.set) StartSet(*source_.set);
  }

  absl::Status Feed(absl::string_view bytes) override {
    return lines_.Feed(bytes);
  }
  absl::Status Finish() override {
    RETURN_IF_ERROR(lines_.Finish());
    for (const auto& [assumed, text] : assumed_text_) {
      const Charset* likelier = text.evidence.Likelier();
      if (likelier == nullptr) continue;
      source_.sink.Warn(
          text.first_line,
          absl::StrCat("the text is read as ", assumed->name(),
                       ", but is far likelier to be ", likelier->name(),
                       "; if so, import it afresh with --charset ",
                       likelier->name()));
    }
    return absl::OkStatus();
  }

 private:
  // The text that was taken to be in its item's character set.
  struct AssumedText {
    CharsetEvidence evidence;
    int64_t first_line;
  };

  const Schema& schema() const { return source_.schema; }

  void StartSet(int set) {
    source_.set = set;
    cells_.emplace(schema(), set, &Item::declared);
    columns_ = cells_->All();
    has_layout_ = false;
    plain_ = cells_->Join({});
  }

  absl::Status Read(const LineReader::Line& line) {
    if (absl::StripAsciiWhitespace(line.text).empty()) return absl::OkStatus();
    if (line.text[0] == '#') {
      return At(FileLine(source_.file.name(), line.number), ReadControl(line));
    }
    if (!cells_) {
      return InvalidArgument(FileLine(source_.file.name(), line.number),
                             ": cannot tell which set this is; name the file "
                             "BASE.NN.exp, start it "
                             "with \"# SET NN = NAME\", or give --set");
    }
    if (std::exchange(layout_is_new_, false)) {
      const auto present = [this](const TextCell& cell) {
        return std::count(columns_.begin(), columns_.end(), cell) > 0;
      };
      ASSIGN_OR_RETURN(const std::string warning,
                       At(FileLine(source_.file.name(), line.number),
                          cells_->CheckMissing(present)));
      if (!warning.empty()) source_.sink.Warn(line.number, warning);
    }
    // A line may stop early, so one that was cut short would pass.
    if (line.ending.empty()) {
      source_.sink.Warn(line.number,
                        "the last line has no line end; is the file whole?");
    }
    line_ = line.number;
    const SourceRow row{*source_.set, line.number, line.text};
    return ReadPlain(line.text) ? source_.sink.Take(row, plain_)
                                : source_.sink.Take(row, ReadEntry(line));
  }

  // A line with every column, and no escapes, blanks or odd numbers, is read
  // into plain_ in a tenth of the time.
  bool ReadPlain(absl::string_view line) {
    if (!plain_.ok()) return false;
    for (size_t index = 0; index < columns_.size(); ++index) {
      if (index > 0 && !absl::ConsumePrefix(&line, {&separator_, 1}))
        return false;
      const Format& format = cells_->FormatOf(columns_[index].field);
      char* out = &plain_->entry[cells_->OffsetOf(columns_[index])];
      if (format.is_text()) {
        if (!absl::ConsumePrefix(&line, "\"")) return false;
        const absl::string_view text = line.substr(0, line.find('"'));
        if (text.size() == line.size() || absl::StrContains(text, '\\') ||
            !EncodePlainText(format, text, out))
          return false;
        line.remove_prefix(text.size() + 1);
      } else {
        const absl::string_view number = line.substr(0, line.find(separator_));
        if (!EncodePlainNumber(format, number, out)) return false;
        line.remove_prefix(number.size());
      }
    }
    return line.empty();
  }

  absl::Status ReadControl(const LineReader::Line& line) {
    const std::vector<absl::string_view> words = absl::StrSplit(
        line.text.substr(1), absl::ByAnyChar(" \t="), absl::SkipEmpty());
    if (words.size() == 2 && absl::EqualsIgnoreCase(words[0], "DATABASE")) {
      foreign_ = !absl::EqualsIgnoreCase(words[1].substr(0, words[1].find('.')),
                                         schema().definition().name());
      if (foreign_) {
        source_.sink.Warn(line.number,
                          "this is an export of " + Quote(words[1]));
      }
    } else if (words.size() >= 2 && absl::EqualsIgnoreCase(words[0], "SET") &&
               IsDigits(words[1])) {
      return ReadSetLine(line.number, words[1], words.back());
    } else if (cells_ && IsLayout(words)) {
      return ReadLayout(words);
    }
    return absl::OkStatus();
  }

  absl::Status ReadSetLine(int64_t line, absl::string_view number,
                           absl::string_view name) {
    // A name that the schema knows is surer than a number from an older one.
    std::optional<int> set = schema().FindSet(name);
    if (!set) {
      set = schema().FindSet(number);
      if (!set) return InvalidArgument("the database has no set ", number);
      if (foreign_)
        return InvalidArgument("the database has no set ", Quote(name));
      source_.sink.Warn(line, absl::StrCat("there is no set ", Quote(name),
                                           "; its number is taken to mean ",
                                           schema().sets()[*set].name));
    }
    RETURN_IF_ERROR(source_.CheckSet(*set));
    StartSet(*set);
    return absl::OkStatus();
  }

  // POSITION NAME [COUNT] TYPE, as opposed to a remark.
  static bool IsLayout(const std::vector<absl::string_view>& words) {
    return (words.size() == 3 || (words.size() == 4 && IsDigits(words[2]))) &&
           IsDigits(words[0]) && absl::ascii_isalpha(words.back()[0]) &&
           (words.back().size() == 1 || IsDigits(words.back().substr(1)));
  }

  absl::Status ReadLayout(const std::vector<absl::string_view>& words) {
    if (!std::exchange(has_layout_, true)) columns_.clear();
    layout_is_new_ = true;
    plain_ = cells_->Join({});
    const std::optional<int> field =
        schema().FindField(cells_->set(), words[1]);
    if (!field) {
      return InvalidArgument(cells_->set().name, " has no item ",
                             Quote(words[1]));
    }
    const Item& item = cells_->ItemOf(*field);
    int count = 1;
    if ((words.size() == 4 && !absl::SimpleAtoi(words[2], &count)) ||
        count > item.declared.count) {
      return InvalidArgument(item.name, " has only ", item.declared.count,
                             " sub-items here");
    }
    size_t position = 0;
    if (!absl::SimpleAtoi(words[0], &position) ||
        position != columns_.size() + 1) {
      return InvalidArgument("expected the item at position ",
                             columns_.size() + 1);
    }
    for (const TextCell& cell : columns_) {
      if (cell.field == *field) {
        return InvalidArgument(item.name, " is laid out twice");
      }
    }
    for (int i = 0; i < count; ++i) columns_.push_back({*field, i});
    return absl::OkStatus();
  }

  absl::StatusOr<Record> ReadEntry(const LineReader::Line& line) {
    std::vector<std::pair<TextCell, v1::Value>> values;
    for (absl::string_view rest = line.text; !SkipBlanks(rest).empty();) {
      if (values.size() == columns_.size()) {
        return InvalidArgument("more than the ", columns_.size(), " fields of ",
                               cells_->set().name);
      }
      const TextCell& cell = columns_[values.size()];
      ASSIGN_OR_RETURN(v1::Value value,
                       At(cells_->ItemOf(cell.field).name,
                          ConsumeField(cell.field, line.unicode, rest)));
      values.emplace_back(cell, std::move(value));
    }
    return cells_->Join(std::move(values));
  }

  absl::string_view& SkipBlanks(absl::string_view& text) const {
    while (!text.empty() && absl::ascii_isblank(text[0]) &&
           text[0] != separator_) {
      text.remove_prefix(1);
    }
    return text;
  }

  // Reads one sub-item and the separator after it.
  absl::StatusOr<v1::Value> ConsumeField(int field, bool unicode,
                                         absl::string_view& rest) {
    const Format& format = cells_->FormatOf(field);
    v1::Value value;
    if (rest[0] == '"') {
      ASSIGN_OR_RETURN(*value.mutable_raw(),
                       ConsumeQuoted(format, unicode, rest));
      if (!SkipBlanks(rest).empty() && rest[0] != separator_) {
        return InvalidArgument("expected ", Quote(std::string(1, separator_)),
                               " after the closing quote, not ",
                               Quote(rest.substr(0, 1)));
      }
    } else {
      const absl::string_view bare = rest.substr(0, rest.find(separator_));
      rest.remove_prefix(bare.size());
      const absl::string_view number = absl::StripAsciiWhitespace(bare);
      if (number.empty()) {
        value = cells_->Blank(field);
      } else if (format.is_text()) {
        return InvalidArgument("expected text in double quotes, not ",
                               Quote(number));
      } else {
        value.set_decimal(std::string(number));
      }
    }
    if (!rest.empty()) rest.remove_prefix(1);
    return value;
  }

  // The stored bytes of a text; or of a number that is none, which our own
  // export writes as escapes.
  absl::StatusOr<std::string> ConsumeQuoted(const Format& format, bool unicode,
                                            absl::string_view& rest) {
    if (!format.is_text() && !StartsWithQuotedBytes(rest)) {
      return InvalidArgument("expected a number, not text in quotes");
    }
    rest.remove_prefix(1);
    ASSIGN_OR_RETURN(std::string bytes, ConsumeText(format, unicode, rest));
    if (!format.is_text()) return bytes;
    const size_t used = bytes.find_last_not_of(' ') + 1;
    if (std::cmp_greater(used, format.length)) {
      return InvalidArgument("text of ", used, " bytes does not fit ",
                             format.ToString());
    }
    bytes.resize(format.length, ' ');
    return bytes;
  }

  // Reads up to and including the closing quote. An escape is a stored byte,
  // whatever the file's character set.
  absl::StatusOr<std::string> ConsumeText(const Format& format, bool unicode,
                                          absl::string_view& rest) {
    std::string bytes;
    while (true) {
      const size_t stop = rest.find_first_of("\"\\");
      if (stop == absl::string_view::npos || rest.substr(stop) == "\\") {
        return InvalidArgument("the closing quote is missing");
      }
      ASSIGN_OR_RETURN(const std::string run,
                       Recode(rest.substr(0, stop), *format.charset, unicode));
      bytes += run;
      const bool closed = rest[stop] == '"';
      rest.remove_prefix(stop + 1);
      if (closed) return bytes;
      if (absl::ascii_isascii(rest[0])) bytes += ConsumeEscape(rest);
    }
  }

  absl::StatusOr<std::string> Recode(absl::string_view text,
                                     const Charset& stored, bool unicode) {
    const Charset* source = unicode ? &Charset::Utf8() : source_.charset;
    if (source == nullptr && !stored.is_utf8() && !IsAscii(text) &&
        IsUtf8(text)) {
      return InvalidArgument(Quote(text),
                             " looks like UTF-8; give --charset, as utf-8 or ",
                             stored.name());
    }
    if (source == nullptr && !stored.is_utf8() && !IsAscii(text)) {
      if (!assumed_text_.contains(&stored))
        assumed_text_.emplace(&stored,
                              AssumedText{CharsetEvidence(stored), line_});
      assumed_text_.at(&stored).evidence.Add(text);
    }
    if (source == nullptr || source == &stored) return std::string(text);
    ASSIGN_OR_RETURN(const std::string utf8, source->Decode(text));
    return stored.Encode(utf8);
  }

  Source source_;
  const char separator_;
  LineReader lines_;
  // Of the current set.
  std::optional<Cells> cells_;
  std::vector<TextCell> columns_;
  absl::StatusOr<Record> plain_;
  bool has_layout_ = false;
  bool layout_is_new_ = false;
  // Whether the file names another database.
  bool foreign_ = false;
  int64_t line_ = 0;
  std::map<const Charset*, AssumedText> assumed_text_;
};

}  // namespace

ReaderOr NewEloquenceReader(Source source) {
  const std::string separator =
      source.file.separator().empty() ? "," : source.file.separator();
  if (separator.size() != 1 || absl::ascii_isalnum(separator[0]) ||
      absl::StrContains("\"\\.+-#", separator)) {
    return InvalidArgument("--separator ", Quote(separator),
                           " must be one character that is part of no value");
  }
  return std::make_unique<EloquenceReader>(std::move(source), separator[0]);
}

}  // namespace dsline::image
