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
