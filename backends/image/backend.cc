#include "backends/image/backend.h"

#include <utility>

namespace dsline::image {
namespace {

class EmptyScan final : public Scan {
 public:
  explicit EmptyScan(v1::ImageStatus status) {
    *only_.emplace().mutable_status() = std::move(status);
  }

  absl::StatusOr<std::optional<v1::DbScanResponse>> Next() override {
    return std::exchange(only_, std::nullopt);
  }

 private:
  std::optional<v1::DbScanResponse> only_;
};

}  // namespace

absl::Status CheckSubsystemAccess(absl::string_view database,
                                  const v1::ImageSettings& settings,
                                  int user_class, bool writing) {
  const bool allowed =
      settings.subsystems() == v1::SUBSYSTEM_ACCESS_READ_WRITE ||
      (!writing && settings.subsystems() != v1::SUBSYSTEM_ACCESS_NONE);
  if (user_class == kCreatorClass || (settings.access() && allowed))
    return absl::OkStatus();
  return PermissionDenied(database, " is closed to ",
                          writing ? "changes by SQL" : "queries", " by its ",
                          settings.access() ? "SUBSYSTEMS" : "ACCESS", " flag");
}

std::unique_ptr<Scan> NewEmptyScan(v1::ImageStatus status) {
  return std::make_unique<EmptyScan>(std::move(status));
}

}  // namespace dsline::image
