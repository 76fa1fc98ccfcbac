#include "dsline/v1/image_service.grpc.pb.h"
#include "link/connection.h"
#include "tests/support/image_client.h"

namespace dsline {
namespace {

class ImageBulkTest : public ShopTest {
 protected:
  static std::string PutSale(int id, const std::string& note) {
    return absl::StrCat("put { set: 'SALES' mode: 1 list: '@' buffer: '\\0\\",
                        id, note, "   0101' }");
  }

  static std::string Calls(const Strings& calls) {
    std::string text;
    for (const std::string& call : calls)
      absl::StrAppend(&text, "calls { ", call, " } ");
    return text;
  }

  static std::string OpenShop(int mode) {
    return absl::StrCat("open { base: 'SHOP' mode: ", mode, " }");
  }

  size_t Sales() const { return Admin().Rows("SHOP", "SALES")->size() - 1; }

  // The first value of each row, or the condition.
  static std::string Scan(const Base& base, const std::string& fields) {
    const auto scan = base.session().Call<v1::DbScanResponse>(
        absl::StrCat("base_id: ", base.id(), " ", fields));
    if (!scan.ok()) return scan.status().ToString();
    if (scan->status().condition() != 0)
      return absl::StrCat(scan->status().condition());
    std::string shown;
    for (const v1::Row& row : scan->entries().rows())
      shown += Show(row.values(0));
    return shown;
  }
};

class Stream {
 public:
  explicit Stream(const Client& client)
      : stub_(client.connection().channel()),
        context_(client.connection().NewContext()),
        stream_(stub_.DbStream(context_.get())) {}

  v1::DbStreamResponse Call(const std::string& call) {
    v1::DbStreamRequest request;
    ParseText(call, *request.mutable_call());
    v1::DbStreamResponse response;
    EXPECT_TRUE(stream_->Write(request) && stream_->Read(&response));
    return response;
  }

  grpc::StatusCode End(bool cleanly) {
    if (cleanly) {
      stream_->WritesDone();
    } else {
      context_->TryCancel();
    }
    return stream_->Finish().error_code();
  }

 private:
  v1::ImageService::Stub stub_;
  const std::unique_ptr<grpc::ClientContext> context_;
  const std::unique_ptr<
      grpc::ClientReaderWriter<v1::DbStreamRequest, v1::DbStreamResponse>>
      stream_;
};

TEST_F(ImageBulkTest, ABatchRunsInOrderAndStopsAtAConditionUnlessToldNotTo) {
  const std::string calls =
      Calls({OpenShop(3), PutSale(7, "a"), PutSale(1, "b"), "error {}",
             PutSale(3, "c")});
  const auto stopped = Admin().Call<v1::DbBatchResponse>(calls).value();
  EXPECT_EQ(stopped.results_size(), 3);
  EXPECT_EQ(stopped.stopped_by().condition(), 101);
  EXPECT_EQ(Sales(), 1);
  // The first batch's exclusive open ended with it.
  const auto whole =
      Admin().Call<v1::DbBatchResponse>(calls + "keep_going: true").value();
  ASSERT_EQ(whole.results_size(), 5);
  EXPECT_FALSE(whole.has_stopped_by());
  EXPECT_THAT(whole.results(3).error().message(), HasSubstr("PATH 1"));
  EXPECT_EQ(Sales(), 3);
}

TEST_F(ImageBulkTest, ABatchCanBeOneTransaction) {
  const auto run = [&](int second_customer, const std::string& more) {
    return Admin().Call<v1::DbBatchResponse>(
        Calls({OpenShop(1), "lock { mode: 1 }", PutSale(7, "a"),
               PutSale(second_customer, "b"), "unlock { mode: 1 }"}) +
        "transaction: true " + more);
  };
  EXPECT_EQ(run(1, "")->stopped_by().condition(), 101);
  EXPECT_EQ(run(1, "keep_going: true")->stopped_by().condition(), 101);
  EXPECT_EQ(Sales(), 0);
  EXPECT_EQ(run(3, "")->results(4).unlock().freed(), 1);
  EXPECT_EQ(Sales(), 2);
  EXPECT_THAT(
      Admin().Run("DbBatch", Calls({OpenShop(3), PutSale(7, "a"),
                                    "xend { mode: 1 }", PutSale(7, "b")}) +
                                 "transaction: true"),
      IsInvalid("calls[2]"));
}

TEST_F(ImageBulkTest, ABatchSaysWhetherItsTransactionWasCommitted) {
  const auto run = [&](const std::string& between, const std::string& key) {
    return Admin().Call<v1::DbBatchResponse>(
        Calls({OpenShop(3), PutSale(7, "a"), between,
               "get { set: 'CUSTOMER' mode: 7 argument { " + key + " } }"}) +
        "transaction: true");
  };
  EXPECT_FALSE(run("error {}", "integer: 1")->committed());
  EXPECT_THAT(run("error {}", "text: 'x'"), IsInvalid("calls[3]"));
  EXPECT_EQ(Sales(), 0);
  EXPECT_TRUE(run("unlock { mode: 1 }", "integer: 1")->committed());
  EXPECT_THAT(run("unlock { mode: 1 }", "text: 'x'"),
              IsInvalid("after its transaction was committed"));
  EXPECT_EQ(Sales(), 2);
}

TEST_F(ImageBulkTest, AFilterFindsBlankDatesAndRefusesABoundThatIsNoDate) {
  CreateImage(
      "BEGIN DATA BASE D; ITEMS: N, X2; DAY, X8; SETS: N: S, D; E: N, DAY; C: "
      "9; END.");
  ASSERT_OK(ImportImage("D", {{"S.csv", "a,19980312\nb,\nc,19980414\n"}}));
  ASSERT_OK(Admin().Run(
      "ChangeImage", R"(base: 'D' overlay: '[items.DAY]\ndate = "YYYYMMDD"')"));
  const Base base(Session(), "D", 5);
  const auto where = [&](const std::string& test) {
    return Scan(base, "set: 'S' filter { item: 'DAY' " + test + " }");
  };
  EXPECT_EQ(where("op: '='"), "b");
  EXPECT_EQ(where("op: '<>' value { text: '' }"), "ac");
  EXPECT_EQ(where("op: '<>' value { date: '1998-04-14' }"), "ab");
  EXPECT_EQ(where("op: '<' value { date: '1998-04-14' }"), "a");
  EXPECT_THAT(where("op: '>=' value { text: '19980400' }"),
              HasSubstr("not a date"));
  EXPECT_THAT(where("op: '>='"), HasSubstr("use = or <>"));
}

TEST_F(ImageBulkTest, ARefusedCallFailsItsBatchWhichLeavesNothingOpen) {
  EXPECT_THAT(Session().Run("DbBatch", Calls({OpenShop(3), PutSale(7, "a"),
                                              PutSale(7, "long")}) +
                                           "transaction: true"),
              AllOf(IsInvalid("calls[2]: "), IsInvalid("buffer has 13 bytes")));
  EXPECT_THAT(Session().Run("DbBatch", "calls {}"),
              IsInvalid("names no intrinsic"));
  EXPECT_EQ(Sales(), 0);
  EXPECT_EQ(Open(3).opened(), 0);
}

TEST_F(ImageBulkTest, ManyKeysAreReadAtOnce) {
  const Base base = Open();
  const auto get = [&](const std::string& fields) {
    return base.session()
        .Call<v1::DbGetManyResponse>(
            absl::StrCat("base_id: ", base.id(), " ", fields,
                         " keys: [{integer: 5}, {integer: 6}, {integer: 7}]"))
        .value();
  };
  const v1::DbGetManyResponse typed = get("set: 'CUSTOMER' list: 'NAME'");
  EXPECT_EQ(typed.columns(0).name(), "NAME");
  EXPECT_THAT(typed.entries().records(), ElementsAre(3, 1));
  EXPECT_EQ(Show(typed.entries().rows(0).values(0)), "Cedar");
  EXPECT_THAT(typed.missing(), ElementsAre(1));
  EXPECT_EQ(get("set: 'CUSTOMER' list: 'ID' raw: true").entries().buffer(),
            Hex("0005 0007"));
  EXPECT_EQ(get("set: 'SALES'").status().condition(), -31);
  EXPECT_EQ(base.Get("CUSTOMER", 1), 17);
}

TEST_F(ImageBulkTest, AScanFollowsAChainOrTheSetThroughAFilter) {
  ASSERT_OK(ImportImage(
      "SHOP", {{"SALES.csv", "7,a,03,01\n3,b,01,01\n7,c,01,02\n7,d,02,02\n"}}));
  const Base base = Open(5, "READER");
  const auto sales = [&](const std::string& fields) {
    return Scan(base, "set: 'SALES' list: 'NOTE' " + fields);
  };
  const std::string chain = "chain { item: 'ID' value { integer: 7 } } ";
  EXPECT_EQ(sales(""), "abcd");
  EXPECT_EQ(sales("backward: true limit: 3"), "dcb");
  EXPECT_EQ(sales(chain), "cda");
  EXPECT_EQ(sales(chain + "backward: true"), "adc");
  EXPECT_EQ(
      sales(chain + "filter { item: 'SENT' value { text: '02' } } limit: 1"),
      "c");
  EXPECT_EQ(sales("filter { item: 'ID' op: '>' value { integer: 3 } } "
                  "filter { item: 'NOTE' op: '<>' value { text: 'c' } }"),
            "ad");
  EXPECT_EQ(sales("chain { item: 'ID' value { integer: 8 } }"), "17");
  const std::string range =
      "chain { item: 'ID' op: '<=' value { integer: 7 } }";
  EXPECT_EQ(sales(range), "-259");
  ASSERT_OK(Change("add_indexes: 'CUSTOMER'"));
  EXPECT_EQ(sales(range), "bcda");
  EXPECT_THAT(sales("filter { item: 'ID' op: '~' value { integer: 1 } }"),
              HasSubstr("must be"));
  EXPECT_EQ(Scan(base, "set: 'CUSTOMER' filter { item: 'CREDIT' }"), "-52");
  EXPECT_EQ(Scan(base, "set: 'LOG'"), "-21");
}

TEST_F(ImageBulkTest, AFilterComparesDecimalsByValueAndSeesItsOwnTransaction) {
  const Base base = Open();
  ASSERT_EQ(base.PutRaw("CUSTOMER", "ID,CREDIT", Hex("0001 123C")), 0);
  ASSERT_EQ(base.Do("XBegin", 1), 0);
  ASSERT_EQ(base.PutRaw("CUSTOMER", "ID,CREDIT", Hex("0002 123F")), 0);
  EXPECT_EQ(
      Scan(base,
           "set: 'CUSTOMER' filter { item: 'CREDIT' value { integer: 123 } }"),
      "12");
}

TEST_F(ImageBulkTest, AStreamOutlivesARefusalAndItsSessionEndsWithIt) {
  const Client session = Session();
  Stream stream(session);
  EXPECT_EQ(stream.Call("").refusal_code(), grpc::INVALID_ARGUMENT);
  EXPECT_EQ(stream.Call(OpenShop(3)).result().open().user_class(), 64);
  EXPECT_EQ(stream.End(/*cleanly=*/true), grpc::OK);
  EXPECT_THAT(session.Run("WhoAmI"), Fails(StatusCode::kUnauthenticated, ""));
  EXPECT_EQ(Open(3).opened(), 0);
}

TEST_F(ImageBulkTest,
       AClientThatDiesBetweenAHeaderAndItsLinesLeavesNeitherNorALock) {
  Stream stream(Admin());
  const std::string base = absl::StrCat(
      "{ base_id: ", stream.Call(OpenShop(1)).result().open().base_id(),
      " mode: 1 ");
  stream.Call("lock " + base + "}");
  stream.Call("xbegin " + base + "}");
  EXPECT_EQ(
      stream
          .Call("put " + base + "set: 'CUSTOMER' list: 'ID' buffer: '\\0\\1' }")
          .result()
          .put()
          .status()
          .record(),
      4);
  EXPECT_THAT(Locks(), ElementsAre("admin database"));
  EXPECT_EQ(stream.End(/*cleanly=*/false), grpc::CANCELLED);
  const Base next = Open(1);
  EXPECT_EQ(next.Lock(1), 0);
  EXPECT_EQ(next.Get("CUSTOMER", 7, 1), 17);
}

}  // namespace
}  // namespace dsline
