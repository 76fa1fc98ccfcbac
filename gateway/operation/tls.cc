#include "gateway/operation/tls.h"

#include <unistd.h>

#include <climits>

#include "common/files/files.h"
#include "common/log.h"
#include "common/status.h"

namespace dsline {
namespace {

absl::StatusOr<Identity> OwnIdentity(const Config& config) {
  const std::filesystem::path certificate = config.data / "tls.crt";
  const std::filesystem::path key = config.data / "tls.key";
  if (!absl::IsNotFound(ReadFile(certificate).status()))
    return Identity::Read(certificate, key);
  std::vector<std::string> names = {"localhost", "127.0.0.1", "::1"};
  if (char host[HOST_NAME_MAX + 1] = ""; gethostname(host, HOST_NAME_MAX) == 0)
    names.emplace_back(host);
  names.insert(names.end(), config.tls_names.begin(), config.tls_names.end());
  ASSIGN_OR_RETURN(Identity made, Identity::SelfSigned(names));
  // The key first: with no certificate, both are made anew.
  RETURN_IF_ERROR(WritePrivateFile(key, made.key));
  RETURN_IF_ERROR(WritePrivateFile(certificate, made.certificates));
  LogInfo("made a self-signed certificate for clients to trust: " +
          certificate.string());
  return made;
}

}  // namespace

absl::StatusOr<std::optional<ServerTls>> LoadServerTls(const Config& config) {
  if (!config.tls) return std::nullopt;
  ServerTls tls;
  ASSIGN_OR_RETURN(tls.identity, config.tls_certificate.empty()
                                     ? OwnIdentity(config)
                                     : Identity::Read(config.tls_certificate,
                                                      config.tls_key));
  if (!config.tls_client_ca.empty()) {
    ASSIGN_OR_RETURN(tls.client_authorities,
                     ReadCertificates(config.tls_client_ca));
  }
  return tls;
}

}  // namespace dsline
