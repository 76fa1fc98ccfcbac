#include "common/csv/text_decoder.h"

#include <utility>

#include "common/status.h"
#include "common/text/charset_guess.h"
#include "common/text/text.h"

namespace dsline {
namespace {

constexpr size_t kMaxHeldBytes = size_t{1} << 20;
constexpr absl::string_view kAdvice =
    "; give the file's character set with --csv-charset, such as windows-1252 "
    "or hp-roman8";

}  // namespace

TextDecoder::TextDecoder(absl::string_view file_name, Charsets charsets,
                         LineReader::Sink sink, Warn warn)
    : file_name_(file_name),
      charsets_(charsets),
      sink_(std::move(sink)),
      warn_(std::move(warn)),
      chosen_(charsets.certain) {}

absl::Status TextDecoder::Take(const LineReader::Line& line) {
  if (line.unicode) chosen_ = &Charset::Utf8();
  if (held_.empty() && IsAscii(line.text)) return sink_(line);
  if (chosen_ != nullptr) return Deliver(line);
  held_.push_back(
      {std::string(line.text), std::string(line.ending), line.number});
  held_bytes_ += line.text.size() + sizeof(HeldLine);
  return held_bytes_ < kMaxHeldBytes ? absl::OkStatus() : Finish();
}

absl::Status TextDecoder::Finish() {
  if (held_.empty()) return absl::OkStatus();
  RETURN_IF_ERROR(Choose());
  for (const HeldLine& line : std::exchange(held_, {}))
    RETURN_IF_ERROR(Deliver({line.text, line.ending, line.number}));
  return absl::OkStatus();
}

absl::Status TextDecoder::Choose() {
  ASSIGN_OR_RETURN(const Charset* const usual, Charset::Named("windows-1252"));
  CharsetEvidence evidence(*usual);
  const HeldLine* utf8 = nullptr;
  const HeldLine* other = nullptr;
  for (const HeldLine& line : held_) {
    if (IsAscii(line.text)) continue;
    const HeldLine*& first = IsUtf8(line.text) ? utf8 : other;
    if (first == nullptr) first = &line;
    evidence.Add(line.text);
  }
  if (other == nullptr) {
    chosen_ = &Charset::Utf8();
    if (charsets_.likely == nullptr || charsets_.likely == chosen_)
      return absl::OkStatus();
  } else if (charsets_.likely != nullptr && !charsets_.likely->is_utf8()) {
    chosen_ = charsets_.likely;
  } else if (utf8 != nullptr) {
    return InvalidArgument(FileLine(file_name_, other->number),
                           ": this is not UTF-8, though line ", utf8->number,
                           " is", kAdvice);
  } else if (evidence.Likelier() != nullptr) {
    chosen_ = evidence.Likelier();
  } else if (evidence.ExpectedFits() || charsets_.lenient) {
    chosen_ = usual;
  } else {
    return InvalidArgument(FileLine(file_name_, other->number),
                           ": this is not UTF-8", kAdvice);
  }
  warn_(held_[0].number, absl::StrCat("the text is read as ", chosen_->name(),
                                      "; --csv-charset names another set"));
  return absl::OkStatus();
}

absl::Status TextDecoder::Deliver(LineReader::Line line) {
  const absl::StatusOr<std::string> text = chosen_->Decode(line.text);
  if (!text.ok()) {
    return InvalidArgument(FileLine(file_name_, line.number), ": ",
                           text.status().message(), kAdvice);
  }
  line.text = *text;
  return sink_(line);
}

}  // namespace dsline
