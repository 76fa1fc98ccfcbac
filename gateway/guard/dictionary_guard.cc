#include "gateway/guard/dictionary_guard.h"

#include <algorithm>
#include <map>

#include "absl/strings/ascii.h"
#include "backends/dictionary/tables.h"
#include "backends/outcome.h"
#include "common/log.h"

namespace dsline {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::Message;

template <typename Request>
const Request* As(const Message& request) {
  return google::protobuf::DynamicCastToGenerated<Request>(&request);
}

template <typename... Requests>
bool IsOneOf(const Message& request) {
  return ((request.GetDescriptor() == Requests::descriptor()) || ...);
}

template <typename Request>
v1::StructureReference TypeIn(const Request& request) {
  v1::StructureReference type;
  if constexpr (requires { request.entity_type(); })
    *type.mutable_entity_type() = request.entity_type();
  if constexpr (requires { request.relationship_type(); }) {
    if (!type.has_entity_type() || request.has_relationship_type())
      *type.mutable_relationship_type() = request.relationship_type();
  }
  return type;
}

// The user's rights in the columns of one type.
class TypeRights {
 public:
  TypeRights(const Guard& guard, v1::SdGetStructureResponse structure)
      : guard_(guard),
        structure_(std::move(structure)),
        table_(dictionary::DescribeType(structure_)),
        keys_(static_cast<int>(table_.columns.size()) -
              structure_.attributes_size()) {}

  absl::Status OnNames(auth::Right right) const {
    return OnFirst(keys_, right);
  }
  absl::Status OnAll(auth::Right right) const {
    return OnFirst(static_cast<int>(table_.columns.size()), right);
  }

  // `reference` has a name() and a number(), either of which may mean one.
  template <typename Reference>
  absl::Status On(const Reference& reference, auth::Right right) const {
    for (int index = 0; index < structure_.attributes_size(); ++index) {
      const v1::Definition& attribute =
          structure_.attributes(index).definition();
      if ((reference.number() == attribute.number() ||
           absl::EqualsIgnoreCase(absl::StripAsciiWhitespace(reference.name()),
                                  attribute.name())) &&
          !Has(keys_ + index, right)) {
        return guard_.Refuse(right, absl::StrCat(table_.name(), "\\",
                                                 attribute.internal_name()));
      }
    }
    return absl::OkStatus();
  }

  template <typename References>
  absl::Status OnEach(const References& references, auth::Right right) const {
    for (const auto& reference : references)
      RETURN_IF_ERROR(On(reference, right));
    return absl::OkStatus();
  }

  void KeepReadable(v1::Occurrence& occurrence) const {
    auto& attributes = *occurrence.mutable_attributes();
    attributes.erase(std::remove_if(attributes.begin(), attributes.end(),
                                    [&](const v1::AttributeValue& each) {
                                      return !On(each, auth::kRead).ok();
                                    }),
                     attributes.end());
  }

 private:
  bool Has(int column, auth::Right right) const {
    return (guard_.OnColumn(table_.columns[column]) & right) != 0;
  }

  absl::Status OnFirst(int count, auth::Right right) const {
    for (int column = 0; column < count; ++column) {
      if (!Has(column, right)) return guard_.Refuse(right, table_.name());
    }
    return absl::OkStatus();
  }

  const Guard& guard_;
  const v1::SdGetStructureResponse structure_;
  const TableInfo table_;
  const int keys_;
};

template <typename Request>
bool SetsLink(const Request& request) {
  if constexpr (requires { request.has_common(); }) {
    return request.has_common();
  } else {
    return !request.common().empty();
  }
}

class GuardedDictionaryPath final : public dictionary::AccessPath {
 public:
  GuardedDictionaryPath(Guard guard, auth::Throttle& guesses,
                        DictionaryOpenTerms terms,
                        std::unique_ptr<dictionary::AccessPath> path)
      : guard_(std::move(guard)),
        guesses_(guesses),
        terms_(terms),
        scope_at_open_(GrantedScope()),
        path_(std::move(path)) {}

  absl::Status CheckStillAllowed() override {
    RETURN_IF_ERROR(guard_.Refresh().status());
    RETURN_IF_ERROR(guard_.CheckReach());
    if (terms_.for_writers) RETURN_IF_ERROR(guard_.CheckMayKeepOthersOut());
    if (!terms_.granted_scope || GrantedScope() == scope_at_open_)
      return absl::OkStatus();
    return PermissionDenied("user ", guard_.principal().user().name,
                            " has been granted another scope in ",
                            guard_.database());
  }

  absl::Status Invoke(const Message& request, Message& response) override {
    const auto forward = [&] { return path_->Invoke(request, response); };
    if (IsOneOf<v1::SdUnlockRequest, v1::SdCloseRequest>(request))
      return forward();
    RETURN_IF_ERROR(CheckStillAllowed());
    types_.clear();
    if (guard_.Throughout() != auth::kAllRights)
      RETURN_IF_ERROR(Admit(request));
    if (IsOneOf<v1::SdSwitchRequest, v1::SdModifyScopeRequest,
                v1::SdDeleteScopeRequest>(request)) {
      return TryScopePassword(guesses_, guard_, forward);
    }
    RETURN_IF_ERROR(forward());
    if (!types_.empty()) Filter(types_.begin()->second, response);
    return absl::OkStatus();
  }

 private:
  // nullopt for an administrator, who is the dictionary's.
  std::optional<std::string> GrantedScope() const {
    if (guard_.principal().user().administrator) return std::nullopt;
    return guard_.principal().permissions().DictionaryScope(guard_.database());
  }

  absl::Status Admit(const Message& request) {
    if (const auto* get = As<v1::SdGetEntityRequest>(request))
      return AdmitRead(*get);
    if (const auto* list = As<v1::SdListEntitiesRequest>(request))
      return AdmitRead(*list);
    if (const auto* get = As<v1::SdGetRelationshipRequest>(request))
      return AdmitRead(*get);
    if (const auto* list = As<v1::SdListRelationshipsRequest>(request))
      return AdmitRead(*list);
    if (const auto* create = As<v1::SdCreateEntityRequest>(request))
      return AdmitCreate(*create);
    if (const auto* create = As<v1::SdCreateRelationshipRequest>(request))
      return AdmitCreate(*create);
    if (const auto* modify = As<v1::SdModifyEntityRequest>(request)) {
      if (!modify->external_name().empty())
        RETURN_IF_ERROR(AdmitToNames(*modify, auth::kUpdate));
      return AdmitModify(*modify);
    }
    if (const auto* modify = As<v1::SdModifyRelationshipRequest>(request))
      return AdmitModify(*modify);
    if (const auto* remove = As<v1::SdDeleteEntityRequest>(request))
      return AdmitDelete(*remove);
    if (const auto* remove = As<v1::SdDeleteRelationshipRequest>(request))
      return AdmitDelete(*remove);
    if (const auto* synonym = As<v1::SdCreateSynonymRequest>(request))
      return AdmitToNames(*synonym, auth::kUpdate);
    if (const auto* synonym = As<v1::SdDeleteSynonymRequest>(request))
      return AdmitToNames(*synonym, auth::kUpdate);
    if (const auto* inspect = As<v1::SdInspectOccurrenceRequest>(request))
      return AdmitToNames(inspect->occurrence(), auth::kRead);
    if (const auto* associate = As<v1::SdSetAssociationRequest>(request);
        associate != nullptr && !associate->has_domain()) {
      return AdmitToNames(associate->occurrence(), auth::kUpdate);
    }
    if (const auto* batch = As<v1::SdBatchRequest>(request))
      return AdmitEach(*batch);
    return AdmitToDefinitions(request);
  }

  absl::Status AdmitEach(const v1::SdBatchRequest& batch) {
    for (const v1::SdChange& change : batch.changes()) {
      if (const auto* field = v1::SdChange::descriptor()->FindFieldByNumber(
              change.change_case())) {
        RETURN_IF_ERROR(
            Admit(v1::SdChange::GetReflection()->GetMessage(change, field)));
      }
    }
    return absl::OkStatus();
  }

  absl::Status AdmitToDefinitions(const Message& request) const {
    if (IsOneOf<v1::SdSwitchRequest, v1::SdGetStructureRequest,
                v1::SdListVersionsRequest>(request))
      return absl::OkStatus();
    // These reach into every table.
    if (IsOneOf<v1::SdCopyVersionRequest>(request))
      return Require(guard_.Throughout(), auth::kInsert);
    if (IsOneOf<v1::SdDeleteStructureRequest, v1::SdDeleteDomainRequest,
                v1::SdDeleteVersionRequest>(request)) {
      return Require(guard_.Throughout(), auth::kDelete);
    }
    const auth::Right right =
        IsOneOf<v1::SdListScopesRequest, v1::SdListDomainsRequest,
                v1::SdLockRequest>(request)
            ? auth::kRead
        : IsOneOf<v1::SdCreateStructureRequest, v1::SdCreateScopeRequest,
                  v1::SdCreateDomainRequest, v1::SdCreateVersionRequest>(
              request)
            ? auth::kInsert
        : IsOneOf<v1::SdDeleteScopeRequest>(request) ? auth::kDelete
                                                     : auth::kUpdate;
    return Require(guard_.OnDatabase(), right);
  }

  absl::Status Require(auth::Rights held, auth::Right right) const {
    return (held & right) != 0 ? absl::OkStatus()
                               : guard_.Refuse(right, "everything");
  }

  template <typename Request>
  absl::StatusOr<const TypeRights*> RightsIn(const Request& request) {
    v1::SdGetStructureRequest question;
    *question.mutable_target() = TypeIn(request);
    const std::string key = question.SerializeAsString();
    if (!types_.contains(key)) {
      ASSIGN_OR_RETURN(auto structure,
                       path_->Call<v1::SdGetStructureResponse>(question));
      if (structure.types_size() != 1)
        return DataLoss("the node's description of the type is faulty");
      types_.try_emplace(key, guard_, std::move(structure));
    }
    return &types_.at(key);
  }

  template <typename Request>
  absl::Status AdmitToNames(const Request& request, auth::Right right) {
    ASSIGN_OR_RETURN(const TypeRights* rights, RightsIn(request));
    return rights->OnNames(right);
  }

  template <typename Request>
  absl::Status AdmitRead(const Request& request) {
    ASSIGN_OR_RETURN(const TypeRights* rights, RightsIn(request));
    RETURN_IF_ERROR(rights->OnNames(auth::kRead));
    if constexpr (requires { request.filter(); })
      RETURN_IF_ERROR(rights->On(request.filter().alias(), auth::kRead));
    return rights->OnEach(request.attributes(), auth::kRead);
  }

  template <typename Request>
  absl::Status AdmitCreate(const Request& request) {
    ASSIGN_OR_RETURN(const TypeRights* rights, RightsIn(request));
    RETURN_IF_ERROR(SetsLink(request) ? rights->OnAll(auth::kInsert)
                                      : rights->OnNames(auth::kInsert));
    return rights->OnEach(request.attributes(), auth::kInsert);
  }

  template <typename Request>
  absl::Status AdmitModify(const Request& request) {
    ASSIGN_OR_RETURN(const TypeRights* rights, RightsIn(request));
    RETURN_IF_ERROR(rights->OnNames(auth::kRead));
    if (SetsLink(request) || request.attributes().empty()) {
      RETURN_IF_ERROR(SetsLink(request) ? rights->OnAll(auth::kUpdate)
                                        : rights->OnNames(auth::kUpdate));
    }
    return rights->OnEach(request.attributes(), auth::kUpdate);
  }

  template <typename Request>
  absl::Status AdmitDelete(const Request& request) {
    ASSIGN_OR_RETURN(const TypeRights* rights, RightsIn(request));
    return rights->OnAll(auth::kDelete);
  }

  // Every occurrence in a reply is a field of the reply itself.
  static void Filter(const TypeRights& rights, Message& response) {
    const Descriptor& type = *response.GetDescriptor();
    for (int index = 0; index < type.field_count(); ++index) {
      const auto* field = type.field(index);
      if (field->message_type() != v1::Occurrence::descriptor()) continue;
      const auto* reflection = response.GetReflection();
      if (!field->is_repeated()) {
        rights.KeepReadable(static_cast<v1::Occurrence&>(
            *reflection->MutableMessage(&response, field)));
        continue;
      }
      for (int each = 0; each < reflection->FieldSize(response, field);
           ++each) {
        rights.KeepReadable(static_cast<v1::Occurrence&>(
            *reflection->MutableRepeatedMessage(&response, field, each)));
      }
    }
  }

  Guard guard_;
  auth::Throttle& guesses_;
  const DictionaryOpenTerms terms_;
  const std::optional<std::string> scope_at_open_;
  const std::unique_ptr<dictionary::AccessPath> path_;
  // The types that the call in progress names, by their references.
  std::map<std::string, TypeRights> types_;
};

}  // namespace

absl::Status TryScopePassword(auth::Throttle& guesses, const Guard& guard,
                              absl::FunctionRef<absl::Status()> call) {
  const std::string attempt =
      absl::StrCat(guard.principal().user().name, " on ", guard.database());
  RETURN_IF_ERROR(guesses.Admit(attempt));
  absl::Status status = call();
  // Success forgives nothing, since it may be with another scope.
  if (const std::optional<Outcome> outcome = Outcome::From(status);
      outcome && outcome->number == v1::SD_CONDITION_BAD_SCOPE_OR_PASSWORD) {
    guesses.RecordFailure(attempt);
    LogWarning("wrong scope or password from " + attempt);
  }
  return status;
}

std::unique_ptr<dictionary::AccessPath> GuardDictionaryPath(
    Guard guard, auth::Throttle& guesses, DictionaryOpenTerms terms,
    std::unique_ptr<dictionary::AccessPath> path) {
  return std::make_unique<GuardedDictionaryPath>(std::move(guard), guesses,
                                                 terms, std::move(path));
}

}  // namespace dsline
