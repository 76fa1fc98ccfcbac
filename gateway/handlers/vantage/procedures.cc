#include <map>

#include "absl/strings/ascii.h"
#include "backends/multivalue/procedures/messages.h"
#include "backends/multivalue/procedures/runner.h"
#include "gateway/handlers/vantage/handlers.h"

namespace dsline {
namespace {

using multivalue::ProcedureRunner;

// The session's accounts, behind its user's guard.
class SessionProcedureContext final : public multivalue::ProcedureContext {
 public:
  SessionProcedureContext(Router& router, const Caller& caller,
                          const Session::Turn& turn, std::string home)
      : router_(router), caller_(caller), turn_(turn), home_(std::move(home)) {}

  absl::StatusOr<multivalue::Account*> AccountNamed(
      const std::string& name) override {
    if (!accounts_.contains(name)) {
      ASSIGN_OR_RETURN(
          auto account,
          router_.OpenAccount(caller_.principal, name, *turn_->transaction));
      RETURN_IF_ERROR(account->info().CheckMapped());
      caller_.session->RelyOn({caller_.principal, name},
                              /*for_transaction=*/true);
      accounts_[name] = std::move(account);
    }
    return accounts_[name].get();
  }

  absl::StatusOr<multivalue::Account*> AccountOf(int32_t dbid) override {
    ASSIGN_OR_RETURN(const std::string name, dsline::AccountNamed(turn_, dbid));
    return AccountNamed(name);
  }

  absl::Status CheckMayExecute(const std::string& name,
                               bool of_server) override {
    return router_.CheckMayExecuteOn(caller_.principal, home_, name, of_server);
  }

 private:
  Router& router_;
  const Caller& caller_;
  const Session::Turn& turn_;
  const std::string home_;
  std::map<std::string, std::unique_ptr<multivalue::Account>> accounts_;
};

// Has `run` call the procedure `name`, as one statement of the session.
template <typename Response>
absl::StatusOr<Response> RunAsStatement(
    Gateway& gateway, const Caller& caller, const Session::Turn& turn,
    int32_t dbid, absl::string_view name,
    absl::FunctionRef<absl::StatusOr<Response>(ProcedureRunner&,
                                               const Charset&)>
        run) {
  Transaction& transaction = *turn->transaction;
  ASSIGN_OR_RETURN(const std::string home, AccountNamed(turn, dbid));
  caller.audit->database = home;
  SessionProcedureContext context(gateway.router, caller, turn, home);
  ASSIGN_OR_RETURN(multivalue::Account * account, context.AccountNamed(home));
  const Config& config = gateway.config;
  const auto runner = ProcedureRunner::For(
      *account, context, transaction,
      {config.procedure_time, config.procedure_memory, config.procedure_steps},
      gateway.clock, turn->named_common);
  ASSIGN_OR_RETURN(const Charset* charset, runner->CharsetFor(name));
  const absl::Time end = account->info().live
                             ? absl::InfiniteFuture()
                             : absl::Now() + config.procedure_time;
  const Deadline& outer = transaction.deadline();
  const Deadline limited{std::min(outer.expiry, end), [&] {
                           if (absl::Now() < end) return outer.Check();
                           return Aborted(
                               Printable(absl::AsciiStrToUpper(name)),
                               " was stopped at its limit of ",
                               absl::FormatDuration(config.procedure_time));
                         }};
  Response response;
  RETURN_IF_ERROR(transaction.RunStatement(
      [&]() -> absl::Status {
        ASSIGN_OR_RETURN(response, run(*runner, *charset));
        return absl::OkStatus();
      },
      &limited));
  runner->KeepCommon();
  return response;
}

}  // namespace

absl::StatusOr<v1::ExecuteProcResponse> handlers::ExecuteProc(
    Gateway& gateway, const Caller& caller,
    const v1::ExecuteProcRequest& request) {
  ASSIGN_OR_RETURN(const Session::Turn turn, caller.TakeTurn());
  const int32_t dbid = request.database_handle();
  const absl::string_view name =
      absl::StripAsciiWhitespace(request.procedure());
  return Reported(RunAsStatement<v1::ExecuteProcResponse>(
      gateway, caller, turn, dbid, name,
      [&](ProcedureRunner& runner,
          const Charset& charset) -> absl::StatusOr<v1::ExecuteProcResponse> {
        ASSIGN_OR_RETURN(const std::string arguments,
                         multivalue::ArgumentsOf(request, charset));
        ASSIGN_OR_RETURN(auto outcome, runner.Execute(name, dbid, arguments));
        return multivalue::ToResponse(std::move(outcome), request.raw(),
                                      charset);
      }));
}

absl::StatusOr<v1::CallSubroutineResponse> handlers::CallSubroutine(
    Gateway& gateway, const Caller& caller,
    const v1::CallSubroutineRequest& request) {
  ASSIGN_OR_RETURN(const Session::Turn turn, caller.TakeTurn());
  return Reported(RunAsStatement<v1::CallSubroutineResponse>(
      gateway, caller, turn, request.database_handle(), request.name(),
      [&](ProcedureRunner& runner, const Charset& charset)
          -> absl::StatusOr<v1::CallSubroutineResponse> {
        ASSIGN_OR_RETURN(auto arguments,
                         multivalue::ArgumentsOf(request, charset));
        ASSIGN_OR_RETURN(const auto outcome,
                         runner.Call(request.name(), arguments));
        return multivalue::ToResponse(outcome, arguments, request.raw(),
                                      charset);
      }));
}

}  // namespace dsline
