#include <algorithm>
#include <limits>
#include <set>

#include "backends/dictionary/local/intrinsics.h"
#include "backends/dictionary/local/occurrences/attributes.h"
#include "backends/dictionary/local/occurrences/occurrences.h"
#include "store/codec.h"

namespace dsline::dictionary {
namespace {

using Named = Occurrences::Named;
using AttributeValues = Repeated<v1::AttributeValue>;

constexpr int64_t kPositionStep = 1000;

References ListOf(const v1::NameOrNumber& entity) {
  References list;
  if (IsGiven(entity)) *list.Add() = entity;
  return list;
}

// Changes the occurrences of one type in the path's version.
class Editor {
 public:
  template <typename TypeReference>
  static absl::StatusOr<Editor> Open(const Call& call,
                                     const TypeReference& reference) {
    RETURN_IF_ERROR(call.Require(v1::SCOPE_RIGHT_CREATE));
    ASSIGN_OR_RETURN(const auto* type, call.definitions.FindType(reference));
    Editor editor(call, *type);
    const stored::Version& version = editor.all_.version();
    if (Definitions::StatusOf(version) == kTest) return editor;
    return ConditionError(v1::SD_CONDITION_VERSION_FROZEN, "version ",
                          call.definitions.NameOf(version.identity()),
                          " is not in test status");
  }

  const Occurrences& all() const { return all_; }

  // A new occurrence with default values, or the one numbered `existing` taken
  // over from another version.
  absl::StatusOr<Named> Start(int32_t existing,
                              const stored::Identity& names) const {
    Named named;
    Occurrence& occurrence = named.occurrence;
    if (existing == 0) {
      ASSIGN_OR_RETURN(const int32_t number,
                       all_.store().NewNumber(*call_.writer));
      stored::Identity& identity = *occurrence.header.mutable_identity();
      identity = names;
      identity.set_number(number);
      identity.set_owner(call_.at.scope);
    } else {
      ASSIGN_OR_RETURN(const auto header,
                       all_.store().ReadHeader(call_.reader, existing));
      ASSIGN_OR_RETURN(const auto here,
                       all_.store().Read(call_.reader, existing));
      if (!header || here ||
          !call_.definitions.Owns(call_.at.scope, header->identity().owner()))
        return Exists();
      occurrence.header = *header;
    }
    for (const int32_t number : all_.type().attributes()) {
      if (number <= kScopeChanged || number == kRelationshipPosition) continue;
      ValuesFor(number, occurrence)
          .insert({number,
                   DefaultOf(*Numbered(call_.root().attributes(), number))});
    }
    (*occurrence.body.mutable_values())[kDateCreated].set_text(
        ShowTime(call_.now));
    return named;
  }

  absl::Status Exists() const {
    return ConditionError(v1::SD_CONDITION_ALREADY_EXISTS,
                          all_.type().entity_types().empty()
                              ? "an entity of this type and name"
                              : "this relationship",
                          " already exists in the domain");
  }

  // Sets the link and the attributes, and stores the result.
  absl::Status Save(Named& named, const References& common,
                    const AttributeValues& attributes, bool is_new) const {
    Occurrence& occurrence = named.occurrence;
    const Access access =
        AccessOf(call_.definitions, call_.at.scope, occurrence.header);
    if (access < kModifyAccess) {
      return ConditionError(v1::SD_CONDITION_NO_ACCESS, "scope ",
                            call_.definitions.ScopeName(call_.at.scope),
                            " may only read this occurrence");
    }
    auto& values = *occurrence.body.mutable_values();
    const v1::Value former_position = values.contains(kRelationshipPosition)
                                          ? values.at(kRelationshipPosition)
                                          : v1::Value();
    if (!common.empty()) RETURN_IF_ERROR(Link(named, common));
    std::set<int32_t> given;
    for (const v1::AttributeValue& entry : attributes) {
      ASSIGN_OR_RETURN(const auto* attribute, all_.FindAttribute(entry));
      const int32_t number = attribute->identity().number();
      const std::string& name = call_.definitions.NameOf(attribute->identity());
      if (!given.insert(number).second)
        return ConditionError(v1::SD_CONDITION_BAD_ARGUMENT, name,
                              " is given twice");
      if (number <= kScopeChanged && (is_new || number != kScopeOwner)) {
        return ConditionError(v1::SD_CONDITION_BAD_ARGUMENT, name,
                              " is set by the dictionary itself");
      }
      if ((number == kScopeOwner || number == kSensitivity) &&
          access != kOwnerAccess) {
        return ConditionError(v1::SD_CONDITION_NO_ACCESS,
                              "only the owner can set ", name);
      }
      if (occurrence.body.common() != 0 && !IsSpecial(number)) {
        return ConditionError(
            v1::SD_CONDITION_BAD_LINK, name,
            " is shared with a common occurrence, and can be set only there");
      }
      RETURN_IF_ERROR(Set(*attribute, entry.value(), occurrence));
    }
    if (!occurrence.header.entities().empty())
      RETURN_IF_ERROR(SettlePosition(occurrence, former_position));
    values[kDateChanged].set_text(ShowTime(call_.now));
    values[kScopeChanged].set_integer(call_.at.scope);
    return all_.store().Write(*call_.writer, occurrence);
  }

  absl::Status Delete(const Named& named) const {
    RETURN_IF_ERROR(call_.definitions.RequireOwner(
        call_.at.scope, named.occurrence.header.identity().owner(),
        "occurrence"));
    const int32_t number = named.occurrence.number();
    for (const stored::OccurrenceType& type : call_.root().types()) {
      const auto& members = type.entity_types();
      if (std::count(members.begin(), members.end(),
                     all_.type().identity().number()) == 0)
        continue;
      RETURN_IF_ERROR(Editor(call_, type).EraseThoseWith(number));
    }
    return Erase(number);
  }

 private:
  Editor(const Call& call, const stored::OccurrenceType& type)
      : call_(call), all_(call.definitions, call.at, type, call.reader) {}

  static google::protobuf::Map<int32_t, v1::Value>& ValuesFor(
      int32_t attribute, Occurrence& occurrence) {
    return attribute == kSensitivity || attribute == kIdNumber
               ? *occurrence.header.mutable_values()
               : *occurrence.body.mutable_values();
  }

  absl::Status Link(Named& named, const References& common) const {
    stored::OccurrenceBody& body = named.occurrence.body;
    if (common.size() == 1 && IsNull(common[0])) {
      // Its own special values are not overwritten.
      body.mutable_values()->insert(named.shared.values().begin(),
                                    named.shared.values().end());
      body.clear_common();
      return absl::OkStatus();
    }
    ASSIGN_OR_RETURN(const Occurrences there, all_.Common());
    ASSIGN_OR_RETURN(const Named target, there.Get(common));
    body.set_common(target.occurrence.number());
    for (const stored::Attribute& attribute : call_.root().attributes()) {
      if (!IsSpecial(attribute.identity().number()))
        body.mutable_values()->erase(attribute.identity().number());
    }
    return absl::OkStatus();
  }

  absl::Status Set(const stored::Attribute& attribute, const v1::Value& value,
                   Occurrence& occurrence) const {
    const int32_t number = attribute.identity().number();
    const std::string& name = call_.definitions.NameOf(attribute.identity());
    auto& values = ValuesFor(number, occurrence);
    if (number == kScopeOwner) {
      v1::NameOrNumber scope;
      scope.set_name(value.text());
      if (!IsGiven(scope))
        return ConditionError(v1::SD_CONDITION_BAD_VALUE, name,
                              " takes the name of a scope");
      ASSIGN_OR_RETURN(
          const int32_t owner,
          call_.definitions.NewOwner(scope, v1::SCOPE_RIGHT_CREATE, 0));
      occurrence.header.mutable_identity()->set_owner(owner);
      occurrence.header.mutable_associations()->erase(owner);
    } else if (value.kind_case() != v1::Value::KIND_NOT_SET) {
      ASSIGN_OR_RETURN(values[number], Conform(attribute, name, value));
      if (number == kSensitivity &&
          (value.integer() < 0 || value.integer() > kModifyAccess)) {
        return ConditionError(v1::SD_CONDITION_BAD_VALUE, name,
                              " takes 0, 1 or 2");
      }
    } else if (IsFree(attribute) || number == kRelationshipPosition) {
      values.erase(number);
    } else {
      values[number] = DefaultOf(attribute);
    }
    return absl::OkStatus();
  }

  absl::Status SettlePosition(Occurrence& relationship,
                              const v1::Value& former) const {
    const int32_t first = relationship.header.entities(0);
    v1::Value& position =
        (*relationship.body.mutable_values())[kRelationshipPosition];
    if (!position.has_integer()) {
      ASSIGN_OR_RETURN(const auto last,
                       all_.store().LastPosition(call_.reader, first));
      position.set_integer(
          std::min<int64_t>(last.value_or(0) + kPositionStep,
                            std::numeric_limits<int32_t>::max()));
    }
    if (former.has_integer() && former.integer() == position.integer())
      return absl::OkStatus();
    ASSIGN_OR_RETURN(
        const bool taken,
        all_.store().HasPosition(call_.reader, first, position.integer()));
    if (!taken) return absl::OkStatus();
    return ConditionError(v1::SD_CONDITION_BAD_VALUE, "RELATIONSHIP-POSITION ",
                          position.integer(),
                          " is taken under this first entity");
  }

  absl::Status Erase(int32_t number) const {
    for (const auto& [domain, version] :
         call_.definitions.LinkedTo(call_.at.version)) {
      ASSIGN_OR_RETURN(const auto linked,
                       all_.At(*domain, version->identity().number())
                           .store()
                           .LinkedTo(call_.reader, number));
      if (linked.empty()) continue;
      return ConditionError(v1::SD_CONDITION_IN_USE,
                            "a local occurrence is linked to this one, or to a "
                            "relationship that it is in");
    }
    return all_.store().Erase(*call_.writer, call_.domain(), number);
  }

  // Also those that the scope cannot see.
  absl::Status EraseThoseWith(int32_t entity) const {
    std::vector<int32_t> doomed;
    for (store::PrefixScan scan = all_.store().List(call_.reader, 0, "");;) {
      ASSIGN_OR_RETURN(const auto item, scan.Next());
      if (!item) break;
      ASSIGN_OR_RETURN(const uint32_t number,
                       store::DecodeNumber<uint32_t>(item->value));
      ASSIGN_OR_RETURN(
          const auto header,
          all_.store().ReadHeader(call_.reader, static_cast<int32_t>(number)));
      if (header && std::count(header->entities().begin(),
                               header->entities().end(), entity) > 0) {
        doomed.push_back(header->identity().number());
      }
    }
    for (const int32_t number : doomed) RETURN_IF_ERROR(Erase(number));
    return absl::OkStatus();
  }

  const Call& call_;
  Occurrences all_;
};

template <typename Request, typename Response>
absl::Status Run(Intrinsic<Request, Response>* intrinsic, const Call& call,
                 const Request& request) {
  Response ignored;
  return intrinsic(call, request, ignored);
}

absl::Status Run(const Call& call, const v1::SdChange& change) {
  switch (change.change_case()) {
    case v1::SdChange::kCreateEntity:
      return Run(CreateEntity, call, change.create_entity());
    case v1::SdChange::kModifyEntity:
      return Run(ModifyEntity, call, change.modify_entity());
    case v1::SdChange::kDeleteEntity:
      return Run(DeleteEntity, call, change.delete_entity());
    case v1::SdChange::kCreateRelationship:
      return Run(CreateRelationship, call, change.create_relationship());
    case v1::SdChange::kModifyRelationship:
      return Run(ModifyRelationship, call, change.modify_relationship());
    case v1::SdChange::kDeleteRelationship:
      return Run(DeleteRelationship, call, change.delete_relationship());
    default:
      return ConditionError(v1::SD_CONDITION_BAD_ARGUMENT, "it is empty");
  }
}

}  // namespace

absl::Status CreateEntity(const Call& call,
                          const v1::SdCreateEntityRequest& request,
                          v1::SdCreateEntityResponse& response) {
  ASSIGN_OR_RETURN(const Editor editor,
                   Editor::Open(call, request.entity_type()));
  ASSIGN_OR_RETURN(const stored::Identity names, ParseNewName(request.name()));
  const OccurrenceStore& store = editor.all().store();
  ASSIGN_OR_RETURN(
      const int32_t by_internal,
      store.FindName(call.reader, NameMode::kInternal, names.internal_name()));
  ASSIGN_OR_RETURN(
      const int32_t by_external,
      store.FindName(call.reader, NameMode::kExternal, names.external_name()));
  ASSIGN_OR_RETURN(
      Named entity,
      editor.Start(by_internal != 0 ? by_internal : by_external, names));
  // One that another version has must be called by its own names.
  const stored::Identity& found = entity.occurrence.header.identity();
  const auto differs = [](const std::string& given, const std::string& own) {
    return !FoldName(given).empty() && FoldName(given) != own;
  };
  if (differs(request.name().internal(), found.internal_name()) ||
      differs(request.name().external(), found.external_name())) {
    return editor.Exists();
  }
  response.set_number(found.number());
  return editor.Save(entity, ListOf(request.common()), request.attributes(),
                     /*is_new=*/true);
}

absl::Status ModifyEntity(const Call& call,
                          const v1::SdModifyEntityRequest& request,
                          v1::SdModifyEntityResponse&) {
  ASSIGN_OR_RETURN(const Editor editor,
                   Editor::Open(call, request.entity_type()));
  ASSIGN_OR_RETURN(Named entity, editor.all().Get(request.entity()));
  stored::Identity& identity = *entity.occurrence.header.mutable_identity();
  if (const std::string name = FoldName(request.external_name());
      !name.empty() && name != identity.external_name()) {
    RETURN_IF_ERROR(call.definitions.RequireOwner(call.at.scope,
                                                  identity.owner(), "entity"));
    ASSIGN_OR_RETURN(*identity.mutable_external_name(), ParseName(name));
    RETURN_IF_ERROR(editor.all().CheckNameFree(NameMode::kExternal, name));
  }
  return editor.Save(entity, ListOf(request.common()), request.attributes(),
                     /*is_new=*/false);
}

absl::Status DeleteEntity(const Call& call,
                          const v1::SdDeleteEntityRequest& request,
                          v1::SdDeleteEntityResponse&) {
  ASSIGN_OR_RETURN(const Editor editor,
                   Editor::Open(call, request.entity_type()));
  ASSIGN_OR_RETURN(const Named entity, editor.all().Get(request.entity()));
  return editor.Delete(entity);
}

absl::Status CreateRelationship(const Call& call,
                                const v1::SdCreateRelationshipRequest& request,
                                v1::SdCreateRelationshipResponse& response) {
  ASSIGN_OR_RETURN(const Editor editor,
                   Editor::Open(call, request.relationship_type()));
  ASSIGN_OR_RETURN(
      const auto entities,
      editor.all().ResolveEntities(request.entities(), /*allow_any=*/false));
  ASSIGN_OR_RETURN(const int32_t existing,
                   editor.all().store().FindEntityList(call.reader, entities));
  ASSIGN_OR_RETURN(Named relationship, editor.Start(existing, {}));
  relationship.occurrence.header.mutable_entities()->Assign(entities.begin(),
                                                            entities.end());
  response.set_number(relationship.occurrence.number());
  return editor.Save(relationship, request.common(), request.attributes(),
                     /*is_new=*/true);
}

absl::Status ModifyRelationship(const Call& call,
                                const v1::SdModifyRelationshipRequest& request,
                                v1::SdModifyRelationshipResponse&) {
  ASSIGN_OR_RETURN(const Editor editor,
                   Editor::Open(call, request.relationship_type()));
  ASSIGN_OR_RETURN(Named relationship, editor.all().Get(request.entities()));
  return editor.Save(relationship, request.common(), request.attributes(),
                     /*is_new=*/false);
}

absl::Status DeleteRelationship(const Call& call,
                                const v1::SdDeleteRelationshipRequest& request,
                                v1::SdDeleteRelationshipResponse&) {
  ASSIGN_OR_RETURN(const Editor editor,
                   Editor::Open(call, request.relationship_type()));
  ASSIGN_OR_RETURN(const Named relationship,
                   editor.all().Get(request.entities()));
  return editor.Delete(relationship);
}

absl::Status Batch(const Call& call, const v1::SdBatchRequest& request,
                   v1::SdBatchResponse&) {
  for (int index = 0; index < request.changes_size(); ++index) {
    const absl::Status status = Run(call, request.changes(index));
    if (const std::optional<Outcome> outcome = Outcome::From(status)) {
      return outcome->ToStatus(
          absl::StrCat("change ", index + 1, ": ", status.message()));
    }
    RETURN_IF_ERROR(status);
  }
  return absl::OkStatus();
}

}  // namespace dsline::dictionary
