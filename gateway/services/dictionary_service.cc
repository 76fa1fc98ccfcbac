#include "backends/dictionary/conditions.h"
#include "dsline/v1/dictionary_service.grpc.pb.h"
#include "gateway/services/rpc.h"

namespace dsline {
namespace {

using dictionary::AccessPath;
using dictionary::Answer;

absl::Status NotOpen(int32_t dcb) {
  return dictionary::Stop(v1::SD_CONDITION_NOT_OPEN,
                          "this session has no open dictionary with dcb ", dcb);
}

absl::StatusOr<v1::SdOpenResponse> TryOpen(Gateway& gateway,
                                           const Caller& caller,
                                           const v1::SdOpenRequest& request) {
  ASSIGN_OR_RETURN(const Session::Turn turn, caller.TakeTurn());
  RETURN_IF_ERROR(turn->dictionaries.CheckRoom("dictionaries"));
  ASSIGN_OR_RETURN(auto path,
                   gateway.router.OpenDictionary(caller.principal, request));
  v1::SdOpenResponse response;
  response.set_version_number(path->version_number());
  response.set_language(path->language());
  response.set_dcb(turn->dictionaries.Add(std::move(path)));
  return response;
}

// A handler that passes its request to the access path that it names.
template <auto kMethod>
constexpr auto kForward =
    [](Gateway&, const Caller& caller, const auto& request)
    -> decltype((std::declval<AccessPath&>().*kMethod)(request)) {
  ASSIGN_OR_RETURN(const Session::Turn turn, caller.TakeTurn());
  AccessPath* path = turn->dictionaries.Find(request.dcb());
  return Answer(path != nullptr ? (path->*kMethod)(request)
                                : NotOpen(request.dcb()));
};

namespace handlers {

absl::StatusOr<v1::SdOpenResponse> SdOpen(Gateway& gateway,
                                          const Caller& caller,
                                          const v1::SdOpenRequest& request) {
  return Answer(TryOpen(gateway, caller, request));
}

absl::StatusOr<v1::SdCloseResponse> SdClose(Gateway&, const Caller& caller,
                                            const v1::SdCloseRequest& request) {
  ASSIGN_OR_RETURN(const Session::Turn turn, caller.TakeTurn());
  if (!turn->dictionaries.Close(request.dcb())) {
    return Answer<v1::SdCloseResponse>(NotOpen(request.dcb()));
  }
  return Answer<v1::SdCloseResponse>(v1::SdCloseResponse());
}

constexpr auto SdCreateEntity = kForward<&AccessPath::CreateEntity>;
constexpr auto SdGetEntity = kForward<&AccessPath::GetEntity>;
constexpr auto SdListEntities = kForward<&AccessPath::ListEntities>;
constexpr auto SdCreateRelationship = kForward<&AccessPath::CreateRelationship>;
constexpr auto SdGetRelationship = kForward<&AccessPath::GetRelationship>;
constexpr auto SdListRelationships = kForward<&AccessPath::ListRelationships>;
constexpr auto SdCreateScope = kForward<&AccessPath::CreateScope>;
constexpr auto SdCreateDomain = kForward<&AccessPath::CreateDomain>;
constexpr auto SdCreateVersion = kForward<&AccessPath::CreateVersion>;
constexpr auto SdSetVersionStatus = kForward<&AccessPath::SetVersionStatus>;

}  // namespace handlers

class Service final : public ServiceOf<v1::DictionaryService> {
 public:
  using ServiceOf::ServiceOf;

  DSLINE_UNARY_RPC(SdOpen)
  DSLINE_UNARY_RPC(SdClose)
  DSLINE_UNARY_RPC(SdCreateEntity)
  DSLINE_UNARY_RPC(SdGetEntity)
  DSLINE_UNARY_RPC(SdListEntities)
  DSLINE_UNARY_RPC(SdCreateRelationship)
  DSLINE_UNARY_RPC(SdGetRelationship)
  DSLINE_UNARY_RPC(SdListRelationships)
  DSLINE_UNARY_RPC(SdCreateScope)
  DSLINE_UNARY_RPC(SdCreateDomain)
  DSLINE_UNARY_RPC(SdCreateVersion)
  DSLINE_UNARY_RPC(SdSetVersionStatus)
};

}  // namespace

NamedService NewDictionaryService(Gateway& gateway) {
  return Service::Make<Service>(gateway);
}

}  // namespace dsline
