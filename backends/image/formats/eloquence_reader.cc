#include "backends/image/formats/eloquence_reader.h"

#include <filesystem>
#include <optional>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "backends/image/values.h"
#include "common/line_reader.h"
#include "common/status.h"
#include "common/text.h"

namespace dsline::image {
namespace {

// Where one field of a line goes.
struct Slot {
  int field;
  int sub_item;
};

// ORDERS.03.exp and SALES.exp both tell a set.
std::optional<int> SetOfFileName(const Schema& schema,
                                 const std::string& name) {
  const std::string stem = std::filesystem::path(name).stem().string();
  return schema.FindSet(stem.substr(stem.rfind('.') + 1));
}

// Reads what follows a backslash: up to three octal digits, or any character.
char ConsumeEscape(absl::string_view& text) {
  const size_t digits =
      std::min<size_t>({3, text.size(), text.find_first_not_of("01234567")});
  int byte = digits == 0 ? text[0] : 0;
  for (const char digit : text.substr(0, digits)) byte = byte * 8 + digit - '0';
  text.remove_prefix(std::max<size_t>(digits, 1));
  return static_cast<char>(byte);
}

class EloquenceReader final : public EntryReader {
 public:
  // `charset` is nullptr when none was given.
  EloquenceReader(const Schema& schema, const std::string& file_name,
                  char separator, const Charset* charset, EntrySink& sink)
      : schema_(schema),
        file_name_(file_name),
        separator_(separator),
        charset_(charset),
        sink_(sink),
        lines_(file_name,
               [this](const LineReader::Line& line) { return Read(line); }) {}

  absl::Status Feed(absl::string_view bytes) override {
    return lines_.Feed(bytes);
  }
  absl::Status Finish() override { return lines_.Finish(); }

  void StartSet(int set) {
    set_ = set;
    has_layout_ = false;
    slots_.clear();
    for (int field = 0; field < std::ssize(Current().fields); ++field) {
      for (int i = 0; i < ItemOf(field).format.count; ++i) {
        slots_.emplace_back(Slot{field, i});
      }
    }
  }

 private:
  const Set& Current() const { return schema_.sets()[*set_]; }
  const Item& ItemOf(int field) const {
    return schema_.ItemOf(Current(), field);
  }

  absl::Status Read(const LineReader::Line& line) {
    const auto here = [&](const absl::Status& status) {
      return At(FileLine(file_name_, line.number), status);
    };
    if (absl::StripAsciiWhitespace(line.text).empty()) return absl::OkStatus();
    if (line.text[0] == '#') return here(ReadControl(line.text.substr(1)));
    const absl::StatusOr<std::string> entry = ReadEntry(line);
    if (!entry.ok()) return here(entry.status());
    return sink_.Add(*set_, line.number, *entry);
  }

  absl::Status ReadControl(absl::string_view text) {
    const std::vector<absl::string_view> words =
        absl::StrSplit(text, absl::ByAnyChar(" \t="), absl::SkipEmpty());
    if (words.size() >= 2 && absl::EqualsIgnoreCase(words[0], "SET") &&
        IsDigits(words[1])) {
      // A name that the schema knows is surer than a number from an older one.
      std::optional<int> set = schema_.FindSet(words.back());
      if (!set) set = schema_.FindSet(words[1]);
      if (!set) return InvalidArgument("the database has no set ", words[1]);
      StartSet(*set);
    } else if (set_ && IsLayout(words)) {
      return ReadLayout(words);
    }
    return absl::OkStatus();
  }

  // POSITION NAME [COUNT] TYPE, as opposed to a remark.
  static bool IsLayout(const std::vector<absl::string_view>& words) {
    return (words.size() == 3 || (words.size() == 4 && IsDigits(words[2]))) &&
           IsDigits(words[0]) && absl::ascii_isalpha(words.back()[0]) &&
           (words.back().size() == 1 || IsDigits(words.back().substr(1)));
  }

  absl::Status ReadLayout(const std::vector<absl::string_view>& words) {
    if (!std::exchange(has_layout_, true)) slots_.clear();
    const std::optional<int> field = schema_.FindField(Current(), words[1]);
    if (!field) {
      return InvalidArgument(Current().name, " has no item ", Quote(words[1]));
    }
    const Item& item = ItemOf(*field);
    int count = 1;
    if ((words.size() == 4 && !absl::SimpleAtoi(words[2], &count)) ||
        count > item.format.count) {
      return InvalidArgument(item.name, " has only ", item.format.count,
                             " sub-items here");
    }
    size_t position = 0;
    if (!absl::SimpleAtoi(words[0], &position) ||
        position != slots_.size() + 1) {
      return InvalidArgument("expected the item at position ",
                             slots_.size() + 1);
    }
    for (const Slot& slot : slots_) {
      if (slot.field == *field) {
        return InvalidArgument(item.name, " is laid out twice");
      }
    }
    for (int i = 0; i < count; ++i) slots_.push_back({*field, i});
    return absl::OkStatus();
  }

  absl::StatusOr<std::string> ReadEntry(const LineReader::Line& line) {
    if (!set_) {
      return InvalidArgument(
          "cannot tell which set this is; name the file BASE.NN.exp, start it "
          "with \"# SET NN = NAME\", or name the set");
    }
    std::vector<v1::Value> values(Current().fields.size());
    absl::string_view rest = line.text;
    for (size_t column = 0; !SkipBlanks(rest).empty(); ++column) {
      if (column == slots_.size()) {
        return InvalidArgument("more than the ", slots_.size(), " fields of ",
                               Current().name);
      }
      const Item& item = ItemOf(slots_[column].field);
      ASSIGN_OR_RETURN(
          *values[slots_[column].field].mutable_list()->add_values(),
          At(item.name, ConsumeField(item.format, line.unicode, rest)));
    }
    std::string entry;
    for (int field = 0; field < std::ssize(values); ++field) {
      const Item& item = ItemOf(field);
      values[field].mutable_list();
      ASSIGN_OR_RETURN(const std::string bytes,
                       At(item.name, EncodeValue(item.format, values[field])));
      entry += bytes;
    }
    return entry;
  }

  absl::string_view& SkipBlanks(absl::string_view& text) const {
    while (!text.empty() && absl::ascii_isblank(text[0]) &&
           text[0] != separator_) {
      text.remove_prefix(1);
    }
    return text;
  }

  // Reads one sub-item and the separator after it.
  absl::StatusOr<v1::Value> ConsumeField(const Format& format, bool unicode,
                                         absl::string_view& rest) const {
    v1::Value value;
    if (absl::ConsumePrefix(&rest, "\"")) {
      if (!format.is_text()) {
        return InvalidArgument("expected a number, not text in quotes");
      }
      ASSIGN_OR_RETURN(std::string bytes, ConsumeText(format, unicode, rest));
      const size_t used = bytes.find_last_not_of(' ') + 1;
      if (std::cmp_greater(used, format.length)) {
        return InvalidArgument("text of ", used, " bytes does not fit ",
                               format.ToString());
      }
      bytes.resize(format.length, ' ');
      value.set_raw(bytes);
      if (!SkipBlanks(rest).empty() && rest[0] != separator_) {
        return InvalidArgument("expected ", Quote(std::string(1, separator_)),
                               " after the closing quote, not ",
                               Quote(rest.substr(0, 1)));
      }
    } else {
      const absl::string_view field = rest.substr(0, rest.find(separator_));
      rest.remove_prefix(field.size());
      const absl::string_view number = absl::StripAsciiWhitespace(field);
      if (!format.is_text()) {
        value.set_decimal(number.empty() ? "0" : std::string(number));
      } else if (number.empty()) {
        value.set_text("");
      } else {
        return InvalidArgument("expected text in double quotes, not ",
                               Quote(number));
      }
    }
    if (!rest.empty()) rest.remove_prefix(1);
    return value;
  }

  // Reads up to and including the closing quote. An escape is a stored byte,
  // whatever the file's character set.
  absl::StatusOr<std::string> ConsumeText(const Format& format, bool unicode,
                                          absl::string_view& rest) const {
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
                                     const Charset& stored,
                                     bool unicode) const {
    const Charset* source = unicode ? &Charset::Utf8() : charset_;
    if (source == nullptr && !stored.is_utf8() && !IsAscii(text) &&
        IsUtf8(text)) {
      return InvalidArgument(Quote(text),
                             " looks like UTF-8; give the file's character "
                             "set, as utf-8 or ",
                             stored.name());
    }
    if (source == nullptr || source == &stored) return std::string(text);
    ASSIGN_OR_RETURN(const std::string utf8, source->Decode(text));
    return stored.Encode(utf8);
  }

  const Schema& schema_;
  const std::string file_name_;
  const char separator_;
  const Charset* const charset_;
  EntrySink& sink_;
  LineReader lines_;
  std::optional<int> set_;
  // For each field of a line.
  std::vector<Slot> slots_;
  bool has_layout_ = false;
};

}  // namespace

absl::StatusOr<std::unique_ptr<EntryReader>> NewEloquenceReader(
    const Schema& schema, const v1::ImageImportFile& file, EntrySink& sink) {
  const std::string separator =
      file.separator().empty() ? "," : file.separator();
  if (separator.size() != 1 || absl::ascii_isalnum(separator[0]) ||
      absl::StrContains("\"\\.+-#", separator)) {
    return InvalidArgument("separator ", Quote(separator),
                           " must be one character that is part of no value");
  }
  const Charset* charset = nullptr;
  if (!file.charset().empty()) {
    ASSIGN_OR_RETURN(charset, Charset::Named(file.charset()));
  }
  const std::optional<int> set = file.set().empty()
                                     ? SetOfFileName(schema, file.name())
                                     : schema.FindSet(file.set());
  if (!set && !file.set().empty()) {
    return InvalidArgument("the database has no set ", Quote(file.set()));
  }
  auto reader = std::make_unique<EloquenceReader>(schema, file.name(),
                                                  separator[0], charset, sink);
  if (set) reader->StartSet(*set);
  return reader;
}

}  // namespace dsline::image
