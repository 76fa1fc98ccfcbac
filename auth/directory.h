#ifndef DSLINE_AUTH_DIRECTORY_H_
#define DSLINE_AUTH_DIRECTORY_H_

#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "auth/access_list.h"
#include "store/store.h"

namespace dsline::auth {

// A user as the access list stood at one moment. Cheap to copy.
class Principal {
 public:
  // `user` belongs to `list`.
  Principal(std::shared_ptr<const AccessList> list, const User& user)
      : list_(std::move(list)), user_(&user) {}

  const User& user() const { return *user_; }
  const AccessList& access_list() const { return *list_; }
  Permissions permissions() const { return {*list_, *user_}; }

  // True if both are the same user and nothing changed between them.
  bool operator==(const Principal&) const = default;

 private:
  std::shared_ptr<const AccessList> list_;
  const User* user_;
};

// What to set in a user. Whatever is absent stays as it is.
struct UserChange {
  std::optional<std::string> password;
  // Empty to remove the logon. Without a group, the group is PUB.
  std::optional<std::string> logon;
  std::optional<bool> administrator;
  // Before it joins any.
  bool leave_all_groups = false;
  std::vector<std::string> join_groups;
  std::vector<std::string> leave_groups;
};

// Keeps the access list in the store. Thread-safe. Each change is made whole
// or not at all, and fails with INVALID_ARGUMENT, NOT_FOUND or ALREADY_EXISTS
// as its arguments deserve, or with FAILED_PRECONDITION if it would leave no
// administrator.
class Directory {
 public:
  // Lets the list be changed within another's transaction. While one lives,
  // Current() asks the store every time, so it is never behind that commit.
  class OutsideEdit {
   public:
    explicit OutsideEdit(Directory& directory) : directory_(directory) {
      ++directory_.outside_edits_;
    }
    ~OutsideEdit() {
      ++directory_.edits_;
      --directory_.outside_edits_;
    }
    OutsideEdit(const OutsideEdit&) = delete;
    OutsideEdit& operator=(const OutsideEdit&) = delete;

    absl::Status Apply(store::Writer& writer,
                       absl::FunctionRef<void(AccessList&)> edit) const;

   private:
    Directory& directory_;
  };

  explicit Directory(store::Store& store) : store_(store) {}

  // Reflects every change made so far. Unless there was one, it reads one key
  // of a shared store, and nothing of any other.
  absl::StatusOr<std::shared_ptr<const AccessList>> Current();

  // The same user as of now. Fails with UNAUTHENTICATED if it was removed.
  absl::StatusOr<Principal> Refresh(const Principal& earlier);

  // `settings` must hold a password.
  absl::Status AddUser(absl::string_view name, const UserChange& settings);
  absl::Status ChangeUser(absl::string_view name, const UserChange& change);
  absl::Status AddGroup(absl::string_view name);
  // Makes these the group's only users, and adds the group if it is new.
  absl::Status SetGroup(absl::string_view name,
                        const std::vector<std::string>& users);

  // `name` is an MPE ACCOUNT or GROUP.ACCOUNT. An empty password removes its
  // own.
  absl::Status SetLogonPassword(absl::string_view name,
                                const std::string& password);

  // These remove the grants and memberships too.
  absl::Status RemoveUser(absl::string_view name);
  absl::Status RemoveGroup(absl::string_view name);

  // Replaces the grantee's entry on the object.
  absl::Status SetGrant(Grant grant);
  absl::Status RevokeGrant(absl::string_view grantee, const Object& object);

 private:
  // `edit` also gets a number that no other edit gets.
  absl::Status Edit(
      absl::FunctionRef<absl::Status(AccessList&, uint64_t)> edit);

  store::Store& store_;
  // How many this object has tried.
  std::atomic<uint64_t> edits_ = 0;
  std::atomic<int> outside_edits_ = 0;
  absl::Mutex mutex_;
  // The list, and the counts of changes that it is known to include: the
  // store's, and this object's.
  std::shared_ptr<const AccessList> cached_ ABSL_GUARDED_BY(mutex_);
  uint64_t generation_ ABSL_GUARDED_BY(mutex_) = 0;
  uint64_t edits_seen_ ABSL_GUARDED_BY(mutex_) = 0;
};

// The errors for a name that the access list lacks.
absl::Status NoSuchUser(absl::string_view name);
absl::Status NoSuchGroup(absl::string_view name);

}  // namespace dsline::auth

#endif  // DSLINE_AUTH_DIRECTORY_H_
