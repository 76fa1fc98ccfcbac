#include "backends/image/local/engine.h"

#include "absl/strings/str_format.h"
#include "backends/image/local/bulk/link_sorter.h"
#include "backends/image/local/storage/set_reader.h"
#include "store/buffered_writer.h"
#include "tests/support/files.h"
#include "tests/support/matchers.h"

namespace dsline::image {
namespace {

// Counts every lookup, move and write.
class CountingStore final : public store::Store {
 public:
  explicit CountingStore(std::unique_ptr<Store> inner)
      : inner_(std::move(inner)) {}

  absl::StatusOr<std::unique_ptr<store::Reader>> Snapshot() override {
    ASSIGN_OR_RETURN(std::shared_ptr<store::Reader> snapshot,
                     inner_->Snapshot());
    return std::make_unique<Access>(std::move(snapshot), nullptr, operations);
  }

  absl::Status Update(
      absl::FunctionRef<absl::Status(store::Writer&)> change) override {
    return inner_->Update([&](store::Writer& writer) {
      Access counted({&writer, [](store::Reader*) {}}, &writer, operations);
      return change(counted);
    });
  }

  store::LockManager& locks() override { return inner_->locks(); }

  int64_t operations = 0;

 private:
  struct Walk final : store::Cursor {
    Walk(std::unique_ptr<Cursor> cursor, int64_t& total)
        : inner(std::move(cursor)), count(total) {}
    Cursor& Counted() {
      ++count;
      return *inner;
    }
    Move SeekAtOrAfter(absl::string_view key) override {
      return Counted().SeekAtOrAfter(key);
    }
    Move SeekBefore(absl::string_view key) override {
      return Counted().SeekBefore(key);
    }
    Move Next() override { return Counted().Next(); }
    Move Previous() override { return Counted().Previous(); }

    std::unique_ptr<Cursor> inner;
    int64_t& count;
  };

  struct Access final : store::Writer {
    Access(std::shared_ptr<Reader> from, Writer* to, int64_t& total)
        : reader(std::move(from)), writer(to), count(total) {}
    absl::StatusOr<std::optional<absl::string_view>> Get(
        absl::string_view key) override {
      ++count;
      return reader->Get(key);
    }
    absl::StatusOr<std::unique_ptr<store::Cursor>> NewCursor() override {
      ASSIGN_OR_RETURN(auto cursor, reader->NewCursor());
      return std::make_unique<Walk>(std::move(cursor), count);
    }
    absl::Status Put(absl::string_view key, absl::string_view value) override {
      ++count;
      return writer->Put(key, value);
    }
    absl::Status Delete(absl::string_view key) override {
      ++count;
      return writer->Delete(key);
    }

    std::shared_ptr<Reader> reader;
    Writer* writer;
    int64_t& count;
  };

  const std::unique_ptr<Store> inner_;
};

class EngineTest : public ::testing::Test, private Process {
 protected:
  void SetUp() override {
    ASSERT_OK(engine_.Create(
        "B", CompileSchema("s",
                           "BEGIN DATA BASE B; ITEMS: K, X2; S, X6; SETS:\n"
                           "N: M, A; E: K (1); C: 9;\n"
                           "N: D, D; E: K (M (S)), S; C: 200000; END.")
                 .value()));
    path_ = engine_
                .Open({.process = *this,
                       .database = "B",
                       .password = ";",
                       .mode = 3,
                       .creator = true})
                .value();
  }

  // Each entry sorts before all the earlier ones of the one chain.
  void Put() {
    v1::DbPutRequest request;
    request.set_set("D");
    request.set_mode(1);
    request.set_buffer(absl::StrFormat("kk%06d", 999'999 - entries_++));
    ASSERT_EQ(path_->Put(request).value().status().chain_count(), entries_);
  }

  void GrowTo(int entries) {
    ASSERT_OK(path_->Transact({Intrinsic::kXBegin, 1}));
    while (entries_ < entries && !HasFailure()) Put();
    ASSERT_EQ(
        path_->Transact({Intrinsic::kXEnd, 1}).value().status().condition(), 0);
  }

  // What a put, a find and a chained read each take.
  std::vector<int64_t> Costs() {
    std::vector<int64_t> costs;
    store_.operations = 0;
    Put();
    costs.push_back(std::exchange(store_.operations, 0));
    v1::DbFindRequest find;
    find.set_set("D");
    find.set_mode(1);
    find.set_item("K");
    find.mutable_argument()->set_text("kk");
    EXPECT_EQ(path_->Find(find).value().status().chain_count(), entries_);
    costs.push_back(std::exchange(store_.operations, 0));
    v1::DbGetRequest get;
    get.set_set("D");
    get.set_mode(5);
    EXPECT_EQ(path_->Get(get).value().status().record(), entries_);
    costs.push_back(store_.operations);
    return costs;
  }

  const ScratchDirectory directory_;
  CountingStore store_{directory_.OpenStore()};
  const Committer committer_{store_};
  LocalEngine engine_{committer_, directory_.path()};
  std::unique_ptr<AccessPath> path_;

 private:
  const std::string& user_name() const override { return user_; }
  const Deadline& deadline() const override { return deadline_; }

  const std::string user_ = "tester";
  const Deadline deadline_{};
  int entries_ = 0;
};

TEST_F(EngineTest, NoCallCostsMoreOnASortedChainOfAHundredThousand) {
  GrowTo(10);
  const std::vector<int64_t> on_a_short_chain = Costs();
  EXPECT_THAT(on_a_short_chain, Not(Contains(0)));
  GrowTo(100'000);
  EXPECT_EQ(Costs(), on_a_short_chain);
}

TEST_F(EngineTest, VerifyNoticesTheLossOfAnyOneKey) {
  GrowTo(3);
  v1::DbDeleteRequest last;
  last.set_set("D");
  last.set_mode(1);
  ASSERT_EQ(path_->Delete(last).value().status().condition(), 0);
  EXPECT_THAT(engine_.Verify("B").value().faults(), IsEmpty());

  std::map<std::string, std::string> items;
  const auto snapshot = store_.Snapshot().value();
  const auto root = Root::Read(*snapshot, "B").value();
  for (const store::KeyspaceId space : root->record.spaces()) {
    ASSERT_OK(store::ForEach(*snapshot, store::KeyspacePrefix(space),
                             [&](const store::KeyValue& item) {
                               items.emplace(item.key, item.value);
                               return absl::OkStatus();
                             }));
  }
  EXPECT_EQ(items.size(), 11);
  for (const auto& item : items) {
    ASSERT_OK(store_.Update(
        [&](store::Writer& writer) { return writer.Delete(item.first); }));
    EXPECT_THAT(engine_.Verify("B").value().faults(), Not(IsEmpty()))
        << ::testing::PrintToString(item.first);
    ASSERT_OK(store_.Update([&](store::Writer& writer) {
      return writer.Put(item.first, item.second);
    }));
  }
}

TEST_F(EngineTest, LinksSortedInManyRunsAreThoseThatPutsMake) {
  const auto writes = std::make_shared<store::PendingWrites>();
  store::BufferedWriter empty(store_.Snapshot().value(), writes);
  GrowTo(40);
  const auto snapshot = store_.Snapshot().value();
  const auto root = Root::Read(*snapshot, "B").value();
  const SetReader reader(*root, 1, *snapshot);
  LinkSorter sorter(reader.layout(), directory_.path(), /*memory=*/400);
  for (int number = 1; number <= 40; ++number) {
    const Record record = reader.Read(number).value().value_or(Record());
    sorter.KnowsChainsOf(record.entry);
    ASSERT_OK(sorter.Add(record));
  }
  while (sorter.WriteSome(empty, 100).value()) {
  }
  const OrderedIndex index = reader.layout().Chains(0).index();
  const auto entries_in = [&](store::Reader& data) {
    std::vector<std::pair<std::string, int32_t>> entries;
    OrderedIndex::Walk walk(index, data, "",
                            std::string(index.key_size(), '\xFF'),
                            Direction::kForward);
    while (const auto* entry = walk.Next().value())
      entries.emplace_back(entry->key, entry->number);
    return entries;
  };
  EXPECT_EQ(entries_in(empty).size(), 41);
  EXPECT_EQ(entries_in(empty), entries_in(*snapshot));
  EXPECT_LT(writes->size(), 10);
}

TEST_F(EngineTest, AnExportInManyPassesKeepsTheOrderOfAdding) {
  GrowTo(11);
  v1::DbGetRequest get;
  get.set_set("D");
  get.set_mode(4);
  get.mutable_argument()->set_integer(2);
  ASSERT_EQ(path_->Get(get).value().status().condition(), 0);
  v1::DbDeleteRequest remove;
  remove.set_set("D");
  remove.set_mode(1);
  ASSERT_EQ(path_->Delete(remove).value().status().condition(), 0);
  v1::DbPutRequest put;
  put.set_set("D");
  put.set_mode(1);
  put.set_buffer("kklatest");
  ASSERT_EQ(path_->Put(put).value().status().record(), 2);

  std::string wanted;
  for (int entry = 0; entry < 11; ++entry)
    absl::StrAppend(
        &wanted, entry == 1 ? "" : absl::StrCat("kk,", 999'999 - entry, "\n"));
  const auto snapshot = store_.Snapshot().value();
  for (const size_t per_pass : {1, 3, 11, 12}) {
    std::string files;
    ASSERT_OK(Export(
        *Root::Read(*snapshot, "B").value(), *snapshot,
        v1::IMAGE_FILE_FORMAT_CSV,
        [&](const v1::ExportImageResponse& piece) {
          files += piece.data();
          return absl::OkStatus();
        },
        per_pass));
    EXPECT_THAT(files, ::testing::EndsWith("K,S\n" + wanted + "kk,latest\n"))
        << per_pass;
  }
}

}  // namespace
}  // namespace dsline::image
