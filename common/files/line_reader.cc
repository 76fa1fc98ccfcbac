#include "common/files/line_reader.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "absl/strings/strip.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline {

LineReader::LineReader(absl::string_view file_name, Sink sink)
    : file_name_(file_name), sink_(std::move(sink)) {}

absl::Status LineReader::Feed(absl::string_view bytes) {
  undecoded_.append(bytes.data(), bytes.size());
  constexpr size_t kEnoughToDetect = 4;
  if (form_ == Form::kUnknown && undecoded_.size() < kEnoughToDetect) {
    return absl::OkStatus();
  }
  return Advance(/*at_end=*/false);
}

absl::Status LineReader::Finish() { return Advance(/*at_end=*/true); }

absl::Status LineReader::Advance(bool at_end) {
  if (form_ == Form::kUnknown) RETURN_IF_ERROR(DetectForm());
  if (form_ == Form::kUtf16Little || form_ == Form::kUtf16Big) {
    const absl::Status decoded = DecodeUtf16();
    if (!decoded.ok() || (at_end && !undecoded_.empty())) {
      // The whole lines before the fault give it the right line number.
      RETURN_IF_ERROR(DeliverLines(/*at_end=*/false));
      return Fault(decoded.ok() ? "the UTF-16 text ends inside a character"
                                : decoded.message());
    }
  } else {
    text_ += undecoded_;
    undecoded_.clear();
  }
  return DeliverLines(at_end);
}

absl::Status LineReader::DetectForm() {
  const absl::string_view start = undecoded_;
  const auto zeros_are = [start](absl::string_view pattern) {
    return start.size() >= pattern.size() &&
           std::equal(pattern.begin(), pattern.end(), start.begin(),
                      [](char wanted, char byte) {
                        return (wanted == '0') == (byte == '\0');
                      });
  };
  if (zeros_are("xx00") && absl::StartsWith(start, "\xFF\xFE")) {
    return Fault("the file is UTF-32; save it as UTF-8");
  }
  size_t mark_size = 0;
  if (absl::StartsWith(start, "\xEF\xBB\xBF")) {
    form_ = Form::kUtf8;
    mark_size = 3;
  } else if (absl::StartsWith(start, "\xFF\xFE")) {
    form_ = Form::kUtf16Little;
    mark_size = 2;
  } else if (absl::StartsWith(start, "\xFE\xFF")) {
    form_ = Form::kUtf16Big;
    mark_size = 2;
  } else if (zeros_are("x0x0")) {
    form_ = Form::kUtf16Little;
  } else if (zeros_are("0x0x")) {
    form_ = Form::kUtf16Big;
  } else {
    form_ = Form::kBytes;
  }
  undecoded_.erase(0, mark_size);
  return absl::OkStatus();
}

absl::Status LineReader::DecodeUtf16() {
  const int high_byte = form_ == Form::kUtf16Big ? 0 : 1;
  const auto unit_at = [&](size_t at) -> char32_t {
    return static_cast<unsigned char>(undecoded_[at + high_byte]) << 8 |
           static_cast<unsigned char>(undecoded_[at + 1 - high_byte]);
  };
  size_t at = 0;
  while (at + 2 <= undecoded_.size()) {
    char32_t c = unit_at(at);
    if (c >= 0xD800 && c <= 0xDFFF) {
      if (at + 4 > undecoded_.size()) break;
      const char32_t low = unit_at(at + 2);
      if (c >= 0xDC00 || low < 0xDC00 || low > 0xDFFF) {
        return InvalidArgument("the UTF-16 text holds half a surrogate pair");
      }
      c = 0x10000 + ((c - 0xD800) << 10) + (low - 0xDC00);
      at += 2;
    }
    AppendUtf8(c, text_);
    at += 2;
  }
  undecoded_.erase(0, at);
  return absl::OkStatus();
}

absl::Status LineReader::DeliverLines(bool at_end) {
  absl::string_view rest = text_;
  if (at_end) absl::ConsumeSuffix(&rest, "\x1A");
  while (!rest.empty()) {
    const size_t end =
        std::find_if(rest.begin(), rest.end(),
                     [](char c) { return c == '\n' || c == '\r'; }) -
        rest.begin();
    if (end > kLongestLine) {
      return Fault("the line is longer than 1 MiB; is this a text file?");
    }
    // CR CR LF is what a second text-mode transfer makes of CR LF.
    const absl::string_view tail = rest.substr(end);
    if (!at_end && (tail.empty() || tail == "\r" || tail == "\r\r")) break;
    const size_t ending_size = absl::StartsWith(tail, "\r\r\n") ? 3
                               : absl::StartsWith(tail, "\r\n") ? 2
                                                                : 1;
    const Line line{.text = rest.substr(0, end),
                    .ending = tail.substr(0, ending_size),
                    .number = ++lines_delivered_,
                    .unicode = form_ != Form::kBytes};
    RETURN_IF_ERROR(sink_(line));
    rest = tail.substr(line.ending.size());
  }
  text_.erase(0, at_end ? text_.size() : text_.size() - rest.size());
  return absl::OkStatus();
}

absl::Status LineReader::Fault(absl::string_view reason) const {
  return InvalidArgument(FileLine(file_name_, lines_delivered_ + 1), ": ",
                         reason);
}

absl::StatusOr<std::vector<std::string>> SplitLines(
    absl::string_view file_name, absl::string_view contents) {
  std::vector<std::string> lines;
  LineReader reader(file_name, [&](const LineReader::Line& line) {
    lines.emplace_back(line.text);
    return absl::OkStatus();
  });
  RETURN_IF_ERROR(reader.Feed(contents));
  RETURN_IF_ERROR(reader.Finish());
  return lines;
}

std::string FileLine(absl::string_view file_name, int64_t line) {
  return absl::StrCat(Printable(file_name), ":", line);
}

}  // namespace dsline
