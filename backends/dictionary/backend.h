#ifndef DSLINE_BACKENDS_DICTIONARY_BACKEND_H_
#define DSLINE_BACKENDS_DICTIONARY_BACKEND_H_

#include <cstdint>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "backends/process.h"
#include "backends/table.h"
#include "dsline/v1/dictionary_service.pb.h"

namespace dsline::dictionary {

// What gateways compare before one opens the other's dictionary. It rises only
// when an intrinsic can no longer be relayed to an older gateway.
inline constexpr int32_t kSoftwareVersion = 1;

// One successful SDOpen. Not thread-safe. Destroying it closes it, and drops
// any change of structure that SdClose has not applied.
class AccessPath {
 public:
  virtual ~AccessPath() = default;

  // Runs the intrinsic of DictionaryService that `request` is for, other than
  // SdOpen. It ignores the dcb, and the reply's status means nothing: where it
  // reports a condition it ends in a ConditionError().
  virtual absl::Status Invoke(const google::protobuf::Message& request,
                              google::protobuf::Message& response) = 0;

  // Fails with PERMISSION_DENIED if its user's grants no longer allow the open.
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
  // Without its status and dcb.
  v1::SdOpenResponse response;
};

// The scope that the gateway lets a user be without a password. With neither
// field set, the user sees what is public.
struct GrantedScope {
  bool administrator = false;
  // An internal name.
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

  // Each type as a table, under internal names, for the common domain's
  // production version or else its latest test or archival one. Takes no open
  // mode, and conflicts with none. Fails with NOT_FOUND.
  virtual absl::StatusOr<std::unique_ptr<TableSource>> OpenTables(
      absl::string_view database, const GrantedScope& granted) = 0;
};

}  // namespace dsline::dictionary

#endif  // DSLINE_BACKENDS_DICTIONARY_BACKEND_H_
