#include "gateway/operation/stores.h"

#include "common/files/files.h"
#include "common/status.h"
#include "common/text/text.h"
#include "store/lmdb/store.h"
#include "store/postgresql/store.h"

namespace dsline {

absl::StatusOr<std::unique_ptr<store::Store>> OpenStore(const Config& config) {
  if (config.postgresql.url.empty()) return store::lmdb::OpenStore(config.data);
  RETURN_IF_ERROR(MakePrivateDirectory(config.data));
  return At(StoreName(config), store::postgresql::OpenStore(config.postgresql));
}

absl::StatusOr<std::unique_ptr<store::Store>> OpenExistingStore(
    const Config& config) {
  std::error_code ignored;
  if (config.postgresql.url.empty() &&
      !std::filesystem::exists(config.data / "data.mdb", ignored))
    return NotFound(StoreName(config), " holds no store");
  return OpenStore(config);
}

std::string StoreName(const Config& config) {
  return config.postgresql.url.empty() ? Printable(config.data.string())
                                       : "PostgreSQL";
}

}  // namespace dsline
