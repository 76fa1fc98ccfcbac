#include "gateway/sessions/session_manager.h"

#include <vector>

#include "common/secrets.h"
#include "common/status.h"

namespace dsline {
namespace {

constexpr size_t kMostSessions = 50'000;
constexpr size_t kTokenBytes = 24;

}  // namespace

absl::StatusOr<Session::Turn> Caller::TakeTurn() const {
  if (session != nullptr) return session->TakeTurn(patience);
  return NoSession();
}

SessionManager::SessionManager(store::Store& store, auth::Directory& directory,
                               Clock clock, absl::Duration idle_time)
    : store_(store),
      directory_(directory),
      clock_(std::move(clock)),
      idle_time_(idle_time),
      sweeper_([this] {
        while (!stopping_.WaitForNotificationWithTimeout(absl::Seconds(1))) {
          Sweep();
        }
      }) {}

SessionManager::~SessionManager() {
  stopping_.Notify();
  sweeper_.join();
  EndIf([](const Entry&) { return true; });
}

absl::StatusOr<std::string> SessionManager::Start(
    const auth::User& user, const std::string& logon_group) {
  std::string token = RandomToken(kTokenBytes);
  const absl::MutexLock lock(&mutex_);
  if (entries_.size() >= kMostSessions) {
    return ResourceExhausted("the gateway already has ", kMostSessions,
                             " sessions");
  }
  entries_[token] = std::make_shared<Entry>(
      Entry{.session = std::make_shared<Session>(store_, user, logon_group),
            .last_call = clock_()});
  return token;
}

absl::StatusOr<Caller> SessionManager::Resume(absl::string_view token) {
  ASSIGN_OR_RETURN(const auto list, directory_.Current());
  const absl::MutexLock lock(&mutex_);
  const auto found = entries_.find(token);
  if (found == entries_.end() || IsStale(*found->second, *list)) {
    return SessionEnded();
  }
  const std::shared_ptr<Entry> entry = found->second;
  ++entry->calls_in_progress;
  const auto finish_call = [this, entry](Session*) {
    const absl::MutexLock finish_lock(&mutex_);
    --entry->calls_in_progress;
    entry->last_call = clock_();
  };
  return Caller{{list, *list->FindUser(entry->session->user().name)},
                {entry->session.get(), finish_call}};
}

void SessionManager::End(const Session& session) {
  EndIf([&](const Entry& entry) { return entry.session.get() == &session; });
}

absl::Status SessionManager::InOwnSession(
    const Caller& caller, absl::FunctionRef<absl::Status(const Caller&)> work) {
  ASSIGN_OR_RETURN(const std::string token, Start(caller.principal.user()));
  ASSIGN_OR_RETURN(const Caller resumed, Resume(token));
  absl::Status result = work(
      {resumed.principal, resumed.session, caller.origin, caller.patience});
  End(*resumed.session);
  return result;
}

void SessionManager::Sweep() {
  std::shared_ptr<const auth::AccessList> list;
  // Read under the lock, so that it is no older than any session.
  EndIf([&](const Entry& entry) {
    if (list == nullptr) list = directory_.Current().value_or(nullptr);
    return list != nullptr && IsStale(entry, *list);
  });
}

bool SessionManager::IsStale(const Entry& entry,
                             const auth::AccessList& list) const {
  // Hashes are salted, so a user added again under the name has another.
  const auth::User* user = list.FindUser(entry.session->user().name);
  return user == nullptr ||
         user->password_hash != entry.session->user().password_hash ||
         (entry.calls_in_progress == 0 &&
          clock_() - entry.last_call >= idle_time_);
}

void SessionManager::EndIf(absl::FunctionRef<bool(const Entry&)> condition) {
  std::vector<std::shared_ptr<Session>> ending;
  {
    const absl::MutexLock lock(&mutex_);
    absl::erase_if(entries_, [&](const auto& token_and_entry) {
      const Entry& entry = *token_and_entry.second;
      if (!condition(entry)) return false;
      ending.push_back(entry.session);
      return true;
    });
  }
  for (const auto& session : ending) session->End();
}

}  // namespace dsline
