#ifndef DSLINE_GATEWAY_SESSIONS_SESSION_H_
#define DSLINE_GATEWAY_SESSIONS_SESSION_H_

#include <array>
#include <atomic>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <string>

#include "absl/status/statusor.h"
#include "auth/access_list.h"
#include "backends/work.h"
#include "common/quota.h"
#include "common/status.h"
#include "gateway/sessions/environment.h"

namespace dsline {

namespace image {
class AccessPath;
}
namespace dictionary {
class AccessPath;
}

struct KeptCursor;

// A number for a new handle. Numbers run through the whole gateway, so one that
// strays into another session finds nothing there.
int32_t NextHandleNumber();

// Starts them anywhere, so that another gateway's handle finds nothing either.
void ScatterHandleNumbers();

// What a call's handler knows of it, beyond its request: for the audit log.
struct Subject {
  std::string database;
  std::string remote_logon;
  std::map<std::string, std::string> details;
  // Whose name a caller gave who is not signed in.
  std::string claimed_user;
  bool writes = false;
  bool administers = false;
  // Whether the handler has seen to the log itself.
  bool audited = false;
};

// What a session has open of one kind.
template <typename T>
class HandleTable {
 public:
  // TurboIMAGE's limit of opens for a process, used for every kind.
  static constexpr size_t kMost = 127;

  bool full() const { return open_.size() >= kMost; }
  absl::Status CheckRoom(absl::string_view kind) const {
    if (!full()) return absl::OkStatus();
    return ResourceExhausted("this session already has ", kMost, " ", kind,
                             " open");
  }

  auto begin() const { return open_.begin(); }
  auto end() const { return open_.end(); }

  int32_t Add(std::shared_ptr<T> object) {
    int32_t handle = NextHandleNumber();
    while (open_.contains(handle)) handle = NextHandleNumber();
    open_[handle] = std::move(object);
    return handle;
  }

  // nullptr if there is no such handle.
  T* Find(int32_t handle) const {
    const auto found = open_.find(handle);
    return found == open_.end() ? nullptr : found->second.get();
  }

  // Whether there was such a handle.
  bool Close(int32_t handle) { return open_.erase(handle) > 0; }

 private:
  std::map<int32_t, std::shared_ptr<T>> open_;
};

// What DbError and DbExplain speak of when they are given no status.
struct LastImageCall {
  std::array<int16_t, 10> status{};
  std::string base;
  std::string set;
};

struct Handles {
  // Keeps the subject of a base or a dictionary that has been opened.
  void Remember(int32_t handle, Subject subject);
  Subject SubjectOf(int32_t handle) const;

  std::map<int32_t, Subject> subjects;
  HandleTable<image::AccessPath> bases;
  LastImageCall last_image_call;
  Environment environment;
  HandleTable<dictionary::AccessPath> dictionaries;
  // The names of MultiValue accounts.
  HandleTable<const std::string> accounts;
  // The texts of prepared queries.
  HandleTable<const std::string> queries;
  HandleTable<KeptCursor> cursors;
  // What its procedures keep from call to call.
  std::string named_common;
  // Never null while the session lasts. Last, so that it ends first.
  std::unique_ptr<Work> work;
};

// What a token names: one MPE process. Thread-safe.
class Session final : public Process {
 public:
  // Sole use of the handles. Must not outlive its session.
  class Turn {
   public:
    Handles* operator->() const { return handles_; }

   private:
    friend class Session;
    Turn(std::unique_lock<std::timed_mutex> lock, Handles& handles)
        : lock_(std::move(lock)), handles_(&handles) {}

    std::unique_lock<std::timed_mutex> lock_;
    Handles* handles_;
  };

  // Ties the token to this object, or frees it. Empty if no other gateway can
  // be given the token.
  using Pin = std::function<absl::Status(const Session&, bool pinned)>;

  Session(store::Store& store, std::string key, auth::User user,
          std::string logon_group, Pin pin)
      : key_(std::move(key)),
        user_(std::move(user)),
        logon_group_(std::move(logon_group)),
        pin_(std::move(pin)) {
    handles_.work = std::make_unique<Work>(store, *this);
  }

  // The hash of its token, and what administrators know it by.
  const std::string& key() const { return key_; }
  std::string id() const { return IdOf(key_); }
  static std::string IdOf(absl::string_view key);

  // Another gateway would know nothing of a transaction or a file equation, and
  // so would quietly do something else. These two need the turn.
  absl::Status NoteTransaction(bool open) const override;
  absl::Status NoteCommand();

  // As it was at sign-in.
  const auth::User& user() const { return user_; }
  const std::string& user_name() const override { return user_.name; }

  // The group that its HELLO named, or empty.
  const std::string& logon_group() const { return logon_group_; }

  // That of the user as they are now, in that group.
  Logon LogonOf(const auth::User& now) const {
    Logon logon = now.logon;
    if (!logon_group_.empty()) logon.group = logon_group_;
    return logon;
  }

  // That of the turn in progress, which the session's end cuts short.
  const Patience& patience() const override { return patience_; }

  // Waits for the session's other calls, while `patience` lasts; that must
  // outlive the turn. Fails with UNAUTHENTICATED once the session has ended,
  // and with RESOURCE_EXHAUSTED if too many are waiting.
  absl::StatusOr<Turn> TakeTurn(const Patience& patience);

  // Interrupts the call in progress, waits for it, and closes every handle. The
  // calling thread must not hold a Turn.
  void End();

 private:
  const std::string key_;
  const auth::User user_;
  const std::string logon_group_;
  const Pin pin_;
  Quota queued_calls_{256};
  std::atomic<bool> ended_ = false;
  std::timed_mutex mutex_;
  // Guarded by mutex_. The patience is good only during its turn.
  Patience patience_;
  Handles handles_;
  bool has_commands_ = false;
};

// The error for a Basic call that needs a session.
absl::Status NoSession();

// The error for a token whose session is gone, or never was.
absl::Status SessionEnded();

}  // namespace dsline

#endif  // DSLINE_GATEWAY_SESSIONS_SESSION_H_
