#ifndef DSLINE_BACKENDS_DICTIONARY_LOCAL_ENVIRONMENT_H_
#define DSLINE_BACKENDS_DICTIONARY_LOCAL_ENVIRONMENT_H_

#include <cstdint>
#include <string>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "backends/dictionary/local/definitions.h"

// The rules of scopes, domains and versions. Refusals are Stops, after which
// the definitions must be thrown away.

namespace dsline::dictionary {

// Slow, so call it outside a transaction.
absl::StatusOr<std::string> HashScopePassword(absl::string_view password);

// The core set, with the administrator scope and the common domain.
absl::StatusOr<stored::DictionaryRoot> NewDictionary(
    const v1::NewName& administrator, const std::string& password_hash,
    const v1::NewName& version, absl::Time now);

// Checks all of an SDOpen but its mode's conflicts, and says where it stands.
absl::StatusOr<Standpoint> Admit(const Definitions& definitions,
                                 const v1::SdOpenRequest& request);

absl::StatusOr<v1::SdCreateScopeResponse> CreateScope(
    Definitions& definitions, const Standpoint& caller,
    const v1::SdCreateScopeRequest& request, const std::string& password_hash);

absl::StatusOr<v1::SdCreateDomainResponse> CreateDomain(
    Definitions& definitions, const Standpoint& caller,
    const v1::SdCreateDomainRequest& request, absl::Time now);

absl::StatusOr<v1::SdCreateVersionResponse> CreateVersion(
    Definitions& definitions, const Standpoint& caller,
    const v1::SdCreateVersionRequest& request, absl::Time now);

absl::StatusOr<v1::SdSetVersionStatusResponse> SetVersionStatus(
    Definitions& definitions, const Standpoint& caller,
    const v1::SdSetVersionStatusRequest& request, absl::Time now);

}  // namespace dsline::dictionary

#endif  // DSLINE_BACKENDS_DICTIONARY_LOCAL_ENVIRONMENT_H_
