#ifndef DSLINE_BACKENDS_DICTIONARY_BACKEND_H_
#define DSLINE_BACKENDS_DICTIONARY_BACKEND_H_

#include <cstdint>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "backends/process.h"
#include "backends/table.h"
#include "dsline/v1/dictionary_service.pb.h"

// The interface to HP System Dictionary, a database of metadata.
//
// A dictionary's structure defines entity types, relationship types and their
// attributes. An "occurrence" is one entity or one relationship. Occurrences
// live in a version of a domain, which is a name space. A "scope" is a user
// identity, with a password and rights. Every definition and entity has a fixed
// internal name and a changeable external name. The calls of HP's API are
// "intrinsics". See docs/dictionary.md.

namespace dsline::dictionary {

// The version that gateways compare before one opens the other's dictionary. It
// rises only when an intrinsic can no longer be relayed to an older gateway.
inline constexpr int32_t kSoftwareVersion = 1;

// An open dictionary: the result of one successful SdOpen. Not thread-safe.
// Destroying the path closes the dictionary, and drops any change of structure
// that SdClose has not applied.
class AccessPath {
 public:
  virtual ~AccessPath() = default;

  // Runs the intrinsic of DictionaryService that `request` is for, other than
  // SdOpen. Ignores the request's handle, `dcb`. A condition is returned as a
  // ConditionError(), and the `status` field of `response` means nothing.
  virtual absl::Status Invoke(const google::protobuf::Message& request,
                              google::protobuf::Message& response) = 0;

  // Fails with PERMISSION_DENIED if the user's grants no longer allow the open.
  virtual absl::Status CheckStillAllowed() { return absl::OkStatus(); }

  template <typename Response>
  absl::StatusOr<Response> Call(const google::protobuf::Message& request) {
    Response response;
    RETURN_IF_ERROR(Invoke(request, response));
    return response;
  }
};

struct OpenPath {
  std::unique_ptr<AccessPath> path;
  // The reply to SdOpen. The caller must fill in its `status` and `dcb`.
  v1::SdOpenResponse response;
};

// The scope that the user's grants let them work as without a password. With
// neither field set, the user sees only what is public.
struct GrantedScope {
  bool administrator = false;
  // The scope's internal name.
  std::string scope;
};

// Where dictionaries live. Thread-safe. Must outlive what it returns.
class Backend {
 public:
  virtual ~Backend() = default;

  // `database` is the full name that request.dictionary() stands for. A refusal
  // by the dictionary's own rules is a ConditionError(). `process` must outlive
  // the path.
  virtual absl::StatusOr<OpenPath> Open(const Process& process,
                                        absl::string_view database,
                                        const v1::SdOpenRequest& request,
                                        const GrantedScope& granted) = 0;

  // Returns each entity and relationship type as a table, under internal names.
  // The rows are those of the common domain's production version, or else of
  // its latest test or archival version. This does not count as an open, so it
  // conflicts with no open mode. Fails with NOT_FOUND if there is no such
  // dictionary.
  virtual absl::StatusOr<std::unique_ptr<TableSource>> OpenTables(
      absl::string_view database, const GrantedScope& granted) = 0;
};

}  // namespace dsline::dictionary

#endif  // DSLINE_BACKENDS_DICTIONARY_BACKEND_H_
