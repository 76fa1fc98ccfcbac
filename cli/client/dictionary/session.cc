#include "cli/client/dictionary/session.h"

#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "backends/dictionary/names.h"
#include "cli/client/any_call.h"

namespace dsline::dictionary {

const v1::Value& Entry::ValueOf(const std::string& attribute) const {
  const auto found = values.find(attribute);
  return found == values.end() ? v1::Value::default_instance() : found->second;
}

bool IsRelationshipType(absl::string_view type) {
  return absl::StrContains(type, ' ');
}

v1::RelationshipType ParseRelationshipType(absl::string_view type) {
  const std::vector<std::string> words = absl::StrSplit(type, ' ');
  v1::RelationshipType parsed;
  for (size_t index = 0; index < words.size(); ++index) {
    (index == 1 ? parsed.mutable_relationship_class()
                : parsed.add_entity_types())
        ->set_name(words[index]);
  }
  return parsed;
}

absl::StatusOr<std::unique_ptr<DictionarySession>> DictionarySession::Open(
    const Connection& user, const Choice& choice, int open_mode) {
  constexpr int kTest = 1;
  ASSIGN_OR_RETURN(Connection connection, user.SignIn());
  auto session = std::make_unique<DictionarySession>(std::move(connection));
  v1::SdOpenRequest request;
  request.set_dictionary(choice.dictionary);
  request.set_open_mode(open_mode);
  request.set_name_mode(1);
  request.set_granted_scope(choice.scope.empty());
  request.mutable_scope()->set_name(choice.scope);
  request.set_password(choice.password);
  request.mutable_domain()->set_name(choice.domain);
  request.mutable_version()->set_name(choice.version);
  if (choice.version.empty()) request.set_version_status(kTest);
  auto opened = session->Call<v1::SdOpenResponse>(request);
  if (absl::IsNotFound(opened.status()) && choice.version.empty()) {
    request.clear_version_status();
    opened = session->Call<v1::SdOpenResponse>(request);
  }
  RETURN_IF_ERROR(opened.status());
  session->dcb_ = opened->dcb();
  return session;
}

absl::Status DictionarySession::Invoke(
    const google::protobuf::Message& request,
    google::protobuf::Message& response) const {
  ASSIGN_OR_RETURN(const auto* method,
                   FindMethod(absl::StripSuffix(
                       response.GetDescriptor()->name(), "Response")));
  return CallMethod(connection_, *method, request,
                    [&](const google::protobuf::Message& reply) {
                      response.CopyFrom(reply);
                    });
}

absl::Status DictionarySession::ErrorOf(const v1::SdStatus& status) {
  if (status.condition() == v1::SD_CONDITION_OK) return absl::OkStatus();
  if (status.condition() == v1::SD_CONDITION_NOT_FOUND)
    return NotFound(status.message());
  return FailedPrecondition(
      status.message(),
      status.condition() == v1::SD_CONDITION_VERSION_FROZEN
          ? "; `dsline dict version add NAME --from VERSION` makes one that is"
          : "");
}

absl::StatusOr<std::string> DictionarySession::ReadPage(
    const std::string& type, const std::string& token, Kept& kept) const {
  const auto keep = [&](const auto& occurrences) {
    for (const v1::Occurrence& occurrence : occurrences) {
      Entry entry{{occurrence.entities().begin(), occurrence.entities().end()}};
      if (entry.names.empty()) entry.names = {occurrence.name()};
      for (const v1::AttributeValue& each : occurrence.attributes())
        entry.values[each.name()] = each.value();
      kept.index[entry.names] = kept.entries.size();
      kept.entries.push_back(std::move(entry));
    }
  };
  if (IsRelationshipType(type)) {
    v1::SdListRelationshipsRequest request;
    *request.mutable_relationship_type() = ParseRelationshipType(type);
    request.mutable_page()->set_token(token);
    ASSIGN_OR_RETURN(const auto page,
                     Call<v1::SdListRelationshipsResponse>(request));
    keep(page.relationships());
    return page.next_page_token();
  }
  v1::SdListEntitiesRequest request;
  request.mutable_entity_type()->set_name(type);
  request.mutable_page()->set_token(token);
  ASSIGN_OR_RETURN(const auto page, Call<v1::SdListEntitiesResponse>(request));
  keep(page.entities());
  return page.next_page_token();
}

absl::StatusOr<const std::vector<Entry>*> DictionarySession::All(
    const std::string& type) {
  if (!kept_.contains(type)) {
    Kept kept;
    std::string token;
    do {
      ASSIGN_OR_RETURN(token, ReadPage(type, token, kept));
    } while (!token.empty());
    kept_[type] = std::move(kept);
  }
  return &kept_[type].entries;
}

absl::StatusOr<std::vector<const Entry*>> DictionarySession::Under(
    const std::string& type, const std::string& first) {
  ASSIGN_OR_RETURN(const auto* all, All(type));
  std::vector<const Entry*> found;
  for (const Entry& entry : *all) {
    if (entry.names[0] == first) found.push_back(&entry);
  }
  return found;
}

absl::StatusOr<const Entry*> DictionarySession::Find(
    const std::string& type, const std::vector<std::string>& names) {
  ASSIGN_OR_RETURN(const auto* all, All(type));
  const auto& index = kept_[type].index;
  const auto found = index.find(names);
  return found == index.end() ? nullptr : &(*all)[found->second];
}

absl::StatusOr<std::string> DictionarySession::PrimaryName(
    const std::string& type, const std::string& name) {
  ASSIGN_OR_RETURN(const Entry* entity, Find(type, {name}));
  if (entity != nullptr) return name;
  v1::SdGetEntityRequest request;
  request.mutable_entity_type()->set_name(type);
  request.mutable_entity()->set_name(name);
  const auto found = Call<v1::SdGetEntityResponse>(request);
  if (absl::IsNotFound(found.status())) return "";
  RETURN_IF_ERROR(found.status());
  return found->entity().name();
}

absl::Status AddVersion(const DictionarySession& session,
                        const std::string& name, const std::string& from) {
  v1::SdCreateVersionRequest create;
  create.mutable_name()->set_internal(name);
  if (from.empty())
    return session.Call<v1::SdCreateVersionResponse>(create).status();
  v1::SdListVersionsRequest find;
  find.mutable_version()->set_name(from);
  ASSIGN_OR_RETURN(const auto found,
                   session.Call<v1::SdListVersionsResponse>(find));
  create.mutable_common_version()->set_name(found.versions(0).common_version());
  RETURN_IF_ERROR(session.Call<v1::SdCreateVersionResponse>(create).status());
  v1::SdCopyVersionRequest copy;
  copy.mutable_source()->set_name(from);
  copy.mutable_target()->set_name(name);
  return session.Call<v1::SdCopyVersionResponse>(copy).status();
}

std::string NearestName(absl::string_view native) {
  std::string name = absl::AsciiStrToUpper(native.substr(0, kLongestName));
  for (char& c : name) {
    if (!IsNameCharacter(c)) c = '-';
  }
  return name.empty() || name == "/" || name == "?" ? "-" : name;
}

std::string NativeName(const Entry& relationship, const Entry* entity) {
  for (const Entry* holder : {&relationship, entity}) {
    for (const char* attribute : {"DS-NATIVE-NAME", "IMAGE-ALIAS"}) {
      if (holder != nullptr && !holder->Text(attribute).empty())
        return holder->Text(attribute);
    }
  }
  return relationship.names.back();
}

}  // namespace dsline::dictionary
