#ifndef DSLINE_COMMON_CERTIFICATES_H_
#define DSLINE_COMMON_CERTIFICATES_H_

#include <filesystem>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

// Reads and makes TLS certificates and keys in PEM form, with OpenSSL. Errors
// name the file.

namespace dsline {
// Returns the text of a file that must hold one or more certificates.
absl::StatusOr<std::string> ReadCertificates(const std::filesystem::path& file);

// A chain of certificates and the private key of the first, in PEM form.
struct Identity {
  // Fails unless the key is unencrypted and belongs to the first certificate.
  static absl::StatusOr<Identity> Read(
      const std::filesystem::path& certificate_file,
      const std::filesystem::path& key_file);

  // Makes an identity that is valid for ten years, for these host names and IP
  // addresses.
  static absl::StatusOr<Identity> SelfSigned(
      const std::vector<std::string>& names);

  std::string certificates;
  std::string key;
};

}  // namespace dsline

#endif  // DSLINE_COMMON_CERTIFICATES_H_
