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
        AccountToRead(random, client.work.sales));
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
    // PostgreSQL promises no order, so the digest cannot show this.
    const v1::Entries& entries = found.entries();
    for (int i = 0; i < entries.records_size(); ++i) {
      if (accounts[i] != (entries.rows().empty()
                              ? entries.columns(0).numbers(i)
                              : entries.rows(i).values(0).integer()))
        Fail("the entries are not in the order of the keys");
    }
    Touch(entries, digest);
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
    };
    if (client.work.stream) return read(client.session->Run(call).scan());
    client.session->Scan(call.scan(), read);
  };
}

// A batch that locks one account's entries in `set`, makes `calls`, and
// unlocks.
v1::DbBatchRequest UnderLock(const Client& client, const char* set,
                             const std::vector<v1::Intrinsic>& calls) {
  v1::DbBatchRequest batch;
  v1::DbLockRequest& lock = *batch.add_calls()->mutable_lock();
  lock.set_base_id(client.base_id);
  lock.set_mode(5);
  lock.add_descriptors()->set_set(set);
  lock.mutable_descriptors(0)->set_item("ACCOUNT");
  batch.mutable_calls()->Add(calls.begin(), calls.end());
  v1::DbUnlockRequest& unlock = *batch.add_calls()->mutable_unlock();
  unlock.set_base_id(client.base_id);
  unlock.set_mode(1);
  return batch;
}

void SetLockedAccount(int32_t account, v1::DbBatchRequest& batch) {
  v1::DbLockRequest& lock = *batch.mutable_calls(0)->mutable_lock();
  lock.mutable_descriptors(0)->mutable_value()->set_integer(account);
}

Call Update(const Client& client) {
  std::vector<v1::Intrinsic> calls(2);
  Address(client, "CUSTOMER", *calls[0].mutable_get());
  calls[0].mutable_get()->set_mode(7);
  Address(client, "CUSTOMER", *calls[1].mutable_update());
  calls[1].mutable_update()->set_mode(1);
  calls[1].mutable_update()->add_values()->set_name("CREDIT-LIMIT");
  return [client, batch = UnderLock(client, "CUSTOMER", calls)](
             Random& random, Digest&) mutable {
    const int32_t account = AccountToWrite(random, client.work.sales);
    SetLockedAccount(account, batch);
    batch.mutable_calls(1)->mutable_get()->mutable_argument()->set_integer(
        account);
    v1::NamedValue& limit =
        *batch.mutable_calls(2)->mutable_update()->mutable_values(0);
    limit.mutable_value()->set_decimal(
        Dollars(AnySale(random, client.work.sales).total));
    client.session->RunBatch(batch);
  };
}

Call Put(const Client& client) {
  v1::Intrinsic call;
  Address(client, "SALES", *call.mutable_put());
  call.mutable_put()->set_mode(1);
  for (const char* name : {"ACCOUNT", "PART#", "QUANTITY", "PRICE", "TOTAL",
                           "ORDER-DAY", "SHIP-DAY"}) {
    call.mutable_put()->add_values()->set_name(name);
  }
  return [client, batch = UnderLock(client, "SALES", {call})](Random& random,
                                                              Digest&) mutable {
    const Sale sale = AnySale(random, client.work.sales);
    SetLockedAccount(sale.account, batch);
    const auto value = [&](int at) {
      return batch.mutable_calls(1)
          ->mutable_put()
          ->mutable_values(at)
          ->mutable_value();
    };
    value(0)->set_integer(sale.account);
    value(1)->set_text(PartName(sale.part));
    value(2)->set_integer(sale.quantity);
    value(3)->set_decimal(Dollars(sale.price));
    value(4)->set_decimal(Dollars(sale.total));
    value(5)->set_date(IsoDate(sale.order_day));
    value(6)->set_date(IsoDate(sale.ship_day));
    client.session->RunBatch(batch);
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
  request.set_sql(
      InForm(client.work,
             R"(SELECT "PART#", COUNT(*), SUM(QUANTITY), SUM(TOTAL) )"
             R"(FROM ORDERS.SALES WHERE QUANTITY >= ? GROUP BY "PART#")"));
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
  const bool wide = client.work.name == "field_get";
  request.set_table(wide ? "WIDE" : "SALES");
  if (wide) request.add_fields("F502");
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
      {"update", Update},
      {"item_get", ItemGet},
      {"field_get", ItemGet},
      {"item_scan", ItemScan},
      {"procedure", EmptyProcedure}};
  if (!works.contains(work.name)) Fail("no such work: " + work.name);
  const bool by_key =
      work.name == "get" || work.name == "multiget" || work.name == "update";
  return [work, by_key, make = works.at(work.name)](int) {
    const auto session = std::make_shared<Session>(SignIn(Dial()), work.stream);
    return make({work, session, session->Open(by_key ? "PEOPLE" : "ORDERS")});
  };
}

Connect EchoClient(const Work& work) {
  return [work](int) {
    return Get({work, std::make_shared<Session>(Dial(), work.stream), 1});
  };
}

}  // namespace dsline::bench
