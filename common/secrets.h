#ifndef DSLINE_COMMON_SECRETS_H_
#define DSLINE_COMMON_SECRETS_H_

#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

// Passwords, tokens and keys, by libsodium. All are safe from any thread.

namespace dsline {

// The size of the keys that Fingerprint() and Seal() take.
inline constexpr size_t kSecretKeySize = 32;

std::string RandomBytes(size_t size);

// Returns `bytes` random bytes, spelt in letters and digits that are safe in a
// header or a shell.
std::string RandomToken(size_t bytes);

// A salted Argon2id hash in the standard "$argon2id$..." form, which records
// its own cost. Hashing is slow on purpose; only a few calls run at a time, and
// the rest wait.
absl::StatusOr<std::string> HashPassword(absl::string_view password);
bool PasswordMatches(const std::string& hash, absl::string_view password);

// Makes this process's later hashes as cheap as Argon2id allows.
void UseWeakPasswordHashesForTests();

// A fast keyed hash (BLAKE2b) of `text`.
std::string Fingerprint(absl::string_view key, absl::string_view text);

// Encrypts and authenticates.
std::string Seal(absl::string_view key, absl::string_view plain);

// Like Seal(), but equal texts give equal results, and so show that they are
// equal.
std::string SealRepeatably(absl::string_view key, absl::string_view plain);
// Fails with DATA_LOSS if `sealed` was changed or made with another key.
absl::StatusOr<std::string> Unseal(absl::string_view key,
                                   absl::string_view sealed);

}  // namespace dsline

#endif  // DSLINE_COMMON_SECRETS_H_
