#include "common/secrets.h"

#include <sodium.h>

#include <atomic>
#include <cstdlib>
#include <utility>

#include "absl/strings/escaping.h"
#include "absl/synchronization/mutex.h"
#include "common/log.h"
#include "common/status.h"

namespace dsline {
namespace {

// OWASP's recommended minimum for Argon2id.
constexpr unsigned kArgonPasses = 2;
constexpr size_t kArgonMemory = size_t{19} << 20;

constexpr size_t kNonceSize = crypto_secretbox_NONCEBYTES;
constexpr size_t kSealOverhead = kNonceSize + crypto_secretbox_MACBYTES;
static_assert(kSecretKeySize == crypto_secretbox_KEYBYTES);

void StartSodium() {
  static const bool kStarted = sodium_init() >= 0;
  if (!kStarted) {
    LogError("libsodium cannot start");
    std::abort();
  }
}

// One of the few turns at Argon2, held for this object's life. Without the
// limit, a flood of sign-ins would take kArgonMemory each.
class ArgonTurn {
 public:
  ArgonTurn() {
    StartSodium();
    const absl::MutexLock lock(
        &mutex_, absl::Condition(
                     +[](int* free) { return *free > 0; }, &free_));
    --free_;
  }
  ~ArgonTurn() {
    const absl::MutexLock lock(&mutex_);
    ++free_;
  }
  ArgonTurn(const ArgonTurn&) = delete;
  ArgonTurn& operator=(const ArgonTurn&) = delete;

 private:
  static inline absl::Mutex mutex_{absl::kConstInit};
  static inline int free_ ABSL_GUARDED_BY(mutex_) = 4;
};

const unsigned char* In(absl::string_view bytes) {
  return reinterpret_cast<const unsigned char*>(bytes.data());
}

unsigned char* Out(std::string& bytes) {
  return reinterpret_cast<unsigned char*>(bytes.data());
}

std::string SealWithNonce(absl::string_view key, absl::string_view plain,
                          std::string nonce) {
  std::string sealed = std::move(nonce);
  sealed.resize(kSealOverhead + plain.size());
  crypto_secretbox_easy(Out(sealed) + kNonceSize, In(plain), plain.size(),
                        In(sealed), In(key));
  return sealed;
}

std::atomic<bool> weak = false;

}  // namespace

std::string RandomBytes(size_t size) {
  StartSodium();
  std::string bytes(size, '\0');
  randombytes_buf(bytes.data(), size);
  return bytes;
}

std::string RandomToken(size_t bytes) {
  return absl::BytesToHexString(RandomBytes(bytes));
}

absl::StatusOr<std::string> HashPassword(absl::string_view password) {
  const ArgonTurn turn;
  const std::string text(password);
  char hash[crypto_pwhash_STRBYTES];
  if (crypto_pwhash_str_alg(hash, text.data(), text.size(),
                            weak ? crypto_pwhash_OPSLIMIT_MIN : kArgonPasses,
                            weak ? crypto_pwhash_MEMLIMIT_MIN : kArgonMemory,
                            crypto_pwhash_ALG_ARGON2ID13) != 0) {
    return ResourceExhausted("there is no memory to hash a password");
  }
  return std::string(hash);
}

void UseWeakPasswordHashesForTests() { weak = true; }

bool PasswordMatches(const std::string& hash, absl::string_view password) {
  const ArgonTurn turn;
  const std::string text(password);
  return crypto_pwhash_str_verify(hash.c_str(), text.data(), text.size()) == 0;
}

std::string Fingerprint(absl::string_view key, absl::string_view text) {
  StartSodium();
  std::string digest(crypto_generichash_BYTES, '\0');
  crypto_generichash(Out(digest), digest.size(), In(text), text.size(), In(key),
                     key.size());
  return digest;
}

std::string Seal(absl::string_view key, absl::string_view plain) {
  return SealWithNonce(key, plain, RandomBytes(kNonceSize));
}

std::string SealRepeatably(absl::string_view key, absl::string_view plain) {
  return SealWithNonce(key, plain,
                       Fingerprint(key, plain).substr(0, kNonceSize));
}

absl::StatusOr<std::string> Unseal(absl::string_view key,
                                   absl::string_view sealed) {
  StartSodium();
  if (sealed.size() >= kSealOverhead) {
    std::string plain(sealed.size() - kSealOverhead, '\0');
    if (crypto_secretbox_open_easy(Out(plain), In(sealed) + kNonceSize,
                                   sealed.size() - kNonceSize, In(sealed),
                                   In(key)) == 0) {
      return plain;
    }
  }
  return DataLoss("it is damaged, or was encrypted under another key");
}

}  // namespace dsline
