#ifndef DSLINE_COMMON_CERTIFICATES_H_
#define DSLINE_COMMON_CERTIFICATES_H_

#include <filesystem>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

// Certificates and keys in PEM, by OpenSSL. Errors name the file.

namespace dsline {
// One or more certificates.
absl::StatusOr<std::string> ReadCertificates(const std::filesystem::path& file);

struct Identity {
  // Fails unless the key is unencrypted, and is that of the first certificate.
  static absl::StatusOr<Identity> Read(
      const std::filesystem::path& certificate_file,
      const std::filesystem::path& key_file);

  // Good for ten years, for these host names and IP addresses.
  static absl::StatusOr<Identity> SelfSigned(
      const std::vector<std::string>& names);

  std::string certificates;
  std::string key;
};

}  // namespace dsline

#endif  // DSLINE_COMMON_CERTIFICATES_H_
