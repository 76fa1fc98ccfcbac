#ifndef DSLINE_BACKENDS_IMAGE_CONDITIONS_H_
#define DSLINE_BACKENDS_IMAGE_CONDITIONS_H_

#include <array>
#include <cstdint>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "backends/outcome.h"
#include "dsline/v1/image_service.pb.h"

// TurboIMAGE's condition codes, and the status array that reports them.

namespace dsline::image {

enum Condition : int32_t {
  kSuccess = 0,
  kBeginningOfFile = 10,
  kEndOfFile = 11,
  kDirectedBeginningOfFile = 12,
  kDirectedEndOfFile = 13,
  kBeginningOfChain = 14,
  kEndOfChain = 15,
  kSetFull = 16,
  kNoEntry = 17,
  kBrokenChain = 18,
  kDuplicateKey = 43,
  kOpenedTooOften = 61,
  // Add the path's number to these two.
  kNoMasterEntry = 100,
  kAutomaticMasterFull = 300,

  // Its detail is one of the MpeErrors.
  kOpenFailed = -1,
  kBadBase = -11,
  kNotInThisOpenMode = -14,
  // Also a bad item in DBINFO, and a useless password in DBOPEN.
  kBadSet = -21,
  kSetNotWritable = -23,
  kAutomaticMaster = -24,
  kBadMode = -31,
  kModeUnobtainable = -32,
  kBadListLength = -51,
  kBadItem = -52,
  kMissingCriticalItem = -53,
  kTooManyOpens = -198,
};

enum MpeError : int32_t {
  kIncompatibleMode = 48,
  kNoSuchFile = 52,
  kInUse = 90,
  kOpenExclusively = 91,
};

enum class Intrinsic {
  kOpen = 401,
  kClose = 403,
  kFind = 404,
  kGet = 405,
  kPut = 407,
};

// Ends an intrinsic with `condition`. `detail` goes in element 3.
inline absl::Status Stop(int32_t condition,
                         std::optional<int32_t> detail = std::nullopt) {
  return Outcome{condition, detail}.ToStatus();
}

using StatusArray = std::array<int16_t, 10>;

// What DBERROR says. The text depends on the call information too.
std::string Describe(const StatusArray& status);

// Where a successful call on an entry found itself.
struct EntryPlace {
  int32_t record = 0;
  int32_t chain_count = 0;
  int32_t backward = 0;
  int32_t forward = 0;
};

// The status of such a call, which moved `bytes` of data.
v1::ImageStatus EntryStatus(size_t bytes, const EntryPlace& place);

// One call of an intrinsic, as its status array identifies it.
struct Call {
  // The status of any other outcome, which carries the call information.
  // Elements 2 and 3 that are not given, and element 4, count as unchanged.
  v1::ImageStatus Report(int32_t condition,
                         std::optional<int32_t> second = std::nullopt,
                         std::optional<int32_t> third = std::nullopt) const;
  v1::ImageStatus Report(const Outcome& outcome) const;

  // Turns a Stop() into the reply that reports it. Anything else passes
  // through.
  template <typename Response>
  absl::StatusOr<Response> Answer(absl::StatusOr<Response> result) const {
    const std::optional<Outcome> outcome = Outcome::From(result.status());
    if (!outcome) return result;
    Response response;
    *response.mutable_status() = Report(*outcome);
    return response;
  }

  Intrinsic intrinsic;
  int mode;
  // 0 when there is no access path.
  int open_mode = 0;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_CONDITIONS_H_
