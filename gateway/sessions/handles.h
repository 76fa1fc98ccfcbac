#ifndef DSLINE_GATEWAY_SESSIONS_HANDLES_H_
#define DSLINE_GATEWAY_SESSIONS_HANDLES_H_

#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "auth/grants_in_use.h"
#include "backends/multivalue/procedures/runner.h"
#include "backends/transaction.h"
#include "common/status.h"
#include "gateway/operation/audit_context.h"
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

// What a session has open of one kind.
template <typename T>
class HandleTable {
 public:
  // TurboIMAGE's limit of opens for a process, used for every kind.
  static constexpr size_t kMax = 127;

  bool full() const { return open_.size() + withdrawn_.size() >= kMax; }
  absl::Status CheckRoom(absl::string_view kind) const {
    if (!full()) return absl::OkStatus();
    return ResourceExhausted("this session already has ", kMax, " ", kind,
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
  bool Close(int32_t handle) {
    return open_.erase(handle) + withdrawn_.erase(handle) > 0;
  }

  // Destroys the object, but keeps the reason until the handle is closed.
  void Withdraw(int32_t handle, const absl::Status& reason) {
    if (open_.erase(handle) > 0) withdrawn_[handle] = reason;
  }

  // That reason, or OK.
  absl::Status CheckNotWithdrawn(int32_t handle) const {
    const auto found = withdrawn_.find(handle);
    return found == withdrawn_.end() ? absl::OkStatus() : found->second;
  }

 private:
  std::map<int32_t, std::shared_ptr<T>> open_;
  std::map<int32_t, absl::Status> withdrawn_;
};

// What DbError and DbExplain speak of when they are given no status.
struct LastImageCall {
  std::array<int16_t, 10> status{};
  std::string base;
  // As the program gave it.
  std::string set;
};

struct Handles {
  // Keeps the subject of a base or a dictionary that has been opened.
  void Remember(int32_t handle, AuditContext audit);
  AuditContext AuditContextOf(int32_t handle) const;

  // Closes each base and dictionary that its grants no longer allow, with any
  // base that shares a transaction with it.
  void WithdrawForbiddenOpens();

  std::map<int32_t, AuditContext> audit_contexts;
  // What a scan of each base rests on.
  std::map<int32_t, std::vector<auth::GrantUse>> grants_of_bases;
  HandleTable<image::AccessPath> bases;
  LastImageCall last_image_call;
  Environment environment;
  HandleTable<dictionary::AccessPath> dictionaries;
  // The names of MultiValue accounts.
  HandleTable<const std::string> accounts;
  // The texts of prepared queries.
  HandleTable<const std::string> queries;
  HandleTable<KeptCursor> cursors;
  multivalue::SessionCommon named_common;
  // Never null while the session lasts. Last, so that it ends first.
  std::unique_ptr<Transaction> transaction;
};

}  // namespace dsline

#endif  // DSLINE_GATEWAY_SESSIONS_HANDLES_H_
