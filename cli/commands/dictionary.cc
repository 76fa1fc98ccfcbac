#include <algorithm>
#include <iostream>

#include "cli/client/dictionary/load.h"
#include "cli/client/dictionary/reports.h"
#include "cli/command.h"
#include "cli/terminal.h"
#include "common/secrets.h"
#include "dsline/v1/admin_service.grpc.pb.h"

namespace dsline::cli {
namespace {

void CreateDictionary(Command command) {
  const auto& name = command.Take<OptionalText>(
      "NAME", "SYSDIC[.GROUP[.ACCOUNT]]; by default the caller's SYSDIC");
  const auto& scope =
      command.Take("--scope", "The administrator scope; by default DA");
  const auto& version =
      command.Take("--version", "The first version; by default V1");
  const auto& language = command.Take<std::optional<int32_t>>(
      "--language", "The native-language number; by default 0");
  command.Does([&]() -> absl::Status {
    ASSIGN_OR_RETURN(const Connection connection, Connect());
    v1::CreateDictionaryRequest request;
    ASSIGN_OR_RETURN(*request.mutable_password(),
                     ReadNewPassword("Password for the administrator scope"));
    request.set_dictionary(name.value_or(""));
    request.set_administrator_scope(scope);
    request.set_version(version);
    request.set_language(language.value_or(0));
    ASSIGN_OR_RETURN(
        const auto response,
        connection.Call(&v1::AdminService::Stub::CreateDictionary, request));
    Print("Created " + response.name());
    return absl::OkStatus();
  });
}

using dictionary::DictionarySession;

constexpr int kSharedRead = 1, kSharedUpdate = 2, kExclusiveUpdate = 3;

// The options that say where in which dictionary to work.
class Place {
 public:
  explicit Place(Command& command)
      : dictionary_(command.Take(
            "--dictionary",
            "SYSDIC[.GROUP[.ACCOUNT]]; by default the caller's SYSDIC")),
        scope_(command.Take(
            "--scope",
            "Work as this scope, whose password is DSLINE_SCOPE_PASSWORD; by "
            "default as the one that the caller is granted")),
        domain_(command.Take("--domain", "By default the common domain")),
        version_(command.Take(
            "--version",
            "By default the latest test version, or else the production one")) {
  }

  std::string name() const {
    return dictionary_.empty() ? "SYSDIC" : dictionary_;
  }

  absl::StatusOr<std::unique_ptr<DictionarySession>> Open(
      const Connection& connection, int mode) const {
    return DictionarySession::Open(
        connection,
        {name(), scope_, Variable("DSLINE_SCOPE_PASSWORD").value_or(""),
         domain_, version_},
        mode);
  }

  absl::StatusOr<std::unique_ptr<DictionarySession>> Open(int mode) const {
    ASSIGN_OR_RETURN(const Connection connection, Connect());
    return Open(connection, mode);
  }

 private:
  const std::string &dictionary_, &scope_, &domain_, &version_;
};

absl::StatusOr<std::unique_ptr<DictionarySession>> OpenOrCreate(
    const Place& place, const std::string& database) {
  ASSIGN_OR_RETURN(const Connection connection, Connect());
  auto session = place.Open(connection, kSharedUpdate);
  if (!absl::IsNotFound(session.status())) return session;
  RETURN_IF_ERROR(dictionary::Identify(connection, database).status());
  v1::CreateDictionaryRequest request;
  request.set_dictionary(place.name());
  request.set_password(
      Variable("DSLINE_SCOPE_PASSWORD").value_or(RandomToken(16)));
  const auto created =
      connection.Call(&v1::AdminService::Stub::CreateDictionary, request);
  if (!created.ok()) return session;
  Remark("Created " + created->name());
  return place.Open(connection, kSharedUpdate);
}

void Load(Command command) {
  const auto& database =
      command.Take("DATABASE", "A TurboIMAGE database or a MultiValue account");
  const auto& sensitivity = command.Choice(
      "--sensitivity", "What other scopes may do with what is created",
      {"read", "modify", "private"});
  command.Does([&, place = Place(command)]() -> absl::Status {
    ASSIGN_OR_RETURN(const auto session, OpenOrCreate(place, database));
    ASSIGN_OR_RETURN(const auto loaded,
                     dictionary::Load(*session, database,
                                      sensitivity == "private" ? 0
                                      : sensitivity == "read"  ? 1
                                                               : 2));
    Print(absl::StrCat("Loaded ", loaded.database, ": ", loaded.counts.created,
                       " occurrences created, ", loaded.counts.changed,
                       " changed, ", loaded.counts.removed, " removed"));
    return absl::OkStatus();
  });
}

void WhereUsed(Command command) {
  const auto& element =
      command.Take("ELEMENT", "An element, an item or a field");
  command.Does([&, place = Place(command)]() -> absl::Status {
    ASSIGN_OR_RETURN(const auto session, place.Open(kSharedRead));
    ASSIGN_OR_RETURN(const auto uses, dictionary::WhereUsed(*session, element));
    std::vector<std::vector<std::string>> rows;
    rows.reserve(uses.size());
    for (const dictionary::Use& use : uses)
      rows.push_back({use.database, use.table, use.field, use.manner});
    PrintTable({"DATABASE", "TABLE", "FIELD", "USE"}, rows);
    return absl::OkStatus();
  });
}

void Schema(Command command) {
  const auto& database =
      command.Take("DATABASE", "An IMAGE-DATABASE, or a database's full name");
  command.Does([&, place = Place(command)]() -> absl::Status {
    ASSIGN_OR_RETURN(const auto session, place.Open(kSharedRead));
    ASSIGN_OR_RETURN(auto schema,
                     dictionary::ReadImageSchema(*session, database));
    ASSIGN_OR_RETURN(const std::string text,
                     dictionary::SchemaText(std::move(schema)));
    std::cout << text;
    return absl::OkStatus();
  });
}

void OverlayDictionary(Command command) {
  const auto& base =
      command.Take("DATABASE", "A TurboIMAGE database that has been loaded");
  const auto& apply = command.Flag("--apply", "Make it the database's overlay");
  command.Does([&, place = Place(command)]() -> absl::Status {
    ASSIGN_OR_RETURN(const auto session, place.Open(kSharedRead));
    v1::DescribeImageRequest describe;
    describe.set_base(base);
    ASSIGN_OR_RETURN(const auto actual,
                     session->connection().Call(
                         &v1::AdminService::Stub::DescribeImage, describe));
    ASSIGN_OR_RETURN(const auto described,
                     dictionary::ReadImageSchema(*session, actual.base()));
    v1::ChangeImageRequest change;
    change.set_base(actual.base());
    change.set_overlay(dictionary::MergedOverlay(actual.schema(), described));
    change.set_overlay_file_name("the dictionary's overlay");
    std::cout << change.overlay();
    return apply ? session->connection()
                       .Call(&v1::AdminService::Stub::ChangeImage, change)
                       .status()
                 : absl::OkStatus();
  });
}

// In the order of HP's numbers, from 1.
std::vector<std::string> Statuses() {
  return {"test", "production", "archival"};
}

void ListVersions(Command command) {
  command.Does([place = Place(command)]() -> absl::Status {
    ASSIGN_OR_RETURN(const auto session, place.Open(kSharedRead));
    ASSIGN_OR_RETURN(
        const auto listed,
        session->Call<v1::SdListVersionsResponse>(v1::SdListVersionsRequest()));
    std::vector<std::vector<std::string>> rows;
    for (const v1::VersionDefinition& version : listed.versions()) {
      rows.push_back({version.definition().name(),
                      Statuses().at(version.history(0).version_status() - 1),
                      version.history(0).time()});
    }
    PrintTable({"VERSION", "STATUS", "SINCE"}, rows);
    return absl::OkStatus();
  });
}

void AddVersion(Command command) {
  const auto& name = command.Take("NAME", "The new test version");
  const auto& from =
      command.Take("--from", "The version to copy; by default it starts empty");
  command.Does([&, place = Place(command)]() -> absl::Status {
    ASSIGN_OR_RETURN(const auto session, place.Open(kSharedUpdate));
    return dictionary::AddVersion(*session, name, from);
  });
}

void SetVersion(Command command) {
  const auto& name = command.Take("NAME", "The version");
  const auto& status = command.Take("STATUS", "test, production or archival");
  command.Does([&, place = Place(command)]() -> absl::Status {
    const std::vector<std::string> statuses = Statuses();
    const auto chosen = std::find(statuses.begin(), statuses.end(), status);
    if (chosen == statuses.end())
      return InvalidArgument("STATUS must be test, production or archival");
    ASSIGN_OR_RETURN(const auto session, place.Open(kExclusiveUpdate));
    v1::SdSetVersionStatusRequest request;
    request.mutable_version()->set_name(name);
    request.set_version_status(static_cast<int32_t>(chosen - statuses.begin()) +
                               1);
    return session->Call<v1::SdSetVersionStatusResponse>(request).status();
  });
}

}  // namespace

void AddDictionaryCommands(Command root) {
  Command dict = root.Group("dict", "Work with System Dictionaries");
  CreateDictionary(
      dict.Add("create",
               "Create a dictionary, with its administrator scope's "
               "password from standard input"));
  Load(dict.Add("load", "Record the structure of a database"));
  WhereUsed(
      dict.Add("where-used", "List the sets and files that have an element"));
  Schema(dict.Add("schema", "Write a TurboIMAGE schema from what is recorded"));
  OverlayDictionary(dict.Add(
      "overlay",
      "Write a database's overlay with the recorded decimals and date forms"));
  Command version = dict.Group("version", "Work with a dictionary's versions");
  ListVersions(version.Add("list", "List them"));
  AddVersion(version.Add("add", "Add one"));
  SetVersion(version.Add("set", "Set one's status"));
}

}  // namespace dsline::cli
