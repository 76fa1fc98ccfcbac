#include "tests/support/dictionary_fixture.h"

#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "cli/client/any_call.h"

namespace dsline::dictionary_test {
namespace {

// The condition, and the rest of the reply.
std::pair<std::string, std::string> Send(const Path& path,
                                         const std::string& method,
                                         const std::string& request) {
  const auto response =
      NewMessage(FindMethod("Sd" + method).value()->output_type());
  const absl::Status status = path.session.Invoke(
      absl::StrCat("dcb: ", path.reply->dcb(), " ", request), *response);
  if (!status.ok()) return {status.ToString(), ""};
  const auto* field = response->GetDescriptor()->FindFieldByName("status");
  const std::string condition =
      ConditionOf(absl::StatusOr<v1::SdStatus>(static_cast<const v1::SdStatus&>(
          response->GetReflection()->GetMessage(*response, field))));
  response->GetReflection()->ClearField(response.get(), field);
  return {condition,
          absl::StrReplaceAll(response->ShortDebugString(), {{"\"", "'"}})};
}

}  // namespace

std::string Entities(const Strings& names) {
  return "entities { name: '" + absl::StrJoin(names, "' } entities { name: '") +
         "' } ";
}

std::string Named(const std::string& field, const std::string& name) {
  return absl::StrCat(field, " { name: '", name, "' } ");
}

std::string Attribute(const std::string& name, const std::string& value) {
  return absl::StrCat("attributes { name: '", name, "' value { ", value,
                      " } } ");
}

std::string ConditionOf(const absl::StatusOr<v1::SdStatus>& status) {
  if (!status.ok()) return status.status().ToString();
  return std::string(absl::StripPrefix(
      v1::SdCondition_Name(status->condition()), "SD_CONDITION_"));
}

std::string Path::Try(const std::string& method,
                      const std::string& request) const {
  return Send(*this, method, request).first;
}

std::string Path::Ask(const std::string& method,
                      const std::string& request) const {
  const auto [condition, rest] = Send(*this, method, request);
  return condition == "OK" ? rest : condition;
}

std::string Path::Create(const std::string& name, const std::string& more,
                         const std::string& type) const {
  return Try("CreateEntity",
             absl::StrCat(Named("entity_type", type), "name { internal: '",
                          name, "' } ", more));
}

std::string Path::Modify(const std::string& element,
                         const std::string& more) const {
  return Try("ModifyEntity", kElement + Named("entity", element) + more);
}

std::string Path::Delete(const std::string& element) const {
  return Try("DeleteEntity", kElement + Named("entity", element));
}

std::string Path::Relate(const Strings& names, const std::string& more) const {
  return Try("CreateRelationship", kContains + Entities(names) + more);
}

std::string Path::SetStatus(const std::string& version, int status) const {
  return Try("SetVersionStatus", absl::StrCat(Named("version", version),
                                              "version_status: ", status));
}

std::string Path::Get(const std::string& element,
                      const std::string& attribute) const {
  const auto got = Call<v1::SdGetEntityResponse>(
      kElement + Named("entity", element) + Named("attributes", attribute));
  return ConditionOf(got) == "OK" ? Show(got->entity().attributes(0).value())
                                  : ConditionOf(got);
}

Strings Path::Elements(const std::string& more) const {
  const auto listed = Call<v1::SdListEntitiesResponse>(kElement + more).value();
  Strings names;
  for (const auto& each : listed.entities()) names.push_back(each.name());
  return names;
}

Strings Path::Relationships(const std::string& request) const {
  const auto listed = Call<v1::SdListRelationshipsResponse>(request).value();
  Strings lines;
  for (const auto& each : listed.relationships())
    lines.push_back(absl::StrJoin(each.entities(), " "));
  return lines;
}

void DictionaryTest::SetUp() {
  ASSERT_OK(Admin().Run("CreateDictionary", "password: 'Secret' language: 7"));
}

Path DictionaryTest::Open(int mode, const std::string& changes,
                          const std::string& user) const {
  v1::SdOpenRequest request;
  ParseText(
      "dictionary: 'SYSDIC' scope { name: 'DA' } password: 'Secret' name_mode: "
      "1 version_status: 1",
      request);
  request.set_open_mode(mode);
  ParseText(changes, request);
  const Client session = Session(user);
  return {session, session.Call<v1::SdOpenResponse>(request)};
}

std::string DictionaryTest::AddScope(const std::string& name,
                                     const std::string& rights,
                                     const std::string& creator) const {
  std::string request = "name { internal: '" + name + "' }";
  for (const absl::string_view right :
       absl::StrSplit(rights, ' ', absl::SkipEmpty()))
    absl::StrAppend(&request, " rights: SCOPE_RIGHT_", right);
  const Path path = Open(2, creator);
  EXPECT_EQ(path.Try("CreateScope", request), "OK");
  path.Close();
  return Named("scope", name) + "password: '' ";
}

}  // namespace dsline::dictionary_test
