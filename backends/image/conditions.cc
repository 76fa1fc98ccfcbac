#include "backends/image/conditions.h"

#include "absl/strings/str_cat.h"

namespace dsline::image {
namespace {

// Elements, counted from 0.
constexpr int kCondition = 0;
constexpr int kThird = 2;
constexpr int kIntrinsicAndOpenMode = 5;
constexpr int kMode = 8;

Call CallOf(const StatusArray& status) {
  return {static_cast<Intrinsic>(status[kIntrinsicAndOpenMode] & 0x1FF),
          status[kMode], status[kIntrinsicAndOpenMode] >> 12 & 0xF};
}

absl::string_view NameOf(Intrinsic intrinsic) {
  switch (intrinsic) {
    case Intrinsic::kOpen:
      return "DBOPEN";
    case Intrinsic::kClose:
      return "DBCLOSE";
    case Intrinsic::kFind:
      return "DBFIND";
    case Intrinsic::kGet:
      return "DBGET";
    case Intrinsic::kPut:
      return "DBPUT";
  }
  return "INTRINSIC";
}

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

v1::ImageStatus WithHalfwords(const StatusArray& elements) {
  v1::ImageStatus status;
  status.set_condition(elements[kCondition]);
  if (status.condition() != kSuccess) status.set_message(Describe(elements));
  status.mutable_halfwords()->Assign(elements.begin(), elements.end());
  return status;
}

}  // namespace

std::string Describe(const StatusArray& status) {
  const int32_t condition = status[kCondition];
  const Call call = CallOf(status);
  const bool opening = call.intrinsic == Intrinsic::kOpen;
  for (const auto& [number, text] : kFixedTexts) {
    if (number == condition) return std::string(text);
  }
  switch (condition) {
    case kNoEntry:
      return DescribeNoEntry(call);
    case kOpenFailed:
      return DescribeOpenFailure(status[kThird]);
    case kBadBase:
      return opening ? "BAD DATABASE NAME OR PRECEDING BLANKS MISSING"
                     : "BAD DATABASE REFERENCE (FIRST 2 CHARACTERS)";
    case kNotInThisOpenMode:
      return absl::StrCat("CALLS TO ", NameOf(call.intrinsic),
                          " NOT ALLOWED IN ACCESS MODE ", call.open_mode);
    case kBadSet:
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

v1::ImageStatus EntryStatus(size_t bytes, const EntryPlace& place) {
  StatusArray elements = {kSuccess, static_cast<int16_t>(bytes / 2)};
  size_t at = kThird;
  for (const int32_t number :
       {place.record, place.chain_count, place.backward, place.forward}) {
    elements[at++] = static_cast<int16_t>(number >> 16);
    elements[at++] = static_cast<int16_t>(number);
  }
  v1::ImageStatus status = WithHalfwords(elements);
  status.set_record(place.record);
  status.set_chain_count(place.chain_count);
  status.set_backward(place.backward);
  status.set_forward(place.forward);
  return status;
}

v1::ImageStatus Call::Report(int32_t condition, std::optional<int32_t> second,
                             std::optional<int32_t> third) const {
  StatusArray elements = {static_cast<int16_t>(condition),
                          static_cast<int16_t>(second.value_or(0)),
                          static_cast<int16_t>(third.value_or(0))};
  elements[kIntrinsicAndOpenMode] =
      static_cast<int16_t>(open_mode << 12 | static_cast<int>(intrinsic));
  elements[kMode] = static_cast<int16_t>(mode);
  v1::ImageStatus status = WithHalfwords(elements);
  status.set_unchanged((second ? 0 : 0b0010) | (third ? 0 : 0b0100) | 0b1000);
  return status;
}

v1::ImageStatus Call::Report(const Outcome& outcome) const {
  // Where element 3 has a meaning, element 2 is 0.
  return outcome.detail ? Report(outcome.number, 0, outcome.detail)
                        : Report(outcome.number);
}

}  // namespace dsline::image
