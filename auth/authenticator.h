#ifndef DSLINE_AUTH_AUTHENTICATOR_H_
#define DSLINE_AUTH_AUTHENTICATOR_H_

#include <array>
#include <functional>
#include <string>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "auth/directory.h"
#include "auth/remote_logon.h"
#include "auth/throttle.h"
#include "common/clock.h"
#include "common/secrets.h"

namespace dsline::auth {

// Checks a user's password. Thread-safe.
//
// Argon2 runs once for each user and password: later attempts are compared with
// a keyed fingerprint that is held only in memory. The fingerprint covers the
// stored hash, so a change of password voids the fingerprint at once.
class Authenticator {
 public:
  using Verifier =
      std::function<bool(const std::string& hash, absl::string_view password)>;

  Authenticator(Directory& directory, const Clock& clock,
                Verifier verifier = PasswordMatches);

  // `origin` says where the attempt came from, such as an IP address. Fails
  // with UNAUTHENTICATED, after the same work and in the same words for an
  // unknown user as for a wrong password; or with RESOURCE_EXHAUSTED, without
  // looking at the password, after too many failures from that origin.
  absl::StatusOr<Principal> Authenticate(absl::string_view name,
                                         absl::string_view password,
                                         absl::string_view origin);

  // Like Authenticate(), for a logon by MPE's HELLO command. If the account has
  // a password, `hello` must give that too; and likewise the password of the
  // group, unless the group is the user's own.
  absl::StatusOr<Principal> LogOn(const RemoteLogon& hello,
                                  absl::string_view origin);

 private:
  absl::Status Admit(absl::string_view attempt, absl::string_view origin) const;
  bool IsKnownGood(const User* user, const std::string& fingerprint);

  Directory& directory_;
  const Verifier verifier_;
  const std::string fingerprint_key_ = RandomBytes(kSecretKeySize);
  // Checked in place of an unknown user's hash. No password matches it.
  const std::string decoy_hash_;
  Throttle by_name_and_origin_;
  Throttle by_origin_;

  // Slow checks of one name from one origin take turns, so that guesses sent
  // in parallel meet the throttle one after another.
  std::array<absl::Mutex, 16> turns_;

  absl::Mutex mutex_;
  // The fingerprint of each user's last correct password, by user id.
  absl::flat_hash_map<uint64_t, std::string> fingerprints_
      ABSL_GUARDED_BY(mutex_);
};

}  // namespace dsline::auth

#endif  // DSLINE_AUTH_AUTHENTICATOR_H_
