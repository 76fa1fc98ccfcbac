#ifndef DSLINE_BACKENDS_MULTIVALUE_FORMATS_HASHED_READERS_H_
#define DSLINE_BACKENDS_MULTIVALUE_FORMATS_HASHED_READERS_H_

#include <filesystem>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "backends/multivalue/formats/item_sink.h"

// Readers of the hashed files of UniVerse, UniData and QM, whose layouts
// docs/hashed-files.md describes. Damage, or an unknown feature, is an
// INVALID_ARGUMENT error that names the file, the cause and the cure. Some
// checks can fail only after the last item, so a caller must be able to discard
// the items that it was given.

namespace dsline::multivalue {

// How many of a file's first bytes tell its layout.
inline constexpr size_t kHashedSignatureSize = 64;

bool StartsLikeUniVerse(absl::string_view start);
bool StartsLikeUniData(absl::string_view start);
bool StartsLikeQm(absl::string_view start);

// The files that make up one hashed file. A static file has no `overflow`.
struct HashedParts {
  std::filesystem::path groups;
  std::filesystem::path overflow;
};

absl::Status ReadUniVerseFile(const HashedParts& parts, ItemSink sink,
                              NoticeSink notice);
absl::Status ReadUniDataFile(const HashedParts& parts, ItemSink sink);
absl::Status ReadQmFile(const HashedParts& parts, ItemSink sink,
                        NoticeSink notice);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_FORMATS_HASHED_READERS_H_
