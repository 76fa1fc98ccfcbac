#include "backends/multivalue/commands/export.h"
#include "backends/multivalue/local/import.h"
#include "backends/multivalue/procedures/catalog.h"
#include "gateway/handlers/admin/handlers.h"
#include "gateway/handlers/admin/names.h"

namespace dsline::handlers {

absl::StatusOr<v1::ImportAccountResponse> ImportAccount(
    Gateway& gateway, const Caller& caller,
    Receive<v1::ImportAccountRequest> receive) {
  v1::ImportAccountRequest step;
  if (!receive(step) || !step.has_start()) return ImportOutOfOrder();
  caller.audit->database = step.start().account();
  ASSIGN_OR_RETURN(const auto import, multivalue::AccountImport::Start(
                                          gateway.multivalue, step.start()));
  while (receive(step) && !step.finish()) RETURN_IF_ERROR(import->Take(step));
  if (!step.finish()) return ImportUnfinished();
  // The finish step can have been on its way when the client gave up.
  RETURN_IF_ERROR(caller.deadline.Check());
  ASSIGN_OR_RETURN(v1::ImportAccountResponse response, import->Finish());
  for (const std::string& warning :
       FindStrayGrants(gateway, caller, response.account())) {
    response.add_warnings(warning);
  }
  return response;
}

absl::Status ExportAccount(Gateway& gateway, const Caller& caller,
                           const v1::ExportAccountRequest& request,
                           Send<v1::ExportAccountResponse> send) {
  CallTransaction transaction(gateway.committer, caller);
  return multivalue::Export(gateway.multivalue, *transaction, request,
                            [&](const v1::ImportAccountRequest& step) {
                              v1::ExportAccountResponse piece;
                              *piece.mutable_step() = step;
                              return send(piece);
                            });
}

absl::StatusOr<v1::CatalogProcedureResponse> CatalogProcedure(
    Gateway& gateway, const Caller&,
    const v1::CatalogProcedureRequest& request) {
  if (request.remove() && !request.source().empty())
    return InvalidArgument("give source or remove");
  v1::CatalogProcedureResponse response;
  if (request.remove()) {
    RETURN_IF_ERROR(
        multivalue::RemoveProcedure(*gateway.store, request.name()));
    return response;
  }
  using multivalue::SourceKind;
  ASSIGN_OR_RETURN(const auto warnings,
                   multivalue::CatalogProcedure(
                       *gateway.store, request.name(), request.source(),
                       request.include() ? SourceKind::kInclude
                       : request.basic() ? SourceKind::kBasic
                                         : SourceKind::kLua));
  response.mutable_warnings()->Assign(warnings.begin(), warnings.end());
  return response;
}

}  // namespace dsline::handlers
