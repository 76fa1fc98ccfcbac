#include "backends/multivalue/procedures/runner.h"

#include <map>
#include <semaphore>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "backends/multivalue/data/dynamic_array.h"
#include "backends/table.h"

namespace dsline::multivalue {
namespace {

constexpr int kMaxAtOnce = 32;
constexpr size_t kLargestCommon = size_t{1} << 20;
constexpr int kItemsPerPage = 200;

// Whether it is something that a procedure asked for wrongly, and may recover
// from.
bool IsRefusal(const absl::Status& status) {
  return absl::IsNotFound(status) || absl::IsPermissionDenied(status) ||
         absl::IsInvalidArgument(status) || absl::IsAborted(status) ||
         absl::IsFailedPrecondition(status) || absl::IsUnimplemented(status) ||
         absl::IsResourceExhausted(status);
}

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

// Answers the prelude's requests.
class Server {
 public:
  Server(ProcedureContext& context, Transaction& transaction)
      : context_(context), transaction_(transaction) {}

  absl::StatusOr<Words> Answer(const Words& request) {
    const std::string& action = request[0];
    if (action == "enter") {
      ASSIGN_OR_RETURN(std::string source, context_.SourceOf(request[1]));
      savepoints_.push_back(transaction_.Save());
      return Words{std::move(source), absl::StrCat(savepoints_.size() - 1)};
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

 private:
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
    ASSIGN_OR_RETURN(const File file, account->Describe(index));
    if (!file.mapped) return NotFound("file ", Quote(name), " is not mapped");
    const Account::Place place{
        index, level == "1" ? Level::kDictionary : Level::kData};
    // So that a file which cannot be read fails to open.
    RETURN_IF_ERROR(account->Read(place, "").status());
    return &files_.try_emplace(key, *account, place).first->second;
  }

  ProcedureContext& context_;
  Transaction& transaction_;
  std::vector<Transaction::Savepoint> savepoints_;
  std::map<Words, ProcedureFile> files_;
};

// Gives the words of the request "done": itself, RTNCD, RESULT and the common.
absl::StatusOr<Words> Serve(Socket& channel, Server server,
                            Shares::Portion& memory, const Deadline& deadline) {
  constexpr size_t kLongestRequest = 7;
  const Words lost = {"done", "0",
                      "the procedure's process ended before it did", ""};
  while (true) {
    RETURN_IF_ERROR(deadline.Check());
    absl::StatusOr<Words> request = ReceiveWords(channel, deadline);
    if (absl::IsUnavailable(request.status())) return lost;
    RETURN_IF_ERROR(request.status());
    request->resize(kLongestRequest);
    if (request->front() == "done") return request;
    size_t bytes = 0;
    const bool draws =
        request->front() == "memory" && absl::SimpleAtoi((*request)[1], &bytes);
    RETURN_IF_ERROR(memory.Cover(bytes));
    absl::StatusOr<Words> answer = draws ? Words() : server.Answer(*request);
    if (answer.ok()) {
      answer->insert(answer->begin(), "ok");
    } else if (IsRefusal(answer.status())) {
      answer = Words{absl::IsAborted(answer.status()) ? "locked" : "refused",
                     std::string(answer.status().message())};
    }
    RETURN_IF_ERROR(answer.status());
    if (const absl::Status sent = SendWords(channel, *answer, deadline);
        !absl::IsUnavailable(sent)) {
      RETURN_IF_ERROR(sent);
    }
  }
}

}  // namespace

absl::StatusOr<ProcedureResult> RunProcedure(const ProcedureCall& call,
                                             ProcedureContext& context,
                                             Transaction& transaction,
                                             const ProcedureLimits& limits,
                                             std::string& common) {
  static std::counting_semaphore<kMaxAtOnce> room(kMaxAtOnce);
  while (
      !room.try_acquire_for(absl::ToChronoMilliseconds(kInterruptionCheck))) {
    RETURN_IF_ERROR(transaction.deadline().Check());
  }
  const absl::Cleanup leave = [] { room.release(); };

  Shares::Portion memory(transaction.process().memory());
  RETURN_IF_ERROR(memory.Cover(LuaSandbox::kFirstMemory));
  const Transaction::Savepoint before = transaction.Save();
  ASSIGN_OR_RETURN(
      const auto sandbox,
      LuaSandbox::Start({call.name, absl::StrCat(call.dbid), call.arguments,
                         common.empty() ? "{}" : common,
                         absl::StrCat(absl::ToUnixSeconds(call.now))},
                        call.dialect, limits));
  ASSIGN_OR_RETURN(Words done, Serve(sandbox->channel(), {context, transaction},
                                     memory, transaction.deadline()));
  ProcedureResult outcome{done[1] == "1", std::move(done[2])};
  if (done[3].size() > kLargestCommon)
    outcome = {false, "named common would hold more than 1 MiB"};
  if (outcome.succeeded) {
    common = std::move(done[3]);
    return outcome;
  }
  if (absl::EndsWith(outcome.result, "not enough memory")) {
    outcome.result = absl::StrCat(call.name, " was stopped at its limit of ",
                                  limits.memory >> 20, " MiB of memory");
  }
  transaction.Restore(before);
  return outcome;
}

}  // namespace dsline::multivalue
