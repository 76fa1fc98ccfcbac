#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_ROOT_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_ROOT_H_

#include <atomic>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "backends/image/schema/schema.h"
#include "dsline/stored/image.pb.h"
#include "dsline/stored/log.pb.h"
#include "store/keyspaces.h"
#include "store/store.h"

// A database's root record, which holds its schema, settings and passwords, and
// names the keyspace of each set.

namespace dsline::image {

// A database's root record, with its schema ready for use. Immutable.
struct Root {
  // Fails with NOT_FOUND if there is no such database.
  static absl::StatusOr<std::shared_ptr<const Root>> Read(
      store::Reader& reader, absl::string_view name);

  static absl::StatusOr<std::shared_ptr<const Root>> From(
      absl::string_view name, stored::ImageRoot record);

  // Returns the database's settings, with every default filled in.
  v1::ImageSettings settings() const;

  // Returns the highest user class that has this password, or 0 if none has.
  int ClassOf(absl::string_view password) const;

  std::string name;
  stored::ImageRoot record;
  std::shared_ptr<const Schema> schema;
};

// Sets the password of `user_class`, keeping only a fingerprint of it. An empty
// `password` removes the class's password.
void SetClassPassword(int user_class, absl::string_view password,
                      stored::ImageRoot& record);

// Reads and changes the roots of all databases, and lets access paths notice
// changes. Thread-safe.
class Roots {
 public:
  explicit Roots(store::Store& store) : store_(store) {}

  // Fails with NOT_FOUND if there is no such database.
  absl::StatusOr<std::shared_ptr<const Root>> Read(absl::string_view name);

  // Returns a number that rises after any change to any root, so that an access
  // path need not reread its root at every call. Call this before Read(), or a
  // change between the two calls would be missed.
  absl::StatusOr<uint64_t> Generation() const;
  // The same as of a snapshot, if the store's changes_unseen().
  static absl::StatusOr<uint64_t> GenerationIn(store::Reader& reader);

  using Edit = absl::FunctionRef<absl::Status(const Root& before,
                                              stored::ImageRoot& after)>;

  // Applies `edit` to a root in one transaction.
  absl::Status Change(absl::string_view name, Edit edit);

  // The same, for an edit that gives sets the keyspaces of `staging`, which the
  // transaction also commits. It is logged as `event`.
  absl::Status ReplaceSets(absl::string_view name, Edit edit,
                           store::Staging& staging,
                           stored::LogRecordKind event);

  // Stores a root with another schema, in the transaction that commits
  // `staging`, after `first` has run in it.
  absl::Status Restructure(
      const Root& root, store::Staging& staging,
      absl::FunctionRef<absl::Status(store::Writer&)> first);

  // Removes a root, in the transaction that commits `staging`.
  absl::Status Remove(const std::string& name, store::Staging& staging);

 private:
  static absl::Status Rewrite(store::Writer& writer, absl::string_view name,
                              Edit edit, stored::LogRecordKind event);

  store::Store& store_;
  std::atomic<uint64_t> generation_ = 0;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_ROOT_H_
