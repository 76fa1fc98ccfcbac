#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_ROOT_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_ROOT_H_

#include <atomic>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "backends/image/schema/schema.h"
#include "dsline/stored/image.pb.h"
#include "store/keyspaces.h"
#include "store/store.h"

namespace dsline::image {

// A database's root record, with its schema ready for use. Immutable.
struct Root {
  // Fails with NOT_FOUND.
  static absl::StatusOr<std::shared_ptr<const Root>> Read(
      store::Reader& reader, absl::string_view name);

  static absl::StatusOr<std::shared_ptr<const Root>> From(
      absl::string_view name, stored::ImageRoot record);

  // With every default filled in.
  v1::ImageSettings settings() const;

  // The highest class that has this password, or 0.
  int ClassOf(absl::string_view password) const;

  std::string name;
  stored::ImageRoot record;
  std::shared_ptr<const Schema> schema;
};

// Gives `user_class` this password, of which only a fingerprint is kept. An
// empty one removes it.
void SetClassPassword(int user_class, absl::string_view password,
                      stored::ImageRoot& record);

// A database's root as every access path to it sees it. Thread-safe.
class Roots {
 public:
  explicit Roots(store::Store& store) : store_(store) {}

  // Fails with NOT_FOUND.
  absl::StatusOr<std::shared_ptr<const Root>> Read(absl::string_view name);

  // Rises after any change to any root, so that a path need not read its own at
  // every call. Take it before Read().
  absl::StatusOr<uint64_t> Generation() const;

  using Edit = absl::FunctionRef<absl::Status(const Root& before,
                                              stored::ImageRoot& after)>;

  // Changes a root in one transaction: that of `staging`, if it is given.
  absl::Status Change(absl::string_view name, Edit edit,
                      store::Staging* staging = nullptr);

 private:
  store::Store& store_;
  std::atomic<uint64_t> generation_ = 0;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_STORAGE_ROOT_H_
