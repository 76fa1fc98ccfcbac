#include <algorithm>

#include "absl/strings/strip.h"
#include "backends/dictionary/local/intrinsics.h"
#include "backends/dictionary/local/occurrences/attributes.h"
#include "backends/dictionary/local/occurrences/occurrence_store.h"

namespace dsline::dictionary {
namespace {

constexpr int kMaxAttributes = 1024;
constexpr int kMaxClasses = 256;
constexpr int kMaxEntityTypes = 256;
constexpr int kMaxRelationshipTypes = 512;
constexpr int kMaxAttributesOfAType = 128;

using Type = stored::OccurrenceType;

template <typename Numbers>
bool Has(const Numbers& numbers, int32_t number) {
  return std::count(numbers.begin(), numbers.end(), number) > 0;
}

// A part of the structure. For a pair, both the type and the attribute are set.
struct Part {
  int32_t owner() const {
    if (!is_pair()) return identity().owner();
    const auto found = type->pair_owners().find(attribute->identity().number());
    return found == type->pair_owners().end() ? kCoreSetScope : found->second;
  }
  bool is_pair() const { return type != nullptr && attribute != nullptr; }
  stored::Identity& identity() const {
    return *(type != nullptr        ? type->mutable_identity()
             : attribute != nullptr ? attribute->mutable_identity()
                                    : relationship_class->mutable_identity());
  }

  Type* type = nullptr;
  stored::Attribute* attribute = nullptr;
  stored::RelationshipClass* relationship_class = nullptr;
};

template <typename Reference>
absl::StatusOr<Type*> FindType(const Call& call, const Reference& reference) {
  ASSIGN_OR_RETURN(
      const Type* type,
      reference.has_relationship_type()
          ? call.definitions.FindType(reference.relationship_type())
          : call.definitions.FindType(reference.entity_type()));
  return Numbered(*call.mutable_root().mutable_types(),
                  type->identity().number());
}

absl::StatusOr<Part> FindBoth(const Call& call, const v1::AttributePair& pair) {
  Part part;
  ASSIGN_OR_RETURN(part.type, FindType(call, pair));
  ASSIGN_OR_RETURN(
      part.attribute,
      call.definitions.Find(*call.mutable_root().mutable_attributes(),
                            pair.attribute(), "attribute"));
  return part;
}

absl::StatusOr<Part> FindPart(const Call& call,
                              const v1::StructureReference& reference) {
  stored::DictionaryRoot& root = call.mutable_root();
  Part part;
  if (reference.has_pair()) {
    ASSIGN_OR_RETURN(part, FindBoth(call, reference.pair()));
    if (!Has(part.type->attributes(), part.attribute->identity().number())) {
      return ConditionError(v1::SD_CONDITION_NOT_FOUND,
                            "this type has no attribute ",
                            Show(reference.pair().attribute()));
    }
  } else if (reference.has_attribute()) {
    ASSIGN_OR_RETURN(part.attribute,
                     call.definitions.Find(*root.mutable_attributes(),
                                           reference.attribute(), "attribute"));
  } else if (reference.has_relationship_class()) {
    ASSIGN_OR_RETURN(part.relationship_class,
                     call.definitions.Find(*root.mutable_classes(),
                                           reference.relationship_class(),
                                           "relationship class"));
  } else {
    ASSIGN_OR_RETURN(part.type, FindType(call, reference));
  }
  return part;
}

absl::StatusOr<Part> FindOwnPart(const Call& call,
                                 const v1::StructureReference& reference) {
  ASSIGN_OR_RETURN(const Part part, FindPart(call, reference));
  RETURN_IF_ERROR(call.definitions.RequireOwner(call.at.scope, part.owner(),
                                                "part of the structure"));
  return part;
}

v1::AttributeDefinition Describe(const Definitions& definitions,
                                 const stored::Attribute& attribute,
                                 int32_t viewer) {
  v1::AttributeDefinition shown;
  *shown.mutable_definition() =
      definitions.Describe(attribute.identity(), viewer);
  shown.set_type(attribute.type());
  shown.set_length(attribute.length());
  *shown.mutable_edits() = attribute.edits();
  return shown;
}

v1::TypeDefinition Describe(const Definitions& definitions, const Type& type,
                            int32_t viewer) {
  const stored::DictionaryRoot& root = definitions.root();
  v1::TypeDefinition shown;
  *shown.mutable_definition() = definitions.Describe(type.identity(), viewer);
  shown.set_table(definitions.TableOf(type));
  for (const int32_t member : type.entity_types()) {
    *shown.add_entity_types() = definitions.Describe(
        Numbered(root.types(), member)->identity(), viewer);
  }
  if (const auto* own_class =
          Numbered(root.classes(), type.relationship_class())) {
    *shown.mutable_relationship_class() =
        definitions.Describe(own_class->identity(), viewer);
  }
  return shown;
}

absl::StatusOr<int32_t> CreateAttribute(const Call& call,
                                        const v1::NewAttribute& wanted) {
  ASSIGN_OR_RETURN(stored::Attribute * attribute,
                   call.definitions.Define(
                       *call.mutable_root().mutable_attributes(), wanted.name(),
                       call.at.scope, kMaxAttributes, "attribute"));
  absl::string_view name = attribute->identity().internal_name();
  if (name == "NAME" ||
      (absl::ConsumePrefix(&name, "ENTITY-") && name.size() == 1 &&
       name[0] >= '1' && name[0] <= '6')) {
    return ConditionError(
        v1::SD_CONDITION_ALREADY_EXISTS,
        "tables use that internal name for an occurrence's own column");
  }
  attribute->set_type(wanted.type());
  RETURN_IF_ERROR(Shape(*attribute, wanted.length(), wanted.edits()));
  return attribute->identity().number();
}

// Grants and queries tell types apart by their tables.
absl::StatusOr<int32_t> FinishType(const Call& call, Type& type) {
  const bool entity = type.entity_types().empty();
  const std::string table = call.definitions.TableOf(type);
  int alike = 0;
  for (const Type& other : call.root().types()) {
    if (&other == &type) continue;
    if (other.entity_types().empty() == entity) ++alike;
    if (call.definitions.TableOf(other) == table)
      return ConditionError(v1::SD_CONDITION_ALREADY_EXISTS,
                            "there is already a type ", table);
  }
  RETURN_IF_ERROR(Definitions::CheckRoom(
      alike, entity ? kMaxEntityTypes : kMaxRelationshipTypes,
      entity ? "entity type" : "relationship type"));
  AddSpecialAttributes(type);
  return type.identity().number();
}

absl::StatusOr<int32_t> CreateRelationshipType(
    const Call& call, const v1::RelationshipType& wanted) {
  if (wanted.entity_types_size() < 2 || wanted.entity_types_size() > 6) {
    return ConditionError(v1::SD_CONDITION_BAD_ARGUMENT,
                          "a relationship type has 2 to 6 entity types");
  }
  Type type;
  for (const v1::NameOrNumber& reference : wanted.entity_types()) {
    ASSIGN_OR_RETURN(const Type* member, call.definitions.FindType(reference));
    type.add_entity_types(member->identity().number());
  }
  ASSIGN_OR_RETURN(
      const auto* own_class,
      call.definitions.Find(call.root().classes(), wanted.relationship_class(),
                            "relationship class"));
  type.set_relationship_class(own_class->identity().number());
  type.mutable_identity()->set_number(TakeNumber(call.mutable_root()));
  type.mutable_identity()->set_owner(call.at.scope);
  return FinishType(call, *call.mutable_root().add_types() = type);
}

absl::StatusOr<int32_t> CreatePair(const Call& call,
                                   const v1::AttributePair& wanted) {
  ASSIGN_OR_RETURN(const Part pair, FindBoth(call, wanted));
  const int32_t number = pair.attribute->identity().number();
  auto& attributes = *pair.type->mutable_attributes();
  if (Has(attributes, number))
    return ConditionError(v1::SD_CONDITION_ALREADY_EXISTS,
                          "the type has that attribute already");
  if (IsFree(*pair.attribute) || IsSpecial(number)) {
    return ConditionError(
        v1::SD_CONDITION_BAD_ARGUMENT,
        "a special, alias or variable-length attribute cannot be added "
        "to a type");
  }
  RETURN_IF_ERROR(
      Definitions::CheckRoom(attributes.size() - kSpecialAttributesOfAType,
                             kMaxAttributesOfAType, "attribute of the type"));
  attributes.Add(number);
  // The special ones stay last.
  std::rotate(attributes.end() - 1 - kSpecialAttributesOfAType,
              attributes.end() - 1, attributes.end());
  (*pair.type->mutable_pair_owners())[number] = call.at.scope;
  return 0;
}

absl::StatusOr<int32_t> Create(const Call& call,
                               const v1::SdCreateStructureRequest& request) {
  stored::DictionaryRoot& root = call.mutable_root();
  if (request.has_attribute())
    return CreateAttribute(call, request.attribute());
  if (request.has_relationship_type())
    return CreateRelationshipType(call, request.relationship_type());
  if (request.has_pair()) return CreatePair(call, request.pair());
  if (request.has_relationship_class()) {
    ASSIGN_OR_RETURN(const auto* created,
                     call.definitions.Define(
                         *root.mutable_classes(), request.relationship_class(),
                         call.at.scope, kMaxClasses, "relationship class"));
    return created->identity().number();
  }
  ASSIGN_OR_RETURN(
      Type * type,
      call.definitions.Define(
          *root.mutable_types(), request.entity_type(), call.at.scope,
          kMaxEntityTypes + kMaxRelationshipTypes, "entity type"));
  return FinishType(call, *type);
}

absl::Status Rename(const Call& call, const Part& part,
                    absl::string_view name) {
  if (FoldName(name).empty()) return absl::OkStatus();
  if (part.is_pair() || part.identity().internal_name().empty()) {
    return ConditionError(v1::SD_CONDITION_BAD_ARGUMENT,
                          "a pair or a relationship type has no name");
  }
  if (part.type != nullptr)
    return Definitions::Rename(call.root().types(), part.identity(), name);
  if (part.attribute != nullptr)
    return Definitions::Rename(call.root().attributes(), part.identity(), name);
  return Definitions::Rename(call.root().classes(), part.identity(), name);
}

absl::Status Reshape(const Part& part,
                     const v1::SdModifyStructureRequest& request) {
  if (request.length() == 0 && !request.has_edits()) return absl::OkStatus();
  if (part.attribute == nullptr || part.is_pair())
    return ConditionError(v1::SD_CONDITION_BAD_ARGUMENT,
                          "only an attribute has a length and edits");
  stored::Attribute& attribute = *part.attribute;
  const int32_t number = attribute.identity().number();
  if (IsSpecial(number) && number != kSensitivity && number != kIdNumber) {
    return ConditionError(v1::SD_CONDITION_NO_ACCESS,
                          "the dictionary itself sets this attribute");
  }
  RETURN_IF_ERROR(Shape(
      attribute, request.length() != 0 ? request.length() : attribute.length(),
      request.has_edits() ? request.edits().values() : attribute.edits()));
  const auto is_sensitivity = [](const v1::Value& edit) {
    return edit.integer() >= 0 && edit.integer() <= 2;
  };
  if (number != kSensitivity ||
      std::all_of(attribute.edits().begin(), attribute.edits().end(),
                  is_sensitivity))
    return absl::OkStatus();
  return ConditionError(v1::SD_CONDITION_BAD_VALUE,
                        "a sensitivity is 0, 1 or 2");
}

absl::Status InUse(absl::string_view users) {
  return ConditionError(v1::SD_CONDITION_IN_USE, users,
                        " use it; purge deletes them too");
}

void EndPair(const Call& call, Type& type, int32_t attribute) {
  EraseIf(*type.mutable_attributes(),
          [&](int32_t each) { return each == attribute; });
  type.mutable_pair_owners()->erase(attribute);
  call.ended_pairs.emplace(type.identity().number(), attribute);
}

absl::Status FreeAttribute(const Call& call, const stored::Attribute& attribute,
                           bool purge) {
  const int32_t number = attribute.identity().number();
  for (Type& type : *call.mutable_root().mutable_types()) {
    if (!Has(type.attributes(), number)) continue;
    if (!purge) return InUse("types");
    EndPair(call, type, number);
  }
  if (purge || !IsFree(attribute)) return absl::OkStatus();
  return VisitAll<stored::OccurrenceBody>(
      call.reader, nullptr, call.root(), 0,
      [&](const Place& place,
          const stored::OccurrenceBody& body) -> absl::StatusOr<bool> {
        if (body.values().contains(number) &&
            Numbered(call.root().types(), place.type) != nullptr)
          return InUse("values");
        return false;
      });
}

}  // namespace

v1::SdGetStructureResponse StructureOf(const Definitions& definitions,
                                       const stored::OccurrenceType& type,
                                       int32_t viewer) {
  v1::SdGetStructureResponse structure;
  v1::TypeDefinition& shown = *structure.add_types() =
      Describe(definitions, type, viewer);
  for (const stored::Attribute* attribute : definitions.AttributesOf(type)) {
    *structure.add_attributes() = Describe(definitions, *attribute, viewer);
    if (IsFree(*attribute)) continue;
    stored::Identity pair = attribute->identity();
    pair.set_owner(type.pair_owners().contains(pair.number())
                       ? type.pair_owners().at(pair.number())
                       : kCoreSetScope);
    *shown.add_attributes() = definitions.Describe(pair, viewer);
  }
  return structure;
}

absl::Status GetStructure(const Call& call,
                          const v1::SdGetStructureRequest& request,
                          v1::SdGetStructureResponse& response) {
  const Definitions& definitions = call.definitions;
  const int32_t viewer = call.at.scope;
  const bool all = !request.has_target();
  Part part;
  if (!all) {
    ASSIGN_OR_RETURN(part, FindPart(call, request.target()));
  }
  if (part.type != nullptr) {
    response = StructureOf(definitions, *part.type, viewer);
    return absl::OkStatus();
  }
  for (const stored::Attribute& each : call.root().attributes()) {
    if (all || &each == part.attribute)
      *response.add_attributes() = Describe(definitions, each, viewer);
  }
  for (const stored::RelationshipClass& each : call.root().classes()) {
    if (all || &each == part.relationship_class)
      *response.add_relationship_classes() =
          definitions.Describe(each.identity(), viewer);
  }
  for (const Type& each : call.root().types()) {
    if (all) *response.add_types() = Describe(definitions, each, viewer);
  }
  return absl::OkStatus();
}

absl::Status CreateStructure(const Call& call,
                             const v1::SdCreateStructureRequest& request,
                             v1::SdCreateStructureResponse& response) {
  RETURN_IF_ERROR(call.Require(v1::SCOPE_RIGHT_EXTEND));
  ASSIGN_OR_RETURN(const int32_t number, Create(call, request));
  response.set_number(number);
  return absl::OkStatus();
}

absl::Status ModifyStructure(const Call& call,
                             const v1::SdModifyStructureRequest& request,
                             v1::SdModifyStructureResponse&) {
  ASSIGN_OR_RETURN(const Part part, FindOwnPart(call, request.target()));
  if (part.owner() == kCoreSetScope &&
      (IsGiven(request.owner()) || request.length() != 0)) {
    return ConditionError(
        v1::SD_CONDITION_NO_ACCESS,
        "of the core set, only external names and edits can change");
  }
  RETURN_IF_ERROR(Rename(call, part, request.external_name()));
  RETURN_IF_ERROR(Reshape(part, request));
  ASSIGN_OR_RETURN(const int32_t owner,
                   call.definitions.NewOwner(
                       request.owner(), v1::SCOPE_RIGHT_EXTEND, part.owner()));
  if (part.is_pair()) {
    (*part.type->mutable_pair_owners())[part.attribute->identity().number()] =
        owner;
  } else {
    part.identity().set_owner(owner);
  }
  return absl::OkStatus();
}

absl::Status DeleteStructure(const Call& call,
                             const v1::SdDeleteStructureRequest& request,
                             v1::SdDeleteStructureResponse&) {
  ASSIGN_OR_RETURN(const Part part, FindOwnPart(call, request.target()));
  if (part.owner() == kCoreSetScope)
    return ConditionError(
        v1::SD_CONDITION_NO_ACCESS,
        "the core set and the special attributes cannot be deleted");
  if (part.is_pair()) {
    EndPair(call, *part.type, part.attribute->identity().number());
    return absl::OkStatus();
  }
  if (part.attribute != nullptr)
    RETURN_IF_ERROR(FreeAttribute(call, *part.attribute, request.purge()));
  // No two definitions of any kind have the same number.
  const int32_t number = part.identity().number();
  const auto is_it = [&](const auto& each) {
    return each.identity().number() == number;
  };
  const auto uses_it = [&](const Type& type) {
    return type.relationship_class() == number ||
           Has(type.entity_types(), number);
  };
  stored::DictionaryRoot& root = call.mutable_root();
  if (!request.purge() &&
      std::any_of(root.types().begin(), root.types().end(), uses_it))
    return InUse("relationship types");
  EraseIf(*root.mutable_types(),
          [&](const Type& type) { return is_it(type) || uses_it(type); });
  EraseIf(*root.mutable_attributes(), is_it);
  EraseIf(*root.mutable_classes(), is_it);
  return absl::OkStatus();
}

}  // namespace dsline::dictionary
