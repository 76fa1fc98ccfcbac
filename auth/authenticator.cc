#include "auth/authenticator.h"

#include "absl/strings/ascii.h"
#include "common/log.h"
#include "common/status.h"

namespace dsline::auth {
namespace {

constexpr int kFreeFailuresPerName = 5;
// Higher, because a whole office may share one address.
constexpr int kFreeFailuresPerOrigin = 100;

}  // namespace

Authenticator::Authenticator(Directory& directory, const Clock& clock,
                             Verifier verifier)
    : directory_(directory),
      verifier_(std::move(verifier)),
      decoy_hash_(HashPassword(RandomBytes(kSecretKeySize)).value_or("")),
      by_name_and_origin_(kFreeFailuresPerName, clock),
      by_origin_(kFreeFailuresPerOrigin, clock) {}

absl::StatusOr<Principal> Authenticator::Authenticate(
    absl::string_view name, absl::string_view password,
    absl::string_view origin) {
  constexpr size_t kLongerThanAnyName = 100;
  const std::string attempt = absl::StrCat(
      origin, " ", absl::AsciiStrToUpper(name.substr(0, kLongerThanAnyName)));
  // Before the fingerprint, which would otherwise be a fast way to guess.
  RETURN_IF_ERROR(Admit(attempt, origin));

  ASSIGN_OR_RETURN(const auto list, directory_.Current());
  const User* user = list->FindUser(name);
  const std::string& hash = user != nullptr ? user->password_hash : decoy_hash_;
  const std::string fingerprint =
      Fingerprint(fingerprint_key_, absl::StrCat(hash, " ", password));
  if (!IsKnownGood(user, fingerprint)) {
    const absl::MutexLock turn(
        &turns_[std::hash<std::string>()(attempt) % turns_.size()]);
    RETURN_IF_ERROR(Admit(attempt, origin));
    if (!IsKnownGood(user, fingerprint) &&
        (!verifier_(hash, password) || user == nullptr)) {
      by_name_and_origin_.RecordFailure(attempt);
      by_origin_.RecordFailure(origin);
      // An unknown name may be a password typed in the wrong place.
      LogWarning(
          absl::StrCat("failed sign-in from ", origin, " as ",
                       user != nullptr ? user->name : "an unknown user"));
      return absl::UnauthenticatedError("wrong user name or password");
    }
    const absl::MutexLock lock(&mutex_);
    fingerprints_[user->id] = fingerprint;
  }
  by_name_and_origin_.Forgive(attempt);
  return Principal(list, *user);
}

absl::StatusOr<Principal> Authenticator::LogOn(const RemoteLogon& hello,
                                               absl::string_view origin) {
  const Logon& logon = hello.logon;
  const absl::Status wrong =
      absl::UnauthenticatedError("wrong logon or password");
  // No user's name has a blank in it.
  const std::string unknown =
      absl::StrCat("HELLO ", logon.user, ".", logon.account);
  const std::string attempt = absl::StrCat(origin, " passwords of ", unknown);
  RETURN_IF_ERROR(Admit(attempt, origin));
  ASSIGN_OR_RETURN(const auto list, directory_.Current());
  const auto user = list->FindUserByLogon(logon);
  absl::StatusOr<Principal> principal = Authenticate(
      user.ok() ? (*user)->name : unknown, hello.user_password, origin);
  if (!principal.ok())
    return absl::IsUnauthenticated(principal.status()) ? wrong : principal;

  const auto passes = [&](const std::string& name,
                          const std::string& password) {
    const auto hash = list->logon_passwords.find(name);
    return hash == list->logon_passwords.end() ||
           verifier_(hash->second, password);
  };
  const bool at_home =
      logon.group.empty() || logon.group == principal->user().logon.group;
  if (passes(logon.account, hello.account_password) &&
      (at_home || passes(absl::StrCat(logon.group, ".", logon.account),
                         hello.group_password))) {
    return principal;
  }
  by_name_and_origin_.RecordFailure(attempt);
  by_origin_.RecordFailure(origin);
  LogWarning(absl::StrCat("wrong account or group password from ", origin,
                          " for ", logon.ToString()));
  return wrong;
}

absl::Status Authenticator::Admit(absl::string_view attempt,
                                  absl::string_view origin) const {
  RETURN_IF_ERROR(by_name_and_origin_.Admit(attempt));
  return by_origin_.Admit(origin);
}

bool Authenticator::IsKnownGood(const User* user,
                                const std::string& fingerprint) {
  if (user == nullptr) return false;
  const absl::MutexLock lock(&mutex_);
  const auto found = fingerprints_.find(user->id);
  return found != fingerprints_.end() && found->second == fingerprint;
}

}  // namespace dsline::auth
