#ifndef DSLINE_BACKENDS_MULTIVALUE_LOCAL_LAYOUT_H_
#define DSLINE_BACKENDS_MULTIVALUE_LOCAL_LAYOUT_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "backends/multivalue/dictionary.h"
#include "dsline/stored/multivalue.pb.h"
#include "store/spaces.h"
#include "store/store.h"

// The keys and values of an account, which docs/storage.md describes.

namespace dsline::multivalue {

enum class Level : char { kData = 'i', kDictionary = 'd' };

// With no id, what the keys of all the level's items start with.
std::string ItemKey(store::SpaceId file, Level level,
                    absl::string_view id = "");

// Fails with NOT_FOUND.
absl::StatusOr<stored::AccountRoot> ReadAccountRoot(store::Reader& reader,
                                                    absl::string_view account);

// An account that has only ASCII so far counts as UTF-8.
absl::StatusOr<const Charset*> CharsetOf(const stored::AccountRoot& root);

absl::StatusOr<Dictionary> ReadDictionary(store::Reader& reader,
                                          store::SpaceId file,
                                          const Charset& charset);

// nullopt for an unmapped file.
absl::StatusOr<std::optional<stored::FileMap>> ReadFileMap(
    store::Reader& reader, store::SpaceId file);
absl::Status WriteFileMap(store::Writer& writer, store::SpaceId file,
                          const stored::FileMap& map);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_LOCAL_LAYOUT_H_
