#include "backends/multivalue/accounts.h"

#include "backends/multivalue/basic/library.h"
#include "backends/multivalue/basic/program_cache.h"
#include "backends/multivalue/data/layout.h"
#include "backends/multivalue/formulas/binding.h"
#include "backends/multivalue/local/file_cache.h"
#include "backends/multivalue/local/local_host.h"
#include "backends/multivalue/qm/live_host.h"
#include "backends/multivalue/qm/pool.h"

namespace dsline::multivalue {

namespace {

class AccountWithRoutines final : public AccountWrapper {
 public:
  AccountWithRoutines(std::unique_ptr<Account> account,
                      std::shared_ptr<store::Reader> snapshot,
                      basic::ProgramCache& cache, Transaction& transaction)
      : AccountWrapper(std::move(account)),
        library_(std::move(snapshot), inner_->info().name, cache, transaction) {
  }

  basic::RoutineLibrary* routines() override { return &library_; }

 private:
  basic::RoutineLibrary library_;
};

}  // namespace

Accounts::Accounts(store::Store& store,
                   const std::map<std::string, qm::Settings>& live)
    : store_(store),
      programs_(std::make_shared<basic::ProgramCache>()),
      files_(std::make_shared<FileCache>(store)) {
  for (const auto& [name, settings] : live)
    pools_[name] = std::make_shared<qm::Pool>(name, settings);
}

absl::Status Accounts::RegisterLiveAccounts() {
  if (pools_.empty()) return absl::OkStatus();
  return store_.Update([&](store::Writer& writer) -> absl::Status {
    for (const auto& [name, pool] : pools_) {
      absl::StatusOr<stored::AccountRoot> root = ReadAccountRoot(writer, name);
      if (root.ok() && !root->live()) {
        return AlreadyExists("the QM account ", name,
                             " has the name of an imported account");
      }
      if (absl::IsNotFound(root.status())) root.emplace().set_live(true);
      RETURN_IF_ERROR(root.status());
      root->set_charset(pool->settings().charset);
      root->set_dialect(pool->settings().dialect);
      RETURN_IF_ERROR(WriteAccountRoot(writer, name, *root));
    }
    return absl::OkStatus();
  });
}

absl::StatusOr<std::unique_ptr<Account>> Accounts::Open(
    const std::string& name, Transaction& transaction, Listing listing) {
  ASSIGN_OR_RETURN(const std::shared_ptr<store::Reader> snapshot,
                   store_.SnapshotAtFirstRead());
  ASSIGN_OR_RETURN(auto account, Open(snapshot, name, transaction, listing));
  // Formulas name files by their places in the listing.
  if (account->info().live || listing != Listing::kKnown) return account;
  return files_->Serve(
      std::move(account), snapshot, LocalWritesOf(store_, transaction),
      [this, name, &transaction](std::shared_ptr<store::Reader> reader) {
        return Open(std::move(reader), name, transaction, Listing::kKnown);
      });
}

absl::StatusOr<std::unique_ptr<Account>> Accounts::Open(
    std::shared_ptr<store::Reader> snapshot, const std::string& name,
    Transaction& transaction, Listing listing) {
  HostOpener open =
      [this, snapshot, &transaction](
          const std::string& account) -> absl::StatusOr<HostedAccount> {
    ASSIGN_OR_RETURN(const stored::AccountRoot root,
                     ReadAccountRoot(*snapshot, account));
    if (!root.live())
      return HostedAccount{
          root, NewLocalHost(store_, transaction, snapshot, account, root)};
    if (!pools_.contains(account)) {
      return NotFound(
          account,
          " is on a QM server that this gateway's configuration does not name");
    }
    return HostedAccount{root, qm::NewLiveHost(*pools_.at(account),
                                               store_.locks(), transaction)};
  };
  ASSIGN_OR_RETURN(auto account,
                   OpenMappedAccount(snapshot, std::move(open), name, listing));
  if (!account->info().live)
    account = std::make_unique<AccountWithRoutines>(
        std::move(account), std::move(snapshot), *programs_, transaction);
  return WithFormulas(std::move(account));
}

}  // namespace dsline::multivalue
