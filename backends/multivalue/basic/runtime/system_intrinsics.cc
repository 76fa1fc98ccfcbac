// What a program can learn about its call, and the ways in which it stops.
#include <openssl/evp.h>

#include <algorithm>
#include <functional>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "backends/multivalue/basic/runtime/intrinsics.h"
#include "backends/multivalue/conversions/converter.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::multivalue::basic {
namespace {

constexpr int64_t kSecondsPerDay = 86'400;

absl::Time NowFor(Operands o) { return o.machine().environment().Now(); }

enum SystemValue {
  kActiveList = 11,
  kTimeOfDay = 12,
  kUnixTime = 99,
  kMilliseconds = 1020
};

void DescribeSystem(Operands o) {
  const int number = o.Integer(0);
  const std::vector<SelectList>& lists = o.machine().registers().lists;
  if (number == kActiveList) {
    const int64_t left = lists.empty() ? 0 : lists[0].remaining;
    return o.ReturnWhole(
        o.modes().dialect == Dialect::kQm ? std::min<int64_t>(left, 1) : left);
  }
  const int64_t milliseconds =
      absl::ToUnixMillis(NowFor(o)) % (kSecondsPerDay * 1000);
  if (number == kTimeOfDay && o.modes().dialect == Dialect::kQm)
    return o.ReturnWhole(milliseconds / 1000);
  if (number == kTimeOfDay || number == kMilliseconds)
    return o.ReturnWhole(milliseconds);
  if (number == kUnixTime) return o.ReturnWhole(absl::ToUnixSeconds(NowFor(o)));
  o.machine().Fail(InvalidArgument("SYSTEM(", number, ") is not supported"));
}

// (the message's parts...)
void Stop(Operands o) {
  constexpr size_t kLongestMessage = 1'000;
  std::string message;
  for (size_t at = 0; at < o.size() && message.size() < kLongestMessage; ++at)
    absl::StrAppend(&message, at == 0 ? "" : " ",
                    o.Text(at).substr(0, kLongestMessage));
  const Account* home = o.machine().environment().home();
  std::replace_if(
      message.begin(), message.end(),
      [](char c) { return absl::StrContains(kMarks, c); }, ' ');
  if (home != nullptr)
    message = home->info().charset->Decode(message).value_or(message);
  const std::string& cause = o.machine().registers().open_failure;
  o.machine().Fail(
      InvalidArgument(Printable(message),
                      cause.empty() ? "" : "; its last OPEN failed: ", cause));
}

// (milliseconds)
void Sleep(Operands o) {
  Environment& environment = o.machine().environment();
  if (!environment.may_change())
    return o.machine().Fail(
        InvalidArgument("a routine that computes a field cannot wait"));
  const absl::Time end = absl::Now() + absl::Milliseconds(o.Integer(0));
  while (absl::Now() < end &&
         o.machine().Succeeds(environment.transaction()->deadline().Check()))
    absl::SleepFor(std::min(kInterruptionCheck, end - absl::Now()));
}

void ClearVariables(Operands o) {
  const Program& program = o.machine().program();
  std::vector<bool> kept(program.variables.size());
  for (const Program::Shared& shared : program.shared) kept[shared.slot] = true;
  for (const Slot slot : program.parameters) kept[slot] = true;
  for (Slot slot = 0; slot < std::ssize(kept); ++slot) {
    const Program::Variable& variable = program.variables[slot];
    if (kept[slot] || variable.name.empty() || variable.is_element) continue;
    SetAllToZero(o.machine()[slot]);
    if (!o.machine().Search(o.machine()[slot].CountBytes())) return;
  }
}

// In UniVerse's DIGEST and ENCODE, 1 says that an argument is the data itself,
// and 2 that it is the name of a host's file.
bool CheckInMemory(Operands o, size_t at) {
  if (o.Integer(at) != 1)
    o.machine().Fail(InvalidArgument("a program has no files of the host"));
  return !o.failed();
}

// (algorithm, data, 1, digest): gives 0, or 1 for an unknown algorithm.
void Digest(Operands o) {
  const std::string algorithm = absl::AsciiStrToUpper(o.Text(0));
  const absl::string_view data = o.Text(1);
  if (!CheckInMemory(o, 2) || !o.machine().Spend(100 + data.size() / 2)) return;
  std::array<unsigned char, EVP_MAX_MD_SIZE> digest{};
  size_t size = 0;
  const bool known =
      (algorithm == "MD5" || absl::StartsWith(algorithm, "SHA")) &&
      EVP_Q_digest(nullptr, algorithm == "SHA" ? "SHA1" : algorithm.c_str(),
                   nullptr, data.data(), data.size(), digest.data(),
                   &size) == 1;
  if (known) o[3].Rewrite().assign(digest.begin(), digest.begin() + size);
  o.ReturnTruth(!known);
}

// (algorithm, 1 to encode or 2 to decode, data, 1, result, 1): gives 0, or 1
// for an unknown algorithm, or 3 for data that cannot be decoded.
void Encode(Operands o) {
  constexpr size_t kLineLength = 64;
  const std::string algorithm = absl::AsciiStrToUpper(o.Text(0));
  const absl::string_view data = o.Text(2);
  if (!CheckInMemory(o, 3) || !CheckInMemory(o, 5) ||
      !o.machine().Spend(data.size() / 2))
    return;
  if (algorithm != "BASE64" && algorithm != "BASE64A") return o.ReturnWhole(1);
  std::string result;
  if (o.Integer(1) != 1) {
    if (!absl::Base64Unescape(data, &result)) return o.ReturnWhole(3);
  } else if (std::string whole = absl::Base64Escape(data);
             algorithm == "BASE64A") {
    result = std::move(whole);
  } else {
    for (size_t at = 0; at < whole.size(); at += kLineLength)
      absl::StrAppend(&result, whole.substr(at, kLineLength), "\n");
  }
  o.Set(o[4], result);
  o.ReturnWhole(0);
}

template <std::string (*kFact)(const Process&)>
void DescribeCaller(Operands o) {
  const Transaction* transaction = o.machine().environment().transaction();
  o.Return(transaction == nullptr ? "" : kFact(transaction->process()));
}

std::string UserName(const Process& process) { return process.user_name(); }

// Programs put it in the ids of their work items, so sessions must differ.
std::string UserNumber(const Process& process) {
  return absl::StrCat(1 + std::hash<std::string>()(process.session_id()) %
                              999'999'999);
}

// (attribute, where 0 is the id and -1 the whole body)
void ReadOwnItem(Operands o) {
  const RawItem& item = *o.machine().item();
  const int attribute = o.Integer(0);
  o.Return(attribute == 0  ? item.id
           : attribute < 0 ? item.body
                           : Extract(item.body, {attribute}));
}

// (file's name): gives a routine the item that its field is computed for.
void ShareOwnItem(Operands o) {
  Machine& machine = o.machine();
  o.Set(machine.System(kAtId), machine.item()->id);
  o.Set(machine.System(kAtRecord), machine.item()->body);
  o.Set(machine.System(kAtFileName), o.Text(0));
}

constexpr Intrinsic kSystemIntrinsics[] = {
    {"DATE", 0, 0,
     [](Operands o) {
       o.ReturnWhole(absl::ToCivilDay(NowFor(o), absl::UTCTimeZone()) -
                     kDayZero);
     }},
    {"TIME", 0, 0,
     [](Operands o) {
       o.ReturnWhole(absl::ToUnixSeconds(NowFor(o)) % kSecondsPerDay);
     }},
    {"TIMEDATE", 0, 0,
     [](Operands o) {
       o.Return(absl::AsciiStrToUpper(absl::FormatTime(
           "%H:%M:%S %d %b %Y", NowFor(o), absl::UTCTimeZone())));
     }},
    {"SYSTEM", 1, 1, DescribeSystem},
    {"STATUS", 0, 0,
     [](Operands o) { o.ReturnWhole(o.machine().registers().status); }},
    {"ASSIGNED", 1, 1,
     [](Operands o) { o.ReturnTruth(o[0].kind() != Value::kUnassigned); }},
    {"UNASSIGNED", 1, 1,
     [](Operands o) { o.ReturnTruth(o[0].kind() == Value::kUnassigned); }},
    {"DIGEST", 4, 4, Digest, 0b1000},
    {"ENCODE", 6, 6, Encode, 0b10000},
    {"user name", 0, 0, DescribeCaller<UserName>},
    {"user number", 0, 0, DescribeCaller<UserNumber>},
    {"account name", 0, 0,
     [](Operands o) {
       const Account* home = o.machine().environment().home();
       o.Return(home == nullptr ? "" : home->info().name);
     }},
    {"transaction level", 0, 0,
     [](Operands o) {
       o.ReturnCount(o.machine().files().transaction_level());
     }},
    {"own item", 1, 1, ReadOwnItem},
    {"share own item", 1, 1, ShareOwnItem},
    {"clear", 0, 0, ClearVariables},
    {"clear common", 0, 0, [](Operands o) { o.machine().ClearCommon(); }},
    {"sleep", 1, 1, Sleep},
    {"stop", 1, Intrinsic::kAny, Stop},
    {"unsupported", 1, 1,
     [](Operands o) {
       o.machine().Fail(InvalidArgument(
           Printable(o.Text(0)), " is not supported in a stored procedure"));
     }},
};

}  // namespace

bool HasSystemValue(int number) {
  return number == kActiveList || number == kTimeOfDay ||
         number == kMilliseconds || number == kUnixTime;
}

absl::Span<const Intrinsic> SystemIntrinsics() { return kSystemIntrinsics; }

}  // namespace dsline::multivalue::basic
