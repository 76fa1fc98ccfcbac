#include "tests/support/test_gateway.h"

#include <google/protobuf/text_format.h>

#include <atomic>

#include "absl/strings/escaping.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "absl/strings/substitute.h"
#include "backends/row_printer.h"
#include "cli/client/account_files.h"
#include "cli/client/any_call.h"
#include "cli/client/image_files.h"
#include "cli/rights.h"
#include "common/files/files.h"
#include "common/secrets.h"
#include "common/variables.h"
#include "dsline/v1/admin_service.pb.h"
#include "dsline/v1/query_service.pb.h"
#include "gateway/gateway.h"
#include "gateway/grpc/server.h"

namespace dsline {
namespace {

using google::protobuf::Message;

const google::protobuf::MethodDescriptor& MethodOf(const Message& response) {
  return *FindMethod(
              absl::StripSuffix(response.GetDescriptor()->name(), "Response"))
              .value();
}

bool ThroughNode() { return Variable("DSLINE_TEST_THROUGH_NODE").has_value(); }

}  // namespace

void ParseText(const std::string& text, Message& message) {
  ASSERT_TRUE(google::protobuf::TextFormat::MergeFromString(text, &message))
      << text;
}

std::string Show(const v1::Value& value) { return PlainText(value); }

std::string Show(const v1::Row& row) {
  return absl::StrJoin(
      row.values(), "|",
      [](std::string* out, const auto& value) { *out += Show(value); });
}

Client::Client(const Connection& connection, const Connection& home)
    : connection_(std::make_shared<Connection>(connection)),
      home_(std::make_shared<Connection>(home)) {}

Client Client::SignIn() const { return Client(connection_->SignIn().value()); }

absl::Status Client::Command(const std::string& command) const {
  return Run("Command", "command: '" + absl::CEscape(command) + "'");
}

absl::Status Client::Invoke(const Message& request, Message& response) const {
  const auto& method = MethodOf(response);
  const std::string& service = method.service()->name();
  return CallMethod(
      service == "ImageService" || service == "DictionaryService" ||
              method.name() == "ExecuteSql" || service == "SessionService"
          ? *connection_
          : *home_,
      method, request,
      [&](const Message& piece) { response.MergeFrom(piece); });
}

absl::Status Client::Invoke(const std::string& request,
                            Message& response) const {
  const auto message = NewMessage(MethodOf(response).input_type());
  ParseText(request, *message);
  return Invoke(*message, response);
}

absl::Status Client::Run(const std::string& method,
                         const std::string& request) const {
  return Invoke(request,
                *NewMessage(FindMethod(method).value()->output_type()));
}

absl::StatusOr<Strings> Client::Rows(const std::string& database,
                                     const std::string& table,
                                     const Strings& columns) const {
  v1::ReadTableRequest request;
  request.set_database(database);
  request.set_table(table);
  request.mutable_columns()->Assign(columns.begin(), columns.end());
  ASSIGN_OR_RETURN(const auto response, Call<v1::ReadTableResponse>(request));
  Strings lines = {absl::StrJoin(
      response.columns(), "|",
      [](std::string* out, const auto& column) { *out += column.name(); })};
  for (const v1::Row& row : response.rows()) lines.push_back(Show(row));
  return lines;
}

std::string Client::Sql(const std::string& statement,
                        const std::string& more) const {
  v1::ExecuteSqlRequest request;
  request.set_sql(statement);
  ParseText(more, request);
  const auto response = Call<v1::ExecuteSqlResponse>(request);
  if (!response.ok()) return response.status().ToString();
  if (response->columns().empty())
    return absl::StrCat(response->summary().rows_changed(), " changed");
  return absl::StrJoin(
      response->rows(), ";",
      [](std::string* out, const v1::Row& row) { *out += Show(row); });
}

absl::StatusOr<Strings> Client::Tables(const std::string& database) const {
  ASSIGN_OR_RETURN(const auto response, Call<v1::DescribeDatabaseResponse>(
                                            "database: '" + database + "'"));
  Strings names;
  for (const v1::Table& table : response.tables())
    names.push_back(table.name());
  return names;
}

Strings Client::Databases() const {
  const auto response = Call<v1::ListDatabasesResponse>().value();
  Strings names;
  for (const auto& each : response.databases()) names.push_back(each.name());
  return names;
}

struct GatewayTest::Running {
  Running(const ScratchDirectory& data, const std::string& settings,
          std::unique_ptr<store::Store> store = nullptr)
      : gateway(Gateway::Open(
                    store != nullptr ? std::move(store) : data.OpenStore(),
                    Config::Load(
                        data.Write("dsline.toml", "data = '.'\n" + settings))
                        .value(),
                    [this] { return absl::FromUnixSeconds(seconds); })
                    .value()),
        server(Server::Start(*gateway, {"127.0.0.1", 0}).value()),
        connection(Connection::To(server->address()).value()) {
    Provide("admin", "MANAGER.SYS");
  }

  // Adds an administrator, unless there is a user of that name.
  void Provide(const std::string& name, const std::string& logon) const {
    if (gateway->directory.Current().value()->FindUser(name) != nullptr) return;
    EXPECT_OK(gateway->directory.AddUser(
        name, {.password = kPassword, .logon = logon, .administrator = true}));
  }

  std::atomic<int64_t> seconds = 1'000'000'000;
  const std::unique_ptr<Gateway> gateway;
  const std::unique_ptr<Server> server;
  const Connection connection;
};

GatewayTest::GatewayTest() {
  UseWeakPasswordHashesForTests();
  Restart();
}

GatewayTest::~GatewayTest() = default;

GatewayTest::Running& GatewayTest::front() const {
  if (front_ == nullptr) {
    front_ = std::make_unique<Running>(
        front_data_, absl::Substitute("nodes.NODEX = {address = '$0', device = "
                                      "17}\nnodes.NODEY.address = '$0'",
                                      running_->server->address()));
  }
  return *front_;
}

void GatewayTest::Restart(const std::string& settings) {
  RestartOn([this] { return data_.OpenStore(); }, settings);
}

void GatewayTest::RestartOn(
    absl::FunctionRef<std::unique_ptr<store::Store>()> open,
    const std::string& settings) {
  front_.reset();
  running_.reset();
  running_ = std::make_unique<Running>(data_, settings, open());
}

Client GatewayTest::Twin() const {
  if (twin_ == nullptr) twin_ = std::make_unique<Running>(data_, "");
  return Client(twin_->connection);
}

void GatewayTest::Wait(absl::Duration time) {
  for (Running* each : {front_.get(), twin_.get(), running_.get()}) {
    if (each == nullptr) continue;
    each->seconds += absl::ToInt64Seconds(time);
    each->gateway->sessions.Sweep();
    if (each->gateway->log != nullptr) each->gateway->log->Tend();
  }
}

Client GatewayTest::Anonymous() const { return Client(running_->connection); }

Client GatewayTest::WithToken(const std::string& token) const {
  return Client(running_->connection.WithToken(token));
}

Client GatewayTest::Front(const std::string& user) const {
  return Client(front().connection.WithPassword(user, kPassword));
}

Client GatewayTest::Basic(const std::string& user,
                          const std::string& password) const {
  const Connection home = running_->connection.WithPassword(user, password);
  if (!ThroughNode()) return Client(home);
  front().Provide(user, "");
  return {Front(user).connection(), home};
}

Client GatewayTest::Session(const std::string& user) const {
  const Client basic = Basic(user);
  Client session = basic.SignIn();
  if (!ThroughNode()) return session;
  const Logon logon =
      running_->gateway->directory.Current().value()->FindUser(user)->logon;
  EXPECT_OK(session.Command(absl::StrCat("REMOTE:NODEX HELLO ", logon.user, "/",
                                         kPassword, ".", logon.account, ",",
                                         logon.group)));
  EXPECT_OK(session.Command("FILE @=@:NODEX"));
  return {session.connection(), basic.home()};
}

void GatewayTest::AddUser(const std::string& name,
                          const std::string& logon) const {
  // In SYS,PUB, a logon completes names as having none does.
  ASSERT_OK(Admin().Run(
      "AddUser",
      absl::StrCat("user { name: '", name, "' logon: '",
                   logon.empty() && ThroughNode() ? name + ".SYS" : logon,
                   "' } password: '", kPassword, "'")));
}

void GatewayTest::Grant(const std::string& name, const std::string& object,
                        const std::string& rights,
                        const std::string& more) const {
  v1::SetGrantRequest request;
  v1::Grant& grant = *request.mutable_grant();
  grant.set_grantee(name);
  grant.set_object(object);
  ParseText(more, grant);
  ASSERT_OK(cli::ParseRights(rights, grant));
  ASSERT_OK(Admin().Call<v1::SetGrantResponse>(request));
}

void GatewayTest::CreateImage(const std::string& schema,
                              const std::string& name) const {
  const auto created = Admin().Call<v1::CreateImageDatabaseResponse>(
      absl::StrCat("schema: '", absl::CEscape(schema), "' name: '", name, "'"));
  ASSERT_OK(created);
  if (!ThroughNode()) return;
  const absl::Status activated = Front().Run(
      "ActivateDbaFile",
      absl::StrCat("name: '", created->name(),
                   "' contents: 'FILE X=", created->name(),
                   ":NODEX\\nDSLINE NODEX\\n@.@=HELLO @/", kPassword, ".@'"));
  ASSERT_TRUE(activated.ok() || absl::IsAlreadyExists(activated)) << activated;
}

absl::StatusOr<std::string> GatewayTest::ImportImage(const std::string& base,
                                                     const Files& files,
                                                     const std::string& options,
                                                     bool keep_going) const {
  const ScratchDirectory directory;
  v1::ImportImageResponse all;
  ImageUpload upload{.on_reply = [&](const v1::ImportImageResponse& reply) {
    all.MergeFrom(reply);
    return absl::OkStatus();
  }};
  upload.start.set_base(base);
  upload.start.set_keep_going(keep_going);
  ParseText(options, upload.options);
  for (const auto& [name, contents] : files) {
    upload.paths.push_back(directory.Write(name, contents));
  }
  RETURN_IF_ERROR(UploadImageFiles(Admin().home(), upload).status());
  EXPECT_EQ(all.rows_done(), all.rows_total());
  all.clear_rows_done();
  all.clear_rows_total();
  return absl::StrReplaceAll(all.ShortDebugString(),
                             {{directory.path().string() + "/", ""}});
}

GatewayTest::Files GatewayTest::ExportImage(const std::string& base,
                                            const std::string& format) const {
  const ScratchDirectory directory;
  v1::ExportImageRequest request;
  ParseText(
      absl::StrCat("base: '", base, "' format: IMAGE_FILE_FORMAT_", format),
      request);
  Files files;
  const Strings names =
      DownloadImageFiles(Admin().home(), request, directory.path(),
                         [&](absl::string_view warning) {
                           absl::StrAppend(&files["!"], warning, "\n");
                         })
          .value();
  for (const std::string& name : names)
    files[name] = ReadFile(directory.path() / name).value();
  return files;
}

absl::StatusOr<std::string> GatewayTest::ImportAccount(
    const std::string& options, const Files& files) const {
  const ScratchDirectory directory;
  for (const auto& [name, contents] : files) {
    directory.Write(name, Marks(contents));
  }
  v1::AccountImportStart start;
  ParseText(options, start);
  ASSIGN_OR_RETURN(const auto response,
                   UploadAccount(Admin().home(), {start, directory.path()},
                                 [](absl::string_view) {}));
  return response.ShortDebugString();
}

}  // namespace dsline
