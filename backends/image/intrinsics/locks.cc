#include "backends/image/intrinsics/locks.h"

#include <algorithm>
#include <tuple>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "backends/image/intrinsics/conditions.h"
#include "backends/image/values/numbers.h"
#include "backends/image/values/values.h"
#include "backends/row_printer.h"
#include "common/status.h"
#include "common/text/text.h"
#include "store/codec.h"

namespace dsline::image {
namespace {

constexpr size_t kLongestArray = 4094;
constexpr size_t kNameSize = 16;
// Its length and a set's name.
constexpr size_t kShortestDescriptor = 2 + kNameSize;

using Descriptors = google::protobuf::RepeatedPtrField<v1::LockDescriptor>;

// A name or, if the first byte is too low for a letter, a halfword number.
std::string QualifierIn(absl::string_view field) {
  if (field.size() < 2 || static_cast<unsigned char>(field[0]) > 4) {
    return std::string(field.substr(0, field.find_first_of("; ")));
  }
  const auto number = store::Decoder(field).Number<uint16_t>();
  return number == 0 ? "" : absl::StrCat(number);
}

absl::StatusOr<Descriptors> ReadDescriptorArray(absl::string_view array) {
  if (array.size() < 2) return ConditionError(kBadDescriptorCount);
  const auto count =
      static_cast<int16_t>(store::Decoder(array).Number<uint16_t>());
  if (count < 0) return ConditionError(kBadDescriptorCount);
  Descriptors descriptors;
  size_t at = 2;
  for (int i = 0; i < count; ++i) {
    if (at + 2 > array.size()) return ConditionError(kBadDescriptorCount);
    const size_t size =
        size_t{2} * store::Decoder(array.substr(at)).Number<uint16_t>();
    // "@" for the whole database needs only the halfword that it is in.
    const bool whole_base = size > 2 && array.substr(at + 2, 1) == "@";
    if (size < kShortestDescriptor && !whole_base)
      return ConditionError(kShortDescriptor);
    if (at + size > kLongestArray) return ConditionError(kLongDescriptorArray);
    if (at + size > array.size()) return ConditionError(kShortDescriptor);
    const auto part = [&](size_t offset, size_t length) {
      return array.substr(at, size).substr(std::min(offset, size), length);
    };
    v1::LockDescriptor& descriptor = *descriptors.Add();
    descriptor.set_set(QualifierIn(part(2, kNameSize)));
    // Here an item and an operator cannot be left out: "?" is neither.
    const std::string item = QualifierIn(part(18, kNameSize));
    const absl::string_view op = absl::StripAsciiWhitespace(part(34, 2));
    descriptor.set_item(item.empty() ? "?" : item);
    descriptor.set_op(op.empty() ? "?" : std::string(op));
    descriptor.mutable_value()->set_raw(std::string(part(36, size)));
    at += size;
  }
  return descriptors;
}

absl::Status CheckValue(char type, absl::string_view bytes) {
  if (type == 'P') {
    const std::string nibbles = absl::BytesToHexString(bytes);
    if (!DecodePacked(nibbles)) return ConditionError(kBadPackedDigit);
  } else if (type == 'Z' && !DecodeZoned(bytes)) {
    return ConditionError(IsDigits(bytes.substr(0, bytes.size() - 1))
                              ? kBadZonedSign
                              : kBadZonedDigit);
  } else if (type == 'U' &&
             std::any_of(bytes.begin(), bytes.end(), absl::ascii_islower)) {
    return ConditionError(kLowerCaseLockValue);
  }
  return absl::OkStatus();
}

absl::Status NarrowToEntries(const Item& item,
                             const v1::LockDescriptor& descriptor,
                             DataLock& lock) {
  const Format& declared = item.declared;
  if (declared.count > 1) return ConditionError(kCompoundLockItem);
  if (declared.type == 'P' && declared.length > 28)
    return ConditionError(kLongPackedLockItem);
  absl::string_view op = absl::StripAsciiWhitespace(descriptor.op());
  if (op.empty()) op = "=";
  if (op != "=" && op != "<=" && op != ">=")
    return ConditionError(kBadOperator);

  std::string bytes = descriptor.value().raw().substr(0, declared.size());
  if (!descriptor.value().has_raw()) {
    ASSIGN_OR_RETURN(
        bytes, At(item.name, EncodeValue(item.format, descriptor.value())));
  }
  if (std::ssize(bytes) < declared.size())
    return ConditionError(kShortLockValue);
  // An item whose overlay gives it another type holds no values of its own.
  if (item.format.type == declared.type) {
    RETURN_IF_ERROR(CheckValue(declared.type, bytes));
  }
  lock.values = *KeyRange::Where(declared.type, op, bytes);
  v1::Value shown;
  DecodeValue(item.format, bytes, shown);
  absl::StrAppend(&lock.label, ": ", item.name, " ", op, " ", PlainText(shown));
  return absl::OkStatus();
}

absl::StatusOr<DataLock> ToLock(const Schema& schema,
                                const v1::LockDescriptor& descriptor) {
  if (UpToTerminator(descriptor.set()) == "@")
    return DataLock{.label = "database"};
  DataLock lock{.set = schema.FindSet(descriptor.set())};
  if (!lock.set) return ConditionError(kBadDescriptorSet);
  const Set& set = schema.sets()[*lock.set];
  lock.label = set.name;
  const absl::string_view item = UpToTerminator(descriptor.item());
  if (item.empty() || item == "@") return lock;
  lock.field = schema.FindField(set, item);
  if (!lock.field) return ConditionError(kBadDescriptorItem);
  RETURN_IF_ERROR(
      NarrowToEntries(schema.ItemOf(set, *lock.field), descriptor, lock));
  return lock;
}

absl::StatusOr<std::vector<DataLock>> ToLocks(const Schema& schema,
                                              const Descriptors& descriptors) {
  if (descriptors.size() * kShortestDescriptor > kLongestArray) {
    return ConditionError(kLongDescriptorArray);
  }
  std::vector<DataLock> locks;
  for (const v1::LockDescriptor& descriptor : descriptors) {
    if (UpToTerminator(descriptor.set()).empty()) continue;
    ASSIGN_OR_RETURN(DataLock lock, ToLock(schema, descriptor));
    for (const DataLock& other : locks) {
      if (other.set == lock.set && other.field && lock.field &&
          other.field != lock.field) {
        return ConditionError(kTwoLockItems);
      }
    }
    locks.push_back(std::move(lock));
  }
  std::stable_sort(
      locks.begin(), locks.end(), [](const DataLock& a, const DataLock& b) {
        return std::tie(a.set, a.values.low) < std::tie(b.set, b.values.low);
      });
  return locks;
}

}  // namespace

std::optional<Outcome> DataLock::ConflictWith(const DataLock& held) const {
  if (!held.set) return Outcome{kDatabaseLocked, 0};
  if (!set) return Outcome{kDatabaseLocked, 1};
  if (set != held.set) return std::nullopt;
  if (!held.field) return Outcome{kSetLocked};
  if (!field) return Outcome{kEntriesLockedInSet};
  if (field != held.field) return Outcome{kLockedByOtherItem};
  if (values.Overlaps(held.values)) return Outcome{kEntriesLocked};
  return std::nullopt;
}

bool DataLock::Covers(const Schema& schema, int entry_set,
                      absl::string_view entry) const {
  if (!set || !field) return set.value_or(entry_set) == entry_set;
  const Set& definition = schema.sets()[*set];
  return set == entry_set &&
         values.Contains(
             SortableKey(schema.ItemOf(definition, *field).declared.type,
                         definition.fields[*field].In(entry)));
}

absl::StatusOr<std::vector<DataLock>> ParseLocks(
    const Schema& schema, const v1::DbLockRequest& request) {
  if (request.mode() < 1 || request.mode() > 6) return ConditionError(kBadMode);
  if (request.mode() <= 4) {
    v1::LockDescriptor whole;
    whole.set_set(request.mode() <= 2 ? "@" : request.set());
    const absl::StatusOr<DataLock> lock = ToLock(schema, whole);
    if (!lock.ok()) return ConditionError(kBadSet);
    return std::vector{*lock};
  }
  if (request.descriptor_array().empty())
    return ToLocks(schema, request.descriptors());
  if (!request.descriptors().empty()) {
    return InvalidArgument("give either descriptors or descriptor_array");
  }
  ASSIGN_OR_RETURN(const Descriptors descriptors,
                   ReadDescriptorArray(request.descriptor_array()));
  return ToLocks(schema, descriptors);
}

}  // namespace dsline::image
