#ifndef DSLINE_TESTS_SUPPORT_TEST_GATEWAY_H_
#define DSLINE_TESTS_SUPPORT_TEST_GATEWAY_H_

#include <google/protobuf/message.h>

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "absl/time/time.h"
#include "common/status.h"
#include "dsline/v1/table.pb.h"
#include "tests/support/files.h"
#include "tests/support/matchers.h"

namespace dsline {

class Connection;

using Strings = std::vector<std::string>;

// Protocol buffer text format.
void ParseText(const std::string& text, google::protobuf::Message& message);

// A value as `dsline query rows` shows it.
std::string Show(const v1::Value& value);
// With | between its values.
std::string Show(const v1::Row& row);

// Each as NAME=value, with blanks between.
template <typename NamedValues>
std::string ShowAll(const NamedValues& values) {
  std::string text;
  for (const auto& each : values) {
    absl::StrAppend(&text, text.empty() ? "" : " ", each.name(), "=",
                    Show(each.value()));
  }
  return text;
}

// One caller of a gateway, over loopback. The RPC is the one that a message's
// type is named after, and the replies of a stream are merged.
class Client {
 public:
  explicit Client(const Connection& connection)
      : Client(connection, connection) {}
  // Intrinsics and SessionService go to `connection`, and other calls to
  // `home`.
  Client(const Connection& connection, const Connection& home);

  const Connection& connection() const { return *connection_; }
  const Connection& home() const { return *home_; }

  // The caller of a new session, where this one has a password.
  Client SignIn() const;
  absl::Status Command(const std::string& command) const;

  template <typename Response>
  absl::StatusOr<Response> Call(
      const google::protobuf::Message& request) const {
    Response response;
    RETURN_IF_ERROR(Invoke(request, response));
    return response;
  }

  // The request is in text format.
  template <typename Response>
  absl::StatusOr<Response> Call(const std::string& request = "") const {
    Response response;
    RETURN_IF_ERROR(Invoke(request, response));
    return response;
  }

  // For calls whose reply does not matter.
  absl::Status Run(const std::string& method,
                   const std::string& request = "") const;

  // The heading and each row of ReadTable, with | between the values.
  absl::StatusOr<Strings> Rows(const std::string& database,
                               const std::string& table,
                               const Strings& columns = {}) const;
  // The rows of a statement with | between values and ; between rows, or "N
  // changed", or the error's code and message. `more` is further fields of the
  // request. With DSLINE_TEST_THROUGH_NODE it goes where the intrinsics go.
  std::string Sql(const std::string& statement,
                  const std::string& more = "") const;
  absl::StatusOr<Strings> Tables(const std::string& database) const;
  Strings Databases() const;

  absl::Status Invoke(const google::protobuf::Message& request,
                      google::protobuf::Message& response) const;
  absl::Status Invoke(const std::string& request,
                      google::protobuf::Message& response) const;

 private:
  std::shared_ptr<const Connection> connection_;
  std::shared_ptr<const Connection> home_;
};

// A fixture with a fresh gateway, which tests reach only as clients do. Every
// user's password is kPassword.
//
// With DSLINE_TEST_THROUGH_NODE set, every intrinsic goes through a second
// gateway: in a session by REMOTE HELLO, and otherwise by a database-access
// file.
class GatewayTest : public ::testing::Test {
 protected:
  static constexpr char kPassword[] = "correct-horse";

  GatewayTest();
  ~GatewayTest() override;

  Client Anonymous() const;
  Client Basic(const std::string& user,
               const std::string& password = kPassword) const;
  Client Session(const std::string& user = "admin") const;
  Client WithToken(const std::string& token) const;
  Client Admin() const { return Basic("admin"); }

  // A caller of that second gateway, to which the first is the nodes NODEX and
  // NODEY.
  Client Front(const std::string& user = "admin") const;

  // With DSLINE_TEST_POSTGRESQL: a caller of another gateway on the same store,
  // who is nobody yet.
  Client Twin() const;

  // These fail the test if the gateway refuses.
  void AddUser(const std::string& name, const std::string& logon = "") const;
  // `more` is further fields of the Grant, in text format.
  void Grant(const std::string& name, const std::string& object,
             const std::string& rights, const std::string& more = "") const;
  void CreateImage(const std::string& schema,
                   const std::string& name = "") const;

  // By file name. These give the reply in text format.
  using Files = std::map<std::string, std::string>;
  // `options` is an ImageImportFile. Progress is left out, and so is the files'
  // directory.
  absl::StatusOr<std::string> ImportImage(const std::string& base,
                                          const Files& files,
                                          const std::string& options = "",
                                          bool keep_going = false) const;
  // The contents have ^ ] | for marks. `options` is an AccountImportStart.
  absl::StatusOr<std::string> ImportAccount(const std::string& options,
                                            const Files& files) const;

  // `format` is the end of an ImageFileFormat. Warnings come as the file "!".
  Files ExportImage(const std::string& base, const std::string& format) const;

  // Stops the gateway, and starts another on its store, with these settings.
  void Restart(const std::string& settings = "");
  // The same, on any store.
  void RestartOn(absl::FunctionRef<std::unique_ptr<store::Store>()> open,
                 const std::string& settings = "");

  // Moves the gateway's clock, and lets it notice.
  void Wait(absl::Duration time);

 private:
  struct Running;

  Running& front() const;

  const ScratchDirectory data_;
  const ScratchDirectory front_data_;
  std::unique_ptr<Running> running_;
  // Started when they are first needed.
  mutable std::unique_ptr<Running> front_;
  mutable std::unique_ptr<Running> twin_;
};

}  // namespace dsline

#endif  // DSLINE_TESTS_SUPPORT_TEST_GATEWAY_H_
