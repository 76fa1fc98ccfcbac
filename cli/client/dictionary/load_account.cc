#include "cli/client/dictionary/load.h"
#include "cli/client/dictionary/types.h"
#include "dsline/v1/vantage_service.grpc.pb.h"

namespace dsline::dictionary {
namespace {

using Vantage = v1::VantageService::Stub;
using Names = ChangePlan::Names;

Values WithNativeName(Values values, const std::string& name,
                      const std::string& native) {
  return values.Text("DS-NATIVE-NAME", name == native ? "" : native);
}

// Fields of one name share an element, unless they are in the same file.
absl::StatusOr<std::string> PutElement(ChangePlan& plan,
                                       const std::string& file,
                                       const v1::VantageField& field) {
  constexpr int kText = 10;
  DictionarySession& session = plan.session();
  ASSIGN_OR_RETURN(std::string name,
                   ChildName(plan, "MV-FILE", file, "ELEMENT", field.name()));
  ASSIGN_OR_RETURN(const Entry* used, session.Find(kFileFields, {file, name}));
  if (used != nullptr) return name;
  const std::string nearest = NearestName(field.name());
  ASSIGN_OR_RETURN(const std::string shared,
                   plan.WasPut("ELEMENT", {nearest})
                       ? nearest
                       : session.PrimaryName("ELEMENT", nearest));
  ASSIGN_OR_RETURN(const Entry* other,
                   session.Find(kFileFields, {file, shared}));
  if (!shared.empty() && other == nullptr &&
      !plan.WasPut(kFileFields, {file, shared}))
    return shared;
  RETURN_IF_ERROR(
      plan.Put("ELEMENT", {name},
               Values()
                   .Text("ELEMENT-TYPE", field.type() == kText ? "X" : "9")
                   .Integer("COUNT", 1)
                   .Integer("DISPLAY-LENGTH", field.size())));
  return name;
}

absl::Status PutFields(ChangePlan& plan, const std::string& file,
                       const v1::FieldCollectionResponse& fields, bool whole) {
  std::map<std::string, std::string> associations;
  for (const v1::VantageField& field : fields.fields()) {
    ASSIGN_OR_RETURN(const std::string element, PutElement(plan, file, field));
    RETURN_IF_ERROR(plan.Put(kFileFields, {file, element},
                             Values()
                                 .Integer("FIELD-NUMBER", field.position())
                                 .Integer("DISPLAY-LENGTH", field.size())
                                 .Flag("MV-MULTIVALUED", field.multivalued())
                                 .Flag("MV-COMPUTED", field.computed())
                                 .Text("MV-CONVERSION", field.conversion())
                                 .Text("DS-NATIVE-NAME", field.name())));
    if (field.association().empty()) continue;
    std::string& association = associations[field.association()];
    if (association.empty()) {
      ASSIGN_OR_RETURN(association,
                       ChildName(plan, "MV-FILE", file, "MV-ASSOCIATION",
                                 field.association()));
      RETURN_IF_ERROR(plan.Put("MV-ASSOCIATION", {association}));
      RETURN_IF_ERROR(
          plan.Put(kFileAssociations, {file, association},
                   WithNativeName({}, association, field.association())));
    }
    RETURN_IF_ERROR(plan.Put(kAssociationFields, {association, element}));
  }
  if (!whole) return absl::OkStatus();
  ASSIGN_OR_RETURN(const auto former,
                   plan.session().Under(kFileAssociations, file));
  for (const Entry* each : former) {
    RETURN_IF_ERROR(plan.Prune(kAssociationFields, [&](const Names& names) {
      return names[0] == each->names[1];
    }));
  }
  for (const char* type : {kFileFields, kFileAssociations}) {
    RETURN_IF_ERROR(
        plan.Prune(type, [&](const Names& names) { return names[0] == file; }));
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status PlanAccount(ChangePlan& plan, const std::string& root,
                         const std::string& account, bool whole) {
  constexpr int kPointersAndRealFiles = 2 | 4;
  const Connection& connection = plan.session().connection();
  v1::TableCollectionRequest list;
  list.set_database(account);
  list.set_selector(kPointersAndRealFiles);
  ASSIGN_OR_RETURN(const auto tables,
                   connection.Call(&Vantage::TableCollection, list));
  if (!tables.error().empty()) return NotFound(tables.error());
  for (const v1::VantageTable& table : tables.tables()) {
    if (!table.problem().empty()) continue;
    v1::FieldCollectionRequest describe;
    describe.set_table_path(absl::StrCat(account, "\\", table.name()));
    ASSIGN_OR_RETURN(const auto fields,
                     connection.Call(&Vantage::FieldCollection, describe));
    if (!fields.error().empty()) return NotFound(fields.error());
    ASSIGN_OR_RETURN(
        const std::string file,
        ChildName(plan, "MV-ACCOUNT", root, "MV-FILE", table.name()));
    RETURN_IF_ERROR(plan.Put("MV-FILE", {file}));
    RETURN_IF_ERROR(plan.Put(kAccountFiles, {root, file},
                             WithNativeName({}, file, table.name())));
    RETURN_IF_ERROR(PutFields(plan, file, fields, whole));
  }
  return whole
             ? plan.Prune(kAccountFiles,
                          [&](const Names& names) { return names[0] == root; })
             : absl::OkStatus();
}

}  // namespace dsline::dictionary
