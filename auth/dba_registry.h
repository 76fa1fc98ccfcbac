#ifndef DSLINE_AUTH_DBA_REGISTRY_H_
#define DSLINE_AUTH_DBA_REGISTRY_H_

#include <filesystem>
#include <string>

#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "auth/dba_file.h"
#include "store/store.h"

namespace dsline::auth {

// The activated database-access files. They hold passwords that must be sent
// on, so they are stored encrypted, under a key that is kept out of the store.
// Thread-safe.
class DbaRegistry {
 public:
  // The first activation creates `key_file`. `store` must outlive the registry.
  DbaRegistry(store::Store& store, std::filesystem::path key_file)
      : store_(store), key_file_(std::move(key_file)) {}

  // Fails with ALREADY_EXISTS if an active file or a database has this name.
  absl::Status Activate(absl::string_view name, const DbaFile& file);

  // Forgets the file. Fails with NOT_FOUND if it is not active.
  absl::Status Deactivate(absl::string_view name);

  // Fails with NOT_FOUND if the file is not active, or with FAILED_PRECONDITION
  // if the encryption key is lost.
  absl::StatusOr<DbaFile> Load(absl::string_view name);

 private:
  absl::StatusOr<std::string> ReadKey() const;
  absl::StatusOr<std::string> ReadOrMakeKey();

  store::Store& store_;
  const std::filesystem::path key_file_;
  absl::Mutex making_key_;
};

}  // namespace dsline::auth

#endif  // DSLINE_AUTH_DBA_REGISTRY_H_
