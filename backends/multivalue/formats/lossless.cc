#include "backends/multivalue/formats/lossless.h"

#include <google/protobuf/util/json_util.h>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "backends/multivalue/data/dynamic_array.h"
#include "backends/table.h"
#include "common/files/input_file.h"
#include "common/files/line_reader.h"
#include "common/secrets.h"

namespace dsline::multivalue {
namespace {

constexpr absl::string_view kHeading = "DSLINE MULTIVALUE 1";
constexpr absl::string_view kEnd = "END";
// Stands where a keyword would, on a line that continues the last.
constexpr absl::string_view kMore = "+";
constexpr size_t kBytesPerLine = 4096;

constexpr absl::string_view kStoredMarks = "\xFE\xFD\xFC";
constexpr absl::string_view kShownMarks = "^]\\";

std::string Escape(absl::string_view bytes) {
  std::string text;
  for (size_t i = 0; i < bytes.size(); ++i) {
    const char byte = bytes[i];
    // An editor can add blanks at the end of a line, or drop them.
    const bool plain =
        absl::ascii_isgraph(byte) || (byte == ' ' && i + 1 < bytes.size());
    if (const size_t mark = kStoredMarks.find(byte);
        mark != absl::string_view::npos) {
      text += kShownMarks[mark];
    } else if (plain && byte != '%' && !absl::StrContains(kShownMarks, byte)) {
      text += byte;
    } else {
      absl::StrAppendFormat(&text, "%%%02X", static_cast<unsigned char>(byte));
    }
  }
  return text;
}

std::optional<std::string> Unescape(absl::string_view text) {
  std::string bytes;
  for (size_t i = 0; i < text.size(); ++i) {
    if (const size_t mark = kShownMarks.find(text[i]);
        mark != absl::string_view::npos) {
      bytes += kStoredMarks[mark];
    } else if (text[i] != '%') {
      bytes += text[i];
    } else if (const auto byte = ParseHex(text.substr(i + 1, 2));
               byte && byte->size() == 1) {
      bytes += *byte;
      i += 2;
    } else {
      return std::nullopt;
    }
  }
  return bytes;
}

std::string Fold(const std::string& checksum, absl::string_view keyword,
                 absl::string_view bytes) {
  return Fingerprint(std::string(kSecretKeySize, '\0'),
                     absl::StrCat(checksum, keyword, " ", bytes));
}

std::string ToJson(const google::protobuf::Message& message) {
  std::string json;
  google::protobuf::util::MessageToJsonString(message, &json);
  return json;
}

class Reader {
 public:
  Reader(std::string name,
         absl::FunctionRef<absl::Status(v1::ImportAccountRequest&)> take)
      : name_(std::move(name)), take_(take) {}

  absl::Status Read(const LineReader::Line& line) {
    const absl::string_view text =
        absl::StripTrailingAsciiWhitespace(line.text);
    if (text.empty()) return absl::OkStatus();
    const std::string place = FileLine(name_, line.number);
    if (!std::exchange(begun_, true)) {
      return text == kHeading
                 ? absl::OkStatus()
                 : InvalidArgument(place, ": it must start with ", kHeading);
    }
    if (ended_)
      return InvalidArgument(place, ": nothing may follow the line ", kEnd);
    const std::pair<std::string, absl::string_view> parts =
        absl::StrSplit(text, absl::MaxSplits(' ', 1));
    const std::optional<std::string> bytes = Unescape(parts.second);
    if (!bytes)
      return InvalidArgument(place,
                             ": % must have two hexadecimal digits after it");
    if (parts.first == kMore) {
      bytes_ += *bytes;
      return absl::OkStatus();
    }
    if (!keyword_.empty()) RETURN_IF_ERROR(Deliver());
    keyword_ = parts.first;
    bytes_ = *bytes;
    place_ = place;
    ended_ = keyword_ == kEnd;
    if (!ended_ || bytes_ == absl::BytesToHexString(checksum_))
      return absl::OkStatus();
    return InvalidArgument(
        place, ": the checksum is wrong, so the file was changed or damaged");
  }

  absl::Status Finish() {
    if (!ended_)
      return InvalidArgument(Printable(name_),
                             ": it is cut short, with no line ", kEnd);
    return Flush();
  }

 private:
  absl::Status Flush() {
    batch_bytes_ = 0;
    v1::ImportAccountRequest batch = std::exchange(batch_, {});
    return batch.has_items() ? take_(batch) : absl::OkStatus();
  }

  absl::Status Deliver() {
    const bool first = checksum_.empty();
    checksum_ = Fold(checksum_, keyword_, bytes_);
    if (first != (keyword_ == "ACCOUNT"))
      return InvalidArgument(place_, ": ACCOUNT must come first, and once");
    if (keyword_ == "ITEM" || keyword_ == "DICT") {
      const bool dictionary = keyword_ == "DICT";
      if (batch_.items().dictionary() != dictionary ||
          batch_bytes_ > kStreamPiece)
        RETURN_IF_ERROR(Flush());
      batch_.mutable_items()->set_dictionary(dictionary);
      v1::RawItem& item = *batch_.mutable_items()->add_items();
      std::tie(*item.mutable_id(), *item.mutable_body()) =
          std::pair<std::string, std::string>(
              absl::StrSplit(bytes_, absl::MaxSplits(kAttributeMark, 1)));
      batch_bytes_ += bytes_.size();
      return absl::OkStatus();
    }
    RETURN_IF_ERROR(Flush());
    v1::ImportAccountRequest step;
    using google::protobuf::util::JsonStringToMessage;
    if (keyword_ == "FILE") step.set_file(Printable(bytes_));
    if (keyword_ == "POINTER") step.set_pointer(Printable(bytes_));
    if (step.step_case() == v1::ImportAccountRequest::STEP_NOT_SET &&
        !(first
              ? JsonStringToMessage(bytes_, step.mutable_start()).ok()
              : keyword_ == "MAPPING" &&
                    JsonStringToMessage(bytes_, step.mutable_mapping()).ok())) {
      return InvalidArgument(place_, ": this line cannot be read");
    }
    return take_(step);
  }

  const std::string name_;
  const absl::FunctionRef<absl::Status(v1::ImportAccountRequest&)> take_;
  bool begun_ = false;
  bool ended_ = false;
  std::string checksum_;
  // The entry that further lines may still continue.
  std::string keyword_;
  std::string bytes_;
  std::string place_;
  v1::ImportAccountRequest batch_;
  size_t batch_bytes_ = 0;
};

}  // namespace

std::string LosslessWriter::Line(absl::string_view keyword,
                                 absl::string_view bytes) {
  checksum_ = Fold(checksum_, keyword, bytes);
  std::string text;
  for (size_t at = 0; at < bytes.size(); at += kBytesPerLine) {
    absl::StrAppend(&text, at == 0 ? keyword : kMore, " ",
                    Escape(bytes.substr(at, kBytesPerLine)), "\n");
  }
  return text;
}

std::string LosslessWriter::Write(const v1::ImportAccountRequest& step) {
  if (step.has_start())
    return absl::StrCat(kHeading, "\n", Line("ACCOUNT", ToJson(step.start())));
  if (step.has_file()) return Line("FILE", step.file());
  if (step.has_pointer()) return Line("POINTER", step.pointer());
  if (step.has_mapping()) return Line("MAPPING", ToJson(step.mapping()));
  if (step.has_finish()) return Line(kEnd, absl::BytesToHexString(checksum_));
  std::string text;
  for (const v1::RawItem& item : step.items().items()) {
    text += Line(step.items().dictionary() ? "DICT" : "ITEM",
                 item.id() + kAttributeMark + item.body());
  }
  return text;
}

absl::Status ReadLossless(
    const std::filesystem::path& path,
    absl::FunctionRef<absl::Status(v1::ImportAccountRequest&)> take) {
  Reader reader(path.string(), take);
  LineReader lines(path.string(), [&](const LineReader::Line& line) {
    return reader.Read(line);
  });
  RETURN_IF_ERROR(ReadInputInPieces(
      path, [&](absl::string_view piece) { return lines.Feed(piece); }));
  RETURN_IF_ERROR(lines.Finish());
  return reader.Finish();
}

}  // namespace dsline::multivalue
