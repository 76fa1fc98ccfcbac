#include <map>

#include "dsline/v1/query_service.grpc.pb.h"
#include "dsline/v1/vantage_service.grpc.pb.h"
#include "tests/bench/dsline_session.h"
#include "tests/bench/orders.h"
#include "tests/bench/replies.h"
#include "tests/bench/works.h"

namespace dsline::bench {
namespace {

struct Client {
  Work work;
  int number;
  std::shared_ptr<Session> session;
  int base_id;
};

template <typename Request>
void Address(const Client& client, const char* set, Request& request) {
  request.set_base_id(client.base_id);
  request.set_set(set);
}

template <typename Request>
void ChooseForm(const Work& work, Request& request) {
  request.set_list("@");
  request.set_raw(work.form == "raw");
  request.set_by_column(work.form == "columns");
}

Call Get(const Client& client) {
  v1::Intrinsic call;
  Address(client, "CUSTOMER", *call.mutable_get());
  call.mutable_get()->set_mode(7);
  call.mutable_get()->set_list("@");
  return [client, call](Random& random, Digest& digest) mutable {
    call.mutable_get()->mutable_argument()->set_integer(
        AnyAccount(random, client.work.sales));
    const v1::DbGetResponse& entry = client.session->Run(call).get();
    Require(entry.status());
    RowHash row;
    for (const v1::NamedValue& item : entry.values()) Touch(item.value(), row);
    digest.Add(row);
  };
}

Call Multiget(const Client& client) {
  v1::Intrinsic call;
  Address(client, "CUSTOMER", *call.mutable_get_many());
  ChooseForm(client.work, *call.mutable_get_many());
  for (int i = 0; i < kKeysInACall; ++i) call.mutable_get_many()->add_keys();
  return [client, call](Random& random, Digest& digest) mutable {
    const auto accounts =
        DistinctAccounts(random, client.work.sales, kKeysInACall);
    for (int i = 0; i < kKeysInACall; ++i)
      call.mutable_get_many()->mutable_keys(i)->set_integer(accounts[i]);
    const v1::DbGetManyResponse& found = client.session->Run(call).get_many();
    Require(found.status());
    Touch(found.entries(), digest);
  };
}

Call Scan(const Client& client) {
  v1::Intrinsic call;
  Address(client, "SALES", *call.mutable_scan());
  ChooseForm(client.work, *call.mutable_scan());
  const bool chained = client.work.name == "chain";
  if (chained) call.mutable_scan()->mutable_chain()->set_item("ACCOUNT");
  return [client, call, chained](Random& random, Digest& digest) mutable {
    if (chained) {
      call.mutable_scan()->mutable_chain()->mutable_value()->set_integer(
          AnyAccount(random, client.work.sales));
    }
    const auto read = [&](const v1::DbScanResponse& piece) {
      Require(piece.status());
      Touch(piece.entries(), digest);
      return absl::OkStatus();
    };
    Require(client.work.stream
                ? read(client.session->Run(call).scan())
                : client.session->connection().Read(
                      &v1::ImageService::Stub::DbScan, call.scan(), read));
  };
}

// Open mode 1 wants a lock over each put, so each client keeps to one QUANTITY
// and holds the lock on that.
Call Put(const Client& client) {
  v1::Intrinsic call;
  call.mutable_lock()->set_base_id(client.base_id);
  call.mutable_lock()->set_mode(5);
  v1::LockDescriptor& own = *call.mutable_lock()->add_descriptors();
  own.set_set("SALES");
  own.set_item("QUANTITY");
  own.mutable_value()->set_integer(client.number + 1);
  Require(client.session->Run(call).lock().status());

  Address(client, "SALES", *call.mutable_put());
  call.mutable_put()->set_mode(1);
  for (const char* name : {"ACCOUNT", "PART#", "QUANTITY", "PRICE", "TOTAL",
                           "ORDER-DAY", "SHIP-DAY"}) {
    call.mutable_put()->add_values()->set_name(name);
  }
  return [client, call](Random& random, Digest&) mutable {
    const Sale sale = AnySale(random, client.work.sales);
    const auto value = [&](int at) {
      return call.mutable_put()->mutable_values(at)->mutable_value();
    };
    value(0)->set_integer(sale.account);
    value(1)->set_text(ParticipantName(sale.part));
    value(2)->set_integer(client.number + 1);
    value(3)->set_decimal(Dollars(sale.price));
    value(4)->set_decimal(Dollars(sale.total));
    value(5)->set_date(IsoDate(sale.order_day));
    value(6)->set_date(IsoDate(sale.ship_day));
    Require(client.session->Run(call).put().status());
  };
}

// A call of QueryService that streams rows.
template <typename Method, typename Request>
Call ReadRows(const Client& client, Method method, const Request& request) {
  return [=](Random&, Digest& digest) {
    Require(client.session->connection().Read(method, request,
                                              [&](const auto& piece) {
                                                Touch(piece.rows(), digest);
                                                return absl::OkStatus();
                                              }));
  };
}

Call Sql(const Client& client) {
  v1::ExecuteSqlRequest request;
  request.set_sql(R"(SELECT "PART#", COUNT(*), SUM(QUANTITY), SUM(TOTAL) )"
                  R"(FROM ORDERS.SALES WHERE QUANTITY >= ? GROUP BY "PART#")");
  request.add_parameters()->set_integer(kLeastQuantity);
  return ReadRows(client, &v1::QueryService::Stub::ExecuteSql, request);
}

Call ItemScan(const Client& client) {
  v1::ReadTableRequest request;
  request.set_database("SHOP");
  request.set_table("SALES");
  return ReadRows(client, &v1::QueryService::Stub::ReadTable, request);
}

using Vantage = v1::VantageService::Stub;

int OpenShop(const Client& client) {
  v1::OpenDatabaseRequest open;
  open.set_database("SHOP");
  return Require(
             client.session->connection().Call(&Vantage::OpenDatabase, open))
      .database_handle();
}

Call EmptyProcedure(const Client& client) {
  v1::ExecuteProcRequest request;
  request.set_database_handle(OpenShop(client));
  request.set_procedure("EMPTY");
  const auto stub =
      std::make_shared<Vantage>(client.session->connection().channel());
  return [client, stub, request](Random&, Digest&) {
    const Connection& connection = client.session->connection();
    v1::ExecuteProcResponse reply;
    Require(connection.StatusOf(
        stub->ExecuteProc(connection.NewContext().get(), request, &reply)));
    if (reply.return_code() != 1) Fail(reply.error());
  };
}

Call ItemGet(const Client& client) {
  v1::ReadItemsRequest request;
  request.set_database_handle(OpenShop(client));
  request.set_table("SALES");
  request.add_ids();
  const auto stub =
      std::make_shared<Vantage>(client.session->connection().channel());
  return [client, stub, request](Random& random, Digest& digest) mutable {
    const Connection& connection = client.session->connection();
    request.set_ids(0, absl::StrCat(random() % ItemsOf(client.work.sales)));
    v1::ReadItemsResponse read;
    Require(connection.StatusOf(
        stub->ReadItems(connection.NewContext().get(), request, &read)));
    if (read.items_size() != 1) Fail("an item is missing: " + read.error());
    RowHash row;
    for (const v1::NamedValue& field : read.items(0).fields())
      Touch(field.value(), row);
    digest.Add(row);
  };
}

}  // namespace

Connect DslineClient(const Work& work) {
  const std::map<std::string, Call (*)(const Client&)> works = {
      {"get", Get},
      {"multiget", Multiget},
      {"chain", Scan},
      {"scan", Scan},
      {"put", Put},
      {"sql", Sql},
      {"item_get", ItemGet},
      {"item_scan", ItemScan},
      {"procedure", EmptyProcedure}};
  if (!works.contains(work.name)) Fail("no such work: " + work.name);
  return [work, make = works.at(work.name)](int number) {
    const auto session = std::make_shared<Session>(SignIn(Dial()), work.stream);
    return make({work, number, session, session->Open()});
  };
}

Connect EchoClient(const Work& work) {
  return [work](int number) {
    return Get(
        {work, number, std::make_shared<Session>(Dial(), work.stream), 1});
  };
}

}  // namespace dsline::bench
