#include "common/files/unpacker.h"

#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <utility>

#include "absl/strings/match.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline {
namespace {

constexpr size_t kGzipSignatureSize = 4;
constexpr size_t kContainerSignatureSize = 512;
constexpr int kGzipWindowBits = MAX_WBITS + 16;

}  // namespace

bool IsGzip(absl::string_view start) {
  constexpr int kReservedFlags = 0xE0;
  return start.size() >= kGzipSignatureSize &&
         absl::StartsWith(start, "\x1F\x8B\x08") &&
         (start[3] & kReservedFlags) == 0;
}

absl::string_view WithoutGzipSuffix(absl::string_view name) {
  if (absl::EndsWithIgnoreCase(name, ".gz")) name.remove_suffix(3);
  return name;
}

absl::string_view ContainerAdvice(absl::string_view start) {
  start = start.substr(0, kContainerSignatureSize);
  const auto has = [&](size_t offset, absl::string_view signature) {
    return start.size() > offset &&
           absl::StartsWith(start.substr(offset), signature);
  };
  if (has(0, "PK\x03\x04") || has(0, "PK\x05\x06")) {
    constexpr size_t kFirstName = 30;
    for (const char* part : {"[Content_Types]", "_rels/", "docProps/", "xl/",
                             "mimetypeapplication/vnd.oasis"}) {
      if (has(kFirstName, part))
        return "a workbook (xlsx or ods); save each sheet as CSV";
    }
    return "a zip archive; unpack it, and give the files in it";
  }
  if (has(0, "\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1"))
    return "a workbook (xls); save each sheet as CSV";
  if (has(257, {"ustar\0", 6}) || has(257, {"ustar  \0", 8}))
    return "a tar archive; unpack it, and give the files in it";
  if (has(0, {"\xFD"
              "7zXZ\0",
              6}) ||
      has(0, "\x28\xB5\x2F\xFD") || has(0, "7z\xBC\xAF\x27\x1C") ||
      has(0, "Rar!\x1A\x07") || (has(0, "BZh") && has(4, "1AY&SY"))) {
    return "compressed by something other than gzip; unpack it first";
  }
  // A tape's image can have a record's length before the label.
  if (absl::StrContains(start.substr(0, 64), "STORE/RESTORE LABEL-HP/3000")) {
    return "an MPE STORE tape; RESTORE it on an HP 3000, and export each set "
           "there with Suprtool or dbexport";
  }
  return "";
}

Unpacker::Unpacker(absl::string_view file_name, Sink sink)
    : name_(Printable(file_name)), sink_(std::move(sink)) {}

Unpacker::~Unpacker() {
  if (stream_ != nullptr) inflateEnd(stream_.get());
}

absl::Status Unpacker::Feed(absl::string_view bytes) {
  if (started_) return stream_ ? Inflate(bytes) : Emit(bytes, false);
  file_start_.append(bytes.data(), bytes.size());
  return file_start_.size() < kGzipSignatureSize ? absl::OkStatus() : Start();
}

absl::Status Unpacker::Finish() {
  if (!started_) RETURN_IF_ERROR(Start());
  if (stream_ != nullptr && !member_ended_)
    return InvalidArgument(name_,
                           ": the gzip data is cut short; copy it again");
  return Emit("", /*at_end=*/true);
}

absl::Status Unpacker::Start() {
  started_ = true;
  if (IsGzip(file_start_)) {
    stream_ = std::make_unique<z_stream>();
    if (inflateInit2(stream_.get(), kGzipWindowBits) != Z_OK)
      return ResourceExhausted(name_, ": there is no memory to unpack it");
  }
  return Feed(std::exchange(file_start_, ""));
}

absl::Status Unpacker::Inflate(absl::string_view bytes) {
  std::string piece(size_t{64} << 10, '\0');
  for (bool filled = false; !bytes.empty() || filled;) {
    if (member_ended_) {
      // Zeros pad a file that came off a tape. Anything else is another member.
      bytes.remove_prefix(
          std::min(bytes.size(), bytes.find_first_not_of('\0')));
      if (bytes.empty()) break;
      inflateReset(stream_.get());
    }
    stream_->next_in = reinterpret_cast<const Bytef*>(bytes.data());
    stream_->avail_in = static_cast<uInt>(bytes.size());
    stream_->next_out = reinterpret_cast<Bytef*>(piece.data());
    stream_->avail_out = static_cast<uInt>(piece.size());
    const int result = inflate(stream_.get(), Z_NO_FLUSH);
    if (result != Z_OK && result != Z_STREAM_END && result != Z_BUF_ERROR) {
      return InvalidArgument(
          name_, ": the gzip data is damaged; copy it again, as binary");
    }
    member_ended_ = result == Z_STREAM_END;
    filled = stream_->avail_out == 0;
    bytes.remove_prefix(bytes.size() - stream_->avail_in);
    RETURN_IF_ERROR(
        Emit({piece.data(), piece.size() - stream_->avail_out}, false));
  }
  return absl::OkStatus();
}

absl::Status Unpacker::Emit(absl::string_view bytes, bool at_end) {
  if (contents_checked_) return bytes.empty() ? absl::OkStatus() : sink_(bytes);
  contents_start_.append(bytes.data(), bytes.size());
  if (contents_start_.size() < kContainerSignatureSize && !at_end)
    return absl::OkStatus();
  const absl::string_view advice = ContainerAdvice(contents_start_);
  if (!advice.empty()) return InvalidArgument(name_, ": it is ", advice);
  contents_checked_ = true;
  return Emit(std::exchange(contents_start_, ""), at_end);
}

}  // namespace dsline
