#ifndef DSLINE_STORE_LOG_RECORDS_H_
#define DSLINE_STORE_LOG_RECORDS_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "store/codec.h"
#include "store/log/author.h"
#include "store/merged_cursor.h"

// The keys and values of the log, which docs/storage.md describes.

namespace dsline::store::log {

// The position of the last commit, and of the last that is no longer kept.
inline constexpr absl::string_view kHeadKey = "Lh";
inline constexpr absl::string_view kTailKey = "Lt";

// Each of these is followed by a commit's number. They hold its logical
// records; what it replaced of the layout of data; and all its writes, until
// they have been archived.
inline constexpr absl::string_view kCommitPrefix = "Lc";
inline constexpr absl::string_view kOldLayoutPrefix = "Lv";
inline constexpr absl::string_view kWritesPrefix = "Lp";

// These are present if the store has an archive, and if it is or was a mirror.
inline constexpr absl::string_view kArchiveKey = "La";
inline constexpr absl::string_view kMirrorKey = "Lm";

// Whether the key concerns only this copy of the data, and so belongs in no
// backup.
bool IsLocalKey(absl::string_view key);

std::string KeyOf(absl::string_view prefix, uint64_t commit, uint32_t part = 0);

// The commit in a key that KeyOf() made.
uint64_t CommitIn(absl::string_view key);

// The moment just after one commit. Commits are numbered from 1, without gaps.
struct Position {
  static Position Read(Decoder& decoder);
  static absl::StatusOr<Position> Decode(absl::string_view bytes);
  std::string Encode() const;

  // The form that clients keep, which has neither `time` nor `bytes`. Parse()
  // gives nullopt for any other text.
  static std::optional<Position> Parse(absl::string_view text);
  std::string ToString() const;

  // Such as "commit 12 of 2026-03-01T14:05:00.000000Z".
  std::string Describe() const;

  // Random, and the same for a store, its backups and its mirrors.
  uint64_t store = 0;
  uint64_t commit = 0;
  // Random for each commit. When a store is restored to an earlier moment, its
  // next commits reuse numbers, and only this tells the two histories apart. It
  // is 0 only before the first commit of a store that has always had its log.
  uint64_t tag = 0;
  // Never before that of an earlier commit.
  absl::Time time;
  // The size of all the log's records up to here.
  uint64_t bytes = 0;
};

// RFC 3339 in UTC, to the microsecond, which is what the log keeps.
std::string FormatTimestamp(absl::Time time);

// Reads RFC 3339. Fails with INVALID_ARGUMENT.
absl::StatusOr<absl::Time> ParseTimestamp(absl::string_view text);

// What the log keeps of a commit. Its logical records come in parts, whose
// bytes mean nothing to the store.
struct Commit {
  static absl::StatusOr<Commit> Decode(absl::string_view bytes);
  std::string Encode() const;

  Position position;
  Author author;
  // The first is here, and each of the rest has a key of its own.
  uint32_t parts = 0;
  std::string first_part;
};

void EncodeWrite(const Write& write, Encoder& encoder);

// Reads writes that were encoded one after another, as views of `bytes`.
absl::StatusOr<std::vector<Write>> DecodeWrites(absl::string_view bytes);

}  // namespace dsline::store::log

#endif  // DSLINE_STORE_LOG_RECORDS_H_
