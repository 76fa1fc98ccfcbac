#include "absl/strings/str_replace.h"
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
    return Send("call { " + call + " }");
  }

  v1::DbStreamResponse Send(const std::string& text) {
    v1::DbStreamRequest request;
    ParseText(text, request);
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

TEST_F(ImageBulkTest, ABatchCanReportARefusalWithTheResultsBeforeIt) {
  const auto batch = Admin().Call<v1::DbBatchResponse>(
      Calls(
          {OpenShop(3), PutSale(7, "a"), PutSale(7, "long"), PutSale(7, "c")}) +
      "report_refusal: true");
  ASSERT_OK(batch);
  EXPECT_EQ(batch->results_size(), 2);
  EXPECT_EQ(batch->refusal_code(), grpc::INVALID_ARGUMENT);
  EXPECT_THAT(batch->refusal(), HasSubstr("buffer has 13 bytes"));
  EXPECT_EQ(Sales(), 1);
}

TEST_F(ImageBulkTest, AStreamCarriesABatch) {
  Stream stream(Admin());
  const std::string batch = "batch { " +
                            Calls({OpenShop(1), "lock { mode: 1 }",
                                   PutSale(7, "a"), "unlock { mode: 1 }"}) +
                            "}";
  EXPECT_THAT(stream.Send(batch + " call { error {} }").refusal(),
              HasSubstr("either"));
  EXPECT_EQ(stream.Send(batch).batch().results(3).unlock().freed(), 1);
  EXPECT_EQ(stream.End(/*cleanly=*/true), grpc::OK);
  EXPECT_EQ(Sales(), 1);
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

TEST_F(ImageBulkTest, ColumnsHoldEachKindOfValueAndSetAsideTheOthers) {
  CreateImage(
      "BEGIN DATA BASE D; ITEMS: K, I1; T, 2X2; COST, P4; DAY, X8; R, E2; BIG, "
      "K4;"
      "SETS: N: S, M; E: K (0), T, COST, DAY, R, BIG; C: 9; END.");
  ASSERT_OK(
      ImportImage("D", {{"S.csv",
                         "1,a,é,-125,19700103,0.5,7\n"
                         "2,,bc,invalid:0x2020,,2,18446744073709551615\n"}}));
  ASSERT_OK(Admin().Run("ChangeImage", R"(base: 'D' overlay:
      'items.DAY.date = "YYYYMMDD"\nitems.COST.scale = 2')"));
  const Base base(Session(), "D", 5);
  const std::string request =
      absl::StrCat("base_id: ", base.id(), " set: 'S' by_column: true ");
  const v1::Entries entries =
      base.session().Call<v1::DbScanResponse>(request)->entries();
  ASSERT_EQ(entries.columns_size(), 6);
  EXPECT_THAT(entries.columns(0).numbers(), ElementsAre(1, 2));
  EXPECT_EQ(entries.columns(1).data(), "aébc");
  EXPECT_THAT(entries.columns(1).sizes(), ElementsAre(1, 2, 0, 2));
  EXPECT_THAT(entries.columns(2).numbers(), ElementsAre(-125, 0));
  EXPECT_EQ(entries.columns(2).others().at(1).invalid().stored(), "  ");
  EXPECT_THAT(entries.columns(3).numbers(), ElementsAre(2, 0));
  EXPECT_EQ(entries.columns(3).others().at(1).kind_case(),
            v1::Value::KIND_NOT_SET);
  EXPECT_THAT(entries.columns(4).reals(), ElementsAre(0.5, 2));
  EXPECT_THAT(entries.columns(5).numbers(), ElementsAre(7, 0));
  EXPECT_EQ(entries.columns(5).others().at(1).decimal(),
            "18446744073709551615");
  EXPECT_EQ(base.session()
                .Call<v1::DbGetManyResponse>(
                    request + "keys: [{integer: 1}, {integer: 2}]")
                ->entries()
                .DebugString(),
            entries.DebugString());
}

TEST_F(ImageBulkTest, AGetCanReadAheadUpToACondition) {
  ASSERT_OK(ImportImage(
      "SHOP", {{"SALES.csv", "7,a,03,01\n3,b,01,01\n7,c,01,02\n7,d,02,02\n"}}));
  const Base base = Open(5);
  const auto get = [&](const std::string& fields) {
    return base.session()
        .Call<v1::DbGetResponse>(
            absl::StrCat("base_id: ", base.id(),
                         " set: 'SALES' list: 'NOTE' raw: true ", fields))
        .value();
  };
  const v1::DbGetResponse serial = get("mode: 2 ahead: 2");
  EXPECT_EQ(serial.buffer() + serial.ahead().buffer(), "a   b   c   ");
  EXPECT_THAT(serial.ahead().records(), ElementsAre(2, 3));
  EXPECT_EQ(base.Get("SALES", 1, {}, "NOTE").data, "NOTE=c");
  ASSERT_EQ(base.Find("SALES", "ID", 7), 0);
  const v1::DbGetResponse chained = get("mode: 5 ahead: 9");
  EXPECT_EQ(chained.buffer() + chained.ahead().buffer(), "c   d   a   ");
  EXPECT_THAT(chained.ahead().backward(), ElementsAre(3, 4));
  EXPECT_THAT(chained.ahead().forward(), ElementsAre(1, 0));
  EXPECT_EQ(base.Get("SALES", 5), 15);
}

TEST_F(ImageBulkTest, AStreamServesBulkReadsInOnePiece) {
  const std::string notes = FillLog(30'000);
  Stream stream(Admin());
  const std::string base = absl::StrCat(
      "{ base_id: ", stream.Call(OpenShop(5)).result().open().base_id(), " ");
  const v1::Entries log =
      stream.Call("scan " + base + "set: 'LOG' by_column: true }")
          .result()
          .scan()
          .entries();
  EXPECT_EQ(log.records_size(), 30'000);
  EXPECT_EQ(log.columns(0).data(), absl::StrReplaceAll(notes, {{"\n", ""}}));
  EXPECT_THAT(
      stream.Call("get_many " + base + "set: 'CUSTOMER' keys { integer: 5 } }")
          .result()
          .get_many()
          .entries()
          .records(),
      ElementsAre(3));
  EXPECT_EQ(stream.End(/*cleanly=*/true), grpc::OK);
}

TEST_F(ImageBulkTest, AScanInABatchMustFitOneReply) {
  CreateImage(
      "BEGIN DATA BASE D; ITEMS: T, 20X200; SETS: N: S, D; E: T; C: 9999; "
      "END.");
  std::string lines;
  for (int line = 0; line < 1200; ++line) lines += "\"a\"\n";
  ASSERT_OK(ImportImage("D", {{"S.exp", lines}}));
  const auto scan = [&](int limit) {
    return Admin().Call<v1::DbBatchResponse>(Calls(
        {"open { base: 'D' mode: 5 }",
         absl::StrCat("scan { set: 'S' raw: true limit: ", limit, " }")}));
  };
  EXPECT_EQ(scan(900)->results(1).scan().entries().buffer().size(), 900 * 4000);
  EXPECT_THAT(scan(0).status(),
              Fails(StatusCode::kResourceExhausted, "give a limit"));
}

// A master that is read this often is read from a copy in memory.
TEST_F(ImageBulkTest, ManyKeysReadOverAndOverShowEachChange) {
  CreateImage(
      "BEGIN DATA BASE D; ITEMS: K, P4; T, X2; SETS: N: S, M; E: K (0), T; C: "
      "9; END.");
  const Base base(Session(), "D", 3);
  ASSERT_EQ(base.PutRaw("S", "@", Hex("001C") + "a "), 0);
  ASSERT_EQ(base.PutRaw("S", "@", Hex("002F") + "b "), 0);
  const auto get = [&](const std::string& third) {
    return base.session().Call<v1::DbGetManyResponse>(
        absl::StrCat("base_id: ", base.id(), " set: 'S' list: 'T' raw: true ",
                     "keys: [{integer: 2}, {integer: 1}, {", third, "}]"));
  };
  const auto texts = [&] { return get("integer: 3")->entries().buffer(); };
  EXPECT_EQ(texts(), "b a ");
  EXPECT_THAT(get("integer: 3")->missing(), ElementsAre(2));
  EXPECT_THAT(get("integer: 1000").status(), IsInvalid("keys[2]: "));
  ASSERT_EQ(base.Update("S", {{"T", "c"}}), 0);
  EXPECT_EQ(texts(), "c a ");
  ASSERT_EQ(base.Do("XBegin", 1), 0);
  ASSERT_EQ(base.Put("S", {{"K", 3}, {"T", "x"}}), 0);
  EXPECT_EQ(texts(), "c a x ");
  ASSERT_EQ(base.Do("XUndo", 1), 0);
  ASSERT_EQ(base.Put("S", {{"K", 3}, {"T", "d"}}), 0);
  EXPECT_EQ(texts(), "c a d ");
  ASSERT_EQ(base.Delete("S"), 0);
  EXPECT_EQ(texts(), "c a ");
}

TEST_F(ImageBulkTest, ALongSerialReadAheadGivesThePointersOfSingleReads) {
  std::string sales;
  for (int sale = 0; sale < 150; ++sale)
    absl::StrAppend(&sales, 3 + 2 * (sale * sale % 3), ",n,0", sale * 7 % 5,
                    ",0", sale % 3, "\n");
  ASSERT_OK(ImportImage("SHOP", {{"SALES.csv", sales}}));
  const Base base = Open();
  const auto places = [&](int mode, int ahead) {
    std::vector<std::vector<int>> read;
    EXPECT_EQ(base.Close(3, "SALES"), 0);
    for (int call = 0; call <= 120 / (ahead + 1); ++call) {
      const auto reply = base.session().Call<v1::DbGetResponse>(absl::StrCat(
          "base_id: ", base.id(), " set: 'SALES' raw: true mode: ", mode,
          " ahead: ", ahead));
      read.push_back({reply->status().record(), reply->status().backward(),
                      reply->status().forward()});
      for (int i = 0; i < reply->ahead().records_size(); ++i)
        read.push_back({reply->ahead().records(i), reply->ahead().backward(i),
                        reply->ahead().forward(i)});
    }
    read.resize(120);
    return read;
  };
  for (const int mode : {2, 3, 2}) {
    EXPECT_EQ(places(mode, 24), places(mode, 0));
    ASSERT_EQ(base.Delete("SALES"), 0);
    EXPECT_EQ(places(mode, 24), places(mode, 0));
    ASSERT_EQ(base.Find("SALES", "SENT", "01"), 0);
  }
}

}  // namespace
}  // namespace dsline
