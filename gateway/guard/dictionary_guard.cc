#include "gateway/guard/dictionary_guard.h"

#include <algorithm>
#include <set>

#include "absl/strings/ascii.h"

namespace dsline {
namespace {

using dictionary::TypeInfo;

class GuardedPath final : public dictionary::AccessPath {
 public:
  GuardedPath(Guard guard, std::unique_ptr<dictionary::AccessPath> path)
      : guard_(std::move(guard)), path_(std::move(path)) {}

  const std::string& database() const override { return guard_.database(); }
  int32_t version_number() const override { return path_->version_number(); }
  int32_t language() const override { return path_->language(); }

  absl::StatusOr<TypeInfo> Describe(const v1::NameOrNumber& type) override {
    return path_->Describe(type);
  }

  absl::StatusOr<TypeInfo> Describe(const v1::RelationshipType& type) override {
    return path_->Describe(type);
  }

  absl::StatusOr<v1::SdCreateEntityResponse> CreateEntity(
      const v1::SdCreateEntityRequest& request) override {
    RETURN_IF_ERROR(
        Admit(request.entity_type(), request.attributes(), auth::kInsert)
            .status());
    return path_->CreateEntity(request);
  }

  absl::StatusOr<v1::SdGetEntityResponse> GetEntity(
      const v1::SdGetEntityRequest& request) override {
    ASSIGN_OR_RETURN(
        const auto allowed,
        Admit(request.entity_type(), request.attributes(), auth::kRead));
    ASSIGN_OR_RETURN(auto response, path_->GetEntity(request));
    KeepOnly(allowed, *response.mutable_entity());
    return response;
  }

  absl::StatusOr<v1::SdListEntitiesResponse> ListEntities(
      const v1::SdListEntitiesRequest& request) override {
    ASSIGN_OR_RETURN(
        const auto allowed,
        Admit(request.entity_type(), request.attributes(), auth::kRead));
    ASSIGN_OR_RETURN(auto response, path_->ListEntities(request));
    for (auto& entity : *response.mutable_entities()) KeepOnly(allowed, entity);
    return response;
  }

  absl::StatusOr<v1::SdCreateRelationshipResponse> CreateRelationship(
      const v1::SdCreateRelationshipRequest& request) override {
    RETURN_IF_ERROR(
        Admit(request.relationship_type(), request.attributes(), auth::kInsert)
            .status());
    return path_->CreateRelationship(request);
  }

  absl::StatusOr<v1::SdGetRelationshipResponse> GetRelationship(
      const v1::SdGetRelationshipRequest& request) override {
    ASSIGN_OR_RETURN(
        const auto allowed,
        Admit(request.relationship_type(), request.attributes(), auth::kRead));
    ASSIGN_OR_RETURN(auto response, path_->GetRelationship(request));
    KeepOnly(allowed, *response.mutable_relationship());
    return response;
  }

  absl::StatusOr<v1::SdListRelationshipsResponse> ListRelationships(
      const v1::SdListRelationshipsRequest& request) override {
    ASSIGN_OR_RETURN(
        const auto allowed,
        Admit(request.relationship_type(), request.attributes(), auth::kRead));
    ASSIGN_OR_RETURN(auto response, path_->ListRelationships(request));
    for (auto& each : *response.mutable_relationships())
      KeepOnly(allowed, each);
    return response;
  }

  absl::StatusOr<v1::SdCreateScopeResponse> CreateScope(
      const v1::SdCreateScopeRequest& request) override {
    RETURN_IF_ERROR(AdmitToWhole(auth::kInsert));
    return path_->CreateScope(request);
  }

  absl::StatusOr<v1::SdCreateDomainResponse> CreateDomain(
      const v1::SdCreateDomainRequest& request) override {
    RETURN_IF_ERROR(AdmitToWhole(auth::kInsert));
    return path_->CreateDomain(request);
  }

  absl::StatusOr<v1::SdCreateVersionResponse> CreateVersion(
      const v1::SdCreateVersionRequest& request) override {
    RETURN_IF_ERROR(AdmitToWhole(auth::kInsert));
    return path_->CreateVersion(request);
  }

  absl::StatusOr<v1::SdSetVersionStatusResponse> SetVersionStatus(
      const v1::SdSetVersionStatusRequest& request) override {
    RETURN_IF_ERROR(AdmitToWhole(auth::kUpdate));
    return path_->SetVersionStatus(request);
  }

 private:
  absl::Status AdmitToWhole(auth::Right right) {
    RETURN_IF_ERROR(guard_.Refresh().status());
    if ((guard_.OnDatabase() & right) != 0) return absl::OkStatus();
    return guard_.Refuse(right, "everything");
  }

  // Checks `right` on what names an occurrence and on each attribute that the
  // request refers to. Returns the numbers of all attributes that have it.
  template <typename TypeReference, typename References>
  absl::StatusOr<std::set<int32_t>> Admit(const TypeReference& reference,
                                          const References& attributes,
                                          auth::Right right) {
    RETURN_IF_ERROR(guard_.Refresh().status());
    ASSIGN_OR_RETURN(const TypeInfo type, path_->Describe(reference));
    const std::vector<ColumnInfo>& columns = type.table.columns;
    const size_t keys = columns.size() - type.attributes.size();
    std::set<int32_t> allowed;
    for (size_t i = 0; i < columns.size(); ++i) {
      const bool granted = (guard_.OnColumn(columns[i]) & right) != 0;
      if (i < keys) {
        if (granted) continue;
        return guard_.Refuse(right, type.table.name());
      }
      const TypeInfo::Attribute& attribute = type.attributes[i - keys];
      const auto names_it = [&](const auto& each) {
        return each.number() == attribute.number ||
               absl::EqualsIgnoreCase(absl::StripAsciiWhitespace(each.name()),
                                      attribute.name);
      };
      if (granted) {
        allowed.insert(attribute.number);
      } else if (std::any_of(attributes.begin(), attributes.end(), names_it)) {
        return guard_.Refuse(
            right, absl::StrCat(type.table.name(), "\\", columns[i].name()));
      }
    }
    return allowed;
  }

  static void KeepOnly(const std::set<int32_t>& allowed,
                       v1::Occurrence& occurrence) {
    auto& attributes = *occurrence.mutable_attributes();
    attributes.erase(std::remove_if(attributes.begin(), attributes.end(),
                                    [&](const v1::AttributeValue& each) {
                                      return !allowed.contains(each.number());
                                    }),
                     attributes.end());
  }

  Guard guard_;
  const std::unique_ptr<dictionary::AccessPath> path_;
};

}  // namespace

std::unique_ptr<dictionary::AccessPath> GuardDictionaryPath(
    Guard guard, std::unique_ptr<dictionary::AccessPath> path) {
  return std::make_unique<GuardedPath>(std::move(guard), std::move(path));
}

}  // namespace dsline
