#ifndef DSLINE_COMMON_MPE_IMAGE_STATUS_H_
#define DSLINE_COMMON_MPE_IMAGE_STATUS_H_

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"

// Every TurboIMAGE call (an "intrinsic") reports its outcome in a status array
// of ten 16-bit numbers, of which the first is a condition code. This file has
// the codes and their texts, for both the gateway and the classic library.

namespace dsline::image {

// Positive conditions are exceptional outcomes, and negative conditions are
// failures.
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
  // The detail is 0 if the whole database is locked, and 1 if a part is.
  kDatabaseLocked = 20,
  kSetLocked = 22,
  kEntriesLockedInSet = 23,
  kLockedByOtherItem = 24,
  kEntriesLocked = 25,
  kDeadlock = 26,
  // The detail, if any, is the condition that DBPUT would report for the path.
  kCriticalItem = 41,
  kReadOnlyItem = 42,
  kDuplicateKey = 43,
  kChainsNotEmpty = 44,
  kAccessDisabled = 60,
  kOpenedTooOften = 61,
  // Add the path's number to these two.
  kNoMasterEntry = 100,
  kAutomaticMasterFull = 300,

  // The detail is an MpeError.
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

  // dsline's own codes, which the classic library reports where the API fails
  // with a gRPC code.
  kBadSettings = -9001,
  kUnreachable = -9002,
  kOutcomeUnknown = -9003,
  kSignInRefused = -9004,
  kNoGrant = -9005,
  kArgumentRefused = -9006,
  kGatewayRefused = -9007,
};

// Errors of the file system of MPE, the HP 3000's operating system.
enum MpeError : int32_t {
  kIncompatibleMode = 48,
  kNoSuchFile = 52,
  kInUse = 90,
  kOpenExclusively = 91,
};

// The numbers by which a status array names the call that it comes from.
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

using StatusArray = std::array<int16_t, 10>;

// Returns the one-line message that HP's DBERROR gives for the status. The text
// depends on which call was made, as well as on the condition.
std::string Describe(const StatusArray& status);

// Returns the lines that HP's DBEXPLAIN prints for the status. `base` and `set`
// are empty where they are not known.
std::vector<std::string> Explain(const StatusArray& status,
                                 absl::string_view base, absl::string_view set);

// Returns a status array that holds only the condition and which call was made.
// `open_mode` is 0 if the call had no open database.
StatusArray CallInformation(int32_t condition, Intrinsic intrinsic, int mode,
                            int open_mode);

// The position of the entry (row) that a successful call reached: its record
// number, the length of its chain, and its neighbours in the chain.
struct EntryPlace {
  int32_t record = 0;
  int32_t chain_count = 0;
  int32_t backward = 0;
  int32_t forward = 0;
};

// Returns the status array of a successful call on an entry, which transferred
// `bytes` of data.
StatusArray EntryInformation(size_t bytes, const EntryPlace& place);

}  // namespace dsline::image

#endif  // DSLINE_COMMON_MPE_IMAGE_STATUS_H_
