#include <algorithm>

#include "absl/strings/str_join.h"
#include "cli/client/dictionary/reports.h"
#include "cli/client/dictionary/types.h"
#include "common/text/text.h"

namespace dsline::dictionary {
namespace {

class Search {
 public:
  Search(DictionarySession& session, const Entry& element)
      : session_(session), element_(element) {}

  absl::StatusOr<std::vector<Use>> Run() && {
    ASSIGN_OR_RETURN(
        const auto structure,
        session_.Call<v1::SdGetStructureResponse>(v1::SdGetStructureRequest()));
    for (const v1::TypeDefinition& type : structure.types()) {
      std::vector<std::string> words;
      for (const v1::Definition& member : type.entity_types())
        words.push_back(member.internal_name());
      for (size_t position = 1; position < words.size(); ++position) {
        if (words[position] != "ELEMENT") continue;
        std::vector<std::string> written = words;
        written.insert(written.begin() + 1,
                       type.relationship_class().internal_name());
        RETURN_IF_ERROR(AddUses(absl::StrJoin(written, " "), position));
      }
    }
    std::stable_sort(
        uses_.begin(), uses_.end(), [](const Use& a, const Use& b) {
          return std::tie(a.database, a.table) < std::tie(b.database, b.table);
        });
    return std::move(uses_);
  }

 private:
  // A type that the user has no grant on counts as empty.
  absl::StatusOr<std::vector<const Entry*>> With(const std::string& type,
                                                 size_t position,
                                                 const std::string& name) {
    const auto all = session_.All(type);
    std::vector<const Entry*> found;
    if (absl::IsPermissionDenied(all.status())) return found;
    RETURN_IF_ERROR(all.status());
    for (const Entry& entry : **all) {
      if (entry.names[position] == name) found.push_back(&entry);
    }
    return found;
  }

  absl::Status AddUses(const std::string& type, size_t position) {
    // These only add to what a field's own line says.
    for (const char* detail :
         {kDatabaseItems, kSetKey, kChains, kAssociationFields}) {
      if (type == detail) return absl::OkStatus();
    }
    ASSIGN_OR_RETURN(const auto relationships,
                     With(type, position, element_.names[0]));
    for (const Entry* each : relationships) {
      const size_t before = uses_.size();
      if (type == kRecordFields) RETURN_IF_ERROR(AddImageUses(*each));
      if (type == kFileFields) RETURN_IF_ERROR(AddAccountUses(*each));
      if (uses_.size() == before)
        uses_.push_back({"", each->names[0], element_.names[0], type});
    }
    return absl::OkStatus();
  }

  // `membership` puts a table in a database.
  absl::Status Add(const Entry& membership, const char* database_type,
                   const char* table_type, const Entry& field,
                   const std::vector<std::string>& manner) {
    ASSIGN_OR_RETURN(const Entry* database,
                     session_.Find(database_type, {membership.names[0]}));
    ASSIGN_OR_RETURN(const Entry* table,
                     session_.Find(table_type, {membership.names[1]}));
    uses_.push_back({NativeName({{membership.names[0]}}, database),
                     NativeName(membership, table),
                     NativeName(field, &element_),
                     absl::StrJoin(manner, ", ")});
    return absl::OkStatus();
  }

  absl::StatusOr<std::vector<std::string>> ImageManner(
      const Entry& field, const Entry& membership) {
    const Entry& layout = field.Flag("BACK-REFERENCE-FLAG") ? element_ : field;
    std::vector<std::string> manner = {
        absl::StrCat("type ", layout.Text("ELEMENT-TYPE")),
        absl::StrCat(layout.Integer("BYTE-LENGTH") *
                         int64_t{std::max(1, layout.Integer("COUNT"))},
                     " bytes")};
    const std::string& set = membership.names[1];
    const std::string& name = element_.names[0];
    ASSIGN_OR_RETURN(const auto keys, With(kSetKey, 0, set));
    if (!keys.empty() && keys[0]->names[1] == name) manner.emplace_back("key");
    ASSIGN_OR_RETURN(const auto paths, With(kChains, 0, set));
    for (const Entry* path : paths) {
      if (path->names.back() != membership.names[0]) continue;
      if (path->names[1] == name) manner.emplace_back("search item");
      if (path->names[2] == name) manner.emplace_back("sort item");
    }
    return manner;
  }

  absl::Status AddImageUses(const Entry& field) {
    ASSIGN_OR_RETURN(const auto sets, With(kSetRecords, 1, field.names[0]));
    for (const Entry* set : sets) {
      ASSIGN_OR_RETURN(const auto memberships,
                       With(kDatabaseSets, 1, set->names[0]));
      for (const Entry* membership : memberships) {
        ASSIGN_OR_RETURN(const auto manner, ImageManner(field, *membership));
        RETURN_IF_ERROR(
            Add(*membership, "IMAGE-DATABASE", "IMAGE-DATASET", field, manner));
      }
    }
    return absl::OkStatus();
  }

  absl::Status AddAccountUses(const Entry& field) {
    std::vector<std::string> manner = {
        field.Flag("MV-COMPUTED")
            ? "computed"
            : absl::StrCat("attribute ", field.Integer("FIELD-NUMBER"))};
    if (!field.Text("MV-CONVERSION").empty())
      manner.push_back(field.Text("MV-CONVERSION"));
    if (field.Flag("MV-MULTIVALUED")) manner.emplace_back("multivalued");
    ASSIGN_OR_RETURN(const auto associations,
                     With(kFileAssociations, 0, field.names[0]));
    for (const Entry* association : associations) {
      ASSIGN_OR_RETURN(const auto members,
                       With(kAssociationFields, 0, association->names[1]));
      for (const Entry* member : members) {
        if (member->names[1] == element_.names[0])
          manner.push_back("in " + NativeName(*association, nullptr));
      }
    }
    ASSIGN_OR_RETURN(const auto memberships,
                     With(kAccountFiles, 1, field.names[0]));
    for (const Entry* membership : memberships)
      RETURN_IF_ERROR(Add(*membership, "MV-ACCOUNT", "MV-FILE", field, manner));
    return absl::OkStatus();
  }

  DictionarySession& session_;
  const Entry& element_;
  std::vector<Use> uses_;
};

}  // namespace

absl::StatusOr<std::vector<Use>> WhereUsed(DictionarySession& session,
                                           const std::string& element) {
  ASSIGN_OR_RETURN(const std::string name,
                   session.PrimaryName("ELEMENT", NearestName(element)));
  ASSIGN_OR_RETURN(const Entry* entity, session.Find("ELEMENT", {name}));
  if (entity == nullptr)
    return NotFound("the dictionary has no element ", Quote(element),
                    " that this scope may read");
  return Search(session, *entity).Run();
}

}  // namespace dsline::dictionary
