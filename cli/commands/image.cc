#include <iostream>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_replace.h"
#include "backends/image/schema/compiler.h"
#include "backends/image/schema/overlay.h"
#include "backends/image/schema/printer.h"
#include "backends/image/schema/summary.h"
#include "cli/command.h"
#include "cli/terminal.h"
#include "common/files/input_file.h"
#include "common/text/text.h"
#include "dsline/v1/admin_service.grpc.pb.h"

namespace dsline::cli {
namespace {

using Admin = v1::AdminService::Stub;

constexpr char kBaseHelp[] = "The database";

void CheckSchema(Command command) {
  const auto& path = command.Take("FILE", "A schema");
  command.Does([&]() -> absl::Status {
    ASSIGN_OR_RETURN(const std::string contents, ReadInput(path));
    ASSIGN_OR_RETURN(const auto compiled, image::CompileSchema(path, contents));
    for (const std::string& warning : compiled.warnings) Remark(warning);
    ASSIGN_OR_RETURN(const auto schema,
                     image::Schema::From(compiled.definition));
    std::cout << image::Summarize(schema);
    return absl::OkStatus();
  });
}

void Create(Command command) {
  const auto& path = command.Take("SCHEMA", "A schema file");
  const auto& name = command.Take(
      "--name", "NAME or NAME.GROUP.ACCOUNT; by default the schema's own");
  command.Does([&]() -> absl::Status {
    v1::CreateImageDatabaseRequest request;
    ASSIGN_OR_RETURN(*request.mutable_schema(), ReadInput(path));
    request.set_file_name(Printable(path));
    request.set_name(name);
    ASSIGN_OR_RETURN(const auto response,
                     Call(&Admin::CreateImageDatabase, request));
    for (const std::string& warning : response.warnings()) Remark(warning);
    Print("Created " + response.name());
    return absl::OkStatus();
  });
}

// A call whose request is just the database's name.
template <typename Request, typename Response>
absl::StatusOr<Response> CallOn(
    grpc::Status (Admin::*method)(grpc::ClientContext*, const Request&,
                                  Response*),
    const std::string& base) {
  Request request;
  request.set_base(base);
  return Call(method, request);
}

absl::Status Change(const std::string& base, v1::ChangeImageRequest request) {
  request.set_base(base);
  return Call(&Admin::ChangeImage, request).status();
}

absl::StatusOr<int32_t> ParseNumber(absl::string_view what,
                                    const std::string& text) {
  if (int32_t number = 0; absl::SimpleAtoi(text, &number)) return number;
  return InvalidArgument(what, " ", Quote(text),
                         " must be a number below 2147483648");
}

// An enumerator as the command line has it: READ_WRITE is read-write.
std::string Spoken(absl::string_view name, absl::string_view prefix) {
  return absl::StrReplaceAll(absl::AsciiStrToLower(name.substr(prefix.size())),
                             {{"_", "-"}});
}

std::string Enumerator(absl::string_view prefix, const std::string& spoken) {
  return absl::StrCat(
      prefix, absl::StrReplaceAll(absl::AsciiStrToUpper(spoken), {{"-", "_"}}));
}

void PrintSettings(const v1::ImageSettings& settings, bool logging) {
  const auto on = [](bool flag) { return flag ? "on" : "off"; };
  PrintTable(
      {"FLAG", "VALUE"},
      {{"access", on(settings.access())},
       {"ciupdate", Spoken(v1::CriticalUpdate_Name(settings.critical_update()),
                           "CRITICAL_UPDATE_")},
       {"btreemode1", on(settings.btree_mode1())},
       {"wildcard", settings.wildcard()},
       {"hwmput", on(settings.high_water_first())},
       {"subsystems", Spoken(v1::SubsystemAccess_Name(settings.subsystems()),
                             "SUBSYSTEM_ACCESS_")},
       {"logging", on(logging)}});
}

void PrintCapacities(const v1::DescribeImageResponse& base) {
  std::vector<TextList> rows;
  for (const v1::ImageSetInfo& set : base.sets()) {
    const int32_t maximum = set.capacity().maximum();
    rows.push_back(
        {set.name(),
         Spoken(v1::ImageSetKind_Name(set.kind()), "IMAGE_SET_KIND_"),
         absl::StrCat(set.entries()), absl::StrCat(maximum),
         absl::StrCat(int64_t{100} * set.entries() / maximum, "%"),
         set.indexed() ? "yes" : ""});
  }
  PrintTable({"SET", "KIND", "ENTRIES", "CAPACITY", "FULL", "INDEXED"}, rows);
}

void PrintUsers(const v1::DescribeImageResponse& base) {
  std::vector<TextList> rows;
  for (const v1::ImageUser& user : base.users()) {
    rows.push_back({user.user(), absl::StrCat(user.open_mode())});
  }
  PrintTable({"USER", "MODE"}, rows);
}

void PrintLocks(const v1::DescribeImageResponse& base) {
  std::vector<TextList> rows;
  for (const v1::ImageLock& lock : base.locks()) {
    rows.push_back(
        {lock.object(), lock.user(), lock.waiting() ? "waiting" : "held"});
  }
  PrintTable({"LOCK", "USER", "STATE"}, rows);
}

void Show(Command command) {
  const auto& name = command.Take("BASE", kBaseHelp);
  const auto& only = command.Choice(
      "--only", "What to show", {"all", "flags", "capacity", "users", "locks"});
  command.Does([&]() -> absl::Status {
    ASSIGN_OR_RETURN(const auto base, CallOn(&Admin::DescribeImage, name));
    const auto wanted = [&](const std::string& part) {
      if (only == "all" && part != "flags") Print("");
      return only == "all" || only == part;
    };
    if (wanted("flags")) PrintSettings(base.settings(), base.logging());
    if (wanted("capacity")) PrintCapacities(base);
    if (wanted("users")) PrintUsers(base);
    if (wanted("locks")) PrintLocks(base);
    return absl::OkStatus();
  });
}

void SetFlags(Command command) {
  const auto& base = command.Take("BASE", kBaseHelp);
  const TextList on_off = {"keep", "on", "off"};
  const auto& access =
      command.Choice("--access", "Whether it can be opened", on_off);
  const auto& critical =
      command.Choice("--ciupdate", "Updates of search and sort items",
                     {"keep", "disallowed", "allowed", "on"});
  const auto& btree =
      command.Choice("--btreemode1", "Wildcards in DBFIND mode 1", on_off);
  const auto& wildcard =
      command.Take<OptionalText>("--wildcard", "The wildcard character");
  const auto& high_water =
      command.Choice("--hwmput", "Fresh records before freed ones", on_off);
  const auto& subsystems =
      command.Choice("--subsystems", "What queries may do",
                     {"keep", "none", "read", "read-write"});
  command.Does([&]() -> absl::Status {
    v1::ChangeImageRequest request;
    v1::ImageSettings& settings = *request.mutable_settings();
    if (access != "keep") settings.set_access(access == "on");
    if (btree != "keep") settings.set_btree_mode1(btree == "on");
    if (high_water != "keep") settings.set_high_water_first(high_water == "on");
    if (wildcard) settings.set_wildcard(*wildcard);
    if (v1::CriticalUpdate value{}; v1::CriticalUpdate_Parse(
            Enumerator("CRITICAL_UPDATE_", critical), &value)) {
      settings.set_critical_update(value);
    }
    if (v1::SubsystemAccess value{}; v1::SubsystemAccess_Parse(
            Enumerator("SUBSYSTEM_ACCESS_", subsystems), &value)) {
      settings.set_subsystems(value);
    }
    RETURN_IF_ERROR(Change(base, request));
    ASSIGN_OR_RETURN(const auto now, CallOn(&Admin::DescribeImage, base));
    PrintSettings(now.settings(), now.logging());
    return absl::OkStatus();
  });
}

void SetPassword(Command command) {
  const auto& base = command.Take("BASE", kBaseHelp);
  const auto& class_text = command.Take("CLASS", "A user class, 1 to 63");
  const auto& remove =
      command.Flag("--remove", "Leave the class without a password");
  command.Does([&]() -> absl::Status {
    ASSIGN_OR_RETURN(const int32_t user_class,
                     ParseNumber("class", class_text));
    v1::ChangeImageRequest request;
    ASSIGN_OR_RETURN((*request.mutable_passwords())[user_class],
                     ReadPasswordUnless(remove, "Password of the class"));
    return Change(base, request);
  });
}

void SetIndex(Command command, bool indexed) {
  const auto& base = command.Take("BASE", kBaseHelp);
  const auto& sets = command.Take<TextList>("MASTER", "Master sets");
  command.Does([&, indexed] {
    v1::ChangeImageRequest request;
    (indexed ? request.mutable_add_indexes() : request.mutable_drop_indexes())
        ->Assign(sets.begin(), sets.end());
    return Change(base, request);
  });
}

void RaiseCapacity(Command command) {
  const auto& base = command.Take("BASE", kBaseHelp);
  const auto& set = command.Take("SET", "The set");
  const auto& maximum =
      command.Take("MAXIMUM", "The most entries that it may hold");
  command.Does([&]() -> absl::Status {
    v1::ChangeImageRequest request;
    ASSIGN_OR_RETURN((*request.mutable_capacities())[set],
                     ParseNumber("capacity", maximum));
    return Change(base, request);
  });
}

void Overlay(Command command) {
  const auto& base = command.Take("BASE", kBaseHelp);
  const auto& path = command.Take<OptionalText>(
      "FILE", "The new overlay; without one, the present is printed");
  command.Does([&]() -> absl::Status {
    if (!path) {
      ASSIGN_OR_RETURN(const auto now, CallOn(&Admin::DescribeImage, base));
      std::cout << image::PrintOverlay(now.schema());
      return absl::OkStatus();
    }
    v1::ChangeImageRequest request;
    ASSIGN_OR_RETURN(*request.mutable_overlay(), ReadInput(*path));
    request.set_overlay_file_name(Printable(*path));
    return Change(base, request);
  });
}

absl::Status PrintStructure(const std::string& base,
                            std::string print(const image::Schema&)) {
  ASSIGN_OR_RETURN(const auto now, CallOn(&Admin::DescribeImage, base));
  ASSIGN_OR_RETURN(const auto schema, image::Schema::From(now.schema()));
  std::cout << print(schema);
  return absl::OkStatus();
}

void PrintSchema(Command command) {
  const auto& base = command.Take("BASE", kBaseHelp);
  command.Does([&] { return PrintStructure(base, image::PrintSchema); });
}

void Diagram(Command command) {
  const auto& base = command.Take("BASE", kBaseHelp);
  const auto& format =
      command.Choice("--format", "The language", {"mermaid", "graphviz"});
  command.Does([&] {
    return PrintStructure(
        base, format == "mermaid" ? image::PrintMermaid : image::PrintGraphviz);
  });
}

void Verify(Command command) {
  const auto& base = command.Take("BASE", kBaseHelp);
  command.Does([&]() -> absl::Status {
    ASSIGN_OR_RETURN(const auto report, CallOn(&Admin::VerifyImage, base));
    for (const std::string& fault : report.faults()) Print(fault);
    if (!report.faults().empty())
      return DataLoss(Printable(base), " is damaged");
    Print(absl::StrCat("No faults in ", report.entries(), " entries"));
    return absl::OkStatus();
  });
}

template <typename Method>
void Destroy(Command command, Method method, const std::string& outcome) {
  const auto& base = command.Take("BASE", kBaseHelp);
  const auto& sure =
      command.Flag("--yes", "Confirm that its entries are to go for good");
  command.Does([&, method, outcome]() -> absl::Status {
    if (!sure)
      return InvalidArgument("this cannot be undone; add --yes to go ahead");
    RETURN_IF_ERROR(CallOn(method, base).status());
    Print(outcome + base);
    return absl::OkStatus();
  });
}

}  // namespace

void AddImageCommands(Command root) {
  Command schema = root.Group("schema", "Work with TurboIMAGE schemas");
  CheckSchema(schema.Add("check", "Compile and summarise a schema (offline)"));
  Command image = root.Group("image", "Work with TurboIMAGE databases");
  Create(image.Add("create", "Create an empty database from a schema"));
  AddImageFileCommands(image);
  AddImageAlterCommand(image);
  Show(image.Add("show", "Show flags, capacities, users and locks"));
  SetFlags(image.Add("set", "Set flags"));
  SetPassword(
      image.Add("password", "Set a class's password, from standard input"));
  Command index = image.Group("index", "Work with B-tree indexes");
  SetIndex(index.Add("add", "Allow B-tree searches on masters"), true);
  SetIndex(index.Add("drop", "Disallow them"), false);
  RaiseCapacity(image.Add("capacity", "Raise a set's capacity"));
  Overlay(image.Add("overlay", "Apply or print the overlay"));
  PrintSchema(image.Add("schema", "Print the schema text"));
  Diagram(image.Add("diagram", "Draw the sets and paths"));
  Verify(image.Add("verify", "Check every chain and count"));
  Destroy(image.Add("erase", "Delete every entry"), &Admin::EraseImage,
          "Erased ");
  Destroy(image.Add("purge", "Delete the database"), &Admin::PurgeImage,
          "Purged ");
}

}  // namespace dsline::cli
