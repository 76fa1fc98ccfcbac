#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_ROOT_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_ROOT_H_

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "backends/image/schema.h"
#include "dsline/stored/image.pb.h"
#include "store/store.h"

namespace dsline::image {

// A database's root record, with its schema ready for use. Immutable.
struct Root {
  // Fails with NOT_FOUND.
  static absl::StatusOr<std::shared_ptr<const Root>> Read(
      store::Reader& reader, absl::string_view name);

  static absl::StatusOr<std::shared_ptr<const Root>> From(
      absl::string_view name, stored::ImageRoot record);

  // The highest class that has this password, or 0.
  int ClassOf(absl::string_view password) const;

  std::string name;
  stored::ImageRoot record;
  std::shared_ptr<const Schema> schema;
};

// Gives `user_class` this password, of which only a fingerprint is kept.
void SetClassPassword(int user_class, absl::string_view password,
                      stored::ImageRoot& record);

absl::Status WriteRoot(store::Writer& writer, const Root& root);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_ROOT_H_
