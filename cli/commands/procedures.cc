// The commands of `mv` that compile, catalog and call procedures.
#include <iostream>

#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "backends/row_printer.h"
#include "cli/client/basic_files.h"
#include "cli/client/return_code.h"
#include "cli/command.h"
#include "cli/signals.h"
#include "cli/terminal.h"
#include "common/files/input_file.h"
#include "common/text/text.h"
#include "dsline/v1/admin_service.grpc.pb.h"
#include "dsline/v1/vantage_service.grpc.pb.h"

namespace dsline::cli {
namespace {

using VantageStub = v1::VantageService::Stub;

void CompileBasic(Command command) {
  const auto& paths =
      command.Take<TextList>("FILE", "A program, or a directory of programs");
  const auto& includes =
      command.Take<TextList>("-I,--include", "A directory with includes");
  const auto& dialect =
      command.Choice("--dialect", "Whose rules to follow", {"qm", "pick"});
  command.Does([&]() -> absl::Status {
    using multivalue::Dialect;
    ASSIGN_OR_RETURN(
        const BasicReport report,
        CheckBasicFiles(
            {paths, includes, dialect == "qm" ? Dialect::kQm : Dialect::kPick},
            [](const std::string& line) { std::cout << line << "\n"; }));
    for (const std::string& line : report.summary) Remark(line);
    if (report.failures > 0)
      return InvalidArgument(report.failures, " of ", report.programs,
                             " programs did not compile");
    Remark(absl::StrCat(report.programs,
                        report.programs == 1 ? " program" : " programs",
                        " compiled."));
    return absl::OkStatus();
  });
}

void CatalogSource(Command command) {
  const auto& name = command.Take("NAME", "What callers are to call it");
  const auto& file = command.Take<OptionalText>("FILE", "Its source");
  const auto& basic =
      command.Flag("--basic", "It is in BASIC, rather than Lua");
  const auto& include = command.Flag("--include", "It is for BASIC's $INCLUDE");
  const auto& remove = command.Flag("--remove", "Remove it instead");
  command.Does([&]() -> absl::Status {
    if (file.has_value() == remove)
      return InvalidArgument("give either FILE or --remove");
    v1::CatalogProcedureRequest request;
    request.set_name(name);
    request.set_remove(remove);
    request.set_basic(basic);
    request.set_include(include);
    if (file) {
      ASSIGN_OR_RETURN(*request.mutable_source(), ReadInput(*file));
    }
    ASSIGN_OR_RETURN(const auto response,
                     Call(&v1::AdminService::Stub::CatalogProcedure, request));
    for (const std::string& warning : response.warnings()) Remark(warning);
    return absl::OkStatus();
  });
}

// Makes one call on an account, in a session of its own.
template <typename Method, typename Request>
auto CallOnAccount(const std::string& account, Method method, Request request)
    -> decltype(std::declval<Connection>().Call(method, request)) {
  ASSIGN_OR_RETURN(const Connection connection, Connect());
  ASSIGN_OR_RETURN(const Connection session, connection.SignIn());
  const SignOutOnSignal signals(session, /*own=*/true);
  v1::OpenDatabaseRequest open;
  open.set_database(account);
  const auto opened = Succeeded(session.Call(&VantageStub::OpenDatabase, open));
  if (opened.ok()) request.set_database_handle(opened->database_handle());
  auto response =
      opened.ok() ? Succeeded(session.Call(method, request)) : opened.status();
  const absl::Status signed_out = session.SignOut();
  if (response.ok()) RETURN_IF_ERROR(signed_out);
  return response;
}

// A line, with a tab between the values.
template <typename Values>
void PrintFields(const Values& values) {
  std::cout << absl::StrJoin(values, "\t",
                             [](std::string* out, const v1::Value& value) {
                               *out += Printable(PlainText(value));
                             })
            << "\n";
}

void ExecuteProcedure(Command command) {
  const auto& account = command.Take("ACCOUNT", "The account to call it on");
  const auto& name = command.Take("NAME", "The procedure");
  const auto& arguments =
      command.Take<TextList>("-a,--argument", "The next value of ARGS");
  command.Does([&]() -> absl::Status {
    v1::ExecuteProcRequest request;
    request.set_procedure(name);
    request.mutable_arguments()->Assign(arguments.begin(), arguments.end());
    ASSIGN_OR_RETURN(
        const auto response,
        CallOnAccount(account, &VantageStub::ExecuteProc, request));
    for (const v1::Row& row : response.rows()) PrintFields(row.values());
    return absl::OkStatus();
  });
}

void CallRoutine(Command command) {
  const auto& account = command.Take("ACCOUNT", "The account to call it on");
  const auto& name = command.Take("NAME", "The subroutine or function");
  const auto& arguments = command.Take<TextList>(
      "-a,--argument", "The next argument; '' for one that it only sets");
  command.Does([&]() -> absl::Status {
    v1::CallSubroutineRequest request;
    request.set_name(name);
    for (const std::string& text : arguments)
      request.add_arguments()->set_text(text);
    ASSIGN_OR_RETURN(
        auto response,
        CallOnAccount(account, &VantageStub::CallSubroutine, request));
    std::vector<v1::Value> values(response.arguments().begin(),
                                  response.arguments().end());
    if (response.has_result()) values = {response.result()};
    for (const v1::Value& value : values) {
      if (value.has_list()) {
        PrintFields(value.list().values());
      } else {
        PrintFields(std::vector{value});
      }
    }
    return absl::OkStatus();
  });
}

}  // namespace

void AddProcedureCommands(Command mv) {
  CompileBasic(mv.Add("compile", "Check BASIC programs (offline)"));
  CatalogSource(
      mv.Add("catalog", "Add or replace a procedure in BASIC or Lua"));
  ExecuteProcedure(mv.Add("execute", "Call a procedure, and print its result"));
  CallRoutine(mv.Add(
      "call", "Call a BASIC routine, and print its arguments or its value"));
}

}  // namespace dsline::cli
