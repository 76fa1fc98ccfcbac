#include "backends/dictionary/local/local_path.h"

#include <algorithm>
#include <initializer_list>

#include "absl/functional/function_ref.h"
#include "absl/strings/str_join.h"
#include "backends/dictionary/local/environment.h"
#include "backends/dictionary/local/occurrences.h"
#include "backends/dictionary/local/type_tables.h"

namespace dsline::dictionary {
namespace {

using Modes = std::initializer_list<int>;
constexpr Modes kAnyMode = {1, 2, 3, 4, 5};
constexpr Modes kReadModes = {1, 2, 3, 5};
constexpr Modes kUpdateModes = {2, 3};
constexpr Modes kExclusiveMode = {3};

// Fills `found` with one page, and returns the token of the next.
absl::StatusOr<std::string> ReadPage(
    const Occurrences& occurrences, const References& pattern,
    const References& attributes, const v1::Page& page,
    google::protobuf::RepeatedPtrField<v1::Occurrence>& found) {
  constexpr int kLargestPage = 1000;
  constexpr size_t kEnoughBytes = size_t{1} << 20;
  if (page.size() < 0) {
    return Stop(v1::SD_CONDITION_BAD_ARGUMENT, "page.size is negative");
  }
  const int size =
      page.size() == 0 ? kLargestPage : std::min(page.size(), kLargestPage);
  ASSIGN_OR_RETURN(auto listing, occurrences.List(pattern, page.token()));
  size_t bytes = 0;
  while (true) {
    std::string place = listing.place();
    ASSIGN_OR_RETURN(const auto named, listing.Next());
    if (!named) return "";
    if (found.size() == size || bytes >= kEnoughBytes) return place;
    ASSIGN_OR_RETURN(*found.Add(), occurrences.Present(*named, attributes));
    bytes += found.rbegin()->ByteSizeLong();
  }
}

class LocalPath final : public AccessPath {
 public:
  LocalPath(store::Store& store, Clock clock, OpenModes::Claim claim,
            const Standpoint& standpoint, int32_t language)
      : store_(store),
        clock_(std::move(clock)),
        claim_(std::move(claim)),
        standpoint_(standpoint),
        language_(language) {}

  const std::string& database() const override { return claim_->database; }
  int32_t version_number() const override { return standpoint_.version; }
  int32_t language() const override { return language_; }

  absl::StatusOr<TypeInfo> Describe(const v1::NameOrNumber& type) override {
    return DescribeAny(type);
  }

  absl::StatusOr<TypeInfo> Describe(const v1::RelationshipType& type) override {
    return DescribeAny(type);
  }

  absl::StatusOr<v1::SdCreateEntityResponse> CreateEntity(
      const v1::SdCreateEntityRequest& request) override {
    return Create<v1::SdCreateEntityResponse>(
        request.entity_type(), [&](const Occurrences& all, auto& writer) {
          return all.CreateEntity(writer, request.name(), request.attributes(),
                                  clock_());
        });
  }

  absl::StatusOr<v1::SdGetEntityResponse> GetEntity(
      const v1::SdGetEntityRequest& request) override {
    v1::SdGetEntityResponse response;
    RETURN_IF_ERROR(Read(
        request.entity_type(), [&](const Occurrences& all) -> absl::Status {
          ASSIGN_OR_RETURN(const auto entity, all.GetEntity(request.entity()));
          ASSIGN_OR_RETURN(*response.mutable_entity(),
                           all.Present(entity, request.attributes()));
          return absl::OkStatus();
        }));
    return response;
  }

  absl::StatusOr<v1::SdListEntitiesResponse> ListEntities(
      const v1::SdListEntitiesRequest& request) override {
    v1::SdListEntitiesResponse response;
    RETURN_IF_ERROR(Read(
        request.entity_type(), [&](const Occurrences& all) -> absl::Status {
          ASSIGN_OR_RETURN(
              *response.mutable_next_page_token(),
              ReadPage(all, {}, request.attributes(), request.page(),
                       *response.mutable_entities()));
          return absl::OkStatus();
        }));
    return response;
  }

  absl::StatusOr<v1::SdCreateRelationshipResponse> CreateRelationship(
      const v1::SdCreateRelationshipRequest& request) override {
    return Create<v1::SdCreateRelationshipResponse>(
        request.relationship_type(), [&](const Occurrences& all, auto& writer) {
          return all.CreateRelationship(writer, request.entities(),
                                        request.attributes(), clock_());
        });
  }

  absl::StatusOr<v1::SdGetRelationshipResponse> GetRelationship(
      const v1::SdGetRelationshipRequest& request) override {
    v1::SdGetRelationshipResponse response;
    RETURN_IF_ERROR(
        Read(request.relationship_type(),
             [&](const Occurrences& all) -> absl::Status {
               ASSIGN_OR_RETURN(const auto found,
                                all.GetRelationship(request.entities()));
               ASSIGN_OR_RETURN(*response.mutable_relationship(),
                                all.Present(found, request.attributes()));
               return absl::OkStatus();
             }));
    return response;
  }

  absl::StatusOr<v1::SdListRelationshipsResponse> ListRelationships(
      const v1::SdListRelationshipsRequest& request) override {
    v1::SdListRelationshipsResponse response;
    RETURN_IF_ERROR(Read(request.relationship_type(),
                         [&](const Occurrences& all) -> absl::Status {
                           ASSIGN_OR_RETURN(
                               *response.mutable_next_page_token(),
                               ReadPage(all, request.entities(),
                                        request.attributes(), request.page(),
                                        *response.mutable_relationships()));
                           return absl::OkStatus();
                         }));
    return response;
  }

  absl::StatusOr<v1::SdCreateScopeResponse> CreateScope(
      const v1::SdCreateScopeRequest& request) override {
    ASSIGN_OR_RETURN(const std::string hash,
                     HashScopePassword(request.password()));
    return Define(kUpdateModes, dictionary::CreateScope, request, hash);
  }

  absl::StatusOr<v1::SdCreateDomainResponse> CreateDomain(
      const v1::SdCreateDomainRequest& request) override {
    return Define(kUpdateModes, dictionary::CreateDomain, request, clock_());
  }

  absl::StatusOr<v1::SdCreateVersionResponse> CreateVersion(
      const v1::SdCreateVersionRequest& request) override {
    return Define(kUpdateModes, dictionary::CreateVersion, request, clock_());
  }

  absl::StatusOr<v1::SdSetVersionStatusResponse> SetVersionStatus(
      const v1::SdSetVersionStatusRequest& request) override {
    return Define(kExclusiveMode, dictionary::SetVersionStatus, request,
                  clock_());
  }

 private:
  absl::StatusOr<Definitions> Begin(Modes modes, store::Reader& reader) const {
    if (std::count(modes.begin(), modes.end(), claim_->mode) == 0) {
      return Stop(v1::SD_CONDITION_WRONG_OPEN_MODE, "this needs open mode ",
                  absl::StrJoin(modes, " or "), ", not ", claim_->mode);
    }
    return Definitions::Read(reader, database(), standpoint_.name_mode);
  }

  template <typename TypeReference>
  absl::StatusOr<TypeInfo> DescribeAny(const TypeReference& reference) {
    ASSIGN_OR_RETURN(const auto snapshot, store_.Snapshot());
    ASSIGN_OR_RETURN(const Definitions definitions, Begin(kAnyMode, *snapshot));
    ASSIGN_OR_RETURN(const auto* type, definitions.FindType(reference));
    return DescribeType(definitions, *type);
  }

  template <typename TypeReference>
  absl::Status Read(const TypeReference& reference,
                    absl::FunctionRef<absl::Status(const Occurrences&)> read) {
    ASSIGN_OR_RETURN(const auto snapshot, store_.Snapshot());
    ASSIGN_OR_RETURN(const Definitions definitions,
                     Begin(kReadModes, *snapshot));
    RETURN_IF_ERROR(
        definitions.RequireRight(standpoint_.scope, v1::SCOPE_RIGHT_READ));
    ASSIGN_OR_RETURN(const auto* type, definitions.FindType(reference));
    return read(Occurrences(definitions, standpoint_, *type, *snapshot));
  }

  template <typename Response, typename TypeReference>
  absl::StatusOr<Response> Create(const TypeReference& reference,
                                  absl::FunctionRef<absl::StatusOr<int32_t>(
                                      const Occurrences&, store::Writer&)>
                                      create) {
    Response response;
    RETURN_IF_ERROR(store_.Update([&](store::Writer& writer) -> absl::Status {
      ASSIGN_OR_RETURN(const Definitions definitions,
                       Begin(kUpdateModes, writer));
      ASSIGN_OR_RETURN(const auto* type, definitions.FindType(reference));
      ASSIGN_OR_RETURN(
          const int32_t number,
          create(Occurrences(definitions, standpoint_, *type, writer), writer));
      response.set_number(number);
      return absl::OkStatus();
    }));
    return response;
  }

  // Runs one of the changes in environment.h, and stores its result.
  template <typename Response, typename... Parameters, typename... Arguments>
  absl::StatusOr<Response> Define(
      Modes modes,
      absl::StatusOr<Response> (*change)(Definitions&, const Standpoint&,
                                         Parameters...),
      const Arguments&... arguments) {
    Response response;
    RETURN_IF_ERROR(store_.Update([&](store::Writer& writer) -> absl::Status {
      ASSIGN_OR_RETURN(Definitions definitions, Begin(modes, writer));
      ASSIGN_OR_RETURN(response,
                       change(definitions, standpoint_, arguments...));
      return definitions.Write(writer);
    }));
    return response;
  }

  store::Store& store_;
  const Clock clock_;
  const OpenModes::Claim claim_;
  const Standpoint standpoint_;
  const int32_t language_;
};

}  // namespace

std::unique_ptr<AccessPath> NewLocalPath(store::Store& store, Clock clock,
                                         OpenModes::Claim claim,
                                         const Standpoint& standpoint,
                                         int32_t language) {
  return std::make_unique<LocalPath>(store, std::move(clock), std::move(claim),
                                     standpoint, language);
}

}  // namespace dsline::dictionary
