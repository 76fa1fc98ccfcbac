#include <map>

#include "absl/strings/ascii.h"
#include "backends/multivalue/procedures/messages.h"
#include "backends/multivalue/procedures/runner.h"
#include "gateway/handlers/vantage/handlers.h"

namespace dsline {
namespace {

// The session's open accounts, behind its user's guard.
class SessionProcedureContext final : public multivalue::ProcedureContext {
 public:
  SessionProcedureContext(Router& router, const Caller& caller,
                          const Session::Turn& turn, int32_t dbid)
      : router_(router), caller_(caller), turn_(turn), dbid_(dbid) {}

  absl::StatusOr<std::string> SourceOf(absl::string_view procedure) override {
    ASSIGN_OR_RETURN(const std::string account, AccountNamed(turn_, dbid_));
    caller_.audit->database = account;
    return router_.ReadProcedure(caller_.principal, account, procedure);
  }

  absl::StatusOr<multivalue::Account*> AccountOf(int32_t dbid) override {
    if (!accounts_.contains(dbid)) {
      ASSIGN_OR_RETURN(const std::string name, AccountNamed(turn_, dbid));
      ASSIGN_OR_RETURN(
          auto account,
          router_.OpenAccount(caller_.principal, name, *turn_->transaction));
      RETURN_IF_ERROR(account->info().CheckMapped());
      caller_.session->RelyOn({caller_.principal, name},
                              /*for_transaction=*/true);
      accounts_[dbid] = std::move(account);
    }
    return accounts_[dbid].get();
  }

 private:
  Router& router_;
  const Caller& caller_;
  const Session::Turn& turn_;
  const int32_t dbid_;
  std::map<int32_t, std::unique_ptr<multivalue::Account>> accounts_;
};

absl::StatusOr<v1::ExecuteProcResponse> Execute(
    Gateway& gateway, const Caller& caller, const Session::Turn& turn,
    const v1::ExecuteProcRequest& request) {
  const int32_t dbid = request.database_handle();
  Transaction& transaction = *turn->transaction;
  SessionProcedureContext context(gateway.router, caller, turn, dbid);
  ASSIGN_OR_RETURN(multivalue::Account * account, context.AccountOf(dbid));
  const multivalue::AccountInfo& info = account->info();
  const Charset& charset = info.live ? *info.charset : Charset::Utf8();
  ASSIGN_OR_RETURN(const std::string arguments,
                   multivalue::ArgumentsOf(request, charset));
  // The procedure would only report a lack of the grant as its own failure.
  if (!info.live)
    RETURN_IF_ERROR(context.SourceOf(request.procedure()).status());

  const std::string name = absl::AsciiStrToUpper(request.procedure());
  const multivalue::ProcedureLimits limits{gateway.config.procedure_time,
                                           gateway.config.procedure_memory};
  const Deadline limited = transaction.deadline().For(
      info.live ? absl::InfiniteDuration() : limits.time,
      Aborted(Printable(name), " was stopped at its limit of ",
              absl::FormatDuration(limits.time)));
  std::string common = turn->named_common;
  v1::ExecuteProcResponse response;
  const auto step = [&]() -> absl::Status {
    ASSIGN_OR_RETURN(multivalue::ProcedureResult outcome,
                     info.live
                         ? account->Call(name, dbid, arguments)
                         : multivalue::RunProcedure(
                               {name, dbid, arguments,
                                info.dialect.value_or(multivalue::Dialect::kQm),
                                gateway.clock()},
                               context, transaction, limits, common));
    ASSIGN_OR_RETURN(response, multivalue::ToResponse(std::move(outcome),
                                                      request.raw(), charset));
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(transaction.RunStatement(step, &limited));
  turn->named_common = std::move(common);
  return response;
}

}  // namespace

absl::StatusOr<v1::ExecuteProcResponse> handlers::ExecuteProc(
    Gateway& gateway, const Caller& caller,
    const v1::ExecuteProcRequest& request) {
  ASSIGN_OR_RETURN(const Session::Turn turn, caller.TakeTurn());
  return Reported(Execute(gateway, caller, turn, request));
}

}  // namespace dsline
