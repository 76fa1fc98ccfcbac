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

// How an account is kept in the store, which docs/storage.md describes.

namespace dsline::multivalue {

// The account in which procedures are catalogued, and its file that holds their
// source.
inline constexpr absl::string_view kServerAccount = "MVSERVER";
inline constexpr absl::string_view kProgramFile = "BP";

// In a file's keyspace, what the keys of its secondary indexes start with.
inline constexpr absl::string_view kIndexMark = "x";

// Checks an account's name, and returns it in upper case. Fails with
// INVALID_ARGUMENT; the message calls the name `what`.
absl::StatusOr<std::string> ParseAccountName(
    absl::string_view text, absl::string_view what = "account");

// Fails with INVALID_ARGUMENT unless `name` can be the TABLE in a grant's
// DATABASE\TABLE\FIELD.
absl::Status CheckTableName(absl::string_view name);

// Fails with INVALID_ARGUMENT for an id that is empty, has more than `longest`
// bytes, or holds a mark.
absl::Status CheckId(absl::string_view id, size_t longest = 500);

// Returns the store's key for an item. With no id, returns the prefix of the
// keys of all the level's items.
std::string ItemKey(store::KeyspaceId file, Level level,
                    absl::string_view id = "");

// Fails with NOT_FOUND if there is no such account.
absl::StatusOr<stored::AccountRoot> ReadAccountRoot(store::Reader& reader,
                                                    absl::string_view account);
// Sorts the files of `root` by name, and then stores it.
absl::Status WriteAccountRoot(store::Writer& writer, absl::string_view account,
                              stored::AccountRoot& root);

// Returns null if the account has no such file.
const stored::AccountFile* FindFile(const stored::AccountRoot& root,
                                    absl::string_view name);

// Returns the account's character set. An account that has none yet, because
// all its data is ASCII, counts as UTF-8.
absl::StatusOr<const Charset*> CharsetOf(const stored::AccountRoot& root);

// Unlike ReadDictionary(), this does not check their count.
absl::StatusOr<std::vector<RawItem>> ReadDictionaryItems(
    store::Reader& reader, store::KeyspaceId file);

absl::StatusOr<Dictionary> ReadDictionary(store::Reader& reader,
                                          store::KeyspaceId file,
                                          const Charset& charset);

// nullopt stands for an unmapped file.
using Mapping = std::optional<v1::FileMapping>;
absl::StatusOr<Mapping> ReadMapping(store::Reader& reader,
                                    store::KeyspaceId file);
absl::Status WriteMapping(store::Writer& writer, store::KeyspaceId file,
                          const Mapping& mapping);

// Checks a file's keys, mapping and item counts. Fails with DATA_LOSS at the
// first fault.
absl::Status VerifyFile(store::Reader& reader, const stored::AccountFile& file);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_DATA_LAYOUT_H_
