#include "gateway/sessions/handles.h"

#include <atomic>
#include <limits>
#include <random>

#include "backends/dictionary/backend.h"
#include "backends/image/backend.h"

namespace dsline {
namespace {

std::atomic<uint64_t> issued = 0;

// Why an open must be closed, or OK. Any other failure is left for its next
// call.
absl::Status Withdrawal(const absl::Status& check) {
  if (!absl::IsPermissionDenied(check) && !absl::IsUnauthenticated(check))
    return absl::OkStatus();
  return PermissionDenied(check.message(),
                          "; so the gateway closed this handle, and undid what "
                          "it had not committed");
}

}  // namespace

void ScatterHandleNumbers() { issued = std::random_device()(); }

int32_t NextHandleNumber() {
  return static_cast<int32_t>(issued++ % std::numeric_limits<int32_t>::max()) +
         1;
}

void Handles::Remember(int32_t handle, AuditContext audit) {
  std::erase_if(audit_contexts, [this](const auto& each) {
    return bases.Find(each.first) == nullptr &&
           dictionaries.Find(each.first) == nullptr;
  });
  std::erase_if(grants_of_bases, [this](const auto& each) {
    return bases.Find(each.first) == nullptr;
  });
  audit_contexts[handle] = std::move(audit);
}

AuditContext Handles::AuditContextOf(int32_t handle) const {
  const auto found = audit_contexts.find(handle);
  return found != audit_contexts.end() ? found->second : AuditContext();
}

void Handles::WithdrawForbiddenOpens() {
  std::map<int32_t, absl::Status> forbidden;
  for (const auto& [handle, path] : bases) {
    const absl::Status reason = Withdrawal(path->CheckStillAllowed());
    if (reason.ok()) continue;
    forbidden[handle] = reason;
    // The others would go on writing, with no transaction.
    const v1::ImageOpenInfo open =
        path->unwrapped().DescribeOpen().value_or(v1::ImageOpenInfo());
    if (!open.dynamic_transaction()) continue;
    for (const int32_t member : open.transaction_base_ids())
      forbidden.try_emplace(member, reason);
  }
  for (const auto& [handle, path] : dictionaries) {
    if (const absl::Status reason = Withdrawal(path->CheckStillAllowed());
        !reason.ok())
      forbidden[handle] = reason;
  }
  for (const auto& [handle, reason] : forbidden) {
    bases.Withdraw(handle, reason);
    dictionaries.Withdraw(handle, reason);
  }
}

}  // namespace dsline
