#ifndef DSLINE_BACKENDS_DICTIONARY_BACKEND_H_
#define DSLINE_BACKENDS_DICTIONARY_BACKEND_H_

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "backends/table.h"
#include "dsline/v1/dictionary_service.pb.h"

namespace dsline::dictionary {

// An entity type or relationship type, as grants see it.
struct TypeInfo {
  struct Attribute {
    int32_t number;
    // In the name mode of the path that described it.
    std::string name;
  };

  // Its first columns are the entity's name or the relationship's entities, and
  // the rest are `attributes`.
  TableInfo table;
  std::vector<Attribute> attributes;
};

// One successful SDOpen. Not thread-safe. Destroying it closes it.
//
// The intrinsics ignore the request's dcb and leave the reply's status unset.
// Where one reports a condition it ends in a Stop(); Answer() completes the
// reply either way.
class AccessPath {
 public:
  virtual ~AccessPath() = default;

  // SYSDIC.GROUP.ACCOUNT.
  virtual const std::string& database() const = 0;
  // 0 in open mode 4.
  virtual int32_t version_number() const = 0;
  virtual int32_t language() const = 0;

  virtual absl::StatusOr<TypeInfo> Describe(
      const v1::NameOrNumber& entity_type) = 0;
  virtual absl::StatusOr<TypeInfo> Describe(
      const v1::RelationshipType& type) = 0;

  virtual absl::StatusOr<v1::SdCreateEntityResponse> CreateEntity(
      const v1::SdCreateEntityRequest& request) = 0;
  virtual absl::StatusOr<v1::SdGetEntityResponse> GetEntity(
      const v1::SdGetEntityRequest& request) = 0;
  virtual absl::StatusOr<v1::SdListEntitiesResponse> ListEntities(
      const v1::SdListEntitiesRequest& request) = 0;

  virtual absl::StatusOr<v1::SdCreateRelationshipResponse> CreateRelationship(
      const v1::SdCreateRelationshipRequest& request) = 0;
  virtual absl::StatusOr<v1::SdGetRelationshipResponse> GetRelationship(
      const v1::SdGetRelationshipRequest& request) = 0;
  virtual absl::StatusOr<v1::SdListRelationshipsResponse> ListRelationships(
      const v1::SdListRelationshipsRequest& request) = 0;

  virtual absl::StatusOr<v1::SdCreateScopeResponse> CreateScope(
      const v1::SdCreateScopeRequest& request) = 0;
  virtual absl::StatusOr<v1::SdCreateDomainResponse> CreateDomain(
      const v1::SdCreateDomainRequest& request) = 0;
  virtual absl::StatusOr<v1::SdCreateVersionResponse> CreateVersion(
      const v1::SdCreateVersionRequest& request) = 0;
  virtual absl::StatusOr<v1::SdSetVersionStatusResponse> SetVersionStatus(
      const v1::SdSetVersionStatusRequest& request) = 0;
};

// Whose eyes a query reads with. With neither set, it sees what is public.
struct QueryScope {
  bool administrator = false;
  // An internal name.
  std::string scope;
};

// Where dictionaries live. Thread-safe. Must outlive what it returns.
class Backend {
 public:
  virtual ~Backend() = default;

  // `database` is the full name that request.dictionary() stands for. A refusal
  // by the dictionary's own rules is a Stop().
  virtual absl::StatusOr<std::unique_ptr<AccessPath>> Open(
      absl::string_view database, const v1::SdOpenRequest& request) = 0;

  // Each type as a table, under internal names, for the common domain's
  // production version or else its latest test or archival one. Takes no open
  // mode, and conflicts with none. Fails with NOT_FOUND.
  virtual absl::StatusOr<std::unique_ptr<TableSource>> OpenTables(
      absl::string_view database, const QueryScope& scope) = 0;
};

}  // namespace dsline::dictionary

#endif  // DSLINE_BACKENDS_DICTIONARY_BACKEND_H_
