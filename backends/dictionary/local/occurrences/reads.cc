#include <algorithm>

#include "backends/dictionary/local/intrinsics.h"
#include "backends/dictionary/local/occurrences/attributes.h"
#include "backends/dictionary/local/occurrences/occurrences.h"

namespace dsline::dictionary {
namespace {

using Named = Occurrences::Named;

template <typename TypeReference>
absl::StatusOr<Occurrences> Open(const Call& call,
                                 const TypeReference& reference) {
  RETURN_IF_ERROR(call.Require(v1::SCOPE_RIGHT_READ));
  ASSIGN_OR_RETURN(const auto* type, call.definitions.FindType(reference));
  return Occurrences(call.definitions, call.at, *type, call.reader);
}

class Filter {
 public:
  static absl::StatusOr<Filter> From(const Call& call, const Occurrences& all,
                                     const v1::OccurrenceFilter& filter) {
    if (filter.access_set() < 0 ||
        filter.access_set() > (kOwned | kAssociated | kOther)) {
      return ConditionError(v1::SD_CONDITION_BAD_ARGUMENT,
                            "access_set must be 0 to 7");
    }
    const stored::Attribute* alias = nullptr;
    v1::Value value;
    if (filter.has_alias()) {
      ASSIGN_OR_RETURN(alias, all.FindAttribute(filter.alias()));
      if (alias->type() != v1::ATTRIBUTE_TYPE_ALIAS) {
        return ConditionError(v1::SD_CONDITION_BAD_ARGUMENT,
                              call.definitions.NameOf(alias->identity()),
                              " is no alias");
      }
      ASSIGN_OR_RETURN(value,
                       Conform(*alias, "an alias", filter.alias().value()));
    }
    return Filter(all, call.at.scope, filter.access_set(), alias, value.text());
  }

  bool Passes(const Named& named) const {
    const stored::OccurrenceHeader& header = named.occurrence.header;
    const int way = header.identity().owner() == scope_      ? kOwned
                    : header.associations().contains(scope_) ? kAssociated
                                                             : kOther;
    return (access_set_ == 0 || (access_set_ & way) != 0) &&
           (alias_ == nullptr || all_.ValueOf(named, *alias_).text() == text_);
  }

 private:
  static constexpr int kOwned = 1, kAssociated = 2, kOther = 4;

  Filter(const Occurrences& all, int32_t scope, int access_set,
         const stored::Attribute* alias, std::string text)
      : all_(all),
        scope_(scope),
        access_set_(access_set),
        alias_(alias),
        text_(std::move(text)) {}

  const Occurrences& all_;
  int32_t scope_;
  int access_set_;
  const stored::Attribute* alias_;
  std::string text_;
};

// Fills `found` with one page, and returns the token of the next.
template <typename Request>
absl::StatusOr<std::string> ReadPage(const Call& call, const Occurrences& all,
                                     const References& pattern,
                                     const Request& request,
                                     Repeated<v1::Occurrence>& found) {
  constexpr int kLargestPage = 1000;
  constexpr size_t kEnoughBytes = size_t{1} << 20;
  const v1::Page& page = request.page();
  if (page.size() < 0)
    return ConditionError(v1::SD_CONDITION_BAD_ARGUMENT,
                          "page.size is negative");
  const int size =
      page.size() == 0 ? kLargestPage : std::min(page.size(), kLargestPage);
  ASSIGN_OR_RETURN(const Filter filter,
                   Filter::From(call, all, request.filter()));
  ASSIGN_OR_RETURN(auto listing, all.List(pattern, page.token()));
  size_t bytes = 0;
  while (true) {
    std::string place = listing.place();
    ASSIGN_OR_RETURN(const auto named, listing.Next());
    if (!named) return "";
    if (!filter.Passes(*named)) continue;
    if (found.size() == size || bytes >= kEnoughBytes) return place;
    ASSIGN_OR_RETURN(*found.Add(), all.Present(*named, request.attributes()));
    bytes += found.rbegin()->ByteSizeLong();
  }
}

absl::Status AddLocalLinks(const Call& call, const Occurrences& all,
                           int32_t number, Repeated<v1::LocalLink>& links) {
  for (const auto& [domain, version] :
       call.definitions.LinkedTo(call.at.version)) {
    if (!call.definitions.MayEnter(call.at.scope, *domain)) continue;
    const Occurrences local = all.At(*domain, version->identity().number());
    ASSIGN_OR_RETURN(const auto numbers,
                     local.store().LinkedTo(call.reader, number));
    for (const int32_t each : numbers) {
      ASSIGN_OR_RETURN(const auto named, local.ReadVisible(each));
      if (!named) continue;
      v1::LocalLink& link = *links.Add();
      link.set_domain(call.definitions.NameOf(domain->identity()));
      link.set_version(call.definitions.NameOf(version->identity()));
      link.mutable_names()->Assign(named->names.begin(), named->names.end());
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status GetEntity(const Call& call, const v1::SdGetEntityRequest& request,
                       v1::SdGetEntityResponse& response) {
  ASSIGN_OR_RETURN(const Occurrences all, Open(call, request.entity_type()));
  ASSIGN_OR_RETURN(const Named named, all.Get(request.entity()));
  ASSIGN_OR_RETURN(*response.mutable_entity(),
                   all.Present(named, request.attributes()));
  return absl::OkStatus();
}

absl::Status ListEntities(const Call& call,
                          const v1::SdListEntitiesRequest& request,
                          v1::SdListEntitiesResponse& response) {
  ASSIGN_OR_RETURN(const Occurrences all, Open(call, request.entity_type()));
  ASSIGN_OR_RETURN(
      *response.mutable_next_page_token(),
      ReadPage(call, all, {}, request, *response.mutable_entities()));
  return absl::OkStatus();
}

absl::Status GetRelationship(const Call& call,
                             const v1::SdGetRelationshipRequest& request,
                             v1::SdGetRelationshipResponse& response) {
  ASSIGN_OR_RETURN(const Occurrences all,
                   Open(call, request.relationship_type()));
  ASSIGN_OR_RETURN(const Named named, all.Get(request.entities()));
  ASSIGN_OR_RETURN(*response.mutable_relationship(),
                   all.Present(named, request.attributes()));
  return absl::OkStatus();
}

absl::Status ListRelationships(const Call& call,
                               const v1::SdListRelationshipsRequest& request,
                               v1::SdListRelationshipsResponse& response) {
  ASSIGN_OR_RETURN(const Occurrences all,
                   Open(call, request.relationship_type()));
  ASSIGN_OR_RETURN(*response.mutable_next_page_token(),
                   ReadPage(call, all, request.entities(), request,
                            *response.mutable_relationships()));
  return absl::OkStatus();
}

absl::Status InspectOccurrence(const Call& call,
                               const v1::SdInspectOccurrenceRequest& request,
                               v1::SdInspectOccurrenceResponse& response) {
  const Definitions& definitions = call.definitions;
  ASSIGN_OR_RETURN(const Occurrences all, Open(call, request.occurrence()));
  ASSIGN_OR_RETURN(const Named named, all.Get(request.occurrence()));
  const stored::OccurrenceHeader& header = named.occurrence.header;
  int32_t scope = call.at.scope;
  if (IsGiven(request.scope())) {
    ASSIGN_OR_RETURN(
        const auto* other,
        definitions.Find(call.root().scopes(), request.scope(), "scope"));
    scope = other->identity().number();
  }
  response.set_access(AccessOf(definitions, scope, header));
  for (const stored::Identity& synonym : header.synonyms())
    response.add_synonyms(definitions.NameOf(synonym));
  for (const stored::Version& version : call.domain().versions()) {
    ASSIGN_OR_RETURN(const auto there,
                     all.At(call.domain(), version.identity().number())
                         .store()
                         .Read(call.reader, named.occurrence.number()));
    if (there) response.add_versions(definitions.NameOf(version.identity()));
  }
  for (const stored::Scope& each : call.root().scopes()) {
    const auto found = header.associations().find(each.identity().number());
    if (found == header.associations().end() ||
        !definitions.SeesSecurity(call.at.scope, header.identity().owner()))
      continue;
    v1::Association& association = *response.add_associations();
    association.set_scope(definitions.NameOf(each.identity()));
    association.set_access(found->second);
  }
  return AddLocalLinks(call, all, named.occurrence.number(),
                       *response.mutable_local_occurrences());
}

}  // namespace dsline::dictionary
