#include "store/damage.h"

#include "absl/strings/cord.h"
#include "common/status.h"

namespace dsline::store {
namespace {

constexpr absl::string_view kKeyPayload = "dsline/damaged-key";

absl::Status Damage(absl::string_view key, absl::string_view what) {
  absl::Status status = DataLoss(what,
                                 "; `dsline check` lists all the damage. "
                                 "Restore a backup, or import the table again");
  status.SetPayload(kKeyPayload, absl::Cord(key));
  return status;
}

}  // namespace

absl::Status DamageNear(absl::string_view key) {
  return Damage(key, "stored data is damaged");
}

absl::Status WrongCount(absl::string_view prefix, uint64_t found,
                        uint64_t expected) {
  return Damage(prefix, absl::StrCat("stored data is damaged: ", found,
                                     " records were found, of ", expected));
}

std::optional<std::string> DamagedKeyOf(const absl::Status& status) {
  const auto key = status.GetPayload(kKeyPayload);
  if (!key) return std::nullopt;
  return std::string(*key);
}

}  // namespace dsline::store
