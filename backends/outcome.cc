#include "backends/outcome.h"

#include <string>

#include "absl/strings/cord.h"
#include "store/codec.h"

namespace dsline {
namespace {

constexpr absl::string_view kPayload = "dsline/outcome";

}  // namespace

std::optional<Outcome> Outcome::From(const absl::Status& status) {
  const auto payload = status.GetPayload(kPayload);
  if (!payload) return std::nullopt;
  const std::string bytes(*payload);
  store::Decoder decoder(bytes);
  Outcome outcome{static_cast<int32_t>(decoder.Number<uint32_t>())};
  if (!decoder.AtEnd()) {
    outcome.detail = static_cast<int32_t>(decoder.Number<uint32_t>());
  }
  return outcome;
}

absl::Status Outcome::ToStatus(absl::string_view message) const {
  store::Encoder encoder;
  encoder.Number(static_cast<uint32_t>(number));
  if (detail) encoder.Number(static_cast<uint32_t>(*detail));
  absl::Status status = absl::FailedPreconditionError(message);
  status.SetPayload(kPayload, absl::Cord(encoder.Take()));
  return status;
}

}  // namespace dsline
