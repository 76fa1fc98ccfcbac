#include <algorithm>

#include "backends/dictionary/local/intrinsics.h"
#include "backends/dictionary/local/occurrences/occurrence_store.h"

namespace dsline::dictionary {
namespace {

constexpr int kMaxVersions = 128;

void LogStatus(stored::Version& version, int status, absl::Time now) {
  // The creation, the present status, and those between.
  constexpr int kLongestHistory = 102;
  stored::StatusChange& change = *version.add_history();
  change.set_status(status);
  change.set_time(absl::ToUnixSeconds(now));
  if (version.history_size() > kLongestHistory)
    version.mutable_history()->DeleteSubrange(1, 1);
}

absl::StatusOr<stored::Version*> FindVersion(
    const Call& call, const v1::NameOrNumber& reference) {
  return call.definitions.Find(*call.domain().mutable_versions(), reference,
                               "version");
}

absl::StatusOr<int32_t> FindCommonVersion(const Definitions& definitions,
                                          const stored::Domain& local,
                                          const v1::NameOrNumber& reference) {
  if (!IsGiven(reference) || IsNull(reference)) return 0;
  if (&local == &definitions.common_domain())
    return ConditionError(v1::SD_CONDITION_BAD_LINK,
                          "only a local version can be linked");
  ASSIGN_OR_RETURN(const auto* version,
                   definitions.Find(definitions.common_domain().versions(),
                                    reference, "common version"));
  return version->identity().number();
}

struct Content {
  Place place;
  int32_t common;
};

absl::StatusOr<std::vector<Content>> ContentsOf(
    const Call& call, const stored::Version& version) {
  std::vector<Content> contents;
  RETURN_IF_ERROR(VisitAll<stored::OccurrenceBody>(
      call.reader, nullptr, call.root(), version.identity().number(),
      [&](const Place& place, const stored::OccurrenceBody& body) {
        contents.push_back({place, body.common()});
        return false;
      }));
  return contents;
}

absl::Status MoveLink(const Call& call, stored::Version& version,
                      const v1::NameOrNumber& reference) {
  ASSIGN_OR_RETURN(
      const int32_t common_version,
      FindCommonVersion(call.definitions, call.domain(), reference));
  const OpenContext there{
      .domain = call.definitions.common_domain().identity().number(),
      .version = common_version};
  ASSIGN_OR_RETURN(const auto contents, ContentsOf(call, version));
  for (const Content& content : contents) {
    if (content.common == 0) continue;
    ASSIGN_OR_RETURN(const auto counterpart,
                     OccurrenceStore(call.root(), there, content.place.type)
                         .Read(call.reader, content.common));
    if (!counterpart)
      return ConditionError(
          v1::SD_CONDITION_BAD_LINK,
          "a linked occurrence would be left without its common one");
  }
  version.set_common_version(common_version);
  return absl::OkStatus();
}

v1::VersionDefinition Describe(const Call& call,
                               const stored::Version& version) {
  const Definitions& definitions = call.definitions;
  v1::VersionDefinition shown;
  *shown.mutable_definition() =
      definitions.Describe(version.identity(), call.at.scope);
  for (const auto& change : version.history()) {
    v1::VersionStatusChange& entry = *shown.add_history();
    entry.set_version_status(change.status());
    entry.set_time(ShowTime(absl::FromUnixSeconds(change.time())));
  }
  std::reverse(shown.mutable_history()->pointer_begin(),
               shown.mutable_history()->pointer_end());
  if (const auto* common = Numbered(definitions.common_domain().versions(),
                                    version.common_version())) {
    shown.set_common_version(definitions.NameOf(common->identity()));
  }
  for (const auto& [domain, local] :
       definitions.LinkedTo(version.identity().number())) {
    if (!definitions.MayEnter(call.at.scope, *domain)) continue;
    v1::LocalLink& link = *shown.add_local_versions();
    link.set_domain(definitions.NameOf(domain->identity()));
    link.set_version(definitions.NameOf(local->identity()));
  }
  return shown;
}

}  // namespace

absl::Status CheckVersionStatus(int status, int lowest) {
  if (status >= lowest && status <= kArchival) return absl::OkStatus();
  return ConditionError(
      v1::SD_CONDITION_BAD_ARGUMENT,
      "version_status must be 1 (test), 2 (production) or 3 (archival)");
}

absl::StatusOr<int32_t> AddVersion(Definitions& definitions,
                                   stored::Domain& domain,
                                   const v1::NewName& name,
                                   const v1::NameOrNumber& common_version,
                                   int32_t owner, absl::Time now) {
  ASSIGN_OR_RETURN(const int32_t link,
                   FindCommonVersion(definitions, domain, common_version));
  ASSIGN_OR_RETURN(stored::Version * version,
                   definitions.Define(*domain.mutable_versions(), name, owner,
                                      kMaxVersions, "version"));
  version->set_common_version(link);
  LogStatus(*version, kTest, now);
  return version->identity().number();
}

absl::Status CreateVersion(const Call& call,
                           const v1::SdCreateVersionRequest& request,
                           v1::SdCreateVersionResponse& response) {
  RETURN_IF_ERROR(call.Require(v1::SCOPE_RIGHT_VERSION));
  ASSIGN_OR_RETURN(
      const int32_t number,
      AddVersion(call.definitions, call.domain(), request.name(),
                 request.common_version(), call.at.scope, call.now));
  response.set_number(number);
  return absl::OkStatus();
}

absl::Status ModifyVersion(const Call& call,
                           const v1::SdModifyVersionRequest& request,
                           v1::SdModifyVersionResponse&) {
  ASSIGN_OR_RETURN(stored::Version * version,
                   FindVersion(call, request.version()));
  stored::Identity& identity = *version->mutable_identity();
  RETURN_IF_ERROR(call.definitions.RequireOwner(call.at.scope, identity.owner(),
                                                "version"));
  RETURN_IF_ERROR(Definitions::Rename(call.domain().versions(), identity,
                                      request.external_name()));
  ASSIGN_OR_RETURN(
      const int32_t owner,
      call.definitions.NewOwner(request.owner(), v1::SCOPE_RIGHT_VERSION,
                                identity.owner()));
  identity.set_owner(owner);
  return IsGiven(request.common_version())
             ? MoveLink(call, *version, request.common_version())
             : absl::OkStatus();
}

absl::Status DeleteVersion(const Call& call,
                           const v1::SdDeleteVersionRequest& request,
                           v1::SdDeleteVersionResponse&) {
  ASSIGN_OR_RETURN(const stored::Version* version,
                   FindVersion(call, request.version()));
  const int32_t number = version->identity().number();
  RETURN_IF_ERROR(call.definitions.RequireOwner(
      call.at.scope, version->identity().owner(), "version"));
  if (number == call.at.version)
    return ConditionError(v1::SD_CONDITION_IN_USE,
                          "this path is in that version");
  if (Definitions::StatusOf(*version) == kProduction)
    return ConditionError(v1::SD_CONDITION_IN_USE,
                          "the version is in production");
  if (!call.definitions.LinkedTo(number).empty())
    return ConditionError(v1::SD_CONDITION_IN_USE,
                          "a local version is linked to it");
  ASSIGN_OR_RETURN(const auto contents, ContentsOf(call, *version));
  for (const Content& content : contents) {
    RETURN_IF_ERROR(
        OccurrenceStore(call.root(),
                        {.domain = call.at.domain, .version = number},
                        content.place.type)
            .Erase(*call.writer, call.domain(), content.place.number));
  }
  EraseIf(*call.domain().mutable_versions(), [&](const stored::Version& each) {
    return each.identity().number() == number;
  });
  return absl::OkStatus();
}

absl::Status CopyVersion(const Call& call,
                         const v1::SdCopyVersionRequest& request,
                         v1::SdCopyVersionResponse&) {
  RETURN_IF_ERROR(call.Require(v1::SCOPE_RIGHT_VERSION));
  ASSIGN_OR_RETURN(const stored::Version* source,
                   FindVersion(call, request.source()));
  ASSIGN_OR_RETURN(const stored::Version* target,
                   FindVersion(call, request.target()));
  if (Definitions::StatusOf(*target) != kTest)
    return ConditionError(v1::SD_CONDITION_VERSION_FROZEN,
                          "the target is not in test status");
  ASSIGN_OR_RETURN(const auto present, ContentsOf(call, *target));
  if (!present.empty())
    return ConditionError(v1::SD_CONDITION_IN_USE, "the target is not empty");
  ASSIGN_OR_RETURN(const auto contents, ContentsOf(call, *source));
  if (source->common_version() != target->common_version() &&
      std::any_of(contents.begin(), contents.end(),
                  [](const Content& each) { return each.common != 0; })) {
    return ConditionError(
        v1::SD_CONDITION_BAD_LINK,
        "the source has linked occurrences, so the target needs the "
        "same common version");
  }
  return CopyOccurrences(*call.writer, call.root(), source->identity().number(),
                         target->identity().number());
}

absl::Status SetVersionStatus(const Call& call,
                              const v1::SdSetVersionStatusRequest& request,
                              v1::SdSetVersionStatusResponse&) {
  RETURN_IF_ERROR(call.Require(v1::SCOPE_RIGHT_VERSION));
  RETURN_IF_ERROR(CheckVersionStatus(request.version_status(), kTest));
  ASSIGN_OR_RETURN(const stored::Version* chosen,
                   FindVersion(call, request.version()));
  const int32_t number = chosen->identity().number();

  // Moving it to the end keeps the versions in the order of their changes.
  const auto change = [&](int32_t version, int status) {
    auto& versions = *call.domain().mutable_versions();
    const auto at = std::find_if(
        versions.begin(), versions.end(),
        [&](const auto& each) { return each.identity().number() == version; });
    LogStatus(*at, status, call.now);
    std::rotate(at, at + 1, versions.end());
  };
  const auto former = Definitions::LatestVersion(call.domain(), kProduction);
  if (request.version_status() == kProduction && former.ok() &&
      *former != chosen)
    change((*former)->identity().number(), kArchival);
  change(number, request.version_status());
  return absl::OkStatus();
}

absl::Status ListVersions(const Call& call,
                          const v1::SdListVersionsRequest& request,
                          v1::SdListVersionsResponse& response) {
  RETURN_IF_ERROR(CheckVersionStatus(request.version_status(), 0));
  const stored::Version* only = nullptr;
  if (IsGiven(request.version())) {
    ASSIGN_OR_RETURN(only, FindVersion(call, request.version()));
  }
  for (const stored::Version& version : call.domain().versions()) {
    if ((only == nullptr || only == &version) &&
        (request.version_status() == 0 ||
         request.version_status() == Definitions::StatusOf(version))) {
      *response.add_versions() = Describe(call, version);
    }
  }
  return absl::OkStatus();
}

}  // namespace dsline::dictionary
