#include "backends/dictionary/local/occurrences/occurrences.h"

#include <algorithm>

#include "backends/dictionary/local/occurrences/attributes.h"
#include "store/codec.h"

namespace dsline::dictionary {
namespace {

// In a list of entity numbers.
constexpr int32_t kNoEntity = 0;
constexpr int32_t kAnyEntity = -1;

}  // namespace

int SensitivityOf(const stored::OccurrenceHeader& header) {
  const auto found = header.values().find(kSensitivity);
  return found == header.values().end()
             ? 0
             : static_cast<int>(found->second.integer());
}

Access AccessOf(const Definitions& definitions, int32_t scope,
                const stored::OccurrenceHeader& header) {
  if (definitions.Owns(scope, header.identity().owner())) return kOwnerAccess;
  const auto association = header.associations().find(scope);
  const int given = std::max(
      SensitivityOf(header),
      association == header.associations().end() ? 0 : association->second);
  const int max =
      definitions.HasRight(scope, v1::SCOPE_RIGHT_CREATE) ? kModifyAccess
      : definitions.HasRight(scope, v1::SCOPE_RIGHT_READ) ? kReadAccess
                                                          : kNoAccess;
  return static_cast<Access>(std::min(given, max));
}

Occurrences::Occurrences(const Definitions& definitions,
                         const OpenContext& open_context,
                         const stored::OccurrenceType& type,
                         store::Reader& reader)
    : definitions_(definitions),
      open_context_(open_context),
      type_(type),
      reader_(reader),
      store_(definitions.root(), open_context, type.identity().number()) {}

const stored::Version& Occurrences::version() const {
  return *Numbered(
      Numbered(definitions_.root().domains(), open_context_.domain)->versions(),
      open_context_.version);
}

Occurrences Occurrences::At(const stored::Domain& domain,
                            int32_t version) const {
  return {definitions_,
          {open_context_.name_mode, open_context_.scope,
           domain.identity().number(), version},
          type_,
          reader_};
}

absl::StatusOr<Occurrences> Occurrences::Common() const {
  if (version().common_version() != 0)
    return At(definitions_.common_domain(), version().common_version());
  return ConditionError(v1::SD_CONDITION_BAD_LINK,
                        "this version is not linked to a common version");
}

Occurrences Occurrences::MemberAt(int position) const {
  return {definitions_, open_context_,
          *Numbered(definitions_.root().types(), type_.entity_types(position)),
          reader_};
}

absl::StatusOr<std::optional<Occurrences::Named>> Occurrences::ReadVisible(
    int32_t number) const {
  ASSIGN_OR_RETURN(auto occurrence, store_.Read(reader_, number));
  if (!occurrence || AccessOf(definitions_, open_context_.scope,
                              occurrence->header) == kNoAccess)
    return std::nullopt;
  Named named{*std::move(occurrence)};
  const stored::OccurrenceHeader& header = named.occurrence.header;
  if (header.entities().empty())
    named.names = {definitions_.NameOf(header.identity())};
  for (int position = 0; position < header.entities_size(); ++position) {
    if (header.entities(position) == kNoEntity) {
      named.names.emplace_back("/");
      continue;
    }
    ASSIGN_OR_RETURN(const auto member,
                     MemberAt(position).ReadVisible(header.entities(position)));
    if (!member) return std::nullopt;
    named.names.push_back(member->names[0]);
  }
  if (const int32_t link = named.occurrence.body.common(); link != 0) {
    ASSIGN_OR_RETURN(const Occurrences common, Common());
    ASSIGN_OR_RETURN(auto target, common.store_.Read(reader_, link));
    if (!target)
      return DataLoss("the dictionary has a link that leads nowhere");
    named.shared = std::move(target->body);
  }
  return named;
}

absl::StatusOr<Occurrences::Named> Occurrences::Get(
    const v1::NameOrNumber& entity) const {
  RETURN_IF_ERROR(
      definitions_.RequireRight(open_context_.scope, v1::SCOPE_RIGHT_READ));
  if (!IsGiven(entity))
    return ConditionError(v1::SD_CONDITION_BAD_ARGUMENT,
                          "the entity is missing");
  int32_t number = entity.number();
  if (entity.has_name()) {
    ASSIGN_OR_RETURN(number, store_.FindName(reader_, open_context_.name_mode,
                                             FoldName(entity.name())));
  }
  ASSIGN_OR_RETURN(auto found, ReadVisible(number));
  if (found) return *std::move(found);
  return ConditionError(v1::SD_CONDITION_NOT_FOUND, "version ",
                        definitions_.NameOf(version().identity()), " has no ",
                        definitions_.NameOf(type_.identity()), " ",
                        Show(entity));
}

absl::StatusOr<Occurrences::Named> Occurrences::Get(
    const References& reference) const {
  if (type_.entity_types().empty()) return Get(reference[0]);
  RETURN_IF_ERROR(
      definitions_.RequireRight(open_context_.scope, v1::SCOPE_RIGHT_READ));
  int32_t number = reference.size() == 1 ? reference[0].number() : 0;
  if (number == 0) {
    ASSIGN_OR_RETURN(const auto entities,
                     ResolveEntities(reference, /*allow_any=*/false));
    ASSIGN_OR_RETURN(number, store_.FindEntityList(reader_, entities));
  }
  ASSIGN_OR_RETURN(auto found, ReadVisible(number));
  if (found) return *std::move(found);
  return ConditionError(v1::SD_CONDITION_NOT_FOUND, "version ",
                        definitions_.NameOf(version().identity()),
                        " has no such relationship");
}

absl::StatusOr<Occurrences::Named> Occurrences::Get(
    const v1::OccurrenceReference& reference) const {
  return type_.entity_types().empty() ? Get(reference.entity())
                                      : Get(reference.entities());
}

absl::StatusOr<std::vector<int32_t>> Occurrences::ResolveEntities(
    const References& entities, bool allow_any) const {
  if (entities.size() != type_.entity_types_size()) {
    return ConditionError(v1::SD_CONDITION_BAD_ARGUMENT,
                          "this relationship type takes ",
                          type_.entity_types_size(), " entities");
  }
  std::vector<int32_t> numbers;
  for (int i = 0; i < entities.size(); ++i) {
    if (allow_any && FoldName(entities[i].name()) == "?") {
      numbers.push_back(kAnyEntity);
    } else if (!IsNull(entities[i])) {
      ASSIGN_OR_RETURN(const Named entity, MemberAt(i).Get(entities[i]));
      numbers.push_back(entity.occurrence.number());
    } else if (i > 0 && entities.size() > 2) {
      numbers.push_back(kNoEntity);
    } else {
      return ConditionError(
          v1::SD_CONDITION_BAD_ARGUMENT,
          "/ cannot stand first, nor in a relationship of two");
    }
  }
  return numbers;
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
    ASSIGN_OR_RETURN(const std::optional<store::KeyValue> item, scan_.Next());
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
  if (IsFree(*attribute) ||
      std::count(type_.attributes().begin(), type_.attributes().end(),
                 attribute->identity().number()) > 0) {
    return attribute;
  }
  return ConditionError(v1::SD_CONDITION_NOT_FOUND,
                        "this type has no attribute ", Show(reference));
}

absl::StatusOr<const stored::Attribute*> Occurrences::FindAttribute(
    const v1::AttributeValue& named) const {
  v1::NameOrNumber reference = ByNumber(named.number());
  if (!named.name().empty()) reference.set_name(named.name());
  return FindAttribute(reference);
}

v1::Value Occurrences::ValueOf(const Named& named,
                               const stored::Attribute& attribute) const {
  const int32_t number = attribute.identity().number();
  const Occurrence& occurrence = named.occurrence;
  v1::Value value;
  // The occurrence's own special attributes cover the common one's.
  for (const auto* values :
       {&named.shared.values(), &occurrence.header.values(),
        &occurrence.body.values()}) {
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
      return ConditionError(v1::SD_CONDITION_BAD_ARGUMENT, "attribute ",
                            Show(reference), " is given twice");
    }
    attributes.push_back(attribute);
  }
  v1::Occurrence shown;
  shown.set_number(named.occurrence.number());
  if (type_.entity_types().empty()) {
    shown.set_name(named.names[0]);
  } else {
    shown.mutable_entities()->Assign(named.names.begin(), named.names.end());
  }
  if (const int32_t link = named.occurrence.body.common(); link != 0) {
    ASSIGN_OR_RETURN(const Occurrences common, Common());
    ASSIGN_OR_RETURN(const auto target, common.ReadVisible(link));
    if (target)
      shown.mutable_common()->Assign(target->names.begin(),
                                     target->names.end());
  }
  for (const stored::Attribute* attribute : attributes) {
    v1::Value value = ValueOf(named, *attribute);
    if (wanted.empty() && value.kind_case() == v1::Value::KIND_NOT_SET)
      continue;
    v1::AttributeValue& entry = *shown.add_attributes();
    entry.set_name(definitions_.NameOf(attribute->identity()));
    entry.set_number(attribute->identity().number());
    *entry.mutable_value() = std::move(value);
  }
  return shown;
}

absl::Status Occurrences::CheckNameFree(NameMode mode,
                                        const std::string& name) const {
  ASSIGN_OR_RETURN(const int32_t holder, store_.FindName(reader_, mode, name));
  if (holder == 0) return absl::OkStatus();
  return ConditionError(v1::SD_CONDITION_ALREADY_EXISTS,
                        "the domain already has a ",
                        definitions_.NameOf(type_.identity()), " named ", name);
}

}  // namespace dsline::dictionary
