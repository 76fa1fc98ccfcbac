#include "store/call_scope.h"

#include <algorithm>
#include <utility>

#include "absl/time/clock.h"

namespace dsline::store {
namespace {

thread_local CallScope* current_scope = nullptr;

}  // namespace

CallScope::CallScope() : outer_(current_scope) {
  Forget();
  current_scope = this;
}

CallScope::~CallScope() { current_scope = outer_; }

void CallScope::Remember(Values values) {
  // A long call must still notice that its rights have gone.
  constexpr absl::Duration kLifetime = absl::Milliseconds(2);
  if (current_scope == nullptr) return;
  current_scope->values_ = std::move(values);
  current_scope->expiry_ = absl::Now() + kLifetime;
}

const std::optional<std::string>* CallScope::Recall(absl::string_view key) {
  const auto* const known = std::find(kKeys.begin(), kKeys.end(), key);
  if (current_scope == nullptr || known == kKeys.end() ||
      absl::Now() >= current_scope->expiry_)
    return nullptr;
  return &current_scope->values_[known - kKeys.begin()];
}

void CallScope::Forget() {
  if (current_scope != nullptr) current_scope->expiry_ = absl::InfinitePast();
}

}  // namespace dsline::store
