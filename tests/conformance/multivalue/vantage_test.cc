// What the Vantage commands do alike on a local account and on a live one.

#include <future>

#include "absl/strings/escaping.h"
#include "absl/strings/str_join.h"
#include "tests/support/vantage_fixture.h"

namespace dsline {
namespace {

constexpr char kOrder[] =
    "C7^20469^P1]P2]P3^2]1^1250]399]75^S1|S2]S3^note^10800^1234567";

class BothBackends : public VantageTest,
                     public ::testing::WithParamInterface<Home> {
 protected:
  void SetUp() override { Provide(GetParam()); }

  std::string Map(const std::string& method, const std::string& request) {
    return OutcomeOf(Admin(), method, request);
  }

  template <typename Entries>
  static std::string Flags(const Entries& entries) {
    return absl::StrJoin(entries, " ", [](std::string* out, const auto& each) {
      absl::StrAppend(out, each.name(), "=", each.flags());
    });
  }

  std::string Tables(const std::string& user, int selector) {
    return Flags(Basic(user)
                     .Call<v1::TableCollectionResponse>(
                         absl::StrCat("database: 'MV' selector: ", selector))
                     .value()
                     .tables());
  }

  std::string Fields(const std::string& table, int selector = 1) {
    return Flags(
        Admin()
            .Call<v1::FieldCollectionResponse>(absl::StrCat(
                R"(table_path: 'MV\\)", table, "' selector: ", selector))
            .value()
            .fields());
  }

  static std::string Set(const Vantage& client, const std::string& id,
                         const std::string& field, const std::string& value) {
    return client.Do("WriteItems", absl::StrCat("table: 'ORDERS' items { id: '",
                                                id, "' fields { name: '", field,
                                                "' value { ", value, " } } }"));
  }
};

INSTANTIATE_TEST_SUITE_P(On, BothBackends,
                         ::testing::Values(Home::kLocal, Home::kLive),
                         [](const auto& each) {
                           return each.param == Home::kLocal ? "Local" : "Live";
                         });

TEST_P(BothBackends, AConnectionIsASession) {
  const std::string token =
      Basic("ann").Call<v1::OpenConnectionResponse>().value().token();
  const Vantage ann(WithToken(token));
  ASSERT_EQ(ann.Lock("1001"), "ok");
  ASSERT_EQ(OutcomeOf(ann.session(), "CloseConnection"), "ok");
  EXPECT_THAT(ann.Read("1001"), HasSubstr("UNAUTHENTICATED"));
  EXPECT_EQ(Open().Lock("1001", "wait: true"), "ok");
}

TEST_P(BothBackends, ItemsAreReadTypedOrRawOrAsTables) {
  const Vantage ann = Open();
  const auto reply =
      ann.Call<v1::ReadItemsResponse>("table: 'orders' ids: ['1001', '9']")
          .value();
  EXPECT_EQ(
      ShowAll(reply.items(0).fields()),
      R"(WHO=C7 DAY=2024-01-15 PART=["P1","P2","P3"] QTY=[2,1] PRICE=[12.50,3.99,0.75] )"
      R"(LOT=[["S1","S2"],"S3"] AT=03:00:00 WEIGHT=1234.567 TOTAL=28.99)");
  EXPECT_THAT(reply.missing_ids(), ElementsAre("9"));
  EXPECT_EQ(ann.Read("1001"), kOrder);
  EXPECT_EQ(ann.Read("A", "NOTES"), "there is no file \"NOTES\"");
  EXPECT_THAT(
      Basic("ann").Rows("MV", "ORDERS_LINES", {"@ID", "PART"}).value(),
      ElementsAre("@ID|PART", "1001|P1", "1001|P2", "1001|P3", "1003|P2"));
}

TEST_P(BothBackends, ARawWriteReplacesTheItemAndATypedOneKeepsTheRest) {
  const Vantage ann = Open();
  ASSERT_EQ(ann.Write("5", "a^1^c^4^5"), "ok");
  ASSERT_EQ(ann.Write("5", "a^1^c"), "ok");
  EXPECT_EQ(Open().Read("5"), "a^1^c");
  ASSERT_EQ(ann.Write("5", "a^soon^^007^^^un]mapped|^^^^"), "ok");
  ASSERT_EQ(Set(ann, "5", "WHO", "text: 'b'"), "ok");
  ASSERT_EQ(Set(ann, "5", "QTY", "list { values { integer: 7 } }"), "ok");
  EXPECT_EQ(Open().Read("5"), "b^soon^^007^^^un]mapped|^^^^");
}

TEST_P(BothBackends, TypedValuesAreStoredInTheirInternalForm) {
  const Vantage ann = Open();
  for (const auto& [field, value] : std::map<std::string, std::string>{
           {"DAY", "date: '1967-12-30'"},
           {"AT", "time: '03:00:00'"},
           {"WEIGHT", "decimal: '-0.05'"},
           {"LOT",
            "list { values { list { values { text: 'a' } values { text: 'b' } "
            "} } values { text: 'c' } }"}}) {
    EXPECT_EQ(Set(ann, "7", field, value), "ok");
  }
  for (const auto& [field, value] :
       std::map<std::string, std::string>{{"DAY", "date: '2023-02-30'"},
                                          {"AT", "time: '24:00:00'"},
                                          {"WEIGHT", "decimal: '0.0001'"},
                                          {"QTY", "text: 'two'"},
                                          {"TOTAL", "decimal: '1'"},
                                          {"@ID", "text: '8'"}}) {
    EXPECT_THAT(Set(ann, "7", field, value),
                HasSubstr("INVALID_ARGUMENT: item \"7\": field \"" + field));
  }
  EXPECT_EQ(ann.Read("7"), "^-1^^^^a|b]c^^10800^-50");
}

TEST_P(BothBackends, AnItemThatWasReadCanBeWrittenBackWhole) {
  const Vantage ann = Open();
  for (const std::string id : {"1001", "1002"}) {
    const std::string before = ann.Read(id);
    v1::VantageItem item =
        ann.Call<v1::ReadItemsResponse>("table: 'ORDERS' ids: '" + id + "'")
            .value()
            .items(0);
    item.mutable_fields(0)->mutable_value()->set_text("XX");
    ASSERT_EQ(ann.Do("WriteItems",
                     "table: 'ORDERS' items {" + item.DebugString() + "}"),
              "ok");
    EXPECT_EQ(ann.Read(id), "XX" + before.substr(2));
  }
}

TEST_P(BothBackends, LettersNeverTurnIntoMarks) {
  const Vantage ann = Open();
  ASSERT_EQ(Set(ann, "1002", "WHO", "text: 'où'"), "ok");
  for (const std::string letter : {"û", "ü", "ý", "þ", "ÿ"}) {
    EXPECT_THAT(Set(ann, "1002", "WHO", "text: '" + letter + "'"),
                HasSubstr("would be a mark"));
    EXPECT_THAT(ann.Write(letter, "x"), HasSubstr("would be a mark"));
  }
  EXPECT_EQ(ann.Read("1002"), "o\xF9^soon");
  // A Lua procedure works in UTF-8, where the letters are no marks.
  for (const std::string letter : {"ù", "ü", "þ"}) {
    const std::string echoed =
        ann.Execute("MIRROR", "arguments: '" + letter + "'");
    if (GetParam() == Home::kLocal) {
      EXPECT_EQ(echoed, "a|" + letter + ";z");
    } else {
      EXPECT_THAT(echoed,
                  AllOf(HasSubstr("INVALID_ARGUMENT"), HasSubstr("mark")));
    }
  }
}

TEST_P(BothBackends, AFailedCallChangesAndLocksNothing) {
  const Vantage ann = Open();
  EXPECT_EQ(ann.Do("WriteItems",
                   "table: 'ORDERS' create_only: true items { id: '0' } items "
                   "{ id: '1002' }"),
            "item \"1002\" exists already");
  EXPECT_EQ(ann.Read("0"), "none");
  EXPECT_EQ(Open().Lock("0", "ids: '1002'"), "ok");
}

TEST_P(BothBackends, DeletingCountsWhatWasThere) {
  const Vantage ann = Open();
  EXPECT_EQ(ann.Call<v1::DeleteItemsResponse>(
                   "table: 'ORDERS' ids: ['1002', '9', '1003']")
                .value()
                .deleted(),
            2);
  EXPECT_EQ(Open().Select(""), "1001");
}

TEST_P(BothBackends, ALockKeepsOutLocksAndWritesButNotReads) {
  const Vantage ann = Open();
  const Vantage other = Open("admin");
  ASSERT_EQ(ann.Lock("1001", "ids: 'NEW'"), "ok");
  EXPECT_THAT(other.Lock("NEW"), HasSubstr("item \"NEW\" is locked by ann"));
  EXPECT_THAT(other.Write("1001", "x"), HasSubstr("is locked by ann"));
  EXPECT_TRUE(other.Call<v1::DeleteItemsResponse>("table: 'ORDERS' ids: '1001'")
                  .value()
                  .locked());
  EXPECT_EQ(other.Read("1001"), kOrder);

  ASSERT_EQ(ann.Write("1001", "kept", "keep_locks: true"), "ok");
  EXPECT_THAT(other.Lock("1001"), HasSubstr("is locked"));
  ASSERT_EQ(ann.Write("1001", "freed"), "ok");
  EXPECT_EQ(other.Write("1001", "x"), "ok");
  ASSERT_EQ(ann.Do("ReleaseItems", "table: 'ORDERS' ids: 'NEW'"), "ok");
  EXPECT_EQ(other.Lock("NEW"), "ok");
  ASSERT_EQ(other.Do("CloseDatabase"), "ok");
  EXPECT_EQ(ann.Lock("NEW"), "ok");
}

TEST_P(BothBackends, AWaiterReadsWhatTheHolderWroteAndADeadlockIsReported) {
  const Vantage first = Open();
  const Vantage second = Open();
  ASSERT_EQ(first.Lock("1001"), "ok");
  ASSERT_EQ(second.Lock("1002"), "ok");
  const auto cross = [](const Vantage& own, const char* held,
                        const char* wanted) {
    const auto reply =
        own
            .Call<v1::ReadItemsResponse>(absl::StrCat(
                "table: 'ORDERS' raw: true lock: true wait: true ids: '",
                wanted, "'"))
            .value();
    if (!reply.locked()) return reply.items(0).body();
    EXPECT_THAT(reply.error(), HasSubstr("would deadlock"));
    return own.Write(held, "yielded");
  };
  auto one = std::async(std::launch::async, cross, first, "1001", "1002");
  const Strings outcomes = {cross(second, "1002", "1001"), one.get()};
  EXPECT_THAT(outcomes, ::testing::UnorderedElementsAre("ok", "yielded"));
}

TEST_P(BothBackends, ATransactionIsPrivateUntilItCommits) {
  const Vantage ann = Open();
  const Vantage other = Open();
  ASSERT_EQ(ann.Do("BeginTrans"), "ok");
  EXPECT_EQ(ann.Do("BeginTrans"), "this session already has a transaction");
  ASSERT_EQ(ann.Write("1000", "new"), "ok");
  ASSERT_EQ(ann.Do("DeleteItems", "table: 'ORDERS' ids: '1002'"), "ok");
  ASSERT_EQ(ann.Do("ReleaseItems"), "ok");
  EXPECT_THAT(ann.Write("1003", "x", "items { id: '1000' } create_only: true"),
              HasSubstr("exists already"));
  EXPECT_EQ(ann.Select(""), "1000 1001 1003");
  EXPECT_EQ(other.Select(""), "1001 1002 1003");
  EXPECT_THAT(other.Lock("1002"), HasSubstr("is locked"));
  ASSERT_EQ(ann.Do("CommitTrans"), "ok");
  EXPECT_EQ(other.Select(""), "1000 1001 1003");
  EXPECT_EQ(other.Lock("1002", "ids: '1000'"), "ok");
  EXPECT_EQ(ann.Do("CommitTrans"), "this session has no transaction");
}

TEST_P(BothBackends, RollingBackOrLeavingDiscardsWritesAndLocks) {
  for (const char* ending : {"RollbackTrans", "CloseConnection"}) {
    const Vantage ann = Open();
    ASSERT_EQ(ann.Do("BeginTrans"), "ok");
    ASSERT_EQ(ann.Write("1001", "gone"), "ok");
    ASSERT_EQ(ann.Execute("DUPLICATE"), "");
    EXPECT_EQ(ann.Read("COPY"), "gone");
    ASSERT_EQ(OutcomeOf(ann.session(), ending), "ok");
    const Vantage other = Open();
    EXPECT_EQ(other.Lock("1001", "ids: 'COPY' wait: true"), "ok");
    EXPECT_EQ(other.Read("1001") + other.Read("COPY"),
              std::string(kOrder) + "none");
    ASSERT_EQ(other.Do("ReleaseItems"), "ok");
  }
}

TEST_P(BothBackends, AProcedureCommitsWithItsTransaction) {
  const Vantage ann = Open();
  ASSERT_EQ(ann.Do("BeginTrans"), "ok");
  ASSERT_EQ(ann.Write("1001", "new"), "ok");
  ASSERT_EQ(ann.Execute("DUPLICATE"), "");
  EXPECT_EQ(Open().Read("COPY"), "none");
  ASSERT_EQ(ann.Do("CommitTrans"), "ok");
  EXPECT_EQ(Open().Read("COPY"), "new");
}

TEST_P(BothBackends, SelectionTestsTypedValuesAndComesInPages) {
  const Vantage ann = Open();
  const std::string cheap =
      "test { column: 'PRICE' op: '<' value { integer: 4 } }";
  const std::string late =
      "criteria { test { column: 'DAY' op: '>' value { date: '2024-01-15' } } "
      "}";
  EXPECT_EQ(ann.Select("criteria { " + cheap + " }"), "1001");
  EXPECT_EQ(ann.Select("criteria { each: true " + cheap + " }"), "");
  EXPECT_EQ(ann.Select(late + "criteria { " + cheap + " }"), "");
  EXPECT_EQ(ann.Select(late + "criteria { " + cheap + " } any: true"),
            "1001 1003");
  EXPECT_EQ(
      ann.Select("criteria { test { column: 'PART' value { text: '' } } }"),
      "1002");
  EXPECT_THAT(
      ann.Select("criteria { test { column: 'DAY' value { text: 'x' } } }"),
      HasSubstr("INVALID_ARGUMENT: DAY"));
  const auto page = ann.Call<v1::SelectItemsResponse>(
                           "table: 'ORDERS' limit: 2 fields: 'WHO'")
                        .value();
  EXPECT_EQ(ShowAll(page.items(1).fields()), "WHO=3N");
  EXPECT_EQ(
      ann.Select("page_token: '" + absl::CEscape(page.next_page_token()) + "'"),
      "1003");
}

TEST_P(BothBackends, SearchTextIsNeverAPatternOrACommand) {
  const Vantage ann = Open();
  const auto who = [&](const std::string& op, const std::string& text) {
    return ann.Select("criteria { test { column: 'WHO' op: '" + op +
                      "' value { text: '" + absl::CEscape(text) + "' } } }");
  };
  const std::string commands = double_ ? double_->commands() : "";
  EXPECT_EQ(who("=", "3N"), "1002");
  EXPECT_EQ(who("contains", "3N"), "1002");
  for (const std::string text : {"...", "C...", "[7", "\" OR WITH WHO # \"",
                                 "'", "xþCLEAR.FILE ORDERS"}) {
    EXPECT_EQ(who("contains", text), "") << text;
    EXPECT_EQ(ann.Read(absl::CEscape(text)), "none");
    EXPECT_THAT(ann.Execute(absl::CEscape(text)),
                HasSubstr("has no procedure"));
  }
  ASSERT_EQ(ann.Write("...", "\"..."), "ok");
  EXPECT_EQ(who("starts", "\"."), "...");
  EXPECT_EQ(ann.Select(""), "... 1001 1002 1003");
  EXPECT_EQ(double_ ? double_->commands() : "", commands);
}

TEST_P(BothBackends, AProcedureAnswersWithRowsOrRawOrItsFailure) {
  const Vantage ann = Open();
  EXPECT_EQ(ann.Execute("mirror", "arguments: ['1', '2']"), R"(a|["1","2"];z)");
  EXPECT_EQ(ann.Call<v1::ExecuteProcResponse>(
                   R"(procedure: 'MIRROR' raw: true raw_arguments: 'x\377y')")
                .value()
                .raw_result(),
            "a\xFEx\xFFy\xFFz");
  EXPECT_EQ(ann.Execute("CHECK"), "0: over the credit limit");
  EXPECT_THAT(ann.Execute("BROKEN"),
              AllOf(HasSubstr("0: BROKEN"),
                    HasSubstr(GetParam() == Home::kLocal ? "it is broken"
                                                         : "Abort at line 2")));
  EXPECT_THAT(ann.Execute("SCRIPT"), HasSubstr("has no procedure \"SCRIPT\""));
}

TEST_P(BothBackends, NamedCommonLastsForItsSessionAlone) {
  const Vantage ann = Open();
  EXPECT_EQ(ann.Execute("TALLY"), "1");
  EXPECT_EQ(Open().Execute("TALLY"), "1");
  EXPECT_EQ(ann.Execute("TALLY"), "2");
}

TEST_P(BothBackends, AProcedureNeedsTheExecuteGrant) {
  Grant("ann", "MV", "read");
  const Vantage ann = Open();
  EXPECT_THAT(ann.Execute("TALLY"),
              HasSubstr("PERMISSION_DENIED: user ann has no execute grant"));
  Grant("ann", GetParam() == Home::kLocal ? R"(MVSERVER\TALLY)" : R"(MV\TALLY)",
        "execute");
  EXPECT_EQ(ann.Execute("TALLY"), "1");
  EXPECT_THAT(ann.Execute("MIRROR"), HasSubstr("PERMISSION_DENIED"));
}

TEST_P(BothBackends, EachChangeNeedsItsOwnRight) {
  Grant("ann", "MV", "read");
  const Vantage ann = Open();
  EXPECT_THAT(ann.Lock("1001"), HasSubstr("no update grant"));
  Grant("ann", R"(MV\ORDERS\WHO)", "read,update");
  EXPECT_EQ(Set(ann, "1001", "WHO", "text: 'C8'"), "ok");
  EXPECT_THAT(Set(ann, "1001", "DAY", ""),
              HasSubstr("no update grant on attribute 2"));
  EXPECT_THAT(Set(ann, "9", "WHO", "text: 'C8'"), HasSubstr("no insert grant"));
  EXPECT_THAT(ann.Do("DeleteItems", "table: 'ORDERS' ids: '1001'"),
              HasSubstr("no delete grant"));
  Grant("ann", "MV", "all");
  EXPECT_THAT(ann.Write("X", "D^7", "dictionary: true"),
              HasSubstr("not an administrator"));
  EXPECT_EQ(Open("admin").Write("X", "D^7", "dictionary: true"), "ok");
  EXPECT_EQ(Fields("ORDERS", 128), "X=136");
}

TEST_P(BothBackends, HiddenAttributesAreNeitherShownNorLost) {
  Grant("ann", R"(MV\ORDERS\PRICE)", "none");
  ASSERT_EQ(
      Map("SetFieldMap",
          R"(action: 0 table_path: 'MV\\ORDERS' fields { name: 'WEIGHT' })"),
      "ok");
  const Vantage ann = Open();
  EXPECT_EQ(ann.Read("1001"), "C7^20469^P1]P2]P3^2]1^^S1|S2]S3^^10800");
  EXPECT_THAT(ann.Select("dictionary: true"), HasSubstr("PERMISSION_DENIED"));
  EXPECT_THAT(ann.Select("criteria { test { column: 'TOTAL' } }"),
              HasSubstr("no readable field"));
  for (const char* guess : {"^^^^1250]399]75", "^^^^1"})
    EXPECT_THAT(ann.Write("1001", guess), HasSubstr("attribute 5"));
  ASSERT_EQ(ann.Write("1001", "C8"), "ok");
  EXPECT_EQ(Open("admin").Read("1001"), "C8^^^^1250]399]75^^note^^1234567");
}

TEST_P(BothBackends, MappingIsForAdministratorsAndGoesFromTheTopDown) {
  const std::string notes = "action: 1 database: 'MV' tables: 'NOTES'";
  for (const char* method :
       {"SetDatabaseMap", "SetTableMap", "SetVirtualMap", "SetFieldMap",
        "UserUpdate", "GroupUpdate", "SetPermissions"}) {
    EXPECT_THAT(OutcomeOf(Basic("ann"), method),
                HasSubstr("not an administrator"))
        << method;
  }
  EXPECT_THAT(Map("SetDatabaseMap", "databases: 'MV'"),
              HasSubstr("action must be given"));
  EXPECT_THAT(Map("SetTableMap", notes + " tables: 'NONE'"),
              HasSubstr("no table \"NONE\""));
  EXPECT_EQ(Tables("ann", 255), "ORDERS=69 ORDERS_LINES=9 ORDERS_LINES_SV=17");
  EXPECT_THAT(Tables("admin", 128), HasSubstr("NOTES=132"));

  ASSERT_EQ(Map("SetDatabaseMap", "action: 0 databases: 'MV'"), "ok");
  EXPECT_EQ(Map("SetTableMap", notes), "map the account MV first");
  ASSERT_EQ(Map("SetDatabaseMap", "action: 1 databases: 'MV'"), "ok");
  EXPECT_EQ(Map("SetFieldMap",
                R"(action: 1 table_path: 'MV\\ORDERS' fields { name: 'WHO' })"),
            "map the file \"ORDERS\" first");
  for (int time = 0; time < 2; ++time)
    ASSERT_EQ(Map("SetTableMap", notes), "ok");
  EXPECT_EQ(Tables("ann", 255), "NOTES=5");
  EXPECT_EQ(Open().Read("A", "NOTES"), "text");
}

TEST_P(BothBackends, VirtualTablesAndFieldsAreMappedOneByOne) {
  ASSERT_EQ(Map("SetVirtualMap",
                "action: 0 database: 'MV' tables { name: 'ORDERS_LINES' }"),
            "ok");
  EXPECT_EQ(Fields("ORDERS", 128), "PART=136 QTY=136 PRICE=136");
  ASSERT_EQ(Map("SetVirtualMap",
                "action: 1 database: 'MV' tables { name: 'L' base: 'ORDERS' }"),
            "ok");
  EXPECT_THAT(
      Map("SetVirtualMap",
          "action: 1 database: 'MV' tables { name: 'ORDERS' base: 'ORDERS' }"),
      HasSubstr("another table"));
  ASSERT_EQ(
      Map("SetFieldMap",
          R"(action: 1 table_path: 'MV\\L' fields { name: 'qty' flags: 2 })"),
      "ok");
  EXPECT_EQ(Fields("L"), "@ID=5 QTY=67");
  EXPECT_THAT(Basic("ann").Rows("MV", "L").value(),
              ElementsAre("@ID|@VALUE|QTY", "1001|1|2", "1001|2|1", "1001|3|",
                          "1003|1|"));
  EXPECT_THAT(Set(Open(), "1001", "QTY", "integer: 5"),
              HasSubstr("not mapped as modifiable"));
  EXPECT_THAT(Open("admin").Write("1001", "x"),
              HasSubstr("attribute 4 is not mapped as modifiable"));

  ASSERT_EQ(
      Map("SetFieldMap",
          R"(action: 1 table_path: 'MV\\ORDERS' fields { name: 'WHO' flags: 72 })"),
      "ok");
  ASSERT_EQ(Map("SetVirtualMap",
                "action: 1 database: 'MV' tables { name: 'M' base: 'ORDERS' "
                "association: 'LINES' }"),
            "ok");
  EXPECT_EQ(Tables("ann", 8), "L=9 ORDERS_WHO=9 M=9");
  EXPECT_EQ(Fields("M"), "@ID=5 PART=73 QTY=67 PRICE=73");
  EXPECT_THAT(
      Map("SetFieldMap",
          R"(action: 1 table_path: 'MV\\ORDERS' fields { name: 'TOTAL' flags: 8 })"),
      HasSubstr("cannot be modifiable"));
}

TEST_P(BothBackends, APointerSharesItsFilesItemsLocksAndGrants) {
  EXPECT_THAT(Tables("admin", 2),
              AllOf(HasSubstr("LOOP=130"), HasSubstr("SAME=130")));
  EXPECT_THAT(Map("SetTableMap", "action: 1 database: 'MV' tables: 'LOOP'"),
              HasSubstr("form a loop"));
  ASSERT_EQ(Map("SetTableMap",
                "action: 1 database: 'MV' tables: 'SAME' all_fields: true"),
            "ok");
  const Vantage ann = Open();
  EXPECT_EQ(ann.Read("1001", "SAME"), kOrder);
  ASSERT_EQ(ann.Do("ReadItems", "table: 'SAME' ids: '1001' lock: true"), "ok");
  EXPECT_THAT(Open().Lock("1001"), HasSubstr("is locked"));
  Grant("ann", R"(MV\ORDERS_LINES\PRICE)", "none");
  EXPECT_EQ(Basic("ann").Rows("MV", "SAME_LINES").value().front(),
            "@ID|@VALUE|PART|QTY");
  EXPECT_THAT(ann.Read("1001", "SAME"), Not(HasSubstr("1250")));
}

}  // namespace
}  // namespace dsline
