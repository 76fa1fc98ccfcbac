#ifndef DSLINE_STORE_CALL_SCOPE_H_
#define DSLINE_STORE_CALL_SCOPE_H_

#include <array>
#include <optional>
#include <string>

#include "absl/strings/string_view.h"
#include "absl/time/time.h"

namespace dsline::store {

// Marks one client's call on this thread. Every call asks several times whether
// the access list or a root has changed, and on a shared store each question is
// a round trip. Within a scope, Store::Latest() may instead give what one trip
// has fetched since the call began. It does so only for a moment, and not after
// the thread has read or written the store, or taken a lock.
class CallScope {
 public:
  // The counters of the access list and of the TurboIMAGE roots.
  static constexpr std::array<absl::string_view, 2> kKeys = {"A#", "Mimage"};
  using Values = std::array<std::optional<std::string>, kKeys.size()>;

  CallScope();
  ~CallScope();
  CallScope(const CallScope&) = delete;
  CallScope& operator=(const CallScope&) = delete;

  // The rest is for stores, and does nothing outside a scope.

  static void Remember(Values values);
  // Returns null if the store must be asked.
  static const std::optional<std::string>* Recall(absl::string_view key);
  static void Forget();

 private:
  CallScope* const outer_;
  Values values_;
  absl::Time expiry_ = absl::InfinitePast();
};

}  // namespace dsline::store

#endif  // DSLINE_STORE_CALL_SCOPE_H_
