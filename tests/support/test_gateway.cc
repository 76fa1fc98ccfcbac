#include "tests/support/test_gateway.h"

#include <google/protobuf/text_format.h>

#include <atomic>

#include "absl/strings/escaping.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "backends/row_printer.h"
#include "common/files.h"
#include "dsline/v1/admin_service.pb.h"
#include "dsline/v1/query_service.pb.h"
#include "gateway/cli/rights.h"
#include "gateway/client/account_files.h"
#include "gateway/client/any_call.h"
#include "gateway/client/image_files.h"
#include "gateway/gateway.h"
#include "gateway/server.h"

namespace dsline {
namespace {

using google::protobuf::Message;

const google::protobuf::MethodDescriptor& MethodOf(const Message& response) {
  return *FindMethod(
              absl::StripSuffix(response.GetDescriptor()->name(), "Response"))
              .value();
}

}  // namespace

void ParseText(const std::string& text, Message& message) {
  ASSERT_TRUE(google::protobuf::TextFormat::MergeFromString(text, &message))
      << text;
}

std::string Show(const v1::Value& value) { return PlainText(value); }

Client::Client(const Connection& connection)
    : connection_(std::make_shared<Connection>(connection)) {}

absl::Status Client::Invoke(const Message& request, Message& response) const {
  return CallMethod(*connection_, MethodOf(response), request,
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
  for (const v1::Row& row : response.rows()) {
    lines.push_back(absl::StrJoin(
        row.values(), "|",
        [](std::string* out, const auto& value) { *out += Show(value); }));
  }
  return lines;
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
  explicit Running(const ScratchDirectory& data)
      : gateway(Gateway::Open(data.OpenStore(), {.data = data.path()},
                              [this] { return absl::FromUnixSeconds(seconds); })
                    .value()),
        server(Server::Start(*gateway, {"127.0.0.1", 0}).value()),
        connection(server->address()) {}

  std::atomic<int64_t> seconds = 1'000'000'000;
  const std::unique_ptr<Gateway> gateway;
  const std::unique_ptr<Server> server;
  const Connection connection;
};

GatewayTest::GatewayTest() : running_(std::make_unique<Running>(data_)) {
  EXPECT_OK(running_->gateway->directory.AddUser(
      "admin",
      {.password = kPassword, .logon = "MANAGER.SYS", .administrator = true}));
}

GatewayTest::~GatewayTest() = default;

void GatewayTest::Restart() {
  running_.reset();
  running_ = std::make_unique<Running>(data_);
}

void GatewayTest::Wait(absl::Duration time) {
  running_->seconds += absl::ToInt64Seconds(time);
  running_->gateway->sessions.Sweep();
}

Client GatewayTest::Anonymous() const { return Client(running_->connection); }

Client GatewayTest::Basic(const std::string& user,
                          const std::string& password) const {
  return Client(running_->connection.WithPassword(user, password));
}

Client GatewayTest::Session(const std::string& user) const {
  return Client(Basic(user).connection().SignIn().value());
}

void GatewayTest::AddUser(const std::string& name,
                          const std::string& logon) const {
  ASSERT_OK(Admin().Run(
      "AddUser", absl::StrCat("user { name: '", name, "' logon: '", logon,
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
  ASSERT_OK(Admin().Run("CreateImageDatabase",
                        absl::StrCat("schema: '", absl::CEscape(schema),
                                     "' name: '", name, "'")));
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
  RETURN_IF_ERROR(UploadImageFiles(Admin().connection(), upload).status());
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
      DownloadImageFiles(Admin().connection(), request, directory.path(),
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
                   UploadAccount(Admin().connection(), start, directory.path(),
                                 {}, [](absl::string_view) {}));
  return response.ShortDebugString();
}

}  // namespace dsline
