#include "tests/support/vantage_fixture.h"

#include "absl/strings/escaping.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "absl/strings/substitute.h"
#include "cli/client/any_call.h"
#include "common/files/files.h"
#include "common/variables.h"

namespace dsline {
namespace {

namespace qm = multivalue::qm;

// Attribute 7 has no dictionary item.
const std::map<std::string, std::string>& SampleItems() {
  static const auto& items = *new std::map<std::string, std::string>{
      {"ORDERS/1001",
       "C7^20469^P1]P2]P3^2]1^1250]399]75^S1|S2]S3^note^10800^1234567"},
      {"ORDERS/1002", "3N^soon"},
      {"ORDERS/1003", "123^20470^P2"},
      {"NOTES/A", "text"},
      {"D_ORDERS/WHO", "D^1^^^5L^S"},
      {"D_ORDERS/DAY", "D^2^D4/^^10R^S"},
      {"D_ORDERS/PART", "D^3^^^5L^M^LINES"},
      {"D_ORDERS/QTY", "D^4^MD0^^5R^M^LINES"},
      {"D_ORDERS/PRICE", "D^5^MR2^^8R^M^LINES"},
      {"D_ORDERS/LOT", "D^6^^^5L^MS^LINES"},
      {"D_ORDERS/AT", "D^8^MTS^^8R^S"},
      {"D_ORDERS/WEIGHT", "D^9^MD3^^8R^S"},
      {"D_ORDERS/TOTAL", "I^SUM(QTY * PRICE)^MR2^^8R^S"}};
  return items;
}

struct Procedure {
  const char* name;
  const char* lua;
  // Between its heading and its RETURN.
  const char* basic;
};

constexpr Procedure kProcedures[] = {
    {"MIRROR", "return 1, 'a' .. AM .. ARGS .. RM .. 'z'",
     "RESULT = 'a':@FM:ARGS:CHAR(249):'z' ; RTNCD = 1"},
    {"CHECK", "RTNCD, RESULT = 0, 'over the credit limit'",
     "RTNCD = 0 ; RESULT = 'over the credit limit'"},
    {"TALLY", "local c = COMMON('T') c.n = (c.n or 0) + 1 return 1, c.n",
     "COMMON /TALLY/ N^N += 1 ; RESULT = N ; RTNCD = 1"},
    {"DUPLICATE",
     "local f = VSOPEN(DBID, 'ORDERS', 0) f:write('COPY', f:read('1001')) "
     "return 1",
     "OPEN 'ORDERS' TO F ELSE RETURN^READ R FROM F, '1001' ELSE R = "
     "''^RECORDLOCKU F, 'COPY'^"
     "WRITE R TO F, 'COPY' ; RTNCD = 1"},
    {"STAMP", "return 1",
     "OPEN 'ORDERS' TO F ELSE RETURN^READU R FROM F, '1002' ELSE NULL^R = "
     "'stamp' : 'ed'^WRITE R TO F, '1002' ; RTNCD = 1"},
    {"SEIZE", "return 1",
     "COMMON /SEIZE/ F^OPEN 'ORDERS' TO F ELSE RETURN^RECORDLOCKU F, '1002' ; "
     "RTNCD = 1"},
    {"BROKEN", "error('it is broken')", "ABORT 'it is broken'"},
    {"ASK", "io.read()", "INPUT X"}};

std::string Describe(const absl::Status& status) {
  return absl::StrCat(absl::StatusCodeToString(status.code()), ": ",
                      status.message());
}

}  // namespace

std::string OutcomeOf(const Client& client, const std::string& method,
                      const std::string& request) {
  const auto response = NewMessage(FindMethod(method).value()->output_type());
  const absl::Status status = client.Invoke(request, *response);
  if (!status.ok()) return Describe(status);
  const auto* type = response->GetDescriptor();
  if (response->GetReflection()->GetInt32(
          *response, type->FindFieldByName("return_code")) == 1)
    return "ok";
  return response->GetReflection()->GetString(*response,
                                              type->FindFieldByName("error"));
}

Vantage::Vantage(Client session, const std::string& account)
    : session_(std::move(session)),
      handle_(
          session_.Call<v1::OpenDatabaseResponse>("database: '" + account + "'")
              .value()
              .database_handle()) {}

std::string Vantage::Do(const std::string& method,
                        const std::string& request) const {
  return OutcomeOf(
      session_, method,
      absl::EndsWith(method, "Trans")
          ? ""
          : absl::StrCat("database_handle: ", handle_, " ", request));
}

std::string Vantage::Write(const std::string& id, const std::string& body,
                           const std::string& more) const {
  return Do("WriteItems",
            absl::Substitute(
                "table: 'ORDERS' raw: true items { id: '$0' body: '$1' } $2",
                id, absl::CEscape(Marks(body)), more));
}

std::string Vantage::Lock(const std::string& id,
                          const std::string& more) const {
  return Do(
      "ReadItems",
      absl::Substitute("table: 'ORDERS' lock: true ids: '$0' $1", id, more));
}

std::string Vantage::Read(const std::string& id,
                          const std::string& table) const {
  const auto reply = Call<v1::ReadItemsResponse>(
      absl::Substitute("table: '$0' raw: true ids: '$1'", table, id));
  if (!reply.ok()) return Describe(reply.status());
  if (reply->return_code() == 0) return reply->error();
  return reply->items().empty() ? "none" : ShowMarks(reply->items(0).body());
}

std::string Vantage::Select(const std::string& request) const {
  const auto reply = Call<v1::SelectItemsResponse>(
      absl::StartsWith(request, "table:") ? request
                                          : "table: 'ORDERS' " + request);
  if (!reply.ok()) return Describe(reply.status());
  return reply->error() + absl::StrJoin(reply->items(), " ",
                                        [](std::string* out, const auto& item) {
                                          *out += item.id();
                                        });
}

std::string Vantage::Execute(const std::string& procedure,
                             const std::string& more) const {
  const auto reply =
      Call<v1::ExecuteProcResponse>("procedure: '" + procedure + "' " + more);
  if (!reply.ok()) return Describe(reply.status());
  if (reply->return_code() != 1)
    return absl::StrCat(reply->return_code(), ": ", reply->error());
  return absl::StrJoin(
      reply->rows(), ";",
      [](std::string* out, const v1::Row& row) { *out += Show(row); });
}

void VantageTest::Catalog(const std::string& name,
                          const std::string& lua) const {
  ASSERT_OK(Admin().Run(
      "CatalogProcedure",
      absl::Substitute("name: '$0' source: '$1'", name, absl::CEscape(lua))));
}

std::unique_ptr<qm::Connection> VantageTest::Dial() const {
  return qm::Connection::Open(server_, {}).value();
}

void VantageTest::FillLiveAccount() const {
  const auto connection = Dial();
  const auto ask = [&](const qm::Request& request) {
    return connection->Ask(request, {}).value();
  };
  const auto execute = [&](const std::string& command) {
    ask(qm::Request{static_cast<qm::Action>(21)}.Rest(command));
  };
  const auto write = [&](const std::string& file, const std::string& id,
                         const std::string& body) {
    const qm::Reply reply =
        ask(qm::Request{qm::Action::kWriteKeepingLock}
                .Short(connection->OpenFile(file, {}).value())
                .Short(id.size())
                .Rest(id)
                .Rest(Marks(body)));
    EXPECT_EQ(reply.result, qm::Result::kOk) << file << " " << id;
  };
  for (const std::string name : {"ORDERS", "NOTES", "BP"}) {
    if (!connection->OpenFile(name, {}).ok())
      execute("CREATE.FILE " + name + (name == "ORDERS" ? "" : " DIRECTORY"));
  }
  if (!connection->OpenFile("CODES", {}).ok())
    execute("CREATE.FILE CODES NO.CASE");
  if (!connection->OpenFile("YEARS,Y1998", {}).ok())
    execute("CREATE.FILE YEARS,Y1998");
  for (const char* name :
       {"ORDERS", "DICT ORDERS", "NOTES", "CODES", "YEARS,Y1998"}) {
    const int file = connection->OpenFile(name, {}).value();
    const std::string ids =
        ask(qm::Request{qm::Action::kSelectAndReturn}.Short(file)).payload;
    for (const absl::string_view id :
         absl::StrSplit(ids, '\xFE', absl::SkipEmpty())) {
      for (const char* unlisted : {"", ".", "~"})
        ask(qm::Request{qm::Action::kDeleteKeepingLock}
                .Short(file)
                .Rest(unlisted)
                .Rest(id));
    }
  }
  for (const auto& [path, body] : SampleItems()) {
    const std::pair<std::string, std::string> place = absl::StrSplit(path, '/');
    write(absl::StrReplaceAll(place.first, {{"D_", "DICT "}}), place.second,
          body);
  }
  const auto install = [&](const std::string& name, const std::string& source) {
    write("BP", name, source);
    execute("BASIC BP " + name);
    execute("CATALOG BP " + name + " LOCAL");
  };
  install("DSLINE.TXN",
          absl::StrReplaceAll(ReadFile("examples/qm/DSLINE.TXN").value(),
                              {{"\n", "^"}}));
  for (const Procedure& each : kProcedures) {
    install(each.name,
            absl::Substitute(
                "SUBROUTINE $0(DBID, ARGS, RTNCD, RESULT)^$1^RETURN^END",
                each.name, each.basic));
  }
  write("VOC", "SCRIPT", "PQ^HLIST ORDERS");
  write("VOC", "TWIN", "F^ORDERS^ORDERS.DIC");
  write("VOC", "SAME", "Q^^ORDERS");
  write("VOC", "LOOP", "Q^^LOOP");
}

void VantageTest::RestartLive(const std::string& settings) {
  Restart(
      absl::Substitute("[qm.MV]\naddress = '$0:$1'\nuser = '$2'\npassword_file "
                       "= '$3'\naccount = '$4'\ncharset = 'latin1'\n$5",
                       server_.host, server_.port, server_.user,
                       secrets_.Write("password", server_.password + "\n"),
                       server_.account, settings));
}

void VantageTest::Provide(Home home) {
  if (home == Home::kLocal) {
    Files files = SampleItems();
    files.insert({{"VOC/SAME", "Q^^ORDERS"}, {"VOC/LOOP", "Q^^LOOP"}});
    ASSERT_OK(ImportAccount("account: 'MV' charset: 'latin1'", files));
    ASSERT_OK(ImportAccount(
        "account: 'MVSERVER'",
        {{"VOC/SCRIPT", "PQ^HLIST ORDERS"}, {"BP/SCRIPT", "return 1"}}));
    for (const Procedure& each : kProcedures) Catalog(each.name, each.lua);
  } else {
    if (const std::optional<std::string> real = Variable("DSLINE_TEST_QM")) {
      const Strings parts = absl::StrSplit(*real, absl::ByAnyChar(":@/"));
      ASSERT_EQ(parts.size(), 5)
          << "DSLINE_TEST_QM must be USER:PASSWORD@HOST:PORT/ACCOUNT";
      server_ = {parts[2], std::stoi(parts[3]), parts[0], parts[1], parts[4]};
    } else {
      double_ = std::make_unique<QmDouble>();
      server_ = {"127.0.0.1", double_->port(), "nobody", "testpw1", "TEST"};
    }
    FillLiveAccount();
    RestartLive("transaction_subroutine = 'DSLINE.TXN'");
  }
  ASSERT_EQ(OutcomeOf(Admin(), "SetDatabaseMap", "action: 1 databases: 'mv'"),
            "ok");
  ASSERT_EQ(
      OutcomeOf(Admin(), "SetTableMap",
                "action: 1 database: 'MV' tables: 'ORDERS' all_fields: true"),
      "ok");
  AddUser("ann");
  Grant("ann", "MV", "all");
}

}  // namespace dsline
