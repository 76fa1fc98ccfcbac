#include "cli/client/dictionary/load.h"

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "backends/image/intrinsics/description.h"
#include "dsline/v1/admin_service.grpc.pb.h"
#include "dsline/v1/image_service.grpc.pb.h"
#include "dsline/v1/query_service.grpc.pb.h"
#include "dsline/v1/vantage_service.grpc.pb.h"

namespace dsline::dictionary {
namespace {

using Image = v1::ImageService::Stub;

// What DBOPEN and DBINFO tell a reader: no class lists, and placeholders for
// what is withheld.
absl::StatusOr<v1::ImageSchema> ReadAsProgram(const Connection& session,
                                              const std::string& base) {
  v1::DbOpenRequest open;
  open.set_base(base);
  v1::DbOpenResponse opened;
  // Between them, these share with every mode that shares at all.
  for (const int mode : {5, 6}) {
    open.set_mode(mode);
    ASSIGN_OR_RETURN(opened, session.Call(&Image::DbOpen, open));
    if (opened.base_id() != 0) break;
  }
  if (opened.base_id() == 0)
    return FailedPrecondition(base, ": ", opened.status().message());
  v1::DbDescribeRequest describe;
  describe.set_base_id(opened.base_id());
  ASSIGN_OR_RETURN(auto described, session.Call(&Image::DbDescribe, describe));
  for (v1::ImageSet& set : *described.mutable_schema()->mutable_sets()) {
    if (image::IsPlaceholder(set.name())) continue;
    v1::DbInfoRequest info;
    info.set_base_id(opened.base_id());
    info.set_qualifier(set.name());
    info.set_mode(205);
    ASSIGN_OR_RETURN(const auto told, session.Call(&Image::DbInfo, info));
    *set.mutable_capacity() = told.set().capacity();
  }
  return described.schema();
}

absl::StatusOr<v1::ImageSchema> ReadSchema(const Connection& session,
                                           const std::string& base,
                                           bool administrator) {
  if (!administrator) return ReadAsProgram(session, base);
  v1::DescribeImageRequest request;
  request.set_base(base);
  ASSIGN_OR_RETURN(
      const auto described,
      session.Call(&v1::AdminService::Stub::DescribeImage, request));
  return described.schema();
}

absl::StatusOr<bool> IsAdministrator(const Connection& session) {
  const absl::Status status =
      session.Call(&v1::AdminService::Stub::ListGroups, {}).status();
  if (absl::IsPermissionDenied(status)) return false;
  RETURN_IF_ERROR(status);
  return true;
}

std::string ShortName(const std::string& type, const std::string& database) {
  return type == "IMAGE-DATABASE" ? database.substr(0, database.find('.'))
                                  : database;
}

}  // namespace

absl::StatusOr<v1::Database> Identify(const Connection& session,
                                      const std::string& name) {
  v1::DescribeDatabaseRequest request;
  request.set_database(name);
  const auto described =
      session.Call(&v1::QueryService::Stub::DescribeDatabase, request);
  if (described.ok()) return described->database();
  // Queries do not see an account that is not mapped.
  ASSIGN_OR_RETURN(
      const auto accounts,
      session.Call(&v1::VantageService::Stub::DatabaseCollection, {}));
  for (const v1::VantageDatabase& account : accounts.databases()) {
    if (!absl::EqualsIgnoreCase(account.name(), name)) continue;
    v1::Database database;
    database.set_name(account.name());
    database.set_family(v1::FAMILY_MULTIVALUE);
    return database;
  }
  return described.status();
}

absl::StatusOr<const Entry*> FindDatabase(DictionarySession& session,
                                          const std::string& type,
                                          const std::string& database) {
  ASSIGN_OR_RETURN(const auto* all, session.All(type));
  for (const Entry& entry : *all) {
    if (entry.Text("DS-NATIVE-NAME") == database) return &entry;
  }
  // One that was not loaded, but entered.
  ASSIGN_OR_RETURN(
      const Entry* named,
      session.Find(type, {NearestName(ShortName(type, database))}));
  return named != nullptr && named->Text("DS-NATIVE-NAME").empty() ? named
                                                                   : nullptr;
}

absl::StatusOr<std::string> ChildName(ChangePlan& plan,
                                      const std::string& parent_type,
                                      const std::string& parent,
                                      const std::string& type,
                                      const std::string& native) {
  ASSIGN_OR_RETURN(const auto children,
                   plan.session().Under(
                       absl::StrCat(parent_type, " CONTAINS ", type), parent));
  for (const Entry* child : children) {
    ASSIGN_OR_RETURN(const Entry* entity,
                     plan.session().Find(type, {child->names[1]}));
    if (NativeName(*child, entity) == native) return child->names[1];
  }
  return plan.FreeName(type, native);
}

absl::StatusOr<Loaded> Load(DictionarySession& session,
                            const std::string& database, int sensitivity) {
  ASSIGN_OR_RETURN(const v1::Database source,
                   Identify(session.connection(), database));
  if (source.family() == v1::FAMILY_DICTIONARY)
    return InvalidArgument(source.name(), " is a dictionary itself");
  ASSIGN_OR_RETURN(const bool whole, IsAdministrator(session.connection()));
  const bool is_image = source.family() == v1::FAMILY_IMAGE;
  const std::string type = is_image ? "IMAGE-DATABASE" : "MV-ACCOUNT";
  ChangePlan plan(session, sensitivity);
  ASSIGN_OR_RETURN(const Entry* present,
                   FindDatabase(session, type, source.name()));
  ASSIGN_OR_RETURN(const std::string root,
                   present != nullptr
                       ? present->names[0]
                       : plan.FreeName(type, ShortName(type, source.name())));
  Values values;
  values.Text("DS-NATIVE-NAME", source.name());
  if (is_image) {
    ASSIGN_OR_RETURN(const v1::ImageSchema schema,
                     ReadSchema(session.connection(), source.name(), whole));
    values.Text("IMAGE-DATABASE-TYPE", "TURBOIMAGE")
        .Text("DS-LANGUAGE", schema.language())
        .Text("IMAGE-ALIAS", schema.name() == root ? "" : schema.name());
    RETURN_IF_ERROR(plan.Put(type, {root}, values));
    RETURN_IF_ERROR(PlanImage(plan, root, schema, whole));
  } else {
    RETURN_IF_ERROR(plan.Put(type, {root}, values));
    RETURN_IF_ERROR(PlanAccount(plan, root, source.name(), whole));
  }
  ASSIGN_OR_RETURN(const ChangeCounts counts, plan.Apply());
  return Loaded{source.name(), counts};
}

}  // namespace dsline::dictionary
