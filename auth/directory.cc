#include "auth/directory.h"

#include <algorithm>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "auth/records.h"
#include "auth/remote_logon.h"
#include "common/secrets.h"
#include "common/status.h"

namespace dsline::auth {
namespace {

absl::Status CheckNewName(const AccessList& list, absl::string_view name) {
  const auto is_allowed = [](char c) {
    return absl::ascii_isalnum(c) || c == '.' || c == '_' || c == '-' ||
           c == '@';
  };
  if (name.empty() || name.size() > 64 || !absl::ascii_isalnum(name[0]) ||
      !std::all_of(name.begin(), name.end(), is_allowed)) {
    return InvalidArgument("name ", Quote(name),
                           " must be 1 to 64 letters, digits or . _ - @, "
                           "starting with a letter or digit");
  }
  if (list.users.contains(name)) {
    return AlreadyExists("there is already a user named ", name);
  }
  if (list.groups.contains(name)) {
    return AlreadyExists("there is already a group named ", name);
  }
  return absl::OkStatus();
}

// Empty when the change has no password. Hashing is slow, so it is done before
// the transaction.
absl::StatusOr<std::string> HashOf(const UserChange& change) {
  constexpr size_t kLongestPassword = 1024;
  if (!change.password) return "";
  if (change.password->empty() || change.password->size() > kLongestPassword) {
    return InvalidArgument("password must be 1 to ", kLongestPassword,
                           " bytes");
  }
  return HashPassword(*change.password);
}

absl::Status SetLogon(const AccessList& list, absl::string_view text,
                      User& user) {
  user.logon = {};
  if (text.empty()) return absl::OkStatus();
  ASSIGN_OR_RETURN(Logon logon, Logon::Parse(text));
  if (logon.group.empty()) logon.group = "PUB";
  for (const auto& [name, other] : list.users) {
    if (other.logon == logon) {
      return AlreadyExists("user ", name, " already has the logon ",
                           logon.ToString());
    }
  }
  user.logon = logon;
  return absl::OkStatus();
}

absl::Status Apply(const AccessList& list, const UserChange& change,
                   const std::string& password_hash, User& user) {
  if (change.password) user.password_hash = password_hash;
  if (change.administrator) user.administrator = *change.administrator;
  if (change.logon) RETURN_IF_ERROR(SetLogon(list, *change.logon, user));
  if (change.leave_all_groups) user.groups.clear();
  for (const std::string& group : change.leave_groups) {
    if (!list.groups.contains(group)) return NoSuchGroup(group);
    user.groups.erase(group);
  }
  for (const std::string& group : change.join_groups) {
    if (!list.groups.contains(group)) return NoSuchGroup(group);
    user.groups.insert(*list.groups.find(group));
  }
  return absl::OkStatus();
}

bool HasAdministrator(const AccessList& list) {
  return std::any_of(
      list.users.begin(), list.users.end(),
      [](const auto& user) { return user.second.administrator; });
}

}  // namespace

absl::Status NoSuchUser(absl::string_view name) {
  return NotFound("there is no user named ", Quote(name));
}

absl::Status NoSuchGroup(absl::string_view name) {
  return NotFound("there is no group named ", Quote(name));
}

absl::StatusOr<std::shared_ptr<const AccessList>> Directory::Current() {
  const bool asks_store = store_.changes_unseen() || outside_edits_ > 0;
  const uint64_t edits = edits_;
  ASSIGN_OR_RETURN(const uint64_t stored,
                   asks_store ? ReadGeneration(store_) : 0);
  {
    const absl::MutexLock lock(&mutex_);
    if (cached_ != nullptr && edits <= edits_seen_ && stored <= generation_)
      return cached_;
  }
  ASSIGN_OR_RETURN(const auto reader, store_.Snapshot());
  ASSIGN_OR_RETURN(const uint64_t generation, ReadGeneration(*reader));
  const absl::MutexLock lock(&mutex_);
  if (cached_ == nullptr || generation > generation_) {
    ASSIGN_OR_RETURN(AccessList list, ReadAccessList(*reader));
    list.version = generation;
    cached_ = std::make_shared<const AccessList>(std::move(list));
    generation_ = generation;
  }
  edits_seen_ = std::max(edits_seen_, edits);
  return cached_;
}

absl::StatusOr<Principal> Directory::Refresh(const Principal& earlier) {
  ASSIGN_OR_RETURN(auto list, Current());
  if (list.get() == &earlier.access_list()) return earlier;
  const User* user = list->FindUser(earlier.user().name);
  if (user == nullptr || user->id != earlier.user().id) {
    return absl::UnauthenticatedError(
        absl::StrCat("user ", earlier.user().name, " was removed"));
  }
  return Principal(std::move(list), *user);
}

// NOLINTNEXTLINE(readability-convert-member-functions-to-static): it needs the
// object alive.
absl::Status Directory::OutsideEdit::Apply(
    store::Writer& writer, absl::FunctionRef<void(AccessList&)> edit) const {
  RETURN_IF_ERROR(AdvanceGeneration(writer).status());
  ASSIGN_OR_RETURN(const AccessList before, ReadAccessList(writer));
  AccessList after = before;
  edit(after);
  return WriteAccessList(writer, before, after);
}

absl::Status Directory::Edit(
    absl::FunctionRef<absl::Status(AccessList&, uint64_t)> edit) {
  const absl::Cleanup count = [this] { ++edits_; };
  return store_.Update([&](store::Writer& writer) -> absl::Status {
    ASSIGN_OR_RETURN(const uint64_t generation, AdvanceGeneration(writer));
    ASSIGN_OR_RETURN(const AccessList before, ReadAccessList(writer));
    AccessList after = before;
    RETURN_IF_ERROR(edit(after, generation));
    if (HasAdministrator(before) && !HasAdministrator(after)) {
      return FailedPrecondition("that would leave no administrator");
    }
    return WriteAccessList(writer, before, after);
  });
}

absl::Status Directory::AddUser(absl::string_view name,
                                const UserChange& settings) {
  if (!settings.password) return InvalidArgument("password is missing");
  ASSIGN_OR_RETURN(const std::string hash, HashOf(settings));
  return Edit([&](AccessList& list, uint64_t unique) -> absl::Status {
    RETURN_IF_ERROR(CheckNewName(list, name));
    User& user = list.users[std::string(name)];
    user = {.name = std::string(name), .id = unique};
    return Apply(list, settings, hash, user);
  });
}

absl::Status Directory::ChangeUser(absl::string_view name,
                                   const UserChange& change) {
  ASSIGN_OR_RETURN(const std::string hash, HashOf(change));
  return Edit([&](AccessList& list, uint64_t) {
    const auto found = list.users.find(name);
    if (found == list.users.end()) return NoSuchUser(name);
    return Apply(list, change, hash, found->second);
  });
}

absl::Status Directory::AddGroup(absl::string_view name) {
  return Edit([&](AccessList& list, uint64_t) {
    RETURN_IF_ERROR(CheckNewName(list, name));
    list.groups.emplace(name);
    return absl::OkStatus();
  });
}

absl::Status Directory::SetGroup(absl::string_view name,
                                 const std::vector<std::string>& users) {
  return Edit([&](AccessList& list, uint64_t) {
    if (!list.groups.contains(name)) RETURN_IF_ERROR(CheckNewName(list, name));
    const std::string& group = *list.groups.emplace(name).first;
    for (auto& [user_name, user] : list.users) user.groups.erase(group);
    for (const std::string& user : users) {
      if (!list.users.contains(user)) return NoSuchUser(user);
      list.users[user].groups.insert(group);
    }
    return absl::OkStatus();
  });
}

absl::Status Directory::SetLogonPassword(absl::string_view name,
                                         const std::string& password) {
  for (const absl::string_view part :
       absl::StrSplit(name, absl::MaxSplits('.', 1))) {
    RETURN_IF_ERROR(ParseMpeName(part, "group or account name").status());
  }
  std::string hash;
  if (!password.empty()) {
    RETURN_IF_ERROR(CheckLogonPassword("new", password));
    ASSIGN_OR_RETURN(hash, HashOf({.password = password}));
  }
  return Edit(
      [&, key = absl::AsciiStrToUpper(name)](AccessList& list, uint64_t) {
        if (!hash.empty()) {
          list.logon_passwords[key] = hash;
        } else if (list.logon_passwords.erase(key) == 0) {
          return NotFound(key, " has no password");
        }
        return absl::OkStatus();
      });
}

absl::Status Directory::RemoveUser(absl::string_view name) {
  return Edit([name = std::string(name)](AccessList& list, uint64_t) {
    if (list.users.erase(name) == 0) return NoSuchUser(name);
    list.grants.erase(name);
    return absl::OkStatus();
  });
}

absl::Status Directory::RemoveGroup(absl::string_view name) {
  return Edit([name = std::string(name)](AccessList& list, uint64_t) {
    if (list.groups.erase(name) == 0) return NoSuchGroup(name);
    list.grants.erase(name);
    for (auto& [user_name, user] : list.users) user.groups.erase(name);
    return absl::OkStatus();
  });
}

absl::Status Directory::SetGrant(Grant grant) {
  if (grant.image_class &&
      (*grant.image_class < 0 || *grant.image_class > Grant::kCreator)) {
    return InvalidArgument("image_class must be 0 to 63");
  }
  if (!grant.object.table.empty() &&
      (grant.image_class || !grant.dictionary_scope.empty())) {
    return InvalidArgument(
        "only a grant on a whole database can name a class or a scope");
  }
  return Edit([&](AccessList& list, uint64_t) -> absl::Status {
    ASSIGN_OR_RETURN(grant.grantee, list.FindGrantee(grant.grantee));
    list.grants[grant.grantee][grant.object.ToString()] = grant;
    return absl::OkStatus();
  });
}

absl::Status Directory::RevokeGrant(absl::string_view grantee,
                                    const Object& object) {
  return Edit([&](AccessList& list, uint64_t) -> absl::Status {
    ASSIGN_OR_RETURN(const std::string name, list.FindGrantee(grantee));
    if (list.grants[name].erase(object.ToString()) == 0) {
      return NotFound(name, " has no entry on ", object.ToString());
    }
    return absl::OkStatus();
  });
}

}  // namespace dsline::auth
