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

std::unique_ptr<Scan> NewEmptyScan(v1::ImageStatus status) {
  return std::make_unique<EmptyScan>(std::move(status));
}

}  // namespace dsline::image
