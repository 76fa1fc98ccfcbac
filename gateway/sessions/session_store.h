#ifndef DSLINE_GATEWAY_SESSIONS_SESSION_STORE_H_
#define DSLINE_GATEWAY_SESSIONS_SESSION_STORE_H_

#include <cstdint>
#include <map>
#include <optional>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/time/time.h"
#include "store/store.h"

namespace dsline {

// What any gateway needs to take up a session.
struct SessionRecord {
  std::string user;
  // Changes with the user's password, and if the name passes to another.
  std::string password_mark;
  // The group that its HELLO named, or empty.
  std::string logon_group;
  std::string origin;
  absl::Time started;
  absl::Time last_call;
  // The process that has its transaction or file equations, or 0.
  uint64_t pinned_to = 0;
};

// The sessions of all the gateways of a shared store, by the hash of their
// token. Thread-safe.
class SessionStore {
 public:
  using Records = std::map<std::string, SessionRecord>;

  explicit SessionStore(store::Store& store) : store_(store) {}

  absl::StatusOr<std::optional<SessionRecord>> Find(const std::string& key);
  absl::StatusOr<Records> All();

  // In one transaction. nullopt stands for no record, before and after.
  using Edit = absl::FunctionRef<absl::Status(const std::string& key,
                                              std::optional<SessionRecord>&)>;
  absl::Status Change(const std::vector<std::string>& keys, Edit edit);

 private:
  store::Store& store_;
};

}  // namespace dsline

#endif  // DSLINE_GATEWAY_SESSIONS_SESSION_STORE_H_
