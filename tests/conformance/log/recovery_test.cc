#include "gateway/log/recovery.h"

#include <filesystem>
#include <random>

#include "absl/strings/str_format.h"
#include "common/files/files.h"
#include "common/secrets.h"
#include "dsline/v1/admin_service.grpc.pb.h"
#include "dsline/v1/dictionary_service.pb.h"
#include "link/connection.h"
#include "store/backup.h"
#include "store/lmdb/store.h"
#include "store/log/commit_log.h"
#include "store/log/log_file.h"
#include "tests/support/log_fixture.h"

namespace dsline {
namespace {

// The last commit of a store, and a hash of all its keys and values.
std::pair<uint64_t, std::string> StateOf(store::Store& store) {
  const auto snapshot = store.Snapshot().value();
  std::string all;
  EXPECT_OK(store::ForEach(*snapshot, "", [&](const store::KeyValue& item) {
    if (!store::log::IsLocalKey(item.key))
      absl::StrAppend(&all, item.key.size(), ":", item.key, item.value.size(),
                      ":", item.value);
    return absl::OkStatus();
  }));
  return {
      store::log::FindHead(*snapshot)->value_or(store::log::Position()).commit,
      Fingerprint("", all)};
}

// Notes the state of a store after each of its commits.
class WatchedStore final : public store::Store {
 public:
  WatchedStore(std::unique_ptr<Store> inner,
               std::map<uint64_t, std::string>& states)
      : inner_(std::move(inner)), states_(states) {}

  absl::StatusOr<std::unique_ptr<store::Reader>> Snapshot() override {
    return inner_->Snapshot();
  }
  absl::Status Update(
      absl::FunctionRef<absl::Status(store::Writer&)> change) override {
    const absl::MutexLock lock(&mutex_);
    RETURN_IF_ERROR(inner_->Update(change));
    states_.insert(StateOf(*inner_));
    return absl::OkStatus();
  }
  store::LockManager& locks() override { return inner_->locks(); }

 private:
  const std::unique_ptr<Store> inner_;
  absl::Mutex mutex_;
  std::map<uint64_t, std::string>& states_;
};

// Its name keeps it from running on PostgreSQL, which has no archive.
class LmdbRecoveryTest : public LogTest {
 protected:
  void SetUp() override {
    LogTest::SetUp();
    Serve();
  }

  // The gateway must let go of files_ first.
  void TearDown() override {
    LogTest::TearDown();
    Restart("log_archive = 'none'");
  }

  std::filesystem::path archive() const { return files_.path() / "archive"; }

  // A restart also archives all that is waiting, and so ends a file.
  void Serve() {
    Restart(absl::StrCat("log_archive = '", archive().string(), "'"));
  }

  std::string Backup() const {
    std::string file;
    EXPECT_OK(Admin().home().Read(&v1::AdminService::Stub::Backup, {},
                                  [&](const v1::BackupResponse& piece) {
                                    file += piece.data();
                                    return absl::OkStatus();
                                  }));
    return file;
  }

  // Restores into restored_, a new store.
  absl::StatusOr<RecoveryReport> Recover(const std::string& backup,
                                         const StoppingPoint& stop = {}) {
    restored_.reset();
    std::filesystem::remove_all(files_.path() / "restored");
    restored_ = store::lmdb::OpenStore(files_.path() / "restored").value();
    RecoveryReport report;
    RETURN_IF_ERROR(store::Restore(
        [&](store::ByteSink sink) { return sink(backup); }, *restored_,
        [&]() -> absl::Status {
          ASSIGN_OR_RETURN(report, RollForward(*restored_, archive(), stop));
          return absl::OkStatus();
        }));
    return report;
  }

  void Bump() { Do(Admin(), {"UPDATE MV.ORDERS SET COST = COST + 1"}); }

  void DoMixedWork(std::mt19937& random, int steps);

  const ScratchDirectory files_;
  std::unique_ptr<store::Store> restored_;
  std::map<uint64_t, std::string> states_;
  int serial_ = 100;
};

void LmdbRecoveryTest::DoMixedWork(std::mt19937& random, int steps) {
  const Client session = Session();
  const int32_t dcb = session
                          .Call<v1::SdOpenResponse>(
                              "dictionary: 'SYSDIC' granted_scope: true "
                              "open_mode: 2 name_mode: 1 "
                              "version_status: 1")
                          .value()
                          .dcb();
  for (int step = 0; step < steps; ++step) {
    const int n = ++serial_;
    const int id = 3 + 2 * static_cast<int>(random() % 3);
    switch (random() % 12) {
      case 0:
        AddUser(absl::StrCat("u", n));
        Grant(absl::StrCat("u", n), "SHOP\\CUSTOMER", "read");
        break;
      case 1:
        ASSERT_OK(ImportImage(
            "SHOP", {{"SALES.exp",
                      absl::StrFormat("%d,\"%d\",\"01\",\"02\"\n", id, n)}}));
        break;
      case 2:
        ASSERT_OK(
            ImportAccount("account: 'MV' map: true replace: true",
                          {{"MORE/1", absl::StrCat(n)}, {"D_MORE/A", "D\n1"}}));
        break;
      case 3:
        ASSERT_EQ(session
                      .Call<v1::SdCreateEntityResponse>(
                          absl::StrFormat("dcb: %d entity_type {name: "
                                          "'ELEMENT'} name {internal: 'E%d'}",
                                          dcb, n))
                      ->status()
                      .condition(),
                  v1::SD_CONDITION_OK);
        break;
      case 4: {
        const Base base(session, "SHOP", 3);
        ASSERT_EQ(base.Do("Begin", 1, "text: 'batch'"), 0);
        ASSERT_EQ(base.Put("SALES", Sale(id, absl::StrCat(n))), 0);
        if (n % 2 == 0) {
          ASSERT_EQ(base.Do("End", 1), 0);
        }
        ASSERT_EQ(base.Close(), 0);
        break;
      }
      case 5:
        Do(session,
           {absl::StrFormat("CREATE VIEW MV.V%d AS SELECT %d", n, n),
            "CREATE INDEX I ON SHOP.SALES (NOTE)", "DROP INDEX SHOP.I"});
        break;
      case 6:
        Do(session,
           {absl::StrFormat("DELETE FROM SHOP.SALES WHERE ID = %d", id)});
        break;
      case 7:
        ASSERT_OK(
            Admin().Run("SetLogging",
                        absl::StrFormat("database: 'MV' enabled: %d", n % 2)));
        break;
      default:
        Do(session,
           {"BEGIN",
            absl::StrFormat(
                "UPDATE SHOP.CUSTOMER SET CREDIT = %d WHERE ID = %d", n, id),
            absl::StrFormat(
                "INSERT INTO MV.ORDERS (\"@ID\", COST) VALUES (%d, 1)", n),
            "COMMIT"});
    }
  }
}

TEST_F(LmdbRecoveryTest, ABackupRollsForwardToExactlyTheStoreOfAnyCommit) {
  ASSERT_OK(Admin().Run("CreateDictionary", "password: 'DA'"));
  const std::filesystem::path live = files_.path() / "live";
  const std::string first = Backup();
  Restart();
  ASSERT_OK(store::Restore([&](store::ByteSink sink) { return sink(first); },
                           *store::lmdb::OpenStore(live).value()));
  std::filesystem::remove_all(archive());
  const auto restart = [&] {
    RestartOn(
        [&] {
          return std::make_unique<WatchedStore>(
              store::lmdb::OpenStore(live).value(), states_);
        },
        absl::StrCat("log_archive = '", archive().string(), "'"));
  };
  std::mt19937 random(18);
  std::string backup;
  uint64_t backed_up = 0;
  for (int round = 0; round < 4; ++round) {
    restart();
    DoMixedWork(random, 15);
    if (round == 1) {
      backup = Backup();
      backed_up = Log().last_commit();
    }
    DoMixedWork(random, 15);
  }
  const uint64_t last = Log().last_commit();
  Restart();
  ASSERT_GT(last, backed_up + 100);
  for (int i = 0; i < 50; ++i) {
    const uint64_t commit = backed_up + random() % (last - backed_up + 1);
    ASSERT_OK(Recover(backup, {.commit = commit}));
    EXPECT_TRUE(StateOf(*restored_) == std::pair(commit, states_.at(commit)))
        << commit;
  }
  ASSERT_OK(Recover(first));
  EXPECT_TRUE(StateOf(*restored_) == std::pair(last, states_.at(last)));
}

TEST_F(LmdbRecoveryTest,
       TheReportCountsByUserAndDatabaseAndNamesOpenTransactions) {
  AddUser("ann");
  Grant("ann", "SHOP", "all", "image_class: 20");
  const std::string backup = Backup();
  Bump();
  const uint64_t quiet = Log().last_commit();
  const Base base(Session("ann"), "SHOP", 3);
  ASSERT_EQ(base.Do("Begin", 1, "text: 'payroll'"), 0);
  ASSERT_EQ(base.Put("LOG", {{"NOTE", "a"}}), 0);
  const std::string backup_within = Backup();
  Wait(absl::Minutes(1));
  ASSERT_EQ(base.Delete("LOG"), 0);
  Serve();

  const StoppingPoint early{.time = absl::FromUnixSeconds(1'000'000'030)};
  RecoveryReport report = Recover(backup, early).value();
  EXPECT_EQ(report.to.commit, quiet + 2);
  EXPECT_EQ(report.by_user["ann"].commits, 2);
  EXPECT_EQ(report.by_user["ann"].puts, 1);
  EXPECT_EQ(report.by_user["admin"].updates, 1);
  EXPECT_EQ(report.by_database["SHOP"].deletes, 0);
  ASSERT_EQ(report.open.size(), 1);
  EXPECT_EQ(report.open[0].user(), "ann");
  EXPECT_EQ(report.open[0].begin().text(), "payroll");
  EXPECT_EQ(Recover(backup_within, early)->open.size(), 1);

  const StoppingPoint whole{.time = early.time, .whole_transactions = true};
  EXPECT_EQ(Recover(backup, whole)->to.commit, quiet);
  EXPECT_THAT(Recover(backup_within, whole),
              Fails(StatusCode::kFailedPrecondition, "open at every moment"));

  report = Recover(backup).value();
  EXPECT_THAT(report.open, IsEmpty());
  EXPECT_EQ(report.abandoned.size(), 1);
  EXPECT_EQ(report.by_database["SHOP"].deletes, 1);
  EXPECT_THAT(
      Recover(backup, {.time = absl::FromUnixSeconds(2'000'000'000)})->warnings,
      ElementsAre(HasSubstr("was last complete at")));
}

TEST_F(LmdbRecoveryTest, AGapDamageOrAStrangersFileIsRefusedByName) {
  const std::string backup = Backup();
  const uint64_t start = Log().last_commit();
  for (int i = 0; i < 3; ++i) {
    Bump();
    Serve();
  }
  Restart();
  const auto file = [&](int commit) {
    return store::log::LogFile::PathIn(archive(), start + commit);
  };
  const std::string name = file(2).filename().string();
  const std::string good = ReadFile(file(2)).value();
  for (size_t at = 0; at < good.size(); at += 37) {
    std::string bad = good;
    bad[at] ^= 4;
    ASSERT_OK(
        WritePrivateFile(file(2), at % 2 == 0 ? bad : good.substr(0, at)));
    EXPECT_THAT(Recover(backup).status().message(), HasSubstr(name)) << at;
  }
  // A failed restore leaves nothing that could be served.
  EXPECT_FALSE(store::log::HoldsData(*restored_->Snapshot().value()).value());
  EXPECT_OK(Recover(backup, {.commit = start + 1}));

  std::filesystem::remove(file(2));
  EXPECT_THAT(Recover(backup), Fails(StatusCode::kDataLoss,
                                     absl::StrCat("commits ", start + 2, " to ",
                                                  start + 2, " are missing")));
  ASSERT_OK(WritePrivateFile(file(2), good));
  EXPECT_THAT(Recover(backup, {.commit = start + 4}),
              Fails(StatusCode::kFailedPrecondition, "the archive ends at"));
  EXPECT_THAT(Recover(backup, {.commit = start - 1}),
              Fails(StatusCode::kFailedPrecondition, "restore an earlier one"));

  // The store of an earlier moment goes on in a history of its own.
  ASSERT_OK(Recover(backup, {.commit = start + 1}));
  RestartOn([&] { return std::move(restored_); });
  Bump();
  const std::string diverged = Backup();
  RestartOn([&] {
    return store::lmdb::OpenStore(files_.path() / "stranger").value();
  });
  EXPECT_THAT(Recover(diverged),
              Fails(StatusCode::kFailedPrecondition, "another history"));
  EXPECT_THAT(Recover(Backup()),
              Fails(StatusCode::kFailedPrecondition, "another store"));

  std::filesystem::remove(file(3));
  EXPECT_THAT(Recover(backup),
              Fails(StatusCode::kDataLoss, "a gap at its end"));
  Restart();
}

TEST_F(LmdbRecoveryTest, AnArchiveThatIsMissingOrNotNamedIsLoudAndGetsNoGap) {
  const std::string backup = Backup();
  const std::filesystem::path away = files_.path() / "away";
  std::filesystem::rename(archive(), away);
  Bump();
  Wait(absl::Hours(15 * 24));
  EXPECT_THAT(Log().problem(), HasSubstr("the archive is missing"));
  EXPECT_GT(Log().lag_seconds(), 1000);
  Restart();
  EXPECT_THAT(Log().problem(), HasSubstr("--log-archive"));
  Bump();
  std::filesystem::rename(away, archive());
  Serve();
  EXPECT_EQ(Log().problem(), "");
  EXPECT_EQ(Recover(backup)->to.commit, Log().last_commit());

  Restart("log_archive = 'none'");
  EXPECT_EQ(Log().problem(), "");
  Bump();
  Serve();
  Bump();
  Restart();
  EXPECT_THAT(Recover(backup), Fails(StatusCode::kDataLoss, "gap"));
}

}  // namespace
}  // namespace dsline
