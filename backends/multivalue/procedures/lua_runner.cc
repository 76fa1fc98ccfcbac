#include "backends/multivalue/procedures/lua_runner.h"

#include <map>
#include <semaphore>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "backends/multivalue/basic/runtime/machine.h"
#include "backends/multivalue/data/dynamic_array.h"
#include "backends/table.h"

namespace dsline::multivalue {
namespace {

constexpr int kMaxAtOnce = 32;
constexpr size_t kLargestCommon = size_t{1} << 20;
constexpr int kItemsPerPage = 200;

// One level of an open file, with its text in UTF-8.
class ProcedureFile {
 public:
  ProcedureFile(Account& account, Account::Place place)
      : account_(account), place_(place) {}

  // `arguments` has a word for each that the action can take.
  absl::StatusOr<Words> Do(const std::string& action,
                           absl::Span<const std::string> arguments) {
    if (action == "open") return Words();
    if (action == "select") return Select(arguments[0]);
    ASSIGN_OR_RETURN(const std::string id, At("id", Inward(arguments[0])));
    if (action == "read") {
      ASSIGN_OR_RETURN(const auto body, account_.Read(place_, id));
      if (!body) return Words();
      ASSIGN_OR_RETURN(std::string text, Outward(id, *body));
      return Words{std::move(text)};
    }
    if (action == "release") {
      RETURN_IF_ERROR(account_.Release(place_, id));
      return Words();
    }
    RETURN_IF_ERROR(
        account_.Lock(place_, id, action != "lock" || !arguments[1].empty()));
    if (action == "delete")
      RETURN_IF_ERROR(
          account_.Write(place_, id, std::nullopt, /*keep_lock=*/false));
    if (action == "write") {
      ASSIGN_OR_RETURN(std::string body,
                       At("item " + Quote(id), Inward(arguments[1])));
      RETURN_IF_ERROR(
          account_.Write(place_, id, std::move(body), !arguments[2].empty()));
    }
    return Words();
  }

 private:
  absl::StatusOr<std::string> Inward(absl::string_view text) const {
    return Transcode(text, Charset::Utf8(), *account_.info().charset);
  }
  absl::StatusOr<std::string> Outward(absl::string_view id,
                                      absl::string_view stored) const {
    return At("item " + Quote(id),
              Transcode(stored, *account_.info().charset, Charset::Utf8()));
  }

  // Where to go on from, then the id and body of each item.
  absl::StatusOr<Words> Select(const std::string& after) {
    ASSIGN_OR_RETURN(const auto items, account_.Select(place_, after));
    Words page = {after};
    for (size_t count = 0, bytes = 0;
         count < kItemsPerPage && bytes < kStreamPiece; ++count) {
      ASSIGN_OR_RETURN(const std::optional<RawItem> item, items->Next());
      if (!item) break;
      page[0] = item->id;
      ASSIGN_OR_RETURN(page.emplace_back(), Outward(item->id, item->id));
      ASSIGN_OR_RETURN(page.emplace_back(), Outward(item->id, item->body));
      bytes += item->body.size();
    }
    return page;
  }

  Account& account_;
  const Account::Place place_;
};

}  // namespace

// Answers the prelude's requests.
class LuaRunner::Server {
 public:
  Server(LuaContext& context, Transaction& transaction, Socket& channel,
         Shares::Portion& memory)
      : context_(context),
        transaction_(transaction),
        channel_(channel),
        memory_(memory) {}

  // Serves until the request "done", or for a call from BASIC, "return". Gives
  // its words: itself, RTNCD, RESULT and for the first, the common.
  absl::StatusOr<Words> Serve() {
    const Deadline& deadline = transaction_.deadline();
    constexpr size_t kLongestRequest = 7;
    const Words lost = {"done", "0",
                        "the procedure's process ended before it did", ""};
    while (true) {
      RETURN_IF_ERROR(deadline.Check());
      absl::StatusOr<Words> request = ReceiveWords(channel_, deadline);
      if (absl::IsUnavailable(request.status())) return lost;
      RETURN_IF_ERROR(request.status());
      request->resize(kLongestRequest);
      if (request->front() == "done" || request->front() == "return")
        return request;
      size_t bytes = 0;
      const bool draws = request->front() == "memory" &&
                         absl::SimpleAtoi((*request)[1], &bytes);
      RETURN_IF_ERROR(memory_.Cover(bytes));
      absl::StatusOr<Words> answer = draws ? Words() : Answer(*request);
      if (answer.ok()) {
        answer->insert(answer->begin(), "ok");
      } else if (basic::IsRefusal(answer.status())) {
        answer = Words{absl::IsAborted(answer.status()) ? "locked" : "refused",
                       std::string(answer.status().message())};
      }
      RETURN_IF_ERROR(answer.status());
      if (const absl::Status sent = SendWords(channel_, *answer, deadline);
          !absl::IsUnavailable(sent)) {
        RETURN_IF_ERROR(sent);
      }
    }
  }

  // Has the procedure, which is waiting for a BASIC routine, make a call.
  absl::StatusOr<Words> CallBack(const Words& call) {
    RETURN_IF_ERROR(SendWords(channel_, call, transaction_.deadline()));
    return Serve();
  }

 private:
  absl::StatusOr<Words> Answer(const Words& request) {
    const std::string& action = request[0];
    if (action == "enter") {
      ASSIGN_OR_RETURN(auto source, context_.SourceOf(request[1]));
      if (!source) return Words();
      savepoints_.push_back(transaction_.Save());
      return Words{*std::move(source), absl::StrCat(savepoints_.size() - 1)};
    }
    if (action == "basic") {
      ASSIGN_OR_RETURN(
          ProcedureResult outcome,
          context_.CallBasic(request[1], ParseCount(request[2]).value_or(0),
                             request[3]));
      return Words{outcome.succeeded ? "1" : "0", std::move(outcome.result)};
    }
    if (action == "leave") {
      const size_t level = ParseCount(request[1]).value_or(0);
      if (level >= savepoints_.size())
        return InvalidArgument("no procedure is running");
      if (request[2] != "1") transaction_.Restore(savepoints_[level]);
      savepoints_.resize(level);
      return Words();
    }
    ASSIGN_OR_RETURN(ProcedureFile * file,
                     Open(request[1], request[2], request[3]));
    return file->Do(action, absl::MakeConstSpan(request).subspan(4));
  }

  absl::StatusOr<ProcedureFile*> Open(const std::string& dbid,
                                      const std::string& name,
                                      const std::string& level) {
    const Words key = {dbid, name, level};
    if (files_.contains(key)) return &files_.at(key);
    if (level != "0" && level != "1")
      return InvalidArgument("TYPE must be 0 for data or 1 for the dictionary");
    ASSIGN_OR_RETURN(Account * account,
                     context_.AccountOf(ParseCount(dbid).value_or(0)));
    ASSIGN_OR_RETURN(const size_t index,
                     FindByName(account->info().files, name, "file"));
    ASSIGN_OR_RETURN(const auto file, account->DescribeShared(index));
    if (!file->mapped) return NotFound("file ", Quote(name), " is not mapped");
    const Account::Place place{
        index, level == "1" ? Level::kDictionary : Level::kData};
    // So that a file which cannot be read fails to open.
    RETURN_IF_ERROR(account->Read(place, "").status());
    return &files_.try_emplace(key, *account, place).first->second;
  }

  LuaContext& context_;
  Transaction& transaction_;
  Socket& channel_;
  Shares::Portion& memory_;
  std::vector<Transaction::Savepoint> savepoints_;
  std::map<Words, ProcedureFile> files_;
};

LuaRunner::LuaRunner(LuaContext& context, Transaction& transaction,
                     Settings settings, std::string common)
    : context_(context),
      transaction_(transaction),
      settings_(settings),
      common_(std::move(common)) {}

absl::StatusOr<ProcedureResult> LuaRunner::Call(absl::string_view name,
                                                int32_t dbid,
                                                absl::string_view arguments) {
  if (server_ == nullptr) return Start(name, dbid, arguments);
  ASSIGN_OR_RETURN(Words done, server_->CallBack({"call", std::string(name),
                                                  absl::StrCat(dbid),
                                                  std::string(arguments)}));
  return ProcedureResult{done[1] == "1", std::move(done[2])};
}

absl::StatusOr<ProcedureResult> LuaRunner::Start(absl::string_view name,
                                                 int32_t dbid,
                                                 absl::string_view arguments) {
  static std::counting_semaphore<kMaxAtOnce> room(kMaxAtOnce);
  while (
      !room.try_acquire_for(absl::ToChronoMilliseconds(kInterruptionCheck))) {
    RETURN_IF_ERROR(transaction_.deadline().Check());
  }
  const absl::Cleanup leave = [] { room.release(); };

  Shares::Portion memory(transaction_.process().memory());
  RETURN_IF_ERROR(memory.Cover(LuaSandbox::kFirstMemory));
  const Transaction::Savepoint before = transaction_.Save();
  ASSIGN_OR_RETURN(
      const auto sandbox,
      LuaSandbox::Start(
          {std::string(name), absl::StrCat(dbid), std::string(arguments),
           common_.empty() ? "{}" : common_,
           absl::StrCat(absl::ToUnixSeconds(settings_.now))},
          settings_.dialect, settings_.limits));
  Server server(context_, transaction_, sandbox->channel(), memory);
  server_ = &server;
  const absl::Cleanup forget = [this] { server_ = nullptr; };
  ASSIGN_OR_RETURN(Words done, server.Serve());
  ProcedureResult outcome{done[1] == "1", std::move(done[2])};
  if (done[3].size() > kLargestCommon)
    outcome = {false, "named common would hold more than 1 MiB"};
  if (outcome.succeeded) {
    common_ = std::move(done[3]);
    return outcome;
  }
  if (absl::EndsWith(outcome.result, "not enough memory")) {
    outcome.result =
        absl::StrCat(name, " was stopped at its limit of ",
                     settings_.limits.memory >> 20, " MiB of memory");
  }
  transaction_.Restore(before);
  return outcome;
}

}  // namespace dsline::multivalue
