#include "backends/dictionary/local/occurrences.h"

#include <algorithm>
#include <limits>
#include <set>

#include "backends/dictionary/local/attributes.h"
#include "backends/dictionary/local/core_set.h"
#include "common/status.h"
#include "store/codec.h"

namespace dsline::dictionary {
namespace {

// In a list of entity numbers.
constexpr int32_t kNoEntity = 0;
constexpr int32_t kAnyEntity = -1;

constexpr int64_t kPositionStep = 1000;

bool IsPublic(const stored::OccurrenceHeader& header) {
  const auto sensitivity = header.values().find(kSensitivity);
  return sensitivity != header.values().end() &&
         sensitivity->second.integer() != 0;
}

}  // namespace

Occurrences::Occurrences(const Definitions& definitions,
                         const Standpoint& standpoint,
                         const stored::OccurrenceType& type,
                         store::Reader& reader)
    : definitions_(definitions),
      standpoint_(standpoint),
      type_(type),
      reader_(reader),
      store_(definitions.root(), standpoint, type.identity().number()) {}

Occurrences Occurrences::MemberAt(int position) const {
  return {
      definitions_, standpoint_,
      *definitions_.FindType(ByNumber(type_.entity_types(position))).value(),
      reader_};
}

absl::StatusOr<std::optional<Occurrences::Named>> Occurrences::ReadVisible(
    int32_t number) const {
  ASSIGN_OR_RETURN(auto occurrence, store_.Read(reader_, number));
  const int32_t scope = standpoint_.scope;
  if (!occurrence || !definitions_.HasRight(scope, v1::SCOPE_RIGHT_READ) ||
      !(IsPublic(occurrence->header) || definitions_.IsAdministrator(scope) ||
        occurrence->header.identity().owner() == scope)) {
    return std::nullopt;
  }
  Named named{*std::move(occurrence)};
  for (const int32_t entity : named.occurrence.header.entities()) {
    if (entity == kNoEntity) {
      named.entities.emplace_back("/");
      continue;
    }
    const auto position = static_cast<int>(named.entities.size());
    ASSIGN_OR_RETURN(const auto member, MemberAt(position).ReadVisible(entity));
    if (!member) return std::nullopt;
    named.entities.push_back(
        definitions_.NameOf(member->occurrence.header.identity()));
  }
  return named;
}

absl::StatusOr<Occurrences::Named> Occurrences::GetEntity(
    const v1::NameOrNumber& reference) const {
  RETURN_IF_ERROR(
      definitions_.RequireRight(standpoint_.scope, v1::SCOPE_RIGHT_READ));
  if (!IsGiven(reference)) {
    return Stop(v1::SD_CONDITION_BAD_ARGUMENT, "the entity is missing");
  }
  int32_t number = reference.number();
  if (reference.has_name()) {
    ASSIGN_OR_RETURN(number, store_.FindName(reader_, standpoint_.name_mode,
                                             FoldName(reference.name())));
  }
  ASSIGN_OR_RETURN(auto entity, ReadVisible(number));
  if (entity) return *std::move(entity);
  return Stop(v1::SD_CONDITION_NOT_FOUND, "this version has no ",
              definitions_.NameOf(type_.identity()), " ", Show(reference));
}

absl::StatusOr<std::vector<int32_t>> Occurrences::ResolveEntities(
    const References& entities, bool allow_any) const {
  if (entities.size() != type_.entity_types_size()) {
    return Stop(v1::SD_CONDITION_BAD_ARGUMENT, "this relationship type takes ",
                type_.entity_types_size(), " entities");
  }
  std::vector<int32_t> numbers;
  for (int i = 0; i < entities.size(); ++i) {
    const std::string name = FoldName(entities[i].name());
    if (name == "?" && allow_any) {
      numbers.push_back(kAnyEntity);
    } else if (name != "/") {
      ASSIGN_OR_RETURN(const Named entity, MemberAt(i).GetEntity(entities[i]));
      numbers.push_back(entity.occurrence.number());
    } else if (i > 0 && entities.size() > 2) {
      numbers.push_back(kNoEntity);
    } else {
      return Stop(v1::SD_CONDITION_BAD_ARGUMENT,
                  "/ cannot stand first, nor in a relationship of two");
    }
  }
  return numbers;
}

absl::StatusOr<Occurrences::Named> Occurrences::GetRelationship(
    const References& entities) const {
  ASSIGN_OR_RETURN(const auto numbers,
                   ResolveEntities(entities, /*allow_any=*/false));
  ASSIGN_OR_RETURN(const int32_t number,
                   store_.FindEntityList(reader_, numbers));
  ASSIGN_OR_RETURN(auto relationship, ReadVisible(number));
  if (relationship) return *std::move(relationship);
  return Stop(v1::SD_CONDITION_NOT_FOUND,
              "this version has no such relationship");
}

absl::StatusOr<Occurrences::Listing> Occurrences::List(
    const References& pattern, absl::string_view after) const {
  std::vector<int32_t> numbers;
  if (!pattern.empty()) {
    ASSIGN_OR_RETURN(numbers, ResolveEntities(pattern, /*allow_any=*/true));
  }
  const int32_t first = numbers.empty() ? 0 : std::max(0, numbers[0]);
  return Listing(*this, std::move(numbers), store_.List(reader_, first, after));
}

absl::StatusOr<std::optional<Occurrences::Named>> Occurrences::Listing::Next() {
  while (true) {
    ASSIGN_OR_RETURN(const std::optional<store::Item> item, scan_.Next());
    if (!item) return std::nullopt;
    ASSIGN_OR_RETURN(const uint32_t number,
                     store::DecodeNumber<uint32_t>(item->value));
    ASSIGN_OR_RETURN(auto named,
                     owner_.ReadVisible(static_cast<int32_t>(number)));
    if (named && std::equal(pattern_.begin(), pattern_.end(),
                            named->occurrence.header.entities().begin(),
                            [](int32_t wanted, int32_t entity) {
                              return wanted == kAnyEntity || wanted == entity;
                            })) {
      place_ = std::string(owner_.store_.PlaceIn(*item));
      return named;
    }
  }
}

absl::StatusOr<const stored::Attribute*> Occurrences::FindAttribute(
    const v1::NameOrNumber& reference) const {
  ASSIGN_OR_RETURN(const stored::Attribute* attribute,
                   definitions_.Find(definitions_.root().attributes(),
                                     reference, "attribute"));
  const auto allowed = definitions_.AttributesOf(type_);
  if (std::count(allowed.begin(), allowed.end(), attribute) > 0) {
    return attribute;
  }
  return Stop(v1::SD_CONDITION_NOT_FOUND, "this type has no attribute ",
              Show(reference));
}

v1::Value Occurrences::ValueOf(const Occurrence& occurrence,
                               const stored::Attribute& attribute) const {
  const int32_t number = attribute.identity().number();
  v1::Value value = DefaultOf(attribute);
  for (const auto* values :
       {&occurrence.header.values(), &occurrence.body.values()}) {
    if (values->contains(number)) value = values->at(number);
  }
  // Scopes are stored by number, since their external names can change.
  if (number == kScopeOwner) {
    value.set_text(
        definitions_.ScopeName(occurrence.header.identity().owner()));
  } else if (number == kScopeChanged) {
    value.set_text(
        definitions_.ScopeName(static_cast<int32_t>(value.integer())));
  }
  return value;
}

absl::StatusOr<v1::Occurrence> Occurrences::Present(
    const Named& named, const References& wanted) const {
  std::vector<const stored::Attribute*> attributes;
  if (wanted.empty()) attributes = definitions_.AttributesOf(type_);
  for (const v1::NameOrNumber& reference : wanted) {
    ASSIGN_OR_RETURN(const auto* attribute, FindAttribute(reference));
    if (std::count(attributes.begin(), attributes.end(), attribute) > 0) {
      return Stop(v1::SD_CONDITION_BAD_ARGUMENT, "attribute ", Show(reference),
                  " is given twice");
    }
    attributes.push_back(attribute);
  }
  v1::Occurrence shown;
  shown.set_number(named.occurrence.number());
  shown.set_name(definitions_.NameOf(named.occurrence.header.identity()));
  shown.mutable_entities()->Assign(named.entities.begin(),
                                   named.entities.end());
  for (const stored::Attribute* attribute : attributes) {
    v1::Value value = ValueOf(named.occurrence, *attribute);
    if (wanted.empty() && value.kind_case() == v1::Value::KIND_NOT_SET)
      continue;
    v1::AttributeValue& entry = *shown.add_attributes();
    entry.set_name(definitions_.NameOf(attribute->identity()));
    entry.set_number(attribute->identity().number());
    *entry.mutable_value() = std::move(value);
  }
  return shown;
}

absl::Status Occurrences::CheckMayCreate() const {
  RETURN_IF_ERROR(
      definitions_.RequireRight(standpoint_.scope, v1::SCOPE_RIGHT_CREATE));
  ASSIGN_OR_RETURN(const auto* domain,
                   definitions_.FindDomain(ByNumber(standpoint_.domain)));
  ASSIGN_OR_RETURN(const auto* version,
                   definitions_.Find(domain->versions(),
                                     ByNumber(standpoint_.version), "version"));
  if (Definitions::StatusOf(*version) == kTest) return absl::OkStatus();
  return Stop(v1::SD_CONDITION_VERSION_FROZEN, "version ",
              definitions_.NameOf(version->identity()),
              " is not in test status");
}

absl::Status Occurrences::SetAttributes(const AttributeValues& attributes,
                                        Occurrence& occurrence) const {
  std::set<int32_t> given;
  for (const v1::AttributeValue& entry : attributes) {
    v1::NameOrNumber reference = ByNumber(entry.number());
    if (!entry.name().empty()) reference.set_name(entry.name());
    ASSIGN_OR_RETURN(const auto* attribute, FindAttribute(reference));
    const int32_t number = attribute->identity().number();
    const std::string& name = definitions_.NameOf(attribute->identity());
    if (number <= kScopeChanged) {
      return Stop(v1::SD_CONDITION_BAD_ARGUMENT, name,
                  " is set by the dictionary itself");
    }
    if (!given.insert(number).second) {
      return Stop(v1::SD_CONDITION_BAD_ARGUMENT, name, " is given twice");
    }
    auto& values = number == kSensitivity || number == kIdNumber
                       ? *occurrence.header.mutable_values()
                       : *occurrence.body.mutable_values();
    ASSIGN_OR_RETURN(values[number], Conform(*attribute, name, entry.value()));
  }
  return absl::OkStatus();
}

absl::StatusOr<Occurrence> Occurrences::Prepare(
    store::Writer& writer, int32_t existing, const stored::Identity& names,
    const AttributeValues& attributes, absl::Time now) const {
  const int32_t scope = standpoint_.scope;
  Occurrence occurrence;
  ASSIGN_OR_RETURN(auto header, store_.ReadHeader(writer, existing));
  if (header) {
    const stored::Identity& identity = header->identity();
    ASSIGN_OR_RETURN(const auto here, store_.Read(writer, existing));
    if (here || identity.internal_name() != names.internal_name() ||
        identity.external_name() != names.external_name() ||
        (identity.owner() != scope && !definitions_.IsAdministrator(scope))) {
      return Stop(v1::SD_CONDITION_ALREADY_EXISTS,
                  names.internal_name().empty()
                      ? "this relationship"
                      : "an entity of this type and name",
                  " already exists in the domain");
    }
    occurrence.header = *std::move(header);
  } else {
    ASSIGN_OR_RETURN(const int32_t number, store_.NewNumber(writer));
    stored::Identity& identity = *occurrence.header.mutable_identity();
    identity = names;
    identity.set_number(number);
    identity.set_owner(scope);
  }
  RETURN_IF_ERROR(SetAttributes(attributes, occurrence));
  auto& values = *occurrence.body.mutable_values();
  const std::string time =
      absl::FormatTime("%Y-%m-%dT%H:%M:%SZ", now, absl::UTCTimeZone());
  values[kDateCreated].set_text(time);
  values[kDateChanged].set_text(time);
  values[kScopeChanged].set_integer(scope);
  return occurrence;
}

absl::StatusOr<int32_t> Occurrences::CreateEntity(
    store::Writer& writer, const v1::NewName& name,
    const AttributeValues& attributes, absl::Time now) const {
  RETURN_IF_ERROR(CheckMayCreate());
  ASSIGN_OR_RETURN(const stored::Identity names, ParseNewName(name));
  ASSIGN_OR_RETURN(
      const int32_t by_internal,
      store_.FindName(writer, NameMode::kInternal, names.internal_name()));
  ASSIGN_OR_RETURN(
      const int32_t by_external,
      store_.FindName(writer, NameMode::kExternal, names.external_name()));
  ASSIGN_OR_RETURN(const Occurrence entity,
                   Prepare(writer, std::max(by_internal, by_external), names,
                           attributes, now));
  RETURN_IF_ERROR(store_.Write(writer, entity));
  return entity.number();
}

absl::Status Occurrences::SettlePosition(Occurrence& relationship) const {
  const int32_t first = relationship.header.entities(0);
  v1::Value& position =
      (*relationship.body.mutable_values())[kRelationshipPosition];
  if (!position.has_integer()) {
    ASSIGN_OR_RETURN(const auto last, store_.LastPosition(reader_, first));
    position.set_integer(std::min<int64_t>(
        last.value_or(0) + kPositionStep, std::numeric_limits<int32_t>::max()));
  }
  ASSIGN_OR_RETURN(const bool taken,
                   store_.HasPosition(reader_, first, position.integer()));
  if (!taken) return absl::OkStatus();
  return Stop(v1::SD_CONDITION_BAD_VALUE, "RELATIONSHIP-POSITION ",
              position.integer(), " is taken under this first entity");
}

absl::StatusOr<int32_t> Occurrences::CreateRelationship(
    store::Writer& writer, const References& entities,
    const AttributeValues& attributes, absl::Time now) const {
  RETURN_IF_ERROR(CheckMayCreate());
  ASSIGN_OR_RETURN(const auto numbers,
                   ResolveEntities(entities, /*allow_any=*/false));
  ASSIGN_OR_RETURN(const int32_t existing,
                   store_.FindEntityList(writer, numbers));
  ASSIGN_OR_RETURN(Occurrence relationship,
                   Prepare(writer, existing, {}, attributes, now));
  relationship.header.mutable_entities()->Assign(numbers.begin(),
                                                 numbers.end());
  RETURN_IF_ERROR(SettlePosition(relationship));
  RETURN_IF_ERROR(store_.Write(writer, relationship));
  return relationship.number();
}

}  // namespace dsline::dictionary
