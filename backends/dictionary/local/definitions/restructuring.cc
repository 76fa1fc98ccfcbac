#include "backends/dictionary/local/intrinsics.h"
#include "backends/dictionary/local/occurrences/attributes.h"
#include "backends/dictionary/local/occurrences/occurrence_store.h"

namespace dsline::dictionary {
namespace {

absl::Status CheckSize(const Definitions& definitions,
                       const stored::OccurrenceType& type) {
  constexpr int kMaxBytes = 2048;
  int bytes = 0;
  for (const stored::Attribute* attribute : definitions.AttributesOf(type)) {
    if (!IsFree(*attribute) && !IsSpecial(attribute->identity().number()))
      bytes += attribute->length();
  }
  if (bytes <= kMaxBytes) return absl::OkStatus();
  return ConditionError(v1::SD_CONDITION_LIMIT_REACHED, "the attributes of ",
                        definitions.TableOf(type), " take ", bytes,
                        " bytes; the limit is ", kMaxBytes);
}

// Whether it had to change.
absl::StatusOr<bool> Refit(const Call& call, const stored::OccurrenceType& type,
                           stored::OccurrenceBody& body) {
  if (body.common() != 0) return false;
  google::protobuf::Map<int32_t, v1::Value> values;
  bool changed = false;
  for (const stored::Attribute* attribute :
       call.definitions.AttributesOf(type)) {
    const int32_t number = attribute->identity().number();
    if (body.values().contains(number) &&
        !call.ended_pairs.contains({type.identity().number(), number})) {
      values[number] = body.values().at(number);
      if (IsSpecial(number)) continue;
      stored::Attribute unedited = *attribute;
      unedited.clear_edits();
      RETURN_IF_ERROR(
          Conform(unedited,
                  absl::StrCat(call.definitions.TableOf(type),
                               " has a value that does not fit: ",
                               attribute->identity().internal_name()),
                  values[number])
              .status());
    } else if (!IsFree(*attribute) && !IsSpecial(number)) {
      values[number] = DefaultOf(*attribute);
      changed = true;
    }
  }
  changed = changed || values.size() != body.values().size();
  body.mutable_values()->swap(values);
  return changed;
}

}  // namespace

absl::Status Restructure(const Call& call,
                         const stored::DictionaryRoot& before) {
  const stored::DictionaryRoot& root = call.root();
  for (const stored::OccurrenceType& type : root.types())
    RETURN_IF_ERROR(CheckSize(call.definitions, type));
  for (const stored::OccurrenceType& type : before.types()) {
    if (Numbered(root.types(), type.identity().number()) != nullptr) continue;
    for (const stored::Domain& domain : root.domains())
      RETURN_IF_ERROR(
          EraseAll(*call.writer, root, domain, type.identity().number()));
  }
  return VisitAll<stored::OccurrenceBody>(
      call.reader, call.writer, root, 0,
      [&](const Place& place, stored::OccurrenceBody& body) {
        return Refit(call, *Numbered(root.types(), place.type), body);
      });
}

}  // namespace dsline::dictionary
