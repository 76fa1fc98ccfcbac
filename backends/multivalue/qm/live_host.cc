#include "backends/multivalue/qm/live_host.h"

#include <algorithm>
#include <deque>
#include <set>

#include "absl/strings/match.h"
#include "backends/multivalue/data/dynamic_array.h"
#include "backends/multivalue/data/layout.h"
#include "backends/multivalue/data/voc.h"
#include "backends/multivalue/qm/live_write_set.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::multivalue::qm {
namespace {

// The server would cut a longer one, and read another item.
constexpr size_t kLongestId = 99;
constexpr size_t kReadsAtOnce = 100;

using Body = std::optional<std::string>;

std::string NameOf(const Host::Place& place) {
  // The levels of a multi-level file share its dictionary.
  if (place.level == Level::kData) return std::string(place.file);
  return absl::StrCat("DICT ", place.file.substr(0, place.file.find(',')));
}

absl::Status CheckLiveId(absl::string_view id) {
  RETURN_IF_ERROR(CheckId(id, kLongestId));
  if (!absl::StrContains(id, '\0') && !absl::StrContains(id, kTextMark))
    return absl::OkStatus();
  return InvalidArgument("id ", Quote(id),
                         " holds a byte that the server does not allow");
}

absl::StatusOr<std::vector<Body>> ReadBodies(
    LiveWriteSet& write_set, const std::string& name,
    absl::Span<const std::string> ids) {
  ASSIGN_OR_RETURN(Connection * connection, write_set.Connect());
  ASSIGN_OR_RETURN(const int file,
                   connection->OpenFile(name, write_set.deadline()));
  std::vector<Request> requests;
  for (const std::string& id : ids) {
    RETURN_IF_ERROR(CheckId(id, kLongestId));
    requests.push_back(Request{Action::kRead}.Short(file).Rest(id));
  }
  ASSIGN_OR_RETURN(std::vector<Reply> replies,
                   connection->AskAll(requests, write_set.deadline()));
  std::vector<Body> bodies(ids.size());
  for (size_t i = 0; i < ids.size(); ++i) {
    Reply& reply = replies[i];
    ASSIGN_OR_RETURN(const std::string key,
                     write_set.writes()->empty()
                         ? std::string()
                         : write_set.KeyFor(name, ids[i]));
    const auto written = write_set.writes()->find(key);
    if (written != write_set.writes()->end()) {
      bodies[i] = written->second;
    } else if (reply.result == Result::kOk) {
      bodies[i] = std::move(reply.payload);
    } else if (reply.result != Result::kElse ||
               (reply.status != kNoRecord && reply.status != kBadId)) {
      return connection->Refusal(reply, "read item " + Quote(ids[i]),
                                 write_set.deadline());
    }
  }
  return bodies;
}

class LiveItems final : public ItemCursor {
 public:
  LiveItems(LiveWriteSet& write_set, std::string name,
            std::vector<std::string> ids)
      : write_set_(write_set), name_(std::move(name)), ids_(std::move(ids)) {}

  absl::StatusOr<std::optional<RawItem>> Next() override {
    while (ready_.empty()) {
      const auto batch = absl::MakeConstSpan(ids_).subspan(done_, kReadsAtOnce);
      if (batch.empty()) return std::nullopt;
      ASSIGN_OR_RETURN(
          std::vector<Body> bodies,
          At(write_set_.home(), ReadBodies(write_set_, name_, batch)));
      for (size_t i = 0; i < batch.size(); ++i) {
        if (bodies[i]) ready_.push_back({batch[i], *std::move(bodies[i])});
      }
      done_ += batch.size();
    }
    RawItem item = std::move(ready_.front());
    ready_.pop_front();
    return item;
  }

 private:
  LiveWriteSet& write_set_;
  const std::string name_;
  const std::vector<std::string> ids_;
  size_t done_ = 0;
  std::deque<RawItem> ready_;
};

class LiveHost final : public Host {
 public:
  explicit LiveHost(LiveWriteSet& write_set) : write_set_(write_set) {
    write_set_.Enter();
  }
  ~LiveHost() override { write_set_.Leave(); }

  std::string own_name() const override {
    return write_set_.settings().account;
  }
  std::string voc() const override { return "VOC"; }
  bool follows_pointers() const override { return true; }

  absl::StatusOr<bool> Holds(absl::string_view file) override {
    const absl::string_view whole = file.substr(0, file.find(','));
    ASSIGN_OR_RETURN(const Body body, Read({"VOC"}, whole));
    const VocEntry entry = VocEntry::Parse(body.value_or(""));
    const std::vector<std::string> names = entry.TableNames(whole);
    return entry.kind == VocEntry::kFile &&
           std::count(names.begin(), names.end(), file) > 0;
  }

  absl::StatusOr<Body> Read(const Place& place, absl::string_view id) override {
    if (!CheckLiveId(id).ok()) return std::nullopt;
    ASSIGN_OR_RETURN(auto bodies,
                     At(write_set_.home(), ReadBodies(write_set_, NameOf(place),
                                                      {std::string(id)})));
    return std::move(bodies[0]);
  }

  absl::StatusOr<std::unique_ptr<ItemCursor>> Select(
      const Place& place, absl::string_view after) override {
    const std::string name = NameOf(place);
    ASSIGN_OR_RETURN(auto ids, At(write_set_.home(), PossibleIds(name)));
    // The server lists no item that is not yet committed.
    ASSIGN_OR_RETURN(
        ids, At(write_set_.home(), WithLockedIds(name, std::move(ids))));
    std::erase_if(ids, [&](const std::string& id) { return id <= after; });
    std::sort(ids.begin(), ids.end());
    ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
    return std::make_unique<LiveItems>(write_set_, name, std::move(ids));
  }

  absl::Status Lock(const Place& place, absl::string_view id,
                    bool wait) override {
    RETURN_IF_ERROR(CheckLiveId(id));
    // A lock that is held already may have gone with its connection.
    RETURN_IF_ERROR(At(write_set_.home(), write_set_.Connect().status()));
    ASSIGN_OR_RETURN(
        const std::string key,
        At(write_set_.home(),
           write_set_.KeyFor(NameOf(place), id, /*locking=*/true)));
    return At(write_set_.home(),
              write_set_.Lock(key, "item " + Quote(id), wait));
  }

  absl::Status Release(const Place& place, absl::string_view id) override {
    if (place.file.empty()) write_set_.ReleaseSubroutineLocks();
    std::string key =
        place.file.empty() ? "" : LiveWriteSet::KeyOf(NameOf(place), id);
    if (!id.empty()) key = write_set_.KeyFor(NameOf(place), id).value_or(key);
    for (const std::string& each :
         id.empty() ? write_set_.LockedUnder(key) : std::vector{key}) {
      write_set_.Release(each);
    }
    return absl::OkStatus();
  }

  absl::Status Write(const Place& place, absl::string_view id, Body body,
                     bool keep_lock) override {
    ASSIGN_OR_RETURN(
        const std::string key,
        At(write_set_.home(), write_set_.KeyFor(NameOf(place), id)));
    RETURN_IF_ERROR(At(write_set_.home(), write_set_.CheckMayWrite(key)));
    if (body && absl::StrContains(*body, '\n')) {
      ASSIGN_OR_RETURN(Connection * connection,
                       At(write_set_.home(), write_set_.Connect()));
      ASSIGN_OR_RETURN(
          const FileTraits traits,
          At(write_set_.home(),
             connection->TraitsOf(NameOf(place), write_set_.deadline())));
      if (traits.is_directory) {
        return InvalidArgument(
            "a line end would become an attribute mark in the directory file ",
            Quote(place.file));
      }
    }
    return write_set_.Write(key, std::move(body), keep_lock);
  }

  bool HoldsLock(const Place& place, absl::string_view id) override {
    if (!write_set_.holds_locks()) return false;
    const absl::StatusOr<std::string> key =
        write_set_.KeyFor(NameOf(place), id);
    return key.ok() && write_set_.holds_lock(*key);
  }

  absl::StatusOr<ProcedureResult> Call(
      absl::string_view name, std::vector<std::string>& arguments) override {
    constexpr size_t kMaxArguments = 20;
    if (arguments.size() > kMaxArguments)
      return InvalidArgument("a QM server takes at most ", kMaxArguments,
                             " arguments");
    ASSIGN_OR_RETURN(const Body entry, Read({"VOC"}, name));
    if (VocEntry::Parse(entry.value_or("")).kind != VocEntry::kProcedure) {
      return NotFound("the VOC has no procedure ", Quote(name));
    }
    auto answer = write_set_.Call(name, arguments);
    if (absl::IsAborted(answer.status()))
      return ProcedureResult{false, std::string(answer.status().message())};
    RETURN_IF_ERROR(At(write_set_.home(), answer.status()));
    arguments = *std::move(answer);
    return ProcedureResult{true};
  }

 private:
  // Adds the ids that are locked in the file under any of its names, each once.
  absl::StatusOr<std::vector<std::string>> WithLockedIds(
      const std::string& name, std::vector<std::string> ids) {
    if (!write_set_.holds_locks()) return ids;
    std::set<std::string> listed;
    for (const std::string& id : ids) {
      ASSIGN_OR_RETURN(std::string key, write_set_.KeyFor(name, id));
      listed.insert(std::move(key));
    }
    for (const std::string& key : write_set_.LockedUnder("")) {
      const std::string id = key.substr(key.find(kItemMark) + 1);
      ASSIGN_OR_RETURN(const std::string here, write_set_.KeyFor(name, id));
      if (here == key && !listed.contains(key)) ids.push_back(id);
    }
    return ids;
  }

  // Every id of the file, and some that it may not have.
  absl::StatusOr<std::vector<std::string>> PossibleIds(
      const std::string& name) {
    ASSIGN_OR_RETURN(Connection * connection, write_set_.Connect());
    ASSIGN_OR_RETURN(const int file,
                     connection->OpenFile(name, write_set_.deadline()));
    ASSIGN_OR_RETURN(
        const Reply reply,
        connection->Ask(Request{Action::kSelectAndReturn}.Short(file),
                        write_set_.deadline()));
    if (reply.result != Result::kOk) {
      return connection->Refusal(reply, "select from " + Quote(name),
                                 write_set_.deadline());
    }
    ASSIGN_OR_RETURN(const FileTraits traits,
                     connection->TraitsOf(name, write_set_.deadline()));
    std::vector<std::string> ids;
    for (const absl::string_view id : Elements(reply.payload, kAttributeMark)) {
      ids.emplace_back(id);
      // ScarletDME lists a directory file's ids without a leading . or ~.
      if (!traits.is_directory || id.size() >= kLongestId) continue;
      for (const char* lost : {".", "~"}) ids.push_back(absl::StrCat(lost, id));
    }
    return ids;
  }

  LiveWriteSet& write_set_;
};

}  // namespace

std::unique_ptr<Host> NewLiveHost(Pool& pool, store::LockManager& manager,
                                  Transaction& transaction) {
  return std::make_unique<LiveHost>(transaction.Keep<LiveWriteSet>(
      "live " + pool.name(), transaction, manager, pool));
}

}  // namespace dsline::multivalue::qm
