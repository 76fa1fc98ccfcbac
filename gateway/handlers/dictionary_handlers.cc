#include "gateway/handlers/dictionary_handlers.h"

#include "absl/strings/ascii.h"
#include "gateway/gateway.h"

namespace dsline {
namespace {

using dictionary::AccessPath;
using dictionary::Answer;

absl::Status NotOpen(int32_t dcb) {
  return dictionary::ConditionError(
      v1::SD_CONDITION_NOT_OPEN,
      "this session has no open dictionary with dcb ", dcb);
}

absl::StatusOr<v1::SdOpenResponse> TryOpen(Gateway& gateway,
                                           const Caller& caller,
                                           const v1::SdOpenRequest& request) {
  ASSIGN_OR_RETURN(const Session::Turn turn, caller.TakeTurn());
  RETURN_IF_ERROR(turn->dictionaries.CheckRoom("dictionaries"));
  ASSIGN_OR_RETURN(
      dictionary::OpenPath opened,
      gateway.router.OpenDictionary(
          {caller.principal, caller.session->LogonOf(caller.principal.user()),
           *caller.session, turn->environment},
          request));
  opened.response.set_dcb(turn->dictionaries.Add(std::move(opened.path)));
  if (const auto name =
          ParseDictionaryName(request.dictionary(),
                              caller.session->LogonOf(caller.principal.user()));
      name.ok())
    caller.session->RelyOn({caller.principal, name->ToString()},
                           /*for_transaction=*/false);
  const Logon remote = turn->environment.LogonFor(request.dictionary());
  turn->Remember(opened.response.dcb(),
                 {absl::AsciiStrToUpper(request.dictionary()),
                  remote.empty() ? "" : remote.ToString()});
  return opened.response;
}

}  // namespace

namespace handlers {

absl::Status InvokeOnDictionary(const Caller& caller, int32_t dcb, bool lets_go,
                                const google::protobuf::Message& request,
                                google::protobuf::Message& response) {
  ASSIGN_OR_RETURN(const Session::Turn turn, caller.TakeTurn());
  const AuditContext of_open = turn->AuditContextOf(dcb);
  caller.audit->database = of_open.database;
  caller.audit->remote_logon = of_open.remote_logon;
  if (absl::Status withdrawal = turn->dictionaries.CheckNotWithdrawn(dcb);
      !withdrawal.ok())
    return lets_go ? absl::OkStatus() : withdrawal;
  AccessPath* path = turn->dictionaries.Find(dcb);
  return path != nullptr ? path->Invoke(request, response) : NotOpen(dcb);
}

absl::StatusOr<v1::SdOpenResponse> SdOpen(Gateway& gateway,
                                          const Caller& caller,
                                          const v1::SdOpenRequest& request) {
  return Answer(TryOpen(gateway, caller, request));
}

absl::StatusOr<v1::SdCloseResponse> SdClose(Gateway&, const Caller& caller,
                                            const v1::SdCloseRequest& request) {
  ASSIGN_OR_RETURN(const Session::Turn turn, caller.TakeTurn());
  AccessPath* path = turn->dictionaries.Find(request.dcb());
  absl::StatusOr<v1::SdCloseResponse> closed = v1::SdCloseResponse();
  if (turn->dictionaries.CheckNotWithdrawn(request.dcb()).ok())
    closed = path != nullptr ? path->Call<v1::SdCloseResponse>(request)
                             : NotOpen(request.dcb());
  // Only a refused restructuring can be mended and tried again.
  if (!Outcome::From(closed.status())) turn->dictionaries.Close(request.dcb());
  return Answer(closed);
}

}  // namespace handlers
}  // namespace dsline
