#ifndef DSLINE_BACKENDS_MULTIVALUE_DATA_LAYOUT_H_
#define DSLINE_BACKENDS_MULTIVALUE_DATA_LAYOUT_H_

#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "backends/multivalue/host.h"
#include "dsline/stored/multivalue.pb.h"
#include "dsline/v1/multivalue_admin.pb.h"
#include "store/keyspaces.h"
#include "store/store.h"

// The keys and values of an account, which docs/storage.md describes.

namespace dsline::multivalue {

// Where procedures are catalogued, and the file that has their source.
inline constexpr absl::string_view kServerAccount = "MVSERVER";
inline constexpr absl::string_view kProgramFile = "BP";

// In upper case. Fails with INVALID_ARGUMENT, in which `what` is the name's
// role.
absl::StatusOr<std::string> ParseAccountName(
    absl::string_view text, absl::string_view what = "account");

// Whether it fits in a grant's DATABASE\TABLE\FIELD. Fails with
// INVALID_ARGUMENT.
absl::Status CheckTableName(absl::string_view name);

// Fails with INVALID_ARGUMENT for an id that is empty, long or holds a mark.
absl::Status CheckId(absl::string_view id, size_t longest = 500);

// With no id, what the keys of all the level's items start with.
std::string ItemKey(store::KeyspaceId file, Level level,
                    absl::string_view id = "");

// Fails with NOT_FOUND.
absl::StatusOr<stored::AccountRoot> ReadAccountRoot(store::Reader& reader,
                                                    absl::string_view account);
// Puts its files in order.
absl::Status WriteAccountRoot(store::Writer& writer, absl::string_view account,
                              stored::AccountRoot& root);

// nullptr if there is none.
const stored::AccountFile* FindFile(const stored::AccountRoot& root,
                                    absl::string_view name);

// An account that has only ASCII so far counts as UTF-8.
absl::StatusOr<const Charset*> CharsetOf(const stored::AccountRoot& root);

absl::StatusOr<Dictionary> ReadDictionary(store::Reader& reader,
                                          store::KeyspaceId file,
                                          const Charset& charset);

// nullopt stands for an unmapped file.
using Mapping = std::optional<v1::FileMapping>;
absl::StatusOr<Mapping> ReadMapping(store::Reader& reader,
                                    store::KeyspaceId file);
absl::Status WriteMapping(store::Writer& writer, store::KeyspaceId file,
                          const Mapping& mapping);

// Fails with DATA_LOSS at the first key of the file that is not as it should
// be.
absl::Status VerifyFile(store::Reader& reader, const stored::AccountFile& file);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_DATA_LAYOUT_H_
