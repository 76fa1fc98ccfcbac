#ifndef DSLINE_BACKENDS_IMAGE_CONDITIONS_H_
#define DSLINE_BACKENDS_IMAGE_CONDITIONS_H_

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "backends/outcome.h"
#include "dsline/v1/image.pb.h"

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
  // Its detail is 0 if the database itself is locked, and 1 if a part is.
  kDatabaseLocked = 20,
  kSetLocked = 22,
  kEntriesLockedInSet = 23,
  kLockedByOtherItem = 24,
  kEntriesLocked = 25,
  kDeadlock = 26,
  // Its detail, if any, is what DBPUT would report of the path.
  kCriticalItem = 41,
  kReadOnlyItem = 42,
  kDuplicateKey = 43,
  kChainsNotEmpty = 44,
  kAccessDisabled = 60,
  kOpenedTooOften = 61,
  // Add the path's number to these two.
  kNoMasterEntry = 100,
  kAutomaticMasterFull = 300,

  // Its detail is one of the MpeErrors.
  kOpenFailed = -1,
  kBadBase = -11,
  kNoCoveringLock = -12,
  kNotCreator = -13,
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
  kCriticalUpdateDisallowed = -82,
  kBadDescriptorCount = -121,
  kBadOperator = -123,
  kShortDescriptor = -124,
  kBadDescriptorSet = -125,
  kBadDescriptorItem = -126,
  kCompoundLockItem = -127,
  kShortLockValue = -128,
  kLongPackedLockItem = -129,
  kBadPackedDigit = -130,
  kLowerCaseLockValue = -131,
  kBadZonedDigit = -132,
  kBadZonedSign = -133,
  kTwoLockItems = -134,
  kAlreadyHoldsLocks = -135,
  kLongDescriptorArray = -136,
  kBadBaseCount = -139,
  kBadBaseList = -140,
  kNotOneSystem = -141,
  kWrongTransactionId = -146,
  kWrongEndMode = -147,
  kWrongBaseList = -148,
  kTextTooLong = -151,
  kTransactionInProgress = -152,
  kNoTransaction = -153,
  kTooManyOpens = -198,
  kEndOfDynamicTransaction = -216,
  kDynamicInOpenMode2 = -217,
  kDynamicWithDeferredOutput = -218,
  kDynamicInProgress = -221,
  kOnlyUndoAllowed = -222,
  kNoDynamicTransaction = -223,
  kDeferInDynamicTransaction = -224,
  kUnlockInDynamicTransaction = -230,
  kCloseSetInDynamicTransaction = -232,
  kClosedInDynamicTransaction = -235,
  kUndoOfStaticTransaction = -237,
  kWrongDynamicEndMode = -238,
  kBadIndexArgument = -258,
  kNoIndex = -259,
  kTransactionTooLarge = -1025,
};

enum MpeError : int32_t {
  kIncompatibleMode = 48,
  kNoSuchFile = 52,
  kInUse = 90,
  kOpenExclusively = 91,
};

enum class Intrinsic {
  kOpen = 401,
  kInfo = 402,
  kClose = 403,
  kFind = 404,
  kGet = 405,
  kUpdate = 406,
  kPut = 407,
  kDelete = 408,
  kLock = 409,
  kUnlock = 410,
  kControl = 411,
  kBegin = 412,
  kEnd = 413,
  kMemo = 414,
  kXBegin = 420,
  kXEnd = 421,
  kXUndo = 422,
};

// Ends an intrinsic with `condition`. `detail` goes in element 3.
inline absl::Status Stop(int32_t condition,
                         std::optional<int32_t> detail = std::nullopt) {
  return Outcome{condition, detail}.ToStatus();
}

// The condition of a Stop(), or nullopt for any other status.
std::optional<int32_t> ConditionOf(const absl::Status& status);

using StatusArray = std::array<int16_t, 10>;

// What DBERROR says. The text depends on the call information too.
std::string Describe(const StatusArray& status);

// What DBEXPLAIN prints. `base` and `set` are empty where they are not known.
std::vector<std::string> Explain(const StatusArray& status,
                                 absl::string_view base, absl::string_view set);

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
  // `stop` is a Stop(), whose message, if any, follows DBERROR's.
  v1::ImageStatus Report(const absl::Status& stop) const;

  // Turns a Stop() into the reply that reports it. Anything else passes
  // through.
  template <typename Response>
  absl::StatusOr<Response> Answer(absl::StatusOr<Response> result) const {
    if (!Outcome::From(result.status())) return result;
    Response response;
    *response.mutable_status() = Report(result.status());
    return response;
  }

  // The same for a call whose success has nothing to tell.
  template <typename Response>
  absl::StatusOr<Response> Answer(const absl::Status& result) const {
    return Answer(
        absl::StatusOr<Response>(result.ok() ? Stop(kSuccess) : result));
  }

  Intrinsic intrinsic;
  int mode;
  // 0 when there is no access path.
  int open_mode = 0;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_CONDITIONS_H_
