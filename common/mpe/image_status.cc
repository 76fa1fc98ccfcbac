#include "common/mpe/image_status.h"

#include <optional>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/substitute.h"

namespace dsline::image {
namespace {

// Elements, counted from 0.
constexpr int kCondition = 0;
constexpr int kThird = 2;
constexpr int kIntrinsicAndOpenMode = 5;
constexpr int kMode = 8;

struct Call {
  Intrinsic intrinsic;
  int mode;
  int open_mode;
};

Call CallOf(const StatusArray& status) {
  return {static_cast<Intrinsic>(status[kIntrinsicAndOpenMode] & 0x1FF),
          status[kMode], status[kIntrinsicAndOpenMode] >> 12 & 0xF};
}

// Empty for a number that is no intrinsic's.
absl::string_view NameOf(Intrinsic intrinsic) {
  constexpr absl::string_view kNames[] = {
      "DBOPEN", "DBINFO",   "DBCLOSE", "DBFIND",   "DBGET",     "DBUPDATE",
      "DBPUT",  "DBDELETE", "DBLOCK",  "DBUNLOCK", "DBCONTROL", "DBBEGIN",
      "DBEND",  "DBMEMO",   "",        "",         "",          "",
      "",       "DBXBEGIN", "DBXEND",  "DBXUNDO"};
  const int index =
      static_cast<int>(intrinsic) - static_cast<int>(Intrinsic::kOpen);
  return index >= 0 && index < std::ssize(kNames) ? kNames[index] : "";
}

// $0 is the intrinsic, and $1 the open mode.
constexpr std::pair<int32_t, absl::string_view> kFixedTexts[] = {
    {kSuccess, "SUCCESSFUL EXECUTION - NO ERROR"},
    {kBeginningOfFile, "BEGINNING OF FILE"},
    {kEndOfFile, "END OF FILE"},
    {kDirectedBeginningOfFile, "DIRECTED BEGINNING OF FILE"},
    {kDirectedEndOfFile, "DIRECTED END OF FILE"},
    {kBeginningOfChain, "BEGINNING OF CHAIN"},
    {kEndOfChain, "END OF CHAIN"},
    {kSetFull, "THE DATA SET IS FULL"},
    {kBrokenChain,
     "BROKEN CHAIN - FORWARD AND BACKWARD POINTERS NOT CONSISTENT"},
    {kDuplicateKey, "DUPLICATE KEY VALUE IN MASTER"},
    {kOpenedTooOften,
     "PROCESS HAS THE DATABASE OPEN 63 TIMES; NO MORE ALLOWED"},
    {kSetNotWritable, "USER (CLASS) LACKS WRITE ACCESS TO DATA SET"},
    {kAutomaticMaster, "OPERATION NOT ALLOWED ON AUTOMATIC MASTER DATA SET"},
    {kModeUnobtainable, "UNOBTAINABLE ACCESS MODE"},
    {kBadListLength, "LIST TOO LONG OR NOT PROPERLY TERMINATED"},
    {kMissingCriticalItem, "DBPUT LIST IS MISSING A SEARCH OR SORT ITEM"},
    {kTooManyOpens, "TOTAL DBOPEN COUNT PER USER EXCEEDS LIMIT OF 127"},
    {kSetLocked, "DATA SET ALREADY LOCKED"},
    {kEntriesLockedInSet, "CANNOT LOCK SET DUE TO LOCKED ENTRIES WITHIN IT"},
    {kLockedByOtherItem, "ENTRIES CURRENTLY LOCKED USING DIFFERENT ITEM"},
    {kEntriesLocked, "CONFLICTING DATA ENTRY LOCK ALREADY IN EFFECT"},
    {kDeadlock, "IMMINENT DEADLOCK"},
    {kReadOnlyItem, "DBUPDATE WILL NOT ALTER A READ-ONLY DATA ITEM"},
    {kChainsNotEmpty,
     "CAN'T DELETE A MASTER ENTRY WITH NON-EMPTY DETAIL CHAINS"},
    {kAccessDisabled, "DATABASE ACCESS DISABLED"},
    {kNoCoveringLock, "$0 CALLED WITHOUT COVERING LOCK IN EFFECT"},
    {kNotCreator, "NOT ALLOWED; MUST BE CREATOR OF ROOT FILE OR DATABASE"},
    {kNotInThisOpenMode, "CALLS TO $0 NOT ALLOWED IN ACCESS MODE $1"},
    {kCriticalUpdateDisallowed,
     "CIUPDATE IS SET TO DISALLOWED; CANNOT USE CRITICAL ITEM UPDATE"},
    {kBadDescriptorCount, "ILLEGAL LOCK DESCRIPTOR COUNT"},
    {kBadOperator, "ILLEGAL RELATIONAL OPERATOR"},
    {kShortDescriptor, "DESCRIPTOR LENGTH ERROR; MUST BE 9 OR MORE"},
    {kBadDescriptorSet, "ILLEGAL SET NAME OR NUMBER IN DESCRIPTOR"},
    {kBadDescriptorItem, "ILLEGAL ITEM NAME OR NUMBER IN DESCRIPTOR"},
    {kCompoundLockItem, "ILLEGAL ATTEMPT TO LOCK ON A COMPOUND ITEM"},
    {kShortLockValue, "VALUE FIELD TOO SHORT FOR THE ITEM SPECIFIED"},
    {kLongPackedLockItem, "P28 IS LONGEST P-TYPE ITEM THAT CAN BE LOCKED"},
    {kBadPackedDigit, "ILLEGAL DECIMAL DIGIT IN TYPE 'P' DATA VALUE"},
    {kLowerCaseLockValue, "LOWERCASE CHARACTER IN TYPE 'U' DATA VALUE"},
    {kBadZonedDigit, "ILLEGAL DIGIT IN TYPE 'Z' DATA VALUE"},
    {kBadZonedSign, "ILLEGAL SIGN CHARACTER IN TYPE 'Z' DATA VALUE"},
    {kTwoLockItems, "TWO LOCK DESCRIPTORS CONFLICT IN SAME CALL"},
    {kAlreadyHoldsLocks, "DBLOCK CALLED WITH LOCKS ALREADY IN EFFECT"},
    {kLongDescriptorArray, "DESCRIPTOR LIST LENGTH EXCEEDS 4094 BYTES"},
    {kBadBaseCount, "INVALID NUMBER OF BASE IDS"},
    {kBadBaseList, "BAD BASE ID LIST"},
    {kNotOneSystem, "THE DATABASES OF A TRANSACTION MUST BE ON ONE SYSTEM"},
    {kWrongTransactionId, "NO TRANSACTION HAS THIS ID"},
    {kWrongEndMode, "DBEND MODE DOES NOT MATCH DBBEGIN MODE"},
    {kWrongBaseList, "BASE ID LIST DOES NOT MATCH THAT OF THE TRANSACTION"},
    {kTextTooLong, "TEXT LENGTH GREATER THAN 512 BYTES"},
    {kTransactionInProgress, "$0 CALLED WHILE A TRANSACTION IS IN PROGRESS"},
    {kNoTransaction, "$0 CALLED WHILE NO TRANSACTION IS IN PROGRESS"},
    {kEndOfDynamicTransaction, "CANNOT END A DYNAMIC TRANSACTION WITH A DBEND"},
    {kDynamicInOpenMode2, "DBOPEN MODE 2 INCOMPATIBLE WITH DYNAMIC ROLLBACK"},
    {kDynamicWithDeferredOutput,
     "OUTPUT DEFERRED NOT COMPATIBLE WITH DYNAMIC ROLLBACK"},
    {kDynamicInProgress,
     "CANNOT BEGIN A TRANSACTION WHEN A DYNAMIC TRANSACTION IS ACTIVE"},
    {kOnlyUndoAllowed,
     "ONLY DBXUNDO ALLOWED WHEN A DYNAMIC TRANSACTION ENCOUNTERS AN ERROR"},
    {kNoDynamicTransaction,
     "CANNOT DBXEND OR DBXUNDO A TRANSACTION WHICH WAS NOT ACTIVE"},
    {kDeferInDynamicTransaction,
     "DBCONTROL MODE 1 NOT ALLOWED INSIDE A DYNAMIC TRANSACTION"},
    {kUnlockInDynamicTransaction,
     "A DBUNLOCK INSIDE A DYNAMIC TRANSACTION IS NOT ALLOWED"},
    {kCloseSetInDynamicTransaction,
     "ILLEGAL DBCLOSE MODE 2 USED DURING AN ACTIVE DYNAMIC TRANSACTION"},
    {kClosedInDynamicTransaction,
     "DYNAMIC TRANSACTION ABORTED DUE TO DBCLOSE MODE 1; DATABASE CLOSED"},
    {kUndoOfStaticTransaction,
     "CANNOT DBXEND OR DBXUNDO A DBBEGIN TRANSACTION"},
    {kWrongDynamicEndMode, "$0 MODE DOES NOT MATCH DBXBEGIN MODE"},
    {kBadIndexArgument, "INVALID ARGUMENT FOR INDEX"},
    {kNoIndex, "INVALID MODE FOR INDEX"},
    {kTransactionTooLarge,
     "TRANSACTION HAS REACHED 28 MB; ONLY DBXEND OR DBXUNDO ALLOWED"},
    {kBadSettings, "THE SETTINGS OF THE DSLINE LIBRARY ARE MISSING OR WRONG"},
    {kUnreachable,
     "THE GATEWAY OR NODE CANNOT BE REACHED; NOTHING WAS CHANGED"},
    {kOutcomeUnknown,
     "THE LINE BROKE; IT IS UNKNOWN WHETHER THE CHANGE WAS MADE"},
    {kSignInRefused, "THE GATEWAY REFUSED THE USER NAME OR PASSWORD"},
    {kNoGrant, "THE GATEWAY OR NODE DENIES THIS USER ACCESS"},
    {kArgumentRefused, "THE GATEWAY REFUSED AN ARGUMENT"},
    {kGatewayRefused, "THE GATEWAY CANNOT DO THIS NOW; DBEXPLAIN TELLS WHY"},
};

std::string DescribeOpenFailure(int32_t mpe_error) {
  switch (mpe_error) {
    case kIncompatibleMode:
      return "DATABASE OPEN IN AN INCOMPATIBLE MODE";
    case kNoSuchFile:
      return "NO SUCH DATABASE";
    case kInUse:
      return "DATABASE IN USE";
    case kOpenExclusively:
      return "DATABASE OPEN EXCLUSIVELY";
    default:
      return absl::StrCat("MPE FILE ERROR ", mpe_error, " RETURNED BY FOPEN");
  }
}

std::string DescribeNoEntry(const Call& call) {
  if (call.intrinsic == Intrinsic::kFind) {
    return "THERE IS NO CHAIN FOR THE SPECIFIED SEARCH ITEM VALUE";
  }
  if (call.intrinsic == Intrinsic::kGet && call.mode >= 7) {
    return "THERE IS NO ENTRY WITH THE SPECIFIED KEY VALUE";
  }
  if (call.intrinsic == Intrinsic::kGet && call.mode == 4) {
    return "THE SELECTED RECORD IS EMPTY (CONTAINS NO ENTRY)";
  }
  return "NO CURRENT RECORD OR THE CURRENT RECORD IS EMPTY (CONTAINS NO ENTRY)";
}

std::string DescribeBadMode(const Call& call) {
  if (call.intrinsic == Intrinsic::kGet && call.mode >= 5 && call.mode <= 8) {
    return absl::StrCat("DBGET MODE ", call.mode,
                        call.mode >= 7
                            ? " ILLEGAL FOR DETAIL DATA SET"
                            : " BAD--SPECIFIED DATA SET LACKS CHAINS");
  }
  return absl::StrCat("BAD (UNRECOGNIZED) ", NameOf(call.intrinsic),
                      " MODE: ", call.mode);
}

std::optional<std::string> DescribePathFailure(int32_t condition) {
  const int32_t path = condition % 100;
  if (path < 1 || path > 16) return std::nullopt;
  if (condition - path == kNoMasterEntry) {
    return absl::StrCat("NO CHAIN HEAD (MASTER ENTRY) FOR PATH ", path);
  }
  if (condition - path == kAutomaticMasterFull) {
    return absl::StrCat("FULL AUTOMATIC MASTER FOR PATH ", path);
  }
  return std::nullopt;
}

}  // namespace

std::string Describe(const StatusArray& status) {
  const int32_t condition = status[kCondition];
  const Call call = CallOf(status);
  const bool opening = call.intrinsic == Intrinsic::kOpen;
  for (const auto& [number, text] : kFixedTexts) {
    if (number != condition) continue;
    return absl::Substitute(text, NameOf(call.intrinsic), call.open_mode);
  }
  switch (condition) {
    case kNoEntry:
      return DescribeNoEntry(call);
    case kOpenFailed:
      return DescribeOpenFailure(status[kThird]);
    case kBadBase:
      return opening ? "BAD DATABASE NAME OR PRECEDING BLANKS MISSING"
                     : "BAD DATABASE REFERENCE (FIRST 2 CHARACTERS)";
    case kDatabaseLocked:
      return status[kThird] == 0 ? "DATABASE CURRENTLY LOCKED"
                                 : "SETS OR ENTRIES LOCKED WITHIN DATABASE";
    case kCriticalItem:
      if (const auto failure = DescribePathFailure(status[kThird])) {
        return "DBUPDATE: " + *failure;
      }
      return "DBUPDATE ATTEMPTED TO MODIFY VALUE OF CRITICAL ITEM: KEY, SEARCH "
             "OR SORT";
    case kBadSet:
      if (call.intrinsic == Intrinsic::kInfo &&
          (call.mode == 101 || call.mode == 102 || call.mode == 204)) {
        return "DATA ITEM NONEXISTENT OR INACCESSIBLE";
      }
      return opening ? "BAD PASSWORD - GRANTS ACCESS TO NOTHING"
                     : "DATA SET NONEXISTENT OR INACCESSIBLE";
    case kBadMode:
      return DescribeBadMode(call);
    case kBadItem:
      return call.intrinsic == Intrinsic::kFind
                 ? "ITEM SPECIFIED IS NOT AN ACCESSIBLE SEARCH ITEM IN THE "
                   "SPECIFIED SET"
                 : "BAD LIST - CONTAINS ILLEGAL OR DUPLICATED DATA ITEM "
                   "REFERENCE";
    default:
      return DescribePathFailure(condition).value_or(
          absl::StrCat("UNRECOGNIZED RETURN STATUS: ", condition));
  }
}

std::vector<std::string> Explain(const StatusArray& status,
                                 absl::string_view base,
                                 absl::string_view set) {
  const Call call = CallOf(status);
  const absl::string_view name = NameOf(call.intrinsic);
  // After a success these elements can be record numbers that look like a call.
  const bool known =
      !name.empty() && status[kIntrinsicAndOpenMode - 1] == 0 &&
      (status[kCondition] != kSuccess || call.intrinsic < Intrinsic::kFind ||
       call.intrinsic > Intrinsic::kDelete);
  std::vector<std::string> lines = {
      "",
      absl::StrCat("TurboIMAGE ", status[kCondition] < 0 ? "ERROR" : "RESULT",
                   ": RETURN STATUS=", status[kCondition]),
      "TurboIMAGE CALL INFORMATION NOT AVAILABLE", Describe(status)};
  if (known) {
    lines[2] =
        absl::StrCat(name, ",MODE ", call.mode, base.empty() ? "" : ",ON ", set,
                     set.empty() ? "" : " OF ", base);
  } else if (status[kCondition] != kSuccess) {
    lines.emplace_back("HEX DUMP OF STATUS ARRAY FOLLOWS");
    std::string& dump = lines.emplace_back();
    for (const int16_t element : status) {
      absl::StrAppendFormat(&dump, "%s%04X", dump.empty() ? "" : " ",
                            static_cast<uint16_t>(element));
    }
  }
  lines.emplace_back();
  return lines;
}

StatusArray CallInformation(int32_t condition, Intrinsic intrinsic, int mode,
                            int open_mode) {
  StatusArray status = {static_cast<int16_t>(condition)};
  status[kIntrinsicAndOpenMode] =
      static_cast<int16_t>(open_mode << 12 | static_cast<int>(intrinsic));
  status[kMode] = static_cast<int16_t>(mode);
  return status;
}

StatusArray EntryInformation(size_t bytes, const EntryPlace& place) {
  StatusArray elements = {kSuccess, static_cast<int16_t>(bytes / 2)};
  size_t at = 2;
  for (const int32_t number :
       {place.record, place.chain_count, place.backward, place.forward}) {
    elements[at++] = static_cast<int16_t>(number >> 16);
    elements[at++] = static_cast<int16_t>(number);
  }
  return elements;
}

}  // namespace dsline::image
