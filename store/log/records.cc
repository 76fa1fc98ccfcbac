#include "store/log/records.h"

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::store::log {
namespace {

absl::Time ReadTime(Decoder& decoder) {
  return absl::FromUnixMicros(static_cast<int64_t>(decoder.Number<uint64_t>()));
}

}  // namespace

bool IsLocalKey(absl::string_view key) {
  return key == kArchiveKey || key == kMirrorKey ||
         absl::StartsWith(key, kWritesPrefix);
}

std::string KeyOf(absl::string_view prefix, uint64_t commit, uint32_t part) {
  return Encoder(prefix).Number(commit).Number(part).Take();
}

uint64_t CommitIn(absl::string_view key) {
  return Decoder(key.substr(kCommitPrefix.size())).Number<uint64_t>();
}

Position Position::Read(Decoder& decoder) {
  return {decoder.Number<uint64_t>(), decoder.Number<uint64_t>(),
          decoder.Number<uint64_t>(), ReadTime(decoder),
          decoder.Number<uint64_t>()};
}

absl::StatusOr<Position> Position::Decode(absl::string_view bytes) {
  Decoder decoder(bytes);
  const Position position = Read(decoder);
  RETURN_IF_ERROR(decoder.Finish("position of the log"));
  return position;
}

std::string Position::Encode() const {
  return Encoder()
      .Number(store)
      .Number(commit)
      .Number(tag)
      .Number<uint64_t>(absl::ToUnixMicros(time))
      .Number(bytes)
      .Take();
}

std::optional<Position> Position::Parse(absl::string_view text) {
  const std::vector<absl::string_view> parts = absl::StrSplit(text, '-');
  Position position;
  if (parts.size() == 3 && absl::SimpleAtoi(parts[0], &position.commit) &&
      absl::SimpleHexAtoi(parts[1], &position.store) &&
      absl::SimpleHexAtoi(parts[2], &position.tag) &&
      position.ToString() == text)
    return position;
  return std::nullopt;
}

std::string Position::ToString() const {
  return absl::StrFormat("%d-%016x-%016x", commit, store, tag);
}

std::string Position::Describe() const {
  return absl::StrCat("commit ", commit, " of ", FormatTimestamp(time));
}

std::string FormatTimestamp(absl::Time time) {
  return absl::FormatTime("%Y-%m-%dT%H:%M:%E6SZ", time, absl::UTCTimeZone());
}

absl::StatusOr<absl::Time> ParseTimestamp(absl::string_view text) {
  std::string spelt(text);
  // RFC 3339 allows a blank in place of the T.
  constexpr size_t kAfterDate = sizeof("YYYY-MM-DD") - 1;
  if (spelt.size() > kAfterDate && spelt[kAfterDate] == ' ')
    spelt[kAfterDate] = 'T';
  if (absl::Time time;
      absl::ParseTime(absl::RFC3339_full, spelt, &time, nullptr))
    return time;
  return InvalidArgument(Quote(text),
                         " is no RFC 3339 time; give the seconds and the zone, "
                         "as in 2026-03-01T14:05:00Z or "
                         "2026-03-01T14:05:00+01:00");
}

absl::StatusOr<Commit> Commit::Decode(absl::string_view bytes) {
  Decoder decoder(bytes);
  Commit commit{
      Position::Read(decoder),
      {decoder.String(), decoder.String(), ReadTime(decoder), decoder.String()},
      decoder.Number<uint32_t>(),
      decoder.String()};
  RETURN_IF_ERROR(decoder.Finish("commit of the log"));
  return commit;
}

std::string Commit::Encode() const {
  return Encoder(position.Encode())
      .String(author.user)
      .String(author.session)
      .Number<uint64_t>(absl::ToUnixMicros(author.session_start))
      .String(author.call)
      .Number(parts)
      .String(first_part)
      .Take();
}

void EncodeWrite(const Write& write, Encoder& encoder) {
  encoder.Number(static_cast<uint16_t>(write.key.size())).Bytes(write.key);
  encoder.Number<uint8_t>(write.value.has_value());
  if (write.value) encoder.String(*write.value);
}

absl::StatusOr<std::vector<Write>> DecodeWrites(absl::string_view bytes) {
  std::vector<Write> writes;
  Decoder decoder(bytes);
  while (!decoder.AtEnd()) {
    Write& write = writes.emplace_back();
    write.key = decoder.Bytes(decoder.Number<uint16_t>());
    if (decoder.Number<uint8_t>() != 0)
      write.value = decoder.Bytes(decoder.Number<uint32_t>());
  }
  RETURN_IF_ERROR(decoder.Finish("list of writes"));
  return writes;
}

}  // namespace dsline::store::log
