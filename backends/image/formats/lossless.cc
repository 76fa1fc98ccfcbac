// Our own format, read and written. docs/import-export.md defines it.

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "backends/image/formats/entry_reader.h"
#include "backends/image/formats/entry_writer.h"
#include "common/files/line_reader.h"
#include "common/secrets.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::image {
namespace {

constexpr absl::string_view kFirstLine = "DSLINE LOSSLESS 1";

// What the bytes and ranks of a set's records depend on.
std::string LayoutLine(const Schema& schema, const Set& set) {
  std::string line = "SET " + set.name;
  for (const int field : set.AllFields()) {
    const Item& item = schema.ItemOf(set, field);
    absl::StrAppend(&line, " ", item.name, ":", item.declared.ToString());
  }
  return line;
}

// Of the lines so far, without their line ends.
class Checksum {
 public:
  void Add(absl::string_view line) { state_ = Fingerprint(state_, line); }
  std::string EndLine() const {
    return "END " + absl::BytesToHexString(state_);
  }

 private:
  std::string state_ = std::string(kSecretKeySize, '\0');
};

class LosslessWriter final : public EntryWriter {
 public:
  LosslessWriter(const Schema& schema, const Set& set, int32_t high_water,
                 std::ostream& out)
      : out_(out) {
    WriteLine(kFirstLine);
    WriteLine(LayoutLine(schema, set));
    WriteLine(absl::StrCat("HIGH-WATER ", high_water));
  }

  bool Write(const Record& record) override {
    std::string line = absl::StrCat(record.number, " ", record.sequence, " ",
                                    absl::BytesToHexString(record.entry));
    for (const auto& [path, rank] : record.ranks) {
      absl::StrAppend(&line, " ", path + 1, ":", rank.sequence, ":",
                      absl::BytesToHexString(rank.sort_field));
    }
    WriteLine(line);
    return true;
  }

  void Finish() override { WriteLine(checksum_.EndLine()); }

 private:
  void WriteLine(absl::string_view line) {
    checksum_.Add(line);
    out_ << line << '\n';
  }

  std::ostream& out_;
  Checksum checksum_;
};

bool ParseBytes(absl::string_view text, size_t size, std::string& bytes) {
  bytes = ParseHex(text).value_or("");
  return text.size() == 2 * size && bytes.size() == size;
}

bool ParseSequence(absl::string_view text, uint64_t& sequence) {
  return absl::SimpleAtoi(text, &sequence) && sequence > 0 &&
         sequence >> 63 == 0;
}

// The file was written by a program, so any fault is damage to all of it, and
// no row's alone.
class LosslessReader final : public EntryReader {
 public:
  explicit LosslessReader(Source source)
      : source_(std::move(source)),
        lines_(source_.file.name(), [this](const LineReader::Line& line) {
          return Read(absl::StripAsciiWhitespace(line.text), line.number);
        }) {}

  absl::Status Feed(absl::string_view bytes) override {
    return lines_.Feed(bytes);
  }

  absl::Status Finish() override {
    RETURN_IF_ERROR(lines_.Finish());
    if (next_ == Part::kNothing) return absl::OkStatus();
    return InvalidArgument(
        Printable(source_.file.name()),
        ": the END line is missing, so the file is not whole");
  }

 private:
  enum class Part { kFormat, kLayout, kHighWater, kRecords, kNothing };

  const Set& set() const { return source_.schema.sets()[*source_.set]; }

  absl::Status Read(absl::string_view text, int64_t line) {
    if (text.empty()) return absl::OkStatus();
    const auto here = [&](const absl::Status& status) {
      return At(FileLine(source_.file.name(), line), status);
    };
    if (next_ == Part::kRecords && absl::ascii_isdigit(text[0])) {
      const std::optional<Record> record = ParseRecord(text);
      if (!record) return here(InvalidArgument("this record is damaged"));
      last_number_ = record->number;
      RETURN_IF_ERROR(source_.sink.Take({*source_.set, line, text}, *record));
    } else {
      RETURN_IF_ERROR(here(ReadFrame(text)));
      next_ = static_cast<Part>(static_cast<int>(next_) + 1);
    }
    checksum_.Add(text);
    return absl::OkStatus();
  }

  absl::Status ReadFrame(absl::string_view text) {
    switch (next_) {
      case Part::kFormat:
        if (text == kFirstLine) return absl::OkStatus();
        return InvalidArgument("expected ", kFirstLine, ", not ", Quote(text));
      case Part::kLayout:
        return ReadLayout(text);
      case Part::kHighWater:
        if (!absl::ConsumePrefix(&text, "HIGH-WATER ") ||
            !absl::SimpleAtoi(text, &high_water_) || high_water_ < 0) {
          return InvalidArgument("expected HIGH-WATER and a number");
        }
        return source_.sink.Restore(*source_.set, high_water_);
      case Part::kRecords:
        if (text == checksum_.EndLine()) return absl::OkStatus();
        return InvalidArgument(
            "the checksum is wrong, so the file was changed or damaged");
      default:
        return InvalidArgument("there is more after the END line");
    }
  }

  absl::Status ReadLayout(absl::string_view text) {
    const absl::string_view name =
        UpToTerminator(absl::StripPrefix(text, "SET "));
    source_.set = source_.schema.FindSet(name);
    if (!source_.set)
      return InvalidArgument("the database has no set ", Quote(name));
    RETURN_IF_ERROR(source_.CheckSet(*source_.set));
    if (text == LayoutLine(source_.schema, set())) return absl::OkStatus();
    return InvalidArgument(set().name,
                           " has other items here; create the database "
                           "from the schema that was exported with this file");
  }

  std::optional<Record> ParseRecord(absl::string_view text) const {
    const std::vector<absl::string_view> words = absl::StrSplit(text, ' ');
    Record record;
    if (words.size() < 3 || !absl::SimpleAtoi(words[0], &record.number) ||
        record.number <= last_number_ || record.number > high_water_ ||
        !ParseSequence(words[1], record.sequence) ||
        !ParseBytes(words[2], set().entry_size, record.entry)) {
      return std::nullopt;
    }
    for (size_t i = 3; i < words.size(); ++i) {
      const std::vector<absl::string_view> parts =
          absl::StrSplit(words[i], ':');
      int path = 0;
      if (parts.size() != 3 || !absl::SimpleAtoi(parts[0], &path) || path < 1 ||
          path > std::ssize(set().paths)) {
        return std::nullopt;
      }
      size_t sort_size = 0;
      for (const int field :
           source_.schema.SortFields(set(), set().paths[path - 1])) {
        sort_size += set().fields[field].size;
      }
      Rank& rank = record.ranks[path - 1];
      if (!ParseSequence(parts[1], rank.sequence) ||
          !ParseBytes(parts[2], sort_size, rank.sort_field)) {
        return std::nullopt;
      }
    }
    return record;
  }

  Source source_;
  LineReader lines_;
  Part next_ = Part::kFormat;
  Checksum checksum_;
  int32_t high_water_ = 0;
  int32_t last_number_ = 0;
};

}  // namespace

ReaderOr NewLosslessReader(Source source) {
  return std::make_unique<LosslessReader>(std::move(source));
}

std::unique_ptr<EntryWriter> NewLosslessWriter(const Schema& schema, int set,
                                               int32_t high_water,
                                               std::ostream& out) {
  return std::make_unique<LosslessWriter>(schema, schema.sets()[set],
                                          high_water, out);
}

}  // namespace dsline::image
