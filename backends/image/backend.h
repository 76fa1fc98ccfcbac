#ifndef DSLINE_BACKENDS_IMAGE_BACKEND_H_
#define DSLINE_BACKENDS_IMAGE_BACKEND_H_

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "backends/image/access.h"
#include "backends/image/schema.h"
#include "backends/table.h"
#include "dsline/v1/image_service.pb.h"

namespace dsline::image {

// What one set's next call depends on, besides its place.
struct SetContext {
  // What the list "*" stands for.
  FieldList current_list;
  // The path that chained reads follow.
  int current_path = 0;
};

// What an access path sees of its database.
struct View {
  std::shared_ptr<const Schema> schema;
  Access access;
};

// One successful DBOPEN. Not thread-safe. Destroying it closes it.
//
// The intrinsics ignore the request's base_id. They put TurboIMAGE's conditions
// in the reply, and fail only when the call could not be made at all.
class AccessPath {
 public:
  virtual ~AccessPath() = default;

  // The full name that it was opened under.
  virtual const std::string& database() const = 0;
  virtual int open_mode() const = 0;
  virtual int user_class() const = 0;

  // The same object comes back for as long as nothing in it changes.
  virtual absl::StatusOr<std::shared_ptr<const View>> view() = 0;
  virtual const SetContext& context(int set) const = 0;

  // After mode 1 the caller destroys the path, whatever the reply.
  virtual absl::StatusOr<v1::DbCloseResponse> Close(
      const v1::DbCloseRequest& request) = 0;
  virtual absl::StatusOr<v1::DbFindResponse> Find(
      const v1::DbFindRequest& request) = 0;
  virtual absl::StatusOr<v1::DbGetResponse> Get(
      const v1::DbGetRequest& request) = 0;
  virtual absl::StatusOr<v1::DbPutResponse> Put(
      const v1::DbPutRequest& request) = 0;
};

struct OpenOptions {
  // The full name.
  std::string database;
  std::string password;
  int mode = 0;
  // Whether the password ";" gives class 64.
  bool creator = false;
  // The class of an empty password.
  int default_class = 0;
};

// Where TurboIMAGE databases live. Thread-safe. Must outlive what it returns.
class Backend {
 public:
  virtual ~Backend() = default;

  // A refusal by TurboIMAGE's own rules is a Stop().
  virtual absl::StatusOr<std::unique_ptr<AccessPath>> Open(
      const OpenOptions& options) = 0;

  // The sets and items that `user_class` may read. Takes no open mode, and
  // conflicts with none. Fails with NOT_FOUND.
  virtual absl::StatusOr<std::unique_ptr<TableSource>> OpenTables(
      absl::string_view database, int user_class) = 0;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_BACKEND_H_
